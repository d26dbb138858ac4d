package planted

import (
	"math"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/cone"
)

// addCone adds a cone whose entries at x are on its boundary, at its apex or inside it.
func (b *builder) addCone(kind conic.Kind) {
	c := conic.Cone{Kind: kind}
	dim := 3
	switch kind {
	case conic.SOC, conic.RSOC:
		dim = 2 + int(kind) + b.IntN(7)
	case conic.Pow:
		c.Alpha = 0.05 + 0.9*b.Float64()
	case conic.PSD:
		order := max(2, b.spec.LeastOrder) + b.IntN(3)
		dim = order * (order + 1) / 2
	}
	s, z := b.pair(&c, dim)
	otherS, otherZ := b.pair(&c, dim)
	switch b.IntN(6) {
	case 0, 1:
		for i := range s {
			s[i], z[i] = s[i]+otherS[i], 0
		}
	case 2:
		for i := range s {
			s[i], z[i] = 0, z[i]+otherZ[i]
		}
	}
	slope := make([]float64, dim)
	if b.spec.Status == conic.Unbounded && b.IntN(3) > 0 {
		slope, _ = b.pair(&c, dim)
		for i, v := range otherS {
			slope[i] += v
		}
	}
	for i := range dim {
		e := b.expression(slope[i])
		e.Const = s[i] - e.Value(b.x)
		b.charge(e.Terms, z[i]*cone.Weight(kind, i))
		c.Entries = append(c.Entries, e)
	}
	b.p.Cones = append(b.p.Cones, c)
}

// pair returns orthogonal points on the boundaries of the cone and of its dual.
func (b *builder) pair(c *conic.Cone, dim int) (s, z []float64) {
	u, v, k := b.positive(), b.positive(), b.positive()
	switch c.Kind {
	case conic.Exp:
		t := 3*b.Float64() - 1.5
		return []float64{u * math.Exp(t), u, u * t}, []float64{k * math.Exp(-t), k * (t - 1), -k}
	case conic.Pow:
		mean := math.Pow(u, c.Alpha) * math.Pow(v, 1-c.Alpha)
		sign := float64(1 - 2*b.IntN(2))
		return []float64{u, v, sign * mean}, []float64{k * c.Alpha * mean / u, k * (1 - c.Alpha) * mean / v, -sign * k}
	case conic.PSD:
		return b.matrixPair(cone.Order(dim))
	}
	s, z = make([]float64, dim), make([]float64, dim)
	squares := 0.0
	for i := 1 + int(c.Kind); i < dim; i++ {
		s[i] = b.positive() * float64(1-2*b.IntN(2))
		z[i], squares = -k*s[i], squares+s[i]*s[i]
	}
	if c.Kind == conic.SOC {
		s[0], z[0] = math.Sqrt(squares), k*math.Sqrt(squares)
	} else {
		s[0], s[1] = u, squares/(2*u)
		z[0], z[1] = k*s[1], k*s[0]
	}
	return s, z
}

// matrixPair shares the columns of a Householder reflection between two matrices.
func (b *builder) matrixPair(order int) (s, z []float64) {
	normal, squares := make([]float64, order), 0.0
	for i := range normal {
		normal[i] = b.NormFloat64()
		squares += normal[i] * normal[i]
	}
	entry := func(i, j int) float64 {
		if i == j {
			return 1 - 2*normal[i]*normal[j]/squares
		}
		return -2 * normal[i] * normal[j] / squares
	}
	s, z = make([]float64, order*(order+1)/2), make([]float64, order*(order+1)/2)
	rank := 1 + b.IntN(order-1)
	for column := range order {
		dst, eigenvalue := s, b.positive()
		if column >= rank {
			dst = z
		}
		for i := range order {
			for j := range i + 1 {
				dst[i*(i+1)/2+j] += eigenvalue * entry(i, column) * entry(j, column)
			}
		}
	}
	return s, z
}

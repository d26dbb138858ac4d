package outer

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
)

// curve is a cone that says head ≥ f(z), for a convex f of one integer z. At whole z it is the
// same to say that the head lies above each line through two neighbouring points of f.
type curve struct {
	// cone has the head first, and entries of z alone after it.
	cone    conic.Cone
	integer int32
}

// curveOf returns a cone as a curve, or nil if it is none.
func curveOf(cone conic.Cone, integer []bool) *curve {
	if cone.Kind == conic.PSD {
		return nil
	}
	e := cone.Entries
	readings := [][]conic.Affine{e}
	if cone.Kind == conic.RSOC {
		readings = append(readings, []conic.Affine{e[1], e[0], e[2]})
	}
	for _, cone.Entries = range readings {
		terms := slices.Concat(cone.Entries[1].Terms, cone.Entries[2].Terms)
		if len(terms) > 0 && integer[terms[0].Var] && !slices.ContainsFunc(terms, func(t conic.Term) bool { return t.Var != terms[0].Var }) {
			return &curve{cone, terms[0].Var}
		}
	}
	return nil
}

// at is f(z), which is infinite outside its domain.
func (u *curve) at(z float64) float64 {
	var s triple
	for i := 1; i < len(s); i++ {
		s[i] = u.cone.Entries[i].Const
		for _, t := range u.cone.Entries[i].Terms {
			s[i] += t.Coef * z
		}
	}
	if u.cone.Kind != conic.SOC && s[1] <= 0 {
		return math.Inf(1)
	}
	return leastHead(&u.cone, s[1], s[2])
}

// secant returns the cut through the whole numbers on either side of x, if x misses it by more than a
// relative tolerance. This is the rounding cut of the cone, and is deeper than any tangent.
func (c *Cutter) secant(u *curve, x []float64, tolerance float64) (row conic.Row, found bool) {
	const steepestSecant = 1e6
	z, head := x[u.integer], u.cone.Entries[0]
	left := min(math.Floor(z), c.box.Box[u.integer].Hi-1)
	height := u.at(left)
	slope := u.at(left+1) - height
	needed := height + slope*(z-left)
	// Far from zero the slope is a small difference of large numbers.
	sound := math.Abs(slope) < steepestSecant && math.Abs(left) < steepestSecant
	if !sound || !(needed-head.Value(x) > max(tolerance*needed, 10*finestMiss*max(1, needed))) {
		return row, false
	}
	c.sum.AddTerms(head.Terms, -1)
	c.sum.Add(u.integer, slope)
	side := head.Const - height + slope*left
	side += sumError * (math.Abs(head.Const) + height + math.Abs(slope*left))
	return conic.Row{Terms: c.sum.Take(nil), Lower: math.Inf(-1), Upper: side}, true
}

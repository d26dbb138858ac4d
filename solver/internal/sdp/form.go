package sdp

import (
	"math"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/cone"
	"github.com/conic-gdp/gdp/solver/internal/linalg"
)

// form is a scaled program: minimise cᵀy + ½yᵀPy subject to s = Ay + b in a product of blocks.
// A long vector, such as s, holds each matrix whole, so that Dot is the inner product.
type form struct {
	*program
	scaling
	// The program's y is pointScale·column·y, and its cost is pointScale·costScale times the form's.
	pointScale, costScale float64

	b, c       []float64
	p          []conic.Product
	equalities *equalities
	blocks     []placed
	degree     float64
	// coupled says that y and z must take steps of one length.
	coupled bool
}

// placed is a block and its part of a long vector.
type placed struct {
	block
	from, to int
}

func (p placed) of(v []float64) []float64 { return v[p.from:p.to] }

func newForm(g *program, passes int, crew team) *form {
	f := &form{program: g, scaling: equilibrate(g, passes), coupled: len(g.quadratic) > 0}
	f.equalities = &equalities{f.rows(g.equal, func(i int) float64 { return f.group[i] })}
	f.add(f.equalities, len(g.equal))
	f.add(newOrthant(f.rows(g.unequal, func(i int) float64 { return f.group[len(g.equal)+i] })), len(g.unequal))
	for k, c := range g.cones {
		scale := f.group[g.linear()+k]
		if c.Kind == conic.PSD {
			n := cone.Order(len(c.Entries))
			f.add(newPSD(newPencil(c.Entries, scale, f.column), crew), n*n)
		} else {
			f.add(newVectorCone(c, f.rows(c.Entries, func(int) float64 { return scale })), len(c.Entries))
			f.coupled = f.coupled || !symmetric(c.Kind)
		}
	}
	f.setConstants()
	f.setCosts()
	return f
}

func (f *form) add(b block, size int) {
	from := f.length()
	f.blocks, f.degree = append(f.blocks, placed{b, from, from + size}), f.degree+float64(b.degree())
}

func (f *form) length() int {
	if len(f.blocks) == 0 {
		return 0
	}
	return f.blocks[len(f.blocks)-1].to
}

func (f *form) long() []float64 { return make([]float64, f.length()) }

func (f *form) rows(entries []conic.Affine, scale func(i int) float64) rows {
	scaled := make(rows, len(entries))
	for i, e := range entries {
		scaled[i] = make([]conic.Term, len(e.Terms))
		for k, t := range e.Terms {
			scaled[i][k] = conic.Term{Coef: t.Coef * scale(i) * f.column[t.Var], Var: t.Var}
		}
	}
	return scaled
}

// walk calls visit with each entry's place in the program, its two places in a long
// vector, which differ off the diagonal of a matrix, and its scale.
func (f *form) walk(visit func(entry, at, mirror int, scale float64)) {
	entry := 0
	for ; entry < f.linear(); entry++ {
		visit(entry, entry, entry, f.group[entry])
	}
	for k, c := range f.cones {
		from, scale, n := f.blocks[2+k].from, f.group[f.linear()+k], cone.Order(len(c.Entries))
		i, j := 0, 0
		for e := range c.Entries {
			if c.Kind == conic.PSD {
				visit(entry+e, from+i*n+j, from+j*n+i, scale)
			} else {
				visit(entry+e, from+e, from+e, scale)
			}
			if j++; j > i {
				i, j = i+1, 0
			}
		}
		entry += len(c.Entries)
	}
}

// setConstants scales b to size 1. Inequalities with room at the origin may be idle bounds
// of any size, so the tightest of them counts only where nothing else does.
func (f *form) setConstants() {
	constants := make([]float64, f.entries())
	f.each(func(at int, e conic.Affine, _ float64) { constants[at] = e.Const })
	f.b = f.long()
	size, tightest := 0.0, math.Inf(1)
	f.walk(func(entry, at, mirror int, scale float64) {
		v := scale * constants[entry]
		if f.b[at], f.b[mirror] = v, v; v > 0 && entry >= len(f.equal) && entry < f.linear() {
			tightest = min(tightest, v)
		} else if v = math.Abs(v); v > size {
			size = v
		}
	})
	if size == 0 {
		size = tightest
	}
	f.pointScale = orOne(size)
	linalg.Scale(f.b, 1/f.pointScale, f.b)
}

func (f *form) setCosts() {
	f.c = make([]float64, len(f.cost))
	for j, v := range f.cost {
		f.c[j] = v * f.column[j]
	}
	size := largest(f.c)
	for _, q := range f.quadratic {
		q.Coef *= f.column[q.I] * f.column[q.J] * f.pointScale
		f.p, size = append(f.p, q), max(size, math.Abs(q.Coef))
	}
	f.costScale = orOne(size)
	linalg.Scale(f.c, 1/f.costScale, f.c)
	for i := range f.p {
		f.p[i].Coef /= f.costScale
	}
}

func orOne(size float64) float64 {
	if size > 0 && size < math.MaxFloat64 {
		return size
	}
	return 1
}

func largest(v []float64) float64 {
	size := 0.0
	for _, e := range v {
		if e = math.Abs(e); e > size {
			size = e
		}
	}
	return size
}

func norm(v []float64) float64 { return math.Sqrt(linalg.Dot(v, v)) }

// apply adds Ay to dst.
func (f *form) apply(dst, y []float64) {
	for _, b := range f.blocks {
		b.apply(b.of(dst), y)
	}
}

// adjoint adds k·Aᵀz to dst.
func (f *form) adjoint(dst []float64, k float64, z []float64) {
	for _, b := range f.blocks {
		b.adjoint(dst, k, b.of(z))
	}
}

// curve adds k·Py to dst.
func (f *form) curve(dst []float64, k float64, y []float64) {
	for _, q := range f.p {
		dst[q.I] += k * q.Coef * y[q.J]
		dst[q.J] += k * q.Coef * y[q.I]
	}
}

// unscale writes an iterate, divided by tau, in the program's units.
func (f *form) unscale(dst solution, v *iterate, tau float64) {
	primal, dual := f.pointScale/tau, f.costScale/tau
	for j, y := range v.y {
		dst.y[j] = y * f.column[j] * primal
	}
	f.walk(func(entry, at, _ int, scale float64) {
		dst.s[entry], dst.z[entry] = v.s[at]*primal/scale, v.z[at]*dual*scale
	})
}

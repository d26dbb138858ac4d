package relax

import (
	"math"

	"github.com/conic-gdp/gdp/internal/nonlinear"
)

// findMinors lists the products whose factors both have their squares.
func (m *Model) findMinors() {
	squares := map[int32]int32{}
	for i := range m.Defs {
		if d := &m.Defs[i]; d.Square() && m.Used[d.Var] && m.Vars[d.Var].Owner == nonlinear.Always {
			squares[d.A] = d.Var
		}
	}
	for i := range m.Defs {
		d := &m.Defs[i]
		squareA, hasA := squares[d.A]
		squareB, hasB := squares[d.B]
		if d.Op == nonlinear.Mul && hasA && hasB && m.Used[d.Var] && m.Vars[d.Var].Owner == nonlinear.Always {
			m.minors = append(m.minors, mean{d, squareA, squareB})
		}
	}
}

// cutMinors is cutCliques for two variables, whose eigenvector has a closed form.
func (r *Separator) cutMinors() {
	const worthwhile = 1e-3
	for _, m := range r.minors {
		d := m.product
		a, b := r.X[d.A], r.X[d.B]
		unitA, unitB := min(r.Box[d.A].Width(), 100*(1+math.Abs(a))), min(r.Box[d.B].Width(), 100*(1+math.Abs(b)))
		if min(unitA, unitB) < 1e-6 {
			continue
		}
		p, q := (r.X[m.squareA]-a*a)/(unitA*unitA), (r.X[m.squareB]-b*b)/(unitB*unitB)
		cross := (r.X[d.Var] - a*b) / (unitA * unitB)
		if least := (p+q)/2 - math.Hypot((p-q)/2, cross); least > min(p, q, 0)-worthwhile {
			continue
		}
		sin, cos := math.Sincos(math.Atan2(2*cross, p-q) / 2)
		u, v := -sin/unitA, cos/unitB
		at := u*a + v*b
		r.sum.Add(d.A, 2*at*u)
		r.sum.Add(d.B, 2*at*v)
		r.sum.Add(d.Var, -2*u*v)
		r.sum.Add(m.squareA, -u*u)
		r.sum.Add(m.squareB, -v*v)
		r.emit(at * at * (1 + 100*rounding))
	}
	r.Work += float64(40 * len(r.minors))
}

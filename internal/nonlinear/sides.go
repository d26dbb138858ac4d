package nonlinear

import (
	"math"

	"github.com/conic-gdp/gdp/solver/conic"
)

// Side says which halves of a definition w = f matter.
type Side uint8

// The sides. A variable that the problem would like smaller needs only w ≥ f, which is Below:
// f must be estimated from below.
const (
	Below Side = 1 << iota
	Above
	Both = Below | Above
)

// Times is the side needed of a variable that enters with a factor of the sign of k, or of either sign if k is 0.
func (s Side) Times(k float64) Side {
	switch {
	case s == 0 || k > 0:
		return s
	case k == 0 || s == Both:
		return Both
	}
	return Both - s
}

// Sides holds the Side of each variable; it is zero for one that nothing depends on.
type Sides []Side

// Row takes in a constraint.
func (s Sides) Row(r conic.Row) {
	if !math.IsInf(r.Upper, 1) {
		s.Terms(r.Terms, Below)
	}
	if !math.IsInf(r.Lower, -1) {
		s.Terms(r.Terms, Above)
	}
}

// Terms takes in a sum of which one side matters.
func (s Sides) Terms(terms []conic.Term, side Side) {
	for _, t := range terms {
		s[t.Var] |= side.Times(t.Coef)
	}
}

// Sides returns what matters of each definition in the relaxations of p on a box.
func (p *Problem) Sides(box []Interval) Sides {
	s := make(Sides, len(p.Vars))
	s.Terms(p.OuterCost.Terms, Below)
	for _, r := range p.Rows {
		if r.Outer {
			s.Row(r.Row)
		}
	}
	for j, v := range p.Vars {
		if v.InCone {
			s[j] = Both
		}
	}
	for i := len(p.Defs) - 1; i >= 0; i-- {
		d := &p.Defs[i]
		s.Pass(d, s[d.Var]&^p.Vars[d.Var].Covered, box)
	}
	return s
}

// Pass hands a side of a definition on to its arguments, by the signs and slopes that hold on the box.
func (s Sides) Pass(d *Def, side Side, box []Interval) {
	switch {
	case side == 0:
	case d.Op == Linear:
		s.Terms(d.Sum.Terms, side)
	case d.Op == Mul:
		s[d.A] |= side.Times(box[d.B].Sign())
		s[d.B] |= side.Times(box[d.A].Sign())
	case d.Op == Smooth && d.Curve.Restricted():
		s[d.A] = Both
	case d.Unary():
		s[d.A] |= side.Times(d.Slope(box[d.A]))
		if d.Restricted() {
			s[d.A] |= Above
		}
	case d.Op == Opaque:
		d.EachArg(func(v int32) { s[v] = Both })
	default:
		for _, arg := range d.Args {
			s.Terms(arg.Terms, side)
		}
	}
}

// Convex returns the sides of a definition that are convex sets on the box.
func (d *Def) Convex(box []Interval) Side {
	switch {
	case d.Op == Linear:
		return Both
	case d.Op == Max || d.Op == LogSumExp:
		return Below
	case d.Op == Opaque:
		return d.Function.Convex()
	case d.Unary() && d.Bend(box[d.A]) != 0:
		return Below.Times(d.Bend(box[d.A]))
	}
	return 0
}

// Sign is 1 for Below and −1 for Above.
func (s Side) Sign() float64 {
	if s == Above {
		return -1
	}
	return 1
}

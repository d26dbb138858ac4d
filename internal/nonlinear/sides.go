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

// Spread passes the sides down the definitions, by the signs and slopes that hold on the box.
// If relaxed, it also follows the definitions that only relaxations use.
func (s Sides) Spread(defs []Def, box []Interval, relaxed bool) {
	for i := len(defs) - 1; i >= 0; i-- {
		d := &defs[i]
		switch side := s[d.Var]; {
		case side == 0 || d.Second && !relaxed:
		case d.Op == Linear:
			s.Terms(d.Sum.Terms, side)
		case d.Op == Mul:
			s[d.A] |= side.Times(box[d.B].Sign())
			s[d.B] |= side.Times(box[d.A].Sign())
		case d.Unary():
			if s[d.A] |= side.Times(d.Slope(box[d.A])); d.Restricted() {
				s[d.A] |= Above
			}
		case d.Op == Opaque:
			d.EachArg(func(v int32) { s[v] = Both })
		default:
			d.EachArg(func(v int32) { s[v] |= side })
		}
	}
}

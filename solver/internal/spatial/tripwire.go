package spatial

import (
	"math"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/internal/tripwire"
)

// completeWire extends a wire on the decisions of p to its defined variables and to the picks of its
// maxima. What an unchosen case owns, and the helpers of cones and hulls, stay unknown.
func completeWire(p *nonlinear.Problem, wire *tripwire.Wire) *tripwire.Wire {
	if wire == nil {
		return nil
	}
	x := make([]float64, len(p.Vars))
	for j := range x {
		x[j] = math.NaN()
	}
	copy(x[:p.Decisions], wire.Point())
	for i := range p.Defs {
		d := &p.Defs[i]
		if d.Second || !p.Chosen(p.Vars[d.Var].Owner, x) {
			continue
		}
		if value := d.Value(x); nonlinear.Finite(value) {
			x[d.Var] = value
			pickLargest(d, x)
		}
	}
	return wire.On(x, wire.Cost())
}

// pickLargest marks the first argument that reaches a maximum.
func pickLargest(d *nonlinear.Def, x []float64) {
	picked := false
	for i, pick := range d.Picks {
		x[pick] = 0
		if !picked && d.Args[i].Value(x) == x[d.Var] {
			x[pick], picked = 1, true
		}
	}
}

package proof

import (
	"math"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/cone"
)

const (
	// dualTolerance is the share of a column's largest term that its reduced cost may be
	// and still count as rounding, where no bound of the variable takes it up.
	dualTolerance = 1e-7
	// noiseTolerance is the share below which such a reduced cost is the noise of a linear solve.
	// The signs of these are as good as random, so their allowances add as squares.
	noiseTolerance = 1e-10
	// sureTolerance is the share below which it is the rounding of its own sum.
	sureTolerance = 1e-14
	// mostAllowance is the share of a bound that may be allowance for such reduced costs, unless
	// the bound shows that the point at which the allowance was made is optimal.
	mostAllowance = 1e-6
	// coneTolerance is how far, entry by entry, a multiplier may be from the dual cone.
	coneTolerance = 1e-12
	// rounding is the error allowed for in each term of a sum.
	rounding = 0x1p-52
)

// Units are the sizes that a solver's scaling found natural: X for each variable and Cost
// for the objective. They set the noise level of a column whose own terms all vanish.
// The zero value takes them all to be 1.
type Units struct {
	X    []float64
	Cost float64
}

// NewDuals returns zero multipliers for p.
func NewDuals(p *conic.Problem) *conic.Duals {
	total := 0
	for k := range p.Cones {
		total += len(p.Cones[k].Entries)
	}
	d := &conic.Duals{
		Vars: make([]float64, len(p.Vars)), Rows: make([]float64, len(p.Rows)), Cones: make([][]float64, len(p.Cones)),
	}
	store := make([]float64, total)
	for k := range p.Cones {
		n := len(p.Cones[k].Entries)
		d.Cones[k], store = store[:n:n], store[n:]
	}
	return d
}

// total is a sum that remembers the size of its terms.
type total struct{ sum, size float64 }

func (t *total) add(v float64) { t.sum, t.size = t.sum+v, t.size+math.Abs(v) }

// least returns the minimum of slope·x over [lower, upper].
func least(slope, lower, upper float64) float64 {
	switch {
	case slope > 0:
		return slope * lower
	case slope < 0:
		return slope * upper
	}
	return slope
}

func (c *Checker) addTerm(j int32, v float64) {
	c.reduced[j] += v
	if v = math.Abs(v); v > c.size[j] {
		c.size[j] = v
	}
}

// price takes the multiples of the rows and cones from the reduced costs, and returns the
// constant part of the Lagrangian.
func (c *Checker) price(d *conic.Duals) (value total) {
	subtract := func(terms []conic.Term, y float64) {
		if y != 0 {
			for _, t := range terms {
				c.addTerm(t.Var, -y*t.Coef)
			}
		}
	}
	for i, row := range c.p.Rows {
		value.add(least(d.Rows[i], row.Lower, row.Upper))
		subtract(row.Terms, d.Rows[i])
	}
	for k := range c.p.Cones {
		member := &c.p.Cones[k]
		diagonal, row := 0, 0 // the next entry on the diagonal of a matrix
		for i, entry := range member.Entries {
			z := d.Cones[k][i]
			if i == diagonal {
				row++
				diagonal += row + 1
			} else if member.Kind == conic.PSD {
				z *= 2
			}
			value.add(-z * entry.Const)
			subtract(entry.Terms, z)
		}
	}
	return value
}

func (c *Checker) inDualCone(k int, z []float64, tol float64) bool {
	member, slack := &c.p.Cones[k], c.slack[:len(z)]
	if member.Kind != conic.PSD {
		return cone.WithinDual(member, z, slack, tol)
	}
	for i, v := range z {
		slack[i] = math.Abs(v)
	}
	return c.within(member, z, slack, tol)
}

// outside returns how far the product of the cones' multipliers with their entries, at points
// like x, can fall below zero because the multipliers are just outside their cones.
func (c *Checker) outside(x []float64, d *conic.Duals) (loss float64) {
	for k, z := range d.Cones {
		member := &c.p.Cones[k]
		if c.inDualCone(k, z, rounding) {
			continue
		}
		if !c.inDualCone(k, z, coneTolerance) {
			return math.Inf(1)
		}
		for i, entry := range member.Entries {
			loss += coneTolerance * cone.Weight(member.Kind, i) * math.Abs(z[i]*entry.Value(x))
		}
	}
	return loss
}

// Bound returns the lower bound on the optimum that the multipliers of the rows and cones
// prove, or −Inf, and fills d.Vars to match. x is a point near the optimum.
//
// A reduced cost is charged at the variable's bound. Only one that is mere rounding may
// instead be charged as if the variable could move by its own size.
func (c *Checker) Bound(x []float64, d *conic.Duals, units Units) float64 {
	bound, _ := c.bounds(x, d, units)
	return bound
}

// bounds returns Bound, and beside it one that holds also if x is nowhere near the optimum.
func (c *Checker) bounds(x []float64, d *conic.Duals, units Units) (bound, sure float64) {
	loss := c.outside(x, d)
	if math.IsInf(loss, 1) {
		return math.Inf(-1), math.Inf(-1)
	}
	for j, v := range c.p.Vars {
		c.reduced[j], c.size[j] = v.Cost, math.Abs(v.Cost)
	}
	value := c.price(d)
	for _, q := range c.p.Quadratic {
		c.addTerm(q.I, q.Coef*x[q.J])
		c.addTerm(q.J, q.Coef*x[q.I])
		value.add(-q.Coef * x[q.I] * x[q.J])
	}
	strict, guessed, squares, roughest := value, 0.0, 0.0, 0.0
	for j, v := range c.p.Vars {
		r := c.reduced[j]
		charge := least(r, v.Lower, v.Upper)
		strict.add(charge)
		d.Vars[j] = r
		unit, noise := units.of(j, v.Cost)
		loss += rounding * c.size[j] * math.Abs(x[j])
		share, allowance := math.Abs(r)/max(c.size[j], noise), math.Abs(r)*max(math.Abs(x[j]), min(1, unit))
		if share <= dualTolerance && r*x[j]-allowance > charge {
			roughest = max(roughest, share)
			if charge, d.Vars[j] = r*x[j], 0; share <= noiseTolerance {
				squares += allowance * allowance
			} else {
				guessed += allowance
			}
		}
		value.add(charge)
	}
	guessed += math.Sqrt(squares)
	value.add(-guessed)
	if guessed > mostAllowance*max(1, math.Abs(value.sum), math.Abs(c.p.Offset+value.sum)) &&
		!c.closes(x, c.p.Offset+value.sum, guessed) {
		value = strict
		copy(d.Vars, c.reduced)
	}
	if roughest <= sureTolerance {
		strict = value
	}
	net := func(t total) float64 {
		if v := c.p.Offset + t.sum - rounding*t.size - loss; v < math.Inf(1) {
			return v
		}
		return math.Inf(-1)
	}
	return net(value), net(strict)
}

// closes reports whether a bound, and the allowance in it, are within the default gap of x's cost.
func (c *Checker) closes(x []float64, bound, allowance float64) bool {
	objective := c.Objective(x)
	return max(conic.RelativeGap(objective, bound), conic.RelativeGap(objective, objective-allowance)) <= conic.DefaultGap
}

// of returns the natural size of variable j and of its reduced cost. A small cost lowers
// the latter, so that the cost itself is not taken for rounding.
func (u Units) of(j int, cost float64) (size, reduced float64) {
	size, reduced = 1, 1
	if u.X != nil {
		size, reduced = u.X[j], u.Cost/u.X[j]
	}
	if cost != 0 {
		reduced = max(min(reduced, 1e4*math.Abs(cost)), 1e-6*reduced)
	}
	return size, reduced
}

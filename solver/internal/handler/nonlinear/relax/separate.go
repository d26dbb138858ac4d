package relax

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/domain"
	"github.com/conic-gdp/gdp/solver/internal/spatial/narrow"
)

// The violations, relative to a cut's largest term, that are worth a cut: as a rule, and at a node
// that nothing else can settle.
const (
	Coarse = 1e-6
	Fine   = 1e-10
)

const (
	// rounding is the relative error allowed for in a sum.
	rounding = interval.Rounding
	// A term that varies by less than faint times a cut's largest goes into its side.
	faint = 1e-12
	// steepening is how many times steeper than need be a tangent may be.
	steepening = 1e3
)

// Separator makes cuts. Each maker adds terms to sum and then calls emit. It is not safe for concurrent use.
type Separator struct {
	*Model
	// Box is the box in hand, which the caller narrows, and X the point to cut off.
	Box []span
	X   []float64
	// Work is about the operations spent. The caller may reset it.
	Work float64

	sum       *domain.Sum
	terms     []conic.Term
	fresh     []conic.Row
	tolerance float64
	partner   []int32
	walk      walk
}

// New returns a separator that reads its ranges from box.
func New(m *Model, box []span) *Separator {
	return &Separator{Model: m, Box: box, sum: domain.NewSum(len(box)), partner: slices.Repeat([]int32{-1}, len(box))}
}

// Separate returns, until the next call, cuts that x violates by more than a tolerance. Those on many
// products are sought only if thorough.
func (r *Separator) Separate(x []float64, tolerance float64, thorough bool) []conic.Row {
	r.X, r.tolerance, r.fresh = x, tolerance, r.fresh[:0]
	for _, c := range r.curves {
		if r.chosen(c.when) {
			r.cutCurve(c)
		}
	}
	r.cutJoints()
	r.cutWeighted()
	if r.cutProducts(); thorough {
		r.cutCliques()
		r.cutCycles()
		r.cutMinors()
	}
	r.Work += float64(50 * len(r.curves))
	return r.fresh
}

// Seed returns the cuts that need no point.
func (r *Separator) Seed() []conic.Row {
	r.X, r.tolerance, r.fresh = make([]float64, len(r.Box)), math.Inf(-1), r.fresh[:0]
	for j, within := range r.Box {
		if r.X[j] = within.Clamp(0); within.Width() < nonlinear.Reach {
			r.X[j] = (within.Lo + within.Hi) / 2
		}
	}
	for _, c := range r.curves {
		for _, side := range [2]nonlinear.Side{nonlinear.Below, nonlinear.Above} {
			if r.Needed[c.Var]&side != 0 && r.chosen(c.when) {
				r.cutSide(c.Def, side)
			}
		}
	}
	return r.fresh
}

func (r *Separator) chosen(c nonlinear.Case) bool {
	return narrow.StateOf(r.Problem, c, r.Box) == narrow.Chosen
}

// emit keeps sum ≤ limit as a fresh cut if X violates it.
func (r *Separator) emit(limit float64) {
	r.terms = r.sum.Take(r.terms[:0])
	activity, largest := 0.0, 0.0
	for _, t := range r.terms {
		part := t.Coef * r.X[t.Var]
		activity, largest = activity+part, max(largest, math.Abs(part))
	}
	if !(activity-limit > r.tolerance*max(largest, 1e-2)) || !nonlinear.Finite(limit) {
		return
	}
	widest := 0.0
	for _, t := range r.terms {
		widest = max(widest, math.Abs(t.Coef)*min(r.Box[t.Var].Width(), 1+math.Abs(r.X[t.Var])))
	}
	kept := make([]conic.Term, 0, len(r.terms))
	for _, t := range r.terms {
		if within := r.Box[t.Var]; math.Abs(t.Coef)*within.Width() <= faint*widest {
			limit -= min(t.Coef*within.Lo, t.Coef*within.Hi)
		} else {
			kept = append(kept, t)
		}
	}
	if math.Abs(limit) < 100*nonlinear.Reach && nonlinear.Finite(widest) {
		r.fresh = append(r.fresh, conic.Row{Terms: kept, Lower: math.Inf(-1), Upper: limit + rounding*largest})
	}
}

// estimate emits that a variable lies on a side of sum + constant.
func (r *Separator) estimate(v int32, side nonlinear.Side, constant float64) {
	r.sum.Add(v, -side.Sign())
	r.emit(-side.Sign() * constant)
}

func (r *Separator) cutCurve(c curve) {
	if c.Unary() && r.Vars[c.A].Integer {
		before := len(r.fresh)
		r.cutChord(c)
		if len(r.fresh) > before {
			return
		}
	}
	value, w := c.Value(r.X), r.X[c.Var]
	if math.Abs(value-w) <= r.tolerance*1e-2 {
		return
	}
	if c.sides&nonlinear.Below != 0 && !(w >= value) {
		r.cutSide(c.Def, nonlinear.Below)
	}
	if c.sides&nonlinear.Above != 0 && !(w <= value) {
		r.cutSide(c.Def, nonlinear.Above)
	}
}

func (r *Separator) cutSide(d *nonlinear.Def, side nonlinear.Side) {
	sign := side.Sign()
	switch {
	case d.Op == nonlinear.Linear:
		r.sum.AddTerms(d.Sum.Terms, sign)
		r.estimate(d.Var, side, d.Sum.Const)
	case d.Op == nonlinear.Mul:
		if plane, ok := nonlinear.Nearest(r.Box[d.A], r.Box[d.B], r.X[d.A], r.X[d.B], side); ok {
			r.sum.Add(d.A, sign*plane.OnA)
			r.sum.Add(d.B, sign*plane.OnB)
			r.estimate(d.Var, side, plane.Const)
		}
	case d.Unary():
		if line, ok := d.Estimate(r.Box[d.A], r.touchPoint(d, side), side); ok {
			r.sum.Add(d.A, sign*line.Slope)
			r.estimate(d.Var, side, line.Const)
		}
	case d.Convex(r.Box) == side:
		r.cutTangentPlane(d, side)
	case d.Op == nonlinear.LogSumExp:
		r.cutLogSumExp(d)
	case d.Picks != nil:
		r.cutMaximum(d)
	}
}

// touchPoint chooses where a tangent touches. Any point between the argument and the place where the
// function takes the variable's value separates, so one is taken that is not needlessly steep.
func (r *Separator) touchPoint(d *nonlinear.Def, side nonlinear.Side) float64 {
	within, at := r.Box[d.A], r.X[d.A]
	if d.Op == nonlinear.Entropy {
		return max(at, 1e-12)
	}
	steepness := func(a float64) float64 {
		first, _ := d.Derivatives(a)
		return math.Abs(first)
	}
	if steepness(at) <= steepening || d.Convex(r.Box) != side {
		return at
	}
	level := d.Inverse(r.X[d.Var])
	switch d.Op {
	case nonlinear.Smooth:
		level = d.Preimage(within, span{Lo: r.X[d.Var], Hi: r.X[d.Var]}).Clamp(at)
	case nonlinear.Pow:
		level = d.Inverse(math.Abs(r.X[d.Var]))
		if within.Hi <= 0 || at < 0 {
			level = -level
		}
	}
	level = span{Lo: at - 1e3*(1+math.Abs(at)), Hi: at + 1e3*(1+math.Abs(at))}.Meet(within).Clamp(level)
	if !nonlinear.Finite(steepness(level)) {
		return at + math.Copysign(min(1e-10, within.Width()/2), within.Lo+within.Hi)
	}
	limit := steepening * max(1, steepness(level))
	for try := 0; try < 60 && !(steepness(at) <= limit); try++ {
		at = (at + level) / 2
	}
	return at
}

// cutTangentPlane supports a convex or concave function of a list.
func (r *Separator) cutTangentPlane(d *nonlinear.Def, side nonlinear.Side) {
	at, value := d.Gather(r.X), d.Value(r.X)
	slopes := make([]float64, len(at))
	if d.Op == nonlinear.Opaque {
		d.Function.Gradient(slopes, at)
	}
	constant, size := value, math.Abs(value)
	for i, a := range at {
		if d.Op == nonlinear.LogSumExp {
			slopes[i] = math.Exp(a - value)
		} else if d.Op == nonlinear.Max && a == value {
			slopes[i], value = 1, math.NaN()
		}
		if slopes[i] != 0 {
			r.sum.AddTerms(d.Args[i].Terms, side.Sign()*slopes[i])
			constant, size = constant+slopes[i]*(d.Args[i].Const-a), size+math.Abs(slopes[i]*a)
		}
	}
	r.estimate(d.Var, side, constant-side.Sign()*100*rounding*size)
}

// cutLogSumExp bounds each exponential by its secant, and the logarithm of their sum by a tangent.
func (r *Separator) cutLogSumExp(d *nonlinear.Def) {
	lines, top, ok := d.Secants(r.Box)
	if !ok {
		return
	}
	total := 0.0
	for i, line := range lines {
		total += line.Slope*d.Args[i].Value(r.X) + line.Const
	}
	total = max(total, math.Exp(r.X[d.Var]-top)/steepening, 1e-6)
	constant := top + math.Log(total) - 1
	for i, line := range lines {
		r.sum.AddTerms(d.Args[i].Terms, -line.Slope/total)
		constant += (line.Slope*d.Args[i].Const + line.Const) / total
	}
	r.estimate(d.Var, nonlinear.Above, constant+10*rounding*(1+math.Abs(top))/total)
}

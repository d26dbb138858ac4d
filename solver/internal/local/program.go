package local

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/solver/conic"
)

// In a program of more than denseUnknowns unknowns, the argument of a curved function may depend
// on at most longest of them. A longer one becomes an unknown itself, lest it fill the Hessian.
const denseUnknowns, longest = 150, 40

// sharpest is the least by which a kink is rounded off.
const sharpest = 1e-9

type interval = nonlinear.Interval

// vector is a sparse gradient with respect to the unknowns. Its indices rise.
type vector struct {
	index []int32
	value []float64
}

// constraint keeps a sum of slots within its sides.
type constraint struct {
	terms    []conic.Term
	sides    interval
	gradient vector
	// row is the problem's row that it stands for, or −1.
	row int32
}

// step fills a slot from earlier ones.
type step struct {
	*nonlinear.Def
	// partials are the derivatives with respect to the arguments, and second that of a function of one.
	partials []conic.Term
	second   float64
	// lagging follows the slope of an absolute value.
	lagging float64
}

// program is a smooth problem, stated as steps that fill slots from the unknowns. The first slots
// are the variables of the factorable problem. The defined ones are not unknowns, so that they are
// exact at every iterate and add nothing to the Newton system.
type program struct {
	values    []float64
	ranges    []interval
	gradients []vector
	// unknowns holds the slot of each unknown. fenced marks the slots whose ranges keep a function
	// within its domain.
	unknowns    []int32
	fenced      []bool
	steps       []step
	constraints []constraint
	cost        constraint
	offset      float64
	// inset is how far inside its bounds an unknown starts, as a share of its size or its range.
	inset  float64
	sparse bool
	// bluntness is the ε with which |a| is rounded off to √(a² + ε²), if kinked says that there is one.
	bluntness float64
	kinked    bool
	// size is about the operations of one pass through the steps and the constraints.
	size float64

	indices           []int32
	numbers           []float64
	scratch, adjoints []float64
}

// compile states what is left of a problem as a program.
func compile(r *reduction, inset float64) *program {
	n := len(r.Vars)
	g := &program{values: r.values, ranges: r.ranges, gradients: make([]vector, n), fenced: make([]bool, n), inset: inset, bluntness: sharpest, offset: r.Cost.Const}
	g.steps, g.constraints = make([]step, 0, len(r.Defs)), make([]constraint, 0, len(r.rows))
	sides := r.sides()
	for j := range int32(r.Decisions) {
		if sides[j] != 0 && r.shapes[j].on != constant {
			g.free(j, r.ranges[j])
		}
	}
	g.sparse = len(g.unknowns) > denseUnknowns
	for i := range r.Defs {
		if d := &r.Defs[i]; !d.Second && sides[d.Var] != 0 && r.shapes[d.Var].on != constant {
			g.define(d, sides[d.Var])
		}
	}
	for _, i := range r.rows {
		row := &r.Rows[i]
		g.require(constraint{terms: row.Terms, sides: interval{Lo: row.Lower, Hi: row.Upper}, row: i})
	}
	g.cost = constraint{terms: r.Cost.Terms, gradient: g.pattern(r.Cost.Terms)}
	g.scratch, g.adjoints = make([]float64, len(g.unknowns)), make([]float64, len(g.values))
	g.fence()
	return g
}

// fence hands the marks on arguments down to the unknowns behind them.
func (g *program) fence() {
	for i := len(g.steps) - 1; i >= 0; i-- {
		if s := &g.steps[i]; g.fenced[s.Var] {
			for _, t := range s.partials {
				g.fenced[t.Var] = true
			}
		}
	}
}

func only(slot int32) conic.Affine { return conic.Affine{Terms: []conic.Term{{Var: slot, Coef: 1}}} }

func (g *program) newSlot() int32 {
	g.values, g.ranges = append(g.values, 0), append(g.ranges, interval{})
	g.gradients, g.fenced = append(g.gradients, vector{}), append(g.fenced, false)
	return int32(len(g.values) - 1)
}

// newVector carves a zero vector with the given indices out of a larger allocation.
func (g *program) newVector(index []int32) vector {
	n := len(index)
	if len(g.indices) < n {
		room := max(n, 4*len(g.values))
		g.indices, g.numbers = make([]int32, room), make([]float64, room)
	}
	v := vector{g.indices[:n:n], g.numbers[:n:n]}
	g.indices, g.numbers = g.indices[n:], g.numbers[n:]
	copy(v.index, index)
	return v
}

// free makes a slot an unknown within a range, and moves it inside.
func (g *program) free(slot int32, r interval) {
	g.gradients[slot] = g.newVector([]int32{int32(len(g.unknowns))})
	g.gradients[slot].value[0] = 1
	g.unknowns = append(g.unknowns, slot)
	if !nonlinear.Finite(g.values[slot]) {
		g.values[slot] = 1
	}
	g.ranges[slot], g.values[slot] = r, pushed(g.values[slot], r, g.inset)
}

// pushed returns the value nearest to v that keeps its distance from the ends of a range.
func pushed(v float64, r interval, inset float64) float64 {
	if nonlinear.Finite(r.Lo) {
		v = max(v, r.Lo+inset*min(max(1, math.Abs(r.Lo)), r.Width()))
	}
	if nonlinear.Finite(r.Hi) {
		v = min(v, r.Hi-inset*min(max(1, math.Abs(r.Hi)), r.Width()))
	}
	return v
}

func (g *program) require(c constraint) {
	c.gradient = g.pattern(c.terms)
	if len(c.gradient.index) > 0 && (nonlinear.Finite(c.sides.Lo) || nonlinear.Finite(c.sides.Hi)) {
		g.constraints = append(g.constraints, c)
	}
}

// exceed requires slot − a to lie between zero and most.
func (g *program) exceed(slot int32, a conic.Affine, most float64) {
	terms := only(slot).Terms
	for _, t := range a.Terms {
		terms = append(terms, conic.Term{Var: t.Var, Coef: -t.Coef})
	}
	g.require(constraint{terms: terms, sides: interval{Lo: a.Const, Hi: a.Const + most}, row: -1})
}

// pattern returns a zero gradient with room for that of a sum.
func (g *program) pattern(terms []conic.Term) vector {
	index := make([]int32, 0, 64)
	for _, t := range terms {
		index = append(index, g.gradients[t.Var].index...)
	}
	g.size += float64(10 + 2*len(terms) + 2*len(index))
	slices.Sort(index)
	return g.newVector(slices.Compact(index))
}

func (g *program) length(slot int32) int { return len(g.gradients[slot].index) }

func (g *program) define(d *nonlinear.Def, side nonlinear.Side) {
	a, b := d.A, d.B
	switch {
	case d.Op == nonlinear.Max && side == nonlinear.Below:
		g.epigraph(d, d.Args)
		return
	case d.Op == nonlinear.Abs && side == nonlinear.Below:
		g.epigraph(d, []conic.Affine{only(a), {Terms: []conic.Term{{Var: a, Coef: -1}}}})
		return
	case d.Op == nonlinear.Max:
		g.maximum(d)
		return
	case d.Op == nonlinear.LogSumExp:
		g.logSumExp(d)
		return
	case d.Op == nonlinear.Opaque:
		plain := *d
		plain.Args = nil
		for _, arg := range d.Args {
			plain.Args = append(plain.Args, only(g.sum(arg)))
		}
		d = &plain
	case d.Op == nonlinear.Mul && g.length(a)*g.length(b) > longest*longest:
		a, b = g.within(a, nonlinear.Reals()), g.within(b, nonlinear.Reals())
	case d.Unary():
		a = g.within(a, g.domainOf(d))
	}
	if a != d.A || b != d.B {
		moved := *d
		moved.A, moved.B = a, b
		d = &moved
	}
	g.step(d)
}

// domainOf returns the range that the argument of a function must keep to.
func (g *program) domainOf(d *nonlinear.Def) interval {
	if d.Op == nonlinear.Smooth {
		return d.Curve.Domain
	}
	if d.Restricted() || d.Pole() && (g.values[d.A] == 0 || g.ranges[d.A].Lo >= 0) {
		return interval{Hi: math.Inf(1)}
	}
	return nonlinear.Reals()
}

// step appends a definition and returns its slot.
func (g *program) step(d *nonlinear.Def) int32 {
	s := step{Def: d, partials: d.Sum.Terms}
	if d.Op != nonlinear.Linear {
		s.partials = make([]conic.Term, 0, 2)
		d.EachArg(func(v int32) { s.partials = append(s.partials, conic.Term{Var: v}) })
	}
	g.values[d.Var], g.gradients[d.Var] = d.Value(g.values), g.pattern(s.partials)
	if g.length(d.Var) > 0 {
		g.steps, g.kinked = append(g.steps, s), g.kinked || d.Op == nonlinear.Abs
	}
	return d.Var
}

// helper appends a definition in a slot of its own.
func (g *program) helper(d nonlinear.Def) int32 {
	d.Var = g.newSlot()
	g.ranges[d.Var] = d.Range(g.ranges)
	return g.step(&d)
}

func (g *program) sum(a conic.Affine) int32 {
	return g.helper(nonlinear.Def{Op: nonlinear.Linear, Sum: a})
}

// within returns a slot equal to the given one that never leaves a domain: the barrier keeps
// an unknown inside its bounds even while the constraints are far from met.
func (g *program) within(slot int32, domain interval) int32 {
	const noise = 1e-12
	r := g.ranges[slot]
	inside := r.Lo >= domain.Lo-noise && r.Hi <= domain.Hi+noise
	if g.length(slot) > 0 && (!inside || g.sparse && g.length(slot) > longest) {
		twin := g.newSlot()
		g.values[twin] = g.values[slot]
		g.free(twin, domain)
		g.exceed(twin, only(slot), 0)
		slot = twin
	}
	g.fenced[slot] = g.fenced[slot] || domain != nonlinear.Reals()
	return slot
}

// epigraph states a maximum that should be small as an unknown above all its pieces.
func (g *program) epigraph(d *nonlinear.Def, pieces []conic.Affine) {
	g.values[d.Var] = d.Value(g.values)
	g.free(d.Var, interval{Lo: g.ranges[d.Var].Lo, Hi: math.Inf(1)})
	for _, piece := range pieces {
		g.exceed(d.Var, piece, math.Inf(1))
	}
}

// maximum states one that should not just be small by max(a, b) = (a + b + |a − b|)/2, in rounds.
func (g *program) maximum(d *nonlinear.Def) {
	var left []int32
	for _, piece := range d.Args {
		left = append(left, g.sum(piece))
	}
	for len(left) > 1 {
		a, b := left[0], left[1]
		apart := g.helper(nonlinear.Def{Op: nonlinear.Abs, A: g.sum(conic.Affine{Terms: []conic.Term{{Var: a, Coef: 1}, {Var: b, Coef: -1}}})})
		left = append(left[2:], g.sum(conic.Affine{Terms: []conic.Term{{Var: a, Coef: 0.5}, {Var: b, Coef: 0.5}, {Var: apart, Coef: 0.5}}}))
	}
	g.step(&nonlinear.Def{Op: nonlinear.Linear, Sum: only(left[0]), Var: d.Var})
}

// logSumExp shifts the exponents by the value at the start, so that none overflows.
func (g *program) logSumExp(d *nonlinear.Def) {
	shift := d.Value(g.values)
	var sum conic.Affine
	for _, arg := range d.Args {
		arg.Const -= shift
		sum.Terms = append(sum.Terms, conic.Term{Coef: 1, Var: g.helper(nonlinear.Def{Op: nonlinear.Exp, A: g.sum(arg)})})
	}
	total := g.within(g.sum(sum), interval{Hi: math.Inf(1)})
	result := only(g.helper(nonlinear.Def{Op: nonlinear.Log, A: total}))
	result.Const = shift
	g.step(&nonlinear.Def{Op: nonlinear.Linear, Sum: result, Var: d.Var})
}

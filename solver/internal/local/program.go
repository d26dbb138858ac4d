package local

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	// longest is the most unknowns that the argument of a curved function may depend on in a
	// sparse program. A longer one becomes an unknown itself, lest it fill the Hessian.
	longest = 40
	// inset is how far inside its bounds an unknown starts, as a share of its scale.
	inset = 1e-3
)

type interval = nonlinear.Interval

// vector is a sparse gradient with respect to the unknowns. Its indices rise.
type vector struct {
	index []int32
	value []float64
}

// constraint is sum ≥ 0, or sum = 0.
type constraint struct {
	sum      conic.Affine
	gradient vector
	equal    bool
	// row is the problem's row that it is a side of, or −1. sign is −1 for an upper side.
	row  int
	sign float64
}

// program is a smooth problem, stated as steps that fill slots from the unknowns. The first slots
// are the variables of the factorable problem.
type program struct {
	values    []float64
	ranges    []interval
	gradients []vector
	// unknowns holds the slot of each unknown.
	unknowns    []int32
	steps       []nonlinear.Def
	constraints []constraint
	cost        constraint
	sparse      bool

	scratch, adjoints []float64
}

// compile states the rows that are in force at the start. The integers and the fixed decisions
// keep their values, and a maximum that should be large keeps to the piece that is largest there.
func compile(p *nonlinear.Problem, box []interval, start []float64) *program {
	g := &program{values: slices.Clone(start), ranges: make([]interval, len(p.Vars)), gradients: make([]vector, len(p.Vars))}
	sides := sidesInForce(p, box, start)
	for j := range int32(p.Decisions) {
		if r := box[j]; sides[j] == 0 || p.Vars[j].Integer || r.Width() <= 1e-11*max(1, math.Abs(start[j])) {
			g.ranges[j] = interval{Lo: start[j], Hi: start[j]}
		} else {
			g.free(j, r)
		}
	}
	g.sparse = len(g.unknowns) > denseUnknowns
	for _, d := range p.Defs {
		if !d.Second && sides[d.Var] != 0 {
			g.define(d, sides[d.Var])
		}
	}
	for i, r := range p.Rows {
		if !r.Exact || !p.Chosen(r.When, start) {
			continue
		}
		if r.Lower > math.Inf(-1) {
			g.require(constraint{sum: conic.Affine{Const: -r.Lower, Terms: r.Terms}, equal: r.Lower == r.Upper, row: i, sign: 1})
		}
		if r.Upper < math.Inf(1) && r.Lower != r.Upper {
			g.require(constraint{sum: negated(conic.Affine{Const: -r.Upper, Terms: r.Terms}), row: i, sign: -1})
		}
	}
	g.cost = constraint{sum: p.Cost, gradient: g.pattern(p.Cost.Terms)}
	g.scratch, g.adjoints = make([]float64, len(g.unknowns)), make([]float64, len(g.values))
	return g
}

func sidesInForce(p *nonlinear.Problem, box []interval, x []float64) nonlinear.Sides {
	sides := make(nonlinear.Sides, len(p.Vars))
	sides.Terms(p.Cost.Terms, nonlinear.Below)
	for _, r := range p.Rows {
		if r.Exact && p.Chosen(r.When, x) {
			sides.Row(r.Row)
		}
	}
	for i := len(p.Defs) - 1; i >= 0; i-- {
		if d := &p.Defs[i]; !d.Second {
			sides.Pass(d, sides[d.Var], box)
		}
	}
	return sides
}

func negated(a conic.Affine) conic.Affine {
	out := conic.Affine{Const: -a.Const, Terms: slices.Clone(a.Terms)}
	for i := range out.Terms {
		out.Terms[i].Coef *= -1
	}
	return out
}

func only(slot int32) conic.Affine { return conic.Affine{Terms: []conic.Term{{Var: slot, Coef: 1}}} }

// excess returns slot − a.
func excess(slot int32, a conic.Affine) conic.Affine {
	a = negated(a)
	a.Terms = append(a.Terms, conic.Term{Var: slot, Coef: 1})
	return a
}

func (g *program) newSlot() int32 {
	g.values, g.ranges, g.gradients = append(g.values, 0), append(g.ranges, interval{}), append(g.gradients, vector{})
	return int32(len(g.values) - 1)
}

// free makes a slot an unknown within a range.
func (g *program) free(slot int32, r interval) {
	g.gradients[slot] = vector{[]int32{int32(len(g.unknowns))}, []float64{1}}
	g.unknowns = append(g.unknowns, slot)
	g.confine(slot, r)
}

// confine gives an unknown its range, and moves it inside.
func (g *program) confine(slot int32, r interval) {
	value := g.values[slot]
	if !nonlinear.Finite(value) {
		value = 1
	}
	margin := inset * scaleOf(r.Clamp(value), r)
	g.ranges[slot], g.values[slot] = r, interval{Lo: r.Lo + margin, Hi: r.Hi - margin}.Clamp(value)
}

// scaleOf guesses how far an unknown may have to move.
func scaleOf(value float64, r interval) float64 { return min(max(1, math.Abs(value)), r.Width()) }

func (g *program) require(c constraint) {
	if c.gradient = g.pattern(c.sum.Terms); len(c.gradient.index) > 0 {
		g.constraints = append(g.constraints, c)
	}
}

// pattern returns a zero gradient with room for that of a sum.
func (g *program) pattern(terms []conic.Term) vector {
	var index []int32
	for _, t := range terms {
		index = append(index, g.gradients[t.Var].index...)
	}
	slices.Sort(index)
	index = slices.Compact(index)
	return vector{index, make([]float64, len(index))}
}

func (g *program) define(d nonlinear.Def, side nonlinear.Side) {
	switch {
	case d.Op == nonlinear.Max:
		g.kink(d.Var, d.Args, side)
		return
	case d.Op == nonlinear.Abs:
		g.kink(d.Var, []conic.Affine{only(d.A), negated(only(d.A))}, side)
		return
	case d.Op == nonlinear.LogSumExp:
		g.logSumExp(d)
		return
	case d.Op == nonlinear.Opaque:
		d.Args = slices.Clone(d.Args)
		for i, arg := range d.Args {
			d.Args[i] = only(g.step(nonlinear.Def{Op: nonlinear.Linear, Sum: arg, Var: g.newSlot()}))
		}
	case d.Op == nonlinear.Mul:
		d.A, d.B = g.within(d.A, nonlinear.Reals()), g.within(d.B, nonlinear.Reals())
	case d.Restricted() || d.Pole() && !(g.values[d.A] < 0):
		d.A = g.within(d.A, interval{Hi: math.Inf(1)})
	case d.Pole():
		d.A = g.within(d.A, interval{Lo: math.Inf(-1)})
	case d.Unary():
		d.A = g.within(d.A, nonlinear.Reals())
	}
	g.step(d)
}

// step appends a smooth definition, unless it is constant, and returns its slot.
func (g *program) step(d nonlinear.Def) int32 {
	var args []conic.Term
	d.EachArg(func(v int32) { args = append(args, conic.Term{Var: v}) })
	g.values[d.Var], g.ranges[d.Var], g.gradients[d.Var] = d.Value(g.values), d.Range(g.ranges), g.pattern(args)
	if len(g.gradients[d.Var].index) > 0 {
		g.steps = append(g.steps, d)
	}
	return d.Var
}

// within returns a slot equal to the given one that never leaves a domain: the barrier keeps
// an unknown inside its bounds even while the constraints are far from met.
func (g *program) within(slot int32, domain interval) int32 {
	r, length := g.ranges[slot], len(g.gradients[slot].index)
	if length == 0 || r.Meet(domain) == r && (!g.sparse || length <= longest) {
		return slot
	}
	twin := g.newSlot()
	g.values[twin] = g.values[slot]
	g.free(twin, domain)
	g.require(constraint{sum: excess(twin, only(slot)), equal: true, row: -1})
	return twin
}

// kink states a maximum smoothly: by its epigraph, by its largest piece, or by both.
func (g *program) kink(slot int32, pieces []conic.Affine, side nonlinear.Side) {
	top, moves := 0, false
	for i, piece := range pieces {
		if piece.Value(g.values) > pieces[top].Value(g.values) {
			top = i
		}
		moves = moves || len(g.pattern(piece.Terms).index) > 0
	}
	if side&nonlinear.Above != 0 || !moves {
		g.step(nonlinear.Def{Op: nonlinear.Linear, Sum: pieces[top], Var: slot})
	} else {
		g.values[slot] = pieces[top].Value(g.values)
		g.free(slot, nonlinear.Reals())
		top = -1
	}
	for i, piece := range pieces {
		if i != top && side&nonlinear.Below != 0 {
			g.require(constraint{sum: excess(slot, piece), row: -1})
		}
	}
}

// logSumExp shifts the exponents by the value at the start, so that none overflows.
func (g *program) logSumExp(d nonlinear.Def) {
	shift := d.Value(g.values)
	var sum conic.Affine
	for _, arg := range d.Args {
		arg.Const -= shift
		exponent := g.step(nonlinear.Def{Op: nonlinear.Linear, Sum: arg, Var: g.newSlot()})
		sum.Terms = append(sum.Terms, conic.Term{Coef: 1, Var: g.step(nonlinear.Def{Op: nonlinear.Exp, A: exponent, Var: g.newSlot()})})
	}
	total := g.within(g.step(nonlinear.Def{Op: nonlinear.Linear, Sum: sum, Var: g.newSlot()}), interval{Hi: math.Inf(1)})
	result := only(g.step(nonlinear.Def{Op: nonlinear.Log, A: total, Var: g.newSlot()}))
	result.Const = shift
	g.step(nonlinear.Def{Op: nonlinear.Linear, Sum: result, Var: d.Var})
}

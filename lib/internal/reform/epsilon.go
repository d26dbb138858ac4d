package reform

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/model"
)

// Approximation stands in for the perspective y·h(v/y) of a case's function h, which has no value at y = 0.
type Approximation string

const (
	// Lee is (y + ε)·h(v/(y + ε)), from Lee and Grossmann (2000). An unchosen case is left with ε·h(0) ≤ 0.
	Lee Approximation = "lee"
	// Furman is λ·h(v/λ) − ε·h(0)·(1 − y) with λ = (1 − ε)·y + ε, from Furman, Sawaya and
	// Grossmann (2020). It is exact at y = 0 and y = 1.
	Furman Approximation = "furman"
)

// Each approximation's ε unless another is given. Lee's must vanish within a solver's tolerance.
const leeEpsilon, furmanEpsilon = 1e-8, 1e-4

// epsilonHull is a flattener that takes its ranges from a conic model and its constraints from the algebra.
type epsilonHull struct {
	*flattener
	kind    Approximation
	epsilon float64
	// convex is set if the conic model states every constraint.
	convex bool
	// residue is the most by which an unchosen case breaks one of its constraints.
	residue float64
}

// EpsilonHull returns the hull of a model without logic, for solvers that take algebra and no
// cones. The constraints keep their functions, which need not be convex. conic is the same model
// with its convex constraints as cones and no variable changed. An epsilon of zero picks the usual one.
func EpsilonHull(ctx context.Context, algebra, conic *model.Model, kind Approximation, epsilon float64) (*model.Model, []*model.Error, error) {
	h := epsilonHull{kind: kind, epsilon: cmp.Or(epsilon, furmanEpsilon), convex: true}
	if kind == Lee {
		h.epsilon = cmp.Or(epsilon, leeEpsilon)
	}
	h.flattener = &flattener{
		ctx: ctx, Options: Options{Method: Hull, SolveForBounds: true, Annotate: true}, enclosing: Hull, solvesLeft: mostSolves,
		draft: &draft{Model: model.Model{Vars: slices.Clone(conic.Vars), Block: h.convexPart(conic.Block)}},
	}
	h.prune(ctx)
	if h.empty {
		return &model.Model{Vars: algebra.Vars, Objective: algebra.Objective, Block: h.Block}, nil, ctx.Err()
	}
	twins, top := h.Disjunctions, &frame{scale: model.Constant(1)}
	h.globals, h.Block = h.Constraints, model.Block{}
	for i, d := range algebra.Disjunctions {
		h.disjunction(d, twins[i], top)
	}
	if err := cmp.Or(h.err, ctx.Err()); err != nil {
		return nil, nil, err
	}
	return h.withoutHelpers(algebra, len(conic.Vars)), h.warnings(), nil
}

// convexPart copies a block without the constraints that are not rows or cones.
func (h *epsilonHull) convexPart(b model.Block) (part model.Block) {
	for _, c := range b.Constraints {
		if slices.ContainsFunc(sides(c.Prop), isCurved) {
			h.convex = false
		} else if compare, ok := c.Prop.(model.Compare); ok {
			part.Require("", row(excess(compare), compare.Rel))
		} else {
			part.Require("", c.Prop)
		}
	}
	for _, d := range b.Disjunctions {
		own := &model.Disjunction{Name: d.Name, Pos: d.Pos}
		for _, c := range d.Cases {
			ownCase := *c
			ownCase.Block = h.convexPart(c.Block)
			own.Cases = append(own.Cases, &ownCase)
		}
		part.Disjunctions = append(part.Disjunctions, own)
	}
	return part
}

func isCurved(e model.Expr) bool { return !e.IsAffine() }

// disjunction writes the hull of d. Its twin is the same disjunction in conic form, less the cases that are impossible.
func (h *epsilonHull) disjunction(d, twin *model.Disjunction, in *frame) {
	if h.err != nil || h.ctx.Err() != nil {
		return
	}
	h.addRow(surplus(twin, in.scale), model.Equal, model.Constraint{Pos: d.Pos}, func() string { return d.Name + ": one case is chosen" })
	harmful := harmfulMoves(twin)
	sources, cases := make([]*model.Case, len(twin.Cases)), make([]*hullCase, len(twin.Cases))
	used := make([][]model.Var, len(twin.Cases))
	for i, c := range twin.Cases {
		sources[i] = d.Cases[slices.IndexFunc(d.Cases, func(source *model.Case) bool { return source.Indicator == c.Indicator })]
		used[i] = h.survey(sources[i], harmful)
	}
	users := map[model.Var][]*hullCase{}
	for i, c := range twin.Cases {
		cases[i] = h.newHullCase(twin, c, used[i], harmful)
		cases[i].stated = cases[i].spans // the rows that would imply them are not written
		for _, v := range used[i] {
			users[v] = append(users[v], cases[i])
		}
	}
	for _, v := range newVarSet(slices.Concat(used...)) {
		h.disaggregate(twin, v, users[v], len(users[v]) == len(cases), in, harmful)
	}
	for i, c := range cases {
		for _, source := range sources[i].Constraints {
			h.constraint(d, c, source)
		}
		mark := len(h.trail)
		for v, s := range c.spans {
			h.set(v, s)
		}
		for k, inner := range sources[i].Disjunctions {
			h.disjunction(inner, c.Disjunctions[k], &c.frame)
		}
		h.undo(mark)
	}
}

// survey returns the variables of a case, and adds the harmful moves that its cones may not show.
func (h *epsilonHull) survey(c *model.Case, harmful moves) varSet {
	var used []model.Var
	both := func(v model.Var) { harmful[move{v, true}], harmful[move{v, false}] = true, true }
	c.Walk(func(b *model.Block) {
		for _, constraint := range b.Constraints {
			compare, isCompare := constraint.Prop.(model.Compare)
			for _, e := range sides(constraint.Prop) {
				e.EachVar(func(v model.Var) { used = append(used, v) })
				if isCompare && compare.Rel != model.Equal {
					for _, t := range e.Linear {
						harmful[move{t.Var, (t.Coef > 0) == (compare.Rel == model.AtMost)}] = true
					}
					e.Linear = nil
				}
				if !h.convex {
					e.EachVar(both)
				}
			}
		}
	})
	return newVarSet(used)
}

func (h *epsilonHull) constraint(d *model.Disjunction, c *hullCase, source model.Constraint) {
	note := func() string { return h.origin(d, c.Case, source) }
	prop := withoutExpCone(source.Prop)
	entries := sides(prop)
	if !slices.ContainsFunc(entries, isCurved) {
		if compare, ok := prop.(model.Compare); ok {
			h.addRow(c.place(entries[0]), compare.Rel, source, note)
		} else {
			h.add(mapped(prop, c.place), source, note)
		}
		return
	}
	centre := h.centre(entries, c)
	if centre == nil {
		h.err = cmp.Or(h.err, error(&model.Error{
			Pos:     source.Pos,
			Message: "an epsilon perspective needs a point at which this constraint has a value, and none was found",
			Hint:    "give its variables bounds that lie within the domains of its functions",
		}))
		return
	}
	change := func(e model.Expr) model.Expr { return h.perspectiveOf(e, c, centre) }
	if compare, ok := prop.(model.Compare); ok {
		atCentre := valueAt(entries[0], centre)
		if compare.Rel != model.AtLeast {
			h.residue = max(h.residue, h.epsilon*atCentre)
		}
		if compare.Rel != model.AtMost {
			h.residue = max(h.residue, -h.epsilon*atCentre)
		}
		e := change(entries[0])
		h.add(model.Compare{Left: e.Shift(-e.Const), Rel: compare.Rel, Right: model.Constant(0 - e.Const)}, source, note)
	} else {
		h.add(mapped(prop, change), source, note)
	}
}

// withoutExpCone writes an exponential cone whose second entry is a positive constant as algebra.
// The hull would turn that entry into the indicator, which the cone's algebra divides by.
func withoutExpCone(p model.Prop) model.Prop {
	if m, ok := p.(model.Member); ok && m.Cone.Kind == model.ExpCone {
		if z := m.Entries; z[1].IsConstant() && z[1].Const > 0 {
			return model.Exp.Of(z[2].Scale(1 / z[1].Const)).Scale(z[1].Const).AtMost(z[0])
		}
	}
	return p
}

// point gives each variable a value.
type point func(model.Var) float64

// centre returns the point that an unchosen case's functions are taken at. The papers use the
// origin; where a function has no value there, as log has not, a point of the case's box serves as well.
func (h *epsilonHull) centre(entries []model.Expr, c *hullCase) point {
	within := func(wish float64) point {
		return func(v model.Var) float64 { return min(max(wish, c.spans[v].Lo), c.spans[v].Hi) }
	}
	along := func(share float64) point {
		return func(v model.Var) float64 {
			if s := c.spans[v]; !math.IsInf(s.Hi-s.Lo, 0) {
				return s.Lo + share*(s.Hi-s.Lo)
			}
			return within(0)(v) + 1
		}
	}
	for _, p := range []point{func(model.Var) float64 { return 0 }, within(1), along(0.5), along(1), along(0), along(0.3)} {
		// A product with a limit, as x·log(x) has at 0, has no value in other programs.
		if !slices.ContainsFunc(entries, func(e model.Expr) bool { return !(math.Abs(valueAt(e, p)) < useless) }) {
			return p
		}
	}
	return nil
}

// valueAt is NaN or infinite unless the formula itself has a value: no limit is taken.
func valueAt(e model.Expr, p point) float64 {
	value := e.Const
	for _, t := range e.Linear {
		value += t.Coef * p(t.Var)
	}
	for _, t := range e.Calls {
		call := *t.Call
		call.Args = make([]model.Expr, len(call.Args))
		for i, arg := range t.Call.Args {
			call.Args[i] = model.Constant(valueAt(arg, p))
			if at := call.Args[i].Const; math.IsNaN(at) || math.IsInf(at, 0) || at <= 0 && dividesAtZero(call.Func) {
				return math.NaN()
			}
		}
		value += t.Coef * call.Expr().Const
	}
	return value
}

// dividesAtZero reports whether a function's formula needs arguments that are positive, though it has a limit at zero.
func dividesAtZero(f model.Func) bool {
	return f == model.Entropy || f == model.RelEntropy || f == model.HarmonicMean
}

// perspectiveOf returns the approximate perspective of e about a centre p: with u = v − p·y, it is λ·e(p + u/λ).
func (h *epsilonHull) perspectiveOf(e model.Expr, c *hullCase, p point) model.Expr {
	y, ε := c.scale, h.epsilon
	λ := y.Shift(ε)
	if h.kind == Furman {
		λ = y.Scale(1 - ε).Shift(ε)
	}
	curve := model.Expr{Calls: e.Calls}
	moved := substituted(curve, func(affine model.Expr) model.Expr {
		at := valueAt(affine, p)
		return c.place(affine.Shift(-at)).Times(λ.Power(-1)).Shift(at)
	})
	exact := c.place(model.Expr{Const: e.Const, Linear: e.Linear})
	if h.kind == Furman {
		return model.Total(λ.Times(moved), exact, y.Shift(-1).Scale(ε*valueAt(curve, p)))
	}
	return model.Total(λ.Times(moved), exact).Shift(ε * valueAt(model.Expr{Const: e.Const, Linear: e.Linear}, p))
}

// substituted returns e with the affine part at each of its levels changed.
func substituted(e model.Expr, change func(model.Expr) model.Expr) model.Expr {
	var sum model.Sum
	sum.Add(1, change(model.Expr{Const: e.Const, Linear: e.Linear}))
	for _, t := range e.Calls {
		args := make([]model.Expr, len(t.Call.Args))
		for i, arg := range t.Call.Args {
			args[i] = substituted(arg, change)
		}
		sum.Add(t.Coef, t.Call.Of(args...))
	}
	return sum.Expr()
}

// withoutHelpers returns the algebra's own statements and the hull's, with the copies moved up to
// the place of the conic model's helpers. conicVars is the number of variables before the copies.
func (h *epsilonHull) withoutHelpers(algebra *model.Model, conicVars int) *model.Model {
	own := len(algebra.Vars)
	out := &model.Model{Vars: slices.Concat(h.Vars[:own], h.Vars[conicVars:]), Objective: algebra.Objective}
	renumber := func(e model.Expr) model.Expr {
		return substituted(e, func(affine model.Expr) model.Expr {
			return renamed(affine, func(v model.Var) model.Var {
				if int(v) >= conicVars {
					return v - model.Var(conicVars-own)
				}
				return v
			})
		})
	}
	out.Constraints = slices.Clone(algebra.Constraints)
	for _, c := range h.Constraints {
		if compare, ok := c.Prop.(model.Compare); ok {
			compare.Left = renumber(compare.Left)
			c.Prop = compare
		} else {
			c.Prop = mapped(c.Prop, renumber)
		}
		out.Constraints = append(out.Constraints, c)
	}
	return out
}

func (h *epsilonHull) warnings() []*model.Error {
	if h.kind != Lee || h.residue == 0 {
		return nil
	}
	return []*model.Error{{
		Message: fmt.Sprintf("with the perspective lee an unchosen case misses its constraint by up to %.2g, which a solver must tolerate", h.residue),
		Hint:    `perspective = "furman" is exact wherever the choices are whole`,
	}}
}

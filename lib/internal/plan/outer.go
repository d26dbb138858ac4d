package plan

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/internal/reform"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/solver"
	"github.com/conic-gdp/gdp/solver/conic"
)

// faintDual is the size of a cone's multipliers, relative to the largest of any cone, below
// which the cone is slack and gives no cut.
const faintDual = 1e-9

// approximation is logic-based outer approximation (Türkay and Grossmann, 1996) with conic
// certificates for cuts (Lubin, Yamangil, Bent and Vielma, 2018). The master problem is the
// hull with each cone replaced by cuts. Its choices are fixed, the cases not chosen vanish in
// presolve, and the duals of what is left, or its proof of infeasibility, are the next cuts.
type approximation struct {
	hull    *model.Model
	master  *model.Model
	options conic.Options
	best    conic.Result
	// tried holds the choices made so far, as text.
	tried map[string]bool
}

// outerApproximation solves a hull reformulation and also returns the last master problem.
func outerApproximation(ctx context.Context, hull *model.Model, o conic.Options) (conic.Result, *model.Model, error) {
	a := approximation{
		hull: hull, options: o, tried: map[string]bool{},
		master: &model.Model{Vars: hull.Vars, Objective: hull.Objective},
		best:   conic.Result{Objective: math.Inf(1), Bound: math.Inf(-1)},
	}
	for _, c := range hull.Constraints {
		if _, isRow := c.Prop.(model.Compare); isRow {
			a.master.Constraints = append(a.master.Constraints, c)
		}
	}
	_, err := a.cutFrom(ctx, lower.Relaxed(reform.Unchosen(hull)))
	for going := len(hull.Disjunctions) == 0; going && err == nil; {
		going, err = a.round(ctx)
	}
	if err == nil && a.best.Status == conic.NumericalError {
		// The cuts have stalled, as they do where a subproblem has no interior.
		nodes := a.best.Nodes
		o.Known = a.best.X
		a.best, err = solver.Solve(ctx, lower.Problem(hull), o)
		a.best.Nodes += nodes
	}
	return a.best, a.master, err
}

// round solves the master problem and the subproblem of its choices, and reports whether to go on.
func (a *approximation) round(ctx context.Context) (bool, error) {
	limits := conic.Options{Gap: a.options.Gap / 10, Threads: a.options.Threads}
	if a.options.NodeLimit > 0 {
		limits.NodeLimit = max(1, a.options.NodeLimit-a.best.Nodes)
	}
	plan, err := solver.Solve(ctx, lower.Problem(a.master), limits)
	if err != nil {
		return false, err
	}
	a.best.Nodes += max(1, plan.Nodes)
	a.best.Bound = max(a.best.Bound, min(plan.Bound, a.best.Objective))
	a.report()
	if a.closed() {
		return false, nil
	}
	if plan.Status != conic.Optimal {
		if plan.Status != conic.Unbounded {
			a.best.Status = plan.Status
		}
		return false, nil
	}
	fixed, choices := lower.Problem(a.hull), []float64(nil)
	for i, v := range fixed.Vars {
		if v.Integer {
			fixed.Vars[i] = conic.Variable{Lower: plan.X[i], Upper: plan.X[i], Cost: v.Cost}
			choices = append(choices, plan.X[i]+0)
		}
	}
	key := fmt.Sprint(choices)
	if a.tried[key] {
		return false, nil
	}
	a.tried[key] = true
	sub, err := a.cutFrom(ctx, fixed)
	if sub.Status == conic.Optimal && sub.Objective < a.best.Objective && (a.options.Accept == nil || a.options.Accept(sub.X)) {
		a.best.X, a.best.Objective = sub.X, sub.Objective
	}
	return !a.closed(), err
}

func (a *approximation) closed() bool {
	switch {
	case conic.RelativeGap(a.best.Objective, min(a.best.Bound, a.best.Objective)) <= a.options.Gap:
		a.best.Status = conic.Optimal
	case a.options.NodeLimit > 0 && a.best.Nodes >= a.options.NodeLimit && !math.IsInf(a.best.Bound, 1):
		a.best.Status = conic.NodeLimit
	}
	return a.best.Status != conic.NumericalError
}

func (a *approximation) report() {
	if a.options.Progress != nil {
		a.options.Progress(conic.Progress{Nodes: a.best.Nodes, Best: a.best.Objective, Bound: a.best.Bound})
	}
	if a.options.Log != nil {
		fmt.Fprintf(a.options.Log, "master %3d  rows %6d  best %14.8g  bound %14.8g\n",
			len(a.tried)+1, len(a.master.Constraints), a.best.Objective, a.best.Bound)
	}
}

// cutFrom solves a continuous form of the hull and adds ⟨y, z⟩ ≥ 0 to the master problem for each
// cone z ∈ K with multipliers y. These lie in the dual cone, so the cuts hold for every choice.
func (a *approximation) cutFrom(ctx context.Context, p *conic.Problem) (conic.Result, error) {
	result, err := solver.Solve(ctx, p, conic.Options{Threads: a.options.Threads})
	if err != nil || result.Duals == nil {
		return result, err
	}
	longest := func(y []float64) float64 { return max(slices.Max(y), -slices.Min(y)) }
	strongest := 0.0
	for _, y := range result.Duals.Cones {
		strongest = max(strongest, longest(y))
	}
	for i, y := range lower.Multipliers(a.hull.Constraints, result.Duals) {
		source := a.hull.Constraints[i]
		cone, isCone := source.Prop.(model.Member)
		if !isCone || longest(y) <= faintDual*strongest {
			continue
		}
		var product model.Sum
		for at, weight := range lower.Pairing(cone.Cone.Kind, y) {
			product.Add(weight/longest(y), cone.Entries[at])
		}
		cut := product.Expr()
		a.master.Constraints = append(a.master.Constraints, model.Constraint{
			Prop: model.Expr{Linear: cut.Linear}.AtLeast(model.Constant(-cut.Const)), Pos: source.Pos, Note: "a cut for " + source.Note,
		})
	}
	return result, nil
}

// lastMaster returns the linear master problem with which outer approximation of the hull ends.
func (j *job) lastMaster(ctx context.Context, hull *model.Model) (*model.Model, error) {
	_, master, err := outerApproximation(ctx, hull, conic.Options{Gap: j.solverGap(), Threads: j.Threads})
	if err == nil {
		err = ctx.Err()
	}
	return master, err
}

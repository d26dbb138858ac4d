package plan

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/lib/internal/factorable"
	"github.com/conic-gdp/gdp/lib/internal/reform"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver"
	"github.com/conic-gdp/gdp/solver/conic"
)

// firstDelay is the least work that the first search of a nonconvex model has to itself.
const firstDelay = 4e6

// guidance steers one search of a nonconvex model.
type guidance struct {
	// restated, if it has a model, is searched in place of j.logical. It has the same sense and
	// the same objective at corresponding points, and need not be convex.
	restated restated
	// starts are points of the searched model to polish. They need not be feasible.
	starts [][]float64
	// ranges, if set, receives what the root proves.
	ranges *rootRanges
	// method names the search in its result, if that is not the factorable one.
	method string
}

func (j *job) solveFactorable(ctx context.Context) (*run.Result, error) {
	return j.search(ctx, guidance{})
}

// search proves the global optimum by spatial branch and bound.
func (j *job) search(ctx context.Context, g guidance) (*run.Result, error) {
	return j.pursue(ctx, nonlinear.Global, g)
}

func (j *job) pursue(ctx context.Context, goal nonlinear.Goal, g guidance) (*run.Result, error) {
	m := cmp.Or(g.restated.Model, j.logical)
	form, err := factorable.Lower(ctx, m)
	if err != nil {
		return nil, err
	}
	p, flattened, err := j.problemOf(ctx, form, m)
	if err != nil {
		return nil, err
	}
	words := []string{cmp.Or(g.method, wordFactorable)}
	if flattened != "" {
		words = slices.Insert(words, 0, flattened)
	}
	j.announce(strings.Join(words, " + "))
	q := nonlinear.Request{Problem: p, Declared: form.Problem, Goal: goal, Options: j.solverOptions(), Starts: g.starts}
	if j.seat != nil {
		j.seat.In = func(x []float64) []float64 { return padded(p.Decisions)(g.restated.image(x)) }
		j.seat.Out = func(x []float64) []float64 { return g.restated.point(x)[:len(j.logical.Vars)] }
	}
	if g.ranges != nil {
		q.Narrowed = func(box []nonlinear.Interval, cutoff float64) { *g.ranges = rootRanges{box, cutoff} }
	}
	if slices.ContainsFunc(m.Vars, func(v model.Variable) bool { return v.HasStart }) {
		q.Starts = append(slices.Clip(q.Starts), startOf(m))
	}
	q.Options.Accept = func(x []float64) bool {
		_, violation := j.gate(g.restated.point(x))
		return violation.Amount <= model.Tolerance
	}
	if g.restated.Model == nil {
		q.Options.Tripwire = j.logicalWire(ctx)
	}
	if j.Trace != nil {
		q.Options.Trace = j.tracer(form.Named())
	}
	answer, err := solver.Nonconvex(ctx, q)
	if err != nil {
		return nil, err
	}
	if answer.X = g.restated.point(answer.X); g.restated.back != nil {
		answer.Ray = nil
	}
	result := j.judge(answer.Result)
	result.Method, result.Size = strings.Join(words, " + "), factorable.Size(p)
	if result.X == nil && result.Status != conic.Infeasible && answer.Nearest != nil {
		result.Warnings = slices.Concat(result.Warnings, j.whereItFails(g.restated.point(answer.Nearest)))
	}
	if result.Reason == "" && (result.Status == conic.Feasible || result.Status == conic.NumericalError) {
		result.Reason = shortfall(m, answer)
	}
	return result, nil
}

// shortfall says why a search ended with its gap open.
func shortfall(m *model.Model, answer nonlinear.Answer) string {
	if answer.Loose < 0 {
		return "the gap could not be closed within the solver's accuracy"
	}
	name, side := m.Vars[answer.Loose].Name, "an upper"
	switch within := answer.Box[answer.Loose]; {
	case within.Bounded():
		return fmt.Sprintf("the gap could not be closed near a value of %s at which a function has no finite value or slope", name)
	case nonlinear.Finite(within.Hi):
		side = "a lower"
	case !nonlinear.Finite(within.Lo):
		side = "a lower and an upper"
	}
	return fmt.Sprintf("no bound on %s follows from the model, so the optimum is not proved and may not exist; give it %s bound", name, side)
}

// problemOf reformulates the disjunctions as asked, and otherwise by the hull if the bounds allow.
// It also returns the method's name, if there are disjunctions.
func (j *job) problemOf(ctx context.Context, form *factorable.Form, m *model.Model) (*nonlinear.Problem, string, error) {
	r, asked, err := j.askedRoute()
	if err != nil || len(m.Disjunctions) == 0 {
		p, failure := form.Whole(ctx)
		return p, "", cmp.Or(err, failure)
	}
	if r.outer = false; !asked {
		r.Options = reform.Options{Method: reform.Hull}
	}
	narrowed, err := solver.Nonconvex(ctx, nonlinear.Request{Problem: form.Problem, Goal: nonlinear.Narrow, Cutoff: math.Inf(1)})
	if err != nil {
		return nil, "", err
	}
	if r.Method != reform.Whole && narrowed.Box != nil {
		p, err := form.Flat(ctx, narrowed.Box, r.Options)
		if _, lacksBound := errors.AsType[*model.Error](err); asked || !lacksBound {
			return p, r.name(), err
		}
	}
	p, err := form.Whole(ctx)
	return p, string(reform.Whole), err
}

// startOf returns the start values, with NaN where there is none.
func startOf(m *model.Model) []float64 {
	start := make([]float64, len(m.Vars))
	for i, v := range m.Vars {
		if start[i] = v.Start; !v.HasStart {
			start[i] = math.NaN()
		}
	}
	return start
}

// ranges returns a form of j.logical and a box that holds its points that cost at most cutoff, or
// no box if there are none. Unless thorough is set, it optimises only if intervals leave a range open.
func (j *job) ranges(ctx context.Context, cutoff float64, thorough bool) (*factorable.Form, []nonlinear.Interval, error) {
	form, err := factorable.Lower(ctx, j.logical)
	if err != nil {
		return nil, nil, err
	}
	q := nonlinear.Request{Problem: form.Problem, Goal: nonlinear.Narrow, Cutoff: cutoff}
	answer, err := solver.Nonconvex(ctx, q)
	if err != nil || answer.Box == nil || !thorough && form.Loose(answer.Box) == "" {
		return form, answer.Box, err
	}
	if q.Problem, err = form.Whole(ctx); err == nil {
		q.Goal = nonlinear.Tighten
		answer, err = solver.Nonconvex(ctx, q)
	}
	return form, answer.Box, cmp.Or(err, ctx.Err())
}

// tightened returns j.logical with the bounds that hold at every feasible point whose cost is at
// most cutoff, which may be +Inf. It returns nil if there is no such point.
func (j *job) tightened(ctx context.Context, cutoff float64) (*model.Model, error) {
	form, box, err := j.ranges(ctx, cutoff, true)
	if box == nil || err != nil {
		return nil, err
	}
	tight := *j.logical
	tight.Vars = form.Confined(box)
	return &tight, nil
}

func (j *job) factorableRelaxation(ctx context.Context) (restated, error) {
	form, box, err := j.ranges(ctx, math.Inf(1), false)
	switch {
	case err != nil:
		return restated{}, err
	case box == nil:
		empty := &model.Model{Vars: j.logical.Vars, Objective: model.Objective{Maximize: j.logical.Objective.Maximize}}
		empty.Constraints = []model.Constraint{{Prop: model.Expr{}.AtLeast(model.Constant(1)), Note: "the ranges of the variables leave no point"}}
		return restated{Model: empty}, nil
	}
	relaxed, err := form.Relaxation(ctx, box)
	return restated{Model: relaxed}, err
}

func (j *job) describeFactorable(ctx context.Context) (class string, lines []string) {
	form, box, err := j.ranges(ctx, math.Inf(1), false)
	if err != nil {
		return "", nil
	}
	if box == nil {
		return "", []string{"factorable: the ranges of the variables show that the model has no point"}
	}
	lines = []string{"factorable: spatial branch and bound on " + cmp.Or(form.Census(box), "no nonconvex term")}
	if loose := form.Loose(box); loose != "" {
		lines = append(lines, "the constraints do not bound "+loose+", so a proof depends on a bound from the objective")
	}
	return "", lines
}

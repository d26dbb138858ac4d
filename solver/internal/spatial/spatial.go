// Package spatial states a factorable problem for the worker, and reads its answer: the global optimum,
// or the ranges of the variables.
package spatial

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/handler/choice"
	"github.com/conic-gdp/gdp/solver/internal/handler/cone"
	terms "github.com/conic-gdp/gdp/solver/internal/handler/nonlinear"
	"github.com/conic-gdp/gdp/solver/internal/mip"
	"github.com/conic-gdp/gdp/solver/internal/spatial/narrow"
	"github.com/conic-gdp/gdp/solver/internal/toolbox"
)

// Solve answers a request whose goal is Global, Narrow or Tighten.
func Solve(ctx context.Context, q nonlinear.Request) nonlinear.Answer {
	empty := nonlinear.Answer{Loose: -1, Result: conic.Result{Status: conic.Infeasible, Objective: math.Inf(1), Bound: math.Inf(1)}}
	if q.Goal == nonlinear.Global {
		q.Cutoff = math.Inf(1)
	}
	box, narrower := q.Box(), narrow.New(q.Problem)
	q.Options.Tripwire = completeWire(q.Problem, q.Options.Tripwire).Below(q.Cutoff)
	narrower.Wire = q.Options.Tripwire
	if !narrower.All(box, q.Cutoff) {
		return empty
	}
	if q.Goal == nonlinear.Global {
		return prove(ctx, q, box)
	}
	if q.Goal == nonlinear.Tighten && !tighten(ctx, q, box) {
		return empty
	}
	return nonlinear.Answer{Loose: -1, Box: box, Result: conic.Result{Status: conic.Feasible, Objective: math.Inf(1), Bound: math.Inf(-1)}}
}

// newSearch returns the search of a problem within a box, which it narrows as its root does.
func newSearch(q nonlinear.Request, box []interval.Interval, tools mip.Toolbox) *mip.Search {
	s := &mip.Search{Toolbox: tools, Given: relaxed(q.Problem, box), Exact: q.Problem, Declared: cmp.Or(q.Declared, q.Problem), Options: q.Options, Starts: q.Starts}
	if len(q.Starts) > 0 {
		s.Options.Start = q.Starts[len(q.Starts)-1]
	}
	s.Narrowed = func(j int32, to interval.Interval, cutoff float64) {
		if int(j) < len(box) && !box[j].Meet(to).Empty() {
			box[j] = box[j].Meet(to)
		}
		if q.Narrowed != nil {
			q.Narrowed(box, cutoff)
		}
	}
	return s
}

// tighten narrows a box by optimisation, and reports whether it holds any point below the cutoff.
func tighten(ctx context.Context, q nonlinear.Request, box []interval.Interval) bool {
	s := newSearch(q, box, mip.Toolbox{Handlers: []mip.Enforcer{{New: choice.New}, {New: terms.Ranges}, {New: cone.New}}})
	s.Ceiling, s.Options = &q.Cutoff, conic.Options{Tripwire: q.Options.Tripwire}
	for j := range q.Vars {
		s.Given.Terms.Wanted = append(s.Given.Terms.Wanted, int32(j))
	}
	return s.Run(ctx).Status != conic.Infeasible
}

func prove(ctx context.Context, q nonlinear.Request, box []interval.Interval) nonlinear.Answer {
	s := newSearch(q, box, toolbox.Standard())
	result := s.Run(ctx)
	if len(result.Ray) == 0 {
		result.Ray = nil
	}
	if result.Status == conic.NumericalError && result.X != nil {
		result.Status = conic.Feasible
	}
	answer := nonlinear.Answer{Result: result, Box: box, Loose: culprit(q.Problem, box, s.Loose())}
	if result.X == nil && s.Seeker != nil {
		answer.Nearest = s.Seeker.Nearest()
	}
	return answer
}

// culprit returns a decision behind a variable that could not be split: one without a bound if there is such.
func culprit(p *nonlinear.Problem, box []interval.Interval, loose int32) int32 {
	if loose < 0 || int(loose) >= len(p.Vars) {
		return -1
	}
	behind := make([]bool, len(p.Vars))
	behind[loose] = true
	for _, d := range slices.Backward(p.Defs) {
		if behind[d.Var] {
			d.EachArg(func(v int32) { behind[v] = true })
		}
	}
	for j, within := range box[:p.Decisions] {
		if behind[j] && !within.Bounded() {
			return int32(j)
		}
	}
	return int32(slices.Index(behind[:p.Decisions], true))
}

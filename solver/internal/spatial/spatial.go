// Package spatial proves the global optimum of a factorable problem by branch and bound on the
// ranges of its variables, on its integers and on its cases.
//
// A node narrows its box by intervals, solves a linear relaxation with cuts, narrows again by the
// multipliers, and splits the range that is most to blame for the gap. Points come from the
// relaxations and from a local solver. Effort is counted in operations and never in seconds.
package spatial

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/internal/search"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/spatial/narrow"
	"github.com/conic-gdp/gdp/solver/internal/spatial/relax"
)

const (
	// memory is about the bytes that the open nodes may take before the search turns depth first.
	// The collector lets the process grow to twice that.
	memory = 192 << 20
	// extremesWork limits one pass of minimising and maximising every variable.
	extremesWork = 3e8
)

type span = interval.Interval

// Solve answers a request.
func Solve(ctx context.Context, q nonlinear.Request) nonlinear.Answer {
	answer := nonlinear.Answer{Loose: -1, Result: conic.Result{Objective: math.Inf(1), Bound: math.Inf(-1)}}
	q.Problem = relax.Lift(q.Problem)
	if q.Goal != nonlinear.Narrow && q.Goal != nonlinear.Tighten {
		q.Cutoff = math.Inf(1)
	}
	box, narrower := q.Box(), narrow.New(q.Problem)
	q.Options.Tripwire = completeWire(q.Problem, q.Options.Tripwire).Below(q.Cutoff)
	narrower.Wire = q.Options.Tripwire
	alive := narrower.All(box, q.Cutoff)
	if alive && q.Goal == nonlinear.Tighten {
		box, alive = tighten(ctx, q, narrower, box)
	}
	switch {
	case !alive:
		answer.Status, answer.Bound = conic.Infeasible, math.Inf(1)
	case q.Goal == nonlinear.Narrow || q.Goal == nonlinear.Tighten:
		answer.Status, answer.Box = conic.Feasible, box
	default:
		return prove(ctx, q, box)
	}
	return answer
}

// tighten narrows the decisions and the arguments by optimisation, until little more is gained.
func tighten(ctx context.Context, q nonlinear.Request, narrower *narrow.Narrower, box []span) ([]span, bool) {
	const passes = 4
	r := relax.New(relax.NewModel(q.Problem, box))
	var vars []int32
	for v := range int32(len(box)) {
		if _, splittable := slices.BinarySearch(r.Splittable, v); splittable || int(v) < q.Decisions {
			vars = append(vars, v)
		}
	}
	for range passes {
		before := slices.Clone(r.Box)
		if r.Solve(ctx, math.Inf(1)) == relax.Exceeded ||
			!r.Extremes(ctx, vars, q.Cutoff, extremesWork, func(v int32) bool { return narrower.From(r.Box, q.Cutoff, v) }) {
			return nil, false
		}
		if shrinkage(vars, before, r.Box) < worthRepeating {
			break
		}
	}
	return r.Box, true
}

// shrinkage is the mean share of its width that each range has lost. It is 1 if one has gained an end.
func shrinkage(vars []int32, before, after []span) float64 {
	total := 0.0
	for _, v := range vars {
		old, now := before[v], after[v]
		if old.Lo < -nonlinear.Reach && now.Lo >= -nonlinear.Reach || old.Hi > nonlinear.Reach && now.Hi <= nonlinear.Reach {
			return 1
		}
		if old.Bounded() && old.Width() > 0 {
			total += 1 - now.Width()/old.Width()
		}
	}
	return total / float64(max(1, len(vars)))
}

// shared is what the workers of one search have in common.
type shared struct {
	nonlinear.Request
	model *relax.Model
	// first is the box before any cutoff, and root the box after the root node.
	first, root []span
	// stop ends the search early, for a reason of its own.
	stop func()

	mutex sync.Mutex
	// proved is a bound on the whole problem that a plugin gave.
	proved float64
	// floor is the least bound of a node that was given up, which happened first at node number
	// floorSince, and loose is the variable that it could not split.
	floor      float64
	floorSince int64
	loose      int32
}

func prove(ctx context.Context, q nonlinear.Request, box []span) nonlinear.Answer {
	own, stop := context.WithCancel(ctx)
	defer stop()
	s := &shared{
		Request: q, model: relax.NewModel(q.Problem, box), first: box, root: box, stop: stop,
		proved: math.Inf(-1), floor: math.Inf(1), loose: -1,
	}
	// The result carries any fault.
	result, _ := search.Run(own, search.Task[state]{
		Root: state{v: -1, wire: q.Options.Tripwire}, Options: q.Options, Solo: 200, Plunge: 0.5, MaxOpen: max(1000, memory/(2000+100*len(box))),
		NewWorker: func(thread int) search.Worker[state] { return newWorker(s, thread) },
	})
	result.Bound = max(result.Bound, min(s.proved, result.Objective))
	if len(result.Ray) == 0 {
		result.Ray = nil
	}
	switch {
	case result.X != nil && conic.RelativeGap(result.Objective, result.Bound) <= cmp.Or(q.Options.Gap, conic.DefaultGap):
		result.Status = conic.Optimal
	case math.IsInf(result.Bound, 1):
		result.Status = conic.Infeasible
	case result.Status == conic.Interrupted && ctx.Err() == nil:
		result.Status = conic.NodeLimit
	case result.Status == conic.NumericalError && result.X != nil:
		result.Status = conic.Feasible
	}
	return nonlinear.Answer{Result: result, Box: s.root, Loose: s.culprit()}
}

// culprit returns a decision behind the variable that could not be split: one without a bound if there is such.
func (s *shared) culprit() int32 {
	if s.loose < 0 {
		return -1
	}
	behind := make([]bool, len(s.Vars))
	behind[s.loose] = true
	for i := len(s.Defs) - 1; i >= 0; i-- {
		if d := &s.Defs[i]; behind[d.Var] {
			d.EachArg(func(v int32) { behind[v] = true })
		}
	}
	for j, within := range s.root[:s.Decisions] {
		if behind[j] && !within.Bounded() {
			return int32(j)
		}
	}
	return int32(slices.Index(behind[:s.Decisions], true))
}

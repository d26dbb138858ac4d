package plan

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/conic-gdp/gdp/internal/race"
	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

// rival is one way to solve a job's model, and the terms on which it gets turns beside the others.
type rival struct {
	race.Entrant
	// solve is given a copy of the job that has a seat in the race.
	solve func(j *job, ctx context.Context) (*run.Result, error)
	// speaks is set if its reason for giving up names the user's own variables, and so is the one to tell.
	speaks bool
}

// contest collects what the rivals of one race find.
type contest struct {
	job   *job
	mutex sync.Mutex
	// finishes has an entry for each rival, in the order in which they were entered.
	finishes []*finish
}

// finish is how a rival ended. It is empty for one that never had a turn.
type finish struct {
	result *run.Result
	err    error
	// decisive is set if it ended the race.
	decisive, speaks bool
	// tree holds the nodes of any rival but the first, which are traced only if it wins.
	tree []run.Node
}

// race solves by several rivals in turns, and returns the best that any knows. An error of the first is
// the job's; one of another only takes that rival out.
func (j *job) race(ctx context.Context, rivals ...rival) (*run.Result, error) {
	shared := *j
	shared.shareProgress()
	c := &contest{job: &shared}
	entrants := make([]race.Entrant, len(rivals))
	for k, r := range rivals {
		entrants[k] = c.entrant(r)
	}
	race.Run(ctx, race.Limits{Gap: j.solverGap(), Nodes: j.NodeLimit}, entrants...)
	return c.outcome(ctx)
}

// enter adds a rival to the race in which the job has a seat.
func (j *job) enter(r rival) { j.seat.Enter(j.contest.entrant(r)) }

func (c *contest) entrant(r rival) race.Entrant {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	f, first := &finish{speaks: r.speaks}, len(c.finishes) == 0
	c.finishes = append(c.finishes, f)
	r.Run = func(ctx context.Context, seat *race.Seat) bool {
		own := *c.job
		if own.seat, own.contest = seat, c; own.Trace != nil && !first {
			own.Trace = func(n run.Node) { f.tree = append(f.tree, n) }
		}
		if f.result, f.err = r.solve(&own, ctx); f.err != nil {
			if !first && ctx.Err() == nil {
				own.logf("Auto: %v", f.err)
			}
			return first
		}
		if bound := lower.Sign(own.source) * f.result.Bound; !math.IsNaN(bound) {
			seat.Finish(bound)
		}
		f.decisive = isProved(f.result) || f.result.Status == conic.NodeLimit
		return f.decisive
	}
	return r.Entrant
}

// outcome pools the results. The status is that of the rival which ended the race, or else the first's,
// and the method is that with the best bound.
func (c *contest) outcome(ctx context.Context) (*run.Result, error) {
	j, lead := c.job, c.finishes[0]
	ran := slices.DeleteFunc(slices.Clone(c.finishes), func(f *finish) bool { return f.result == nil })
	if at := slices.IndexFunc(ran, func(f *finish) bool { return f.decisive }); at >= 0 {
		lead = ran[at]
	} else if lead.err != nil {
		return nil, lead.err
	}
	result := lead.result
	for _, f := range ran {
		if f == lead {
			continue
		}
		if ahead := lower.Sign(j.source) * (f.result.Bound - result.Bound); !lead.decisive && ahead > 0 {
			result.Method, result.Size = f.result.Method, f.result.Size
		}
		if gaveUp := f.result.Status == conic.Feasible; gaveUp && f.speaks && !lead.decisive && ctx.Err() == nil {
			result.Status, result.Reason = f.result.Status, f.result.Reason
		}
		result = j.pooled(result, f.result)
	}
	for _, n := range lead.tree {
		j.Trace(n)
	}
	return result, nil
}

// padded returns the map from a point of the race, whose variables come first, to one with more that are unknown.
func padded(width int) func([]float64) []float64 {
	return func(x []float64) []float64 {
		return append(slices.Clip(x), slices.Repeat([]float64{math.NaN()}, max(0, width-len(x)))...)
	}
}

func isProved(r *run.Result) bool {
	return r.Status == conic.Optimal || r.Status == conic.Infeasible || r.Status == conic.Unbounded
}

// pooled returns a with whatever b knows better: a verdict, a point or a bound.
func (j *job) pooled(a, b *run.Result) *run.Result {
	if b == nil {
		return a
	}
	if !isProved(a) && isProved(b) {
		a, b = b, a
	}
	a.Nodes, a.Elapsed = a.Nodes+b.Nodes, max(a.Elapsed, b.Elapsed)
	if isProved(a) {
		return a
	}
	sign := lower.Sign(j.source)
	if b.X != nil && !(sign*a.Objective <= sign*b.Objective) {
		a.X, a.Objective, a.Violation = b.X, b.Objective, b.Violation
	}
	if math.IsNaN(a.Bound) || sign*b.Bound > sign*a.Bound {
		a.Bound = b.Bound
	}
	j.conclude(a)
	return a
}

// shareProgress makes the reports of several searches show the best point and the best bound of all.
func (j *job) shareProgress() {
	report, sign := j.Progress, lower.Sign(j.source)
	if report == nil {
		return
	}
	var mutex sync.Mutex
	best, bound, nodes := math.Inf(1), math.Inf(-1), int64(0)
	j.Progress = func(p run.Progress) {
		mutex.Lock()
		defer mutex.Unlock()
		best, nodes = min(best, sign*p.Best), max(nodes, p.Nodes)
		bound = min(best, max(bound, sign*p.Bound))
		p.Best, p.Bound, p.Nodes, p.Gap = sign*best, sign*bound, nodes, conic.RelativeGap(best, bound)
		report(p)
	}
}

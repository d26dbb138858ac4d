package plan

import (
	"context"
	"math"
	"runtime"
	"slices"
	"sync"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/internal/poll"
	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/internal/rpt"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

// rptRival is RPT at work beside the factorable search. It starts once that search has done about
// the work of the rewriting, within the ranges found by then.
type rptRival struct {
	*job
	// won ends the factorable search.
	won func()
	// race is nil before the first turn, and after it if RPT cannot take the model.
	race            *rpt.Race
	tried, finished bool
	// idle is the work that the factorable search has done.
	idle float64
	// cutoff is the cost below which the ranges hold.
	cutoff float64
}

// searchBesideRPT runs the factorable search, and gives RPT turns in it: longer ones while its
// gap is the smaller. Whichever closes its gap first has the answer.
func (j *job) searchBesideRPT(ctx context.Context, g guidance) (*run.Result, error) {
	if g.restated.Model != nil {
		return j.search(ctx, g)
	}
	own, stop := context.WithCancel(ctx)
	defer stop()
	j.shareProgress()
	rival := &rptRival{job: j, won: stop}
	g.plugins = append(slices.Clip(g.plugins), func(_ context.Context, t nonlinear.Turn) nonlinear.Advice { return rival.turn(ctx, t) })
	result, err := j.search(poll.Renew(own), g)
	if err == nil && own.Err() == nil && (result.Status == conic.Feasible || result.Status == conic.NumericalError) {
		rival.turn(ctx, nonlinear.Turn{Point: result.X, Cutoff: math.Inf(1), Bound: lower.Sign(j.source) * result.Bound, Work: math.Inf(1)})
	}
	if rival.race == nil {
		return result, err
	}
	answer, fault := rival.race.Stop()
	if err != nil || fault != nil {
		return result, err
	}
	return rival.better(ctx, result, answer), nil
}

// rewritingWork is what the rewriting for RPT costs, for each coefficient of the model.
const rewritingWork = 3000

// patience is the work in which RPT must pass the bound at which the factorable search gave up.
const patience = 1e8

func (r *rptRival) turn(ctx context.Context, t nonlinear.Turn) nonlinear.Advice {
	advice := nonlinear.Advice{Bound: math.Inf(-1)}
	if r.idle += t.Work; !r.tried && r.idle >= rewritingWork*float64(size(r.found.Model).Nonzeros+len(r.logical.Vars)) {
		r.tried = true
		r.start(ctx, t)
	}
	if r.race == nil || r.finished {
		return advice
	}
	if n := len(r.logical.Vars); len(t.Point) >= n {
		t.Point = slices.Clone(t.Point[:n])
	} else {
		t.Point = nil // a result's point lacks the Booleans that the logic has added
	}
	if r.finished = math.IsInf(t.Work, 1); r.finished {
		// The search has given up, as it must where variables have no bounds. Products may need none.
		r.race.Turn(0, t.Point, t.Bound)
		r.race.Finish(patience, t.Bound)
	} else {
		r.race.Turn(t.Work, t.Point, t.Bound)
	}
	if best := r.race.Best(); r.race.Settled() {
		r.won()
	} else if best != nil && !slices.Equal(best, t.Point) {
		advice.Points = [][]float64{best}
	}
	return advice
}

func (r *rptRival) start(ctx context.Context, t nonlinear.Turn) {
	m := *r.logical
	m.Vars, r.cutoff = slices.Clone(m.Vars), t.Cutoff
	for i := range t.Lower {
		if v := &m.Vars[i]; t.Lower[i] <= t.Upper[i] {
			v.Lower, v.Upper = max(v.Lower, t.Lower[i]), min(v.Upper, t.Upper[i])
		}
	}
	p, o, err := r.rptProblem(ctx, &m, true)
	if err == nil {
		p.Source = r.logical
		task := r.rptTask(o)
		task.Solver.Tripwire = r.logicalWire(ctx).Below(r.cutoff)
		if r.Threads < runtime.GOMAXPROCS(0) {
			// The factorable search's other threads go on meanwhile.
			task.Solver.Threads = 1
		}
		r.race, err = p.Start(ctx, task)
	}
	if err != nil {
		r.logf("auto: %v", err)
	}
}

// better returns the factorable search's result, unless RPT has the better bound.
func (r *rptRival) better(ctx context.Context, result *run.Result, answer rpt.Answer) *run.Result {
	sign := lower.Sign(r.source)
	answer.Bound = min(answer.Bound, r.cutoff)
	isProved := result.Status == conic.Optimal || result.Status == conic.Infeasible || result.Status == conic.Unbounded
	if isProved || !r.race.Settled() && !(answer.Bound > sign*result.Bound) {
		return result
	}
	if !r.race.Settled() && ctx.Err() == nil {
		answer.Status = result.Status
	}
	if result.X != nil && sign*result.Objective < answer.Objective {
		answer.X = result.X
	}
	answer.Nodes += result.Nodes
	merged := r.rptResult(answer)
	if merged.Reason == "" && merged.Status == result.Status {
		merged.Reason = result.Reason
	}
	return merged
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

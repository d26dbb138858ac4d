// Package mip is the one worker of the tree search, and the interface of its handlers and heuristics.
//
// The worker owns what every kind of constraint shares: the presolved model, a domain in which each
// bound has its reason, a warm linear program with its cuts, the history of branching, and a count of
// work from which every budget is drawn. It knows rows and nothing else. Integers, cones, cases and
// nonlinear terms are each enforced by a Handler, and points are sought by Heuristics.
package mip

import (
	"context"
	"math"
	"sync"
	"sync/atomic"

	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/primal"
	"github.com/conic-gdp/gdp/solver/internal/search"
)

const (
	// openMemory is roughly how many bytes the open nodes may take.
	openMemory = 120 << 20
	// soloNodes are expanded before other threads are worth their copies of the relaxation.
	soloNodes = 30
	// With nonlinear terms nodes are smaller, and a dive strays further to keep its cuts.
	termSoloNodes, termPlunge = 200, 0.5
)

// Toolbox lists what a search works with.
type Toolbox struct {
	// Handlers enforce in this order, and tighten in the opposite one.
	Handlers []Enforcer
	// Heuristics are tried in this order.
	Heuristics []Heuristic
}

// Solve minimises a problem that has no Quadratic.
func (t Toolbox) Solve(ctx context.Context, p *conic.Problem, opt conic.Options) conic.Result {
	s := &Search{Toolbox: t, Given: FromConic(p), Options: opt, width: len(p.Vars)}
	result := s.Run(ctx)
	if s.unbounded.Load() && result.Status == conic.NumericalError && len(p.Choices) == 0 {
		return proveUnbounded(ctx, t, p, opt, result)
	}
	return result
}

// Search is what the workers of one search share.
type Search struct {
	Toolbox
	Given *Problem
	// Exact is the nonlinear problem that Given relaxes, if it has Terms. Points are then judged by
	// it, and hold only its decisions.
	Exact   *nonlinear.Problem
	Options conic.Options
	// Starts are first guesses for a nonlinear problem, with NaN where there is none.
	Starts [][]float64
	// Declared is Exact with the bounds that the model gives. Seeker, once the first worker has made
	// it, looks for its points, and outlasts restarts.
	Declared *nonlinear.Problem
	Seeker   *primal.Seeker
	// Ceiling, if not nil, confines the search to the points that cost less.
	Ceiling *float64
	// Narrowed, if set, is told each range of a given variable that the root proves for a best point below a cutoff.
	Narrowed func(j int32, to interval.Interval, cutoff float64)

	// width is the number of variables in a point.
	width int
	// within is the part of another search's model that this one searches for points alone, or nil.
	within *form
	// allowance, if positive, is the work after which the nodes are given up on.
	allowance float64
	// overrun, if set, is called once even the root has spent several times that.
	overrun func()
	// unbounded is set once a node's convex relaxation has proved unbounded.
	unbounded atomic.Bool

	mutex   sync.Mutex
	workers []*Worker
	// template is the root's worker as it left the root, for other threads to copy.
	template *Worker
	givenUp  givenUp
}

// Run searches until the gap is closed or a limit is met.
func (s *Search) Run(ctx context.Context) conic.Result {
	task := search.Task[state]{
		NewWorker: s.newWorker, Options: s.Options, Solo: soloNodes, MaxOpen: max(1000, openMemory/nodeBytes(s.Given)),
		Ceiling: math.Inf(1), HasCeiling: true,
	}
	if s.Ceiling != nil {
		task.Ceiling = *s.Ceiling
	}
	if s.Exact != nil {
		s.width, task.Plunge, task.Solo = s.Exact.Decisions, termPlunge, termSoloNodes
	} else {
		task.Cost = func(x []float64) float64 {
			return Cost(&conic.Problem{Vars: s.Given.Vars[:s.width], Offset: s.Given.Offset}, x)
		}
	}
	result, err := search.Run(ctx, task)
	if err != nil && result.Status == conic.Infeasible {
		result.Status = conic.NumericalError
	}
	for _, w := range s.workers {
		result.Iterations += w.pivots
	}
	if s.Options.Log != nil {
		writeAccounts(s.Options.Log, s.workers)
	}
	return result
}

// Nested reports whether this is the search of a neighbourhood, which spends less on everything.
func (s *Search) Nested() bool { return s.within != nil }

// NoteUnbounded records that the convex relaxation of a node is unbounded.
func (s *Search) NoteUnbounded() { s.unbounded.Store(true) }

func (s *Search) newWorker(thread int) search.Worker[state] {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	w := newWorker(s, thread)
	s.workers = append(s.workers, w)
	return w
}

// nodeBytes estimates an open node: its path, its basis and the cuts that only it keeps.
func nodeBytes(p *Problem) int {
	size := 400 + len(p.Vars) + 4*len(p.Rows) + 40*len(p.Cases)
	for _, cone := range p.Cones {
		if size += 40 * len(cone.Entries); cone.Kind == conic.PSD {
			size += 64 * len(p.Vars)
		}
	}
	if p.Terms != nil {
		size += 1000 + 100*len(p.Terms.Defs)
	}
	return size
}

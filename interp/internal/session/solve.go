package session

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/interp/internal/eval"
	"github.com/conic-gdp/gdp/interp/internal/report"
	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

// outcome is a finished solve or relaxation.
type outcome struct {
	model   *model.Model
	result  *run.Result
	options run.Options
	relaxed bool
	// history is the search's progress, thinned to a bounded length.
	history []run.Progress
	// nodes is the search's tree, up to mostNodes of them.
	nodes []run.Node

	command      string // what was typed to get it
	revision     int
	checkpoint   eval.Checkpoint
	solution     *eval.Solution
	duals        []run.Dual
	rates        map[string][]float64 // by the name of the constraint
	reducedCosts map[string]float64   // by the name of the variable
	// best is the outcome of the solve, if this is another of its solutions.
	best *outcome
}

const (
	mostNodes   = 500
	mostHistory = 2000
)

// values returns what expressions may read of an outcome, which may be nil.
func (o *outcome) values() *eval.Solution {
	if o == nil {
		return nil
	}
	if r := o.result; o.solution == nil {
		o.solution = &eval.Solution{
			Model: o.model, X: report.Point(r), Status: r.Status.String(),
			Objective: r.Objective, Bound: r.Bound, Gap: r.Gap, Nodes: float64(r.Nodes), Seconds: r.Elapsed.Seconds(),
			Count: len(o.solutions()), Dual: o.dual, ReducedCost: o.reducedCost,
		}
	}
	return o.solution
}

func (s *Session) setOutcome(o *outcome) {
	s.last = o
	if s.skippedSolve {
		s.ev.SetSolution(&eval.Solution{Missing: true})
		return
	}
	s.ev.SetSolution(o.values())
}

// stale reports whether the model has changed since its last solve.
func (s *Session) stale() bool {
	return s.last != nil && s.last.revision != s.revision
}

// compute solves or relaxes a model, and shows its progress if it takes long.
func (s *Session) compute(ctx context.Context, m *model.Model, o run.Options, relax, trace bool) (*outcome, error) {
	out := &outcome{model: m, options: o, relaxed: relax}
	var ticker *report.Ticker
	if show := s.statusLine(); show != nil && !o.Verbose {
		ticker = report.StartTicker(show)
		defer ticker.Stop()
	}
	if ticker != nil || trace {
		o.Progress = func(now run.Progress) {
			out.record(now)
			if ticker != nil {
				ticker.Update(now)
			}
		}
	}
	if trace {
		o.Trace = func(n run.Node) {
			if len(out.nodes) < mostNodes {
				out.nodes = append(out.nodes, n)
			}
		}
	}
	method := lib.Solve
	if relax {
		method = lib.Relax
	}
	var err error
	out.result, err = method(ctx, m, o)
	return out, err
}

// record adds to the history, and drops every other point once it is full.
func (o *outcome) record(now run.Progress) {
	if len(o.history) == mostHistory {
		for i := range mostHistory / 2 {
			o.history[i] = o.history[2*i]
		}
		o.history = o.history[:mostHistory/2]
	}
	o.history = append(o.history, now)
}

func (s *Session) solve(ctx context.Context, stmt *lang.Solve) error {
	settings, err := s.settingsFor(ctx, stmt.With)
	if err != nil {
		return err
	}
	o, err := s.solverOptions(stmt.Using, settings)
	if err != nil {
		return err
	}
	m, err := s.modelToSolve(stmt)
	if err != nil {
		return err
	}
	out, err := s.compute(ctx, s.startingFromLast(m), o, stmt.Relax, true)
	if err != nil {
		return err
	}
	s.keep(out, stmt.Text())
	s.logOutcome(out)
	s.warnAll(out.result.Warnings)
	if !isQuiet(settings) {
		s.page().Summary(m, out.result, stmt.Relax)
		s.afterSolve(out)
	}
	return nil
}

// logOutcome keeps an outcome for the replays of the statement in hand.
func (s *Session) logOutcome(out *outcome) {
	s.entry.solved = true
	if !s.entry.final && builds(s.entry.stmt) {
		s.entry.solves = append(s.entry.solves, out)
	}
}

// startingFromLast returns a model whose variables start at their values in the last solution, unless the user
// gave them a start. A model that has not changed is solved afresh, so that methods can be compared on it.
func (s *Session) startingFromLast(m *model.Model) *model.Model {
	if s.last == nil || s.last.relaxed || !s.stale() && !s.ev.Changed(s.last.checkpoint) {
		return m
	}
	started := *m
	started.Vars = slices.Clone(m.Vars)
	for i, x := range s.ev.LastPoint() {
		if v := &started.Vars[i]; !v.HasStart && !math.IsNaN(x) {
			v.Start, v.HasStart = min(max(x, v.Lower), v.Upper), true
		}
	}
	return &started
}

// keep makes an outcome the session's last.
func (s *Session) keep(out *outcome, command string) {
	out.command, out.revision, out.checkpoint = command, s.revision, s.ev.Checkpoint()
	s.solvedLog = len(s.log)
	s.setOutcome(out)
}

func (s *Session) modelToSolve(at lang.Node) (*model.Model, error) {
	m := s.Model()
	empty := len(m.Vars) == 0 && len(m.Constraints) == 0 && m.Objective.Pos == (model.Pos{})
	if err := s.checkWhole(empty); err != nil {
		return nil, err
	}
	if empty {
		return nil, lang.Errorf(at, "the model is empty").WithHint("start with a variable, as in `var x >= 0`")
	}
	if !s.failed {
		if err := s.checkOverrides(); err != nil {
			return nil, err
		}
	}
	return m, nil
}

// afterSolve shows what the user will want next.
func (s *Session) afterSolve(out *outcome) {
	const fewVariables = 12
	x := report.Point(out.result)
	atTop := s.entry != nil && out.command == s.entry.stmt.Where().Text()
	typed := atTop && (s.interactive() || s.config.Echo != nil)
	switch {
	case x != nil && !typed && !s.atPrompt && out.result.Status == conic.Interrupted:
		s.shortPage("`show solution all`").Solution(out.model, x)
	case !typed:
	case out.result.Status == conic.Infeasible:
		s.page().Note("  `show conflict` finds the constraints that clash")
	case x != nil && len(out.model.Vars) <= fewVariables:
		s.page().Solution(out.model, x)
	case x != nil:
		s.page().Note("  `show solution` lists the values")
	}
}

// replaySolve gives a replayed block the results that it had the first time.
func (s *Session) replaySolve(stmt lang.Stmt) {
	switch stmt.(type) {
	case *lang.Solve, *lang.Use:
		if s.entry.next < len(s.entry.solves) {
			s.ev.SetSolution(s.entry.solves[s.entry.next].values())
			s.entry.next++
		}
	}
}

// solved returns the last solve for a command that needs its point.
func (s *Session) solved(at lang.Node) (*outcome, error) {
	switch {
	case s.last == nil:
		return nil, lang.Errorf(at, "there is no solution yet").WithHint("run `solve` first")
	case report.Point(s.last.result) == nil:
		return nil, lang.Errorf(at, "the last solve gave no point: its status is %s", s.last.result.Status)
	}
	return s.last, nil
}

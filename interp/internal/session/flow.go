package session

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/conic-gdp/gdp/internal/series"
	"github.com/conic-gdp/gdp/interp/internal/eval"
	"github.com/conic-gdp/gdp/interp/internal/report"
	"github.com/conic-gdp/gdp/lang"
)

// These errors carry a `break` or a `continue` out to its loop.
var (
	errBreak    = errors.New("break")
	errContinue = errors.New("continue")
)

// errPaused reports that a loop was interrupted between two of its statements. What it has done is kept.
var errPaused = fmt.Errorf("interrupted%.0w", context.Canceled)

// walk is one run of a top-level statement. The evaluator gets whole each statement that only declares;
// the walk steers the blocks that hold more than that.
type walk struct {
	*Session
	loops, blocks int // around the statement in hand
	// faults are the independent errors so far. failures also counts those that need no message.
	faults   lang.Errors
	failures int
}

// perform runs a top-level statement.
func (s *Session) perform(ctx context.Context, stmt lang.Stmt) error {
	w := walk{Session: s}
	switch err := w.statements(ctx, []lang.Stmt{stmt}); {
	case len(w.faults) > 0 && (err == nil || errors.Is(err, errModelEnds)):
		return w.faults
	case err == nil && w.failures > 0:
		return eval.ErrDependent
	default:
		return err
	}
}

// statements runs a block. It notes the errors that have a place, and returns those that end the walk.
func (w *walk) statements(ctx context.Context, list []lang.Stmt) error {
	for _, stmt := range list {
		if err := w.interruption(ctx); err != nil {
			return err
		}
		err := w.statement(ctx, stmt)
		if errors.Is(err, eval.ErrDependent) && !w.replaying {
			err = cmp.Or(w.takeFailure(), err)
		}
		found := faultsOf(err)
		if err != nil && found == nil && !errors.Is(err, eval.ErrDependent) {
			return err
		}
		if err != nil {
			w.faults = append(w.faults, found...)
			w.failures++
		}
	}
	return nil
}

// interruption returns the error of a context that has ended. A loop that has been solving keeps its rounds so far.
func (w *walk) interruption(ctx context.Context) error {
	err := ctx.Err()
	if errors.Is(err, context.Canceled) && w.loops > 0 && w.entry.solved && w.failures == 0 && !w.replaying {
		w.entry.final = true
		return errPaused
	}
	return err
}

// pausing is for the error of a step that leaves nothing half done, so that an interruption in it is like one before it.
func (w *walk) pausing(ctx context.Context, err error) error {
	if errors.Is(err, context.Canceled) {
		return cmp.Or(w.interruption(ctx), err)
	}
	return err
}

func (w *walk) statement(ctx context.Context, stmt lang.Stmt) error {
	if w.assigns(stmt, w.loops > 0 || w.blocks > 0 && w.mayReplace()) {
		if err := w.makeFinal(stmt); err != nil {
			return err
		}
		return w.pausing(ctx, w.assign(ctx, stmt))
	}
	if !w.needsSteering(stmt) {
		return w.declare(ctx, stmt)
	}
	switch stmt := stmt.(type) {
	case *lang.For:
		return w.forLoop(ctx, stmt)
	case *lang.While:
		return w.whileLoop(ctx, stmt)
	case *lang.If:
		return w.branch(ctx, stmt)
	case *lang.When:
		return w.when(ctx, stmt)
	case *lang.Include:
		return w.include(ctx, stmt)
	case *lang.Break:
		return w.leaveRound(ctx, stmt, errBreak)
	case *lang.Continue:
		return w.leaveRound(ctx, stmt, errContinue)
	case *lang.Command:
		if stmt.Text() == stmt.Word && w.ev.Known(stmt.Word) {
			return w.bareName(ctx, stmt)
		}
	}
	if w.failures > 0 {
		return nil
	}
	return w.pausing(ctx, w.command(ctx, stmt))
}

// makeFinal notes that the top-level statement has done what cannot be done again.
func (w *walk) makeFinal(at lang.Stmt) error {
	if w.replaying {
		return lang.Errorf(at, "this was passed over when its block ran, and cannot be run now")
	}
	w.entry.final, w.entry.solves, w.entry.readings = true, nil, nil
	return nil
}

func (w *walk) declare(ctx context.Context, stmt lang.Stmt) error {
	if eval.DataName(stmt) == nil { // data catches up by itself, and only if it must
		if err := w.catchUp(ctx); err != nil {
			return w.pausing(ctx, err)
		}
	}
	goal, isObjective := stmt.(*lang.Objective)
	if !isObjective || w.loops == 0 {
		return w.ev.Run(ctx, stmt)
	}
	replaced, err := w.ev.SetObjective(ctx, goal)
	if replaced && err == nil {
		return w.makeFinal(stmt)
	}
	return err
}

func (w *walk) block(ctx context.Context, list []lang.Stmt) error {
	w.blocks++
	defer func() { w.blocks-- }()
	return w.statements(ctx, list)
}

// round runs the body of a loop once. It returns errBreak if that must be the last time.
func (w *walk) round(ctx context.Context, body []lang.Stmt) error {
	failures := w.failures
	w.loops++
	err := cmp.Or(w.block(ctx, body), w.interruption(ctx))
	w.loops--
	w.loop.Tick(w.loops == 0 && !w.replaying)
	switch {
	case err != nil && !errors.Is(err, errContinue):
		return err
	case w.failures > failures: // later rounds would say the same again
		return errBreak
	}
	return nil
}

// repeat runs a loop. The solves of the outermost one form a series, and it shows its progress if it takes long.
func (w *walk) repeat(ctx context.Context, loop func(context.Context) error) error {
	if w.loops == 0 {
		ctx = series.With(ctx, &series.Memory{})
	}
	if show := w.statusLine(); show != nil && w.loops == 0 && !w.replaying {
		w.loop = report.NewLoopMeter(show)
		defer func() {
			w.loop.Wipe()
			w.loop = nil
		}()
	}
	if err := loop(ctx); !errors.Is(err, errBreak) {
		return err
	}
	return nil
}

func (w *walk) forLoop(ctx context.Context, stmt *lang.For) error {
	return w.repeat(ctx, func(ctx context.Context) error {
		return w.ev.For(ctx, stmt, func() error { return w.round(ctx, stmt.Body) })
	})
}

func (w *walk) whileLoop(ctx context.Context, stmt *lang.While) error {
	if err := w.makeFinal(stmt); err != nil {
		return err
	}
	return w.repeat(ctx, func(ctx context.Context) error {
		for number := 1; ; number++ {
			holds, err := w.ev.Holds(ctx, stmt.Cond, true)
			if err != nil || !holds {
				return err
			}
			err = w.ev.Round(number, func() error { return w.round(ctx, stmt.Body) })
			if err != nil || w.failed || w.checking { // with no solves, it might never end
				return err
			}
		}
	})
}

func (w *walk) leaveRound(ctx context.Context, stmt lang.Stmt, how error) error {
	word := how.Error()
	switch {
	case w.ev.Known(word):
		return w.bareName(ctx, stmt)
	case w.loops == 0:
		return lang.Errorf(stmt, "`%s` must stand inside a loop", word)
	}
	return how
}

// bareName runs a command of one word as the name that it is. An included file, which the parser could not see,
// has declared it.
func (w *walk) bareName(ctx context.Context, stmt lang.Stmt) error {
	at := stmt.Where()
	return w.declare(ctx, &lang.ExprStmt{Span: at, X: &lang.Name{Span: at, Name: at.Text()}})
}

func (w *walk) branch(ctx context.Context, stmt *lang.If) error {
	solved := !eval.Declares(stmt) || w.survey(stmt).assigns
	holds, err := w.ev.Holds(ctx, stmt.Cond, solved)
	if faultsOf(err) != nil && !solved && w.loops > 0 && w.entry.solved { // as in `if x > 3 { x <= 3 }` after a solve
		holds, err = w.ev.Holds(ctx, stmt.Cond, true)
	}
	switch {
	case err != nil:
		return err
	case holds:
		return w.block(ctx, stmt.Then)
	}
	return w.block(ctx, stmt.Else)
}

// when runs a `when` that holds a command or an `include`. On a constant it is an `if`.
func (w *walk) when(ctx context.Context, stmt *lang.When) error {
	v, err := w.ev.Eval(ctx, stmt.Cond)
	holds, constant := v.Bool()
	switch {
	case err != nil:
		return err
	case !constant:
		return w.declare(ctx, stmt)
	case holds:
		return w.block(ctx, stmt.Then)
	}
	return w.block(ctx, stmt.Else)
}

func (w *walk) include(ctx context.Context, stmt *lang.Include) error {
	file, err := w.open(ctx, stmt)
	if err != nil {
		return err
	}
	defer w.leave()
	return w.statements(ctx, file.Stmts)
}

// isOpened reports whether a top-level `if` holds an assignment. It could not be run again, so its statements are logged
// one by one, and those before a loop follow the params that the loop changes.
func (s *Session) isOpened(stmt *lang.If) bool {
	return (&walk{Session: s}).survey(stmt).assigns
}

func (s *Session) openBranch(ctx context.Context, stmt *lang.If) error {
	holds, err := s.ev.Holds(ctx, stmt.Cond, true)
	switch {
	case err != nil:
		return err
	case holds:
		return s.statements(ctx, stmt.Then)
	}
	return s.statements(ctx, stmt.Else)
}

package plan

import (
	"cmp"
	"context"
	"io"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/internal/rewrite"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

// grace is how long a solve has to wind up once its context has ended. Every loop watches the
// context, but one pass over a huge model can take longer than a user should wait.
const grace = 600 * time.Millisecond

// ledger keeps what a running solve has shown, and stands between it and the caller's observers.
type ledger struct {
	mutex sync.Mutex
	// closed is set once the caller has its answer, and must hear no more.
	closed bool
	// point is the best that has passed the gate, and cost its objective as a cost.
	point    []float64
	cost     float64
	progress run.Progress
	// class and method are the first that were announced.
	class, method string
	log           io.Writer
}

// unlessClosed calls do with the ledger locked.
func (l *ledger) unlessClosed(do func()) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if !l.closed {
		do()
	}
}

func (l *ledger) Write(text []byte) (n int, err error) {
	n = len(text)
	l.unlessClosed(func() { n, err = l.log.Write(text) })
	return n, err
}

// record notes a point that has passed the gate.
func (j *job) record(point []float64) {
	l := j.ledger
	if l == nil {
		return
	}
	objective := j.source.Objective.Expr.Value(point)
	if j.change != nil {
		point, objective = rewrite.Old(j.change.Images, point), j.change.Objective(objective)
	}
	cost := lower.Sign(j.source) * objective
	l.unlessClosed(func() {
		if cost < l.cost {
			l.point, l.cost = slices.Clone(point), cost
		}
	})
}

// announce logs the model's class and the method that is about to run. A solve that is cut short reports them.
func (j *job) announce(method string) {
	class := class(j.found)
	j.logf("Model: %s; method: %s", class, method)
	if l := j.ledger; l != nil {
		l.unlessClosed(func() { l.class, l.method = cmp.Or(l.class, class), cmp.Or(l.method, method) })
	}
}

// name fills in the class and the method of a result that a limit has cut short, as far as they are known.
func (j *job) name(result *run.Result, l *ledger) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	result.Class = cmp.Or(result.Class, l.class, discreteness(j.source)+"program")
	result.Method = cmp.Or(result.Method, l.method, j.Using, "auto")
}

// watched returns a copy of the job, not yet begun, that reports through a ledger.
func (j *job) watched() *job {
	w := j.on(j.source)
	l := &ledger{cost: math.Inf(1), progress: run.Progress{Bound: math.NaN()}, log: j.Log}
	w.ledger = l
	w.Progress = func(p run.Progress) {
		l.unlessClosed(func() {
			l.progress = p
			if j.Progress != nil {
				j.Progress(p)
			}
		})
	}
	if j.Trace != nil {
		w.Trace = func(n run.Node) { l.unlessClosed(func() { j.Trace(n) }) }
	}
	if j.Log != nil {
		w.Log = l
	}
	return w
}

// work is what a job is begun for.
type work func(*job, context.Context) (*run.Result, error)

// promptly does some work on the job, but waits no longer than the grace once the context has
// ended. It then answers with the best point and the bound so far, and the work winds up alone.
func (j *job) promptly(ctx context.Context, work work) (*run.Result, error) {
	type outcome struct {
		result *run.Result
		err    error
		fault  any
	}
	w, done := j.watched(), make(chan outcome, 1)
	go func() {
		var out outcome
		defer func() {
			out.fault = recover()
			done <- out
		}()
		out.result, out.err = work(w, ctx)
		if out.err != nil {
			out.result, out.err = w.failed(out.err)
		}
	}()
	var late <-chan time.Time
	for ended := ctx.Done(); ; {
		select {
		case <-ended:
			ended, late = nil, time.After(grace)
		case <-late:
			return j.soFar(w.ledger, ctx.Err())
		case out := <-done:
			if out.fault != nil {
				panic(out.fault)
			}
			if out.err == nil && ctx.Err() != nil {
				j.name(out.result, w.ledger)
			}
			return out.result, out.err
		}
	}
}

// soFar closes a ledger and makes a result of it.
func (j *job) soFar(l *ledger, cause error) (*run.Result, error) {
	l.unlessClosed(func() { l.closed = true })
	result, err := j.failed(cause)
	if err != nil {
		return nil, err
	}
	j.name(result, l)
	result.Nodes, result.Bound = l.progress.Nodes, l.progress.Bound
	if l.point != nil {
		result.X, result.Objective, result.Violation = l.point, lower.Sign(j.source)*l.cost, j.source.Check(l.point).Amount
		result.Gap = conic.RelativeGap(result.Objective, result.Bound)
	}
	return result, nil
}

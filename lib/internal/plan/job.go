// Package plan takes a model the whole way: it finds the cones, chooses and applies a
// reformulation, runs the solver, maps the answer back and checks it against the model.
package plan

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"time"

	"github.com/conic-gdp/gdp/internal/poll"
	"github.com/conic-gdp/gdp/internal/race"
	"github.com/conic-gdp/gdp/internal/tripwire"
	"github.com/conic-gdp/gdp/lib/internal/detect"
	"github.com/conic-gdp/gdp/lib/internal/face"
	"github.com/conic-gdp/gdp/lib/internal/factorable"
	"github.com/conic-gdp/gdp/lib/internal/recover"
	"github.com/conic-gdp/gdp/lib/internal/reform"
	"github.com/conic-gdp/gdp/lib/internal/units"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

// job is one request on one model.
type job struct {
	run.Options
	// words are the methods asked for.
	words  []string
	began  time.Time
	source *model.Model
	// logical is the source without propositions, and found is that in conic form.
	logical *model.Model
	found   *detect.Result
	// forms holds the reformulations of found that have been made.
	forms map[reform.Options]*model.Model
	// cause is what keeps the model from being convex, or nil.
	cause *model.Error
	// blameless is set where nobody will read the cause.
	blameless bool
	// exact is logical in the form that the local solver takes, once that is needed.
	exact *factorable.Form
	// relaxedBy names the method that made the source, if that is a relaxation of another model.
	relaxedBy string
	// change, if the source is the user's model in other units, leads back to that.
	change *units.Change
	// absolute has the gate refuse a point that passes only because its numbers are large.
	absolute bool
	// seat and contest are set while the job is one rival of a race.
	seat    *race.Seat
	contest *contest
	// common, if set, counts the variables that the rivals' conic models share. Otherwise they have the same one.
	common int
	// structure is set if some rival works on disjunctions that were recovered from logical.
	structure *recover.Structure
	// ledger, if set, keeps the best point that has passed the gate.
	ledger *ledger
	// wire, if set, holds a feasible point of the source that no step may lose.
	wire *tripwire.Wire
}

// begin starts the clock of a job. The caller must call stop.
func begin(ctx context.Context, m *model.Model, o run.Options) (_ context.Context, j *job, stop func(), err error) {
	j, stop = &job{Options: o, source: m, began: time.Now(), forms: map[reform.Options]*model.Model{}}, func() {}
	if o.TimeLimit > 0 {
		ctx, stop = context.WithTimeout(ctx, o.TimeLimit)
	}
	if o.MemoryLimit > 0 {
		watched, stopWatch := withMemoryLimit(ctx, o.MemoryLimit)
		stopClock := stop
		ctx, stop = watched, func() { stopWatch(); stopClock() }
	}
	if j.Threads <= 0 {
		j.Threads = runtime.GOMAXPROCS(0)
	}
	if j.Gap <= 0 {
		j.Gap = conic.DefaultGap
	}
	if !j.Verbose {
		j.Log = nil
	}
	j.words, err = o.Words()
	if err == nil {
		err = malformed(m)
	}
	return poll.Renew(ctx), j, stop, err
}

// findCones puts the model in conic form. A quadratic objective is kept as it is if
// nativeQuadratic is set and the model is continuous.
func (j *job) findCones(ctx context.Context, nativeQuadratic bool) (err error) {
	j.logical, err = reform.Logic(j.source)
	if err != nil {
		return err
	}
	j.found, err = detect.Conic(ctx, j.logical, detect.Options{
		SOCPowers: j.SOCPowers, KeepQuadratic: nativeQuadratic && isContinuous(j.logical), Blameless: j.blameless,
	})
	return err
}

// form returns a reformulation of the conic model, and makes each only once.
func (j *job) form(ctx context.Context, o reform.Options) (*model.Model, error) {
	if j.forms[o] == nil {
		form, err := reform.Apply(ctx, face.Reduced(j.found.Model), o)
		if err != nil {
			return nil, err
		}
		j.forms[o] = form
	}
	return j.forms[o], nil
}

func isContinuous(m *model.Model) bool {
	return !slices.ContainsFunc(m.Vars, func(v model.Variable) bool { return v.Discrete() })
}

func (j *job) logf(format string, args ...any) {
	if j.Log != nil {
		fmt.Fprintf(j.Log, format+"\n", args...)
	}
}

// blank returns a result that knows nothing.
func (j *job) blank(status conic.Status) *run.Result {
	unknown := math.NaN()
	result := &run.Result{Status: status, Objective: unknown, Bound: unknown, Gap: unknown, Violation: unknown, Elapsed: time.Since(j.began)}
	if j.found != nil {
		result.Class, result.Warnings = class(j.found), j.found.Warnings
	}
	return result
}

// failed turns the end of the context into the status that it stands for. Other errors stay errors.
func (j *job) failed(err error) (*run.Result, error) {
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return j.blank(conic.TimeLimit), nil
	case errors.Is(err, context.Canceled):
		return j.blank(conic.Interrupted), nil
	}
	return nil, err
}

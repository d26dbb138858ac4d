package plan

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/series"
	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/internal/reform"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver"
	"github.com/conic-gdp/gdp/solver/conic"
)

// Solve finds and proves the optimum of m.
func Solve(ctx context.Context, m *model.Model, o run.Options) (*run.Result, error) {
	if o.Solver != "" {
		return solveExternally(ctx, m, o)
	}
	return respond(ctx, m, o, (*job).solveOnTripwire)
}

// respond runs a job to its result, which is a status too when a limit ends it.
func respond(ctx context.Context, m *model.Model, o run.Options, work work) (*run.Result, error) {
	ctx, j, stop, err := begin(ctx, m, o)
	defer stop()
	if err != nil {
		return nil, err
	}
	result, err := j.promptly(ctx, work)
	if err != nil {
		return nil, err
	}
	if result.Status == conic.Interrupted && errors.Is(context.Cause(ctx), errMemory) {
		result.Status = conic.MemoryLimit
	}
	return j.noWorseThanStart(result), nil
}

// solve takes the route that the options and the model's class call for.
func (j *job) solve(ctx context.Context) (*run.Result, error) {
	j.blameless = true
	nonconvex, err := j.analyse(ctx, true)
	if err != nil {
		return nil, err
	}
	r, asked, err := j.askedRoute()
	if err != nil {
		return nil, err
	}
	if nonconvex {
		return j.solveNonconvex(ctx)
	}
	switch structure, recovered := j.recovered(ctx, asked); {
	case recovered != nil && asked:
		return j.knowing(structure).in(recovered).follow(ctx, r, j.solverOptions())
	case recovered != nil:
		return j.solveRecovered(ctx, structure, recovered)
	case asked:
		return j.follow(ctx, r, j.solverOptions())
	case len(j.found.Model.Disjunctions) == 0:
		options := j.solverOptions()
		options.Series = series.From(ctx)
		return j.follow(ctx, j.ownRoute(reform.Hull), options)
	}
	return j.auto(ctx)
}

// follow solves the model on one route.
func (j *job) follow(ctx context.Context, r route, options conic.Options) (*run.Result, error) {
	form, err := j.form(ctx, r.Options)
	if err != nil {
		return nil, err
	}
	j.announce(r.method(j.found.Model))
	gate := &acceptance{job: j}
	options.Accept = gate.accept
	if j.Trace != nil {
		options.Trace = j.tracer(form)
	}
	var answer conic.Result
	if r.outer && len(j.found.Model.Disjunctions) > 0 {
		answer, _, err = outerApproximation(ctx, form, options)
	} else {
		p := lower.Problem(form)
		options.Tripwire, options.Start = j.conicWire(ctx, p), startOf(j.source)
		if j.seat != nil {
			j.seat.In = padded(len(p.Vars))
			j.seat.Out = func(x []float64) []float64 { return x[:cmp.Or(j.common, len(j.found.Model.Vars))] }
		}
		answer, err = solver.Solve(ctx, p, options)
	}
	if err != nil {
		return nil, err
	}
	answer, withdrawn := j.offTolerance(ctx, gate.repaired(ctx, answer))
	result := j.judge(answer)
	if withdrawn {
		result.Reason = noInterior
	}
	result.Method, result.Size = r.method(j.found.Model), size(form)
	j.blameThinMatrices(ctx, result)
	return result, nil
}

// Relax solves the continuous relaxation of m's reformulation.
func Relax(ctx context.Context, m *model.Model, o run.Options) (*run.Result, error) {
	o.WarmStart = false
	return respond(ctx, m, o, func(j *job, ctx context.Context) (*run.Result, error) {
		switch nonconvex, err := j.analyse(ctx, true); {
		case err != nil:
			return nil, err
		case nonconvex:
			return j.relaxNonconvex(ctx)
		}
		return j.relax(ctx)
	})
}

// relax solves the continuous relaxation of a job whose cones have been found.
func (j *job) relax(ctx context.Context) (*run.Result, error) {
	r, form, err := j.flatForm(ctx, false, false)
	if err != nil {
		return nil, err
	}
	answer, err := solver.Solve(ctx, lower.Relaxed(reform.Unchosen(form)), conic.Options{Threads: j.Threads, Log: j.Log})
	if err != nil {
		return nil, err
	}
	result := j.blank(answer.Status)
	result.Method, result.Size = r.method(j.found.Model), size(form)
	result.Bound = j.value(answer.Bound)
	if answer.X != nil && answer.Status != conic.Unbounded {
		result.X, result.Objective = j.sourcePoint(answer.X), j.value(answer.Objective)
		result.Gap = conic.RelativeGap(result.Objective, result.Bound)
		result.Violation = j.source.Check(result.X).Amount
	}
	return result, nil
}

// value turns a cost of the solver's into a value of the user's objective.
func (j *job) value(cost float64) float64 {
	value := lower.Sign(j.source) * cost
	if math.IsInf(cost, 1) {
		return value
	}
	return j.found.Value(value)
}

// Conic returns m with its cones found and its disjunctions whole.
func Conic(ctx context.Context, m *model.Model, o run.Options) (*model.Model, []*model.Error, error) {
	ctx, j, stop, err := begin(ctx, quoted(m), o)
	defer stop()
	if err == nil {
		err = j.findCones(ctx, false)
	}
	if err != nil {
		return nil, nil, err
	}
	return j.found.Model, j.formWarnings(), nil
}

// Reformulate returns the conic model that the options' method makes of m.
func Reformulate(ctx context.Context, m *model.Model, o run.Options) (*model.Model, []*model.Error, error) {
	ctx, j, stop, err := begin(ctx, quoted(m), o)
	defer stop()
	if err == nil && j.wantsEpsilon() {
		if err := j.findConvexParts(ctx); err != nil {
			return nil, nil, err
		}
		return j.epsilonHull(ctx, reform.Approximation(j.Perspective))
	}
	nonconvex := false
	if err == nil {
		nonconvex, err = j.analyse(ctx, false)
	}
	if err != nil {
		return nil, nil, err
	}
	if nonconvex {
		return j.reformulateNonconvex(ctx)
	}
	_, form, err := j.flatForm(ctx, true, true)
	return form, j.formWarnings(), err
}

// formWarnings tells where a conic form that leaves this package is not the model itself.
func (j *job) formWarnings() []*model.Error {
	if caveat := j.found.Caveat(); caveat != nil {
		return append(slices.Clip(j.found.Warnings), caveat)
	}
	return j.found.Warnings
}

package plan

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/internal/solfile"
	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/internal/reform"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

// solvesGlobally reports whether a program's verdict on a nonconvex model is known to be a global
// one. The protocol has the same code for a local optimum.
func solvesGlobally(program string) bool {
	name := strings.TrimSuffix(strings.ToLower(program), ".exe")
	return slices.Contains([]string{"baron", "couenne", "gdp", "lindoglobal", "scip", "scipampl"}, name)
}

// handover is a model in a form that another solver can take. Its first variables are the source's.
type handover struct {
	*model.Model
	// method names the reformulation, if there was one.
	method   string
	warnings []*model.Error
	// inexact is set if the form's optimum may differ from the source's.
	inexact bool
}

// solveExternally has the program that the options name solve the model, and checks its point.
// It returns only once that program has ended.
func solveExternally(ctx context.Context, m *model.Model, o run.Options) (*run.Result, error) {
	ctx, j, stop, err := begin(ctx, m, o)
	defer stop()
	if err != nil {
		return nil, err
	}
	program, err := findProgram(j.Solver, j.SolverOptions, j.Log)
	if err != nil {
		return nil, err
	}
	if err := j.findConvexParts(ctx); err != nil {
		return j.failed(err)
	}
	form, err := j.handover(ctx)
	if err != nil {
		return j.failed(err)
	}
	reply, err := program.solve(ctx, form.Model)
	if errors.Is(err, errNotWritten) && form.method == "" {
		// Some functions have no algebra, but have a conic form that does.
		form.Model = j.found.Model
		reply, err = program.solve(ctx, form.Model)
	}
	if err != nil {
		return j.failed(err)
	}
	answer, doubts := j.believed(ctx, form, reply)
	if answer.X != nil && j.found.Nonconvex == 0 {
		answer = j.mended(ctx, answer)
	}
	result := j.judge(answer)
	result.Method, result.Size = strings.TrimPrefix(form.method+" + "+j.Solver, " + "), size(form.Model)
	result.Warnings = slices.Concat(result.Warnings, form.warnings)
	if result.Reason == "" && result.Status != conic.Optimal {
		result.Reason = cmp.Or(doubts, j.Solver+" says: "+reply.Message)
	}
	return result, nil
}

// handover chooses the form: the algebra as it is, or the reformulation asked for. Otherwise it is
// the hull where auto would take that, and big-M elsewhere. An exponential cone in a hull makes badly
// behaved algebra, so there the hull has Furman's perspective.
func (j *job) handover(ctx context.Context) (form handover, err error) {
	r, asked, err := j.askedRoute()
	switch method := j.askedNonconvex(); {
	case err != nil:
		return form, err
	case method != nil:
		return form, fmt.Errorf("%s is a method of gdp's own solver, so it does not go with %s", method.word, j.Solver)
	case len(j.logical.Disjunctions) == 0:
		return handover{Model: j.logical}, nil
	case r.Method == reform.Whole || r.outer:
		return form, fmt.Errorf("%s is a method of gdp's own solver; %s needs a flat form such as bigm or hull", r.name(), j.Solver)
	case j.found.Nonconvex > 0 && asked && r.Method != reform.Hull:
		return form, fmt.Errorf("the model is not convex, so %s can get its hull but not %s", j.Solver, r.name())
	}
	needsEpsilon := j.wantsEpsilon() || j.found.Nonconvex > 0
	if !asked && !needsEpsilon {
		if j.choose(ctx).first != reform.Hull {
			form.Model, err = j.form(ctx, reform.Options{Method: reform.BigM})
			if err == nil {
				form.method = string(reform.BigM)
				return form, nil
			}
		}
	}
	plainHull := !asked || r.name() == string(reform.Hull)
	if needsEpsilon || plainHull && size(j.found.Model).Cones[model.ExpCone] > 0 {
		kind := cmp.Or(reform.Approximation(j.Perspective), reform.Furman)
		form.method, form.inexact = string(reform.Hull), kind == reform.Lee
		form.Model, form.warnings, err = j.epsilonHull(ctx, kind)
		if err == nil || needsEpsilon {
			return form, err
		}
	}
	r, flat, err := j.flatForm(ctx, false, true)
	return handover{Model: flat, method: r.name()}, err
}

// believed turns a reply into an answer with as much of its claim as can be taken on trust, and says what cannot.
func (j *job) believed(ctx context.Context, form handover, r reply) (answer conic.Result, doubts string) {
	answer = conic.Result{Status: conic.Feasible, X: r.point, Objective: math.Inf(1), Bound: math.Inf(-1)}
	switch {
	case form.inexact:
		doubts = "the perspective lee is not exact, so " + j.Solver + "'s verdict proves nothing"
	case j.found.Nonconvex > 0 && !solvesGlobally(j.Solver):
		doubts = "the model is not convex, and " + j.Solver + " is not known to be a global solver"
	}
	sign, trusted := lower.Sign(j.source), doubts == ""
	if r.point != nil {
		// The cost is taken before the gate rounds anything: a solver that ignores integers has proved only that.
		answer.Objective = sign * form.Objective.Expr.Value(r.point)
	}
	if trusted && !math.IsNaN(r.Bound) && (r.Code < solfile.Infeasible || r.Code >= solfile.Limit && r.Code < solfile.Failure) {
		answer.Bound = sign * r.Bound
	}
	switch verdict := r.Code - r.Code%100; {
	case r.Code == solfile.NoCode:
	case verdict == solfile.Solved && trusted && r.point != nil:
		answer.Status = conic.Optimal
		if math.IsNaN(r.Bound) {
			answer.Bound = answer.Objective
		} else {
			answer.Status = conic.Feasible // the gap decides
		}
	case verdict == solfile.Infeasible && trusted:
		return conic.Result{Status: conic.Infeasible, Bound: math.Inf(1)}, ""
	case verdict == solfile.Unbounded && trusted && r.point != nil:
		answer.Status = conic.Unbounded
	case verdict == solfile.Limit && errors.Is(ctx.Err(), context.Canceled):
		answer.Status = conic.Interrupted
	case verdict == solfile.Limit && ctx.Err() != nil:
		answer.Status = conic.TimeLimit
	}
	if answer.Status == conic.Feasible && r.point == nil {
		answer.Status = conic.NumericalError
	}
	return answer, doubts
}

// mended solves a convex model again with the answer's choices and integers fixed, if its point fails the
// gate. Other solvers measure their tolerances on the reformulation, where a big-M magnifies them.
func (j *job) mended(ctx context.Context, answer conic.Result) conic.Result {
	point, violation := j.gate(answer.X)
	if violation.Amount <= model.Tolerance || !(violation.Amount <= mendable || math.IsInf(violation.Amount, 1)) {
		return answer
	}
	whole := slices.Clone(answer.X[:len(j.logical.Vars)])
	for i := range whole {
		if j.logical.Vars[i].Discrete() {
			whole[i] = math.Round(whole[i])
		}
	}
	fixed, err := Solve(ctx, &inForce(j.logical, whole).Model, run.Options{Threads: j.Threads, Gap: j.Gap * (1 - gapShare)})
	if err == nil && fixed.X != nil && fixed.Status != conic.Unbounded {
		point = fixed.X
	} else {
		point = append(point, whole[len(point):]...)
	}
	answer.X = point
	return answer
}

// mendable is the largest violation that is put down to another solver's tolerances.
const mendable = 1e-2

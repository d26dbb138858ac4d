package plan

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/internal/detect"
	"github.com/conic-gdp/gdp/lib/internal/reform"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
)

// nonconvexMethod is a way to treat a model that is not convex. Its functions work on j.logical.
type nonconvexMethod struct {
	word string
	// solve answers `solve using word`.
	solve func(j *job, ctx context.Context) (*run.Result, error)
	// relaxation returns a convex model, in the sense of the source, whose optimum bounds the
	// source's. It may keep integers and disjunctions. It serves `relax`, `show` and `write`.
	relaxation func(j *job, ctx context.Context) (restated, error)
	// describe, if set, returns the model's class in the method's terms, such as "signomial", or
	// nothing if the method does not apply, and lines for `explain`.
	describe func(j *job, ctx context.Context) (class string, lines []string)
}

// nonconvexMethods lists the methods in the order in which `explain` describes them.
func nonconvexMethods() []nonconvexMethod {
	return []nonconvexMethod{
		{word: wordFactorable, solve: (*job).solveFactorable, relaxation: (*job).factorableRelaxation, describe: (*job).describeFactorable},
		{word: wordLocal, solve: (*job).solveLocal},
		{word: wordECP, solve: solveInSequence(wordECP), relaxation: signomialRelaxation(wordECP), describe: (*job).describeIfAsked},
		{word: wordSECP, solve: (*job).solveInLogarithms, relaxation: signomialRelaxation(wordSECP), describe: (*job).describeSignomial},
		{word: wordSequential, solve: solveInSequence(wordSequential), relaxation: signomialRelaxation(wordSequential), describe: (*job).describeIfAsked},
		{word: wordRPT, solve: (*job).solveRPT, relaxation: (*job).rptRelaxation, describe: (*job).describeRPT},
	}
}

const wordFactorable, wordLocal = "factorable", "local"

// restated is another model for the one in hand.
type restated struct {
	*model.Model
	// back maps a point to one of j.logical. Nil means that those are the first variables.
	back func(x []float64) []float64
	// forth maps the other way, where a search needs that.
	forth func(x []float64) []float64
	// warnings tell where a relaxation is not what was asked for.
	warnings []*model.Error
}

func (r restated) point(x []float64) []float64 {
	if r.back == nil || x == nil {
		return x
	}
	return r.back(x)
}

func (r restated) image(x []float64) []float64 {
	if r.forth == nil {
		return x
	}
	return r.forth(x)
}

// askedNonconvex returns the method for nonconvex models that the options name, or nil.
func (j *job) askedNonconvex() *nonconvexMethod {
	for _, method := range nonconvexMethods() {
		if slices.Contains(j.words, method.word) {
			return &method
		}
	}
	return nil
}

// analyse is findCones that takes any model. It reports whether the model goes the nonconvex way,
// as one does that is not convex or for which such a method is named. Then j.found holds the
// convex parts as cones and the others as written.
func (j *job) analyse(ctx context.Context, nativeQuadratic bool) (nonconvex bool, err error) {
	var blame *detect.NotConvexError
	switch err = j.findCones(ctx, nativeQuadratic); {
	case errors.As(err, &blame):
		j.cause = blame.Cause
	case err != nil || j.askedNonconvex() == nil:
		return false, err
	}
	j.found, err = detect.Conic(ctx, j.logical, detect.Options{SOCPowers: j.SOCPowers, Partial: true})
	return true, err
}

// solveNonconvex solves by the method named, or else by a race of those that apply.
func (j *job) solveNonconvex(ctx context.Context) (*run.Result, error) {
	result, err := j.runNonconvex(ctx)
	if err == nil {
		j.retractIfOnTolerance(ctx, result)
	}
	return result, err
}

func (j *job) runNonconvex(ctx context.Context) (*run.Result, error) {
	if method := j.askedNonconvex(); method != nil {
		return method.solve(j, ctx)
	}
	settled, starts := j.solveWithoutSearch(ctx)
	if settled != nil {
		return settled, nil
	}
	ranges := &rootRanges{cutoff: math.Inf(1)}
	written := rival{speaks: true, solve: func(j *job, ctx context.Context) (*run.Result, error) {
		return j.search(ctx, guidance{starts: starts, ranges: ranges})
	}}
	if program := j.worthLogarithms(ctx); program != nil {
		return j.raceSignomial(ctx, program, written, ranges)
	}
	return j.raceWithBinaries(ctx, written, j.rptRival(ranges, 0))
}

// convexified returns a job on the relaxation that the options name, the factorable one by default.
func (j *job) convexified(ctx context.Context) (*job, restated, error) {
	method := j.askedNonconvex()
	if method == nil {
		method = &nonconvexMethod{word: wordFactorable, relaxation: (*job).factorableRelaxation}
	}
	if method.relaxation == nil {
		return nil, restated{}, fmt.Errorf("%s finds points and has no relaxation; %s has one", method.word, wordFactorable)
	}
	relaxed, err := method.relaxation(j, ctx)
	if err != nil {
		return nil, relaxed, err
	}
	inner := j.on(relaxed.Model)
	inner.relaxedBy = method.word
	return inner, relaxed, nil
}

// on returns a job with the same options and clock on another model.
func (j *job) on(m *model.Model) *job {
	return &job{Options: j.Options, words: j.words, began: j.began, source: m, forms: map[reform.Options]*model.Model{}}
}

// relaxNonconvex solves the relaxation, with its integers and disjunctions relaxed too.
func (j *job) relaxNonconvex(ctx context.Context) (*run.Result, error) {
	inner, relaxed, err := j.convexified(ctx)
	if err == nil {
		err = inner.findCones(ctx, true)
	}
	if err != nil {
		return nil, err
	}
	result, err := inner.relax(ctx)
	if err != nil {
		return nil, err
	}
	result.Class = class(j.found)
	if len(inner.logical.Disjunctions) > 0 {
		result.Method += " + " + inner.relaxedBy
	} else {
		result.Method = inner.relaxedBy
	}
	result.Warnings = slices.Concat(result.Warnings, relaxed.warnings)
	if result.X != nil {
		result.X = relaxed.point(result.X)[:len(j.source.Vars)]
		result.Violation = j.source.Check(result.X).Amount
	}
	return result, nil
}

// reformulateNonconvex returns the relaxation in conic form. A model that is not convex has no
// equivalent there, so a relaxation must be asked for by name.
func (j *job) reformulateNonconvex(ctx context.Context) (*model.Model, []*model.Error, error) {
	if j.askedNonconvex() == nil {
		refusal := *j.cause
		refusal.Hint = cmp.Or(refusal.Hint, "only a relaxation of this model has a conic form: name one, such as factorable or rpt")
		return nil, nil, &refusal
	}
	inner, relaxed, err := j.convexified(ctx)
	if err == nil {
		err = inner.findCones(ctx, false)
	}
	if err != nil {
		return nil, nil, err
	}
	_, form, err := inner.flatForm(ctx, true, true)
	warnings := slices.Concat(inner.formWarnings(), relaxed.warnings)
	if j.cause != nil {
		warnings = append(slices.Clip(warnings), &model.Error{
			Pos: j.cause.Pos, Message: "the model is not convex, so this is a relaxation: its optimum is a bound on the model's",
		})
	}
	return form, warnings, err
}

// describeNonconvex returns the model's class, without its discreteness, and what the methods have to say of it.
func (j *job) describeNonconvex(ctx context.Context) (kind string, lines []string) {
	asked := j.askedNonconvex()
	for _, method := range nonconvexMethods() {
		if method.describe == nil || asked != nil && asked.word != method.word {
			continue
		}
		own, more := method.describe(j, ctx)
		lines = append(lines, more...)
		if kind == "" {
			kind = own
		}
	}
	return kind, lines
}

package plan

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/lib/internal/reform"
	"github.com/conic-gdp/gdp/lib/model"
)

// route is one way from the conic model to the solver.
type route struct {
	reform.Options
	// outer solves the reformulation by logic-based outer approximation.
	outer bool
}

const (
	wordOuter       = "loa"
	wordBasic       = "basic"
	wordCuts        = "cuts"
	wordPerspective = "perspective"
)

// askedRoute returns the route that the options name, if they name one.
func (j *job) askedRoute() (r route, asked bool, err error) {
	r.Options = reform.Options{
		Parts: j.Parts, SolveForBounds: true,
		BasicSteps: slices.Contains(j.words, wordBasic), Cuts: slices.Contains(j.words, wordCuts),
		Perspectives: slices.Contains(j.words, wordPerspective),
	}
	for _, word := range j.words {
		switch method := reform.Method(word); method {
		case reform.BigM, reform.MultipleM, reform.Hull, reform.Split, reform.Whole:
			r.Method = method
		case wordOuter:
			r.Method, r.outer = reform.Hull, true
		}
	}
	switch {
	case r.Cuts && r.Method == reform.Whole:
		return r, true, errors.New("cuts strengthen a flat reformulation such as bigm, so they do not go with branch")
	case r.Method == "" && r.Cuts:
		r.Method = reform.BigM
	case r.Method == "" && (r.BasicSteps || r.Perspectives):
		r.Method = reform.Hull
	}
	return r, r.Method != "", nil
}

// ownRoute is a method as auto takes it: a flat form gets every perspective that there is, and leaves
// whole the disjunctions that lack bounds.
func (j *job) ownRoute(method reform.Method) route {
	return route{Options: reform.Options{Method: method, WholeIfUnbounded: true, Perspectives: method != reform.Whole && reform.HasPerspectives(j.found.Model)}}
}

// name is the route in the words of `using`.
func (r route) name() string {
	words := []string{string(r.Method)}
	if r.outer {
		words[0] = wordOuter
	}
	if r.BasicSteps {
		words = append(words, wordBasic)
	}
	if r.Perspectives {
		words = append(words, wordPerspective)
	}
	if r.Cuts {
		words = append(words, wordCuts)
	}
	return strings.Join(words, " + ")
}

// method names what solves the conic model m on this route.
func (r route) method(m *model.Model) string {
	switch {
	case len(m.Disjunctions) > 0:
		return r.name()
	case isContinuous(m):
		return "convex"
	}
	return "branch and cut"
}

// flatForm reformulates for output or relaxation: as asked, and otherwise by the hull, or by
// big-M or not at all where the bounds for that are missing.
func (j *job) flatForm(ctx context.Context, annotate, mustBeFlat bool) (route, *model.Model, error) {
	r, asked, err := j.askedRoute()
	if err != nil {
		return r, nil, err
	}
	methods := []reform.Method{r.Method}
	if !asked {
		methods = []reform.Method{reform.Hull, reform.BigM}
		if !mustBeFlat {
			methods = append(methods, reform.Whole)
		}
	}
	r.Annotate = annotate
	var first error
	for _, r.Method = range methods {
		flat, err := reform.Apply(ctx, j.found.Model, r.Options)
		if err == nil && r.outer && len(j.found.Model.Disjunctions) > 0 {
			flat, err = j.lastMaster(ctx, flat)
		}
		if err == nil {
			return r, flat, nil
		}
		if first == nil {
			first = err
		}
	}
	return r, nil, first
}

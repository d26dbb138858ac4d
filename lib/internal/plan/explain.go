package plan

import (
	"context"
	"fmt"
	"strings"

	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
)

// Explain describes m's class and how it would be solved.
func Explain(ctx context.Context, m *model.Model, o run.Options) (string, error) {
	ctx, j, stop, err := begin(ctx, m, o)
	defer stop()
	nonconvex := false
	if err == nil {
		nonconvex, err = j.analyse(ctx, true)
	}
	if err != nil {
		return "", err
	}
	summary := j.summary()
	var text strings.Builder
	line := func(label, format string, args ...any) {
		fmt.Fprintf(&text, "%-7s%s\n", label, fmt.Sprintf(format, args...))
	}
	if nonconvex && j.askedNonconvex() == nil {
		if class, why, how := j.describeWithoutSearch(ctx); class != "" {
			line("class", "%s", class)
			line("why", "%s", why)
			line("plan", "%s; the global search if that leaves a gap", how)
			return text.String(), nil
		}
	}
	line("class", "%s", summary.Class)
	if fault := summary.Nonconvex; fault != nil {
		line("cause", "%s", fault.Error())
		if fault.Hint != "" {
			line("hint", "%s", fault.Hint)
		}
	}
	if nonconvex {
		kind, lines := j.describeNonconvex(ctx)
		if kind != "" {
			line("kind", "%s", kind)
		}
		for _, more := range append(lines, j.describeBinaries(ctx)...) {
			line("", "%s", more)
		}
		if method := j.askedNonconvex(); method != nil {
			line("plan", "%s, as asked", method.word)
		} else {
			line("plan", "the global optimum by the factorable search; the other methods named here take turns if it lasts")
		}
		return text.String(), nil
	}
	s := summary.Size
	line("size", "variables %d (discrete %d), rows %d, disjunctions %d", s.Variables, s.Discrete, s.Rows, s.Disjunctions)
	if cones := j.found.Cones(); cones != "" {
		line("cones", "%s", cones)
	}
	r, asked, err := j.askedRoute()
	if err != nil {
		return "", err
	}
	if structure, recovered := j.recovered(ctx, asked); recovered != nil {
		found := structure.Describe()
		line("found", "%s", found[0])
		line("", "%s", found[1])
		j = j.in(recovered)
		s = size(j.found.Model)
	}
	switch {
	case s.Disjunctions > 0 && asked:
		line("plan", "%s, as asked", r.name())
	case s.Disjunctions > 0:
		plan := j.choose(ctx)
		line("plan", "%s: %s", j.ownRoute(plan.first).name(), plan.why)
		if plan.second != "" {
			line("", "if the search lasts, %s gets turns beside it", plan.second)
		}
	case s.Discrete > 0:
		line("plan", "branch and cut on the integers, with the dual simplex method")
	default:
		line("plan", "presolve, then one convex solve")
	}
	return text.String(), nil
}

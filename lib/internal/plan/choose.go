package plan

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/internal/reform"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/solver"
	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	// A network has at least fewestSwitches switches, and they are at least switchShare of its disjunctions.
	fewestSwitches, switchShare = 7, 0.25
	// fewChoices is the base-2 logarithm of a number of combinations that branching gets through unaided.
	fewChoices = 24
	// mostShared is how many variables the disjunctions may share for a subproblem to stay tiny.
	mostShared = 150
	// hullGain is the relative rise in the root bound that pays for the size of the hull.
	hullGain = 1e-2
)

// structure is what auto reads from a conic model.
type structure struct {
	disjunctions int
	// switches counts the disjunctions with a case that only fixes variables, or with an
	// indicator that has a cost or stands in a row with continuous variables.
	switches int
	// choices is the base-2 logarithm of the number of combinations of cases.
	choices float64
	// shared and private count the variables that stand in several disjunctions, and in one.
	shared, private int
}

func structureOf(m *model.Model) structure {
	weighty := make([]bool, len(m.Vars))
	m.Objective.Expr.EachVar(func(v model.Var) { weighty[v] = true })
	for _, c := range m.Constraints {
		row, isRow := c.Prop.(model.Compare)
		if isRow && slices.ContainsFunc(row.Left.Linear, func(t model.Term) bool { return !m.Vars[t.Var].Discrete() }) {
			row.Left.EachVar(func(v model.Var) { weighty[v] = true })
		}
	}
	var s structure
	m.Walk(func(b *model.Block) {
		for _, d := range b.Disjunctions {
			s.disjunctions++
			s.choices += math.Log2(float64(len(d.Cases)))
			if slices.ContainsFunc(d.Cases, func(c *model.Case) bool { return weighty[c.Indicator.Var] || onlyFixes(c) }) {
				s.switches++
			}
		}
	})
	uses := make([]int, len(m.Vars))
	for _, d := range m.Disjunctions {
		for _, v := range reform.Variables(d) {
			switch uses[v]++; uses[v] {
			case 1:
				s.private++
			case 2:
				s.shared, s.private = s.shared+1, s.private-1
			}
		}
	}
	return s
}

func onlyFixes(c *model.Case) bool {
	return len(c.Constraints) > 0 && !slices.ContainsFunc(c.Constraints, func(constraint model.Constraint) bool {
		row, isRow := constraint.Prop.(model.Compare)
		return !isRow || row.Rel != model.Equal || len(row.Left.Linear) != 1
	})
}

// firstChoice returns the method with which auto starts, and why.
func (j *job) firstChoice(ctx context.Context) (reform.Method, string) {
	const tiny = "so each subproblem is small and needs no copies of variables"
	s := structureOf(j.found.Model)
	var why string
	method := reform.Hull
	switch {
	case s.switches >= fewestSwitches && float64(s.switches) >= switchShare*float64(s.disjunctions):
		why = fmt.Sprintf("%d of the %d disjunctions switch something on or off, and for those the hull is nearly exact", s.switches, s.disjunctions)
	case s.choices <= fewChoices:
		return reform.Whole, "the choices are few, " + tiny
	case s.shared > 0 && s.shared <= mostShared && s.private <= s.disjunctions:
		return reform.Whole, fmt.Sprintf("the %d disjunctions constrain the same %d variables, %s", s.disjunctions, s.shared, tiny)
	default:
		method, why = j.betterFlatMethod(ctx)
	}
	if _, err := j.form(ctx, j.ownRoute(method).Options); err != nil {
		return reform.Whole, "some variable has no bound, and only branch needs none"
	}
	return method, why
}

// betterFlatMethod compares the root bounds of the hull and of big-M.
func (j *job) betterFlatMethod(ctx context.Context) (reform.Method, string) {
	hull, bigM := j.rootBound(ctx, reform.Hull), j.rootBound(ctx, reform.BigM)
	if hull > bigM && conic.RelativeGap(hull, bigM) > hullGain {
		return reform.Hull, fmt.Sprintf("its root bound is %.6g, where that of bigm is %.6g", j.value(hull), j.value(bigM))
	}
	return reform.BigM, fmt.Sprintf("its root bound is %.6g, and the larger hull gives no better", j.value(bigM))
}

// rootBound is the least cost over a method's relaxation, or −Inf if that is not to be had.
func (j *job) rootBound(ctx context.Context, method reform.Method) float64 {
	form, err := j.form(ctx, j.ownRoute(method).Options)
	if err != nil {
		return math.Inf(-1)
	}
	relaxed, err := solver.Solve(ctx, lower.Relaxed(reform.Unchosen(form)), conic.Options{Threads: j.Threads})
	if err != nil {
		return math.Inf(-1)
	}
	return relaxed.Bound
}

// rivalOf returns the method of the other kind.
func rivalOf(method reform.Method) reform.Method {
	if method == reform.Whole {
		return reform.Hull
	}
	return reform.Whole
}

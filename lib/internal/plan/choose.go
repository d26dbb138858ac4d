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
	// With more variables than mostPlainVariables in no disjunction, or more integers than mostPlainIntegers, subproblems are not tiny.
	mostPlainVariables, mostPlainIntegers = 300, 40
	// A model with fewestPrecedences cases of the form x + d ≤ y is a schedule, if they are most of its cases.
	fewestPrecedences = 60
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
	// plainVariables counts those that stand in none, and plainIntegers the integers among them.
	plainVariables, plainIntegers int
	// precedences counts the cases that only keep one variable a distance ahead of another.
	precedences int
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
	isIndicator := make([]bool, len(m.Vars))
	m.Walk(func(b *model.Block) {
		for _, d := range b.Disjunctions {
			s.disjunctions++
			s.choices += math.Log2(float64(len(d.Cases)))
			if slices.ContainsFunc(d.Cases, func(c *model.Case) bool { return weighty[c.Indicator.Var] || onlyFixes(c) }) {
				s.switches++
			}
			for _, c := range d.Cases {
				if isIndicator[c.Indicator.Var] = true; isPrecedence(c) {
					s.precedences++
				}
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
	m.Walk(func(b *model.Block) {
		for _, d := range b.Disjunctions {
			for _, c := range d.Cases {
				for _, v := range c.Locals {
					uses[v]++
				}
			}
		}
	})
	for i, v := range m.Vars {
		if uses[i] == 0 && !isIndicator[i] && v.Lower < v.Upper {
			s.plainVariables++
			if v.Discrete() {
				s.plainIntegers++
			}
		}
	}
	return s
}

func isPrecedence(c *model.Case) bool {
	return len(c.Constraints) > 0 && !slices.ContainsFunc(c.Constraints, func(constraint model.Constraint) bool {
		row, isRow := constraint.Prop.(model.Compare)
		return !isRow || len(row.Left.Linear) != 2 || row.Left.Linear[0].Coef != -row.Left.Linear[1].Coef
	})
}

func onlyFixes(c *model.Case) bool {
	return len(c.Constraints) > 0 && !slices.ContainsFunc(c.Constraints, func(constraint model.Constraint) bool {
		row, isRow := constraint.Prop.(model.Compare)
		return !isRow || row.Rel != model.Equal || len(row.Left.Linear) != 1
	})
}

// choice is how auto solves a model with disjunctions.
type choice struct {
	// second gets turns beside first if the search lasts. It is empty where it could not do better.
	first, second reform.Method
	why           string
}

// choose decides from the whole model: its disjunctions, its plain rows and integers, and its root bounds.
func (j *job) choose(ctx context.Context) choice {
	const tiny = "so each subproblem is small and needs no copies of variables"
	s := structureOf(j.found.Model)
	c := choice{first: reform.Hull, second: reform.Whole}
	whole := func(why string, args ...any) choice {
		return choice{reform.Whole, reform.Hull, fmt.Sprintf(why, args...)}
	}
	switch {
	case s.precedences >= fewestPrecedences && s.precedences >= s.disjunctions && j.found.Cones() == "":
		c = whole("%d of the cases are precedences, for which longest paths say as much as a linear program", s.precedences)
		c.second = ""
		return c
	case s.switches >= fewestSwitches && float64(s.switches) >= switchShare*float64(s.disjunctions):
		c.why = fmt.Sprintf("%d of the %d disjunctions switch something on or off, and for those the hull is nearly exact", s.switches, s.disjunctions)
	case s.plainVariables > mostPlainVariables || s.plainIntegers > max(mostPlainIntegers, 2*s.disjunctions):
		c.why = fmt.Sprintf("%d variables, %d of them integers, stand in no disjunction and want the linear program and its cuts",
			s.plainVariables, s.plainIntegers)
		c.second = ""
	case s.choices <= fewChoices:
		return whole("the choices are few, " + tiny)
	case s.shared > 0 && s.shared <= mostShared && s.private <= s.disjunctions:
		return whole("the %d disjunctions constrain the same %d variables, "+tiny, s.disjunctions, s.shared)
	default:
		c.first, c.why = j.betterFlatMethod(ctx)
	}
	switch form, err := j.form(ctx, j.ownRoute(c.first).Options); {
	case err != nil, len(form.Disjunctions) == len(j.found.Model.Disjunctions):
		return choice{first: reform.Whole, why: "some variable has no bound, and only branch needs none"}
	case len(form.Disjunctions) > 0:
		c.why += fmt.Sprintf("; %d of the disjunctions stay whole", len(form.Disjunctions))
	}
	return c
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

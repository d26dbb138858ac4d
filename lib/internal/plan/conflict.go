package plan

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

// Conflict returns constraints and bounds of m that cannot hold together, none of which can be
// left out. That each disjunction chooses a case, and that integers are whole, is taken as given.
// A member stays if the model without it could not be solved, as when it was a bound that made
// the model convex.
func Conflict(ctx context.Context, m *model.Model, o run.Options) ([]run.Culprit, error) {
	ctx, j, stop, err := begin(ctx, m, o)
	defer stop()
	if err != nil {
		return nil, err
	}
	search := conflictSearch{ctx: ctx, source: m, options: run.Options{Threads: j.Threads}}
	all := suspects(m)
	whole, err := Solve(ctx, search.restricted(all), search.options)
	switch {
	case err != nil:
		return nil, err
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case whole.X != nil:
		return nil, errors.New("there is no conflict: the model has a feasible point")
	case whole.Status != conic.Infeasible:
		return nil, fmt.Errorf("no conflict was proved: the search for a point ends as %s", whole.Status)
	}
	needed := search.reduce(nil, all)
	culprits := make([]run.Culprit, len(needed))
	for i, s := range needed {
		culprits[i] = s.culprit(m)
	}
	return culprits, ctx.Err()
}

// suspect is something that a conflict may hold: a constraint, one bound of a variable, or
// the domain of the objective.
type suspect struct {
	constraint *model.Constraint
	// within says under which cases the constraint stands.
	within    string
	bounded   model.Var
	upper     bool
	objective bool
}

// suspects lists the bounds last, so that the search keeps them rather than constraints.
func suspects(m *model.Model) []suspect {
	var all []suspect
	var collect func(b *model.Block, within string)
	collect = func(b *model.Block, within string) {
		for i := range b.Constraints {
			all = append(all, suspect{constraint: &b.Constraints[i], within: within})
		}
		for _, d := range b.Disjunctions {
			for _, c := range d.Cases {
				collect(&c.Block, within+m.Printer().Prop(c.Indicator)+" => ")
			}
		}
		for _, c := range b.Conditionals {
			collect(&c.Then, within+m.Printer().Prop(model.And{c.Condition})+" => ")
			collect(&c.Else, within+m.Printer().Prop(model.Not{Of: c.Condition})+" => ")
		}
	}
	collect(&m.Block, "")
	for i := range m.Vars {
		lower, upper := naturalRange(&m.Vars[i])
		if m.Vars[i].Lower > lower {
			all = append(all, suspect{bounded: model.Var(i)})
		}
		if m.Vars[i].Upper < upper {
			all = append(all, suspect{bounded: model.Var(i), upper: true})
		}
	}
	if !m.Objective.Expr.IsAffine() {
		all = append(all, suspect{objective: true})
	}
	return all
}

// naturalRange is a variable's range with no bound imposed. One that can serve as a truth value stays 0 or 1.
func naturalRange(v *model.Variable) (lower, upper float64) {
	if v.Kind == model.Boolean || v.Discrete() && v.Lower >= 0 && v.Upper <= 1 {
		return 0, 1
	}
	return math.Inf(-1), math.Inf(1)
}

func (s suspect) culprit(m *model.Model) run.Culprit {
	switch {
	case s.constraint != nil:
		return run.Culprit{Name: s.constraint.Name, Text: s.within + m.Printer().Prop(s.constraint.Prop), Pos: s.constraint.Pos}
	case s.objective:
		return run.Culprit{Name: m.Objective.Name, Text: "the domain of " + m.Text(m.Objective.Expr), Pos: m.Objective.Pos}
	}
	v := &m.Vars[s.bounded]
	bound := s.bounded.Expr().AtLeast(model.Constant(v.Lower))
	if s.upper {
		bound = s.bounded.Expr().AtMost(model.Constant(v.Upper))
	}
	return run.Culprit{Name: v.Name, Text: m.Printer().Prop(bound), Pos: v.Pos}
}

type conflictSearch struct {
	ctx     context.Context
	source  *model.Model
	options run.Options
}

// reduce returns an irreducible part of the candidates that conflicts together with those
// kept, given that all of them do. It halves the list, as in Junker's QuickXplain, so that a
// small conflict in a large model takes few solves.
func (c *conflictSearch) reduce(kept, candidates []suspect) []suspect {
	if len(candidates) == 0 || c.infeasible(kept) {
		return nil
	}
	return c.reduceNeeded(kept, candidates)
}

// reduceNeeded is reduce where those kept are known not to conflict by themselves.
func (c *conflictSearch) reduceNeeded(kept, candidates []suspect) []suspect {
	if len(candidates) == 1 || c.ctx.Err() != nil {
		return candidates
	}
	first, second := candidates[:len(candidates)/2], candidates[len(candidates)/2:]
	first = c.reduce(slices.Concat(kept, second), first)
	if len(first) == 0 {
		return c.reduceNeeded(kept, second)
	}
	return slices.Concat(first, c.reduce(slices.Concat(kept, first), second))
}

func (c *conflictSearch) infeasible(members []suspect) bool {
	result, err := Solve(c.ctx, c.restricted(members), c.options)
	return err == nil && result.Status == conic.Infeasible
}

// restricted returns the model with no constraints and bounds but these.
func (c *conflictSearch) restricted(members []suspect) *model.Model {
	m := &model.Model{Vars: slices.Clone(c.source.Vars)}
	for i := range m.Vars {
		m.Vars[i].Lower, m.Vars[i].Upper = naturalRange(&m.Vars[i])
	}
	kept := map[*model.Constraint]bool{}
	for _, s := range members {
		switch {
		case s.constraint != nil:
			kept[s.constraint] = true
		case s.objective:
			m.Objective = c.source.Objective
		case s.upper:
			m.Vars[s.bounded].Upper = c.source.Vars[s.bounded].Upper
		default:
			m.Vars[s.bounded].Lower = c.source.Vars[s.bounded].Lower
		}
	}
	m.Block = cloned(c.source.Block, func(c *model.Constraint) (model.Constraint, bool) { return *c, kept[c] })
	m.Walk(func(b *model.Block) {
		for _, d := range b.Disjunctions {
			d.Using = "" // its own method may need the bounds that are gone
		}
	})
	return m
}

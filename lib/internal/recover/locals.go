package recover

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/lib/model"
)

// cluster is a set of costless continuous variables that stand with others only in guarded constraints,
// as do the helpers with which a function is written as cones. If zeros for them make those constraints
// idle in all cases but one, they are local to that case.
type cluster struct {
	vars    []model.Var
	guarded []*guarded
	// own holds the positions of the constraints on these variables alone.
	own []int
	// home is the case, once it is known.
	home int
}

// partition is a union-find structure on variables.
type partition []model.Var

func (p partition) root(v model.Var) model.Var {
	for p[v] != v {
		p[v] = p[p[v]]
		v = p[v]
	}
	return v
}

func (p partition) join(vars []model.Var) {
	for _, v := range vars {
		p[p.root(v)] = p.root(vars[0])
	}
}

func variablesOf(prop model.Prop) (vars []model.Var) {
	note := func(v model.Var) { vars = append(vars, v) }
	switch p := prop.(type) {
	case model.Compare:
		p.Left.EachVar(note)
		p.Right.EachVar(note)
	case model.Member:
		for _, e := range p.Entries {
			e.EachVar(note)
		}
	}
	return vars
}

// findLocals gives each choice the clusters that are local to its cases.
func (s *Structure) findLocals() {
	m := s.source
	if len(m.Disjunctions) > 0 {
		return
	}
	guardedBy := make([]*choice, len(m.Constraints))
	for _, c := range s.choices {
		for _, g := range c.guarded {
			guardedBy[g.at] = c
		}
	}
	for _, k := range s.clusters(guardedBy) {
		c := guardedBy[k.guarded[0].at]
		if s.localise(c, k) {
			c.locals = append(c.locals, k)
		}
	}
}

// clusters returns those that stand in some guarded constraint.
func (s *Structure) clusters(guardedBy []*choice) (found []*cluster) {
	m := s.source
	sets, mayRest := s.restingSets(guardedBy)
	resting := func(g *guarded) []model.Var {
		return slices.DeleteFunc(slices.Clone(g.subjects), func(v model.Var) bool { return !mayRest[v] })
	}
	var all []*guarded
	for _, c := range s.choices {
		all = append(all, c.guarded...)
	}
	for _, g := range all {
		sets.join(resting(g))
	}
	byRoot := map[model.Var]*cluster{}
	for _, g := range all {
		vars := resting(g)
		if len(vars) == 0 {
			continue
		}
		root := sets.root(vars[0])
		if byRoot[root] == nil {
			byRoot[root] = &cluster{}
			found = append(found, byRoot[root])
		}
		byRoot[root].guarded = append(byRoot[root].guarded, g)
	}
	for v := range model.Var(len(m.Vars)) {
		if k := byRoot[sets.root(v)]; k != nil {
			k.vars = append(k.vars, v)
		}
	}
	for at, c := range m.Constraints {
		if vars := variablesOf(c.Prop); guardedBy[at] == nil && len(vars) > 0 && byRoot[sets.root(vars[0])] != nil {
			k := byRoot[sets.root(vars[0])]
			k.own = append(k.own, at)
		}
	}
	return found
}

// restingSets joins the variables that share a constraint outside the choices, and marks those of the sets
// that can be zero together at no cost and concern one choice only.
func (s *Structure) restingSets(guardedBy []*choice) (sets partition, mayRest []bool) {
	m := s.source
	var busy []model.Var
	for _, goal := range append([]model.Expr{m.Objective.Expr}, m.Objective.Then...) {
		goal.EachVar(func(v model.Var) { busy = append(busy, v) })
	}
	for i, v := range m.Vars {
		sets = append(sets, model.Var(i))
		if v.Discrete() || v.Lower > 0 || v.Upper < 0 {
			busy = append(busy, model.Var(i))
		}
	}
	zeros := make([]float64, len(m.Vars))
	for at, c := range m.Constraints {
		if guardedBy[at] != nil {
			continue
		}
		vars := variablesOf(c.Prop)
		sets.join(vars)
		if model.Shortfall(c.Prop, zeros) != 0 {
			busy = append(busy, vars...)
		}
	}
	owner := map[model.Var]*choice{}
	for _, c := range s.choices {
		for _, g := range c.guarded {
			for _, v := range g.subjects {
				if other := owner[sets.root(v)]; other != nil && other != c {
					busy = append(busy, v)
				}
				owner[sets.root(v)] = c
			}
		}
	}
	sets.join(busy)
	for v := range model.Var(len(m.Vars)) {
		mayRest = append(mayRest, sets.root(v) != sets.root(busy[0]))
	}
	return sets, mayRest
}

// localise confines a cluster's constraints to their home, and reports whether there is one.
func (s *Structure) localise(c *choice, k *cluster) bool {
	before := make([]interval.Interval, len(k.vars))
	for i, v := range k.vars {
		before[i], s.box.Vars[v] = s.box.Vars[v], interval.Point(0)
	}
	s.box.Forget()
	homes, hasM := 0, false
	for at, ones := range c.cases {
		if slices.ContainsFunc(k.guarded, func(g *guarded) bool { return !g.isIdle(g.under(ones), s.box) }) {
			k.home = at
			homes++
		} else {
			hasM = hasM || slices.ContainsFunc(k.guarded, func(g *guarded) bool { return !g.vanishes(g.under(ones), s.box) })
		}
	}
	isLocal := homes == 1 && hasM
	for i, v := range k.vars {
		s.box.Vars[v] = before[i]
		if isLocal {
			s.box.Vars[v] = interval.Of(s.source.Vars[v].Lower, s.source.Vars[v].Upper)
		}
	}
	s.box.Forget()
	if !isLocal {
		return false
	}
	for _, g := range k.guarded {
		clear(g.forms)
		g.forms[k.home] = g.under(c.cases[k.home])
	}
	return true
}

// moveInto puts a cluster's variables in its case, with their bounds and their own constraints.
func (k *cluster) moveInto(home *model.Case, source, out *model.Model) {
	for _, v := range k.vars {
		declared := source.Vars[v]
		if !math.IsInf(declared.Lower, 0) {
			home.Require("", v.Expr().NoLessThan(declared.Lower))
		}
		if !math.IsInf(declared.Upper, 0) {
			home.Require("", v.Expr().NoMoreThan(declared.Upper))
		}
		out.Vars[v].Lower, out.Vars[v].Upper = math.Inf(-1), math.Inf(1)
	}
	for _, at := range k.own {
		c := source.Constraints[at]
		home.Constraints = append(home.Constraints, model.Constraint{Prop: c.Prop, Pos: c.Pos})
	}
	home.Locals = append(home.Locals, k.vars...)
}

// Rest sets to zero the local variables of the cases that x does not choose. That makes a point of
// the recovered model one of the source, and leaves a feasible point of the source feasible.
func (s *Structure) Rest(x []float64) {
	for _, c := range slices.Concat(s.hulls, s.choices) {
		for _, k := range c.locals {
			differs := func(y model.Var) bool { return (x[y] > 0.5) != slices.Contains(c.cases[k.home], y) }
			if !slices.ContainsFunc(c.binaries, differs) {
				continue
			}
			for _, v := range k.vars {
				x[v] = 0
			}
		}
	}
}

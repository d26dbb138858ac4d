package recover

import (
	"fmt"
	"slices"

	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/lib/internal/reform"
	"github.com/conic-gdp/gdp/lib/model"
)

// split is a row that makes a variable the sum of copies, one for each case of a group.
type split struct {
	at    int
	total model.Term
	// copies is in the order of the group's members.
	copies []model.Term
}

// folder turns hulls that are written out back into disjunctions.
type folder struct {
	*Structure
	out *model.Model
	// switches holds, for each variable, the binary without which it is zero, or −1.
	switches []model.Var
	// uses lists the constraints of each variable.
	uses          [][]int
	costly, taken []bool
	replaced      []bool
	zeros         []float64
}

// foldHulls replaces the source by one in which the hulls are disjunctions. The copies become locals of their cases.
func (s *Structure) foldHulls() {
	m := s.source
	if len(m.Disjunctions) > 0 {
		return
	}
	var f *folder
	for at, c := range m.Constraints {
		members := s.sumToOne(c)
		if members == nil {
			continue
		}
		if f == nil {
			f = s.newFolder()
		}
		f.fold(at, members)
	}
	if s.Hulls == 0 {
		return
	}
	for at, c := range m.Constraints {
		if !f.replaced[at] {
			f.out.Constraints = append(f.out.Constraints, c)
		}
	}
	s.source, s.box = f.out, statedBounds(f.out)
}

func (s *Structure) newFolder() *folder {
	m, n := s.source, len(s.source.Vars)
	f := &folder{
		Structure: s, out: &model.Model{Vars: slices.Clone(m.Vars), Objective: m.Objective},
		switches: slices.Repeat([]model.Var{-1}, n), uses: make([][]int, n), costly: make([]bool, n), taken: make([]bool, n),
		replaced: make([]bool, len(m.Constraints)), zeros: make([]float64, n),
	}
	for _, goal := range append([]model.Expr{m.Objective.Expr}, m.Objective.Then...) {
		goal.EachVar(func(v model.Var) { f.costly[v] = true })
	}
	whileOff := map[[2]model.Var]interval.Interval{}
	for at, c := range m.Constraints {
		vars := variablesOf(c.Prop)
		for _, v := range vars {
			f.uses[v] = append(f.uses[v], at)
		}
		if row, isRow := c.Prop.(model.Compare); isRow && len(vars) == 2 {
			f.noteSwitch(row, whileOff)
		}
	}
	return f
}

// noteSwitch takes in a row a·v + b·y ≤ 0, which gives v a sign while the binary y is 0.
func (f *folder) noteSwitch(row model.Compare, whileOff map[[2]model.Var]interval.Interval) {
	e := excess(row)
	for i := 0; i < 2 && len(e.Linear) == 2 && e.Const == 0; i++ {
		t, y := e.Linear[i], e.Linear[1-i].Var
		if f.source.Vars[t.Var].Discrete() || !isBinary(f.source, f.box, y) {
			continue
		}
		r, seen := whileOff[[2]model.Var{t.Var, y}]
		if !seen {
			r = f.box.Vars[t.Var]
		}
		r = r.Meet(interval.AtMost(0).Over(t.Coef))
		if row.Rel == model.Equal {
			r = r.Meet(interval.Point(0))
		}
		whileOff[[2]model.Var{t.Var, y}] = r
		if r.Lo == 0 && r.Hi == 0 {
			f.switches[t.Var] = y
		}
	}
}

// splits returns those of a group.
func (f *folder) splits(members []model.Var) (found []split) {
	seen := map[int]bool{}
	for _, link := range f.uses[members[0]] {
		vars := variablesOf(f.source.Constraints[link].Prop)
		for _, v := range vars {
			if len(vars) != 2 || f.switches[v] != members[0] {
				continue
			}
			for _, at := range f.uses[v] {
				if s, ok := f.splitAt(at, members); ok && !seen[at] {
					seen[at], found = true, append(found, s)
				}
			}
		}
	}
	return found
}

func (f *folder) splitAt(at int, members []model.Var) (s split, ok bool) {
	row, isRow := f.source.Constraints[at].Prop.(model.Compare)
	if !isRow || row.Rel != model.Equal {
		return s, false
	}
	e := excess(row)
	if !e.IsAffine() || e.Const != 0 || len(e.Linear) != len(members)+1 {
		return s, false
	}
	s = split{at: at, copies: make([]model.Term, len(members))}
	for _, t := range e.Linear {
		if k := slices.Index(members, f.switches[t.Var]); k >= 0 {
			s.copies[k] = t
		} else {
			s.total = t
		}
	}
	missing := func(t model.Term) bool { return t.Coef == 0 }
	return s, !missing(s.total) && !slices.ContainsFunc(s.copies, missing) && !f.source.Vars[s.total.Var].Discrete()
}

// fold makes a disjunction of the group whose row is at a position, if the copies of each case keep to themselves.
func (f *folder) fold(sum int, members []model.Var) {
	splits := f.splits(members)
	if len(splits) == 0 || slices.ContainsFunc(members, func(y model.Var) bool { return f.taken[y] }) {
		return
	}
	clusters := make([]*cluster, len(members))
	for k, y := range members {
		clusters[k] = f.closure(k, y, splits)
		if clusters[k] == nil {
			return
		}
	}
	f.Hulls++
	c := &choice{kind: groupKind, binaries: members, locals: clusters}
	d := &model.Disjunction{Name: fmt.Sprintf("hull_%d", f.Hulls), Pos: f.source.Constraints[sum].Pos}
	for k, y := range members {
		one := &model.Case{Name: c.caseName(k), Indicator: model.Literal{Var: y}, Pos: d.Pos}
		clusters[k].moveInto(one, f.source, f.out)
		f.inOwnVariables(one, k, splits)
		for _, at := range clusters[k].own {
			f.replaced[at] = true
			if _, isCone := f.source.Constraints[at].Prop.(model.Member); isCone {
				f.Cones++
			} else {
				f.Rows++
			}
		}
		f.taken[y], c.cases, d.Cases = true, append(c.cases, members[k:k+1]), append(d.Cases, one)
	}
	for _, s := range splits {
		f.replaced[s.at] = true
	}
	f.declareBounds(f.out, members)
	f.replaced[sum], f.hulls, f.out.Disjunctions = true, append(f.hulls, c), append(f.out.Disjunctions, d)
}

// closure returns the copies of case k with all that they are tied to other than by their splits. It is nil unless that is
// only the binary y and costless continuous variables, in rows and cones that hold when all are zero.
func (f *folder) closure(k int, y model.Var, splits []split) *cluster {
	found := &cluster{home: k}
	isSplit, seen, reached := map[int]bool{}, map[int]bool{}, map[model.Var]bool{y: true}
	for _, s := range splits {
		if reached[s.copies[k].Var] {
			return nil
		}
		isSplit[s.at], reached[s.copies[k].Var], found.vars = true, true, append(found.vars, s.copies[k].Var)
	}
	for i := 0; i < len(found.vars); i++ {
		v := found.vars[i]
		if declared := f.source.Vars[v]; f.costly[v] || declared.Discrete() || declared.Lower > 0 || declared.Upper < 0 {
			return nil
		}
		for _, at := range f.uses[v] {
			if seen[at] || i < len(splits) && at == splits[i].at {
				continue
			}
			prop := f.source.Constraints[at].Prop
			if isSplit[at] || !isConic(prop) || model.Shortfall(prop, f.zeros) != 0 {
				return nil
			}
			seen[at], found.own = true, append(found.own, at)
			for _, other := range variablesOf(prop) {
				if !reached[other] {
					reached[other], found.vars = true, append(found.vars, other)
				}
			}
		}
	}
	return found
}

func isConic(prop model.Prop) bool {
	if row, isRow := prop.(model.Compare); isRow {
		return row.Left.IsAffine() && row.Right.IsAffine()
	}
	cone, isCone := prop.(model.Member)
	return isCone && reform.IsConic(cone)
}

// inOwnVariables puts 1 for the indicator and the totals for the copies, drops the rows that the bounds then imply,
// and adds the rows that give the copies their values.
func (f *folder) inOwnVariables(c *model.Case, k int, splits []split) {
	values := map[model.Var]model.Expr{c.Indicator.Var: model.Constant(1)}
	for _, s := range splits {
		values[s.copies[k].Var] = s.total.Var.Expr().Scale(-s.total.Coef / s.copies[k].Coef)
	}
	placed := func(e model.Expr) model.Expr {
		var sum model.Sum
		sum.AddConstant(e.Const)
		for _, t := range e.Linear {
			if value, known := values[t.Var]; known {
				sum.Add(t.Coef, value)
			} else {
				sum.AddTerm(t.Coef, t.Var)
			}
		}
		return sum.Expr()
	}
	written := c.Constraints
	c.Constraints = nil
	for _, constraint := range written {
		switch p := constraint.Prop.(type) {
		case model.Compare:
			e := placed(p.Left.Minus(p.Right))
			constraint.Prop = comparison(e, p.Rel)
			if len(e.Linear) == 1 && !slices.Contains(c.Locals, e.Linear[0].Var) && isStated(constraint, f.box) {
				continue
			}
		case model.Member:
			p.Entries = slices.Clone(p.Entries)
			for i, e := range p.Entries {
				p.Entries[i] = placed(e)
			}
			constraint.Prop = p
		}
		c.Constraints = append(c.Constraints, constraint)
	}
	for _, s := range splits {
		c.Require("", s.copies[k].Var.Expr().Equals(values[s.copies[k].Var]))
	}
}

package reform

import (
	"fmt"
	"slices"

	"github.com/conic-gdp/gdp/lib/model"
)

// mostMergedCases limits the size of a disjunction made by a basic step.
const mostMergedCases = 36

// basicSteps tightens the hull in the manner of Balas (1985) and Ruiz and Grossmann (2012).
// Each disjunction is merged with the free one that shares most variables with it, into one
// with a case for each pair of cases. Then each global constraint on the variables of a single
// disjunction is repeated in its cases.
func (f *flattener) basicSteps() {
	all := f.Disjunctions
	uses, users := indexVars(all)
	taken := make([]bool, len(all))
	f.Disjunctions = nil
	for i, d := range all {
		if taken[i] {
			continue
		}
		taken[i] = true
		shared, partner := map[int]int{}, -1
		for _, v := range uses[i] {
			for _, j := range users[v] {
				if !taken[j] && mergeable(d, all[j]) {
					shared[j]++
					if partner < 0 || shared[j] > shared[partner] {
						partner = j
					}
				}
			}
		}
		if partner >= 0 {
			taken[partner], d = true, f.merged(d, all[partner])
		}
		f.Disjunctions = append(f.Disjunctions, d)
	}
	f.repeatGlobals()
}

// indexVars lists the variables of each disjunction and the disjunctions of each variable.
func indexVars(all []*model.Disjunction) (uses []varSet, users map[model.Var][]int) {
	uses, users = make([]varSet, len(all)), map[model.Var][]int{}
	for i, d := range all {
		uses[i] = usedBy(d.Cases...)
		for _, v := range uses[i] {
			users[v] = append(users[v], i)
		}
	}
	return uses, users
}

func mergeable(a, b *model.Disjunction) bool {
	nests := func(c *model.Case) bool { return len(c.Disjunctions) > 0 }
	return a.Using == b.Using && len(a.Cases)*len(b.Cases) <= mostMergedCases &&
		!slices.ContainsFunc(a.Cases, nests) && !slices.ContainsFunc(b.Cases, nests)
}

func (f *flattener) merged(a, b *model.Disjunction) *model.Disjunction {
	both := &model.Disjunction{Name: fmt.Sprintf("pair[%d]", len(f.Disjunctions)+1), Using: a.Using, Pos: a.Pos}
	for i, first := range a.Cases {
		for j, second := range b.Cases {
			c := &model.Case{Name: fmt.Sprintf("cases[%d,%d]", i+1, j+1), Pos: first.Pos}
			c.Indicator.Var = f.addVar(model.Bool(both.Name + "." + c.Name))
			f.inherit(c, a, first, both.Name)
			f.inherit(c, b, second, both.Name)
			both.Cases = append(both.Cases, c)
		}
	}
	return both
}

// inherit gives a merged case the statements of one of its parents, with locals of its own,
// and rows that set the indicators of the parent's disjunction.
func (f *flattener) inherit(c *model.Case, d *model.Disjunction, parent *model.Case, prefix string) {
	own := map[model.Var]model.Var{}
	for _, local := range parent.Locals {
		own[local] = f.addVar(model.Free(f.Vars[local].Name + "." + prefix + "." + c.Name))
		c.Locals = append(c.Locals, own[local])
	}
	for _, constraint := range parent.Constraints {
		constraint.Prop = mapped(constraint.Prop, func(e model.Expr) model.Expr {
			return renamed(e, func(v model.Var) model.Var {
				if fresh, ok := own[v]; ok {
					return fresh
				}
				return v
			})
		})
		c.Constraints = append(c.Constraints, constraint)
	}
	for _, other := range d.Cases {
		flag := other.Indicator
		if other == parent {
			flag = flag.Not()
		}
		c.Constraints = append(c.Constraints, model.Constraint{Prop: row(flag.Expr(), model.Equal), Pos: parent.Pos})
	}
}

func (f *flattener) repeatGlobals() {
	uses, users := indexVars(f.Disjunctions)
	for i, global := range f.Constraints {
		var vars []model.Var
		eachVar(f.Constraints[i:i+1], func(v model.Var) { vars = append(vars, v) })
		if len(vars) < 2 {
			continue
		}
		for _, j := range users[vars[0]] {
			if !slices.ContainsFunc(vars, func(v model.Var) bool { return !uses[j].has(v) }) {
				for _, c := range f.Disjunctions[j].Cases {
					c.Constraints = append(slices.Clip(c.Constraints), global)
				}
			}
		}
	}
}

package reform

import (
	"slices"

	"github.com/conic-gdp/gdp/lib/model"
)

// sides returns the affine expressions of a conic constraint: a cone's entries, or a
// comparison's left side less its right.
func sides(p model.Prop) []model.Expr {
	if row, ok := p.(model.Compare); ok {
		return []model.Expr{excess(row)}
	}
	return p.(model.Member).Entries
}

func excess(row model.Compare) model.Expr { return row.Left.Minus(row.Right) }

// row returns the comparison of e with zero, in the form of a conic model.
func row(e model.Expr, rel model.Relation) model.Compare {
	return model.Compare{Left: model.Expr{Linear: e.Linear}, Rel: rel, Right: model.Constant(0 - e.Const)}
}

// mapped applies a change to each affine expression of a conic constraint.
func mapped(p model.Prop, change func(model.Expr) model.Expr) model.Prop {
	if compare, ok := p.(model.Compare); ok {
		return row(change(excess(compare)), compare.Rel)
	}
	member := p.(model.Member)
	member.Entries = slices.Clone(member.Entries)
	for i, e := range member.Entries {
		member.Entries[i] = change(e)
	}
	return member
}

// renamed returns e with each variable replaced by another.
func renamed(e model.Expr, name func(model.Var) model.Var) model.Expr {
	var sum model.Sum
	sum.AddConstant(e.Const)
	for _, t := range e.Linear {
		sum.AddTerm(t.Coef, name(t.Var))
	}
	return sum.Expr()
}

func eachVar(constraints []model.Constraint, visit func(model.Var)) {
	for i := range constraints {
		if compare, ok := constraints[i].Prop.(model.Compare); ok {
			compare.Left.EachVar(visit)
			continue
		}
		for _, e := range sides(constraints[i].Prop) {
			e.EachVar(visit)
		}
	}
}

// varSet is a sorted list of distinct variables.
type varSet []model.Var

func newVarSet(vars []model.Var) varSet {
	vars = slices.Clone(vars)
	slices.Sort(vars)
	return slices.Compact(vars)
}

func (s varSet) has(v model.Var) bool {
	_, found := slices.BinarySearch(s, v)
	return found
}

// Variables returns the variables of a conic disjunction, in order and without the local ones.
func Variables(d *model.Disjunction) []model.Var { return usedBy(d.Cases...) }

// usedBy returns the variables that stand in the cases, at any depth, other than local ones.
func usedBy(cases ...*model.Case) varSet {
	var used []model.Var
	for _, c := range cases {
		locals := newVarSet(c.Locals)
		eachVar(c.Constraints, func(v model.Var) {
			if !locals.has(v) {
				used = append(used, v)
			}
		})
		for _, d := range c.Disjunctions {
			used = append(used, usedBy(d.Cases...)...)
		}
	}
	return newVarSet(used)
}

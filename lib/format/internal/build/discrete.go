package build

import (
	"cmp"
	"slices"

	"github.com/conic-gdp/gdp/lib/format/internal/scan"
	"github.com/conic-gdp/gdp/lib/model"
)

// IsBinary reports whether v can be the condition of an indicator constraint.
func IsBinary(v *model.Variable) bool { return v.Discrete() && v.Lower >= 0 && v.Upper <= 1 }

// Indicate requires c while the literal is true.
func Indicate(m *model.Model, when model.Literal, c model.Constraint) {
	then := model.Block{Constraints: []model.Constraint{c}}
	m.Conditionals = append(m.Conditionals, &model.Conditional{Condition: when, Then: then, Pos: c.Pos})
}

// CheckIndicators stops the reader at an indicator whose variable turned out not to be binary.
func CheckIndicators(m *model.Model) {
	for _, c := range m.Conditionals {
		if when, ok := c.Condition.(model.Literal); ok && !IsBinary(&m.Vars[when.Var]) {
			panic(&model.Error{Pos: c.Pos, Message: "the indicator " + scan.Quote(m.Vars[when.Var].Name) + " is not a binary variable"})
		}
	}
}

// Semicontinuous lets v be zero as well as between its bounds.
func Semicontinuous(m *model.Model, v model.Var) {
	variable := &m.Vars[v]
	if variable.Lower <= 0 && variable.Upper >= 0 {
		return
	}
	either := model.Or{Between(0, v.Expr(), 0), Between(variable.Lower, v.Expr(), variable.Upper)}
	m.Constraints = append(m.Constraints, model.Constraint{Prop: either, Pos: variable.Pos})
	variable.Lower, variable.Upper = min(variable.Lower, 0), max(variable.Upper, 0)
}

// SOS is a special ordered set: with its members sorted by weight, all are zero but
// for Width neighbours.
type SOS struct {
	// Members are the variables, with their weights as coefficients.
	Members []model.Term
	Width   int
	Pos     model.Pos
}

// AddSets states each set with a Boolean for every run of neighbours, of which one is chosen.
func AddSets(m *model.Model, sets []SOS) {
	for k, set := range sets {
		runs := len(set.Members) - set.Width + 1
		if runs <= 1 {
			continue
		}
		slices.SortStableFunc(set.Members, func(a, b model.Term) int { return cmp.Compare(a.Coef, b.Coef) })
		chosen := make([]model.Prop, runs)
		for i := range chosen {
			run := model.Bool(Indexed(Indexed("sos", k+1)+".run", i+1))
			run.Helper, run.Pos = true, set.Pos
			chosen[i] = model.Literal{Var: m.AddVar(run)}
		}
		one := model.Count{Of: chosen, K: 1, Rel: model.Equal}
		m.Constraints = append(m.Constraints, model.Constraint{Prop: one, Pos: set.Pos})
		for i, member := range set.Members {
			either := model.Or{Between(0, member.Var.Expr(), 0)}
			either = append(either, chosen[max(0, i-set.Width+1):min(i+1, runs)]...)
			m.Constraints = append(m.Constraints, model.Constraint{Prop: either, Pos: set.Pos})
		}
	}
	if len(sets) > 0 {
		Distinguish(m.Vars)
	}
}

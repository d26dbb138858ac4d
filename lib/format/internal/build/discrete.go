package build

import (
	"cmp"
	"math"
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

// OrderedSet returns the special ordered set of a width, 1 or 2, whose entries go in the order of their weights.
func OrderedSet(width int, entries []model.Expr, weights []float64) model.Prop {
	order := make([]int, len(entries))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(weights[a], weights[b]) })
	p := model.Pattern{Kind: [...]model.PatternKind{1: model.SOS1, 2: model.SOS2}[width]}
	for _, i := range order {
		p.Entries = append(p.Entries, entries[i])
	}
	return p
}

// SOS is a special ordered set that is being read.
type SOS struct {
	Name    string
	Members []model.Expr
	Weights []float64
	Width   int
	Pos     model.Pos
}

// Add adds a member.
func (s *SOS) Add(v model.Var, weight float64) {
	s.Members, s.Weights = append(s.Members, v.Expr()), append(s.Weights, weight)
}

// AddSets makes each set a constraint.
func AddSets(m *model.Model, sets []SOS) {
	for _, set := range sets {
		if len(set.Members) > 0 {
			m.Constraints = append(m.Constraints, model.Constraint{Name: set.Name, Prop: OrderedSet(set.Width, set.Members, set.Weights), Pos: set.Pos})
		}
	}
}

// Complementary returns that f is complementary to a variable within its bounds.
func Complementary(m *model.Model, f model.Expr, j model.Var) model.Prop {
	v := &m.Vars[j]
	if math.IsInf(v.Lower, 0) && math.IsInf(v.Upper, 0) {
		return f.Is(0)
	}
	return model.Pattern{Kind: model.Complements, Entries: []model.Expr{j.Expr(), f}, Lower: v.Lower, Upper: v.Upper}
}

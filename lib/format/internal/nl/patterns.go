package nl

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/format/internal/emit"
	"github.com/conic-gdp/gdp/lib/model"
)

// addComplements gives each complementarity a last row, which is its second variable alone.
func (w *writer) addComplements() {
	w.complemented = map[int]model.Var{}
	for _, p := range w.patternsOf(model.Complements) {
		v := &w.flat.Vars[p.Vars[0]]
		w.complemented[len(w.flat.Rows)] = p.Vars[0]
		w.flat.Rows = append(w.flat.Rows, emit.Row{Origin: p.Origin, Expr: p.Vars[1].Expr(), Upper: math.Inf(1)})
		if !math.IsInf(v.Lower, 0) && !math.IsInf(v.Upper, 0) {
			w.twoSided++
		} else if v.Lower != 0 && !math.IsInf(v.Lower, 0) {
			w.shifted++
		}
	}
}

func (w *writer) patternsOf(kinds ...model.PatternKind) []emit.Pattern {
	return slices.DeleteFunc(slices.Clone(w.flat.Patterns), func(p emit.Pattern) bool { return !slices.Contains(kinds, p.Kind) })
}

// complement writes the bounds of a complementary row: which bounds its variable has, and that variable from 1.
func (w *writer) complement(j model.Var) {
	finite := 0
	for bit, bound := range []float64{w.flat.Vars[j].Lower, w.flat.Vars[j].Upper} {
		if !math.IsInf(bound, 0) {
			finite |= 1 << bit
		}
	}
	w.Printf("%c %d %d\n", complementary, finite, w.place[j]+1)
}

// orderedSets writes the suffixes sosno, which is negative for a set of type 2, and ref.
func (w *writer) orderedSets() {
	var numbers, weights []model.Term
	for k, p := range w.patternsOf(model.SOS1, model.SOS2) {
		number := float64(k + 1)
		if p.Kind == model.SOS2 {
			number = -number
		}
		for i, j := range p.Vars {
			numbers = append(numbers, model.Term{Coef: number, Var: model.Var(w.place[j])})
			weights = append(weights, model.Term{Coef: float64(i + 1), Var: model.Var(w.place[j])})
		}
	}
	if len(numbers) > 0 {
		w.Printf("S0 %d sosno\n", len(numbers))
		w.terms(numbers)
		w.Printf("S%d %d ref\n", realValued, len(weights))
		w.terms(weights)
	}
}

func (w *writer) logicalConstraints() {
	for k, p := range w.patternsOf(model.AllDifferent) {
		w.Printf("L%d\no%d\n%d\n", k, opAllDifferent, len(p.Vars))
		for _, j := range p.Vars {
			w.expr(j.Expr())
		}
	}
}

// condition writes the proposition of an `if`, and nothing for nil.
func (w *writer) condition(prop model.Prop) {
	chain := func(op int, operands []model.Prop, empty float64) {
		if len(operands) == 0 {
			w.number(empty)
		}
		for i, q := range operands {
			if i+1 < len(operands) {
				w.operator(op)
			}
			w.condition(q)
		}
	}
	comparisons := [...]int{model.AtMost: opAtMost, model.AtLeast: opAtLeast, model.Equal: opEqual}
	switch p := prop.(type) {
	case model.Compare:
		w.operator(comparisons[p.Rel])
		w.expr(p.Left)
		w.expr(p.Right)
	case model.Literal:
		w.condition(p.Var.Expr().Is(emit.Trigger(p)))
	case model.Not:
		w.operator(opNot)
		w.condition(p.Of)
	case model.And:
		chain(opAnd, p, 1)
	case model.Or:
		chain(opOr, p, 0)
	case model.Count:
		w.Printf("o%d\no%d\n%d\n", comparisons[p.Rel], opCount, len(p.Of))
		for _, q := range p.Of {
			w.condition(q)
		}
		w.number(float64(p.K))
	}
}

package eval

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/conic-gdp/gdp/lib/model"
)

const (
	shownMembers = 12 // of a set or a list in a message
	shownDigits  = 8
	shownLetters = 100 // of an expression in a message
)

// Text returns a value as it stands in a message: in the language's syntax, and short.
func (e *Evaluator) Text(v Value) string { return clip(e.Format(v, shownMembers)) }

// Format returns a value in the language's syntax, with at most so many members of each list.
func (e *Evaluator) Format(v Value, most int) string {
	p := e.model.Printer()
	p.Digits = shownDigits
	list := func(open string, n int, item func(int) string, end string) string {
		words := make([]string, min(n, most))
		for i := range words {
			words[i] = item(i)
		}
		if n > most {
			words = append(words, fmt.Sprintf("... %d more", n-most))
		}
		return open + strings.Join(words, ", ") + end
	}
	switch v.kind {
	case number, term, formula:
		return p.Expr(v.expr())
	case complexPair:
		return e.complexText(v, most)
	case boolean:
		return strconv.FormatBool(v.num != 0)
	case proposition:
		return p.Prop(v.prop())
	case text:
		return strconv.Quote(v.text())
	case tuple:
		return list("(", len(v.items()), func(i int) string { return e.Format(v.items()[i], most) }, ")")
	case set:
		if s := v.set(); s.step == 1 && s.n > 2 {
			return p.Number(s.first) + ".." + p.Number(s.at(s.n-1).num)
		}
		return list("{", v.set().n, func(i int) string { return e.Format(v.set().at(i), most) }, "}")
	case array, mapping:
		a := v.array()
		if first := a.axes[0]; first.first == 1 && first.step == 1 {
			return list("[", first.n, func(i int) string { return e.Format(a.row(i), most) }, "]")
		}
		return list("{", a.Len(), func(i int) string { return e.Format(keyValue(a.key(nil, i)), most) + ": " + e.Format(a.At(i), most) }, "}")
	case cone:
		return coneText(v.ref.([]factor))
	case function:
		return v.ref.(*closure).Text()
	case disjunction:
		return e.disjunctionText(v.ref.(*scope))
	case label:
		return e.Format(v.ref.(*labelled).value, most)
	}
	return e.describe(v)
}

// disjunctionText names the chosen cases after a solve, and all of them before.
func (e *Evaluator) disjunctionText(d *scope) string {
	var all, chosen []string
	var point []float64
	if e.hasPoint() && !e.solution.Missing {
		point = e.values(nil)
	}
	solved := point != nil
	for _, en := range d.names.entries {
		for _, indicator := range flatten(nil, en.value) {
			name := indicator.ref.(*scope).path[len(d.path)+1:]
			all = append(all, name)
			solved = solved && (point[indicator.id] == 0 || point[indicator.id] == 1)
			if solved && point[indicator.id] == 1 {
				chosen = append(chosen, name)
			}
		}
	}
	switch {
	case !solved:
		return strings.Join(all, " or ")
	case len(chosen) == 0:
		return "none"
	}
	return strings.Join(chosen, " and ")
}

// describe says what kind of thing a value is.
func (e *Evaluator) describe(v Value) string {
	switch v.kind {
	case number:
		if math.IsInf(v.num, 0) {
			return "infinite"
		}
		return "a number"
	case boolean:
		return e.Text(v)
	case term:
		if v.num == 1 {
			return [...]string{model.Continuous: "a continuous variable", model.Integer: "an integer variable", model.Boolean: "a Boolean"}[e.model.Vars[v.id].Kind]
		}
	case text:
		return "the string " + e.Text(v)
	case tuple:
		return "a tuple of " + strconv.Itoa(len(v.items()))
	case array:
		switch a := v.array(); len(a.axes) {
		case 1:
			return "a vector of " + a.shape()
		case 2:
			return "a " + a.shape() + " matrix"
		default:
			return "a " + a.shape() + " array"
		}
	case dataTable:
		return "a table of " + plural(v.rowCount(), "row", "rows") + " with the columns " + clip(strings.Join(v.columns(), ", "))
	case label:
		if v.ref.(*labelled).objective {
			return "the objective"
		}
	}
	return kindNames[v.kind]
}

var kindNames = [...]string{
	broken: "undefined", term: "an expression with variables", formula: "an expression with variables",
	proposition: "a proposition", set: "a set", mapping: "a map", cone: "a cone", function: "a function",
	complexPair: "complex", complement: "a sum with the inverse of a matrix of variables", inverse: "the inverse of a matrix of variables",
	gap: "null", disjunction: "a disjunction", label: "a constraint",
}

func clip(text string) string {
	if runes := []rune(text); len(runes) > shownLetters {
		return string(runes[:shownLetters-3]) + "..."
	}
	return text
}

func joinWords(words []string) string { return strings.Join(words, ", ") }

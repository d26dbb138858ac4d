package eval

import (
	"slices"
	"strconv"
	"strings"

	"github.com/conic-gdp/gdp/internal/spell"
	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

// Adopt makes m the model of an evaluator that has none, as if the statement by had
// declared it. A variable or constraint called "x[1,a]" becomes an element of x.
func (e *Evaluator) Adopt(by lang.Stmt, m *model.Model) {
	e.model = clipped(*m)
	e.objectives++
	for i, v := range m.Vars {
		adopt(&e.top.names, by, v.Name, variableValue(model.Var(i)))
	}
	for _, c := range m.Constraints {
		adopt(&e.top.labels, by, c.Name, Value{kind: label, ref: &labelled{name: c.Name, value: Value{kind: proposition, num: 1, ref: c.Prop}}})
	}
	if goal := m.Objective; !goal.Expr.IsConstant() {
		v := Value{kind: formula, num: 1, ref: &goal.Expr}
		adopt(&e.top.labels, by, goal.Name, Value{kind: label, ref: &labelled{name: goal.Name, value: v, objective: true}})
	}
}

func adopt(t *table, by lang.Stmt, full string, v Value) {
	name, indices, indexed := strings.Cut(strings.TrimSuffix(full, "]"), "[")
	if name == "" || strings.ContainsAny(indices, "[]") {
		return
	}
	en := t.find(name)
	if en == nil {
		first := entry{name: &lang.Name{Span: by.Where(), Name: name}, value: v, by: by}
		if indexed {
			first.value = arrayValue(&Array{axes: []*Set{{}}})
		}
		t.add(first)
		en = t.find(name)
	}
	if !indexed || en.value.kind != array {
		return
	}
	var key []Value
	for word := range strings.SplitSeq(indices, ",") {
		if n, err := strconv.Atoi(word); err == nil {
			key = append(key, numberValue(float64(n)))
		} else {
			key = append(key, textValue(word))
		}
	}
	if a := en.value.array(); len(key) <= maxArity && (a.Len() == 0 || a.arity() == len(key)) {
		if _, added := a.axes[0].add(key); added {
			a.push(v)
		}
	}
}

// variableNamed finds a variable by its name in results, which in a file of another
// format may be no name in this language.
func (e *Evaluator) variableNamed(c *invocation) Value {
	name, ok := c.values[0].AsString()
	if !ok {
		e.expected(c.Args[0], "a string", c.values[0])
	}
	e.readsAll = true
	if en := e.top.names.find(name); en != nil && en.value.kind == term && e.model.Vars[en.value.id].Name == name {
		return e.read(c.Call, en.value)
	}
	e.work(len(e.model.Vars))
	if i := slices.IndexFunc(e.model.Vars, func(v model.Variable) bool { return v.Name == name }); i >= 0 {
		return e.read(c.Call, variableValue(model.Var(i)))
	}
	fault := e.fault(c.Args[0], "no variable is called %q", name)
	if near := spell.Nearest(name, e.top.names.appendNames(nil)); near != "" {
		fault.Hint = "did you mean " + strconv.Quote(near) + "?"
	}
	panic(fault)
}

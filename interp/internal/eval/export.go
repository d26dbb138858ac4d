package eval

import (
	"bytes"
	"context"
	"encoding/json"
	"math"
	"strconv"

	"github.com/conic-gdp/gdp/lang"
)

// Values leave for other programs as JSON. A number, a truth and a string are themselves, and
//
//	a tuple is                    [items]
//	a complex number              {"complex": [real, imaginary]}
//	a set                         {"members": [...]}
//	an array or a map             {"axes": [[keys], ...], "elements": [...]}, the last axis running fastest
//	a disjunction or a table      {"fields": {name: value, ...}}
//
// An infinite number is ±1e999, which overflows to it, and an undefined one is null.

// Export returns an expression at the last solution, as JSON.
func (e *Evaluator) Export(ctx context.Context, x lang.Expr) (json.RawMessage, error) {
	v, err := e.Query(ctx, x)
	if err != nil {
		return nil, err
	}
	return e.exported(x, func() Value { return v })
}

// ExportAll returns the variables, disjunctions, params, named expressions and the objective of the top level.
// It leaves out what has no value, as a variable has not when there is no point.
func (e *Evaluator) ExportAll(ctx context.Context) map[string]json.RawMessage {
	e.ctx = ctx
	values := map[string]json.RawMessage{}
	export := func(en entry) {
		if text, err := e.exported(en.name, func() Value { return en.value }); err == nil {
			values[en.name.Name] = text
		}
	}
	for _, en := range e.top.labels.entries {
		if l, ok := en.value.ref.(*labelled); ok && l.objective {
			export(en)
		}
	}
	for _, en := range e.top.names.entries {
		if en.value.kind != set {
			export(en)
		}
	}
	return values
}

// ExportDuals returns dual(name) for each constraint of the top level that has one.
func (e *Evaluator) ExportDuals(ctx context.Context) map[string]json.RawMessage {
	e.ctx = ctx
	duals := map[string]json.RawMessage{}
	for _, en := range e.top.labels.entries {
		call := &invocation{Call: &lang.Call{Span: en.name.Span, Func: &lang.Name{Name: "dual"}, Args: []lang.Expr{en.name}}}
		if text, err := e.exported(en.name, func() Value { return e.dualOf(call) }); err == nil {
			duals[en.name.Name] = text
		}
	}
	return duals
}

func (e *Evaluator) exported(at lang.Node, compute func() Value) (json.RawMessage, error) {
	w := exporter{e: e, at: at}
	err := e.guard(func() { w.value(compute()) })
	return w.Bytes(), err
}

// exporter writes one value.
type exporter struct {
	bytes.Buffer
	e  *Evaluator
	at lang.Node
}

func (w *exporter) value(v Value) {
	if v.kind != array && v.kind != mapping { // an array may hold disjunctions, so it goes element by element
		v = w.e.settle(w.at, v)
	}
	switch v.kind {
	case number:
		w.number(v.num)
	case boolean:
		w.WriteString(strconv.FormatBool(v.num != 0))
	case text:
		w.text(v.text())
	case complexPair:
		w.WriteString(`{"complex":`)
		w.list(2, func(i int) { w.value([]Value{v.real(), v.imag()}[i]) })
		w.WriteByte('}')
	case gap:
		w.WriteString("null")
	case tuple:
		w.key(v)
	case set:
		w.WriteString(`{"members":`)
		w.members(v.set())
		w.WriteByte('}')
	case array, mapping:
		w.array(v.array())
	case disjunction, dataTable:
		w.fields(v)
	default:
		w.e.expected(w.at, "numbers, truths or strings", v)
	}
}

// number writes a point or an exponent even if x is whole, so that readers give all numbers one type.
func (w *exporter) number(x float64) {
	switch {
	case math.IsNaN(x):
		w.WriteString("null")
	case math.IsInf(x, 1):
		w.WriteString("1e999")
	case math.IsInf(x, -1):
		w.WriteString("-1e999")
	default:
		w.Write(strconv.AppendFloat(w.AvailableBuffer(), x+0, 'e', -1, 64))
	}
}

func (w *exporter) text(s string) {
	quoted, _ := json.Marshal(s) // a string always can be
	w.Write(quoted)
}

// key writes an index, in which a whole number is an integer.
func (w *exporter) key(v Value) {
	switch {
	case v.kind == tuple:
		w.list(len(v.items()), func(i int) { w.key(v.items()[i]) })
	case v.kind == number && v.num == math.Trunc(v.num) && math.Abs(v.num) <= 1<<53:
		w.WriteString(strconv.FormatInt(int64(v.num), 10))
	default:
		w.value(v)
	}
}

func (w *exporter) members(s *Set) {
	w.list(s.n, func(i int) { w.key(s.at(i)) })
}

func (w *exporter) array(a *Array) {
	w.WriteString(`{"axes":`)
	w.list(len(a.axes), func(i int) { w.members(a.axes[i]) })
	w.WriteString(`,"elements":`)
	w.list(a.Len(), func(i int) { w.value(a.At(i)) })
	w.WriteByte('}')
}

func (w *exporter) fields(owner Value) {
	w.WriteString(`{"fields":{`)
	for i, name := range owner.Members() {
		if i > 0 {
			w.WriteByte(',')
		}
		w.text(name)
		w.WriteByte(':')
		span := w.at.Where()
		field := &lang.Name{Span: span, Name: name}
		w.value(w.e.memberOf(&lang.Member{Span: span, X: field, Name: field}, owner, names))
	}
	w.WriteString("}}")
}

func (w *exporter) list(n int, item func(i int)) {
	w.WriteByte('[')
	for i := range n {
		if i > 0 {
			w.WriteByte(',')
		}
		item(i)
	}
	w.WriteByte(']')
}

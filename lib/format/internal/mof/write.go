package mof

import (
	"encoding/json"
	"math"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/internal/smooth"
	"github.com/conic-gdp/gdp/lib/format/internal/build"
	"github.com/conic-gdp/gdp/lib/format/internal/emit"
	"github.com/conic-gdp/gdp/lib/model"
)

type writer struct {
	*emit.Output
	flat  *emit.Flat
	names []string
	first bool // nothing has been written in the current list
}

// Write writes a model in version 1.7 of the format, one variable or constraint on each line.
func Write(out *emit.Output, m *model.Model) {
	f := emit.Flatten(out, m, emit.Holds{
		Indicators: true, Steps: true,
		Patterns: []model.PatternKind{model.SOS1, model.SOS2, model.AllDifferent, model.Complements},
	})
	f.ToElementary(func(*smooth.Function) bool { return true })
	splitPowerCones(f)
	newNames := func() *emit.Names {
		return &emit.Names{Legal: func(text string) string { return strings.ToValidUTF8(text, "_") }}
	}
	w := &writer{Output: out, flat: f, names: f.NameColumns(newNames(), nil)}
	w.Put("{\n  \"version\": {\"major\": 1, \"minor\": 7},\n")
	w.list("variables", w.variables)
	goal := objective{Sense: "min", Function: w.scalar(f.Objective)}
	if f.Maximize {
		goal.Sense = "max"
	}
	w.Put(",\n  \"objective\": ")
	w.encode(goal)
	w.Put(",\n")
	w.list("constraints", func() {
		names := newNames()
		w.rows(names)
		w.cones(names)
		w.patterns(names)
		w.domains()
	})
	w.Put("\n}\n")
}

// splitPowerCones leaves only power cones of three entries, the only ones that the format has.
func splitPowerCones(f *emit.Flat) {
	var cones []emit.Cone
	for _, c := range f.Cones {
		if len(c.Cone.Weights) == 0 || len(c.Cone.Weights) == 2 && len(c.Entries) == 3 {
			cones = append(cones, c)
			continue
		}
		add := func(cone model.Cone, entries ...model.Expr) {
			cones = append(cones, emit.Cone{Origin: c.Origin, Member: model.Member{Entries: entries, Cone: cone}})
		}
		helper := func() model.Expr { return f.AddVar("mean", 0, math.Inf(1)).Expr() }
		z, weights := emit.Primal(c.Member).Entries, c.Cone.Weights
		mean, total := z[0], weights[0]
		for i := 1; i < len(weights); i++ {
			next, share := helper(), total/(total+weights[i])
			add(model.Cone{Kind: model.PowCone, Weights: []float64{share, 1 - share}}, mean, z[i], next)
			mean, total = next, total+weights[i]
		}
		if len(z) > len(weights) {
			add(model.Cone{Kind: model.SOCone}, append([]model.Expr{mean}, z[len(weights):]...)...)
		}
	}
	f.Cones = cones
}

func (w *writer) encode(value any) {
	text, err := json.Marshal(value)
	if err != nil {
		panic(&model.Error{Message: w.Format + " cannot hold this model: " + err.Error()})
	}
	w.Text = append(w.Text, text...)
}

func (w *writer) list(key string, items func()) {
	w.Put(`  "`, key, `": [`)
	w.first = true
	items()
	w.Put("\n  ]")
}

func (w *writer) item(value any) {
	if !w.first {
		w.Put(",")
	}
	w.first = false
	w.Put("\n    ")
	w.encode(value)
}

func (w *writer) variables() {
	for j, v := range w.flat.Vars {
		entry := variable{Name: w.names[j]}
		if v.HasStart {
			entry.Start = &v.Start
		}
		w.item(entry)
	}
}

func between(lower, upper float64) *set {
	switch {
	case lower == upper:
		return &set{Type: "EqualTo", Value: &lower}
	case math.IsInf(lower, 0):
		return &set{Type: "LessThan", Upper: limits{&upper}}
	case math.IsInf(upper, 0):
		return &set{Type: "GreaterThan", Lower: limits{&lower}}
	}
	return &set{Type: "Interval", Lower: limits{&lower}, Upper: limits{&upper}}
}

func nameOf(names *emit.Names, at emit.Origin) string {
	if at.Name == "" {
		return ""
	}
	return names.Take(at.Name)
}

func (w *writer) rows(names *emit.Names) {
	rowNames := w.flat.NameRows(names)
	for i, row := range w.flat.Rows {
		c := constraint{Name: rowNames[i], Set: between(row.Lower, row.Upper)}
		if row.When == nil {
			c.Function = w.scalar(row.Expr)
		} else {
			c.Function = w.vector([]model.Expr{row.When.Var.Expr(), row.Expr})
			c.Set = &set{Type: "Indicator", Set: c.Set, ActivateOn: [...]string{"zero", "one"}[int(emit.Trigger(*row.When))]}
		}
		w.item(c)
	}
}

func (w *writer) cones(names *emit.Names) {
	for _, c := range w.flat.Cones {
		s := &set{Type: coneNames[c.Cone.Kind]}
		z := slices.Clone(c.Entries)
		switch c.Cone.Kind {
		case model.ExpCone, model.DualExpCone:
			slices.Reverse(z)
		case model.PowCone, model.DualPowCone:
			s.Exponent = &c.Cone.Weights[0]
		case model.PSDCone:
			s.Side = build.Order(len(z))
		default:
			s.Dimension = len(z)
		}
		w.item(constraint{Name: nameOf(names, c.Origin), Function: w.vector(z), Set: s})
	}
}

func (w *writer) domains() {
	for j, v := range w.flat.Vars {
		add := func(s *set) { w.item(constraint{Function: &function{Type: "Variable", Name: w.names[j]}, Set: s}) }
		binary := build.IsBinary(&v)
		if binary {
			add(&set{Type: "ZeroOne"})
		} else if v.Discrete() {
			add(&set{Type: "Integer"})
		}
		if bounded := !math.IsInf(v.Lower, 0) || !math.IsInf(v.Upper, 0); bounded && (!binary || v.Lower == v.Upper) {
			add(between(v.Lower, v.Upper))
		}
	}
}

func (w *writer) terms(e model.Expr) []term {
	terms := make([]term, len(e.Linear))
	for i, t := range e.Linear {
		terms[i] = term{Coefficient: &t.Coef, Variable: w.names[t.Var]}
	}
	return terms
}

func (w *writer) scalar(e model.Expr) *function {
	if e.IsAffine() {
		return &function{Type: "ScalarAffineFunction", Terms: w.terms(e), Constant: &e.Const}
	}
	expanded, other := emit.Expand(e)
	if other != nil {
		return &function{Type: "ScalarNonlinearFunction", Root: w.tree(e), Nodes: []*node{}}
	}
	products := make([]term, len(expanded.Calls))
	for i, t := range expanded.Calls {
		x, y := emit.Factors(t)
		if x == y {
			t.Coef *= 2
		}
		products[i] = term{Coefficient: &t.Coef, First: w.names[x], Second: w.names[y]}
	}
	return &function{Type: "ScalarQuadraticFunction", Affine: w.terms(expanded), Quadratic: products, Constant: &expanded.Const}
}

func (w *writer) vector(entries []model.Expr) *function {
	if slices.ContainsFunc(entries, func(e model.Expr) bool { return !e.IsAffine() }) {
		f := &function{Type: "VectorNonlinearFunction", Nodes: []*node{}}
		for _, e := range entries {
			f.Rows = append(f.Rows, w.tree(e))
		}
		return f
	}
	f := &function{Type: "VectorAffineFunction", Terms: []term{}}
	for i, e := range entries {
		f.Constants = append(f.Constants, e.Const)
		for _, t := range w.terms(e) {
			f.Terms = append(f.Terms, term{Output: i + 1, Scalar: &t})
		}
	}
	return f
}

func number(value float64) *node { return &node{Type: "real", Value: &value} }

func (w *writer) tree(e model.Expr) *node {
	sum := &node{Type: "+"}
	add := func(coef float64, factor *node) {
		if coef != 1 {
			factor = &node{Type: "*", Args: []*node{number(coef), factor}}
		}
		sum.Args = append(sum.Args, factor)
	}
	for _, t := range e.Calls {
		add(t.Coef, w.call(t.Call))
	}
	for _, t := range e.Linear {
		add(t.Coef, &node{Type: "variable", Name: w.names[t.Var]})
	}
	if e.Const != 0 || len(sum.Args) == 0 {
		add(1, number(e.Const))
	}
	if len(sum.Args) == 1 {
		return sum.Args[0]
	}
	return sum
}

func (w *writer) call(c *model.Call) *node {
	n := &node{Type: string(c.Func)}
	for _, arg := range c.Args {
		n.Args = append(n.Args, w.tree(arg))
	}
	switch c.Func {
	case model.Mul:
		n.Type = "*"
	case model.If:
		n.Type, n.Args = "ifelse", slices.Insert(n.Args, 0, w.condition(c.Condition))
	case model.Pow:
		n.Type, n.Args = "^", append(n.Args, number(c.Params[0]))
	default:
	}
	return n
}

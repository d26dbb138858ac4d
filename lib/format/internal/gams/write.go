// Package gams writes a model as a scalar GAMS program.
package gams

import (
	"math"
	"strings"

	"github.com/conic-gdp/gdp/internal/smooth"
	"github.com/conic-gdp/gdp/lib/format/internal/emit"
	"github.com/conic-gdp/gdp/lib/model"
)

const longestName, longestText = 63, 200

// reservedWords are those of the language, and the functions that the program calls.
const reservedWords = `abort acronym acronyms alias all and assign binary break card continue diag display
	do else elseif embeddedcode endfor endif endloop endwhile eps eq equation equations execute
	execute_load execute_loadpoint execute_unload file files for free function functions ge gt if inf
	integer le logic loop lt maximizing minimizing model models na ne negative no nonnegative not option
	options or ord parameter parameters positive procedure procedures prod put put_utility putclear
	putclose puthd putpage puttl repeat sameas sand scalar scalars semicont semiint set sets singleton
	smax smin solve sor sos1 sos2 sum system table tables then undf until using variable variables while
	xor yes abs exp log max min power rpower sqr sqrt`

func legal(text string) string {
	name := emit.Identifier(text, emit.IsWord)
	if name[0] == '_' {
		name = "n" + name
	}
	return emit.Shorten(name, longestName)
}

// remark keeps a changed name as explanatory text, without the characters that GAMS acts on there.
func remark(name, original string) string {
	if original == name || original == "" {
		return ""
	}
	text := strings.Map(func(c rune) rune {
		if c < ' ' || c > '~' || strings.ContainsRune(`"'%$;`, c) {
			return '_'
		}
		return c
	}, original)
	return ` "` + text[:min(len(text), longestText)] + `"`
}

type writer struct {
	*emit.Output
	flat  *emit.Flat
	names []string
	// nonlinear and kinked say which functions have been written.
	nonlinear, kinked bool
}

// Write writes the model and a statement that solves it.
func Write(out *emit.Output, m *model.Model) {
	f := emit.Flatten(out, m, emit.Holds{})
	f.ConesToAlgebra()
	f.ToElementary(func(f *smooth.Function) bool { return f.GAMS[0] != "" })
	f.SplitRanges(nil)
	value := f.AddVar("objective", math.Inf(-1), math.Inf(1))
	names := &emit.Names{Legal: legal, Caseless: true}
	names.Reserve(strings.Fields(reservedWords)...)
	w := &writer{Output: out, flat: f, names: f.NameColumns(names, nil)}
	rows := f.NameRows(names)

	w.Put("$offDigit\n")
	w.variables("Variables", false)
	discrete := w.variables("Integer Variables", true)
	w.Put("\nEquations\n")
	for i := range f.Rows {
		w.Put("  ", rows[i], remark(rows[i], f.Rows[i].Name), "\n")
	}
	w.Put("  ", rows[len(f.Rows)], ";\n\n", rows[len(f.Rows)], ".. ", w.names[value], " =E= ")
	w.expr(f.Objective)
	w.Put(";\n")
	for i := range f.Rows {
		w.equation(rows[i], &f.Rows[i], value)
	}
	w.Put("\n")
	w.bounds()
	name, sense := names.Take("m"), "minimizing"
	if f.Maximize {
		sense = "maximizing"
	}
	w.Printf("\nModel %s / all /;\nSolve %s using %s %s %s;\n", name, name, w.class(discrete), sense, w.names[value])
}

func (w *writer) class(discrete bool) string {
	switch {
	case discrete && w.nonlinear:
		return "MINLP"
	case discrete:
		return "MIP"
	case w.kinked:
		return "DNLP"
	case w.nonlinear:
		return "NLP"
	}
	return "LP"
}

// variables declares the discrete variables or the others, and reports whether there are any.
func (w *writer) variables(keyword string, discrete bool) (found bool) {
	for j := range w.flat.Vars {
		if v := &w.flat.Vars[j]; v.Discrete() == discrete {
			if !found {
				w.Put("\n", keyword)
			}
			found = true
			w.Put("\n  ", w.names[j], remark(w.names[j], v.Name))
		}
	}
	if found {
		w.Put(";\n")
	}
	return found
}

func (w *writer) equation(name string, row *emit.Row, anyVar model.Var) {
	w.Put(name, ".. ")
	if row.Expr.IsConstant() { // an equation must hold a variable
		w.Put("0*", w.names[anyVar])
	} else {
		w.expr(row.Expr)
	}
	rel, side := row.Side()
	w.Put([...]string{model.AtMost: " =L= ", model.AtLeast: " =G= ", model.Equal: " =E= "}[rel], emit.Number(side), ";\n")
}

// bounds states both bounds of an integer, whose defaults differ between versions of GAMS.
func (w *writer) bounds() {
	for j, v := range w.flat.Vars {
		set := func(attribute string, value float64) {
			w.Put(w.names[j], ".", attribute, " = ", emit.Number(value), ";\n")
		}
		if v.Discrete() || !math.IsInf(v.Lower, 0) {
			set("lo", v.Lower)
		}
		if v.Discrete() || !math.IsInf(v.Upper, 0) {
			set("up", v.Upper)
		}
		if v.HasStart {
			set("l", v.Start)
		}
	}
}

func (w *writer) expr(e model.Expr) {
	first := true
	sign := func(coef float64) string {
		switch {
		case coef < 0 && first:
			w.Put("-")
		case coef < 0:
			w.Wrap(" - ")
		case !first:
			w.Wrap(" + ")
		}
		first = false
		return emit.Number(math.Abs(coef))
	}
	factor := func(coef float64) {
		if size := sign(coef); size != "1" {
			w.Put(size, "*")
		}
	}
	for _, t := range e.Calls {
		factor(t.Coef)
		w.call(t.Call)
	}
	for _, t := range e.Linear {
		factor(t.Coef)
		w.Put(w.names[t.Var])
	}
	if e.Const != 0 || first {
		w.Put(sign(e.Const))
	}
}

func (w *writer) call(c *model.Call) {
	w.nonlinear = true
	if f := smooth.Lookup(string(c.Func)); f != nil {
		w.Put(f.GAMS[0])
		w.expr(c.Args[0])
		w.Put(f.GAMS[1])
		return
	}
	name, between, end := string(c.Func), ", ", ")"
	switch c.Func {
	case model.Mul:
		name, between = "", ")*("
	case model.Pow:
		if name, end = "rPower", ", "+emit.Number(c.Params[0])+")"; c.Params[0] == math.Trunc(c.Params[0]) {
			name = "power"
		}
	case model.Abs:
		w.kinked = true
	case model.Max, model.Min:
		if w.kinked = true; len(c.Args) == 1 {
			name = ""
		}
	default:
	}
	w.Put(name, "(")
	for i, arg := range c.Args {
		if i > 0 {
			w.Wrap(between)
		}
		w.expr(arg)
	}
	w.Put(end)
}

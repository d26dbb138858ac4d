package mps

import (
	"math"
	"strings"

	"github.com/conic-gdp/gdp/lib/format/internal/build"
	"github.com/conic-gdp/gdp/lib/format/internal/emit"
	"github.com/conic-gdp/gdp/lib/model"
)

// longestName is what CBC reads.
const longestName = 100

// keywords are the words that some reader takes for a section, a marker, a set or one of our vectors, in any case
// of letters and even when indented.
const keywords = ` NAME OBJSENSE OBJSENS OBJNAME MAX MIN MAXIMIZE MINIMIZE ROWS LAZYCONS USERCUTS DELAYEDROWS MODELCUTS COLUMNS MARKER ` +
	`RHS RANGE RANGES BOUND BOUNDS SOS SETS S1 S2 QUADOBJ QMATRIX QSECTION QCMATRIX CSECTION INDICATORS GENCONS PWLOBJ PWLNAM PWLCON ENDATA `

func legal(text string) string {
	name := strings.Map(func(c rune) rune {
		if c <= ' ' || c > '~' || c == '$' || c == '\'' {
			return '_'
		}
		return c
	}, text)
	if name[0] == '*' || name == "-" || name == "+" || strings.Contains(keywords, " "+strings.ToUpper(name)+" ") {
		name = "_" + name
	}
	return emit.Shorten(name, longestName)
}

type writer struct {
	*emit.Output
	flat          *emit.Flat
	columns, rows []string
}

// Write writes a linear or quadratic model as free MPS. It always minimises, since GLPK
// refuses OBJSENSE and CBC ignores it.
func Write(out *emit.Output, m *model.Model) {
	f := emit.Flatten(out, m, emit.Holds{Indicators: true, Patterns: []model.PatternKind{model.SOS1, model.SOS2}})
	f.ToQuadratic()
	f.Minimize()
	f.ConstantToVariable()
	f.SplitRanges(func(r *emit.Row) bool { return r.When != nil || !r.Expr.IsAffine() || !keepsAsWidth(r) })
	w := &writer{Output: out, flat: f}
	rowNames := &emit.Names{Legal: legal}
	w.columns, w.rows = f.NameColumns(&emit.Names{Legal: legal}, nil), f.NameRows(rowNames)
	w.Put("NAME          model FREE\nROWS\n N  ", w.rows[len(f.Rows)], "\n")
	for i := range f.Rows {
		rel, _ := f.Rows[i].Side()
		w.Put(" ", [...]string{model.AtMost: "L", model.AtLeast: "G", model.Equal: "E"}[rel], "  ", w.rows[i], "\n")
	}
	w.matrix()
	w.sides()
	w.section("BOUNDS", w.bounds)
	w.section("SOS", func() { w.orderedSets(f.NamePatterns(rowNames)) })
	w.quadratics()
	w.section("INDICATORS", w.indicators)
	w.Put("ENDATA\n")
}

// keepsAsWidth reports whether a reader gets a row's upper side back from its lower side and its width.
func keepsAsWidth(r *emit.Row) bool {
	const rounding = 1e-15
	return math.Abs(r.Lower+build.Widen(r.Upper-r.Lower)-r.Upper) <= rounding*max(1, math.Abs(r.Upper))
}

// section writes a section, unless it is empty.
func (w *writer) section(name string, lines func()) {
	w.Put(name, "\n")
	start := len(w.Text)
	if lines(); len(w.Text) == start {
		w.Text = w.Text[:start-len(name)-1]
	}
}

// line writes fields, which keep to the columns of fixed MPS where they are short enough.
func (w *writer) line(kind, first, second string, value float64) {
	w.Printf(" %-2s %-8s  %-8s  %s\n", kind, first, second, emit.Number(value))
}

func (w *writer) matrix() {
	f := w.flat
	rows := make([]model.Expr, 0, len(f.Rows)+1)
	for i := range f.Rows {
		rows = append(rows, f.Rows[i].Expr)
	}
	w.Put("COLUMNS\n")
	integers := false
	mark := func(discrete bool) {
		if discrete && !integers {
			w.Put("    MARKER    'MARKER'                 'INTORG'\n")
		} else if integers && !discrete {
			w.Put("    MARKER    'MARKER'                 'INTEND'\n")
		}
		integers = discrete
	}
	for j, column := range emit.ByColumn(len(f.Vars), append(rows, f.Objective)) {
		mark(f.Vars[j].Discrete())
		if len(column) == 0 {
			column = []emit.Cell{{Row: len(f.Rows)}}
		}
		for _, cell := range column {
			w.line("", w.columns[j], w.rows[cell.Row], cell.Coef)
		}
	}
	mark(false)
}

func (w *writer) sides() {
	w.Put("RHS\n")
	for i := range w.flat.Rows {
		if _, side := w.flat.Rows[i].Side(); side != 0 {
			w.line("", "RHS", w.rows[i], side)
		}
	}
	w.section("RANGES", func() {
		for i := range w.flat.Rows {
			if row := &w.flat.Rows[i]; row.Ranged() {
				w.line("", "RANGE", w.rows[i], row.Upper-row.Lower)
			}
		}
	})
}

// bounds gives every integer its upper bound, since programs differ on the default.
func (w *writer) bounds() {
	for j, v := range w.flat.Vars {
		name := w.columns[j]
		noLower, noUpper := math.IsInf(v.Lower, 0), math.IsInf(v.Upper, 0)
		switch {
		case v.Lower == v.Upper:
			w.line("FX", "BOUND", name, v.Lower)
			continue
		case noLower && noUpper:
			w.Put(" FR BOUND     ", name, "\n")
			continue
		case noLower:
			w.Put(" MI BOUND     ", name, "\n")
		case v.Lower != 0:
			w.line("LO", "BOUND", name, v.Lower)
		}
		if !noUpper {
			w.line("UP", "BOUND", name, v.Upper)
		} else if v.Discrete() {
			w.Put(" PL BOUND     ", name, "\n")
		}
	}
}

func (w *writer) orderedSets(names []string) {
	for k, set := range w.flat.Patterns {
		w.Printf(" S%d %s\n", set.Width(), names[k])
		for i, j := range set.Vars {
			w.Printf("    %-8s  %d\n", w.columns[j], i+1)
		}
	}
}

func (w *writer) quadratics() {
	w.section("QUADOBJ", func() {
		for _, t := range w.flat.Objective.Calls {
			x, y := emit.Factors(t)
			if x == y {
				t.Coef *= 2
			}
			w.line("", w.columns[x], w.columns[y], t.Coef)
		}
	})
	for i := range w.flat.Rows {
		products := w.flat.Rows[i].Expr.Calls
		if len(products) > 0 {
			w.Put("QCMATRIX   ", w.rows[i], "\n")
		}
		for _, t := range products {
			x, y := emit.Factors(t)
			if x != y {
				t.Coef /= 2
				w.line("", w.columns[y], w.columns[x], t.Coef)
			}
			w.line("", w.columns[x], w.columns[y], t.Coef)
		}
	}
}

func (w *writer) indicators() {
	for i := range w.flat.Rows {
		if when := w.flat.Rows[i].When; when != nil {
			w.line("IF", w.rows[i], w.columns[when.Var], emit.Trigger(*when))
		}
	}
}

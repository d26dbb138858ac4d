package lp

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/conic-gdp/gdp/lib/format/internal/emit"
	"github.com/conic-gdp/gdp/lib/model"
)

// longestName is what CBC reads.
const longestName = 100

// legal turns square brackets into round ones, and keeps a name from reading as a number or a keyword.
func legal(text string) string {
	name := strings.Map(func(c rune) rune {
		switch {
		case c == '[':
			return '('
		case c == ']':
			return ')'
		case emit.IsWord(c) || strings.ContainsRune("(),.#", c):
			return c
		}
		return '_'
	}, text)
	lower := strings.ToLower(name)
	looksLikeNumber := strings.HasPrefix(lower, "inf") || strings.HasPrefix(lower, "nan")
	if sections[lower] != "" || looksLikeNumber || lower[0] != '_' && (lower[0] < 'a' || lower[0] > 'z') ||
		slices.Contains([]string{"free", "subject", "such", "lazy", "user", "int", "ints", "sec", "s1", "s2"}, lower) {
		name = "_" + name
	}
	return emit.Shorten(name, longestName)
}

type writer struct {
	*emit.Output
	flat  *emit.Flat
	names []string
}

// Write writes a linear or quadratic model, in the part of the format that CBC and GLPK read too.
func Write(out *emit.Output, m *model.Model) {
	f := emit.Flatten(out, m, emit.Holds{Indicators: true, Patterns: []model.PatternKind{model.SOS1, model.SOS2}})
	f.ToQuadratic()
	f.ConstantToVariable()
	f.SplitRanges(nil)
	if len(f.Rows) == 0 { // GLPK needs a constraint
		f.AddRow(emit.Origin{}, 0, model.Expr{}, math.Inf(1))
	}
	w := &writer{Output: out, flat: f, names: f.NameColumns(&emit.Names{Legal: legal}, nil)}
	rowNames := &emit.Names{Legal: legal}
	rows := f.NameRows(rowNames)
	w.objective(rows[len(f.Rows)])
	w.Put("Subject To\n")
	for i := range f.Rows {
		row := &f.Rows[i]
		if w.Put(" ", rows[i], ":"); row.When != nil {
			w.Put(" ", w.names[row.When.Var], " = ", emit.Number(emit.Trigger(*row.When)), " ->")
		}
		w.sum(row.Expr, 1)
		rel, side := row.Side()
		w.Put(" ", [...]string{model.AtMost: "<=", model.AtLeast: ">=", model.Equal: "="}[rel], " ", emit.Number(side), "\n")
	}
	w.bounds()
	w.integers("Generals", func(v *model.Variable) bool { return v.Discrete() && !isBinary(v) })
	w.integers("Binaries", isBinary)
	w.orderedSets(f.NamePatterns(rowNames))
	w.Put("End\n")
}

func (w *writer) orderedSets(names []string) {
	head := "SOS\n"
	for k, set := range w.flat.Patterns {
		w.Printf("%s %s: S%d::", head, names[k], set.Width())
		for i, j := range set.Vars {
			w.Wrap(" ", w.names[j], ":", strconv.Itoa(i+1))
		}
		w.Put("\n")
		head = ""
	}
}

func isBinary(v *model.Variable) bool { return v.Discrete() && v.Lower == 0 && v.Upper == 1 }

// objective also declares, with a zero cost, the variables that are linear in no row.
func (w *writer) objective(name string) {
	f := w.flat
	used := make([]bool, len(f.Vars))
	use := func(e model.Expr) {
		for _, t := range e.Linear {
			used[t.Var] = true
		}
	}
	use(f.Objective)
	for i := range f.Rows {
		use(f.Rows[i].Expr)
	}
	e := f.Objective
	e.Linear = slices.Clone(e.Linear)
	for j := range used {
		if !used[j] {
			e.Linear = append(e.Linear, model.Term{Var: model.Var(j)})
		}
	}
	if f.Maximize {
		w.Put("Maximize\n ", name, ":")
	} else {
		w.Put("Minimize\n ", name, ":")
	}
	if w.sum(e, 2); !e.IsAffine() {
		w.Put(" / 2")
	}
	w.Put("\n")
}

// sum writes an expression with its quadratic part multiplied by scale.
func (w *writer) sum(e model.Expr, scale float64) {
	if e.IsConstant() {
		w.term(0, w.names[0])
	}
	for _, t := range e.Linear {
		w.term(t.Coef, w.names[t.Var])
	}
	if e.IsAffine() {
		return
	}
	w.Wrap(" + [")
	for _, t := range e.Calls {
		if x, y := emit.Factors(t); x == y {
			w.term(scale*t.Coef, w.names[x]+"^2")
		} else {
			w.term(scale*t.Coef, w.names[x]+" * "+w.names[y])
		}
	}
	w.Put(" ]")
}

func (w *writer) term(coef float64, factor string) {
	sign := " + "
	if coef < 0 {
		sign = " - "
	}
	if size := math.Abs(coef); size == 1 {
		w.Wrap(sign, factor)
	} else {
		w.Wrap(sign, emit.Number(size), " ", factor)
	}
}

func (w *writer) bounds() {
	head := "Bounds\n"
	for j := range w.flat.Vars {
		v, name := &w.flat.Vars[j], w.names[j]
		lower, upper := emit.Number(v.Lower), emit.Number(v.Upper)
		switch {
		case isBinary(v), lower == "0" && upper == "inf":
			continue
		case lower == upper:
			w.Put(head, " ", name, " = ", lower, "\n")
		case lower == "-inf" && upper == "inf":
			w.Put(head, " ", name, " free\n")
		case upper == "inf":
			w.Put(head, " ", name, " >= ", lower, "\n")
		default:
			w.Put(head, " ", lower, " <= ", name, " <= ", upper, "\n")
		}
		head = ""
	}
}

func (w *writer) integers(section string, belongs func(*model.Variable) bool) {
	head := section + "\n"
	for j := range w.flat.Vars {
		if belongs(&w.flat.Vars[j]) {
			w.Put(head, " ", w.names[j], "\n")
			head = ""
		}
	}
}

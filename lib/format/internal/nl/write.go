package nl

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/internal/smooth"
	"github.com/conic-gdp/gdp/lib/format/internal/emit"
	"github.com/conic-gdp/gdp/lib/model"
)

// The groups of variables, in the order of the file.
const (
	inBoth = iota
	inRows
	inObjective
	linearOnly
)

type writer struct {
	*emit.Output
	header
	flat     *emit.Flat
	order    []model.Var // the variable in each place
	place    []int       // of each variable
	patterns [][]model.Term
	// complemented gives the variable of each row that is complementary to one. Of those variables, twoSided
	// have both bounds, and shifted only a lower one that is not zero.
	complemented      map[int]model.Var
	twoSided, shifted int
}

// Write writes a model as a text .nl file, with its names for the .col and .row files.
func Write(out *emit.Output, m *model.Model) {
	f := emit.Flatten(out, m, emit.Holds{Steps: true, Patterns: []model.PatternKind{model.SOS1, model.SOS2, model.AllDifferent, model.Complements}})
	f.Unshare()
	f.ConesToAlgebra()
	f.ToElementary(func(f *smooth.Function) bool { return f.NL != 0 })
	avoidExtremes(f)
	slices.SortStableFunc(f.Rows, func(a, b emit.Row) int {
		return min(len(b.Expr.Calls), 1) - min(len(a.Expr.Calls), 1)
	})
	w := &writer{Output: out, flat: f}
	w.addComplements()
	w.sortVariables()
	for i := range f.Rows {
		w.patterns = append(w.patterns, w.pattern(f.Rows[i].Expr))
		w.jacobian += len(w.patterns[i])
		w.nonlinearRows += min(len(f.Rows[i].Expr.Calls), 1)
		out.Rows = append(out.Rows, f.Rows[i].Index)
	}
	gradient := w.pattern(f.Objective)
	w.gradient = len(gradient)
	w.writeHeader(w.writeNames())
	w.orderedSets()
	w.trees()
	w.tables()
	for i, pattern := range w.patterns {
		w.linear('J', i, pattern)
	}
	w.linear('G', 0, gradient)
}

// sortVariables orders the variables by group, and in a group as continuous, binary, integer.
func (w *writer) sortVariables() {
	f := w.flat
	groups := slices.Repeat([]int{linearOnly}, len(f.Vars))
	for i := range f.Rows {
		model.Expr{Calls: f.Rows[i].Expr.Calls}.EachVar(func(j model.Var) { groups[j] = inRows })
	}
	model.Expr{Calls: f.Objective.Calls}.EachVar(func(j model.Var) {
		groups[j] = [...]int{inBoth: inBoth, inRows: inBoth, inObjective: inObjective, linearOnly: inObjective}[groups[j]]
	})
	kinds := make([]int, len(f.Vars))
	for j, v := range f.Vars {
		w.order = append(w.order, model.Var(j))
		for group := groups[j]; group <= linearOnly; group++ {
			w.groupEnds[group]++
		}
		if v.Discrete() {
			kinds[j] = 2
			w.groupIntegers[groups[j]]++
		}
		if v.Discrete() && v.Lower == 0 && v.Upper == 1 && groups[j] == linearOnly {
			kinds[j] = 1
			w.binaries++
		}
	}
	slices.SortStableFunc(w.order, func(a, b model.Var) int { return cmp.Or(groups[a]-groups[b], kinds[a]-kinds[b]) })
	w.place = make([]int, len(w.order))
	for k, j := range w.order {
		w.place[j] = k
	}
}

// pattern returns e's linear terms by place, with a zero for each variable that is only in its calls.
func (w *writer) pattern(e model.Expr) []model.Term {
	terms := make([]model.Term, 0, len(e.Linear))
	for _, t := range e.Linear {
		terms = append(terms, model.Term{Coef: t.Coef, Var: model.Var(w.place[t.Var])})
	}
	model.Expr{Calls: e.Calls}.EachVar(func(j model.Var) { terms = append(terms, model.Term{Var: model.Var(w.place[j])}) })
	slices.SortStableFunc(terms, func(a, b model.Term) int { return cmp.Compare(a.Var, b.Var) })
	return slices.CompactFunc(terms, func(a, b model.Term) bool { return a.Var == b.Var })
}

// writeNames makes the .row and .col files, and returns the length of the longest name in each.
func (w *writer) writeNames() (longest [2]int) {
	legal := func(text string) string { return strings.ReplaceAll(emit.OneLine(text), " ", "_") }
	w.flat.NameColumns(&emit.Names{Legal: legal}, w.order)
	columns := make([]string, len(w.Columns))
	for k, c := range w.Columns {
		columns[k] = c.Name
	}
	rowNames := &emit.Names{Legal: legal}
	rows := w.flat.NameRows(rowNames)
	for _, p := range w.patternsOf(model.AllDifferent) {
		rows = slices.Insert(rows, len(rows)-1, rowNames.Take(cmp.Or(p.Name, "different")))
	}
	for k, names := range [][]string{rows, columns} {
		w.Beside = append(w.Beside, emit.Companion{Ending: [...]string{".row", ".col"}[k], Text: strings.Join(names, "\n") + "\n"})
		for _, name := range names {
			longest[k] = max(longest[k], len(name))
		}
	}
	return longest
}

func (w *writer) writeHeader(longest [2]int) {
	f := w.flat
	ranges, equations := 0, 0
	for i := range f.Rows {
		if f.Rows[i].Ranged() {
			ranges++
		} else if f.Rows[i].Lower == f.Rows[i].Upper {
			equations++
		}
	}
	ends, integers := w.groupEnds, w.groupIntegers
	if ends[inObjective] == ends[inRows] {
		ends[inObjective] = ends[inBoth]
	}
	w.Put("g3 1 1 0\n")
	w.Printf(" %d %d 1 %d %d %d\t# variables, constraints, objectives, ranges, equations, logical constraints\n",
		len(f.Vars), len(f.Rows), ranges, equations, len(w.patternsOf(model.AllDifferent)))
	w.Printf(" %d %d %d 0 %d %d\t# nonlinear constraints, objectives; complementarities: linear, nonlinear, two-sided, shifted\n",
		w.nonlinearRows, min(len(f.Objective.Calls), 1), len(w.complemented), w.twoSided, w.shifted)
	w.Put(" 0 0\t# network constraints\n")
	w.Printf(" %d %d %d\t# nonlinear variables in constraints, objectives, both\n", ends[inRows], ends[inObjective], ends[inBoth])
	w.Put(" 0 0 0 1\t# network variables, functions, arithmetic, flags\n")
	w.Printf(" %d %d %d %d %d\t# binary, integer; nonlinear integer in both, constraints, objectives\n",
		w.binaries, integers[linearOnly]-w.binaries, integers[inBoth], integers[inRows], integers[inObjective])
	w.Printf(" %d %d\t# nonzeros in constraints, objectives\n", w.jacobian, w.gradient)
	w.Printf(" %d %d\t# longest names of constraints, variables\n", longest[0], longest[1])
	w.Put(" 0 0 0 0 0\t# defined variables\n")
}

func (w *writer) trees() {
	f := w.flat
	for i := range f.Rows {
		w.Printf("C%d\n", i)
		w.expr(model.Expr{Calls: f.Rows[i].Expr.Calls})
	}
	w.logicalConstraints()
	if f.Maximize {
		w.Put("O0 1\n")
	} else {
		w.Put("O0 0\n")
	}
	w.expr(model.Expr{Const: f.Objective.Const, Calls: f.Objective.Calls})
}

// tables writes the first guesses, the bounds and the running sizes of the columns.
func (w *writer) tables() {
	f := w.flat
	var started []model.Term
	for k, j := range w.order {
		if v := &f.Vars[j]; v.HasStart {
			started = append(started, model.Term{Coef: v.Start, Var: model.Var(k)})
		}
	}
	if len(started) > 0 {
		w.Printf("x%d\n", len(started))
		w.terms(started)
	}
	if len(f.Rows) > 0 {
		w.Put("r\n")
	}
	for i := range f.Rows {
		if j, ok := w.complemented[i]; ok {
			w.complement(j)
		} else {
			w.bounds(f.Rows[i].Lower, f.Rows[i].Upper)
		}
	}
	w.Put("b\n")
	for _, j := range w.order {
		w.bounds(f.Vars[j].Lower, f.Vars[j].Upper)
	}
	sizes := make([]int, len(w.order))
	for _, pattern := range w.patterns {
		for _, t := range pattern {
			sizes[t.Var]++
		}
	}
	w.Printf("k%d\n", len(sizes)-1)
	total := 0
	for _, size := range sizes[:len(sizes)-1] {
		total += size
		w.Printf("%d\n", total)
	}
}

func (w *writer) bounds(lower, upper float64) {
	switch noLower, noUpper := math.IsInf(lower, 0), math.IsInf(upper, 0); {
	case noLower && noUpper:
		w.Printf("%c\n", free)
	case noLower:
		w.Printf("%c %s\n", upperOnly, emit.Number(upper))
	case noUpper:
		w.Printf("%c %s\n", lowerOnly, emit.Number(lower))
	case lower == upper:
		w.Printf("%c %s\n", fixed, emit.Number(lower))
	default:
		w.Printf("%c %s %s\n", ranged, emit.Number(lower), emit.Number(upper))
	}
}

func (w *writer) linear(letter byte, index int, terms []model.Term) {
	if len(terms) > 0 {
		w.Printf("%c%d %d\n", letter, index, len(terms))
		w.terms(terms)
	}
}

func (w *writer) terms(terms []model.Term) {
	for _, t := range terms {
		w.Printf("%d %s\n", t.Var, emit.Number(t.Coef))
	}
}

func (w *writer) number(value float64) { w.Put("n", emit.Number(value), "\n") }
func (w *writer) operator(op int)      { w.Printf("o%d\n", op) }

func (w *writer) expr(e model.Expr) {
	parts := len(e.Linear) + len(e.Calls)
	withConstant := e.Const != 0 || parts == 0
	if withConstant {
		parts++
	}
	if parts == 2 {
		w.operator(opPlus)
	} else if parts > 2 {
		w.Printf("o%d\n%d\n", opSum, parts)
	}
	for _, t := range e.Calls {
		w.scale(t.Coef)
		w.call(t.Call)
	}
	for _, t := range e.Linear {
		w.scale(t.Coef)
		w.Printf("v%d\n", w.place[t.Var])
	}
	if withConstant {
		w.number(e.Const)
	}
}

// scale starts a product with coef, whose other factor comes next.
func (w *writer) scale(coef float64) {
	if coef == -1 {
		w.operator(opNegate)
	} else if coef != 1 {
		w.operator(opTimes)
		w.number(coef)
	}
}

var operators = map[model.Func]int{
	model.Mul: opTimes, model.Pow: opPower, model.Exp: opExp, model.Log: opLog, model.Abs: opAbs,
	model.Max: opMax, model.Min: opMin, model.Floor: opFloor, model.Ceil: opCeil, model.If: opIf,
}

func (w *writer) call(c *model.Call) {
	if f := smooth.Lookup(string(c.Func)); f != nil {
		w.operator(f.NL)
	} else {
		w.operator(operators[c.Func])
	}
	if c.Func == model.Max || c.Func == model.Min {
		w.Printf("%d\n", len(c.Args))
	}
	w.condition(c.Condition)
	for _, arg := range c.Args {
		w.expr(arg)
	}
	if c.Func == model.Pow {
		w.number(c.Params[0])
	}
}

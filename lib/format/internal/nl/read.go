// Package nl reads and writes AMPL's .nl format, as D. M. Gay describes it in "Writing
// .nl Files". It reads both the text and the binary form, and writes text.
package nl

import (
	"math"
	"strings"

	"github.com/conic-gdp/gdp/lib/format/internal/build"
	"github.com/conic-gdp/gdp/lib/format/internal/scan"
	"github.com/conic-gdp/gdp/lib/model"
)

// row is a constraint or an objective.
type row struct {
	body         model.Sum
	lower, upper float64
	// complements is the variable that the row is complementary to, counted from 1.
	complements int
	line        int32
	hasTree     bool
	maximize    bool
}

type reader struct {
	*scan.Source
	header
	in    input
	model model.Model

	rows, goals []row
	definitions map[int]definition
	logic       map[int]model.Constraint
	// setOf and weightOf are the suffixes sosno and ref, which make special ordered sets.
	setOf, weightOf map[int]float64
	seen            [256]int // how many segments, or for J and G entries, of each letter
	depth, work     int
	conditional     int // how many conditions of `if` are being read
}

// Read reads an .nl file. The model has the file's variables and constraints in the
// file's order, before any that its logic adds, and its first objective.
func Read(source *scan.Source) *model.Model {
	r := &reader{Source: source, definitions: map[int]definition{}, logic: map[int]model.Constraint{}}
	r.header, r.in = readHeader(source)
	r.model.Vars = make([]model.Variable, r.variables)
	r.markIntegers(r.model.Vars)
	if r.objectives > r.Left() {
		r.Failf("the file is too short for %d objectives: it is cut off", r.objectives)
	}
	r.rows, r.goals = make([]row, r.constraints), make([]row, r.objectives)
	for r.in.more() {
		r.in.record()
		letter := r.in.letter()
		r.seen[letter] += r.segment(letter)
	}
	r.checkWhole()
	r.finish()
	return &r.model
}

func (r *reader) index(count int, thing string) int {
	return r.Within(r.in.integer(), 0, count-1, thing)
}

func (r *reader) count() int { return r.Claim(r.in.integer(), "entries") }

// segment reads one segment and returns how many items of its kind it held.
func (r *reader) segment(letter byte) int {
	switch letter {
	case 'C':
		r.tree(&r.rows[r.index(r.constraints, "constraint")])
	case 'O':
		goal := &r.goals[r.index(r.objectives, "objective")]
		goal.maximize = r.in.integer() != 0
		r.tree(goal)
	case 'L':
		r.logicalConstraint()
	case 'V':
		r.define()
	case 'J':
		row := &r.rows[r.index(r.constraints, "constraint")]
		return r.linear(&row.body, r.count())
	case 'G':
		goal := &r.goals[r.index(r.objectives, "objective")]
		return r.linear(&goal.body, r.count())
	case 'r':
		for i := range r.rows {
			r.sides(&r.rows[i])
		}
	case 'b':
		for j := range r.model.Vars {
			v := &r.model.Vars[j]
			r.in.record()
			v.Lower, v.Upper = r.bounds(r.in.letter())
			if v.Pos = r.Pos(); r.isBinary(model.Var(j)) {
				v.Lower, v.Upper = max(v.Lower, 0), min(v.Upper, 1)
			}
		}
	case 'x':
		r.each(r.count(), func() {
			v := &r.model.Vars[r.index(r.variables, "variable")]
			v.Start, v.HasStart = r.Finite(r.in.real()), true
		})
	case 'd': // first guesses at the duals
		r.each(r.count(), func() { _, _ = r.index(r.constraints, "constraint"), r.in.real() })
	case 'k', 'K': // the sizes of the columns
		r.each(r.count(), func() { r.in.integer() })
	case 'S':
		r.suffix()
	default:
		r.Failf("the segment %s is not supported", scan.Quote(string(letter)))
	}
	return 1
}

func (r *reader) each(count int, read func()) {
	for range count {
		r.in.record()
		read()
	}
}

func (r *reader) tree(into *row) {
	if into.hasTree {
		r.Failf("this constraint or objective is given twice")
	}
	into.line, into.hasTree = r.Line, true
	r.add(&into.body, 1)
}

func (r *reader) linear(sum *model.Sum, count int) int {
	r.each(count, func() {
		j := r.index(r.variables, "variable")
		sum.AddTerm(r.Finite(r.in.real()), model.Var(j))
	})
	return count
}

// The kinds of bound in the r and b segments.
const (
	ranged = '0' + iota
	upperOnly
	lowerOnly
	free
	fixed
	complementary // only in r
)

func (r *reader) sides(w *row) {
	r.in.record()
	kind := r.in.letter()
	if kind != complementary {
		w.lower, w.upper = r.bounds(kind)
		return
	}
	r.in.integer() // which bounds the variable has
	w.complements = r.Within(r.in.integer(), 1, r.variables, "variable")
}

func (r *reader) bounds(kind byte) (lower, upper float64) {
	lower, upper = math.Inf(-1), math.Inf(1)
	switch kind {
	case ranged:
		lower, upper = r.in.real(), r.in.real()
	case upperOnly:
		upper = r.in.real()
	case lowerOnly:
		lower = r.in.real()
	case free:
	case fixed:
		lower = r.in.real()
		upper = lower
	default:
		r.Failf("expected a kind of bound from 0 to 4, found %s", scan.Quote(string(kind)))
	}
	return lower, upper
}

// realValued is the bit of a suffix's kind that says that its values are not whole.
const realValued = 4

// suffix reads a table of values. All but those of special ordered sets are only hints.
func (r *reader) suffix() {
	kind, count, name := r.in.integer(), r.count(), r.in.name()
	values := map[int]float64{}
	r.each(count, func() {
		if index := r.in.integer(); kind&realValued != 0 {
			values[index] = r.in.real()
		} else {
			values[index] = float64(r.in.integer())
		}
	})
	switch ofVariables := kind&^realValued == 0; {
	case name == "sos":
		r.Failf("the suffix sos, which AMPL adds for a nonconvex piecewise-linear term, is not supported")
	case name == "sosno" && ofVariables:
		r.setOf = values
	case name == "ref" && ofVariables:
		r.weightOf = values
	}
}

// sets gathers the variables with the same sosno: a set of type 1 if that is positive, and of type 2 if negative.
func (r *reader) sets() []build.SOS {
	var sets []build.SOS
	place := map[float64]int{}
	for j := range r.variables {
		number := r.setOf[j]
		if number == 0 {
			continue
		}
		if _, known := place[number]; !known {
			place[number], sets = len(sets), append(sets, build.SOS{Width: 1, Pos: r.model.Vars[j].Pos})
		}
		set := &sets[place[number]]
		set.Add(model.Var(j), r.weightOf[j])
		if number < 0 {
			set.Width = 2
		}
	}
	return sets
}

func (r *reader) checkWhole() {
	if r.objectives == 1 { // its one G segment is whole if it has begun, whatever the header says
		r.gradient = min(r.gradient, 1)
	}
	for _, need := range []struct {
		letter byte
		count  int
		what   string
	}{
		{'C', r.nonlinearRows, "nonlinear constraints"},
		{'L', r.logical, "logical constraints"},
		{'O', r.objectives, "objectives"},
		{'r', min(r.constraints, 1), "tables of right sides"},
		{'b', min(r.variables, 1), "tables of bounds"},
		{'J', r.jacobian, "coefficients in constraints"},
		{'G', r.gradient, "coefficients in objectives"},
	} {
		if r.seen[need.letter] < need.count {
			r.Failf("the file has %d of the %d %s that its header promises: it is cut off",
				r.seen[need.letter], need.count, need.what)
		}
	}
}

// names returns the lines of the file beside this one that has the given ending, or nil.
// A list of another length belongs to another model.
func (r *reader) names(ending string, counts ...int) []string {
	if r.Beside == nil {
		return nil
	}
	list := r.Beside(ending)
	if list == nil {
		return nil
	}
	list.Decode()
	var names []string
	for line, ok := list.NextLine(); ok; line, ok = list.NextLine() {
		if line = strings.TrimSpace(line); line != "" {
			names = append(names, line)
		}
	}
	for _, count := range counts {
		if len(names) == count {
			return names
		}
	}
	return nil
}

func (r *reader) finish() {
	m := &r.model
	name := func(names []string, i int, stem string) string {
		if i < len(names) {
			return names[i]
		}
		return build.Indexed(stem, i+1)
	}
	names := r.names(".col", r.variables)
	for j := range m.Vars {
		m.Vars[j].Name = name(names, j, "x")
	}
	if names != nil {
		build.Distinguish(m.Vars)
	}
	names = r.names(".row", r.constraints, r.constraints+r.logical, r.constraints+r.logical+r.objectives)
	m.Constraints = make([]model.Constraint, r.constraints)
	for i := range r.rows {
		row := &r.rows[i]
		body := row.body.Expr()
		prop := build.Between(row.lower, body, row.upper)
		if row.complements > 0 {
			prop = build.Complementary(m, body, model.Var(row.complements-1))
		}
		m.Constraints[i] = model.Constraint{Name: name(names, i, "c"), Prop: prop, Pos: model.Pos{File: r.File, Line: row.line}}
	}
	for k := range r.logical {
		c := r.logic[k]
		c.Name = name(names, len(m.Constraints), "c")
		m.Constraints = append(m.Constraints, c)
	}
	if r.objectives > 0 {
		goal := &r.goals[0]
		m.Objective = model.Objective{Expr: goal.body.Expr(), Maximize: goal.maximize, Pos: model.Pos{File: r.File, Line: goal.line}}
		if len(names) > len(m.Constraints) {
			m.Objective.Name = names[len(m.Constraints)]
		}
	}
	build.AddSets(m, r.sets())
}

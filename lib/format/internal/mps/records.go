package mps

import (
	"math"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/lib/format/internal/build"
	"github.com/conic-gdp/gdp/lib/format/internal/scan"
	"github.com/conic-gdp/gdp/lib/model"
)

func (r *reader) expect(ok bool, what string, words []string) {
	if !ok {
		r.Failf("expected %s, found %s", what, scan.Quote(strings.Join(words, " ")))
	}
}

func (r *reader) isRow(name string) bool {
	_, ok := r.rowOf[name]
	return ok
}

func (r *reader) findRow(name string) int {
	i, ok := r.rowOf[name]
	if !ok {
		r.Failf("row %s is not declared in ROWS", scan.Quote(name))
	}
	return int(i)
}

func (r *reader) findColumn(name string) model.Var {
	j, ok := r.columnOf[name]
	if !ok {
		r.Failf("column %s is not declared in COLUMNS", scan.Quote(name))
	}
	return j
}

func (r *reader) sense(words []string) {
	switch strings.ToUpper(strings.Join(words, " ")) {
	case "MAX", "MAXIMIZE", "MAXIMISE":
		r.model.Objective.Maximize = true
	case "MIN", "MINIMIZE", "MINIMISE":
		r.model.Objective.Maximize = false
	default:
		r.expect(false, "MIN or MAX", words)
	}
}

func (r *reader) nameObjective(words []string) {
	r.expect(len(words) == 1 && len(r.rows) == 0, "one row's name, before ROWS", words)
	r.objectiveName = words[0]
}

// dropComment removes a comment: what starts with $ or * from the third field on, and is no name.
func (r *reader) dropComment(words []string) []string {
	for i := 2; i < len(words); i++ {
		if first := words[i][0]; first == '$' || first == '*' {
			if !r.isName(words[i]) {
				return words[:i]
			}
		}
	}
	return words
}

func (r *reader) isName(word string) bool {
	_, isColumn := r.columnOf[word]
	return isColumn || r.isRow(word)
}

func (r *reader) row(words []string) {
	r.expect(len(words) == 2 && len(words[0]) == 1 && strings.ContainsAny(words[0], "NLGEnlge"),
		"a row's type (N, L, G or E) and its name", words)
	sense, name := words[0][0]&^0x20, words[1]
	if _, ok := r.rowOf[name]; ok {
		r.Failf("row %s is declared twice", scan.Quote(name))
	}
	if sense == 'N' && r.objective < 0 && (r.objectiveName == "" || r.objectiveName == name) {
		r.objective = len(r.rows)
	}
	r.rowOf[name] = int32(len(r.rows))
	r.rows = build.Append(r.rows, row{name: name, sense: sense, line: r.Line})
}

func (r *reader) column(words []string) {
	if len(words) == 3 && words[1] == "'MARKER'" {
		r.expect(words[2] == "'INTORG'" || words[2] == "'INTEND'", "'INTORG' or 'INTEND'", words[2:])
		r.integers = words[2] == "'INTORG'"
		return
	}
	j := model.Var(len(r.columns) - 1)
	if len(words)%2 == 0 && j >= 0 && r.isRow(words[0]) {
		words = slices.Insert(words, 0, r.model.Vars[j].Name) // a blank name repeats the one above
	}
	r.expect(len(words) == 3 || len(words) == 5, "a column's name and one or two rows with values", words)
	if j < 0 || r.model.Vars[j].Name != words[0] {
		j = r.declare(words[0])
	}
	for k := 1; k < len(words); k += 2 {
		i, value := r.findRow(words[k]), r.Number(words[k+1])
		if value == 0 { // SCIP adds these to the entries of a quadratic row
			continue
		}
		if r.rows[i].lastColumn == j+1 {
			r.Failf("column %s has two entries in row %s", scan.Quote(words[0]), scan.Quote(words[k]))
		}
		r.rows[i].lastColumn = j + 1
		r.matrix.Add(i, j, value)
	}
}

func (r *reader) declare(name string) model.Var {
	if j, ok := r.columnOf[name]; ok {
		return j
	}
	v := model.Variable{Name: name, Upper: math.Inf(1), Pos: r.Pos()}
	if r.integers {
		v.Kind = model.Integer
	}
	j := build.AddVar(&r.model, v)
	r.columnOf[name] = j
	r.columns = append(r.columns, column{marked: r.integers})
	return j
}

// inVector checks that a section gives one vector only.
func (r *reader) inVector(section, name string) {
	switch first, ok := r.vectors[section]; {
	case !ok:
		r.vectors[section] = name
	case first != name:
		r.Failf("%s holds a second vector, %s, after %s: keep one", section, scan.Quote(name), scan.Quote(first))
	}
}

// pairs returns the rows and values of a line, whose vector's name may be left out.
func (r *reader) pairs(section string, words []string) []string {
	r.expect(len(words) >= 2 && len(words) <= 5, "one or two rows with values", words)
	if len(words)%2 == 1 {
		r.inVector(section, words[0])
		return words[1:]
	}
	return words
}

func (r *reader) rightSide(words []string) {
	for words = r.pairs("RHS", words); len(words) > 0; words = words[2:] {
		if i := r.findRow(words[0]); i == r.objective {
			r.rows[i].rhs = r.Number(words[1])
		} else {
			r.rows[i].rhs = r.Bound(words[1])
		}
	}
}

func (r *reader) rangeOf(words []string) {
	for words = r.pairs("RANGES", words); len(words) > 0; words = words[2:] {
		row := &r.rows[r.findRow(words[0])]
		row.ranged, row.width = true, build.Widen(r.Bound(words[1]))
	}
}

// boundFields returns a bound's column and value. The vector's name may be left out,
// and the types that need no value may have one.
func (r *reader) boundFields(kind string, words []string) (model.Var, float64) {
	r.expect(len(words) >= 2 && len(words) <= 4, "a bound's type, vector, column and value", words)
	valued := len(words) == 4
	switch kind {
	case "FR", "MI", "PL", "BV", "SC":
		if len(words) == 3 {
			_, isColumn := r.columnOf[words[2]]
			_, isNumber := scan.ParseNumber(words[2])
			valued = isNumber && !isColumn
		}
	default:
		r.expect(len(words) > 2, "a bound's type, vector, column and value", words)
		valued = true
	}
	value := math.Inf(1)
	if valued {
		value, words = build.Widen(r.Bound(words[len(words)-1])), words[:len(words)-1]
	}
	if len(words) == 3 {
		r.inVector("BOUNDS", words[1])
	}
	known := len(r.columns)
	j := r.declare(words[len(words)-1])
	if int(j) == known {
		r.columns[j].unused = true
	}
	return j, value
}

func (r *reader) bound(words []string) {
	kind := strings.ToUpper(words[0])
	j, value := r.boundFields(kind, words)
	v, c := &r.model.Vars[j], &r.columns[j]
	c.bounded = true
	switch kind {
	case "LO", "LI":
		v.Lower, c.hasLower = value, true
	case "UP", "UI":
		if v.Upper = value; value < 0 && !c.hasLower {
			v.Lower = math.Inf(-1)
		}
	case "FX":
		v.Lower, v.Upper, c.hasLower = value, value, true
	case "FR":
		v.Lower, v.Upper = math.Inf(-1), math.Inf(1)
	case "MI":
		v.Lower = math.Inf(-1)
	case "PL":
		v.Upper = math.Inf(1)
	case "BV":
		v.Lower, v.Upper, c.hasLower = 0, 1, true
	case "SC", "SI":
		v.Upper, c.semicontinuous = value, true
	default:
		r.Failf("the bound type %s is not known", scan.Quote(words[0]))
	}
	if kind == "BV" || kind == "LI" || kind == "UI" || kind == "SI" {
		v.Kind = model.Integer
	}
}

// quadratic starts a section that gives a matrix Q. QUADOBJ and QSECTION list one triangle
// and QMATRIX both, for the term x'Qx/2; QCMATRIX lists both, for x'Qx.
func (r *reader) quadratic(section, rowName string) func([]string) {
	i := r.objective
	if section == "QCMATRIX" || section == "QSECTION" && rowName != "" {
		i = r.findRow(rowName)
	}
	if i < 0 {
		r.Failf("%s needs an objective: a row of type N", section)
	}
	if r.rows[i].quadratic != nil {
		r.Failf("row %s has a second quadratic section", scan.Quote(r.rows[i].name))
	}
	q := &build.Quadratic{}
	r.rows[i].quadratic = q
	triangle := section == "QUADOBJ" || section == "QSECTION"
	seen := map[[2]model.Var]bool{}
	return func(words []string) {
		r.expect(len(words) == 3 || len(words) == 5, "two columns and a value", words)
		x := r.quadraticColumn(words[0])
		for k := 1; k < len(words); k += 2 {
			y, value := r.quadraticColumn(words[k]), r.Number(words[k+1])
			if triangle && x != y {
				if seen[[2]model.Var{y, x}] {
					r.Failf("%s lists both triangles of its matrix: keep one, or call it QMATRIX", section)
				}
				seen[[2]model.Var{x, y}] = true
			} else if section != "QCMATRIX" {
				value /= 2
			}
			q.Add(value, x, y)
		}
	}
}

// quadraticColumn finds a column that may be missing from COLUMNS, as SCIP leaves out one
// that has bounds and no linear term.
func (r *reader) quadraticColumn(name string) model.Var {
	j := r.findColumn(name)
	r.columns[j].unused = false
	return j
}

func (r *reader) indicator(words []string) {
	r.expect(len(words) == 4 && strings.EqualFold(words[0], "IF"), "IF, a row, a column and 0 or 1", words)
	row, value := &r.rows[r.findRow(words[1])], r.Number(words[3])
	r.expect(value == 0 || value == 1, "0 or 1", words[3:])
	if row.indicator != nil || row.sense == 'N' {
		r.Failf("row %s cannot take this indicator: it has one, or is of type N", scan.Quote(row.name))
	}
	row.indicator = &model.Literal{Var: r.findColumn(words[2]), Negated: value == 0}
}

// setMember reads the head of a special ordered set, or one of its columns with its weight.
func (r *reader) setMember(words []string) {
	if _, isColumn := r.columnOf[words[0]]; words[0] == "S1" || words[0] == "S2" {
		if _, weighted := scan.ParseNumber(words[len(words)-1]); !isColumn || !weighted || len(words) != 2 {
			r.sets = append(r.sets, build.SOS{Name: setName(words[1:]), Width: int(words[0][1] - '0'), Pos: r.Pos()})
			return
		}
	}
	if name, weight, ok := strings.Cut(words[len(words)-1], ":"); ok {
		words = []string{name, weight}
	}
	r.expect(len(r.sets) > 0 && (len(words) == 2 || len(words) == 3), "S1, S2, or a column and its weight", words)
	words = words[len(words)-2:]
	r.sets[len(r.sets)-1].Add(r.findColumn(words[0]), r.Number(words[1]))
}

// setName returns the name in the head of a set, which may stand between the word SOS and a priority.
func setName(words []string) string {
	if len(words) > 1 && words[0] == "SOS" {
		words = words[1:]
	}
	if len(words) == 0 || words[0] == "SOS" {
		return ""
	}
	return words[0]
}

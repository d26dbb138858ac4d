// Package mps reads and writes MPS files, fixed and free, with the usual extensions:
// quadratic terms, indicators, semicontinuous variables and special ordered sets.
package mps

import (
	"math"
	"strings"

	"github.com/conic-gdp/gdp/lib/format/internal/build"
	"github.com/conic-gdp/gdp/lib/format/internal/scan"
	"github.com/conic-gdp/gdp/lib/model"
)

type row struct {
	name       string
	rhs, width float64
	quadratic  *build.Quadratic
	indicator  *model.Literal
	line       int32
	// lastColumn is the latest column with an entry here, plus one.
	lastColumn model.Var
	sense      byte
	ranged     bool
}

// column is what the file has said of a variable's bounds.
type column struct {
	marked, bounded, hasLower, semicontinuous bool
	// unused marks a column that so far stands in BOUNDS alone.
	unused bool
}

type reader struct {
	*scan.Source
	fixed bool
	model model.Model

	rows     []row
	rowOf    map[string]int32
	columns  []column
	columnOf map[string]model.Var
	matrix   build.Matrix
	sets     []build.SOS

	objective     int // its row, or −1
	objectiveName string
	inData        bool              // from ROWS on
	integers      bool              // between the markers
	vectors       map[string]string // the name of the vector that each section gives
}

// Read reads a file as free MPS and, if that fails, by the fixed columns, in which names
// may hold spaces. The fault that it reports is that of the attempt that got further.
func Read(source *scan.Source) *model.Model {
	source.Decode()
	var first *model.Error
	for _, fixed := range []bool{false, true} {
		attempt := *source
		r := &reader{
			Source: &attempt, fixed: fixed, objective: -1,
			rowOf: map[string]int32{}, columnOf: map[string]model.Var{}, vectors: map[string]string{},
		}
		fault := scan.Try(r.read)
		if fault == nil {
			return &r.model
		}
		if first == nil || fault.Pos.Line > first.Pos.Line {
			first = fault
		}
	}
	panic(first)
}

func (r *reader) read() {
	var words []string
	record := func([]string) { r.Failf("expected the name of a section, such as ROWS, in the first column") }
	for {
		line, ok := r.NextLine()
		if !ok {
			r.Failf("the file ends before ENDATA: it is cut off")
		}
		words = scan.Fields(words[:0], line)
		switch {
		case len(words) == 0 || line[0] == '*':
		case words[0][0] == '$' && line[0] <= ' ' && strings.IndexByte(line, '$') >= commentColumn && !r.isName(words[0]):
		case line[0] <= ' ' && r.fixed:
			record(r.fixedFields(words[:0], line))
		case !r.fixed && r.isRecord(words, line[0] <= ' '):
			record(r.dropComment(words))
		case strings.EqualFold(words[0], "ENDATA"):
			r.checkTail()
			r.finish()
			return
		default:
			record = r.section(words, line)
		}
	}
}

// isRecord tells a line of data from the head of a section. By the format only the indent does,
// but free MPS is also written without one.
func (r *reader) isRecord(words []string, indented bool) bool {
	if indented || len(words) == 1 {
		return indented
	}
	switch strings.ToUpper(words[0]) {
	case "NAME":
		return len(r.rows) > 0
	case "RHS", "RANGES", "BOUNDS": // also the usual names of their vectors
		return len(words) > 2
	case "OBJSENSE", "OBJSENS", "OBJNAME", "QSECTION", "QCMATRIX", "CSECTION":
		return false
	}
	return r.inData && words[1][0] != '*' && words[1][0] != '$'
}

// In fixed MPS, a $ in the third or the fifth field starts a comment, and cards were numbered from column 73 on.
const commentColumn, cardWidth = 14, 72

// fixedFields cuts a line at the format's columns and drops the fields that are blank.
func (r *reader) fixedFields(words []string, line string) []string {
	line = line[:min(len(line), cardWidth)]
	done := 0
	for _, field := range [...][2]int{{1, 3}, {4, 12}, {14, 22}, {24, 36}, {39, 47}, {49, 61}, {len(line), len(line)}} {
		from, to := min(field[0], len(line)), min(field[1], len(line))
		word := strings.TrimSpace(line[from:to])
		if from >= commentColumn && strings.HasPrefix(strings.TrimSpace(line[done:]), "$") && !r.isName(word) {
			break
		}
		if strings.TrimSpace(line[done:from]) != "" {
			r.Failf("the line does not keep to the columns of fixed MPS")
		}
		if word != "" {
			words = append(words, word)
		}
		done = to
	}
	if len(words) == 0 {
		r.Failf("the line holds only control characters")
	}
	return words
}

// section starts a section and returns what reads its lines.
func (r *reader) section(words []string, line string) func([]string) {
	name := strings.ToUpper(words[0])
	argument := strings.TrimSpace(line[len(words[0]):])
	r.inData = r.inData || name == "ROWS"
	switch name {
	case "NAME":
		return func([]string) { r.Failf("expected the name of a section, such as ROWS, in the first column") }
	case "OBJSENSE", "OBJSENS":
		return withArgument(r.sense, words)
	case "MAX", "MAXIMIZE", "MIN", "MINIMIZE": // some programs do not indent the sense
		r.sense(words)
		return r.sense
	case "OBJNAME":
		return withArgument(r.nameObjective, words)
	case "ROWS", "LAZYCONS", "USERCUTS":
		return r.row
	case "COLUMNS":
		const bytesPerEntry = 32
		r.matrix.Reserve(r.Left() / bytesPerEntry)
		return r.column
	case "RHS":
		return r.rightSide
	case "RANGES":
		return r.rangeOf
	case "BOUNDS":
		return r.bound
	case "QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX":
		return r.quadratic(name, argument)
	case "INDICATORS":
		return r.indicator
	case "SOS", "SETS":
		return r.setMember
	}
	r.Failf("the section %s is not supported", scan.Quote(words[0]))
	return nil
}

// withArgument reads what follows a section's name as if it stood on the next line.
func withArgument(record func([]string), words []string) func([]string) {
	if len(words) > 1 {
		record(words[1:])
	}
	return record
}

// checkTail refuses a quadratic objective appended after ENDATA, as old programs wrote it.
// Anything else there is not part of the model.
func (r *reader) checkTail() {
	tail := *r.Source
	for line, ok := tail.NextLine(); ok; line, ok = tail.NextLine() {
		for _, name := range []string{"QUADOBJ", "QMATRIX", "QSECTION"} {
			if strings.HasPrefix(line, name) {
				tail.Failf("%s stands after ENDATA: move it before", name)
			}
		}
	}
}

func (r *reader) finish() {
	m := &r.model
	if r.objectiveName != "" && r.objective < 0 {
		r.Failf("OBJNAME names %s, which is not a row of type N", scan.Quote(r.objectiveName))
	}
	for j, c := range r.columns {
		if c.unused {
			r.Line = m.Vars[j].Pos.Line
			r.Failf("column %s is not declared in COLUMNS", scan.Quote(m.Vars[j].Name))
		}
		if c.marked && !c.bounded {
			m.Vars[j].Upper = 1
		}
	}
	m.Constraints = make([]model.Constraint, 0, len(r.rows))
	for i, e := range r.matrix.Rows(len(r.rows)) {
		r.addRow(i, e)
	}
	for j, c := range r.columns {
		if c.semicontinuous {
			build.Semicontinuous(m, model.Var(j))
		}
	}
	build.CheckIndicators(m)
	build.AddSets(m, r.sets)
	build.RestoreSense(m, r.Text)
}

func (r *reader) addRow(i int, e model.Expr) {
	m, row := &r.model, &r.rows[i]
	pos := model.Pos{File: r.File, Line: row.line}
	if row.quadratic != nil {
		e.Calls = row.quadratic.Terms()
	}
	if i == r.objective {
		e.Const -= row.rhs
		m.Objective.Name, m.Objective.Expr, m.Objective.Pos = row.name, e, pos
	}
	if row.sense == 'N' {
		return
	}
	lower, upper := row.sides()
	c := model.Constraint{Name: row.name, Prop: build.Between(lower, e, upper), Pos: pos}
	if row.indicator == nil {
		m.Constraints = append(m.Constraints, c)
	} else {
		build.Indicate(m, *row.indicator, c)
	}
}

func (w *row) sides() (lower, upper float64) {
	rhs, width := build.Widen(w.rhs), math.Inf(1)
	if w.ranged || w.sense == 'E' {
		width = math.Abs(w.width)
	}
	below := w.sense == 'L' || w.sense == 'E' && w.width < 0
	switch {
	case below && math.IsInf(width, 1):
		return -width, rhs
	case below:
		return rhs - width, rhs
	case math.IsInf(width, 1):
		return rhs, width
	}
	return rhs, rhs + width
}

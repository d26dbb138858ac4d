package datafile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// cell is a text and what it means as a number.
type cell struct {
	text string
	readings
	// uncalculated marks a formula, which text holds, that its workbook has no value for.
	uncalculated bool
	// spanned marks the copy that stands in each further column of a merged cell.
	spanned bool
}

func textCell(text string) cell {
	tidied := tidy(text)
	if tidied == "-" && strings.HasPrefix(text, " ") && strings.HasSuffix(text, "  ") {
		return numberCell(0) // as a spreadsheet pads the zero of an accounting format
	}
	return cell{text: tidied, readings: readNumber(tidied)}
}

// numberCell is a cell that its file marks as a number, so that no decimal mark matters.
func numberCell(value float64) cell {
	return cell{text: strconv.FormatFloat(value, 'f', -1, 64), readings: plainly(value)}
}

// row is the cells of a row up to the last that is not empty.
type row struct {
	number int // as an editor or a spreadsheet counts it
	cells  []cell
	// width counts the empty cells at the end too.
	width int
}

func (r row) at(column int) cell {
	if column < len(r.cells) {
		return r.cells[column]
	}
	return cell{}
}

// Table is rows of cells under named columns. A column is checked when it is asked for, so a gap in one that
// the model does not use is no error.
type Table struct {
	Options
	path    string
	rowWord string // what a row is called in a message
	names   []string
	// headed is false if the names are only the columns' numbers.
	headed bool
	// numbered is set if the columns' numbers name them too.
	numbered bool
	rows     []row
	usual    custom
	// exact holds the values, row by row, of a table that gdp made or wrote. Nothing is guessed about those.
	exact [][]Value
	// Solved is set if the numbers come from a solve, whose last digits mean nothing.
	Solved bool
}

// Columns returns the names in the header. Without a header they are "1", "2" and so on.
func (t *Table) Columns() []string { return slices.Clone(t.names) }

// Rows returns the number of rows below the header.
func (t *Table) Rows() int { return len(t.rows) }

// Column returns the named column, which must have no gaps.
func (t *Table) Column(name string) (Column, error) {
	c, err := t.ColumnWithGaps(name)
	if err == nil && len(c.Gaps) > 0 {
		return Column{}, c.Gaps[0]
	}
	return c, err
}

// ColumnWithGaps returns the named column. Case, spaces and punctuation are ignored if no name matches exactly.
func (t *Table) ColumnWithGaps(name string) (Column, error) {
	j, err := t.find(name)
	if err != nil {
		return Column{}, err
	}
	if t.isText(j) {
		return t.texts(j)
	}
	c, err := t.numbers(j)
	c.Notes = append(c.Notes, t.mergedKeys(j)...)
	return c, err
}

func (t *Table) find(name string) (int, error) {
	for _, key := range []func(string) string{tidy, loosely} {
		matches := func(other string) bool { return key(other) == key(name) }
		if j := slices.IndexFunc(t.names, matches); j >= 0 {
			if slices.ContainsFunc(t.names[j+1:], matches) {
				return 0, fmt.Errorf("%s: more than one column is called %q", t.path, name)
			}
			return j, nil
		}
	}
	if number, err := strconv.Atoi(name); err == nil && t.numbered && 1 <= number && number <= len(t.names) {
		return number - 1, nil
	}
	const listed = 20
	var names []string
	for _, other := range t.names[:min(len(t.names), listed)] {
		names = append(names, quoted(other))
	}
	if len(t.names) > listed {
		names = append(names, "...")
	}
	return 0, fmt.Errorf("%s: there is no column %q; the columns are %s", t.path, name, strings.Join(names, ", "))
}

func loosely(name string) string {
	name = strings.ToLower(tidy(name))
	if len(name) > 1 {
		name = strings.TrimPrefix(name, "#")
	}
	return strings.Join(strings.FieldsFunc(name, func(c rune) bool { return unicode.IsSpace(c) || c == '_' || c == '-' }), "")
}

// listed reports whether an option's list of columns has this one.
func (t *Table) listed(columns []string, j int) bool {
	return slices.ContainsFunc(columns, func(name string) bool { return loosely(name) == loosely(t.names[j]) })
}

// about words a message about a cell.
func (t *Table) about(r row, j int, format string, args ...any) string {
	column := quoted(t.names[j])
	if t.names[j] == "" {
		column = strconv.Itoa(j + 1)
	}
	return fmt.Sprintf("%s: %s %d, column %s: %s", t.path, t.rowWord, r.number, column, fmt.Sprintf(format, args...))
}

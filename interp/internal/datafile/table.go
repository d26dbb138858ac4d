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
}

func textCell(text string) cell {
	text = tidy(text)
	return cell{text, readNumber(text)}
}

// numberCell is a cell that its file marks as a number, so that no decimal mark matters.
func numberCell(value float64) cell {
	return cell{strconv.FormatFloat(value, 'f', -1, 64), readings{point | comma, value, value}}
}

// row is the cells of a row up to the last that is not empty.
type row struct {
	number int // as an editor or a spreadsheet counts it
	cells  []cell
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
	path    string
	rowWord string // what a row is called in a message
	names   []string
	rows    []row
	text    []string // the columns to be taken as text
	decimal mark     // given as an option
	usual   mark     // that of the whole file, where it shows one
}

// Column holds a column's cells: Numbers if they are numbers, and otherwise Strings.
type Column struct {
	Numbers []float64
	Strings []string
}

// Columns returns the names in the header. Without a header they are "1", "2" and so on.
func (t *Table) Columns() []string { return slices.Clone(t.names) }

// Rows returns the number of rows below the header.
func (t *Table) Rows() int { return len(t.rows) }

// Column returns the named column. Case, spaces and punctuation are ignored if no name matches exactly.
func (t *Table) Column(name string) (Column, error) {
	for _, key := range []func(string) string{tidy, loosely} {
		matches := func(other string) bool { return key(other) == key(name) }
		if j := slices.IndexFunc(t.names, matches); j >= 0 {
			if slices.ContainsFunc(t.names[j+1:], matches) {
				return Column{}, fmt.Errorf("%s: more than one column is called %q", t.path, name)
			}
			return t.column(j)
		}
	}
	const listed = 20
	var names []string
	for _, other := range t.names[:min(len(t.names), listed)] {
		names = append(names, quoted(other))
	}
	if len(t.names) > listed {
		names = append(names, "...")
	}
	return Column{}, fmt.Errorf("%s: there is no column %q; the columns are %s", t.path, name, strings.Join(names, ", "))
}

func loosely(name string) string {
	return strings.Join(strings.FieldsFunc(strings.ToLower(tidy(name)), func(c rune) bool {
		return unicode.IsSpace(c) || c == '_' || c == '-'
	}), "")
}

// Matrix returns the table's numbers by rows. A first column of text, or with no name, labels the rows and is left out.
func (t *Table) Matrix() ([][]float64, error) {
	matrix := make([][]float64, len(t.rows))
	for j, name := range t.names {
		if j == 0 && len(t.names) > 1 && (name == "" || t.isText(j)) {
			continue
		}
		numbers, err := t.numbers(j)
		if err != nil {
			return nil, err
		}
		for i, value := range numbers {
			matrix[i] = append(matrix[i], value)
		}
	}
	return matrix, nil
}

func (t *Table) column(j int) (Column, error) {
	if !t.isText(j) {
		numbers, err := t.numbers(j)
		return Column{Numbers: numbers}, err
	}
	texts := make([]string, len(t.rows))
	for i, row := range t.rows {
		if texts[i] = row.at(j).text; texts[i] == "" {
			return Column{}, t.cellError(row, j, "the cell is empty")
		}
	}
	return Column{Strings: texts}, nil
}

// isText reports whether a column is meant as text. One that is at least half numbers is not, so that a slip
// in it is reported at its cell.
func (t *Table) isText(j int) bool {
	if slices.ContainsFunc(t.text, func(name string) bool { return loosely(name) == loosely(t.names[j]) }) {
		return true
	}
	numbers, words := 0, 0
	for _, row := range t.rows {
		switch c := row.at(j); {
		case c.valid == 0 && !isGap(c.text) && truth(c.text) < 0:
			words++
		case isCode(c.text):
			return true
		case c.valid != 0:
			numbers++
		}
	}
	return words > numbers
}

// isGap reports the ways in which a missing number is written.
func isGap(text string) bool {
	switch strings.ToLower(text) {
	case "", "-", "–", "—", "?", "na", "n/a", "nan", "null", "none", "#n/a", "#div/0!", "#value!", "#ref!", "#name?", "#num!":
		return true
	}
	return strings.HasPrefix(text, "=")
}

// truth returns 1 for true, 0 for false and -1 for any other text.
func truth(text string) int {
	return slices.IndexFunc([]string{"false", "true"}, func(word string) bool { return strings.EqualFold(text, word) })
}

func (t *Table) numbers(j int) ([]float64, error) {
	decimal := t.markOf(j)
	numbers := make([]float64, len(t.rows))
	for i, row := range t.rows {
		switch c := row.at(j); {
		case c.text == "":
			return nil, t.cellError(row, j, "the cell is empty")
		case c.valid == 0 && truth(c.text) >= 0:
			numbers[i] = float64(truth(c.text))
		case strings.HasPrefix(c.text, "="):
			return nil, t.cellError(row, j, "the formula %s has no stored value; open the file in a spreadsheet and save it", quoted(c.text))
		case c.valid == 0 && isGap(c.text):
			return nil, t.cellError(row, j, "%s is not a number", quoted(c.text))
		case c.valid == 0:
			return nil, t.cellError(row, j, "%s is not a number; if the column is text, %s", quoted(c.text), advice("text", quoted(t.names[j])))
		case t.decimal != 0 && c.valid&t.decimal == 0:
			return nil, t.cellError(row, j, "%s is not a number with the decimal mark that was given", quoted(c.text))
		case c.ambiguous() && decimal != point && decimal != comma:
			return nil, t.cellError(row, j, "%s may be %v or %v; %s or {\"decimal\": \",\"}",
				quoted(c.text), c.ofPoint, c.ofComma, advice("decimal", `"."`))
		default:
			numbers[i] = c.under(decimal)
		}
	}
	return numbers, nil
}

// markOf returns the decimal marks that a column may use.
func (t *Table) markOf(j int) mark {
	if t.decimal != 0 {
		return t.decimal
	}
	var shown mark
	for _, row := range t.rows {
		shown |= row.at(j).evidence()
	}
	if shown == 0 {
		return t.usual
	}
	return shown
}

func (t *Table) cellError(r row, j int, format string, args ...any) error {
	column := quoted(t.names[j])
	if t.names[j] == "" {
		column = strconv.Itoa(j + 1)
	}
	return fmt.Errorf("%s: %s %d, column %s: %s", t.path, t.rowWord, r.number, column, fmt.Sprintf(format, args...))
}

package datafile

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"math"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/conic-gdp/gdp/lib/model"
)

// A file as people save it leaves much to guess: whether "1.5" is a label, whether the last row is a total.
// So that what gdp writes comes back as it was, a table that a guess would change is written in an exact
// form. That is still an ordinary file of its format, but one that no other program is likely to write:
//
//	CSV    a byte-order mark, line ends of \n alone, quotes round every text and round nothing else
//	JSON   the usual list of objects, and then a line that holds one tab
//	XLSX   a comment in the sheet's XML, which a spreadsheet drops when it saves
const (
	byteOrderMark  = "\ufeff"
	exactJSONEnd   = "]\n\t\n"
	exactSheetMark = "exact table"
)

// NewTable returns a table of rows that hold numbers, strings, bools and, for a gap, nil.
// The path names it in messages.
func NewTable(path string, names []string, rows [][]Value) *Table {
	t := &Table{path: path, rowWord: "row", names: names, headed: true, usual: custom{point, true}, exact: append([][]Value{}, rows...)}
	for i, values := range rows {
		cells := make([]cell, len(values))
		for j, v := range values {
			cells[j] = cell{text: plainText(v)}
			if x, isNumber := v.(float64); isNumber {
				cells[j].readings = plainly(x)
			}
		}
		t.rows = append(t.rows, row{number: i + 1, cells: cells})
	}
	return t
}

func isString(v Value) bool {
	_, is := v.(string)
	return is
}

// plainText writes a cell's value with nothing round it. A number reads back the same.
func plainText(v Value) string {
	switch v := v.(type) {
	case float64:
		if v == math.Trunc(v) && math.Abs(v) < 1e15 {
			return strconv.FormatInt(int64(v), 10)
		}
		return model.Printer{}.Number(v)
	case bool:
		return strconv.FormatBool(v)
	case string:
		return v
	}
	return ""
}

// IsExact reports whether gdp made or wrote the table.
func (t *Table) IsExact() bool { return t.exact != nil }

// Exact returns the values of a column of a table that gdp made or wrote, unless it has gaps. They may be of several types.
func (t *Table) Exact(name string) (column []Value, ok bool) {
	j := slices.Index(t.names, name)
	if t.exact == nil || j < 0 {
		return nil, false
	}
	for _, row := range t.exact {
		column = append(column, row[j])
	}
	return column, !slices.Contains(column, nil)
}

// Values returns all the cells, row by row, as NewTable takes them.
func (t *Table) Values() ([][]Value, error) {
	if t.exact != nil {
		return t.exact, nil
	}
	rows := make([][]Value, len(t.rows))
	for j := range t.names {
		read := t.numbers
		if t.isText(j) {
			read = t.texts
		}
		column, err := read(j)
		if err != nil {
			return nil, err
		}
		for i := range rows {
			rows[i] = append(rows[i], t.valueAt(i, j, column))
		}
		for _, gap := range column.Gaps {
			rows[gap.Index][j] = nil
		}
	}
	return rows, nil
}

func (t *Table) valueAt(i, j int, column Column) Value {
	switch {
	case column.Strings != nil:
		return column.Strings[i]
	case truth(t.rows[i].at(j).text) >= 0:
		return column.Numbers[i] == 1
	}
	return column.Numbers[i]
}

// readsBack reports whether a file gives a grid again, with no warning.
func (g grid) readsBack(data []byte, ending string) bool {
	file, err := Parse("table"+ending, data, Options{})
	if err != nil || len(file.Notes) > 0 {
		return false
	}
	t, isTable := file.Value.(*Table)
	if !isTable || !slices.Equal(t.names, g.names) {
		return false
	}
	rows, err := t.Values()
	return err == nil && slices.EqualFunc(rows, g.rows, slices.Equal)
}

// exactly returns the table in a text file that has the exact form, and nil for any other.
func (r *reading) exactly(data []byte, ending string) *Table {
	var g grid
	var again []byte
	switch {
	case r.header != 0 || r.text != nil:
		return nil
	case ending == ".json" && bytes.HasSuffix(data, []byte(exactJSONEnd)):
		g = gridOfJSON(data)
		again = g.json(true)
	case ending != ".json" && bytes.HasPrefix(data, []byte(byteOrderMark+`"`)):
		g = gridOfDelimited(string(data[len(byteOrderMark):]), separatorOf(ending))
		again = g.delimited(separatorOf(ending), true)
	}
	ragged := slices.ContainsFunc(g.rows, func(row []Value) bool { return len(row) != len(g.names) })
	if len(g.names) == 0 || ragged || !bytes.Equal(data, again) {
		return nil
	}
	return NewTable(r.path, g.names, g.rows)
}

// gridOfRows takes the first row as the names.
func gridOfRows(rows [][]Value) (g grid) {
	if len(rows) == 0 {
		return g
	}
	for _, name := range rows[0] {
		g.names = append(g.names, plainText(name))
	}
	g.rows = rows[1:]
	return g
}

// gridOfDelimited reads a text as if it had the exact form. The caller checks that it has.
func gridOfDelimited(text, separator string) grid {
	field := regexp.MustCompile(`^(?:"((?:[^"]|"")*)"|([^"\n` + separator + `]*))(\n|` + separator + `)`)
	var rows [][]Value
	var row []Value
	for match := field.FindStringSubmatch(text); match != nil; match = field.FindStringSubmatch(text) {
		value := bareValue(match[2])
		if text[0] == '"' {
			value = active(strings.ReplaceAll(match[1], `""`, `"`))
		}
		row, text = append(row, value), text[len(match[0]):]
		if match[3] == "\n" {
			rows, row = append(rows, row), nil
		}
	}
	return gridOfRows(rows)
}

func bareValue(text string) Value {
	if x, err := strconv.ParseFloat(text, 64); err == nil && !math.IsNaN(x) {
		return x
	}
	if truth(text) >= 0 {
		return truth(text) == 1
	}
	return nil
}

// gridOfJSON reads a list of objects as if it had the exact form. The caller checks that it has.
func gridOfJSON(data []byte) (g grid) {
	decoder := json.NewDecoder(bytes.NewReader(data))
	var row []Value
	for isName := true; ; {
		token, err := decoder.Token()
		if err != nil {
			return g
		}
		if _, isBracket := token.(json.Delim); isBracket {
			if token == json.Delim('}') {
				g.rows, row = append(g.rows, row), nil
			}
			continue
		}
		if !isName {
			row = append(row, token)
		} else if g.rows == nil {
			g.names = append(g.names, plainText(token))
		}
		isName = !isName
	}
}

// exactSheet returns the table in a sheet that gdp wrote and nothing has saved since, and nil for any other.
func (r *reading) exactSheet(book *workbook, s sheet) *Table {
	if r.header != 0 || r.text != nil {
		return nil
	}
	var stored struct {
		Rows []storedRow `xml:"sheetData>row"`
	}
	book.unpacked = 0 // the sheet has been counted
	err := book.scan(s.part, func(d *xml.Decoder) error {
		_, _ = d.Token() // the XML declaration
		if token, err := d.Token(); err != nil || !reflect.DeepEqual(token, xml.Comment(exactSheetMark)) {
			return err
		}
		return d.Decode(&stored)
	})
	if err != nil || len(stored.Rows) == 0 {
		return nil
	}
	rows := make([][]Value, len(stored.Rows))
	for i, row := range stored.Rows {
		if len(row.Cells) != len(stored.Rows[0].Cells) {
			return nil
		}
		for _, c := range row.Cells {
			rows[i] = append(rows[i], c.exactValue())
		}
	}
	g := gridOfRows(rows)
	return NewTable(r.path, g.names, g.rows)
}

func (s storedCell) exactValue() Value {
	switch s.Type {
	case "inlineStr":
		return s.Inline.String()
	case "b":
		return s.value() == "1"
	}
	return bareValue(s.value())
}

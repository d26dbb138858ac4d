package datafile

import (
	"slices"
	"strconv"
	"strings"
)

// Labels are the names of a matrix's rows or columns.
type Labels struct{ exact, loose map[string]int }

// labelsOf returns nil if two names are the same, since they then label nothing.
func labelsOf(names []string) *Labels {
	l := &Labels{exact: map[string]int{}, loose: map[string]int{}}
	for i, name := range names {
		l.exact[name] = i
		key := spaceless(name)
		if _, taken := l.loose[key]; taken {
			i = -1
		}
		l.loose[key] = i
	}
	if len(l.exact) < len(names) {
		return nil
	}
	return l
}

func spaceless(name string) string {
	return strings.NewReplacer(" ", "", "_", "").Replace(strings.ToLower(name))
}

// Find returns the position of a label, or −1. Case, spaces and underscores are ignored if none matches exactly.
func (l *Labels) Find(name string) int {
	if i, found := l.exact[name]; found {
		return i
	}
	if i, found := l.loose[spaceless(name)]; found {
		return i
	}
	return -1
}

// Matrix is the numbers of a table.
type Matrix struct {
	Columns []Column
	// RowLabels and ColumnLabels are nil where the table has none.
	RowLabels, ColumnLabels *Labels
}

// Matrix returns the table's numbers. A first column of text, or with no name, labels the rows and is left out.
// Columns that have the rows' labels come in the rows' order.
func (t *Table) Matrix() (Matrix, error) {
	var m Matrix
	first := 0
	if len(t.names) > 1 && (t.names[0] == "" || t.isText(0)) {
		first = 1
		names := make([]string, len(t.rows))
		for i, row := range t.rows {
			names[i] = row.at(0).text
		}
		m.RowLabels = labelsOf(names)
	}
	end := len(t.names)
	for end > first+1 && t.holdsRemarks(end-1) {
		end--
	}
	for j := first; j < end; j++ {
		column, err := t.numbers(j)
		if err != nil {
			return m, err
		}
		m.Columns = append(m.Columns, column)
	}
	if t.headed {
		m.ColumnLabels = labelsOf(t.names[first:end])
	}
	if m.RowLabels != nil && m.ColumnLabels != nil && len(m.Columns) == len(t.rows) {
		m.orderLikeRows(t.names[first:end])
	}
	return m, nil
}

// holdsRemarks reports a column with words in some rows and nothing in the others.
func (t *Table) holdsRemarks(j int) bool {
	return t.isText(j) && slices.ContainsFunc(t.rows, func(r row) bool { return r.at(j).text == "" }) &&
		!slices.ContainsFunc(t.rows, func(r row) bool { return r.at(j).valid != 0 })
}

func (m *Matrix) orderLikeRows(names []string) {
	ordered := make([]Column, len(names))
	for j, name := range names {
		i := m.RowLabels.Find(name)
		if i < 0 || ordered[i].Numbers != nil {
			return
		}
		ordered[i] = m.Columns[j]
	}
	m.Columns, m.ColumnLabels = ordered, m.RowLabels
}

// Key is one component of an index: a number, or else a text.
type Key struct {
	Number float64
	Text   string
}

func (c cell) key() Key {
	if c.valid == 0 || isCode(c.text) {
		return Key{Text: c.text}
	}
	return Key{Number: c.under(point)}
}

// Misordered finds out whether the values of a column are about to be given to indices that the table lists in
// another order. Each of keys gives one component of the index that a row is given to. It returns the names of
// the columns that hold the components, or nil if the order is the same or the table does not list them.
func (t *Table) Misordered(column string, keys []func(row int) Key) []string {
	values, _ := t.find(column)
	found := make([]int, len(keys))
	for k, key := range keys {
		found[k] = t.columnThat(func(j int) bool { return t.follows(j, key) })
	}
	if !slices.Contains(found, -1) {
		return nil
	}
	names := make([]string, len(keys))
	for k, key := range keys {
		// Any column of small numbers may happen to hold 1..n, so only the first ones count as keys.
		numeric := key(0).Text == ""
		if found[k] < 0 {
			found[k] = t.columnThat(func(j int) bool {
				return j != values && !slices.Contains(found, j) && (!numeric || j < len(keys)) && t.shares(j, key)
			})
		}
		if found[k] < 0 {
			return nil
		}
		names[k] = t.names[found[k]]
	}
	return names
}

func (t *Table) columnThat(test func(j int) bool) int {
	for j := range t.names {
		if test(j) {
			return j
		}
	}
	return -1
}

// follows reports whether column j holds the keys, row for row.
func (t *Table) follows(j int, key func(row int) Key) bool {
	for i, row := range t.rows {
		if c, want := row.at(j), key(i); c.key() != want && (want.Text == "" || c.text != want.Text) {
			return false
		}
	}
	return true
}

// shares reports whether column j holds the keys, some in other rows. Of texts it may lack a few, as when one is misspelt.
func (t *Table) shares(j int, key func(row int) Key) bool {
	if t.rows[0].at(j).key().Text == "" != (key(0).Text == "") {
		return false
	}
	wanted := map[Key]int{}
	for i := range t.rows {
		wanted[key(i)]++
	}
	shared, moved := 0, false
	for i, row := range t.rows {
		if own := row.at(j).key(); wanted[own] > 0 {
			wanted[own]--
			shared++
			moved = moved || own != key(i)
		}
	}
	return moved && (shared == len(t.rows) || key(0).Text != "" && 2*shared > len(t.rows))
}

// numberNames names n columns "1", "2" and so on.
func numberNames(n int) []string {
	names := make([]string, n)
	for j := range names {
		names[j] = strconv.Itoa(j + 1)
	}
	return names
}

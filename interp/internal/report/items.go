package report

import (
	"strings"

	"github.com/conic-gdp/gdp/interp/internal/datafile"
)

// Item is one of the values that a `print` shows. One of Table, Array and Text is set.
type Item struct {
	Table *datafile.Table
	Array *Series
	// Plain marks an array over 1..n, which needs no labels.
	Plain bool
	Text  string
	// Name is the expression that gave a figure. It is empty for a string.
	Name string
}

// Items writes scalars on a line, and arrays as tables.
func (p Page) Items(items []Item) {
	l := lineUp{Page: p}
	for _, item := range items {
		if item.Array != nil {
			l.allArrays++
		}
	}
	for _, item := range items {
		l.add(item)
	}
	l.flush()
	if len(items) == 0 {
		p.Line("")
	}
}

// lineUp gathers the words of a line and the arrays that go under it.
type lineUp struct {
	Page
	words     []string
	arrays    []*Series
	allArrays int
}

func (l *lineUp) add(item Item) {
	switch {
	case item.Table != nil && item.Table.IsExact():
		l.flush()
		l.madeTable(item.Table)
	case item.Table != nil:
		l.arrays = append(l.arrays, columnsOf(item.Table)...)
	case item.Array != nil:
		line := "[" + strings.Join(item.Array.Cells, ", ") + "]"
		if l.allArrays == 1 && item.Plain && len(line) < l.Width {
			l.words = append(l.words, line)
		} else {
			l.arrays = append(l.arrays, item.Array)
		}
	default:
		if len(l.arrays) > 0 {
			l.flush()
			if item.Name != "" { // below a table, a figure needs its name
				l.words = append(l.words, item.Name, "=")
			}
		}
		l.words = append(l.words, item.Text)
	}
}

func (l *lineUp) flush() {
	if len(l.words) > 0 {
		l.Line(strings.Join(l.words, " "))
	}
	l.Arrays(l.arrays)
	l.words, l.arrays = nil, nil
}

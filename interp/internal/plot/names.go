package plot

import (
	"cmp"
	"math"
	"slices"
	"strconv"
)

// Numbers reads names that are all numbers, and returns nil for any others.
func Numbers(names []string) []float64 {
	numbers := make([]float64, len(names))
	for i, name := range names {
		x, err := strconv.ParseFloat(name, 64)
		if err != nil || !drawable(x) {
			return nil
		}
		numbers[i] = x
	}
	return numbers
}

// ordered gives each distinct name a slot: by size if they are numbers, and else as they come.
func ordered(names []string) *slots {
	s := &slots{}
	if Numbers(names) != nil {
		size := func(name string) float64 { return Numbers([]string{name})[0] }
		names = slices.SortedStableFunc(slices.Values(names), func(a, b string) int { return cmp.Compare(size(a), size(b)) })
	}
	for _, name := range names {
		s.of(name)
	}
	return s
}

// mostCells limits a grid, which a few scattered values could otherwise make huge.
const mostCells = 4_000_000

// GridOf arranges values by the row and the column that each has. It reports false if there are too many of those.
func GridOf(rows, columns []string, values []float64) (Grid, bool) {
	down, along := ordered(rows), ordered(columns)
	if len(down.names)*len(along.names) > mostCells {
		return Grid{}, false
	}
	g := Grid{Rows: down.names, Columns: along.names}
	for range g.Rows {
		g.Cells = append(g.Cells, slices.Repeat([]float64{math.NaN()}, len(g.Columns)))
	}
	for i, x := range values {
		g.Cells[down.of(rows[i])][along.of(columns[i])] = x
	}
	return g, true
}

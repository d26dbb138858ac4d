package report

import (
	"fmt"
	"slices"
	"strings"
)

// Series is a named array, written out: a cell for each list of indices.
type Series struct {
	Name    string
	Indices [][]string
	Cells   []string
}

func (s *Series) width() int {
	widest := Width(s.Name)
	for _, cell := range s.Cells {
		widest = max(widest, Width(cell))
	}
	return widest + len("  ")
}

// Arrays writes arrays as tables. Those over the same indices stand side by side, and
// one with two indices is a grid.
func (p Page) Arrays(all []*Series) {
	const indexRoom = 16
	for pending, first := slices.Clone(all), true; len(pending) > 0; first = false {
		if !first {
			fmt.Fprintln(p)
		}
		lead := pending[0]
		pending = pending[1:]
		if p.matrix(lead) {
			continue
		}
		group, room := []*Series{lead}, p.Width-indexRoom-lead.width()
		pending = slices.DeleteFunc(pending, func(s *Series) bool {
			fits := slices.EqualFunc(s.Indices, lead.Indices, slices.Equal) && s.width() <= room
			if fits {
				group, room = append(group, s), room-s.width()
			}
			return fits
		})
		p.sideBySide(group)
	}
}

func (p Page) sideBySide(group []*Series) {
	lead := group[0]
	if len(lead.Cells) == 0 {
		fmt.Fprintf(p, "  %s has no elements\n", lead.Name)
		return
	}
	header := []string{""}
	for _, s := range group {
		header = append(header, s.Name)
	}
	var rows [][]string
	long, zeros := p.Rows > 0 && len(lead.Cells) > p.Rows, 0
	for i, index := range lead.Indices {
		row := []string{strings.Join(index, ",")}
		for _, s := range group {
			row = append(row, s.Cells[i])
		}
		if long && !slices.ContainsFunc(row[1:], func(cell string) bool { return cell != "0" && cell != "false" }) {
			zeros++
		} else {
			rows = append(rows, row)
		}
	}
	if len(group) == 1 && lead.Name == "" {
		header = nil
	}
	p.Table(header, rows, 1)
	if len(rows) == 0 {
		fmt.Fprintf(p, "  %s: all %d are zero\n", strings.Join(header[1:], ", "), zeros)
	} else if zeros > 0 {
		p.Note("  (%d rows of zeros are left out)", zeros)
	}
}

// matrix writes a series with two indices as a grid, if it fills most of one.
func (p Page) matrix(s *Series) bool {
	const sparsest = 0.6
	var labels [2][]string
	places := [2]map[string]int{{}, {}}
	for _, index := range s.Indices {
		if len(index) != 2 {
			return false
		}
		for k, label := range index {
			if _, seen := places[k][label]; !seen {
				places[k][label], labels[k] = len(labels[k]), append(labels[k], label)
			}
		}
	}
	if len(s.Cells) == 0 || float64(len(s.Cells)) < sparsest*float64(len(labels[0]))*float64(len(labels[1])) {
		return false
	}
	rows := make([][]string, len(labels[0]))
	for i, label := range labels[0] {
		rows[i] = make([]string, 1+len(labels[1]))
		rows[i][0] = label
	}
	for i, index := range s.Indices {
		rows[places[0][index[0]]][1+places[1][index[1]]] = s.Cells[i]
	}
	p.grid(append([]string{s.Name}, labels[1]...), rows)
	return true
}

// grid writes a table in as many blocks of columns as the page's width calls for. The first column stands in each.
func (p Page) grid(header []string, rows [][]string) {
	const mostShortBlocks = 3
	widths := make([]int, len(header))
	for j := range header {
		if j > 0 {
			alignPoints(rows, j)
		}
		widths[j] = len("  ") + Width(header[j])
		for _, row := range rows {
			widths[j] = max(widths[j], len("  ")+Width(row[j]))
		}
	}
	for from, blocks := 1, 0; from < len(header); blocks++ {
		if p.Rows > 0 && blocks == mostShortBlocks {
			p.Note("  ... %d more columns; %s shows them all", len(header)-from, p.More)
			return
		}
		to, room := from+1, p.Width-widths[0]-widths[from]
		for ; to < len(header) && widths[to] < room; to++ {
			room -= widths[to]
		}
		block := make([][]string, len(rows))
		for i, row := range rows {
			block[i] = slices.Concat(row[:1], row[from:to])
		}
		if blocks > 0 && p.Tables == nil {
			fmt.Fprintln(p)
		}
		p.Table(slices.Concat(header[:1], header[from:to]), block, 1)
		from = to
	}
}

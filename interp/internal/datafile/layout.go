package datafile

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// titleRows is how far down a header is looked for.
const titleRows = 20

// appendRow adds a row unless it is empty.
func appendRow(rows []row, number int, cells []cell) []row {
	for len(cells) > 0 && cells[len(cells)-1].text == "" {
		cells = cells[:len(cells)-1]
	}
	if len(cells) == 0 {
		return rows
	}
	return append(rows, row{number, cells})
}

func (r row) count(test func(cell) bool) (n int) {
	for _, c := range r.cells {
		if test(c) {
			n++
		}
	}
	return n
}

func (r row) filled() int { return r.count(func(c cell) bool { return c.text != "" }) }

func (r row) numbers() int { return r.count(func(c cell) bool { return c.valid != 0 }) }

// table finds the header and the data among the rows of a file or a sheet. With pointed, a number such as
// 1.234 has a decimal point unless the file shows otherwise.
func (r *reading) table(rows []row, pointed bool) (*Table, error) {
	header, body, err := r.splitHeader(rows)
	if err != nil {
		return nil, err
	}
	body = r.dropTotals(slices.DeleteFunc(body, func(other row) bool { return slices.Equal(other.cells, header.cells) }))
	if len(body) == 0 {
		return nil, r.errorf("there are no rows of data")
	}
	t := &Table{path: r.path, rowWord: "row", rows: body, text: r.text, decimal: r.decimal, usual: usualMark(body, pointed)}
	used := make([]bool, len(header.cells))
	for _, row := range append([]row{header}, body...) {
		if len(row.cells) > len(used) {
			return nil, r.errorf("row %d has %d cells, but the header in row %d has %d; a cell that holds the separator needs quotes",
				row.number, len(row.cells), header.number, len(used))
		}
		for j, c := range row.cells {
			used[j] = used[j] || c.text != ""
		}
	}
	for _, c := range onlyUsed(header.cells, used) {
		t.names = append(t.names, strings.Join(strings.Fields(c.text), " "))
	}
	for i := range body {
		body[i].cells = onlyUsed(body[i].cells, used)
	}
	if header.number == 0 {
		for j := range t.names {
			t.names[j] = strconv.Itoa(j + 1)
		}
	}
	return t, nil
}

// onlyUsed drops the cells of columns that are empty from top to bottom.
func onlyUsed(cells []cell, used []bool) []cell {
	kept := cells[:0]
	for j, c := range cells {
		if used[j] {
			kept = append(kept, c)
		}
	}
	return kept
}

func usualMark(rows []row, pointed bool) (shown mark) {
	for _, row := range rows {
		for _, c := range row.cells {
			shown |= c.evidence()
			pointed = pointed && (!c.ambiguous() || !strings.Contains(c.text, ","))
		}
	}
	if shown == 0 && pointed {
		return point
	}
	return shown
}

// splitHeader returns the header and the rows below it. Where there is no header it returns a row 0 of empty cells.
func (r *reading) splitHeader(rows []row) (header row, body []row, err error) {
	if len(rows) == 0 {
		return row{}, nil, r.errorf("there are no rows of data")
	}
	if r.header > 0 {
		at := slices.IndexFunc(rows, func(other row) bool { return other.number == r.header })
		if at < 0 {
			return row{}, nil, r.errorf("row %d is empty, so it is not the header", r.header)
		}
		return rows[at], rows[at+1:], nil
	}
	if r.header != noHeader {
		rows = rows[headerIndex(rows):]
		first := rows[0]
		corner := len(rows) > 1 && first.filled() < rows[1].filled() && len(first.cells) == len(rows[1].cells)
		if first.numbers() < first.filled() || corner {
			if first.numbers() > 0 && !corner && !countsUp(first) {
				r.notef("row %d is taken as the header though it holds numbers; if it is data, %s", first.number, advice("header", "0"))
			}
			return first, rows[1:], nil
		}
		if countsUp(first) {
			return row{}, nil, r.errorf("row %d may be a header or data; %s, or {\"header\": 0} if it is data",
				first.number, advice("header", strconv.Itoa(first.number)))
		}
	}
	width := 0
	for _, row := range rows {
		width = max(width, len(row.cells))
	}
	return row{cells: make([]cell, width)}, rows, nil
}

// countsUp reports whether the numbers in a row are two or more successive whole ones, such as years.
func countsUp(r row) bool {
	var numbers []float64
	for _, c := range r.cells {
		if c.valid != 0 {
			if !allDigits(c.text) || len(numbers) > 0 && c.ofPoint != numbers[len(numbers)-1]+1 {
				return false
			}
			numbers = append(numbers, c.ofPoint)
		}
	}
	return len(numbers) > 1
}

// headerIndex skips a title and notes: rows of one cell above a wider table, and rows above one of words that
// is wider than they are, or that follows a gap and stands over numbers.
func headerIndex(rows []row) int {
	top := rows[:min(len(rows), titleRows)]
	at := max(0, slices.IndexFunc(top, func(r row) bool { return r.filled() > 1 }))
	if at > 0 && top[at].numbers() > 0 && top[at].filled() == 2 && len(top[at-1].cells) == len(top[at].cells) {
		return at - 1 // one name, beside an empty corner
	}
	for k := at + 1; k+1 < len(top); k++ {
		words := top[k].numbers() == 0 && top[k].count(func(c cell) bool { return c.text != "" && isGap(c.text) }) == 0
		wider := len(top[k].cells) > len(top[at].cells) && len(top[k].cells) >= len(top[k+1].cells)
		apart := top[k].number > top[k-1].number+1 && top[k].filled() >= max(top[at].filled(), top[k+1].filled()) && top[k+1].numbers() > 0
		if words && (wider || apart) {
			at = k
		} else if k > at+1 && top[k].numbers() > 0 && top[k-1].numbers() > 0 && len(top[k].cells) >= len(top[len(top)-1].cells) {
			break // the data have begun
		}
	}
	return at
}

// dropTotals leaves out a last row that is labelled as a total and holds the sum of some column.
func (r *reading) dropTotals(body []row) []row {
	if len(body) < 2 {
		return body
	}
	above, last := body[:len(body)-1], body[len(body)-1]
	if last.count(func(c cell) bool {
		return slices.Contains([]string{"total", "totals", "total:", "grandtotal", "sum"}, loosely(c.text))
	}) == 0 {
		return body
	}
	const tolerance = 1e-6 // relative
	decimal := usualMark(body, true)
	for j, c := range last.cells {
		sum := 0.0
		for _, row := range above {
			sum += row.at(j).under(decimal)
		}
		if c.valid != 0 && sum != 0 && math.Abs(sum-c.under(decimal)) <= tolerance*math.Abs(sum) {
			r.notef("row %d adds up the rows above it, and is left out", last.number)
			return above
		}
	}
	r.notef("row %d looks like a total, but is not the sum of the rows above it, and is read as data", last.number)
	return body
}

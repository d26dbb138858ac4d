package datafile

import (
	"slices"
	"strconv"
	"strings"
)

// titleRows is how far down a header is looked for.
const titleRows = 20

// splitHeader finds the header among the rows.
func (r *reading) splitHeader(rows []row) (layout, error) {
	if len(rows) == 0 {
		return layout{}, r.errorf("there are no rows of data")
	}
	if r.header > 0 {
		at := slices.IndexFunc(rows, func(other row) bool { return other.number == r.header })
		if at < 0 {
			return layout{}, r.errorf("row %d is empty, so it is not the header", r.header)
		}
		return headedAt(rows, at), nil
	}
	if r.header == noHeader {
		return headless(rows), nil
	}
	at := headerIndex(rows)
	if at+2 < len(rows) && rows[at].groups() && (rows[at+1].isWords() || countsUp(rows[at+1])) {
		return headedAt(rows, at+1), nil
	}
	first := rows[at]
	if skipsData(rows[:at], first) {
		r.notef("row %d is taken as the header, and the rows above it are left out; if another row is the header, %s",
			first.number, advice("header", strconv.Itoa(rows[0].number))+" or the like")
	}
	corner := at+1 < len(rows) && first.filled() < rows[at+1].filled() && len(first.cells) == len(rows[at+1].cells)
	switch {
	case corner:
	case first.numbers() == first.filled() && countsUp(first):
		return layout{}, r.errorf("row %d may be a header or data; %s, or {\"header\": 0} if it is data",
			first.number, advice("header", strconv.Itoa(first.number)))
	case first.numbers() == first.filled():
		return headless(rows[at:]), nil
	case first.numbers() > 0 && !countsUp(first):
		r.notef("row %d is taken as the header though it holds numbers; if it is data, %s", first.number, advice("header", "0"))
	}
	return headedAt(rows, at), nil
}

func headless(rows []row) layout {
	width := 0
	for _, row := range rows {
		width = max(width, len(row.cells))
	}
	return layout{header: row{cells: make([]cell, width)}, body: rows}
}

// headedAt takes a row as the header. A name that stands twice, under cells that are merged, is joined to theirs.
func headedAt(rows []row, at int) layout {
	header := rows[at]
	if at > 0 && rows[at-1].groups() {
		header.cells = slices.Clone(header.cells)
		for j, c := range header.cells {
			if c.text == "" || rows[at].count(func(other cell) bool { return other.text == c.text }) > 1 {
				header.cells[j] = cell{text: strings.TrimSpace(rows[at-1].at(j).text + " " + c.text)}
			}
		}
	}
	body := rows[at+1:]
	stacked := at > 0 && rows[at-1].first() == header.first()
	if stacked && header.first() > 0 && len(body) > 1 && len(body[0].cells) <= header.first() && body[0].isWords() {
		copy(header.cells, body[0].cells) // pandas puts the names of the keys on a row of their own
		body = body[1:]
	}
	titles := slices.DeleteFunc(slices.Clone(rows[:at]), func(r row) bool { return r.filled() > 1 || header.filled() == 1 })
	return layout{titles: titles, header: header, body: body}
}

// groups reports whether a row has cells that are merged across columns.
func (r row) groups() bool {
	return slices.ContainsFunc(r.cells, func(c cell) bool { return c.spanned })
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
	if at > 0 && top[0].filled() == 1 && !slices.ContainsFunc(top, func(r row) bool { return r.reach() > r.first()+1 }) && top[at].numbers() == 1 {
		return 0 // one column, with a note beside it
	}
	if at > 0 && top[at].numbers() > 0 && top[at].filled() == 2 && len(top[at-1].cells) == len(top[at].cells) {
		return at - 1 // one name, beside an empty corner
	}
	for k := at + 1; k+1 < len(top); k++ {
		if top[k].repeats(top[at]) || top[k].namesColumnsOf(top[at]) {
			break
		}
		wider := top[k].reach() > top[at].reach() && len(top[k].cells) > len(top[at].cells) && top[k].reach() >= top[k+1].reach()
		apart := !top[k].follows(top[k-1]) && top[k].filled() >= max(top[at].filled(), top[k+1].filled()) && top[k+1].numbers() > 0
		if top[k].isWords() && (wider || apart) {
			at = k
		} else if k > at+1 && top[k].numbers() > 0 && top[k-1].numbers() > 0 && len(top[k].cells) >= len(top[len(top)-1].cells) {
			break // the data have begun
		}
	}
	return at
}

// skipsData reports whether the rows above a header may be a table too, and not only titles and settings.
func skipsData(above []row, header row) bool {
	rows, withNumbers, widest := 0, 0, 0
	for _, r := range above {
		if r.filled() > 1 && !r.groups() && !strings.HasSuffix(r.cells[r.first()].text, ":") {
			rows++
			withNumbers += min(r.numbers(), 1)
			widest = max(widest, r.filled())
		}
	}
	return rows > 1 && (withNumbers > 1 || widest >= header.filled() || header.follows(above[len(above)-1]))
}

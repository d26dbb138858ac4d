package datafile

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// appendRow adds a row unless it is empty.
func appendRow(rows []row, r row) []row {
	for len(r.cells) > 0 && r.cells[len(r.cells)-1].text == "" {
		r.cells = r.cells[:len(r.cells)-1]
	}
	if len(r.cells) == 0 {
		return rows
	}
	return append(rows, r)
}

func (r row) count(test func(cell) bool) (n int) {
	for _, c := range r.cells {
		if test(c) {
			n++
		}
	}
	return n
}

func isFilled(c cell) bool { return c.text != "" }

func (r row) filled() int { return r.count(isFilled) }

func (r row) numbers() int { return r.count(func(c cell) bool { return c.valid != 0 }) }

// isWords reports a row that could be a header.
func (r row) isWords() bool {
	return !slices.ContainsFunc(r.cells, func(c cell) bool {
		return c.valid != 0 || c.uncalculated || c.text != "" && (isMissing(c.text) || isError(c.text))
	})
}

// first returns the position of the first cell that is not empty.
func (r row) first() int { return slices.IndexFunc(r.cells, isFilled) }

// reach returns where the first run of filled cells ends, which leaves out a note beside a table.
func (r row) reach() int {
	end := max(r.first(), 0)
	for r.at(end).text != "" {
		end++
	}
	return end
}

// follows reports whether no empty row stands between above and r.
func (r row) follows(above row) bool { return r.number <= above.number+1 }

// layout is the rows of a file, sorted by what they are for.
type layout struct {
	titles []row
	// header is row 0, of empty cells, where there is none.
	header row
	body   []row
}

// table finds the header and the data among the rows of a file or a sheet.
func (r *reading) table(rows []row, d dialect) (*Table, error) {
	l, err := r.splitHeader(rows)
	if err != nil {
		return nil, err
	}
	l.joinParts()
	r.dropLaterTable(&l)
	r.dropFootnotes(&l)
	if err := r.dropSideNotes(&l); err != nil {
		return nil, err
	}
	body := r.dropTotals(l.body)
	if len(body) == 0 {
		return nil, r.errorf("there are no rows of data")
	}
	t := &Table{Options: r.Options, path: r.path, rowWord: "row", rows: body, usual: customOf(body, d), headed: l.header.number > 0}
	used, reach := usedColumns(body, len(l.header.cells)), l.header.reach()
	for j, c := range l.header.cells {
		// A name over nothing, set apart from the table, is a note.
		apart := j > reach && !used[j-1] && l.header.at(j-1).text == ""
		used[j] = used[j] || c.text != "" && !apart
	}
	for _, c := range onlyUsed(l.header.cells, used) {
		t.names = append(t.names, strings.Join(strings.Fields(c.text), " "))
	}
	for i := range body {
		body[i].cells = onlyUsed(body[i].cells, used)
	}
	if !t.headed {
		t.names = numberNames(len(t.names))
	}
	return t, nil
}

// usedColumns reports which of the first columns hold anything.
func usedColumns(rows []row, columns int) []bool {
	used := make([]bool, columns)
	for _, row := range rows {
		for j, c := range row.cells[:min(len(row.cells), columns)] {
			used[j] = used[j] || c.text != ""
		}
	}
	return used
}

func onlyUsed(cells []cell, used []bool) []cell {
	kept := cells[:0]
	for j, c := range cells {
		if used[j] {
			kept = append(kept, c)
		}
	}
	return kept
}

// joinParts takes out the headers and titles that pages or joined files repeat. The rows under a header that
// orders the columns in another way, or has other columns too, are put under the first header's names.
func (l *layout) joinParts() {
	var places []int // of the current part's columns; nil while they are the header's
	kept := l.body[:0]
	for _, row := range l.body {
		if slices.ContainsFunc(l.titles, row.repeats) {
			continue
		}
		if row.repeats(l.header) {
			places, kept = nil, withoutPageTitle(kept, row)
			continue
		}
		if row.namesColumnsOf(l.header) {
			places = l.placesFor(row)
			continue
		}
		if places != nil && len(row.cells) <= len(places) {
			cells := make([]cell, len(l.header.cells))
			for j, c := range row.cells {
				cells[places[j]] = c
			}
			row.cells = cells
		}
		kept = appendRow(kept, row)
	}
	l.body = kept
}

// withoutPageTitle takes off a last row of one word or phrase that stands apart from the data, just above a header.
func withoutPageTitle(rows []row, header row) []row {
	last := len(rows) - 1
	if last > 0 && header.filled() > 1 && rows[last].filled() == 1 && rows[last].isWords() &&
		header.follows(rows[last]) && !rows[last].follows(rows[last-1]) {
		return rows[:last]
	}
	return rows
}

func (r row) repeats(other row) bool {
	return slices.EqualFunc(r.cells, other.cells, func(a, b cell) bool { return a.text == b.text })
}

// namesColumnsOf reports whether r is another header for a table: of the two, one has all the other's names.
func (r row) namesColumnsOf(header row) bool {
	if header.filled() < 2 || !r.isWords() || r.filled() < 2 {
		return false
	}
	missed, allowed := 0, max(0, r.filled()-header.filled())
	for _, c := range r.cells {
		if c.text != "" && header.position(c.text) < 0 {
			missed++
		}
		if missed > allowed {
			return false
		}
	}
	// Two words that happen to be names of a wide table make no header, nor does one name twice.
	return 2*r.filled() > header.filled() && !slices.ContainsFunc(r.cells, func(c cell) bool {
		return c.text != "" && r.count(func(other cell) bool { return other.text == c.text }) > 1
	})
}

// position returns the column that has a name, in either case of letters, or −1.
func (r row) position(name string) int {
	return slices.IndexFunc(r.cells, func(c cell) bool { return strings.EqualFold(c.text, name) })
}

// placesFor returns where each column of a later header stands in the first, which gains those that it lacks.
func (l *layout) placesFor(later row) []int {
	places := make([]int, len(later.cells))
	for j, c := range later.cells {
		places[j] = l.header.position(c.text)
		if places[j] < 0 || slices.Contains(places[:j], places[j]) {
			places[j] = len(l.header.cells)
			l.header.cells = append(l.header.cells, c)
		}
	}
	return places
}

// dropLaterTable cuts the body at a header that stands apart, with words where the rows above have numbers.
func (r *reading) dropLaterTable(l *layout) {
	for i := 1; i+1 < len(l.body); i++ {
		if l.body[i].follows(l.body[i-1]) {
			continue
		}
		at := i
		if l.body[i].filled() == 1 && i+2 < len(l.body) {
			at++ // past a title
		}
		header, replaces := l.body[at], false
		for j, c := range header.cells {
			replaces = replaces || c.text != "" && l.body[i-1].at(j).valid != 0 && l.body[0].at(j).valid != 0
		}
		if replaces && header.isWords() && header.filled() > 1 && header.filled() >= l.body[at+1].filled() &&
			l.body[at+1].numbers() > 0 && !truths(header) && !isLabelledNote(header) && hasNames(header) {
			r.notef("row %d starts another table, which is left out; to read that one, %s", header.number, advice("header", strconv.Itoa(header.number)))
			l.body = l.body[:i]
			return
		}
	}
}

func truths(r row) bool {
	return slices.ContainsFunc(r.cells, func(c cell) bool { return truth(c.text) >= 0 })
}

// hasNames tells a header from a row of data with a slip such as 1O: no name of it starts with a digit.
func hasNames(header row) bool {
	return !slices.ContainsFunc(header.cells, func(c cell) bool { return c.text != "" && allDigits(c.text[:1]) })
}

// isLabelledNote reports a row that says that it is a note.
func isLabelledNote(r row) bool {
	text := strings.ToLower(r.cells[r.first()].text)
	word, _, labelled := strings.Cut(text, ":")
	labels := []string{"source", "sources", "note", "notes", "nb", "quelle", "fuente", "fonte", "bron", "remark", "remarks"}
	return labelled && slices.Contains(labels, strings.TrimSpace(word)) ||
		strings.HasPrefix(text, "# ") || text == "#" && r.filled() == 1 || strings.HasPrefix(text, "* ") && r.numbers() == 0
}

// dropFootnotes leaves out comments, and the rows at the end that are prose.
func (r *reading) dropFootnotes(l *layout) {
	l.body = slices.DeleteFunc(l.body, func(r row) bool { return len(r.cells) == 1 && strings.HasPrefix(r.cells[0].text, "# ") })
	end := len(l.body)
	for end > 1 && l.mayBeFootnote(l.body[end-1]) {
		end--
	}
	// A last row that merely lacks its values follows the others, and its name is as short as theirs.
	for end < len(l.body) && !l.startsFootnotes(end) {
		end++
	}
	if end == len(l.body) {
		return
	}
	note := l.body[end]
	sure := isLabelledNote(note) || l.isBeside(note) || !note.follows(l.body[end-1]) && isProse(note, l.body[:end])
	if !sure {
		r.notef("row %d, %s, is taken as a note under the table and left out; if it is data, fill its other cells",
			note.number, quoted(note.cells[note.first()].text))
	}
	l.body = l.body[:end]
}

func (l *layout) mayBeFootnote(r row) bool {
	if isLabelledNote(r) {
		return true
	}
	// Without numbers in the table, a row of words is no different from the data.
	return r.numbers() == 0 && (r.filled() == 1 && l.body[0].filled() > 1 || l.body[0].numbers() > 0 && r.isWords() && isProse(r, l.body[:1]))
}

func (l *layout) startsFootnotes(at int) bool {
	r := l.body[at]
	return isLabelledNote(r) || !r.follows(l.body[at-1]) || isProse(r, l.body[:at]) || l.isBeside(r)
}

func (l *layout) isBeside(r row) bool { return l.header.number > 0 && r.first() >= l.header.reach() }

// isProse reports whether a row starts with a sentence: a cell of more words than any above it has.
func isProse(r row, above []row) bool {
	const fewestWords = 3
	j := r.first()
	words := strings.Count(r.cells[j].text, " ") + 1
	return words >= fewestWords && !slices.ContainsFunc(above, func(other row) bool { return strings.Count(other.at(j).text, " ")+1 >= words })
}

// dropSideNotes leaves out the cells to the right of the header. In a text file a surplus cell may instead come
// from a separator inside a cell, unless the header is padded to that width or an empty cell sets it apart.
func (r *reading) dropSideNotes(l *layout) error {
	width := len(l.header.cells)
	kept, noted := l.body[:0], false
	for _, row := range l.body {
		if len(row.cells) > width {
			beside := row.cells[width]
			apart := beside.text == "" || row.reach() < width && l.header.reach() < width
			padded := len(row.cells) <= l.header.width
			// A separator inside a cell would have pushed the last number out.
			remark := beside.valid == 0 && row.cells[width-1].valid != 0 && !isMissing(beside.text) && !unicode.IsDigit(rune(beside.text[0]))
			if !apart && !padded && !remark {
				return r.errorf("row %d has %d cells, but the header in row %d has %d; a cell that holds the separator needs quotes",
					row.number, len(row.cells), l.header.number, width)
			}
			if (beside.valid != 0 || !apart && !padded) && !noted {
				r.notef("row %d has %s in a column with no name, which is left out", row.number, quoted(beside.text))
				noted = true
			}
			row.cells = row.cells[:width]
		}
		kept = appendRow(kept, row)
	}
	l.body = kept
	return nil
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
	decimal := customOf(body, likelyPoint).mark
	for j, c := range last.cells {
		sum := 0.0
		for _, row := range above {
			sum += row.at(j).under(decimal)
		}
		summed := c.uncalculated && strings.HasPrefix(strings.ToUpper(c.text), "=SUM(")
		if summed || c.valid != 0 && sum != 0 && math.Abs(sum-c.under(decimal)) <= tolerance*math.Abs(sum) {
			r.notef("row %d adds up the rows above it, and is left out", last.number)
			return above
		}
	}
	r.notef("row %d looks like a total, but is not the sum of the rows above it, and is read as data", last.number)
	return body
}

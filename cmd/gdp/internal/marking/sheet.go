package marking

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"
)

// Sheet holds the marks: a row for each file, and a column for each exercise.
type Sheet struct {
	tasks []task
	rows  []row
}

type row struct {
	file, student string
	// trouble says why the file could not be read.
	trouble string
	marks   []mark
}

func (s *Sheet) dropUnanswered() {
	for i := len(s.tasks) - 1; i >= 0; i-- {
		if slices.ContainsFunc(s.rows, func(r row) bool { return r.marks[i].Verdict != "" }) {
			continue
		}
		s.tasks = slices.Delete(s.tasks, i, i+1)
		for k := range s.rows {
			s.rows[k].marks = slices.Delete(s.rows[k].marks, i, i+1)
		}
	}
}

// firstLine keeps a student's text to one short line without control characters.
func firstLine(text string) string {
	const longest = 240
	line, _, _ := strings.Cut(strings.TrimSpace(text), "\n")
	letters := []rune(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, line))
	return string(letters[:min(len(letters), longest)])
}

func (s *Sheet) header() []string {
	header := []string{"file", "student"}
	for _, t := range s.tasks {
		header = append(header, t.Exercise.Number)
	}
	return append(header, "right")
}

func (r row) cells() []string {
	cells, count := []string{firstLine(r.file), firstLine(r.student)}, 0
	for _, m := range r.marks {
		if cells = append(cells, cmp.Or(m.Verdict, "-")); m.Verdict == right {
			count++
		}
	}
	return append(cells, strconv.Itoa(count))
}

func (s *Sheet) remarks(r row) (remarks []string) {
	if r.trouble != "" {
		return []string{firstLine(r.trouble)}
	}
	if !slices.ContainsFunc(r.marks, func(m mark) bool { return m.Verdict != "" }) {
		return []string{"it answers none of these exercises; --lesson names a teacher's own"}
	}
	for i, m := range r.marks {
		if m.Reason != "" {
			remarks = append(remarks, s.tasks[i].Exercise.Number+": "+firstLine(m.Reason))
		}
	}
	return remarks
}

// Print writes the table, and below it the reason for each answer that is not right.
func (s *Sheet) Print(w io.Writer) error {
	if len(s.rows) == 0 {
		for _, t := range s.tasks {
			fmt.Fprintf(w, "%s  %s: its own answers are judged as they should be\n", t.Exercise.Number, firstLine(t.Title))
		}
		return nil
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, strings.Join(s.header(), "\t"))
	var below strings.Builder
	for _, r := range s.rows {
		fmt.Fprintln(table, strings.Join(r.cells(), "\t"))
		for _, remark := range s.remarks(r) {
			fmt.Fprintf(&below, "%s: %s\n", firstLine(r.file), remark)
		}
	}
	if err := table.Flush(); err != nil || below.Len() == 0 {
		return err
	}
	_, err := fmt.Fprint(w, "\n", below.String())
	return err
}

// WriteCSV writes the table with the reasons in a last column.
func (s *Sheet) WriteCSV(w io.Writer) error {
	records := [][]string{append(s.header(), "remarks")}
	for _, r := range s.rows {
		cells := append(r.cells(), strings.Join(s.remarks(r), "; "))
		for i, cell := range cells {
			if len(cell) > 1 && strings.ContainsAny(cell[:1], "=+-@") { // a spreadsheet would take it for a formula
				cells[i] = "'" + cell
			}
		}
		records = append(records, cells)
	}
	return csv.NewWriter(w).WriteAll(records)
}

package report

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// Page is somewhere to write for a person.
type Page struct {
	io.Writer
	Color bool
	// Width is the room on a line.
	Width int
	// Rows, if positive, is the most rows of one table. More is what to type to see the rest.
	Rows int
	More string
	// Tables, if set, takes each table, to lay it out as a web page does.
	Tables func(header []string, rows [][]string, firstFigure int)
}

// Style is a terminal's code for a look.
type Style string

// The looks.
const (
	Bold   Style = "1"
	Faint  Style = "2"
	Good   Style = "1;32"
	Bad    Style = "1;31"
	Unsure Style = "1;33"
	Code   Style = "36"
)

// Paint returns text in a style, if the page has colour.
func (p Page) Paint(style Style, text string) string {
	if !p.Color || text == "" {
		return text
	}
	return "\x1b[" + string(style) + "m" + text + "\x1b[0m"
}

// Note writes a quiet line.
func (p Page) Note(format string, args ...any) {
	fmt.Fprintln(p, p.Paint(Faint, Printable(fmt.Sprintf(format, args...))))
}

// Printable keeps the control characters of a file, other than line ends and tabs, from the terminal.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' || unicode.Is(unicode.Bidi_Control, r) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// Width is how many of a terminal's columns a text takes.
func Width(text string) int {
	n := 0
	for _, r := range text {
		switch {
		case r <= unicode.MaxASCII:
			n++
		case unicode.Is(unicode.Mn, r):
		case width.LookupRune(r).Kind() == width.EastAsianWide:
			n += 2
		default:
			n++
		}
	}
	return n
}

// Table writes rows in aligned columns under a header, which may be nil. Columns from
// firstFigure on hold figures, and line up on the right or on their decimal points.
func (p Page) Table(header []string, rows [][]string, firstFigure int) {
	hidden := 0
	if p.Rows > 0 && len(rows) > p.Rows+1 {
		rows, hidden = rows[:p.Rows], len(rows)-p.Rows
	}
	if len(rows) == 0 {
		return
	}
	for j := firstFigure; j < len(rows[0]); j++ {
		alignPoints(rows, j)
	}
	if p.Tables != nil {
		p.Tables(header, rows, firstFigure)
	} else {
		p.alignedTable(header, rows, firstFigure)
	}
	if hidden > 0 {
		p.Note("  ... %d more rows; %s shows them all", hidden, p.More)
	}
}

func (p Page) alignedTable(header []string, rows [][]string, firstFigure int) {
	if header != nil {
		rows = slices.Insert(slices.Clip(rows), 0, header)
	}
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for j, cell := range row {
			cell = strings.Map(onOneLine, cell)
			row[j] = cell
			widths[j] = max(widths[j], Width(cell))
		}
	}
	var out strings.Builder
	for i, row := range rows {
		line := ""
		for j, cell := range row {
			if pad := strings.Repeat(" ", widths[j]-Width(cell)); widths[j] > 0 && j >= firstFigure {
				line += "  " + pad + cell
			} else if widths[j] > 0 {
				line += "  " + cell + pad
			}
		}
		line = Printable(strings.TrimRight(line, " "))
		if i == 0 && header != nil {
			line = p.Paint(Bold, line)
		}
		out.WriteString(line + "\n")
	}
	fmt.Fprint(p, out.String())
}

// alignPoints pads the plain numbers of a column so that their decimal points line up.
func alignPoints(rows [][]string, j int) {
	fraction := func(cell string) int {
		if cell == "" || strings.Trim(cell, "-.0123456789") != "" {
			return -1
		}
		if at := strings.IndexByte(cell, '.'); at >= 0 {
			return len(cell) - at
		}
		return 0
	}
	longest := 0
	for _, row := range rows {
		longest = max(longest, fraction(row[j]))
	}
	for _, row := range rows {
		if n := fraction(row[j]); n >= 0 {
			row[j] += strings.Repeat(" ", longest-n)
		}
	}
}

func onOneLine(r rune) rune {
	if r == '\n' || r == '\t' {
		return ' '
	}
	return r
}

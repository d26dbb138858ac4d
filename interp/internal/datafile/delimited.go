package datafile

import (
	"encoding/csv"
	"errors"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"
)

// oneColumn is the separator of a file that has none: ASCII's unit separator.
const oneColumn = '\x1f'

// sampleRows is how many rows are looked at to find the separator.
const sampleRows = 100

// delimited reads a .csv or .tsv file. The separator is found from the text, whatever the file is called.
func (r *reading) delimited(text string) (*Table, error) {
	text, separator, comment := withoutPreamble(text)
	if r.separator != 0 {
		separator = r.separator
	} else if separator == 0 {
		separator = findSeparator(text)
	}
	if separator == oneColumn && r.isSpaced(text, comment) {
		separator = ' '
	}
	var rows []row
	err := records(text, separator, func(line int, fields []string) bool {
		rows = appendRow(rows, textRow(line, fields))
		return true
	})
	if failed, ok := errors.AsType[*csv.ParseError](err); ok {
		return nil, r.errorf(`row %d: a quoted cell is not closed, or a " inside it is not doubled`, failed.StartLine)
	} else if err != nil {
		return nil, r.errorf("%w", err)
	}
	header, commented := comment.asHeader(rows, separator)
	if commented && (r.header == 0 || r.header == header.number) {
		r.header, rows = header.number, append([]row{header}, rows...)
	}
	t, err := r.table(rows, dialectOf(separator))
	if err == nil {
		t.numbered = commented
	}
	return t, err
}

func textRow(line int, fields []string) row {
	cells := make([]cell, len(fields))
	for j, field := range fields {
		cells[j] = textCell(field)
	}
	return row{number: line, cells: cells, width: len(cells)}
}

// comment is the last of the comment lines at the top of a file, without its #.
type comment struct {
	line int
	text string
}

// asHeader reads the comment as NumPy means it: as the names of the columns of numbers below.
func (c comment) asHeader(rows []row, separator rune) (header row, ok bool) {
	if len(rows) == 0 || rows[0].numbers() == 0 || rows[0].first() > 0 {
		return row{}, false
	}
	if rows[0].numbers() < rows[0].filled() && countsUp(rows[0]) {
		return row{}, false
	}
	for _, names := range [][]string{strings.Split(c.text, string(separator)), strings.Split(c.text, ","), strings.Fields(c.text)} {
		header = textRow(c.line, names)
		if header.isWords() && header.filled() == len(names) && len(names) == len(rows[0].cells) {
			return header, true
		}
	}
	return row{}, false
}

// withoutPreamble blanks the `# comment` lines at the top, and Excel's `sep=;` line, whose separator it returns.
func withoutPreamble(text string) (rest string, separator rune, last comment) {
	for blank := 0; ; blank++ {
		line, after, _ := strings.Cut(text, "\n")
		declared, isDeclaration := strings.CutPrefix(strings.Trim(line, `"`), "sep=")
		switch {
		case isDeclaration && utf8.RuneCountInString(declared) == 1:
			separator, _ = utf8.DecodeRuneInString(declared)
		case line == "#", strings.HasPrefix(line, "# ") && !strings.HasPrefix(line, "# of "):
			last = comment{blank + 1, strings.TrimSpace(line[1:])}
		default:
			return strings.Repeat("\n", blank) + text, separator, last
		}
		text = after
	}
}

// isSpaced reports whether spaces set the columns of a file apart. Where they may instead set thousands apart,
// as in 120 250, it warns.
func (r *reading) isSpaced(text string, c comment) bool {
	var rows []row
	grouped := 0 // the rows that are one number too
	for line := range strings.Lines(text) {
		line = strings.TrimSpace(line)
		if line == "" || strings.HasPrefix(line, "# ") {
			continue
		}
		rows = append(rows, textRow(0, strings.FieldsFunc(line, func(c rune) bool { return c == ' ' })))
		if rows[0].width < 2 || rows[len(rows)-1].width != rows[0].width {
			return false
		}
		if textCell(line).valid != 0 {
			grouped++
		}
		if len(rows) == sampleRows {
			break
		}
	}
	if len(rows) == 0 {
		return false
	}
	headed := rows[0].isWords() && len(rows) > 1
	if headed {
		rows = rows[1:]
	}
	width, numeric := rows[0].width, 0
	for j := range width {
		if !slices.ContainsFunc(rows, func(r row) bool { return r.at(j).valid == 0 && !isMissing(r.at(j).text) }) {
			numeric++
		}
	}
	switch {
	case numeric < width:
		// A list of names such as "Plant 1" has columns only to the eye.
		labelled := slices.ContainsFunc(rows, func(r row) bool { return r.at(0).text != rows[0].at(0).text })
		return numeric > 1 || numeric == 1 && headed && labelled && strings.EqualFold(filepath.Ext(r.path), ".txt")
	case grouped < len(rows), len(strings.Fields(c.text)) == width:
		return true
	case headed:
		r.notef("the spaces are taken to set thousands apart; if they set columns apart, %s, and otherwise {\"separator\": \";\"}", advice("separator", `" "`))
		return false
	}
	r.notef("the spaces are taken to set columns apart; if they set thousands apart, %s, and otherwise {\"separator\": \" \"}", advice("separator", `";"`))
	return true
}

// records calls visit with each record and its line, while it returns true.
func records(text string, separator rune, visit func(line int, fields []string) bool) error {
	if separator != ' ' && strings.Contains(text, `"`) {
		text = tightenQuotes(text, separator)
	}
	open := func(lazy bool) *csv.Reader {
		reader := csv.NewReader(strings.NewReader(text))
		reader.Comma, reader.FieldsPerRecord, reader.ReuseRecord, reader.LazyQuotes = separator, -1, true, lazy
		reader.TrimLeadingSpace = separator == ' '
		return reader
	}
	// The strict reader finds a quote left open, which would swallow rows; the lazy one accepts `12" pipe`.
	strict, lazy := open(false), open(true)
	for quotes := strings.Contains(text, `"`); ; {
		if quotes {
			if _, err := strict.Read(); errors.Is(err, csv.ErrQuote) {
				return err
			}
		}
		fields, err := lazy.Read()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if line, _ := lazy.FieldPos(0); !visit(line, fields) {
			return nil
		}
	}
}

// tightenQuotes removes the spaces round each quoted cell, which encoding/csv would take for part of it.
func tightenQuotes(text string, separator rune) string {
	if !strings.Contains(text, `" `) && !strings.Contains(text, ` "`) {
		return text
	}
	s := regexp.QuoteMeta(string(separator))
	field := regexp.MustCompile(` *("(?:[^"]|"")*") *(` + s + `|\n|$)|([^\n` + s + `]*(?:` + s + `|\n|$))`)
	return field.ReplaceAllString(text, "$1$2$3")
}

// findSeparator picks the separator that cuts the most of the first rows into the same number of cells. Commas
// come last in a tie, since they may be decimal marks.
func findSeparator(text string) rune {
	best, most := rune(oneColumn), 0
	for _, separator := range "\t;|," {
		widths, rows, agreeing := map[int]int{}, 0, 0
		// An error ends the sample; it is reported when the file is read.
		_ = records(text[:min(len(text), 1<<20)], separator, func(_ int, fields []string) bool {
			if rows++; len(fields) > 1 {
				widths[len(fields)]++
				agreeing = max(agreeing, widths[len(fields)])
			}
			return rows < sampleRows
		})
		if agreeing > most && (separator == ',' || agreeing > 1 || rows <= 2) {
			best, most = separator, agreeing
		}
	}
	if best == ',' && isDecimalColumn(text) {
		return oneColumn
	}
	return best
}

// isDecimalColumn reports a name with numbers below it, whose commas are therefore not separators.
func isDecimalColumn(text string) bool {
	name, rest, _ := strings.Cut(strings.TrimSpace(text), "\n")
	for line := range strings.Lines(rest) {
		if c := textCell(line); c.text != "" && c.valid == 0 {
			return false
		}
	}
	return !strings.Contains(name, ",")
}

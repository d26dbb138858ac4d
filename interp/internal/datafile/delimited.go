package datafile

import (
	"encoding/csv"
	"errors"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"
)

// oneColumn is the separator of a file that has none: ASCII's unit separator.
const oneColumn = '\x1f'

// delimited reads a .csv or .tsv file. The separator is found from the text, whatever the file is called.
func (r *reading) delimited(text string) (*Table, error) {
	text, separator := withoutPreamble(text)
	if r.separator != 0 {
		separator = r.separator
	} else if separator == 0 {
		separator = findSeparator(text)
	}
	var rows []row
	err := records(text, separator, func(line int, fields []string) bool {
		cells := make([]cell, len(fields))
		for j, field := range fields {
			cells[j] = textCell(field)
		}
		rows = appendRow(rows, line, cells)
		return true
	})
	if failed, ok := errors.AsType[*csv.ParseError](err); ok {
		return nil, r.errorf(`row %d: a quoted cell is not closed, or a " inside it is not doubled`, failed.StartLine)
	} else if err != nil {
		return nil, r.errorf("%w", err)
	}
	t, err := r.table(rows, separator != ';')
	if err == nil && separator == ',' && t.usual == comma {
		t.usual = 0 // here "1,2" may as well be a list, so it does not make another column's 1.234 a thousand
	}
	return t, err
}

// withoutPreamble blanks the `# comment` lines at the top, and Excel's `sep=;` line, whose separator it returns.
func withoutPreamble(text string) (rest string, separator rune) {
	blank := 0
	for {
		line, after, _ := strings.Cut(text, "\n")
		if declared, ok := strings.CutPrefix(strings.Trim(line, `"`), "sep="); ok && utf8.RuneCountInString(declared) == 1 {
			separator, _ = utf8.DecodeRuneInString(declared)
		} else if !strings.HasPrefix(line, "# ") || strings.HasPrefix(line, "# of ") {
			return strings.Repeat("\n", blank) + text, separator
		}
		text = after
		blank++
	}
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
	const sample = 100
	best, most := rune(oneColumn), 0
	for _, separator := range "\t;|," {
		widths, rows, agreeing := map[int]int{}, 0, 0
		// An error ends the sample; it is reported when the file is read.
		_ = records(text[:min(len(text), 1<<20)], separator, func(_ int, fields []string) bool {
			if rows++; len(fields) > 1 {
				widths[len(fields)]++
				agreeing = max(agreeing, widths[len(fields)])
			}
			return rows < sample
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

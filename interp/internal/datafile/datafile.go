// Package datafile reads tables and JSON for the language's `read`.
//
// A file gives the same values however it was saved. What cannot be told from the file is never guessed in
// silence: it is an error or a note that names the place, and the option that settles it.
package datafile

import (
	"bytes"
	"fmt"
	"path/filepath"
	"strings"
	"unicode"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/unicode/norm"

	"github.com/conic-gdp/gdp/internal/textfile"
)

// Value is a *Table, an *Object, a []Value, a float64, a string, a bool or a Null.
type Value any

// File is what a data file holds.
type File struct {
	Value Value
	Notes []string // warnings for the user
}

// Options settle what a file leaves open. The zero value takes everything from the file.
type Options struct {
	sheet     string
	decimal   mark
	separator rune
	codePage  encoding.Encoding
	header    int // the header's row, or noHeader, or 0 to find it
	// text and durations list the columns that are to be read as such.
	text, durations []string
}

const noHeader = -1

// Set sets an option from the text of its value: `read("f.csv", {"decimal": ","})` is Set("decimal", ",").
func (o *Options) Set(name, value string) error {
	var want string
	switch name {
	case "sheet":
		o.sheet = value
	case "text":
		o.text = strings.Split(value, ",")
	case "duration":
		o.durations = strings.Split(value, ",")
	case "decimal":
		if o.decimal = map[string]mark{".": point, ",": comma}[value]; o.decimal == 0 {
			want = `"." or ","`
		}
	case "separator":
		if runes := []rune(value); len(runes) == 1 && !strings.ContainsAny(value, "\"\r\n\x00\ufffd") {
			o.separator = runes[0]
		} else {
			want = `one character, such as ";" or "\t"`
		}
	case "encoding":
		if o.codePage, _ = ianaindex.IANA.Encoding(value); o.codePage == nil {
			want = `a name such as "windows-1250" or "shift_jis"`
		}
	case "header":
		if _, err := fmt.Sscanf(value+"\n", "%d\n", &o.header); err != nil || o.header < 0 {
			want = "the number of the header's row, or 0 for none"
		} else if o.header == 0 {
			o.header = noHeader
		}
	default:
		return fmt.Errorf("read has no option %q; it has sheet, header, separator, decimal, encoding, text and duration", name)
	}
	if want != "" {
		return fmt.Errorf("the option %q is %s, not %q", name, want, value)
	}
	return nil
}

// Read reads a .csv, .tsv, .xlsx or .json file.
func Read(path string, options Options) (*File, error) {
	data, err := textfile.ReadBytes(path)
	if err != nil {
		return nil, err
	}
	return Parse(path, data, options)
}

// Parse is Read for contents that are at hand.
func Parse(path string, data []byte, options Options) (*File, error) {
	r := &reading{Options: options, path: path}
	value, err := r.parse(data)
	if err != nil {
		return nil, err
	}
	return &File{Value: value, Notes: r.notes}, nil
}

// reading is one file being read.
type reading struct {
	Options
	path  string // in a workbook, followed by the sheet
	notes []string
}

func (r *reading) errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", r.path, fmt.Errorf(format, args...))
}

func (r *reading) notef(format string, args ...any) {
	r.notes = append(r.notes, r.errorf(format, args...).Error())
}

// advice words the way to give an option.
func advice(option, value string) string {
	return fmt.Sprintf("give read the option {%q: %s}", option, value)
}

func (r *reading) parse(data []byte) (Value, error) {
	ending := strings.ToLower(filepath.Ext(r.path))
	switch {
	case bytes.HasPrefix(data, []byte("PK\x03\x04")):
		return r.workbook(data)
	case bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")):
		return nil, r.errorf("this is an old .xls workbook, or one with a password; save it as a plain .xlsx")
	case ending == ".xlsx":
		return nil, r.errorf("this is not an .xlsx workbook, whatever its name")
	case ending != ".csv" && ending != ".tsv" && ending != ".txt" && ending != ".json":
		return nil, r.errorf("read takes .csv, .tsv, .xlsx and .json files")
	}
	if t := r.exactly(data, ending); t != nil {
		return t, nil
	}
	text, err := r.decode(data)
	switch {
	case err != nil:
		return nil, err
	case strings.TrimSpace(text) == "":
		return nil, r.errorf("the file is empty")
	case ending == ".json":
		return r.json(text)
	}
	return r.delimited(text)
}

// decode takes text that is not Unicode as Windows-1252 only if it then reads like a Western language.
func (r *reading) decode(data []byte) (string, error) {
	codePage := r.codePage
	if codePage == nil {
		codePage = charmap.Windows1252
	}
	text, err := textfile.DecodeAs(data, codePage)
	if err != nil {
		return "", r.errorf("%w", err)
	}
	if first := textfile.LegacyLine(data); first > 0 && r.codePage == nil {
		fix := "save it as UTF-8, or " + advice("encoding", `"windows-1250"`) + " or the like"
		lines := strings.Split(text, "\n")
		for i, line := range lines {
			if !western([]rune(line)) {
				return "", r.errorf("line %d is neither UTF-8 nor Western text (it would read %s); %s", i+1, quoted(line), fix)
			}
		}
		r.notef("not UTF-8, so taken as Windows-1252: line %d reads %s; if that is wrong, %s",
			first, quoted(lines[min(first, len(lines))-1]), fix)
	}
	return text, nil
}

// western reports whether a line lacks the signs of the wrong code page: an unassigned character, a run of
// accented letters, or a symbol inside a word.
func western(line []rune) bool {
	const longestRun = 3
	run := 0
	for i, c := range line {
		if c <= unicode.MaxASCII || unicode.IsSpace(c) {
			run = 0
			continue
		}
		run++
		inWord := i > 0 && i+1 < len(line) && unicode.IsLetter(line[i-1]) && unicode.IsLetter(line[i+1])
		if run > longestRun || c == unicode.ReplacementChar || unicode.IsControl(c) ||
			inWord && !unicode.IsLetter(c) && !strings.ContainsRune("’–—·´°", c) {
			return false
		}
	}
	return true
}

// tidy removes what cannot be seen in a cell: spaces round it, unusual spaces, control characters, which would
// act on the terminal, and the way an accent is stored.
func tidy(text string) string {
	if strings.ContainsFunc(text, func(c rune) bool { return c < ' ' || c > '~' }) {
		text = norm.NFC.String(strings.Map(func(c rune) rune {
			switch {
			case unicode.IsControl(c) && c != '\n' && c != '\t', strings.ContainsRune("\u00ad\u200b\u200e\u200f\u2060\ufeff", c):
				return -1
			case unicode.Is(unicode.Zs, c):
				return ' '
			}
			return c
		}, text))
	}
	return strings.TrimSpace(text)
}

// quoted quotes a text for a message, cutting a long one.
func quoted(text string) string {
	const longest = 60
	if runes := []rune(text); len(runes) > longest {
		text = string(runes[:longest]) + "..."
	}
	return fmt.Sprintf("%q", text)
}

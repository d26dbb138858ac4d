package datafile

import (
	"bytes"
	"encoding/json"
	"math"
	"strings"
)

// grid is a table on its way to a file.
type grid struct {
	names []string
	rows  [][]Value
}

// Target says where a table is written.
type Target struct {
	// Ending is one of Endings.
	Ending string
	// Sheet names the sheet of a workbook, and Workbook is the file that it goes into, if there is one.
	Sheet    string
	Workbook []byte
}

// Endings are those of the files that a table can be written to.
func Endings() []string { return []string{".csv", ".tsv", ".xlsx", ".json", ".md", ".tex"} }

// Encode returns a table as the contents of a file. Markdown and LaTeX are for people, so their numbers are written by shown.
func (t *Table) Encode(to Target, shown func(float64) string) ([]byte, error) {
	rows, err := t.Values()
	if err != nil {
		return nil, err
	}
	g := grid{t.names, rows}
	switch to.Ending {
	case ".xlsx":
		return g.workbook(to)
	case ".md":
		return g.markdown(shown), nil
	case ".tex":
		return g.latex(shown), nil
	}
	encode := g.json
	if to.Ending != ".json" {
		encode = func(exact bool) []byte { return g.delimited(separatorOf(to.Ending), exact) }
	}
	if plain := encode(false); len(g.names) == 0 || g.readsBack(plain, to.Ending) {
		return plain, nil
	}
	return encode(true), nil
}

func separatorOf(ending string) string {
	if ending == ".tsv" {
		return "\t"
	}
	return ","
}

// withHeader returns the names and then the rows.
func (g grid) withHeader() [][]Value {
	header := make([]Value, len(g.names))
	for j, name := range g.names {
		header[j] = name
	}
	return append([][]Value{header}, g.rows...)
}

func (g grid) delimited(separator string, exact bool) []byte {
	var out bytes.Buffer
	if exact {
		out.WriteString(byteOrderMark)
	}
	for _, row := range g.withHeader() {
		fields := make([]string, len(row))
		for j, v := range row {
			fields[j] = plainText(v)
			if isString(v) {
				fields[j] = Inert(fields[j])
			}
			if isString(v) && (exact || strings.ContainsAny(fields[j], separator+"\"\r\n")) {
				fields[j] = `"` + strings.ReplaceAll(fields[j], `"`, `""`) + `"`
			}
		}
		out.WriteString(strings.Join(fields, separator) + "\n")
	}
	return out.Bytes()
}

// Inert keeps a spreadsheet from taking a text for a formula, and likewise a piece of it after a semicolon or a tab
// that the spreadsheet may split at. It puts an apostrophe in front.
func Inert(text string) string {
	return atFormulas(text, func(rest string) string { return "'" + rest })
}

// active undoes Inert.
func active(text string) string {
	return atFormulas(text, func(rest string) string { return strings.TrimPrefix(rest, "'") })
}

// atFormulas changes each piece of a text that, apostrophes aside, starts as a formula does.
func atFormulas(text string, change func(piece string) string) string {
	var out strings.Builder
	for text != "" {
		piece := text
		if end := strings.IndexAny(text, ";\t\r\n"); end >= 0 {
			piece = text[:end+1]
		}
		text = text[len(piece):]
		rest := strings.TrimLeft(piece, ` "`)
		out.WriteString(piece[:len(piece)-len(rest)])
		if strings.IndexAny(strings.TrimLeft(rest, "'"), "=+-@") == 0 {
			rest = change(rest)
		}
		out.WriteString(rest)
	}
	return out.String()
}

// json writes a list with an object for each row.
func (g grid) json(exact bool) []byte {
	var out bytes.Buffer
	out.WriteString("[\n")
	for i, row := range g.rows {
		out.WriteString("  " + JSON(&Object{Names: g.names[:min(len(g.names), len(row))], Values: row}))
		if i+1 < len(g.rows) {
			out.WriteByte(',')
		}
		out.WriteByte('\n')
	}
	if exact {
		return append(out.Bytes(), exactJSONEnd...)
	}
	return append(out.Bytes(), "]\n"...)
}

// JSON writes a value on one line. It has no way to write an infinite number, which becomes null.
func JSON(v Value) string {
	var items []string
	switch v := v.(type) {
	case *Object:
		for k, name := range v.Names {
			items = append(items, JSON(name)+": "+JSON(v.Values[k]))
		}
		return "{" + strings.Join(items, ", ") + "}"
	case []Value:
		for _, item := range v {
			items = append(items, JSON(item))
		}
		return "[" + strings.Join(items, ", ") + "]"
	case string:
		text, _ := json.Marshal(v) // a string always can be
		return string(text)
	case bool:
		return plainText(v)
	case float64:
		if !math.IsInf(v, 0) {
			return plainText(v)
		}
	}
	return "null"
}

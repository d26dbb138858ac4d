package datafile

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// typeset returns the header and the rows as text, and which columns hold nothing but numbers.
func (g grid) typeset(shown func(float64) string, escape *strings.Replacer) (rows [][]string, numeric []bool) {
	oneLine := func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}
	numeric = slices.Repeat([]bool{true}, len(g.names))
	for i, values := range g.withHeader() {
		row := make([]string, len(values))
		for j, v := range values {
			if x, isNumber := v.(float64); isNumber {
				row[j] = shown(x)
				continue
			}
			row[j] = escape.Replace(strings.Map(oneLine, plainText(v)))
			numeric[j] = numeric[j] && (i == 0 || v == nil || readNumber(plainText(v)).valid != 0)
		}
		rows = append(rows, row)
	}
	return rows, numeric
}

// markdown writes a table as GitHub's Markdown has it, with the numbers on the right.
func (g grid) markdown(shown func(float64) string) []byte {
	escapes := []string{"&", "&amp;", "<", "&lt;", ">", "&gt;"}
	for _, markup := range "\\`*_[]|~$" {
		escapes = append(escapes, string(markup), `\`+string(markup))
	}
	rows, numeric := g.typeset(shown, strings.NewReplacer(escapes...))
	rule := slices.Repeat([]string{"---"}, len(numeric))
	for j := range rule {
		if numeric[j] {
			rule[j] = "---:"
		}
	}
	var out bytes.Buffer
	for _, row := range slices.Insert(rows, 1, rule) {
		out.WriteString("| " + strings.Join(row, " | ") + " |\n")
	}
	return out.Bytes()
}

// latex writes a tabular that needs no package.
func (g grid) latex(shown func(float64) string) []byte {
	// A row that began with [ or * would be read as part of the \\ before it.
	escapes := []string{
		`\`, `\textbackslash{}`, "~", `\textasciitilde{}`, "^", `\textasciicircum{}`, "<", `\textless{}`, ">", `\textgreater{}`,
		"|", `\textbar{}`, "[", "{[}", "*", "{*}",
	}
	for _, markup := range "&%$#_{}" {
		escapes = append(escapes, string(markup), `\`+string(markup))
	}
	rows, numeric := g.typeset(shown, strings.NewReplacer(escapes...))
	alignment := bytes.Repeat([]byte("l"), len(numeric))
	for j := range alignment {
		if numeric[j] {
			alignment[j] = 'r'
		}
	}
	var out bytes.Buffer
	fmt.Fprintf(&out, "\\begin{tabular}{%s}\n\\hline\n", alignment)
	for i, row := range rows {
		out.WriteString(strings.Join(row, " & ") + " \\\\\n")
		if i == 0 || i == len(rows)-1 {
			out.WriteString("\\hline\n")
		}
	}
	out.WriteString("\\end{tabular}\n")
	return out.Bytes()
}

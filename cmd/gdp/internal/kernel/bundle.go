package kernel

import (
	"fmt"
	"html"
	"strings"
	"text/tabwriter"

	"github.com/conic-gdp/gdp/interp"
	"github.com/conic-gdp/gdp/lib/format"
	"github.com/conic-gdp/gdp/lib/model"
)

// A bundle holds one output in several media types, of which a client shows the best that it can.

func tableBundle(t interp.Table) object {
	var page, plain strings.Builder
	columns := tabwriter.NewWriter(&plain, 0, 0, 2, ' ', 0)
	row := func(tag string, cells []string) {
		fmt.Fprintln(columns, strings.Join(cells, "\t"))
		page.WriteString("<tr>")
		for j, cell := range cells {
			style := "text-align: left"
			if j >= t.FirstFigure { // figures come padded, so that their decimal points line up
				style = "text-align: right; white-space: pre; font-family: monospace"
			}
			fmt.Fprintf(&page, `<%s style="%s">%s</%[1]s>`, tag, style, html.EscapeString(cell))
		}
		page.WriteString("</tr>")
	}
	// The classes keep a notebook from reading a name between dollar signs as mathematics.
	page.WriteString(`<table class="tex2jax_ignore mathjax_ignore">`)
	if t.Header != nil {
		page.WriteString("<thead>")
		row("th", t.Header)
		page.WriteString("</thead>")
	}
	page.WriteString("<tbody>")
	for _, cells := range t.Rows {
		row("td", cells)
	}
	page.WriteString("</tbody></table>")
	_ = columns.Flush() // it writes to memory
	return object{"text/html": page.String(), "text/plain": strings.TrimSuffix(plain.String(), "\n")}
}

func figureBundle(f interp.Figure) object {
	return object{"image/svg+xml": f.SVG(0), "text/plain": "(a plot; `plot ... to \"f.svg\"` writes it to a file)"}
}

// modelBundle typesets a model, unless it is so long that a browser would take seconds over it.
func modelBundle(m *model.Model) object {
	const mostTypeset, mostShown = 20 << 10, 200 << 10 // bytes
	var script, document strings.Builder
	if _, err := format.Write(&script, "model.gdp", m); err != nil {
		return object{"text/plain": err.Error()}
	}
	text := strings.TrimRight(script.String(), "\n")
	if len(text) > mostShown {
		end := strings.LastIndexByte(text[:mostShown], '\n') + 1
		rest := strings.Count(text[end:], "\n") + 1
		return object{"text/plain": fmt.Sprintf("%s# ... %d more lines; `write \"f.gdp\"` writes them all", text[:end], rest)}
	}
	bundle := object{"text/plain": text}
	if _, err := format.Write(&document, "model.tex", m); err == nil && document.Len() <= mostTypeset {
		if formulas := displays(document.String()); formulas != "" {
			bundle["text/latex"] = formulas
		}
	}
	return bundle
}

// displays returns the rows of a LaTeX document as formulas that MathJax and KaTeX take,
// or nothing if one row alone is too long.
func displays(document string) string {
	const longest = 4 << 10 // MathJax refuses a formula of 5 KB
	const begin, end = `$$\begin{aligned}`, "\\end{aligned}$$\n"
	var formulas []string
	for _, row := range alignedRows(document) {
		switch last := len(formulas) - 1; {
		case len(row) > longest:
			return ""
		case last >= 0 && len(formulas[last])+len(row) <= longest:
			formulas[last] += `\\` + row
		default:
			formulas = append(formulas, row)
		}
	}
	if formulas == nil {
		return ""
	}
	return begin + strings.Join(formulas, end+begin) + end
}

// alignedRows returns the rows of a document's align* environments. A matrix within a row has rows too.
func alignedRows(document string) (rows []string) {
	for _, part := range strings.Split(document, `\begin{align*}`)[1:] {
		body, _, _ := strings.Cut(part, `\end{align*}`)
		depth := 0
		for piece := range strings.SplitSeq(body, `\\`) {
			if depth > 0 {
				rows[len(rows)-1] += `\\` + piece
			} else {
				rows = append(rows, piece)
			}
			depth += strings.Count(piece, `\begin{`) - strings.Count(piece, `\end{`)
		}
	}
	return rows
}

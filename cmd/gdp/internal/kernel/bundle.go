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
		if lines := displayedLines(document.String()); lines != "" {
			bundle["text/latex"] = `$$\begin{aligned}` + lines + `\end{aligned}$$`
		}
	}
	return bundle
}

// displayedLines returns the rows of all the align* environments of a LaTeX document.
func displayedLines(document string) string {
	var displays []string
	for _, part := range strings.Split(document, `\begin{align*}`)[1:] {
		rows, _, _ := strings.Cut(part, `\end{align*}`)
		displays = append(displays, rows)
	}
	return strings.Join(displays, `\\`)
}

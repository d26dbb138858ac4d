// Package latex writes a model as a LaTeX document that needs only amsmath and amssymb.
package latex

import (
	"cmp"
	"math"
	"strconv"
	"strings"

	"github.com/conic-gdp/gdp/lib/format/internal/emit"
	"github.com/conic-gdp/gdp/lib/model"
)

const (
	// piecesPerLine is how many terms, and casesPerLine how many cases, stand side by side.
	piecesPerLine, casesPerLine = 7, 2
	// linesPerDisplay bounds each align*, which TeX holds in memory whole.
	linesPerDisplay = 200
)

// line is one line of the display.
type line struct{ lead, body, name string }

type writer struct {
	maths
	lines []line
}

// Write writes the objective, the constraints, the disjunctions in their usual brackets, and the variables' domains.
func Write(out *emit.Output, m *model.Model) {
	w := &writer{maths: make(maths, len(m.Vars))}
	for j := range m.Vars {
		w.maths[j] = symbol(cmp.Or(m.Vars[j].Name, "v["+strconv.Itoa(j+1)+"]"))
	}
	out.Keep(m, w.maths)
	w.add(m.Objective.Name, w.terms(m.Objective.Expr), piecesPerLine)
	for _, next := range m.Objective.Then {
		at := len(w.lines)
		w.add("", w.terms(next), piecesPerLine)
		w.lines[at].lead = `\text{then}\quad`
	}
	first := len(w.lines)
	w.block(&m.Block)
	w.domains(m.Vars)
	if w.lines[0].lead = `\text{minimize}\quad`; m.Objective.Maximize {
		w.lines[0].lead = `\text{maximize}\quad`
	}
	if first < len(w.lines) {
		w.lines[first].lead = `\text{subject to}\quad`
	}

	out.Put("\\documentclass{article}\n\\usepackage{amsmath,amssymb}\n\\allowdisplaybreaks\n\\begin{document}\n")
	for i, l := range w.lines {
		if i%linesPerDisplay == 0 {
			out.Put("\\begin{align*}\n")
		}
		if out.Put(l.lead, " & ", l.body); l.name != "" {
			out.Put(` && \text{(`, escape(l.name), ")}")
		}
		if (i+1)%linesPerDisplay == 0 || i+1 == len(w.lines) {
			out.Put("\n\\end{align*}\n")
		} else {
			out.Put(" \\\\\n")
		}
	}
	out.Put("\\end{document}\n")
}

// add writes pieces over as many lines as they need.
func (w *writer) add(name string, pieces []string, perLine int) {
	for indent := ""; len(pieces) > 0; indent = `\qquad {} ` {
		count := min(perLine, len(pieces))
		if len(pieces) == perLine+1 && perLine == piecesPerLine { // a right side is not left alone
			count++
		}
		w.lines = append(w.lines, line{body: indent + strings.Join(pieces[:count], " ")})
		pieces = pieces[count:]
	}
	w.lines[len(w.lines)-1].name = name
}

func (w *writer) block(b *model.Block) {
	for i := range b.Constraints {
		w.add(b.Constraints[i].Name, w.pieces(b.Constraints[i].Prop), piecesPerLine)
	}
	for _, d := range b.Disjunctions {
		connective := `\veebar `
		if d.Inclusive {
			connective = `\lor `
		}
		cases := []string{`\text{false}`}
		for i, c := range d.Cases {
			if i == 0 {
				cases[0] = w.box(w.prop(c.Indicator), &c.Block)
			} else {
				cases = append(cases, connective+w.box(w.prop(c.Indicator), &c.Block))
			}
		}
		w.add(d.Name, cases, casesPerLine)
	}
	for _, c := range b.Conditionals {
		otherwise := model.Prop(model.Not{Of: c.Condition})
		if literal, ok := c.Condition.(model.Literal); ok {
			otherwise = literal.Not()
		}
		w.add("", []string{w.box(w.prop(c.Condition), &c.Then), `\veebar ` + w.box(w.prop(otherwise), &c.Else)}, casesPerLine)
	}
}

// box writes a block in square brackets under the condition that puts it in force.
func (w *writer) box(condition string, b *model.Block) string {
	inner := &writer{maths: w.maths, lines: []line{{body: condition}}}
	inner.block(b)
	return "\\left[\\begin{array}{c}\n" + join(inner.lines, " \\\\\n", func(l line) string { return l.body }) + "\n\\end{array}\\right]"
}

func domainOf(v *model.Variable) string {
	lower, upper := number(v.Lower), number(v.Upper)
	noLower, noUpper := math.IsInf(v.Lower, -1), math.IsInf(v.Upper, 1)
	var text string
	switch {
	case v.Lower == v.Upper:
		return "= " + lower
	case v.Discrete() && v.Lower == 0 && v.Upper == 1:
		return `\in \{0, 1\}`
	case noLower && noUpper && v.Discrete():
		return `\in \mathbb{Z}`
	case noLower && noUpper:
		return `\in \mathbb{R}`
	case noLower:
		text = `\le ` + upper
	case noUpper:
		text = `\ge ` + lower
	default:
		text = `\in [` + lower + ", " + upper + "]"
	}
	if v.Discrete() {
		text += `\ \text{integer}`
	}
	return text
}

// domains lists neighbouring variables with the same domain together.
func (w *writer) domains(vars []model.Variable) {
	var run []string
	for j := range vars {
		if domain := domainOf(&vars[j]); j+1 < len(vars) && domainOf(&vars[j+1]) == domain {
			run = append(run, w.maths[j]+`,\ `)
		} else {
			w.add("", append(run, w.maths[j]+" "+domain), piecesPerLine)
			run = nil
		}
	}
}

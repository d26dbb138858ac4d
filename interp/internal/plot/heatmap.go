package plot

import (
	"fmt"
	"image/color"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/conic-gdp/gdp/interp/internal/report"
)

// Heatmap shades the cells of a grid by their values.
type Heatmap struct {
	Titles
	Grid
}

// pooled averages blocks of cells until there are no more than so many rows and columns.
// A block has the name of its first row and column.
func (g Grid) pooled(rows, columns int) (out Grid, note string) {
	down, along := (len(g.Rows)+rows-1)/rows, (len(g.Columns)+columns-1)/columns
	if down == 1 && along == 1 {
		return g, ""
	}
	for j := 0; j < len(g.Columns); j += along {
		out.Columns = append(out.Columns, g.Columns[j])
	}
	for i := 0; i < len(g.Rows); i += down {
		sums, counts := make([]float64, len(out.Columns)), make([]float64, len(out.Columns))
		for _, cells := range g.Cells[i:min(i+down, len(g.Rows))] {
			for j, x := range cells {
				if drawable(x) {
					sums[j/along] += x
					counts[j/along]++
				}
			}
		}
		for j := range sums {
			sums[j] /= counts[j] // NaN for a block with no values
		}
		out.Rows, out.Cells = append(out.Rows, g.Rows[i]), append(out.Cells, sums)
	}
	return out, fmt.Sprintf("each cell is the mean of %d × %d", down, along)
}

// scale returns the range of the colours. Values of both signs get two hues that meet at zero.
func (g Grid) scale() (axis, []color.NRGBA) {
	a := spanning(0, g.values()...)
	if values := g.values(); len(values) > 0 && slices.Min(values) < 0 && slices.Max(values) > 0 {
		a.high = max(a.high, -a.low)
		a.low = -a.high
		return a, twoSided
	}
	return a, rising
}

func (h *Heatmap) layOut(width float64) *drawing {
	const finest, largestCell, tallestMap = 150, 64, 640
	g, note := h.pooled(finest, finest)
	scale, ramp := g.scale()
	rows, columns := float64(len(g.Rows)), float64(len(g.Columns))
	f := newFrame(width, h.Titles, across(g.Columns), downward(g.Rows), func(room float64) r2.Vec {
		side := min(room/columns, largestCell)
		if Numbers(g.Rows) == nil || rows <= 30 { // every name is wanted
			return r2.Vec{X: side * columns, Y: min(rows*min(max(side, lineHeight), 2*lineHeight), 3*tallestMap)}
		}
		return r2.Vec{X: side * columns, Y: min(max(rows*side, tallestData), tallestMap)}
	})
	size := r2.Sub(f.at(1, 1), f.at(0, 0))
	var figures []string
	for _, x := range g.values() {
		figures = append(figures, brief(x))
	}
	labelled := size.Y >= lineHeight-1e-6 && widestOf(figures)+2 <= size.X
	for i, cells := range g.Cells {
		for j, x := range cells {
			if !drawable(x) {
				continue
			}
			colour, middle := blend(ramp, scale.share(x)), f.at(float64(j), float64(i))
			// Cells overlap a little, or the background would show at their seams.
			half := r2.Add(r2.Scale(0.5, size), r2.Vec{X: 0.3, Y: 0.3})
			f.add(mark{parts: rectangle(r2.Sub(middle, half), r2.Add(middle, half)), closed: true, fill: colour,
				tip: fmt.Sprintf("%s, %s: %s", g.Rows[i], g.Columns[j], brief(x))})
			if labelled {
				f.words = append(f.words, word{text: brief(x), at: middle, size: smallType, colour: legibleOn(colour), anchor: fromMiddle})
			}
		}
	}
	f.colourBar(scale, ramp)
	if note != "" {
		f.legend([]key{{label: note}})
	}
	return f.drawing
}

func (d *drawing) colourBar(scale axis, ramp []color.NRGBA) {
	const steps, thickness = 60, 10
	length := min(0.7*d.width, 300)
	left := (d.width - length) / 2
	for i := range steps {
		from := r2.Vec{X: left + length*float64(i)/steps, Y: d.height}
		to := r2.Add(from, r2.Vec{X: length/steps + 0.5, Y: thickness})
		d.add(mark{parts: rectangle(from, to), closed: true, fill: blend(ramp, (float64(i)+0.5)/steps)})
	}
	d.height += thickness + gap
	for _, t := range scale.ticksApart(length, func(label string) float64 { return textWidth(label, smallType) + 2*gap }) {
		x := left + length*scale.share(t.value)
		d.add(mark{parts: [][]r2.Vec{segment(x, d.height-gap, x, d.height-gap/2)}, stroke: ink, pen: 1})
		d.write(t.label, x, d.height+smallType/2, fromMiddle)
	}
	d.height += smallType + edge
}

// Print shades with colour, or else with denser and denser characters.
func (h *Heatmap) Print(page report.Page) {
	const mostRows, widestCell = 100, 10
	s := newStrips(page, h.Rows, 0)
	g, note := h.pooled(mostRows, s.columns)
	scale, ramp := g.scale()
	shade := func(share float64) cell {
		if page.Color {
			return cell{mark: '█', style: styleOf(blend(ramp, share))}
		}
		return cell{mark: shades[min(int(share*float64(len(shades))), len(shades)-1)]}
	}
	each := min(s.columns/len(g.Columns), max(longestOf(g.Columns)+1, 2), widestCell)
	s.columns = each * len(g.Columns)
	s.heading(h.Title, h.YLabel)
	for i, values := range g.Cells {
		line := make([]cell, s.columns)
		for k := range line {
			if x := values[k/each]; drawable(x) {
				line[k] = shade(scale.share(x))
			}
		}
		s.row(g.Rows[i], painted(line, page))
	}
	s.axis(across(g.Columns), h.XLabel)
	var sample []cell
	for k := range 10 {
		sample = append(sample, shade((float64(k)+0.5)/10))
	}
	s.line(strings.Join([]string{brief(scale.low), painted(sample, page), brief(scale.high)}, " "))
	if note != "" {
		page.Note("  %s", note)
	}
}

package plot

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/conic-gdp/gdp/interp/internal/report"
)

// A character holds 2 × 4 Braille dots, which are about square.
const dotsAcross, dotsDown, tallest = 2, 4, 26

var (
	dotBits = [dotsDown][dotsAcross]rune{{0x01, 0x08}, {0x02, 0x10}, {0x04, 0x20}, {0x40, 0x80}}
	// Dashes and symbols tell the shapes apart where there is no colour.
	dashes     = []string{"1", "1100", "1000", "111110"}
	symbols    = []rune("●×▲○■+◆◇")
	lineStyles = []report.Style{"1", "91", "96", "95"}
)

type canvas struct {
	window        r2.Box
	columns, rows int
	cells         []cell
}

// dots returns a point's place in dots from the top left corner.
func (c *canvas) dots(p r2.Vec) r2.Vec {
	size := c.window.Size()
	return r2.Vec{
		X: (p.X - c.window.Min.X) / size.X * float64(c.columns*dotsAcross-1),
		Y: (c.window.Max.Y - p.Y) / size.Y * float64(c.rows*dotsDown-1),
	}
}

func (c *canvas) cellAt(dot r2.Vec) (at *cell, bit rune) {
	x, y := int(math.Round(dot.X)), int(math.Round(dot.Y))
	if x < 0 || y < 0 || x >= c.columns*dotsAcross || y >= c.rows*dotsDown {
		return new(cell), 0
	}
	return &c.cells[y/dotsDown*c.columns+x/dotsAcross], dotBits[y%dotsDown][x%dotsAcross]
}

// set lights a dot. A character has one colour, so the shape drawn last takes it over.
func (c *canvas) set(dot r2.Vec, style report.Style) {
	at, bit := c.cellAt(dot)
	at.dots, at.style, at.mark = at.dots|bit, style, 0
}

func (c *canvas) stroke(path []r2.Vec, style report.Style, dash string) {
	travelled := 0.0
	for i, end := range path {
		from, to := c.dots(path[max(i-1, 0)]), c.dots(end)
		length := r2.Norm(r2.Sub(to, from))
		steps := math.Ceil(2*length) + 1
		for step := 1.0; step <= steps; step++ {
			if cycled([]byte(dash), int(travelled+length*step/steps)) == '1' {
				c.set(r2.Add(from, r2.Scale(step/steps, r2.Sub(to, from))), style)
			}
		}
		travelled += length
	}
}

// fill lights the dots of a convex polygon, line by line.
func (c *canvas) fill(polygon []r2.Vec, style report.Style) {
	for y := 0.0; y < float64(c.rows*dotsDown); y++ {
		left, right := math.Inf(1), math.Inf(-1)
		for i, corner := range polygon {
			if a, b := c.dots(corner), c.dots(polygon[(i+1)%len(polygon)]); (a.Y <= y) != (b.Y <= y) {
				x := a.X + (y-a.Y)/(b.Y-a.Y)*(b.X-a.X)
				left, right = min(left, x), max(right, x)
			}
		}
		for x := math.Ceil(left); x <= right; x++ {
			c.set(r2.Vec{X: x, Y: y}, style)
		}
	}
	c.stroke(closed(polygon), style, dashes[0])
}

// Print draws the figure in Braille dots.
func (f *Figure) Print(page report.Page) {
	x, y := f.axes()
	rowsFor := func(columns int) int { return min(int(f.aspect()*float64(columns)*dotsAcross/dotsDown+0.5), tallest) }
	ticks := y.ticksApart(float64(rowsFor(newStrips(page, nil, 0).columns)), func(string) float64 { return 2.5 })
	s := newStrips(page, labelsOf(ticks), 0)
	rows := rowsFor(s.columns)
	s.columns = min(s.columns, int(float64(rows)*dotsDown/dotsAcross/f.aspect()+0.5))
	c := &canvas{window: f.Window, columns: s.columns, rows: rows, cells: make([]cell, s.columns*rows)}
	keys := slices.Concat(f.paintAreas(c, page), f.paintLines(c, page), f.paintOptimum(c))

	labels := make([]string, rows)
	for _, t := range ticks {
		labels[int(math.Round(c.dots(r2.Vec{Y: t.value}).Y))/dotsDown] = t.label
	}
	s.heading(f.Title, f.YLabel)
	for row, label := range labels {
		s.row(label, painted(c.cells[row*c.columns:(row+1)*c.columns], page))
	}
	s.axis(x, f.XLabel)
	s.legend(keys)
}

func (f *Figure) paintAreas(c *canvas, page report.Page) (keys []cellKey) {
	const solid = 0xff
	for i, area := range f.Areas {
		look := cell{mark: cycled(fills, i), style: cycled(styles, i)}
		if page.Color {
			look.mark = '⣿'
		}
		for _, polygon := range area.Parts {
			c.fill(polygon, look.style)
		}
		for k := range c.cells {
			if at := &c.cells[k]; at.dots == solid && at.style == look.style && at.mark == 0 {
				at.mark = look.mark
			}
		}
		keys = append(keys, cellKey{[]cell{look, look, look}, area.Label})
	}
	return keys
}

func (f *Figure) paintLines(c *canvas, page report.Page) (keys []cellKey) {
	for i, line := range f.Lines {
		keys = append(keys, c.line(line, cycled(lineStyles, i), cycled(dashes, i)))
	}
	for i, s := range f.series {
		style := seriesStyle(i, len(f.series))
		switch {
		case s.scattered:
			look := cell{mark: cycled(symbols, i), style: style}
			for _, p := range slices.Concat(s.Parts...) {
				at, _ := c.cellAt(c.dots(p))
				*at = look
			}
			keys = append(keys, cellKey{[]cell{{}, look, {}}, s.Label})
		case page.Color || len(f.series) > len(fills):
			keys = append(keys, c.line(s, style, dashes[0]))
		default:
			keys = append(keys, c.line(s, style, cycled(dashes, i)))
		}
	}
	if len(f.series) == 1 { // the axis names it
		return nil
	}
	if len(f.series) > len(fills) && !page.Color {
		return []cellKey{{label: report.Count(len(f.series), "curve") + ", which only colour can tell apart"}}
	}
	return keys
}

func (c *canvas) line(s Shape, style report.Style, dash string) cellKey {
	for _, path := range s.Parts {
		c.stroke(path, style, dash)
	}
	sample := &canvas{window: r2.NewBox(0, 0, 1, 1), columns: 3, rows: 1, cells: make([]cell, 3)}
	sample.stroke([]r2.Vec{{Y: 0.6}, {X: 1, Y: 0.6}}, style, dash)
	return cellKey{sample.cells, s.Label}
}

func (f *Figure) paintOptimum(c *canvas) (keys []cellKey) {
	if f.Optimum != nil {
		at, _ := c.cellAt(c.dots(*f.Optimum))
		*at = cell{mark: '★', style: report.Bad}
		keys = append(keys, cellKey{[]cell{{}, *at, {}}, f.optimumLabel()})
	}
	if f.Improving != nil {
		size := f.Window.Size()
		turn := math.Atan2(f.Improving.Y*size.Y/f.aspect(), f.Improving.X*size.X) / (2 * math.Pi)
		pointer := cell{mark: cycled([]rune("→↗↑↖←↙↓↘"), int(math.Round(8*turn))+8)}
		keys = append(keys, cellKey{[]cell{{}, pointer, {}}, "the objective improves this way"})
	}
	return keys
}

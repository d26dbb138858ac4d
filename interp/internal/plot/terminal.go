package plot

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/conic-gdp/gdp/interp/internal/report"
)

// A character holds 2 × 4 Braille dots, which are about square.
const dotsAcross, dotsDown, widest, tallest = 2, 4, 76, 26

var (
	dotBits = [dotsDown][dotsAcross]rune{{0x01, 0x08}, {0x02, 0x10}, {0x04, 0x20}, {0x40, 0x80}}
	// Fills and dashes tell the shapes apart where there is no colour.
	fills      = []rune("█▒▓░#%+x")
	dashes     = []string{"1", "1100", "1000", "111110"}
	areaStyles = []report.Style{"34", "33", "32", "35", "36", "94", "93", "92"}
	lineStyles = []report.Style{"1", "91", "96", "95"}
)

func cycled[T any](choices []T, i int) T { return choices[i%len(choices)] }

type cell struct {
	dots  rune
	mark  rune
	style report.Style
}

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

// Print draws the figure on a page in Unicode characters.
func (f *Figure) Print(page report.Page) {
	top, bottom := tick(f.Window.Max.Y), tick(f.Window.Min.Y)
	gutter := max(len(top), len(bottom)) + 2
	columns := widest
	if page.Width > 0 {
		columns = min(max(page.Width-gutter-3, 20), widest)
	}
	rows := min(int(f.Aspect()*float64(columns)*dotsAcross/dotsDown+0.5), tallest)
	columns = min(columns, int(float64(rows)*dotsDown/dotsAcross/f.Aspect()+0.5))
	c := &canvas{window: f.Window, columns: columns, rows: rows, cells: make([]cell, columns*rows)}
	legend := f.paint(c, page)

	fmt.Fprintf(page, "%*s %s\n", gutter, "", f.YLabel)
	for row := range rows {
		label, edge := map[int]string{0: top, rows - 1: bottom}[row], "│"
		if label != "" {
			edge = "┤"
		}
		fmt.Fprintf(page, "%s%s\n", page.Paint(report.Faint, fmt.Sprintf("%*s %s", gutter, label, edge)), c.line(row, page))
	}
	left, right := tick(f.Window.Min.X), tick(f.Window.Max.X)
	room := max(2, columns-len(left)-len(right)-utf8.RuneCountInString(f.XLabel))
	fmt.Fprintln(page, page.Paint(report.Faint, fmt.Sprintf("%*s └%s", gutter, "", strings.Repeat("─", columns))))
	fmt.Fprintf(page, "%*s  %s%*s%s%*s%s\n", gutter, "",
		page.Paint(report.Faint, left), room/2, "", f.XLabel, room-room/2, "", page.Paint(report.Faint, right))
	for _, entry := range legend {
		fmt.Fprintf(page, "%*s  %s\n", gutter, "", entry)
	}
}

// paint draws the shapes and returns the lines of the legend.
func (f *Figure) paint(c *canvas, page report.Page) (legend []string) {
	const solid = 0xff
	for i, area := range f.Areas {
		style, fill := cycled(areaStyles, i), cycled(fills, i)
		if page.Color {
			fill = '⣿'
		}
		for _, polygon := range area.Parts {
			c.fill(polygon, style)
		}
		for k := range c.cells {
			if at := &c.cells[k]; at.dots == solid && at.style == style && at.mark == 0 {
				at.mark = fill
			}
		}
		legend = append(legend, page.Paint(style, strings.Repeat(string(fill), 3))+" "+area.Label)
	}
	for i, line := range f.Lines {
		style, dash := cycled(lineStyles, i), cycled(dashes, i)
		for _, path := range line.Parts {
			c.stroke(path, style, dash)
		}
		key := &canvas{window: r2.NewBox(0, 0, 1, 1), columns: 3, rows: 1, cells: make([]cell, 3)}
		key.stroke([]r2.Vec{{Y: 0.6}, {X: 1, Y: 0.6}}, style, dash)
		legend = append(legend, key.line(0, page)+strings.Repeat(" ", 4-utf8.RuneCountInString(key.line(0, report.Page{})))+line.Label)
	}
	if f.Optimum != nil {
		at, _ := c.cellAt(c.dots(*f.Optimum))
		*at = cell{mark: '★', style: report.Bad}
		legend = append(legend, fmt.Sprintf(" %s  optimum (%s, %s)", page.Paint(report.Bad, "★"), report.Value(f.Optimum.X), report.Value(f.Optimum.Y)))
	}
	if f.Improving != nil {
		size := f.Window.Size()
		turn := math.Atan2(f.Improving.Y*size.Y/f.Aspect(), f.Improving.X*size.X) / (2 * math.Pi)
		legend = append(legend, fmt.Sprintf(" %c  the objective improves this way", cycled([]rune("→↗↑↖←↙↓↘"), int(math.Round(8*turn))+8)))
	}
	return legend
}

func (c *canvas) line(row int, page report.Page) string {
	var line strings.Builder
	for _, at := range c.cells[row*c.columns : (row+1)*c.columns] {
		switch {
		case at.mark != 0:
			line.WriteString(page.Paint(at.style, string(at.mark)))
		case at.dots != 0:
			line.WriteString(page.Paint(at.style, string(0x2800+at.dots)))
		default:
			line.WriteByte(' ')
		}
	}
	return strings.TrimRight(line.String(), " ")
}

func tick(value float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', 4, 64), 64) // its own output
	return report.Number(rounded)
}

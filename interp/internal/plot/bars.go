package plot

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/conic-gdp/gdp/interp/internal/report"
)

// Bars has a group of bars for each row of a grid, and a colour for each column.
// XLabel names the rows and YLabel the values, whichever way the bars lie.
type Bars struct {
	Titles
	Grid
	Stacked bool
}

// bar reaches from one value to another, and covers a stretch of the axis of rows.
type bar struct {
	row, column int
	from, to    float64
	near, far   float64
}

func (b *Bars) bars() (all []bar, values axis) {
	const filled = 0.76 // of a row's slot
	ends := []float64{0}
	for i, cells := range b.Cells {
		var above, below float64
		for j, x := range cells {
			if !drawable(x) {
				continue
			}
			next := bar{row: i, column: j, to: x, near: float64(i) - filled/2, far: float64(i) + filled/2}
			switch each := filled / float64(len(cells)); {
			case !b.Stacked:
				next.near += float64(j) * each
				next.far = next.near + each
			case x >= 0:
				next.from, next.to, above = above, above+x, above+x
			default:
				next.from, next.to, below = below, below+x, below+x
			}
			all, ends = append(all, next), append(ends, next.to)
		}
	}
	values = spanning(0, ends...)
	if slices.Min(ends) == 0 {
		values.low = 0
	}
	return all, values
}

// perRow is how many bars stand side by side in a row.
func (b *Bars) perRow() int {
	if b.Stacked {
		return 1
	}
	return len(b.Columns)
}

// layOut stands the bars upright if their names are numbers or fit below them, and else lays them down.
func (b *Bars) layOut(width float64) *drawing {
	all, values := b.bars()
	slot := 0.85 * width / float64(len(b.Rows))
	upright := widestOf(b.Rows)+gap <= slot || Numbers(b.Rows) != nil
	var figures []string
	for _, bar := range all {
		figures = append(figures, brief(b.Cells[bar.row][bar.column]))
	}
	var f *frame
	var labelled bool
	if upright {
		f = newFrame(width, b.Titles, across(b.Rows), values.extended(0.12), usualSize)
		labelled = !b.Stacked && widestOf(figures) <= 0.75*f.box.Size().X/float64(len(b.Rows)*b.perRow())
	} else {
		size := rowsOf(len(b.Rows), max(float64(b.perRow())*lineHeight/0.85, 300/max(float64(len(b.Rows)), 10)))
		const mostSpare = 0.6
		spare := (widestOf(figures) + 2*gap) / (0.25 * width)
		labelled = !b.Stacked && spare <= mostSpare && size(0).Y >= float64(len(b.Rows)*b.perRow())*lineHeight
		if !labelled {
			spare = 0.03
		}
		f = newFrame(width, Titles{b.Title, b.YLabel, b.XLabel}, values.extended(spare), downward(b.Rows), size)
	}
	at := func(place, value float64) r2.Vec {
		if upright {
			return f.at(place, value)
		}
		return f.at(value, place)
	}
	for i, bar := range all {
		tip := fmt.Sprintf("%s, %s: %s", b.Rows[bar.row], b.Columns[bar.column], figures[i])
		f.add(mark{parts: rectangle(at(bar.near, bar.from), at(bar.far, bar.to)), closed: true, fill: colourOf(bar.column, len(b.Columns)), tip: tip})
		end, outward := at((bar.near+bar.far)/2, bar.to), math.Copysign(1, bar.to+0)
		if labelled && upright {
			f.write(figures[i], end.X, end.Y-outward*lineHeight*0.6, fromMiddle)
		} else if labelled {
			f.write(figures[i], end.X+outward*gap*0.7, end.Y, (1-outward)/2)
		}
	}
	f.add(mark{parts: [][]r2.Vec{{at(-0.5, 0), at(float64(len(b.Rows))-0.5, 0)}}, stroke: ink, pen: 1})
	if len(b.Columns) > 1 {
		f.legend(swatches(b.Columns))
	}
	return f.drawing
}

// extended leaves a share of the range beyond each end that is not zero.
func (a axis) extended(share float64) axis {
	spare := share * (a.high - a.low)
	if a.low < 0 {
		a.low -= spare
	}
	if a.high > 0 {
		a.high += spare
	}
	return a
}

func swatches(labels []string) (keys []key) {
	for i, label := range labels {
		keys = append(keys, key{label, swatch(mark{fill: colourOf(i, len(labels))})})
	}
	return keys
}

// Print gives each bar, or each stack, a line with its value at the end.
func (b *Bars) Print(page report.Page) {
	all, values := b.bars()
	var figures []string
	for _, cells := range b.Cells {
		if b.Stacked {
			cells = []float64{total(Grid{Cells: [][]float64{cells}}.values())}
		}
		for _, x := range cells {
			figures = append(figures, brief(x))
		}
	}
	figureWidth := longestOf(figures)
	s := newStrips(page, b.Rows, figureWidth+1)
	lines := make([][]cell, len(figures))
	for i := range lines {
		lines[i] = make([]cell, s.columns)
	}
	for _, bar := range all {
		line := lines[bar.row*b.perRow()+bar.column%b.perRow()]
		from, to := values.share(bar.from)*float64(s.columns), values.share(bar.to)*float64(s.columns)
		look := fillOf(bar.column, len(b.Columns), page)
		first, last := int(math.Round(min(from, to))), int(math.Round(max(from, to)))
		for k := first; k < last; k++ {
			line[k] = look
		}
		// A solid bar that grows to the right can end in eighths of a character.
		if eighths := int(math.Round(8*to)) % 8; !b.Stacked && look.mark == '█' && to > from && eighths > 0 && int(to) >= first {
			line[int(to)] = cell{mark: []rune(" ▏▎▍▌▋▊▉")[eighths], style: look.style}
		}
	}
	s.heading(b.Title, b.YLabel)
	for i, line := range lines {
		name := ""
		if i%b.perRow() == 0 {
			name = b.Rows[i/b.perRow()]
		}
		s.row(name, painted(line, page)+strings.Repeat(" ", 1+figureWidth-len(figures[i]))+figures[i])
	}
	if len(b.Columns) > 1 {
		s.legend(fillKeys(b.Columns, page))
	}
}

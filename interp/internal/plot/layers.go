package plot

import (
	"fmt"
	"image/color"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/conic-gdp/gdp/interp/internal/report"
)

var (
	lineColours = []color.NRGBA{ink, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255}}
	lineDashes  = [][]float64{nil, {8, 4}, {2, 3}, {10, 3, 3, 3}}
)

func (f *Figure) axes() (x, y axis) {
	return axis{low: f.Window.Min.X, high: f.Window.Max.X, names: f.xNames, whole: f.wholeX}, axis{low: f.Window.Min.Y, high: f.Window.Max.Y}
}

func (f *Figure) layOut(width float64) *drawing {
	x, y := f.axes()
	size := usualSize
	if f.SameUnits {
		size = func(room float64) r2.Vec {
			height := min(room*f.aspect(), tallestData)
			return r2.Vec{X: height / f.aspect(), Y: height}
		}
	}
	page := newFrame(width, f.Titles, x, y, size)
	var keys []key
	for i, area := range f.Areas {
		keys = append(keys, page.area(area, cycled(palette, i), f.Sampled))
	}
	for i, line := range f.Lines {
		m := mark{stroke: cycled(lineColours, i), pen: 2, dashes: cycled(lineDashes, i), tip: line.Label}
		for _, path := range page.placed(line.Parts...) {
			m.parts = append(m.parts, clipped(path, page.box)...)
		}
		page.add(m)
		keys = append(keys, key{line.Label, stroke(m)})
	}
	for i, s := range f.series {
		if k := page.series(s, i, len(f.series)); len(f.series) > 1 {
			keys = append(keys, k)
		}
	}
	if f.Improving != nil {
		keys = append(keys, page.arrowTo(*f.Optimum, *f.Improving))
	}
	if f.Optimum != nil {
		m := mark{parts: page.placed([]r2.Vec{*f.Optimum}), radius: 5.5, fill: red, stroke: white, pen: 1.5}
		page.add(m)
		keys = append(keys, key{f.optimumLabel(), dot(m)})
	}
	page.legend(keys)
	return page.drawing
}

func (f *Figure) optimumLabel() string {
	return fmt.Sprintf("optimum (%s, %s)", report.Value(f.Optimum.X), report.Value(f.Optimum.Y))
}

// area fills the parts as one path, so that no seam shows between them. Parts that are only
// points or lines have no inside, and get a dot or a thick pen.
func (f *frame) area(area Shape, colour color.NRGBA, sampled bool) key {
	m := mark{parts: f.placed(area.Parts...), closed: true, fill: tinted(colour, 110), tip: area.Label}
	if sampled {
		f.add(m)
		return key{area.Label, swatch(m)}
	}
	m.stroke, m.pen = colour, 1.2
	f.add(m)
	for _, part := range m.parts {
		var twiceArea, perimeter float64
		for i := range part {
			from, to := r2.Sub(part[i], part[0]), r2.Sub(cycled(part, i+1), part[0])
			twiceArea, perimeter = twiceArea+r2.Cross(from, to), perimeter+r2.Norm(r2.Sub(to, from))
		}
		if perimeter < 5 {
			f.add(mark{parts: [][]r2.Vec{part[:1]}, radius: 3.5, fill: colour})
		} else if max(twiceArea, -twiceArea) <= 1.2*perimeter {
			f.add(mark{parts: [][]r2.Vec{part}, stroke: colour, pen: 5})
		}
	}
	return key{area.Label, swatch(m)}
}

// series draws the i-th of n series. The points of a line are marked if they are few, or stand alone.
func (f *frame) series(s Shape, i, n int) key {
	const few, many = 30, 500
	parts := f.placed(s.Parts...)
	points := slices.Concat(parts...)
	dots := mark{parts: [][]r2.Vec{points}, radius: 3.5, fill: tinted(colourOf(i, n), 215), tip: s.Label}
	if s.scattered {
		if len(points)*n > many {
			dots.radius = 2
		}
		f.add(dots)
		return key{s.Label, dot(dots)}
	}
	line := mark{parts: parts, stroke: colourOf(i, n), pen: 2, tip: s.Label}
	if n > len(palette) || len(points) > many {
		line.pen = 1.1
	}
	dots.radius, dots.fill = 2.8, line.stroke
	if len(points) > few || n > len(palette) {
		dots.parts = slices.DeleteFunc(slices.Clone(parts), func(part []r2.Vec) bool { return len(part) > 1 })
	}
	f.add(line)
	if len(dots.parts) > 0 {
		f.add(dots)
	}
	return key{s.Label, stroke(line)}
}

// arrowTo ends an arrow at the optimum, at right angles to the objective's level line as that is drawn.
func (f *frame) arrowTo(optimum, gradient r2.Vec) key {
	tip := f.at(optimum.X, optimum.Y)
	level := r2.Unit(r2.Sub(f.at(optimum.X+gradient.Y, optimum.Y-gradient.X), tip))
	ahead := r2.Vec{X: level.Y, Y: -level.X}
	f.add(mark{parts: clipped([]r2.Vec{r2.Add(tip, r2.Scale(55, level)), r2.Sub(tip, r2.Scale(55, level))}, f.box), stroke: red, pen: 0.8})
	// From outside the box the arrow would cross the labels, so there it leaves the optimum instead.
	const length, clear = 34, 8
	head := r2.Sub(tip, r2.Scale(clear, ahead))
	if !f.box.Contains(r2.Sub(head, r2.Scale(length, ahead))) {
		head = r2.Add(tip, r2.Scale(clear+length, ahead))
	}
	f.marks = append(f.marks, arrow(head, ahead, length)...)
	return key{"objective improves", arrow(r2.Vec{X: sampleWidth / 2}, r2.Vec{X: 1}, sampleWidth)}
}

func arrow(tip, ahead r2.Vec, length float64) []mark {
	neck, aside := r2.Sub(tip, r2.Scale(10, ahead)), r2.Scale(4.5, r2.Vec{X: -ahead.Y, Y: ahead.X})
	return []mark{
		{parts: [][]r2.Vec{{r2.Sub(tip, r2.Scale(length, ahead)), neck}}, stroke: red, pen: 2},
		{parts: [][]r2.Vec{{tip, r2.Add(neck, aside), r2.Sub(neck, aside)}}, closed: true, fill: red},
	}
}

package plot

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

const (
	// edge is the blank margin of a drawing, and gap the room between a label and what it labels.
	edge, gap = 10, 6
	// usualAspect is the height of a chart's data over its width, and tallestData limits that height.
	usualAspect, tallestData = 0.56, 420
	// nameShare is the most of a drawing's width that the names of rows may take.
	nameShare = 0.38
	// longestSlanted is the most room for a name that is written at a slant.
	longestSlanted = 170
)

// frame is a drawing with a title, two axes and, between them, a box for the data.
type frame struct {
	*drawing
	Titles
	x, y axis
	box  r2.Box
}

// newFrame lays out the axes. size says how large the box is to be, given the width that is left for it.
func newFrame(width float64, titles Titles, x, y axis, size func(room float64) r2.Vec) *frame {
	f := &frame{drawing: titled(width, titles), Titles: titles, x: x, y: y}
	left := float64(edge + gap)
	if titles.YLabel != "" {
		left += lineHeight + gap
	}
	// The labels of y depend on the height, and that on the room they leave; one round settles it.
	rowTicks := f.rowTicks(size(width - left - 2*edge).Y)
	left += widestOf(labelsOf(rowTicks))
	room := width - left - edge - min(max(edge, widestOf(labelsOf(x.ticks(2)))/2), 3*edge)
	if x.names != nil {
		room = width - left - edge
	}
	inner := size(room)
	corner := r2.Vec{X: left + (room-inner.X)/2, Y: f.height + gap}
	f.box = r2.Box{Min: corner, Max: r2.Add(corner, inner)}
	f.height = f.box.Max.Y + gap
	f.labelRows(rowTicks)
	f.labelColumns()
	f.add(mark{parts: rectangle(f.box.Min, f.box.Max), closed: true, stroke: tinted(ink, 110), pen: 1})
	f.height += edge
	return f
}

func titled(width float64, titles Titles) *drawing {
	d := &drawing{width: width, height: edge, summary: oneLine(cmp.Or(titles.Title, "Plot of "+cmp.Or(titles.YLabel, titles.XLabel, "results")))}
	if titles.Title == "" && titles.XLabel != "" && titles.YLabel != "" {
		d.summary += " against " + oneLine(titles.XLabel)
	}
	if titles.Title != "" {
		text := fitted(titles.Title, titleType, width-2*edge)
		d.words = append(d.words, word{text: text, at: r2.Vec{X: width / 2, Y: edge + titleType/2}, size: titleType, colour: ink, anchor: fromMiddle})
		d.height += titleType + gap
	}
	return d
}

func usualSize(room float64) r2.Vec {
	return r2.Vec{X: room, Y: min(max(usualAspect*room, 200), tallestData)}
}

// rowsOf sizes a box for n rows of a height, which is less if there are very many.
func rowsOf(n int, each float64) func(room float64) r2.Vec {
	const least, most = 60, 2000
	return func(room float64) r2.Vec { return r2.Vec{X: room, Y: min(max(float64(n)*each, least), most)} }
}

// at returns the place of a point of the data.
func (f *frame) at(x, y float64) r2.Vec {
	size := f.box.Size()
	return r2.Vec{X: f.box.Min.X + f.x.share(x)*size.X, Y: f.box.Max.Y - f.y.share(y)*size.Y}
}

func (f *frame) placed(parts ...[]r2.Vec) [][]r2.Vec {
	out := make([][]r2.Vec, len(parts))
	for i, part := range parts {
		for _, p := range part {
			out[i] = append(out[i], f.at(p.X, p.Y))
		}
	}
	return out
}

func (f *frame) rowTicks(height float64) []tick {
	room := 2.0 * lineHeight
	if f.y.names != nil && (Numbers(f.y.names) == nil || height >= lineHeight*float64(len(f.y.names))) {
		room = smallType
	}
	ticks := f.y.ticksApart(height, func(string) float64 { return room })
	for i := range ticks {
		ticks[i].label = fitted(ticks[i].label, smallType, nameShare*f.width)
	}
	return ticks
}

func (f *frame) labelRows(ticks []tick) {
	for _, t := range ticks {
		y := f.at(0, t.value).Y
		f.write(t.label, f.box.Min.X-gap, y, fromEnd)
		if f.y.names == nil {
			f.gridLine(segment(f.box.Min.X, y, f.box.Max.X, y))
		}
	}
	middle := r2.Vec{X: f.box.Min.X - 2*gap - widestOf(labelsOf(ticks)) - lineHeight/2, Y: f.box.Center().Y}
	text := fitted(f.YLabel, axisType, f.box.Size().Y+2*gap)
	f.words = append(f.words, word{text: text, at: middle, size: axisType, colour: ink, anchor: fromMiddle, turn: -90})
}

func (f *frame) gridLine(line []r2.Vec) {
	f.add(mark{parts: [][]r2.Vec{line}, stroke: tinted(ink, 30), pen: 1})
}

// labelColumns writes numbers and short names level, leaving some out if need be, and long names at a slant.
func (f *frame) labelColumns() {
	const short = 3 * smallType
	length := f.box.Size().X
	ticks := f.x.ticksApart(length, func(label string) float64 { return textWidth(label, smallType) + gap })
	if len(ticks) < len(f.x.names) && widestOf(f.x.names) > short {
		f.slantColumns(f.x.ticksApart(length, func(string) float64 { return math.Sqrt2 * smallType }))
	} else {
		for _, t := range ticks {
			x := f.at(t.value, 0).X
			label := fitted(t.label, smallType, f.width-2*edge)
			half := textWidth(label, smallType) / 2
			f.write(label, min(max(x, half), f.width-half), f.height+smallType/2, fromMiddle)
			if f.x.names == nil {
				f.gridLine(segment(x, f.box.Min.Y, x, f.box.Max.Y))
			}
		}
		f.height += smallType
	}
	if f.XLabel != "" {
		middle := r2.Vec{X: f.box.Center().X, Y: f.height + gap + lineHeight/2}
		text := fitted(f.XLabel, axisType, 2*min(middle.X, f.width-middle.X)-edge)
		f.words = append(f.words, word{text: text, at: middle, size: axisType, colour: ink, anchor: fromMiddle})
		f.height += gap + lineHeight
	}
}

func (f *frame) slantColumns(ticks []tick) {
	longest := 0.0
	for _, t := range ticks {
		at := r2.Vec{X: f.at(t.value, 0).X, Y: f.height + gap/2}
		label := fitted(t.label, smallType, min(longestSlanted, math.Sqrt2*(at.X-gap)))
		f.words = append(f.words, word{text: label, at: at, size: smallType, colour: ink, anchor: fromEnd, turn: -45})
		longest = max(longest, textWidth(label, smallType))
	}
	f.height += longest/math.Sqrt2 + 2*gap
}

// key is an entry of a legend. Its sample is drawn round the origin.
type key struct {
	label  string
	sample []mark
}

const sampleWidth = 22

func swatch(m mark) []mark {
	m.parts, m.closed, m.tip = rectangle(r2.Vec{X: -sampleWidth / 2, Y: -5}, r2.Vec{X: sampleWidth / 2, Y: 5}), true, ""
	return []mark{m}
}

func stroke(m mark) []mark {
	m.parts, m.tip = [][]r2.Vec{segment(-sampleWidth/2, 0, sampleWidth/2, 0)}, ""
	return []mark{m}
}

func dot(m mark) []mark {
	m.parts, m.tip = [][]r2.Vec{{{}}}, ""
	return []mark{m}
}

// someOf picks from a legend that is too long a few evenly spaced entries, the first and the last among them.
func someOf[T any](entries []T) (picked []T, note string) {
	const longest, shown = 20, 8
	if len(entries) <= longest {
		return entries, ""
	}
	for i := range shown {
		picked = append(picked, entries[i*(len(entries)-1)/(shown-1)])
	}
	return picked, fmt.Sprintf("%d of %d are named", shown, len(entries))
}

// legend adds keys below what has been drawn, in as many columns as fit.
func (d *drawing) legend(keys []key) {
	const row, between = 19, 16
	keys, note := someOf(keys)
	if note != "" {
		keys = append(keys, key{label: note})
	}
	if len(keys) == 0 {
		return
	}
	room := d.width - 2*edge + between
	var widths []float64
	for columns := len(keys); columns > 0 && (widths == nil || total(widths) > room); columns-- {
		widths = make([]float64, columns)
		for i, k := range keys {
			widths[i%columns] = max(widths[i%columns], min(sampleWidth+gap+textWidth(oneLine(k.label), smallType)+between, room))
		}
	}
	for i, k := range keys {
		column := i % len(widths)
		at := r2.Vec{X: edge + (room-total(widths))/2 + total(widths[:column]) + sampleWidth/2, Y: d.height + row*(float64(i/len(widths))+0.4)}
		for _, m := range k.sample {
			d.add(m.moved(at))
		}
		d.write(fitted(k.label, smallType, widths[column]-sampleWidth-gap-between), at.X+sampleWidth/2+gap, at.Y, fromStart)
	}
	d.height += row*math.Ceil(float64(len(keys))/float64(len(widths))) + gap
}

func total(values []float64) (sum float64) {
	for _, x := range values {
		sum += x
	}
	return sum
}

func (m mark) moved(by r2.Vec) mark {
	m.parts = slices.Clone(m.parts)
	for i, part := range m.parts {
		m.parts[i] = nil
		for _, p := range part {
			m.parts[i] = append(m.parts[i], r2.Add(p, by))
		}
	}
	return m
}

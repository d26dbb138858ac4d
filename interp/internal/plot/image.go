//go:build !js

package plot

import (
	"fmt"
	"image/color"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/conic-gdp/gdp/interp/internal/report"
)

const (
	dataWidth, axisRoom, margin, legendRow vg.Length = 380, 44, 10, 18
	pixelsPerInch                                    = 144
)

// The colours are from the palette of Okabe and Ito, which colour-blind readers can tell apart.
var (
	areaColours = []color.NRGBA{
		{0, 114, 178, 255}, {230, 159, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255},
		{86, 180, 233, 255}, {240, 228, 66, 255}, {213, 94, 0, 255}, {120, 120, 120, 255},
	}
	lineColours = []color.NRGBA{{30, 30, 30, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255}}
	lineDashes  = [][]vg.Length{nil, {6, 3}, {1.5, 2.5}, {8, 2, 2, 2}}
	markColour  = color.NRGBA{200, 0, 30, 255}
)

// Write draws the figure in the format that one of Endings names.
func (f *Figure) Write(w io.Writer, ending string) error {
	p, legend := f.chart()
	legendWidth := legend.Rectangle(draw.Canvas{}).Size().X
	width := axisRoom + dataWidth + legendWidth + 4*margin
	height := max(axisRoom+dataWidth*vg.Length(f.Aspect()), legendRow*vg.Length(len(f.Areas)+len(f.Lines)+2)) + 2*margin
	var sheet vg.CanvasWriterTo
	switch ending {
	case ".svg":
		sheet = vgsvg.New(width, height)
	case ".pdf":
		sheet = vgpdf.New(width, height)
	case ".png":
		sheet = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(pixelsPerInch))}
	default:
		return fmt.Errorf("a picture cannot be written as %q", ending)
	}
	whole := draw.New(sheet)
	whole.FillPolygon(color.White, []vg.Point{whole.Min, {X: whole.Max.X}, whole.Max, {Y: whole.Max.Y}})
	frame := draw.Crop(whole, margin, -legendWidth-3*margin, margin, -margin)
	// The axes' labels take what room they need; the rest is trimmed to the wanted shape.
	size := p.DataCanvas(frame).Size()
	fitted := min(size.X, size.Y/vg.Length(f.Aspect()))
	p.Draw(draw.Crop(frame, 0, fitted-size.X, size.Y-fitted*vg.Length(f.Aspect()), 0))
	legend.Draw(draw.Crop(whole, width-legendWidth-margin, 0, 0, -margin))
	_, err := sheet.WriteTo(w)
	return err
}

func (f *Figure) chart() (*plot.Plot, *plot.Legend) {
	p, legend := plot.New(), plot.NewLegend()
	sans := func(size vg.Length) font.Font { return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size} }
	p.X.Label.Text, p.Y.Label.Text = f.XLabel, f.YLabel
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font, axis.Padding = sans(12), sans(10), 0
		axis.Tick.Marker = plot.TickerFunc(func(low, high float64) (ticks []plot.Tick) {
			for _, t := range Ticks(low, high) {
				ticks = append(ticks, plot.Tick(t))
			}
			return ticks
		})
	}
	legend.Top, legend.Left, legend.TextStyle.Font, legend.Padding, legend.ThumbnailWidth = true, true, sans(11), 5, 24
	add := func(label string, l layer) {
		p.Add(l)
		legend.Add(label, l)
	}
	for i, area := range f.Areas {
		add(area.Label, areaLayer{area, cycled(areaColours, i), f.Sampled, f.Thin(area)})
	}
	for i, line := range f.Lines {
		add(line.Label, lineLayer{line, draw.LineStyle{Color: cycled(lineColours, i), Width: 1.5, Dashes: cycled(lineDashes, i)}})
	}
	if f.Improving != nil {
		add("objective improves", arrowLayer{*f.Optimum, *f.Improving})
	}
	if f.Optimum != nil {
		add(fmt.Sprintf("optimum (%s, %s)", report.Value(f.Optimum.X), report.Value(f.Optimum.Y)), markLayer(*f.Optimum))
	}
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = f.Window.Min.X, f.Window.Max.X, f.Window.Min.Y, f.Window.Max.Y
	return p, &legend
}

// layer is something drawn, with its sample for the legend.
type layer interface {
	plot.Plotter
	plot.Thumbnailer
}

func placed(c draw.Canvas, p *plot.Plot, points ...r2.Vec) []vg.Point {
	x, y := p.Transforms(&c)
	out := make([]vg.Point, len(points))
	for i, point := range points {
		out[i] = vg.Point{X: x(point.X), Y: y(point.Y)}
	}
	return out
}

type areaLayer struct {
	Shape
	colour  color.NRGBA
	sampled bool
	thin    [][]r2.Vec
}

func (a areaLayer) Plot(c draw.Canvas, p *plot.Plot) {
	polygons := make([][]vg.Point, len(a.Parts))
	for i, part := range a.Parts {
		polygons[i] = placed(c, p, part...)
	}
	a.fill(c, polygons)
	for _, part := range a.thin {
		c.StrokeLines(draw.LineStyle{Color: a.colour, Width: 4}, placed(c, p, part...))
	}
}

func (a areaLayer) Thumbnail(c *draw.Canvas) {
	a.fill(*c, [][]vg.Point{{c.Min, {X: c.Max.X, Y: c.Min.Y}, c.Max, {X: c.Min.X, Y: c.Max.Y}}})
}

// fill draws all polygons as one path, so that no seam shows between them.
func (a areaLayer) fill(c draw.Canvas, polygons [][]vg.Point) {
	var path vg.Path
	for _, polygon := range polygons {
		path.Move(polygon[0])
		for _, corner := range polygon[1:] {
			path.Line(corner)
		}
		path.Close()
	}
	tint := a.colour
	tint.A = 110
	c.SetColor(tint)
	c.Fill(path)
	for i := 0; i < len(polygons) && !a.sampled; i++ {
		polygon := polygons[i]
		if slices.ContainsFunc(polygon, func(p vg.Point) bool { return length(p.Sub(polygon[0])) > 2 }) {
			c.StrokeLines(draw.LineStyle{Color: a.colour, Width: 1}, append(polygon, polygon[0]))
		} else {
			c.DrawGlyphNoClip(draw.GlyphStyle{Color: a.colour, Radius: 2.5, Shape: draw.CircleGlyph{}}, polygon[0])
		}
	}
}

func length(p vg.Point) vg.Length { return vg.Length(math.Hypot(float64(p.X), float64(p.Y))) }

type lineLayer struct {
	Shape
	style draw.LineStyle
}

func (l lineLayer) Plot(c draw.Canvas, p *plot.Plot) {
	for _, part := range l.Parts {
		c.StrokeLines(l.style, c.ClipLinesXY(placed(c, p, part...))...)
	}
}

func (l lineLayer) Thumbnail(c *draw.Canvas) {
	c.StrokeLine2(l.style, c.Min.X, c.Center().Y, c.Max.X, c.Center().Y)
}

type markLayer r2.Vec

func (m markLayer) Plot(c draw.Canvas, p *plot.Plot) { drawMark(c, placed(c, p, r2.Vec(m))[0]) }
func (m markLayer) Thumbnail(c *draw.Canvas)         { drawMark(*c, c.Center()) }

func drawMark(c draw.Canvas, at vg.Point) {
	c.DrawGlyphNoClip(draw.GlyphStyle{Color: color.White, Radius: 5.5, Shape: draw.CircleGlyph{}}, at)
	c.DrawGlyphNoClip(draw.GlyphStyle{Color: markColour, Radius: 4, Shape: draw.CircleGlyph{}}, at)
}

// arrowLayer ends at the optimum, at right angles to the objective's level line as it is drawn.
type arrowLayer struct{ tip, gradient r2.Vec }

func (a arrowLayer) Plot(c draw.Canvas, p *plot.Plot) {
	ends := placed(c, p, a.tip, r2.Add(a.tip, r2.Vec{X: a.gradient.Y, Y: -a.gradient.X}))
	level := ends[1].Sub(ends[0])
	level = level.Scale(1 / length(level))
	ahead := vg.Point{X: -level.Y, Y: level.X}
	c.StrokeLines(draw.LineStyle{Color: markColour, Width: 0.6},
		c.ClipLinesXY([]vg.Point{ends[0].Add(level.Scale(45)), ends[0].Sub(level.Scale(45))})...)
	drawArrow(c, ends[0].Sub(ahead.Scale(7)), ahead, 30)
}

func (a arrowLayer) Thumbnail(c *draw.Canvas) {
	drawArrow(*c, vg.Point{X: c.Max.X, Y: c.Center().Y}, vg.Point{X: 1}, c.Size().X)
}

func drawArrow(c draw.Canvas, tip, ahead vg.Point, span vg.Length) {
	neck, aside := tip.Sub(ahead.Scale(8)), vg.Point{X: -ahead.Y, Y: ahead.X}.Scale(3.5)
	c.StrokeLines(draw.LineStyle{Color: markColour, Width: 1.5}, []vg.Point{tip.Sub(ahead.Scale(span)), neck})
	c.FillPolygon(markColour, []vg.Point{tip, neck.Add(aside), neck.Sub(aside)})
}

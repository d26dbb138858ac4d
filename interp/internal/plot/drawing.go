package plot

import (
	"image/color"
	"math"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/conic-gdp/gdp/interp/internal/report"
)

// drawing is a picture that has been laid out: marks and then words, in pixels from the top left
// corner. Every format is written from it, so all show the same.
type drawing struct {
	width, height float64
	// summary stands for the picture where it cannot be seen.
	summary string
	marks   []mark
	words   []word
}

// mark is one path. A colour that is not set is not painted.
type mark struct {
	parts        [][]r2.Vec
	closed       bool
	fill, stroke color.NRGBA
	pen          float64
	dashes       []float64
	// radius, if set, makes each point a disc of the fill.
	radius float64
	// tip is what a browser shows when the pointer rests on the mark.
	tip string
}

// word is one line of text, whose middle is at the height of its point.
type word struct {
	text   string
	at     r2.Vec
	size   float64
	colour color.NRGBA
	// anchor is the share of the text that lies before the point.
	anchor float64
	// turn is in degrees, clockwise.
	turn float64
}

const (
	fromStart, fromMiddle, fromEnd = 0, 0.5, 1
	// The sizes of type, and the room that a line of the smallest takes.
	smallType, axisType, titleType, lineHeight = 12, 13, 15, 15
	// baseline is how far a line's base lies below its middle, as a share of its size.
	baseline = 0.35
	// usualWidth is that of a picture in a file, and narrowest the least that a layout copes with.
	usualWidth, narrowest = 640, 280
)

func (d *drawing) add(m mark) { d.marks = append(d.marks, m) }

func (d *drawing) write(text string, x, y, anchor float64) {
	d.words = append(d.words, word{text: text, at: r2.Vec{X: x, Y: y}, size: smallType, colour: ink, anchor: anchor})
}

func rectangle(a, b r2.Vec) [][]r2.Vec { return [][]r2.Vec{{a, {X: b.X, Y: a.Y}, b, {X: a.X, Y: b.Y}}} }

func segment(x0, y0, x1, y1 float64) []r2.Vec { return []r2.Vec{{X: x0, Y: y0}, {X: x1, Y: y1}} }

var (
	// ink is the colour of text and axes. A page may put its own in its place.
	ink          = color.NRGBA{30, 30, 30, 255}
	white, black = color.NRGBA{255, 255, 255, 255}, color.NRGBA{0, 0, 0, 255}
	red          = color.NRGBA{220, 30, 50, 255}
	// The first eight are the palette of Okabe and Ito, which colour-blind readers can tell apart.
	palette = []color.NRGBA{
		{0, 114, 178, 255}, {230, 159, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255}, {86, 180, 233, 255},
		{240, 228, 66, 255}, {213, 94, 0, 255}, {120, 120, 120, 255}, {120, 80, 190, 255}, {140, 90, 50, 255},
	}
	// rising runs from dark to light, and twoSided from blue through grey to red.
	rising   = []color.NRGBA{{70, 30, 110, 255}, {55, 90, 145, 255}, {35, 145, 140, 255}, {95, 200, 100, 255}, {245, 225, 50, 255}}
	twoSided = []color.NRGBA{{30, 90, 170, 255}, {135, 180, 215, 255}, {238, 238, 238, 255}, {240, 160, 125, 255}, {180, 30, 45, 255}}
)

func tinted(c color.NRGBA, opacity uint8) color.NRGBA {
	c.A = opacity
	return c
}

// blend returns the colour at a share of the way along a ramp.
func blend(ramp []color.NRGBA, share float64) color.NRGBA {
	place := min(max(share, 0), 1) * float64(len(ramp)-1)
	i := min(int(place), len(ramp)-2)
	mix := func(a, b uint8) uint8 {
		return uint8(math.Round(float64(a) + (place-float64(i))*(float64(b)-float64(a))))
	}
	from, to := ramp[i], ramp[i+1]
	return color.NRGBA{mix(from.R, to.R), mix(from.G, to.G), mix(from.B, to.B), 255}
}

// colourOf returns the colour of one of n series. More than the palette holds are shaded in their order.
func colourOf(i, n int) color.NRGBA {
	if n <= len(palette) {
		return palette[i]
	}
	return blend(rising, float64(i)/float64(n-1))
}

// legibleOn returns the colour for text on a fill.
func legibleOn(c color.NRGBA) color.NRGBA {
	if 0.299*float64(c.R)+0.587*float64(c.G)+0.114*float64(c.B) > 135 {
		return black
	}
	return white
}

// textWidth estimates, rather too high than too low, the width of a text in Helvetica or its like.
func textWidth(text string, size float64) (width float64) {
	for _, r := range text {
		switch {
		case strings.ContainsRune("ijl'|", r):
			width += 0.24
		case strings.ContainsRune(" !,./:;I[\\]ft", r):
			width += 0.28
		case strings.ContainsRune("()-r{}\"`*", r):
			width += 0.36
		case strings.ContainsRune("mMW%@…", r):
			width += 0.98
		case 'A' <= r && r <= 'Z' || r == 'w' || r == '&':
			width += 0.73
		case r < 0x80:
			width += 0.565
		default:
			width += max(0.7, 0.5*float64(report.Width(string(r))))
		}
	}
	return width * size
}

func widestOf(texts []string) (most float64) {
	for _, text := range texts {
		most = max(most, textWidth(text, smallType))
	}
	return most
}

// oneLine puts a label on one line, without control characters.
func oneLine(text string) string { return report.Printable(strings.Join(strings.Fields(text), " ")) }

// shortened cuts the middle out of a label until it fits: labels tend to differ at their ends.
func shortened(text string, fits func(string) bool) string {
	const longest = 400 // no picture has room for more
	text = oneLine(text)
	if fits(text) {
		return text
	}
	runes := []rune(text)
	for kept := min(len(runes)-1, longest); kept > 0; kept-- {
		tail := 2 * kept / 5
		if cut := string(runes[:kept-tail]) + "…" + string(runes[len(runes)-tail:]); fits(cut) {
			return cut
		}
	}
	return ""
}

func fitted(text string, size, room float64) string {
	return shortened(text, func(cut string) bool { return textWidth(cut, size) <= room+1e-6 })
}

// clipped returns the pieces of a path that lie in a box, by the method of Liang and Barsky.
func clipped(path []r2.Vec, box r2.Box) (pieces [][]r2.Vec) {
	joined := false
	for i := 1; i < len(path); i++ {
		from, along := path[i-1], r2.Sub(path[i], path[i-1])
		enter, leave := 0.0, 1.0
		for _, side := range [...]struct{ outward, room float64 }{
			{-along.X, from.X - box.Min.X}, {along.X, box.Max.X - from.X}, {-along.Y, from.Y - box.Min.Y}, {along.Y, box.Max.Y - from.Y},
		} {
			switch {
			case side.outward < 0:
				enter = max(enter, side.room/side.outward)
			case side.outward > 0:
				leave = min(leave, side.room/side.outward)
			case side.room < 0:
				leave = -1
			}
		}
		if enter <= leave {
			if !joined {
				pieces = append(pieces, []r2.Vec{r2.Add(from, r2.Scale(enter, along))})
			}
			last := len(pieces) - 1
			pieces[last] = append(pieces[last], r2.Add(from, r2.Scale(leave, along)))
		}
		joined = enter <= leave && leave == 1
	}
	return pieces
}

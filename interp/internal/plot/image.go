//go:build !js

package plot

import (
	"io"
	"math"
	"strings"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
	"git.sr.ht/~sbinet/gg"
	"golang.org/x/image/font"
	"golang.org/x/image/font/opentype"
	"gonum.org/v1/gonum/spatial/r2"
)

// sharpness is how many pixels of a PNG stand for one of the drawing, each way.
const sharpness = 2

func (d *drawing) writePNG(w io.Writer) error {
	typeface, err := opentype.Parse(liberationsansregular.TTF)
	if err != nil {
		return err
	}
	c := gg.NewContext(int(math.Ceil(sharpness*d.width)), int(math.Ceil(sharpness*d.height)))
	c.SetColor(white)
	c.Clear()
	c.SetLineCapButt()
	for _, m := range d.marks {
		m.rasterize(c)
	}
	faces := map[float64]font.Face{}
	for _, word := range d.words {
		if faces[word.size] == nil {
			faces[word.size], err = opentype.NewFace(typeface, &opentype.FaceOptions{Size: sharpness * word.size, DPI: 72})
			if err != nil {
				return err
			}
		}
		at := r2.Scale(sharpness, word.at)
		c.Identity()
		c.RotateAbout(gg.Radians(word.turn), at.X, at.Y)
		c.SetFontFace(faces[word.size])
		c.SetColor(word.colour)
		c.DrawStringAnchored(word.text, at.X, at.Y+sharpness*baseline*word.size, word.anchor, 0)
	}
	return c.EncodePNG(w)
}

func (m mark) rasterize(c *gg.Context) {
	for _, part := range m.parts {
		c.NewSubPath()
		for _, p := range part {
			if m.radius > 0 {
				c.DrawCircle(sharpness*p.X, sharpness*p.Y, sharpness*m.radius)
			} else {
				c.LineTo(sharpness*p.X, sharpness*p.Y)
			}
		}
		if m.closed {
			c.ClosePath()
		}
	}
	if m.fill.A > 0 {
		c.SetColor(m.fill)
		c.FillPreserve()
	}
	if m.stroke.A > 0 {
		dashes := make([]float64, len(m.dashes))
		for i, length := range m.dashes {
			dashes[i] = sharpness * length
		}
		c.SetDash(dashes...)
		c.SetLineWidth(sharpness * m.pen)
		c.SetColor(m.stroke)
		c.StrokePreserve()
	}
	c.ClearPath()
}

func (d *drawing) writePDF(w io.Writer) error {
	const typeface = "sans"
	pdf := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: d.width, Ht: d.height}})
	pdf.AddUTF8FontFromBytes(typeface, "", liberationsansregular.TTF)
	pdf.AddPage()
	pdf.SetLineJoinStyle("round")
	for _, m := range d.marks {
		if m.fill.A > 0 {
			pdf.SetFillColor(int(m.fill.R), int(m.fill.G), int(m.fill.B))
			pdf.SetAlpha(float64(m.fill.A)/255, "Normal")
			m.trace(pdf, "F")
		}
		if m.stroke.A > 0 {
			pdf.SetDrawColor(int(m.stroke.R), int(m.stroke.G), int(m.stroke.B))
			pdf.SetAlpha(float64(m.stroke.A)/255, "Normal")
			pdf.SetLineWidth(m.pen)
			pdf.SetDashPattern(m.dashes, 0)
			m.trace(pdf, "D")
		}
	}
	for _, word := range d.words {
		text := strings.Map(basicPlane, word.text)
		pdf.SetFont(typeface, "", word.size)
		pdf.SetTextColor(int(word.colour.R), int(word.colour.G), int(word.colour.B))
		pdf.SetAlpha(float64(word.colour.A)/255, "Normal")
		pdf.TransformBegin()
		pdf.TransformRotate(-word.turn, word.at.X, word.at.Y)
		pdf.Text(word.at.X-word.anchor*pdf.GetStringWidth(text), word.at.Y+baseline*word.size, text)
		pdf.TransformEnd()
	}
	return pdf.Output(w)
}

// basicPlane replaces the characters beyond 16 bits, which fpdf cannot encode.
func basicPlane(r rune) rune {
	if r > math.MaxUint16 {
		return '?'
	}
	return r
}

// trace paints all parts as one path, so that no seam shows between them.
func (m mark) trace(pdf *fpdf.Fpdf, style string) {
	for _, part := range m.parts {
		for i, p := range part {
			switch {
			case m.radius > 0:
				pdf.Circle(p.X, p.Y, m.radius, style)
			case i == 0:
				pdf.MoveTo(p.X, p.Y)
			default:
				pdf.LineTo(p.X, p.Y)
			}
		}
		if m.closed {
			pdf.ClosePath()
		}
	}
	if m.radius == 0 && len(m.parts) > 0 {
		pdf.DrawPath(style)
	}
}

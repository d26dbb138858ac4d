package plot

import (
	"encoding/xml"
	"fmt"
	"image/color"
	"math"
	"strconv"
	"strings"
)

func (d *drawing) svg() string {
	var out strings.Builder
	fmt.Fprintf(&out, `<svg xmlns="http://www.w3.org/2000/svg" width="%s" height="%s" viewBox="0 0 %[1]s %[2]s" role="img" aria-label="%s" `,
		pixels(d.width), pixels(d.height), escaped(d.summary))
	fmt.Fprintf(&out, `color="%s" font-family="Helvetica, Arial, 'Liberation Sans', sans-serif" fill="none" stroke-linejoin="round">`+"\n", hex(ink))
	out.WriteString(`<rect class="paper" width="100%" height="100%" fill="#fff"/>` + "\n")
	for _, m := range d.marks {
		m.svg(&out)
	}
	for _, w := range d.words {
		w.svg(&out)
	}
	out.WriteString("</svg>\n")
	return out.String()
}

func (m mark) svg(out *strings.Builder) {
	out.WriteString(`<path d="`)
	for _, part := range m.parts {
		for i, p := range part {
			switch {
			case m.radius > 0:
				fmt.Fprintf(out, "M%s %sa%[3]s %[3]s 0 1 0 %[4]s 0a%[3]s %[3]s 0 1 0 -%[4]s 0", pixels(p.X-m.radius), pixels(p.Y), pixels(m.radius), pixels(2*m.radius))
			case i == 0:
				out.WriteString("M" + pixels(p.X) + " " + pixels(p.Y))
			default:
				out.WriteString("L" + pixels(p.X) + " " + pixels(p.Y))
			}
		}
		if m.closed && len(part) > 0 {
			out.WriteByte('Z')
		}
	}
	out.WriteString(`"` + paint("fill", m.fill) + paint("stroke", m.stroke))
	if m.stroke.A > 0 {
		fmt.Fprintf(out, ` stroke-width="%s"`, pixels(m.pen))
	}
	if len(m.dashes) > 0 {
		fmt.Fprintf(out, ` stroke-dasharray="%s"`, strings.Trim(fmt.Sprint(m.dashes), "[]"))
	}
	if m.tip == "" {
		out.WriteString("/>\n")
	} else {
		out.WriteString("><title>" + escaped(m.tip) + "</title></path>\n")
	}
}

func (w word) svg(out *strings.Builder) {
	if w.text == "" {
		return
	}
	fmt.Fprintf(out, `<text x="%s" y="%s" font-size="%s"%s`, pixels(w.at.X), pixels(w.at.Y+baseline*w.size), pixels(w.size), paint("fill", w.colour))
	switch w.anchor {
	case fromMiddle:
		out.WriteString(` text-anchor="middle"`)
	case fromEnd:
		out.WriteString(` text-anchor="end"`)
	}
	if w.turn != 0 {
		fmt.Fprintf(out, ` transform="rotate(%s %s %s)"`, pixels(w.turn), pixels(w.at.X), pixels(w.at.Y))
	}
	out.WriteString(">" + escaped(w.text) + "</text>\n")
}

func paint(property string, c color.NRGBA) string {
	if c.A == 0 {
		return ""
	}
	name := hex(c)
	if name == hex(ink) {
		name = "currentColor"
	}
	if c.A == 255 {
		return fmt.Sprintf(` %s="%s"`, property, name)
	}
	return fmt.Sprintf(` %s="%s" %[1]s-opacity="%.2[3]f"`, property, name, float64(c.A)/255)
}

func hex(c color.NRGBA) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }

func pixels(x float64) string { return strconv.FormatFloat(math.Round(10*x)/10+0, 'f', -1, 64) }

// escaped keeps a user's markup text.
func escaped(text string) string {
	var out strings.Builder
	_ = xml.EscapeText(&out, []byte(text)) // a Builder takes everything
	return out.String()
}

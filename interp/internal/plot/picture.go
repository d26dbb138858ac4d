// Package plot draws a model's feasible set with its relaxations, a search, and charts of results.
// A Picture goes to a terminal as Unicode, or is laid out once as a drawing, from which SVG, PNG
// and PDF are written.
package plot

import (
	"fmt"
	"io"

	"github.com/conic-gdp/gdp/interp/internal/report"
)

// Picture is anything that `plot` shows.
type Picture interface {
	// Print draws it on a page in Unicode characters.
	Print(page report.Page)
	// Names returns its titles.
	Names() Titles
	layOut(width float64) *drawing
}

// Titles name a picture and its axes. Any may be empty.
type Titles struct{ Title, XLabel, YLabel string }

// Names returns the titles, for the pictures that embed them.
func (t Titles) Names() Titles { return t }

// Endings are those of the files that Write can make.
func Endings() []string { return []string{".svg", ".png", ".pdf"} }

// Write draws a picture in the format that one of Endings names.
func Write(w io.Writer, p Picture, ending string) error {
	switch ending {
	case ".svg":
		_, err := io.WriteString(w, SVG(p, usualWidth))
		return err
	case ".png":
		return p.layOut(usualWidth).writePNG(w)
	case ".pdf":
		return p.layOut(usualWidth).writePDF(w)
	}
	return fmt.Errorf("a picture cannot be written as %q", ending)
}

// SVG lays a picture out for a width in pixels; 0 means that of a file. Text and axes have the
// root's `color`, and the background has the class `paper`, so a page can give them its own colours.
func SVG(p Picture, width int) string {
	if width == 0 {
		width = usualWidth
	}
	return p.layOut(float64(max(width, narrowest))).svg()
}

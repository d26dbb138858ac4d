package interp

import (
	"io"

	"github.com/conic-gdp/gdp/interp/internal/plot"
)

// Figure is a picture that `plot` drew.
type Figure struct{ inner plot.Picture }

// Labels returns the names of the axes.
func (f Figure) Labels() (x, y string) { return f.inner.Names().XLabel, f.inner.Names().YLabel }

// Write writes the picture in the format that an ending names: ".svg", ".png" or ".pdf".
func (f Figure) Write(w io.Writer, ending string) error { return plot.Write(w, f.inner, ending) }

// SVG lays the picture out for a width in pixels; 0 means that of a file. Its text and axes take
// the root's `color` and its background has the class `paper`, so a page can recolour them.
func (f Figure) SVG(width int) string { return plot.SVG(f.inner, width) }

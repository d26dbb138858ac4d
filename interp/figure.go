package interp

import (
	"encoding/json"
	"fmt"
	"io"

	"github.com/conic-gdp/gdp/interp/internal/plot"
	"github.com/conic-gdp/gdp/interp/internal/report"
)

// Figure is a picture that `plot` drew.
type Figure struct{ inner *plot.Figure }

// Labels returns the names of the axes.
func (f Figure) Labels() (x, y string) { return f.inner.XLabel, f.inner.YLabel }

// Write writes the picture in the format that an ending names: ".svg", ".png" or ".pdf".
func (f Figure) Write(w io.Writer, ending string) error { return f.inner.Write(w, ending) }

// MarshalJSON gives the geometry that the playground draws. Its form may change from one release to the next.
func (f Figure) MarshalJSON() ([]byte, error) {
	low, high := f.inner.Window.Min, f.inner.Window.Max
	picture := struct {
		*plot.Figure
		Aspect         float64
		XTicks, YTicks []plot.Tick
		// Thin has, for each area, the parts that need a thick pen to be seen.
		Thin         []plot.Shape
		OptimumLabel string
	}{Figure: f.inner, Aspect: f.inner.Aspect(), XTicks: plot.Ticks(low.X, high.X), YTicks: plot.Ticks(low.Y, high.Y)}
	for _, area := range f.inner.Areas {
		picture.Thin = append(picture.Thin, plot.Shape{Parts: f.inner.Thin(area)})
	}
	if at := f.inner.Optimum; at != nil {
		picture.OptimumLabel = fmt.Sprintf("optimum (%s, %s)", report.Value(at.X), report.Value(at.Y))
	}
	return json.Marshal(picture)
}

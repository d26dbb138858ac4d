// Package plot forwards to the internal package of the same name.
package plot

import inner "github.com/conic-gdp/gdp/interp/internal/plot"

// Types.
type (
	Figure = inner.Figure
	Shape  = inner.Shape
	Tick   = inner.Tick
)

// Values.
var (
	Ticks = inner.Ticks
)

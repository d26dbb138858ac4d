package reform

import (
	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/lib/model"
)

// Propagate narrows lower and upper, which hold a range for each variable of the conic model m,
// by interval propagation. It reports whether the ranges may still hold a feasible point.
func Propagate(m *model.Model, lower, upper []float64) bool {
	var b box
	b.grow(m.Vars)
	for i := range b.spans {
		b.spans[i] = interval.Of(lower[i], upper[i])
	}
	b.settle(&m.Block, func() bool { return false })
	for i, s := range b.spans {
		lower[i], upper[i] = s.Lo, s.Hi
	}
	return !b.empty
}

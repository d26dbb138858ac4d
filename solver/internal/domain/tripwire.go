package domain

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/tripwire"
)

// witness follows a known feasible point through the decisions, to name the step that loses it.
type witness struct {
	// Wire is the point, or nil. It must lie in the settled box.
	Wire *tripwire.Wire
	// leftAt is one more than the place of the first decision that left the point behind, or 0.
	leftAt int
}

// Witness returns the wire as long as every decision on the trail admits its point.
func (w *witness) Witness() *tripwire.Wire {
	if w.leftAt > 0 {
		return nil
	}
	return w.Wire
}

// Ends returns the range to which a change confines its variable.
func (c Change) Ends() (lower, upper float64) {
	if c.Side.IsUpper() {
		return math.Inf(-1), c.Value()
	}
	return c.Value(), math.Inf(1)
}

func admits(wire *tripwire.Wire, c Change) bool {
	lower, upper := c.Ends()
	return wire.Branch(c.Var(), lower, upper) != nil
}

func (s Source) step() string {
	return [...]string{fromRow: "propagation of a row", fromConflict: "propagation of a conflict", firstPropagator: "a handler's propagation"}[min(s, firstPropagator)]
}

// checkChange shows the wire a change that is about to be made.
func (d *Domain) checkChange(c Change, why reason) {
	switch lower, upper := c.Ends(); {
	case d.leftAt > 0:
	case why.source != decided:
		d.Wire.Range(why.source.step(), c.Var(), lower, upper)
	case !admits(d.Wire, c) && !d.Excludes(c):
		d.leftAt = len(d.trail) + 1
	}
}

// checkConflict shows the wire changes that are said never to hold together.
func (d *Domain) checkConflict(conflict []Change) {
	if d.Wire != nil && !slices.ContainsFunc(conflict, func(c Change) bool { return !admits(d.Wire, c) }) {
		d.Wire.Trip("conflict analysis", "the point meets all %d changes of a conflict", len(conflict))
	}
}

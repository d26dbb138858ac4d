package mip

import (
	"github.com/conic-gdp/gdp/internal/tripwire"
	"github.com/conic-gdp/gdp/solver/conic"
)

// Wire returns the tripwire while its point lies in the box and is worth keeping, and otherwise nil.
func (w *Worker) Wire() *tripwire.Wire { return w.Box.Witness().Below(w.Node.Cutoff()) }

// checkProblem shows a wire the problem that a step has made on the same variables, which is nil if it has no point.
func checkProblem(wire *tripwire.Wire, step string, p *conic.Problem) {
	switch {
	case wire == nil:
	case p == nil:
		wire.Empty(step)
	default:
		for j, v := range p.Vars {
			wire.Range(step, int32(j), v.Lower, v.Upper)
		}
		for _, row := range p.Rows {
			tripwire.Row(wire, step, row.Terms, row.Lower, row.Upper)
		}
	}
}

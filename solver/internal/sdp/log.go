package sdp

import (
	"fmt"
	"io"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/cone"
)

// logger writes the solver's log, or nothing if out is nil.
type logger struct{ out io.Writer }

func (l logger) notef(format string, args ...any) {
	if l.out != nil {
		fmt.Fprintf(l.out, format+"\n", args...)
	}
}

func (l logger) begin(g *program, dualised bool) {
	blocks, widest := 0, 0
	for _, c := range g.cones {
		if c.Kind == conic.PSD {
			blocks, widest = blocks+1, max(widest, cone.Order(len(c.Entries)))
		}
	}
	over := "variables"
	if dualised {
		over = "constraints"
	}
	l.notef("Semidefinite method: %d matrices of order up to %d, %d other cones, %d inequalities", blocks, widest, len(g.cones)-blocks, len(g.unequal))
	l.notef("Schur complement: over %d %s, with a border of %d", len(g.cost), over, len(g.equal))
}

func (l logger) attempt(number int, plan strategy) {
	if number > 0 {
		l.notef("Stalled; starting again with %s.", plan.name)
	}
	l.notef("%4s %16s %16s %9s %9s %9s %6s %6s", "iter", "primal cost", "dual cost", "primal", "dual", "gap", "p.step", "d.step")
}

// iteration speaks of the problem as given, also when its dual is solved.
func (l logger) iteration(i int, m *method, dualised bool) {
	if l.out == nil {
		return
	}
	primal := [...]float64{m.value(m.primalCost), m.primalError, m.primalLength}
	dual := [...]float64{m.value(m.dualCost), m.dualError, m.dualLength}
	if dualised {
		primal, dual = dual, primal
		primal[0], dual[0] = -primal[0], -dual[0]
	}
	l.notef("%4d %16.8e %16.8e %9.1e %9.1e %9.1e %6.3f %6.3f", i, primal[0], dual[0], primal[1], dual[1], m.gap(), primal[2], dual[2])
}

func (l logger) result(r conic.Result) {
	values := ""
	if r.X != nil && r.Status != conic.Unbounded {
		values = fmt.Sprintf("; cost %.10g, checked bound %.10g", r.Objective, r.Bound)
	}
	l.notef("Semidefinite method: %s after %d iterations%s", r.Status, r.Iterations, values)
}

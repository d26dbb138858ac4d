package ipm

import (
	"fmt"
	"io"

	"github.com/conic-gdp/gdp/solver/conic"
)

// logger writes the solver's log, or nothing if out is nil.
type logger struct{ out io.Writer }

func (l logger) note(text string) {
	if l.out != nil {
		fmt.Fprintln(l.out, text)
	}
}

func (l logger) begin(attempt int, m *method) {
	if l.out == nil {
		return
	}
	if attempt > 0 {
		fmt.Fprintf(l.out, "Stalled; starting again with %s.\n", m.name)
	} else {
		entries, flops := m.system.k.factor.Size()
		fmt.Fprintf(l.out, "Interior point: %d variables, %d equalities, %d inequalities, %d cones, %d nonzeros\n",
			m.n, len(m.sides)-m.inequalities, m.inequalities, len(m.blocks)-2, len(m.a.index))
		fmt.Fprintf(l.out, "Factor: order %d, %d nonzeros, %.1e operations\n", m.system.k.size, entries, flops)
	}
	fmt.Fprintf(l.out, "%4s %16s %16s %9s %9s %9s %9s %6s\n",
		"iter", "primal cost", "dual cost", "primal", "dual", "gap", "kap/tau", "step")
}

func (l logger) iteration(i int, m *method) {
	if l.out == nil {
		return
	}
	primal, dual := m.objectives()
	constant := m.constant()
	fmt.Fprintf(l.out, "%4d %16.8e %16.8e %9.1e %9.1e %9.1e %9.1e %6.3f\n",
		i, constant+m.costScale*primal, constant+m.costScale*dual, m.primal, m.dual, m.gap, m.kappa/m.tau, m.length)
}

func (l logger) result(r conic.Result) {
	if l.out == nil {
		return
	}
	fmt.Fprintf(l.out, "Interior point: %s after %d iterations", r.Status, r.Iterations)
	if r.X != nil && r.Status != conic.Unbounded {
		fmt.Fprintf(l.out, "; cost %.10g, checked bound %.10g", r.Objective, r.Bound)
	}
	fmt.Fprintln(l.out)
}

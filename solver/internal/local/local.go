// Package local finds a local optimum of a factorable problem whose choices are made.
//
// The method is the primal-dual interior-point method of Wächter and Biegler (Math. Program. 106,
// 2006): exact sparse second derivatives, a symmetric indefinite factorisation whose inertia says
// how far to shift the Hessian, a filter line search with second-order corrections, and a
// restoration phase. It works on the decisions alone, and on the rows of the chosen cases. It stops
// at a scaled stationarity of 1e-8 and a relative violation of 1e-10, or at 1e-6 and 1e-8 if it
// can do no better.
package local

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/nonlinear"
)

// Status says why a solve ended.
type Status uint8

// The statuses.
const (
	Stationary Status = iota // the point meets the rows and the first-order conditions
	Infeasible               // no point nearby misses the rows by less; one elsewhere may meet them
	Diverged                 // the iterates grew without limit
	Exhausted                // the steps, the budget or the context ran out
	Stalled                  // no step made progress
	Undefined                // a function has no value at the start
	restored                 // a restoration phase has found a point to go on from
)

// Start says how much the starting point is worth.
type Start uint8

// The kinds of start.
const (
	Cold Start = iota // a guess; the iterates first make for the middle of the region
	Near              // a point in whose neighbourhood the optimum is wanted
	Warm              // the optimum of nearly the same problem
)

// Options steer a solve.
type Options struct {
	// Steps limits the iterations. Budget, if positive, limits the operations.
	Steps  int
	Budget float64
	Start  Start
	// Rates, if set, are those of an earlier Result, from which the multipliers start.
	Rates []float64
	// EveryRate keeps the rows that would be turned into bounds, and so would get no rate.
	EveryRate bool
	// Nearest asks for the point that misses the rows least even if they are known to contradict
	// each other.
	Nearest bool
	// Relaxed lets the integers move within the box. Only the cases that it fixes then bind.
	Relaxed bool
	// Rough is content with some five digits.
	Rough bool
}

// Result is where a solve ended.
type Result struct {
	Status Status
	// X holds all the problem's variables, completed. Unless it is Stationary, it is the cheapest
	// iterate that met the rows, or else the one that missed them least.
	X []float64
	// Rates tell how the cost moves with the active side of each row.
	Rates []float64
	// Saddle says that the cost still curves downwards in some direction along the rows. It is
	// looked for at a Stationary point, if the start was Cold.
	Saddle bool
	// Steps counts the iterations, and Work is about the operations spent.
	Steps int
	Work  float64
}

// solve is what the method shares with its restoration phases.
type solve struct {
	*program
	*system
	n                    int
	scales, targets      []float64
	iterations, maxSteps int
	rough                bool
	work, budget         float64
	// best holds the unknowns of the best iterate so far, with its cost and its violation.
	best               []float64
	bestCost, bestMiss float64
}

// Solve descends from start within the box. Both need an entry for each decision, and the
// integers keep their values.
func Solve(ctx context.Context, p *nonlinear.Problem, box []nonlinear.Interval, start []float64, o Options) Result {
	r := reduce(p, box, start, &o)
	result := Result{Rates: make([]float64, len(p.Rows))}
	if !r.broken || o.Nearest {
		g := compile(r, o.opening().inset)
		if len(g.unknowns) > 0 {
			descend(ctx, g, &o, &result)
		}
		r.values, result.Work = g.values, result.Work+10*g.size
	}
	result.X = slices.Clone(r.values[:len(p.Vars)])
	for j := range p.Decisions {
		result.X[j] = r.ranges[j].Clamp(result.X[j])
	}
	p.Complete(result.X)
	if r.broken {
		result.Status = Infeasible
	}
	result.Work += r.work
	return result
}

// descend runs the method, and leaves the program at the point to report.
func descend(ctx context.Context, g *program, o *Options, result *Result) {
	system, err := newSystem(ctx, g)
	if err != nil {
		result.Status = Exhausted
		return
	}
	s := &solve{
		program: g, system: system, n: len(g.unknowns), maxSteps: o.Steps, budget: o.Budget, rough: o.Rough, bestMiss: math.Inf(1),
		scales: make([]float64, len(g.constraints)), targets: make([]float64, len(g.constraints)),
	}
	m := s.begin(ctx, o)
	if m == nil {
		result.Status = Undefined
		return
	}
	result.Status = m.run(ctx)
	result.Saddle = result.Status == Stationary && o.Start == Cold && m.onSaddle(ctx)
	result.Steps, result.Work = s.iterations, s.work+s.factor.Work
	for i := range g.constraints {
		if row := g.constraints[i].row; row >= 0 {
			result.Rates[row] = -m.at.y[i] * s.scales[i] / m.onCost
		}
	}
	m.remember()
	if result.Status == Stationary || result.Status == Infeasible && s.bestMiss > loosePrimal {
		s.best = m.at.x
	}
	g.evaluate(s.best)
}

// remember keeps the iterate if it is the best so far.
func (m *method) remember() {
	miss := max(m.errors.primal, m.overstep(), loosePrimal)
	if m.best == nil || miss < m.bestMiss || miss == m.bestMiss && m.at.cost < m.bestCost {
		m.best, m.bestCost, m.bestMiss = append(m.best[:0], m.at.x[:m.n]...), m.at.cost, miss
	}
}

func (s *solve) spent(ctx context.Context) bool {
	return s.iterations >= s.maxSteps || s.budget > 0 && s.work+s.factor.Work > s.budget || ctx.Err() != nil
}

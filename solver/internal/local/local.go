// Package local finds a local optimum of a factorable problem, with exact sparse first and second
// derivatives.
//
// The method is a primal-dual interior-point method on an augmented Lagrangian (after Forsgren and
// Gill, SIAM J. Optim. 8, 1998). The penalty regularises the constraints, so the Newton system
// reduces to one matrix that a Cholesky factorisation both tests and solves, dependent constraints
// do no harm, and an infeasible start needs no phase of its own. Slacks are minimised out in closed
// form. It stops at a scaled stationarity of 1e-7 and a scaled violation of 1e-10.
package local

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/nonlinear"
)

const (
	stationary, feasible      = 1e-7, 1e-10
	firstBarrier, lastBarrier = 1e-3, 1e-11
	firstPenalty, lastPenalty = 1e-2, 1e-9
	// toBoundary is the share of the way to a bound that one step may go.
	toBoundary = 0.995
	// stage is the most steps with one barrier and penalty.
	stage = 25
	// runaway is the size of an unknown at which the cost is taken to have no floor.
	runaway = 1e13
)

// Result is where a solve ended. The point need not be feasible.
type Result struct {
	// X holds all the problem's variables, completed.
	X []float64
	// Converged says that X meets the first-order conditions. Rates then tell how the cost moves
	// with the active side of each row.
	Converged bool
	Rates     []float64
	// Work is about the operations spent.
	Work float64
}

// Solve descends from start, which has an entry for each variable and is within the box, for at
// most the given number of steps. The integers keep their values.
func Solve(ctx context.Context, p *nonlinear.Problem, box []nonlinear.Interval, start []float64, steps int) Result {
	g := compile(p, box, start)
	result := Result{Rates: make([]float64, len(p.Rows)), Converged: true, Work: float64(100 * len(g.values))}
	if len(g.unknowns) > 0 {
		s := newState(g)
		result.Converged = s.run(ctx, steps)
		g.evaluate(s.u)
		for i, c := range g.constraints {
			if c.row >= 0 {
				result.Rates[c.row] += c.sign * s.rows[i].y * s.rows[i].scale / s.costScale
			}
		}
		result.Work += s.work
	}
	result.X = slices.Clone(g.values[:len(p.Vars)])
	p.Complete(result.X)
	return result
}

// row is the state of one constraint, scaled.
type row struct {
	scale, value, slack float64
	// y is the multiplier, and centre the estimate that the augmented Lagrangian is built on.
	y, centre float64
	// A step du leads to the multiplier base − weight·∇c·du, which is next.
	weight, base, next float64
}

// bound is a finite bound of an unknown: sign·(u − at) ≥ 0, with multiplier z.
type bound struct {
	unknown     int
	at, sign, z float64
}

func (b *bound) room(u []float64) float64 { return b.sign * (u[b.unknown] - b.at) }

type state struct {
	*program
	system           system
	u, du, trial     []float64
	scales           []float64
	slope, diagonal  []float64
	rows             []row
	bounds           []bound
	costScale        float64
	barrier, penalty float64
	// shift is the last multiple of the identity that made the Newton matrix definite.
	shift float64
	work  float64
}

func newState(g *program) *state {
	n := len(g.unknowns)
	s := &state{program: g, rows: make([]row, len(g.constraints)), barrier: firstBarrier, penalty: firstPenalty}
	for _, v := range []*[]float64{&s.u, &s.du, &s.trial, &s.scales, &s.slope, &s.diagonal} {
		*v = make([]float64, n)
	}
	if n <= denseUnknowns {
		s.system = newDenseSystem(n)
	} else {
		// Along a chain of rows, small misses add up.
		s.system, s.penalty = &sparseSystem{n: n}, firstPenalty*denseUnknowns/float64(n)
	}
	for k, slot := range g.unknowns {
		r := g.ranges[slot]
		s.u[k], s.scales[k] = g.values[slot], scaleOf(g.values[slot], r)
		for _, b := range [...]bound{{k, r.Lo, 1, 0}, {k, r.Hi, -1, 0}} {
			if math.Abs(b.at) < runaway {
				b.z = s.barrier / b.room(s.u)
				s.bounds = append(s.bounds, b)
			}
		}
	}
	g.differentiate()
	s.costScale = s.scaleFor(&g.cost)
	for i := range s.rows {
		s.rows[i].scale = s.scaleFor(&g.constraints[i])
	}
	s.merit(s.u)
	for i := range s.rows {
		if r := &s.rows[i]; !g.constraints[i].equal {
			r.y = min(s.barrier/r.slack, 1)
		}
	}
	return s
}

// scaleFor makes the largest change of a function over one scale of an unknown about 1. A function
// that happens to be flat at the start is judged by its value.
func (s *state) scaleFor(c *constraint) float64 {
	largest := 1e-3 * math.Abs(c.sum.Value(s.values))
	for k, j := range c.gradient.index {
		largest = max(largest, math.Abs(c.gradient.value[k])*s.scales[j])
	}
	if !(largest > 1e-8) {
		return 1
	}
	return 1 / largest
}

// merit evaluates the rows at u, gives them their best slacks, and returns the barrier function.
func (s *state) merit(u []float64) float64 {
	s.evaluate(u)
	total := s.costScale * s.cost.sum.Value(s.values)
	for i := range s.bounds {
		total -= s.barrier * math.Log(s.bounds[i].room(u))
	}
	for i := range s.rows {
		r := &s.rows[i]
		if r.value = r.scale * s.constraints[i].sum.Value(s.values); !s.constraints[i].equal {
			t, product := r.value-s.penalty*r.centre, s.barrier*s.penalty
			if r.slack = (math.Abs(t) + math.Sqrt(t*t+4*product)) / 2; t < 0 {
				r.slack = product / r.slack
			}
			total -= s.barrier * math.Log(r.slack)
		}
		miss := r.value - r.slack
		total += miss * (miss/(2*s.penalty) - r.centre)
	}
	return total
}

// errors measures the conditions for a minimum of the barrier function, and the violation.
func (s *state) errors() (optimality, violation float64) {
	clear(s.slope)
	s.cost.gradient.addTo(s.slope, s.costScale)
	largest := 1.0
	for i := range s.rows {
		r := &s.rows[i]
		s.constraints[i].gradient.addTo(s.slope, -r.y*r.scale)
		largest, violation = max(largest, math.Abs(r.y)/10), max(violation, math.Abs(r.value-r.slack))
		optimality = max(optimality, math.Abs(r.value-r.slack+s.penalty*(r.y-r.centre)))
		if !s.constraints[i].equal {
			optimality = max(optimality, math.Abs(r.y*r.slack-s.barrier))
		}
	}
	for i := range s.bounds {
		b := &s.bounds[i]
		s.slope[b.unknown] -= b.sign * b.z
		optimality = max(optimality, math.Abs(b.z*b.room(s.u)-s.barrier))
	}
	for k, slope := range s.slope {
		// Next to a bound, as under a root, only the room that is left can be gained.
		r := s.ranges[s.unknowns[k]]
		reach := min(s.scales[k], 1e3*min(s.u[k]-r.Lo, r.Hi-s.u[k]))
		optimality = max(optimality, math.Abs(slope)*reach/largest)
	}
	return optimality, violation
}

func (s *state) run(ctx context.Context, steps int) bool {
	merit, before := s.merit(s.u), math.Inf(1)
	inStage, setbacks, stuck := 0, 0, false
	for range steps {
		if !nonlinear.Finite(merit) || ctx.Err() != nil || max(slices.Max(s.u), -slices.Min(s.u)) > runaway {
			return false
		}
		s.differentiate()
		optimality, violation := s.errors()
		last := s.finalBarrier()
		if s.barrier <= last && violation <= feasible && (optimality <= stationary || stuck) {
			return optimality <= 1e3*stationary
		}
		if inStage++; optimality <= max(10*s.barrier, stationary) || stuck || inStage > stage {
			if violation > max(before/2, s.barrier, feasible) {
				if setbacks++; setbacks > 5 {
					return false
				}
				s.penalty /= 20
			} else if inStage <= stage {
				s.barrier = min(s.barrier, max(last, min(s.barrier/10, math.Pow(s.barrier, 1.4))))
			}
			s.penalty = max(min(s.penalty, math.Sqrt(s.barrier)/3), lastPenalty)
			for i := range s.rows {
				s.rows[i].centre = s.rows[i].y
			}
			merit, before, inStage = s.merit(s.u), violation, 0
		}
		if !s.direction(ctx) {
			return false
		}
		merit, stuck = s.advance(merit)
	}
	return false
}

// finalBarrier is small enough for the cost to be right to about nine digits.
func (s *state) finalBarrier() float64 {
	size := s.costScale * max(1, math.Abs(s.cost.sum.Value(s.values)))
	return min(max(1e-9*size/float64(1+len(s.rows)+len(s.bounds)), lastBarrier), 1e-9)
}

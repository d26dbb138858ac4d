// Package dense solves tiny convex problems in microseconds, from a warm start and without
// allocating.
//
// The method is sequential quadratic programming over cutting planes. Each step minimises the
// Lagrangian's quadratic model subject to the rows and to tangents of the curved constraints.
// Earlier tangents are kept, which carries the method through the kinks of cones. Since every
// tangent is valid, each step's multipliers give a lower bound, and a step with no solution
// gives a proof of infeasibility. Both are checked against the data before they are reported.
// When the method does not converge it says so, and the caller turns to the sparse solver.
package dense

import (
	"cmp"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/dense/convex"
)

const (
	// The solver attempts problems with up to maxVars variables, or maxCurvedVars if it must
	// factor at every step. Beyond that the sparse solvers are quicker.
	maxVars, maxCurvedVars = 400, 160
	// Feasibility is the relative excess up to which a constraint counts as met.
	Feasibility = 1e-9
	defaultGap  = 1e-8
	maxSteps    = 60

	// A direction without curvature is given firstFloor times the gradient's size. That makes
	// a step of a linear program a proximal step, which ends on a vertex. The floor falls by
	// floorFall, down to lastFloor, whenever it may be what holds the steps back.
	firstFloor, floorFall, lastFloor = 1e-6, 1e-2, 1e-14
	// runaway is the step length that suggests an unbounded problem.
	runaway = 1e13
)

// Problem is to minimise the sum of Costs, which are smooth, subject to Constraints.
type Problem struct {
	// Vars lists the variables that the functions use. Lower and Upper are indexed by variable.
	Vars         []int32
	Lower, Upper []float64
	Costs        []*convex.Function
	Constraints  []*convex.Constraint
}

// Status is how a solve ended.
type Status uint8

// The endings.
const (
	Failed     Status = iota // nothing is known beyond Bound
	Optimal                  // the point is feasible and Bound meets Objective
	Infeasible               // proved to hold no point
	CutOff                   // Bound has reached the cutoff
)

// Outcome is the result of a solve. Bound is proved whatever the status.
type Outcome struct {
	Status           Status
	Objective, Bound float64
}

// Multiplier is the weight of a binding constraint or bound. It stays meaningful as a warm
// start for a problem whose Vars and Constraints have grown at their ends.
type Multiplier struct {
	Value float64
	// Index is a constraint's position, or −1−2j for the lower bound of Vars[j] and −2−2j
	// for its upper bound.
	Index int32
}

// Solver holds the storage that solves reuse. The zero value is ready.
type Solver struct {
	// Gap is the relative gap between objective and bound that ends a solve. Zero means 1e-8.
	Gap float64
	// Steps counts the quadratic programs solved so far.
	Steps int64

	program
	problem *Problem
	x       []float64
	column  []int32
	// Rows 2j and 2j+1 are the bounds of column j. Then comes a row for each constraint,
	// which holds its latest tangent if it is curved, and then the earlier tangents.
	arena []conic.Term
	// curved and equalities list the rows of such constraints.
	curved, equalities []int32
	// working lists the rows that last had a multiplier, which weight holds by row.
	working []int32
	weight  []float64

	// steepest is the gradient's largest entry.
	objective, steepest, floor float64
	start                      []float64
	legacy                     legacy
	// steady is set while the basis is factored for the costs' own constant Hessian. curving is set
	// if a constraint adds to the Hessian, and rebuilt if the last model has a new one.
	steady, curving, rebuilt bool
	// quadratic is set if the objective's model is exact, and flat if the last Hessian was zero.
	quadratic, flat bool
	// raised is set if the last step needed the floor, and held if it also ended feasible.
	raised, held bool
	bent         []float64 // by column: its largest coefficient in an atom of the model

	taylor        convex.Taylor
	scatter, size []float64
	// spread and bulk sum the magnitudes of the slopes that differentiate has met, and of their terms at x.
	spread, bulk float64
	gathered     []conic.Term
}

// Solve minimises from the point x, which is indexed by variable and receives the solution.
// It stops early once its bound reaches cutoff. The solver remembers functions by their addresses,
// so none that it has seen may be changed.
func (s *Solver) Solve(p *Problem, x []float64, warm []Multiplier, cutoff float64) Outcome {
	for {
		inherits := s.steady && s.legacy.suits(p)
		s.steady = false
		if status, ok := s.load(p, x, warm); !ok {
			return unknown().end(status)
		}
		if s.steady = inherits; inherits {
			s.inherit()
		}
		out := s.iterate(cutoff)
		if s.bequeath(out); out.Status != Failed || !inherits {
			return out
		}
		for j, v := range p.Vars {
			x[v] = s.start[j]
		}
	}
}

func unknown() Outcome { return Outcome{Objective: math.Inf(1), Bound: math.Inf(-1)} }

func (s *Solver) iterate(cutoff float64) Outcome {
	out := unknown()
	s.floor, s.held = firstFloor, false
	for step := range maxSteps {
		feasible := s.linearise()
		if !(math.Abs(s.objective) < math.Inf(1)) {
			break
		}
		sure, nearby := s.bound(s.working, func(k int) float64 { return s.weight[s.working[k]] })
		if out.raise(sure); feasible && s.closes(&out, nearby) {
			return out
		}
		if out.Bound >= cutoff {
			return out.end(CutOff)
		}
		if s.n > maxCurvedVars && (s.curving || !s.quadratic) {
			break
		}
		if s.regularise(feasible && step > 0); s.rebuilt {
			s.refactor()
		}
		s.Steps++
		switch s.solve() {
		case blocked:
			if s.refutes() {
				return out.end(Infeasible)
			}
			return out
		case stalled:
			return out
		}
		if nearby = s.certifyStep(&out); feasible && s.closes(&out, nearby) {
			s.adopt()
			return out
		}
		if out.Bound >= cutoff {
			return out.end(CutOff)
		}
		if !s.advance() {
			break
		}
	}
	return out
}

func (s *Solver) gap() float64 { return cmp.Or(s.Gap, defaultGap) * max(1, math.Abs(s.objective)) }

// certifyStep raises the bound with the step's multipliers, and returns the best nearby bound.
// Where the model is flat, or rests on earlier tangents, those that ignore the Hessian may be exact.
func (s *Solver) certifyStep(out *Outcome) float64 {
	polyhedral := s.flat || slices.ContainsFunc(s.active, func(i int32) bool { return s.rows[i].source != i })
	multipliers := s.dual
	if polyhedral {
		if exact := s.exactDuals(); exact != nil {
			multipliers = exact
		}
	}
	if s.flat {
		copy(s.dual, multipliers)
	}
	sure, nearby := s.bound(s.active, func(k int) float64 { return multipliers[k] })
	out.raise(sure)
	return nearby
}

// closes ends a solve at a centre that meets the curved constraints, if it meets the rows too and
// a bound has met its objective.
func (s *Solver) closes(out *Outcome, nearby float64) bool {
	reached := s.objective - s.gap()
	if !(out.Bound >= reached || nearby >= reached) || !s.meetsRows() {
		return false
	}
	out.raise(nearby)
	out.Status, out.Objective, out.Bound = Optimal, s.objective, min(out.Bound, s.objective)
	return true
}

func (out *Outcome) raise(bound float64) {
	if bound > out.Bound {
		out.Bound = bound
	}
}

func (out Outcome) end(status Status) Outcome {
	if out.Status = status; status == Infeasible {
		out.Bound = math.Inf(1)
	}
	return out
}

// AppendMultipliers appends the multipliers of the last solve.
func (s *Solver) AppendMultipliers(dst []Multiplier) []Multiplier {
	for _, i := range s.working {
		index := i - int32(2*s.n)
		if index < 0 {
			index = -1 - i
		}
		m := Multiplier{Value: s.weight[i], Index: index}
		if s.rows[i].flipped {
			m.Value = -m.Value
		}
		dst = append(dst, m)
	}
	return dst
}

// regularise lowers the floor if it has shaped two steps in a row that ended feasible.
func (s *Solver) regularise(feasible bool) {
	held := s.held
	if s.held = feasible && s.raised; held && s.held && s.floor > lastFloor {
		s.floor, s.steady = s.floor*floorFall, false
	}
}

// refactor factors the Hessian and makes the working rows active.
func (s *Solver) refactor() {
	steepest := s.steepest
	if steepest == 0 || !s.quadratic {
		steepest = max(steepest, 1)
	}
	if s.flat {
		clear(s.hessian)
	}
	s.release()
	s.raised = s.factor(s.floor * steepest)
	s.steady, s.legacy.age = s.quadratic && !s.curving, 0
	s.forceWorking()
}

// forceWorking makes the equalities and the working rows active. Short rows go first, since they
// fill the directions least.
func (s *Solver) forceWorking() {
	for _, longest := range [...]int{1, 3, s.n} {
		for _, rows := range [...][]int32{s.equalities, s.working} {
			for _, i := range rows {
				if len(s.rows[i].terms) <= longest {
					s.force(i)
				}
			}
		}
	}
}

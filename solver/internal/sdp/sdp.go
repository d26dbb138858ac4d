// Package sdp solves conic problems with large semidefinite cones, by a primal-dual
// interior-point method that forms the dense Schur complement from the sparse data. It
// solves the problem or its dual, whichever has the smaller complement. The method only
// proposes: every status rests on a check by package proof against the problem as given.
package sdp

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/ipm/proof"
	"github.com/conic-gdp/gdp/solver/internal/linalg"
)

const (
	mostIterations = 150
	// patience is how many iterations may pass without any error falling by a tenth.
	patience = 8
	// Iterates are checked against the problem once their scaled residuals and gap are this small.
	nearFeasible = 1e-5
	nearOptimal  = 2e-5
	// A run ends at this checked violation and gap.
	aimViolation = 1e-8
	aimGap       = 1e-7
	// cheapFlops is the work of an iteration up to which another run for a last digit is worth it.
	cheapFlops = 1e7
	// nearCertificate is the residual, over a certificate's value, from which that is checked.
	nearCertificate = 1e-5
)

// strategy is one way to run the method.
type strategy struct {
	name string
	// homogeneous selects the self-dual model, which is surer on problems with no solution.
	homogeneous bool
	// balanced removes the residuals no faster than the gap, which keeps the iterates bounded
	// where one side has no interior.
	balanced bool
	// slack and multiplier are the sizes of the starting point.
	slack, multiplier float64
	// fraction is the least share of the way to the boundary that a step goes.
	fraction   float64
	leastSigma float64
	// shift is the relative rise of the Schur complement's diagonal.
	shift  float64
	passes int
}

func strategies() []strategy {
	return []strategy{
		{"", false, false, 10, 10, 0.9, 0, 1e-15, geometricPasses},
		{"a far start and short steps", false, true, 1e4, 1e4, 0.8, 0.1, 1e-14, 0},
		{"the homogeneous model", true, true, 1, 1, 0.9, 0, 1e-15, geometricPasses},
	}
}

// Solve minimises p, taking integer variables as continuous. p must have no Choices.
//
// Optimal, Infeasible and Unbounded are checked. With any other status X, if there is one,
// is feasible to 10⁻⁶, and Bound is checked. A problem that needs more than MostBytes ends
// at once with NumericalError.
func Solve(ctx context.Context, p *conic.Problem, o conic.Options) conic.Result {
	s := newSolver(p, team{ctx, o.Threads}, logger{o.Log})
	result := s.solve()
	result.Iterations += s.iterations
	s.log.result(result)
	return result
}

type solver struct {
	shape
	*proof.Record
	problem *conic.Problem
	crew    team
	log     logger
	// dual is the program that is solved, unless that is the stated one.
	dual        *dual
	found       solution
	multipliers []float64
	units       proof.Units
	iterations  int64
	// costless says that any feasible point is optimal.
	costless bool
}

func newSolver(p *conic.Problem, crew team, log logger) *solver {
	costs := slices.ContainsFunc(p.Vars, func(v conic.Variable) bool { return v.Cost != 0 })
	return &solver{shape: newShape(p), Record: proof.NewRecord(p), problem: p, crew: crew, log: log, costless: !costs && len(p.Quadratic) == 0}
}

// solve tries the strategies in turn.
func (s *solver) solve() conic.Result {
	cost := s.cost()
	if cost.Bytes > MostBytes {
		s.log.notef("Semidefinite method: this problem needs %.0f GB, more than the limit of %d GB.", cost.Bytes/(1<<30), MostBytes>>30)
		return s.Result(conic.NumericalError)
	}
	g := &s.program
	if s.definitions != nil {
		s.dual, s.multipliers = dualise(g, s.definitions), make([]float64, g.entries())
		g = &s.dual.program
	}
	s.found = solution{make([]float64, len(g.cost)), make([]float64, g.entries()), make([]float64, g.entries())}
	if s.log.begin(g, s.dual != nil); s.costless {
		s.OfferBound(proof.Units{})
	}
	for attempt, plan := range strategies() {
		if s.crew.stopped() {
			break
		}
		s.log.attempt(attempt, plan)
		switch status := s.run(newMethod(newForm(g, plan.passes, s.crew), plan, s.crew)); {
		case status == conic.Infeasible:
			return conic.Result{Status: status, Objective: math.Inf(1), Bound: math.Inf(1), Duals: s.TrialDuals}
		case status == conic.Unbounded:
			return s.unbounded(s.TrialX)
		case s.Meets(proof.Good()) || cost.Flops > cheapFlops && s.Meets(proof.Promised()):
			return s.Result(conic.Optimal)
		}
	}
	switch err := s.crew.ctx.Err(); {
	case s.Meets(proof.Promised()):
		return s.Result(conic.Optimal)
	case errors.Is(err, context.DeadlineExceeded):
		return s.Result(conic.TimeLimit)
	case err != nil:
		return s.Result(conic.Interrupted)
	}
	return s.Result(conic.NumericalError)
}

// run iterates until a verdict or a stall. It leaves a certificate in the record's trial.
func (s *solver) run(m *method) conic.Status {
	s.findUnits(m.form)
	best, idle := [3]float64{math.Inf(1), math.Inf(1), math.Inf(1)}, 0
	for i := range mostIterations {
		m.measure()
		s.log.iteration(i, m, s.dual != nil)
		if s.feasibility(m) < nearFeasible && (s.costless || m.gap() < nearOptimal && max(m.primalError, m.dualError) < nearFeasible) {
			if s.offer(m); s.Meets(proof.Standard{Violation: aimViolation, Gap: aimGap}) && (s.costless || m.gap() < 10*aimGap) {
				return conic.Optimal
			}
		}
		if status := s.certify(m); status != conic.NumericalError {
			return status
		}
		idle++
		for k, v := range [...]float64{m.primalError * m.tau, m.dualError * m.tau, m.remaining()} {
			if v < 0.9*best[k] {
				best[k], idle = v, 0
			}
		}
		if idle > patience || idle > patience/2 && m.gap() < nearOptimal || idle > 1 && s.Meets(proof.Good()) || !(m.mu > 1e-100) || !m.advance() {
			break
		}
		s.iterations++
	}
	if s.feasibility(m) < nearFeasible {
		s.offer(m)
	}
	return conic.NumericalError
}

// feasibility is the scaled error of the problem's point. Unlike the checked violation it
// is not relative to the point, which might owe a small violation to its huge size.
func (s *solver) feasibility(m *method) float64 {
	if s.dual != nil {
		return m.dualError
	}
	return m.primalError
}

// translate writes the iterate into the record's trial: as a point and multipliers if tau is
// 1, and as a ray and a Farkas certificate if it is 0.
func (s *solver) translate(m *method, divisor, tau float64) {
	m.unscale(s.found, &m.iterate, divisor)
	if s.dual == nil {
		copy(s.TrialX, s.found.y)
		s.duals(s.TrialDuals, s.found.z)
	} else {
		s.dual.recover(s.TrialX, s.multipliers, s.found, tau)
		s.duals(s.TrialDuals, s.multipliers)
	}
}

// findUnits takes the sizes of the problem's variables from the scaling of f.
func (s *solver) findUnits(f *form) {
	s.units = proof.Units{X: make([]float64, len(s.TrialX)), Cost: f.pointScale * f.costScale}
	ones := slices.Repeat([]float64{1}, max(f.length(), len(f.c)))
	if f.unscale(s.found, &iterate{y: ones[:len(f.c)], s: ones, z: ones}, 1); s.dual == nil {
		copy(s.units.X, s.found.y)
		return
	}
	s.dual.recover(s.units.X, s.multipliers, s.found, 0)
	for j, v := range s.units.X {
		s.units.X[j] = math.Abs(v)
	}
}

func (s *solver) offer(m *method) {
	s.translate(m, m.tau, 1)
	s.OfferBound(s.units)
	s.OfferPoint()
}

// certify checks an iterate that runs off as a proof of infeasibility and as a ray.
func (s *solver) certify(m *method) conic.Status {
	rise, fall := -linalg.Dot(m.b, m.z), -linalg.Dot(m.c, m.y)
	farkas := m.tau*(1+m.dualError) < nearCertificate*rise
	ray := m.tau*(1+m.primalError) < nearCertificate*fall
	if s.dual != nil {
		farkas, ray, rise, fall = ray, farkas, fall, rise
	}
	if farkas {
		if s.translate(m, rise, 0); s.Farkas(s.TrialDuals) {
			return conic.Infeasible
		}
	}
	if ray {
		if s.translate(m, fall, 0); s.Ray(s.TrialX) {
			return conic.Unbounded
		}
	}
	return conic.NumericalError
}

// unbounded looks for the point that the ray needs, since an infeasible problem may have one too.
func (s *solver) unbounded(ray []float64) conic.Result {
	s.log.notef("Found an improving ray; looking for a feasible point.")
	p := s.problem
	flat := &conic.Problem{Vars: slices.Clone(p.Vars), Rows: p.Rows, Cones: p.Cones}
	for j := range flat.Vars {
		flat.Vars[j].Cost = 0
	}
	search := newSolver(flat, s.crew, s.log)
	result := search.solve()
	if result.Iterations = search.iterations; result.Status == conic.Infeasible {
		return result
	}
	result.Bound, result.Duals = math.Inf(-1), nil
	if result.X != nil {
		result.Status, result.Ray, result.Objective = conic.Unbounded, ray, s.Objective(result.X)
	}
	return result
}

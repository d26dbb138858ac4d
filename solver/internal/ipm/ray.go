package ipm

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	// rayRounds is how many times the search for a ray narrows.
	rayRounds = 3
	// faint is the share of a would-be ray's largest entry below which an entry is taken for zero.
	faint = 1e-4
)

// seekRay looks, once, for the ray that m's iterates are running off along. They approach
// it only with the root of μ when the cost is quadratic or the ray lies along a cone's
// boundary. So it is sought in the linear problem of all rays, and then again without the
// variables that were fading.
func (s *solver) seekRay(ctx context.Context, m *method) bool {
	if s.raySought || m.qx >= 0 || m.tau > nearCertificate*min(m.kappa, m.sizeX) {
		return false
	}
	s.raySought = true
	p := recession(s.problem)
	for range rayRounds {
		search := s.aside(p)
		search.log = logger{}
		m = newMethod(p, strategies()[0])
		status := search.run(ctx, m)
		s.iterations += search.iterations
		if status == conic.Unbounded && s.check.Ray(search.trialX) {
			copy(s.trialX, search.trialX)
			return true
		}
		narrowed := false
		for j, c := range m.column {
			if c >= 0 && math.Abs(m.x[c]) < faint*m.sizeX {
				p.Vars[j], narrowed = conic.Variable{}, true
			}
		}
		if !narrowed || m.tau > m.kappa {
			break
		}
	}
	return false
}

// aside returns a solver of a helping problem.
func (s *solver) aside(p *conic.Problem) *solver {
	return &solver{problem: p, threads: s.threads, log: s.log, record: newRecord(p), raySought: true}
}

// recession returns the problem whose points are the directions in which p's feasible
// set recedes and its cost is linear.
func recession(p *conic.Problem) *conic.Problem {
	origin := func(limit float64) float64 {
		if math.IsInf(limit, 0) {
			return limit
		}
		return 0
	}
	r := &conic.Problem{}
	for _, v := range p.Vars {
		r.Vars = append(r.Vars, conic.Variable{Lower: origin(v.Lower), Upper: origin(v.Upper), Cost: v.Cost})
	}
	r.Rows = make([]conic.Row, len(p.Vars), len(p.Vars)+len(p.Rows))
	for _, t := range p.Quadratic {
		if t.I == t.J {
			t.Coef *= 2
		} else {
			r.Rows[t.J].Terms = append(r.Rows[t.J].Terms, conic.Term{Coef: t.Coef, Var: t.I})
		}
		r.Rows[t.I].Terms = append(r.Rows[t.I].Terms, conic.Term{Coef: t.Coef, Var: t.J})
	}
	for _, row := range r.Rows {
		slices.SortFunc(row.Terms, func(a, b conic.Term) int { return int(a.Var - b.Var) })
	}
	for _, row := range p.Rows {
		r.Rows = append(r.Rows, conic.Row{Terms: row.Terms, Lower: origin(row.Lower), Upper: origin(row.Upper)})
	}
	for _, c := range p.Cones {
		c.Entries = slices.Clone(c.Entries)
		for i := range c.Entries {
			c.Entries[i].Const = 0
		}
		r.Cones = append(r.Cones, c)
	}
	return r
}

// unbounded looks for the point that the ray needs, since an infeasible problem may have one too.
func (s *solver) unbounded(ctx context.Context, ray []float64) conic.Result {
	s.log.note("Found an improving ray; looking for a feasible point.")
	flat := &conic.Problem{Vars: slices.Clone(s.problem.Vars), Rows: s.problem.Rows, Cones: s.problem.Cones}
	for j := range flat.Vars {
		flat.Vars[j].Cost = 0
	}
	search := s.aside(flat)
	result := search.solve(ctx)
	result.Iterations = search.iterations
	if result.Status == conic.Infeasible {
		return result
	}
	result.Bound, result.Duals = math.Inf(-1), nil
	if result.X != nil {
		result.Objective = s.check.Objective(result.X)
	}
	if result.Status == conic.Optimal {
		result.Status, result.Ray = conic.Unbounded, ray
	}
	return result
}

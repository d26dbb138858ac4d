package ipm

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/ipm/proof"
)

const (
	// nearCertificate is the residual, over the certificate's value, from which that is checked.
	nearCertificate = 1e-4
	// narrowings is how many ever smaller problems the search for a certificate tries.
	narrowings = 3
	// faint is the share of a would-be certificate's largest entry below which an entry is taken for zero.
	faint = 1e-4
)

func (m *method) nearFarkas() bool {
	return m.tau < m.kappa && m.dual*m.sizeZ+m.tau < -nearCertificate*m.bz
}

func (m *method) nearRay() bool {
	return m.tau < m.kappa && m.primal*m.sizeX+m.tau < -nearCertificate*m.qx
}

// certify checks the iterate as a proof of infeasibility and as a ray.
func (s *solver) certify(m *method) conic.Status {
	if m.nearFarkas() {
		if m.multipliers(s.TrialDuals, m.z, -1/(m.bz*m.costScale)); s.Farkas(s.TrialDuals) {
			return conic.Infeasible
		}
	}
	if m.nearRay() {
		if m.direction(s.TrialX, m.x, -1/(m.qx*m.costScale)); s.Ray(s.TrialX) {
			return conic.Unbounded
		}
	}
	return conic.NumericalError
}

// search runs the method quietly on a helping problem. The method is nil if it could not start.
func (s *solver) search(ctx context.Context, p *conic.Problem) (conic.Status, *method, *proof.Record) {
	m, err := newMethod(ctx, p, s.plan)
	if err != nil {
		return conic.NumericalError, nil, nil
	}
	helper := s.aside(p)
	helper.log, helper.raySought = logger{}, true
	status := helper.run(ctx, m)
	s.iterations += helper.iterations
	return status, m, helper.Record
}

// seekFarkas looks for the proof of infeasibility that m's iterates were nearing. When the
// multiplier of a cone's head goes to zero, the others follow only with the root of μ, or
// even its logarithm. Such cones have no part in the proof, so it is sought without them.
func (s *solver) seekFarkas(ctx context.Context, m *method) bool {
	p := WithoutCost(s.problem)
	p.Cones = slices.Clone(p.Cones)
	kept := make([]int, len(p.Cones)) // the first entry that remains of each cone
	for range narrowings {
		if m == nil || !m.nearFarkas() || !m.dropIdleCones(p, kept) {
			return false
		}
		status, next, found := s.search(ctx, p)
		if m = next; status == conic.Infeasible {
			copy(s.TrialDuals.Rows, found.TrialDuals.Rows)
			for k, z := range s.TrialDuals.Cones {
				clear(z)
				copy(z[kept[k]:], found.TrialDuals.Cones[k])
			}
			return s.Farkas(s.TrialDuals)
		}
	}
	return false
}

// dropIdleCones relaxes each cone of p that has a head with a faint multiplier: to nothing,
// or to its other head not being negative. It reports whether there was any.
func (m *method) dropIdleCones(p *conic.Problem, kept []int) (found bool) {
	for _, b := range m.blocks[2:] {
		c, z, least := &p.Cones[b.source], m.z[b.from:b.to], faint*m.sizeZ
		twoHeads := c.Kind == conic.RSOC || c.Kind == conic.Pow
		switch {
		case len(z) == 1:
			continue
		case largest(z) < least:
			c.Entries = []conic.Affine{{Const: 1}}
		case (twoHeads || c.Kind == conic.Exp) && z[0] < least:
			c.Entries, kept[b.source] = c.Entries[1:2], 1
		case twoHeads && z[1] < least:
			c.Entries = c.Entries[:1]
		default:
			continue
		}
		c.Kind, found = conic.SOC, true
	}
	return found
}

// seekRay looks, once in an attempt, for the ray that m's iterates are running off along. They near it
// slowly when the cost is quadratic or the ray lies along a cone's boundary. So it is
// sought in the linear problem of all rays, and then again without what was fading.
func (s *solver) seekRay(ctx context.Context, m *method) bool {
	if s.raySought || m.qx >= 0 || m.tau > nearCertificate*min(m.kappa, m.sizeX) {
		return false
	}
	s.raySought = true
	p := Recession(s.problem)
	for range narrowings {
		status, m, found := s.search(ctx, p)
		if status == conic.Unbounded && s.Ray(found.TrialX) {
			copy(s.TrialX, found.TrialX)
			return true
		}
		if m == nil || !m.nearRay() || !m.fixFading(p) {
			break
		}
	}
	return false
}

// fixFading sets to zero in p the variables that are faint, and the second entry of each
// exponential cone whose head is. It reports whether there was any.
func (m *method) fixFading(p *conic.Problem) (found bool) {
	least := faint * m.sizeX
	for j, c := range m.column {
		if c >= 0 && math.Abs(m.x[c]) < least {
			p.Vars[j], found = conic.Variable{}, true
		}
	}
	for _, b := range m.blocks[2:] {
		if c := &p.Cones[b.source]; c.Kind == conic.Exp && m.s[b.from] < least && len(c.Entries[1].Terms) > 0 {
			p.Rows = append(p.Rows, conic.Row{Terms: c.Entries[1].Terms})
			c.Entries[1], found = conic.Affine{}, true
		}
	}
	return found
}

// WithoutCost returns the problem of finding any point of p.
func WithoutCost(p *conic.Problem) *conic.Problem {
	flat := &conic.Problem{Vars: slices.Clone(p.Vars), Rows: p.Rows, Cones: p.Cones}
	for j := range flat.Vars {
		flat.Vars[j].Cost = 0
	}
	return flat
}

// aside returns a solver of a helping problem.
func (s *solver) aside(p *conic.Problem) *solver {
	return &solver{problem: p, threads: s.threads, log: s.log, Record: proof.NewRecord(p)}
}

// Recession returns the problem whose points are the directions in which p's feasible
// set recedes and its cost is linear.
func Recession(p *conic.Problem) *conic.Problem {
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
	search := s.aside(WithoutCost(s.problem))
	result := search.solve(ctx)
	result.Iterations = search.iterations
	if result.Status == conic.Infeasible {
		return result
	}
	result.Bound, result.Duals = math.Inf(-1), nil
	if result.X != nil {
		result.Objective = s.Objective(result.X)
	}
	if result.Status == conic.Optimal {
		result.Status, result.Ray = conic.Unbounded, ray
	}
	return result
}

// Package lptest makes seeded linear programs with known answers, for tests. Their data are
// sparse small whole numbers before scaling, so they are degenerate and rich in what presolve removes.
package lptest

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/ipm/proof"
	"github.com/conic-gdp/gdp/solver/internal/planted"
)

var inf = math.Inf(1)

// Shape describes a family of problems.
type Shape struct {
	Rows, Cols int
	// RowLength is the most terms in a row.
	RowLength int
	// Spread scales each row and column by up to this power of ten, either way.
	Spread float64
}

// Random returns a shape of at most the given size, badly scaled one time in three.
func Random(rng *rand.Rand, size int) Shape {
	s := Shape{Rows: 1 + rng.IntN(size), Cols: 1 + rng.IntN(size), RowLength: 2 + rng.IntN(6)}
	if rng.IntN(3) == 0 {
		s.Spread = 3
	}
	return s
}

// Terms returns a random sparse row with small whole coefficients.
func Terms(rng *rand.Rand, cols, most int) []conic.Term {
	picked := make([]int, 1+rng.IntN(most))
	for k := range picked {
		picked[k] = rng.IntN(cols)
	}
	slices.Sort(picked)
	var terms []conic.Term
	for _, j := range slices.Compact(picked) {
		terms = append(terms, conic.Term{Coef: float64((1 + rng.IntN(4)) * (2*rng.IntN(2) - 1)), Var: int32(j)})
	}
	return terms
}

// around returns bounds that hold value, and a multiplier that complements them. Many are
// degenerate: a tight bound with a zero multiplier.
func around(rng *rand.Rand, value float64) (lower, upper, multiplier float64) {
	gap := func() float64 { return []float64{1, 2, 5, inf, inf}[rng.IntN(5)] }
	multiplier = float64(rng.IntN(4))
	switch rng.IntN(7) {
	case 0:
		return value, value, multiplier - 1
	case 1, 2:
		return value, value + gap(), multiplier
	case 3:
		return value - gap(), value, -multiplier
	}
	return value - gap(), value + gap(), 0
}

// Optimal returns a problem and one of its optimal points. Some rows repeat others or are
// sums of others.
func (s Shape) Optimal(rng *rand.Rand) (*conic.Problem, []float64) {
	p, x := s.unscaled(rng)
	s.scale(rng, p, x)
	return p, x
}

func (s Shape) unscaled(rng *rand.Rand) (*conic.Problem, []float64) {
	p, x := &conic.Problem{Vars: make([]conic.Variable, s.Cols), Offset: 3}, make([]float64, s.Cols)
	for j := range x {
		x[j] = float64(rng.IntN(7) - 2)
		v := &p.Vars[j]
		v.Lower, v.Upper, v.Cost = around(rng, x[j])
	}
	for i := range s.Rows {
		r := conic.Row{Terms: Terms(rng, s.Cols, s.RowLength)}
		if i > 0 && rng.IntN(8) == 0 {
			r.Terms = combine(s.Cols, p.Rows[rng.IntN(i)].Terms, float64(rng.IntN(2)), p.Rows[rng.IntN(i)].Terms, -2)
		}
		var y float64
		r.Lower, r.Upper, y = around(rng, conic.Affine{Terms: r.Terms}.Value(x))
		for _, t := range r.Terms {
			p.Vars[t.Var].Cost += y * t.Coef
		}
		p.Rows = append(p.Rows, r)
	}
	return p, x
}

func combine(cols int, a []conic.Term, ka float64, b []conic.Term, kb float64) (terms []conic.Term) {
	sum := make([]float64, cols)
	for _, t := range a {
		sum[t.Var] += ka * t.Coef
	}
	for _, t := range b {
		sum[t.Var] += kb * t.Coef
	}
	for j, c := range sum {
		if c != 0 {
			terms = append(terms, conic.Term{Coef: c, Var: int32(j)})
		}
	}
	return terms
}

// infeasible returns a problem with one row that contradicts the sum of two others.
func (s Shape) infeasible(rng *rand.Rand) *conic.Problem {
	p, x := s.unscaled(rng)
	a, b := Terms(rng, s.Cols, s.RowLength), Terms(rng, s.Cols, s.RowLength)
	at := func(terms []conic.Term) float64 { return conic.Affine{Terms: terms}.Value(x) }
	p.Rows = append(p.Rows,
		conic.Row{Terms: a, Lower: at(a), Upper: inf},
		conic.Row{Terms: b, Lower: at(b), Upper: at(b) + 1},
		conic.Row{Terms: combine(s.Cols, a, 1, b, 2), Lower: -inf, Upper: at(a) + 2*at(b) - 1})
	s.scale(rng, p, x)
	return p
}

// unbounded returns a feasible problem with a direction of falling cost.
func (s Shape) unbounded(rng *rand.Rand) *conic.Problem {
	p, x := s.unscaled(rng)
	ray, terms, slope := make([]float64, s.Cols), Terms(rng, s.Cols, 4), 0.0
	open := func(lower, upper *float64, rate float64) {
		if rate > 0 {
			*upper = inf
		} else if rate < 0 {
			*lower = -inf
		}
	}
	for _, t := range terms {
		v := &p.Vars[t.Var]
		ray[t.Var], slope = t.Coef, slope+t.Coef*v.Cost
		open(&v.Lower, &v.Upper, t.Coef)
	}
	p.Vars[terms[0].Var].Cost -= (slope + 1) / terms[0].Coef
	for i := range p.Rows {
		r := &p.Rows[i]
		open(&r.Lower, &r.Upper, conic.Affine{Terms: r.Terms}.Value(ray))
	}
	s.scale(rng, p, x)
	return p
}

func (s Shape) scale(rng *rand.Rand, p *conic.Problem, x []float64) {
	factor := func() float64 { return math.Pow(10, s.Spread*(2*rng.Float64()-1)) }
	columns := make([]float64, s.Cols)
	for j := range columns {
		k, v := factor(), &p.Vars[j]
		columns[j], x[j], v.Lower, v.Upper, v.Cost = k, x[j]/k, v.Lower/k, v.Upper/k, v.Cost*k
	}
	for i := range p.Rows {
		k, r := factor(), &p.Rows[i]
		r.Lower, r.Upper = r.Lower*k, r.Upper*k
		for n, t := range r.Terms {
			r.Terms[n].Coef *= k * columns[t.Var]
		}
	}
}

// Mixed returns a problem of at most the given size that is optimal, infeasible or unbounded.
func Mixed(rng *rand.Rand, size int) planted.Instance {
	s := Random(rng, size)
	switch rng.IntN(4) {
	case 0:
		return planted.Instance{Problem: s.infeasible(rng), Status: conic.Infeasible, Objective: inf}
	case 1:
		return planted.Instance{Problem: s.unbounded(rng), Status: conic.Unbounded}
	}
	p, x := s.Optimal(rng)
	return planted.Instance{Problem: p, Status: conic.Optimal, X: x, Objective: proof.New(p).Objective(x)}
}

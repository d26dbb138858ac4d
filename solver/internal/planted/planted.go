// Package planted makes seeded random conic problems whose answers are known by
// construction, and judges a solver's results on them. It is for tests.
package planted

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
)

// Spec says which problem to make.
type Spec struct {
	// Status is conic.Optimal, conic.Infeasible or conic.Unbounded.
	Status     conic.Status
	Vars, Rows int
	Cones      int
	Kinds      []conic.Kind
	// LeastOrder is that of the smallest matrix, if it is more than 2.
	LeastOrder int
	Quadratic  bool
	RepeatRows bool
	// Decades scales each row, cone and column by up to this power of ten, either way.
	Decades float64
}

// Instance is a problem and its answer.
type Instance struct {
	Problem *conic.Problem
	Status  conic.Status
	// X is an optimal point with cost Objective, or a feasible point of an unbounded problem.
	X         []float64
	Objective float64
}

// Mixed returns the problem of a seed from a family that covers every status and cone,
// with up to 40 variables, repeated rows, and scaling from 10⁻⁴ to 10⁴.
func Mixed(seed uint64) Instance {
	r := rand.New(rand.NewPCG(seed, 1))
	kinds := []conic.Kind{conic.SOC, conic.RSOC, conic.Exp, conic.Pow, conic.PSD}
	if pick := r.IntN(8); pick < len(kinds) {
		kinds = kinds[pick : pick+1]
	}
	n := 2 + r.IntN(39)
	return New(seed, Spec{
		Status: [...]conic.Status{conic.Optimal, conic.Optimal, conic.Infeasible, conic.Unbounded}[seed%4],
		Vars:   n, Rows: 1 + r.IntN(n), Cones: r.IntN(2 + n/3), Kinds: kinds,
		Quadratic: r.IntN(5) == 0, RepeatRows: r.IntN(2) == 0, Decades: float64(2 * r.IntN(3)),
	})
}

// builder grows a problem round a point x and multipliers that are complementary to it.
// gradient sums the multiples of the constraints, which is the cost that makes x optimal.
type builder struct {
	*rand.Rand
	spec     Spec
	p        *conic.Problem
	x, ray   []float64
	gradient []float64
}

// New returns the problem of a seed.
func New(seed uint64, spec Spec) Instance {
	n := spec.Vars
	b := &builder{
		Rand: rand.New(rand.NewPCG(seed, 2)), spec: spec, p: &conic.Problem{},
		x: make([]float64, n), ray: make([]float64, n), gradient: make([]float64, n),
	}
	for j := range n {
		b.addVariable(j)
	}
	for range spec.Rows {
		b.addRow()
	}
	for range spec.Cones {
		b.addCone(spec.Kinds[b.IntN(len(spec.Kinds))])
	}
	b.addObjective()
	if spec.RepeatRows && len(b.p.Rows) > 0 {
		for range 1 + spec.Rows/4 {
			row := b.p.Rows[b.IntN(len(b.p.Rows))]
			row.Terms = slices.Clone(row.Terms)
			b.p.Rows = append(b.p.Rows, row)
		}
	}
	instance := Instance{Problem: b.p, Status: spec.Status, X: b.x, Objective: cost(b.p, b.x)}
	b.rescale()
	if spec.Status == conic.Infeasible {
		instance.X, instance.Objective = nil, math.Inf(1)
	}
	return instance
}

func (b *builder) positive() float64 { return 0.2 + 2*b.Float64() }

// sides returns limits round value that a move in the direction slope never leaves, and a
// multiplier that is complementary to them.
func (b *builder) sides(value, slope float64, equalities int) (lower, upper, multiplier float64) {
	lower, upper = math.Inf(-1), math.Inf(1)
	if slope == 0 && b.IntN(10) < equalities {
		return value, value, b.NormFloat64()
	}
	if slope >= 0 && b.IntN(3) > 0 {
		if lower = value - b.positive(); b.IntN(2) == 0 {
			lower, multiplier = value, b.positive()*float64(min(1, b.IntN(8)))
		}
	}
	if slope <= 0 && b.IntN(2) > 0 {
		if upper = value + b.positive(); lower < value && b.IntN(2) == 0 {
			upper, multiplier = value, -b.positive()
		}
	}
	return lower, upper, multiplier
}

func (b *builder) addVariable(j int) {
	b.x[j] = b.NormFloat64()
	if b.spec.Status == conic.Unbounded && (j == 0 || b.IntN(2) == 0) {
		b.ray[j] = b.positive() * float64(1-2*b.IntN(2))
	}
	var v conic.Variable
	v.Lower, v.Upper, b.gradient[j] = b.sides(b.x[j], b.ray[j], 1)
	b.p.Vars = append(b.p.Vars, v)
}

// expression returns a few random terms. For an unbounded problem they change at the
// given rate along the ray.
func (b *builder) expression(slope float64) conic.Affine {
	var e conic.Affine
	picks := b.Perm(b.spec.Vars)[:1+b.IntN(min(5, b.spec.Vars))]
	moves := func(j int) bool { return b.ray[j] != 0 }
	if slope != 0 && !slices.ContainsFunc(picks, moves) {
		picks = append(picks, 0)
	}
	slices.Sort(picks)
	for _, j := range picks {
		e.Terms = append(e.Terms, conic.Term{Coef: b.positive() * float64(1-2*b.IntN(2)), Var: int32(j)})
	}
	if at := slices.IndexFunc(picks, moves); at >= 0 {
		e.Terms[at].Coef = 0
		e.Terms[at].Coef = (slope - e.Value(b.ray)) / b.ray[picks[at]]
	}
	e.Terms = slices.DeleteFunc(e.Terms, func(t conic.Term) bool { return t.Coef == 0 })
	return e
}

func (b *builder) charge(terms []conic.Term, multiplier float64) {
	for _, t := range terms {
		b.gradient[t.Var] += multiplier * t.Coef
	}
}

func (b *builder) addRow() {
	slope := 0.0
	if b.spec.Status == conic.Unbounded {
		slope = b.positive() * float64(b.IntN(3)-1)
	}
	e := b.expression(slope)
	lower, upper, multiplier := b.sides(e.Value(b.x), slope, 4)
	b.charge(e.Terms, multiplier)
	b.p.Rows = append(b.p.Rows, conic.Row{Terms: e.Terms, Lower: lower, Upper: upper})
}

// addObjective makes the multipliers optimal, or the ray improving. For an infeasible
// problem it adds the row that asks for less than that optimum, and takes any costs.
func (b *builder) addObjective() {
	p := b.p
	switch b.spec.Status {
	case conic.Infeasible:
		var e conic.Affine
		for j, g := range b.gradient {
			if g != 0 {
				e.Terms = append(e.Terms, conic.Term{Coef: g, Var: int32(j)})
			}
			b.gradient[j] = b.NormFloat64()
		}
		p.Rows = append(p.Rows, conic.Row{Terms: e.Terms, Lower: math.Inf(-1), Upper: e.Value(b.x) - b.positive()})
	case conic.Unbounded:
		slope := b.positive()
		for j, g := range b.gradient {
			slope += g * b.ray[j]
		}
		b.gradient[0] -= slope / b.ray[0]
	}
	if b.spec.Quadratic {
		b.addQuadratic()
	}
	for j, g := range b.gradient {
		p.Vars[j].Cost = g
	}
	p.Offset = b.NormFloat64()
}

// addQuadratic adds a sum of squares that is flat along the ray.
func (b *builder) addQuadratic() {
	n := b.spec.Vars
	square := make([]float64, n*n)
	for range 1 + b.IntN(n) {
		e := b.expression(0)
		b.charge(e.Terms, -2*e.Value(b.x))
		for _, s := range e.Terms {
			for _, t := range e.Terms {
				square[int(min(s.Var, t.Var))*n+int(max(s.Var, t.Var))] += s.Coef * t.Coef
			}
		}
	}
	for k, v := range square {
		if v != 0 {
			b.p.Quadratic = append(b.p.Quadratic, conic.Product{Coef: v, I: int32(k / n), J: int32(k % n)})
		}
	}
}

func (b *builder) rescale() {
	factor := func() float64 { return math.Pow(10, b.spec.Decades*(2*b.Float64()-1)) }
	unit := make([]float64, len(b.x))
	for j := range unit {
		k, v := factor(), &b.p.Vars[j]
		unit[j], b.x[j], v.Lower, v.Upper, v.Cost = k, b.x[j]/k, v.Lower/k, v.Upper/k, v.Cost*k
	}
	apply := func(terms []conic.Term, k float64) {
		for i, t := range terms {
			terms[i].Coef *= k * unit[t.Var]
		}
	}
	for i, q := range b.p.Quadratic {
		b.p.Quadratic[i].Coef *= unit[q.I] * unit[q.J]
	}
	for i := range b.p.Rows {
		k, row := factor(), &b.p.Rows[i]
		apply(row.Terms, k)
		row.Lower, row.Upper = k*row.Lower, k*row.Upper
	}
	for _, c := range b.p.Cones {
		k := factor()
		for i := range c.Entries {
			apply(c.Entries[i].Terms, k)
			c.Entries[i].Const *= k
		}
	}
}

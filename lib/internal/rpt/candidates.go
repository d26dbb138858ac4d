package rpt

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/internal/rpt/bilinear"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/solver"
	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	// leastWeight is the share of its range by which a variable must be off a bound for its column to count.
	leastWeight = 1e-4
	// mostCandidates limits the columns that are tried at one node.
	mostCandidates = 200
	// The best candidates are improved: this many at the root, and one elsewhere.
	rootStarts = 4
	// sizePerStart is the size of a relaxation that pays for one more start, at any node.
	sizePerStart = 6000
	// mostClimbs limits the steps of mountain climbing.
	mostClimbs = 12
	// eagerNodes is the number of nodes after which only a power of two, or a promising candidate, starts a local search.
	eagerNodes = 8
)

// candidate is a point in the program's variables that a relaxation suggests.
type candidate struct {
	x []float64
	// weight is its share in the relaxation's point, seen as a mixture.
	weight float64
}

func (s *space) primals() []model.Var {
	return slices.DeleteFunc(slices.Clone(s.lifted), func(v model.Var) bool { return s.roles[v] != primal })
}

// columnCandidates returns ℓx/ℓ for each bound ℓ ≥ 0 (Section 3.4, where the bounds are xᵢ ≥ 0).
// Those points meet the convex constraints that ℓ has been multiplied by.
func (s *space) columnCandidates(r *region, at *point) []candidate {
	var list []candidate
	for _, v := range s.lifted {
		ends, width := []float64{r.lower[v], r.upper[v]}, r.upper[v]-r.lower[v]
		if !finite(ends[0]) && !finite(ends[1]) {
			ends = []float64{0}
		} else if s.roles[v] == corner {
			ends = ends[:1]
		}
		if !finite(width) {
			width = max(1, math.Abs(at.x[v]))
		}
		for _, end := range ends {
			if slack := at.x[v] - end; finite(slack) && math.Abs(slack) > leastWeight*width && len(list) < mostCandidates {
				c := candidate{slices.Clone(at.x), math.Abs(slack) / width}
				for _, excess := range at.excess[v] {
					c.x[excess.Var] += excess.Coef / slack
				}
				list = append(list, c)
			}
		}
	}
	return list
}

// eigenCandidates returns the two points whose xx' is nearest to U (Section 5.4).
func (s *space) eigenCandidates(at *point) []candidate {
	vars := s.primals()
	if len(vars) == 0 || len(vars) > mostOrder {
		return nil
	}
	u := mat.NewSymDense(len(vars), nil)
	for i, a := range vars {
		for j, b := range vars[:i+1] {
			u.SetSym(i, j, at.x[a]*at.x[b]+at.excessWith(a, b.Expr().Linear))
		}
	}
	value, axis := largestEigenpair(u)
	list := []candidate{{x: slices.Clone(at.x)}, {x: slices.Clone(at.x)}}
	for i, share := range axis {
		list[0].x[vars[i]] = math.Sqrt(max(value, 0)) * share
		list[1].x[vars[i]] = -list[0].x[vars[i]]
	}
	return list
}

// trial is a point of the source with its measure.
type trial struct {
	x               []float64
	cost, violation float64
}

func (t trial) feasible() bool { return t.violation <= model.Tolerance }

// merit ranks points, feasible or not.
func (t trial) merit() float64 {
	if merit := t.cost + 10*t.violation*max(1, math.Abs(t.cost)); !math.IsNaN(merit) {
		return merit
	}
	return math.Inf(1)
}

// measure cuts a point down to the source's variables, within their bounds and with whole integers.
func (t *tree) measure(x []float64) trial {
	x = slices.Clone(x[:len(t.source.Vars)])
	for i := range x {
		v := &t.source.Vars[i]
		x[i] = min(max(x[i], v.Lower), v.Upper)
		if v.Discrete() {
			x[i] = math.Round(x[i])
		}
	}
	return trial{x, t.cost(x), t.source.Check(x).Amount}
}

// findPoints tries the candidates of a relaxation's point, which may be nil, and improves the best.
func (t *tree) findPoints(ctx context.Context, n nonlinear.Node, r *region, o outcome) {
	var candidates []candidate
	at := o.at
	if at == nil {
		x := make([]float64, len(r.lower))
		for v := range x {
			x[v] = min(max(0, r.lower[v]), r.upper[v])
		}
		candidates = []candidate{{x: x}}
	} else if candidates = append(t.columnCandidates(r, at), candidate{x: at.x}); n.Depth() == 0 {
		candidates = append(candidates, t.eigenCandidates(at)...)
	}
	trials := make([]trial, len(candidates))
	for i, c := range candidates {
		if ctx.Err() != nil {
			return
		}
		trials[i] = t.measure(c.x)
	}
	slices.SortStableFunc(trials, func(a, b trial) int { return cmp.Compare(a.merit(), b.merit()) })
	trials = slices.CompactFunc(trials, func(a, b trial) bool { return conic.RelativeGap(a.merit(), b.merit()) < model.Tolerance })
	starts := t.starts(n, trials[0], o.lifting.size)
	for _, start := range trials[:min(starts, len(trials))] {
		if !n.CutOff() {
			t.improve(ctx, n, start)
		}
	}
	for range min(o.lifting.size/sizePerStart, rootStarts) {
		if len(t.Corners) > 0 && n.BestPoint() != nil && n.Depth() > 0 && !n.CutOff() {
			t.tryNeighbour(ctx, n)
		}
	}
}

// tryNeighbour climbs from the best point with another piece in one maximum. The pieces take turns.
func (t *tree) tryNeighbour(ctx context.Context, n nonlinear.Node) {
	turn, x := int(t.neighbours.Add(1)), t.completed(n.BestPoint())
	pieces := t.Corners[turn%len(t.Corners)]
	for _, v := range pieces {
		x[v] = 0
	}
	x[pieces[turn/len(t.Corners)%len(pieces)]] = 1
	if top, _ := t.climb(ctx, trial{violation: math.Inf(1)}, x); top.feasible() {
		n.Offer(top.x, top.cost)
	}
}

// starts tells how many candidates to improve, given the best of them and the size of the relaxation.
func (t *tree) starts(n nonlinear.Node, first trial, size int) int {
	starts, count, alone := 0, n.Count(), !t.Assisted || n.BestPoint() == nil
	switch {
	case n.Depth() == 0 && n.BestPoint() == nil:
		starts = rootStarts
	case first.merit() < n.Cutoff(), alone && count <= eagerNodes, count >= eagerNodes && count&(count-1) == 0:
		starts = 1
	}
	if len(t.Corners) > 0 {
		// Each choice of pieces has a local optimum of its own, and a climb to it is quick.
		starts = max(starts, min(size/sizePerStart, 2))
	}
	return starts
}

// improve offers a point, and the local optimum that it leads to.
func (t *tree) improve(ctx context.Context, n nonlinear.Node, start trial) {
	offer := func(p trial) bool {
		if p.feasible() {
			n.Offer(p.x, p.cost)
		}
		return n.CutOff()
	}
	if offer(start) {
		return
	}
	top, settled := start, false
	if slices.ContainsFunc(t.lifted, func(v model.Var) bool { return t.roles[v] >= slope }) {
		top, settled = t.climb(ctx, start, t.completed(start.x))
	}
	if offer(top) || settled {
		return
	}
	if x := t.task.Polish(ctx, top.x); x != nil {
		offer(t.measure(x))
	}
}

// climb is mountain climbing (Appendix C): it solves for the other variables with the slopes fixed, then
// sets those to their best, by turns. Any other product is replaced by its tangent.
// It reports whether it came to rest, which makes the point a local optimum.
func (t *tree) climb(ctx context.Context, from trial, slopes []float64) (top trial, settled bool) {
	for range mostClimbs {
		answer, err := solver.Solve(ctx, t.tangentProblem(slopes), conic.Options{})
		if err != nil || answer.Status != conic.Optimal {
			break
		}
		next := t.measure(answer.X)
		if !next.feasible() {
			break
		}
		settled = from.feasible() && conic.RelativeGap(next.cost, from.cost) < model.Tolerance/10
		if from.feasible() && next.cost >= from.cost {
			break
		}
		from, slopes = next, t.completed(next.x)
		if settled {
			break
		}
	}
	return from, settled
}

// completed extends a point of the source to the variables that stand in products.
func (s *space) completed(start []float64) []float64 {
	x := make([]float64, len(s.flat.Vars))
	copy(x, start)
	s.Complete(x)
	return x
}

func (t *tree) tangentProblem(x []float64) *conic.Problem {
	m := *t.flat
	m.Vars, m.Constraints = slices.Clone(m.Vars), slices.Clone(m.Constraints)
	for v := range m.Vars {
		if t.roles[v] >= slope || v < len(t.source.Vars) && m.Vars[v].Discrete() {
			m.Vars[v].Lower, m.Vars[v].Upper = x[v], x[v]
		}
	}
	for _, p := range t.Products {
		m.Require("", bilinear.Tangent(p, x))
	}
	return lower.Relaxed(&m)
}

package continuous

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/ipm"
	"github.com/conic-gdp/gdp/solver/internal/ipm/proof"
)

const (
	// mostBends is how deeply slow growth may nest: log x takes one, log log x two.
	mostBends = 3
	// clearShare is the share of its largest term that a slope or a value must reach to count as
	// positive. It is above the root of the tolerance, which a value held at zero by a cone may show.
	clearShare = 1e-3
)

// unboundedOnACurve looks for a proof that the cost falls without limit though along no ray, as
// −log x does. It is facial reduction of the dual: if a direction that costs nothing raises
// a head of a cone and leaves its other entries, then going far enough that way mends any point
// at which the other head is positive. So the cone may give way to that head's sign, and if
// the problem is unbounded then, it was before. The result has a point and no ray.
func unboundedOnACurve(ctx context.Context, p *conic.Problem) (conic.Result, bool) {
	var inner conic.Result
	relaxed := p
	for range mostBends {
		direction := freeDirection(ctx, relaxed)
		if direction == nil {
			break
		}
		if inner.X == nil {
			// The interior point ends amid the feasible set, where every head that can be positive is.
			if inner = ipm.Solve(ctx, ipm.WithoutCost(p), conic.Options{}); inner.Status != conic.Optimal {
				break
			}
		}
		if relaxed = withoutMendedCones(relaxed, inner.X, direction); relaxed == nil {
			break
		}
		if solveAsGiven(ctx, relaxed, conic.Options{}).Status == conic.Unbounded {
			return conic.Result{Status: conic.Unbounded, X: inner.X, Objective: proof.New(p).Objective(inner.X), Bound: math.Inf(-1)}, true
		}
	}
	return conic.Result{}, false
}

// head is an entry of a cone that mends it by moving far enough, while the entries needs are positive.
type head struct {
	entry int
	sign  float64
	needs []int
}

func heads(kind conic.Kind) []head {
	switch kind {
	case conic.RSOC, conic.Pow:
		return []head{{0, 1, []int{1}}, {1, 1, []int{0}}}
	case conic.Exp:
		return []head{{0, 1, []int{1}}, {2, -1, []int{0, 1}}}
	}
	return nil
}

// freeDirection returns a checked direction in which p's feasible set recedes at no cost, and
// which moves as many heads as it can; or nil.
func freeDirection(ctx context.Context, p *conic.Problem) []float64 {
	directions := ipm.Recession(p)
	level := conic.Row{Lower: math.Inf(-1)}
	for j, v := range directions.Vars {
		if directions.Vars[j].Cost = 0; v.Cost != 0 {
			level.Terms = append(level.Terms, conic.Term{Coef: v.Cost, Var: int32(j)})
		}
	}
	directions.Rows = append(directions.Rows, level)
	// Each head earns its slope, up to 1.
	capped := &conic.Problem{Vars: slices.Clone(directions.Vars), Rows: slices.Clone(directions.Rows), Cones: directions.Cones}
	for _, c := range p.Cones {
		for _, h := range heads(c.Kind) {
			terms := slices.Clone(c.Entries[h.entry].Terms)
			if len(terms) == 0 {
				continue
			}
			for i := range terms {
				terms[i].Coef *= h.sign
			}
			earning := conic.Term{Coef: -1, Var: int32(len(capped.Vars))}
			capped.Vars = append(capped.Vars, conic.Variable{Upper: 1, Cost: -1})
			capped.Rows = append(capped.Rows, conic.Row{Terms: append(terms, earning), Upper: math.Inf(1)})
			for _, t := range terms {
				directions.Vars[t.Var].Cost -= t.Coef
			}
		}
	}
	r := solveAsGiven(ctx, capped, conic.Options{})
	if r.Status != conic.Optimal || r.Objective > -0.5 || !proof.New(directions).Ray(r.X[:len(p.Vars)]) {
		return nil
	}
	return r.X[:len(p.Vars)]
}

// withoutMendedCones returns p with the cones that the direction mends replaced by the signs that
// they need, which must be strict at the feasible point x. It is nil if there is no such cone.
func withoutMendedCones(p *conic.Problem, x, direction []float64) *conic.Problem {
	relaxed := *p
	relaxed.Rows, relaxed.Cones = slices.Clone(p.Rows), nil
	for _, c := range p.Cones {
		options := heads(c.Kind)
		at := slices.IndexFunc(options, func(h head) bool { return h.mends(c, x, direction) })
		if at < 0 {
			relaxed.Cones = append(relaxed.Cones, c)
			continue
		}
		for _, i := range options[at].needs {
			relaxed.Rows = append(relaxed.Rows, conic.Row{Terms: c.Entries[i].Terms, Lower: -c.Entries[i].Const, Upper: math.Inf(1)})
		}
	}
	if len(relaxed.Cones) == len(p.Cones) {
		return nil
	}
	return &relaxed
}

func (h head) mends(c conic.Cone, x, direction []float64) bool {
	for i, e := range c.Entries {
		slope, size := proof.Activity(e.Terms, direction)
		if i == h.entry && !(h.sign*slope > clearShare*max(1, size)) || i != h.entry && slope != 0 && !movesInward(c.Kind, i, slope) {
			return false
		}
	}
	return !slices.ContainsFunc(h.needs, func(i int) bool {
		e := c.Entries[i]
		sum, size := proof.Activity(e.Terms, x)
		if len(e.Terms) > 0 {
			size = max(size, 1)
		}
		return !(sum+e.Const > clearShare*size)
	})
}

// movesInward reports whether the slope is one with which the entry is itself a head.
func movesInward(kind conic.Kind, entry int, slope float64) bool {
	return slices.ContainsFunc(heads(kind), func(h head) bool { return h.entry == entry && h.sign*slope > 0 })
}

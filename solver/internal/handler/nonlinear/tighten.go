package nonlinear

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/mip"
)

const (
	// worthRepeating is the mean shrinkage of the ranges after which a node is solved again, at most mostPasses times.
	worthRepeating, mostPasses = 0.1, 25
	// extremesWork limits one pass of minimising and maximising every variable.
	extremesWork = 3e8
	// Below the root such passes get extremesShare of the work, and more as they shrink the ranges by goodShrinkage.
	extremesShare, goodShrinkage = 0.03, 0.3
)

// extremes is the state of narrowing ranges by optimisation.
type extremes struct {
	optimising *mip.Account
	// optimisedAt is the cutoff at which the node in hand last gained little by it, or NaN.
	optimisedAt float64
	// aiming is set while the linear program has another objective than the cost.
	aiming bool
	before []span
}

// Tighten narrows the ranges by the multipliers, and then by optimisation where that pays.
func (h *handler) Tighten() bool {
	w := h.w
	h.visit()
	w.Raise("the range of the cost", h.leastCost())
	if !w.Open() || w.Status == mip.Failed || w.Pass >= mostPasses || h.sharpenings > 0 {
		return false
	}
	h.remember(h.Splittable)
	if w.Status == mip.Solved && !h.reduce() {
		w.Close()
		return true
	}
	if h.shrinkage(h.Splittable) >= worthRepeating {
		return true
	}
	if !h.wantsExtremes() {
		return false
	}
	start := w.Begin()
	alive := h.optimise(h.Splittable, min(max(w.Work, extremesWork/10), extremesWork))
	shrunk := h.shrinkage(h.Splittable)
	if w.Node.Depth > 0 {
		w.Charge(h.optimising, start)
		if h.optimising.Calls++; !alive || shrunk > goodShrinkage {
			h.optimising.Successes++
		}
	}
	if shrunk < worthRepeating {
		h.optimisedAt = w.Node.Cutoff()
	}
	if !alive {
		w.Close()
	}
	return true
}

// leastCost bounds the cost by the box alone, in both its forms.
func (h *handler) leastCost() float64 {
	least := nonlinear.Span(h.w.Cost(), h.box).Lo
	if len(h.Cost.Terms) > 0 {
		least = max(least, nonlinear.Span(h.Cost, h.box).Lo)
	}
	return least
}

// wantsExtremes says so at the root until that gains little, and again once its gap has halved.
// Other nodes have a share of the work.
func (h *handler) wantsExtremes() bool {
	w, a := h.w, h.optimising
	switch bound := w.Node.Bound(); {
	case len(h.Splittable) == 0, w.Nested():
		return false
	case !math.IsNaN(h.optimisedAt):
		return w.Node.Depth == 0 && w.Node.Cutoff()-bound < (h.optimisedAt-bound)/2
	case w.Node.Depth == 0:
		return true
	}
	rate := float64(a.Successes) / float64(a.Calls+1)
	return a.Work <= (extremesShare+rate*rate)*w.Proving()
}

func (h *handler) remember(vars []int32) {
	h.before = h.before[:0]
	for _, v := range vars {
		h.before = append(h.before, h.box[v])
	}
}

// shrinkage is the mean share of its remembered width that each range has lost. It is 1 if one has gained an end.
func (h *handler) shrinkage(vars []int32) float64 {
	total := 0.0
	for k, v := range vars {
		old, now := h.before[k], h.box[v]
		if old.Lo < -nonlinear.Reach && now.Lo >= -nonlinear.Reach || old.Hi > nonlinear.Reach && now.Hi <= nonlinear.Reach {
			return 1
		}
		if old.Bounded() && old.Width() > 0 {
			total += 1 - now.Width()/old.Width()
		}
	}
	return total / float64(max(1, len(vars)))
}

// optimise minimises and maximises variables over the relaxation's points below the cutoff, for about
// so much work, and reports whether any point is left. An end that some optimum touches is not tried
// (Gleixner, Berthold, Müller and Weltge, 2017).
func (h *handler) optimise(vars []int32, work float64) (alive bool) {
	w := h.w
	limit, touched := w.Work+work, make([][2]bool, len(vars))
	unit := 0.0
	for _, v := range w.Model.Vars {
		unit = max(unit, math.Abs(v.Cost))
	}
	if unit == 0 {
		unit = 1
	}
	h.aiming = true
	end := w.BeginAiming()
	defer func() {
		end()
		h.aiming = false
	}()
	for side, sign := range [2]float64{1, -1} {
		for i, v := range vars {
			h.noteTouched(vars, touched)
			if touched[i][side] || w.Work > limit || w.Ctx.Err() != nil {
				continue
			}
			// With its feasibility restored under the old objective, the basis suits the primal method.
			if w.SolveLP(); w.Status == mip.Empty {
				return false
			}
			least := h.least(conic.Term{Var: v, Coef: sign * unit})
			to := interval.AtLeast(least)
			if sign < 0 {
				to = to.Neg()
			}
			if h.confine(v, to); w.Status == mip.Empty || !h.narrow() {
				return false
			}
		}
	}
	return true
}

func (h *handler) noteTouched(vars []int32, touched [][2]bool) {
	const near = 0.1
	for i, v := range vars {
		within, x := h.box[v], h.w.X[v]
		margin := near * min(within.Width(), 1e3*(1+math.Abs(x)))
		touched[i][0] = touched[i][0] || x <= within.Lo+margin
		touched[i][1] = touched[i][1] || x >= within.Hi-margin
	}
}

// least bounds a term from below, per unit of its coefficient's size, with a few rounds of cuts.
func (h *handler) least(t conic.Term) float64 {
	const rounds, gain, tolerance = 3, 0.04, 1e-3
	w, bound := h.w, math.Inf(-1)
	w.Aim(t)
	for range rounds {
		before, proved := bound, w.SolveLP()
		if w.Status != mip.Solved {
			break
		}
		bound = max(bound, proved/math.Abs(t.Coef))
		if bound-before < gain*min(h.box[t.Var].Width(), 1+math.Abs(bound)) || !w.Separate(tolerance) {
			break
		}
	}
	return bound
}

// ranges is a handler that only narrows the root by optimisation, and leaves it open.
type ranges struct {
	*handler
	vars []int32
}

// Ranges returns the handler of a search that is only to narrow the decisions and the arguments, until little more is gained.
func Ranges(w *mip.Worker) mip.Handler {
	h := New(w).(*handler)
	vars := slices.Clone(h.Splittable)
	for j := range int32(h.Decisions) {
		vars = append(vars, j)
	}
	slices.Sort(vars)
	return ranges{h, slices.Compact(vars)}
}

func (r ranges) Demand(mip.Round) float64 { return mip.NoCuts }

func (r ranges) Enforce() mip.Action { return mip.Finished }

func (r ranges) Tighten() bool {
	const passes = 4
	r.remember(r.vars)
	if !r.optimise(r.vars, extremesWork) {
		r.w.Close()
	}
	return r.w.Pass+1 < passes && r.shrinkage(r.vars) >= worthRepeating
}

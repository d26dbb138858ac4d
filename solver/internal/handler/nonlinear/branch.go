package nonlinear

import (
	"math"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/solver/internal/heuristic"
	"github.com/conic-gdp/gdp/solver/internal/mip"
	"github.com/conic-gdp/gdp/solver/internal/spatial/escape"
	"github.com/conic-gdp/gdp/solver/internal/spatial/narrow"
)

const (
	// A range is not split if its relative width is below thinnest, or if it lies beyond outermost.
	thinnest, outermost = 1e-9, 1e10
	// A range is split at a mix of its value and its middle, and no nearer to an end than margin.
	towardsMiddle, margin = 0.6, 0.1
	// mostSharpenings is how often a node with nothing to split is solved again more finely.
	mostSharpenings = 3
	// mostBlindNodes is how many nodes without a bound are split before that is given up.
	mostBlindNodes = 3000
	// A range's own record of gains counts for as much as that of all ranges after priorTrials.
	priorTrials = 4
)

func splittable(r span) bool {
	if !r.Bounded() {
		return math.Abs(r.Clamp(0)) < outermost
	}
	return r.Width() > max(thinnest*r.Size(), 1e-13)
}

// Enforce splits a node: on a case that is assumed and not met, or else on a range. Failing that it
// solves the node more finely, and at last gives it up.
func (h *handler) Enforce() mip.Action {
	w := h.w
	h.visit()
	var s mip.Split
	found := false
	if w.Status == mip.Solved {
		if h.sharpenings > 1 {
			w.Offer(w.X, tolerable)
		}
		if !w.Open() {
			return mip.Finished
		}
		if s, found = h.choose(); !found && h.sharpenings < mostSharpenings {
			h.sharpen()
			return mip.SolveAgain
		}
	}
	if !found {
		s, found = h.widest()
	}
	if math.IsInf(w.Node.Bound(), -1) {
		if h.blindNodes++; !found {
			w.Offer(h.middle(), tolerable) // beside a pole, this may be the start of a way out
		}
		if h.escapes() {
			return mip.Finished
		}
		found = found && h.blindNodes <= mostBlindNodes
	}
	if found {
		w.Branch(s)
	} else {
		w.GiveUp(s.Var)
	}
	return mip.Finished
}

// sharpen prepares another solve of a node at which nothing nonconvex is violated. What is left of its gap
// lies in the tangents, or in the want of a point.
func (h *handler) sharpen() {
	w := h.w
	h.sharpenings++
	if h.sharpenings < mostSharpenings {
		heuristic.Descend(w, w.X)
	}
	if h.sharpenings > 1 {
		w.LP.SetTolerance(finestFeasibility)
	}
}

// middle returns a point well inside the box.
func (h *handler) middle() []float64 {
	x := make([]float64, len(h.box))
	for j, within := range h.box {
		x[j] = heuristic.Inside(within, 0.5)
	}
	return x
}

// escapes tries to prove the problem unbounded from the best point, and ends the search if it can.
func (h *handler) escapes() bool {
	const eagerly = 50
	w := h.w
	best, cost := w.Node.BestPoint(), w.Node.Best()
	if best == nil || w.Nested() || h.blindNodes > eagerly && cost == h.escapeCost {
		return false
	}
	h.escapeCost = cost
	var hint []float64
	if w.Status == mip.Unbounded {
		hint = w.Model.RestoreRay(w.X, w.LP.Ray())
	}
	ray, proved := escape.Find(w.Exact, best, hint)
	return proved && w.Node.Unbounded(best, cost, ray)
}

// choose takes a case that is assumed and not met, or else the range that is most to blame for the gap.
func (h *handler) choose() (mip.Split, bool) {
	w := h.w
	if c := h.unmetCase(); c != nonlinear.Always {
		return mip.SplitCase(h.Cases[c]), true
	}
	h.score(min(w.Room(), 1+math.Abs(w.Objective+w.Model.Offset)) + 1e-9)
	best, top := int32(-1), 0.0
	for v := range int32(len(h.scores)) {
		if h.scores[v] > 0 && splittable(h.box[v]) {
			rates := w.Model.History.RangeRate(v, priorTrials)
			if merit := h.scores[v] * math.Sqrt(rates[mip.Down]*rates[mip.Up]); merit > top || best < 0 {
				best, top = v, merit
			}
		}
	}
	if best < 0 {
		return mip.Split{}, false
	}
	s := h.splitAt(best, w.X[best])
	s.Promise = [2]float64{h.scores[best], h.scores[best]}
	return s, true
}

// unmetCase returns the open case that the optimum has chosen and misses by most, or Always.
func (h *handler) unmetCase() nonlinear.Case {
	worst, most := nonlinear.Always, strict
	if len(h.Cases) < 2 {
		return worst
	}
	exact := h.w.Exact
	x, _, _ := h.w.Judge(h.w.Model.Restore(h.w.X))
	for i := range exact.Rows {
		if r := &exact.Rows[i]; r.Exact && narrow.StateOf(h.Problem, r.When, h.box) == narrow.Open && exact.Chosen(r.When, x) {
			if miss := nonlinear.Miss(r.Row, x); miss > most {
				worst, most = r.When, miss
			}
		}
	}
	return worst
}

// widest is the last resort, for a relaxation that is unbounded, has failed, or says nothing: an open
// choice, or else the range that is least narrowed, among those that the ray moves if there is one.
// If it fails, the split's variable is one that could go no further, or −1.
func (h *handler) widest() (mip.Split, bool) {
	w, box := h.w, h.box
	unbounded := w.Status == mip.Unbounded
	moves := func(v int32) bool { return unbounded && w.LP.Ray()[v] != 0 }
	for j := range int32(len(box)) {
		if width := box[j].Width(); w.Box.Integer[j] && width > 0 && (width == 1 || !unbounded && box[j].Bounded()) {
			return h.splitAt(j, w.X[j]), true
		}
	}
	clear(h.kinks)
	best, top, stuck := int32(-1), 1e-6, int32(-1)
	for _, v := range h.Splittable {
		merit := h.openness(v)
		if moves(v) {
			merit *= 100
		}
		if !box[v].Bounded() {
			merit /= 1 + 0.1*math.Log1p(math.Abs(box[v].Clamp(0)))
		}
		if merit > top {
			best, top = v, merit
		} else if !splittable(box[v]) && !box[v].Bounded() {
			stuck = v
		}
	}
	for j := int32(0); int(j) < h.Decisions && best < 0 && stuck < 0; j++ {
		if !box[j].Bounded() && moves(j) {
			stuck = j
		}
	}
	if best < 0 || stuck >= 0 && moves(stuck) {
		return mip.Split{Var: stuck}, false
	}
	h.kinks[best] = true
	return h.splitAt(best, heuristic.Inside(box[best], 0.5)), true
}

// splitAt parts a range near a value.
func (h *handler) splitAt(v int32, value float64) mip.Split {
	const growth = 8
	r, whole := h.box[v], h.w.Box.Integer[v]
	value = r.Clamp(value)
	at, near := value, r.Clamp(0)
	switch reach := growth * (1 + math.Abs(near)); {
	case whole && math.Abs(value-math.Round(value)) > mip.WholeTolerance && math.Abs(value) < outermost:
	case r.Lo < 0 && r.Hi > 0 && (h.kinks[v] || r.Width() > 1e4*(1+math.Abs(value))):
		at = 0
	case r.Width() > 1e3*reach:
		// A vast range loses a piece at its near end, so that pieces grow geometrically.
		at = near + math.Copysign(min(max(math.Abs(value-near), reach), 100*reach, r.Width()/2), r.Lo/2+r.Hi/2)
		if !(r.Lo < at && at < r.Hi) {
			at = near
		}
	default:
		at = value + towardsMiddle*((r.Lo+r.Hi)/2-value)
		at = span{Lo: r.Lo + margin*r.Width(), Hi: r.Hi - margin*r.Width()}.Clamp(at)
	}
	s, upFirst := mip.SplitRange(v, at), value > at
	if whole {
		below := min(math.Floor(at), r.Hi-1)
		s.At, upFirst = [2]float64{below, below + 1}, value > below+0.4
	}
	if upFirst {
		s.First = mip.Up
	}
	return s
}

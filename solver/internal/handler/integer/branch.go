package integer

import (
	"math"

	"github.com/conic-gdp/gdp/solver/internal/mip"
	"github.com/conic-gdp/gdp/solver/internal/simplex"
)

const (
	// reliable is how often a variable must have been tried each way for its history to be trusted.
	reliable = 3
	// lookahead ends strong branching after that many candidates that are no better.
	lookahead = 5
	// trialIterations limits each trial of strong branching.
	trialIterations = 12
	// Strong branching may take trialAllowance iterations and trialShare of all the other work.
	trialAllowance, trialShare = 1000, 0.5
)

// branch chooses by reliability branching (Achterberg, Koch and Martin): a variable with little
// history is tried both ways first. A way that reaches the cutoff is dropped instead of branching.
func (h *handler) branch() mip.Action {
	w := h.w
	candidates := w.RankedCandidates()
	best, pushed := 0, false
	for k, misses := 0, 0; k < len(candidates) && misses < lookahead && w.Open(); k++ {
		c := &candidates[k]
		if c.Trials < h.trust() {
			if !pushed {
				w.SyncLP()
				w.LP.Push()
				pushed = true
			}
			h.try(c, mip.Down)
			h.try(c, mip.Up)
			if w.MayPassAgain() && max(c.Bound[mip.Down], c.Bound[mip.Up]) >= w.Node.Cutoff() {
				return h.dropWay(c)
			}
			w.Raise("strong branching", min(c.Bound[mip.Down], c.Bound[mip.Up]))
		}
		misses++
		if k == 0 || c.Score() > candidates[best].Score() {
			best, misses = k, 0
		}
	}
	w.BranchOn(&candidates[best])
	return mip.Finished
}

// trust is the history that spares a variable from strong branching.
func (h *handler) trust() float64 {
	spent := h.trying.Work
	switch allowed := h.w.Pivots(trialAllowance) + trialShare*(h.w.Proving()-spent); {
	case spent > 2*allowed:
		return 0
	case spent > allowed, h.w.Nested():
		return 1
	}
	return reliable
}

// try solves one way of a candidate for a few iterations.
func (h *handler) try(c *mip.Candidate, way int) {
	w := h.w
	mark, start := w.Box.Mark(), w.Begin()
	result := mip.Outcome{Gain: -1}
	if !w.Assume(c.Change(way)) {
		c.Bound[way] = math.Inf(1)
	} else {
		result.Gain = h.solveTrial(c, way)
	}
	result.Implied, result.Closed = w.Box.Mark()-mark, c.Bound[way] >= w.Node.Cutoff()
	w.Model.History.Note(c.Change(way).Side, true, result)
	w.Box.Undo(mark)
	w.LP.Pop()
	w.Charge(h.trying, start)
	if h.trying.Calls++; result.Closed {
		h.trying.Successes++
	}
}

// solveTrial bounds the way that the box has taken, and returns its gain for each unit moved, or −1.
func (h *handler) solveTrial(c *mip.Candidate, way int) float64 {
	w := h.w
	status := w.RunSimplex(trialIterations)
	c.Bound[way] = w.Model.BoundFrom(w.ProvedBound(status))
	switch status {
	case simplex.Infeasible:
		w.LearnFromLP(status)
	case simplex.Optimal, simplex.Cutoff, simplex.IterationLimit:
		c.Gain[way] = max(w.LP.Objective()-w.Objective, 0)
		if status == simplex.Optimal {
			h.takeIfWhole(w.LP.X())
		}
		return c.Gain[way] / max(c.Promise[way], mip.LeastPromise)
	}
	return -1
}

// takeIfWhole offers a point that a trial came upon.
func (h *handler) takeIfWhole(x []float64) {
	for _, j := range h.w.Model.Integers {
		if math.Abs(x[j]-math.RoundToEven(x[j])) > mip.WholeTolerance {
			return
		}
	}
	h.w.Offer(h.w.Rounded(x), mip.PointTolerance)
}

// dropWay discards the worse way of a candidate.
func (h *handler) dropWay(c *mip.Candidate) mip.Action {
	w, kept := h.w, mip.Down
	if c.Bound[mip.Up] < c.Bound[mip.Down] {
		kept = mip.Up
	}
	w.Node.Discard(c.Bound[1-kept])
	w.Raise("strong branching", c.Bound[kept])
	if w.Open() && !w.Narrow(c.Change(kept)) {
		w.Close()
	}
	return mip.SolveAgain
}

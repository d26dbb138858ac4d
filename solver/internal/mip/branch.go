package mip

import (
	"cmp"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/search"
	"github.com/conic-gdp/gdp/solver/internal/domain"
	"github.com/conic-gdp/gdp/solver/internal/simplex"
)

const (
	// reliable is how often a variable must have been tried each way for its history to be trusted.
	reliable = 3
	// lookahead ends strong branching after that many candidates that are no better.
	lookahead = 5
	// trialIterations limits each trial of strong branching.
	trialIterations = 12
	// Strong branching may take trialAllowance iterations and trialShare of all the rest.
	trialAllowance, trialShare = 1000, 0.5
)

// candidate is an integer that could be branched on: at most floor, or more.
type candidate struct {
	variable     int32
	value, floor float64
	// gain is the expected rise of the objective each way, and bound what is proved there.
	gain, bound [2]float64
	// unit is a typical gain, and bonus what speaks for the candidate besides its gains.
	unit, bonus, trials float64
}

func newCandidate(j int32, value, floor float64) candidate {
	return candidate{variable: j, value: value, floor: floor, bound: [2]float64{math.Inf(-1), math.Inf(-1)}}
}

func (c *candidate) distance(direction int) float64 {
	if direction == up {
		return c.floor + 1 - c.value
	}
	return c.value - c.floor
}

func (c *candidate) change(direction int) domain.Change {
	if direction == up {
		return domain.AtLeast(c.variable, c.floor+1)
	}
	return domain.AtMost(c.variable, c.floor)
}

// score is the product rule of Achterberg, Koch and Martin.
func (c *candidate) score() float64 {
	const least = 1e-4
	return saturate(max(c.gain[down]/c.unit, least)*max(c.gain[up]/c.unit, least)) + c.bonus
}

// rankCandidates returns the fractional integers, the most promising first.
func (w *worker) rankCandidates() []candidate {
	w.candidates = w.candidates[:0]
	for _, j := range w.fractional {
		w.candidates = append(w.candidates, newCandidate(j, w.x[j], math.Floor(w.x[j])))
	}
	w.model.history.rate(w.candidates)
	slices.SortFunc(w.candidates, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(b.score(), a.score()), int(a.variable-b.variable))
	})
	return w.candidates
}

// branchFractional chooses by reliability branching: a variable with little history is tried
// both ways first. If mayNarrow, a way that proves hopeless is dropped instead of branching,
// and the result is true.
func (w *worker) branchFractional(mayNarrow bool) (narrowed bool) {
	candidates := w.rankCandidates()
	best, pushed := -1, false
	for k, misses := 0, 0; k < len(candidates) && misses < lookahead && w.ctx.Err() == nil; k++ {
		c := &candidates[k]
		if c.trials < w.trust() {
			if !pushed {
				w.box.Drain(w.syncBounds)
				w.lp.Push()
				pushed = true
			}
			w.try(c, down)
			w.try(c, up)
			if cutoff := w.node.Cutoff(); mayNarrow && max(c.bound[down], c.bound[up]) >= cutoff {
				return w.dropWay(c)
			}
			w.node.Raise(min(c.bound[down], c.bound[up]))
		}
		if misses++; best < 0 || c.score() > candidates[best].score() {
			best, misses = k, 0
		}
	}
	w.branch(&candidates[max(best, 0)], 0)
	return false
}

// trust is the history that spares a variable from strong branching.
func (w *worker) trust() float64 {
	allowed := trialAllowance + trialShare*float64(w.pivots-w.trialPivots)
	switch spent := float64(w.trialPivots); {
	case spent > 2*allowed:
		return 0
	case spent > allowed, w.nested:
		return 1
	}
	return reliable
}

// try solves one way of a candidate for a few iterations.
func (w *worker) try(c *candidate, direction int) {
	mark, before := w.box.Mark(), w.pivots
	result := outcome{gain: -1}
	status := simplex.Infeasible
	if w.box.Assume(c.change(direction)) {
		status = w.runSimplex(trialIterations)
	}
	switch status {
	case simplex.Infeasible:
		c.bound[direction] = math.Inf(1)
	case simplex.Optimal, simplex.Cutoff, simplex.IterationLimit:
		c.gain[direction] = max(w.lp.Objective()-w.objective, 0)
		c.bound[direction] = w.model.boundFrom(w.lp.DualBound())
		result.gain = c.gain[direction] / max(c.distance(direction), leastDistance)
		if status == simplex.Optimal {
			w.takeIfWhole(w.lp.X())
		}
	}
	result.implied, result.closed = w.box.Mark()-mark, c.bound[direction] >= w.node.Cutoff()
	w.model.history.note(c.variable, direction, result)
	w.trialPivots += w.pivots - before
	w.box.Undo(mark)
	w.lp.Pop()
}

// leastDistance keeps a gain for each unit moved from being blown up by a minute move.
const leastDistance = 1e-3

// takeIfWhole offers a point that a trial came upon.
func (w *worker) takeIfWhole(x []float64) {
	for _, j := range w.model.integers {
		if math.Abs(x[j]-math.Round(x[j])) > wholeTolerance {
			return
		}
	}
	w.point = append(w.point[:0], x...)
	w.tidy(w.point)
	w.offer(w.point, 2*pointTolerance)
}

// dropWay discards the worse way of a candidate, and reports whether the rest needs solving.
func (w *worker) dropWay(c *candidate) bool {
	kept := down
	if c.bound[up] < c.bound[down] {
		kept = up
	}
	w.node.Discard(c.bound[1-kept])
	w.node.Raise(c.bound[kept])
	if !w.node.Hopeless() && !w.narrow(c.change(kept)) {
		w.node.Raise(math.Inf(1))
	}
	return !w.node.Hopeless()
}

// branchAnywhere splits on the open integer that is furthest from whole, however near that is.
// It reports false if every integer is fixed.
func (w *worker) branchAnywhere(doubts int32) bool {
	best, furthest := candidate{}, -1.0
	for _, j := range w.model.integers {
		lower, upper, value := w.box.Lower[j], w.box.Upper[j], 0.0
		if int(j) < len(w.x) {
			value = w.x[j]
		}
		value = min(max(value, lower), upper)
		if distance := math.Abs(value - math.Round(value)); lower < upper && distance > furthest && math.Abs(value) < 1<<52 {
			best, furthest = newCandidate(j, value, min(math.Floor(value), upper-1)), distance
		}
	}
	if furthest < 0 {
		return false
	}
	if doubts == 0 && math.IsInf(w.box.Upper[best.variable]-w.box.Lower[best.variable], 1) {
		doubts = 1 // such splits could go on for ever
	}
	if w.node.State.doubts+doubts <= mostDoubts {
		w.branch(&best, doubts)
	}
	return true
}

// branch makes the two children of a candidate.
func (w *worker) branch(c *candidate, doubts int32) {
	if w.node.Depth == 0 {
		w.leaveRoot()
	}
	w.warm = w.lp.save()
	first, parent := up, w.here()
	if c.distance(down) < 0.3 && c.gain[down] <= c.gain[up] {
		first = down
	}
	for _, direction := range [2]int{first, 1 - first} {
		change := c.change(direction)
		child := search.Child[state]{Bound: c.bound[direction], Var: c.variable, Lower: change.Value, Upper: w.box.Upper[c.variable]}
		if direction == down {
			child.Lower, child.Upper = w.box.Lower[c.variable], change.Value
		}
		child.State = state{
			parent: parent, start: w.warm, change: change,
			moved: c.distance(direction), objective: w.objective, doubts: w.node.State.doubts + doubts,
		}
		w.node.Branch(child)
	}
}

// noteBranch adds to the history what the branch that made the present node gained.
func (w *worker) noteBranch(found finding) {
	s := &w.node.State
	result := outcome{gain: -1, closed: found == hopeless || found == empty}
	if found <= hopeless && s.moved > wholeTolerance {
		result.gain = max(w.objective-s.objective, 0) / max(s.moved, leastDistance)
	}
	if len(w.levels) == w.node.Depth {
		result.implied = w.box.Mark() - w.levels[len(w.levels)-1].mark
	}
	direction := up
	if s.change.Upper {
		direction = down
	}
	w.model.history.note(s.change.Var, direction, result)
}

package mip

import (
	"cmp"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/domain"
	"github.com/conic-gdp/gdp/solver/internal/search"
)

const (
	// mostDoubts is how many relaxations may fail along one path before its node is given up on.
	mostDoubts = 10
	// LeastPromise keeps a gain for each unit moved from being blown up by a minute move.
	LeastPromise = 1e-3
)

// Split is a way to part a node in two by one variable.
type Split struct {
	Var int32
	// At is the most that the variable may be downwards, and the least upwards.
	At [2]float64
	// Promise is how far each way moves an integer, or the gain expected of a range. It is zero if
	// the history is to learn nothing.
	Promise [2]float64
	// Bound is proved for each way.
	Bound [2]float64
	First int
	// Doubtful is set if the split is made for want of a relaxation.
	Doubtful bool
}

// SplitInteger parts an integer above floor. Its value at the relaxation's optimum is given.
func SplitInteger(j int32, value, floor float64) Split {
	return Split{
		Var: j, At: [2]float64{floor, floor + 1}, Promise: [2]float64{value - floor, floor + 1 - value},
		Bound: [2]float64{math.Inf(-1), math.Inf(-1)}, First: Up,
	}
}

// SplitRange parts a continuous variable at a value.
func SplitRange(j int32, at float64) Split {
	return Split{Var: j, At: [2]float64{at, at}, Bound: [2]float64{math.Inf(-1), math.Inf(-1)}}
}

// SplitCase parts a node by an indicator that is whole at the optimum, the chosen way first.
func SplitCase(y conic.Literal) Split {
	s := SplitInteger(y.Var, 0, 0)
	if s.Promise = [2]float64{}; y.Negated {
		s.First = Down
	}
	return s
}

// Change is the bound that makes one way.
func (s *Split) Change(way int) domain.Change {
	if way == Up {
		return domain.AtLeast(s.Var, s.At[Up])
	}
	return domain.AtMost(s.Var, s.At[Down])
}

// Candidate is a fractional integer that could be branched on.
type Candidate struct {
	Split
	// Gain is the expected rise of the objective each way, and Trials how often the rarer way was tried.
	Gain   [2]float64
	Trials float64
	// unit is a typical gain, and bonus what speaks for the candidate besides its gains.
	unit, bonus float64
}

// Score is the product rule of Achterberg, Koch and Martin.
func (c *Candidate) Score() float64 {
	const least = 1e-4
	return saturate(max(c.Gain[Down]/c.unit, least)*max(c.Gain[Up]/c.unit, least)) + c.bonus
}

// Candidates returns the fractional integers with their history, until the next call.
func (w *Worker) Candidates() []Candidate {
	w.candidates = w.candidates[:0]
	for _, j := range w.Fractional {
		w.candidates = append(w.candidates, Candidate{Split: SplitInteger(j, w.X[j], math.Floor(w.X[j]))})
	}
	w.Model.History.Rate(w.candidates)
	return w.candidates
}

// RankedCandidates is Candidates with the most promising first.
func (w *Worker) RankedCandidates() []Candidate {
	candidates := w.Candidates()
	slices.SortFunc(candidates, func(a, b Candidate) int { return cmp.Or(cmp.Compare(b.Score(), a.Score()), int(a.Var-b.Var)) })
	return candidates
}

// BranchOn branches on a candidate: upwards first, unless downwards is both near and no dearer.
func (w *Worker) BranchOn(c *Candidate) {
	if c.Promise[Down] < 0.3 && c.Gain[Down] <= c.Gain[Up] {
		c.First = Down
	}
	w.Branch(c.Split)
}

// BranchAnywhere splits on the open integer that is furthest from whole, however near that is.
// It reports false if every integer is fixed.
func (w *Worker) BranchAnywhere(doubtful bool) bool {
	const exactWholes = 1 << 52
	best, furthest := Split{}, -1.0
	for _, j := range w.Model.Integers {
		within, value := w.Box.Box[j], 0.0
		if int(j) < len(w.X) {
			value = w.X[j]
		}
		value = within.Clamp(value)
		if distance := math.Abs(value - math.Round(value)); within.Lo < within.Hi && distance > furthest && math.Abs(value) < exactWholes {
			best, furthest = SplitInteger(j, value, min(math.Floor(value), within.Hi-1)), distance
		}
	}
	if furthest < 0 {
		return false
	}
	// Splits of an endless range could go on for ever.
	best.Doubtful = doubtful || !w.Box.Box[best.Var].Bounded()
	if best.Promise[Down] < best.Promise[Up] {
		best.First = Down
	}
	w.Branch(best)
	return true
}

// Branch makes the two children of a split. One that is doubtful once too often is not made, and the node is given up on.
func (w *Worker) Branch(s Split) {
	doubts := w.Node.State.doubts
	if s.Doubtful {
		doubts++
	}
	if doubts > mostDoubts {
		return
	}
	if w.Node.Depth == 0 {
		w.leaveRoot()
	}
	w.warm = w.LP.save()
	parent, within := w.here(), w.Box.Box[s.Var]
	for _, way := range [2]int{s.First, 1 - s.First} {
		child := search.Child[state]{Bound: s.Bound[way], Var: w.Model.Columns[s.Var], Lower: s.At[Up], Upper: within.Hi}
		if way == Down {
			child.Lower, child.Upper = within.Lo, s.At[Down]
		}
		child.State = state{parent: parent, start: w.warm, change: s.Change(way), promise: s.Promise[way], objective: w.Objective, doubts: doubts}
		w.Node.Branch(child)
	}
}

// noteBranch adds to the history what the branch that made the node in hand has gained.
func (w *Worker) noteBranch() {
	// A range that gains more than this many times its promise has been lucky.
	const mostRangeRate = 2
	s := &w.Node.State
	_, whole := slices.BinarySearch(w.Model.Integers, s.change.Var())
	result := Outcome{Gain: -1, Closed: w.Status == CutOff || w.Status == Empty}
	switch gain := max(w.Objective-s.objective, 0); {
	case !(s.promise > 0):
		return
	case !whole && result.Closed:
		result.Gain = min(max(w.Cutoff()-s.objective, 0)/s.promise, mostRangeRate)
	case !whole && w.Status == Solved:
		result.Gain = min(gain/s.promise, mostRangeRate)
	case (w.Status == Solved || w.Status == CutOff) && s.promise > WholeTolerance:
		result.Gain = gain / max(s.promise, LeastPromise)
	}
	if len(w.levels) == w.Node.Depth {
		result.Implied = w.Box.Mark() - w.levels[len(w.levels)-1].mark
	}
	w.Model.History.Note(s.change.Side, whole, result)
}

// Package tripwire finds the step of a solve that loses a known feasible point.
//
// A solver that holds a Wire shows it each bound change, cut and pruning that claims to keep every
// feasible point. The first that the known point contradicts is recorded by name. A nil Wire checks
// nothing, so a caller needs no test of its own, and a Wire turns into nil wherever the point may
// rightly be dropped: in a branch that does not hold it, and beyond the cutoff.
//
// An entry of the point that is NaN is unknown, and a check that needs it passes.
package tripwire

import (
	"fmt"
	"math"
	"slices"
	"sync"
)

// slack is the relative amount, absolute below 1, by which a step may miss the point. The point is
// itself feasible only to a tenth of that.
const slack = 1e-5

// Wire is a feasible point of one problem, with its cost. It is safe for concurrent use.
type Wire struct {
	point []float64
	cost  float64
	alarm *alarm
}

// alarm is shared by all the wires of one solve.
type alarm struct {
	mutex sync.Mutex
	first error
}

// New returns a wire on a feasible point that has this cost.
func New(point []float64, cost float64) *Wire { return &Wire{point, cost, new(alarm)} }

// On returns a wire with the same alarm, for the point as it is in a rewritten problem.
func (w *Wire) On(point []float64, cost float64) *Wire {
	if w == nil {
		return nil
	}
	return &Wire{point, cost, w.alarm}
}

// Point returns a copy of the point, or nil.
func (w *Wire) Point() []float64 {
	if w == nil {
		return nil
	}
	return slices.Clone(w.point)
}

// Cost returns the cost of the point, or +Inf.
func (w *Wire) Cost() float64 {
	if w == nil {
		return math.Inf(1)
	}
	return w.cost
}

// Value returns one entry of the point, or NaN.
func (w *Wire) Value(j int32) float64 {
	if w == nil || int(j) >= len(w.point) {
		return math.NaN()
	}
	return w.point[j]
}

// Branch returns the wire of the child in which variable j lies between lower and upper: nil unless
// the point is known to be there. Give only the side that the branching adds.
func (w *Wire) Branch(j int32, lower, upper float64) *Wire {
	if x := w.Value(j); lower <= x && x <= upper {
		return w
	}
	return nil
}

// Below returns the wire for steps that keep only the points that cost less than cutoff.
func (w *Wire) Below(cutoff float64) *Wire {
	if w == nil || w.cost+allowance(w.cost) >= cutoff {
		return nil
	}
	return w
}

// Range checks a step that confines variable j.
func (w *Wire) Range(step string, j int32, lower, upper float64) {
	if w == nil {
		return
	}
	if x := w.Value(j); max(lower-x, x-upper) > allowance(x) {
		w.Trip(step, "it confines column %d to [%.10g, %.10g], where the point has %.10g", j, lower, upper, x)
	}
}

// Term is the shape of a multiple of a variable, such as conic.Term.
type Term interface {
	~struct {
		Coef float64
		Var  int32
	}
}

// Row checks a step that adds or rewrites the row lower ≤ Σ terms ≤ upper, such as a cut.
func Row[T Term](w *Wire, step string, terms []T, lower, upper float64) {
	if w == nil {
		return
	}
	sum, size := 0.0, 0.0
	for _, term := range terms {
		t := struct {
			Coef float64
			Var  int32
		}(term)
		part := t.Coef * w.Value(t.Var)
		sum += part
		size = max(size, math.Abs(part), math.Abs(t.Coef))
	}
	if max(lower-sum, sum-upper) > allowance(size) {
		w.Trip(step, "it confines a row of %d terms to [%.10g, %.10g], where the point has %.10g", len(terms), lower, upper, sum)
	}
}

// Bound checks a step that proves a lower bound on the cost, by which a node may be pruned.
func (w *Wire) Bound(step string, bound float64) {
	switch {
	case w == nil:
	case math.IsInf(bound, 1):
		w.Empty(step)
	case bound > w.cost+allowance(w.cost):
		w.Trip(step, "it proves the bound %.10g, where the point costs %.10g", bound, w.cost)
	}
}

// Empty records a step that has found no point to be left.
func (w *Wire) Empty(step string) {
	if w != nil {
		w.Trip(step, "it leaves no point at all")
	}
}

// Trip records that a step has lost the point, unless an earlier one has.
func (w *Wire) Trip(step, format string, args ...any) {
	if w == nil {
		return
	}
	w.alarm.mutex.Lock()
	defer w.alarm.mutex.Unlock()
	if w.alarm.first == nil {
		w.alarm.first = fmt.Errorf("tripwire: the known point is lost by %s: %s", step, fmt.Sprintf(format, args...))
	}
}

// Err names the first step that lost the point, or is nil.
func (w *Wire) Err() error {
	if w == nil {
		return nil
	}
	w.alarm.mutex.Lock()
	defer w.alarm.mutex.Unlock()
	return w.alarm.first
}

func allowance(size float64) float64 { return slack * max(1, math.Abs(size)) }

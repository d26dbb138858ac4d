package mip

import (
	"math"

	"github.com/conic-gdp/gdp/solver/internal/domain"
)

// A dive may take diveAllowance iterations and diveShare of all the work before it.
const diveAllowance, diveShare = 2000, 0.1

// diveRule says which way to round a fractional integer, and how doubtful that is.
type diveRule func(j int32, fraction float64) (direction int, doubt float64)

// diveUp raises the largest fraction, which chooses the likeliest case of a disjunction.
func (w *worker) diveUp() {
	w.dive(func(_ int32, fraction float64) (int, float64) { return up, 1 - fraction })
}

// diveGuided rounds toward the best point.
func (w *worker) diveGuided() {
	guide := w.model.incumbent()
	w.dive(func(j int32, fraction float64) (int, float64) {
		if guide[j] < w.x[j] {
			return down, fraction
		}
		return up, 1 - fraction
	})
}

// diveByLocks rounds the way that the fewest constraints object to.
func (w *worker) diveByLocks() {
	w.dive(func(j int32, fraction float64) (int, float64) {
		locks := w.model.locks[j]
		if locks[down] < locks[up] || locks[down] == locks[up] && fraction < 0.5 {
			return down, float64(locks[down]) + fraction
		}
		return up, float64(locks[up]) + 1 - fraction
	})
}

// dive rounds the least doubtful integer and solves again until all are whole. A rounding
// that fails is turned the other way once.
func (w *worker) dive(rule diveRule) {
	defer w.box.Undo(w.box.Mark())
	limit := w.pivots + diveAllowance + int64(diveShare*float64(w.pivots))
	found := fractional
	for found == fractional && w.pivots < limit {
		c, direction, least := candidate{}, up, math.Inf(1)
		for _, j := range w.fractional {
			floor := math.Floor(w.x[j])
			if way, doubt := rule(j, w.x[j]-floor); doubt < least {
				c, direction, least = newCandidate(j, w.x[j], floor), way, doubt
			}
		}
		mark := w.box.Mark()
		if found = w.descend(c.change(direction)); found == hopeless || found == empty {
			w.box.Undo(mark)
			found = w.descend(c.change(1 - direction))
		}
	}
	if found == integral {
		w.harvest()
	}
}

func (w *worker) descend(c domain.Change) finding {
	if !w.box.Assume(c) {
		return empty
	}
	found, _ := w.approximate(0)
	return found
}

package mip

import (
	"sync"

	"github.com/conic-gdp/gdp/solver/internal/domain"
)

// History is what branching on each variable has gained so far, be it an integer, an indicator or a
// range. All workers share it.
type History struct {
	mutex   sync.Mutex
	records [][2]record
	// whole sums the records of the integers, and ranges those of the continuous variables.
	whole, ranges record
	// bump is what a conflict adds to a score. It grows, so that old conflicts fade.
	bump float64
}

// record sums the branches on one variable in one direction.
type record struct {
	// gain is the rise of the bound for each unit of promise, over trials.
	gain, trials float64
	// closed counts the branches that ended their node at once, and implied the bounds that
	// propagation moved, over visits.
	closed, implied, visits float64
	// conflicts scores the conflicts that it has stood in.
	conflicts float64
}

// Outcome is what one branch did. Its Gain is unknown if negative.
type Outcome struct {
	Gain    float64
	Implied int
	Closed  bool
}

func (r *record) add(o Outcome) {
	if o.Gain >= 0 {
		r.gain += o.Gain
		r.trials++
	}
	if o.Closed {
		r.closed++
	}
	r.implied += float64(o.Implied)
	r.visits++
}

func direction(side domain.Side) int {
	if side.IsUpper() {
		return Down
	}
	return Up
}

// Note records the outcome of a branch that raised a side.
func (h *History) Note(side domain.Side, whole bool, o Outcome) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	h.records[side.Var()][direction(side)].add(o)
	if whole {
		h.whole.add(o)
	} else {
		h.ranges.add(o)
	}
}

func (h *History) noteConflict(conflict []domain.Change) {
	const growth, largest = 1.02, 1e50
	h.mutex.Lock()
	defer h.mutex.Unlock()
	h.bump = max(h.bump, 1) * growth
	for _, c := range conflict {
		h.records[c.Var()][direction(c.Side)].conflicts += h.bump
		h.whole.conflicts += h.bump
	}
	if h.bump < largest {
		return
	}
	for j := range h.records {
		h.records[j][Down].conflicts /= h.bump
		h.records[j][Up].conflicts /= h.bump
	}
	h.whole.conflicts, h.bump = h.whole.conflicts/h.bump, 1
}

// RangeRate is the mean gain of splitting a range each way, drawn towards that of all ranges as
// though they had been tried on it prior times.
func (h *History) RangeRate(j int32, prior float64) (rates [2]float64) {
	const faint = 1e-6
	h.mutex.Lock()
	defer h.mutex.Unlock()
	mean := (h.ranges.gain + faint) / (h.ranges.trials + faint)
	for way, r := range h.records[j] {
		rates[way] = (r.gain + prior*mean) / (r.trials + prior)
	}
	return rates
}

// The weights, beside that of the gains, of a branch's conflicts, of how often it closes and of how much it implies.
const (
	conflictWeight = 1e-2
	closedWeight   = 1e-2
	impliedWeight  = 1e-4
)

// Rate fills in the candidates' expected gains (pseudocosts), scores and reliability.
func (h *History) Rate(candidates []Candidate) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	all := &h.whole
	meanGain := (all.gain + tiny) / max(all.trials, 1)
	meanClosed, meanImplied := (all.closed+1)/(all.visits+1), (all.implied+1)/(all.visits+1)
	meanConflicts := all.conflicts/float64(2*len(h.records)) + tiny
	for k := range candidates {
		c := &candidates[k]
		closed, implied, conflicts := 1.0, 1.0, 1.0
		for way, r := range h.records[c.Var] {
			unit := meanGain
			if r.trials > 0 {
				unit = r.gain / r.trials
			}
			c.Gain[way] = unit * c.Promise[way]
			closed *= 0.1 + r.closed/max(r.visits, 1)/meanClosed
			implied *= 0.1 + r.implied/max(r.visits, 1)/meanImplied
			conflicts *= 0.1 + r.conflicts/meanConflicts
		}
		c.Trials = min(h.records[c.Var][Down].visits, h.records[c.Var][Up].visits)
		c.unit = meanGain
		c.bonus = conflictWeight*saturate(conflicts) + closedWeight*saturate(closed) + impliedWeight*saturate(implied)
	}
}

func saturate(v float64) float64 { return v / (1 + v) }

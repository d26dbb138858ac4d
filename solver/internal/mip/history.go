package mip

import "sync"

// history is what branching on each variable has gained so far, shared by all workers.
type history struct {
	mu      sync.Mutex
	records [][2]record
	overall record
}

// record sums the branches on one variable in one direction.
type record struct {
	// gain is the rise of the bound for each unit moved, over trials.
	gain, trials float64
	// closed counts the branches that ended their node at once, and implied the bounds that
	// propagation moved, over visits.
	closed, implied, visits float64
}

// outcome is what one branch did. Its gain is unknown if negative.
type outcome struct {
	gain    float64
	implied int
	closed  bool
}

func (r *record) add(o outcome) {
	if o.gain >= 0 {
		r.gain += o.gain
		r.trials++
	}
	if o.closed {
		r.closed++
	}
	r.implied += float64(o.implied)
	r.visits++
}

func (h *history) note(j int32, direction int, o outcome) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.records[j][direction].add(o)
	h.overall.add(o)
}

// The weights, beside that of the gains, of how often a branch closes and how much it implies.
const (
	closedWeight  = 1e-2
	impliedWeight = 1e-4
)

// rate fills in the candidates' expected gains (pseudocosts), scores and reliability.
func (h *history) rate(candidates []candidate) {
	h.mu.Lock()
	defer h.mu.Unlock()
	all := &h.overall
	meanGain := (all.gain + tiny) / max(all.trials, 1)
	meanClosed, meanImplied := (all.closed+1)/(all.visits+1), (all.implied+1)/(all.visits+1)
	for k := range candidates {
		c := &candidates[k]
		closed, implied := 1.0, 1.0
		for direction, r := range h.records[c.variable] {
			unit := meanGain
			if r.trials > 0 {
				unit = r.gain / r.trials
			}
			c.gain[direction] = unit * c.distance(direction)
			closed *= 0.1 + r.closed/max(r.visits, 1)/meanClosed
			implied *= 0.1 + r.implied/max(r.visits, 1)/meanImplied
		}
		c.trials = min(h.records[c.variable][down].visits, h.records[c.variable][up].visits)
		c.unit = meanGain
		c.bonus = closedWeight*saturate(closed) + impliedWeight*saturate(implied)
	}
}

func saturate(v float64) float64 { return v / (1 + v) }

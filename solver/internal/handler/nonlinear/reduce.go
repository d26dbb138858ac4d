package nonlinear

import (
	"cmp"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/domain"
	"github.com/conic-gdp/gdp/solver/internal/spatial/narrow"
)

// reduction is the work space for narrowing ranges by the multipliers.
type reduction struct {
	changes []domain.Change
	along   []float64
	inverse []conic.Term
	moves   [2][]move
}

// move is a way to gain something at a price in the cost: ratio for each unit, up to most units.
type move struct{ ratio, most float64 }

// reduce narrows the node to what the multipliers of its last solve allow below the cutoff, and
// reports whether any point may remain. A nonbasic variable is held by its reduced cost, and
// a basic one by its tableau row, in which the nonbasic ones share what is left of the cost.
func (h *handler) reduce() bool {
	w := h.w
	room := (w.Cutoff() - w.Proof.Bound) * (1 + 1e-9)
	if !nonlinear.Finite(room) {
		return true
	}
	h.changes = h.changes[:0]
	for k, next := 0, 0; k < w.LP.NumRows() && next < len(h.Splittable); k++ {
		v := w.LP.Basic(k)
		for next < len(h.Splittable) && int(h.Splittable[next]) < v {
			next++
		}
		if next < len(h.Splittable) && int(h.Splittable[next]) == v {
			h.confine(int32(v), h.tableauRange(k, v, room))
		}
	}
	for j, z := range w.Proof.Reduced {
		if within := h.box[j]; z > 0 && room < z*within.Width() {
			h.confine(int32(j), interval.AtMost(within.Lo+room/z))
		} else if z < 0 && room < -z*within.Width() {
			h.confine(int32(j), interval.AtLeast(within.Hi+room/z))
		}
	}
	return h.narrow()
}

// confine lists the changes that take a variable to a range, if they are worth while and leave it any value.
func (h *handler) confine(v int32, to span) {
	const slack, worthwhile = 1e-10, 1e-3
	old := h.box[v]
	if to = to.Widened(slack); h.w.Box.Integer[v] {
		to = to.Whole(1e-6)
	}
	if owner := h.Vars[v].Owner; old.Meet(to).Empty() || narrow.StateOf(h.Problem, owner, h.box) != narrow.Chosen {
		return
	}
	if to.Lo > old.Lo+worthwhile*min(old.Width(), 1+math.Abs(to.Lo)) {
		h.changes = append(h.changes, domain.AtLeast(v, to.Lo))
	}
	if to.Hi < old.Hi-worthwhile*min(old.Width(), 1+math.Abs(to.Hi)) {
		h.changes = append(h.changes, domain.AtMost(v, to.Hi))
	}
}

// narrow makes the listed changes, which rest on the cutoff, and reports whether any point may remain.
func (h *handler) narrow() bool {
	if len(h.changes) == 0 {
		return true
	}
	h.w.Box.Press()
	possible := h.w.Narrow(h.changes...)
	h.changes = h.changes[:0]
	return possible
}

// tableauRange encloses the k-th basic variable v over the points that cost at most room more than the bound.
func (h *handler) tableauRange(k, v int, room float64) span {
	h.inverse = h.w.LP.InverseRow(k, h.inverse)
	largest := 0.0
	for _, weight := range h.inverse {
		terms := h.w.LP.Row(int(weight.Var)).Terms
		for _, t := range terms {
			h.along[t.Var] += weight.Coef * t.Coef
		}
		largest = max(largest, math.Abs(weight.Coef))
		h.w.Work += float64(len(terms))
	}
	h.w.Work += float64(200 + 4*len(h.along))
	pivot := h.along[v]
	h.along[v] = 0
	// Side 0 bounds v from above, and side 1 bounds −v.
	var top [2]float64
	size := 0.0
	h.moves[0], h.moves[1] = h.moves[0][:0], h.moves[1][:0]
	take := func(rate, price float64, within span) {
		if price == 0 {
			top[0], top[1] = top[0]+max(rate*within.Lo, rate*within.Hi), top[1]-min(rate*within.Lo, rate*within.Hi)
			return
		}
		end, side := within.Lo, 0
		if price < 0 {
			end = within.Hi
		}
		if rate*price < 0 {
			side = 1
		}
		top[0], top[1], size = top[0]+rate*end, top[1]-rate*end, size+math.Abs(rate*end)
		h.moves[side] = append(h.moves[side], move{math.Abs(rate / price), math.Abs(price) * within.Width()})
	}
	for _, weight := range h.inverse {
		if row := h.w.LP.Row(int(weight.Var)); weight.Coef != 0 {
			take(weight.Coef/pivot, h.w.Proof.Multipliers[weight.Var], span{Lo: row.Lower, Hi: row.Upper})
		}
	}
	for j, entry := range h.along {
		if h.along[j] = 0; entry != 0 && (math.Abs(entry) > 1e-13*largest || h.box[j].Bounded()) {
			take(-entry/pivot, h.w.Proof.Reduced[j], h.box[j])
		}
	}
	slack := 100 * interval.Rounding * size
	return span{Lo: -top[1] - bestUse(h.moves[1], room) - slack, Hi: top[0] + bestUse(h.moves[0], room) + slack}
}

// bestUse solves the fractional knapsack problem of spending room on the moves.
func bestUse(moves []move, room float64) float64 {
	floor := 0.0
	for _, m := range moves {
		if m.most >= room {
			floor = max(floor, m.ratio)
		}
	}
	moves = slices.DeleteFunc(moves, func(m move) bool { return m.ratio <= floor })
	slices.SortFunc(moves, func(a, b move) int { return cmp.Compare(b.ratio, a.ratio) })
	gain := 0.0
	for _, m := range moves {
		spent := min(m.most, room)
		gain, room = gain+m.ratio*spent, room-spent
	}
	return gain + floor*room
}

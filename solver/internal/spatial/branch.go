package spatial

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/internal/search"
	"github.com/conic-gdp/gdp/solver/internal/spatial/escape"
	"github.com/conic-gdp/gdp/solver/internal/spatial/narrow"
	"github.com/conic-gdp/gdp/solver/internal/spatial/relax"
)

const (
	// wholeSlack is how far from a whole number an integer's value may be.
	wholeSlack = 1e-7
	// A range is not split if its relative width is below thinnest, or if it lies beyond outermost.
	thinnest, outermost = 1e-9, 1e10
	// A range is split at a mix of its value and its middle, and no nearer to an end than margin.
	towardsMiddle, margin = 0.6, 0.1
	// An integer's record is trusted after reliable splits; until then at most trials of them are tried.
	reliable, trials = 2, 8
)

// history holds the gains in the bound for each unit of promise, downwards and upwards (pseudo-costs).
type history struct {
	records [][2]record
	// overall is the record of all whole splits, and of all others.
	overall [2]record
	whole   []bool
}

type record struct{ sum, count float64 }

func newHistory(n int) history { return history{records: make([][2]record, n), whole: make([]bool, n)} }

func index(yes bool) int {
	if yes {
		return 1
	}
	return 0
}

func (h *history) learn(s *state, gain float64) {
	if s.promise > 0 && nonlinear.Finite(gain) {
		rate := max(gain, 0) / s.promise
		if !h.whole[s.v] {
			rate = min(rate, 2)
		}
		for _, r := range [...]*record{&h.records[s.v][index(s.up)], &h.overall[index(h.whole[s.v])]} {
			r.sum, r.count = r.sum+rate, r.count+1
		}
	}
}

// rate is a variable's mean gain, drawn towards that of all variables.
func (h *history) rate(v int32, up bool, prior float64) float64 {
	all, own := h.overall[index(h.whole[v])], h.records[v][index(up)]
	return (own.sum + prior*(all.sum+1e-6)/(all.count+1e-6)) / (own.count + prior)
}

func splittable(r span) bool {
	if !r.Bounded() {
		return math.Abs(r.Clamp(0)) < outermost
	}
	return r.Width() > max(thinnest*r.Size(), 1e-13)
}

// split is a way to part a node.
type split struct {
	v        int32
	parts    [2]span
	promises [2]float64
	upFirst  bool
}

// branch splits a node, or settles it after all, or gives it up.
func (w *worker) branch(ctx context.Context, n *node, status relax.Status) {
	s, ok := w.choose(ctx, n, status)
	for try := 0; !ok && try < 3 && status == relax.Solved; try++ {
		// Nothing that is nonconvex is violated, so what is left of the gap lies in the tangents.
		if w.takePoint(ctx, n); !n.Hopeless() && try < 2 {
			w.descendFrom(ctx, n, w.r.X)
		}
		if try > 0 {
			w.r.Sharpen()
		}
		if !n.Hopeless() {
			status = w.cut(ctx, n, relax.Fine, 1e-4, rootRounds)
		}
		if status == relax.Solved && try > 0 {
			w.offer(n, w.r.X, tolerable)
		}
		if status == relax.Exceeded || n.Hopeless() {
			return
		}
		s, ok = w.choose(ctx, n, status)
	}
	if !ok {
		s, ok = w.widest(status)
	}
	if math.IsInf(n.Bound(), -1) {
		w.blindNodes++
		if !ok {
			w.offer(n, w.middle(), tolerable) // beside a pole, this may be the start of a way out
		}
		if w.escapes(n, status) {
			return
		}
		ok = ok && w.blindNodes <= mostBlindNodes
	}
	if !ok {
		w.giveUp(n, s.v)
		return
	}
	parent := w.save(n)
	for _, up := range [2]bool{s.upFirst, !s.upFirst} {
		to := s.parts[index(up)]
		n.Branch(search.Child[state]{
			State: state{parent: parent, v: s.v, to: to, up: up, promise: s.promises[index(up)], wire: childWire(n, s, up)},
			Bound: math.Inf(-1), Var: s.v, Lower: to.Lo, Upper: to.Hi,
		})
	}
}

// middle returns a point well inside the box in hand.
func (w *worker) middle() []float64 {
	x := make([]float64, len(w.r.Box))
	for j, within := range w.r.Box {
		x[j] = inside(within, 0.5)
	}
	return x
}

// escapes tries to prove the problem unbounded from the best point, and ends the search if it can.
func (w *worker) escapes(n *node, status relax.Status) bool {
	const eagerly = 50
	best := n.BestPoint()
	if best == nil || w.blindNodes > eagerly && n.Best() == w.escapeCost {
		return false
	}
	w.escapeCost = n.Best()
	var hint []float64
	if status == relax.Unbounded {
		hint = w.r.Ray
	}
	ray, proved := escape.Find(w.Problem, best, hint)
	return proved && n.Unbounded(best, n.Best(), ray)
}

// choose takes a fractional integer, or else a case that is assumed and not met, or else a range.
func (w *worker) choose(ctx context.Context, n *node, status relax.Status) (split, bool) {
	if status != relax.Solved {
		return split{}, false
	}
	if w.fractional() >= 0 {
		return w.bestInteger(ctx, n), true
	}
	if v := w.unmetCase(); v >= 0 {
		return w.splitAt(v, w.r.X[v]), true
	}
	w.score(min(n.Cutoff()-w.r.Estimate(), 1+math.Abs(w.r.Estimate())) + 1e-9)
	best, top := int32(-1), 0.0
	for v := range int32(len(w.scores)) {
		if w.scores[v] > 0 && splittable(w.r.Box[v]) {
			if merit := w.scores[v] * math.Sqrt(w.rate(v, false, 4)*w.rate(v, true, 4)); merit > top {
				best, top = v, merit
			}
		}
	}
	if best < 0 {
		return split{}, false
	}
	s := w.splitAt(best, w.r.X[best])
	if !w.whole[best] {
		s.promises = [2]float64{w.scores[best], w.scores[best]}
	}
	return s, true
}

func (w *worker) isFractional(j int) bool {
	x := w.r.Box[j].Clamp(w.r.X[j])
	return w.Vars[j].Integer && math.Abs(x-math.Round(x)) > wholeSlack
}

// fractional returns an integer decision whose value is not whole, or −1.
func (w *worker) fractional() int {
	for j := range w.Decisions {
		if w.isFractional(j) {
			return j
		}
	}
	return -1
}

// bestInteger is reliability branching (Achterberg, Koch and Martin, 2005).
func (w *worker) bestInteger(ctx context.Context, n *node) split {
	type candidate struct {
		split
		merit float64
	}
	var list []candidate
	rate := func(c *candidate) {
		c.merit = max(w.rate(c.v, false, 0.1)*c.promises[0], 1e-9) * max(w.rate(c.v, true, 0.1)*c.promises[1], 1e-9)
	}
	for j := range w.Decisions {
		if w.isFractional(j) {
			c := candidate{split: w.splitAt(int32(j), w.r.X[j])}
			w.whole[j], c.promises = true, [2]float64{w.r.X[j] - c.parts[0].Hi, c.parts[1].Lo - w.r.X[j]}
			rate(&c)
			list = append(list, c)
		}
	}
	byMerit := func(a, b candidate) int { return cmp.Compare(b.merit, a.merit) }
	slices.SortStableFunc(list, byMerit)
	value := w.r.Estimate()
	for k, tried := 0, 0; k < len(list) && tried < trials && len(list) > 1; k++ {
		c := &list[k]
		if own := w.records[c.v]; min(own[0].count, own[1].count) >= reliable {
			continue
		}
		tried++
		for side, reached := range w.r.Trial(ctx, c.v, c.parts, n.Cutoff()) {
			w.learn(&state{v: c.v, up: side == 1, promise: c.promises[side]}, min(reached-value, 1+math.Abs(value)))
		}
		rate(c)
	}
	return slices.MinFunc(list, byMerit).split
}

// unmetCase returns the indicator of the open case that the point has chosen and misses by most, or −1.
func (w *worker) unmetCase() int32 {
	if len(w.Cases) < 2 {
		return -1
	}
	w.complete(w.r.X)
	worst, most := int32(-1), strict
	for i := range w.Rows {
		if r := &w.Rows[i]; r.Exact && narrow.StateOf(w.Problem, r.When, w.r.Box) == narrow.Open && w.Chosen(r.When, w.point) {
			if miss := nonlinear.Miss(r.Row, w.point); miss > most {
				worst, most = w.Cases[r.When].Var, miss
			}
		}
	}
	return worst
}

// widest is the last resort, for a relaxation that is unbounded, has failed, or says nothing: an open
// choice, or else the range that is least narrowed, among those that the ray moves if there is one.
// If it fails, the split's variable is one that could go no further, or −1.
func (w *worker) widest(status relax.Status) (split, bool) {
	box := w.r.Box
	for j, v := range w.Vars {
		if v.Integer && box[j].Width() > 0 && (box[j].Width() == 1 || status != relax.Unbounded && box[j].Bounded()) {
			return w.splitAt(int32(j), w.r.X[j]), true
		}
	}
	clear(w.kinks)
	best, top, stuck := int32(-1), 1e-6, int32(-1)
	consider := func(v int32) {
		merit := w.openness(v)
		if status == relax.Unbounded && w.r.Ray[v] != 0 {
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
	for _, v := range w.model.Splittable {
		consider(v)
	}
	for j := range int32(len(box)) {
		if !box[j].Bounded() && best < 0 && stuck < 0 && status == relax.Unbounded && w.r.Ray[j] != 0 && int(j) < w.Decisions {
			return split{v: j}, false
		}
	}
	if best < 0 || stuck >= 0 && status == relax.Unbounded && w.r.Ray[stuck] != 0 {
		return split{v: stuck}, false
	}
	w.kinks[best] = true
	return w.splitAt(best, inside(box[best], 0.5)), true
}

// splitAt parts a range near a value.
func (w *worker) splitAt(v int32, value float64) split {
	const growth = 8
	r := w.r.Box[v]
	value = r.Clamp(value)
	at, near := value, r.Clamp(0)
	switch reach := growth * (1 + math.Abs(near)); {
	case w.Vars[v].Integer && math.Abs(value-math.Round(value)) > wholeSlack && math.Abs(value) < outermost:
	case r.Lo < 0 && r.Hi > 0 && (w.kinks[v] || r.Width() > 1e4*(1+math.Abs(value))):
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
	s := split{v: v, parts: [2]span{{Lo: r.Lo, Hi: at}, {Lo: at, Hi: r.Hi}}, upFirst: value > at}
	if w.Vars[v].Integer {
		below := min(math.Floor(at), r.Hi-1)
		s.parts[0].Hi, s.parts[1].Lo, s.upFirst = below, below+1, value > below+0.4
	}
	return s
}

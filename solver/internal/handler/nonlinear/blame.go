package nonlinear

import (
	"math"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/mip"
)

const (
	// A violated row weighs rowWeight of the gap, and any other needed side leastWeight.
	rowWeight, leastWeight = 0.1, 1e-7
	// A definition that is missed by less than this, relative to its value, holds.
	holds = 1e-9
	// heaviest caps slopes and violations, which are infinite at a pole.
	heaviest = 1e12
)

// blame is the workspace for sharing a node's gap out among its variables.
type blame struct {
	// weights[0] says how much it matters that a variable is too low, and weights[1] too high.
	weights [2][]float64
	scores  []float64
	values  []float64
	// kinks marks the variables that are best split at zero.
	kinks []bool
	// defining marks rows, as markDefining says.
	defining []bool
	broken   []conic.Row
	point    []float64
}

func newBlame(n int) blame {
	return blame{weights: [2][]float64{make([]float64, n), make([]float64, n)}, scores: make([]float64, n), values: make([]float64, n), kinks: make([]bool, n)}
}

func capped(v float64) float64 {
	if !(math.Abs(v) < heaviest) {
		return math.Copysign(heaviest, v)
	}
	return v
}

// weigh notes that a variable counts with a slope in something whose being too low, and too high, matters.
func (b *blame) weigh(v int32, slope, low, high float64) {
	if slope = capped(slope); slope < 0 {
		slope, low, high = -slope, high, low
	}
	b.weights[0][v], b.weights[1][v] = min(b.weights[0][v]+slope*low, 1e100), min(b.weights[1][v]+slope*high, 1e100)
}

func (b *blame) weighTerms(terms []conic.Term, low, high float64) {
	for _, t := range terms {
		b.weigh(t.Var, t.Coef, low, high)
	}
}

// score estimates, for each variable, how much of the gap its range is to blame for: the violations
// of the definitions that it is an argument of, each times its effect on the Lagrangian. Those effects
// start at the rows and the cost, and go back through the definitions by the chain rule.
func (h *handler) score(gap float64) {
	x := h.values
	clear(h.scores)
	clear(h.kinks)
	h.weighPrices()
	copy(x, h.w.X)
	for i := range h.Defs {
		if d := &h.Defs[i]; !h.Used[d.Var] && !d.Second {
			x[d.Var] = d.Value(x)
		}
	}
	h.weighViolations(gap)
	for i := len(h.Defs) - 1; i >= 0; i-- {
		d := &h.Defs[i]
		if !h.Chosen(h.Vars[d.Var].Owner, x) {
			continue
		}
		var weights [2]float64
		for k, side := range [2]nonlinear.Side{nonlinear.Below, nonlinear.Above} {
			if h.Vars[d.Var].Covered&side == 0 {
				weights[k] = h.weights[k][d.Var]
			}
			if h.Needed[d.Var]&side&^d.Convex(h.box) != 0 {
				h.charge(d, side, weights[k]+leastWeight*gap/(1+math.Abs(x[d.Var])))
			}
		}
		if h.handDown(d); weights[0]+weights[1] > 0 {
			h.passBack(d, weights[0], weights[1])
		}
	}
}

// weighPrices starts from the rate at which the cost and the problem's own rows would have each variable fall.
func (h *handler) weighPrices() {
	w, prices := h.w, h.weights[0]
	for j, v := range w.Model.Vars {
		prices[j] = v.Cost
	}
	for i, y := range w.Proof.Multipliers[:len(w.Model.Rows)] {
		if y != 0 && !h.defining[i] {
			for _, t := range w.Model.Rows[i].Terms {
				prices[t.Var] -= y * t.Coef
			}
		}
	}
	for j, price := range prices {
		h.weights[0][j], h.weights[1][j] = max(price, 0), max(-price, 0)
	}
}

// markDefining marks the rows that only state a sum which is an argument. The chain rule passes through those.
func (h *handler) markDefining() {
	length := map[int32]int{}
	for _, d := range h.Defs {
		if d.Op == nonlinear.Linear {
			length[d.Var] = len(d.Sum.Terms) + 1
		}
	}
	for _, row := range h.w.Model.Rows {
		last := len(row.Terms) - 1
		h.defining = append(h.defining, last >= 0 && row.Lower == row.Upper && length[row.Terms[last].Var] == len(row.Terms))
	}
}

// weighViolations makes it matter that the true values of the definitions break a row or a bound.
func (h *handler) weighViolations(gap float64) {
	m, x := h.w.Model, h.completed()
	h.broken = h.broken[:0]
	total := 0.0
	note := func(row conic.Row) {
		if miss := min(nonlinear.Miss(row, x), 1); miss > strict {
			h.broken, total = append(h.broken, row), total+miss
		}
	}
	for _, row := range m.Rows {
		note(row)
	}
	for k := range m.Cases {
		for i := 0; i < len(m.Cases[k].Rows) && mip.Chosen(&m.Cases[k], x); i++ {
			note(m.Cases[k].Rows[i])
		}
	}
	for _, d := range h.Defs {
		if v := m.Vars[d.Var]; !(v.Lower <= x[d.Var] && x[d.Var] <= v.Upper) && h.Chosen(h.Vars[d.Var].Owner, x) {
			note(conic.Row{Terms: []conic.Term{{Var: d.Var, Coef: 1}}, Lower: v.Lower, Upper: v.Upper})
		}
	}
	for _, row := range h.broken {
		weight := rowWeight * gap * min(nonlinear.Miss(row, x), 1) / total
		if value := (conic.Affine{Terms: row.Terms}).Value(x); value > row.Upper {
			h.weighTerms(row.Terms, weight/capped(value-row.Upper), 0)
		} else if value < row.Lower {
			h.weighTerms(row.Terms, 0, weight/capped(row.Lower-value))
		}
	}
	h.w.Work += float64(4*m.Nonzeros + 100*len(h.Defs))
}

// completed returns the relaxation's optimum with the true values of the defined variables, until the next call.
func (h *handler) completed() []float64 {
	h.point = append(h.point[:0], h.w.X...)
	h.Problem.Complete(h.point)
	return h.point
}

// handDown moves the score of a defined variable to its arguments, whose ranges serve other
// definitions too. A sum keeps its score, since it may be the one direction that matters.
func (h *handler) handDown(d *nonlinear.Def) {
	score := h.scores[d.Var]
	switch {
	case score == 0 || d.Second || h.kinks[d.Var] && h.box[d.Var].Sign() == 0:
	case d.Unary() && splittable(h.box[d.A]) && h.box[d.A].Bounded():
		h.scores[d.A], h.scores[d.Var] = h.scores[d.A]+score, 0
	case d.Op == nonlinear.Mul && h.box[d.A].Bounded() && h.box[d.B].Bounded():
		h.share(d, score)
	}
}

// share gives a product's score to its factors, and less to one that has been narrowed more.
func (h *handler) share(d *nonlinear.Def, score float64) {
	a, b := h.openness(d.A), h.openness(d.B)
	h.scores[d.A] += score * a / max(a, b, 1e-300)
	h.scores[d.B] += score * b / max(a, b, 1e-300)
}

func (h *handler) passBack(d *nonlinear.Def, low, high float64) {
	switch x := h.values; {
	case d.Op == nonlinear.Linear:
		h.weighTerms(d.Sum.Terms, low, high)
	case d.Op == nonlinear.Mul:
		h.weigh(d.A, x[d.B], low, high)
		h.weigh(d.B, x[d.A], low, high)
	case d.Unary():
		slope, _ := d.Derivatives(x[d.A])
		h.weigh(d.A, slope, low, high)
	case d.Op == nonlinear.Opaque:
		d.EachArg(func(v int32) { h.weigh(v, 1, low+high, low+high) })
	default:
		top := d.Value(x)
		for _, arg := range d.Args {
			if share := math.Exp(arg.Value(x) - top); share > 0 {
				h.weighTerms(arg.Terms, share*low, share*high)
			}
		}
	}
}

// charge scores the arguments of a definition for its violation on one side.
func (h *handler) charge(d *nonlinear.Def, side nonlinear.Side, weight float64) {
	x, box := h.values, h.box
	miss := side.Sign() * (d.Value(x) - x[d.Var])
	if miss <= holds*math.Abs(x[d.Var]) || miss < 1e-13 {
		return
	}
	score := weight * math.Abs(capped(miss))
	switch {
	case d.Unary():
		h.scores[d.A] += score
		h.kinks[d.A] = h.kinks[d.A] || d.Pole() || d.Odd() || d.Op == nonlinear.Abs
	case d.Op == nonlinear.Mul:
		h.share(d, score)
	case d.Picks != nil:
		h.chargeMaximum(d, score)
	default:
		// The argument that reaches highest matters most, and of its variables the widest.
		top := d.Range(box).Hi
		for _, arg := range d.Args {
			share := 1.0
			if d.Op == nonlinear.LogSumExp && nonlinear.Finite(top) {
				share = math.Exp(nonlinear.Span(arg, box).Hi - top)
			}
			for _, t := range arg.Terms {
				width := capped(math.Abs(t.Coef) * box[t.Var].Width())
				h.scores[t.Var] += score * share * width / (1 + width)
			}
		}
	}
}

// openness is the share of its range at the root that a variable still has, or more if that has no end.
func (h *handler) openness(v int32) float64 {
	within := h.box[v]
	switch {
	case !splittable(within):
		return 0
	case !within.Bounded():
		return 10
	case h.w.Global.Box[v].Bounded():
		return within.Width() / h.w.Global.Box[v].Width()
	}
	return within.Width() / (1 + within.Size())
}

func (h *handler) chargeMaximum(d *nonlinear.Def, score float64) {
	likeliest := d.Picks[0]
	for _, pick := range d.Picks {
		if h.values[pick] > h.values[likeliest] {
			likeliest = pick
		}
	}
	h.scores[likeliest] += score
	total := 0.0
	h.Blame(d, func(_ int32, gain float64) { total += gain })
	if total > 0 && total < heaviest {
		h.Blame(d, func(v int32, gain float64) { h.scores[v] += score * gain / total })
	}
}

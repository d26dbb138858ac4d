package spatial

import (
	"math"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/solver/conic"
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
func (w *worker) score(gap float64) {
	x := w.values
	clear(w.scores)
	clear(w.kinks)
	clear(w.weights[1])
	w.r.Prices(w.weights[0])
	for j, price := range w.weights[0] {
		w.weights[0][j], w.weights[1][j] = max(price, 0), max(-price, 0)
	}
	copy(x, w.r.X)
	for i := range w.Defs {
		if d := &w.Defs[i]; !w.model.Used[d.Var] && !d.Second {
			x[d.Var] = d.Value(x)
		}
	}
	w.weighViolatedRows(gap)
	for i := len(w.Defs) - 1; i >= 0; i-- {
		d := &w.Defs[i]
		if !w.Chosen(w.Vars[d.Var].Owner, x) {
			continue
		}
		var weights [2]float64
		for k, side := range [2]nonlinear.Side{nonlinear.Below, nonlinear.Above} {
			if w.Vars[d.Var].Covered&side == 0 {
				weights[k] = w.weights[k][d.Var]
			}
			if w.model.Needed[d.Var]&side&^d.Convex(w.r.Box) != 0 {
				w.charge(d, side, weights[k]+leastWeight*gap/(1+math.Abs(x[d.Var])))
			}
		}
		if w.handDown(d); weights[0]+weights[1] > 0 {
			w.passBack(d, weights[0], weights[1])
		}
	}
}

// weighViolatedRows makes it matter that the true values of the definitions break a row.
func (w *worker) weighViolatedRows(gap float64) {
	w.complete(w.r.X)
	total := 0.0
	for pass := range 2 {
		for i := range w.Rows {
			r := &w.Rows[i]
			if !r.Outer || !w.Chosen(r.When, w.point) {
				continue
			}
			miss := min(nonlinear.Miss(r.Row, w.point), 1)
			if miss <= strict {
				continue
			}
			value := conic.Affine{Terms: r.Terms}.Value(w.point)
			switch weight := rowWeight * gap * miss / total; {
			case pass == 0:
				total += miss
			case value > r.Upper:
				w.weighTerms(r.Terms, weight/capped(value-r.Upper), 0)
			case value < r.Lower:
				w.weighTerms(r.Terms, 0, weight/capped(r.Lower-value))
			}
		}
	}
}

// handDown moves the score of a defined variable to its arguments, whose ranges serve other
// definitions too. A sum keeps its score, since it may be the one direction that matters.
func (w *worker) handDown(d *nonlinear.Def) {
	score := w.scores[d.Var]
	switch {
	case score == 0 || d.Second || w.kinks[d.Var] && w.r.Box[d.Var].Sign() == 0:
	case d.Unary() && splittable(w.r.Box[d.A]) && w.r.Box[d.A].Bounded():
		w.scores[d.A], w.scores[d.Var] = w.scores[d.A]+score, 0
	case d.Op == nonlinear.Mul && w.r.Box[d.A].Bounded() && w.r.Box[d.B].Bounded():
		w.share(d, score)
	}
}

// share gives a product's score to its factors, and less to one that has been narrowed more.
func (w *worker) share(d *nonlinear.Def, score float64) {
	a, b := w.openness(d.A), w.openness(d.B)
	w.scores[d.A] += score * a / max(a, b, 1e-300)
	w.scores[d.B] += score * b / max(a, b, 1e-300)
}

func (w *worker) passBack(d *nonlinear.Def, low, high float64) {
	switch x := w.values; {
	case d.Op == nonlinear.Linear:
		w.weighTerms(d.Sum.Terms, low, high)
	case d.Op == nonlinear.Mul:
		w.weigh(d.A, x[d.B], low, high)
		w.weigh(d.B, x[d.A], low, high)
	case d.Unary():
		slope, _ := d.Derivatives(x[d.A])
		w.weigh(d.A, slope, low, high)
	case d.Op == nonlinear.Opaque:
		d.EachArg(func(v int32) { w.weigh(v, 1, low+high, low+high) })
	default:
		top := d.Value(x)
		for _, arg := range d.Args {
			if share := math.Exp(arg.Value(x) - top); share > 0 {
				w.weighTerms(arg.Terms, share*low, share*high)
			}
		}
	}
}

// charge scores the arguments of a definition for its violation on one side.
func (w *worker) charge(d *nonlinear.Def, side nonlinear.Side, weight float64) {
	x, box := w.values, w.r.Box
	miss := side.Sign() * (d.Value(x) - x[d.Var])
	if miss <= holds*math.Abs(x[d.Var]) || miss < 1e-13 {
		return
	}
	score := weight * math.Abs(capped(miss))
	switch {
	case d.Unary():
		w.scores[d.A] += score
		w.kinks[d.A] = w.kinks[d.A] || d.Pole() || d.Odd() || d.Op == nonlinear.Abs
	case d.Op == nonlinear.Mul:
		w.share(d, score)
	case d.Picks != nil:
		w.chargeMaximum(d, score)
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
				w.scores[t.Var] += score * share * width / (1 + width)
			}
		}
	}
}

// openness is the share of its range at the root that a variable still has, or more if that has no end.
func (w *worker) openness(v int32) float64 {
	within := w.r.Box[v]
	switch {
	case !splittable(within):
		return 0
	case !within.Bounded():
		return 10
	case w.root[v].Bounded():
		return within.Width() / w.root[v].Width()
	}
	return within.Width() / (1 + within.Size())
}

func (w *worker) chargeMaximum(d *nonlinear.Def, score float64) {
	likeliest := d.Picks[0]
	for _, pick := range d.Picks {
		if w.values[pick] > w.values[likeliest] {
			likeliest = pick
		}
	}
	w.scores[likeliest] += score
	total := 0.0
	w.r.Blame(d, func(_ int32, gain float64) { total += gain })
	if total > 0 && total < heaviest {
		w.r.Blame(d, func(v int32, gain float64) { w.scores[v] += score * gain / total })
	}
}

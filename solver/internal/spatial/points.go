package spatial

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/solver/internal/local"
	"github.com/conic-gdp/gdp/solver/internal/primal"
	"github.com/conic-gdp/gdp/solver/internal/spatial/narrow"
)

const (
	// A violation of exact is rounding. One of strict is allowed as a rule, and one of tolerable
	// where nothing better can be had.
	exact, strict, tolerable = 1e-13, 2e-8, 9e-7
	// The local solver takes at most briefSteps within a search.
	briefSteps = 120
	// A problem with more than largeProblem variables gets a local solve before its first relaxation.
	largeProblem = 1000
)

// finder makes feasible points.
type finder struct {
	problem *nonlinear.Problem
	// ground is the box in which local solves move.
	ground     []span
	propagator *narrow.Narrower
	random     *rand.Rand
	point      []float64
	polishing  account
}

func newFinder(p *nonlinear.Problem, box []span, narrower *narrow.Narrower, seed uint64) *finder {
	return &finder{problem: p, ground: box, propagator: narrower, random: rand.New(rand.NewPCG(seed, 1)), point: make([]float64, len(p.Vars))}
}

// complete makes the point in hand of x: within the bounds, whole where it must be, and with true
// values for the defined variables. It returns the cost and the violation.
func (f *finder) complete(x []float64) (cost, violation float64) {
	p := f.problem
	copy(f.point, x)
	for j, v := range p.Vars[:p.Decisions] {
		if f.point[j] = v.Clamp(f.point[j]); v.Integer {
			f.point[j] = math.Round(f.point[j])
		}
	}
	p.Complete(f.point)
	if cost = p.Cost.Value(f.point); !nonlinear.Finite(cost) {
		return math.Inf(1), math.Inf(1)
	}
	return cost, p.Violation(f.point)
}

// inside returns a value at some share of a range, or near zero or its end if the range is vast.
func inside(r span, share float64) float64 {
	const vast = 1e4
	near := r.Clamp(0)
	if size := 1 + math.Abs(near); r.Width() > vast*size {
		r = r.Meet(span{Lo: near - 2*size, Hi: near + 2*size})
	}
	return r.Lo + share*r.Width()
}

// filled returns a start for every variable. Missing values are off centre and all different, so
// that a symmetric problem does not start on a saddle.
func (f *finder) filled(start []float64) []float64 {
	x := make([]float64, len(f.problem.Vars))
	for j := range f.problem.Decisions {
		if j < len(start) && nonlinear.Finite(start[j]) {
			x[j] = start[j]
		} else {
			x[j] = inside(f.ground[j], 0.52+0.1*math.Mod(float64(j)*math.Phi, 1))
		}
	}
	return x
}

// polish rounds the integers of a start one by one, as far as intervals allow, and descends from
// there. It returns nil if the rounding fails.
func (f *finder) polish(ctx context.Context, start []float64) []float64 {
	p, box, x := f.problem, slices.Clone(f.ground), slices.Clone(start)
	f.polishing.tries++
	defer func() { f.polishing.work += f.propagator.Spent() + float64(20*len(x)) }()
	// The values that are nearest to whole go first, since they are the likeliest to be right.
	for _, doubt := range [...]float64{0.01, 0.3, 1} {
		for j := range int32(p.Decisions) {
			if !p.Vars[j].Integer || box[j].Width() == 0 || math.Abs(x[j]-math.Round(x[j])) > doubt {
				continue
			}
			value := box[j].Clamp(math.Round(x[j]))
			if box[j] = (span{Lo: value, Hi: value}); !f.propagator.From(box, math.Inf(1), j) {
				return nil
			}
		}
	}
	for j := range p.Decisions {
		x[j] = box[j].Clamp(x[j])
	}
	p.Complete(x)
	result := local.Solve(ctx, p, box, x, local.Options{Steps: briefSteps, Start: local.Near})
	f.polishing.work += result.Work
	return primal.Snapped(p, result.X)
}

// offer proposes a point, and reports whether it has become the best.
func (w *worker) offer(n *node, x []float64, allowed float64) bool {
	if x == nil {
		return false
	}
	cost, violation := w.complete(x)
	return violation <= allowed && cost < n.Best() && n.Offer(w.point[:w.Decisions], cost)
}

// descendFrom offers a local optimum, and reports whether it found one that is feasible.
func (w *worker) descendFrom(ctx context.Context, n *node, start []float64) bool {
	x, cutoff := w.polish(ctx, start), n.Cutoff()
	if x == nil {
		return false
	}
	if w.offer(n, x, tolerable) && n.Best() < cutoff {
		w.polishing.successes++
	}
	_, violation := w.complete(x)
	return violation <= strict
}

// takePoint offers the relaxation's point, and reports whether it is a real improvement. If it is
// feasible only to a tolerance it may owe its cost to that, so a polished one takes its place.
func (w *worker) takePoint(ctx context.Context, n *node) bool {
	cutoff := n.Cutoff()
	switch cost, violation := w.complete(w.r.X); {
	case violation <= exact:
		return w.offer(n, w.r.X, exact) && cost < cutoff
	case violation <= strict && cost < cutoff && !w.descendFrom(ctx, n, w.r.X):
		w.offer(n, w.r.X, strict)
	}
	return false
}

func (w *worker) tryStart(ctx context.Context, n *node, start []float64) {
	x := w.filled(start)
	w.offer(n, x, tolerable)
	w.descendFrom(ctx, n, x)
}

func (w *worker) tryStarts(ctx context.Context, n *node) {
	for _, start := range w.Starts {
		w.tryStart(ctx, n, start)
	}
	// The root of a large problem may outlast the time limit.
	if len(w.Starts) == 0 && len(w.Vars) > largeProblem {
		w.tryStart(ctx, n, nil)
	}
}

// seekPoints tries the relaxation's point, and descends from it as often as that pays.
func (w *worker) seekPoints(ctx context.Context, n *node, pass int) {
	const restarts = 4
	improved := w.takePoint(ctx, n)
	if n.Hopeless() {
		return
	}
	share := 0.08
	if n.BestPoint() == nil || n.Depth == 0 {
		share = 0.5
	}
	switch {
	case n.Depth == 0 && pass == 0:
		w.descendFrom(ctx, n, w.r.X)
		for try := 0; try < restarts && n.BestPoint() == nil && w.polishing.work < extremesWork; try++ {
			w.descendFrom(ctx, n, w.scattered(try))
		}
	case !w.polishing.affords(w.r.Work, share) && !(improved && w.polishing.affords(w.r.Work, 1)):
	case int(w.polishing.tries)%4 == 3 && !improved:
		w.descendFrom(ctx, n, w.scattered(1))
	case w.fractional() < 0 || int(w.polishing.tries)%4 == 0:
		w.descendFrom(ctx, n, w.r.X)
	}
}

// scattered returns the relaxation's point with its continuous decisions moved: on the first try to
// the middle of the box, and then at random.
func (w *worker) scattered(try int) []float64 {
	x := slices.Clone(w.r.X)
	for j, v := range w.Vars[:w.Decisions] {
		if share := 0.55; !v.Integer {
			if try > 0 {
				share = w.random.Float64()
			}
			x[j] = inside(w.r.Box[j], share)
		}
	}
	return x
}

package heuristic

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/solver/internal/local"
	"github.com/conic-gdp/gdp/solver/internal/mip"
	"github.com/conic-gdp/gdp/solver/internal/primal"
)

const (
	// A violation of exact is rounding.
	exact = 1e-13
	// Tolerable is the violation that a point of a nonlinear model may have where nothing better can be had.
	Tolerable = 9e-7
	// The local solver takes at most briefSteps within a search.
	briefSteps = 120
	// Descents get eagerShare of the work at the root and while there is no point, and otherwise usualShare.
	// Both grow as they succeed.
	eagerShare, usualShare = 0.5, 0.08
)

// ground is the box in which local solves move: that of the given problem, which rests on no cutoff.
func ground(w *mip.Worker) []interval.Interval {
	box := make([]interval.Interval, len(w.Exact.Vars))
	for j := range box {
		box[j] = interval.Of(w.Given.Vars[j].Lower, w.Given.Vars[j].Upper)
	}
	return box
}

// descent takes the points of the relaxation, and descends from them by the local solver as often as that pays.
type descent struct {
	w       *mip.Worker
	solving *mip.Account
	// started is set once the starts have been tried, and descended once the relaxation's point has.
	started, descended bool
}

// Descent returns the heuristic for a model with nonlinear terms.
func Descent(w *mip.Worker) mip.Finder {
	if w.Exact == nil {
		return nil
	}
	d := &descent{w: w, solving: w.Account("local solves")}
	d.started = w.Nested() || d.solving.Calls > 0
	return d
}

func (d *descent) Price(*mip.Account) float64 {
	if d.started && d.w.Status != mip.Solved && d.w.Status != mip.Unbounded {
		return mip.Never
	}
	return 0
}

func (d *descent) Find() {
	w := d.w
	if !d.started {
		d.started = true
		d.tryStarts()
		return
	}
	improved := len(w.Fractional) == 0 && d.takePoint()
	share := usualShare
	if pointless(w) || w.Node.Depth == 0 {
		share = eagerShare
	}
	switch tries := d.solving.Calls; {
	case !w.Open():
	case !d.descended && (len(w.Fractional) == 0 || d.mostlyNonlinear()):
		d.descended = true
		Descend(w, w.X)
	case !d.affords(share) && !(improved && d.affords(1)):
	case len(w.Fractional) > 0 && (tries%4 != 0 || !d.mostlyNonlinear()):
	default:
		Descend(w, w.X)
	}
}

// mostlyNonlinear reports whether the terms weigh enough beside the integers for a rounded point to be
// worth a descent. Otherwise dives round far better.
func (d *descent) mostlyNonlinear() bool {
	const integersPerTerm = 10
	return len(d.w.Model.Integers) < integersPerTerm*len(d.w.Exact.Defs)
}

func (d *descent) affords(share float64) bool {
	rate := float64(d.solving.Successes) / float64(d.solving.Calls+1)
	return d.solving.Work <= (share+rate*rate)*d.w.Proving()
}

func (d *descent) tryStarts() {
	w := d.w
	if sizeOf(w) > largeProblem {
		return // Seek takes them, and allows them more steps
	}
	for _, start := range w.Starts {
		x := primal.Filled(ground(w), start)
		w.OfferGiven(x, Tolerable)
		guess := w.Model.FromGiven(x)
		if round(w, guess) {
			for _, j := range w.Model.Integers {
				x[w.Model.Columns[j]] = guess[j]
			}
			solveLocally(w, x, ground(w))
		}
	}
}

// takePoint offers the relaxation's point, and reports whether it is a real improvement. If it is
// feasible only to a tolerance it may owe its cost to that, so a polished one takes its place.
func (d *descent) takePoint() bool {
	w := d.w
	cutoff, x := w.Node.Cutoff(), w.Model.Restore(w.Rounded(w.X))
	switch _, cost, violation := w.Judge(x); {
	case violation <= exact:
		return w.OfferGiven(x, exact) && cost < cutoff
	case violation <= mip.PointTolerance && cost < cutoff && !Descend(w, w.X):
		w.OfferGiven(x, mip.PointTolerance)
	}
	return false
}

// Inside returns a value at some share of a range, or near zero or its end if the range is vast.
func Inside(r interval.Interval, share float64) float64 {
	const vast = 1e4
	near := r.Clamp(0)
	if size := 1 + math.Abs(near); r.Width() > vast*size {
		r = r.Meet(interval.Interval{Lo: near - 2*size, Hi: near + 2*size})
	}
	return r.Lo + share*r.Width()
}

// round makes the integers of x whole one by one, as far as propagation allows, and reports whether it
// could. The values that are nearest to whole go first, since they are the likeliest to be right.
func round(w *mip.Worker, x []float64) bool {
	defer w.Box.Undo(w.Box.Mark())
	for _, doubt := range [...]float64{0.01, 0.3, 1} {
		for _, j := range w.Model.Integers {
			if math.Abs(x[j]-math.Round(x[j])) > doubt {
				continue
			}
			if !w.Box.Fixed(j) && !fixNear(w.Box, j, math.Round(x[j])) {
				return false
			}
			x[j] = w.Box.Box[j].Lo
		}
	}
	return true
}

// Descend rounds the integers of a point of a nonlinear model, and offers a local optimum near it. It
// reports whether it found one that is feasible.
func Descend(w *mip.Worker, start []float64) bool {
	x, box := slices.Clone(start), ground(w)
	whole := !slices.ContainsFunc(w.Model.Integers, func(j int32) bool { return math.Abs(x[j]-math.Round(x[j])) > mip.WholeTolerance })
	if !whole && !round(w, x) {
		w.Account("local solves").Calls++
		return false
	}
	solvesRows := whole && mip.RowViolation(w.Model.Rows, x) <= mip.LastTolerance
	x = w.Model.Restore(w.Rounded(x))
	if solvesRows {
		holdLinearParts(w.Exact, box, x)
	}
	return solveLocally(w, x, box)
}

// solveLocally descends from a point of the given problem within a box.
func solveLocally(w *mip.Worker, start []float64, box []interval.Interval) bool {
	p, a := w.Exact, w.Account("local solves")
	began, cutoff := w.Begin(), w.Node.Cutoff()
	x := slices.Clone(start[:len(p.Vars)])
	for j, v := range p.Vars[:p.Decisions] {
		if x[j] = box[j].Clamp(x[j]); v.Integer {
			x[j] = math.Round(x[j])
			box[j] = interval.Point(x[j])
		}
	}
	p.Complete(x)
	result := local.Solve(w.Ctx, p, box, x, local.Options{Steps: briefSteps, Start: local.Near})
	w.Work += result.Work + float64(50*len(x))
	x = primal.Snapped(p, result.X)
	_, _, violation := w.Judge(x)
	w.OfferGiven(x, Tolerable)
	w.Charge(a, began)
	if a.Calls++; w.Node.Best() < cutoff {
		a.Successes++
	}
	return violation <= mip.PointTolerance
}

// holdLinearParts fixes the continuous decisions that no chain of rows joins to a nonlinear term. With the
// integers fixed they form a linear program of their own, which the relaxation has solved.
func holdLinearParts(p *nonlinear.Problem, box []interval.Interval, x []float64) {
	parent := make([]int32, len(p.Vars)+1)
	for j := range parent {
		parent[j] = int32(j)
	}
	find := func(j int32) int32 {
		for ; parent[j] != j; j = parent[j] {
			parent[j] = parent[parent[j]]
		}
		return j
	}
	joins := func(j int32) bool { return int(j) >= p.Decisions || !p.Vars[j].Integer }
	terms := int32(len(p.Vars))
	for i := range p.Defs {
		parent[find(p.Defs[i].Var)] = find(terms)
		p.Defs[i].EachArg(func(j int32) { parent[find(j)] = find(terms) })
	}
	for i := range p.Rows {
		r, first := &p.Rows[i], int32(-1)
		if r.When != nonlinear.Always {
			first = terms
		}
		for _, t := range r.Terms {
			switch {
			case !r.Exact || !joins(t.Var):
			case first < 0:
				first = t.Var
			default:
				parent[find(t.Var)] = find(first)
			}
		}
	}
	for j := range int32(p.Decisions) {
		if find(j) != find(terms) {
			box[j] = interval.Point(box[j].Clamp(x[j]))
		}
	}
}

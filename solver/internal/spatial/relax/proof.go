package relax

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/simplex"
)

const (
	// rounding is the relative error allowed for in a sum.
	rounding = interval.Rounding
	// A reduced cost may press on an end that is missing, or remote times the variable's value,
	// only if it is below noise times the terms that it was summed from, or if it moves the cost by
	// less than negligible when the variable doubles.
	remote, noise, negligible = 1e6, 1e-11, 1e-11
)

// proof holds the multipliers of the last solve, checked against the rows and the true box
// (Neumaier and Shcherbina, 2004).
type proof struct {
	multipliers   []float64
	reduced, size []float64
	along         []float64
	inverse       []conic.Term
	moves         [2][]move
}

// lagrangian returns the least of cost − Σ y·(row − side) over the box, for any multipliers.
func (r *Relaxation) lagrangian(cost conic.Affine, y []float64, ignored float64) float64 {
	clear(r.reduced)
	clear(r.size)
	for _, t := range cost.Terms {
		r.reduced[t.Var], r.size[t.Var] = t.Coef, math.Abs(t.Coef)
	}
	total, size := cost.Const, math.Abs(cost.Const)
	for i, weight := range y {
		if weight == 0 {
			continue
		}
		row := r.row(i)
		side := row.Lower
		if weight < 0 {
			side = row.Upper
		}
		if !nonlinear.Finite(side) {
			y[i] = 0
			continue
		}
		total, size = total+weight*side, size+math.Abs(weight*side)
		for _, t := range row.Terms {
			r.reduced[t.Var] -= weight * t.Coef
			r.size[t.Var] += math.Abs(weight * t.Coef)
		}
	}
	for j, z := range r.reduced {
		if z == 0 {
			continue
		}
		end, scale := r.Box[j].Lo, max(1, math.Abs(r.X[j]))
		if z < 0 {
			end = r.Box[j].Hi
		}
		// Beyond the reach of the simplex method its point says nothing of what is remote.
		if math.Abs(end) > remote*scale && scale < nonlinear.Reach && (math.Abs(z) <= noise*r.size[j] || math.Abs(z)*scale <= ignored) {
			end, r.reduced[j] = r.X[j], 0
		}
		total, size = total+z*end, size+math.Abs(z*end)+r.size[j]*math.Abs(r.X[j])
	}
	if total = interval.Lowered(total, size); !nonlinear.Finite(total) {
		return math.Inf(-1)
	}
	return total
}

func (r *Relaxation) prove() {
	r.multipliers = append(r.multipliers[:0], r.lp.Duals()...)
	r.Bound = r.lagrangian(r.cost, r.multipliers, negligible)
}

// refuted checks the simplex method's proof that the box is empty.
func (r *Relaxation) refuted() bool {
	y := slices.Clone(r.lp.Farkas())
	return r.lagrangian(conic.Affine{}, y, 0) > 0
}

// move is a way to gain something at a price in the cost: ratio for each unit, up to most units.
type move struct{ ratio, most float64 }

// Reduce narrows the box to what the multipliers of the last solve allow below the cutoff, and
// appends the variables that it has narrowed. A nonbasic variable is held by its reduced cost, and
// a basic one by its tableau row, in which the nonbasic ones share what is left of the cost.
func (r *Relaxation) Reduce(changed []int32, cutoff float64) []int32 {
	room := cutoff - r.Bound
	if !nonlinear.Finite(room) {
		return changed
	}
	room *= 1 + 1e-9
	type narrowing struct {
		v  int32
		to span
	}
	var found []narrowing
	for k, next := 0, 0; k < r.lp.NumRows() && next < len(r.Splittable); k++ {
		v := r.lp.Basic(k)
		for next < len(r.Splittable) && int(r.Splittable[next]) < v {
			next++
		}
		if next < len(r.Splittable) && int(r.Splittable[next]) == v {
			found = append(found, narrowing{int32(v), r.tableauRange(k, v, room)})
		}
	}
	for j, z := range r.reduced {
		if within := r.Box[j]; z > 0 && room < z*within.Width() {
			found = append(found, narrowing{int32(j), span{Lo: within.Lo, Hi: within.Lo + room/z}})
		} else if z < 0 && room < -z*within.Width() {
			found = append(found, narrowing{int32(j), span{Lo: within.Hi + room/z, Hi: within.Hi}})
		}
	}
	for _, f := range found {
		if r.confine(f.v, f.to) {
			changed = append(changed, f.v)
		}
	}
	return changed
}

// confine narrows a range, if that is worth while, and never empties it.
func (r *Relaxation) confine(v int32, to span) bool {
	const slack, worthwhile = 1e-10, 1e-3
	old := r.Box[v]
	to = to.Widened(slack)
	if r.Vars[v].Integer {
		to = to.Whole(1e-6)
	}
	now := old
	if to.Lo > old.Lo+worthwhile*min(old.Width(), 1+math.Abs(to.Lo)) {
		now.Lo = to.Lo
	}
	if to.Hi < old.Hi-worthwhile*min(old.Width(), 1+math.Abs(to.Hi)) {
		now.Hi = to.Hi
	}
	if now == old || now.Empty() || r.Vars[v].Owner != nonlinear.Always && !r.chosen(r.Vars[v].Owner) {
		return false
	}
	r.Box[v] = now
	r.Wire.Range("a range from the multipliers of the linear relaxation", v, now.Lo, now.Hi)
	return true
}

// tableauRange encloses the k-th basic variable v over the points that cost at most room more than the bound.
func (r *Relaxation) tableauRange(k, v int, room float64) span {
	r.inverse = r.lp.InverseRow(k, r.inverse)
	largest := 0.0
	for _, weight := range r.inverse {
		terms := r.row(int(weight.Var)).Terms
		for _, t := range terms {
			r.along[t.Var] += weight.Coef * t.Coef
		}
		largest = max(largest, math.Abs(weight.Coef))
		r.Work += float64(len(terms))
	}
	r.Work += float64(200 + 4*len(r.along))
	pivot := r.along[v]
	r.along[v] = 0
	// Side 0 bounds v from above, and side 1 bounds −v.
	var top [2]float64
	size := 0.0
	r.moves[0], r.moves[1] = r.moves[0][:0], r.moves[1][:0]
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
		r.moves[side] = append(r.moves[side], move{math.Abs(rate / price), math.Abs(price) * within.Width()})
	}
	for _, weight := range r.inverse {
		if row := r.row(int(weight.Var)); weight.Coef != 0 {
			take(weight.Coef/pivot, r.multipliers[weight.Var], span{Lo: row.Lower, Hi: row.Upper})
		}
	}
	for j, entry := range r.along {
		if r.along[j] = 0; entry != 0 && (math.Abs(entry) > 1e-13*largest || r.Box[j].Bounded()) {
			take(-entry/pivot, r.reduced[j], r.Box[j])
		}
	}
	slack := 100 * rounding * size
	return span{Lo: -top[1] - bestUse(r.moves[1], room) - slack, Hi: top[0] + bestUse(r.moves[0], room) + slack}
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

// Extremes minimises and maximises variables over the relaxation's points below the cutoff, until
// the work passes a limit. It calls narrowed for each range that it narrows, which may narrow more and
// reports whether anything is left. It returns false if nothing is. An end that some optimum
// touches is not tried (Gleixner, Berthold, Müller and Weltge, 2017).
func (r *Relaxation) Extremes(ctx context.Context, vars []int32, cutoff, limit float64, narrowed func(v int32) bool) bool {
	var basis simplex.Basis
	r.lp.SaveBasis(&basis)
	unit := 0.0
	for _, t := range r.OuterCost.Terms {
		unit = max(unit, math.Abs(t.Coef))
	}
	var ceiling *conic.Row
	if nonlinear.Finite(cutoff) && unit > 0 {
		r.fresh = append(r.fresh, conic.Row{Terms: r.OuterCost.Terms, Lower: math.Inf(-1), Upper: cutoff - r.OuterCost.Const})
		r.admit()
		ceiling = r.cuts[len(r.cuts)-1]
	}
	defer func() {
		r.drop(func(k int) bool { return r.cuts[k] == ceiling })
		r.setCost(r.OuterCost)
		r.lp.LoadBasis(&basis)
	}()
	touched := make([][2]bool, len(vars))
	for side, sign := range [2]float64{1, -1} {
		for i, v := range vars {
			r.noteTouched(vars, touched)
			if touched[i][side] || r.Work > limit || ctx.Err() != nil {
				continue
			}
			// With its feasibility restored under the old cost, the basis suits the primal method.
			if r.Solve(ctx, math.Inf(1)) == Exceeded {
				return false
			}
			least, empty := r.least(ctx, conic.Term{Var: v, Coef: sign * cmp.Or(unit, 1)})
			to := span{Lo: least, Hi: math.Inf(1)}
			if sign < 0 {
				to = span{Lo: math.Inf(-1), Hi: -least}
			}
			if empty || r.confine(v, to) && !narrowed(v) {
				return false
			}
		}
	}
	return true
}

func (r *Relaxation) noteTouched(vars []int32, touched [][2]bool) {
	const near = 0.1
	for i, v := range vars {
		within := r.Box[v]
		margin := near * min(within.Width(), 1e3*(1+math.Abs(r.X[v])))
		touched[i][0] = touched[i][0] || r.X[v] <= within.Lo+margin
		touched[i][1] = touched[i][1] || r.X[v] >= within.Hi-margin
	}
}

// least bounds a term from below, per unit of its coefficient's size, with a few rounds of cuts.
func (r *Relaxation) least(ctx context.Context, t conic.Term) (bound float64, empty bool) {
	const rounds, gain = 3, 0.04
	r.setCost(conic.Affine{Terms: []conic.Term{t}})
	bound = math.Inf(-1)
	for range rounds {
		status := r.Solve(ctx, math.Inf(1))
		if status != Solved {
			return bound, status == Exceeded
		}
		before := bound
		bound = max(bound, r.Bound/math.Abs(t.Coef))
		if bound-before < gain*min(r.Box[t.Var].Width(), 1+math.Abs(bound)) {
			break
		}
		if r.gather(1e-3, false); r.admit() == 0 {
			break
		}
	}
	return bound, false
}

func (r *Relaxation) setCost(cost conic.Affine) {
	for _, t := range r.cost.Terms {
		r.lp.SetCost(int(t.Var), 0)
	}
	for _, t := range cost.Terms {
		r.lp.SetCost(int(t.Var), t.Coef)
	}
	r.cost = cost
}

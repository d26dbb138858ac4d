package relax

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/internal/tripwire"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/domain"
	"github.com/conic-gdp/gdp/solver/internal/outer"
	"github.com/conic-gdp/gdp/solver/internal/simplex"
)

const (
	// patience is the number of solves for which a cut may be idle within a node.
	patience = 3
	// An unbounded program is cut at most rayCuts times, at points up to farthest along its ray.
	rayCuts, farthest = 60, 1e7
)

// Status is how a solve ended.
type Status uint8

// The endings. Bound is proved after each.
const (
	Failed    Status = iota // there is no point
	Solved                  // X is the optimum
	Exceeded                // Bound has reached the cutoff
	Unbounded               // X is feasible, and Ray leads on from it
)

// Relaxation is a linear program with its cuts. It is not safe for concurrent use.
type Relaxation struct {
	*Model
	// Box is the box in hand. The caller narrows it; Solve reads it.
	Box []span
	// X is the last point, and Bound is proved for the box.
	X, Ray []float64
	Bound  float64
	// Work is about the operations spent so far.
	Work float64
	// Wire, if set, is a point of the box that no cut and no narrowing may lose.
	Wire *tripwire.Wire

	lp *simplex.LP
	// set is the box that the program has.
	set []span
	// cuts are the rows that follow the core, and idle counts the solves since each was tight.
	cuts     []*conic.Row
	idle     []int
	nonzeros int
	cost     conic.Affine
	cutters  []*outer.Cutter
	proof
	separation
}

// New returns a relaxation on the model's first box.
func New(m *Model) *Relaxation {
	n := len(m.Vars)
	r := &Relaxation{
		Model: m, Box: slices.Clone(m.first), set: slices.Clone(m.first), X: make([]float64, n), cost: m.OuterCost,
		proof:      proof{reduced: make([]float64, n), size: make([]float64, n), along: make([]float64, n)},
		separation: separation{sum: domain.NewSum(n), partner: slices.Repeat([]int32{-1}, n)},
	}
	columns := m.columns()
	if len(m.cones) > 0 {
		whole := domain.New(domain.Constraints{Vars: columns})
		for _, group := range m.cones {
			r.cutters = append(r.cutters, outer.NewCutter(group.problem, whole))
		}
	}
	// The program scales its columns by the rows that it starts with, so the first cuts are among those.
	r.seed()
	r.lp = simplex.New(columns, slices.Concat(m.core, r.fresh))
	r.lp.RemoveRows(append(make([]bool, len(m.core)), slices.Repeat([]bool{true}, len(r.fresh))...))
	r.lp.SetTolerance(1e-8)
	for _, row := range m.core {
		r.nonzeros += len(row.Terms)
	}
	r.admit()
	return r
}

func (r *Relaxation) row(i int) *conic.Row {
	if i < len(r.core) {
		return &r.core[i]
	}
	return r.cuts[i-len(r.core)]
}

// admit moves the fresh cuts into the program, and returns their number.
func (r *Relaxation) admit() int {
	count := len(r.fresh)
	if count > 0 {
		r.lp.AddRows(r.fresh...)
	}
	for _, cut := range r.fresh {
		tripwire.Row(r.Wire, "a cut of the factorable relaxation", cut.Terms, cut.Lower, cut.Upper)
		r.cuts, r.idle, r.nonzeros = append(r.cuts, &cut), append(r.idle, 0), r.nonzeros+len(cut.Terms)
	}
	r.fresh = r.fresh[:0]
	return count
}

// drop removes some cuts, which are numbered from 0.
func (r *Relaxation) drop(unwanted func(k int) bool) {
	r.marks = append(r.marks[:0], make([]bool, r.lp.NumRows())...)
	kept := 0
	for k, cut := range r.cuts {
		if r.marks[len(r.core)+k] = unwanted(k); r.marks[len(r.core)+k] {
			r.nonzeros -= len(cut.Terms)
		} else {
			r.cuts[kept], r.idle[kept] = cut, r.idle[k]
			kept++
		}
	}
	r.cuts, r.idle = r.cuts[:kept], r.idle[:kept]
	r.lp.RemoveRows(r.marks)
}

func (r *Relaxation) dropIdle(solves int) {
	if slices.ContainsFunc(r.idle, func(idle int) bool { return idle >= solves }) {
		r.drop(func(k int) bool { return r.idle[k] >= solves && r.lp.RowState(len(r.core)+k) == simplex.Basic })
	}
}

// Snapshot is the state of a relaxation but for its box. Any relaxation of the same model can load it.
type Snapshot struct {
	cuts  []*conic.Row
	basis simplex.Basis
}

// Save drops the idle cuts and records the rest.
func (r *Relaxation) Save() Snapshot {
	r.dropIdle(2)
	s := Snapshot{cuts: slices.Clone(r.cuts)}
	r.lp.SaveBasis(&s.basis)
	return s
}

// Load returns to a snapshot.
func (r *Relaxation) Load(s *Snapshot) {
	// Both lists are in the order in which the cuts were made, so one pass finds most common ones.
	next := 0
	var missing []*conic.Row
	r.drop(func(k int) bool {
		at := slices.Index(s.cuts[next:], r.cuts[k])
		if at >= 0 {
			missing, next = append(missing, s.cuts[next:next+at]...), next+at+1
		}
		return at < 0
	})
	for _, cut := range append(missing, s.cuts[next:]...) {
		r.fresh = append(r.fresh, *cut)
		r.cuts, r.idle, r.nonzeros = append(r.cuts, cut), append(r.idle, 0), r.nonzeros+len(cut.Terms)
	}
	r.lp.AddRows(r.fresh...)
	r.fresh = r.fresh[:0]
	r.lp.LoadBasis(&s.basis)
	r.Work += float64(20 * r.nonzeros)
}

// Solve optimises over the box and the present cuts.
func (r *Relaxation) Solve(ctx context.Context, cutoff float64) Status {
	for j, within := range r.Box {
		if r.Used[j] && within != r.set[j] {
			lower, upper := limits(within)
			r.lp.SetBounds(j, lower, upper)
			r.set[j] = within
		}
	}
	status := r.optimise(ctx, 0, cutoff)
	for try, distance := 1, 1.0; status == Unbounded && try <= rayCuts && distance <= farthest; try++ {
		if cut := r.cutRay(distance); !cut || try%4 == 0 {
			distance *= 10
		}
		status = r.optimise(ctx, 0, cutoff)
	}
	return status
}

func (r *Relaxation) optimise(ctx context.Context, pivots int, cutoff float64) Status {
	before := r.lp.Iterations()
	status := r.lp.Solve(ctx, pivots, cutoff-r.cost.Const+1e-9*(1+math.Abs(cutoff)))
	if status == simplex.Cutoff {
		if r.prove(); r.Bound < cutoff {
			status = r.lp.Solve(ctx, pivots, math.Inf(1))
		}
	}
	size := float64(r.lp.NumRows() + r.lp.NumCols())
	r.Work += 2000 + 40*size + 4*float64(r.nonzeros) + float64(r.lp.Iterations()-before)*(300+8*size+float64(r.nonzeros))
	switch status {
	case simplex.Infeasible:
		if r.Bound = math.Inf(-1); r.refuted() {
			r.Bound = math.Inf(1)
			return Exceeded
		}
		return Failed
	case simplex.Cutoff:
		return Exceeded
	case simplex.Failed, simplex.Stopped:
		r.Bound = math.Inf(-1)
		return Failed
	}
	for j, value := range r.lp.X() {
		r.X[j] = r.Box[j].Clamp(value)
	}
	if status == simplex.Unbounded {
		r.Ray, r.Bound = append(r.Ray[:0], r.lp.Ray()...), math.Inf(-1)
		return Unbounded
	}
	if r.prove(); r.Bound >= cutoff {
		return Exceeded
	}
	for k := range r.idle {
		if r.idle[k]++; r.lp.RowState(len(r.core)+k) != simplex.Basic {
			r.idle[k] = 0
		}
	}
	return Solved
}

// cutRay cuts off X, and the point that lies some way along the ray. It reports whether the ray is cut.
func (r *Relaxation) cutRay(distance float64) bool {
	start, longest := slices.Clone(r.X), max(slices.Max(r.Ray), -slices.Min(r.Ray))
	if !(longest > 0) {
		return false
	}
	r.gather(Coarse, false)
	r.admit()
	for j, rate := range r.Ray {
		r.X[j] += distance * rate / longest
	}
	r.gather(Coarse, true)
	copy(r.X, start)
	r.fresh = slices.DeleteFunc(r.fresh, func(cut conic.Row) bool { return conic.Affine{Terms: cut.Terms}.Value(r.Ray) <= 0 })
	return r.admit() > 0
}

// Estimate is the value of the last solve, unproved.
func (r *Relaxation) Estimate() float64 { return r.lp.Objective() + r.cost.Const }

// Pivots counts all that have been made.
func (r *Relaxation) Pivots() int64 { return r.lp.Iterations() }

// Cuts counts those that the program has now.
func (r *Relaxation) Cuts() int { return len(r.cuts) }

// Sharpen lowers the simplex method's tolerance to the least that it can bear.
func (r *Relaxation) Sharpen() { r.lp.SetTolerance(1e-10) }

// Prices sets, for each variable, the rate at which the cost and the problem's own rows would have it fall.
func (r *Relaxation) Prices(dst []float64) {
	clear(dst)
	for _, t := range r.cost.Terms {
		dst[t.Var] = t.Coef
	}
	for i, y := range r.multipliers[:min(r.given, len(r.multipliers))] {
		for _, t := range r.core[i].Terms {
			dst[t.Var] -= y * t.Coef
		}
	}
}

// Trial estimates the optimum with each of some ranges for one variable, by a few pivots. It proves
// nothing, and leaves X and Bound as they were.
func (r *Relaxation) Trial(ctx context.Context, v int32, parts [2]span, cutoff float64) (values [2]float64) {
	const pivots = 30
	r.lp.Push()
	for k, part := range parts {
		before := r.lp.Iterations()
		lower, upper := limits(part)
		r.lp.SetBounds(int(v), lower, upper)
		status := r.lp.Solve(ctx, pivots, cutoff-r.cost.Const)
		if values[k] = r.Estimate(); status == simplex.Infeasible || status == simplex.Cutoff || !nonlinear.Finite(values[k]) {
			values[k] = cutoff
		}
		r.Work += float64(3+r.lp.Iterations()-before) * float64(300+8*(r.lp.NumRows()+r.lp.NumCols())+r.nonzeros)
		r.lp.Pop()
	}
	return values
}

// Package simplex solves linear programs by the bounded dual simplex method, with dual
// steepest-edge pricing, a bound-flipping ratio test and a primal method to clean up.
//
// An LP is kept between solves: bounds, costs and rows change, and the next solve starts
// from the basis, factors and edge weights that the last one left. Inside, the problem is
// Ax − r = 0 with bounds on x and r, scaled by powers of two. Variable j is column j, and
// variable n+i, a logical, is the activity r of row i. All that goes in or out is unscaled.
package simplex

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/simplex/lu"
)

// Tolerances, on the scaled problem.
const (
	// primalTolerance is the most that a bound may be violated. It shrinks, down to
	// finestTolerance, for a variable whose scale would magnify the violation.
	primalTolerance = 1e-7
	finestTolerance = 1e-9
	// dualTolerance is the most that a reduced cost may have the wrong sign.
	dualTolerance = 1e-7
	// pivotTolerance is the size under which a tableau entry is not a candidate pivot.
	pivotTolerance = 1e-9
	// tiny is the size under which a computed number counts as zero.
	tiny = 1e-14
)

type entry = lu.Entry

// State says where a variable stands in a basis.
type State uint8

// The states. A Free variable has no bounds and is nonbasic at zero.
const (
	Basic State = iota
	AtLower
	AtUpper
	Free
	fixed // nonbasic between equal bounds
)

// freedom is the direction in which a nonbasic variable can leave its bound.
var freedom = [8]float64{AtLower: 1, AtUpper: -1}

// variable holds what the primal side of an iteration reads together.
type variable struct {
	x, lower, upper float64
	// weight estimates the squared norm of a basic variable's row of B⁻¹.
	weight float64
}

type interval struct{ lower, upper float64 }

// row is one constraint. Its slices are never changed, so clones share them.
type row struct {
	given, scaled []entry
	// id is the first index of a row that the LP was made with, and a hash of any later row.
	id uint32
}

// LP is a linear program with a basis. It is not safe for concurrent use; see Clone.
type LP struct {
	n    int
	rows []row
	cols [][]entry
	// scale turns a scaled variable into the caller's; costScale turns the caller's
	// objective into the scaled one.
	scale     []float64
	costScale float64
	// trueCost is scaled. cost differs from it while shifted is set.
	trueCost, cost []float64
	nonzeros       int
	firstRows      uint32

	iterate
	factor *lu.Factor
	// debt is the work that updates have added to solves since the factorisation.
	debt int
	// changed lists the nonbasic variables whose bounds moved since the last solve.
	changed []int32

	status     Status
	iterations int64
	// usualPivots is a running mean of the pivots of a warm solve.
	usualPivots float64
	// work counts, roughly, the entries that pivots have gone over.
	work int64
	settings

	run
	workspace
	answers
	saved snapshot
}

// settings are the adjustable numbers of an LP.
type settings struct {
	// primalShare and dualShare multiply the tolerances; threshold is the LU's.
	primalShare, dualShare, threshold float64
	// horizon is the size from which a bound counts as none.
	horizon   float64
	workLimit int64
	seed      uint64
}

// iterate is the part of an LP that Push saves, apart from the factors.
type iterate struct {
	// bounds are the caller's, scaled. Those in vars differ from them only within a solve.
	bounds []interval
	vars   []variable
	// d holds the reduced costs. A logical's is the multiplier of its row.
	d     []float64
	state []State
	slot  []int32
	// suspects has a bit for every basic variable that violates a bound, unless it is deferred, and some more.
	suspects bitset
	progress
}

// progress is the scalar part of an iterate.
type progress struct {
	objective float64
	// deferredMerit bounds the merits of the violated variables left out of suspects.
	deferredMerit float64
	// crossed counts the variables whose lower bound passes their upper.
	crossed int
	// factored says that the factors match the states; current, that x and d match the factors.
	factored, current bool
	// roughWeights says that the edge weights are Devex estimates.
	roughWeights bool
	// drift grows with each step that adds rounding error to x, until x is checked.
	drift int
}

// New returns the LP of the given columns and rows, which it copies. Integrality is ignored.
// A lower bound or side of −10¹⁵ or less counts as none, and so does an upper one of 10¹⁵ or
// more: a vertex out there has no digits left for the rest of the problem.
func New(vars []conic.Variable, rows []conic.Row) *LP { return build(vars, rows, 1e15) }

func build(vars []conic.Variable, rows []conic.Row, horizon float64) *LP {
	n, total := len(vars), len(vars)+len(rows)
	lp := &LP{
		n: n, factor: new(lu.Factor), firstRows: uint32(len(rows)),
		settings: settings{primalShare: 1, dualShare: 1, threshold: 0.1, workLimit: math.MaxInt64, horizon: horizon},
		rows:     make([]row, 0, len(rows)),
		scale:    make([]float64, 0, total), trueCost: make([]float64, 0, total), cost: make([]float64, 0, total),
	}
	lp.reserve(total)
	scales := columnScales(n, rows)
	lp.costScale = objectiveScale(vars, scales)
	for j, v := range vars {
		lp.addVariable(scales[j], v.Lower, v.Upper, v.Cost, AtLower)
	}
	lp.layOutColumns(rows)
	lp.appendRows(rows)
	for i := range lp.rows {
		lp.rows[i].id = uint32(i)
	}
	return lp
}

func (it *iterate) reserve(total int) {
	it.bounds, it.vars = make([]interval, 0, total), make([]variable, 0, total)
	it.d, it.state, it.slot = make([]float64, 0, total), make([]State, 0, total), make([]int32, 0, total)
}

// layOutColumns gives each column room for its entries in the given rows.
func (lp *LP) layOutColumns(rows []conic.Row) {
	counts, total := make([]int32, lp.n), 0
	for _, r := range rows {
		total += len(r.Terms)
		for _, t := range r.Terms {
			counts[t.Var]++
		}
	}
	arena := make([]entry, total)
	lp.cols = make([][]entry, lp.n)
	for j, count := range counts {
		lp.cols[j], arena = arena[:0:count], arena[count:]
	}
}

func (lp *LP) addVariable(scale, lower, upper, cost float64, state State) {
	b := lp.scaled(lower, upper, scale)
	lp.crossed += b.crossing()
	cost *= scale * lp.costScale
	lp.scale, lp.trueCost, lp.cost = append(lp.scale, scale), append(lp.trueCost, cost), append(lp.cost, cost)
	lp.bounds = append(lp.bounds, b)
	lp.vars = append(lp.vars, variable{lower: b.lower, upper: b.upper, weight: 1})
	lp.d, lp.state, lp.slot = append(lp.d, 0), append(lp.state, state), append(lp.slot, 0)
	lp.suspects = lp.suspects.grown(len(lp.vars))
}

func (lp *LP) scaled(lower, upper, scale float64) interval {
	if lower <= -lp.horizon {
		lower = math.Inf(-1)
	}
	if upper >= lp.horizon {
		upper = math.Inf(1)
	}
	return interval{lower / scale, upper / scale}
}

// crossing is 1 for an interval that is empty beyond rounding, and otherwise 0.
func (b interval) crossing() int {
	if b.lower > b.upper+finestTolerance || math.IsInf(b.lower, 1) || math.IsInf(b.upper, -1) {
		return 1
	}
	return 0
}

// NumCols returns the number of columns.
func (lp *LP) NumCols() int { return lp.n }

// NumRows returns the number of rows.
func (lp *LP) NumRows() int { return len(lp.rows) }

// Iterations returns the number of pivots made in the LP's whole life, before cloning too.
func (lp *LP) Iterations() int64 { return lp.iterations }

// Work counts, roughly, the entries that the pivots of the LP's whole life have gone over.
func (lp *LP) Work() int64 { return lp.work }

// Bounds returns the bounds of column j.
func (lp *LP) Bounds(j int) (lower, upper float64) {
	return lp.bounds[j].lower * lp.scale[j], lp.bounds[j].upper * lp.scale[j]
}

// SetBounds changes the bounds of column j.
func (lp *LP) SetBounds(j int, lower, upper float64) {
	b := lp.scaled(lower, upper, lp.scale[j])
	if b == lp.bounds[j] {
		return
	}
	lp.crossed += b.crossing() - lp.bounds[j].crossing()
	lp.bounds[j] = b
	lp.vars[j].lower, lp.vars[j].upper = b.lower, b.upper
	switch {
	case lp.state[j] == Basic:
		lp.suspects.add(int32(j))
	case len(lp.changed) > len(lp.vars):
		lp.current = false
	default:
		lp.changed = append(lp.changed, int32(j))
	}
	lp.known, lp.status = lp.known&^knowBound, unfinished
}

// Cost returns the cost of column j.
func (lp *LP) Cost(j int) float64 { return lp.trueCost[j] / (lp.scale[j] * lp.costScale) }

// SetCost changes the cost of column j.
func (lp *LP) SetCost(j int, cost float64) {
	if cost *= lp.scale[j] * lp.costScale; cost != lp.trueCost[j] {
		lp.trueCost[j], lp.cost[j] = cost, cost
		lp.current, lp.saved.current, lp.known = false, false, 0
	}
}

// SetTolerance sets how far a scaled row or column may pass a bound. It is 1e-7 at first,
// and cannot be set higher.
func (lp *LP) SetTolerance(primal float64) {
	share := min(primal/primalTolerance, 1)
	if share < lp.primalShare {
		lp.findSuspects()
		lp.drift = driftLimit
	}
	lp.primalShare = share
}

// Row returns row i. Its terms must not be changed.
func (lp *LP) Row(i int) conic.Row {
	lower, upper := lp.Bounds(lp.n + i)
	return conic.Row{Terms: lp.rows[i].given, Lower: lower, Upper: upper}
}

// Clone returns a copy, with the same basis, that another goroutine may use.
func (lp *LP) Clone() *LP {
	c := &LP{
		n: lp.n, rows: slices.Clone(lp.rows), cols: make([][]entry, lp.n),
		scale: slices.Clone(lp.scale), costScale: lp.costScale,
		trueCost: slices.Clone(lp.trueCost), cost: slices.Clone(lp.cost),
		nonzeros: lp.nonzeros, firstRows: lp.firstRows,
		factor: lp.factor.Clone(), debt: lp.debt, changed: slices.Clone(lp.changed),
		settings: lp.settings, iterations: lp.iterations, usualPivots: lp.usualPivots,
	}
	c.copyFrom(&lp.iterate)
	arena := make([]entry, 0, lp.nonzeros)
	for j, col := range lp.cols {
		start := len(arena)
		arena = append(arena, col...)
		c.cols[j] = arena[start:len(arena):len(arena)]
	}
	return c
}

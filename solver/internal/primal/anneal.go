package primal

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/internal/local"
)

// anneal is simulated annealing (Kirkpatrick, Gelatt and Vecchi, Science 220, 1983), for a problem
// whose integers decide everything. A change then costs a few evaluations in place of a solve.
type anneal struct {
	*Seeker
	// lattice is nil until the first try, and stays so if the problem does not suit.
	*lattice
	calls int
}

func (a *anneal) weight() float64 {
	if !a.HasChoices() || len(a.curved) > 0 || len(a.p.Cases) > 1 || a.calls > 0 && a.lattice == nil {
		return 0
	}
	return 6
}

func (a *anneal) try(ctx context.Context) {
	const firstSweeps, mostSweeps, cooling = 20, 2000, 100
	if a.calls++; a.calls == 1 {
		a.lattice = newLattice(a.Seeker)
	}
	if a.lattice == nil {
		return
	}
	a.reset(a.centre())
	typical := a.typicalChange()
	sweeps := min(firstSweeps*a.calls, mostSweeps)
	heat, price := typical*math.Pow(10, -a.random.Float64()), typical
	var best []float64
	least := math.Inf(1)
	for sweep := 0; sweep < sweeps && ctx.Err() == nil; sweep++ {
		for range a.integers {
			a.attempt(heat, price)
			if a.miss <= strict && a.cost < least {
				best, least = append(best[:0], a.x...), a.cost
			}
		}
		// The price of a miss hovers where the walk is feasible now and then.
		if a.miss > strict {
			price = min(1.3*price, 1e6*typical)
		} else {
			price /= 1.1
		}
		heat *= math.Pow(cooling, -1/float64(sweeps))
	}
	a.Work += a.spent()
	if box := a.boxOf(best); box != nil && a.isNew(box) {
		a.solve(ctx, box, best, local.Cold)
	}
}

// propose returns a step of one integer. If that stands in an equation, another of its integers makes up for it.
func (a *anneal) propose() (moves [2]move, count int) {
	const mostTried = 64
	j := a.integers[a.random.IntN(len(a.integers))]
	step := float64(2*a.random.IntN(2) - 1)
	if !a.ground[j].Has(a.x[j] + step) {
		step = -step
	}
	moves[0] = move{j: j, step: step}
	column := a.columns[j]
	if len(column) == 0 {
		return moves, 1
	}
	own := column[a.random.IntN(len(column))]
	row := &a.rows[own.Var]
	if row.Lower != row.Upper && a.random.IntN(2) == 0 || row.free >= 0 {
		return moves, 1
	}
	from := a.random.IntN(len(row.Terms))
	for k := range min(len(row.Terms), mostTried) {
		t := row.Terms[(from+k)%len(row.Terms)]
		back := -step * math.Copysign(1, own.Coef*t.Coef)
		if t.Var != j && int(t.Var) < a.p.Decisions && a.ground[t.Var].Has(a.x[t.Var]+back) {
			moves[1] = move{j: t.Var, step: back}
			return moves, 2
		}
	}
	return moves, 1
}

// attempt makes a change, and takes it back unless Metropolis's rule accepts it. It returns the change of the cost.
func (a *anneal) attempt(heat, price float64) float64 {
	moves, count := a.propose()
	a.begin()
	cost, miss := a.cost, a.miss
	for _, m := range moves[:count] {
		a.shift(m.j, m.step)
	}
	a.settle()
	change := a.cost - cost
	if !(change+price*(a.miss-miss) <= heat*a.random.ExpFloat64()) {
		a.undo()
		a.cost, a.miss = cost, miss
	}
	return change
}

// typicalChange is the median size of the changes of the cost, among some that are not zero.
func (a *anneal) typicalChange() float64 {
	const samples = 100
	var sizes []float64
	for range samples {
		if size := math.Abs(a.attempt(math.Inf(-1), 0)); size > 0 && size < math.Inf(1) {
			sizes = append(sizes, size)
		}
	}
	if len(sizes) == 0 {
		return 1
	}
	slices.Sort(sizes)
	return sizes[len(sizes)/2]
}

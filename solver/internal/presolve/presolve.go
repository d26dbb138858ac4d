// Package presolve makes a problem smaller, and gives the way back for points, rays,
// multipliers and certificates of infeasibility.
//
// Each entry of a cone is held as one more row, so fixing or substituting a variable treats
// rows and cones alike, and a cone that has lost its interior hands its entries over as
// linear rows. Every reduction leaves a step on a trail, which is walked backwards.
package presolve

import (
	"context"

	"github.com/conic-gdp/gdp/internal/tripwire"
	"github.com/conic-gdp/gdp/solver/conic"
)

// Tolerances.
const (
	// feasibilityTolerance is the violation, relative to a row's terms and absolute below 1,
	// beyond which the row is a contradiction.
	feasibilityTolerance = 1e-7
	// roundingShare of the numbers that made a sum is its rounding error, up to largestRounding.
	roundingShare   = 1e-13
	largestRounding = 1e-9
	// integerTolerance is how far a bound may pass a whole number and still round back to it.
	integerTolerance = 1e-6
)

// Options choose the reductions.
type Options struct {
	// Integer respects and uses integrality; only Point and Ray then lead back. Otherwise
	// integrality is ignored, and the reduced problem has none.
	Integer bool
	// DependentRows also looks for equations that others imply, at the cost of a factorisation.
	DependentRows bool
	// Tripwire, if set, is a feasible point against which each step is checked.
	Tripwire *tripwire.Wire
	// Keep marks the columns that stand in constraints which are not shown to the presolve. They
	// stay columns, and only what every point of the rows implies is done to them. It may be nil.
	Keep []bool
}

// Reduction is a smaller problem with the same optimum as the original, and the way back.
type Reduction struct {
	// Problem is nil if the original was found infeasible.
	Problem *conic.Problem
	// Columns gives the original index of each variable of Problem.
	Columns []int32
	// Facial says that a cone was confined to a face. Exact multipliers then need not
	// exist, and Duals and Farkas may only approach them.
	Facial bool
	// Wire is Options.Tripwire in the columns of Problem. It is nil if presolve has shown that
	// point not to be optimal, and has dropped it.
	Wire *tripwire.Wire

	original *conic.Problem
	// rows and cones give the place of each reduced row and cone among the working rows.
	rows, cones []int32
	rowCount    int
	trail
	// contradiction is a sum of working rows that proves infeasibility, and residue its terms.
	contradiction, residue []conic.Term
}

// Reduce presolves p, which must have no Choices. If ctx ends it returns what it has.
func Reduce(ctx context.Context, p *conic.Problem, options Options) *Reduction {
	w := load(p, options)
	w.settle(ctx)
	if w.mergeParallelRows() {
		w.settle(ctx)
	}
	w.aggregating = true
	w.wakeColumns()
	w.settle(ctx)
	if w.mergeParallelRows() {
		w.settle(ctx)
	}
	if w.fixDominatedColumns() {
		w.settle(ctx)
	}
	if options.DependentRows && !w.infeasible && ctx.Err() == nil {
		w.dropDependentRows()
	}
	if w.infeasible {
		w.Tripwire.Empty("presolve")
	} else {
		w.export()
		w.exportKnown()
	}
	return w.Reduction
}

// settle visits the waiting rows and columns in rounds, until none waits or the work allowed is spent.
func (w *work) settle(ctx context.Context) {
	for len(w.rowQueue.waiting)+len(w.colQueue.waiting) > 0 && !w.infeasible && w.budget > 0 && ctx.Err() == nil {
		for _, j := range w.colQueue.waiting {
			w.fixIfPinned(j)
		}
		for _, i := range w.rowQueue.take() {
			if w.rowQueue.queued[i] = false; !w.rows[i].gone && !w.infeasible {
				w.checkRow("a substitution of presolve", i)
				w.visitRow(i)
				w.checkRow("presolve of a row", i)
			}
		}
		for _, j := range w.colQueue.take() {
			if w.colQueue.queued[j] = false; !w.cols[j].gone && !w.infeasible {
				w.visitColumn(j)
			}
		}
	}
}

// export builds the reduced problem, which takes over the working rows' storage.
func (w *work) export() {
	p := &conic.Problem{Offset: w.offset, Vars: make([]conic.Variable, 0, w.liveCols)}
	index := make([]int32, len(w.cols))
	w.Columns = make([]int32, 0, w.liveCols)
	for j := range w.cols {
		if c := &w.cols[j]; !c.gone || c.kept {
			index[j] = int32(len(p.Vars))
			p.Vars = append(p.Vars, conic.Variable{Lower: c.lower, Upper: c.upper, Cost: c.cost, Integer: c.integer})
			w.Columns = append(w.Columns, int32(j))
		}
	}
	renumbered := func(i int32) []conic.Term {
		terms := w.terms(i)
		for k, t := range terms {
			terms[k].Var = index[t.Var]
		}
		return terms[:len(terms):len(terms)]
	}
	p.Rows = make([]conic.Row, 0, min(w.liveRows, len(w.original.Rows)))
	for i := range int32(len(w.rows)) {
		if r := &w.rows[i]; !r.gone && r.cone < 0 {
			p.Rows = append(p.Rows, conic.Row{Terms: renumbered(i), Lower: r.lower - r.shift, Upper: r.upper - r.shift})
			w.Reduction.rows = append(w.Reduction.rows, i)
		}
	}
	for k, c := range w.original.Cones {
		first := w.coneStart[k]
		if len(c.Entries) == 0 || w.rows[first].cone < 0 {
			continue
		}
		c.Entries = make([]conic.Affine, len(c.Entries))
		for e := range c.Entries {
			i := first + int32(e)
			if !w.rows[i].isZero() {
				c.Entries[e] = conic.Affine{Const: w.rows[i].shift, Terms: renumbered(i)}
			}
		}
		p.Cones, w.cones = append(p.Cones, c), append(w.cones, first)
	}
	for _, q := range w.original.Quadratic {
		if !w.cols[q.I].gone && !w.cols[q.J].gone {
			p.Quadratic = append(p.Quadratic, conic.Product{Coef: q.Coef, I: index[q.I], J: index[q.J]})
		}
	}
	w.Problem = p
}

package presolve

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
)

var inf = math.Inf(1)

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// row is lower ≤ shift + terms ≤ upper. For an entry of a cone the sides are those that the cone implies.
type row struct {
	// terms is sorted, and may still hold columns that are gone; size counts the others.
	terms               []conic.Term
	lower, upper, shift float64
	// shiftSize is the largest number that went into shift, and coefSize into the coefficients.
	shiftSize, coefSize float64
	summary
	size int32
	// cone is the index of the cone that this is an entry of, or −1.
	cone int32
	// risky says in which directions a change of the value may break the constraint.
	risky directions
	// stale says that the summary is out of date.
	gone, stale bool
}

type directions uint8

const (
	down directions = 1 << iota
	up
)

type column struct {
	// entries may still hold rows that are gone; size counts the others.
	entries            []conic.Term
	lower, upper, cost float64
	size               int32
	// products counts the column's live terms in the quadratic objective.
	products            int32
	integer, kept, gone bool
}

// queue holds the indices that wait for a visit, each once.
type queue struct {
	waiting, spare []int32
	queued         []bool
}

func fullQueue(n int) queue {
	q := queue{waiting: make([]int32, 0, n), spare: make([]int32, 0, n), queued: make([]bool, n)}
	for k := range int32(n) {
		q.add(k)
	}
	return q
}

func (q *queue) add(k int32) {
	if !q.queued[k] {
		q.queued[k], q.waiting = true, append(q.waiting, k)
	}
}

// take returns the waiting indices; the caller clears queued as it visits them.
func (q *queue) take() []int32 {
	q.waiting, q.spare = q.spare[:0], q.waiting
	return q.spare
}

// work is a problem in the course of being reduced.
type work struct {
	*Reduction
	Options
	rows   []row
	cols   []column
	offset float64
	// hessian holds the second derivatives of the objective, by column; it is nil if all are zero.
	hessian [][]conic.Term
	// coneStart is the row of each cone's first entry, and varying counts its entries that are not constant.
	coneStart, varying []int32

	rowQueue, colQueue queue
	liveRows, liveCols int
	// budget is the number of entries that may still be looked at. It keeps the time linear.
	budget int
	// aggregating allows substitutions that lengthen rows. They wait for the simpler reductions.
	aggregating, infeasible bool
	merged                  []conic.Term
}

func load(p *conic.Problem, options Options) *work {
	w := &work{Reduction: &Reduction{original: p}, Options: options, offset: p.Offset, cols: make([]column, len(p.Vars))}
	count := len(p.Rows)
	for _, c := range p.Cones {
		count += len(c.Entries)
	}
	w.rows = make([]row, 0, count)
	for _, r := range p.Rows {
		w.rows = append(w.rows, row{terms: r.Terms, cone: -1})
		w.rows[len(w.rows)-1].setSides(r.Lower, r.Upper)
		w.infeasible = w.infeasible || empty(r.Lower, r.Upper)
	}
	w.loadCones()
	w.rowCount, w.liveRows, w.liveCols = count, count, len(w.cols)
	w.rowQueue, w.colQueue = fullQueue(count), fullQueue(len(w.cols))
	for j, v := range p.Vars {
		c := &w.cols[j]
		c.cost, c.integer = v.Cost, v.Integer && options.Integer
		c.kept = options.Keep != nil && options.Keep[j]
		c.lower, c.upper = c.rounded(v.Lower, v.Upper)
		w.infeasible = w.infeasible || empty(c.lower, c.upper)
	}
	w.loadMatrix()
	w.loadHessian()
	return w
}

func empty(lower, upper float64) bool {
	return lower > upper+largestRounding || math.IsInf(lower, 1) || math.IsInf(upper, -1)
}

// loadMatrix copies the rows' terms, without zeros, and makes the columns.
func (w *work) loadMatrix() {
	total := 0
	for i := range w.rows {
		total += len(w.rows[i].terms)
		for _, t := range w.rows[i].terms {
			w.cols[t.Var].size++
		}
	}
	arena := make([]conic.Term, 2*total)
	for j := range w.cols {
		c := &w.cols[j]
		c.entries, arena, c.size = arena[:0:c.size], arena[c.size:], 0
	}
	for i := range w.rows {
		r := &w.rows[i]
		terms := arena[:0:len(r.terms)]
		arena = arena[len(r.terms):]
		for _, t := range r.terms {
			if t.Coef != 0 {
				c := &w.cols[t.Var]
				terms, c.entries = append(terms, t), append(c.entries, conic.Term{Coef: t.Coef, Var: int32(i)})
				c.size++
				r.coefSize = max(r.coefSize, math.Abs(t.Coef))
			}
		}
		r.terms, r.size, r.stale = terms, int32(len(terms)), true
		if r.cone >= 0 && r.size > 0 {
			w.varying[r.cone]++
		}
	}
	w.budget = 100*(total+len(w.rows)+len(w.cols)) + 100_000
}

func (w *work) loadHessian() {
	if len(w.original.Quadratic) == 0 {
		return
	}
	w.hessian = make([][]conic.Term, len(w.cols))
	add := func(j, other int32, coef float64) {
		w.hessian[j] = append(w.hessian[j], conic.Term{Coef: coef, Var: other})
		w.cols[j].products++
	}
	for _, q := range w.original.Quadratic {
		if q.I == q.J {
			add(q.I, q.I, 2*q.Coef)
		} else {
			add(q.I, q.J, q.Coef)
			add(q.J, q.I, q.Coef)
		}
	}
}

// setSides makes r a linear row with the given sides.
func (r *row) setSides(lower, upper float64) {
	r.lower, r.upper, r.risky, r.cone = lower, upper, 0, -1
	if finite(lower) {
		r.risky |= down
	}
	if finite(upper) {
		r.risky |= up
	}
}

func (r *row) isEquation() bool { return r.cone < 0 && r.lower == r.upper }

func (r *row) addConstant(c float64) {
	// Digits that a huge constant takes from the others are missed once it cancels, as a big M does,
	// so an inequality gives way by as much.
	sum := r.shift + c
	if lost := math.Abs(sum-c-r.shift) + math.Abs(sum-r.shift-c); lost > largestRounding && r.cone < 0 && r.lower < r.upper {
		r.lower, r.upper = math.Nextafter(r.lower-lost, -inf), math.Nextafter(r.upper+lost, inf)
	}
	r.shift = sum
	if size := math.Abs(c); size > r.shiftSize {
		r.shiftSize = size
	}
}

// rounded returns bounds made whole, if the column is an integer.
func (c *column) rounded(lower, upper float64) (float64, float64) {
	if c.integer {
		return math.Ceil(lower-integerTolerance) + 0, math.Floor(upper+integerTolerance) + 0
	}
	return lower, upper
}

// terms returns the live terms of row i.
func (w *work) terms(i int32) []conic.Term {
	r := &w.rows[i]
	w.budget -= len(r.terms)
	if len(r.terms) != int(r.size) {
		r.terms = slices.DeleteFunc(r.terms, func(t conic.Term) bool { return w.cols[t.Var].gone })
	}
	return r.terms
}

// entries returns the live entries of column j.
func (w *work) entries(j int32) []conic.Term {
	c := &w.cols[j]
	w.budget -= len(c.entries)
	if len(c.entries) != int(c.size) {
		c.entries = slices.DeleteFunc(c.entries, func(e conic.Term) bool { return w.rows[e.Var].gone })
	}
	return c.entries
}

// touch notes that row i, or a column in it, has changed.
func (w *work) touch(i int32) {
	w.rows[i].stale = true
	w.rowQueue.add(i)
}

func (w *work) touchColumn(j int32) {
	w.colQueue.add(j)
	for _, e := range w.entries(j) {
		w.touch(e.Var)
	}
}

func (w *work) wakeColumns() {
	for j := range int32(len(w.cols)) {
		if !w.cols[j].gone {
			w.colQueue.add(j)
		}
	}
}

// resize changes the count of row i's live terms.
func (w *work) resize(i, size int32) {
	r := &w.rows[i]
	if r.cone >= 0 {
		w.varying[r.cone] += min(size, 1) - min(r.size, 1)
	}
	r.size = size
	w.touch(i)
}

func (w *work) dropRow(i int32) {
	terms := w.terms(i)
	w.rows[i].gone, w.rows[i].cone = true, -1
	w.liveRows--
	for _, t := range terms {
		w.colQueue.add(t.Var)
		// A new singleton says something about the multiplier of the row that it is left in.
		if w.cols[t.Var].size--; w.cols[t.Var].size == 1 {
			w.touchColumn(t.Var)
		}
	}
}

func (w *work) dropColumn(j int32) {
	for _, e := range w.entries(j) {
		w.resize(e.Var, w.rows[e.Var].size-1)
	}
	w.cols[j].gone = true
	w.liveCols--
}

// contradict ends the work with a sum of rows that no point within the bounds can meet.
func (w *work) contradict(rows ...conic.Term) {
	w.infeasible, w.contradiction = true, rows
	for _, r := range rows {
		for _, t := range w.terms(r.Var) {
			w.residue = append(w.residue, conic.Term{Coef: r.Coef * t.Coef, Var: t.Var})
		}
	}
}

package mip

import (
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/simplex"
)

// cut is a row added to the model's. It never changes, so workers and nodes share it.
type cut struct {
	conic.Row
	// tangent is set if the cut stands for a cone, and so is cheap to find again.
	tangent bool
}

// relaxation is the linear program of one worker: the model's rows, then cuts that come and go.
type relaxation struct {
	*simplex.LP
	modelRows int
	cuts      []*cut
	// idle counts the solves since each cut was last tight.
	idle    []int32
	present map[*cut]struct{}
	// pool keeps the integer cuts that have left, the latest last.
	pool []*cut

	drop    []bool
	rows    []conic.Row
	missing []*cut
}

// poolSize is the most cuts that are kept out of the linear program.
const poolSize = 1000

func newRelaxation(p *conic.Problem) *relaxation {
	return &relaxation{LP: simplex.New(p.Vars, p.Rows), modelRows: len(p.Rows), present: map[*cut]struct{}{}}
}

func (r *relaxation) clone() *relaxation {
	c := &relaxation{
		LP: r.Clone(), modelRows: r.modelRows, cuts: slices.Clone(r.cuts), idle: slices.Clone(r.idle),
		present: map[*cut]struct{}{}, pool: slices.Clone(r.pool),
	}
	for _, k := range c.cuts {
		c.present[k] = struct{}{}
	}
	return c
}

// add appends new cuts and reports whether there were any.
func (r *relaxation) add(rows []conic.Row, tangent bool) bool {
	r.missing = r.missing[:0]
	for _, row := range rows {
		r.missing = append(r.missing, &cut{Row: row, tangent: tangent})
	}
	r.insert(r.missing)
	return len(rows) > 0
}

func (r *relaxation) insert(cuts []*cut) {
	if len(cuts) == 0 {
		return
	}
	r.rows = r.rows[:0]
	for _, c := range cuts {
		r.rows = append(r.rows, c.Row)
		r.cuts, r.idle, r.present[c] = append(r.cuts, c), append(r.idle, 0), struct{}{}
	}
	r.AddRows(r.rows...)
}

func (r *relaxation) tight(k int) bool { return r.RowState(r.modelRows+k) != simplex.Basic }

// age notes which cuts the present basis leaves slack.
func (r *relaxation) age() {
	for k := range r.idle {
		if r.idle[k]++; r.tight(k) {
			r.idle[k] = 0
		}
	}
}

// purge removes the cuts that have been slack for patience solves, once there are enough of
// them to pay for the change.
func (r *relaxation) purge(patience int32) {
	r.drop = append(r.drop[:0], make([]bool, r.NumRows())...)
	stale := 0
	for k, idle := range r.idle {
		if idle >= patience && !r.tight(k) {
			r.drop[r.modelRows+k] = true
			stale++
		}
	}
	if stale == 0 || patience > 0 && stale*10 < r.NumRows() {
		return
	}
	r.RemoveRows(r.drop)
	kept := 0
	for k, c := range r.cuts {
		if !r.drop[r.modelRows+k] {
			r.cuts[kept], r.idle[kept] = c, r.idle[k]
			kept++
			continue
		}
		if delete(r.present, c); !c.tangent {
			r.pool = append(r.pool, c)
		}
	}
	clear(r.cuts[kept:])
	r.cuts, r.idle = r.cuts[:kept], r.idle[:kept]
	if excess := len(r.pool) - poolSize; excess > 0 {
		r.pool = slices.Delete(r.pool, 0, excess)
	}
}

// pooled returns the rows of the pool that are not in the linear program.
func (r *relaxation) pooled() []conic.Row {
	var rows []conic.Row
	for _, c := range r.pool {
		if _, in := r.present[c]; !in {
			rows = append(rows, c.Row)
		}
	}
	return rows
}

// warmStart is a basis with the cuts that are tight in it.
type warmStart struct {
	basis simplex.Basis
	cuts  []*cut
}

func (r *relaxation) save() *warmStart {
	w := &warmStart{}
	r.SaveBasis(&w.basis)
	r.missing = r.missing[:0]
	for k, c := range r.cuts {
		if r.tight(k) {
			r.missing = append(r.missing, c)
		}
	}
	w.cuts = slices.Clone(r.missing)
	return w
}

func (r *relaxation) load(w *warmStart) {
	r.missing = r.missing[:0]
	for _, c := range w.cuts {
		if _, in := r.present[c]; !in {
			r.missing = append(r.missing, c)
		}
	}
	r.insert(r.missing)
	r.LoadBasis(&w.basis)
}

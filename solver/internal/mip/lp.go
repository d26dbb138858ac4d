package mip

import (
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/simplex"
)

// cut is a row added to the model's. It never changes, so workers and nodes share it.
type cut struct {
	conic.Row
	scope Scope
}

// LP is the linear program of one worker: the model's rows, then cuts that come and go.
type LP struct {
	*simplex.LP
	ModelRows int
	cuts      []*cut
	// idle counts the solves since each cut was last tight.
	idle    []int32
	present map[*cut]struct{}
	// local counts the cuts that hold only in a box, and nonzeros the terms of all rows.
	local, nonzeros int
	// pool keeps the costly cuts that have left, the latest last.
	pool []*cut
	// pinned is a cut that stays however slack it is, or nil.
	pinned *cut

	drop    []bool
	rows    []conic.Row
	missing []*cut
	wanted  map[*cut]struct{}
}

// poolSize is the most cuts that are kept out of the linear program.
const poolSize = 1000

func newLP(vars []conic.Variable, rows []conic.Row, first []*cut) *LP {
	r := &LP{ModelRows: len(rows), present: map[*cut]struct{}{}, wanted: map[*cut]struct{}{}}
	for _, row := range rows {
		r.nonzeros += len(row.Terms)
	}
	// The simplex method scales its columns by the rows that it starts with, so the first cuts are among those.
	all := slices.Clip(rows)
	for _, c := range first {
		all = append(all, c.Row)
	}
	r.LP = simplex.New(vars, all)
	if len(first) > 0 {
		r.RemoveRows(append(make([]bool, len(rows)), slices.Repeat([]bool{true}, len(first))...))
		r.insert(first)
	}
	return r
}

func (r *LP) clone() *LP {
	c := &LP{
		LP: r.Clone(), ModelRows: r.ModelRows, cuts: slices.Clone(r.cuts), idle: slices.Clone(r.idle),
		present: map[*cut]struct{}{}, wanted: map[*cut]struct{}{}, local: r.local, nonzeros: r.nonzeros, pool: slices.Clone(r.pool),
	}
	for _, k := range c.cuts {
		c.present[k] = struct{}{}
	}
	return c
}

// HasLocalCuts reports whether any row holds only within a box.
func (r *LP) HasLocalCuts() bool { return r.local > 0 }

func (r *LP) insert(cuts []*cut) {
	if len(cuts) == 0 {
		return
	}
	r.rows = r.rows[:0]
	for _, c := range cuts {
		r.rows = append(r.rows, c.Row)
		r.cuts, r.idle, r.present[c] = append(r.cuts, c), append(r.idle, 0), struct{}{}
		r.count(c, 1)
	}
	r.AddRows(r.rows...)
}

func (r *LP) count(c *cut, times int) {
	if r.nonzeros += times * len(c.Terms); c.scope == InBox {
		r.local += times
	}
}

func (r *LP) tight(k int) bool { return r.RowState(r.ModelRows+k) != simplex.Basic }

// age notes which cuts the present basis leaves slack.
func (r *LP) age() {
	for k := range r.idle {
		if r.idle[k]++; r.tight(k) {
			r.idle[k] = 0
		}
	}
}

// Purge removes the cuts that have been slack for patience solves, once there are enough of
// them to pay for the change.
func (r *LP) Purge(patience int32) {
	least := 1
	if patience > 0 {
		least += r.NumRows() / 10
	}
	r.remove(least, func(k int) bool { return r.idle[k] >= patience && !r.tight(k) && r.cuts[k] != r.pinned })
}

// remove drops the unwanted cuts, if there are at least so many.
func (r *LP) remove(least int, unwanted func(k int) bool) {
	r.drop = append(r.drop[:0], make([]bool, r.NumRows())...)
	dropped := r.drop[r.ModelRows:]
	for k := range r.cuts {
		if dropped[k] = unwanted(k); dropped[k] {
			least--
		}
	}
	if least > 0 {
		return
	}
	r.RemoveRows(r.drop)
	kept := 0
	for k, c := range r.cuts {
		if !dropped[k] {
			r.cuts[kept], r.idle[kept] = c, r.idle[k]
			kept++
			continue
		}
		delete(r.present, c)
		if r.count(c, -1); c.scope == Pooled {
			r.pool = append(r.pool, c)
		}
	}
	clear(r.cuts[kept:])
	r.cuts, r.idle = r.cuts[:kept], r.idle[:kept]
	if excess := len(r.pool) - poolSize; excess > 0 {
		r.pool = slices.Delete(r.pool, 0, excess)
	}
}

// Pooled returns the rows of the pool that are not in the linear program.
func (r *LP) Pooled() []conic.Row {
	var rows []conic.Row
	for _, c := range r.pool {
		if _, in := r.present[c]; !in {
			rows = append(rows, c.Row)
		}
	}
	return rows
}

// tightCuts returns the costly cuts that the present basis rests on.
func (r *LP) tightCuts() []*cut {
	var cuts []*cut
	for k, c := range r.cuts {
		if c.scope == Pooled && r.tight(k) {
			cuts = append(cuts, c)
		}
	}
	return cuts
}

// warmStart is a basis with the cuts that are tight in it, and the local ones that lately were.
type warmStart struct {
	basis simplex.Basis
	cuts  []*cut
}

func (r *LP) save() *warmStart {
	w := &warmStart{}
	r.SaveBasis(&w.basis)
	r.missing = r.missing[:0]
	for k, c := range r.cuts {
		if r.tight(k) || c.scope == InBox && r.idle[k] < CutPatience {
			r.missing = append(r.missing, c)
		}
	}
	w.cuts = slices.Clone(r.missing)
	return w
}

// load returns to a start. The local cuts that it lacks may not hold in its box, so they go.
func (r *LP) load(w *warmStart) {
	if r.local > 0 {
		clear(r.wanted)
		for _, c := range w.cuts {
			r.wanted[c] = struct{}{}
		}
		r.remove(1, func(k int) bool {
			_, wanted := r.wanted[r.cuts[k]]
			return r.cuts[k].scope == InBox && !wanted
		})
	}
	r.missing = r.missing[:0]
	for _, c := range w.cuts {
		if _, in := r.present[c]; !in {
			r.missing = append(r.missing, c)
		}
	}
	r.insert(r.missing)
	r.LoadBasis(&w.basis)
}

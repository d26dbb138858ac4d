// Package domain keeps the bounds of a problem's variables as a search narrows them, and
// draws what the linear rows then imply (activity-based bound propagation).
package domain

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
)

// Change moves one bound of a variable.
type Change struct {
	Value float64
	Var   int32
	Upper bool
}

// AtMost is the change x[j] ≤ value.
func AtMost(j int32, value float64) Change { return Change{Var: j, Value: value, Upper: true} }

// AtLeast is the change x[j] ≥ value.
func AtLeast(j int32, value float64) Change { return Change{Var: j, Value: value} }

// Set is the change that fixes a 0/1 variable.
func Set(j int32, one bool) Change {
	if one {
		return AtLeast(j, 1)
	}
	return AtMost(j, 0)
}

// Domain is a box that can be narrowed and widened again. Its slices are for reading.
type Domain struct {
	Lower, Upper []float64
	Integer      []bool
	// Work counts the terms that propagation has read.
	Work int64

	rows []conic.Row
	// unit is the step of each variable, 1 at most, that moves no row and no cost by more than 1.
	unit []float64
	// watch lists, at 2j for a lower bound and 2j+1 for an upper, the rows that it loads.
	watch [][]int32

	trail   []Change // the bounds that were replaced
	pending marks    // rows to propagate
	moved   marks    // variables changed since the last Drain
}

// New returns the box of vars, with every row waiting for Propagate. It keeps rows.
func New(vars []conic.Variable, rows []conic.Row) *Domain {
	n := len(vars)
	d := &Domain{
		Lower: make([]float64, n), Upper: make([]float64, n), Integer: make([]bool, n),
		rows: rows, unit: make([]float64, n), watch: watchLists(n, rows), pending: newMarks(len(rows)), moved: newMarks(n),
	}
	for j, v := range vars {
		d.Lower[j], d.Upper[j], d.Integer[j] = v.Lower, v.Upper, v.Integer
		d.unit[j] = 1 / max(1, math.Abs(v.Cost))
	}
	for i := range rows {
		d.pending.add(int32(i))
		for _, t := range rows[i].Terms {
			if size := math.Abs(t.Coef); size*d.unit[t.Var] > 1 {
				d.unit[t.Var] = 1 / size
			}
		}
	}
	return d
}

func watchLists(n int, rows []conic.Row) [][]int32 {
	each := func(visit func(bound, row int32)) {
		for i, row := range rows {
			for _, t := range row.Terms {
				loadsUpper := 2 * t.Var
				if t.Coef < 0 {
					loadsUpper++
				}
				if !math.IsInf(row.Upper, 1) {
					visit(loadsUpper, int32(i))
				}
				if !math.IsInf(row.Lower, -1) {
					visit(loadsUpper^1, int32(i))
				}
			}
		}
	}
	counts, total := make([]int32, 2*n), 0
	each(func(bound, _ int32) { counts[bound]++; total++ })
	lists, store := make([][]int32, 2*n), make([]int32, total)
	for k, count := range counts {
		lists[k], store = store[:0:count], store[count:]
	}
	each(func(bound, row int32) { lists[bound] = append(lists[bound], row) })
	return lists
}

// Clone returns the present box, with nothing to undo and nothing waiting.
func (d *Domain) Clone() *Domain {
	return &Domain{
		Lower: slices.Clone(d.Lower), Upper: slices.Clone(d.Upper), Integer: d.Integer,
		rows: d.rows, unit: d.unit, watch: d.watch, pending: newMarks(len(d.rows)), moved: newMarks(len(d.Lower)),
	}
}

// Fixed reports whether a variable has one value left.
func (d *Domain) Fixed(j int32) bool { return d.Lower[j] == d.Upper[j] }

// Exact reports whether a value of a variable is free of propagation's rounding error: whole,
// if it is an integer, and otherwise zero or one of its own bounds.
func Exact(v *conic.Variable, value float64) bool {
	return v.Integer || value == 0 || value == v.Lower || value == v.Upper
}

// Binary reports whether a variable is an integer that may still be 0 or 1, and no more.
func (d *Domain) Binary(j int32) bool { return d.Integer[j] && d.Lower[j] == 0 && d.Upper[j] == 1 }

// Loaded lists the rows that come nearer to a side when the given bound of j is tightened.
func (d *Domain) Loaded(j int32, upper bool) []int32 {
	if upper {
		return d.watch[2*j+1]
	}
	return d.watch[2*j]
}

// Apply narrows the box, if the change does. It returns false, and leaves the box as it was,
// if nothing would remain.
func (d *Domain) Apply(c Change) bool {
	bound := &d.Lower[c.Var]
	if c.Upper {
		bound = &d.Upper[c.Var]
		if c.Value >= *bound || c.Value < d.Lower[c.Var] {
			return c.Value >= *bound
		}
	} else if c.Value <= *bound || c.Value > d.Upper[c.Var] {
		return c.Value <= *bound
	}
	c.Value, *bound = *bound, c.Value
	d.trail = append(d.trail, c)
	d.moved.add(c.Var)
	for _, i := range d.Loaded(c.Var, c.Upper) {
		d.pending.add(i)
	}
	return true
}

// Assume applies a change and propagates it. It returns false if the box then holds no point.
func (d *Domain) Assume(c Change) bool { return d.Apply(c) && d.Propagate() }

// Mark names the present box for Undo and Since.
func (d *Domain) Mark() int { return len(d.trail) }

// Undo returns to a marked box.
func (d *Domain) Undo(mark int) {
	for _, c := range slices.Backward(d.trail[mark:]) {
		if c.Upper {
			d.Upper[c.Var] = c.Value
		} else {
			d.Lower[c.Var] = c.Value
		}
		d.moved.add(c.Var)
	}
	d.trail = d.trail[:mark]
	d.pending.reset()
}

// Since appends to dst the present value of each bound that has moved since a mark.
// A bound that moved twice stands twice.
func (d *Domain) Since(mark int, dst []Change) []Change {
	for _, c := range d.trail[mark:] {
		if c.Value = d.Lower[c.Var]; c.Upper {
			c.Value = d.Upper[c.Var]
		}
		dst = append(dst, c)
	}
	return dst
}

// Drain visits each variable whose bounds may have moved since the last call.
func (d *Domain) Drain(visit func(j int32)) {
	for _, j := range d.moved.list {
		visit(j)
	}
	d.moved.reset()
}

// marks is a set of small numbers in order of arrival.
type marks struct {
	list []int32
	has  []bool
}

func newMarks(n int) marks { return marks{has: make([]bool, n)} }

func (m *marks) add(i int32) {
	if !m.has[i] {
		m.has[i] = true
		m.list = append(m.list, i)
	}
}

func (m *marks) reset() {
	for _, i := range m.list {
		m.has[i] = false
	}
	m.list = m.list[:0]
}

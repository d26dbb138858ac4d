// Package lu factorises simplex bases and keeps the factors up to date: a sparse Markowitz
// LU with threshold pivoting, Forrest–Tomlin updates, and solves whose cost follows the
// nonzeros that they meet.
//
// The basis is drawn from the columns of [A −I]. Every vector is indexed by slot, a pivot's
// place in the elimination order, so the factors are plainly triangular and a solve finds
// its nonzeros by scanning a bit set. An update retires one slot and opens a new one at the
// end; a new row takes a spare slot at the front. Nothing is ever deleted, which makes
// undoing updates a truncation.
package lu

import (
	"math"
	"slices"
)

const (
	// tiny is the size under which a computed entry counts as zero.
	tiny = 1e-14
	// spareRows is how many rows can be added between factorisations.
	spareRows = 128
)

// Factor is the factorisation of one basis. Its zero value is ready for Builder.Factorise.
type Factor struct {
	// Head is the basic variable of each live slot: a column j, or n+i for row i.
	Head []int32
	// RowSlot and SlotRow map rows to their slots in a right-hand side, and back.
	RowSlot, SlotRow []int32

	// Slots [first, built) come from the factorisation and from added rows, [built, next)
	// from updates.
	first, built, next int32
	// firstColumn is the end of the logicals at the front, which have no columns in U.
	firstColumn int32
	// inverse holds the reciprocal diagonal of U, and zero for a retired slot.
	inverse      []float64
	uCols, uRows lists[Entry]
	lCols, lRows lists[Entry]
	// lSlots are the slots with a column in L, ascending, and lRowSlots those with a row, descending.
	lSlots, lRowSlots []int32

	updates []update
	etas    []Entry
	// spike and rowEta are the halfway results that the next update is made of.
	spike, rowEta []Entry
	// size and growth count the nonzeros from the factorisation and from updates.
	size, growth int
}

// update is one Forrest–Tomlin step: the row eta etas[start:end] moves slot from to a new slot.
type update struct {
	from, start, end int32
	inverse          float64
}

// Slots returns the length that a Vector needs.
func (f *Factor) Slots() int { return len(f.inverse) }

// Updates returns how many updates have followed the factorisation.
func (f *Factor) Updates() int { return len(f.updates) }

// Room returns how many more updates fit.
func (f *Factor) Room() int { return len(f.inverse) - int(f.next) }

// Size returns the nonzeros of the factorisation, and those that updates have added.
func (f *Factor) Size() (built, added int) { return f.size, f.growth }

// Update puts variable v in the place of the one in slot from, and returns v's slot. It
// must follow SolveEntering for v's column and SolveUnit for that slot; pivot is the entry
// that the two have in common.
func (f *Factor) Update(from, v int32, pivot float64) int32 {
	to, old := f.next, f.inverse[from]
	f.next++
	start := len(f.etas)
	f.etas, f.uCols.data = roomy(f.etas, len(f.rowEta)), roomy(f.uCols.data, len(f.spike))
	for _, e := range f.rowEta {
		if e.Var != from {
			f.etas = append(f.etas, Entry{Coef: e.Coef / old, Var: e.Var})
		}
	}
	f.updates = append(f.updates, update{from, int32(start), int32(len(f.etas)), old})
	f.inverse[from], f.inverse[to] = 0, old/pivot
	f.Head[to] = v

	start = len(f.uCols.data)
	for _, e := range f.spike {
		if e.Var != from {
			f.uCols.data = append(f.uCols.data, e)
			f.uRows.push(e.Var, Entry{Coef: e.Coef, Var: to})
		}
	}
	f.uCols.seal(to, start)
	f.growth += len(f.spike) + len(f.rowEta)
	return to
}

// Mark is a moment in a Factor's life that Rewind can return to.
type Mark struct{ updates, columnData, growth int }

// Mark returns the present moment. It is good until the next factorisation or AddRow.
func (f *Factor) Mark() Mark { return Mark{len(f.updates), len(f.uCols.data), f.growth} }

// Rewind undoes the updates made since m.
func (f *Factor) Rewind(m Mark) {
	for k := len(f.updates) - 1; k >= m.updates; k-- {
		u := f.updates[k]
		f.next--
		for _, e := range f.uCols.at(f.next) {
			f.uRows.spans[e.Var].end--
		}
		f.inverse[u.from], f.inverse[f.next] = u.inverse, 0
		f.etas = f.etas[:u.start]
	}
	f.updates, f.uCols.data, f.growth = f.updates[:m.updates], f.uCols.data[:m.columnData], m.growth
}

// AddRow borders the basis with a new last row whose logical variable v is basic. The
// entries are the row's coefficients on basic variables, by slot. It returns v's slot, or
// false if no spare slot is left.
func (f *Factor) AddRow(v int32, entries []Entry) (int32, bool) {
	if f.first == 0 {
		return 0, false
	}
	f.first--
	slot := f.first
	f.Head[slot], f.SlotRow[slot], f.inverse[slot] = v, int32(len(f.RowSlot)), -1
	f.RowSlot = append(f.RowSlot, slot)
	start := len(f.uRows.data)
	f.uRows.data = append(f.uRows.data, entries...)
	f.uRows.seal(slot, start)
	for _, e := range entries {
		f.uCols.push(e.Var, Entry{Coef: e.Coef, Var: slot})
	}
	f.size += len(entries) + 1
	return slot, true
}

// RemoveRows gives the rows from first on new numbers, and retires those numbered −1, whose
// logicals must be basic in the rows' own slots. The caller renumbers Head.
func (f *Factor) RemoveRows(first int32, renumber []int32) {
	kept := f.RowSlot[:first]
	for k, slot := range f.RowSlot[first:] {
		if i := renumber[int(first)+k]; i >= 0 {
			kept, f.SlotRow[slot] = append(kept, slot), i
		} else {
			f.inverse[slot] = 0
			f.growth += int(f.uRows.size(slot)) / 4
		}
	}
	f.RowSlot = kept
}

// Clone returns an independent copy.
func (f *Factor) Clone() *Factor {
	c := *f
	c.Head, c.RowSlot, c.SlotRow = slices.Clone(f.Head), slices.Clone(f.RowSlot), slices.Clone(f.SlotRow)
	c.inverse, c.lSlots, c.lRowSlots = slices.Clone(f.inverse), slices.Clone(f.lSlots), slices.Clone(f.lRowSlots)
	c.uCols, c.uRows, c.lCols, c.lRows = f.uCols.clone(), f.uRows.clone(), f.lCols.clone(), f.lRows.clone()
	c.updates, c.etas = slices.Clone(f.updates), slices.Clone(f.etas)
	c.spike, c.rowEta = nil, nil
	return &c
}

// reset empties the factorisation and sizes it for m rows.
func (f *Factor) reset(m int) {
	slots := spareRows + m + min(64+m/4, 300+m/40)
	f.first, f.built, f.next = spareRows, spareRows, spareRows
	f.Head, f.SlotRow = resized(f.Head, slots), resized(f.SlotRow, slots)
	f.RowSlot = filled(f.RowSlot, m, math.MaxInt32)
	f.inverse = zeroed(f.inverse, slots)
	f.uCols.reset(slots)
	f.lCols.reset(slots)
	f.lSlots, f.updates, f.etas = f.lSlots[:0], f.updates[:0], f.etas[:0]
	f.growth = 0
}

// pivot gives the next slot to a row and a variable.
func (f *Factor) pivot(row, v int32, value float64) int32 {
	slot := f.built
	f.built++
	f.Head[slot], f.SlotRow[slot], f.RowSlot[row], f.inverse[slot] = v, row, slot, 1/value
	return slot
}

// open reports whether a row still lacks a pivot.
func (f *Factor) open(row int32) bool { return f.RowSlot[row] == math.MaxInt32 }

// sealL makes the slot's column of L from the entries appended since start.
func (f *Factor) sealL(slot int32, start int) {
	if len(f.lCols.data) > start {
		f.lCols.seal(slot, start)
		f.lSlots = append(f.lSlots, slot)
	}
}

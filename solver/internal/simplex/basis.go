package simplex

import (
	"math/bits"

	"github.com/conic-gdp/gdp/solver/internal/simplex/lu"
)

// Basis is a compact record of a basis. It stays usable after rows come and go, and in
// clones of the LP that it came from. Its zero value is ready for SaveBasis.
type Basis struct {
	// packed has two bits for each column, then for each row that the LP was made with.
	packed []uint8
	// tight lists the later rows that are nonbasic, as twice the id, plus one at the upper side.
	tight []uint32
}

// Bytes returns the memory that the record holds.
func (b *Basis) Bytes() int { return cap(b.packed) + 4*cap(b.tight) }

// ColState returns where column j stands. A fixed one is at the side that its reduced cost presses on.
func (lp *LP) ColState(j int) State {
	switch s := lp.state[j]; {
	case s != fixed:
		return s
	case lp.d[j] < 0:
		return AtUpper
	}
	return AtLower
}

// RowState returns where the activity of row i stands.
func (lp *LP) RowState(i int) State { return lp.ColState(lp.n + i) }

// SaveBasis records the present basis in dst.
func (lp *LP) SaveBasis(dst *Basis) {
	dst.packed, dst.tight = sized(dst.packed, (lp.n+int(lp.firstRows)+3)/4), dst.tight[:0]
	clear(dst.packed)
	for j := range lp.n {
		dst.packed[j>>2] |= uint8(lp.ColState(j)) << (j & 3 * 2)
	}
	for i := range lp.rows {
		switch id, s := lp.rows[i].id, lp.RowState(i); {
		case id < lp.firstRows:
			k := lp.n + int(id)
			dst.packed[k>>2] |= uint8(s) << (k & 3 * 2)
		case s == AtUpper:
			dst.tight = append(dst.tight, 2*id+1)
		case s != Basic:
			dst.tight = append(dst.tight, 2*id)
		}
	}
}

// LoadBasis returns to a recorded basis. Rows added since are basic; if a nonbasic row has
// gone, the next solve repairs the basis. An empty record changes nothing.
func (lp *LP) LoadBasis(b *Basis) {
	if len(b.packed) == 0 {
		return
	}
	unpack := func(k int) State { return State(b.packed[k>>2] >> (k & 3 * 2) & 3) }
	for j := range lp.n {
		lp.adopt(j, unpack(j))
	}
	lp.indexTight(b.tight)
	for i := range lp.rows {
		if id := lp.rows[i].id; id < lp.firstRows {
			lp.adopt(lp.n+i, unpack(lp.n+int(id)))
		} else {
			lp.adopt(lp.n+i, lp.claimTight(id))
		}
	}
	lp.known = 0
}

// indexTight puts the records of tight rows in an open hash table.
func (lp *LP) indexTight(tight []uint32) {
	lp.table = sized(lp.table, 4<<bits.Len(uint(len(tight))))
	clear(lp.table)
	mask := uint32(len(lp.table) - 1)
	for _, record := range tight {
		k := record / 2 & mask
		for lp.table[k] != 0 {
			k = (k + 1) & mask
		}
		lp.table[k] = record
	}
}

// claimTight returns the recorded state of a row. Of rows with the same id, the first gets it.
func (lp *LP) claimTight(id uint32) State {
	const claimed = 1
	mask := uint32(len(lp.table) - 1)
	for k := id & mask; lp.table[k] != 0; k = (k + 1) & mask {
		if record := lp.table[k]; record/2 == id {
			lp.table[k] = claimed
			return AtLower + State(record&1)
		}
	}
	return Basic
}

// adopt gives variable v a state from a recorded basis.
func (lp *LP) adopt(v int, s State) {
	old := lp.state[v]
	switch {
	case old == s:
	case old == Basic || s == Basic:
		lp.state[v], lp.factored, lp.current = s, false, false
	case old != fixed || lp.vars[v].lower != lp.vars[v].upper:
		lp.state[v] = s
		lp.changed = append(lp.changed, int32(v))
	}
}

// snapshot is what Push saved.
type snapshot struct {
	iterate
	// factor is kept whole: a refactorisation goes to the spare one. It is nil with no snapshot.
	factor *lu.Factor
	mark   lu.Mark
	debt   int
	status Status
	// changed is the LP's list at the time.
	changed []int32
}

// Push saves the bounds, basis, factors, weights and solution, in place of any saved before.
func (lp *LP) Push() {
	const wantedRoom = 24
	s := &lp.saved
	s.factor = nil
	if !lp.factored || lp.factor.Room() < wantedRoom || 2*lp.debt > lp.refactorCost() {
		lp.refactor()
	}
	s.copyFrom(&lp.iterate)
	s.factor, s.mark, s.debt, s.status = lp.factor, lp.factor.Mark(), lp.debt, lp.status
	s.changed = append(s.changed[:0], lp.changed...)
}

// Pop returns to the last Push, and may be called again and again. No row may have been
// added or removed since.
func (lp *LP) Pop() {
	s := &lp.saved
	if s.factor == nil {
		panic("simplex: Pop with no Push since the rows changed")
	}
	if lp.factor != s.factor {
		lp.factor, lp.spare = s.factor, lp.factor
	}
	lp.factor.Rewind(s.mark)
	lp.copyFrom(&s.iterate)
	lp.debt, lp.status, lp.known = s.debt, s.status, 0
	lp.changed = append(lp.changed[:0], s.changed...)
}

func (it *iterate) copyFrom(src *iterate) {
	it.bounds, it.vars = append(it.bounds[:0], src.bounds...), append(it.vars[:0], src.vars...)
	it.d, it.state = append(it.d[:0], src.d...), append(it.state[:0], src.state...)
	it.slot, it.suspects = append(it.slot[:0], src.slot...), append(it.suspects[:0], src.suspects...)
	it.progress = src.progress
}

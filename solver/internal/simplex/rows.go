package simplex

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
)

// AddRows appends copies of rows, with their logicals basic. The factors are bordered, not rebuilt.
func (lp *LP) AddRows(rows ...conic.Row) {
	first := len(lp.rows)
	lp.appendRows(rows)
	for k, r := range rows {
		lp.rows[first+k].id = identity(r.Terms)
	}
}

// identity hashes a row's terms to 31 bits with the top one set. A cut that is removed and
// added again, here or in a clone, is thus the same row to a Basis. A collision costs only pivots.
func identity(terms []conic.Term) uint32 {
	const multiplier = 0x9e3779b97f4a7c15
	var h uint64
	for _, t := range terms {
		h = (h ^ h>>29 ^ math.Float64bits(t.Coef)) * multiplier
		h = (h ^ h>>29 ^ uint64(t.Var)) * multiplier
	}
	return uint32(h>>34) | 1<<30
}

func (lp *LP) appendRows(rows []conic.Row) {
	total := 0
	for _, r := range rows {
		total += len(r.Terms)
	}
	arena := make([]entry, 2*total)
	for _, r := range rows {
		k := len(r.Terms)
		lp.addRow(r, arena[:k:k], arena[k:k:2*k])
		arena = arena[2*k:]
	}
	lp.known, lp.saved.factor = 0, nil
}

func (lp *LP) addRow(r conic.Row, given, scaled []entry) {
	i, scale := int32(len(lp.rows)), rowScale(r.Terms, lp.scale)
	copy(given, r.Terms)
	activity, basic := 0.0, lp.tableau[:0]
	for _, t := range r.Terms {
		if t.Coef == 0 {
			continue
		}
		a := t.Coef * lp.scale[t.Var] / scale
		scaled = append(scaled, entry{Coef: a, Var: t.Var})
		lp.cols[t.Var] = append(lp.cols[t.Var], entry{Coef: a, Var: i})
		activity += a * lp.vars[t.Var].x
		if lp.state[t.Var] == Basic {
			basic = append(basic, entry{Coef: a, Var: lp.slot[t.Var]})
		}
	}
	lp.tableau = basic
	lp.nonzeros += len(scaled)
	lp.rows = append(lp.rows, row{given: given, scaled: scaled})
	v := int32(len(lp.vars))
	lp.addVariable(scale, r.Lower, r.Upper, 0, Basic)
	lp.vars[v].x = activity
	lp.suspects.add(v)
	if lp.factored {
		lp.slot[v], lp.factored = lp.factor.AddRow(v, basic)
	}
}

// RemoveRows deletes the rows marked in drop; the others keep their order. The solution
// survives if the logicals of the deleted rows are basic, and the factors do too if those
// have been basic since the last factorisation.
func (lp *LP) RemoveRows(drop []bool) {
	first := slices.Index(drop, true)
	if first < 0 {
		return
	}
	renumber := sized(lp.members, len(lp.rows))
	lp.members = renumber
	kept := first
	for i := first; i < len(lp.rows); i++ {
		v := lp.n + i
		lp.suspects.remove(int32(v))
		if drop[i] {
			renumber[i] = -1
			lp.nonzeros -= len(lp.rows[i].scaled)
			lp.crossed -= lp.bounds[v].crossing()
			lp.current = lp.current && lp.state[v] == Basic
			lp.factored = lp.factored && lp.state[v] == Basic && lp.slot[v] == lp.factor.RowSlot[i]
			continue
		}
		renumber[i] = int32(kept)
		to := lp.n + kept
		lp.rows[kept], lp.scale[to], lp.bounds[to] = lp.rows[i], lp.scale[v], lp.bounds[v]
		lp.vars[to], lp.d[to], lp.state[to], lp.slot[to] = lp.vars[v], lp.d[v], lp.state[v], lp.slot[v]
		if lp.vars[to].violation() != 0 {
			lp.suspects.add(int32(to))
		}
		kept++
	}
	lp.truncate(kept)
	lp.renumberRows(int32(first), renumber)
	lp.known, lp.saved.factor, lp.status = 0, nil, unfinished
}

func (lp *LP) truncate(m int) {
	clear(lp.rows[m:])
	total := lp.n + m
	lp.rows, lp.scale, lp.trueCost, lp.cost = lp.rows[:m], lp.scale[:total], lp.trueCost[:total], lp.cost[:total]
	lp.bounds, lp.vars, lp.d = lp.bounds[:total], lp.vars[:total], lp.d[:total]
	lp.state, lp.slot = lp.state[:total], lp.slot[:total]
}

// renumberRows gives the rows from first on their new numbers, −1 for none, wherever they are named.
func (lp *LP) renumberRows(first int32, renumber []int32) {
	for j, col := range lp.cols {
		k := len(col)
		for k > 0 && col[k-1].Var >= first {
			k--
		}
		if k == len(col) {
			continue
		}
		left := col[:k]
		for _, e := range col[k:] {
			if i := renumber[e.Var]; i >= 0 {
				left = append(left, entry{Coef: e.Coef, Var: i})
			}
		}
		lp.cols[j] = left
	}
	n, changed := int32(lp.n), lp.changed[:0]
	for _, v := range lp.changed {
		if v < n+first {
			changed = append(changed, v)
		} else if i := renumber[v-n]; i >= 0 {
			changed = append(changed, n+i)
		}
	}
	lp.changed = changed
	if !lp.factored {
		return
	}
	lp.factor.RemoveRows(first, renumber)
	for v := n + first; int(v) < len(lp.state); v++ {
		if lp.state[v] == Basic {
			lp.factor.Head[lp.slot[v]] = v
		}
	}
}

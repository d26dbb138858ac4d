package presolve

import (
	"cmp"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
)

// dominancePasses times the problem's entries may be read in comparing columns, and at most dominanceWork.
const dominancePasses, dominanceWork = 40, 4_000_000

// profile sums up a column for quick comparison. Each row has a bit, in loads if a rise of the column
// may break the row, and in eases if a fall may.
type profile struct {
	entries      []conic.Term // sorted by row
	loads, eases uint64
}

// fixDominatedColumns fixes at its lower bound each column whose place another can always take, at no
// more cost and with no more strain on any row (Gamrath, Koch, Martin, Miltenberger and Weninger).
// A duplicate is the case of equal strain. It reports whether it fixed any.
func (w *work) fixDominatedColumns() bool {
	if w.infeasible || !w.Integer {
		return false
	}
	profiles, entries := w.profiles()
	budget, before := min(dominancePasses*entries, dominanceWork), w.liveCols
	for _, i := range w.rowsByLength() {
		for _, group := range w.substitutes(i, profiles) {
			for _, k := range group.weak {
				if budget < 0 {
					return w.liveCols < before
				}
				budget -= len(group.strong)
				for _, j := range group.strong {
					a, b := &profiles[j], &profiles[k]
					if a.loads&^b.loads != 0 || b.eases&^a.eases != 0 || j == k || w.cols[j].gone || w.cols[k].gone {
						continue
					}
					budget -= len(a.entries)
					if w.dominates(j, k, a.entries, b.entries) {
						w.handOver(k, j)
					}
				}
			}
		}
	}
	return w.liveCols < before
}

// profiles returns one for each column that may be compared, and the count of their entries.
func (w *work) profiles() (profiles []profile, count int) {
	profiles = make([]profile, len(w.cols))
	for j := range int32(len(w.cols)) {
		if c := &w.cols[j]; c.gone || c.kept || c.products > 0 {
			continue
		}
		p := &profiles[j]
		p.entries = w.entries(j)
		slices.SortFunc(p.entries, func(a, b conic.Term) int { return cmp.Compare(a.Var, b.Var) })
		for _, e := range p.entries {
			bit := uint64(1) << (e.Var % 64)
			if w.strains(e.Var, e.Coef) {
				p.loads |= bit
			}
			if w.strains(e.Var, -e.Coef) {
				p.eases |= bit
			}
		}
		count += len(p.entries)
	}
	return profiles, count
}

// strains reports whether a change of row i's value may break it.
func (w *work) strains(i int32, change float64) bool {
	return change > 0 && w.rows[i].risky&up != 0 || change < 0 && w.rows[i].risky&down != 0
}

func (w *work) rowsByLength() []int32 {
	var rows []int32
	for i := range int32(len(w.rows)) {
		if r := &w.rows[i]; !r.gone && r.cone < 0 && r.size > 1 {
			rows = append(rows, i)
		}
	}
	slices.SortStableFunc(rows, func(a, b int32) int { return cmp.Compare(w.rows[a].size, w.rows[b].size) })
	return rows
}

// substitution lists columns such that any strong one has room to take over all that a weak one has
// above its lower bound.
type substitution struct{ strong, weak []int32 }

// substitutes returns two such groups from row i: the columns with no upper bound against all
// others, and the binaries of which the row allows only one to be 1.
func (w *work) substitutes(i int32, profiles []profile) [2]substitution {
	r, terms := &w.rows[i], w.terms(i)
	room := r.upper - r.shift
	for _, t := range terms {
		least, _ := w.cols[t.Var].ends(t.Coef)
		room -= least
	}
	var unbounded substitution
	var exclusive []int32
	for _, t := range terms {
		c := &w.cols[t.Var]
		if len(profiles[t.Var].entries) == 0 {
			continue
		}
		if !finite(c.upper) {
			unbounded.strong = append(unbounded.strong, t.Var)
		}
		if finite(c.lower) {
			unbounded.weak = append(unbounded.weak, t.Var)
		}
		if c.integer && c.lower == 0 && c.upper == 1 && 2*t.Coef > room+integerTolerance*max(1, math.Abs(r.upper), t.Coef) {
			exclusive = append(exclusive, t.Var)
		}
	}
	return [2]substitution{unbounded, {exclusive, exclusive}}
}

// dominates reports whether a unit of column j, with the entries a, is as good as one of k, with b.
func (w *work) dominates(j, k int32, a, b []conic.Term) bool {
	if w.cols[j].cost > w.cols[k].cost || w.cols[j].integer && !w.cols[k].integer {
		return false
	}
	for len(a)+len(b) > 0 {
		var change conic.Term
		switch {
		case len(b) == 0 || len(a) > 0 && a[0].Var < b[0].Var:
			change, a = a[0], a[1:]
		case len(a) == 0 || b[0].Var < a[0].Var:
			change, b = conic.Term{Var: b[0].Var, Coef: -b[0].Coef}, b[1:]
		default:
			change, a, b = conic.Term{Var: a[0].Var, Coef: a[0].Coef - b[0].Coef}, a[1:], b[1:]
		}
		if w.strains(change.Var, change.Coef) {
			return false
		}
	}
	return true
}

// handOver fixes column k at its lower bound, as column j can take the rest.
func (w *work) handOver(k, j int32) {
	lower := w.cols[k].lower
	if w.Tripwire != nil {
		w.moveKnown(j, w.Tripwire.Value(j)+w.Tripwire.Value(k)-lower)
	}
	w.fixByCost(k, lower, true)
}

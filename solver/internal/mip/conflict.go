package mip

import (
	"math"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/domain"
	"github.com/conic-gdp/gdp/solver/internal/simplex"
)

const (
	// A conflict is kept if it has at most shortConflict changes, and one more for each integersPerChange.
	shortConflict, integersPerChange, longestConflict = 10, 10, 60
	// conflictShare of the work may go on analysing linear programs, while that gives conflicts.
	conflictShare = 0.1
	// cancelled is the share of a proof's largest coefficient below which one is only rounding.
	cancelled = 1e-11
)

// learning is the work space of conflict analysis.
type learning struct {
	sum              *domain.Sum
	proof            []conic.Term
	because, changes []domain.Change
}

// learnFromBox learns why propagation has failed.
func (w *Worker) learnFromBox() {
	if len(w.Model.Integers) == 0 {
		return
	}
	var explained bool
	if w.because, explained = w.Box.Failure(w.because[:0]); explained {
		a, start := w.Account("conflicts"), w.Begin()
		w.learn(a)
		w.Charge(a, start)
	}
}

// LearnFromLP learns why the linear program is infeasible or cut off. Its multipliers sum the rows to
// one that the box breaks, and the few bounds that do so are followed back (Achterberg, 2007).
func (w *Worker) LearnFromLP(status simplex.Status) {
	a := w.Account("conflicts")
	if w.Box.Level() == 0 || len(w.Model.Integers) == 0 || !w.Affords(a, conflictShare, 0) {
		return
	}
	start := w.Begin()
	defer w.Charge(a, start)
	limit, global := w.sumProof(status)
	if !global {
		return
	}
	var refuted bool
	if w.because, refuted = w.Box.Refute(w.because[:0], w.proof, limit); refuted {
		if status != simplex.Infeasible {
			w.Box.Press()
		}
		w.learn(a)
	}
}

// sumProof makes the row Σ proof ≤ limit of the multipliers. It reports false if that rests on a local cut.
func (w *Worker) sumProof(status simplex.Status) (limit float64, global bool) {
	multipliers := w.LP.Farkas()
	if status != simplex.Infeasible {
		multipliers, limit = w.LP.Duals(), w.Box.Ceiling()
		for j, v := range w.Model.Vars {
			if v.Cost != 0 {
				w.sum.Add(int32(j), v.Cost)
			}
		}
	}
	global = true
	largest := 0.0
	for i, y := range multipliers {
		if y == 0 {
			continue
		}
		row := w.LP.Row(i)
		side := row.Lower
		if y < 0 {
			side = row.Upper
		}
		if math.IsInf(side, 0) {
			continue
		}
		global = global && (i < w.LP.ModelRows || w.LP.cuts[i-w.LP.ModelRows].scope != InBox)
		w.sum.AddTerms(row.Terms, -y)
		limit -= y * side
		largest = max(largest, math.Abs(y))
		w.Work += float64(4 * len(row.Terms))
	}
	w.Work += float64(10 * len(w.sum.Vars()))
	w.proof = w.proof[:0]
	for _, j := range w.sum.Vars() {
		if coef := w.sum.Coef(j); math.Abs(coef) > cancelled*min(largest, 1) || coef != 0 && w.Box.Box[j].Bounded() {
			w.proof = append(w.proof, conic.Term{Var: j, Coef: coef})
		}
	}
	w.sum.Reset()
	return limit, global
}

// learn analyses the bounds that cannot all hold, and keeps the conflict if it is short.
func (w *Worker) learn(a *Account) {
	a.Calls++
	conflict, found := w.Box.Analyse(w.because, min(shortConflict+len(w.Model.Integers)/integersPerChange, longestConflict))
	if !found {
		return
	}
	a.Successes++
	w.Model.History.noteConflict(conflict)
	switch len(conflict) {
	case 0:
		w.exhausted = true
	case 1:
		w.facts = append(w.facts, conflict[0].Not())
	default:
		w.Box.Learn(conflict)
	}
}

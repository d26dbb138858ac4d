package mip

import (
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/domain"
	"github.com/conic-gdp/gdp/solver/internal/simplex"
)

const (
	// A conflict is kept if it has at most shortConflict changes, and one more for each integersPerChange.
	shortConflict, integersPerChange, longestConflict = 10, 10, 60
	// conflictShare of the work may go on analysing linear programs, while that gives conflicts.
	conflictShare = 0.1
)

// learning is the work space of conflict analysis.
type learning struct {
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
	if w.Box.Level() == 0 || len(w.Model.Integers) == 0 || w.aiming || !w.Affords(a, conflictShare, 0) {
		return
	}
	start := w.Begin()
	defer w.Charge(a, start)
	limit := 0.0
	if status == simplex.Infeasible {
		w.proveEmpty()
	} else {
		w.proveBound()
		limit = w.Box.Ceiling()
	}
	if w.Proof.local {
		return
	}
	w.proof = w.proof[:0]
	for j, z := range w.Proof.Reduced {
		if z != 0 {
			w.proof = append(w.proof, conic.Term{Var: int32(j), Coef: z})
		}
	}
	var refuted bool
	if w.because, refuted = w.Box.Refute(w.because[:0], w.proof, limit-w.Proof.Constant); refuted {
		if status != simplex.Infeasible {
			w.Box.Press()
		}
		w.learn(a)
	}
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

package mip

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/internal/domain"
)

const (
	// restartShare of the integers, once fixed at the root, make presolving again worth while.
	restartShare = 0.3
	mostRestarts = 4
	// presolveWork is about what presolving costs for each term and variable.
	presolveWork = 400
)

// expandRoot presolves, cuts, looks for points and branches. When that fixes many integers it
// starts again on the smaller problem.
func (w *Worker) expandRoot() {
	f := givenForm(w.Given, w.Options.Tripwire)
	if w.Nested() {
		f = *w.within
	}
	for restarts := 0; ; restarts++ {
		if !w.prepare(f) {
			w.Node.Raise(math.Inf(1))
			return
		}
		if w.runHeuristics(BeforeRelaxation); !w.Open() {
			return
		}
		w.Relax(Thorough)
		w.LogRoot("relaxation")
		if !w.improve() {
			return
		}
		if restarts == mostRestarts || !w.worthRestart() {
			w.enforce()
			return
		}
		w.notePressure()
		f = w.narrowed(w.Global, w.LP.tightCuts())
		f.wire = w.Wire()
	}
}

// prepare presolves a form and equips the worker for it. It reports false if that shows it to have no point.
func (w *Worker) prepare(f form) bool {
	start := w.Begin()
	w.Work += presolveWork * float64(len(f.Vars)+len(f.Rows))
	if w.Nested() {
		f = f.probed(w.Ctx, 1).lifted()
	} else {
		f = w.withoutParts(f.probed(w.Ctx, probingRounds)).ordered(w.Ctx).lifted()
	}
	if f.Problem == nil {
		return false
	}
	m := newModel(f)
	w.Work += presolveWork * float64(m.Nonzeros)
	global := domain.New(domain.Constraints{Vars: m.Vars, Rows: m.Rows, Cases: m.Cases, Fine: m.Fine})
	if !global.Propagate() {
		return false
	}
	global.Settle()
	w.equip(m, global, nil)
	w.Pass = 0
	w.Charge(w.Account("presolve"), start)
	w.Node.Logf("presolved: %d variables, %d integers, %d rows, %d cones", len(m.Vars), len(m.Integers), len(m.Rows), len(m.Cones))
	for j := range m.Vars {
		w.publishRange(int32(j))
	}
	return w.Narrow()
}

// publishRange tells the caller of the search what the root knows of a variable.
func (w *Worker) publishRange(j int32) {
	if column := w.Model.Columns[j]; w.Narrowed != nil && w.Node.Depth == 0 && column >= 0 {
		w.Narrowed(column, w.Box.Box[j], w.Node.Cutoff())
	}
}

// LogRoot tells how the root stands after a stage of its solve.
func (w *Worker) LogRoot(stage string) {
	if w.Options.Log != nil {
		w.Node.Logf("%s: bound %.9g, %d cuts, %d fractional, %d iterations", stage, w.Node.Bound(), len(w.LP.cuts), len(w.Fractional), w.pivots)
	}
}

func (w *Worker) worthRestart() bool {
	fixed := 0
	for _, j := range w.Model.Integers {
		if v := w.Model.Vars[j]; v.Lower < v.Upper && w.Global.Fixed(j) {
			fixed++
		}
	}
	return !w.Nested() && len(w.Fractional) > 0 && float64(fixed) > restartShare*float64(len(w.Model.Integers))
}

// narrowed returns the model with the bounds that a box has for its integers and fine variables, and more rows.
func (w *Worker) narrowed(box *domain.Domain, cuts []*cut) form {
	p := w.Model.Problem.Problem
	p.Vars, p.Rows = slices.Clone(p.Vars), slices.Clip(p.Rows)
	for j := range p.Vars {
		if v := &p.Vars[j]; v.Integer || w.Model.Fine != nil && w.Model.Fine[j] {
			v.Lower, v.Upper = box.Box[j].Lo, box.Box[j].Hi
		}
	}
	for _, c := range cuts {
		p.Rows = append(p.Rows, c.Row)
	}
	f := w.Model.with(&p)
	f.wire = nil
	return f
}

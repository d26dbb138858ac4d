package mip

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	// restartShare of the integers, once fixed at the root, make presolving again worth while.
	restartShare = 0.3
	mostRestarts = 4
)

// expandRoot presolves, cuts, looks for points and branches. When that fixes many integers it
// starts again on the smaller problem.
func (w *worker) expandRoot() {
	f := form{Problem: w.original, restore: func(x []float64) []float64 { return x }, guide: w.node.BestPoint()}
	for restarts := 0; ; restarts++ {
		if !w.prepare(f) {
			w.node.Raise(math.Inf(1))
			return
		}
		found := w.solveRoot()
		if found != fractional || restarts == mostRestarts || !w.worthRestart() {
			w.settle(found)
			return
		}
		f = form{Problem: w.narrowed(true), restore: w.model.restore, guide: w.model.incumbent()}
	}
}

// solveRoot takes the root's relaxation as far as cuts and heuristics pay.
func (w *worker) solveRoot() finding {
	w.lp.add(w.cutter.Seed(nil), true)
	found := w.relax(rootRounds)
	if found == doubtful || found == fractional && w.lagging {
		found = w.cutByCones()
	}
	w.logRoot("relaxation")
	if found == fractional {
		found = w.cutRoot()
		w.logRoot("cuts")
	}
	if found != fractional {
		return found
	}
	w.keepRootCosts()
	w.runHeuristics()
	if !w.fixByRootCosts() {
		w.node.Raise(math.Inf(1))
		return empty
	}
	return w.relax(nodeRounds)
}

// cutByCones takes the root's bound and cuts from a conic solve, and rounds its optimum.
func (w *worker) cutByCones() finding {
	r := w.solveConic()
	w.node.Raise(w.model.boundFrom(r.Bound - w.model.Offset))
	if r.Status == conic.Optimal {
		w.look(r.X)
		w.roundByPropagation()
	}
	if w.node.Hopeless() {
		return hopeless
	}
	return w.relax(nodeRounds)
}

func (w *worker) logRoot(stage string) {
	if w.options.Log != nil {
		w.node.Logf("%s: bound %.9g, %d cuts, %d fractional, %d iterations, %d conic solves",
			stage, w.node.Bound(), len(w.lp.cuts), len(w.fractional), w.pivots, w.conicSolves)
	}
}

func (w *worker) worthRestart() bool {
	fixed := 0
	for _, j := range w.model.integers {
		if v := w.model.Vars[j]; v.Lower < v.Upper && w.global.Fixed(j) {
			fixed++
		}
	}
	return !w.nested && float64(fixed) > restartShare*float64(len(w.model.integers))
}

// narrowed returns the model with the global bounds of its integers, and with the tight
// integer cuts as rows if asked.
func (w *worker) narrowed(withCuts bool) *conic.Problem {
	p := *w.model.Problem
	p.Vars, p.Rows = slices.Clone(p.Vars), slices.Clip(p.Rows)
	for _, j := range w.model.integers {
		p.Vars[j].Lower, p.Vars[j].Upper = w.global.Lower[j], w.global.Upper[j]
	}
	for k, c := range w.lp.cuts {
		if withCuts && !c.tangent && w.lp.tight(k) {
			p.Rows = append(p.Rows, c.Row)
		}
	}
	return &p
}

// leaveRoot keeps a copy of the worker for other threads to start from.
func (w *worker) leaveRoot() {
	if w.options.Threads > 1 {
		w.template = w.clone()
	}
}

package mip

import "slices"

// mostPasses is how often one node's relaxation is solved again before it must branch.
const mostPasses = 50

// MayPassAgain reports whether the node in hand may be solved once more instead of branching.
func (w *Worker) MayPassAgain() bool { return w.Pass < mostPasses }

// again solves the node's relaxation once more.
func (w *Worker) again() {
	if w.Open() {
		w.Pass++
		w.Relax(Usual)
	}
}

// improve looks for points in a solved node and has the handlers tighten it, for as long as they do.
// It reports whether the node is still open.
func (w *Worker) improve() bool {
	for searched := false; w.Open(); w.again() {
		if w.SeekPoints(); !w.Open() {
			break
		}
		if w.tighten() {
			continue
		}
		if searched || !w.Open() {
			break
		}
		searched = true
		if moved := w.runHeuristics(BeforeBranching); !moved {
			break
		}
	}
	return w.Open()
}

// tighten reports whether a handler has changed the node.
func (w *Worker) tighten() bool {
	if !w.MayPassAgain() {
		return false
	}
	for _, h := range slices.Backward(w.handlers) {
		start := w.Begin()
		changed := h.Tighten()
		w.Charge(h.account, start)
		if changed || !w.Open() {
			h.account.Successes++
			return true
		}
	}
	return false
}

// enforce takes an open node to its end: closed, branched or given up on.
func (w *Worker) enforce() {
	for w.Open() && w.firstAction() == SolveAgain {
		for w.again(); w.Open(); w.again() {
			if w.SeekPoints(); !w.Open() || !w.tighten() {
				break
			}
		}
	}
}

func (w *Worker) firstAction() Action {
	for _, h := range w.handlers {
		start := w.Begin()
		action := h.Enforce()
		w.Charge(h.account, start)
		if action != Passed {
			h.account.Calls++
			return action
		}
	}
	return Passed
}

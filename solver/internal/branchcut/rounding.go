package branchcut

import "math"

// roundByLocks rounds each fractional integer in a direction that no constraint objects to.
func (w *worker) roundByLocks() {
	for _, j := range w.fractional {
		if locks := w.model.locks[j]; locks[down] > 0 && locks[up] > 0 {
			return
		}
	}
	x := w.rounded()
	for _, j := range w.fractional {
		if x[j] = math.Ceil(w.x[j]); w.model.locks[j][down] == 0 {
			x[j] = math.Floor(w.x[j])
		}
	}
	w.offer(x, 2*pointTolerance)
}

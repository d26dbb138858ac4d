package local

import "math"

// Far from feasibility, a Newton step often points through a bound, and only a thousandth of it can
// be taken. The filter accepts hundreds of such steps. Two rules here, which Wächter and Biegler's
// method lacks, end that: the barrier is raised, and if the miss still stays, the restoration phase starts.

const (
	// A step that the bounds cut to less than cramped is cramped.
	cramped = 0.1
	// firstCeiling is the most that μ is raised to.
	firstCeiling = 1e4
	// μ is not raised once the error of the rows is below nearlyFeasible.
	nearlyFeasible = 1e-4
	// The miss must fall to slowGain of itself within slowSteps that leave it level.
	slowGain, slowSteps = 0.7, 12
)

// jam watches for steps that get nowhere.
type jam struct {
	// crampedSteps counts the successive ones, and slow the level steps since the miss was leastMiss.
	crampedSteps, slow  int
	lastMiss, leastMiss float64
	// raised is what μ was last raised to, and ceiling what it may be raised to.
	raised, ceiling float64
}

// noteStep takes in the length that the bounds allow a step.
func (j *jam) noteStep(length float64) {
	j.crampedSteps++
	if length > cramped {
		j.crampedSteps = 0
	}
}

// raiseBarrier moves an iterate that is cramped away from the bounds. Each round of raising must
// stay below the last, so that μ still tends to zero.
func (m *method) raiseBarrier() {
	j := &m.jam
	if j.crampedSteps < 2 || m.outer != nil || m.errors.primal < nearlyFeasible {
		return
	}
	if m.mu < j.raised {
		j.ceiling, j.raised = j.raised/5, 0
	}
	mean := 0.0
	for i, z := range m.at.z {
		mean += z * m.bounds[i].room(m.at.x) / float64(len(m.bounds))
	}
	if mu := min(max(mean, 10*m.mu), j.ceiling); mu > 3*m.mu {
		j.crampedSteps, j.raised = 0, mu
		m.setBarrier(mu)
	}
}

// stagnates reports whether the miss has stayed where it is for too long. Steps that trade it for
// a lower cost do not count.
func (m *method) stagnates() bool {
	const level = 0.1
	j, miss := &m.jam, m.at.miss
	if math.Abs(miss-j.lastMiss) < level*miss {
		j.slow++
	}
	j.lastMiss = miss
	if miss < slowGain*j.leastMiss || m.errors.primal < 100*loosePrimal || j.leastMiss == 0 {
		j.leastMiss, j.slow = miss, 0
	}
	if j.slow < slowSteps || m.outer != nil || m.watchdog.left > 0 {
		return false
	}
	j.leastMiss = 0
	return true
}

package local

import (
	"math"
	"slices"
)

// The constants of the filter have Wächter and Biegler's names in brackets.
const (
	// A trial must lower the miss, or the barrier function, by these shares of the miss (γθ, γφ).
	missMargin, barrierMargin = 1e-5, 1e-8
	// armijo is the share of the predicted descent that a step for the cost must achieve (ηφ).
	armijo = 1e-8
	// A step is one for the cost if its descent outweighs the miss at these powers (sφ, sθ).
	descentPower, missPower = 2.3, 1.1
	// missRange is how far above or below the first miss another counts as huge or small (θmax, θmin).
	missRange = 1e4
	// noise is the relative error of a value of the barrier function.
	noise = 2e-15
	// A filter that has turned down blockedSteps successive steps is cleared, at most clearings times.
	blockedSteps, clearings = 5, 5
)

// filter holds the pairs of a miss and a barrier value on which an iterate must improve.
type filter struct {
	entries     []merit
	huge, small float64
	// blocked says that the filter itself turned the last trial down, and streak counts such steps.
	blocked         bool
	streak, cleared int
}

// origin is where a line search starts, with the slope of the barrier function along the step.
type origin struct {
	merit
	descent float64
}

func newFilter(firstMiss float64) filter {
	return filter{huge: missRange * max(1, firstMiss), small: max(1, firstMiss) / missRange}
}

func (f *filter) clear() { f.entries = f.entries[:0] }

// add bars what is no better than a point.
func (f *filter) add(at merit) {
	entry := merit{(1 - missMargin) * at.miss, at.barrier - barrierMargin*at.miss}
	f.entries = slices.DeleteFunc(f.entries, func(old merit) bool { return old.miss >= entry.miss && old.barrier >= entry.barrier })
	f.entries = append(f.entries, entry)
}

func (f *filter) admits(trial merit) bool {
	for _, entry := range f.entries {
		if trial.miss > entry.miss && trial.barrier > entry.barrier+noise*math.Abs(entry.barrier) {
			return false
		}
	}
	return trial.miss <= f.huge
}

// forCost reports whether a step of this length promises more for the cost than there is to mend.
func (o origin) forCost(length float64) bool {
	return o.descent < 0 && length*math.Pow(-o.descent, descentPower) > math.Pow(o.miss, missPower)
}

func (o origin) descends(trial merit, length float64) bool {
	return trial.barrier-o.barrier <= armijo*length*o.descent+noise*math.Abs(o.barrier)
}

func (o origin) improvedBy(trial merit) bool {
	const blowUp = 1e5
	rise := trial.barrier - o.barrier
	if rise > blowUp*max(10, math.Abs(o.barrier)) {
		return false
	}
	return trial.miss <= (1-missMargin)*o.miss || rise <= noise*math.Abs(o.barrier)-barrierMargin*o.miss
}

// accepts judges the point that a step of the given length has reached.
func (f *filter) accepts(o origin, trial merit, length float64) bool {
	var better bool
	if o.miss <= f.small && o.forCost(length) {
		better = o.descends(trial, length)
	} else {
		better = o.improvedBy(trial)
	}
	if better && f.admits(trial) {
		return true
	}
	f.blocked = better
	return false
}

// record takes in a step that was accepted.
func (f *filter) record(o origin, trial merit, length float64) {
	f.streak++
	if !f.blocked {
		f.streak = 0
	}
	if f.streak >= blockedSteps && f.cleared < clearings {
		f.clear()
		f.streak = 0
		f.cleared++
	}
	f.blocked = false
	if !o.forCost(length) || !o.descends(trial, length) {
		f.add(o.merit)
	}
}

// shortest is the length below which no step can be expected to pass.
func (f *filter) shortest(o origin) float64 {
	const safety, least = 0.05, 1e-14
	length := missMargin
	if o.descent < 0 {
		length = min(length, barrierMargin*o.miss/-o.descent)
		if o.miss <= f.small {
			length = min(length, math.Pow(o.miss, missPower)/math.Pow(-o.descent, descentPower))
		}
	}
	return max(safety*length, least)
}

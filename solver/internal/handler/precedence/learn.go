package precedence

import (
	"math"

	"github.com/conic-gdp/gdp/solver/internal/domain"
)

// ending is how a descent ended.
type ending uint8

const (
	tired     ending = iota // its conflicts ran out
	reached                 // every binary is decided, and the least times are a point
	refuted                 // no point below the ceiling meets the assumptions
	exhausted               // no point at all is below the ceiling
	stopped                 // a limit of the whole search was met
)

// learner decides binaries, learns a conflict from each failure and jumps back to where that conflict
// first says something (lazy clause generation: Ohrimenko, Stuckey and Codish, 2009).
type learner struct {
	box      *domain.Domain
	binaries []int32
	isBinary []bool
	activity
	// guide holds the value that each binary is tried at first, or NaN where first says.
	guide []float64
	first func(j int32) bool
	// admit counts a conflict as a node of the search, and reports whether that may go on.
	admit func() bool

	because, undone []domain.Change
}

// descend searches below the present decisions, of which those up to level floor are assumptions.
func (l *learner) descend(floor, conflicts int) ending {
	for {
		if l.box.Propagate() {
			if !l.decide() {
				return reached
			}
			continue
		}
		if !l.admit() {
			return stopped
		}
		if !l.learn() {
			return exhausted
		}
		if l.box.Level() < floor {
			return refuted
		}
		if conflicts--; conflicts <= 0 {
			return l.settle()
		}
	}
}

// settle propagates what the last conflict has said, so that the box can be left.
func (l *learner) settle() ending {
	for !l.box.Propagate() {
		if !l.learn() {
			return exhausted
		}
	}
	return tired
}

// decide makes a decision on the most active open binary, and reports whether there was one.
func (l *learner) decide() bool {
	for len(l.heap) > 0 {
		if j := l.pop(); !l.box.Fixed(j) {
			one := l.guide[j] > 0.5
			if math.IsNaN(l.guide[j]) {
				one = l.first(j)
			}
			return l.box.Apply(domain.Set(j, one))
		}
	}
	return false
}

// learn analyses the box's failure and jumps back. It reports false if no point is left at all.
func (l *learner) learn() bool {
	l.because, _ = l.box.Failure(l.because[:0])
	conflict, _ := l.box.Analyse(l.because, math.MaxInt)
	for _, side := range l.box.Involved() {
		if j := side.Var(); l.isBinary[j] {
			l.bump(j, 1)
		}
	}
	l.fade()
	switch len(conflict) {
	case 0:
		return false
	case 1:
		l.retreat(0)
		possible := l.box.Apply(conflict[0].Not())
		l.box.Settle()
		return possible
	}
	l.retreat(l.box.LevelOf(conflict[1]))
	return l.box.Enforce(l.box.Learn(conflict))
}

// retreat undoes the decisions after a level.
func (l *learner) retreat(level int) {
	mark := l.box.MarkOf(level)
	l.undone = l.box.Since(mark, l.undone[:0])
	for _, c := range l.undone {
		if j := c.Var(); l.isBinary[j] {
			l.insert(j)
		}
	}
	l.box.Undo(mark)
}

// Package domain keeps the bounds of a problem's variables as a search narrows them.
//
// Every change stands on a trail with its reason: a decision, a row, a learnt conflict or a
// propagator. One queue runs them all to a fixed point, and when that fails the reasons are
// followed back to a conflict that is learnt.
package domain

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/solver/conic"
)

// Domain is a box that can be narrowed and widened again. Its slices are for reading.
type Domain struct {
	Box []interval.Interval
	// Least holds the same bounds by Side.
	Least   []float64
	Integer []bool
	// Work counts the terms that propagation and conflict analysis have read.
	Work int64

	*matrix
	activities []activity
	ceiling    float64
	// pressed is set once a change or a failure has rested on the ceiling.
	pressed bool

	// settled holds the bounds below the trail, and latest the place of each side's last step, or −1.
	settled []float64
	trail   []step
	latest  []int32
	moved   marks // variables changed since the last Drain

	queue
	conflicts
	analysis
	witness
}

// step is one entry of the trail.
type step struct {
	Change
	old    float64
	reason reason
	// previous is the place of the side's step before this one, or −1.
	previous int32
	// level counts the decisions up to and including this step.
	level int32
}

// Constraints are the linear parts of a problem.
type Constraints struct {
	Vars []conic.Variable
	Rows []conic.Row
	// Cases have rows that bind only while their indicator is true.
	Cases []conic.Case
	// Fine marks the continuous variables whose ranges matter however narrow they are, as those of a
	// nonlinear term do. It may be nil.
	Fine []bool
	// Chained marks the continuous variables whose bounds are longest paths, as times are. Every gain
	// on them is kept, and conflicts may name them. It may be nil.
	Chained []bool
}

// New returns the box of the variables, with every row waiting for Propagate.
func New(c Constraints) *Domain {
	least, integer := make([]float64, 0, 2*len(c.Vars)), make([]bool, len(c.Vars))
	for j, v := range c.Vars {
		least, integer[j] = append(least, v.Lower, -v.Upper), v.Integer
	}
	d := start(newMatrix(c), least, integer)
	for k := range d.inequalities {
		d.wakeRow(int32(k))
	}
	return d
}

// Clone returns the present box and its rows, with nothing to undo and nothing waiting. It has
// no propagators, conflicts, ceiling or wire.
func (d *Domain) Clone() *Domain { return start(d.matrix, slices.Clone(d.Least), d.Integer) }

func start(m *matrix, least []float64, integer []bool) *Domain {
	d := &Domain{
		Box: make([]interval.Interval, len(integer)), Least: least, Integer: integer,
		matrix: m, activities: make([]activity, len(m.inequalities)), ceiling: math.Inf(1),
		settled: slices.Clone(least), latest: slices.Repeat([]int32{-1}, len(least)), moved: newMarks(len(integer)),
	}
	for side, value := range least {
		d.store(Side(side), value)
	}
	d.measureRows()
	return d
}

func (d *Domain) store(side Side, least float64) {
	d.Least[side] = least
	if side.IsUpper() {
		d.Box[side.Var()].Hi = 0 - least
	} else {
		d.Box[side.Var()].Lo = least + 0
	}
}

// Fixed reports whether a variable has one value left.
func (d *Domain) Fixed(j int32) bool { return d.Box[j].Lo == d.Box[j].Hi }

// Binary reports whether a variable is an integer that may still be 0 or 1, and no more.
func (d *Domain) Binary(j int32) bool { return d.Integer[j] && d.Box[j].Lo == 0 && d.Box[j].Hi == 1 }

// Holds reports whether every point of the box meets a change.
func (d *Domain) Holds(c Change) bool { return d.Least[c.Side] >= c.Least }

// Excludes reports whether no point of the box meets a change.
func (d *Domain) Excludes(c Change) bool { return d.Least[c.Side.Opposite()] > -c.Least }

// deny is the negation of a change, or its closure if the variable is continuous.
func (d *Domain) deny(c Change) Change {
	if d.Integer[c.Var()] {
		return c.Not()
	}
	return Change{Side: c.Side.Opposite(), Least: -c.Least}
}

// Exact reports whether a value of a variable is free of propagation's rounding error: whole,
// if it is an integer, and otherwise zero or one of its own bounds.
func Exact(v *conic.Variable, value float64) bool {
	return v.Integer || value == 0 || value == v.Lower || value == v.Upper
}

// Apply narrows the box by a decision, if that does. It returns false, and leaves the box as it
// was, if nothing would remain.
func (d *Domain) Apply(c Change) bool { return d.apply(c, reason{source: decided}) }

// Assume applies a decision and propagates it. It returns false if the box then holds no point.
func (d *Domain) Assume(c Change) bool { return d.Apply(c) && d.Propagate() }

// Fix assumes one value for a variable.
func (d *Domain) Fix(j int32, value float64) bool {
	return d.Apply(AtLeast(j, value)) && d.Assume(AtMost(j, value))
}

func (d *Domain) apply(c Change, why reason) bool {
	old := d.Least[c.Side]
	if !(c.Least > old) {
		return true
	}
	if d.Wire != nil {
		d.checkChange(c, why)
	}
	if d.Excludes(c) {
		d.failure = failure{change: c, reason: why}
		return false
	}
	level := d.Level()
	if why.source == decided {
		level++
	}
	d.trail = append(d.trail, step{Change: c, old: old, reason: why, previous: d.latest[c.Side], level: int32(level)})
	d.latest[c.Side] = int32(len(d.trail) - 1)
	d.store(c.Side, c.Least)
	d.moved.add(c.Var())
	d.load(c.Side, old, c.Least)
	d.wakeWatchers(c.Side)
	return true
}

// Level counts the decisions on the trail.
func (d *Domain) Level() int {
	if len(d.trail) == 0 {
		return 0
	}
	return int(d.trail[len(d.trail)-1].level)
}

// Mark names the present box for Undo and Since. It is the length of the trail.
func (d *Domain) Mark() int { return len(d.trail) }

// MarkOf returns the mark of the box as it was before the decision that ended a level.
func (d *Domain) MarkOf(level int) int {
	mark, _ := slices.BinarySearchFunc(d.trail, level+1, func(s step, level int) int { return int(s.level) - level })
	return mark
}

// Undo returns to a marked box.
func (d *Domain) Undo(mark int) {
	for at := len(d.trail) - 1; at >= mark; at-- {
		s := &d.trail[at]
		d.latest[s.Side] = s.previous
		d.store(s.Side, s.old)
		d.moved.add(s.Var())
		d.unload(s.Side, s.Least, s.old)
	}
	d.trail, d.watched = d.trail[:mark], min(d.watched, mark)
	if d.leftAt > mark {
		d.leftAt = 0
	}
	d.dropWaiting()
}

// Settle makes the present box the one that cannot be undone. Conflicts need not mention its bounds.
func (d *Domain) Settle() {
	for _, s := range d.trail {
		d.latest[s.Side], d.settled[s.Side] = -1, s.Least
	}
	d.trail, d.watched = d.trail[:0], 0
	d.witness = witness{Wire: d.Witness()}
}

// Settled is the least value of a side in the box that cannot be undone.
func (d *Domain) Settled(side Side) float64 { return d.settled[side] }

// Since appends to dst the present value of each bound that has moved since a mark.
// A bound that moved twice stands twice.
func (d *Domain) Since(mark int, dst []Change) []Change {
	for _, s := range d.trail[mark:] {
		dst = append(dst, Change{Side: s.Side, Least: d.Least[s.Side]})
	}
	return dst
}

// LeastAt is the least value that a side had when the trail was of some length.
func (d *Domain) LeastAt(side Side, mark int) float64 {
	at := d.latest[side]
	for int(at) >= mark {
		at = d.trail[at].previous
	}
	if at < 0 {
		return d.settled[side]
	}
	return d.trail[at].Least
}

// place returns the first step at which a change held, or −1 if it is settled.
func (d *Domain) place(c Change) int32 {
	if d.settled[c.Side] >= c.Least {
		return -1
	}
	at := d.latest[c.Side]
	for at >= 0 && d.trail[at].old >= c.Least {
		at = d.trail[at].previous
	}
	return at
}

// Drain visits each variable whose bounds may have moved since the last call.
func (d *Domain) Drain(visit func(j int32)) {
	for _, j := range d.moved.list {
		visit(j)
	}
	d.moved.reset()
}

// marks is a set of small numbers in order of arrival.
type marks struct {
	list []int32
	has  []bool
}

func newMarks(n int) marks { return marks{has: make([]bool, n)} }

func (m *marks) add(i int32) {
	if !m.has[i] {
		m.has[i] = true
		m.list = append(m.list, i)
	}
}

func (m *marks) reset() {
	for _, i := range m.list {
		m.has[i] = false
	}
	m.list = m.list[:0]
}

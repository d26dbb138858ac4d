package domain

import (
	"cmp"
	"slices"
)

const (
	// The pool starts with room for firstRoom conflicts, and that grows by roomGrowth whenever it is full.
	firstRoom, roomGrowth = 2000, 1.05
	// mostRoom bounds the pool's memory.
	mostRoom = 40_000
)

// conflict is a set of changes that cannot all hold. The first two are watched:
// unless one of them is excluded, neither holds.
type conflict struct {
	changes []Change
	// used is the count of analyses when it last took part in one, and levels how many it spanned when learnt.
	used   int64
	levels int32
}

type watch struct {
	least float64
	// blocker is another change of the conflict. While that is excluded the conflict is idle.
	blocker  Change
	conflict int32
}

// conflicts is the pool of learnt conflicts, which are propagated by two watched changes each.
type conflicts struct {
	pool    []conflict
	vacant  []int32
	room    float64
	watches [][]watch // by side
	// watched is how much of the trail the conflicts have seen.
	watched int
}

// Conflicts counts those in the pool.
func (d *Domain) Conflicts() int { return len(d.pool) - len(d.vacant) }

// Learn adds a conflict of two or more changes, the latest first, as Analyse gives them. It
// returns a number by which Enforce knows it until the next call.
func (d *Domain) Learn(changes []Change) int32 {
	if d.watches == nil {
		d.watches, d.room = make([][]watch, len(d.Least)), firstRoom
	}
	if d.Conflicts() >= int(d.room) {
		d.forget()
	}
	k := int32(len(d.pool))
	if last := len(d.vacant) - 1; last >= 0 {
		k, d.vacant = d.vacant[last], d.vacant[:last]
	} else {
		d.pool = append(d.pool, conflict{})
	}
	d.pool[k] = conflict{changes: slices.Clone(changes), used: d.analyses, levels: d.levels}
	d.watchConflict(k)
	return k
}

// Enforce denies the first change of a conflict whose others all hold.
func (d *Domain) Enforce(k int32) bool { return d.Imply(fromConflict, k, d.deny(d.pool[k].changes[0])) }

func (d *Domain) watchConflict(k int32) {
	first, second := d.pool[k].changes[0], d.pool[k].changes[1]
	d.watches[first.Side] = append(d.watches[first.Side], watch{first.Least, second, k})
	d.watches[second.Side] = append(d.watches[second.Side], watch{second.Least, first, k})
}

// forget drops half of the pool: those that have been idle longest for the levels that they span.
// The reasons of the present trail stay.
func (d *Domain) forget() {
	isReason := make([]bool, len(d.pool))
	for _, s := range d.trail {
		if s.reason.source == fromConflict {
			isReason[s.reason.cause] = true
		}
	}
	var idle []int32
	for k, c := range d.pool {
		if c.changes != nil && !isReason[k] {
			idle = append(idle, int32(k))
		}
	}
	staleness := func(k int32) int64 { return (d.analyses - d.pool[k].used + 100) * int64(d.pool[k].levels) }
	slices.SortFunc(idle, func(a, b int32) int { return cmp.Or(cmp.Compare(staleness(b), staleness(a)), int(a-b)) })
	for _, k := range idle[:len(idle)/2] {
		d.pool[k], d.vacant = conflict{}, append(d.vacant, k)
	}
	for side := range d.watches {
		d.watches[side] = slices.DeleteFunc(d.watches[side], func(w watch) bool { return d.pool[w.conflict].changes == nil })
	}
	d.room = min(d.room*roomGrowth, mostRoom)
}

// visitConflicts shows the conflicts the new steps of the trail.
func (d *Domain) visitConflicts() bool {
	if d.watches == nil {
		d.watched = len(d.trail)
	}
	for d.watched < len(d.trail) {
		s := d.trail[d.watched]
		d.watched++
		if !d.visitWatches(s.Side, s.old, s.Least) {
			return false
		}
	}
	return true
}

// visitWatches moves or enforces the watches that a side has passed between two values.
func (d *Domain) visitWatches(side Side, from, to float64) bool {
	list := d.watches[side]
	d.Work += int64(len(list) / 2)
	for at := 0; at < len(list); at++ {
		w := &list[at]
		if w.least > to || w.least <= from || d.Excludes(w.blocker) {
			continue
		}
		changes := d.pool[w.conflict].changes
		if changes[0].Side == side {
			changes[0], changes[1] = changes[1], changes[0]
		}
		w.blocker = changes[0]
		if d.Excludes(changes[0]) {
			continue
		}
		free := 2
		for free < len(changes) && d.Holds(changes[free]) {
			free++
		}
		d.Work += int64(free)
		if free == len(changes) {
			if !d.Enforce(w.conflict) {
				d.watches[side] = list
				return false
			}
			continue
		}
		changes[1], changes[free] = changes[free], changes[1]
		d.watches[changes[1].Side] = append(d.watches[changes[1].Side], watch{changes[1].Least, changes[0], w.conflict})
		last := len(list) - 1
		list[at], list = list[last], list[:last]
		at--
	}
	d.watches[side] = list
	return true
}

// explainConflict appends the changes of a conflict other than the one that c denies.
func (d *Domain) explainConflict(dst []Change, k int32, c Change) []Change {
	d.pool[k].used = d.analyses
	for _, member := range d.pool[k].changes {
		if member.Side != c.Side.Opposite() {
			dst = append(dst, member)
		}
	}
	return dst
}

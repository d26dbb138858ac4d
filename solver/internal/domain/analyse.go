package domain

import "slices"

// analysis is the work space of conflict analysis.
type analysis struct {
	// needs holds, by place on the trail, the weakest form of that step that the conflict rests on.
	needs []need
	// perLevel counts the needed steps of each level.
	perLevel []int32
	touched  []int32
	kept     []int32
	reasons  []Change
	shares   []share
	learnt   []Change
	// involved lists the sides that took part in the last analysis, and levels counts those of its conflict.
	involved []Side
	levels   int32
	analyses int64
}

type need struct {
	least float64
	state needState
}

type needState uint8

const (
	unneeded needState = iota
	needed
	resolved
)

// Analyse follows changes that hold, and cannot all do so, back along their reasons until only one of
// the last level is left (the first unique implication point) and all are on integers or, but for
// that one, on chained variables. It returns
// that conflict, the latest change first, which is good until the next call. An empty one proves
// the settled box empty. It reports false if the conflict rests on a decision about a continuous
// variable, or has more than longest changes.
func (d *Domain) Analyse(because []Change, longest int) ([]Change, bool) {
	d.analyses++
	d.needs = append(d.needs, make([]need, max(0, len(d.trail)-len(d.needs)))...)
	d.perLevel = append(d.perLevel[:0], make([]int32, d.Level()+1)...)
	d.kept, d.involved = d.kept[:0], d.involved[:0]
	defer d.clearNeeds()
	waiting := d.require(because)
	for at := int32(len(d.trail) - 1); waiting > 0; at-- {
		if d.needs[at].state != needed {
			continue
		}
		s := &d.trail[at]
		waiting--
		d.perLevel[s.level]--
		d.involved = append(d.involved, s.Side)
		mayStay := d.Integer[s.Var()] && d.perLevel[s.level] == 0
		if len(d.kept) > 0 {
			mayStay = d.Integer[s.Var()] || d.isChained(s.Var())
		}
		switch {
		case mayStay && len(d.kept) < longest:
			d.kept = append(d.kept, at)
		case mayStay, s.reason.source == decided:
			return nil, false
		default:
			d.needs[at].state = resolved
			waiting += d.require(d.reasonsOf(at))
		}
	}
	conflict := d.gather()
	d.checkConflict(conflict)
	return conflict, true
}

func (d *Domain) reasonsOf(at int32) []Change {
	s := &d.trail[at]
	d.reasons = d.explain(d.reasons[:0], s.reason, Change{Side: s.Side, Least: d.needs[at].least}, int(at))
	d.Work += int64(4 + len(d.reasons))
	return d.reasons
}

// require marks the steps at which some changes came to hold, and counts those that are new.
// Steps before the first decision follow from the settled box.
func (d *Domain) require(changes []Change) (added int) {
	for _, c := range changes {
		at := d.place(c)
		if at < 0 || d.trail[at].level == 0 {
			continue
		}
		n := &d.needs[at]
		if n.state == unneeded {
			*n = need{least: c.Least, state: needed}
			d.touched = append(d.touched, at)
			d.perLevel[d.trail[at].level]++
			added++
		}
		n.least = max(n.least, c.Least)
	}
	return added
}

func (d *Domain) clearNeeds() {
	for _, at := range d.touched {
		d.needs[at].state = unneeded
	}
	d.touched = d.touched[:0]
}

// gather writes out the kept steps, but for those that the others imply.
func (d *Domain) gather() []Change {
	d.learnt, d.levels = d.learnt[:0], 0
	last := int32(-1)
	for k, at := range d.kept {
		s := &d.trail[at]
		repeats := d.latest[s.Side] != at && slices.ContainsFunc(d.learnt, func(c Change) bool { return c.Side == s.Side })
		if repeats || k > 0 && d.follows(at) {
			continue
		}
		d.learnt = append(d.learnt, Change{Side: s.Side, Least: d.needs[at].least})
		if s.level != last {
			d.levels, last = d.levels+1, s.level
		}
	}
	return d.learnt
}

// follows reports whether the reasons of a kept step are all among the earlier steps that the conflict implies.
func (d *Domain) follows(at int32) bool {
	if d.trail[at].reason.source == decided {
		return false
	}
	for _, c := range d.reasonsOf(at) {
		from := d.place(c)
		if from >= 0 && d.trail[from].level > 0 && (d.needs[from].state == unneeded || d.needs[from].least < c.Least) {
			return false
		}
	}
	return true
}

// Involved lists the sides that took part in the last analysis.
func (d *Domain) Involved() []Side { return d.involved }

// LevelOf is the level at which a change that holds came to do so.
func (d *Domain) LevelOf(c Change) int {
	if at := d.place(c); at >= 0 {
		return int(d.trail[at].level)
	}
	return 0
}

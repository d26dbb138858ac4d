package precedence

import "math"

// link is a fixed arc as one of its ends sees it.
type link struct {
	other  int32
	length float64
}

// operation is a time in a shop.
type operation struct {
	before, after []link
	release       float64
	// machine is −1 if it has none. On that it is task number task, and stands at position.
	machine, task, position int32
	// previous and next are its neighbours there, or −1, and gap is how far it precedes the next.
	previous, next int32
	gap            float64
}

// shop is a schedule in which each time is on one machine at most, every binary orders a pair, and
// the cost is one time, the makespan. A point is then a sequence for each machine.
type shop struct {
	machines   []*machine
	operations []operation
	sequences  [][]int32
	makespan   int32
	// head is the earliest value of each time, and tail the longest path from it to the makespan.
	head, tail []float64
	// order is topological, and waiting counts predecessors while it is being found.
	order, waiting []int32
	// variable gives each operation's variable.
	variable []int32
}

// newShop returns the shop that a schedule is, or nil.
func newShop(s *solver) *shop {
	objective := s.objective()
	if objective < 0 {
		return nil
	}
	p, number := &shop{machines: s.machines, sequences: make([][]int32, len(s.machines))}, make([]int32, len(s.vars))
	for j := range int32(len(s.vars)) {
		if !s.isBinary[j] {
			number[j], p.variable = int32(len(p.operations)), append(p.variable, j)
			p.operations = append(p.operations, operation{release: s.vars[j].Lower, machine: -1, previous: -1, next: -1})
		}
	}
	for _, a := range s.arcs {
		if from, to := number[a.from], number[a.to]; a.fixed() {
			p.operations[from].after = append(p.operations[from].after, link{to, a.length})
			p.operations[to].before = append(p.operations[to].before, link{from, a.length})
		}
	}
	for k, m := range s.machines {
		for task, j := range m.tasks {
			o := &p.operations[number[j]]
			if o.machine >= 0 {
				return nil
			}
			o.machine, o.task = int32(k), int32(task)
		}
	}
	n := len(p.operations)
	p.makespan, p.head, p.tail, p.waiting = number[objective], make([]float64, n), make([]float64, n), make([]int32, n)
	if !p.evaluate() {
		return nil
	}
	return p
}

// pair puts one operation ahead of another on their machine.
func (p *shop) pair(first, second int32) pair {
	a, b := &p.operations[first], &p.operations[second]
	m := p.machines[a.machine]
	return m.pairs[int(a.task)*len(m.tasks)+int(b.task)]
}

// relink brings the neighbours of the operations between two positions of a machine up to date.
func (p *shop) relink(machine int32, from, to int) {
	sequence := p.sequences[machine]
	for k := max(from-1, 0); k <= min(to+1, len(sequence)-1); k++ {
		o := &p.operations[sequence[k]]
		o.position, o.previous, o.next = int32(k), -1, -1
		if k > 0 {
			o.previous = sequence[k-1]
		}
		if k+1 < len(sequence) {
			o.next, o.gap = sequence[k+1], p.pair(sequence[k], sequence[k+1]).length
		}
	}
}

// fixedHead is the earliest value that an operation's release and fixed arcs allow.
func (p *shop) fixedHead(o *operation) float64 {
	head := o.release
	for _, l := range o.before {
		if at := p.head[l.other] + l.length; at > head {
			head = at
		}
	}
	return head
}

// fixedTail is the longest path to the makespan that begins with a fixed arc.
func (p *shop) fixedTail(o *operation) float64 {
	tail := math.Inf(-1)
	for _, l := range o.after {
		if at := p.tail[l.other] + l.length; at > tail {
			tail = at
		}
	}
	return tail
}

// evaluate finds the heads and the tails. It reports false if the sequences make a cycle.
func (p *shop) evaluate() bool {
	p.order = p.order[:0]
	for k := range p.operations {
		o := &p.operations[k]
		if p.waiting[k] = int32(len(o.before)); o.previous >= 0 {
			p.waiting[k]++
		}
		if p.waiting[k] == 0 {
			p.order = append(p.order, int32(k))
		}
	}
	for at := 0; at < len(p.order); at++ {
		k := p.order[at]
		o := &p.operations[k]
		if p.head[k] = p.fixedHead(o); o.previous >= 0 {
			if after := p.head[o.previous] + p.operations[o.previous].gap; after > p.head[k] {
				p.head[k] = after
			}
		}
		for _, l := range o.after {
			p.release(l.other)
		}
		if o.next >= 0 {
			p.release(o.next)
		}
	}
	if len(p.order) < len(p.operations) {
		return false
	}
	for at := len(p.order) - 1; at >= 0; at-- {
		k := p.order[at]
		o := &p.operations[k]
		if p.tail[k] = p.fixedTail(o); k == p.makespan {
			p.tail[k] = 0
		}
		if o.next >= 0 && p.tail[o.next]+o.gap > p.tail[k] {
			p.tail[k] = p.tail[o.next] + o.gap
		}
	}
	return true
}

// release notes that one predecessor of an operation has its place in the order.
func (p *shop) release(k int32) {
	if p.waiting[k]--; p.waiting[k] == 0 {
		p.order = append(p.order, k)
	}
}

// list makes sequences by list scheduling: of the operations that can start first, the one with the
// longest way still to go is next. The shop must have none yet, and have been evaluated so.
func (p *shop) list() {
	var ready []int32
	for k := range p.operations {
		if p.waiting[k] = int32(len(p.operations[k].before)); p.waiting[k] == 0 {
			ready = append(ready, int32(k))
		}
	}
	for len(ready) > 0 {
		best := 0
		for at, k := range ready {
			o := &p.operations[k]
			if p.head[k] = p.fixedHead(o); o.machine >= 0 && len(p.sequences[o.machine]) > 0 {
				last := p.sequences[o.machine][len(p.sequences[o.machine])-1]
				p.head[k] = max(p.head[k], p.head[last]+p.pair(last, k).length)
			}
			if rival := ready[best]; p.head[k] < p.head[rival] || p.head[k] == p.head[rival] && p.tail[k] > p.tail[rival] {
				best = at
			}
		}
		k := ready[best]
		ready[best], ready = ready[len(ready)-1], ready[:len(ready)-1]
		if m := p.operations[k].machine; m >= 0 {
			p.sequences[m] = append(p.sequences[m], k)
		}
		for _, l := range p.operations[k].after {
			if p.waiting[l.other]--; p.waiting[l.other] == 0 {
				ready = append(ready, l.other)
			}
		}
	}
	p.relinkAll()
}

func (p *shop) relinkAll() {
	for m, sequence := range p.sequences {
		p.relink(int32(m), 0, len(sequence))
	}
}

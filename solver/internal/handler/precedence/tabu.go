package precedence

import (
	"cmp"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/internal/mip"
)

const (
	// A reversed pair stays so for leastTenure steps, and up to as many more at random.
	leastTenure = 6
	// After patience steps with nothing better, the search returns to the best sequences and makes kicks random moves.
	patience, kicks = 3000, 4
	// stepWork is about the operations of a step, for each time.
	stepWork = 25
)

// move takes an operation out of its machine's sequence and puts it in at another position.
type move struct {
	machine  int32
	from, to int
}

// tabu is tabu search on the critical path. A step moves an operation within a block of that path, to or
// from one of the block's ends (the neighbourhood N7 of Zhang and others, 2007), and moves are compared by
// the estimate of Balas and Vazacopoulos (1998).
type tabu struct {
	s *solver
	*shop
	// forbidden[m][a*n+b] is the step until which task a may not come ahead of task b again.
	forbidden [][]int
	steps     int
	// record holds the best sequences, whose makespan is least, since step number recorded.
	record   [][]int32
	least    float64
	recorded int
	// offered is the cost of the best point when the search last saw it.
	offered float64

	moves   []move
	stretch []int32
	heads   []float64
}

// newTabu returns the search, or nil if the schedule is no shop. The machines must be complete.
func newTabu(s *solver, complete bool) *tabu {
	if !complete || !s.plain {
		return nil
	}
	t := &tabu{s: s, shop: newShop(s), least: math.Inf(1), offered: math.Inf(1)}
	if t.shop == nil {
		return nil
	}
	for _, m := range s.machines {
		t.forbidden = append(t.forbidden, make([]int, len(m.pairs)))
	}
	t.list()
	t.evaluate()
	return t
}

func (t *tabu) run(work float64) {
	w := t.s.w
	if t.s.best < t.offered {
		t.adopt(t.s.guide)
	}
	before, enough := t.least, t.s.box.Box[t.variable[t.makespan]].Lo
	for spent := 0.0; spent < work && t.least > enough && w.Ctx.Err() == nil; spent += float64(stepWork * len(t.operations)) {
		if t.head[t.makespan] < t.least {
			t.keep()
		}
		if t.steps++; t.steps-t.recorded > patience || !t.step(false) {
			t.returnToRecord()
		}
	}
	w.Work += work
	if t.least < before {
		t.offer()
	}
	t.offered = w.Node.Best()
}

func (t *tabu) keep() {
	t.least, t.recorded = t.head[t.makespan], t.steps
	t.record = append(t.record[:0], t.sequences...)
	for m := range t.record {
		t.record[m] = slices.Clone(t.record[m])
	}
}

func (t *tabu) load(sequences [][]int32) {
	for m := range t.sequences {
		copy(t.sequences[m], sequences[m])
	}
	t.relinkAll()
	t.evaluate()
}

func (t *tabu) returnToRecord() {
	t.load(t.record)
	t.recorded = t.steps
	for range 1 + t.s.w.Random.IntN(2*kicks) {
		t.step(true)
	}
}

// adopt takes the sequences of a point that another method has found.
func (t *tabu) adopt(x []float64) {
	if t.record == nil {
		t.keep()
	}
	for _, sequence := range t.sequences {
		slices.SortStableFunc(sequence, func(a, b int32) int { return cmp.Compare(x[t.variable[a]], x[t.variable[b]]) })
	}
	if t.relinkAll(); !t.evaluate() {
		t.load(t.record)
	}
}

// offer makes a point of the best sequences. It may break a bound that the search does not see, such as a deadline.
func (t *tabu) offer() {
	present := make([][]int32, len(t.sequences))
	for m := range present {
		present[m] = slices.Clone(t.sequences[m])
	}
	t.load(t.record)
	x := make([]float64, len(t.s.vars))
	for k, j := range t.variable {
		x[j] = t.head[k]
	}
	for _, sequence := range t.sequences {
		for at, first := range sequence {
			for _, second := range sequence[at+1:] {
				before := t.pair(first, second).before
				x[before.Var()] = before.Value()
			}
		}
	}
	t.s.w.Offer(t.s.w.Rounded(x), mip.PointTolerance)
	t.load(present)
}

// step makes the best move that is not forbidden, or any move. It reports false if there is none.
func (t *tabu) step(anyMove bool) bool {
	t.findMoves()
	if len(t.moves) == 0 {
		return false
	}
	random := t.s.w.Random
	best, least, ties := t.moves[random.IntN(len(t.moves))], math.Inf(1), 0
	for k := 0; k < len(t.moves) && !anyMove; k++ {
		estimate := t.estimate(t.moves[k])
		if estimate > least || estimate >= t.least && t.isForbidden(t.moves[k]) {
			continue
		}
		if ties++; estimate < least {
			ties = 1
		}
		if least = estimate; ties == 1 || random.IntN(ties) == 0 {
			best = t.moves[k]
		}
	}
	until := t.steps + leastTenure + random.IntN(leastTenure+1)
	t.eachReversal(best, func(ahead, behind int) {
		t.forbidden[best.machine][behind*len(t.sequences[best.machine])+ahead] = until
	})
	if t.apply(best); !t.evaluate() {
		t.apply(move{best.machine, best.to, best.from})
		t.evaluate()
	}
	return true
}

// eachReversal visits the pairs of tasks that a move turns round, in their new order.
func (t *tabu) eachReversal(m move, visit func(ahead, behind int)) {
	sequence := t.sequences[m.machine]
	moved := int(t.operations[sequence[m.from]].task)
	for k := m.from + 1; k <= m.to; k++ {
		visit(int(t.operations[sequence[k]].task), moved)
	}
	for k := m.to; k < m.from; k++ {
		visit(moved, int(t.operations[sequence[k]].task))
	}
}

func (t *tabu) isForbidden(m move) (forbidden bool) {
	t.eachReversal(m, func(ahead, behind int) {
		forbidden = forbidden || t.forbidden[m.machine][ahead*len(t.sequences[m.machine])+behind] > t.steps
	})
	return forbidden
}

// rotate makes a move within a list.
func rotate(list []int32, from, to int) {
	moved := list[from]
	if from < to {
		copy(list[from:], list[from+1:to+1])
	} else {
		copy(list[to+1:], list[to:from])
	}
	list[to] = moved
}

func (t *tabu) apply(m move) {
	rotate(t.sequences[m.machine], m.from, m.to)
	t.relink(m.machine, min(m.from, m.to), max(m.from, m.to))
}

// findMoves walks one critical path back from the makespan, and lists the moves of its blocks.
func (t *tabu) findMoves() {
	t.moves = t.moves[:0]
	for k, last := t.makespan, t.makespan; k >= 0; {
		previous, onMachine := t.criticalPredecessor(k)
		if !onMachine {
			if o := &t.operations[k]; k != last {
				t.addBlock(o.machine, int(o.position), int(t.operations[last].position))
			}
			last = previous
		}
		k = previous
	}
}

// criticalPredecessor returns an operation that holds another where it is, at random among several, or −1.
func (t *tabu) criticalPredecessor(k int32) (previous int32, onMachine bool) {
	o, ties := &t.operations[k], 0
	if previous = -1; o.previous >= 0 && t.head[o.previous]+t.operations[o.previous].gap == t.head[k] {
		previous, onMachine, ties = o.previous, true, 1
	}
	for _, l := range o.before {
		if t.head[l.other]+l.length != t.head[k] {
			continue
		}
		if ties++; ties == 1 || t.s.w.Random.IntN(ties) == 0 {
			previous, onMachine = l.other, false
		}
	}
	return previous, onMachine
}

func (t *tabu) addBlock(machine int32, first, last int) {
	t.addMove(move{machine, first, last})
	if last == first+1 {
		return
	}
	t.addMove(move{machine, last, first})
	for k := first + 1; k < last; k++ {
		t.addMove(move{machine, k, first})
		t.addMove(move{machine, k, last})
		if k > first+1 {
			t.addMove(move{machine, first, k})
		}
		if k < last-1 {
			t.addMove(move{machine, last, k})
		}
	}
}

// addMove keeps a move unless the heads and tails allow a path, by a fixed arc of the operation, that it would close into a cycle.
func (t *tabu) addMove(m move) {
	sequence := t.sequences[m.machine]
	moved, passed := &t.operations[sequence[m.from]], sequence[m.to]
	leadsTo := func(a, b int32) bool { return a == b || t.head[a] < t.head[b] && t.tail[a] > t.tail[b] }
	if m.from < m.to && slices.ContainsFunc(moved.after, func(l link) bool { return m.to > m.from+1 && leadsTo(l.other, passed) }) ||
		m.from > m.to && slices.ContainsFunc(moved.before, func(l link) bool { return m.from > m.to+1 && leadsTo(passed, l.other) }) {
		return
	}
	t.moves = append(t.moves, m)
}

// estimate is the longest path through the operations that a move reorders, were all other heads and tails to stay.
func (t *tabu) estimate(m move) float64 {
	sequence := t.sequences[m.machine]
	low, high := min(m.from, m.to), max(m.from, m.to)
	t.stretch, t.heads = append(t.stretch[:0], sequence[low:high+1]...), t.heads[:0]
	rotate(t.stretch, m.from-low, m.to-low)
	previous, next := t.operations[sequence[low]].previous, t.operations[sequence[high]].next
	at := math.Inf(-1)
	if previous >= 0 {
		at = t.head[previous]
	}
	for _, k := range t.stretch {
		head := t.fixedHead(&t.operations[k])
		if previous >= 0 {
			if after := at + t.pair(previous, k).length; after > head {
				head = after
			}
		}
		previous, at, t.heads = k, head, append(t.heads, head)
	}
	longest := math.Inf(-1)
	if next >= 0 {
		at = t.tail[next]
	}
	for position, k := range slices.Backward(t.stretch) {
		tail := t.fixedTail(&t.operations[k])
		if next >= 0 {
			if before := at + t.pair(k, next).length; before > tail {
				tail = before
			}
		}
		if next, at = k, tail; t.heads[position]+tail > longest {
			longest = t.heads[position] + tail
		}
	}
	return longest
}

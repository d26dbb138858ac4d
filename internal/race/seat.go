package race

import (
	"math"
	"slices"
)

// Seat is a search's place in a race. A nil Seat is in none, so a search needs no test of its own.
// It is safe for concurrent use.
type Seat struct {
	// In maps a point of the race to one of this search, and Out maps back. Nil leaves it as it is.
	In, Out func(x []float64) []float64

	entry *entry
	// aside is set for the search of another problem, which has only its work in common with the race.
	aside bool
}

// Aside returns the seat for work on another problem, whose points and bounds say nothing of the race's.
func (s *Seat) Aside() *Seat {
	if s == nil {
		return nil
	}
	return &Seat{entry: s.entry, aside: true}
}

// Enter adds an entrant to the race. Its delay counts from the race's start.
func (s *Seat) Enter(e Entrant) {
	r := s.entry.race
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.enter(e)
}

// Expect sets the share of the work that the search gets until it has a bound.
func (s *Seat) Expect(first float64) {
	e := s.entry
	e.race.mutex.Lock()
	defer e.race.mutex.Unlock()
	e.First = first
	e.share = e.race.shareOf(e)
}

// Spend tells of work, done or about to be, and of the bound so far. It returns when the search has the
// turn, or its context has ended.
func (s *Seat) Spend(work, bound float64) {
	if s == nil {
		return
	}
	e, r := s.entry, s.entry.race
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.work, e.work, e.clock = r.work+work, e.work+work, e.clock+work/e.share
	if !s.aside {
		first := math.IsInf(e.bound, -1)
		if e.note(e.work, bound); first {
			e.share = r.shareOf(e)
		}
	}
	if e.work > e.deadline && e.bound <= r.entries[0].bound {
		e.retire()
	}
	if r.turn == e && e.ctx.Err() == nil {
		if other := r.next(e); other != nil && other.clock+r.turnLength() <= e.clock+1 {
			r.pass(other)
		}
	}
	for r.turn != e && e.ctx.Err() == nil {
		r.changed.Wait()
	}
}

// Finish tells the bound with which the search has ended.
func (s *Seat) Finish(bound float64) {
	e := s.entry
	e.race.mutex.Lock()
	defer e.race.mutex.Unlock()
	e.note(e.work, bound)
}

// Offer shares a feasible point, if it is the best of the race.
func (s *Seat) Offer(x []float64, cost float64) {
	if s == nil || s.aside {
		return
	}
	r := s.entry.race
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if cost >= r.cost {
		return
	}
	if s.Out != nil {
		x = s.Out(x)
	}
	r.point, r.cost = slices.Clone(x), cost
	r.endIfClosed()
}

// Better returns the best point of the race if it costs less than a given cost, and otherwise nil.
func (s *Seat) Better(than float64) (x []float64, cost float64) {
	if s == nil || s.aside {
		return nil, than
	}
	r := s.entry.race
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.cost >= than {
		return nil, than
	}
	if s.In != nil {
		return s.In(r.point), r.cost
	}
	return r.point, r.cost
}

// Admit counts a node, and reports whether it is within the limit on those of the whole race.
func (s *Seat) Admit() bool {
	if s == nil || s.entry.race.Nodes <= 0 {
		return true
	}
	r := s.entry.race
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.nodes++
	return r.nodes <= r.Nodes
}

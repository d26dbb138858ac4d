// Package precedence solves schedules: problems whose choices switch rows x + d ≤ y on and off.
//
// The linear program of such a problem is large and says no more than the longest paths do, which
// propagation finds with a reason for each step. So the nodes go without it. A search that learns
// conflicts gives the proof, with edge finding on the machines. Schedules come from list scheduling, a
// tabu search and large neighbourhoods, which take turns with that search and share its best point.
// The rows are read as they come: as cases, or with a big-M.
package precedence

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/domain"
	"github.com/conic-gdp/gdp/solver/internal/mip"
)

const (
	// turnWork is the least work of a turn, and boxWork the operations for each term that the box reads.
	turnWork, boxWork = 2e7, 8
	// The proof starts again from the root after firstRun conflicts, times the sequence of Luby, Sinclair and Zuckerman.
	firstRun = 60
)

// Suits reports whether a problem is a schedule.
func Suits(p *mip.Problem) bool { return readGraph(p).isSchedule() }

// solver is the search of one schedule. It has a box of its own, in which times are exact.
type solver struct {
	w *mip.Worker
	*graph
	learner
	machines []*machine
	// arcsOf lists, by binary, the arcs that it switches.
	arcsOf [][]*arc
	// alone is set if only times have costs. The linear program then has nothing to add, and gets no turn.
	alone bool
	// step, if positive, divides the cost of every least point.
	step float64
	// best is the cost of the point that guides the search, and over is set once nothing more can be done.
	best float64
	over bool
	runs int
	// methods take turns.
	methods []*method
}

// method is one of the searches that take turns.
type method struct {
	account *mip.Account
	// run works for about so many operations.
	run func(work float64)
	// share is its part of the work, from which its record of successes takes up to fade.
	share, fade float64
}

// New returns the search for a worker, or nil if its model is no schedule.
func New(w *mip.Worker) mip.Finder {
	if w.Nested() {
		return nil
	}
	g := readGraph(w.Model.Problem)
	if !g.isSchedule() {
		return nil
	}
	s := &solver{w: w, graph: g, best: math.Inf(1), alone: true}
	s.build()
	if s.over = !s.box.Propagate(); s.over || slices.ContainsFunc(s.box.Box, func(r interval.Interval) bool { return math.IsInf(r.Lo, -1) }) {
		return nil
	}
	return s
}

func (s *solver) build() {
	m := s.w.Model
	c := domain.Constraints{Vars: slices.Clone(m.Vars), Rows: m.Rows, Cases: m.Cases, Chained: make([]bool, len(m.Vars))}
	s.isBinary, s.activity = make([]bool, len(m.Vars)), newActivity(len(m.Vars))
	for j := range int32(len(c.Vars)) {
		v := &c.Vars[j]
		switch {
		case isBinary(*v):
			s.binaries, s.isBinary[j], s.alone = append(s.binaries, j), true, s.alone && v.Cost == 0
		case s.whole:
			v.Integer, v.Upper = true, math.Floor(v.Upper+mip.WholeTolerance)
		default:
			c.Chained[j] = !v.Integer
		}
	}
	s.box, s.step = domain.New(c), mip.CostStep(c.Vars)
	s.guide, s.first = slices.Repeat([]float64{math.NaN()}, len(m.Vars)), s.earlierFirst
	s.admit = func() bool { return s.w.Node.Admit(s.w.Ctx) }
	s.arcsOf = make([][]*arc, len(m.Vars))
	for k := range s.arcs {
		if a := &s.arcs[k]; !a.fixed() {
			s.arcsOf[a.guard.Var()] = append(s.arcsOf[a.guard.Var()], a)
		}
	}
	for _, j := range s.binaries {
		s.insert(j)
	}
	var complete bool
	s.machines, complete = s.findMachines()
	attachMachines(s.box, s.machines)
	if t := newTabu(s, complete); t != nil {
		s.methods = append(s.methods, &method{s.w.Account("tabu search"), t.run, 1, 0.97})
	}
	s.methods = append(s.methods,
		&method{s.w.Account("schedule neighbourhoods"), newNeighbourhoods(s).run, 1, 0.9},
		&method{s.w.Account("learning"), s.prove, 0.5, 0})
}

// earlierFirst is the value of a binary that delays least: that whose arcs the earliest times come nearest to meeting.
func (s *solver) earlierFirst(j int32) bool {
	var delay [2]float64
	for _, a := range s.arcsOf[j] {
		way := 1 - int(a.guard.Side&1)
		delay[way] = max(delay[way], s.box.Box[a.from].Lo+a.length-s.box.Box[a.to].Lo)
	}
	if len(s.arcsOf[j]) == 0 {
		return s.vars[j].Cost < 0
	}
	return delay[1] <= delay[0]
}

// Price asks for a first turn at once. Where the linear program has turns too, the later ones are shared with it.
func (s *solver) Price(a *mip.Account) float64 {
	switch {
	case s.over:
		return mip.Never
	case a.Calls == 0:
		return 0
	}
	return turnWork
}

// Find gives the methods their turns: one round, or all that the proof takes if the search is alone.
func (s *solver) Find() {
	w := s.w
	for turns := 0; !s.over && w.Open() && (s.alone || turns < len(s.methods)); turns++ {
		if s.follow(); s.over {
			break
		}
		m := slices.MinFunc(s.methods, func(a, b *method) int { return int(math.Copysign(1, a.debt()-b.debt())) })
		start, best := w.Begin(), w.Node.Best()
		m.run(max(turnWork, m.account.Work/20))
		s.charge()
		w.Charge(m.account, start)
		if m.account.Calls++; w.Node.Best() < best {
			m.account.Successes++
		}
		w.Yield()
	}
}

// debt is the work that a method has had for its share. The least goes next.
func (m *method) debt() float64 {
	merit := min(1, float64(1+3*m.account.Successes)/float64(1+m.account.Calls))
	return m.account.Work / (m.share * max(merit, 1-m.fade))
}

// charge moves the box's count of work to the worker's, and returns that.
func (s *solver) charge() float64 {
	s.w.Work += boxWork * float64(s.box.Work)
	s.box.Work = 0
	return s.w.Work
}

// ceiling is the cost, without the offset, that a point must not pass to be worth finding.
func (s *solver) ceiling() float64 {
	cutoff := s.w.Node.Cutoff() - s.w.Model.Offset
	if s.step > 0 && !math.IsInf(cutoff, 0) {
		return s.step * (math.Ceil(cutoff/s.step-mip.WholeTolerance) - 1)
	}
	return cutoff
}

// follow returns to the root, takes in the best point if that is new, and raises the bound.
func (s *solver) follow() {
	w := s.w
	s.retreat(0)
	improved := w.Node.Best() < s.best
	if improved {
		s.best = w.Node.Best()
		copy(s.guide, w.Incumbent())
	}
	s.box.Cap(s.ceiling())
	if !s.box.Propagate() {
		s.conclude(exhausted)
		return
	}
	s.box.Settle()
	if improved && s.shave() == exhausted {
		s.conclude(exhausted)
	} else if w.Node.Depth == 0 {
		w.Raise("propagation of precedences", s.costOfLeast())
	}
}

func (s *solver) costOfLeast() float64 {
	cost := s.w.Model.Offset
	for j, v := range s.vars {
		if v.Cost != 0 {
			cost += min(v.Cost*s.box.Box[j].Lo, v.Cost*s.box.Box[j].Hi)
		}
	}
	return cost
}

// objective returns the one variable that has a cost, if that is a time, and otherwise −1.
func (s *solver) objective() int32 {
	costed := func(v conic.Variable) bool { return v.Cost != 0 }
	j := slices.IndexFunc(s.vars, costed)
	if j < 0 || s.isBinary[j] || slices.ContainsFunc(s.vars[j+1:], costed) {
		return -1
	}
	return int32(j)
}

// shave raises the least makespan by bisection, to the first value that propagation does not refute.
// Since overloads are checked, that is at least the preemptive bound of each machine.
func (s *solver) shave() ending {
	const bisections = 12
	j := s.objective()
	if j < 0 {
		return tired
	}
	allowed := s.box.Box[j].Hi
	for range bisections {
		least := s.box.Box[j].Lo
		trial := least + (allowed-least)/2
		if s.box.Integer[j] {
			trial = math.Floor(trial)
		}
		if !(trial < allowed) {
			break
		}
		possible := s.box.Assume(domain.AtMost(j, trial))
		s.retreat(0)
		if possible {
			allowed = trial
			continue
		}
		if s.box.Integer[j] {
			trial++
		}
		if !s.box.Assume(domain.AtLeast(j, trial)) {
			return exhausted
		}
		s.box.Settle()
	}
	return tired
}

// prove runs the learning search with no assumptions.
func (s *solver) prove(work float64) {
	for limit := s.charge() + work; !s.over && s.charge() < limit; s.follow() {
		s.runs++
		if s.conclude(s.descend(0, firstRun*luby(s.runs))); s.over {
			return
		}
	}
}

// luby is the sequence 1, 1, 2, 1, 1, 2, 4, …
func luby(k int) int {
	for size := 1; ; size = 2*size + 1 {
		if k == size {
			return (size + 1) / 2
		}
		if k < size {
			return luby(k - size/2)
		}
	}
}

// conclude acts on the end of a descent.
func (s *solver) conclude(end ending) {
	w := s.w
	switch end {
	case reached:
		x := make([]float64, len(s.vars))
		for j := range x {
			x[j] = s.box.Box[j].Lo
		}
		// A point that is refused, as after a propagation that was cut short, would be reached again
		// and again. The linear program then takes over.
		best := w.Node.Best()
		s.over = !w.Offer(x, mip.PointTolerance) || w.Node.Best() >= best && s.ceiling() >= s.box.Ceiling()
	case exhausted:
		s.over = true
		w.Exhaust("the search of precedences", s.box.Ceiling()+s.step+w.Model.Offset)
	case stopped:
		s.over = true
	}
}

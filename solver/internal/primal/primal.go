// Package primal looks for good points of a factorable problem, and proves nothing.
//
// Every point comes from a local solve with all the choices made, on the rows of the chosen cases
// alone. The tactics differ in where the choices and the start come from. They take turns by the
// work that each has spent and by what it has found, so a Seeker can be stopped after any step
// and resumed, and one thread always gives the same points.
package primal

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/spatial/narrow"
)

type interval = nonlinear.Interval

// Master looks for a good point of a mixed-integer linear program within about the given work.
// It returns the point, or nil, and the work spent.
type Master func(ctx context.Context, p *conic.Problem, budget float64) ([]float64, float64)

// Config is what a Seeker works with.
type Config struct {
	Problem *nonlinear.Problem
	Master  Master
	// Accept, if set, has the last word on a point that would become the best.
	Accept func(x []float64) bool
	// Logf, if set, hears of each better point.
	Logf func(format string, args ...any)
}

// Seeker is a search for points. It is not safe for concurrent use.
type Seeker struct {
	Config
	// Work is about the operations spent, and Improved what it was when the best point was found.
	Work, Improved float64

	// p is the problem without what serves relaxations only, and ground its narrowed box, or nil
	// if that is empty.
	p        *nonlinear.Problem
	ground   []interval
	narrower *narrow.Narrower
	// integers lists the integer decisions that the ground leaves open, and curved the continuous
	// ones that stand in a nonlinear term.
	integers, curved []int32
	// home is the start that the user gave, with the gaps filled.
	home   []float64
	starts [][]float64
	random *rand.Rand
	pool
	tactics []*account
	// current names the tactic at work, for the log.
	current string
	effort  effort
	master  *master
}

// tactic is one way to come by choices and a start.
type tactic interface {
	// weight is its share of the work beside the others. At zero it has nothing to try.
	weight() float64
	try(ctx context.Context)
}

// account is a tactic with its record.
type account struct {
	tactic
	name         string
	work, credit float64
	calls        int
}

// New returns a Seeker. Each start has NaN where it has no value, and the first is home.
func New(c Config, starts [][]float64) *Seeker {
	s := &Seeker{Config: c, p: exactPart(c.Problem), starts: slices.Clone(starts), random: rand.New(rand.NewPCG(1, 2))}
	s.narrower, s.ground, s.tried = narrow.New(s.p), s.p.Box(), map[uint64]bool{}
	alive := s.narrower.All(s.ground, math.Inf(1))
	s.Work = s.narrower.Spent()
	if !alive {
		s.ground = nil
		return s
	}
	if len(s.starts) == 0 {
		s.starts = [][]float64{nil}
	}
	s.home = Filled(s.ground[:s.p.Decisions], s.starts[0])
	s.classify()
	s.master = newMaster(s)
	s.tactics = []*account{
		{name: "covering the cases", tactic: &cover{Seeker: s}},
		{name: "a longer descent", tactic: resume{s}},
		{name: "a nonlinear dive", tactic: &dive{Seeker: s}},
		{name: "outer approximation", tactic: &outerApproximation{Seeker: s}},
		{name: "a neighbouring choice", tactic: neighbours{s}},
		{name: "a linear model", tactic: &linearModel{Seeker: s}},
		{name: "another start", tactic: &multistart{Seeker: s}},
		{name: "annealing", tactic: &anneal{Seeker: s}},
		{name: "the pump", tactic: &pump{Seeker: s}},
	}
	// The costly tactics start in debt, so that they do not hold up the first points.
	for _, a := range s.tactics {
		switch a.tactic.(type) {
		case *outerApproximation, *dive:
			a.work = s.master.allowance() / 10
		case *linearModel, *pump:
			a.work = s.master.allowance() / 3
		}
	}
	return s
}

// exactPart drops the rows, definitions and variables that only relaxations use.
func exactPart(p *nonlinear.Problem) *nonlinear.Problem {
	exact := &nonlinear.Problem{Decisions: p.Decisions, Cost: p.Cost, Cases: p.Cases}
	for _, r := range p.Rows {
		if r.Exact {
			exact.Rows = append(exact.Rows, r)
		}
	}
	used := make(nonlinear.Sides, len(p.Vars))
	used.Terms(p.Cost.Terms, nonlinear.Both)
	for _, r := range exact.Rows {
		used.Terms(r.Terms, nonlinear.Both)
	}
	count := p.Decisions
	for _, d := range slices.Backward(p.Defs) {
		if !d.Second && used[d.Var] != 0 {
			d.EachArg(func(v int32) { used[v] = nonlinear.Both })
			d.Picks, count = nil, max(count, int(d.Var)+1)
			exact.Defs = append(exact.Defs, d)
		}
	}
	slices.Reverse(exact.Defs)
	exact.Vars = p.Vars[:count]
	return exact
}

func (s *Seeker) classify() {
	inTerm := make([]bool, len(s.p.Vars))
	for _, d := range slices.Backward(s.p.Defs) {
		if d.Op != nonlinear.Linear || inTerm[d.Var] {
			d.EachArg(func(v int32) { inTerm[v] = true })
		}
	}
	for j, v := range s.p.Vars[:s.p.Decisions] {
		switch {
		case s.ground[j].Width() == 0:
		case v.Integer:
			s.integers = append(s.integers, int32(j))
		case inTerm[j]:
			s.curved = append(s.curved, int32(j))
		}
	}
}

// Empty reports whether intervals alone have shown that the problem has no point.
func (s *Seeker) Empty() bool { return s.ground == nil }

// HasChoices reports whether any integer can take two values.
func (s *Seeker) HasChoices() bool { return len(s.integers) > 0 }

// Step tries one start or tactic. It reports whether there was anything left to try.
func (s *Seeker) Step(ctx context.Context) bool {
	if s.Empty() {
		return false
	}
	if len(s.starts) > 0 {
		start := s.starts[0]
		s.starts, s.current = s.starts[1:], "the start"
		s.fromStart(ctx, start)
		return true
	}
	a := s.next()
	if a == nil {
		return false
	}
	before, best := s.Work, s.best()
	s.current = a.name
	a.try(ctx)
	s.Work += s.narrower.Spent() + float64(100+10*len(s.p.Vars))
	a.work += (s.Work - before) / (1 + a.credit)
	a.calls++
	// A success makes the tactic's next calls count for less.
	const reward, fading, most = 2, 0.9, 6
	a.credit *= fading
	if now := s.best(); now != nil && (best == nil || now.clearlyBetter(best)) {
		a.credit = min(a.credit+reward, most)
	}
	return true
}

// next returns the tactic that is farthest behind its share, or nil.
func (s *Seeker) next() *account {
	var chosen *account
	least := math.Inf(1)
	for _, a := range s.tactics {
		if weight := a.weight(); weight > 0 && a.work/weight < least {
			chosen, least = a, a.work/weight
		}
	}
	return chosen
}

// Settled reports whether there is a point. If the problem has integers, no neighbour must improve
// on it either, and the tactics must have had as much work since it was found as before.
func (s *Seeker) Settled() bool {
	const leastWork = 2e7
	best := s.best()
	if best == nil || !best.feasible() || len(s.starts) > 0 {
		return false
	}
	if !slices.ContainsFunc(s.p.Vars[:s.p.Decisions], func(v nonlinear.Variable) bool { return v.Integer }) {
		return true
	}
	return (best.explored() || !s.HasChoices()) && s.Work > max(2*s.Improved, leastWork)
}

package primal

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/local"
)

// A solve that the user asks for takes at most fullSteps, and one within a search at least briefSteps.
const briefSteps, fullSteps = 100, 3000

// Descend answers a request for the local optimum near its first start, with the integers as they are there.
func Descend(ctx context.Context, q nonlinear.Request) nonlinear.Answer {
	answer := nonlinear.Answer{Loose: -1, Result: conic.Result{Objective: math.Inf(1), Bound: math.Inf(-1)}}
	box := q.Box()
	start := Filled(box, q.Starts[0])
	Judge(q.Problem, start)
	o := local.Options{Steps: fullSteps, Nearest: true}
	switch q.Goal {
	case nonlinear.Polish:
		o = local.Options{Steps: briefSteps, Start: local.Near}
	case nonlinear.Rates:
		o.Start, o.EveryRate = local.Warm, true
	default:
	}
	// The bounds are not narrowed, or they would take the rates that belong to the rows.
	result := local.Solve(ctx, q.Problem, box, start, o)
	if result.Saddle {
		result = offSaddle(ctx, q.Problem, result)
	}
	x := Snapped(q.Problem, result.X)
	answer.Iterations = int64(result.Steps)
	cost, violation := Judge(q.Problem, x)
	if violation > Tolerable {
		answer.Nearest = x[:q.Decisions]
		return answer
	}
	answer.Status, answer.X, answer.Objective = conic.Feasible, x[:q.Decisions], cost
	if answer.Stationary = result.Status == local.Stationary; answer.Stationary {
		answer.Rates = result.Rates
	}
	return answer
}

// offSaddle descends from beside a point that is stationary but no minimum, as the start of a
// symmetric problem can be. It returns the better of the two.
func offSaddle(ctx context.Context, p *nonlinear.Problem, saddle local.Result) local.Result {
	const nudge = 1e-2
	random, x := rand.New(rand.NewPCG(1, 2)), slices.Clone(saddle.X)
	for j, v := range p.Vars[:p.Decisions] {
		if !v.Integer {
			x[j] += nudge * random.NormFloat64() * min(v.Width(), 1+math.Abs(x[j]))
		}
	}
	result := local.Solve(ctx, p, p.Box(), x, local.Options{Steps: max(briefSteps, 2*saddle.Steps), Start: local.Near})
	if result.Status == local.Stationary && p.Cost.Value(result.X) < p.Cost.Value(saddle.X) {
		return result
	}
	return saddle
}

// effort learns how many steps a local solve deserves.
type effort struct {
	// steps adds up those of the solves that reached a stationary point.
	steps, converged int
	// guessing is set while the choices are only a guess from the start values.
	guessing bool
}

func (e *effort) limit() int {
	const onGuess, first, most = 200, 600, 1200
	switch {
	case e.guessing:
		return onGuess
	case e.converged == 0:
		return first
	}
	return min(max(briefSteps, 3*e.steps/e.converged), most)
}

func (e *effort) record(r local.Result) {
	if r.Status == local.Stationary && r.Steps > 0 {
		e.steps, e.converged = e.steps+r.Steps, e.converged+1
	}
}

// roomy returns the ranges in which a local solve moves, given narrowed ones, and marks the values
// that those hold. A narrowed bound follows from the rows, so it is moved out of the way. Only a
// value that is held on a bound of its own stays fixed, since it would leave no interior.
func (s *Seeker) roomy(box []interval) (ranges []interval, held []bool) {
	const thin, least = 1e-13, 1e-9
	ranges, held = make([]interval, s.p.Decisions), make([]bool, s.p.Decisions)
	for j, v := range s.p.Vars[:s.p.Decisions] {
		r := box[j]
		size := max(1, r.Least())
		held[j] = r.Width() <= thin*max(least, r.Least())
		switch {
		case v.Integer:
			ranges[j] = r
		case held[j] && r.Has(v.Lo):
			ranges[j] = interval{Lo: v.Lo, Hi: v.Lo}
		case held[j] && r.Has(v.Hi):
			ranges[j] = interval{Lo: v.Hi, Hi: v.Hi}
		default:
			ranges[j] = v.Meet(interval{Lo: r.Lo - size, Hi: r.Hi + size})
		}
	}
	return ranges, held
}

// solve descends from a start within a box that fixes every choice, and keeps the design, which
// it returns. That is nil if a function has no value.
func (s *Seeker) solve(ctx context.Context, box []interval, start []float64, kind local.Start) *design {
	ranges, held := s.roomy(box)
	x := make([]float64, s.p.Decisions)
	for j := range x {
		x[j] = box[j].Clamp(start[j])
	}
	s.tried[s.keyOf(x)] = true
	result := local.Solve(ctx, s.p, ranges, x, local.Options{Steps: s.effort.limit(), Start: kind, Nearest: s.best() == nil})
	s.Work += result.Work
	s.effort.record(result)
	d := s.judge(Snapped(s.p, result.X))
	if d == nil {
		return nil
	}
	d.held, d.unfinished = held, result.Status == local.Exhausted
	if result.Status == local.Stationary {
		d.rates = result.Rates
	}
	s.keep(d)
	s.master.linearise(d)
	return d
}

// awake returns the decisions of a design as a start for other choices. What its own choices held
// fixed, as they do the flows of a unit that is off, starts from home.
func (s *Seeker) awake(d *design) []float64 {
	x := slices.Clone(d.x[:s.p.Decisions])
	for j, held := range d.held {
		if held && !s.p.Vars[j].Integer {
			x[j] = s.home[j]
		}
	}
	return x
}

// fromStart takes the integers that a start has, and for the others the cases that fit its values best.
func (s *Seeker) fromStart(ctx context.Context, start []float64) {
	x := Filled(s.ground[:s.p.Decisions], start)
	if d := s.judge(x); d != nil && d.feasible() {
		s.keep(d)
	}
	var given []int32
	for _, j := range s.integers {
		if int(j) < len(start) && nonlinear.Finite(start[j]) {
			given = append(given, j)
		}
	}
	values := slices.Clone(x)
	order := slices.Concat(given, s.fitCases(values), s.integers)
	for _, j := range given {
		values[j] = x[j]
	}
	if box := s.choose(ctx, order, values); box != nil {
		s.effort.guessing = len(given) < len(s.integers)
		s.solve(ctx, box, x, local.Cold)
		s.effort.guessing = false
	}
}

// resume goes on from the best design if its solve ran out of steps.
type resume struct{ *Seeker }

func (r resume) weight() float64 {
	if best := r.best(); best == nil || !best.unfinished {
		return 0
	}
	return 2
}

func (r resume) try(ctx context.Context) {
	d := r.best()
	d.unfinished = false
	if box := r.boxOf(d.x); box != nil {
		r.solve(ctx, box, d.x, local.Near)
	}
}

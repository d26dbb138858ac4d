package signomial

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/solver"
	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	// A sequence has settled when its rows miss by no more than feasible and its cost has moved by
	// less than the tolerance, or when no logarithm has moved by more than still.
	feasible, still = 2e-8, 1e-6
	// smallCost is the magnitude below which changes of the cost are taken as absolute.
	smallCost = 1e-3
	// A slack costs firstWeight, with the cost in its own unit. A weight that its multiplier reaches
	// grows by weightGrowth. That of an equation falls again towards twice its multiplier, since
	// an equation needs some slack for every step along it.
	firstWeight, weightGrowth, leastWeight, mostWeight = 10, 5, 1e-4, 1e6
	// A step changes no logarithm by more than the radius, which doubles while steps reach it.
	firstRadius, widestRadius = 3, 24
	// runaway is the logarithm from which a sequence is taken to follow a ray.
	runaway = 150
	// The choices are made afresh at most mostRounds times, each in at most choiceNodes nodes.
	mostRounds, choiceNodes = 6, 2000
)

// Limits bound a sequence.
type Limits struct {
	Iterations int
	// Tolerance is the relative change of the cost at which the sequence ends.
	Tolerance float64
	Threads   int
	// Log, if set, receives a line for each iteration.
	Log io.Writer
}

// Descent is the outcome of a sequence.
type Descent struct {
	// Best is the best point of the source that satisfies it, or nil. Last is where the sequence ended.
	Best, Last []float64
	Iterations int
}

// Sequential seeks a local optimum from a point of the source, which need not be feasible and may
// hold NaN. It is the convex-concave procedure with penalised slacks: each iteration solves the
// restriction around the last point, moved on by a share of the last step while that pays.
// The choices stay fixed until the sequence settles, and are then made afresh in the restriction.
func (p *Program) Sequential(ctx context.Context, start []float64, limits Limits) (Descent, error) {
	s := &sequence{Program: p, Limits: limits, y: p.Logs(start), weights: map[*row]float64{}, bestCost: math.Inf(1)}
	s.logf("iteration        objective  violation       step\n")
	s.record(math.NaN())
	discrete := slices.ContainsFunc(p.vars, func(v model.Variable) bool { return v.Discrete() })
	err := s.descend(ctx)
	for round, changed := 0, discrete; round < mostRounds && changed && err == nil && s.Descent.Iterations < limits.Iterations; round++ {
		changed, err = s.chooseAgain(ctx)
		if changed {
			err = s.descend(ctx)
		}
	}
	s.Last = p.Point(s.y)
	return s.Descent, err
}

type sequence struct {
	*Program
	Limits
	Descent
	y        []float64
	weights  map[*row]float64
	bestCost float64
}

func (s *sequence) weight(r *row) float64 { return cmp.Or(s.weights[r], firstWeight) }

// descend iterates with the choices fixed.
func (s *sequence) descend(ctx context.Context) error {
	before, streak, radius := s.y, 0, float64(firstRadius)
	for s.Descent.Iterations < s.Limits.Iterations {
		momentum := max(0, float64(streak-1)/float64(streak+1))
		centre := s.ahead(before, momentum)
		r := s.restrict(centre, radius, s.weight, false)
		answer, err := solver.Solve(ctx, lower.Problem(r.out), conic.Options{Threads: s.Threads})
		if err != nil || ctx.Err() != nil || answer.X == nil && momentum == 0 {
			return err
		}
		s.Descent.Iterations++
		next := s.y
		if answer.X != nil {
			next = s.pointOf(answer.X)
		}
		if momentum > 0 && !(s.merit(next, r.unit) < s.merit(s.y, r.unit)) {
			streak = 0
			s.record(0)
			continue
		}
		oldCost, _ := s.cost.measure(s.y)
		step, reach := s.distance(s.y, next), s.distance(centre, next)
		before, s.y, streak = s.y, next, streak+1
		cost, miss := s.record(step)
		raised := s.reweigh(r, answer.Duals)
		switch {
		case miss <= feasible && math.Abs(cost-oldCost) <= s.Tolerance*max(math.Abs(cost), smallCost) && momentum == 0,
			step <= still && !raised, answer.Status == conic.Unbounded, s.distance(s.y, make([]float64, len(s.y))) > runaway:
			return nil
		case math.Abs(cost-oldCost) <= s.Tolerance*max(math.Abs(cost), smallCost), raised:
			streak = 0
		}
		if reach < 0.99*radius {
			radius = firstRadius
		} else {
			radius = min(2*radius, widestRadius)
			streak = 0
		}
	}
	return nil
}

// ahead returns the point in hand, moved on by a share of the step that led to it.
func (s *sequence) ahead(before []float64, share float64) []float64 {
	centre := slices.Clone(s.y)
	for i, logged := range s.logged {
		if logged {
			centre[i] = s.confined(model.Var(i), s.y[i]+share*(s.y[i]-before[i]))
		}
	}
	return centre
}

func (s *sequence) pointOf(x []float64) []float64 {
	y := make([]float64, len(s.vars))
	for i := range y {
		y[i] = s.confined(model.Var(i), x[i])
	}
	return y
}

// distance is the largest difference between the logarithms of two points.
func (s *sequence) distance(a, b []float64) (most float64) {
	for i, logged := range s.logged {
		if logged {
			most = max(most, math.Abs(a[i]-b[i]))
		}
	}
	return most
}

// merit is what a restriction minimises, without its tangents.
func (s *sequence) merit(y []float64, unit float64) float64 {
	cost, _ := s.cost.measure(y)
	merit := cost / unit
	s.eachInForce(&s.root, y, func(r *row) { merit += s.weight(r) * r.missAt(y) })
	return merit
}

// reweigh adapts the weights to the multipliers, and reports whether some slack was too cheap.
func (s *sequence) reweigh(r *restriction, duals *conic.Duals) (raised bool) {
	for row, slacks := range r.slacks {
		weight := s.weight(row)
		// A slack's reduced cost is its weight less the multiplier of its side.
		multiplier := weight / 2
		switch {
		case duals == nil && row.missAt(s.y) > feasible:
			multiplier = weight
		case duals == nil:
		case len(slacks) == 2:
			multiplier = math.Abs(duals.Vars[slacks[0]] - duals.Vars[slacks[1]])
		default:
			multiplier = weight - duals.Vars[slacks[0]]
		}
		if multiplier > 0.95*weight {
			s.weights[row] = min(weightGrowth*weight, mostWeight)
			raised = raised || weight < mostWeight
		} else if row.isEquation() {
			s.weights[row] = min(max(2*multiplier, weight/weightGrowth, leastWeight), mostWeight)
		}
	}
	return raised
}

// chooseAgain solves the restriction with its choices free, and moves to its optimum if they change.
func (s *sequence) chooseAgain(ctx context.Context) (changed bool, err error) {
	r := s.restrict(s.Logs(s.Point(s.y)), firstRadius, s.weight, true)
	answer, err := solver.Solve(ctx, lower.Problem(r.out), conic.Options{Threads: s.Threads, NodeLimit: choiceNodes})
	if err != nil || answer.X == nil {
		return false, err
	}
	s.Descent.Iterations++
	next := s.pointOf(answer.X)
	for i := range next {
		changed = changed || s.vars[i].Discrete() && next[i] != s.y[i]
	}
	step := 0.0
	if changed {
		step, s.y = s.distance(s.y, next), next
	}
	s.record(step)
	return changed, nil
}

// record logs the point in hand and keeps it if it is the best. It returns its cost and its worst miss.
func (s *sequence) record(step float64) (cost, miss float64) {
	s.eachInForce(&s.root, s.y, func(r *row) { miss = max(miss, r.missAt(s.y)) })
	cost, _ = s.cost.measure(s.y)
	x := s.Point(s.y)
	objective, violation := s.source.Objective.Expr.Value(x), s.source.Check(x).Amount
	if own := lower.Sign(s.source) * objective; violation <= model.Tolerance && own < s.bestCost {
		s.Best, s.bestCost = x, own
	}
	s.logf("%9d  %15.9g  %9.2g", s.Descent.Iterations, objective, violation)
	if !math.IsNaN(step) {
		s.logf("  %9.2g", step)
	}
	s.logf("\n")
	return cost, miss
}

func (s *sequence) logf(format string, args ...any) {
	if s.Log != nil {
		fmt.Fprintf(s.Log, format, args...)
	}
}

package plan

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/internal/detect"
	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver"
	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	quasiconvexClass = "quasiconvex program"
	// mostLevels limits a bisection; mostDoubts, the levels at which the solver proves nothing.
	mostLevels, mostDoubts = 120, 4
	// farthestLevel is as far as an open bracket is widened.
	farthestLevel = 1e12
	// leastScale is the least τ by which a point of a fractional model is divided, relative to the largest variable.
	leastScale = 1e-12
)

// bracket is the best point of a model that has passed the gate, and the best proved bound, as costs.
type bracket struct {
	*job
	x                      []float64
	cost, bound, violation float64
	size                   run.Size
}

func (j *job) newBracket() *bracket { return &bracket{job: j, cost: math.Inf(1), bound: math.Inf(-1)} }

// offer puts a point, whose first variables are the model's, through the gate.
func (b *bracket) offer(x []float64) {
	if x == nil {
		return
	}
	point, violation := b.gate(x)
	if cost := lower.Sign(b.source) * b.source.Objective.Expr.Value(point); violation.Amount <= model.Tolerance && cost < b.cost {
		b.x, b.cost, b.violation = point, cost, violation.Amount
	}
}

// result returns what the bracket proves.
func (b *bracket) result(class, method string) *run.Result {
	sign := lower.Sign(b.source)
	result := b.blank(conic.Feasible)
	result.Class, result.Method, result.Size, result.Bound = class, method, b.size, sign*b.bound
	switch {
	case b.x != nil:
		result.X, result.Objective, result.Violation = b.x, sign*b.cost, b.violation
		b.conclude(result)
	case math.IsInf(b.bound, 1):
		result.Status = conic.Infeasible
	default:
		result.Status = conic.NumericalError
	}
	return result
}

// solveConic solves a continuous conic model. A failure counts as an answer that knows nothing.
func (b *bracket) solveConic(ctx context.Context, m *model.Model) conic.Result {
	b.size = size(m)
	answer, err := solver.Solve(ctx, lower.Problem(m), conic.Options{Threads: b.Threads})
	if err != nil {
		return conic.Result{Objective: math.Inf(1), Bound: math.Inf(-1)}
	}
	return answer
}

// least returns the solver as detection needs it.
func (j *job) least(ctx context.Context) detect.Least {
	return func(m *model.Model) float64 { return j.newBracket().solveConic(ctx, m).Bound }
}

// solveQuasiconvex solves a model that is a ratio by a change of variables, and any other with
// convex level sets by bisection. It returns nil for a model that is neither.
func (j *job) solveQuasiconvex(ctx context.Context) *run.Result {
	b := j.newBracket()
	var result *run.Result
	if f := detect.FindFractional(ctx, j.logical, j.least(ctx)); f != nil {
		j.logf("Quasiconvex: %s", f.Step)
		b.changeVariables(ctx, f)
		result = b.result(quasiconvexClass, "change of variables")
		if isProved(result) {
			return result
		}
	}
	if q := detect.FindQuasiconvex(ctx, j.logical, j.least(ctx)); q != nil {
		j.logf("Quasiconvex: %s", q.Why)
		b.bisect(ctx, q)
		result = b.result(quasiconvexClass, "bisection")
	}
	return result
}

// describeQuasiconvex returns why a model is quasiconvex and how it would be solved, or nothing.
func (j *job) describeQuasiconvex(ctx context.Context) (why, how string) {
	if f := detect.FindFractional(ctx, j.logical, j.least(ctx)); f != nil {
		return f.Step, "a change of variables, then a convex solve"
	}
	if q := detect.FindQuasiconvex(ctx, j.logical, j.least(ctx)); q != nil {
		return q.Why, "bisection on the objective, with a convex solve at each level"
	}
	return "", ""
}

func (b *bracket) changeVariables(ctx context.Context, f *detect.Fractional) {
	if f.Excluded != nil && b.solveConic(ctx, f.Excluded).Status != conic.Infeasible {
		return
	}
	b.bound = math.Inf(1)
	for _, piece := range f.Pieces {
		answer := b.solveConic(ctx, piece)
		b.bound = min(b.bound, answer.Bound)
		if answer.Status != conic.Optimal {
			continue
		}
		b.offer(unscaled(answer.X))
		if slack := b.tolerance(answer.Objective); b.cost > answer.Objective+slack {
			// The optimum lies at infinity or near it, where τ is 0: take the nearest point within the gap.
			near := *piece
			near.Vars, near.Constraints = slices.Clone(piece.Vars), slices.Clone(piece.Constraints)
			near.Require("", model.Expr{Linear: piece.Objective.Expr.Linear}.NoMoreThan(answer.Objective+slack-piece.Objective.Expr.Const))
			τ := model.Var(len(near.Vars) - 1)
			near.Vars[τ].Upper = 1 + answer.X[τ]
			near.Minimize(τ.Expr().Scale(-1))
			b.offer(unscaled(b.solveConic(ctx, &near).X))
		}
	}
}

// unscaled divides a point by its last variable, or returns nil if that is all but zero.
func unscaled(y []float64) []float64 {
	if y == nil || !(y[len(y)-1] > leastScale*max(slices.Max(y), -slices.Min(y))) {
		return nil
	}
	x := make([]float64, len(y))
	for i := range y {
		x[i] = y[i] / y[len(y)-1]
	}
	return x
}

// tolerance is how narrow a bracket at this cost is made. It is relative down to a small cost,
// such as the error of an approximation.
func (b *bracket) tolerance(cost float64) float64 {
	const smallCost = 1e-2
	return b.Gap / 2 * max(math.Abs(cost), smallCost)
}

// probe is the margin by which the nearest point misses a level.
type probe struct{ level, margin float64 }

// bisection narrows a bracket by solving at one level after another.
type bisection struct {
	*bracket
	q *detect.Quasiconvex
	// probes are the levels whose margins are known, and widths the bracket's width before each step.
	probes []probe
	widths []float64
	// below and above enclose the levels still worth trying. Unlike the bracket they need no proof.
	below, above float64
}

func (b *bracket) bisect(ctx context.Context, q *detect.Quasiconvex) {
	b.bound = max(b.bound, q.Costs.Lo)
	s := &bisection{bracket: b, q: q, below: b.bound, above: min(b.cost, q.Costs.Hi)}
	var retry []float64
	for doubts := 0; len(s.widths) < mostLevels && doubts <= mostDoubts && ctx.Err() == nil; {
		if b.x != nil && b.cost-b.bound <= b.tolerance(b.cost) || math.IsInf(b.bound, 1) {
			return
		}
		level := s.next()
		if len(retry) > 0 {
			level, retry = retry[0], retry[1:]
		}
		if math.Abs(level) > farthestLevel {
			return
		}
		if !s.try(ctx, level) {
			// The margin is too near zero to have a sign, so the optimum is close by.
			doubts++
			step := 0.4 * float64(doubts) * b.tolerance(level)
			retry = append(retry, level-step, level+step)
		}
	}
}

// next returns the level to try: a step outward while the bracket is open, then a little past the zero
// of the secant through the last two margins, or the middle if that has not been halving the bracket.
func (s *bisection) next() float64 {
	width := s.above - s.below
	s.widths = append(s.widths, width)
	switch {
	case len(s.widths) == 1 && s.below < s.q.Typical && s.q.Typical < s.above:
		return s.q.Typical
	case math.IsInf(s.below, 0):
		return s.above - max(1, math.Abs(s.above))
	case math.IsInf(s.above, 0):
		return s.below + max(1, 3*math.Abs(s.below))
	case s.x == nil && width <= s.tolerance(s.above):
		return s.above
	}
	const patience = 3
	if n, steps := len(s.probes), len(s.widths); n >= 2 && (steps <= patience || width <= s.widths[steps-1-patience]/2) {
		p, q := s.probes[n-2], s.probes[n-1]
		zero := q.level - q.margin*(q.level-p.level)/(q.margin-p.margin)
		zero += math.Copysign(0.4*s.tolerance(zero), (s.above-zero)-(zero-s.below))
		if s.below < zero && zero < s.above {
			return zero
		}
	}
	return (s.below + s.above) / 2
}

// try solves at one level, and reports whether that settled on which side of it the optimum lies.
func (s *bisection) try(ctx context.Context, level float64) bool {
	if level < s.q.Costs.Lo || level > s.q.Costs.Hi {
		return false
	}
	m, convex := s.q.AtLevel(level)
	switch {
	case !convex && level < s.q.Typical:
		s.below = level
	case !convex:
		s.above = level
	}
	if !convex {
		return s.above-s.below > s.tolerance(level)
	}
	answer := s.solveConic(ctx, m)
	s.logf("Level %-14.8g margin %.2e", lower.Sign(s.source)*level, answer.Objective)
	margin := len(s.logical.Vars)
	if answer.Status == conic.Optimal && answer.Objective > 0.99*m.Vars[margin].Lower {
		s.probes = append(s.probes, probe{level, answer.Objective})
	}
	switch {
	case s.q.Level == detect.NoLevel:
		s.offer(answer.X)
	case answer.X != nil && answer.Objective <= 0:
		answer.X[s.q.Level] = s.q.LevelValue(level)
		s.offer(answer.X)
	}
	switch {
	case answer.Bound > 0 && s.x == nil && (level == s.q.Costs.Hi || answer.Status == conic.Infeasible && s.q.Level == detect.NoLevel):
		s.bound = math.Inf(1)
	case answer.Bound > 0:
		s.bound = max(s.bound, level)
	}
	s.below = max(s.below, s.bound)
	s.above = min(s.above, s.cost)
	return answer.Bound > 0 || s.cost <= level+s.tolerance(level)/10
}

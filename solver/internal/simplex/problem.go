package simplex

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/ipm/proof"
)

const (
	// A result is wanted within aim, in violation and in relative gap on the unscaled data, and
	// is accepted within passable once tighter tolerances have been tried.
	aim      = 1e-7
	passable = 1e-6
	// logInterval is the number of pivots between lines of the log.
	logInterval = 512
)

// Solve minimises p, which must be linear with no Choices, taking integer variables as
// continuous. Optimal, Infeasible and Unbounded are checked on p itself; Infeasible lacks
// Duals only when some bounds cross. With any other status Bound is checked.
func Solve(ctx context.Context, p *conic.Problem, o conic.Options) conic.Result {
	return SolveWithin(ctx, p, o, math.MaxInt64)
}

// SolveWithin is Solve that gives up, with NumericalError, once its pivots have gone over
// about the given number of entries. Unlike a time limit, that is the same on every run.
func SolveWithin(ctx context.Context, p *conic.Problem, o conic.Options, work int64) conic.Result {
	return build(p.Vars, p.Rows, math.Inf(1)).solveChecked(ctx, p, o, work)
}

// solveChecked solves the LP, which is p, from its present basis.
func (lp *LP) solveChecked(ctx context.Context, p *conic.Problem, o conic.Options, work int64) conic.Result {
	lp.work, lp.workLimit, lp.observe = 0, work, nil
	lp.primalShare, lp.dualShare = 1, 1
	before := lp.iterations
	if o.Log != nil {
		lp.startLog(o.Log, p.Offset)
	}
	check := proof.New(p)
	var result conic.Result
	for attempt, share := range [...]float64{1, 1e-2, 1e-3} {
		if attempt > 0 {
			lp.primalShare, lp.dualShare, lp.factored, lp.current = share, share, false, false
		}
		lp.drift = driftLimit
		r, miss := lp.judge(ctx, p, check, lp.Prove(ctx, math.Inf(1)))
		if miss <= passable || result.Status == conic.NumericalError {
			result = r
		}
		if miss <= aim || ctx.Err() != nil || lp.status == IterationLimit {
			break
		}
	}
	result.Iterations = lp.iterations - before
	if o.Log != nil {
		lp.logResult(o.Log, result)
	}
	return result
}

// judge checks the outcome of a solve against p. It returns what holds, and by how much the
// claim misses being exact.
func (lp *LP) judge(ctx context.Context, p *conic.Problem, check *proof.Checker, status Status) (conic.Result, float64) {
	r := conic.Result{Objective: math.Inf(1), Bound: math.Inf(-1)}
	duals := proof.NewDuals(p)
	if status == Infeasible {
		copy(duals.Rows, lp.Farkas())
		switch {
		case lp.crossed > 0:
		case check.Farkas(duals):
			r.Duals = duals
		default:
			return r, math.Inf(1)
		}
		r.Status, r.Bound = conic.Infeasible, math.Inf(1)
		return r, 0
	}
	x := lp.point()
	miss := check.Violation(x)
	if miss <= passable {
		r.X, r.Objective = x, check.Objective(x)
	}
	if status == Unbounded {
		if ray := slices.Clone(lp.Ray()); r.X != nil && check.Ray(ray) {
			r.Status, r.Ray = conic.Unbounded, ray
			return r, miss
		}
		return r, math.Inf(1)
	}
	for i, y := range lp.Duals() {
		if lp.rests(i, y) {
			duals.Rows[i] = y
		}
	}
	bound := check.Bound(x, duals, proof.Units{X: lp.scale[:lp.n], Cost: 1 / lp.costScale})
	r.Bound = min(bound, r.Objective)
	// A cost well under the bound is as bad as one above it: the point is feasible only by rounding.
	switch miss = max(miss, conic.RelativeGap(r.Objective, bound)); {
	case miss <= passable:
		r.Status, r.Duals = conic.Optimal, duals
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		r.Status = conic.TimeLimit
	case ctx.Err() != nil:
		r.Status = conic.Interrupted
	}
	return r, miss
}

// point returns a copy of X in which a value that is a rounding error from a bound is on it.
func (lp *LP) point() []float64 {
	const rounding = 1e-12
	x := append([]float64{}, lp.X()...)
	for j := range x {
		if v, b := lp.vars[j].x, lp.bounds[j]; math.Abs(v-b.lower) <= rounding {
			x[j] = b.lower * lp.scale[j]
		} else if math.Abs(v-b.upper) <= rounding {
			x[j] = b.upper * lp.scale[j]
		}
	}
	return x
}

func (lp *LP) startLog(out io.Writer, offset float64) {
	fmt.Fprintf(out, "Simplex: %d variables, %d rows, %d nonzeros\n", lp.n, len(lp.rows), lp.nonzeros)
	next := int64(0)
	lp.observe = func(method string) {
		if lp.iterations < next {
			return
		}
		if next == 0 {
			fmt.Fprintf(out, "%8s  %-8s %16s %9s %10s\n", "pivots", "method", "cost", "violated", "by")
		}
		next = lp.iterations + logInterval
		count, sum := 0, 0.0
		for v, p := range lp.vars {
			if violation := p.excess(); violation > primalTolerance {
				count, sum = count+1, sum+violation*lp.scale[v]
			}
		}
		cost := lp.objective / lp.costScale
		if method == "dual" && lp.relaxed {
			method = "phase 1"
		} else {
			cost += offset
		}
		fmt.Fprintf(out, "%8d  %-8s %16.8e %9d %10.2e\n", lp.iterations, method, cost, count, sum)
	}
}

func (lp *LP) logResult(out io.Writer, r conic.Result) {
	if lp.status == IterationLimit && r.Status == conic.NumericalError {
		fmt.Fprintf(out, "Simplex: too slow here; stopped after %d pivots\n", r.Iterations)
		return
	}
	fmt.Fprintf(out, "Simplex: %s after %d pivots", r.Status, r.Iterations)
	if r.Status == conic.Optimal {
		fmt.Fprintf(out, "; cost %.10g, checked bound %.10g", r.Objective, r.Bound)
	}
	fmt.Fprintln(out)
}

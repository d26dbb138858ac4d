package mip

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/tripwire"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/outer"
	"github.com/conic-gdp/gdp/solver/internal/presolve"
	"github.com/conic-gdp/gdp/solver/internal/presolve/probe"
)

// probingRounds limits how often probing and presolve take turns.
const probingRounds = 3

// form is a problem with the way back from it to the one that was given. Its Problem is nil if it has no point.
type form struct {
	*Problem
	// Restore maps a point to the given problem.
	Restore func(x []float64) []float64
	// Columns gives the number of each variable in the given problem, or −1 if it has none there.
	Columns []int32
	// wire is the tripwire in these variables, or nil.
	wire *tripwire.Wire
}

func givenForm(p *Problem, wire *tripwire.Wire) form {
	return form{Problem: p, Restore: slices.Clone[[]float64], Columns: identity(len(p.Vars), len(p.Vars)), wire: wire}
}

// identity returns the columns of a problem that has the old variables first, and then new ones.
func identity(old, all int) []int32 {
	columns := slices.Repeat([]int32{-1}, all)
	for j := range old {
		columns[j] = int32(j)
	}
	return columns
}

// rewritten returns the form of another visible problem, whose variables are these columns of f's.
func (f form) rewritten(visible *conic.Problem, columns []int32, restore func([]float64) []float64) form {
	if visible == nil {
		return form{}
	}
	given := mapped(columns, func(j int32) int32 {
		if j < 0 {
			return j
		}
		return f.Columns[j]
	})
	return form{Problem: f.over(visible, columns), Columns: given, wire: f.wire, Restore: func(x []float64) []float64 { return f.Restore(restore(x)) }}
}

// with returns the form of another visible problem on the same variables.
func (f form) with(visible *conic.Problem) form {
	if visible == nil {
		return form{}
	}
	f.Problem = &Problem{Problem: *visible, Cases: f.Cases, Terms: f.Terms}
	return f
}

func (f form) presolved(ctx context.Context) form {
	if f.Problem == nil {
		return f
	}
	r := presolve.Reduce(ctx, &f.Problem.Problem, presolve.Options{Integer: true, Keep: f.hidden(), Tripwire: f.wire})
	if r.Problem == nil {
		return form{}
	}
	f.wire = r.Wire
	return f.rewritten(wholeBounds(r.Problem), r.Columns, r.Point)
}

// lifted returns the form whose cones the cuts are made for.
func (f form) lifted() form {
	if f.Problem == nil || len(f.Cones) == 0 {
		return f
	}
	p, known := outer.Lift(&f.Problem.Problem), len(f.Vars)
	return f.rewritten(p, identity(known, len(p.Vars)), func(x []float64) []float64 { return x[:known] })
}

// probed presolves and probes a form for some rounds.
func (f form) probed(ctx context.Context, rounds int) form {
	f = f.presolved(ctx)
	for ; f.Problem != nil && rounds > 0; rounds-- {
		probed := probe.Strengthen(ctx, &f.Problem.Problem, f.hidden())
		checkProblem(f.wire, "probing", probed.Problem)
		if f = f.with(probed.Problem); probed.Removable == 0 {
			break
		}
		if probed.Removable*20 < len(f.Vars) {
			rounds = 0
		}
		f = f.presolved(ctx)
	}
	return f
}

// wholeBounds rounds inward the bounds of the integers and the sides of the rows that hold only
// integers, and drops zero terms. It returns nil if some variable or row has no value left.
func wholeBounds(p *conic.Problem) *conic.Problem {
	q := *p
	q.Vars, q.Rows = slices.Clone(p.Vars), slices.Clone(p.Rows)
	for j := range q.Vars {
		v := &q.Vars[j]
		if v.Integer {
			v.Lower, v.Upper = math.Ceil(v.Lower-tiny)+0, math.Floor(v.Upper+tiny)
		}
		if v.Lower > v.Upper {
			return nil
		}
	}
	zero := func(t conic.Term) bool { return t.Coef == 0 }
	for i, row := range q.Rows {
		if slices.ContainsFunc(row.Terms, zero) {
			q.Rows[i].Terms = slices.DeleteFunc(slices.Clone(row.Terms), zero)
		}
		if !roundSides(&q.Rows[i], commonStep(q.Vars, row.Terms)) {
			return nil
		}
	}
	return &q
}

// roundSides moves the sides of a row whose value is a multiple of step, if that is positive,
// inward to such multiples. It reports whether any is left between them.
func roundSides(row *conic.Row, step float64) bool {
	if step == 0 {
		return true
	}
	below := func(side float64) float64 {
		slack := LastTolerance * max(1, math.Abs(side))
		if rounded := step * math.Floor((side+slack)/step); rounded < side-slack {
			return rounded
		}
		return side
	}
	row.Lower, row.Upper = -below(-row.Lower), below(row.Upper)
	return row.Lower <= row.Upper
}

package mip

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/domain"
	"github.com/conic-gdp/gdp/solver/internal/outer"
	"github.com/conic-gdp/gdp/solver/internal/presolve"
	"github.com/conic-gdp/gdp/solver/internal/presolve/probe"
)

// probingRounds limits how often probing and presolve take turns.
const probingRounds = 3

// form is a problem with the way back from it to the one that was given.
type form struct {
	*conic.Problem
	restore func(x []float64) []float64
	// guide has good values for the integers, or is nil. It need not be feasible.
	guide []float64
}

// presolved returns a smaller form, whose Problem is nil if it has no point.
func (f form) presolved(ctx context.Context) form {
	if f.Problem == nil {
		return f
	}
	r := presolve.Reduce(ctx, f.Problem, presolve.Options{Integer: true})
	smaller := form{Problem: r.Problem, restore: func(x []float64) []float64 { return f.restore(r.Point(x)) }}
	if f.guide != nil {
		for _, j := range r.Columns {
			smaller.guide = append(smaller.guide, f.guide[j])
		}
	}
	if smaller.Problem != nil {
		smaller.Problem = wholeBounds(smaller.Problem)
	}
	return smaller
}

// lifted returns the form whose cones the cuts are made for.
func (f form) lifted() form {
	p := outer.Lift(f.Problem)
	lifted := form{Problem: p, restore: func(x []float64) []float64 { return f.restore(x[:len(f.Vars)]) }}
	if f.guide != nil {
		lifted.guide = append(f.guide, make([]float64, len(p.Vars)-len(f.Vars))...)
	}
	return lifted
}

// prepare presolves, probes and lifts a form, and equips the worker for it.
// It reports false if that shows it to have no point.
func (w *worker) prepare(f form) bool {
	f = f.presolved(w.ctx)
	for round := 0; f.Problem != nil && round < probingRounds; round++ {
		probed := probe.Strengthen(w.ctx, f.Problem)
		if f.Problem = probed.Problem; probed.Removable == 0 {
			break
		}
		few := probed.Removable*20 < len(f.Vars)
		if f = f.presolved(w.ctx); few || w.nested {
			break
		}
	}
	if f.Problem == nil {
		return false
	}
	f = f.lifted()
	global := domain.New(f.Vars, f.Rows)
	if !global.Propagate() {
		return false
	}
	w.equip(newModel(f), newRelaxation(f.Problem), global)
	w.x, w.rootCosts = nil, rootCosts{}
	w.node.Logf("presolved: %d variables, %d integers, %d rows, %d cones", len(f.Vars), len(w.model.integers), len(f.Rows), len(f.Cones))
	return true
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
		slack := lastTolerance * max(1, math.Abs(side))
		if rounded := step * math.Floor((side+slack)/step); rounded < side-slack {
			return rounded
		}
		return side
	}
	row.Lower, row.Upper = -below(-row.Lower), below(row.Upper)
	return row.Lower <= row.Upper
}

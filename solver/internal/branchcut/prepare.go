package branchcut

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/branchcut/domain"
	"github.com/conic-gdp/gdp/solver/internal/branchcut/outer"
	"github.com/conic-gdp/gdp/solver/internal/branchcut/probe"
)

// prepare presolves and lifts a problem, whose points restore maps to the original's, and
// equips the worker for it. It reports false if that settles the root.
func (w *worker) prepare(p *conic.Problem, restore func([]float64) []float64) bool {
	if p = wholeBounds(p); p != nil {
		p = probe.Strengthen(w.ctx, p).Problem
	}
	if p == nil {
		w.node.Raise(math.Inf(1))
		return false
	}
	columns := len(p.Vars)
	p = outer.Lift(p)
	p.Rows = append(p.Rows, outer.NewCutter(p.Cones, domain.New(p.Vars, nil)).Signs()...)
	global := domain.New(p.Vars, p.Rows)
	if !global.Propagate() {
		w.node.Raise(math.Inf(1))
		return false
	}
	m := newModel(p, func(x []float64) []float64 { return restore(x[:columns]) })
	w.equip(m, newRelaxation(p), global)
	w.x, w.rootCosts = nil, rootCosts{}
	w.node.Logf("presolved: %d variables, %d integers, %d rows, %d cones", len(p.Vars), len(m.integers), len(p.Rows), len(p.Cones))
	return true
}

// wholeBounds rounds the bounds of the integers inward and drops zero terms from the rows.
// It returns nil if some variable has no value left.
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
	}
	return &q
}

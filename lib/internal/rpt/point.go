package rpt

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/internal/rpt/bilinear"
	"github.com/conic-gdp/gdp/lib/internal/rpt/product"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/solver"
	"github.com/conic-gdp/gdp/solver/conic"
)

// idleShare is the share of the cost below which the multipliers of a product count as zero.
const idleShare = 1e-7

// point is the optimum of a relaxation, in the program's variables.
type point struct {
	x []float64
	// excess holds U − xx' by sorted rows. An entry that the relaxation lacks counts as exact.
	excess [][]model.Term
	// prices holds, for the variable of each product, its coefficient in the Lagrangian.
	prices []float64
}

// moment returns what the point takes the product of two forms to be.
func (p *point) moment(a, b *model.Expr) float64 {
	value := a.Value(p.x) * b.Value(p.x)
	for _, t := range a.Linear {
		value += t.Coef * p.excessWith(t.Var, b.Linear)
	}
	return value
}

// excessWith returns the error in the product of a variable and a sum of terms.
func (p *point) excessWith(v model.Var, terms []model.Term) float64 {
	sum, row := 0.0, p.excess[v]
	for _, t := range terms {
		if len(row) > 0 && row[0].Var < t.Var {
			at, _ := slices.BinarySearchFunc(row, t, byVar)
			row = row[at:]
		}
		if len(row) > 0 && row[0].Var == t.Var {
			sum, row = sum+t.Coef*row[0].Coef, row[1:]
		}
	}
	return sum
}

func byVar(a, b model.Term) int { return cmp.Compare(a.Var, b.Var) }

// outcome is what the solve of a relaxation tells.
type outcome struct {
	// bound is proved on the cost of the program's model.
	bound     float64
	unbounded bool
	// overrun is the share by which the solve took more iterations than usual.
	overrun float64
	// at is nil if there is no point.
	at *point
	// active are the region's cuts that the bound rests on.
	active []*product.Product
	// penalties are those of the lifting's variables, or nil.
	penalties []penalty
	lifting   *lifting
}

// usualIterations are those of an interior-point solve.
const usualIterations = 20

// What such a solve costs, in operations.
const workPerSolve, workPerCoefficient, workPerCone, workPerCubedEntry = 1e6, 2000, 40000, 0.2

// work estimates the operations of a solve.
func (l *lifting) work() float64 {
	work, dense := workPerSolve, 0.0
	for _, c := range l.out.Constraints {
		if _, isCone := c.Prop.(model.Member); isCone {
			work += workPerCone
		}
		for _, e := range bilinear.Sides(c.Prop) {
			work += workPerCoefficient * float64(len(e.Linear))
		}
	}
	for pair := range l.entry {
		if l.roles[pair[0]] == primal && l.roles[pair[1]] == primal && pair[0] != pair[1] {
			dense++
		}
	}
	return work + workPerCubedEntry*math.Pow(min(dense, mostSquared*mostSquared/2), 3)
}

// solve solves the relaxation of a region.
func (l *lifting) solve(ctx context.Context, r *region) outcome {
	problem := lower.Relaxed(&l.out)
	answer, err := solver.Solve(ctx, problem, conic.Options{})
	if err != nil {
		return outcome{bound: math.Inf(-1), lifting: l}
	}
	o := outcome{bound: l.provedBound(problem, answer, r), unbounded: answer.Status == conic.Unbounded, active: r.cuts, lifting: l}
	if len(problem.Cones) > 0 {
		o.overrun = max(0, float64(answer.Iterations)/usualIterations-1)
	}
	if answer.X == nil || o.unbounded {
		return o
	}
	o.at = l.point(answer.X, r)
	if answer.Status == conic.Optimal && answer.Duals != nil {
		multipliers := lower.Multipliers(l.out.Constraints, answer.Duals)
		l.price(o.at, multipliers)
		o.penalties = l.penalties(multipliers, answer.Duals.Vars)
		o.active = l.activeCuts(r, multipliers, idleShare*max(1, math.Abs(answer.Objective)))
	}
	return o
}

func (l *lifting) point(z []float64, r *region) *point {
	n := len(l.origin)
	p := &point{x: make([]float64, n), excess: make([][]model.Term, n), prices: make([]float64, n)}
	for v := range p.x {
		if l.stands[v] == nil {
			p.x[v] = min(max(l.origin[v]+l.unit[v]*z[v], r.lower[v]), r.upper[v])
		}
	}
	for pair, u := range l.entry {
		a, b := pair[0], pair[1]
		excess := (z[u] - z[a]*z[b]) * l.unit[a] * l.unit[b]
		p.excess[a] = append(p.excess[a], model.Term{Coef: excess, Var: b})
		if a != b {
			p.excess[b] = append(p.excess[b], model.Term{Coef: excess, Var: a})
		}
	}
	for _, row := range p.excess {
		slices.SortFunc(row, byVar)
	}
	for _, t := range l.flat.Objective.Expr.Linear {
		p.prices[t.Var] = lower.Sign(l.flat) * t.Coef
	}
	return p
}

func (l *lifting) price(p *point, multipliers [][]float64) {
	for i, c := range l.binding {
		weights := multipliers[i]
		if member, isCone := c.Prop.(model.Member); isCone {
			weights = lower.Pairing(member.Cone.Kind, weights)
		}
		for k, e := range bilinear.Sides(c.Prop)[:len(weights)] {
			for _, t := range e.Linear {
				p.prices[t.Var] -= weights[k] * t.Coef
			}
		}
	}
}

func (l *lifting) activeCuts(r *region, multipliers [][]float64, idle float64) []*product.Product {
	var active []*product.Product
	for k, p := range r.cuts {
		own := slices.Concat(multipliers[l.cutRows[k]:l.cutRows[k+1]]...)
		if slices.ContainsFunc(own, func(y float64) bool { return math.Abs(y) > idle }) {
			active = append(active, p)
		}
	}
	return active
}

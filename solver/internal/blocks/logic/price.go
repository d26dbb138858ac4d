package logic

import (
	"cmp"
	"math"
	"slices"
)

// pricing is the state of a Lagrangian bound.
type pricing struct {
	// Surcharge is, by open literal, how much making it true adds to the last bound.
	Surcharge []float64

	cost     []float64 // by literal, with the rows' multipliers
	cheapest []bool    // by literal: true in the assignment that attains the bound
	switches []exchange
}

// exchange is a literal that would add weight to a row, at a rate of cost for weight.
type exchange struct{ rate, weight float64 }

// Bound returns a lower bound on the sum of the true literals' costs over all completions of
// the assignment. Choices are kept exactly. Each other row that the cheapest completion
// breaks is priced in turn, at the multiplier of its continuous knapsack.
func (a *Assignment) Bound(cost []float64) float64 {
	if a.cost == nil {
		a.cost, a.Surcharge, a.cheapest = make([]float64, len(cost)), make([]float64, len(cost)), make([]bool, len(cost))
	}
	copy(a.cost, cost)
	bound, credit, priced := a.minimise(), 0.0, 0
	for i := range a.system.rows {
		r := &a.system.rows[i]
		if r.structural || priced == maxPriced {
			continue
		}
		rate := a.rate(r)
		if rate == 0 {
			continue
		}
		priced++
		a.charge(r, rate)
		if raised := a.minimise() + credit + rate*(r.need-r.slack); raised > bound {
			bound, credit = raised, credit+rate*(r.need-r.slack)
		} else {
			a.charge(r, -rate)
			a.minimise()
		}
	}
	return bound
}

// maxPriced limits the rows priced for one bound, each of which costs a pass over the Booleans.
const maxPriced = 64

func (a *Assignment) charge(r *row, rate float64) {
	for _, t := range r.terms {
		a.cost[t.lit] -= rate * t.weight
	}
}

// rate returns the multiplier at which the row would be met, or zero if it is already.
func (a *Assignment) rate(r *row) float64 {
	missing := r.need - r.slack
	a.switches = a.switches[:0]
	for _, t := range r.terms {
		if a.cheapest[t.lit] {
			if missing -= t.weight; missing <= 0 {
				return 0
			}
		} else if a.Truth[t.lit] == Open {
			a.switches = append(a.switches, exchange{a.Surcharge[t.lit] / t.weight, t.weight})
		}
	}
	slices.SortFunc(a.switches, func(p, q exchange) int { return cmp.Compare(p.rate, q.rate) })
	for _, s := range a.switches {
		if missing -= s.weight; missing <= 0 && !math.IsInf(s.rate, 1) {
			return s.rate
		}
	}
	return 0
}

// minimise finds the cheapest completion under the choices alone.
func (a *Assignment) minimise() float64 {
	total := 0.0
	for i, g := range a.system.groupOf {
		l := Lit(2 * i)
		if a.Truth[l] == Fails || a.Truth[l] == Open && a.cost[l.Not()] <= a.cost[l] {
			l = l.Not()
		}
		if a.Truth[l] != Open || g < 0 {
			total += a.cost[l]
			a.prefer(l, a.cost[l.Not()]-a.cost[l])
		}
	}
	for i := range a.system.groups {
		total += a.minimiseGroup(&a.system.groups[i])
	}
	return total
}

func (a *Assignment) prefer(l Lit, margin float64) {
	a.cheapest[l], a.cheapest[l.Not()] = true, false
	a.Surcharge[l], a.Surcharge[l.Not()] = 0, margin
}

// minimiseGroup returns the least cost of a group's open Booleans. After propagation, none
// is open once one of the group's literals is true.
func (a *Assignment) minimiseGroup(g *group) float64 {
	total, best, first, second := 0.0, Lit(-1), 0.0, math.Inf(1)
	if a.Truth[g.parent] == Holds {
		first = math.Inf(1)
	}
	for _, l := range g.lits {
		if a.Truth[l] != Open {
			continue
		}
		total += a.cost[l.Not()]
		if extra := a.cost[l] - a.cost[l.Not()]; extra < first {
			best, first, second = l, extra, first
		} else {
			second = min(second, extra)
		}
	}
	for _, l := range g.lits {
		if l == best {
			a.prefer(l, second-first)
			total += first
		} else if a.Truth[l] == Open {
			a.prefer(l.Not(), a.cost[l]-a.cost[l.Not()]-first)
		}
	}
	return total
}

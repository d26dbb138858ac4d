// Package signomial treats sums of products of powers of positive variables, with coefficients of
// either sign. In the logarithms of the variables each such constraint says that one convex
// function, the terms added, is at most another, the terms subtracted. Putting something larger in
// place of the second gives a relaxation (relax.go), and something smaller a restriction (sequential.go).
//
// The method is that of Dehghani Filabadi and Chen, "Exponential Conic Relaxations for Signomial
// Geometric Programming".
package signomial

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/model"
)

// Program is a model read as signomials. A point of it has the model's variables, with the
// logarithm in place of each that is continuous and positive, and then the logarithms of the bases.
type Program struct {
	source *model.Model
	vars   []model.Variable
	logged []bool
	// bases are the positive quantities, other than variables, that stand in monomials: a sum under
	// a root, an integer, a variable that is positive in one case. Each comes after those that it holds.
	bases []base
	// cost is to be minimised, whatever the sense of the source.
	cost sum
	root block
}

type base struct {
	log model.Var
	sum
	text string
}

type block struct {
	rows    []*row
	choices []choice
	// bases lists the logarithms of the bases that rows of this block define.
	bases []model.Var
}

type choice struct {
	*model.Disjunction
	blocks []*block
}

func (b *block) walk(visit func(*block)) {
	visit(b)
	for _, c := range b.choices {
		for _, inner := range c.blocks {
			inner.walk(visit)
		}
	}
}

// row requires a sum to be at most zero, at least zero, or both.
type row struct {
	sum
	atMost, atLeast bool
	// defines marks a base less its variable. That is zero wherever it matters, even if the row
	// needs to state only one side.
	defines bool
	origin  model.Constraint
}

func (r *row) isEquation() bool { return r.atMost && r.atLeast }

// sides returns the sums that the row holds at or below zero.
func (r *row) sides() []sum {
	var sides []sum
	if r.atMost {
		sides = append(sides, r.sum)
	}
	if r.atLeast {
		sides = append(sides, r.scaled(-1))
	}
	return sides
}

// isConvex reports whether s ≤ 0 is convex in the logarithms.
func isConvex(s sum) bool {
	_, minus := s.parts()
	return len(minus) == 0 || len(minus) == 1 && (s.isPure() || minus[0].powers.IsConstant())
}

// variablePart returns a sum without its constant, and that constant.
func variablePart(s sum) (rest sum, constant float64) {
	rest.plain = s.plain
	for _, t := range s.terms {
		if t.powers.IsConstant() {
			constant += t.coef
		} else {
			rest.terms = append(rest.terms, t)
		}
	}
	return rest, constant
}

// Census counts the parts of a program.
type Census struct {
	// Logged is the number of the model's variables that are taken in logarithms.
	Logged, Terms int
	// Rows counts the objective as one. The Nonconvex ones are not convex in the logarithms either.
	Rows, Nonconvex int
	// Curved is set if some term is not a constant or a multiple of a variable.
	Curved bool
	// Entangled is set if some term has several factors, and is not just the product of two.
	Entangled bool
}

// Census describes the program. It is a geometric program if no row is nonconvex.
func (p *Program) Census() Census {
	c := Census{Curved: len(p.bases) > 0}
	for _, logged := range p.logged[:len(p.source.Vars)] {
		if logged {
			c.Logged++
		}
	}
	count := func(s sum, sides ...sum) {
		c.Rows++
		c.Terms += len(s.terms)
		if slices.ContainsFunc(sides, func(s sum) bool { return !isConvex(s) }) {
			c.Nonconvex++
		}
		for _, t := range s.terms {
			factors := t.powers.Linear
			raised := slices.ContainsFunc(factors, func(f model.Term) bool { return f.Coef != 1 })
			c.Curved = c.Curved || raised || len(factors) > 1
			c.Entangled = c.Entangled || len(factors) > 2 || len(factors) == 2 && raised
		}
	}
	if cost, _ := variablePart(p.cost); len(cost.terms) == 1 && cost.isPure() {
		count(cost)
	} else {
		count(cost, sum{terms: append(cost.terms, term{coef: -1})})
	}
	p.root.walk(func(b *block) {
		for _, r := range b.rows {
			count(r.sum, r.sides()...)
		}
	})
	return c
}

// Point maps a point of the program, or of a model made from it, to one of the source.
func (p *Program) Point(y []float64) []float64 {
	x := slices.Clone(y[:len(p.source.Vars)])
	for i := range x {
		if v := &p.source.Vars[i]; p.logged[i] {
			x[i] = min(max(math.Exp(x[i]), v.Lower), v.Upper)
		}
	}
	return x
}

// Logs maps a point of the source, in which NaN stands for no value, to one within the program's bounds.
func (p *Program) Logs(x []float64) []float64 {
	y := make([]float64, len(p.vars))
	for i := range p.source.Vars {
		y[i] = x[i]
		if p.logged[i] {
			y[i] = math.Log(x[i])
		}
		y[i] = p.confined(model.Var(i), y[i])
	}
	for _, b := range p.bases {
		value, _ := b.measure(y)
		y[b.log] = p.confined(b.log, math.Log(value))
	}
	return y
}

// confined returns the nearest value that v may take, or its middle one for what is not a number.
func (p *Program) confined(v model.Var, value float64) float64 {
	variable := &p.vars[v]
	value = min(max(value, variable.Lower), variable.Upper)
	if !finite(value) {
		value = middle(variable.Lower, variable.Upper)
	}
	if variable.Discrete() {
		return math.Round(value)
	}
	return value
}

// middle returns the centre of a range, or its value nearest to zero if it has none.
func middle(lo, hi float64) float64 {
	if finite(lo) && finite(hi) {
		return (lo + hi) / 2
	}
	return min(max(0, lo), hi)
}

// loosen drops from each definition of a base the side that no optimum needs. A base that only
// ever does harm by being large may as well be bounded from below, which for a posynomial is convex.
func (p *Program) loosen(definitions []*row) {
	first := model.Var(len(p.source.Vars))
	note := func(s sum) {
		for _, t := range s.terms {
			for _, factor := range t.powers.Linear {
				if factor.Var < first {
					continue
				}
				if r := definitions[factor.Var-first]; t.coef*factor.Coef > 0 {
					r.atMost = true
				} else {
					r.atLeast = true
				}
			}
		}
	}
	note(p.cost)
	p.root.walk(func(b *block) {
		for _, r := range b.rows {
			for _, side := range r.sides() {
				if !r.defines {
					note(side)
				}
			}
		}
	})
	for i, r := range slices.Backward(definitions) {
		for _, side := range (&row{sum: p.bases[i].sum, atMost: r.atMost, atLeast: r.atLeast}).sides() {
			note(side)
		}
	}
}

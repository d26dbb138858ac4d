package blocks_test

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/dense/convex"
)

// mixer makes small problems with a little of everything.
type mixer struct {
	*maker
	shared, bools []conic.Affine
	budget        int // how many more choices may be made
}

func mixed(seed uint64) *conic.Problem {
	m := &mixer{maker: newMaker(seed), budget: 4}
	loose := m.IntN(4) == 0
	for range 2 + m.IntN(4) {
		lower, upper := -float64(m.IntN(5)), float64(1+m.IntN(5))
		if loose && m.IntN(2) == 0 {
			lower = -inf
		}
		if loose && m.IntN(2) == 0 {
			upper = inf
		}
		m.shared = append(m.shared, m.variable(lower, upper, m.sometimes(2)))
	}
	if m.IntN(4) == 0 {
		m.shared = append(m.shared, m.integer(-1, 2, m.sometimes(2)))
	}
	if m.IntN(3) == 0 {
		m.bools = append(m.bools, m.integer(0, 1, m.sometimes(2)))
	}
	for m.budget > 0 {
		m.Choices = append(m.Choices, m.choice(false))
	}
	var global conic.Case
	for range m.IntN(3) {
		m.constrain(&global, m.costed(3))
	}
	for range m.IntN(3) {
		global.Rows = append(global.Rows, m.logic())
	}
	m.restateCost(&global)
	m.Rows, m.Cones, m.Offset = append(m.Rows, global.Rows...), global.Cones, m.sometimes(2)
	return &m.Problem
}

// restateCost may add the square of a variable to the objective, or move the objective to a row.
func (m *mixer) restateCost(global *conic.Case) {
	var cost conic.Affine
	for v, variable := range m.Vars {
		cost = sum(cost, convex.Single(variable.Cost, int32(v), 0))
	}
	switch kind := m.IntN(8); {
	case kind == 0 && len(cost.Terms) > 0:
		last := conic.Affine{Terms: cost.Terms[len(cost.Terms)-1:]}
		global.Cones = append(global.Cones, squaresBelow(m.variable(-inf, inf, 1), last, m.affine()))
	case kind < 3:
		for v := range m.Vars {
			m.Vars[v].Cost = 0
		}
		total := m.variable([]float64{-inf, -20}[m.IntN(2)], inf, 1)
		global.Rows = append(global.Rows, []func(a, b conic.Affine) conic.Row{atMost, equal}[m.IntN(2)](cost, total))
	}
}

// piecemeal states each outermost choice of many cases as a row and a condition for each case.
func piecemeal(p *conic.Problem) *conic.Problem {
	q := *p
	q.Rows, q.Choices = slices.Clone(p.Rows), nil
	for _, choice := range p.Choices {
		if slices.ContainsFunc(choice.Cases, func(c conic.Case) bool { return c.Indicator.Negated }) {
			q.Choices = append(q.Choices, choice)
			continue
		}
		var count conic.Affine
		for _, c := range choice.Cases {
			off := conic.Case{Indicator: conic.Literal{Var: c.Indicator.Var, Negated: true}}
			q.Choices, count = append(q.Choices, conic.Choice{Cases: []conic.Case{c, off}}), sum(count, indicator(c))
		}
		q.Rows = append(q.Rows, equal(count, number(1)))
	}
	return &q
}

// sometimes is a random number one time in so many, and otherwise zero.
func (m *mixer) sometimes(odds int) float64 {
	if m.IntN(odds) > 0 {
		return 0
	}
	return m.between(-2, 2)
}

// costed is a new variable with a cost one time in so many, and otherwise a positive number.
func (m *mixer) costed(odds int) conic.Affine {
	if m.IntN(odds) > 0 {
		return number(m.between(0.5, 4))
	}
	return m.variable([]float64{0, 0, 0, 0.5, -1, -1, -1, -inf}[m.IntN(8)], []float64{6, inf}[m.IntN(2)], m.between(0.2, 2))
}

func (m *mixer) affine() conic.Affine {
	a := number(m.between(-1, 1))
	for range 1 + m.IntN(2) {
		a = sum(a, times(m.between(-1, 1), m.shared[m.IntN(len(m.shared))]))
	}
	if len(m.bools) > 0 && m.IntN(25) == 0 {
		a = sum(a, times(m.between(-2, 2), m.bools[m.IntN(len(m.bools))]))
	}
	return a
}

func (m *mixer) logic() conic.Row {
	var a conic.Affine
	for range 2 + m.IntN(3) {
		a = sum(a, times(float64(m.IntN(5)-2), m.bools[m.IntN(len(m.bools))]))
	}
	if m.IntN(6) == 0 {
		return equal(a, number(float64(m.IntN(2))))
	}
	return atMost(a, number(float64(m.IntN(3)-1)))
}

func (m *mixer) choice(nested bool) conic.Choice {
	m.budget--
	var choice conic.Choice
	if !nested && m.IntN(3) == 0 {
		if len(m.bools) == 0 || m.IntN(3) > 0 {
			m.bools = append(m.bools, m.integer(0, 1, m.sometimes(2)))
		}
		v := m.bools[len(m.bools)-1].Terms[0].Var
		choice.Cases = []conic.Case{{Indicator: conic.Literal{Var: v}}, {Indicator: conic.Literal{Var: v, Negated: true}}}
	} else {
		for range 2 + m.IntN(2) {
			c := m.newCase()
			m.Vars[c.Indicator.Var].Cost = m.sometimes(3)
			choice.Cases, m.bools = append(choice.Cases, c), append(m.bools, indicator(c))
		}
	}
	limit, slack := m.costed(2), number(0)
	if m.IntN(5) == 0 {
		slack = m.variable(-1, []float64{1, inf}[m.IntN(2)], 0)
		m.Rows = append(m.Rows, []func(a, b conic.Affine) conic.Row{atMost, equal}[m.IntN(2)](m.affine(), slack))
	}
	for i := range choice.Cases {
		c := &choice.Cases[i]
		for range m.IntN(3) {
			m.constrain(c, minus(limit, times(m.sometimes(2), slack)))
		}
		if m.IntN(10) == 0 {
			c.Rows = append(c.Rows, m.logic())
		}
		if m.budget > 0 && m.IntN(6) == 0 {
			c.Choices = append(c.Choices, m.choice(true))
		}
	}
	return choice
}

// constrain holds a random convex function below limit.
func (m *mixer) constrain(c *conic.Case, limit conic.Affine) {
	a, b, one := m.affine(), m.affine(), number(1)
	add := func(cones ...conic.Cone) { c.Cones = append(c.Cones, cones...) }
	switch m.IntN(14) {
	case 0:
		c.Rows = append(c.Rows, equal(a, times(0.3, limit)))
	case 1:
		add(cone(conic.SOC, limit, a, b))
	case 2:
		add(squaresBelow(limit, a, b))
	case 3:
		add(squaresBelow(sum(limit, times(m.between(-1, 1), a)), a))
	case 4:
		add(cone(conic.RSOC, limit, sum(a, one), b))
	case 5:
		add(cone(conic.Exp, limit, one, a))
	case 6:
		add(cone(conic.Exp, sum(a, one), one, times(-1, limit)))
	case 7:
		add(cone(conic.Exp, sum(a, one), sum(b, one), times(-1, limit)))
	case 8:
		add(conic.Cone{Kind: conic.Pow, Alpha: m.between(0.1, 0.9), Entries: []conic.Affine{limit, sum(a, one), b}})
	case 9:
		m.softplusBelow(c, a, limit)
	case 10:
		u, v := m.local(c), m.local(c)
		c.Rows = append(c.Rows, atMost(a, u), atMost(times(-1, a), u), atMost(sum(u, v), limit))
		add(cone(conic.Exp, v, one, b))
	case 11:
		add(cone(conic.PSD, limit, a, sum(b, one)))
	default:
		c.Rows = append(c.Rows, atMost(times(4, a), limit))
	}
}

// The flaws that twins can give a problem.
const (
	plain = iota
	ordered
	countOrdered
	doublyOrdered
	cyclicOrder
	unequalCost
	unequalCase
	unequalLogic
	unequalBound
	flaws
)

// twins makes interchangeable machines that serve some jobs, with ordering rows or with one
// difference that breaks the symmetry.
func twins(seed uint64, flaw int) *conic.Problem {
	const machines, jobs = 3, 4
	m := newMaker(seed)
	cost, makespan := m.between(0, 0.3), m.variable(0, inf, m.between(0, 1))
	var x, y, counts [machines]conic.Affine
	for k := range machines {
		x[k], y[k] = m.variable(0, 4, cost), m.variable(0, 4, 0)
		if seed%2 == 0 {
			m.Rows = append(m.Rows, atMost(sum(x[k], y[k]), makespan))
		}
	}
	for range jobs {
		spread, px, py := m.variable(0, inf, 1), m.between(0, 4), m.between(0, 4)
		var choice conic.Choice
		for k := range machines {
			c := m.newCase()
			c.Cones = []conic.Cone{squaresBelow(spread, sum(x[k], number(-px)), minus(number(py), y[k]))}
			if seed%3 == 0 {
				m.softplusBelow(&c, minus(x[k], y[k]), spread)
			}
			choice.Cases, counts[k] = append(choice.Cases, c), sum(counts[k], indicator(c))
		}
		m.Choices = append(m.Choices, choice)
	}
	odd := m.IntN(machines)
	for k := 1; k < machines; k++ {
		if flaw == ordered || flaw >= doublyOrdered && (flaw <= cyclicOrder || seed%5 < 2) {
			m.Rows = append(m.Rows, atMost(x[k-1], x[k]))
		}
		if flaw == doublyOrdered {
			m.Rows = append(m.Rows, atMost(y[k-1], y[k]))
		}
		if flaw == countOrdered {
			m.Rows = append(m.Rows, atMost(counts[k-1], counts[k]))
		}
	}
	switch flaw {
	case cyclicOrder:
		m.Rows = append(m.Rows, atMost(x[machines-1], x[0]))
	case unequalCost:
		m.Vars[m.Choices[0].Cases[odd].Indicator.Var].Cost = -0.01
	case unequalCase:
		m.Choices[0].Cases[odd].Cones[0].Entries[0].Const = 0.01
	case unequalLogic:
		m.Rows = append(m.Rows, atMost(number(3), counts[odd]))
	case unequalBound:
		m.Vars[y[odd].Terms[0].Var].Upper = 0.5
	}
	return &m.Problem
}

// shuffled renumbers the variables, and reorders the rows, cones, choices and cases.
func shuffled(p *conic.Problem, seed uint64) *conic.Problem {
	m := newMaker(seed)
	image := m.Perm(len(p.Vars))
	m.Vars, m.Offset = make([]conic.Variable, len(p.Vars)), p.Offset
	for v, variable := range p.Vars {
		m.Vars[image[v]] = variable
	}
	all := m.shuffle(conic.Case{Rows: p.Rows, Cones: p.Cones, Choices: p.Choices}, image)
	m.Rows, m.Cones, m.Choices = all.Rows, all.Cones, all.Choices
	return &m.Problem
}

func (m *maker) shuffle(c conic.Case, image []int) conic.Case {
	rename := func(terms []conic.Term) []conic.Term {
		terms = slices.Clone(terms)
		for i := range terms {
			terms[i].Var = int32(image[terms[i].Var])
		}
		slices.SortFunc(terms, func(a, b conic.Term) int { return int(a.Var - b.Var) })
		return terms
	}
	made := conic.Case{Indicator: conic.Literal{Var: int32(image[c.Indicator.Var]), Negated: c.Indicator.Negated}}
	for _, i := range m.Perm(len(c.Rows)) {
		made.Rows = append(made.Rows, conic.Row{Terms: rename(c.Rows[i].Terms), Lower: c.Rows[i].Lower, Upper: c.Rows[i].Upper})
	}
	for _, i := range m.Perm(len(c.Cones)) {
		copied := c.Cones[i]
		copied.Entries = slices.Clone(copied.Entries)
		for k := range copied.Entries {
			copied.Entries[k].Terms = rename(copied.Entries[k].Terms)
		}
		made.Cones = append(made.Cones, copied)
	}
	for _, i := range m.Perm(len(c.Choices)) {
		var choice conic.Choice
		for _, k := range m.Perm(len(c.Choices[i].Cases)) {
			choice.Cases = append(choice.Cases, m.shuffle(c.Choices[i].Cases[k], image))
		}
		made.Choices = append(made.Choices, choice)
	}
	return made
}

func near(a, b float64) bool { return a == b || math.Abs(a-b) <= 2e-5*max(1, math.Abs(b)) }

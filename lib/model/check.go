package model

import (
	"math"
	"slices"
)

// Tolerance is the largest violation that a feasible point may have.
const Tolerance = 1e-6

// Violation says how far a point is from satisfying a model, and where it is furthest.
type Violation struct {
	// Amount is relative to the largest of a constraint's terms, and absolute below 1.
	// Broken logic counts as 1, and so does a comparison of whole numbers that fails within
	// the tolerance. A point outside a function's domain counts as infinite.
	Amount float64
	// Name and Pos are those of the constraint, variable or disjunction at fault.
	Name string
	Pos  Pos
}

func (v *Violation) note(amount float64, name string, pos Pos) {
	if math.IsNaN(amount) {
		amount = math.Inf(1)
	}
	if amount > v.Amount {
		*v = Violation{Amount: amount, Name: name, Pos: pos}
	}
}

// Check measures the point x, which holds a value for each variable, against the model
// as it is written. The point is feasible if the amount is at most Tolerance.
func (m *Model) Check(x []float64) Violation {
	var worst Violation
	for i := range m.Vars {
		v := &m.Vars[i]
		worst.note(max(v.Lower-x[i], x[i]-v.Upper)/max(1, math.Abs(x[i])), v.Name, v.Pos)
		if v.Discrete() && x[i] != math.Round(x[i]) {
			worst.note(1, v.Name, v.Pos)
		}
	}
	if value := m.Objective.Expr.Value(x); math.IsNaN(value) || math.IsInf(value, 0) {
		worst.note(math.Inf(1), m.Objective.Name, m.Objective.Pos)
	}
	at := point{x: x, whole: func(v Var) bool { return m.Vars[v].Discrete() && !fractional(x[v]) }}
	m.check(at, true, &worst)
	return worst
}

// point is where propositions are measured. A comparison of the variables that count as whole
// there, with whole numbers, has no tolerance.
type point struct {
	x     []float64
	whole func(Var) bool
}

func (b *Block) check(at point, inForce bool, worst *Violation) {
	if inForce {
		for i := range b.Constraints {
			c := &b.Constraints[i]
			worst.note(at.shortfall(c.Prop), c.Name, c.Pos)
		}
	}
	for _, d := range b.Disjunctions {
		chosen := 0
		for _, c := range d.Cases {
			on := c.Indicator.True(at.x)
			if on {
				chosen++
			}
			c.check(at, inForce && on, worst)
		}
		if (chosen > 0) != inForce || chosen > 1 && !d.Inclusive {
			worst.note(1, d.Name, d.Pos)
		}
	}
	for _, c := range b.Conditionals {
		on := at.shortfall(c.Condition) <= Tolerance
		c.Then.check(at, inForce && on, worst)
		c.Else.check(at, inForce && !on, worst)
	}
}

// Shortfall returns how far a proposition is from holding at x, measured as in Violation.
// It does not know the variables' kinds, so it takes each that has a whole value for an integer.
func Shortfall(prop Prop, x []float64) float64 {
	return point{x: x, whole: func(v Var) bool { return !fractional(x[v]) }}.shortfall(prop)
}

func (at point) shortfall(prop Prop) float64 {
	switch p := prop.(type) {
	case Compare:
		return p.shortfall(at)
	case Member:
		return p.shortfall(at.x)
	case Pattern:
		return p.shortfall(at.x)
	case Literal:
		return unless(p.True(at.x))
	case Not:
		return unless(at.shortfall(p.Of) > Tolerance)
	case And:
		worst := 0.0
		for _, q := range p {
			worst = max(worst, at.shortfall(q))
		}
		return worst
	case Or:
		return Count{Of: p, K: 1, Rel: AtLeast}.shortfall(at)
	case Count:
		return p.shortfall(at)
	}
	return math.Inf(1)
}

func unless(holds bool) float64 {
	if holds {
		return 0
	}
	return 1
}

func (c Compare) shortfall(at point) float64 {
	// The constants are netted first, so that one added to both sides loosens nothing.
	left, right := c.Left, c.Right
	left.Const, right.Const = left.Const-right.Const, 0
	if math.IsInf(left.Const, 0) {
		return unless(c.Rel != Equal && (left.Const < 0) == (c.Rel == AtMost))
	}
	a, sizeA := left.measure(at.x, false)
	b, sizeB := right.measure(at.x, false)
	size := max(1, sizeA, sizeB)
	excess := (a - b) / size
	switch {
	case math.IsNaN(excess):
		return math.Inf(1)
	case c.Rel == AtMost:
		excess = max(excess, 0)
	case c.Rel == AtLeast:
		excess = max(-excess, 0)
	default:
		excess = math.Abs(excess)
	}
	// Only a miss within the tolerance, or one that rounding may hide, needs a second look.
	doubtful := excess <= Tolerance && (excess > 0 || size > exactBelow)
	if doubtful && c.Left.isWhole(at.whole) && c.Right.isWhole(at.whole) {
		return unless(c.holdsExactly(at.x))
	}
	return excess
}

func (c Count) shortfall(at point) float64 {
	amounts, holding := make([]float64, len(c.Of)), 0
	for i, q := range c.Of {
		amounts[i] = at.shortfall(q)
		if amounts[i] <= Tolerance {
			holding++
		}
	}
	switch {
	case c.Rel == AtMost:
		return unless(holding <= c.K)
	case c.Rel == Equal:
		return unless(holding == c.K)
	case c.K <= 0 || c.K > len(amounts):
		return unless(c.K <= 0)
	}
	slices.Sort(amounts)
	return amounts[c.K-1]
}

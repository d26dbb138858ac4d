package signomial

import (
	"math"

	"github.com/conic-gdp/gdp/lib/internal/atom"
	"github.com/conic-gdp/gdp/lib/model"
)

const (
	// sweeps is the most passes over a block's rows, and worthwhile the least move of a bound, as
	// a share of its range or of 1, that is taken.
	sweeps, worthwhile = 8, 1e-3
	// roundoff bounds the error of a sum relative to the magnitude of its terms.
	roundoff = 1e-13
	// crossing is the relative excess from which a row proves that a block holds no point.
	crossing = 1e-6
	// farthest is the magnitude of a logarithm beyond which a derived bound would only do harm.
	farthest = 60
)

// box holds ranges that contain every feasible point of a block: those of the variables, and
// those of the logarithms of monomials where the rows say more than the variables do.
type box struct {
	program *Program
	parent  *box
	vars    map[model.Var]atom.Interval
	// forms is indexed by linear forms whose first coefficient is 1.
	forms        map[string]atom.Interval
	empty, moved bool
}

func (p *Program) newBox(parent *box) *box {
	return &box{program: p, parent: parent, vars: map[model.Var]atom.Interval{}, forms: map[string]atom.Interval{}}
}

func (b *box) variable(v model.Var) atom.Interval {
	for in := b; in != nil; in = in.parent {
		if r, ok := in.vars[v]; ok {
			return r
		}
	}
	return atom.Interval{Lo: b.program.vars[v].Lower, Hi: b.program.vars[v].Upper}
}

// of returns the range of an affine expression.
func (b *box) of(e model.Expr) atom.Interval {
	var r atom.Interval
	for _, t := range e.Linear {
		r = r.Plus(b.variable(t.Var).Scale(t.Coef))
	}
	if len(e.Linear) > 1 {
		lead := e.Linear[0].Coef
		for in, key := b, keyOf(e.Scale(1/lead)); in != nil; in = in.parent {
			if known, ok := in.forms[key]; ok {
				r = r.Meet(known.Scale(lead))
			}
		}
	}
	return atom.Interval{Lo: min(r.Lo, r.Hi) + e.Const, Hi: max(r.Lo, r.Hi) + e.Const}
}

// tighten draws the consequences of a block's rows, by interval propagation.
func (b *box) tighten(rows []*row, stopped func() bool) {
	var sides []sum
	for _, r := range rows {
		known := *r
		known.atMost, known.atLeast = r.atMost || r.defines, r.atLeast || r.defines
		for _, s := range known.sides() {
			sides = append(sides, s)
			// Divided by a term that stands alone on its side, the others may move less.
			plus, minus := s.parts()
			for _, side := range [][]term{plus, minus} {
				if len(side) == 1 && s.isPure() && !side[0].powers.IsConstant() {
					sides = append(sides, s.times(single(term{1, side[0].powers.Scale(-1)})))
				}
			}
		}
	}
	b.moved = true
	for pass := 0; pass < sweeps && b.moved && !b.empty && !stopped(); pass++ {
		b.moved = false
		for i := range sides {
			if pass%2 == 1 {
				i = len(sides) - 1 - i
			}
			b.cap(sides[i])
		}
	}
}

// cap draws the consequences of s ≤ 0.
func (b *box) cap(s sum) {
	least := mapped(s.terms, func(t term) float64 {
		r := b.of(t.powers)
		return min(t.coef*math.Exp(r.Lo), t.coef*math.Exp(r.Hi), math.MaxFloat64/4)
	})
	least = append(least, b.leastOfEach(s.plain)...)
	rooms, excess := roomsOf(least)
	b.empty = b.empty || excess > crossing
	for i, t := range s.terms {
		switch ratio := rooms[i] / t.coef; {
		case !(ratio > 0) || !finite(ratio):
		case t.coef > 0:
			b.capLinear(t.powers, math.Log(ratio))
		default:
			b.capLinear(t.powers.Scale(-1), -math.Log(ratio))
		}
	}
	for i, t := range s.plain.Linear {
		b.capVariable(t, rooms[len(s.terms)+i])
	}
}

func (b *box) leastOfEach(e model.Expr) []float64 {
	return mapped(e.Linear, func(t model.Term) float64 { return b.variable(t.Var).Scale(t.Coef).Lo })
}

// roomsOf returns the most that each part of a sum may be if the sum is at most zero, given the
// least of each. The excess is the least of the sum, relative to its parts and absolute below 1.
func roomsOf(least []float64) (rooms []float64, excess float64) {
	total, size, open := 0.0, 0.0, 0
	for _, part := range least {
		if finite(part) {
			total += part
			size += math.Abs(part)
		} else {
			open++
		}
	}
	if open == 0 {
		excess = total / max(1, size)
	}
	return mapped(least, func(part float64) float64 {
		switch {
		case open == 0:
			return part - total + roundoff*size
		case open == 1 && !finite(part):
			return -total + roundoff*size
		}
		return math.Inf(1)
	}), excess
}

// capLinear draws the consequences of e ≤ limit for a linear form in the logarithms.
func (b *box) capLinear(e model.Expr, limit float64) {
	if e.IsConstant() {
		return
	}
	if lead := e.Linear[0].Coef; len(e.Linear) > 1 {
		form := e.Scale(1 / lead)
		r, moved := narrowed(b.of(form), lead, limit, farthest/math.Abs(lead))
		if moved {
			b.forms[keyOf(form)], b.moved = r, true
		}
	}
	rooms, _ := roomsOf(append(b.leastOfEach(e), -limit))
	for i, t := range e.Linear {
		b.capVariable(t, rooms[i])
	}
}

func (b *box) capVariable(t model.Term, limit float64) {
	reach := float64(farthest)
	if !b.program.logged[t.Var] {
		reach = 1 / roundoff
	}
	r, moved := narrowed(b.variable(t.Var), t.Coef, limit, reach)
	if b.program.vars[t.Var].Discrete() {
		r = atom.Interval{Lo: math.Ceil(r.Lo - crossing), Hi: math.Floor(r.Hi + crossing)}
		b.empty = b.empty || r.Lo > r.Hi
	}
	if moved && r.Lo <= r.Hi {
		b.vars[t.Var], b.moved = r, true
	}
}

// narrowed applies coef·value ≤ limit to a range, if that is worthwhile and the new end is within
// reach of zero. A range keeps a little width: whether it is empty is judged on whole rows.
func narrowed(r atom.Interval, coef, limit, reach float64) (_ atom.Interval, moved bool) {
	end, step := limit/coef, max(worthwhile*min(1, r.Hi-r.Lo), crossing)
	switch {
	case !(math.Abs(end) < reach):
	case coef > 0 && end < r.Hi-step:
		return atom.Interval{Lo: r.Lo, Hi: max(end, r.Lo+crossing)}, true
	case coef < 0 && end > r.Lo+step:
		return atom.Interval{Lo: min(end, r.Hi-crossing), Hi: r.Hi}, true
	}
	return r, false
}

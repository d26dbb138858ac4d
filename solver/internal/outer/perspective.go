package outer

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/domain"
)

const (
	// edgeError is the relative rounding error with which a vector still lies on the edge of a cone.
	edgeError = 1e-14
	// largestVertex bounds the coefficients that a binary gets in a cone.
	largestVertex = 1e6
	// mostSwitches are remembered for one variable.
	mostSwitches = 4
)

// pin says that a variable has a value whenever a binary has the value off.
type pin struct {
	binary     int32
	off, value float64
}

// switchboard knows which binaries pin which variables, and which variables only name a short sum.
type switchboard struct {
	vars []conic.Variable
	pins [][]pin
	// definitions holds, for a variable that stands in no other row, the equation that it stands in.
	definitions []*conic.Row
	sum         *domain.Sum
}

// takePerspectives tightens the cones of a lifted problem in place, and keeps its integer points.
//
// Suppose that while a binary is off the entries s of a cone K can only lie in k + K, for some k in K.
// Then s − k·[off] lies in K as well. For t ≥ x² with x ≤ u·z that is the perspective t·z ≥ x² of
// Frangioni and Gentile, and of Günlük and Linderoth.
func takePerspectives(p *conic.Problem) {
	b := newSwitchboard(p)
	for k := range p.Cones {
		if cone := &p.Cones[k]; cone.Kind != conic.PSD {
			b.tighten(cone)
		}
	}
}

func newSwitchboard(p *conic.Problem) *switchboard {
	n := len(p.Vars)
	b := &switchboard{vars: p.Vars, pins: make([][]pin, n), definitions: make([]*conic.Row, n), sum: domain.NewSum(n)}
	for j := range int32(n) {
		if isBinary(p.Vars[j]) {
			b.pins[j] = []pin{{binary: j, off: 0, value: 0}}
		}
	}
	seen := make([]bool, n)
	for i := range p.Rows {
		row := &p.Rows[i]
		b.notePins(row.Terms, 1, row.Upper)
		b.notePins(row.Terms, -1, -row.Lower)
		defines := row.Lower == row.Upper && len(row.Terms) <= longestEntry+1
		for _, t := range row.Terms {
			b.definitions[t.Var] = nil
			if defines && !seen[t.Var] && !p.Vars[t.Var].Integer {
				b.definitions[t.Var] = row
			}
			seen[t.Var] = true
		}
	}
	return b
}

func isBinary(v conic.Variable) bool { return v.Integer && v.Lower == 0 && v.Upper == 1 }

// notePins looks in sign·Σ terms ≤ side for a binary that can take up all the room, and so leave each
// other variable at a bound.
func (b *switchboard) notePins(terms []conic.Term, sign, side float64) {
	lightest := func(t conic.Term) float64 {
		if sign*t.Coef > 0 {
			return b.vars[t.Var].Lower
		}
		return b.vars[t.Var].Upper
	}
	room := side
	for _, t := range terms {
		room -= sign * t.Coef * lightest(t)
	}
	at := slices.IndexFunc(terms, func(t conic.Term) bool { return isBinary(b.vars[t.Var]) && math.Abs(t.Coef) >= room })
	if at < 0 {
		return
	}
	for _, t := range terms {
		if t.Coef != 0 && !isBinary(b.vars[t.Var]) && len(b.pins[t.Var]) < mostSwitches {
			b.pins[t.Var] = append(b.pins[t.Var], pin{binary: terms[at].Var, off: 1 - lightest(terms[at]), value: lightest(t)})
		}
	}
}

// tighten takes the perspective of a cone by the first binary that allows one.
func (b *switchboard) tighten(cone *conic.Cone) {
	spelled := *cone
	spelled.Entries = []conic.Affine{b.spelledOut(cone.Entries[0]), b.spelledOut(cone.Entries[1]), b.spelledOut(cone.Entries[2])}
	for _, e := range slices.Backward(spelled.Entries) {
		for _, t := range e.Terms {
			for _, p := range b.pins[t.Var] {
				if k, found := b.vertex(&spelled, p); found {
					cone.Entries = b.shifted(spelled.Entries, k, p)
					return
				}
			}
		}
	}
}

// spelledOut returns an entry with each variable that names a sum replaced by that sum.
func (b *switchboard) spelledOut(e conic.Affine) conic.Affine {
	constant := e.Const
	for _, t := range e.Terms {
		row := b.definitions[t.Var]
		if row == nil || len(b.pins[t.Var]) > 0 {
			b.sum.Add(t.Var, t.Coef)
			continue
		}
		own := row.Terms[slices.IndexFunc(row.Terms, func(u conic.Term) bool { return u.Var == t.Var })]
		scale := t.Coef / own.Coef
		constant += scale * row.Upper
		for _, u := range row.Terms {
			if u.Var != t.Var {
				b.sum.Add(u.Var, -scale*u.Coef)
			}
		}
	}
	return conic.Affine{Const: constant, Terms: b.sum.Take(nil)}
}

// vertex returns a nonzero k in the cone such that the entries less k stay in the cone while a binary is off.
// The variables that it does not pin must stand in the first entry alone, or lead from a bound into the cone.
func (b *switchboard) vertex(cone *conic.Cone, by pin) (k triple, found bool) {
	var loose []int32
	onlyHead := true
	for i, e := range cone.Entries {
		k[i] = e.Const
		for _, t := range e.Terms {
			pins := b.pins[t.Var]
			if at := slices.IndexFunc(pins, func(p pin) bool { return p.binary == by.binary && p.off == by.off }); at >= 0 {
				k[i] += t.Coef * pins[at].value
				continue
			}
			onlyHead = onlyHead && i == 0
			if !slices.Contains(loose, t.Var) {
				loose = append(loose, t.Var)
			}
		}
	}
	if onlyHead {
		k[0], loose = leastHead(cone, k[1], k[2]), nil
	}
	for _, j := range loose {
		column, start := columnOf(cone, j), b.vars[j].Lower
		if !contains(cone, column) {
			start = b.vars[j].Upper
			if !contains(cone, triple{-column[0], -column[1], -column[2]}) {
				return k, false
			}
		}
		for i := range k {
			k[i] += start * column[i]
		}
	}
	size := magnitude(k[:])
	return k, size > finestMiss && size < largestVertex && contains(cone, k)
}

func columnOf(cone *conic.Cone, j int32) (column triple) {
	for i, e := range cone.Entries {
		for _, t := range e.Terms {
			if t.Var == j {
				column[i] += t.Coef
			}
		}
	}
	return column
}

func contains(cone *conic.Cone, s triple) bool {
	return (cone.Kind == conic.SOC || s[1] >= 0) && s[0] >= leastHead(cone, s[1], s[2])*(1-edgeError)
}

// shifted returns the entries less k·[the binary is off].
func (b *switchboard) shifted(entries []conic.Affine, k triple, by pin) []conic.Affine {
	for i := range entries {
		e := &entries[i]
		b.sum.AddTerms(e.Terms, 1)
		if by.off == 0 {
			e.Const -= k[i]
			b.sum.Add(by.binary, k[i])
		} else {
			b.sum.Add(by.binary, -k[i])
		}
		e.Terms = b.sum.Take(nil)
	}
	return entries
}

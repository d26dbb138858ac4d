// Package sample makes small seeded problems for tests, and lists their integer assignments.
package sample

import (
	"iter"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
)

// Linear returns a bounded problem whose first variables are integers. Its rows are knapsacks,
// equations, conflicts and switches on continuous variables. Most such problems are feasible.
func Linear(rng *rand.Rand, integers, reals int) *conic.Problem {
	p, inside := &conic.Problem{Offset: float64(rng.IntN(5))}, []float64(nil)
	wide := 0
	for j := range integers + reals {
		v := conic.Variable{Upper: 1, Cost: float64(rng.IntN(41) - 25), Integer: j < integers}
		if !v.Integer || wide < 2 && rng.IntN(6) == 0 {
			v.Lower = float64(rng.IntN(3) - 1)
			v.Upper = v.Lower + float64(2+rng.IntN(2))
			wide++
		}
		p.Vars = append(p.Vars, v)
		inside = append(inside, v.Lower+float64(rng.IntN(int(v.Upper-v.Lower)+1)))
	}
	for range 2 + rng.IntN(4) {
		terms := form(rng, len(p.Vars), 0.6).Terms
		at := conic.Affine{Terms: terms}.Value(inside)
		row := conic.Row{Terms: terms, Lower: math.Inf(-1), Upper: at + float64(rng.IntN(12)-1)}
		switch rng.IntN(8) {
		case 0:
			row.Lower, row.Upper = at, at
		case 1:
			row.Lower = at - 7.5
		case 2, 3:
			row.Lower, row.Upper = at-4.5, math.Inf(1)
		}
		p.Rows = append(p.Rows, row)
	}
	for range rng.IntN(2 * integers) {
		a, b := int32(rng.IntN(integers)), int32(rng.IntN(integers))
		if a < b && inside[a]+inside[b] <= 1 {
			p.Rows = append(p.Rows, conic.Row{Terms: []conic.Term{{Var: a, Coef: 1}, {Var: b, Coef: 1}}, Lower: math.Inf(-1), Upper: 1})
		}
	}
	for j := integers; j < len(p.Vars); j++ {
		if y := rng.IntN(integers); inside[y] >= 1 {
			terms := []conic.Term{{Var: int32(y), Coef: -math.Pow(10, float64(1+rng.IntN(3)))}, {Var: int32(j), Coef: 1}}
			p.Rows = append(p.Rows, conic.Row{Terms: terms, Lower: math.Inf(-1), Upper: p.Vars[j].Lower})
		}
	}
	return p
}

func form(rng *rand.Rand, n int, density float64) conic.Affine {
	var a conic.Affine
	grain := []float64{1, 1, 0.37}[rng.IntN(3)]
	for j := range int32(n) {
		if coef := float64(rng.IntN(25) - 6); coef != 0 && rng.Float64() < density {
			a.Terms = append(a.Terms, conic.Term{Var: j, Coef: coef * grain})
		}
	}
	return a
}

// AddCone adds a cone over p's variables whose first entry holds a new variable with a cost.
func AddCone(rng *rand.Rand, p *conic.Problem, kind conic.Kind) {
	size := 3
	switch kind {
	case conic.SOC, conic.RSOC:
		size = 2 + rng.IntN(5)
	case conic.PSD:
		size = 6
	}
	cone := conic.Cone{Kind: kind, Alpha: 0.2 + 0.6*rng.Float64()}
	for range size {
		e := form(rng, len(p.Vars), 0.35)
		for k := range e.Terms {
			e.Terms[k].Coef /= 12
		}
		e.Const = rng.NormFloat64()
		cone.Entries = append(cone.Entries, e)
	}
	top := conic.Term{Var: int32(len(p.Vars)), Coef: 1}
	p.Vars = append(p.Vars, conic.Variable{Lower: -5, Upper: 50, Cost: 1 + 5*rng.Float64()})
	cone.Entries[0].Terms = append(cone.Entries[0].Terms, top)
	switch {
	case kind == conic.PSD:
		cone.Entries[2].Terms, cone.Entries[5].Const = append(cone.Entries[2].Terms, top), 4
	case kind != conic.SOC:
		cone.Entries[1].Const = 1 + 2*rng.Float64()
	}
	p.Cones = append(p.Cones, cone)
}

// Assignments yields p as a continuous problem with its integers fixed, in every way.
// The problem is reused from one to the next.
func Assignments(p *conic.Problem) iter.Seq[*conic.Problem] {
	return func(yield func(*conic.Problem) bool) {
		q := *p
		q.Vars = slices.Clone(p.Vars)
		var fix func(j int) bool
		fix = func(j int) bool {
			if j == len(p.Vars) {
				return yield(&q)
			}
			v := p.Vars[j]
			if !v.Integer {
				return fix(j + 1)
			}
			for value := v.Lower; value <= v.Upper; value++ {
				if q.Vars[j] = (conic.Variable{Lower: value, Upper: value, Cost: v.Cost}); !fix(j + 1) {
					return false
				}
			}
			return true
		}
		fix(0)
	}
}

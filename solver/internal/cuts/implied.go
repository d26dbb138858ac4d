package cuts

import (
	"math"

	"github.com/conic-gdp/gdp/solver/internal/domain"
)

// implicationWork is how many terms one round may read to learn new implications.
const implicationWork = 200_000

// literal is 2j+1 for binary j being 1, and 2j for its being 0.
type literal = int32

// implications remembers, for the literals tried so far, the bounds that each implies.
type implications struct {
	implied [][]domain.Change
	tried   []bool
	// overruled lists the literals that proved impossible.
	overruled []literal
}

func (f *Finder) valueOf(l literal) float64 {
	if l&1 == 1 {
		return f.x[l/2]
	}
	return 1 - f.x[l/2]
}

// addLiteral adds coef·l to the cut being built, and returns the constant part of that.
func (f *Finder) addLiteral(l literal, coef float64) float64 {
	if l&1 == 1 {
		f.columns.Add(l/2, coef)
		return 0
	}
	f.columns.Add(l/2, -coef)
	return coef
}

// learn propagates both values of the fractional binaries that have not been tried.
func (f *Finder) learn() {
	if f.tried == nil {
		f.implied, f.tried = make([][]domain.Change, 2*len(f.box.Box)), make([]bool, 2*len(f.box.Box))
	}
	limit, mark := f.box.Work+implicationWork, f.box.Mark()
	for _, j := range f.fractional {
		for l := 2 * j; l <= 2*j+1; l++ {
			if f.tried[l] || !f.box.Binary(j) || f.box.Work > limit {
				continue
			}
			f.tried[l] = true
			if f.box.Assume(domain.Set(j, l&1 == 1)) {
				f.implied[l] = f.box.Since(mark+1, nil)
			} else {
				f.overruled = append(f.overruled, l)
			}
			f.box.Undo(mark)
		}
	}
}

// eachImplication visits the bounds that the fractional binaries put on other variables.
func (f *Finder) eachImplication(visit func(j int32, upper bool, b variableBound)) {
	for _, j := range f.fractional {
		for l := 2 * j; l <= 2*j+1; l++ {
			for _, c := range f.implied[l] {
				base := f.box.Box[c.Var()].Lo
				if c.Side.IsUpper() {
					base = f.box.Box[c.Var()].Hi
				}
				if step := c.Value() - base; !math.IsInf(base, 0) && step != 0 && (step < 0) == c.Side.IsUpper() {
					visit(c.Var(), c.Side.IsUpper(), variableBound{base: base, step: step, literal: l})
				}
			}
		}
	}
}

// impliedBounds cuts with x ≤ u + (v − u)·l where literal l implies x ≤ v, and likewise below.
func (f *Finder) impliedBounds() {
	for _, l := range f.overruled {
		f.submit(-f.addLiteral(l, 1))
	}
	f.eachImplication(func(j int32, upper bool, b variableBound) {
		sign := -1.0
		if upper {
			sign = 1
		}
		if sign*(f.x[j]-b.base-b.step*f.valueOf(b.literal)) > leastEfficacy {
			f.columns.Add(j, sign)
			f.submit(sign*b.base - f.addLiteral(b.literal, -sign*b.step))
		}
	})
}

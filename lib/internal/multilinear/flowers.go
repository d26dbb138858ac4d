package multilinear

import (
	"math/bits"
	"slices"

	"github.com/conic-gdp/gdp/lib/model"
)

const (
	// A cut is taken if the point breaks it by leastViolation.
	leastViolation = 1e-3
	// Flowers are sought for products of up to mostPetals binaries, since all their partitions are tried.
	mostPetals = 6
)

// HasCuts reports whether Cuts could find any: that takes a product of three or more binaries.
func (f *Form) HasCuts() bool {
	return slices.ContainsFunc(f.products, func(p *product) bool { return p.other < 0 && len(p.binaries) > 2 })
}

// Cuts returns inequalities that x breaks, and that hold wherever each product has its true value.
func (f *Form) Cuts(x []float64) (cuts []model.Compare) {
	for _, e := range f.flowers(x) {
		cuts = append(cuts, model.Compare{Left: model.Expr{Linear: e.Linear}, Rel: model.AtLeast, Right: model.Constant(0 - e.Const)})
	}
	return cuts
}

// subset returns the variables at the set bits.
func subset(vars []model.Var, mask int) (part []model.Var) {
	for i, v := range vars {
		if mask>>i&1 == 1 {
			part = append(part, v)
		}
	}
	return part
}

// flowers separates the extended flower inequalities (Del Pia and Khajavirad) exactly. A product is 1
// if, for each part of some partition of its binaries, a product that holds that part is 1. It
// returns expressions that must not be negative.
func (f *Form) flowers(x []float64) (cuts []model.Expr) {
	var small []*product
	for _, p := range f.products {
		if p.other < 0 && len(p.binaries) <= mostPetals {
			small = append(small, p)
		}
	}
	// largest holds, for each set of binaries, the variable of the largest product that has them all.
	largest := map[string]model.Var{}
	for _, p := range small {
		for mask := 1; mask < 1<<len(p.binaries); mask++ {
			part, holder := subset(p.binaries, mask), p.Var
			if len(part) == 1 {
				holder = part[0]
			}
			if best, seen := largest[key(part)]; !seen || x[holder] > x[best] {
				largest[key(part)] = holder
			}
		}
	}
	for _, p := range small {
		if cut := p.bestFlower(largest, x); cut.Value(x) < -leastViolation {
			cuts = append(cuts, cut)
		}
	}
	return cuts
}

// bestFlower returns w − 1 + Σ(1 − holder of a part) for the partition that makes it least, by dynamic programming over subsets.
func (p *product) bestFlower(largest map[string]model.Var, x []float64) model.Expr {
	all := 1<<len(p.binaries) - 1
	holders, lack, firstPart := make([]model.Var, all+1), make([]float64, all+1), make([]int, all+1)
	for mask := 1; mask <= all; mask++ {
		holders[mask] = largest[key(subset(p.binaries, mask))]
		lowest := 1 << bits.TrailingZeros(uint(mask))
		for part := mask; part > 0; part = (part - 1) & mask {
			total := 1 - x[holders[part]] + lack[mask&^part]
			if part&lowest != 0 && (firstPart[mask] == 0 || total < lack[mask]) {
				lack[mask], firstPart[mask] = total, part
			}
		}
	}
	cut := p.Expr().Shift(-1)
	for rest := all; rest > 0; rest &^= firstPart[rest] {
		cut = cut.Shift(1).Minus(holders[firstPart[rest]].Expr())
	}
	return cut
}

package ipm

import (
	"context"
	"math"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/cone"
)

// SemidefiniteFlops estimates the work that p's semidefinite cones bring to one iteration, in
// operations of the product kernel. Each makes a dense block over its variables.
func SemidefiniteFlops(p *conic.Problem) (flops float64) {
	// What the two singular value decompositions cost for each n³, and the sweeps over the
	// block for each of its entries.
	const decompositions, sweeps = 800, 400
	first, lastCone := strategies()[0], make([]int, len(p.Vars))
	for k, c := range p.Cones {
		if c.Kind != conic.PSD {
			continue
		}
		n, entries, variables := float64(cone.Order(len(c.Entries))), float64(len(c.Entries)), 0.0
		nonzeros := 0.0
		for _, e := range c.Entries {
			nonzeros += float64(len(e.Terms))
			for _, t := range e.Terms {
				if lastCone[t.Var] != k+1 {
					lastCone[t.Var] = k + 1
					variables++
				}
			}
		}
		flops += decompositions * n * n * n
		if first.folds(len(c.Entries), int(variables)) {
			flops += variables * (variables*(variables/3+sweeps) + 30*nonzeros + min(4*n, 8*nonzeros/max(1, variables))*n*n)
		} else {
			flops += variables * (4*n*n*n + entries*(sweeps+min(entries, variables)))
		}
	}
	return flops
}

// FactorFlops returns the operations of one factorisation of p's Newton system, which it orders to find out.
func FactorFlops(ctx context.Context, p *conic.Problem) float64 {
	k, err := newKKT(ctx, newForm(p), strategies()[0])
	if err != nil {
		return math.Inf(1)
	}
	_, flops := k.factor.Size()
	return flops
}

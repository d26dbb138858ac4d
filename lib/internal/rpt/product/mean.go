package product

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/solver"
	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	// weightSlack is the rounding error allowed in a sum of exponents.
	weightSlack = 1e-13
	// leastBase stands for a product of two bases that is zero, so that it has a logarithm.
	leastBase = 1e-12
	// leastExcess is the share by which a norm must pass a mean for that to count.
	leastExcess = 1e-7
)

// share is the exponent of the product of two bases.
type share struct {
	a, b   *model.Expr
	weight float64
}

// meanProduct is ∏ (ab)^weight ≥ ‖uv'‖ for the tails u and v.
func (m *Multiplier) meanProduct(a, b *Factor, u, v []model.Expr, shares []share, variant string) Product {
	p := Product{Cone: model.Cone{Kind: model.SOCone}, Case: m.pair, Parents: [2]*Factor{a, b}, Variant: variant}
	for _, s := range shares {
		p.Entries = append(p.Entries, times(s.a, s.b))
		if len(shares) > 1 {
			p.Cone = model.Cone{Kind: model.PowCone, Weights: append(p.Cone.Weights, s.weight)}
		}
	}
	p.Entries = outer(p.Entries, u, v)
	return p
}

// means multiplies two geometric means side by side. Their exponents are matched in order, by
// the north-west corner rule, which needs the fewest products of bases.
func means(m *Multiplier, a, b *Factor) {
	u, v := a.mean(), b.mean()
	if len(u.bases)+len(v.bases) == 2 || len(u.tail)*len(v.tail) > mostOuterEntries {
		return
	}
	left, right := slices.Clone(u.weights), slices.Clone(v.weights)
	var shares []share
	for i, j := 0, 0; i < len(left) && j < len(right); {
		weight := min(left[i], right[j])
		shares = append(shares, share{&u.bases[i], &v.bases[j], weight})
		left[i] -= weight
		if left[i] <= weightSlack {
			i++
		}
		right[j] -= weight
		if right[j] <= weightSlack {
			j++
		}
	}
	m.Emit(m.meanProduct(a, b, u.tail, v.tail, shares, "side by side"))
}

// bestMean is the adversary. The bases of both means may be paired in any way that uses up each
// exponent, and a linear program in logarithms finds the pairing that is least at the point.
func bestMean(m *Multiplier, a, b *Factor) {
	if m.At == nil {
		return
	}
	u, v := a.mean(), b.mean()
	if len(u.tail)*len(v.tail) > mostOuterEntries {
		return
	}
	norm := 0.0
	for _, e := range outer(nil, u.tail, v.tail) {
		norm = math.Hypot(norm, e.Value(m.At))
	}
	bases, weights := slices.Concat(u.bases, v.bases), slices.Concat(u.weights, v.weights)
	if shares := leastPairing(bases, weights, m.At, norm*(1-leastExcess)); shares != nil {
		m.Best(m.meanProduct(a, b, u.tail, v.tail, shares, "best exponents"))
	}
}

// leastPairing returns the exponents that make the mean least, or nil if it cannot be below the limit.
func leastPairing(bases []model.Expr, weights []float64, at Moments, limit float64) []share {
	lp := &conic.Problem{Rows: make([]conic.Row, len(bases))}
	var shares []share
	cheapest := slices.Repeat([]float64{math.Inf(1)}, len(bases))
	for i := range bases {
		lp.Rows[i].Lower, lp.Rows[i].Upper = weights[i], weights[i]
		for j := range i + 1 {
			column, cost := int32(len(shares)), math.Log(max(at(&bases[i], &bases[j]), leastBase))
			shares = append(shares, share{a: &bases[i], b: &bases[j]})
			lp.Vars = append(lp.Vars, conic.Variable{Upper: 1, Cost: cost})
			cheapest[i], cheapest[j] = min(cheapest[i], cost), min(cheapest[j], cost)
			if i == j {
				lp.Rows[i].Terms = append(lp.Rows[i].Terms, conic.Term{Coef: 2, Var: column})
				continue
			}
			lp.Rows[i].Terms = append(lp.Rows[i].Terms, conic.Term{Coef: 1, Var: column})
			lp.Rows[j].Terms = append(lp.Rows[j].Terms, conic.Term{Coef: 1, Var: column})
		}
	}
	floor := 0.0
	for i, cost := range cheapest {
		floor += weights[i] * cost / 2
	}
	if floor >= math.Log(limit) {
		return nil
	}
	answer, err := solver.Solve(context.Background(), lp, conic.Options{})
	if err != nil || answer.Status != conic.Optimal || answer.Objective >= math.Log(limit) {
		return nil
	}
	for k, weight := range answer.X {
		shares[k].weight = weight
	}
	// The inequality is valid only if the exponents add up, so the solver's word is not taken for it.
	for i, row := range lp.Rows {
		if math.Abs(conic.Affine{Terms: row.Terms}.Value(answer.X)-weights[i]) > weightSlack {
			return nil
		}
	}
	return slices.DeleteFunc(shares, func(s share) bool { return s.weight <= weightSlack })
}

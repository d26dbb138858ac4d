package factorable

import "github.com/conic-gdp/gdp/lib/model"

// largestEliminated is the order up to which a determinant is written out by its pivots.
const largestEliminated = 4

// spellMatrix writes a function of a small matrix in closed form. That has envelopes on both sides
// and a known domain, where an opaque function has only a range.
func (b *builder) spellMatrix(c *model.Call) (model.Expr, bool) {
	x := c.Args
	switch c.Func {
	case model.LambdaMax, model.LambdaMin:
		if len(x) == 3 {
			return eigenvalue(x[0], x[1], x[2], c.Func == model.LambdaMax), true
		}
	case model.SpectralNorm, model.NuclearNorm:
		if c.Params[0] == 2 && c.Params[1] == 2 {
			return singularValues(x, c.Func == model.NuclearNorm), true
		}
	case model.LogDet:
		if order := int(c.Params[0]); order <= largestEliminated {
			pivots, _ := b.eliminate(x, nil, order)
			return sumOf(pivots, func(pivot model.Expr) model.Expr { return model.Log.Of(pivot) }), true
		}
	case model.MatrixFrac:
		// In a larger matrix a zero pivot would be a divisor that has no limit.
		if order := int(c.Params[0]); order <= 2 {
			pivots, reduced := b.eliminate(x[order:], x[:order], order)
			var sum model.Sum
			for i, pivot := range pivots {
				sum.Add(1, square(reduced[i]).Times(b.nonnegative(pivot).Power(-1)))
			}
			return sum.Expr(), true
		}
	}
	return model.Expr{}, false
}

// eigenvalue is the larger or the smaller one of the matrix [a b; b c].
func eigenvalue(a, b, c model.Expr, larger bool) model.Expr {
	mean, radius := a.Plus(c).Scale(0.5), norm([]model.Expr{a.Minus(c).Scale(0.5), b}, 2)
	if larger {
		return mean.Plus(radius)
	}
	return mean.Minus(radius)
}

// singularValues is the sum, or else the larger, of those of a 2×2 matrix. The matrix is a multiple of
// a rotation plus one of a reflection, and its singular values are the sum and the difference of the multiples.
func singularValues(x []model.Expr, both bool) model.Expr {
	rotation := norm([]model.Expr{x[0].Plus(x[3]), x[1].Minus(x[2])}, 2)
	reflection := norm([]model.Expr{x[0].Minus(x[3]), x[1].Plus(x[2])}, 2)
	if both {
		return model.Max.Of(rotation, reflection)
	}
	return rotation.Plus(reflection).Scale(0.5)
}

// eliminate factors a symmetric matrix, given by its lower triangle, as L·D·Lᵀ. It returns the
// diagonal of D, and L⁻¹·v if v is not nil.
func (b *builder) eliminate(triangle, v []model.Expr, order int) (pivots, reduced []model.Expr) {
	at := func(i, j int) int { return i*(i+1)/2 + j }
	entries := append([]model.Expr(nil), triangle...)
	reduced = append(reduced, v...)
	for k := range order {
		pivot := entries[at(k, k)]
		pivots = append(pivots, pivot)
		for i := k + 1; i < order; i++ {
			lessMultiple := func(from, of model.Expr) model.Expr {
				return b.affine(from.Minus(entries[at(i, k)].Times(of).Times(pivot.Power(-1))))
			}
			for j := k + 1; j <= i; j++ {
				entries[at(i, j)] = lessMultiple(entries[at(i, j)], entries[at(j, k)])
			}
			if v != nil {
				reduced[i] = lessMultiple(reduced[i], reduced[k])
			}
		}
	}
	return pivots, reduced
}

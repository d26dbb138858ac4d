package mof

import (
	"math"

	"github.com/conic-gdp/gdp/lib/format/internal/build"
	"github.com/conic-gdp/gdp/lib/format/internal/scan"
	"github.com/conic-gdp/gdp/lib/model"
)

// matrixSet reads the sets of matrices other than the plain semidefinite triangle. It returns nil for any other set.
func (r *reader) matrixSet(z []model.Expr, s *set) model.Prop {
	switch s.Type {
	case "PositiveSemidefiniteConeSquare":
		triangle, symmetric := r.square(z, s)
		return append(symmetric, build.Member(triangle, model.Cone{Kind: model.PSDCone}))
	case "Scaled":
		if s.Set == nil {
			return nil
		}
		return r.scaled(z, s.Set)
	case "ScaledPositiveSemidefiniteConeTriangle":
		return r.scaled(z, &set{Type: coneNames[model.PSDCone], Side: s.Side})
	case hermitianCone:
		return r.hermitian(z, r.order(s))
	case "LogDetConeTriangle":
		r.expectRows(z, 2+build.Triangle(r.order(s)))
		return r.logDet(z[0], z[1], z[2:], s.Side)
	case "LogDetConeSquare":
		r.expectRows(z, 2+r.order(s)*s.Side)
		triangle, symmetric := r.square(z[2:], s)
		return append(symmetric, r.logDet(z[0], z[1], triangle, s.Side))
	case "RootDetConeTriangle":
		r.expectRows(z, 1+build.Triangle(r.order(s)))
		return r.rootDet(z[0], z[1:], s.Side)
	case "RootDetConeSquare":
		r.expectRows(z, 1+r.order(s)*s.Side)
		triangle, symmetric := r.square(z[1:], s)
		return append(symmetric, r.rootDet(z[0], triangle, s.Side))
	case "NormSpectralCone":
		return r.matrixNorm(model.SpectralNorm, z, s)
	case "NormNuclearCone":
		return r.matrixNorm(model.NuclearNorm, z, s)
	}
	return nil
}

func (r *reader) order(s *set) int { return r.Within(s.Side, 1, scan.MaxOrder, "side_dimension") }

// square returns the triangle of a whole matrix, and the rows that make it symmetric.
func (r *reader) square(z []model.Expr, s *set) (triangle []model.Expr, symmetric model.And) {
	order := r.order(s)
	r.expectRows(z, order*order)
	for i := range order {
		for j := range i + 1 {
			triangle = append(triangle, z[i*order+j])
			if skew := z[i*order+j].Minus(z[j*order+i]); i != j && (!skew.IsConstant() || skew.Const != 0) {
				symmetric = append(symmetric, build.Row(skew, model.Equal))
			}
		}
	}
	return triangle, symmetric
}

// logDet states t ≤ u·log det(X/u).
func (r *reader) logDet(t, u model.Expr, triangle []model.Expr, order int) model.Prop {
	if !u.IsConstant() || u.Const <= 0 {
		pivots, bounded := r.pivots(triangle, order)
		var sum model.Sum
		for _, pivot := range pivots {
			sum.Add(-1, model.RelEntropy.Of(u, pivot))
		}
		return model.And{bounded, sum.Expr().AtLeast(t)}
	}
	n := float64(order)
	return r.finite(model.LogDet.With(n).Of(triangle...).Shift(-n * math.Log(u.Const)).Scale(u.Const)).AtLeast(t)
}

// rootDet states t ≤ det(X)^(1/n).
func (r *reader) rootDet(t model.Expr, triangle []model.Expr, order int) model.Prop {
	pivots, bounded := r.pivots(triangle, order)
	return model.And{bounded, r.geometricMean(pivots).AtLeast(t)}
}

// pivots adds a lower triangular Z with [X Z; Z' diag(Z)] semidefinite, and returns its diagonal. The product of that
// is at most det X, and can equal it (Ben-Tal and Nemirovski, Lectures on Modern Convex Optimization).
func (r *reader) pivots(triangle []model.Expr, order int) (diagonal []model.Expr, bounded model.Prop) {
	entries := make([]model.Expr, build.Triangle(2*order))
	copy(entries, triangle)
	for j := range order {
		for i := j; i < order; i++ {
			entries[build.Lower(order+j, i)] = r.helper("factor", model.Continuous)
		}
		diagonal = append(diagonal, entries[build.Lower(order+j, j)])
		entries[build.Lower(order+j, order+j)] = diagonal[j]
	}
	return diagonal, model.PSDCone.Contains(entries...)
}

const hermitianCone = "HermitianPositiveSemidefiniteConeTriangle"

// hermitian takes the triangle of the real part A and then the strict triangle of the imaginary part B.
// A + iB is semidefinite exactly if [A −B; B A] is.
func (r *reader) hermitian(z []model.Expr, order int) model.Prop {
	r.expectRows(z, order*order)
	entries, imaginary := make([]model.Expr, build.Triangle(2*order)), z[build.Triangle(order):]
	for i := range order {
		for j := range i + 1 {
			entries[build.Lower(i, j)], entries[build.Lower(order+i, order+j)] = z[build.Lower(i, j)], z[build.Lower(i, j)]
			if j < i {
				b := imaginary[build.Lower(i-1, j)]
				entries[build.Lower(order+j, i)], entries[build.Lower(order+i, j)] = b, b.Scale(-1)
			}
		}
	}
	return model.PSDCone.Contains(entries...)
}

// scaled reads a set whose triangle has √2 times the entries off its diagonal. Other sets are their own scaled form.
func (r *reader) scaled(z []model.Expr, s *set) model.Prop {
	first, isTriangle := map[string]int{coneNames[model.PSDCone]: 0, hermitianCone: 0, "RootDetConeTriangle": 1, "LogDetConeTriangle": 2}[s.Type]
	row, diagonal := 0, first
	for k := first; k < len(z) && isTriangle; k++ {
		if k == diagonal && row < s.Side {
			row++
			diagonal += row + 1
		} else {
			z[k] = z[k].Scale(1 / math.Sqrt2)
		}
	}
	return r.prop(z, s)
}

// matrixNorm takes the entries, which come column by column, as the rows of the transpose, whose norm is the same.
func (r *reader) matrixNorm(norm model.Func, z []model.Expr, s *set) model.Prop {
	rows, columns := r.Within(s.Rows, 1, scan.MaxOrder, "row_dim"), r.Within(s.Columns, 1, scan.MaxOrder, "column_dim")
	r.expectRows(z, 1+rows*columns)
	return r.finite(norm.With(float64(columns), float64(rows)).Of(z[1:]...)).AtMost(z[0])
}

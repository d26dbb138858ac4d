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
		if s.Set == nil || s.Set.Type != coneNames[model.PSDCone] {
			return nil
		}
		s = s.Set
		fallthrough
	case "ScaledPositiveSemidefiniteConeTriangle":
		r.expectRows(z, build.Triangle(r.order(s)))
		for i := range s.Side {
			for j := range i {
				z[build.Lower(i, j)] = z[build.Lower(i, j)].Scale(1 / math.Sqrt2)
			}
		}
		return build.Member(z, model.Cone{Kind: model.PSDCone})
	case "LogDetConeTriangle":
		r.expectRows(z, 2+build.Triangle(r.order(s)))
		return r.logDet(z[0], z[1], z[2:], s.Side)
	case "LogDetConeSquare":
		r.expectRows(z, 2+r.order(s)*s.Side)
		triangle, symmetric := r.square(z[2:], s)
		return append(symmetric, r.logDet(z[0], z[1], triangle, s.Side))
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
		r.Failf("the second row of a log-determinant cone must be a positive constant")
	}
	n := float64(order)
	return r.finite(model.LogDet.With(n).Of(triangle...).Shift(-n * math.Log(u.Const)).Scale(u.Const)).AtLeast(t)
}

// matrixNorm takes the entries, which come column by column, as the rows of the transpose, whose norm is the same.
func (r *reader) matrixNorm(norm model.Func, z []model.Expr, s *set) model.Prop {
	rows, columns := r.Within(s.Rows, 1, scan.MaxOrder, "row_dim"), r.Within(s.Columns, 1, scan.MaxOrder, "column_dim")
	r.expectRows(z, 1+rows*columns)
	return r.finite(norm.With(float64(columns), float64(rows)).Of(z[1:]...)).AtMost(z[0])
}

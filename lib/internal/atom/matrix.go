package atom

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/conic-gdp/gdp/internal/interval"
)

// singularSlack is the size, relative to the largest, below which an eigenvalue counts as zero.
const singularSlack = 1e-12

var (
	lambdaMax = extremeEigenvalue(Convex)
	lambdaMin = extremeEigenvalue(Concave)
)

// extremeEigenvalue is the largest eigenvalue, which is convex, or the smallest, which is concave.
func extremeEigenvalue(shape Curvature) Atom {
	side, pick := 1.0, func(n int) int { return n - 1 }
	if shape == Concave {
		side, pick = -1, func(int) int { return 0 }
	}
	return Atom{
		Value: func(x, p []float64) float64 {
			values, _ := eigen(x, int(p[0]), false)
			return values[pick(len(values))]
		},
		Gradient: func(dst, x, p []float64) {
			n := int(p[0])
			_, vectors := eigen(x, n, true)
			clear(dst[:len(x)])
			addOuter(dst, 1, vectors.ColView(pick(n)))
		},
		Range:     func(x []Interval, p []float64) Interval { return gershgorin(x, int(p[0])) },
		Domain:    anywhere,
		Curvature: func([]Interval, []float64) Curvature { return shape },
		Slope:     mixed,
		Cone: func(b Builder, t Handle, x []Handle, p []float64) {
			b.PSD(triangle(int(p[0]), func(i, j int) Handle {
				if i == j {
					return b.Scale(side, minus(b, t, x[at(i, j)]))
				}
				return b.Scale(-side, x[at(i, j)])
			}))
		},
	}
}

var logDet = Atom{
	Value: func(x, p []float64) float64 {
		values, _ := eigen(x, int(p[0]), false)
		sum := 0.0
		for _, v := range values {
			sum += math.Log(v)
		}
		return sum
	},
	Gradient: func(dst, x, p []float64) {
		values, vectors := eigen(x, int(p[0]), true)
		clear(dst[:len(x)])
		for k, v := range values {
			addOuter(dst, 1/v, vectors.ColView(k))
		}
	},
	Range: func(x []Interval, p []float64) Interval {
		return log.Range([]Interval{gershgorin(x, int(p[0]))}, nil).Scale(p[0])
	},
	Domain:    func(int, int, []float64) Domain { return Joint },
	Curvature: concave,
	Slope:     mixed,
	// With Z lower triangular and [S Z; Zᵀ diag(Z)] semidefinite, det S ≥ ∏ Zᵢᵢ.
	Cone: func(b Builder, t Handle, x []Handle, p []float64) {
		n := int(p[0])
		z, zero := helpers(b, len(x)), b.Sum()
		b.PSD(triangle(2*n, func(i, j int) Handle {
			switch {
			case i < n:
				return x[at(i, j)]
			case j < n && j >= i-n:
				return z[at(j, i-n)]
			case i == j:
				return z[at(i-n, i-n)]
			}
			return zero
		}))
		logs := helpers(b, n)
		for i, l := range logs {
			b.Exp(z[at(i, i)], b.One(), l)
		}
		b.AtMost(t, b.Sum(logs...))
	},
}

// matrixFrac is vᵀS⁻¹v for a semidefinite S; it is infinite if v leaves the range of S.
var matrixFrac = Atom{
	Value: func(x, p []float64) float64 {
		_, value := solveSemidefinite(x, int(p[0]))
		return value
	},
	Gradient: func(dst, x, p []float64) {
		n := int(p[0])
		solved, _ := solveSemidefinite(x, n)
		floats.ScaleTo(dst[:n], 2, solved.RawVector().Data)
		clear(dst[n:len(x)])
		addOuter(dst[n:], -1, solved)
	},
	Range: func([]Interval, []float64) Interval { return interval.AtLeast(0) },
	Domain: func(i, _ int, p []float64) Domain {
		if i < int(p[0]) {
			return Anything
		}
		return Joint
	},
	Curvature: convex,
	Slope:     mixed,
	// The Schur complement of S in [S v; vᵀ t].
	Cone: func(b Builder, t Handle, x []Handle, p []float64) {
		n := int(p[0])
		b.PSD(append(append(append([]Handle{}, x[n:]...), x[:n]...), t))
	},
}

// solveSemidefinite returns S⁻¹v and vᵀS⁻¹v for the arguments of matrixFrac. Large entries of the diagonal
// are scaled to 1 first, or else one of them would make the other eigenvalues count as zero.
func solveSemidefinite(x []float64, n int) (*mat.VecDense, float64) {
	scale, scaled := make([]float64, n), slices.Clone(x)
	for i := range n {
		scale[i] = 1 / math.Sqrt(max(x[n+at(i, i)], 1))
		scaled[i] *= scale[i]
		for j := range i + 1 {
			scaled[n+at(i, j)] *= scale[i] * scale[j]
		}
	}
	values, vectors := eigen(scaled[n:], n, true)
	v, solved, value := mat.NewVecDense(n, scaled[:n]), mat.NewVecDense(n, nil), 0.0
	floor := singularSlack * math.Abs(values[n-1])
	if !(values[0] >= -floor) {
		return solved, math.NaN()
	}
	for k, lambda := range values {
		along := mat.Dot(v, vectors.ColView(k))
		step := times(along, 1/max(lambda, floor))
		solved.AddScaledVec(solved, step, vectors.ColView(k))
		value += along * step
	}
	floats.Mul(solved.RawVector().Data, scale)
	return solved, value
}

var nuclearNorm = Atom{
	Value: func(x, p []float64) float64 {
		values, _, _ := singular(x, p)
		return floats.Sum(values)
	},
	Gradient: func(dst, x, p []float64) {
		_, u, v := singular(x, p)
		mat.NewDense(int(p[0]), int(p[1]), dst[:len(x)]).Mul(u, v.T())
	},
	Range:     matrixNormRange,
	Domain:    anywhere,
	Curvature: convex,
	Slope:     mixed,
	// The norm is the least half trace of a semidefinite [U A; Aᵀ V].
	Cone: func(b Builder, t Handle, x []Handle, p []float64) {
		var diagonal []Handle
		b.PSD(bordered(x, p, func(i, j int) Handle {
			entry := b.Helper()
			if i == j {
				diagonal = append(diagonal, entry)
			}
			return entry
		}))
		b.AtMost(b.Scale(0.5, b.Sum(diagonal...)), t)
	},
}

var spectralNorm = Atom{
	Value: func(x, p []float64) float64 {
		values, _, _ := singular(x, p)
		return values[0]
	},
	Gradient: func(dst, x, p []float64) {
		_, u, v := singular(x, p)
		mat.NewDense(int(p[0]), int(p[1]), dst[:len(x)]).Outer(1, u.ColView(0), v.ColView(0))
	},
	Range:     matrixNormRange,
	Domain:    anywhere,
	Curvature: convex,
	Slope:     mixed,
	// [tI A; Aᵀ tI] is semidefinite.
	Cone: func(b Builder, t Handle, x []Handle, p []float64) {
		zero := b.Sum()
		b.PSD(bordered(x, p, func(i, j int) Handle {
			if i == j {
				return t
			}
			return zero
		}))
	},
}

// matrixNormRange uses that both norms lie between the largest entry and the sum of all.
func matrixNormRange(x []Interval, _ []float64) Interval {
	return interval.Of(norm.Range(x, []float64{math.Inf(1)}).Lo, norm.Range(x, []float64{1}).Hi)
}

// gershgorin encloses all the eigenvalues of a symmetric matrix.
func gershgorin(x []Interval, n int) Interval {
	all := interval.None()
	for i := range n {
		radius := 0.0
		for j := range n {
			if j != i {
				radius += x[at(max(i, j), min(i, j))].Abs().Hi
			}
		}
		disc := x[at(i, i)].Plus(interval.Of(-radius, radius).Widened(interval.Rounding))
		all = all.Join(disc)
	}
	return all
}

// at is the place of entry (i, j), with j ≤ i, in a lower triangle.
func at(i, j int) int { return i*(i+1)/2 + j }

func triangle(n int, entry func(i, j int) Handle) []Handle {
	lower := make([]Handle, 0, at(n, 0))
	for i := range n {
		for j := range i + 1 {
			lower = append(lower, entry(i, j))
		}
	}
	return lower
}

// bordered returns the lower triangle of [U A; Aᵀ V], taking U and V from corner.
func bordered(a []Handle, shape []float64, corner func(i, j int) Handle) []Handle {
	rows, columns := int(shape[0]), int(shape[1])
	return triangle(rows+columns, func(i, j int) Handle {
		if i >= rows && j < rows {
			return a[j*columns+i-rows]
		}
		return corner(i, j)
	})
}

// addOuter adds the gradient of k·vᵀSv with respect to the lower triangle of S.
func addOuter(dst []float64, k float64, v mat.Vector) {
	for i := range v.Len() {
		for j := range i {
			dst[at(i, j)] += 2 * k * v.AtVec(i) * v.AtVec(j)
		}
		dst[at(i, i)] += k * v.AtVec(i) * v.AtVec(i)
	}
}

func finite(x []float64) bool {
	sum := floats.Sum(x)
	return !math.IsNaN(sum) && !math.IsInf(sum, 0)
}

// eigen returns the eigenvalues in rising order, all NaN if there are none, and the vectors if they
// are wanted, which costs five times as much.
func eigen(lower []float64, n int, wantVectors bool) ([]float64, *mat.Dense) {
	s := mat.NewSymDense(n, nil)
	for i := range n {
		for j := range i + 1 {
			s.SetSym(i, j, lower[at(i, j)])
		}
	}
	var e mat.EigenSym
	values, vectors := make([]float64, n), mat.NewDense(n, n, nil)
	if !finite(lower) || !e.Factorize(s, wantVectors) {
		floats.AddConst(math.NaN(), values)
		return values, vectors
	}
	if wantVectors {
		e.VectorsTo(vectors)
	}
	return e.Values(values), vectors
}

// singular returns the singular values in falling order, all NaN if there are none, and the vectors.
func singular(x, shape []float64) (values []float64, u, v *mat.Dense) {
	rows, columns := int(shape[0]), int(shape[1])
	k := min(rows, columns)
	values, u, v = make([]float64, k), mat.NewDense(rows, k, nil), mat.NewDense(columns, k, nil)
	var svd mat.SVD
	if !finite(x) || !svd.Factorize(mat.NewDense(rows, columns, x), mat.SVDThin) {
		floats.AddConst(math.NaN(), values)
		return values, u, v
	}
	svd.UTo(u)
	svd.VTo(v)
	return svd.Values(values), u, v
}

package eval

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/conic-gdp/gdp/lang"
)

// algebraFunctions are the linear algebra of constants. For inv of variables, see inverse.go.
var algebraFunctions = family{
	"inv":          {1, 1, (*Evaluator).inv, false},
	"det":          {1, 1, (*Evaluator).det, false},
	"chol":         {1, 1, (*Evaluator).chol, false},
	"sqrtm":        {1, 1, (*Evaluator).sqrtm, false},
	"eigenvalues":  {1, 1, (*Evaluator).eigenvalues, false},
	"lstsq":        {2, 2, (*Evaluator).leastSquares, false},
	"matrix_power": {2, 2, (*Evaluator).matrixPower, false},
	"sort":         {1, 1, (*Evaluator).sorted, false},
	"argmax":       {1, 1, placeOf(slices.Max[[]float64]), false},
	"argmin":       {1, 1, placeOf(slices.Min[[]float64]), false},
	"atan2":        {2, 2, (*Evaluator).atan2, false},
}

const (
	// maxFactorOrder bounds a factorisation, which nothing can interrupt.
	maxFactorOrder = 3000
	// rankTolerance is the size, relative to the largest, below which a singular value is zero.
	rankTolerance = 1e-13
	// semidefiniteTolerance is how far below zero, relative to the largest, rounded data may put an eigenvalue.
	semidefiniteTolerance = 1e-6
)

// constantMatrix is a matrix of numbers. A complex one is held as its real embedding.
type constantMatrix struct {
	*mat.Dense
	isComplex bool
}

// constantMatrix returns a matrix, or a vector as a column, which must hold finite constants.
func (e *Evaluator) constantMatrix(at lang.Node, a *Array, embed bool) constantMatrix {
	p, entries := e.asPiece(at, a), flatten(nil, arrayValue(a))
	if len(entries) == 0 || len(entries) != a.Len() {
		e.fail(at, "%s must be a matrix of scalars, with at least one", quote(at))
	}
	e.limit(at, float64(min(p.height, p.width)), maxFactorOrder, "rows and columns in a matrix to factorise")
	if embed {
		entries, p.height, p.width = e.embedded(at, entries, p.width), 2*p.height, 2*p.width
	}
	numbers := e.constants(at, entries)
	if slices.ContainsFunc(numbers, func(x float64) bool { return math.IsInf(x, 0) }) {
		e.fail(at, "the entries of %s must be finite", quote(at))
	}
	return constantMatrix{mat.NewDense(p.height, p.width, numbers), embed}
}

// constants is numbers, with a word of advice for one who passed variables.
func (e *Evaluator) constants(at lang.Node, values []Value) []float64 {
	if slices.ContainsFunc(values, Value.holdsVariables) {
		panic(e.fault(at, "%s holds variables, but this function takes constants only", quote(at)).
			WithHint("for its value in the last solution, write value(...) round it"))
	}
	return e.numbers(at, values)
}

func (v Value) holdsVariables() bool {
	switch v.kind {
	case array:
		return len(v.array().variables) > 0 || slices.ContainsFunc(v.array().values, Value.holdsVariables)
	case complexPair:
		return v.real().holdsVariables() || v.imag().holdsVariables()
	}
	return v.kind == term || v.kind == formula || v.kind == inverse
}

func (a *Array) isComplex() bool { return slices.ContainsFunc(a.values, Value.isComplex) }

func (e *Evaluator) squareArgument(c *invocation) (*Array, constantMatrix) {
	a := e.square(c.Args[0], c.values[0])
	return a, e.constantMatrix(c.Args[0], a, a.isComplex())
}

// over returns the matrix as an array.
func (m constantMatrix) over(rows, columns *Set) Value {
	return buildMatrix(rows, columns, func(i, j int) Value {
		if m.isComplex {
			return complexNumber(complex(m.At(i, j), m.At(rows.n+i, j)))
		}
		return numberValue(m.At(i, j))
	})
}

// symmetricPart returns (M + Mᵀ)/2, and whether M differs from it by no more than rounding.
func (m constantMatrix) symmetricPart() (*mat.SymDense, bool) {
	n, _ := m.Dims()
	s, symmetric, size := mat.NewSymDense(n, nil), true, max(mat.Max(m), -mat.Min(m))
	for i := range n {
		for j := range i + 1 {
			s.SetSym(j, i, (m.At(i, j)+m.At(j, i))/2)
			symmetric = symmetric && math.Abs(m.At(i, j)-m.At(j, i)) <= roundingSlack*size
		}
	}
	return s, symmetric
}

func (e *Evaluator) symmetric(at lang.Node, m constantMatrix) *mat.SymDense {
	s, ok := m.symmetricPart()
	if !ok {
		panic(e.fault(at, "%s is not symmetric", quote(at)).WithHint("use the symmetric part (A + A') / 2"))
	}
	return s
}

func (e *Evaluator) inv(c *invocation) Value {
	a := e.square(c.Args[0], c.values[0])
	if c.values[0].holdsVariables() {
		return e.inverseOf(c, a)
	}
	return e.invertConstant(c.Args[0], a)
}

func (e *Evaluator) invertConstant(at lang.Node, a *Array) Value {
	m := e.constantMatrix(at, a, a.isComplex())
	_, wasSymmetric := m.symmetricPart()
	if m.Inverse(m.Dense) != nil {
		panic(e.fault(at, "%s is singular, or too nearly so to be inverted", quote(at)).
			WithHint("lstsq(A, b) gives the shortest of the best solutions of A @ x == b"))
	}
	if wasSymmetric {
		s, _ := m.symmetricPart()
		m.Copy(s)
	}
	return m.over(a.axes[1], a.axes[0])
}

func (e *Evaluator) det(c *invocation) Value {
	if c.values[0].holdsVariables() {
		panic(e.fault(c, "`det` takes constants only").
			WithHint("for a positive definite matrix of variables, logdet(S) is concave and grows with the determinant"))
	}
	a, m := e.squareArgument(c)
	return complexNumber(determinant(m, a.axes[0].n))
}

// determinant is Gaussian elimination with partial pivoting; gonum has none for complex matrices.
func determinant(m constantMatrix, n int) complex128 {
	rows := make([][]complex128, n)
	for i, row := range m.over(upTo(n), upTo(n)).array().rows() {
		for j := range n {
			z, _ := row.array().At(j).asComplex()
			rows[i] = append(rows[i], z)
		}
	}
	product := complex(1, 0)
	for k := range n {
		for i := k + 1; i < n; i++ {
			if cmplx.Abs(rows[i][k]) > cmplx.Abs(rows[k][k]) {
				rows[i], rows[k], product = rows[k], rows[i], -product
			}
		}
		if rows[k][k] == 0 {
			return 0
		}
		product *= rows[k][k]
		for _, row := range rows[k+1:] {
			ratio := row[k] / rows[k][k]
			for j := k + 1; j < n; j++ {
				row[j] -= ratio * rows[k][j]
			}
		}
	}
	return product
}

// chol returns the lower triangular L with L @ L' == A.
func (e *Evaluator) chol(c *invocation) Value {
	a := e.square(c.Args[0], c.values[0])
	var factor mat.Cholesky
	if !factor.Factorize(e.symmetric(c.Args[0], e.constantMatrix(c.Args[0], a, false))) {
		panic(e.fault(c.Args[0], "%s is not positive definite", quote(c.Args[0])).WithHint("sqrtm takes a singular matrix too"))
	}
	return buildMatrix(a.axes[0], a.axes[1], func(i, j int) Value { return numberValue(factor.RawU().At(j, i)) })
}

// sqrtm returns the symmetric square root of a semidefinite matrix.
func (e *Evaluator) sqrtm(c *invocation) Value {
	a, m := e.squareArgument(c)
	vectors, values := e.semidefinite(c.Args[0], e.symmetric(c.Args[0], m))
	vectors.Apply(func(_, k int, x float64) float64 { return x * math.Pow(values[k], 0.25) }, vectors)
	var root mat.SymDense
	root.SymOuterK(1, vectors)
	m.Copy(&root)
	return m.over(a.axes[0], a.axes[1])
}

// semidefinite returns the eigenvectors and eigenvalues of a matrix that must be semidefinite.
func (e *Evaluator) semidefinite(at lang.Node, s *mat.SymDense) (vectors *mat.Dense, values []float64) {
	var eigen mat.EigenSym
	e.converged(at, eigen.Factorize(s, true))
	vectors, values = &mat.Dense{}, eigen.Values(nil)
	eigen.VectorsTo(vectors)
	if values[0] < -semidefiniteTolerance*values[len(values)-1] {
		e.fail(at, "%s needs a positive semidefinite matrix, but this has the eigenvalue %.3g", quote(at), values[0])
	}
	for k := range values {
		values[k] = max(values[k], 0)
	}
	return vectors, values
}

func (e *Evaluator) converged(at lang.Node, ok bool) {
	if !ok {
		e.fail(at, "the factorisation of %s did not converge", quote(at))
	}
}

// eigenvalues returns them by rising real part, and then by rising imaginary part.
func (e *Evaluator) eigenvalues(c *invocation) Value {
	a, m := e.squareArgument(c)
	n := a.axes[0].n
	if s, ok := m.symmetricPart(); ok {
		var eigen mat.EigenSym
		e.converged(c.Args[0], eigen.Factorize(s, false))
		values := eigen.Values(nil)
		return build([]*Set{upTo(n)}, n, func(k int) Value { return numberValue(values[k*len(values)/n]) })
	}
	if m.isComplex {
		e.fail(c.Args[0], "`eigenvalues` takes a real matrix or a Hermitian one")
	}
	var eigen mat.Eigen
	e.converged(c.Args[0], eigen.Factorize(m, mat.EigenNone))
	values := eigen.Values(nil)
	slices.SortFunc(values, func(z, w complex128) int { return cmp.Or(cmp.Compare(real(z), real(w)), cmp.Compare(imag(z), imag(w))) })
	return build([]*Set{upTo(n)}, n, func(k int) Value { return complexNumber(values[k]) })
}

// leastSquares returns the shortest x that minimises ‖Ax − b‖, by the singular values.
func (e *Evaluator) leastSquares(c *invocation) Value {
	a, b := e.matrix(c.Args[0], c.values[0]), e.arrayArgument(c, 1)
	if a.axes[0].n != b.axes[0].n {
		e.fail(c, "the shapes do not fit: %s and %s", e.describe(c.values[0]), e.describe(c.values[1]))
	}
	e.checkOrder(c, a.axes[0], b.axes[0])
	embed := a.isComplex() || b.isComplex()
	right := e.constantMatrix(c.Args[1], b, embed)
	var svd mat.SVD
	e.converged(c.Args[0], svd.Factorize(e.constantMatrix(c.Args[0], a, embed), mat.SVDThin))
	rank := svd.Rank(rankTolerance)
	if rank == 0 {
		e.fail(c.Args[0], "%s is zero", quote(c.Args[0]))
	}
	solution := constantMatrix{&mat.Dense{}, embed}
	svd.SolveTo(solution.Dense, right, rank)
	x := solution.over(a.axes[1], upTo(e.asPiece(c, b).width))
	x.array().axes = append([]*Set{a.axes[1]}, b.axes[1:]...)
	return x
}

// matrixPower multiplies a matrix by itself, by repeated squaring.
func (e *Evaluator) matrixPower(c *invocation) Value {
	base := c.values[0]
	power := e.diagonalMatrix(c, e.square(c.Args[0], base).axes[0], func(int) Value { return numberValue(1) })
	for k := e.toWhole(c.Args[1], c.values[1], 0); k > 0; k /= 2 {
		if k%2 == 1 {
			power = e.matMul(c, power, base)
		}
		if k > 1 {
			base = e.matMul(c, base, base)
		}
	}
	return power
}

func (e *Evaluator) sorted(c *invocation) Value {
	numbers := e.constants(c.Args[0], c.flat())
	slices.Sort(numbers)
	return numberVector(numbers)
}

// placeOf returns a function that gives the index of the first element that pick would choose.
func placeOf(pick func([]float64) float64) func(*Evaluator, *invocation) Value {
	return func(e *Evaluator, c *invocation) Value {
		a := e.arrayArgument(c, 0)
		numbers := e.constants(c.Args[0], e.scalars(c, c.flat()))
		if len(numbers) != a.Len() {
			e.expected(c.Args[0], "an array of numbers", c.values[0])
		}
		return keyValue(a.key(nil, slices.Index(numbers, pick(numbers))))
	}
}

func (e *Evaluator) atan2(c *invocation) Value {
	return e.zipEach(c, c.values[0], c.values[1], func(y, x Value) Value {
		return numberValue(math.Atan2(e.toNumber(c.Args[0], y), e.toNumber(c.Args[1], x)))
	})
}

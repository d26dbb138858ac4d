package eval

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

// matrixFunctions take or make a matrix.
var matrixFunctions = family{
	"trace":         {1, 1, (*Evaluator).trace, false},
	"diag":          {1, 1, (*Evaluator).diag, false},
	"eye":           {1, 1, (*Evaluator).eye, false},
	"lambda_max":    {1, 1, ofSymmetric(model.LambdaMax), false},
	"lambda_min":    {1, 1, ofSymmetric(model.LambdaMin), false},
	"logdet":        {1, 1, ofSymmetric(model.LogDet), false},
	"nuclear_norm":  {1, 1, ofMatrix(model.NuclearNorm), false},
	"spectral_norm": {1, 1, ofMatrix(model.SpectralNorm), false},
	"matrix_frac":   {2, 2, (*Evaluator).matrixFrac, false},
}

// matrix returns v, which must have two axes.
func (e *Evaluator) matrix(at lang.Node, v Value) *Array {
	if v.kind != array || len(v.array().axes) != 2 {
		e.expected(at, "a matrix", v)
	}
	return v.array()
}

func (e *Evaluator) square(at lang.Node, v Value) *Array {
	if v.kind != array || len(v.array().axes) != 2 || v.array().axes[0].n != v.array().axes[1].n {
		e.expected(at, "a square matrix", v)
	}
	return v.array()
}

// triangle returns the lower triangle, row by row, of the entries of a matrix that must be symmetric.
func (e *Evaluator) triangle(at lang.Node, entries []Value) []Value {
	n := orderOf(len(entries))
	if n == 0 || n*n != len(entries) {
		e.fail(at, "%s must be a square matrix of scalars, with at least one", quote(at))
	}
	lower := make([]Value, 0, n*(n+1)/2)
	for i := range n {
		e.work(i)
		for j := 0; j <= i; j++ {
			below, above := e.scalar(at, entries[i*n+j]), e.scalar(at, entries[j*n+i])
			if !e.mirrors(below, above) {
				panic(e.fault(at, "%s is not symmetric: row %d, column %d holds %s, but row %d, column %d holds %s",
					quote(at), j+1, i+1, e.Text(above), i+1, j+1, e.Text(below)).
					WithHint("declare a matrix of variables `symmetric`, or use the symmetric part (A + A') / 2"))
			}
			lower = append(lower, below)
		}
	}
	return lower
}

// mirrors reports whether two entries of a matrix are the same but for rounding.
func (e *Evaluator) mirrors(a, b Value) bool {
	slack := roundingSlack
	if e.valued {
		slack = model.Tolerance
	}
	if a.kind == number && b.kind == number {
		return near(a.num, b.num, slack)
	}
	if sameExpr(a.expr(), b.expr(), slack) {
		return true
	}
	difference := a.expr().Minus(b.expr())
	return negligible(difference, slack) || !difference.IsAffine() && cancels(difference, 0)
}

// coefficientNoise is the largest coefficient that counts as left over from a cancellation.
const coefficientNoise = 1e-12

// negligible reports whether x is no more than what rounding leaves of a difference.
func negligible(x model.Expr, slack float64) bool {
	for _, t := range x.Linear {
		if !near(t.Coef, 0, coefficientNoise) {
			return false
		}
	}
	for _, t := range x.Calls {
		net := 0.0
		for _, u := range x.Calls {
			if sameCall(t.Call, u.Call, slack) {
				net += u.Coef
			}
		}
		if !near(net, 0, slack) {
			return false
		}
	}
	return near(x.Const, 0, slack)
}

// transpose also conjugates.
func (e *Evaluator) transpose(at lang.Node, v Value) Value {
	switch {
	case v.kind == inverse:
		m := v.inverted()
		return Value{kind: inverse, ref: &inverted{e.transpose(at, m.right), e.transpose(at, m.left), m.of}}
	case v.kind != array:
		return e.conjugate(at, e.numeric(at, v))
	case v.array().isComplex():
		v = e.mapEach(v, func(z Value) Value { return e.conjugate(at, z) })
	}
	if v.hasAxes(1) {
		return v
	}
	a := e.matrix(at, v)
	rows, columns := a.axes[0].n, a.axes[1].n
	e.work(a.Len())
	return build([]*Set{a.axes[1], a.axes[0]}, a.Len(), func(i int) Value { return a.At(i%rows*columns + i/rows) })
}

// matMul multiplies vectors and matrices. A vector is a row on the left and a column on the right.
func (e *Evaluator) matMul(at lang.Node, left, right Value) Value {
	if left.kind == inverse || right.kind == inverse {
		return e.timesInverse(at, left, right)
	}
	for _, v := range []Value{left, right} {
		if v.kind != array || len(v.array().axes) > 2 {
			panic(e.fault(at, "`@` multiplies vectors and matrices, not %s", e.describe(v)).WithHint("to scale by a number, write `*`"))
		}
	}
	a, b := left.array(), right.array()
	inner := a.axes[len(a.axes)-1]
	if inner.n != b.axes[0].n {
		e.fail(at, "the shapes do not fit in `@`: %s and %s", e.describe(left), e.describe(right))
	}
	e.checkOrder(at, inner, b.axes[0])
	var axes []*Set
	rows, columns := 1, 1
	if len(a.axes) == 2 {
		axes, rows = append(axes, a.axes[0]), a.axes[0].n
	}
	if len(b.axes) == 2 {
		axes, columns = append(axes, b.axes[1]), b.axes[1].n
	}
	e.limit(at, float64(rows)*float64(columns), MaxElements, "elements in an array")
	if float64(rows)*float64(columns)*float64(inner.n) > MaxTerms {
		e.limit(at, productTerms(a, b, inner.n), MaxTerms, "terms")
	}
	if a.isFinite() && b.isFinite() {
		return e.numberProduct(at, a.numbers, b.numbers, axes, columns)
	}
	entry := func(position int) Value {
		i, j := position/columns, position%columns
		e.work(inner.n)
		sum := e.adder()
		for k := range inner.n {
			x, y := e.numeric(at, a.At(i*inner.n+k)), e.numeric(at, b.At(k*columns+j))
			switch {
			case x.kind == number && x.num == 0, y.kind == number && y.num == 0:
			case x.kind == number:
				sum.add(x.num, y)
			case y.kind == number:
				sum.add(y.num, x)
			default:
				sum.add(1, e.times(at, x, y))
			}
		}
		return e.total(at, &sum)
	}
	if axes == nil {
		return entry(0)
	}
	return build(axes, rows*columns, entry)
}

// isFinite reports whether the array holds finite numbers alone, and at least one.
func (a *Array) isFinite() bool { return len(a.numbers) > 0 && !math.IsNaN(0*floats.Sum(a.numbers)) }

// numberProduct is matMul for finite numbers.
func (e *Evaluator) numberProduct(at lang.Node, a, b []float64, axes []*Set, columns int) Value {
	inner := len(b) / columns
	product := make([]float64, len(a)/inner*columns)
	for i := range len(a) / inner {
		e.work(len(b))
		row := product[i*columns:][:columns]
		for k, x := range a[i*inner:][:inner] {
			if x != 0 {
				floats.AddScaled(row, x, b[k*columns:][:columns])
			}
		}
	}
	if floats.HasNaN(product) {
		e.fail(at, "%s is undefined", quote(at))
	}
	if axes == nil {
		return numberValue(product[0])
	}
	return arrayValue(&Array{axes: axes, numbers: product})
}

// productTerms counts the terms with a variable that a @ b would build, without building them.
func productTerms(a, b *Array, inner int) (terms float64) {
	count := func(m *Array, first, step, n int) (nonzero, constant float64) {
		for i := range n {
			if v := m.At(first + i*step); v.kind != number {
				nonzero++
			} else if v.num != 0 {
				nonzero, constant = nonzero+1, constant+1
			}
		}
		return nonzero, constant
	}
	for k := range inner {
		left, leftConstant := count(a, k, inner, a.Len()/inner)
		right, rightConstant := count(b, k*(b.Len()/inner), 1, b.Len()/inner)
		terms += left*right - leftConstant*rightConstant
	}
	return terms
}

func (e *Evaluator) trace(c *invocation) Value {
	if v := c.values[0]; v.kind == inverse {
		return e.inverseTrace(c, v.inverted())
	}
	a := e.square(c.Args[0], c.values[0])
	e.doubtTrace(c.Args[0], a)
	return e.addUp(c, flatten(nil, diagonal(a)))
}

func diagonal(a *Array) Value {
	n := a.axes[0].n
	return build(a.axes[:1], n, func(i int) Value { return a.At(i*n + i) })
}

// diag takes the diagonal of a matrix, and makes a diagonal matrix of a vector.
func (e *Evaluator) diag(c *invocation) Value {
	switch v := c.values[0]; {
	case v.kind == inverse:
		return e.inverseDiagonal(c, v.inverted())
	case v.hasAxes(1):
		return e.diagonalMatrix(c, v.array().axes[0], v.array().At)
	}
	return diagonal(e.square(c.Args[0], c.values[0]))
}

func (e *Evaluator) eye(c *invocation) Value {
	return e.diagonalMatrix(c, upTo(e.toWhole(c.Args[0], c.values[0], 0)), func(int) Value { return numberValue(1) })
}

func (e *Evaluator) diagonalMatrix(at lang.Node, axis *Set, entry func(int) Value) Value {
	n := axis.n
	e.limit(at, float64(n)*float64(n), MaxElements, "elements in an array")
	return build([]*Set{axis, axis}, n*n, func(i int) Value {
		e.work(1)
		if i/n == i%n {
			return entry(i / n)
		}
		return numberValue(0)
	})
}

// ofSymmetric returns a function of a symmetric matrix.
func ofSymmetric(f model.Func) func(*Evaluator, *invocation) Value {
	return func(e *Evaluator, c *invocation) Value {
		if v := c.values[0]; v.kind == inverse {
			return e.spectrumOfInverse(c, f, v.inverted())
		}
		return e.ofSpectrum(c, f, e.square(c.Args[0], c.values[0]))
	}
}

// ofSpectrum applies a function of the eigenvalues of a symmetric or Hermitian matrix.
func (e *Evaluator) ofSpectrum(c *invocation, f model.Func, a *Array) Value {
	lower := e.hermitianTriangle(c.Args[0], flatten(nil, arrayValue(a)))
	if !a.isComplex() {
		return e.apply(c, f, lower, float64(a.axes[0].n))
	}
	return e.undoubled(c, f, e.apply(c, f, lower, float64(2*a.axes[0].n)))
}

// undoubled turns a function of the embedding of a complex matrix into that of the matrix.
func (e *Evaluator) undoubled(at lang.Node, f model.Func, v Value) Value {
	if f == model.LogDet || f == model.NuclearNorm {
		return e.scale(at, 0.5, v)
	}
	return v
}

// ofMatrix returns a function of any matrix.
func ofMatrix(f model.Func) func(*Evaluator, *invocation) Value {
	return func(e *Evaluator, c *invocation) Value {
		if v := c.values[0]; v.kind == inverse && f == model.SpectralNorm {
			return e.spectrumOfInverse(c, model.LambdaMax, v.inverted())
		}
		a, entries := e.matrix(c.Args[0], c.values[0]), c.flat()
		if len(entries) != a.Len() || len(entries) == 0 {
			e.fail(c.Args[0], "%s must be a matrix of scalars, with at least one", quote(c.Args[0]))
		}
		rows, columns := a.axes[0].n, a.axes[1].n
		if a.isComplex() {
			return e.undoubled(c, f, e.apply(c, f, e.embedded(c, entries, columns), float64(2*rows), float64(2*columns)))
		}
		return e.apply(c, f, entries, float64(rows), float64(columns))
	}
}

func (e *Evaluator) matrixFrac(c *invocation) Value {
	v, order := flatten(nil, c.values[0]), e.square(c.Args[1], c.values[1]).axes[0].n
	if len(v) != order {
		e.fail(c, "the shapes do not fit: %s and %s", e.describe(c.values[0]), e.describe(c.values[1]))
	}
	return e.fraction(c, v, c.values[1].array())
}

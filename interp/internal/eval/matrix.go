package eval

import (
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
	n, slack := orderOf(len(entries)), roundingSlack
	if n == 0 || n*n != len(entries) {
		e.fail(at, "%s must be a square matrix of scalars, with at least one", quote(at))
	}
	if e.valued {
		slack = model.Tolerance
	}
	lower := make([]Value, 0, n*(n+1)/2)
	for i := range n {
		e.work(i)
		for j := 0; j <= i; j++ {
			below, above := e.scalar(at, entries[i*n+j]), e.scalar(at, entries[j*n+i])
			if !sameExpr(below.expr(), above.expr(), slack) && !negligible(below.expr().Minus(above.expr()), slack) {
				panic(e.fault(at, "%s is not symmetric: row %d, column %d holds %s, but row %d, column %d holds %s",
					quote(at), j+1, i+1, e.Text(above), i+1, j+1, e.Text(below)).
					WithHint("declare a matrix of variables `symmetric`, or use the symmetric part (A + A') / 2"))
			}
			lower = append(lower, below)
		}
	}
	return lower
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

func (e *Evaluator) transpose(at lang.Node, v Value) Value {
	switch {
	case v.kind != array:
		return e.scalar(at, v)
	case len(v.array().axes) == 1:
		return v
	}
	a := e.matrix(at, v)
	rows, columns := a.axes[0].n, a.axes[1].n
	e.work(a.Len())
	return build([]*Set{a.axes[1], a.axes[0]}, a.Len(), func(i int) Value { return a.At(i%rows*columns + i/rows) })
}

// matMul multiplies vectors and matrices. A vector is a row on the left and a column on the right.
func (e *Evaluator) matMul(at lang.Node, left, right Value) Value {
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
	entry := func(position int) Value {
		i, j := position/columns, position%columns
		e.work(inner.n)
		sum := e.adder()
		for k := range inner.n {
			x, y := e.scalar(at, a.At(i*inner.n+k)), e.scalar(at, b.At(k*columns+j))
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
	return e.addUp(c, flatten(nil, diagonal(e.square(c.Args[0], c.values[0]))))
}

func diagonal(a *Array) Value {
	n := a.axes[0].n
	return build(a.axes[:1], n, func(i int) Value { return a.At(i*n + i) })
}

// diag takes the diagonal of a matrix, and makes a diagonal matrix of a vector.
func (e *Evaluator) diag(c *invocation) Value {
	if v := c.values[0]; v.kind == array && len(v.array().axes) == 1 {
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
		order := e.square(c.Args[0], c.values[0]).axes[0].n
		return e.apply(c, f, e.triangle(c.Args[0], c.flat()), float64(order))
	}
}

// ofMatrix returns a function of any matrix.
func ofMatrix(f model.Func) func(*Evaluator, *invocation) Value {
	return func(e *Evaluator, c *invocation) Value {
		a, entries := e.matrix(c.Args[0], c.values[0]), c.flat()
		if len(entries) != a.Len() || len(entries) == 0 {
			e.fail(c.Args[0], "%s must be a matrix of scalars, with at least one", quote(c.Args[0]))
		}
		return e.apply(c, f, entries, float64(a.axes[0].n), float64(a.axes[1].n))
	}
}

func (e *Evaluator) matrixFrac(c *invocation) Value {
	v, order := flatten(nil, c.values[0]), e.square(c.Args[1], c.values[1]).axes[0].n
	if len(v) != order {
		e.fail(c, "the shapes do not fit: %s and %s", e.describe(c.values[0]), e.describe(c.values[1]))
	}
	return e.apply(c, model.MatrixFrac, append(v, e.triangle(c.Args[1], flatten(nil, c.values[1]))...), float64(order))
}

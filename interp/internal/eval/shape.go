package eval

import (
	"slices"

	"github.com/conic-gdp/gdp/lang"
)

// shapeFunctions rearrange arrays, or are linear in each array that they take.
var shapeFunctions = family{
	"row_sums":    {1, 1, (*Evaluator).rowSums, false},
	"column_sums": {1, 1, (*Evaluator).columnSums, false},
	"outer":       {2, 2, (*Evaluator).outer, false},
	"kron":        {2, 2, (*Evaluator).kron, false},
	"cumsum":      {1, 1, (*Evaluator).cumulativeSums, false},
	"differences": {1, 1, (*Evaluator).differences, false},
	"conv":        {2, 2, (*Evaluator).convolution, false},
	"vec":         {1, 1, (*Evaluator).vec, false},
	"reshape":     {3, 3, (*Evaluator).reshape, false},
	"zeros":       {1, 2, filled(0), false},
	"ones":        {1, 2, filled(1), false},
	"block":       {1, 1, (*Evaluator).blockMatrix, false},
	"hstack":      {1, many, (*Evaluator).hstack, false},
	"vstack":      {1, many, (*Evaluator).vstack, false},
}

func buildMatrix(rows, columns *Set, entry func(i, j int) Value) Value {
	return build([]*Set{rows, columns}, rows.n*columns.n, func(k int) Value { return entry(k/columns.n, k%columns.n) })
}

// newMatrix is buildMatrix for a matrix that may be larger than those it is made from.
func (e *Evaluator) newMatrix(at lang.Node, rows, columns *Set, entry func(i, j int) Value) Value {
	e.limit(at, float64(rows.n)*float64(columns.n), MaxElements, "elements in an array")
	return buildMatrix(rows, columns, func(i, j int) Value {
		e.work(1)
		return entry(i, j)
	})
}

// entry returns an element of a matrix.
func (a *Array) entry(i, j int) Value { return a.At(i*a.axes[1].n + j) }

func (v Value) hasAxes(n int) bool { return v.kind == array && len(v.array().axes) == n }

// vectorArgument returns argument k, which must have one axis.
func (e *Evaluator) vectorArgument(c *invocation, k int) *Array {
	if !c.values[k].hasAxes(1) {
		e.expected(c.Args[k], "a vector", c.values[k])
	}
	return c.values[k].array()
}

// arrayArgument returns argument k, which must be an array.
func (e *Evaluator) arrayArgument(c *invocation, k int) *Array {
	if c.values[k].kind != array {
		e.expected(c.Args[k], "a vector or a matrix", c.values[k])
	}
	return c.values[k].array()
}

func (e *Evaluator) rowSums(c *invocation) Value {
	a := e.matrix(c.Args[0], c.values[0])
	return e.sumsAlong(c, a.axes[0], a.axes[1].n, a.entry)
}

func (e *Evaluator) columnSums(c *invocation) Value {
	a := e.matrix(c.Args[0], c.values[0])
	return e.sumsAlong(c, a.axes[1], a.axes[0].n, func(j, i int) Value { return a.entry(i, j) })
}

// sumsAlong returns the vector whose element i is the sum of term(i, k) for k below n.
func (e *Evaluator) sumsAlong(at lang.Node, axis *Set, n int, term func(i, k int) Value) Value {
	return build([]*Set{axis}, axis.n, func(i int) Value {
		e.work(n)
		sum := e.adder()
		for k := range n {
			sum.add(1, e.numeric(at, term(i, k)))
		}
		return e.total(at, &sum)
	})
}

func (e *Evaluator) timesAny(at lang.Node, a, b Value) Value {
	return e.times(at, e.numeric(at, a), e.numeric(at, b))
}

func (e *Evaluator) outer(c *invocation) Value {
	u, v := e.vectorArgument(c, 0), e.vectorArgument(c, 1)
	return e.newMatrix(c, u.axes[0], v.axes[0], func(i, j int) Value { return e.timesAny(c, u.At(i), v.At(j)) })
}

// kron is the Kronecker product. A vector counts as a column, and two vectors give a vector.
func (e *Evaluator) kron(c *invocation) Value {
	a, b := e.asPiece(c.Args[0], e.arrayArgument(c, 0)), e.asPiece(c.Args[1], e.arrayArgument(c, 1))
	product := e.newMatrix(c, upTo(a.height*b.height), upTo(a.width*b.width), func(i, j int) Value {
		return e.timesAny(c, a.at(i/b.height, j/b.width), b.at(i%b.height, j%b.width))
	})
	if a.hasAxes(1) && b.hasAxes(1) {
		product.array().axes = product.array().axes[:1]
	}
	return product
}

// cumulativeSums runs down a vector, or down each column of a matrix.
func (e *Evaluator) cumulativeSums(c *invocation) Value {
	a := e.arrayArgument(c, 0)
	running := slices.Repeat([]Value{numberValue(0)}, a.Len()/max(1, a.axes[0].n))
	return build(a.axes, a.Len(), func(i int) Value {
		sum := &running[i%len(running)]
		*sum = e.plus(c, *sum, 1, a.At(i))
		return *sum
	})
}

// differences takes from each element of a vector, or row of a matrix, the one before it.
func (e *Evaluator) differences(c *invocation) Value {
	a := e.arrayArgument(c, 0)
	if a.axes[0].n == 0 {
		return c.values[0]
	}
	width := a.Len() / a.axes[0].n
	axes := append([]*Set{upTo(a.axes[0].n - 1)}, a.axes[1:]...)
	return build(axes, a.Len()-width, func(i int) Value { return e.plus(c, a.At(i+width), -1, a.At(i)) })
}

// convolution gives the coefficients of the product of two polynomials.
func (e *Evaluator) convolution(c *invocation) Value {
	short, long := e.vectorArgument(c, 0), e.vectorArgument(c, 1)
	if short.Len() > long.Len() {
		short, long = long, short
	}
	if short.Len() == 0 {
		return vector(nil)
	}
	e.limit(c, float64(short.Len())*float64(long.Len()), MaxTerms, "terms")
	return e.sumsAlong(c, upTo(short.Len()+long.Len()-1), short.Len(), func(i, k int) Value {
		if i < k || i-k >= long.Len() {
			return numberValue(0)
		}
		return e.timesAny(c, short.At(k), long.At(i-k))
	})
}

// vec stacks the columns of a matrix.
func (e *Evaluator) vec(c *invocation) Value {
	p := e.asPiece(c.Args[0], e.arrayArgument(c, 0))
	n := p.height * p.width
	return build([]*Set{upTo(n)}, n, func(k int) Value { return p.at(k%p.height, k/p.height) })
}

// reshape reads and fills column by column, so that it undoes vec.
func (e *Evaluator) reshape(c *invocation) Value {
	flat, rows, columns := e.vec(c).array(), e.axisArgument(c, 1), e.axisArgument(c, 2)
	if rows.n*columns.n != flat.Len() {
		e.fail(c, "%s has %s, which do not fill %d×%d", quote(c.Args[0]), plural(flat.Len(), "element", "elements"), rows.n, columns.n)
	}
	return buildMatrix(rows, columns, func(i, j int) Value { return flat.At(j*rows.n + i) })
}

// axisArgument returns argument k if it is a set, and 1..n if it is the number n.
func (e *Evaluator) axisArgument(c *invocation, k int) *Set {
	if v := c.values[k]; v.kind == set {
		return v.set()
	}
	return upTo(e.toWhole(c.Args[k], c.values[k], 0))
}

func filled(x float64) func(*Evaluator, *invocation) Value {
	return func(e *Evaluator, c *invocation) Value {
		columns := upTo(1)
		if len(c.values) == 2 {
			columns = e.axisArgument(c, 1)
		}
		v := e.newMatrix(c, e.axisArgument(c, 0), columns, func(int, int) Value { return numberValue(x) })
		v.array().axes = v.array().axes[:len(c.values)]
		return v
	}
}

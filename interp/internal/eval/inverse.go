package eval

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

// inverted is left @ inv(of) @ right for a symmetric matrix of variables, which is taken to be
// positive definite. Its entries have no cone form, so it waits for an operation that makes
// it a sum of terms v' @ inv(S) @ v, which are convex.
type inverted struct {
	left, right Value
	of          *Array
}

const inverseUses = "the inverse of a matrix of variables may stand in trace(...), diag(...), logdet(...), lambda_max(...),\n" +
	"v' @ inv(S) @ v and X - B' @ inv(S) @ B in PSD"

func (v Value) inverted() *inverted { return v.ref.(*inverted) }

func (e *Evaluator) inverseOf(c *invocation, a *Array) Value {
	e.hermitianTriangle(c.Args[0], c.flat())
	identity := e.diagonalMatrix(c, a.axes[0], func(int) Value { return numberValue(1) })
	return Value{kind: inverse, ref: &inverted{identity, identity, a}}
}

// timesInverse is `@` where an operand is an inverse.
func (e *Evaluator) timesInverse(at lang.Node, a, b Value) Value {
	var product inverted
	switch a.kind {
	case b.kind:
		e.expected(at, "a vector or a matrix", b)
	case inverse:
		product = *a.inverted()
		product.right = e.matMul(at, product.right, b)
	default:
		product = *b.inverted()
		product.left = e.matMul(at, a, product.left)
	}
	switch {
	case product.left.hasAxes(1) && product.right.hasAxes(1):
		return e.inverseForm(at, product.left, product.of, product.right)
	case product.left.kind != array || product.right.kind != array:
		e.expected(at, "a vector or a matrix", Value{kind: inverse})
	}
	return Value{kind: inverse, ref: &product}
}

// scaleInverse returns k times an inverse.
func (e *Evaluator) scaleInverse(at lang.Node, k float64, v Value) Value {
	scaled := *v.inverted()
	scaled.left = e.mapEach(scaled.left, func(x Value) Value { return e.scale(at, k, e.numeric(at, x)) })
	return Value{kind: inverse, ref: &scaled}
}

// inverseForm returns u @ inv(S) @ v, where u must be a multiple of v'.
func (e *Evaluator) inverseForm(at lang.Node, u Value, s *Array, v Value) Value {
	k, ok := e.multipleOf(at, u, e.transpose(at, v))
	if !ok {
		panic(e.fault(at, "%s is not convex: the factors on the two sides of the inverse differ", quote(at)).WithHint(inverseUses))
	}
	return e.scale(at, k, e.fraction(at, flatten(nil, v), s))
}

// multipleOf finds k with u = k·v, for two arrays of one size.
func (e *Evaluator) multipleOf(at lang.Node, u, v Value) (k float64, ok bool) {
	us, vs := realParts(flatten(nil, u)), realParts(flatten(nil, v))
	first := slices.IndexFunc(vs, func(x Value) bool { return !x.isZero() })
	if len(us) != len(vs) || first < 0 {
		return 0, first < 0
	}
	size := largestCoefficient(us[first].expr()) / largestCoefficient(vs[first].expr())
	for _, k := range []float64{size, -size} {
		if slices.EqualFunc(us, vs, func(x, y Value) bool { return sameExpr(x.expr(), e.scale(at, k, y).expr(), coefficientNoise) }) {
			return k, true
		}
	}
	return 0, false
}

// fraction returns v' @ inv(S) @ v.
func (e *Evaluator) fraction(at lang.Node, v []Value, s *Array) Value {
	entries := flatten(nil, arrayValue(s))
	if s.isComplex() || slices.ContainsFunc(v, Value.isComplex) {
		entries = e.embedded(at, entries, len(v))
		parts := make([]Value, 2*len(v))
		for i, z := range v {
			parts[i], parts[len(v)+i] = z.real(), z.imag()
		}
		v = parts
	}
	return e.apply(at, model.MatrixFrac, append(v, e.triangle(at, entries)...), float64(len(v)))
}

// inverseDiagonal returns the diagonal of left @ inv(S) @ right.
func (e *Evaluator) inverseDiagonal(at lang.Node, m *inverted) Value {
	if !m.left.hasAxes(2) || !m.right.hasAxes(2) || m.left.array().axes[0].n != m.right.array().axes[1].n {
		e.fail(at, "%s must be a square matrix", quote(at))
	}
	rows, columns := m.left.array(), e.transpose(at, e.mapEach(m.right, func(z Value) Value { return e.conjugate(at, z) })).array()
	return build(rows.axes[:1], rows.axes[0].n, func(i int) Value { return e.inverseForm(at, rows.row(i), m.of, columns.row(i)) })
}

// inverseTrace returns the trace of left @ inv(S) @ right. With constant factors that is the trace
// of W @ inv(S) for W = right @ left, and W is split into its eigenvectors.
func (e *Evaluator) inverseTrace(at lang.Node, m *inverted) Value {
	if _, mirrored := e.multipleOf(at, m.left, e.transpose(at, m.right)); mirrored || m.left.holdsVariables() || m.right.holdsVariables() {
		return e.addUp(at, flatten(nil, e.inverseDiagonal(at, m)))
	}
	weight, _ := e.constantMatrix(at, e.square(at, e.matMul(at, m.right, m.left)), false).symmetricPart()
	vectors, values := e.semidefinite(at, weight)
	var terms []Value
	for k, value := range values {
		if value > rankTolerance*slices.Max(values) {
			v := flatten(nil, numberVector(mat.Col(nil, k, vectors)))
			terms = append(terms, e.scale(at, value, e.fraction(at, v, m.of)))
		}
	}
	return e.addUp(at, terms)
}

// schurComplement is a matrix plus an inverse. It can only be put in the cone PSD.
type schurComplement struct{ matrix, inverse Value }

// negateInverse returns minus an inverse or a complement.
func (e *Evaluator) negateInverse(at lang.Node, v Value) Value {
	s, isSum := v.ref.(*schurComplement)
	if !isSum {
		return e.scaleInverse(at, -1, v)
	}
	matrix := e.mapEach(s.matrix, func(x Value) Value { return e.scale(at, -1, x) })
	return Value{kind: complement, ref: &schurComplement{matrix, e.negateInverse(at, s.inverse)}}
}

// bordered returns [X B'; B S], which is semidefinite just if X − B'·inv(S)·B is.
func (e *Evaluator) bordered(at lang.Node, s *schurComplement) Value {
	m := s.inverse.inverted()
	k, ok := e.multipleOf(at, m.left, e.transpose(at, m.right))
	if !ok || k > 0 || !m.right.hasAxes(2) || m.right.array().axes[1].n != e.square(at, s.matrix).axes[0].n {
		panic(e.fault(at, "%s is no Schur complement", quote(at)).WithHint(inverseUses))
	}
	border := e.mapEach(m.right, func(x Value) Value { return e.scale(at, math.Sqrt(-k), e.numeric(at, x)) })
	n, order := s.matrix.array().axes[0].n, upTo(s.matrix.array().axes[0].n+m.of.axes[0].n)
	return e.newMatrix(at, order, order, func(i, j int) Value {
		switch {
		case i < n && j < n:
			return s.matrix.array().entry(i, j)
		case i < n:
			return e.conjugate(at, border.array().entry(j-n, i))
		case j < n:
			return border.array().entry(i-n, j)
		}
		return m.of.entry(i-n, j-n)
	})
}

// spectrumOfInverse returns logdet or lambda_max of inv(S), by way of the same function of S.
func (e *Evaluator) spectrumOfInverse(c *invocation, f model.Func, m *inverted) Value {
	identity := e.diagonalMatrix(c, m.of.axes[0], func(int) Value { return numberValue(1) })
	left, leftOK := e.multipleOf(c, m.left, identity)
	right, rightOK := e.multipleOf(c, m.right, identity)
	k := left * right
	if !leftOK || !rightOK || k <= 0 || f == model.LambdaMin {
		panic(e.fault(c, "%s has no cone form", quote(c)).WithHint(inverseUses))
	}
	if f == model.LogDet {
		return e.plus(c, numberValue(float64(m.of.axes[0].n)*math.Log(k)), -1, e.ofSpectrum(c, f, m.of))
	}
	// The root confines the least eigenvalue to positive values, where its inverse is convex.
	root := e.raise(c, e.ofSpectrum(c, model.LambdaMin, m.of), numberValue(0.5))
	return e.scale(c, k, e.raise(c, root, numberValue(-2)))
}

// settleInverse returns the value of an inverse in the solution.
func (e *Evaluator) settleInverse(at lang.Node, m *inverted) Value {
	of := e.settle(at, arrayValue(m.of)).array()
	middle := e.invertConstant(at, of)
	return e.matMul(at, e.matMul(at, e.settle(at, m.left), middle), e.settle(at, m.right))
}

// withLogDet makes a logarithm read log(det(S)) as logdet(S), since det alone has no cone form. ofE is its value at e.
func withLogDet(logarithm builtin, ofE float64) builtin {
	return builtin{least: 1, most: 1, lazy: true, call: func(e *Evaluator, c *invocation) Value {
		inner, isCall := c.Args[0].(*lang.Call)
		if !isCall || inner.Func.Name != "det" || len(inner.Args) != 1 || e.Known("det") {
			c.values = e.arguments(c.values, c.Call)
			return logarithm.call(e, c)
		}
		det := &invocation{Call: inner, values: e.arguments(nil, inner)}
		if det.values[0].holdsVariables() {
			return e.scale(c, ofE, ofSymmetric(model.LogDet)(e, det))
		}
		c.values = append(c.values, e.det(det))
		return logarithm.call(e, c)
	}}
}

// inverseEntry returns an entry of an inverse, which must lie on its diagonal.
func (e *Evaluator) inverseEntry(x *lang.Index, m *inverted, key []Value) Value {
	half := len(key) / 2
	if m.left.hasAxes(2) && m.right.hasAxes(2) {
		if i, j := m.left.array().axes[0].find(key[:half]), m.right.array().axes[1].find(key[half:]); i >= 0 && j >= 0 {
			right := m.right.array()
			return e.inverseForm(x, m.left.array().row(i), m.of, build(right.axes[:1], right.axes[0].n, func(k int) Value { return right.entry(k, j) }))
		}
	}
	panic(e.fault(x, "%s is no entry of the inverse", quote(x)).WithHint(inverseUses))
}

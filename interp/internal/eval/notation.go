package eval

import (
	"slices"

	"github.com/conic-gdp/gdp/lang"
)

// Some formulas mean one thing here and another on paper. Where the other reading is likely,
// the warnings of this file name the spelling for each.

// provenance is what the warnings remember of how an array was made.
type provenance struct {
	// paired is set for the product of two arrays, element by element: its total is an inner product.
	paired bool
	// stretchedIn is the product in which a matrix was multiplied by a vector of variables with `*`.
	stretchedIn *lang.Product
}

// mustBeScalar reports whether a call is a term of the objective, where no array could stand.
func (e *Evaluator) mustBeScalar(call *lang.Call) bool {
	var isTerm func(lang.Expr) bool
	isTerm = func(x lang.Expr) bool {
		switch x := x.(type) {
		case *lang.Sum:
			return slices.ContainsFunc(x.Operands, isTerm)
		case *lang.Product:
			return slices.ContainsFunc(x.Operands, isTerm)
		case *lang.Unary:
			return isTerm(x.X)
		}
		return x == lang.Expr(call)
	}
	objective, ok := e.stmt.(*lang.Objective)
	return ok && isTerm(objective.Value)
}

// doubtSum looks at an array among the items of `sum`.
func (e *Evaluator) doubtSum(c *invocation, item lang.Expr, a *Array) {
	if a.Len() < 2 || e.warned[c.Where()] {
		return
	}
	if len(c.Args) == 2 && item == c.Args[0] && len(a.axes) > 1 && isAxisNumber(c.Args[1]) {
		e.warn(c, "`sum` takes no axis: this adds %s to the total of all the entries. For a sum along an axis write "+
			"row_sums(%[2]s) or column_sums(%[2]s); for this number, sum(%[2]s) + %[1]s", brief(c.Args[1]), brief(item))
		return
	}
	generated := !slices.Contains(c.Args, item)
	if list, ok := item.(*lang.List); ok && len(list.Items) == 1 && len(a.axes) > 2 {
		_, generated = list.Items[0].(*lang.Generator)
	}
	if generated && !a.paired && !isEntrywise(item) && !e.mustBeScalar(c.Call) {
		e.warn(c, "`sum` adds up every entry of these arrays and gives one number. To add the arrays, "+
			"write add(...); for the one number, sum(sum(%s) for ...)", brief(item))
	}
}

func isAxisNumber(x lang.Expr) bool {
	return slices.Contains([]string{"0", "1", "2", "-1"}, x.Where().Text())
}

// isEntrywise reports whether x is a power or a function of each entry, whose total is a usual measure.
func isEntrywise(x lang.Expr) bool {
	switch x := x.(type) {
	case *lang.Binary:
		return x.Y.Where().Text() == "2"
	case *lang.Call:
		_, ok := elementwiseFunctions[x.Func.Name]
		return ok || x.Func.Name == "abs" || x.Func.Name == "exp"
	}
	return false
}

// doubtExtreme looks at the arguments of `max` or `min`.
func (e *Evaluator) doubtExtreme(c *invocation, elementwise string) {
	for k, v := range c.values {
		_, isGenerator := c.Args[k].(*lang.Generator)
		if len(c.values) > 1 && !isGenerator && v.kind == array && v.array().Len() > 1 && !e.mustBeScalar(c.Call) {
			e.warn(c, "`%s` gives one number, taken over all the entries. To go element by element, write %s(...); "+
				"for the one number, put %[1]s(%[3]s) in the place of %[3]s", c.Func.Name, elementwise, brief(c.Args[k]))
			return
		}
	}
}

func isTransposed(x lang.Expr) bool {
	_, ok := x.(*lang.Transpose)
	return ok
}

// untransposed returns the text of an operand without its `'`.
func untransposed(x lang.Expr) string {
	if t, ok := x.(*lang.Transpose); ok {
		x = t.X
	}
	return brief(x)
}

// doubtProduct looks at two neighbouring operands of a product, which are arrays.
func (e *Evaluator) doubtProduct(op lang.Op, left, right lang.Expr, a, b *Array) {
	if a.Len() < 2 || b.Len() < 2 {
		return
	}
	if op == lang.MatMul {
		e.doubtPower(left, a)
		e.doubtPower(right, b)
	}
	if !isTransposed(left) && !isTransposed(right) {
		return
	}
	at, vectors := left.Where().Through(right), len(a.axes) == 1 && len(b.axes) == 1
	u, v := untransposed(left), untransposed(right)
	switch {
	case op == lang.MatMul && vectors && !isTransposed(left):
		e.warn(at, "a vector is neither row nor column, so this is the dot product, one number. "+
			"For the matrix write outer(%s, %s); for the number, %[1]s' @ %[2]s", u, v)
	case op == lang.Mul && vectors:
		e.warn(at, "`*` works element by element. For the dot product write %s' @ %s, for the matrix "+
			"outer(%[1]s, %[2]s), and for this vector %[1]s * %[2]s", u, v)
	case op == lang.Mul && isTransposed(left) && (len(a.axes) == 1 || a.axes[1].n == b.axes[0].n):
		e.warn(at, "`*` works element by element. For the matrix product write %s @ %s; for this one, "+
			"name %[1]s with `let` first", brief(left), brief(right))
	}
}

// noteProduct records how the product `a * b` was made, where one is an array.
func noteProduct(x *lang.Product, product *Array, a, b Value) {
	switch {
	case a.kind != array:
		product.provenance = b.array().provenance
	case b.kind != array:
		product.provenance = a.array().provenance
	default:
		product.paired = a.array().sameShape(b.array())
	}
	if a.hasAxes(2) && b.hasAxes(1) && b.holdsVariables() {
		product.stretchedIn = x
	}
}

// doubtStretched looks at values that are compared, or that meet a vector. If one is A * x,
// as in A * x <= b, then a vector was most likely expected.
func (e *Evaluator) doubtStretched(values ...Value) {
	for _, v := range values {
		if v.kind == array && v.array().stretchedIn != nil {
			e.warn(v.array().stretchedIn, "`*` works element by element, so this is %s; the matrix product is `@`. "+
				"To scale the columns, write A @ diag(x)", e.describe(v))
		}
	}
}

func (a *Array) isSquare() bool {
	return len(a.axes) == 2 && a.axes[0].n == a.axes[1].n && a.axes[0].n > 1
}

// doubtInverse looks at a power before it is taken.
func (e *Evaluator) doubtInverse(x *lang.Binary, base, exponent Value) {
	if base.kind == array && base.array().isSquare() && exponent.kind == number && exponent.num == -1 {
		e.warn(x, "`^` works element by element. For the inverse matrix write inv(%s); for the reciprocals, 1 / (%[1]s)", brief(x.X))
	}
}

// doubtPower looks at an operand of matrix algebra, which may be a power of a square matrix.
func (e *Evaluator) doubtPower(x lang.Expr, a *Array) {
	if power, ok := x.(*lang.Binary); ok && a.isSquare() {
		e.warn(x, "`^` works element by element. For a power of the matrix write matrix_power(%s, k), sqrtm(%[1]s) or inv(%[1]s); "+
			"for the powers of its entries, name them with `let` first", brief(power.X))
	}
}

// doubtTrace looks at the argument of `trace`.
func (e *Evaluator) doubtTrace(x lang.Expr, a *Array) {
	e.doubtPower(x, a)
	if _, isProduct := x.(*lang.Product); isProduct && a.paired && a.isSquare() {
		e.warn(x, "`*` works element by element, so this trace sees the two diagonals alone. "+
			"For the matrix product write `@`; for this number, diag(A) @ diag(B)")
	}
}

// doubtNorm looks at norm(A, 2).
func (e *Evaluator) doubtNorm(c *invocation) {
	if v := c.values[0]; v.hasAxes(2) && min(v.array().axes[0].n, v.array().axes[1].n) > 1 {
		e.warn(c, "`norm` takes the entries of a matrix as one vector. For the largest singular value write "+
			"spectral_norm(%s); for the Frobenius norm, norm(%[1]s)", brief(c.Args[0]))
	}
}

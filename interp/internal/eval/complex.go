package eval

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

// A complex value is a pair of real ones, so a model never sees anything but real variables.

// complexFunctions take complex numbers apart. A real number is its own real part.
var complexFunctions = family{
	"real": overComplex(func(_ *Evaluator, _ lang.Node, z Value) Value { return z.real() }),
	"imag": overComplex(func(_ *Evaluator, _ lang.Node, z Value) Value { return z.imag() }),
	"conj": overComplex((*Evaluator).conjugate),
	"abs":  overComplex((*Evaluator).modulus),
	"exp":  overComplex((*Evaluator).exponential),
}

// overComplex is elementwise for a function that takes complex numbers too.
func overComplex(f func(*Evaluator, lang.Node, Value) Value) builtin {
	return builtin{least: 1, most: 1, call: func(e *Evaluator, c *invocation) Value {
		return e.mapEach(c.values[0], func(v Value) Value { return f(e, c.Call, e.numeric(c.Args[0], v)) })
	}}
}

// complexParts are two numbers, terms or formulas.
type complexParts struct{ re, im Value }

// complexValue returns re + im·i, which is real if im is zero.
func complexValue(re, im Value) Value {
	if im.isZero() {
		return re
	}
	return Value{kind: complexPair, ref: &complexParts{re, im}}
}

func complexNumber(z complex128) Value {
	return complexValue(numberValue(real(z)), numberValue(imag(z)))
}

func (e *Evaluator) imaginary(x *lang.Imaginary) Value {
	if x.Value != 1 && e.local("i") != nil {
		e.warn(x, "%s is an imaginary number. For a multiple of the index write %s * i; for this number, %[2]s * 1i", quote(x), numberText(x.Value))
	}
	return complexNumber(complex(0, x.Value))
}

func (v Value) isZero() bool    { return v.kind == number && v.num == 0 }
func (v Value) isComplex() bool { return v.kind == complexPair }

func (v Value) real() Value {
	if v.isComplex() {
		return v.ref.(*complexParts).re
	}
	return v
}

func (v Value) imag() Value {
	if v.isComplex() {
		return v.ref.(*complexParts).im
	}
	return numberValue(0)
}

// asComplex returns a real or complex constant.
func (v Value) asComplex() (z complex128, ok bool) {
	re, im := v.real(), v.imag()
	return complex(re.num, im.num), re.isConstant() && im.isConstant()
}

// numeric is scalar for an operation that takes complex numbers too.
func (e *Evaluator) numeric(at lang.Node, v Value) Value {
	if v.kind == number || v.isComplex() {
		return v
	}
	return e.scalar(at, v)
}

// realOnly returns a complex value whose imaginary part cancels, as that of z' @ H @ z does.
func (e *Evaluator) realOnly(at lang.Node, z Value) Value {
	if !cancels(z.imag().expr(), largestCoefficient(z.real().expr())) {
		panic(e.fault(at, "%s is complex, but a real number is needed here", quote(at)).
			WithHint("take its real(...), imag(...) or abs(...)"))
	}
	return z.real()
}

func largestCoefficient(x model.Expr) float64 {
	largest := math.Abs(x.Const)
	for _, t := range x.Linear {
		largest = max(largest, math.Abs(t.Coef))
	}
	for _, t := range x.Calls {
		largest = max(largest, math.Abs(t.Coef))
	}
	return largest
}

// cancels reports whether x is a quadratic that multiplies out to no more than the rounding
// error of numbers of the given size.
func cancels(x model.Expr, size float64) bool {
	const one model.Var = -1
	withConstant := func(u model.Expr) []model.Term {
		return append(slices.Clip(u.Linear), model.Term{Coef: u.Const, Var: one})
	}
	net := map[[2]model.Var]float64{}
	multiply := func(k float64, u, v model.Expr) {
		right := withConstant(v)
		for _, s := range withConstant(u) {
			for _, t := range right {
				product := k * s.Coef * t.Coef
				net[[2]model.Var{min(s.Var, t.Var), max(s.Var, t.Var)}] += product
				size = max(size, math.Abs(product))
			}
		}
	}
	multiply(1, x, model.Constant(1))
	for _, t := range x.Calls {
		u, v := t.Call.Args[0], t.Call.Args[len(t.Call.Args)-1]
		isProduct := t.Call.Func == model.Mul || t.Call.Func == model.Pow && t.Call.Params[0] == 2
		if !isProduct || !u.IsAffine() || !v.IsAffine() {
			return false
		}
		multiply(t.Coef, u, v)
	}
	for _, coef := range net {
		if math.Abs(coef) > coefficientNoise*size {
			return false
		}
	}
	return true
}

func (e *Evaluator) conjugate(at lang.Node, z Value) Value {
	if !z.isComplex() {
		return z
	}
	return complexValue(z.real(), e.scale(at, -1, z.imag()))
}

func (e *Evaluator) modulus(at lang.Node, z Value) Value {
	switch z.kind {
	case number:
		return numberValue(math.Abs(z.num))
	case complexPair:
		return e.apply(at, model.Norm, []Value{z.real(), z.imag()}, 2)
	}
	return e.apply(at, model.Abs, []Value{z})
}

func (e *Evaluator) exponential(at lang.Node, z Value) Value {
	if z.kind == number {
		return numberValue(math.Exp(z.num))
	}
	size := e.apply(at, model.Exp, []Value{z.real()})
	if !z.isComplex() {
		return size
	}
	if z.imag().kind != number {
		e.fail(at, "the imaginary part of the exponent in %s must be constant", quote(at))
	}
	return e.times(at, size, complexNumber(cmplx.Rect(1, z.imag().num)))
}

func (e *Evaluator) complexTimes(at lang.Node, a, b Value) Value {
	re := e.plus(at, e.times(at, a.real(), b.real()), -1, e.times(at, a.imag(), b.imag()))
	im := e.plus(at, e.times(at, a.real(), b.imag()), 1, e.times(at, a.imag(), b.real()))
	return complexValue(re, im)
}

// complexDivide uses a/b = a·conj(b)/|b|².
func (e *Evaluator) complexDivide(at, divisor lang.Node, a, b Value) Value {
	if b.isComplex() {
		a = e.times(at, a, e.conjugate(at, b))
		b = e.plus(at, e.times(at, b.real(), b.real()), 1, e.times(at, b.imag(), b.imag()))
	}
	return complexValue(e.divide(at, divisor, a.real(), b), e.divide(at, divisor, a.imag(), b))
}

// complexRaise multiplies a small whole power out, and takes the principal value of any other.
func (e *Evaluator) complexRaise(at lang.Node, base, exponent Value) Value {
	const mostFactors = 8
	if p := exponent.num; exponent.kind == number && p == math.Trunc(p) && 0 <= p && p <= mostFactors {
		product := numberValue(1)
		for range int(p) {
			product = e.times(at, product, base)
		}
		return product
	}
	z, constantBase := base.asComplex()
	p, constantExponent := exponent.asComplex()
	if !constantBase || !constantExponent {
		e.fail(at, "a power of complex variables needs a whole exponent from 0 to %d", mostFactors)
	}
	power := cmplx.Pow(z, p)
	return complexValue(e.number(at, real(power)), e.number(at, imag(power)))
}

// complexEqual states that both parts are equal.
func (e *Evaluator) complexEqual(l link, a, b Value) Value {
	return e.connect(l.x, lang.And, []Value{e.compare(l, a.real(), b.real()), e.compare(l, a.imag(), b.imag())})
}

// realParts replaces each complex value by its two parts, which keeps the list's Euclidean length.
func realParts(values []Value) []Value {
	if !slices.ContainsFunc(values, Value.isComplex) {
		return values
	}
	parts := make([]Value, 0, 2*len(values))
	for _, v := range values {
		parts = append(parts, v.real())
		if v.isComplex() {
			parts = append(parts, v.imag())
		}
	}
	return parts
}

// embedded returns the entries of the real matrix [Re A, −Im A; Im A, Re A]. It has each singular
// value of A twice and, if A is Hermitian, each eigenvalue.
func (e *Evaluator) embedded(at lang.Node, entries []Value, columns int) []Value {
	rows := len(entries) / columns
	twice := make([]Value, 4*len(entries))
	for k, z := range entries {
		top := k/columns*2*columns + k%columns
		bottom := top + rows*2*columns
		twice[top], twice[top+columns] = z.real(), e.scale(at, -1, z.imag())
		twice[bottom], twice[bottom+columns] = z.imag(), z.real()
	}
	return twice
}

// hermitianTriangle is triangle for a matrix that may be complex, and then gives that of its embedding.
func (e *Evaluator) hermitianTriangle(at lang.Node, entries []Value) []Value {
	n := orderOf(len(entries))
	if n*n != len(entries) || !slices.ContainsFunc(entries, Value.isComplex) {
		return e.triangle(at, entries)
	}
	for k, z := range entries {
		mirror := entries[k%n*n+k/n]
		if k/n <= k%n && !(e.mirrors(z.real(), mirror.real()) && e.mirrors(z.imag(), e.scale(at, -1, mirror.imag()))) {
			panic(e.fault(at, "%s is not Hermitian: row %d, column %d holds %s, but row %d, column %d holds %s",
				quote(at), k/n+1, k%n+1, e.Text(z), k%n+1, k/n+1, e.Text(mirror)).
				WithHint("declare a matrix of variables `hermitian`, or use the Hermitian part (A + A') / 2"))
		}
	}
	entries = slices.Clone(entries)
	for i := range n {
		entries[i*n+i] = entries[i*n+i].real()
	}
	return e.triangle(at, e.embedded(at, entries, n))
}

// hermitianDual returns the multiplier of a Hermitian matrix, given that of its embedding.
func hermitianDual(embedding *Array) Value {
	n := embedding.axes[0].n / 2
	entry := func(i, j int) float64 { return embedding.numbers[i*2*n+j] }
	return buildMatrix(upTo(n), upTo(n), func(i, j int) Value {
		return complexNumber(complex(entry(i, j)+entry(n+i, n+j), entry(n+i, j)-entry(i, n+j)))
	})
}

// complexText writes a constant as 1 - 2i, and anything else as a + 1i * (b).
func (e *Evaluator) complexText(z Value, most int) string {
	re, im, sign := z.real(), z.imag(), " + "
	switch {
	case im.kind != number:
		return e.Format(re, most) + " + 1i * (" + e.Format(im, most) + ")"
	case re.isZero():
		return e.Format(im, most) + "i"
	case im.num < 0:
		im.num, sign = -im.num, " - "
	}
	return e.Format(re, most) + sign + e.Format(im, most) + "i"
}

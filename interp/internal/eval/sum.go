package eval

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

// adder gathers a sum of scalars in linear time. Its linear terms wait on the evaluator's
// stack, above those of the sums around it, so that each sum allocates once.
type adder struct {
	pending  *[]model.Term
	base     int
	constant float64
	calls    []model.CallTerm
	// imaginary holds the imaginary parts, which are added up last.
	imaginary []multiple
	bulk
}

type multiple struct {
	k  float64
	of Value
}

func (e *Evaluator) adder() adder { return adder{pending: &e.pending, base: len(e.pending)} }

// add adds k times a real or complex scalar. k is not zero.
func (a *adder) add(k float64, v Value) {
	switch v.kind {
	case complexPair:
		a.add(k, v.real())
		a.imaginary = append(a.imaginary, multiple{k, v.imag()})
		return
	case term:
		*a.pending = extend(*a.pending, model.Term{Coef: k * v.num, Var: model.Var(v.id)})
	case formula:
		x := v.ref.(*model.Expr)
		if x.Const != 0 {
			a.constant += k * x.Const
		}
		for _, t := range x.Linear {
			*a.pending = extend(*a.pending, model.Term{Coef: k * t.Coef, Var: t.Var})
		}
		for _, t := range x.Calls {
			a.calls = extend(a.calls, model.CallTerm{Coef: k * t.Coef, Call: t.Call})
		}
	default:
		a.constant += k * v.num
	}
	a.include(v)
}

// total returns the sum and takes its terms off the stack.
func (e *Evaluator) total(at lang.Node, a *adder) Value {
	terms := e.pending[a.base:]
	if len(terms) == 0 && a.calls == nil && a.imaginary == nil {
		return e.number(at, a.constant)
	}
	e.pending = e.pending[:a.base]
	sum := e.formula(at, model.Expr{Const: a.constant, Linear: linear(terms), Calls: slices.Clip(a.calls)}, a.bulk)
	if a.imaginary == nil {
		return sum
	}
	imaginary := e.adder()
	for _, part := range a.imaginary {
		imaginary.add(part.k, part.of)
	}
	return complexValue(sum, e.total(at, &imaginary))
}

// linear returns a tidy copy of terms, which it reorders.
func linear(terms []model.Term) []model.Term {
	if len(terms) == 0 {
		return nil
	}
	slices.SortFunc(terms, func(s, t model.Term) int { return int(s.Var - t.Var) })
	for i, t := range terms {
		if t.Coef == 0 || i > 0 && terms[i-1].Var == t.Var {
			var merged model.Sum
			for _, t := range terms {
				merged.AddTerm(t.Coef, t.Var)
			}
			return merged.Expr().Linear
		}
	}
	return slices.Clip(slices.Clone(terms))
}

// plus returns a + k·b for scalars.
func (e *Evaluator) plus(at lang.Node, a Value, k float64, b Value) Value {
	if a.kind == number && b.kind == number {
		return e.number(at, a.num+k*b.num)
	}
	if b.isZero() && a.kind == formula {
		return a
	}
	sum := e.adder()
	sum.add(1, e.numeric(at, a))
	sum.add(k, e.numeric(at, b))
	return e.total(at, &sum)
}

func (e *Evaluator) sum(x *lang.Sum) Value {
	scalars := e.adder()
	var arrays, inverted Value
	for i, operand := range x.Operands {
		sign, v := 1.0, e.eval(operand)
		if i > 0 && x.Ops[i-1] == lang.Sub {
			sign = -1
		}
		switch {
		case v.kind == text && i == 0 && !slices.Contains(x.Ops, lang.Sub):
			return e.concatenate(v, x.Operands[1:])
		case v.kind == inverse && inverted.kind == broken:
			inverted = e.scaleInverse(operand, sign, v)
		case v.kind != array:
			scalars.add(sign, e.numeric(operand, v))
		case arrays.kind == broken:
			arrays = v
			if sign < 0 || slices.ContainsFunc(v.array().values, Value.isNoScalar) {
				arrays = e.mapEach(v, func(v Value) Value { return e.scale(operand, sign, e.numeric(operand, v)) })
				arrays.array().provenance = v.array().provenance
			}
		case arrays.array().isFinite() && v.array().isFinite():
			left, right := e.aligned(x, arrays.array(), v.array())
			e.work(left.Len())
			arrays = arrayValue(&Array{axes: left.axes, numbers: floats.AddScaledTo(make([]float64, left.Len()), left.numbers, sign, right.numbers)})
		default:
			arrays = e.zipEach(x, arrays, v, func(a, b Value) Value { return e.plus(operand, a, sign, b) })
		}
	}
	rest := e.total(x, &scalars)
	switch {
	case inverted.kind == inverse && (arrays.kind == broken || !rest.isZero()):
		panic(e.fault(x, "only a matrix can be added to the inverse of a matrix of variables").WithHint(inverseUses))
	case inverted.kind == inverse:
		return Value{kind: complement, ref: &schurComplement{arrays, inverted}}
	case arrays.kind == broken:
		return rest
	case rest.isZero():
		return arrays
	}
	return e.mapEach(arrays, func(v Value) Value { return e.plus(x, v, 1, rest) })
}

// isNoScalar reports whether v is anything but a number, a term or a formula.
func (v Value) isNoScalar() bool { return v.kind != number && v.kind != term && v.kind != formula }

// maxString is the most bytes that `+` may join.
const maxString = 1 << 20

func (e *Evaluator) concatenate(first Value, rest []lang.Expr) Value {
	joined := []byte(first.text())
	for _, x := range rest {
		v := e.eval(x)
		if v.kind != text && v.kind != number {
			e.fail(x, "only a string or a constant can be added to a string, and %s is %s", quote(x), e.describe(v))
		}
		joined = appendKey(joined, []Value{v})
		e.limit(x, float64(len(joined)), maxString, "bytes in a string")
	}
	return textValue(string(joined))
}

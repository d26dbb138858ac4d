package signomial

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/model"
)

const (
	// samePower is the distance within which two exponents count as equal, as 3·⅓ and 1 do.
	samePower = 1e-12
	// cancelled is the share of its parts below which a coefficient is rounding noise.
	cancelled = 1e-15
)

// term is coef·exp(powers), a monomial: powers is linear in the logarithms and has no constant.
type term struct {
	coef   float64
	powers model.Expr
}

// log returns the logarithm of the term's magnitude.
func (t term) log() model.Expr {
	return model.Expr{Const: math.Log(math.Abs(t.coef)), Linear: t.powers.Linear}
}

func (t term) value(y []float64) float64 { return t.coef * math.Exp(t.powers.Value(y)) }

func (t term) times(u term) term { return term{t.coef * u.coef, snapped(t.powers.Plus(u.powers))} }

func (t term) power(p float64) term { return term{math.Pow(t.coef, p), snapped(t.powers.Scale(p))} }

// snapped makes whole the exponents that only rounding keeps from being so.
func snapped(powers model.Expr) model.Expr {
	var sum model.Sum
	for _, t := range powers.Linear {
		if whole := math.Round(t.Coef); math.Abs(t.Coef-whole) <= samePower {
			t.Coef = whole
		}
		sum.AddTerm(t.Coef, t.Var)
	}
	return sum.Expr()
}

// keyOf identifies the linear part of an expression.
func keyOf(e model.Expr) string {
	key := make([]byte, 0, 12*len(e.Linear))
	for _, t := range e.Linear {
		key = binary.LittleEndian.AppendUint32(key, uint32(t.Var))
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(math.Round(t.Coef/samePower)))
	}
	return string(key)
}

// sum is a signomial plus a linear form in the variables that keep their scale. Its constant is
// one of its terms.
type sum struct {
	terms []term
	plain model.Expr
}

func single(t term) sum { return sum{terms: []term{t}} }

// merged adds up like terms.
func merged(terms []term) []term {
	var out []term
	var sizes []float64
	places := make(map[string]int, len(terms))
	for _, t := range terms {
		key := keyOf(t.powers)
		if at, seen := places[key]; seen {
			out[at].coef += t.coef
			sizes[at] += math.Abs(t.coef)
		} else {
			places[key] = len(out)
			out = append(out, t)
			sizes = append(sizes, math.Abs(t.coef))
		}
	}
	kept := out[:0]
	for i, t := range out {
		if math.Abs(t.coef) > cancelled*sizes[i] || !finite(t.coef) {
			kept = append(kept, t)
		}
	}
	return kept
}

func (s sum) scaled(k float64) sum {
	out := sum{plain: s.plain.Scale(k)}
	if k != 0 {
		out.terms = mapped(s.terms, func(t term) term { return term{k * t.coef, t.powers} })
	}
	return out
}

// times multiplies out two sums that have no plain part.
func (s sum) times(other sum) sum {
	terms := make([]term, 0, len(s.terms)*len(other.terms))
	for _, t := range s.terms {
		for _, u := range other.terms {
			terms = append(terms, t.times(u))
		}
	}
	return sum{terms: merged(terms)}
}

// constant returns the value of a sum that holds no variable.
func (s sum) constant() (value float64, ok bool) {
	for _, t := range s.terms {
		value += t.coef
		if !t.powers.IsConstant() {
			return 0, false
		}
	}
	return value, s.isPure()
}

// isPure reports whether the sum is a signomial and no more.
func (s sum) isPure() bool { return s.plain.IsConstant() }

func (s sum) isPosynomial() bool {
	return s.isPure() && len(s.terms) > 0 && !slices.ContainsFunc(s.terms, func(t term) bool { return t.coef < 0 })
}

// parts returns the terms that are added and those that are subtracted.
func (s sum) parts() (plus, minus []term) {
	for _, t := range s.terms {
		if t.coef > 0 {
			plus = append(plus, t)
		} else {
			minus = append(minus, t)
		}
	}
	return plus, minus
}

// measure returns the value at y and the sum of the magnitudes of the parts.
func (s sum) measure(y []float64) (value, size float64) {
	for _, t := range s.terms {
		part := t.value(y)
		value += part
		size += math.Abs(part)
	}
	for _, t := range s.plain.Linear {
		part := t.Coef * y[t.Var]
		value += part
		size += math.Abs(part)
	}
	return value, size
}

func logsOf(terms []term) []model.Expr { return mapped(terms, term.log) }

// logAdd returns log(exp a + exp b).
func logAdd(a, b float64) float64 {
	if a < b {
		a, b = b, a
	}
	if math.IsInf(a, 0) {
		return a
	}
	return a + math.Log1p(math.Exp(b-a))
}

// logTotal returns the logarithm of the sum of the terms' magnitudes at y.
func logTotal(terms []term, y []float64) float64 {
	total := math.Inf(-1)
	for _, t := range terms {
		total = logAdd(total, t.log().Value(y))
	}
	return total
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

func mapped[T, U any](list []T, f func(T) U) []U {
	out := make([]U, len(list))
	for i, item := range list {
		out[i] = f(item)
	}
	return out
}

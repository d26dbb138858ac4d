package signomial

import (
	"fmt"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/internal/atom"
	"github.com/conic-gdp/gdp/lib/model"
)

// A product of sums is multiplied out if that gives fewTerms. If it gives more, its positive
// factors become bases, and what is left may come to mostTerms.
const fewTerms, mostTerms = 32, 20000

// call reads one call of a function.
func (r *reader) call(c *model.Call) (sum, error) {
	switch c.Func {
	case model.Mul:
		return r.product(c)
	case model.Pow:
		return r.power(c)
	}
	if e, ok := r.inPowers(c); ok {
		return r.expr(e)
	}
	return sum{}, r.fault(c, r.source.Text(c.Expr())+" is not a product of powers, so this is not a signomial", anyModel)
}

// inPowers writes with sums, products and powers the functions that are short for those.
func (r *reader) inPowers(c *model.Call) (_ model.Expr, ok bool) {
	power := func(e model.Expr, p float64) model.Expr {
		return model.Call{Func: model.Pow, Args: []model.Expr{e}, Params: []float64{p}, Pos: c.Pos}.Expr()
	}
	times := func(a, b model.Expr) model.Expr {
		return model.Call{Func: model.Mul, Args: []model.Expr{a, b}, Pos: c.Pos}.Expr()
	}
	sumOfPowers := func(args []model.Expr, p float64) model.Expr {
		var total model.Sum
		for _, arg := range args {
			total.Add(1, power(arg, p))
		}
		return total.Expr()
	}
	nonnegative := func(args ...model.Expr) bool {
		return !slices.ContainsFunc(args, func(e model.Expr) bool { return r.signs.Range(e).Lo < 0 })
	}
	last := len(c.Args) - 1
	switch c.Func {
	case model.Abs:
		return c.Args[0], nonnegative(c.Args[0])
	case model.Exp:
		product := model.Constant(math.Exp(c.Args[0].Const))
		for _, t := range c.Args[0].Calls {
			if t.Call.Func != model.Log || !(r.signs.Range(t.Call.Args[0]).Lo > 0) {
				return product, false
			}
			product = times(product, power(t.Call.Args[0], t.Coef))
		}
		return product, len(c.Args[0].Linear) == 0
	case model.GeoMean:
		product := model.Constant(1)
		for i, arg := range c.Args {
			product = times(product, power(arg, c.Params[i]))
		}
		return product, last > 0 || nonnegative(c.Args...)
	case model.HarmonicMean:
		// The mean is defined where an entry is zero, and its reciprocal is not.
		positive := !slices.ContainsFunc(c.Args, func(e model.Expr) bool { return !(r.signs.Range(e).Lo > 0) })
		return power(sumOfPowers(c.Args, -1), -1).Scale(float64(len(c.Args))), positive
	case model.Norm:
		p := c.Params[0]
		return power(sumOfPowers(c.Args, p), 1/p), finite(p) && (atom.IsEven(p) || nonnegative(c.Args...))
	case model.QuadOverLin:
		return times(sumOfPowers(c.Args[:last], 2), power(c.Args[last], -1)), nonnegative(c.Args[last])
	}
	return model.Expr{}, false
}

func (r *reader) product(c *model.Call) (_ sum, err error) {
	var factors [2]sum
	for i := range factors {
		factors[i], err = r.expr(c.Args[i])
		if err != nil {
			return sum{}, err
		}
	}
	for i, s := range factors {
		if k, isConstant := s.constant(); isConstant {
			return factors[1-i].scaled(k), nil
		}
	}
	for i := range factors {
		factors[i], err = r.purified(c, c.Args[i], factors[i])
		if err != nil {
			return sum{}, err
		}
	}
	for i := range factors {
		if a, b := len(factors[0].terms), len(factors[1].terms); min(a, b) > 1 && a*b > fewTerms {
			if t, positive := r.asMonomial(c.Args[i], factors[i], false); positive {
				factors[i] = single(t)
			}
		}
	}
	return r.multiplied(c, factors[0], factors[1])
}

func (r *reader) multiplied(c *model.Call, a, b sum) (sum, error) {
	if min(len(a.terms), len(b.terms)) > 1 && len(a.terms)*len(b.terms) > mostTerms {
		return sum{}, r.fault(c, fmt.Sprintf("multiplied out, this has more than %d terms", mostTerms), anyModel)
	}
	return a.times(b), r.ctx.Err()
}

// purified returns the operand e of c, which reads as s, without a plain part.
func (r *reader) purified(c *model.Call, e model.Expr, s sum) (sum, error) {
	terms := slices.Clone(s.terms)
	for _, t := range s.plain.Linear {
		v := t.Var.Expr()
		if own, positive := r.asMonomial(v, sum{plain: v}, false); positive {
			terms = append(terms, term{t.Coef * own.coef, own.powers})
		} else if all, positive := r.asMonomial(e, s, false); positive {
			return single(all), nil
		} else {
			return sum{}, r.notPositive(c, v)
		}
	}
	return sum{terms: merged(terms)}, nil
}

func (r *reader) power(c *model.Call) (sum, error) {
	e, p := c.Args[0], c.Params[0]
	if p < 0 && isRoot(e) {
		return r.dividingRoot(e.Calls[0], p)
	}
	s, err := r.expr(e)
	if err != nil {
		return sum{}, err
	}
	if k, isConstant := s.constant(); isConstant {
		return single(term{coef: math.Pow(k, p)}), nil
	}
	whole := atom.IsWhole(p)
	if expands := whole && p > 0 && s.isPure() && len(s.terms) > 1 && math.Pow(float64(len(s.terms)), p) <= fewTerms; !expands {
		within := r.signs.Range(e)
		if t, positive := r.asMonomial(e, s, p < 0 && (!whole || within.Lo >= 0)); positive {
			return single(t.power(p)), nil
		}
		if !whole {
			return sum{}, r.notPositive(c, e)
		}
		if t, negative := r.asMonomial(e.Scale(-1), s.scaled(-1), p < 0 && within.Hi <= 0); negative {
			return single(term{-t.coef, t.powers}.power(p)), nil
		}
		if p < 0 {
			return sum{}, r.notPositive(c, e)
		}
	}
	s, err = r.purified(c, e, s)
	if err != nil {
		return sum{}, err
	}
	return r.raised(c, s, p)
}

// isRoot reports whether e is a positive multiple of a power that is not whole.
func isRoot(e model.Expr) bool {
	if len(e.Calls) != 1 || len(e.Linear) > 0 || e.Const != 0 {
		return false
	}
	t := e.Calls[0]
	return t.Coef > 0 && t.Call.Func == model.Pow && !atom.IsWhole(t.Call.Params[0])
}

// dividingRoot reads a negative power of a root, as in 1/sqrt(b). Its domain makes b positive.
func (r *reader) dividingRoot(root model.CallTerm, p float64) (sum, error) {
	e := root.Call.Args[0]
	s, err := r.expr(e)
	if err != nil {
		return sum{}, err
	}
	t, ok := r.asMonomial(e, s, true)
	if !ok {
		return sum{}, r.notPositive(root.Call, e)
	}
	return single(t.power(root.Call.Params[0]).times(term{coef: root.Coef}).power(p)), nil
}

// raised multiplies out a whole positive power by repeated squaring.
func (r *reader) raised(c *model.Call, s sum, p float64) (sum, error) {
	if p == 1 {
		return s, nil
	}
	half, err := r.raised(c, s, math.Floor(p/2))
	if err != nil {
		return sum{}, err
	}
	square, err := r.multiplied(c, half, half)
	if err != nil || atom.IsEven(p) {
		return square, err
	}
	return r.multiplied(c, square, s)
}

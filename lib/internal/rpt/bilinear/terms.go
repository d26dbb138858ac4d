package bilinear

import (
	"math"

	"github.com/conic-gdp/gdp/lib/internal/atom"
	"github.com/conic-gdp/gdp/lib/internal/rpt/product"
	"github.com/conic-gdp/gdp/lib/model"
)

func exprOf(c *model.Call) model.Expr { return model.Expr{Calls: []model.CallTerm{{Coef: 1, Call: c}}} }

// call returns the stand-in of one call.
func (r *rewriter) call(c *model.Call, want side) model.Expr {
	term := exprOf(c)
	if !r.needsEpigraph(c, want) {
		if form, ok := r.quadratic(c); ok {
			r.step(term, "quadratic", "each product of two variables becomes an entry of U")
			return form
		}
	}
	if part := r.epigraph(term, want); part != nil {
		r.step(term, classConvex, "an epigraph variable, whose cones are multiplied like the others")
		t := r.helper()
		r.adopt(part, t, nil)
		return t
	}
	if c.Func == model.Mul {
		return r.product(c.Args[0], c.Args[1], want, term)
	}
	if same, ok := r.expanded(c); ok {
		return r.standIn(same, want)
	}
	return r.composed(c, want)
}

// needsEpigraph reports whether a call is a convex square of something unbounded. The products
// of its epigraph may then be all that bounds U (Remark 1).
func (r *rewriter) needsEpigraph(c *model.Call, want side) bool {
	isSquare := c.Func == model.Pow && c.Params[0] == 2 || c.Func == model.QuadOverLin
	return isSquare && want == above && math.IsInf(r.ranger.of(exprOf(c)).Hi, 1)
}

// quadratic linearises a product of two forms, a square or a sum of squares.
func (r *rewriter) quadratic(c *model.Call) (model.Expr, bool) {
	for _, arg := range c.Args {
		if !arg.IsAffine() {
			return model.Expr{}, false
		}
	}
	last := len(c.Args) - 1
	switch {
	case c.Func == model.Mul || c.Func == model.Pow && c.Params[0] == 2:
		return r.times(c.Args[0], c.Args[last], false), true
	case c.Func == model.QuadOverLin && c.Args[last].IsConstant() && c.Args[last].Const > 0:
		var sum model.Sum
		for _, v := range c.Args[:last] {
			sum.Add(1/c.Args[last].Const, r.times(v, v, false))
		}
		return sum.Expr(), true
	}
	return model.Expr{}, false
}

// reciprocal returns d if e is a multiple k/d.
func reciprocal(e model.Expr) (k float64, d model.Expr, ok bool) {
	if len(e.Calls) != 1 || len(e.Linear) > 0 || e.Const != 0 {
		return 0, d, false
	}
	c := e.Calls[0].Call
	return e.Calls[0].Coef, c.Args[0], c.Func == model.Pow && c.Params[0] == -1
}

// product makes one of two factors a linear form, and multiplies the other by it.
func (r *rewriter) product(a, b model.Expr, want side, term model.Expr) model.Expr {
	_, _, overA := reciprocal(a)
	if _, _, overB := reciprocal(b); !overA && (overB || b.IsAffine()) {
		a, b = b, a
	}
	form := a
	if k, divisor, ok := reciprocal(a); ok {
		r.step(term, "a ratio", "a variable t for the reciprocal of the divisor d, with t*d held to 1")
		form = r.inverse(divisor, want.times(k*r.ranger.sign(b))).Scale(k)
	} else if !a.IsAffine() {
		r.step(term, "convex times convex", "an epigraph variable for one factor, which leaves linear times convex")
		form = r.factor(a, want.times(r.ranger.sign(b)))
	}
	if b.IsAffine() {
		return r.times(form, b, false)
	}
	sign := r.ranger.sign(a)
	if stand, ok := r.perspective(form, sign, b, want); ok {
		r.step(term, "linear times convex", "l*f(x) is the perspective l*f(l*x/l), and l*x is linear in U")
		return stand
	}
	r.step(term, "a product of other factors", "a variable for each factor")
	return r.times(form, r.factor(b, want.times(sign)), false)
}

// perspective returns the stand-in of l·f if f has the curvature for it, given the sign of the form l.
func (r *rewriter) perspective(l model.Expr, sign float64, f model.Expr, want side) (model.Expr, bool) {
	part := r.epigraph(f, want.times(sign))
	if part == nil {
		return model.Expr{}, false
	}
	l = l.Scale(sign)
	if !r.Signs.IsNonnegative(l) {
		r.emit(product.Row(l, model.AtLeast))
	}
	t := r.helper()
	r.adopt(part, t, &l)
	return t.Scale(sign), true
}

// inverse returns a variable for 1/d. Stating t·d = 1 beside its cone is what makes the
// relaxation of a single ratio exact (Schaible).
func (r *rewriter) inverse(d model.Expr, want side) model.Expr {
	value, sign := d.Power(-1), r.ranger.sign(d)
	t := r.variable(value, r.ranger.of(value))
	if part := r.epigraph(value, side(sign)); part != nil {
		r.adopt(part, t, nil)
		if !d.IsAffine() && want == side(sign) {
			if stand, ok := r.perspective(t, sign, d, below); ok {
				r.emit(product.Row(stand.Minus(model.Constant(1)), model.AtLeast))
			}
			return t
		}
	}
	r.emit(product.Row(r.times(t, r.factor(d, exact), false).Minus(model.Constant(1)), model.Equal))
	return t
}

// expanded writes a call with simpler ones, where it has no conjugate or is better off without.
func (r *rewriter) expanded(c *model.Call) (model.Expr, bool) {
	x, last := c.Args[0], c.Args[len(c.Args)-1]
	var sum model.Sum
	switch c.Func {
	case model.Pow:
		if p := c.Params[0]; atom.IsWhole(p) && p != -1 && (p < 0 || !atom.IsEven(p)) && r.ranger.sign(x) <= 0 {
			if p < 0 {
				return x.Power(-p).Power(-1), true
			}
			return x.Times(x.Power(p - 1)), true
		}
	case model.GeoMean:
		all := model.Constant(1)
		for i, arg := range c.Args {
			all = all.Times(arg.Power(c.Params[i]))
		}
		return all, true
	case model.RelEntropy:
		return model.Entropy.Of(x).Plus(x.Times(model.Log.Of(last))).Scale(-1), r.ranger.of(last).Lo > 0
	case model.QuadOverLin:
		for _, v := range c.Args[:len(c.Args)-1] {
			sum.Add(1, v.Power(2))
		}
		return sum.Expr().Times(last.Power(-1)), r.ranger.of(last).Lo > 0
	case model.HarmonicMean:
		positive := true
		for _, v := range c.Args {
			sum.Add(1/float64(len(c.Args)), v.Power(-1))
			positive = positive && r.ranger.of(v).Lo > 0
		}
		return sum.Expr().Power(-1), positive
	}
	return model.Expr{}, false
}

// composed gives each argument a linear form, and then bounds the function from the sides wanted.
func (r *rewriter) composed(c *model.Call, want side) model.Expr {
	term, function := exprOf(c), atom.Lookup(string(c.Func))
	if _, divisor, ok := reciprocal(term); ok {
		return r.inverse(divisor, want)
	}
	if function == nil || function.Cone == nil {
		return r.refuse(term, "is not a known function")
	}
	spans := r.ranger.ofEach(c.Args)
	shape := function.Curvature(spans, c.Params)
	if shape != atom.Convex && shape != atom.Concave {
		return r.refuse(term, "is neither convex nor concave")
	}
	f := application{Call: c, Atom: function, spans: spans, convex: above}
	if shape == atom.Concave {
		f.convex = below
	}
	for i, arg := range c.Args {
		inner := want.times(float64(function.Slope(i, spans, c.Params)))
		bounded := function.Domain(i, len(c.Args), c.Params) != atom.Anything
		if bounded && !(spans[i].Lo >= 0) {
			inner = exact
		}
		f.forms = append(f.forms, r.factor(arg, inner))
		if function.Domain(i, len(c.Args), c.Params) == atom.Nonnegative && !r.Signs.IsNonnegative(f.forms[i]) {
			r.emit(product.Row(f.forms[i], model.AtLeast))
		}
	}
	switch {
	case c.Func == model.Pow && c.Params[0] == 2:
		return r.times(f.forms[0], f.forms[0], false)
	case want == f.convex:
		return r.inCone(f)
	case want == exact:
		return r.pinned(f, r.against(f))
	}
	return r.against(f)
}

// application is a convex or concave function of linear forms.
type application struct {
	*model.Call
	*atom.Atom
	forms []model.Expr
	spans []atom.Interval
	// convex is the side from which a cone bounds it.
	convex side
}

func (r *rewriter) inCone(f application) model.Expr {
	b, t := newBuilder(r, model.Constant(1)), r.helper()
	f.Cone(b, b.hold(t), b.holdAll(f.forms), f.Params)
	return t
}

// pinned holds a stand-in from the nonconvex side to one from the convex side, so that both are exact.
func (r *rewriter) pinned(f application, against model.Expr) model.Expr {
	t := r.inCone(f)
	r.emit(product.Row(t.Minus(against), model.Equal))
	return t
}

// steepestExponent is the largest u for which a relaxation can hold both exp(u) and numbers near 1.
const steepestExponent = 20

// against bounds a convex function from below or a concave one from above.
func (r *rewriter) against(f application) model.Expr {
	x, term := f.forms[0], exprOf(f.Call)
	if f.Func == model.Entropy || f.Func == model.Pow && 0 < f.Params[0] && f.Params[0] < 2 {
		// x^p is x·x^(p−1) and −x·log x is x·(−log x), where the second factor curves the other way.
		r.step(term, "a root, a low power or entropy", "x times a convex function of x, as a perspective")
		b, t := newBuilder(r, x), r.helper()
		square := []atom.Handle{b.hold(r.times(x, x, false))}
		if f.Func == model.Entropy {
			atom.Lookup(string(model.Log)).Cone(b, b.hold(t.Scale(-1)), square, nil)
		} else {
			f.Cone(b, b.hold(t), square, []float64{f.Params[0] - 1})
		}
		return r.curve(f, t)
	}
	switch span := f.spans[0]; {
	case (f.Func == model.Log || f.Func == model.Pow && f.Params[0] < 0) && !(span.Lo > 0):
		r.Slopes = append(r.Slopes, Slope{x, atom.Interval{Hi: math.Inf(1)}})
	case f.Func == model.Exp && !(span.Hi < steepestExponent):
		r.Slopes = append(r.Slopes, Slope{x, atom.Interval{Lo: math.Inf(-1), Hi: steepestExponent}})
	}
	value := r.biconjugate(f)
	if len(f.forms) > 1 {
		return value
	}
	t := r.helper()
	r.emit(product.Row(t.Minus(value), model.Equal))
	return r.curve(f, t)
}

// curve records that t lies on the nonconvex side of a function of one argument, and returns t.
func (r *rewriter) curve(f application, t model.Expr) model.Expr {
	if sign := -float64(f.convex); !r.inCase {
		value := func(x float64) float64 { return sign * f.Value([]float64{x}, f.Params) }
		r.Curves = append(r.Curves, Curve{t.Scale(sign), f.forms[0], value})
	}
	return t
}

// mostFirstOrderArgs is the most arguments of a function whose epigraph is added for the sake of its slopes.
const mostFirstOrderArgs = 6

// biconjugate uses that a convex g(x) is the largest x·y − g*(y), which is reached at y = ∇g(x).
func (r *rewriter) biconjugate(f application) model.Expr {
	conjugate, sign := atom.ConjugateOf(string(f.Func)), float64(f.convex)
	if conjugate == nil {
		return r.refuse(exprOf(f.Call), "has no known conjugate")
	}
	r.step(exprOf(f.Call), "a difference of convex functions", "the biconjugate: g(x) is the largest x*y - g*(y) over new slopes y")
	slopes := make([]model.Expr, len(f.forms))
	var sum model.Sum
	for i, x := range f.forms {
		slopes[i] = r.newVar("slope", r.slopeRange(f, i).Scale(sign)).Expr()
		sum.Add(1, r.times(x, slopes[i], true))
	}
	if f.Func == model.Max {
		r.Corners = append(r.Corners, Variables(slopes...))
	}
	r.meanings = append(r.meanings, func(x []float64) {
		args, gradient := make([]float64, len(slopes)), make([]float64, len(slopes))
		for i, form := range f.forms {
			args[i] = min(max(form.Value(x), f.spans[i].Lo), f.spans[i].Hi)
		}
		f.Gradient(gradient, args, f.Params)
		for i, y := range slopes {
			x[y.Linear[0].Var] = sign * gradient[i]
		}
	})
	b := newBuilder(r, model.Constant(1))
	pairing, price := sum.Expr(), conjugate(b, b.holdAll(slopes), f.Params)
	value := pairing.Minus(b.forms[price]).Scale(sign)
	switch {
	case !r.FirstOrder:
	case f.Func == model.Log:
		r.emit(product.Row(pairing.Plus(model.Constant(1)), model.Equal))
	case !b.forms[price].IsConstant() && len(slopes) <= mostFirstOrderArgs:
		r.pinned(f, value)
	}
	return value
}

// flattest is the least upper bound that a slope is given. A solver takes less for zero.
const flattest = 1e-6

// slopeRange encloses a partial derivative.
func (r *rewriter) slopeRange(f application, i int) atom.Interval {
	span := atom.Reals()
	if f.Func == model.Abs || len(f.forms) > 1 && r.inCase {
		// Every function of several arguments that has a conjugate has slopes of at most 1.
		span = atom.Interval{Lo: -1, Hi: 1}
	}
	if slope := f.Slope(i, f.spans, f.Params); slope != atom.Mixed {
		span = span.Meet(atom.Interval{Hi: math.Inf(1)}.Scale(float64(slope)))
	}
	if len(f.forms) > 1 {
		return span
	}
	var first, last [1]float64
	least := f.spans[0].Lo
	if f.Domain(0, 1, f.Params) == atom.Nonnegative || least == 0 {
		least = max(least, 0) + 0
	}
	f.Gradient(first[:], []float64{least}, f.Params)
	f.Gradient(last[:], []float64{f.spans[0].Hi}, f.Params)
	if ends := (atom.Interval{Lo: min(first[0], last[0]), Hi: max(first[0], last[0])}); ends.Lo <= ends.Hi {
		if f.Func == model.Exp || f.Func == model.Softplus {
			ends.Hi = max(ends.Hi, flattest) // the slope is never 0, though it may have underflowed
		}
		return span.Meet(ends)
	}
	return span
}

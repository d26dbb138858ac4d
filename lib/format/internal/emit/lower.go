package emit

import (
	"cmp"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/smooth"
	"github.com/conic-gdp/gdp/lib/format/internal/build"
	"github.com/conic-gdp/gdp/lib/model"
)

const (
	algebraHint = ".nl, .gms and .mof.json hold algebra, and .cbf the conic form of a convex model"
	conesHint   = ".cbf and .mof.json hold every cone"
)

func describeCall(c *model.Call) string {
	switch c.Func {
	case model.Mul:
		return "a product"
	case model.Pow:
		return "the power " + Number(c.Params[0])
	default:
		return "the function " + string(c.Func)
	}
}

// RequireAffine refuses a model with any function in it.
func (f *Flat) RequireAffine() {
	f.eachExpr(func(at Origin, e model.Expr) model.Expr {
		if !e.IsAffine() {
			f.Refuse(at, describeCall(e.Calls[0].Call), algebraHint)
		}
		return e
	})
}

// RefuseCone stops the writer at a cone that the format lacks.
func (f *Flat) RefuseCone(c Cone) { f.Refuse(c.Origin, "the cone "+c.Cone.Kind.String(), conesHint) }

// Factors returns the two variables of a product that ToQuadratic or Expand made.
func Factors(t model.CallTerm) (x, y model.Var) {
	args := t.Call.Args
	return args[0].Linear[0].Var, args[len(args)-1].Linear[0].Var
}

// Expand multiplies out the products and squares of affine expressions in e. If e has any
// other call, it returns that.
func Expand(e model.Expr) (model.Expr, *model.Call) {
	if e.IsAffine() {
		return e, nil
	}
	var products build.Quadratic
	var rest model.Sum
	rest.Add(1, model.Expr{Const: e.Const, Linear: e.Linear})
	for _, t := range e.Calls {
		c := t.Call
		a, b := c.Args[0], c.Args[len(c.Args)-1]
		if c.Func != model.Mul && (c.Func != model.Pow || c.Params[0] != 2) || !a.IsAffine() || !b.IsAffine() {
			return e, c
		}
		rest.Add(t.Coef*a.Const, b)
		rest.Add(t.Coef*b.Const, model.Expr{Linear: a.Linear})
		for _, x := range a.Linear {
			for _, y := range b.Linear {
				products.Add(t.Coef*x.Coef*y.Coef, x.Var, y.Var)
			}
		}
	}
	e = rest.Expr()
	e.Calls = products.Terms()
	return e, nil
}

// ToQuadratic leaves only rows, whose calls are products of two variables. A second-order
// cone becomes the quadratic row on plain variables that solvers know it by.
func (f *Flat) ToQuadratic() {
	for _, c := range f.Cones {
		if c.Cone.Kind != model.SOCone && c.Cone.Kind != model.RSOCone {
			f.RefuseCone(c)
		}
		z, used := slices.Clone(c.Entries), map[model.Var]bool{}
		heads := 1
		if c.Cone.Kind == model.RSOCone {
			heads = 2
		}
		for i, e := range z {
			if z[i] = f.variableFor(c.Origin, e, i < heads); used[z[i].Linear[0].Var] {
				z[i] = f.define(c.Origin, e, i < heads)
			}
			used[z[i].Linear[0].Var] = true
		}
		f.AddRow(c.Origin, math.Inf(-1), sumOf(z[heads:], square).Minus(z[0].Times(z[heads-1]).Scale(float64(heads))), 0)
	}
	f.Cones = nil
	f.eachExpr(func(at Origin, e model.Expr) model.Expr {
		e, other := Expand(e)
		if other != nil {
			f.Refuse(at, describeCall(other), algebraHint)
		}
		return e
	})
}

// variableFor returns a variable that equals e, and whose bound is zero or more if signed is set.
func (f *Flat) variableFor(at Origin, e model.Expr, signed bool) model.Expr {
	if e.IsAffine() && e.Const == 0 && len(e.Linear) == 1 && e.Linear[0].Coef == 1 {
		if !signed || f.Vars[e.Linear[0].Var].Lower >= 0 {
			return e
		}
	}
	return f.define(at, e, signed)
}

func (f *Flat) define(at Origin, e model.Expr, signed bool) model.Expr {
	lower := math.Inf(-1)
	if signed {
		lower = 0
	}
	name := cmp.Or(at.Name, "cone") + "_entry"
	z := f.AddVar(name, lower, math.Inf(1)).Expr()
	f.AddRow(Origin{name, at.Pos, Elsewhere}, 0, z.Minus(e), 0)
	return z
}

func square(e model.Expr) model.Expr { return e.Power(2) }

func sumOf(entries []model.Expr, term func(model.Expr) model.Expr) model.Expr {
	var sum model.Sum
	for _, e := range entries {
		sum.Add(1, term(e))
	}
	return sum.Expr()
}

func norm(entries []model.Expr) model.Expr {
	if len(entries) == 1 {
		return model.Abs.Of(entries[0])
	}
	return sumOf(entries, square).Power(0.5)
}

func monomial(factors []model.Expr, exponents []float64) model.Expr {
	product := model.Constant(1)
	for i, exponent := range exponents {
		product = product.Times(factors[i].Power(exponent))
	}
	return product
}

// Primal returns the same set as a cone that is not a dual one.
func Primal(m model.Member) model.Member {
	z := slices.Clone(m.Entries)
	switch m.Cone.Kind {
	case model.DualExpCone:
		z[1], z[2], m.Cone.Kind = z[2].Scale(-1), z[2].Minus(z[1]), model.ExpCone
	case model.DualPowCone:
		for i, weight := range m.Cone.Weights {
			z[i] = z[i].Scale(1 / weight)
		}
		m.Cone.Kind = model.PowCone
	default:
	}
	return model.Member{Entries: z, Cone: m.Cone}
}

// ConesToAlgebra writes each cone as rows, for a format that has functions but no cones.
func (f *Flat) ConesToAlgebra() {
	for _, c := range f.Cones {
		c.Member = Primal(c.Member)
		z := c.Entries
		signed := func(i int) model.Expr {
			if z[i].IsConstant() && z[i].Const >= 0 {
				return z[i]
			}
			return f.variableFor(c.Origin, z[i], true)
		}
		var excess model.Expr
		switch c.Cone.Kind {
		case model.SOCone:
			excess = norm(z[1:]).Minus(z[0])
		case model.RSOCone:
			excess = sumOf(z[2:], square).Minus(signed(0).Times(signed(1)).Scale(2))
		case model.PowCone:
			factors := make([]model.Expr, len(c.Cone.Weights))
			for i := range factors {
				factors[i] = signed(i)
			}
			excess = norm(z[len(factors):]).Minus(monomial(factors, c.Cone.Weights))
		case model.ExpCone:
			excess = f.exponential(z[0], signed(1), z[2])
		default:
			f.RefuseCone(c)
		}
		f.AddRow(c.Origin, math.Inf(-1), excess, 0)
	}
	f.Cones = nil
}

// perspectiveShift keeps y·exp(z/y) defined where y is 0.
const perspectiveShift = 1e-7

// exponential returns y·exp(z/y) − x, for a y that is a constant or a variable.
func (f *Flat) exponential(x, y, z model.Expr) model.Expr {
	if y.Const == 0 && (y.IsConstant() || f.Vars[y.Linear[0].Var].Lower <= 0) {
		shift := model.Constant(perspectiveShift)
		x, y = x.Plus(shift), y.Plus(shift)
		warning := f.out.Format + " has no cones: where the second entry of an exponential cone may be 0, " +
			Number(perspectiveShift) + " is added to its first two"
		if !slices.Contains(f.out.Warnings, warning) {
			f.out.Warnings = append(f.out.Warnings, warning)
		}
	}
	return y.Times(model.Exp.Of(build.Quotient(z, y))).Minus(x)
}

// ToElementary leaves only the functions Mul, Pow, Exp, Log, Abs, Max and Min, and the steps and
// the smooth ones that the format has.
func (f *Flat) ToElementary(has func(*smooth.Function) bool) {
	f.eachExpr(func(at Origin, e model.Expr) model.Expr { return f.elementary(at, e, has) })
}

func (f *Flat) elementary(at Origin, e model.Expr, has func(*smooth.Function) bool) model.Expr {
	if e.IsAffine() {
		return e
	}
	var sum model.Sum
	sum.Add(1, model.Expr{Const: e.Const, Linear: e.Linear})
	for _, t := range e.Calls {
		c := *t.Call
		c.Args = slices.Clone(c.Args)
		for i, arg := range c.Args {
			c.Args[i] = f.elementary(at, arg, has)
		}
		switch function := smooth.Lookup(string(c.Func)); {
		case function == nil:
			sum.Add(t.Coef, f.formula(at, c))
		case has(function):
			sum.Add(t.Coef, c.Expr())
		default:
			f.Refuse(at, describeCall(&c), ".gms and .mof.json have it")
		}
	}
	return sum.Expr()
}

// formula writes a call with elementary functions. Where that widens its domain, rows restore it.
func (f *Flat) formula(at Origin, c model.Call) model.Expr {
	x, last := c.Args[0], c.Args[len(c.Args)-1]
	signed := func(entries ...model.Expr) {
		for _, e := range entries {
			f.AddRow(Origin{cmp.Or(at.Name, "c") + "_domain", at.Pos, Elsewhere}, 0, e, math.Inf(1))
		}
	}
	exp := func(e model.Expr) model.Expr { return model.Exp.Of(e) }
	if isElementary(c.Func) {
		return c.Expr()
	}
	switch c.Func {
	case model.Entropy:
		return x.Times(model.Log.Of(x)).Scale(-1)
	case model.Softplus:
		return model.Log.Of(exp(x).Plus(model.Constant(1)))
	case model.Huber:
		beyond := model.Abs.Of(x).Minus(model.Constant(c.Params[0]))
		return square(x).Minus(square(beyond.Plus(model.Abs.Of(beyond)).Scale(0.5)))
	case model.RelEntropy:
		if x.IsConstant() && x.Const == 0 {
			signed(last)
			return x
		}
		return x.Times(model.Log.Of(x).Minus(model.Log.Of(last)))
	case model.Norm:
		return pNorm(c.Args, c.Params[0])
	case model.LogSumExp:
		return model.Log.Of(sumOf(c.Args, exp))
	case model.GeoMean:
		signed(c.Args...)
		return monomial(c.Args, c.Params)
	case model.HarmonicMean:
		signed(c.Args...)
		return sumOf(c.Args, func(e model.Expr) model.Expr { return e.Power(-1) }).Power(-1).Scale(float64(len(c.Args)))
	case model.QuadOverLin:
		signed(last)
		return build.Quotient(sumOf(c.Args[:len(c.Args)-1], square), last)
	default:
		f.Refuse(at, describeCall(&c), ".cbf holds the conic form of a convex model")
		return model.Expr{}
	}
}

func pNorm(entries []model.Expr, p float64) model.Expr {
	if p == 2 {
		return norm(entries)
	}
	sizes := make([]model.Expr, len(entries))
	for i, e := range entries {
		sizes[i] = model.Abs.Of(e)
	}
	if math.IsInf(p, 1) {
		return model.Max.Of(sizes...)
	}
	return sumOf(sizes, func(e model.Expr) model.Expr { return e.Power(p) }).Power(1 / p)
}

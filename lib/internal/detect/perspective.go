package detect

import (
	"slices"

	"github.com/conic-gdp/gdp/lib/internal/atom"
	"github.com/conic-gdp/gdp/lib/model"
)

// firstRatio is the first of the variables that stand for ratios inside a perspective.
// They are numbered far beyond any variable of a model and never reach one.
const firstRatio model.Var = 1 << 30

// ratio is the meaning of one such variable.
type ratio struct {
	top, bottom model.Expr
	within      atom.Interval
}

// perspectiveOf finds y·f(a₁/y, a₂/y, …) for an affine y of known sign, which has the
// curvature of f, or the opposite one if y is negative.
func (p *prover) perspectiveOf(c *model.Call) (model.Expr, bool) {
	if !isProduct(c) {
		return model.Expr{}, false
	}
	m := p.flatten(callExpr(c))
	factors := m.active()
	if !slices.ContainsFunc(factors, func(f factor) bool { return isCurved(f.base) }) {
		return model.Expr{}, false
	}
	for i, f := range factors {
		if f.power != 1 || isCurved(f.base) || f.base.Linear[0].Var >= firstRatio {
			continue
		}
		sign := p.signOf(f.base)
		if sign == 0 {
			continue
		}
		d := divider{prover: p, y: f.base.Scale(sign)}
		if inner, ok := d.rewrite(productOf(slices.Delete(slices.Clone(factors), i, i+1))); ok {
			args := append([]model.Expr{inner, d.y}, d.tops...)
			return call(perspective, args, append([]float64{0}, d.vars...)...).Scale(m.coef * sign).Plus(m.guards()), true
		}
	}
	return model.Expr{}, false
}

// provePerspective proves the inner function, and records in the call which way it curves.
func (p *prover) provePerspective(c *model.Call, want atom.Curvature) (model.Expr, bool) {
	if want == atom.Affine {
		return model.Expr{}, false
	}
	inner, ok := p.prove(c.Args[0], want)
	if !ok {
		return model.Expr{}, false
	}
	p.step("%s is %s: it is the perspective of a %s function, and %s is never negative", callExpr(c), want, want, c.Args[1])
	return call(perspective, append([]model.Expr{inner}, c.Args[1:]...), append([]float64{sideOf(want)}, c.Params[1:]...)...), true
}

// divider replaces each ratio over y by a variable.
type divider struct {
	*prover
	y    model.Expr
	tops []model.Expr
	vars []float64
	done map[*model.Call]model.Expr
}

// rewrite fails if a variable stands anywhere but in a ratio over y.
func (d *divider) rewrite(e model.Expr) (model.Expr, bool) {
	if len(e.Linear) > 0 {
		return e, false
	}
	var sum model.Sum
	sum.AddConstant(e.Const)
	for _, t := range e.Calls {
		inner, ok := d.done[t.Call]
		if !ok {
			inner, ok = d.rewriteCall(t.Call)
			if !ok {
				return e, false
			}
			put(&d.done, t.Call, inner)
		}
		sum.Add(t.Coef, inner)
	}
	return sum.Expr(), true
}

func (d *divider) rewriteCall(c *model.Call) (model.Expr, bool) {
	if isProduct(c) {
		if e, ok := d.rewriteProduct(d.flatten(callExpr(c))); ok {
			return e, true
		}
	}
	rebuilt := *c
	rebuilt.Args = make([]model.Expr, len(c.Args))
	for i, arg := range c.Args {
		var ok bool
		rebuilt.Args[i], ok = d.rewrite(arg)
		if !ok {
			return model.Expr{}, false
		}
	}
	return rebuilt.Expr(), true
}

// rewriteProduct divides each affine base of a product by y, and makes up for it with a power of 1/y.
func (d *divider) rewriteProduct(m monomial) (model.Expr, bool) {
	out, degree := monomial{coef: m.coef}, 0.0
	for _, f := range m.factors {
		if isCurved(f.base) {
			var ok bool
			f.base, ok = d.rewrite(f.base)
			if !ok {
				return model.Expr{}, false
			}
		} else {
			f.base = d.over(f.base)
			degree += f.power
		}
		out.factors = append(out.factors, f)
	}
	degree = snap(degree)
	if degree != 0 {
		out.factors = append(out.factors, factor{base: d.over(model.Constant(1)), power: -degree})
	}
	return out.expr(), true
}

// over returns top/y in ratio variables.
func (d *divider) over(top model.Expr) model.Expr {
	if k, ok := multipleOf(top, d.y); ok {
		return model.Constant(k)
	}
	for i, known := range d.tops {
		if k, ok := multipleOf(top, known); ok {
			return model.Var(d.vars[i]).Expr().Scale(k)
		}
	}
	v := firstRatio + model.Var(len(d.ratios))
	d.ratios = append(d.ratios, ratio{top, d.y, d.rangeOf(top).Times(d.rangeOf(d.y).Power(-1))})
	d.tops = append(d.tops, top)
	d.vars = append(d.vars, float64(v))
	return v.Expr()
}

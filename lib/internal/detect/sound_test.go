package detect

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/lib/internal/atom"
	"github.com/conic-gdp/gdp/lib/model"
)

// generator draws small expressions from few parts, so that the rules' patterns come up often.
type generator struct {
	*rand.Rand
	m *model.Model
}

func newGenerator(seed int) generator {
	g := generator{rand.New(rand.NewPCG(uint64(seed), 1)), &model.Model{}}
	inf := math.Inf(1)
	for _, name := range []string{"x", "y", "z"} {
		r := pick(g, [][2]float64{{-inf, inf}, {0, inf}, {0, inf}, {0.5, 3}, {1, inf}, {-inf, 0}, {-3, -1}, {-1, 2}})
		g.m.AddVar(model.Variable{Name: name, Lower: r[0], Upper: r[1]})
	}
	return g
}

func pick[T any](g generator, items []T) T { return items[g.IntN(len(items))] }

func (g generator) number() float64 { return pick(g, []float64{1, 1, 1, -1, -1, 2, -2, 0.5, 3}) }

func (g generator) leaf() model.Expr {
	e := model.Var(g.IntN(1 + g.IntN(3))).Expr()
	switch g.IntN(8) {
	case 0:
		return e.Plus(model.Constant(g.number()))
	case 1:
		return e.Scale(g.number())
	case 2:
		return e.Plus(model.Var(g.IntN(3)).Expr().Scale(0.5 * g.number()))
	}
	return e
}

func (g generator) expr(depth int) model.Expr {
	if depth == 0 || g.IntN(8) == 0 {
		return g.leaf()
	}
	a := g.expr(depth - 1)
	other := func() model.Expr { return g.expr(g.IntN(depth)) }
	switch g.IntN(16) {
	case 0, 1, 2:
		return a.Plus(other().Scale(g.number()))
	case 3:
		return a.Scale(g.number()).Plus(model.Constant(g.number()))
	case 4, 5, 6:
		return a.Times(other())
	case 7, 8:
		return a.Times(other().Power(-1))
	case 9, 10, 11:
		return a.Power(pick(g, []float64{2, 2, 2, 0.5, 0.5, -1, 3, 4, -2, 1.5, 1.0 / 3, -0.5}))
	case 12:
		return model.Exp.Of(a)
	case 13:
		return model.Log.Of(a)
	case 14:
		return pick(g, []model.Func{model.Abs, model.Abs, model.Entropy, model.Softplus, model.Log, model.Exp}).Of(a)
	}
	f := pick(g, []model.Func{model.Max, model.Min, model.RelEntropy, model.QuadOverLin, model.LogSumExp, model.HarmonicMean, model.Norm, model.GeoMean})
	params := map[model.Func][]float64{model.Norm: {pick(g, []float64{1, 2, 3})}, model.GeoMean: {0.25, 0.75}}
	return call(f, []model.Expr{a, other()}, params[f]...)
}

func (g generator) point() []float64 {
	return mapped(g.m.Vars, func(v model.Variable) float64 {
		lo, hi := max(v.Lower, -4), min(v.Upper, 4)
		return lo + (hi-lo)*g.Float64()
	})
}

func isWellMade(e model.Expr) bool {
	ok := hasFiniteNumbers(e)
	eachCall(e, func(c *model.Call) {
		for _, arg := range c.Args {
			ok = ok && hasFiniteNumbers(arg) && (!arg.IsConstant() || arg.Const > 0)
		}
	})
	return ok && isCurved(e)
}

// valueOf evaluates a proved expression strictly: NaN if any part is undefined, and an
// infinity if any part is too large to trust.
func (p *prover) valueOf(e model.Expr, x []float64) float64 {
	value := e.Const
	for _, t := range e.Linear {
		if t.Var < firstRatio {
			value += t.Coef * x[t.Var]
		} else {
			r := p.ratios[t.Var-firstRatio]
			value += t.Coef * p.valueOf(r.top, x) / p.valueOf(r.bottom, x)
		}
	}
	for _, t := range e.Calls {
		args := mapped(t.Call.Args, func(arg model.Expr) float64 { return p.valueOf(arg, x) })
		for _, v := range args {
			if size := math.Abs(v); size > 1e6 || size < 1e-6 && t.Call.Func != guard && size != 0 {
				return math.Inf(1)
			}
		}
		if t.Call.Func == perspective {
			value += t.Coef * args[0] * args[1]
		} else {
			value += t.Coef * atomOf(t.Call).Value(args, t.Call.Params)
		}
		for _, v := range args {
			value += 0 * v
		}
	}
	return value
}

// isTame reports whether every part of e is either undefined or of moderate size at x.
func (p *prover) isTame(e model.Expr, x []float64) bool {
	tame := true
	eachCall(e, func(c *model.Call) {
		if atomOf(c) != nil {
			size := math.Abs(p.valueOf(callExpr(c), x))
			tame = tame && !(size > 1e6) && (c.Func == guard || !(size < 1e-6))
			for _, arg := range c.Args {
				tame = tame && !(math.Abs(p.valueOf(arg, x)) < 1e-6)
			}
		}
	})
	return tame
}

func midpoint(a, b []float64) []float64 {
	return []float64{(a[0] + b[0]) / 2, (a[1] + b[1]) / 2, (a[2] + b[2]) / 2}
}

func TestProvedExpressionsKeepValueDomainRangeAndCurvature(t *testing.T) {
	proofs, trials := 0, corpus.Trials(2500, 30000)
	for seed := range trials {
		g := newGenerator(seed)
		e := g.expr(1 + seed%4)
		if !isWellMade(e) {
			continue
		}
		p := newProver(t.Context(), g.m)
		within := p.rangeOf(p.tidy(e))
		proved, shape := p.curvature(p.tidy(e))
		if shape != atom.Unknown {
			proofs++
		}
		for range 30 {
			a, b := g.point(), g.point()
			fa, fb, fm := p.valueOf(e, a), p.valueOf(e, b), p.valueOf(e, midpoint(a, b))
			if !p.isTame(e, a) {
				continue
			}
			slack := 1e-7 * (1 + math.Abs(fa))
			problem := ""
			switch pa := p.valueOf(proved, a); {
			case fa < within.Lo-slack || fa > within.Hi+slack:
				problem = "leaves its range"
			case shape == atom.Unknown || !p.isTame(proved, a):
			case math.IsNaN(fa) != math.IsNaN(pa) || math.Abs(fa-pa) > slack:
				problem = "changes its value"
			case !p.isTame(e, b) || !p.isTame(e, midpoint(a, b)) || math.IsNaN(fa+fb):
			case !(sideOf(shape)*(fm-(fa+fb)/2) <= slack+1e-7*math.Abs(fb)):
				problem = "bends the other way"
			}
			if problem != "" {
				t.Errorf("seed %d: %s, called %s as %s, %s at %v with %v", seed, p.text(e), shape, p.text(proved), problem, a, g.m.Vars)
				break
			}
		}
	}
	if proofs < trials/5 {
		t.Errorf("only %d of %d expressions were proved", proofs, trials)
	}
}

func TestProvedConstraintsKeepTheirSetWhichIsConvex(t *testing.T) {
	proofs, trials := 0, corpus.Trials(2500, 30000)
	for seed := range trials {
		g := newGenerator(seed)
		e := g.expr(1 + seed%3).Scale(g.number())
		if e = e.Plus(model.Constant(g.number())); seed%2 == 0 {
			e = e.Minus(g.expr(g.IntN(3))).Minus(model.Constant(e.Const * float64(g.IntN(2))))
		}
		if !isWellMade(e) {
			continue
		}
		g.m.Require("", e.AtMost(model.Expr{}))
		p := newProver(t.Context(), g.m)
		var r restated
		facts, ok := p.withImplied([]model.Expr{e}, func() (ok bool) { r, ok = p.proveRelation(p.tidy(e), false, 0); return ok })
		if !ok {
			continue
		}
		proofs++
		for _, fact := range facts {
			r.g = r.g.Plus(guard.Of(fact))
		}
		var inside []float64
		for range 60 {
			x := g.point()
			before, after := p.valueOf(e, x), p.valueOf(r.g, x)
			if !p.isTame(e, x) || !p.isTame(r.g, x) || math.Abs(before) < 1e-6 {
				continue
			}
			if (before <= 0) != (after <= 0) {
				t.Errorf("seed %d: %s <= 0 and %s <= 0 differ at %v with %v", seed, p.text(e), p.text(r.g), x, g.m.Vars)
				break
			}
			if !(before <= 0) {
				continue
			}
			if inside != nil && p.isTame(e, midpoint(x, inside)) && !(p.valueOf(e, midpoint(x, inside)) <= 1e-7) {
				t.Errorf("seed %d: %s <= 0 is not convex between %v and %v with %v", seed, p.text(e), x, inside, g.m.Vars)
				break
			}
			inside = x
		}
		if _, err := Conic(t.Context(), g.m, Options{}); err != nil {
			t.Errorf("seed %d: %s <= 0 is proved but not stated: %v", seed, p.text(e), err)
		}
	}
	if proofs < trials/5 {
		t.Errorf("only %d of %d constraints were proved", proofs, trials)
	}
}

package detect

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/model"
)

// inLogarithms tries the model with exp(y) for each positive variable that is tied to a
// constraint that is not convex. That turns a geometric program, generalised or with
// disjunctions, into one that the usual rules prove. It returns nil if they do not.
func (c *converter) inLogarithms() (*Result, error) {
	logged := c.variablesToLog()
	if len(logged) == 0 {
		return nil, c.ctx.Err()
	}
	inner := newConverter(c.ctx, withLogarithms(c.source, logged), c.options)
	inner.logged = true
	result, err := inner.model()
	if err != nil || len(inner.faults) > 0 {
		return nil, err
	}
	result.source, result.Logged = c.source, logged
	return result, nil
}

// ties groups the positive continuous variables that share constraints, at any remove. The last
// member of its partition stands for the statements that are not convex.
type ties struct {
	positive []bool
	sets     partition
	// faults is how many of those statements have been tied in. One with no positive
	// variable is stranded: no logarithm can mend it.
	faults   int
	stranded bool
}

// tie joins the positive variables of some sides with each other and with to, unless that is −1.
// It reports whether there are any.
func (t *ties) tie(to int, sides []model.Expr) (some bool) {
	for _, v := range variablesOf(sides...) {
		if t.positive[v] {
			some = true
			if to < 0 {
				to = int(v)
			}
			t.sets.join(to, int(v))
		}
	}
	return some
}

func (t *ties) isGuilty(v model.Var) bool { return t.sets.find(int(v)) == t.sets.find(len(t.positive)) }

// tied returns the ties, with every fault so far among them.
func (c *converter) tied() *ties {
	if c.ties == nil {
		outermost := c.scope
		for outermost.parent != nil {
			outermost = outermost.parent
		}
		defer c.enter(outermost)()
		c.ties = &ties{positive: c.positiveVariables(), sets: make(partition, len(c.source.Vars)+1)}
		for i := range c.ties.sets {
			c.ties.sets[i] = i
		}
		c.source.Walk(func(b *model.Block) {
			for _, constraint := range b.Constraints {
				c.ties.tie(-1, sidesOf(constraint.Prop))
			}
		})
		for _, t := range c.source.Objective.Expr.Calls {
			c.ties.tie(-1, t.Call.Args)
		}
	}
	t := c.ties
	for ; t.faults < len(c.faults); t.faults++ {
		t.stranded = !t.tie(len(t.positive), c.sidesOfFault(c.faults[t.faults])) || t.stranded
	}
	return t
}

// isMoot reports whether, after the faults so far, a constraint has no say in which variables are
// logged. That spares the attempt to prove it, which takes longest where it fails.
func (c *converter) isMoot(prop model.Prop) bool {
	if len(c.faults) == 0 || c.options.Partial {
		return false
	}
	return c.logged || c.tied().stranded || slices.ContainsFunc(variablesOf(sidesOf(prop)...), c.ties.isGuilty)
}

// variablesToLog lists the positive continuous variables that are tied to the statements that are not convex.
func (c *converter) variablesToLog() (logged []model.Var) {
	t := c.tied()
	for v := range model.Var(len(t.positive)) {
		if t.isGuilty(v) && !t.stranded {
			logged = append(logged, v)
		}
	}
	return logged
}

// positiveVariables marks the continuous variables that lose nothing by being held above zero.
func (c *converter) positiveVariables() []bool {
	positive := make([]bool, len(c.source.Vars))
	mark := func(e model.Expr) (marked bool) {
		if v, ok := loneVariable(e); ok {
			marked = !positive[v] && c.scope.of(v).Lo >= 0 && c.scope.of(v).Hi > 0 && !c.source.Vars[v].Discrete()
			positive[v] = positive[v] || marked
		}
		return marked
	}
	for v := range model.Var(len(positive)) {
		if c.scope.of(v).Lo > 0 {
			mark(v.Expr())
		}
	}
	var relations []model.Expr
	for _, constraint := range c.source.Constraints {
		if compare, ok := constraint.Prop.(model.Compare); ok {
			g, _ := excess(compare)
			relations = append(relations, g)
			if compare.Rel == model.Equal {
				relations = append(relations, g.Scale(-1))
			}
		}
	}
	for _, e := range append(relations, c.source.Objective.Expr) {
		for _, m := range c.monomialsOf(exprOf(e.Calls...)) {
			for _, f := range m.factors {
				if f.power < 0 {
					mark(f.base)
				}
			}
		}
	}
	for _, f := range c.maximisedFactors() {
		mark(f.base)
	}
	for pass, changed := 0, true; changed && pass < 2*propagationPasses; pass++ {
		changed = false
		for _, g := range relations {
			for _, f := range c.forcedFactors(g, positive) {
				changed = mark(f.base) || changed
			}
		}
	}
	return positive
}

func (c *converter) monomialsOf(e model.Expr) []monomial {
	list := mapped(e.Linear, func(t model.Term) monomial { return monomial{t.Coef, []factor{{base: t.Var.Expr(), power: 1}}} })
	for _, t := range e.Calls {
		list = append(list, c.flatten(exprOf(t)))
	}
	if e.Const != 0 {
		list = append(list, monomial{coef: e.Const})
	}
	return list
}

// forcedFactors returns the factors of the one negative term of g ≤ 0, if that term has to
// outweigh something positive.
func (c *converter) forcedFactors(g model.Expr, positive []bool) []factor {
	var negative []monomial
	outweighs := false
	for _, m := range c.monomialsOf(g) {
		if m.coef < 0 {
			negative = append(negative, m)
			continue
		}
		if slices.ContainsFunc(m.factors, func(f factor) bool { return c.signOf(f.base) <= 0 }) {
			return nil
		}
		outweighs = outweighs || !slices.ContainsFunc(m.factors, func(f factor) bool {
			v, isVariable := loneVariable(f.base)
			return (!isVariable || !positive[v]) && !c.isPositive(f.base)
		})
	}
	if len(negative) != 1 || !outweighs {
		return nil
	}
	return negative[0].active()
}

func loneVariable(e model.Expr) (model.Var, bool) {
	if e.Const != 0 || isCurved(e) || len(e.Linear) != 1 {
		return 0, false
	}
	return e.Linear[0].Var, true
}

// maximisedFactors returns the factors of an objective that is one product to be made large,
// if some feasible point makes it positive: then no point where a factor is zero matters.
func (c *converter) maximisedFactors() []factor {
	o := c.source.Objective
	o.Expr.Const = 0
	terms := c.monomialsOf(o.Expr)
	if len(terms) != 1 || (terms[0].coef > 0) != o.Maximize {
		return nil
	}
	for _, size := range []float64{1, 1e-1, 1e1, 1e-2, 1e2, 1e-3} {
		x := make([]float64, len(c.source.Vars))
		for v := range x {
			r := c.scope.of(model.Var(v))
			x[v] = min(max(size, r.Lo), r.Hi)
		}
		if c.source.Check(x).Amount == 0 && o.Expr.Value(x)/terms[0].coef > 0 {
			return terms[0].active()
		}
	}
	return nil
}

// withLogarithms returns the model in which each logged variable stands for its logarithm.
func withLogarithms(m *model.Model, logged []model.Var) *model.Model {
	out := &model.Model{Vars: slices.Clone(m.Vars), Objective: m.Objective}
	exps := map[model.Var]model.Expr{}
	for _, v := range logged {
		variable := &out.Vars[v]
		variable.Name = "log_" + variable.Name
		variable.Lower = math.Log(max(variable.Lower, 0))
		variable.Upper = math.Log(max(variable.Upper, 0))
		variable.Start = math.Log(variable.Start)
		variable.HasStart = variable.HasStart && isFinite(variable.Start)
		exps[v] = model.Exp.Of(v.Expr())
	}
	s := &substitution{rebuild: joinExponentials, variable: func(v model.Var) model.Expr {
		if e, ok := exps[v]; ok {
			return e
		}
		return v.Expr()
	}}
	out.Objective.Expr, out.Block = s.apply(m.Objective.Expr), s.block(m.Block)
	return out
}

// joinExponentials writes a product or a power of exponentials as one, so that a monomial needs no proof.
func joinExponentials(c model.Call) model.Expr {
	if c.Func != model.Mul && c.Func != model.Pow {
		return c.Expr()
	}
	coef, exponent := 1.0, model.Expr{}
	for _, arg := range c.Args {
		t, ok := lone(arg)
		if !ok || t.Call.Func != model.Exp || t.Coef < 0 || !t.Call.Args[0].IsAffine() {
			return c.Expr()
		}
		coef, exponent = coef*t.Coef, exponent.Plus(t.Call.Args[0])
	}
	if c.Func == model.Pow {
		coef, exponent = math.Pow(coef, c.Params[0]), exponent.Scale(c.Params[0])
	}
	if coef == 0 || !isFinite(coef) {
		return c.Expr()
	}
	return model.Call{Func: model.Exp, Args: []model.Expr{exponent}, Pos: c.Pos}.Expr().Scale(coef)
}

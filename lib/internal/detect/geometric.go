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
	result, err := inner.model()
	if err != nil || len(inner.faults) > 0 {
		return nil, err
	}
	result.source, result.Logged = c.source, logged
	return result, nil
}

// variablesToLog lists the positive continuous variables that share constraints, at any
// remove, with those of the statements that are not convex.
func (c *converter) variablesToLog() []model.Var {
	positive := c.positiveVariables()
	if !slices.Contains(positive, true) {
		return nil
	}
	sets := make(partition, len(positive)+1)
	for i := range sets {
		sets[i] = i
	}
	tie := func(to int, sides []model.Expr) {
		for _, v := range variablesOf(sides...) {
			if positive[v] {
				if to < 0 {
					to = int(v)
				}
				sets.join(to, int(v))
			}
		}
	}
	guilty := len(positive)
	for _, f := range c.faults {
		tie(guilty, c.sidesOfFault(f))
	}
	c.source.Walk(func(b *model.Block) {
		for _, constraint := range b.Constraints {
			tie(-1, sidesOf(constraint.Prop))
		}
	})
	for _, t := range c.source.Objective.Expr.Calls {
		tie(-1, t.Call.Args)
	}
	var logged []model.Var
	for v := range positive {
		if sets.find(v) == sets.find(guilty) {
			logged = append(logged, model.Var(v))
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
			if relations = append(relations, g); compare.Rel == model.Equal {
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
		variable.Lower, variable.Upper = math.Log(max(variable.Lower, 0)), math.Log(max(variable.Upper, 0))
		variable.Start = math.Log(variable.Start)
		variable.HasStart = variable.HasStart && isFinite(variable.Start)
		exps[v] = model.Exp.Of(v.Expr())
	}
	s := &substitution{variable: func(v model.Var) model.Expr {
		if e, ok := exps[v]; ok {
			return e
		}
		return v.Expr()
	}}
	out.Objective.Expr, out.Block = s.apply(m.Objective.Expr), s.block(m.Block)
	return out
}

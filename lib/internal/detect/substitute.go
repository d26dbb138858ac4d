package detect

import "github.com/conic-gdp/gdp/lib/model"

// substitution replaces variables and then rebuilds each call, once if it is shared.
type substitution struct {
	variable func(model.Var) model.Expr
	// rebuild, if it is not nil, is given each call with its new arguments.
	rebuild func(model.Call) model.Expr
	done    map[*model.Call]model.Expr
}

func (s *substitution) apply(e model.Expr) model.Expr {
	var sum model.Sum
	sum.AddConstant(e.Const)
	for _, t := range e.Linear {
		sum.Add(t.Coef, s.variable(t.Var))
	}
	for _, t := range e.Calls {
		replaced, known := s.done[t.Call]
		if !known {
			c := *t.Call
			c.Args = mapped(c.Args, s.apply)
			if s.rebuild != nil {
				replaced = s.rebuild(c)
			} else {
				replaced = c.Expr()
			}
			put(&s.done, t.Call, replaced)
		}
		sum.Add(t.Coef, replaced)
	}
	return sum.Expr()
}

func (s *substitution) constraint(c model.Constraint) model.Constraint {
	switch prop := c.Prop.(type) {
	case model.Compare:
		c.Prop = model.Compare{Left: s.apply(prop.Left), Right: s.apply(prop.Right), Rel: prop.Rel}
	case model.Member:
		c.Prop = model.Member{Entries: mapped(prop.Entries, s.apply), Cone: prop.Cone}
	}
	return c
}

func (s *substitution) block(b model.Block) model.Block {
	b.Constraints = mapped(b.Constraints, s.constraint)
	b.Disjunctions = mapped(b.Disjunctions, func(d *model.Disjunction) *model.Disjunction {
		copied := *d
		copied.Cases = mapped(d.Cases, func(c *model.Case) *model.Case {
			copied := *c
			copied.Block = s.block(c.Block)
			return &copied
		})
		return &copied
	})
	return b
}

package detect

import (
	"context"

	"github.com/conic-gdp/gdp/lib/internal/atom"
	"github.com/conic-gdp/gdp/lib/model"
)

// Signs tells what a model's bounds and constraints imply of the signs of its expressions.
// Whoever rewrites the model in their light must keep the ranges of its variables as bounds.
type Signs struct {
	*converter
	positive []bool
}

// NewSigns studies a model whose blocks hold only comparisons, memberships and disjunctions.
func NewSigns(ctx context.Context, m *model.Model) *Signs {
	c := newConverter(ctx, m, Options{})
	var facts []model.Expr
	implied := c.impliedBounds(c.scope)
	for v := range model.Var(len(m.Vars)) {
		if r, ok := implied[v]; ok && isFinite(r.Lo) {
			facts = append(facts, v.Expr().Minus(model.Constant(r.Lo)))
		}
	}
	c.scope = c.scope.assuming(facts)
	return &Signs{c, c.positiveVariables()}
}

// Positive reports whether v is continuous and loses nothing by being held above zero.
func (s *Signs) Positive(v model.Var) bool { return s.positive[v] }

// Range encloses the values of e in the block in hand, which at first is the outermost.
func (s *Signs) Range(e model.Expr) atom.Interval { return s.rangeOf(e) }

// Enter turns to a case of the block in hand, until the function that it returns is called.
func (s *Signs) Enter(c *model.Case) (leave func()) { return s.enter(s.scope.inner(c.Constraints)) }

package signomial

import (
	"context"
	"math"

	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/model"
)

// longestChain is the most terms that are joined one by one with softplus.
const longestChain = 4

// InLogarithms returns the program as a model with the same optimum, for a search to branch on.
// Its only terms that are not convex are exponentials and softplus functions that are subtracted.
// Their secants are those of the strengthened relaxation, and their arguments are logarithms of monomials.
func (p *Program) InLogarithms(ctx context.Context) (*model.Model, error) {
	l := &logWriter{form: p.newForm(), terms: map[string]model.Expr{}}
	l.inBoxes(ctx, &p.root, nil, true, func(b *block, ranges *box) {
		if b == &p.root {
			l.ranges = ranges
			l.out.Objective.Expr = l.exponentials(p.cost).Scale(lower.Sign(p.source))
		}
		for _, r := range b.rows {
			l.origin = r.origin
			l.write(r)
		}
	})
	return l.out, ctx.Err()
}

type logWriter struct {
	form
	ranges *box
	// terms holds the monomials written so far, so that each is one call.
	terms map[string]model.Expr
}

// write states a row in the form whose secants are likely to be tightest. Softplus bends far less
// than exp and depends on a ratio alone, but each term that is joined to a chain of them weakens it.
func (l *logWriter) write(r *row) {
	sides := r.sides()
	if len(sides) == 0 {
		return
	}
	s, rel := sides[0], model.AtMost
	if r.isEquation() {
		rel = model.Equal
	}
	switch plus, minus := s.parts(); {
	case !s.isPure() || len(plus) == 0 || len(minus) == 0:
	case len(plus) == 1 && len(minus) == 1, rel == model.AtMost && len(minus) == 2 && len(plus) <= longestChain:
		l.row(chained(plus).Minus(chained(minus)), rel, "")
		return
	case rel == model.AtMost && len(minus) == 1:
		s = s.times(single(term{-1 / minus[0].coef, minus[0].powers.Scale(-1)}))
	}
	l.row(l.exponentials(s), rel, "")
}

// exponentials returns a sum with an exponential for each monomial.
func (l *logWriter) exponentials(s sum) model.Expr {
	var total model.Sum
	total.Add(1, s.plain)
	for _, t := range s.terms {
		key := keyOf(t.powers)
		if _, written := l.terms[key]; !written {
			unit := unitOf(t.powers, l.ranges)
			l.terms[key] = model.Exp.Of(t.powers.Minus(model.Constant(math.Log(unit)))).Scale(unit)
		}
		total.Add(t.coef, l.terms[key])
	}
	return total.Expr()
}

// chained returns the logarithm of the terms' total magnitude, as cover builds it up.
func chained(terms []term) model.Expr {
	total := terms[0].log()
	for _, t := range terms[1:] {
		total = t.log().Plus(model.Softplus.Of(total.Minus(t.log())))
	}
	return total
}

package signomial

import (
	"context"
	"math"

	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/model"
)

// longestChain is the most terms of one side that are joined one by one.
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

func (l *logWriter) write(r *row) {
	sides := r.sides()
	if len(sides) == 0 {
		return
	}
	s, rel := sides[0], model.AtMost
	if r.isEquation() {
		rel = model.Equal
	}
	plus, minus := s.parts()
	switch {
	case len(plus) == 0 || len(minus) == 0 || !s.isPure() || len(minus) > longestChain || rel == model.Equal && len(plus) > longestChain:
		l.row(l.exponentials(s), rel, "")
	case rel == model.Equal:
		l.row(chained(plus).Minus(chained(minus)), rel, "")
	case len(plus) == 1:
		l.row(chained(plus).Minus(chained(minus)), rel, "")
	default:
		l.row(model.LogSumExp.Of(logsOf(plus)...).Minus(chained(minus)), rel, "")
	}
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

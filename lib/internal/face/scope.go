package face

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/model"
)

// A sign is proved from the bounds and a chain of at most longestChain rows. Each has at most
// longestRow terms, and is among the first mostRows of one of its variables.
const longestChain, longestRow, mostRows = 2, 6, 4

// scope is a block with those around it.
type scope struct {
	vars   []model.Variable
	block  *model.Block
	parent *scope
	// excesses lists the short rows of the block, as expressions that are at most 0, by each of their
	// terms' variable and sign. It is made when it is first needed.
	excesses map[push][]model.Expr
}

// push is a direction in which one variable may move.
type push struct {
	v  model.Var
	up bool
}

// opposing returns the rows of this block that limit a push.
func (s *scope) opposing(p push) []model.Expr {
	if s.excesses == nil {
		s.excesses = map[push][]model.Expr{}
		for _, c := range s.block.Constraints {
			if row, isRow := c.Prop.(model.Compare); isRow && len(row.Left.Linear) <= longestRow && row.Left.IsAffine() && row.Right.IsAffine() {
				s.take(row)
			}
		}
	}
	return s.excesses[p]
}

func (s *scope) take(row model.Compare) {
	index := func(excess model.Expr) {
		for _, t := range excess.Linear {
			if p := (push{t.Var, t.Coef > 0}); len(s.excesses[p]) < mostRows {
				s.excesses[p] = append(s.excesses[p], excess)
			}
		}
	}
	excess := row.Left.Minus(row.Right)
	if row.Rel != model.AtLeast {
		index(excess)
	}
	if row.Rel != model.AtMost {
		index(excess.Scale(-1))
	}
}

// end is the bound at which a term is largest.
func (s *scope) end(t model.Term) float64 {
	if t.Coef > 0 {
		return s.vars[t.Var].Upper
	}
	return s.vars[t.Var].Lower
}

// mayBeCapped is a quick test that is false if t can rise while all of v stays, as an epigraph can.
func (s *scope) mayBeCapped(t model.Expr, v []model.Expr) bool {
	isFree := func(term model.Term) bool {
		for within := s; within != nil; within = within.parent {
			if within.opposing(push{term.Var, term.Coef > 0}) != nil {
				return false
			}
		}
		inTail := slices.ContainsFunc(v, func(e model.Expr) bool { return coefficient(e, term.Var) != 0 })
		return !inTail && math.IsInf(s.end(term), 0)
	}
	return !slices.ContainsFunc(t.Linear, isFree)
}

// isNonpositive reports whether an affine expression is known to be at most 0.
func (s *scope) isNonpositive(e model.Expr) bool { return s.proves(e, longestChain) }

func (s *scope) proves(e model.Expr, rows int) bool {
	// The term that reaches highest is the one that a row has to cancel.
	most, highest, top := e.Const, model.Term{}, math.Inf(-1)
	for _, t := range e.Linear {
		part := t.Coef * s.end(t)
		most += part
		if part > top {
			highest, top = t, part
		}
	}
	if most <= 0 || rows == 0 || len(e.Linear) == 0 {
		return most <= 0
	}
	for within := s; within != nil; within = within.parent {
		for _, excess := range within.opposing(push{highest.Var, highest.Coef > 0}) {
			rest := e.Minus(excess.Scale(highest.Coef / coefficient(excess, highest.Var)))
			if s.proves(withoutNoise(rest, e), rows-1) {
				return true
			}
		}
	}
	return false
}

func coefficient(e model.Expr, v model.Var) float64 {
	if at := slices.IndexFunc(e.Linear, func(t model.Term) bool { return t.Var == v }); at >= 0 {
		return e.Linear[at].Coef
	}
	return 0
}

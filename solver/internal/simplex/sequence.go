package simplex

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
)

// Sequence solves one linear problem after another, each from the last one's basis. The zero value has solved none.
type Sequence struct {
	lp   *LP
	last *conic.Problem
}

// Solve is SolveWithin for a problem with as many variables as the last, and at least as many rows. If only
// bounds and sides have changed, the factors and the edge weights are kept too.
func (s *Sequence) Solve(ctx context.Context, p *conic.Problem, o conic.Options, work int64) conic.Result {
	if s.lp != nil && differInBoundsAlone(s.last, p) {
		for j, v := range p.Vars {
			s.lp.SetBounds(j, v.Lower, v.Upper)
		}
		for i, r := range p.Rows {
			s.lp.SetBounds(len(p.Vars)+i, r.Lower, r.Upper)
		}
	} else {
		s.lp = build(p.Vars, p.Rows, math.Inf(1)).inheriting(s.lp)
	}
	s.last = p
	return s.lp.solveChecked(ctx, p, o, work)
}

func differInBoundsAlone(p, q *conic.Problem) bool {
	return slices.EqualFunc(p.Vars, q.Vars, func(a, b conic.Variable) bool { return a.Cost == b.Cost }) &&
		slices.EqualFunc(p.Rows, q.Rows, func(a, b conic.Row) bool { return slices.Equal(a.Terms, b.Terms) })
}

// inheriting gives a new LP the basis of an older one, which may be nil. The rows that it has beyond those stay basic.
func (lp *LP) inheriting(older *LP) *LP {
	if older != nil {
		for v := range older.state {
			lp.adopt(v, older.ColState(v))
		}
	}
	return lp
}

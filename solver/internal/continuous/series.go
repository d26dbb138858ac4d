package continuous

import (
	"context"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/simplex"
)

// lastInSeries is what one solve of a series leaves for the next.
type lastInSeries struct {
	vars, rows int
	sequence   simplex.Sequence
	// unsuited is set once the simplex method has failed on problems of this shape.
	unsuited bool
}

// SolveInSeries is Solve for one of many problems that are alike. A linear problem that has the shape of the last one, or
// more rows, starts from its basis. It is not presolved, since presolve would make another problem of it each time.
func SolveInSeries(ctx context.Context, p *conic.Problem, o conic.Options) conic.Result {
	if !linear(p) || !suitsSimplex(p) || withoutFarBounds(p) != nil {
		return Solve(ctx, p, o)
	}
	last, _ := o.Series.Take().(*lastInSeries)
	if last == nil || last.vars != len(p.Vars) || last.rows > len(p.Rows) {
		o.Series.Leave(&lastInSeries{vars: len(p.Vars), rows: len(p.Rows)})
		return Solve(ctx, p, o)
	}
	defer o.Series.Leave(last)
	last.rows = len(p.Rows)
	if !last.unsuited {
		if r := last.sequence.Solve(ctx, p, o, int64(briefWork(p))); settled(r) {
			return r
		}
		last.unsuited, last.sequence = true, simplex.Sequence{}
	}
	return Solve(ctx, p, o)
}

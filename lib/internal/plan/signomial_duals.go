package plan

import (
	"context"
	"math"

	"github.com/conic-gdp/gdp/lib/internal/signomial"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
)

// AddPercents states the duals at x as sensitivities in per cent too, if the constraints in force
// there are a geometric or signomial program. Its variables have no natural zero, only scales.
func AddPercents(ctx context.Context, m *model.Model, x []float64, duals []run.Dual) {
	objective := math.Abs(m.Objective.Expr.Value(x))
	program, err := signomial.Read(ctx, &inForce(m, x).Model)
	if err != nil || objective == 0 {
		return
	}
	if c := program.Census(); c.Logged == 0 || !c.Curved {
		return
	}
	for i := range duals {
		if row, isRow := duals[i].Part.(model.Compare); isRow {
			duals[i].Percent, duals[i].HasPercent = duals[i].Rates[0]*rightSide(row, x)/objective, true
		}
	}
}

// rightSide returns the value of a comparison's right side. Where that is written as zero, the
// terms that the left side subtracts take its place.
func rightSide(row model.Compare, x []float64) float64 {
	if !row.Right.IsConstant() || row.Right.Const != 0 {
		return row.Right.Value(x)
	}
	subtracted := max(-row.Left.Const, 0)
	for _, t := range row.Left.Linear {
		subtracted += max(-t.Coef*x[t.Var], 0)
	}
	for _, t := range row.Left.Calls {
		subtracted += max(-t.Coef*t.Call.Expr().Value(x), 0)
	}
	return subtracted
}

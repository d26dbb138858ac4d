package lib

import (
	"context"

	"github.com/conic-gdp/gdp/lib/internal/detect"
	"github.com/conic-gdp/gdp/lib/internal/forms"
	"github.com/conic-gdp/gdp/lib/internal/plan"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
)

// Explain describes, in lines for a person to read, the class of m and how it would be solved.
func Explain(ctx context.Context, m *model.Model, o run.Options) (text string, err error) {
	defer contain(&err)
	return plan.Explain(ctx, expanded(m).Model, o)
}

// Subject is the part of a model to explain: Constraint or Expr, or the objective if both are nil.
type Subject struct {
	Constraint *model.Constraint
	Expr       *model.Expr
	// Within lists the blocks of the cases around it, outermost first.
	Within []*model.Block
	// Brief asks for one line that names the cones, which is quick however large the model.
	Brief bool
}

func (s Subject) proposition(m *model.Model) model.Prop {
	switch {
	case s.Constraint != nil:
		return s.Constraint.Prop
	case s.Expr != nil:
		return s.Expr.Is(0)
	}
	return m.Objective.Expr.Is(0)
}

// ExplainPart gives the curvature of a part of m, its cones and each step to them, or else the
// smallest subexpression that keeps it from being convex.
func ExplainPart(ctx context.Context, m *model.Model, s Subject, o run.Options) (text string, err error) {
	defer contain(&err)
	if form := forms.In(s.proposition(m)); form != "" {
		return form + " hides a choice, and becomes helper variables and rows; `show conic` prints them", nil
	}
	explainer := detect.Explainer{Model: expanded(m).Model, Options: detect.Options{SOCPowers: o.SOCPowers}, Within: s.Within, Brief: s.Brief}
	var found detect.Explanation
	switch {
	case s.Constraint != nil:
		found = explainer.Constraint(ctx, *s.Constraint)
	case s.Expr != nil:
		found = explainer.Expr(ctx, *s.Expr)
	default:
		found = explainer.Objective(ctx)
	}
	if s.Brief {
		return found.Summary, ctx.Err()
	}
	return found.String(), ctx.Err()
}

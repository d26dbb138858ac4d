package plan

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver"
	"github.com/conic-gdp/gdp/solver/conic"
)

// A matrix counts as singular up to a least eigenvalue of noDepth, and as clearly definite from clearDepth.
const noDepth, clearDepth = 1e-5, 1e-2

// withDepth returns the constraints of a conic model with a new variable taken off the diagonal of each matrix.
func withDepth(form *model.Model, depth conic.Variable) *conic.Problem {
	p := lower.Problem(&model.Model{Vars: form.Vars, Block: form.Block})
	term := conic.Term{Coef: -1, Var: int32(len(p.Vars))}
	p.Vars = append(p.Vars, depth)
	for _, cone := range p.Cones {
		for at := range cone.Entries {
			if cone.Kind == conic.PSD && lower.Raises(cone.Kind, at) {
				cone.Entries[at].Terms = append(slices.Clip(cone.Entries[at].Terms), term)
			}
		}
	}
	return p
}

// hasDeepPoint reports whether the model is continuous, its cones are all matrices, and some point
// makes them clearly positive definite. Such a point takes only a few iterations to find.
func (j *job) hasDeepPoint(ctx context.Context) bool {
	form := j.found.Model
	if cones := size(form).Cones; !isContinuous(form) || len(cones) != 1 || cones[model.PSDCone] == 0 {
		return false
	}
	answer, err := solver.Solve(ctx, withDepth(form, conic.Variable{Lower: clearDepth, Upper: clearDepth}), conic.Options{Threads: j.Threads})
	return err == nil && answer.Status == conic.Optimal && !isFarOut(form, answer.X)
}

// blameThinMatrices gives a failed solve its reason, if that is a matrix inequality which no point
// satisfies strictly. It maximises the least eigenvalue over all the matrices, and names the one
// whose multiplier is largest.
func (j *job) blameThinMatrices(ctx context.Context, result *run.Result) {
	form := j.found.Model
	if result.Status != conic.NumericalError || !isContinuous(form) || size(form).Cones[model.PSDCone] == 0 {
		return
	}
	p := withDepth(form, conic.Variable{Lower: math.Inf(-1), Upper: 1, Cost: -1})
	answer, err := solver.Solve(ctx, p, conic.Options{Threads: j.Threads})
	if err != nil || answer.Status != conic.Optimal || answer.Duals == nil || math.Abs(answer.Objective) > noDepth {
		return
	}
	var thinnest *model.Constraint
	largest := math.Inf(-1)
	for i, z := range lower.Multipliers(form.Constraints, answer.Duals) {
		if m, ok := form.Constraints[i].Prop.(model.Member); ok && m.Cone.Kind == model.PSDCone && slices.Max(z) > largest {
			thinnest, largest = &form.Constraints[i], slices.Max(z)
		}
	}
	result.Reason = fmt.Sprintf("no point makes the matrix of %s positive definite, so the model lies on the edge of infeasibility and the "+
		"least change of its data changes the answer: state the null space of the matrix as equations, or add a small multiple of the identity",
		cmp.Or(thinnest.Name, "the constraint at "+thinnest.Pos.String()))
}

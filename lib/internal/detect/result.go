package detect

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/lib/model"
)

// Result is a model in conic form, with the way back.
type Result struct {
	// Model has the source's variables and then the helpers, and the same disjunctions.
	// Each constraint compares a linear form with a constant, or puts affine entries in
	// SOC, RSOC, EXP, PSD or a POW of three entries. The objective is affine and has the
	// source's sense. Options say what else may stay.
	Model *model.Model
	// Warnings tell where the form is not exact.
	Warnings []*model.Error
	// Nonconvex counts the constraints, and the objective, that Options.Partial left as they were.
	Nonconvex int
	// Logged lists the variables for which Model holds the logarithm, as in a geometric program.
	Logged []model.Var

	source *model.Model
	outer  []outerFunction
	links  []link
	rates  map[int32]model.Expr
}

// link says that an entry of a source constraint's dual gains coef times an entry of the
// dual of a constraint of the conic model.
type link struct {
	constraint, slot int32
	from, entry      int32
	coef             float64
}

// Point maps a point of the conic model to one of the source.
func (r *Result) Point(x []float64) []float64 {
	point := slices.Clone(x[:len(r.source.Vars)])
	for _, v := range r.Logged {
		point[v] = min(max(math.Exp(x[v]), r.source.Vars[v].Lower), r.source.Vars[v].Upper)
	}
	return point
}

// Transformed reports whether the conic model's objective is a rising function of the
// source's, rather than equal to it, so that gaps differ between the two.
func (r *Result) Transformed() bool { return len(r.outer) > 0 }

// Caveat tells a reader of the conic model how its optimum differs from the source's, or is nil.
func (r *Result) Caveat() *model.Error {
	if !r.Transformed() {
		return nil
	}
	e := model.Var(0).Expr()
	for _, f := range slices.Backward(r.outer) {
		e = call(f.f, []model.Expr{e.Scale(f.side)}, f.params...).Scale(f.k).Plus(model.Constant(f.offset))
	}
	printer := model.Printer{Name: func(model.Var) string { return "v" }}
	return &model.Error{
		Pos:     r.source.Objective.Pos,
		Message: "the objective is transformed: where the conic form reaches v, the model reaches " + printer.Expr(e),
	}
}

// Value maps an objective value or bound of the conic model to one of the source. It never falls.
func (r *Result) Value(v float64) float64 {
	value, _ := r.valueAndSlope(v)
	return value
}

func (r *Result) valueAndSlope(v float64) (value, slope float64) {
	slope = 1
	for _, f := range slices.Backward(r.outer) {
		slope *= f.slope(v)
		v = f.value(v)
	}
	return v, slope
}

// Duals maps the duals of Model.Constraints at the conic model's optimum x to those of the
// source's constraints. Each is the rate at which the optimum moves as a constant is added to
// the right side, or as δ in z − δ ∈ K. Duals that are missing count as zero.
func (r *Result) Duals(x []float64, duals [][]float64) [][]float64 {
	out := mapped(r.source.Constraints, func(c model.Constraint) []float64 {
		if m, ok := c.Prop.(model.Member); ok {
			return make([]float64, len(m.Entries))
		}
		return make([]float64, 1)
	})
	_, slope := r.valueAndSlope(r.Model.Objective.Expr.Value(x))
	for _, l := range r.links {
		if int(l.from) < len(duals) && int(l.entry) < len(duals[l.from]) {
			out[l.constraint][l.slot] += slope * l.coef * duals[l.from][l.entry]
		}
	}
	for i, rate := range r.rates {
		if out[i][0] != 0 {
			out[i][0] *= rate.Value(x)
		}
	}
	return out
}

// Cones tells how many cones of each kind the conic model has, as in "2 SOC, 1 EXP"; it is
// empty if there are none.
func (r *Result) Cones() string { return countCones(&r.Model.Block).String() }

// Class names the kind of the model with its discrete choices set aside: "linear",
// "quadratic", "second-order cone", "exponential cone", "power cone", "exponential and power
// cone", "semidefinite", "geometric" or "nonconvex".
func (r *Result) Class() string {
	switch count := countCones(&r.Model.Block); {
	case r.Nonconvex > 0:
		return "nonconvex"
	case len(r.Logged) > 0:
		return "geometric"
	case count[model.PSDCone] > 0:
		return "semidefinite"
	case count[model.ExpCone] > 0 && count[model.PowCone] > 0:
		return "exponential and power cone"
	case count[model.ExpCone] > 0:
		return "exponential cone"
	case count[model.PowCone] > 0:
		return "power cone"
	case count[model.SOCone]+count[model.RSOCone] > 0:
		return "second-order cone"
	case isCurved(r.Model.Objective.Expr):
		return "quadratic"
	}
	return "linear"
}

type coneCount [model.DualPowCone + 1]int

func countCones(block *model.Block) (count coneCount) {
	block.Walk(func(b *model.Block) {
		for _, c := range b.Constraints {
			if m, ok := c.Prop.(model.Member); ok {
				count[m.Cone.Kind]++
			}
		}
	})
	return count
}

func (c coneCount) String() string {
	var list []string
	for kind, n := range c {
		if n > 0 {
			list = append(list, fmt.Sprintf("%d %s", n, model.ConeKind(kind)))
		}
	}
	return strings.Join(list, ", ")
}

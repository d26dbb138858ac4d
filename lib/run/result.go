package run

import (
	"math"
	"time"

	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/solver/conic"
)

// Result is the outcome of a solve, in the model's own variables and sense. A figure
// that is unknown is NaN or infinite.
type Result struct {
	Status conic.Status
	// X holds a value for each of the model's variables, or is nil when there is no point.
	// After a solve it satisfies the model; after a relaxation it need not.
	X []float64
	// Objective is the value at X, Bound the proved limit on the optimum, and Gap their relative distance.
	Objective, Bound, Gap float64
	// Violation is what model.Check measures at X.
	Violation float64
	// Ray, when an unbounded model has one, is a direction from X that improves for ever.
	Ray []float64

	// RunnersUp are the next best choices, in order, if Options.Solutions asked for them.
	RunnersUp []*Result

	// Class describes the model, and Method is what solved it.
	Class, Method string
	// Size is that of the problem that the solver got.
	Size Size
	// Reason says why the status is not a proof, where there is more to say.
	Reason   string
	Warnings []*model.Error
	Nodes    int64
	Elapsed  time.Duration
}

// Value returns an expression at the result's point, or NaN if there is none.
func (r *Result) Value(e model.Expr) float64 {
	if r.X == nil {
		return math.NaN()
	}
	return e.Value(r.X)
}

// Holds reports whether there is a point and a proposition, such as a case's indicator, is true at it.
func (r *Result) Holds(p model.Prop) bool {
	return r.X != nil && model.Shortfall(p, r.X) <= model.Tolerance
}

// Size counts the parts of a conic model.
type Size struct {
	// Variables includes the Discrete ones.
	Variables, Discrete int
	Rows, Nonzeros      int
	Disjunctions        int
	Cones               map[model.ConeKind]int
}

// Summary describes a model without solving it.
type Summary struct {
	// Class is a phrase such as "disjunctive second-order cone program".
	Class string
	// Nonconvex, if set, points at what keeps the model from being convex.
	Nonconvex *model.Error
	// Size is that of the conic form, with disjunctions whole.
	Size     Size
	Warnings []*model.Error
}

// Progress is the state of a running search. Best is infinite until a point is found.
type Progress struct {
	Elapsed          time.Duration
	Nodes, Open      int64
	Best, Bound, Gap float64
}

// Node reports one node of a search tree.
type Node struct {
	// ID counts from 1; the root's Parent is 0.
	ID, Parent int64
	// Branch is the decision that made the node, such as "apart[1,2].left" or "k <= 3".
	Branch string
	Bound  float64
	Fate   conic.Fate
}

// Dual is the sensitivity of the optimum to one constraint in force.
type Dual struct {
	// Constraint is the user's constraint. One that is a conjunction, such as a chain or a
	// comparison of arrays, has a Dual for each part, in order.
	Constraint *model.Constraint
	// Part is the Compare or Member that the rates belong to.
	Part model.Prop
	// Rates has one entry for a comparison and one for each entry of a cone: the rate at
	// which the optimum moves as a constant is added to the right side.
	Rates []float64
	// Percent is the rise of the optimum, in per cent of its magnitude, for each per cent by which
	// the right side grows. HasPercent is set for the comparisons of a geometric or signomial program.
	Percent    float64
	HasPercent bool
}

// Duals are the sensitivities of all the constraints in force.
type Duals []Dual

// Of returns the rates of the constraints with this name, in order. It is nil if none is in force.
func (duals Duals) Of(name string) (rates []float64) {
	for _, d := range duals {
		if d.Constraint.Name == name {
			rates = append(rates, d.Rates...)
		}
	}
	return rates
}

// Culprit is one member of a conflict.
type Culprit struct {
	// Name is that of the constraint, disjunction or variable, and may be empty.
	Name string
	// Text states it in the language.
	Text string
	Pos  model.Pos
}

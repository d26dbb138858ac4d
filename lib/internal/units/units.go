// Package units restates a model in the origins and units that suit the solvers' tolerances, which
// are relative to the size of the numbers and absolute below 1. Every factor is a power of two and
// every origin a whole number, so little is rounded. Rows and the objective are only ever enlarged.
package units

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/smooth"
	"github.com/conic-gdp/gdp/lib/internal/bounds"
	"github.com/conic-gdp/gdp/lib/internal/rewrite"
	"github.com/conic-gdp/gdp/lib/model"
)

const (
	// Variables are rescaled, all of them, once the size of one is beyond 2^±oddSize.
	oddSize = 9
	// A row is enlarged if its largest number is below faintRow.
	faintRow = 1.0 / 128
	// The objective is enlarged if its largest term, or its whole range, is below faintObjective.
	faintObjective = 0.5
	// No factor passes 2^±mostSize, so that none can overflow a coefficient.
	mostSize = 60
)

// Change is a model in other units.
type Change struct {
	Model *model.Model
	// Images give each old variable in terms of the new one at the same position.
	Images []rewrite.Image
	// The old objective is offset + unit times the new one.
	offset, unit float64
}

// Objective returns the value of the old objective for one of the new.
func (c *Change) Objective(value float64) float64 { return c.offset + c.unit*value }

// Direction returns the direction in the old model for one in the new.
func (c *Change) Direction(ray []float64) []float64 {
	old := make([]float64, len(c.Images))
	for i, to := range c.Images {
		old[i] = to.Scale * ray[to.Var]
	}
	return old
}

// Natural returns m with its variables near their origins, and with its variables, rows and
// objective of size 1. It returns nil if the model will do as it is.
func Natural(m *model.Model) *Change {
	shape := survey(m)
	c := unchanged(m)
	// Linear and conic solves equilibrate their data, so a model that goes straight to one keeps its variables.
	if shape.discrete || shape.curved {
		if shape.large {
			c.shift(farOrigins(m))
		}
		c.rescale(shape)
	}
	c.enlargeObjective()
	if c.Model == m {
		return nil
	}
	return c
}

// Around returns m measured from a point, in its own units. A point may be nil, for the model's own origin.
func Around(m *model.Model, point []float64) *Change {
	c := unchanged(m)
	if point != nil {
		c.shift(originsAt(m, point))
	}
	c.enlargeObjective()
	return c
}

func unchanged(m *model.Model) *Change {
	return &Change{Model: m, Images: rewrite.Identity(len(m.Vars)), unit: 1}
}

// shift moves the origins. What that adds to the objective is left out, or it would widen the gap.
func (c *Change) shift(origins []float64) {
	if !slices.ContainsFunc(origins, func(origin float64) bool { return origin != 0 }) {
		return
	}
	for i, origin := range origins {
		c.Images[i].Shift = origin
	}
	before := c.Model.Objective.Expr.Const
	c.Model = (&rewrite.Rewriter{Images: c.Images, Expr: lowered}).Model(c.Model)
	if objective := &c.Model.Objective.Expr; math.Abs(objective.Const) > math.Abs(before) {
		c.offset, objective.Const = objective.Const-before, before
	}
}

// rescale gives the variables their typical sizes if one is odd, and enlarges the faint rows.
func (c *Change) rescale(shape shape) {
	m := c.Model
	images, rescaled := rewrite.Identity(len(m.Vars)), false
	if shape.curved || shape.choices || shape.faintTerms {
		sizes := estimateSizes(m)
		if shape.curvedRows || shape.choices || shape.curved && (shape.discrete || !looksConvex(m)) {
			rescaled = slices.ContainsFunc(sizes, func(size float64) bool { return math.Abs(size) > oddSize })
		} else {
			// The solver equilibrates a linear or convex quadratic program better by itself.
			rescaled = hasOnlyTinyVariables(m.Objective.Expr, sizes)
		}
		for i := 0; rescaled && i < len(sizes); i++ {
			images[i].Scale = powerOfTwo(sizes[i])
			c.Images[i].Scale = images[i].Scale
		}
	}
	if !rescaled && !shape.faint {
		return
	}
	r := rewrite.Rewriter{Images: images, Prop: func(p model.Prop, required bool) model.Prop {
		if size := largest(p); required && isFaint(size) {
			return rewrite.Scaled(p, powerOfTwo(-math.Log2(size)))
		}
		return p
	}}
	c.Model = r.Model(m)
}

// hasOnlyTinyVariables reports whether an objective has its unit hidden in its variables, as
// `minimize t` has where t == 1e-9 * x.
func hasOnlyTinyVariables(objective model.Expr, sizes []float64) bool {
	tiny := !objective.IsConstant()
	objective.EachVar(func(v model.Var) { tiny = tiny && sizes[v] < -oddSize })
	return tiny
}

// enlargeObjective brings an objective whose own scale is below 1 up to that, so that the gap is relative to it.
func (c *Change) enlargeObjective() {
	varying := c.Model.Objective.Expr
	varying.Const = 0
	size := min(largestTerm(varying), bounds.Of(c.Model).Range(varying).Size())
	if !(0 < size && size < faintObjective) {
		return
	}
	factor := powerOfTwo(-math.Log2(size))
	enlarged := *c.Model
	enlarged.Objective.Expr = enlarged.Objective.Expr.Scale(factor)
	c.Model, c.unit = &enlarged, 1/factor
}

func powerOfTwo(exponent float64) float64 {
	return math.Ldexp(1, int(math.Round(min(max(exponent, -mostSize), mostSize))))
}

func isFaint(size float64) bool { return 0 < size && size < faintRow }

// shape is what a model holds.
type shape struct {
	discrete, choices, curved, curvedRows bool
	// faint says that all of some row is faint, and faintTerms that a part of one is.
	faint, faintTerms bool
	// large says that a bound or a constant could put a variable far from its origin.
	large bool
}

func survey(m *model.Model) shape {
	s := shape{
		discrete: slices.ContainsFunc(m.Vars, func(v model.Variable) bool { return v.Discrete() }),
		curved:   !m.Objective.Expr.IsAffine(),
		large:    slices.ContainsFunc(m.Vars, func(v model.Variable) bool { return max(v.Lower, -v.Upper) >= distant }),
	}
	m.Walk(func(b *model.Block) {
		s.choices = s.choices || len(b.Disjunctions)+len(b.Conditionals) > 0
		for i := range b.Constraints {
			_, alternatives := b.Constraints[i].Prop.(model.Or)
			s.discrete = s.discrete || alternatives
			s.choices = s.choices || alternatives
			eachRow(b.Constraints[i].Prop, func(p model.Prop, sides []model.Expr) {
				s.faint = s.faint || isFaint(largest(p))
				for _, e := range sides {
					s.curvedRows = s.curvedRows || !e.IsAffine()
					s.large = s.large || math.Abs(e.Const) >= distant
					s.faintTerms = s.faintTerms || slices.ContainsFunc(e.Linear, func(t model.Term) bool { return isFaint(math.Abs(t.Coef)) })
				}
			})
		}
	})
	s.curved = s.curved || s.curvedRows
	return s
}

// eachRow visits the comparisons and cone memberships that a proposition may require.
func eachRow(prop model.Prop, visit func(row model.Prop, sides []model.Expr)) {
	switch p := prop.(type) {
	case model.Compare:
		visit(prop, []model.Expr{p.Left, p.Right})
	case model.Member:
		visit(prop, p.Entries)
	}
	for _, operand := range model.Operands(prop) {
		eachRow(operand, visit)
	}
}

// largest returns the size of a row's largest term when every variable is of size 1, or 0 for what is not a row.
func largest(prop model.Prop) float64 {
	switch p := prop.(type) {
	case model.Compare:
		return max(largestTerm(p.Left), largestTerm(p.Right))
	case model.Member:
		return largestTerm(p.Entries...)
	}
	return 0
}

func largestTerm(sums ...model.Expr) (size float64) {
	for _, e := range sums {
		size = max(size, math.Abs(e.Const))
		for _, t := range e.Linear {
			size = max(size, math.Abs(t.Coef))
		}
		for _, t := range e.Calls {
			size = max(size, math.Abs(t.Coef)*callSize(t.Call))
		}
	}
	return size
}

// callSize looks one level into a call, so that shared subexpressions cost nothing.
func callSize(c *model.Call) float64 {
	size := func(args ...model.Expr) float64 {
		if slices.ContainsFunc(args, func(e model.Expr) bool { return !e.IsAffine() }) {
			return 1
		}
		return largestTerm(args...)
	}
	switch {
	case c.Func == model.Mul:
		return size(c.Args[0]) * size(c.Args[1])
	case c.Func == model.Pow:
		return math.Pow(size(c.Args[0]), c.Params[0])
	case keepsUnits(c.Func):
		return size(c.Args...)
	}
	return 1
}

// keepsUnits reports whether a function is homogeneous of degree one.
func keepsUnits(f model.Func) bool {
	switch f {
	case model.Mul, model.Pow, model.Exp, model.Log, model.Entropy, model.Softplus, model.Huber, model.LogSumExp, model.LogDet:
		return false
	}
	return smooth.Lookup(string(f)) == nil
}

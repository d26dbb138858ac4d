// Package units restates a model in units that suit the solvers' tolerances, which are absolute
// below 1. Every factor is a power of two, so nothing is rounded, and rows are only ever
// enlarged, so a point that passes the check of the new model passes that of the old.
package units

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/smooth"
	"github.com/conic-gdp/gdp/lib/internal/rewrite"
	"github.com/conic-gdp/gdp/lib/model"
)

const (
	// Variables are rescaled, all of them, once the size of one is beyond 2^±oddSize.
	oddSize = 9
	// A row is enlarged if its largest number is below faintRow.
	faintRow = 1.0 / 128
	// No factor passes 2^±mostSize, so that none can overflow a coefficient.
	mostSize = 60
)

// Change is a model in other units.
type Change struct {
	Model *model.Model
	// Images give each old variable in terms of the new one at the same position.
	Images []rewrite.Image
}

// Natural returns m in units in which its variables and rows are of size 1, or nil if its own will do.
// Linear and conic solves equilibrate their data, so a model that goes straight to one keeps its variables.
func Natural(m *model.Model) *Change {
	shape := survey(m)
	if !shape.discrete && !shape.curved {
		return nil
	}
	images, rescaled := rewrite.Identity(len(m.Vars)), false
	if shape.curved || shape.choices {
		sizes := estimateSizes(m)
		rescaled = slices.ContainsFunc(sizes, func(size float64) bool { return math.Abs(size) > oddSize })
		for i := 0; rescaled && i < len(sizes); i++ {
			images[i].Scale = powerOfTwo(sizes[i])
		}
	}
	if !rescaled && !shape.faint {
		return nil
	}
	r := rewrite.Rewriter{Images: images, Prop: func(p model.Prop, required bool) model.Prop {
		if size := largest(p); required && isFaint(size) {
			return rewrite.Scaled(p, powerOfTwo(-math.Log2(size)))
		}
		return p
	}}
	return &Change{Model: r.Model(m), Images: images}
}

func powerOfTwo(exponent float64) float64 {
	return math.Ldexp(1, int(math.Round(min(max(exponent, -mostSize), mostSize))))
}

func isFaint(size float64) bool { return 0 < size && size < faintRow }

// shape is what a model holds.
type shape struct{ discrete, choices, curved, faint bool }

func survey(m *model.Model) shape {
	s := shape{
		discrete: slices.ContainsFunc(m.Vars, func(v model.Variable) bool { return v.Discrete() }),
		curved:   !m.Objective.Expr.IsAffine(),
	}
	m.Walk(func(b *model.Block) {
		s.choices = s.choices || len(b.Disjunctions)+len(b.Conditionals) > 0
		for i := range b.Constraints {
			_, alternatives := b.Constraints[i].Prop.(model.Or)
			s.discrete, s.choices = s.discrete || alternatives, s.choices || alternatives
			eachRow(b.Constraints[i].Prop, func(p model.Prop, sides []model.Expr) {
				s.faint = s.faint || isFaint(largest(p))
				s.curved = s.curved || slices.ContainsFunc(sides, func(e model.Expr) bool { return !e.IsAffine() })
			})
		}
	})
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

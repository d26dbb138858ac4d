// Package bilinear rewrites a nonconvex model as a conic one in which some variables stand for
// products of two affine forms. Nothing is lost: with those products exact, the optimum is the same.
//
// A linear form times a convex function becomes a perspective, a concave function goes through its
// biconjugate, and any other factor gets a variable of its own.
package bilinear

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/conic-gdp/gdp/lib/internal/atom"
	"github.com/conic-gdp/gdp/lib/internal/detect"
	"github.com/conic-gdp/gdp/lib/internal/face"
	"github.com/conic-gdp/gdp/lib/internal/rpt/product"
	"github.com/conic-gdp/gdp/lib/model"
)

// Product says that the variable W stands for A·B. The forms hold no such variable themselves.
type Product struct {
	W    model.Var
	A, B model.Expr
	// Dual marks B as a slope in a biconjugate, which follows from A and is not worth branching on.
	Dual bool
}

// Curve says that T is at least F(X), for a concave F. Over a range of X, so is the secant.
type Curve struct {
	T, X model.Expr
	F    func(float64) float64
}

// Slope says that the slope of some function of X is an ordinary number only strictly inside Tame.
type Slope struct {
	X    model.Expr
	Tame atom.Interval
}

// Step records how terms of one class were rewritten.
type Step struct {
	Class, Rewriting string
	// Example is the first such term, and Count their number.
	Example model.Expr
	Count   int
}

// Program is a model in bilinear conic form.
type Program struct {
	// Model is conic, may hold disjunctions, and starts with the source's variables. Its objective
	// is in the source's sense.
	Model    *model.Model
	Products []Product
	Curves   []Curve
	// Corners lists the slopes of each maximum. One of them can be taken to be 1, and the others 0.
	Corners [][]model.Var
	// Slopes lists the functions whose slopes can grow beyond what a solver can follow.
	Slopes []Slope
	Steps  []Step
	// Sparse says that the products are few by design, so that no others should be lifted.
	Sparse bool
	// Prefix starts the names of new variables.
	Prefix string
	// Signs tells which forms are nonnegative at every feasible point.
	Signs *Signs

	// meanings work out, in order, the new variables that stand in products.
	meanings []func(x []float64)
	// outer, if set, is the rising function that gives the source's objective from the model's.
	outer func(model.Expr) model.Expr
}

// Options steer the rewriting.
type Options struct {
	// FirstOrder adds what is known of the slopes in a biconjugate at their best.
	FirstOrder bool
	// Effort limits the solves for the ranges of forms, by the total number of their coefficients.
	Effort int
}

// Rewrite puts a model without propositions in bilinear conic form. If a term is outside
// the classes that it knows, the error is a *model.Error that names it.
func Rewrite(ctx context.Context, m *model.Model, o Options) (*Program, error) {
	found, err := detect.Conic(ctx, m, detect.Options{Partial: true})
	if err != nil {
		return nil, err
	}
	found.Model = face.Reduced(found.Model)
	out := &model.Model{Vars: slices.Clone(found.Model.Vars)}
	r := &rewriter{Options: o, ctx: ctx, Program: &Program{Model: out, Prefix: unusedPrefix(out.Vars)}, pairs: map[string]model.Var{}}
	r.ranger = newRanger(ctx, found.Model, o.Effort)
	r.Signs = r.ranger.Signs
	out.Block = r.block(&found.Model.Block, func() { out.Objective = r.objective(found.Model.Objective) })
	if r.fault != nil {
		return nil, r.fault
	}
	if len(out.Disjunctions) > 0 {
		r.boundProducts()
	}
	return r.Program, ctx.Err()
}

// Outer turns the model's objective, or a bound on it, into the source's.
func (p *Program) Outer(e model.Expr) model.Expr {
	if p.outer == nil {
		return e
	}
	return p.outer(e)
}

// Complete sets the new variables that stand in products from the source's variables in x.
func (p *Program) Complete(x []float64) {
	for _, set := range p.meanings {
		set(x)
	}
}

// boundProducts gives each product the range of its factors, which a disjunction's reformulation needs.
func (r *rewriter) boundProducts() {
	for _, p := range r.Products {
		// Ends that cross may owe that to rounding alone. The relaxation finds out whether any point is left.
		if span := r.span(p.A).Times(r.span(p.B)); !span.Empty() {
			r.Model.Vars[p.W].Lower, r.Model.Vars[p.W].Upper = span.Lo, span.Hi
		}
	}
}

// span encloses an affine form in old and new variables.
func (r *rewriter) span(e model.Expr) atom.Interval {
	if n := len(e.Linear); n == 0 || int(e.Linear[n-1].Var) < len(r.ranger.box) {
		return r.ranger.of(e)
	}
	span := atom.Interval{Lo: e.Const, Hi: e.Const}
	for _, t := range e.Linear {
		part := atom.Interval{Lo: r.Model.Vars[t.Var].Lower, Hi: r.Model.Vars[t.Var].Upper}
		if int(t.Var) < len(r.ranger.box) {
			part = r.ranger.of(t.Var.Expr())
		}
		span = span.Plus(part.Scale(t.Coef))
	}
	return span
}

func unusedPrefix(vars []model.Variable) string {
	prefix := "_"
	for i := range vars {
		for len(vars[i].Name) >= len(prefix) && vars[i].Name[:len(prefix)] == prefix && !vars[i].Helper {
			prefix += "_"
		}
	}
	return prefix
}

// Tangent returns the row that makes a product's variable its first-order expansion at x.
func Tangent(p Product, x []float64) model.Compare {
	a, b := p.A.Value(x), p.B.Value(x)
	var sum model.Sum
	sum.Add(b, p.A)
	sum.Add(a, p.B)
	sum.AddConstant(-a * b)
	sum.AddTerm(-1, p.W)
	return product.Row(sum.Expr(), model.Equal)
}

// Class names the kinds of nonconvex term in the program, or is empty if there are none.
func (p *Program) Class() string {
	var classes []string
	for _, s := range p.Steps {
		if s.Class != classConvex {
			classes = append(classes, s.Class)
		}
	}
	return strings.Join(classes, "; ")
}

const classConvex = "convex"

// Name returns a name for the new variable at this position.
func (p *Program) Name(word string, position int) string {
	return p.Prefix + word + "_" + strconv.Itoa(position+1)
}

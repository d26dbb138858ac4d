package bilinear

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/conic-gdp/gdp/lib/internal/atom"
	"github.com/conic-gdp/gdp/lib/internal/rpt/product"
	"github.com/conic-gdp/gdp/lib/model"
)

// side says on which side of an expression its stand-in lies. Each stand-in can equal its expression.
type side float64

const (
	above side = 1
	exact side = 0
	below side = -1
)

func (s side) times(k float64) side {
	switch {
	case k < 0:
		return -s
	case k == 0:
		return exact
	}
	return s
}

type goal struct {
	call *model.Call
	side side
}

// rewriter walks a model and replaces what is not affine.
type rewriter struct {
	Options
	*Program
	ctx    context.Context
	ranger *ranger
	// pairs holds the variable of each product.
	pairs map[string]model.Var
	fault error

	scope
	// origin is the statement in hand.
	origin model.Constraint
}

// scope is what belongs to the block in hand.
type scope struct {
	out    []model.Constraint
	known  map[goal]model.Expr
	named  map[string]model.Expr
	locals []model.Var
	inCase bool
}

// block rewrites a block. The outermost has a last step, which may add to its constraints.
func (r *rewriter) block(b *model.Block, last func()) model.Block {
	r.scope = scope{known: map[goal]model.Expr{}, named: map[string]model.Expr{}, inCase: last == nil}
	if last != nil {
		r.out = slices.Clone(r.ranger.domains)
	}
	for _, c := range b.Constraints {
		r.origin = c
		if isAffine(c.Prop) {
			r.out = append(r.out, c)
		} else if r.ctx.Err() == nil {
			r.constraint(c.Prop)
		}
	}
	if last != nil {
		last()
	}
	own := r.scope
	done := model.Block{Constraints: own.out}
	for _, d := range b.Disjunctions {
		rewritten := *d
		rewritten.Cases = nil
		for _, c := range d.Cases {
			alternative := *c
			alternative.Block = r.block(&c.Block, nil)
			alternative.Locals = slices.Concat(c.Locals, r.locals)
			rewritten.Cases = append(rewritten.Cases, &alternative)
		}
		done.Disjunctions = append(done.Disjunctions, &rewritten)
	}
	r.scope = own
	return done
}

func (r *rewriter) constraint(prop model.Prop) {
	if row, isRow := prop.(model.Compare); isRow {
		want := [...]side{model.AtMost: above, model.AtLeast: below, model.Equal: exact}[row.Rel]
		r.emit(product.Row(r.standIn(row.Left.Minus(row.Right), want), row.Rel))
		return
	}
	member := prop.(model.Member)
	member.Entries = slices.Clone(member.Entries)
	for i, e := range member.Entries {
		member.Entries[i] = r.standIn(e, exact)
	}
	if part := r.convert(member, nil); part != nil {
		r.adopt(part, model.Expr{}, nil)
	} else {
		r.refuse(member.Entries[0], "stands in a cone that has no conic form")
	}
}

// standIn returns an affine form that lies on one side of e, given the constraints that it emits.
func (r *rewriter) standIn(e model.Expr, want side) model.Expr {
	var sum model.Sum
	sum.Add(1, model.Expr{Const: e.Const, Linear: e.Linear})
	for _, t := range e.Calls {
		g := goal{t.Call, want.times(t.Coef)}
		form, known := r.known[g]
		if !known && r.fault == nil && r.ctx.Err() == nil {
			form = r.call(g.call, g.side)
			r.known[g] = form
		}
		sum.Add(t.Coef, form)
	}
	return sum.Expr()
}

// factor is a stand-in that holds no product, and so can be a factor of one.
func (r *rewriter) factor(e model.Expr, want side) model.Expr {
	if e.IsAffine() {
		return e
	}
	form := r.standIn(e, want)
	key := Key(form)
	if _, known := r.named[key]; !known {
		r.named[key] = r.variable(e, r.ranger.of(e))
		r.emit(product.Row(r.named[key].Minus(form), model.Equal))
	}
	return r.named[key]
}

// variable returns a new variable that is meant to equal e.
func (r *rewriter) variable(e model.Expr, span atom.Interval) model.Expr {
	v := r.newVar("factor", span)
	r.meanings = append(r.meanings, func(x []float64) { x[v] = e.Value(x) })
	return v.Expr()
}

func (r *rewriter) newVar(word string, span atom.Interval) model.Var {
	if !(span.Lo <= span.Hi) || math.IsInf(span.Lo, 1) || math.IsInf(span.Hi, -1) {
		span = atom.Reals()
	}
	name := r.Name(word, len(r.Model.Vars))
	return r.Model.AddVar(model.Variable{Name: name, Lower: span.Lo, Upper: span.Hi, Helper: true, Pos: r.origin.Pos})
}

// helper returns a new free variable that stands in this block alone.
func (r *rewriter) helper() model.Expr {
	v := r.newVar("part", atom.Reals())
	r.locals = append(r.locals, v)
	return v.Expr()
}

// times returns the variable for the product of two forms.
func (r *rewriter) times(a, b model.Expr, dual bool) model.Expr {
	if a.IsConstant() || b.IsConstant() {
		return a.Times(b)
	}
	k := a.Linear[0].Coef * b.Linear[0].Coef
	a, b = a.Scale(1/a.Linear[0].Coef), b.Scale(1/b.Linear[0].Coef)
	first, second := Key(a), Key(b)
	key := strconv.Itoa(len(min(first, second))) + " " + min(first, second) + max(first, second)
	w, known := r.pairs[key]
	if !known {
		w = r.newVar("product", atom.Reals())
		r.pairs[key] = w
		r.Products = append(r.Products, Product{w, a, b, dual})
	}
	return w.Expr().Scale(k)
}

func (r *rewriter) emit(prop model.Prop) {
	c := r.origin
	c.Prop = prop
	r.out = append(r.out, c)
}

func (r *rewriter) step(term model.Expr, class, rewriting string) {
	at := slices.IndexFunc(r.Steps, func(s Step) bool { return s.Class == class })
	if at < 0 {
		at = len(r.Steps)
		r.Steps = append(r.Steps, Step{Class: class, Rewriting: rewriting, Example: term})
	}
	r.Steps[at].Count++
}

func (r *rewriter) refuse(term model.Expr, why string) model.Expr {
	if r.fault == nil {
		r.fault = &model.Error{
			Pos: r.origin.Pos, Message: fmt.Sprintf("rpt cannot rewrite %s: it %s", r.Model.Text(term), why),
			Hint: "the method auto takes any expression",
		}
	}
	return model.Expr{}
}

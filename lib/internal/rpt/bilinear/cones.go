package bilinear

import (
	"slices"

	"github.com/conic-gdp/gdp/lib/internal/atom"
	"github.com/conic-gdp/gdp/lib/internal/detect"
	"github.com/conic-gdp/gdp/lib/internal/rpt/product"
	"github.com/conic-gdp/gdp/lib/model"
)

// part is the conic form of one statement in variables of its own: those that it shares with
// the model, then the level of an epigraph, then helpers.
type part struct {
	*model.Model
	shared []model.Var
}

// epigraph returns the conic form of t ≥ e or t ≤ e, or nil if that is not known to be convex.
func (r *rewriter) epigraph(e model.Expr, want side) *part {
	if want == exact {
		return nil
	}
	level := model.Var(len(r.Model.Vars))
	prop := level.Expr().Scale(float64(want)).AtLeast(e.Scale(float64(want)))
	if found := r.convert(prop, r.ranger.inBox); found != nil {
		return found
	}
	if r.ranger.convex == nil {
		return nil
	}
	return r.convert(prop, r.ranger.of)
}

// convert finds the cones of a statement, given the ranges of its affine parts if span is not nil.
// The variable after the model's last is the level.
func (r *rewriter) convert(prop model.Prop, span func(model.Expr) atom.Interval) *part {
	p, small := &part{}, &model.Model{}
	level, seen := model.Var(len(r.Model.Vars)), map[*model.Call]bool{}
	var arguments []model.Expr
	var visit func(e model.Expr)
	visit = func(e model.Expr) {
		for _, t := range e.Linear {
			p.shared = append(p.shared, t.Var)
		}
		for _, t := range e.Calls {
			for i := 0; i < len(t.Call.Args) && !seen[t.Call]; i++ {
				arg := t.Call.Args[i]
				visit(arg)
				if arg.IsAffine() && !arg.IsConstant() && t.Call.Func == model.Pow {
					arguments = append(arguments, arg)
				}
			}
			seen[t.Call] = true
		}
	}
	for _, e := range Sides(prop) {
		visit(e)
	}
	p.shared = append(p.shared, level)
	slices.Sort(p.shared)
	p.shared = slices.Compact(p.shared)
	for _, v := range p.shared {
		free := model.Free("v")
		if span != nil && v != level {
			within := r.ranger.inBox(v.Expr())
			free.Lower, free.Upper = within.Lo, within.Hi
		}
		small.AddVar(free)
	}
	rename := renamer{p.shared, map[*model.Call]*model.Call{}}
	for _, arg := range arguments {
		// The sign of its base can decide the curvature of a power.
		if sign := span(arg).Sign(); sign != 0 {
			small.Require("", rename.expr(arg.Scale(sign)).AtLeast(model.Expr{}))
		}
	}
	small.Require("", mapSides(prop, rename.expr))
	found, err := detect.Conic(r.ctx, small, detect.Options{Partial: true})
	if err != nil || found.Nonconvex > 0 {
		return nil
	}
	p.Model = found.Model
	p.shared = p.shared[:len(p.shared)-1]
	return p
}

// renamer numbers variables by their place in a sorted list.
type renamer struct {
	vars  []model.Var
	calls map[*model.Call]*model.Call
}

func (n renamer) expr(e model.Expr) model.Expr {
	out := model.Expr{Const: e.Const, Linear: slices.Clone(e.Linear), Calls: slices.Clone(e.Calls)}
	for i, t := range e.Linear {
		at, _ := slices.BinarySearch(n.vars, t.Var)
		out.Linear[i].Var = model.Var(at)
	}
	for i, t := range e.Calls {
		if n.calls[t.Call] == nil {
			c := *t.Call
			c.Args = mapSides(model.Member{Entries: c.Args}, n.expr).(model.Member).Entries
			n.calls[t.Call] = &c
		}
		out.Calls[i].Call = n.calls[t.Call]
	}
	return out
}

func mapSides(prop model.Prop, change func(model.Expr) model.Expr) model.Prop {
	if row, isRow := prop.(model.Compare); isRow {
		return model.Compare{Left: change(row.Left), Right: change(row.Right), Rel: row.Rel}
	}
	member := prop.(model.Member)
	member.Entries = slices.Clone(member.Entries)
	for i, e := range member.Entries {
		member.Entries[i] = change(e)
	}
	return member
}

// MapForms returns a row or a cone with each affine form changed. A row counts as one form.
func MapForms(prop model.Prop, change func(model.Expr) model.Expr) model.Prop {
	if row, isRow := prop.(model.Compare); isRow {
		return product.Row(change(row.Left.Minus(row.Right)), row.Rel)
	}
	return mapSides(prop, change)
}

// adopt emits a part with this level. If by is not nil every row and cone is multiplied by
// that form first, and the level and the helpers stand for their own products with it.
func (r *rewriter) adopt(p *part, level model.Expr, by *model.Expr) {
	own := []model.Expr{level}
	for len(p.shared)+len(own) < len(p.Vars) {
		own = append(own, r.helper())
	}
	for _, c := range p.Constraints {
		r.emit(MapForms(c.Prop, func(e model.Expr) model.Expr {
			var shared, sum model.Sum
			shared.AddConstant(e.Const)
			for _, t := range e.Linear {
				if int(t.Var) < len(p.shared) {
					shared.AddTerm(t.Coef, p.shared[t.Var])
				} else {
					sum.Add(t.Coef, own[int(t.Var)-len(p.shared)])
				}
			}
			if by == nil {
				return sum.Expr().Plus(shared.Expr())
			}
			return sum.Expr().Plus(r.times(*by, shared.Expr(), false))
		}))
	}
}

// builder lets an atom state its cones and its conjugate in the block in hand.
type builder struct {
	r *rewriter
	// forms holds the form behind each handle. The first is One.
	forms []model.Expr
}

func newBuilder(r *rewriter, one model.Expr) *builder { return &builder{r, []model.Expr{one}} }

func (b *builder) hold(e model.Expr) atom.Handle {
	b.forms = append(b.forms, e)
	return atom.Handle(len(b.forms) - 1)
}

func (b *builder) holdAll(list []model.Expr) []atom.Handle {
	handles := make([]atom.Handle, len(list))
	for i, e := range list {
		handles[i] = b.hold(e)
	}
	return handles
}

func (b *builder) One() atom.Handle                           { return 0 }
func (b *builder) Helper() atom.Handle                        { return b.hold(b.r.helper()) }
func (b *builder) Scale(k float64, h atom.Handle) atom.Handle { return b.hold(b.forms[h].Scale(k)) }

func (b *builder) Sum(terms ...atom.Handle) atom.Handle {
	var sum model.Sum
	for _, h := range terms {
		sum.Add(1, b.forms[h])
	}
	return b.hold(sum.Expr())
}

// Raised returns t itself, which here is always a new variable that stands for the call.
func (b *builder) Raised(t atom.Handle) atom.Handle { return t }

func (b *builder) AtMost(x, y atom.Handle) {
	b.r.emit(product.Row(b.forms[y].Minus(b.forms[x]), model.AtLeast))
}

func (b *builder) Equal(x, y atom.Handle) {
	b.r.emit(product.Row(b.forms[x].Minus(b.forms[y]), model.Equal))
}

func (b *builder) Nonnegative(h atom.Handle) { b.r.emit(product.Row(b.forms[h], model.AtLeast)) }

func (b *builder) cone(cone model.Cone, handles ...atom.Handle) {
	member := model.Member{Cone: cone}
	for _, h := range handles {
		member.Entries = append(member.Entries, b.forms[h])
	}
	product.Native(member, b.r.helper, b.r.emit)
}

func (b *builder) SOC(t atom.Handle, v ...atom.Handle) {
	b.cone(model.Cone{Kind: model.SOCone}, append([]atom.Handle{t}, v...)...)
}

func (b *builder) RSOC(x, y atom.Handle, v ...atom.Handle) {
	b.cone(model.Cone{Kind: model.RSOCone}, append([]atom.Handle{x, y}, v...)...)
}

func (b *builder) Exp(t, y, x atom.Handle) { b.cone(model.Cone{Kind: model.ExpCone}, t, y, x) }
func (b *builder) PSD(lower []atom.Handle) { b.cone(model.Cone{Kind: model.PSDCone}, lower...) }

func (b *builder) Power(bases []atom.Handle, weights []float64, z atom.Handle) {
	b.cone(model.Cone{Kind: model.PowCone, Weights: weights}, append(slices.Clip(bases), z)...)
}

// Package factorable states any model without logic in factorable form: each product and function
// becomes a variable with one elementary definition, and each constraint a linear row.
//
// The form is made twice. The exact one follows the model as written, and serves interval arithmetic
// and the local solver. The outer one serves relaxations: what is convex stays a cone, quadratic
// forms are rewritten, and disjunctions may be reformulated.
package factorable

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/solver/conic"
)

// Form is a model in factorable form. The decisions of its Problem are the model's variables.
type Form struct {
	builder
	source *model.Model
	// blocks holds the source's block for each Case, and caseOf the way back.
	blocks []*model.Block
	caseOf map[*model.Block]nonlinear.Case
	// rowOf gives the Exact row of each comparison, and origins the constraint behind a row.
	rowOf   map[*model.Constraint]int
	origins map[int]*model.Constraint
	// countsCases marks the rows that choose one case of a disjunction, or one piece of a maximum.
	countsCases map[int]bool
	// convex holds, for each Case, the constraints that are left to cone detection. It may have to
	// learn signs from those in nonconvexRows.
	convex, nonconvexRows [][]model.Constraint
}

// Exact returns the form of m with its Exact rows only.
func Exact(m *model.Model) *Form {
	f := &Form{
		source: m, caseOf: map[*model.Block]nonlinear.Case{},
		rowOf: map[*model.Constraint]int{}, origins: map[int]*model.Constraint{}, countsCases: map[int]bool{},
		builder: builder{
			Problem: &nonlinear.Problem{Decisions: len(m.Vars)},
			known:   map[signature]int32{}, lowered: map[site]model.Expr{}, limited: map[int32]bool{},
			directions: map[string]conic.Term{},
		},
	}
	for i := range m.Vars {
		r := nonlinear.Interval{Lo: m.Vars[i].Lower, Hi: m.Vars[i].Upper}
		f.addVar(nonlinear.Variable{Interval: r, Integer: m.Vars[i].Discrete()}, r)
	}
	f.number(&m.Block, conic.Literal{})
	f.readBounds()
	f.Cost = numbers(f.affine(f.cost()))
	f.eachConstraint(f.exact)
	f.boundSums()
	return f
}

// Row returns the place of a comparison of the model among the rows.
func (f *Form) Row(c *model.Constraint) int { return f.rowOf[c] }

func (f *Form) cost() model.Expr { return f.source.Objective.Expr.Scale(lower.Sign(f.source)) }

func (f *Form) number(b *model.Block, indicator conic.Literal) {
	f.caseOf[b] = nonlinear.Case(len(f.blocks))
	f.blocks = append(f.blocks, b)
	f.Cases = append(f.Cases, indicator)
	for _, d := range b.Disjunctions {
		var chosen model.Sum
		for _, c := range d.Cases {
			chosen.Add(1, c.Indicator.Expr())
			f.number(&c.Block, conic.Literal{Var: int32(c.Indicator.Var), Negated: c.Indicator.Negated})
		}
		around := model.Constant(1)
		if own := f.Cases[f.caseOf[b]]; f.caseOf[b] != nonlinear.Always {
			around = model.Literal{Var: model.Var(own.Var), Negated: own.Negated}.Expr()
		}
		f.countsCases[len(f.Rows)] = true
		f.Rows = append(f.Rows, nonlinear.Row{Row: rowOf(chosen.Expr().Minus(around), model.Equal), Exact: true, Outer: true})
	}
}

// readBounds lets rows on one variable tell its sign.
func (f *Form) readBounds() {
	for _, c := range f.source.Constraints {
		if p, ok := c.Prop.(model.Compare); ok && p.Left.IsAffine() && p.Right.IsAffine() && len(p.Left.Linear)+len(p.Right.Linear) == 1 {
			r := rowOf(p.Left.Minus(p.Right), p.Rel)
			t := r.Terms[0]
			u, v := r.Lower/t.Coef, r.Upper/t.Coef
			if within := f.ranges[t.Var].Meet(nonlinear.Interval{Lo: min(u, v), Hi: max(u, v)}); !within.Empty() {
				f.ranges[t.Var] = within
			}
		}
	}
}

// eachConstraint visits the constraints with their case in hand.
func (f *Form) eachConstraint(visit func(c *model.Constraint)) {
	for when, b := range f.blocks {
		f.when = nonlinear.Case(when)
		for i := range b.Constraints {
			visit(&b.Constraints[i])
		}
	}
	f.when = nonlinear.Always
}

// rowOf compares an affine expression with zero.
func rowOf(e model.Expr, rel model.Relation) conic.Row {
	row := conic.Row{Terms: numbers(e).Terms}
	row.Lower, row.Upper = lower.Sides(model.Compare{Left: e, Rel: rel})
	if !(row.Lower < math.Inf(1) && row.Upper > math.Inf(-1)) {
		return conic.Row{Lower: 1, Upper: 1}
	}
	return row
}

func (f *Form) exact(c *model.Constraint) {
	add := func(p model.Compare) {
		row := rowOf(f.affine(p.Left.Minus(p.Right)), p.Rel)
		f.rowOf[c], f.origins[len(f.Rows)] = len(f.Rows), c
		f.Rows = append(f.Rows, nonlinear.Row{Row: row, When: f.when, Exact: true})
	}
	switch p := c.Prop.(type) {
	case model.Compare:
		add(p)
	case model.Member:
		for _, part := range comparisons(p) {
			add(part)
		}
	}
}

// comparisons spells a cone membership out.
func comparisons(m model.Member) []model.Compare {
	z, zero := m.Entries, model.Expr{}
	signs := func(count int, rel model.Relation) (list []model.Compare) {
		for _, e := range z[:count] {
			list = append(list, model.Compare{Left: e, Rel: rel})
		}
		return list
	}
	switch weights := m.Cone.Weights; m.Cone.Kind {
	case model.ZeroCone:
		return signs(len(z), model.Equal)
	case model.NonnegCone:
		return signs(len(z), model.AtLeast)
	case model.SOCone:
		return []model.Compare{z[0].AtLeast(norm(z[1:], 2))}
	case model.RSOCone:
		return append(signs(2, model.AtLeast), z[0].Times(z[1]).Scale(2).AtLeast(sumOf(z[2:], square)))
	case model.DualExpCone:
		z = []model.Expr{z[0].Scale(math.E), z[2].Scale(-1), z[1].Scale(-1)}
		fallthrough
	case model.ExpCone:
		return append(signs(2, model.AtLeast), z[2].Plus(model.RelEntropy.Of(z[1], z[0])).AtMost(zero))
	case model.PowCone, model.DualPowCone:
		mean := model.Call{Func: model.GeoMean, Args: z[:len(weights)], Params: weights}.Expr()
		for i := 0; i < len(weights) && m.Cone.Kind == model.DualPowCone; i++ {
			mean = mean.Scale(math.Pow(weights[i], -weights[i]))
		}
		return append(signs(len(weights), model.AtLeast), mean.AtLeast(norm(z[len(weights):], 2)))
	}
	order := math.Floor(math.Sqrt(float64(2 * len(z))))
	return []model.Compare{model.Call{Func: model.LambdaMin, Args: z, Params: []float64{order}}.Expr().AtLeast(zero)}
}

// boundSums gives a sum that is an argument the range that a row on the same terms implies.
// Interval arithmetic cannot find it, and optimisation would not find it exactly.
func (f *Form) boundSums() {
	direction := func(terms []conic.Term) string {
		scaled := slices.Clone(terms)
		for i := range scaled {
			scaled[i].Coef /= terms[0].Coef
		}
		return string(appendKey(nil, conic.Affine{Terms: scaled}))
	}
	sums := map[string][]*nonlinear.Def{}
	for i := range f.Defs {
		if d := &f.Defs[i]; len(d.Sum.Terms) > 1 && f.Vars[d.Var].Owner == nonlinear.Always {
			key := direction(d.Sum.Terms)
			sums[key] = append(sums[key], d)
		}
	}
	for _, r := range f.Rows {
		if len(sums) == 0 || r.When != nonlinear.Always || len(r.Terms) < 2 {
			continue
		}
		for _, d := range sums[direction(r.Terms)] {
			scale := conic.Affine{Const: d.Sum.Const, Terms: []conic.Term{{Coef: d.Sum.Terms[0].Coef / r.Terms[0].Coef}}}
			v := &f.Vars[d.Var]
			v.Interval = v.Meet(nonlinear.Span(scale, []nonlinear.Interval{{Lo: r.Lower, Hi: r.Upper}}))
		}
	}
}

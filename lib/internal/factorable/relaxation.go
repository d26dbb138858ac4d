package factorable

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/lib/internal/detect"
	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/solver/conic"
)

// tangents is the number of lines that stand for a curve with no cone, such as x³ across zero.
const tangents = 5

// relaxer writes the textbook relaxation of a form.
type relaxer struct {
	*Form
	out   *model.Model
	box   []nonlinear.Interval
	sides nonlinear.Sides
	// columns gives the model's variable for each of the problem's that is in use.
	columns []model.Var
}

// Relaxation returns the convex relaxation on a box, with the integers and disjunctions kept. It has
// McCormick's planes for each product, a secant for the nonconvex side of each function, and a
// disjunction for a maximum that should be large. Its first variables are the source's.
func (f *Form) Relaxation(ctx context.Context, box []nonlinear.Interval) (*model.Model, error) {
	m := f.relaxation(box, false)
	if found, err := detect.Conic(ctx, m, detect.Options{Partial: true}); err != nil || found.Nonconvex == 0 {
		return m, err
	}
	// Some constraint is convex only within bounds that a nonconvex one implies.
	return convexPart(ctx, f.relaxation(box, true))
}

func (f *Form) relaxation(box []nonlinear.Interval, withNonconvexRows bool) *model.Model {
	r := relaxer{Form: f, out: &model.Model{Vars: f.Confined(box)}, sides: f.Sides(box)}
	for _, within := range box {
		r.box = append(r.box, nonlinear.Interval{Lo: tidy(within.Lo), Hi: tidy(within.Hi)})
	}
	r.addVariables()
	rows, defs := f.outerRows(), make([][]*nonlinear.Def, len(f.blocks))
	for i := range f.Defs {
		d := &f.Defs[i]
		defs[f.Vars[d.Var].Owner] = append(defs[f.Vars[d.Var].Owner], d)
	}
	r.out.Objective = f.source.Objective
	r.out.Objective.Expr = r.expr(f.OuterCost).Scale(lower.Sign(f.source))
	r.out.Block = f.rebuilt(&f.source.Block, func(when nonlinear.Case, to *model.Block) {
		for _, i := range rows[when] {
			if f.countsCases[i] {
				continue // the relaxation has the disjunction itself
			}
			c := model.Constraint{Prop: comparisonOf(f.Rows[i].Row, r.column)}
			if origin := f.origins[i]; origin != nil {
				c.Name, c.Note, c.Pos = origin.Name, origin.Note, origin.Pos
			}
			to.Constraints = append(to.Constraints, c)
		}
		for _, c := range f.convex[when] {
			c.Prop = r.renamed(c.Prop)
			to.Constraints = append(to.Constraints, c)
		}
		for _, d := range defs[when] {
			r.envelope(to, d)
		}
		if withNonconvexRows {
			to.Constraints = append(to.Constraints, f.nonconvexRows[when]...)
		}
	})
	return r.out
}

func (r *relaxer) addVariables() {
	prefix, picks := r.helperPrefix(), map[int32]bool{}
	for _, d := range r.Defs {
		for _, pick := range d.Picks {
			picks[pick] = true
		}
	}
	used := slices.Clone(r.sides)
	for _, list := range r.convex {
		for _, c := range list {
			for _, e := range sidesOf(c.Prop) {
				e.EachVar(func(v model.Var) { used[v] = nonlinear.Both })
			}
		}
	}
	for j := range int32(len(r.Vars)) {
		column := model.Var(j)
		if count := len(r.out.Vars) - r.Decisions + 1; picks[j] {
			column = r.out.AddVar(helper(prefix, "pick", count))
			r.out.Vars[column].Kind = model.Boolean
		} else if int(j) >= r.Decisions && used[j] != 0 {
			column = r.out.AddVar(helper(prefix, "w", count))
		}
		r.columns = append(r.columns, column)
		if int(j) >= r.Decisions && used[j] != 0 {
			r.out.Vars[column].Lower, r.out.Vars[column].Upper = loosened(r.box[j])
		}
	}
}

// tidy drops the last digits of a number, which hold only the allowance for rounding.
func tidy(v float64) float64 {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 12, 64), 64) // FormatFloat wrote it
	if math.Abs(v) < 1e-100 {
		return 0
	}
	return short
}

// Confined returns the source's variables with the bounds of a box.
func (f *Form) Confined(box []nonlinear.Interval) []model.Variable {
	vars := slices.Clone(f.source.Vars)
	for j := range vars {
		declared := nonlinear.Interval{Lo: vars[j].Lower, Hi: vars[j].Upper}
		if lo, hi := loosened(box[j]); lo > declared.Lo || hi < declared.Hi {
			vars[j].Lower, vars[j].Upper = declared.Clamp(tidy(lo)), declared.Clamp(tidy(hi))
		}
	}
	return vars
}

func (r *relaxer) column(v int32) model.Var { return r.columns[v] }

func (r *relaxer) of(v int32) model.Expr { return r.columns[v].Expr() }

func (r *relaxer) expr(a conic.Affine) model.Expr {
	e := comparisonOf(conic.Row{Terms: a.Terms}, r.column).Left
	e.Const = a.Const
	return e
}

// renamed moves a convex constraint to the model's variables. No defined one stands within a call.
func (r *relaxer) renamed(prop model.Prop) model.Prop {
	var sides []model.Expr
	for _, e := range sidesOf(prop) {
		e.Linear = r.expr(numbers(e)).Linear
		sides = append(sides, e)
	}
	if row, ok := prop.(model.Compare); ok {
		return model.Compare{Left: sides[0], Right: sides[1], Rel: row.Rel}
	}
	return model.Member{Entries: sides, Cone: prop.(model.Member).Cone}
}

// meaning writes a definition as an expression.
func (r *relaxer) meaning(d *nonlinear.Def) model.Expr {
	c := model.Call{Func: map[nonlinear.Op]model.Func{
		nonlinear.Max: model.Max, nonlinear.LogSumExp: model.LogSumExp, nonlinear.Pow: model.Pow, nonlinear.Exp: model.Exp,
		nonlinear.Log: model.Log, nonlinear.Abs: model.Abs, nonlinear.Entropy: model.Entropy,
		nonlinear.Softplus: model.Softplus, nonlinear.Huber: model.Huber,
	}[d.Op]}
	switch d.Op {
	case nonlinear.Linear:
		return r.expr(d.Sum)
	case nonlinear.Mul:
		return r.of(d.A).Times(r.of(d.B))
	case nonlinear.Pow, nonlinear.Huber:
		c.Params = []float64{d.P}
	case nonlinear.Smooth:
		c.Func = model.Func(d.Curve.Name)
	case nonlinear.Opaque:
		if slope, isSlope := d.Function.(meanSlope); isSlope {
			return r.quotient(slope, r.expr(d.Args[0]), r.expr(d.Args[1]))
		}
		c.Func, c.Params = d.Function.(opaque).name, d.Function.(opaque).params
	}
	if d.Unary() {
		c.Args = []model.Expr{r.of(d.A)}
	}
	for _, arg := range d.Args {
		c.Args = append(c.Args, r.expr(arg))
	}
	return c.Expr()
}

func (r *relaxer) envelope(to *model.Block, d *nonlinear.Def) {
	needed := r.sides[d.Var] &^ r.Vars[d.Var].Covered
	if needed == 0 {
		return
	}
	w, meaning := r.of(d.Var), r.meaning(d)
	add := func(why string, rel model.Relation, right model.Expr) {
		note := fmt.Sprintf("%s for %s = %s", why, r.out.Text(w), r.out.Text(meaning))
		to.Constraints = append(to.Constraints, model.Constraint{Prop: model.Compare{Left: w, Right: right, Rel: rel}, Note: note})
	}
	if d.Op == nonlinear.Linear {
		to.Constraints = append(to.Constraints, model.Constraint{Prop: w.Equals(meaning), Note: "an argument"})
		return
	}
	for _, side := range []nonlinear.Side{nonlinear.Below, nonlinear.Above} {
		rel := map[nonlinear.Side]model.Relation{nonlinear.Below: model.AtLeast, nonlinear.Above: model.AtMost}[side]
		switch {
		case needed&side == 0:
		case d.Convex(r.box) == side && d.Op != nonlinear.Smooth:
			add("the convex side", rel, meaning)
		case d.Op == nonlinear.Mul:
			planes, usable := nonlinear.McCormick(r.box[d.A], r.box[d.B], side)
			for i, p := range planes {
				if usable[i] {
					add("McCormick", rel, r.of(d.A).Scale(p.OnA).Plus(r.of(d.B).Scale(p.OnB)).Plus(model.Constant(tidy(p.Const))))
				}
			}
		case d.Unary():
			for _, line := range r.lines(d, side) {
				add("the envelope", rel, r.of(d.A).Scale(line.Slope).Plus(model.Constant(line.Const)))
			}
		case d.Op == nonlinear.LogSumExp:
			if lines, top, ok := d.Secants(r.box); ok {
				var sum model.Sum
				for i, line := range lines {
					sum.Add(line.Slope, r.expr(d.Args[i]))
					sum.AddConstant(line.Const)
				}
				add("secants", rel, model.Log.Of(sum.Expr()).Plus(model.Constant(top)))
			}
		case d.Picks != nil:
			to.Disjunctions = append(to.Disjunctions, r.pieces(d))
		}
	}
}

func (r *relaxer) lines(d *nonlinear.Def, side nonlinear.Side) []nonlinear.Line {
	var lines []nonlinear.Line
	within := r.box[d.A]
	for k := range tangents {
		at := 0.0
		if within.Bounded() {
			at = within.Lo + within.Width()*float64(k)/(tangents-1)
		}
		line, ok := d.Estimate(within, at, side)
		line.Const = tidy(line.Const)
		if math.Abs(line.Const) < 1e-12*math.Abs(line.Slope)*min(within.Size(), 1e3) {
			line.Const = 0
		}
		if ok && !slices.Contains(lines, line) {
			lines = append(lines, line)
		}
	}
	return lines
}

func (r *relaxer) pieces(d *nonlinear.Def) *model.Disjunction {
	choice := &model.Disjunction{Name: r.out.Vars[r.column(d.Var)].Name + "_piece"}
	for i, arg := range d.Args {
		c := &model.Case{Name: fmt.Sprintf("piece%d", i+1), Indicator: model.Literal{Var: r.column(d.Picks[i])}}
		c.Require("", r.of(d.Var).AtMost(r.expr(arg)))
		choice.Cases = append(choice.Cases, c)
	}
	return choice
}

// Convex is the side of the function that is a convex set.
func (o opaque) Convex() nonlinear.Side {
	if o.name == model.LambdaMin || o.name == model.LogDet {
		return nonlinear.Above
	}
	return nonlinear.Below
}

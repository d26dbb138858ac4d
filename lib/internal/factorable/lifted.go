package factorable

import (
	"context"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/lib/internal/detect"
	"github.com/conic-gdp/gdp/lib/internal/face"
	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/internal/reform"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/solver/conic"
)

// alreadyRow is the note on a constraint of the lifted model that the problem has as a row.
const alreadyRow = "a row of the factorable form"

// margin widens the ranges that a reformulation is given. Rows on a range as thin as rounding
// would be made of noise.
const margin = 1e-6

// loosened drops the ends of a range that are too far out to compute with.
func loosened(r nonlinear.Interval) (lower, upper float64) {
	lower, upper = min(r.Lo, nonlinear.Reach), max(r.Hi, -nonlinear.Reach)
	if lower < -nonlinear.Reach {
		lower = math.Inf(-1)
	}
	if upper > nonlinear.Reach {
		upper = math.Inf(1)
	}
	return lower, upper
}

// helperPrefix has more underscores than any name of the source starts with.
func (f *Form) helperPrefix() string {
	longest := 0
	for _, v := range f.source.Vars {
		longest = max(longest, len(v.Name)-len(strings.TrimLeft(v.Name, "_")))
	}
	return strings.Repeat("_", longest+1)
}

func helper(prefix, word string, number int) model.Variable {
	v := model.Free(prefix + word + strconv.Itoa(number))
	v.Helper = true
	return v
}

// comparisonOf states a row with a variable of a model for each of the problem's.
func comparisonOf(r conic.Row, column func(int32) model.Var) model.Compare {
	var left model.Expr
	for _, t := range r.Terms {
		left.Linear = append(left.Linear, model.Term{Coef: t.Coef, Var: column(t.Var)})
	}
	switch {
	case r.Lower == r.Upper:
		return left.Equals(model.Constant(r.Lower))
	case math.IsInf(r.Lower, -1):
		return left.AtMost(model.Constant(r.Upper))
	}
	return left.AtLeast(model.Constant(r.Lower))
}

// conic returns the outer rows and the convex constraints as a conic model on the problem's variables.
// What stands on a variable that a case owns is left out unless owned is set.
func (f *Form) conic(ctx context.Context, owned bool) (*model.Model, error) {
	m, prefix := &model.Model{Vars: slices.Clip(f.source.Vars)}, f.helperPrefix()
	for j := f.Decisions; j < len(f.Vars); j++ {
		m.AddVar(helper(prefix, "w", j))
	}
	add := func(to *model.Block, c model.Constraint) {
		keep := true
		for _, e := range sidesOf(c.Prop) {
			e.EachVar(func(v model.Var) { keep = keep && (owned || f.Vars[v].Owner == nonlinear.Always) })
		}
		if keep {
			to.Constraints = append(to.Constraints, c)
		}
	}
	rows := f.outerRows()
	m.Block = f.rebuilt(&f.source.Block, func(when nonlinear.Case, to *model.Block) {
		for _, i := range rows[when] {
			add(to, model.Constraint{Prop: comparisonOf(f.Rows[i].Row, func(v int32) model.Var { return model.Var(v) }), Note: alreadyRow})
		}
		for _, c := range f.convex[when] {
			add(to, c)
		}
		if len(f.convex[when]) > 0 || len(f.blocks) > 1 {
			to.Constraints = append(to.Constraints, f.nonconvexRows[when]...)
		}
	})
	return convexPart(ctx, m)
}

// convexPart returns m in conic form, less the constraints that are not convex. Those still serve
// as evidence: the bounds that they imply can make others convex.
func convexPart(ctx context.Context, m *model.Model) (*model.Model, error) {
	found, err := detect.Conic(ctx, m, detect.Options{Partial: true})
	if err != nil {
		return nil, err
	}
	found.Model.Walk(func(b *model.Block) {
		b.Constraints = slices.DeleteFunc(b.Constraints, func(c model.Constraint) bool { return !isAffine(c.Prop) })
	})
	return face.Reduced(found.Model), nil
}

func sidesOf(prop model.Prop) []model.Expr {
	if row, ok := prop.(model.Compare); ok {
		return []model.Expr{row.Left, row.Right}
	}
	return prop.(model.Member).Entries
}

// outerRows lists the Outer rows of each case that constrain anything.
func (f *Form) outerRows() [][]int {
	rows := make([][]int, len(f.blocks))
	for i, r := range f.Rows {
		if r.Outer && (r.Lower > math.Inf(-1) || r.Upper < math.Inf(1)) {
			rows[r.When] = append(rows[r.When], i)
		}
	}
	return rows
}

// Whole returns the problem with its cones. What stands in a case binds once that is chosen.
func (f *Form) Whole(ctx context.Context) (*nonlinear.Problem, error) {
	if !slices.ContainsFunc(f.convex, func(list []model.Constraint) bool { return len(list) > 0 }) {
		return f.Problem, nil
	}
	m, err := f.conic(ctx, true)
	if err != nil {
		return nil, err
	}
	return f.extended(m), nil
}

// Flat returns the problem with its cones, and with its disjunctions also reformulated within a box
// that holds all its points. The error names a variable that lacks a bound for that.
func (f *Form) Flat(ctx context.Context, box []nonlinear.Interval, o reform.Options) (*nonlinear.Problem, error) {
	m, err := f.conic(ctx, false)
	if err != nil {
		return nil, err
	}
	m.Vars = slices.Clone(m.Vars)
	for j, r := range box {
		if v := &m.Vars[j]; f.Vars[j].Owner == nonlinear.Always {
			lo, hi := loosened(r)
			if !v.Discrete() {
				lo -= margin * math.Abs(lo)
				hi += margin * math.Abs(hi)
			}
			v.Lower = max(v.Lower, lo)
			v.Upper = min(v.Upper, hi)
		}
	}
	m, err = reform.Apply(ctx, m, o)
	if err != nil {
		return nil, err
	}
	return f.extended(m), nil
}

// extended returns the problem with the new variables, rows and cones of a conic model.
func (f *Form) extended(m *model.Model) *nonlinear.Problem {
	p := *f.Problem
	p.Vars, p.Rows, p.Cases = slices.Clone(p.Vars), slices.Clip(p.Rows), slices.Clip(p.Cases)
	for j, v := range m.Vars {
		if r := (nonlinear.Interval{Lo: v.Lower, Hi: v.Upper}); j >= len(p.Vars) {
			p.Vars = append(p.Vars, nonlinear.Variable{Interval: r})
		} else if p.Vars[j].Owner == nonlinear.Always {
			p.Vars[j].Interval = p.Vars[j].Meet(r)
		}
	}
	var take func(b *model.Block, when nonlinear.Case)
	take = func(b *model.Block, when nonlinear.Case) {
		fresh := slices.DeleteFunc(slices.Clone(b.Constraints), func(c model.Constraint) bool { return c.Note == alreadyRow })
		part := lower.Problem(&model.Model{Block: model.Block{Constraints: fresh}})
		for _, r := range part.Rows {
			if len(r.Terms) == 1 && int(r.Terms[0].Var) >= p.Decisions && r.Lower < r.Upper {
				// A rewrite holds only to rounding, which a flat function would pass to its argument as whole units.
				r.Lower -= interval.Rounding
				r.Upper += interval.Rounding
			}
			p.Rows = append(p.Rows, nonlinear.Row{Row: r, When: when, Outer: true})
		}
		for _, c := range part.Cones {
			p.Cones = append(p.Cones, nonlinear.Cone{Cone: c, When: when})
		}
		for _, d := range b.Disjunctions {
			for _, c := range d.Cases {
				y := conic.Literal{Var: int32(c.Indicator.Var), Negated: c.Indicator.Negated}
				at := slices.Index(p.Cases[1:], y) + 1
				if at == 0 {
					at = len(p.Cases)
					p.Cases = append(p.Cases, y)
				}
				take(&c.Block, nonlinear.Case(at))
			}
		}
	}
	take(&m.Block, nonlinear.Always)
	return &p
}

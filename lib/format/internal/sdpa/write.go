package sdpa

import (
	"math"

	"github.com/conic-gdp/gdp/lib/format/internal/build"
	"github.com/conic-gdp/gdp/lib/format/internal/emit"
	"github.com/conic-gdp/gdp/lib/model"
)

// layout is the entries of Σ Fᵢxᵢ − F₀ that are not zero, and the sizes of its blocks.
type layout struct {
	sizes   []int
	entries []model.Expr
	places  [][3]int // block, row and column, from 1
}

// put sets an entry, counted from 0 and with i ≤ j, in the last block.
func (l *layout) put(i, j int, e model.Expr) {
	if e.Const != 0 || !e.IsConstant() {
		l.entries, l.places = append(l.entries, e), append(l.places, [3]int{len(l.sizes), i + 1, j + 1})
	}
}

// Write writes a continuous model with linear, second-order and semidefinite constraints.
func Write(out *emit.Output, m *model.Model) {
	f := emit.Flatten(out, m, emit.Holds{})
	f.RequireAffine()
	f.Minimize()
	if constant := f.Objective.Const; constant != 0 {
		// A variable that the objective pushes down to the constant keeps an interior, as an equation would not.
		f.Objective = f.Objective.Plus(f.AddVar("constant", constant, math.Inf(1)).Expr())
	}
	f.NameColumns(nil, nil)
	var l layout
	for _, c := range f.Cones {
		l.addCone(f, c)
	}
	l.addRows(f)

	out.Printf("%d\n%d\n", len(f.Vars), len(l.sizes))
	for _, size := range l.sizes {
		out.Printf("%d ", size)
	}
	out.Text[len(out.Text)-1] = '\n'
	for _, cost := range costs(f) {
		out.Put(emit.Number(cost), " ")
	}
	out.Text[len(out.Text)-1] = '\n'
	for k, at := range l.places {
		out.Entry(-l.entries[k].Const, 0, at[0], at[1], at[2])
	}
	for j, column := range emit.ByColumn(len(f.Vars), l.entries) {
		for _, cell := range column {
			at := l.places[cell.Row]
			out.Entry(cell.Coef, j+1, at[0], at[1], at[2])
		}
	}
}

func costs(f *emit.Flat) []float64 {
	dense := make([]float64, len(f.Vars))
	for _, t := range f.Objective.Linear {
		dense[t.Var] = t.Coef
	}
	return dense
}

// addCone adds a block: the matrix itself, or the arrow matrix of a second-order cone.
func (l *layout) addCone(f *emit.Flat, c emit.Cone) {
	z := c.Entries
	arrow := func(corner, diagonal model.Expr, edge []model.Expr) {
		l.sizes = append(l.sizes, 1+max(len(edge), 1))
		l.put(0, 0, corner)
		for i := range max(len(edge), 1) {
			l.put(i+1, i+1, diagonal)
		}
		for i, e := range edge {
			l.put(0, i+1, e)
		}
	}
	switch c.Cone.Kind {
	case model.PSDCone:
		l.sizes = append(l.sizes, build.Order(len(z)))
		for j := range build.Order(len(z)) {
			for i := range j + 1 {
				l.put(i, j, z[build.Lower(i, j)])
			}
		}
	case model.SOCone:
		arrow(z[0], z[0], z[1:])
	case model.RSOCone:
		arrow(z[0], z[1].Scale(2), z[2:])
	default:
		f.RefuseCone(c)
	}
}

// addRows adds the bounds and the rows as one diagonal block.
func (l *layout) addRows(f *emit.Flat) {
	used := make([]bool, len(f.Vars))
	use := func(j model.Var) { used[j] = true }
	for _, e := range l.entries {
		e.EachVar(use)
	}
	for i := range f.Rows {
		f.Rows[i].Expr.EachVar(use)
	}
	for j, cost := range costs(f) {
		v := f.Vars[j]
		if v.Discrete() {
			panic(&model.Error{
				Pos: v.Pos, Message: "SDPA cannot hold the integer variable " + v.Name,
				Hint: ".cbf and .mof.json hold integers together with every cone",
			})
		}
		if !used[j] && math.IsInf(v.Lower, 0) && math.IsInf(v.Upper, 0) {
			// The format allows no empty matrix, so the variable gets a bound that the objective moves away from.
			if cost > 0 {
				v.Upper = 0
			} else {
				v.Lower = 0
			}
		}
		f.AddRow(emit.Origin{}, v.Lower, model.Var(j).Expr(), v.Upper)
	}
	if len(f.Rows) == 0 {
		return
	}
	l.sizes = append(l.sizes, 0)
	size := &l.sizes[len(l.sizes)-1]
	signed := func(e model.Expr, constant float64) {
		if e.Const = constant; !math.IsInf(constant, 0) {
			l.put(-*size, -*size, e)
			*size--
		}
	}
	for _, row := range f.Rows {
		signed(row.Expr, -row.Lower)
		signed(row.Expr.Scale(-1), row.Upper)
	}
}

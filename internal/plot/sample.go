package plot

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/conic-gdp/gdp/lib/model"
)

const (
	gridCells = 240
	// mostAssignments limits the combinations of discrete values that are tried in each cell.
	mostAssignments = 64
)

// sample fills the figure with the cells of a grid whose centres are feasible. It serves sets that
// are not convex, and needs the axes to be the model's only continuous variables.
func (r Region) sample(p plane, f *Figure, sights []r2.Vec) error {
	m := r.Model
	isVariable := func(e model.Expr) bool { return len(e.Linear) == 1 && e.Linear[0].Coef == 1 && e.Const == 0 }
	points := assignments(m, p)
	if !isVariable(r.X) || !isVariable(r.Y) || points == nil || len(r.Using) > 0 {
		return errors.New("a set that is not convex can be drawn only without relaxations, with its two continuous variables as the axes and few choices")
	}
	x, y := r.X.Linear[0].Var, r.Y.Linear[0].Var
	var centre r2.Vec
	if len(sights) > 0 {
		centre = sights[0]
	}
	var box r2.Box
	box.Min.X, box.Max.X = sampledRange(&m.Vars[x], centre.X)
	box.Min.Y, box.Max.Y = sampledRange(&m.Vars[y], centre.Y)
	cell := r2.Scale(1.0/gridCells, box.Size())
	feasible := func(column, row int) bool {
		for _, point := range points {
			point[x], point[y] = box.Min.X+(float64(column)+0.5)*cell.X, box.Min.Y+(float64(row)+0.5)*cell.Y
			if m.Check(point).Amount <= model.Tolerance {
				return true
			}
		}
		return false
	}
	area := Shape{Label: "feasible"}
	for row := 0; row < gridCells && p.ctx.Err() == nil; row++ {
		for column := 0; column < gridCells; column++ {
			start := column
			for column < gridCells && feasible(column, row) {
				column++
			}
			if column > start {
				low := r2.Add(box.Min, r2.Vec{X: float64(start) * cell.X, Y: float64(row) * cell.Y})
				high := r2.Add(low, r2.Vec{X: float64(column-start) * cell.X, Y: cell.Y})
				area.Parts = append(area.Parts, r2.Box{Min: low, Max: high}.Vertices())
			}
		}
	}
	f.Window, f.Areas, f.Sampled = widened(padded(box, snug)), []Shape{area}, true
	f.Notes = append(f.Notes, "the set is not convex, so it was sampled on a grid; curves and single points do not show")
	return p.ctx.Err()
}

// assignments returns a point for each combination of the discrete values, or nil if there are too
// many or if some continuous variable is neither fixed nor on an axis.
func assignments(m *model.Model, p plane) [][]float64 {
	points := [][]float64{make([]float64, len(m.Vars))}
	for i := range m.Vars {
		v := &m.Vars[i]
		if p.onAxis(model.Var(i)) && !v.Discrete() {
			continue
		}
		count := v.Upper - v.Lower + 1
		if p.onAxis(model.Var(i)) || !v.Discrete() && count != 1 || !(count*float64(len(points)) <= mostAssignments) {
			return nil
		}
		var more [][]float64
		for _, point := range points {
			for step := 0.0; step < count; step++ {
				more = append(more, append([]float64(nil), point...))
				more[len(more)-1][i] = v.Lower + step
			}
		}
		points = more
	}
	return points
}

// sampledRange is a variable's bounds, with a few times the size of a known point in place of a missing one.
func sampledRange(v *model.Variable, known float64) (low, high float64) {
	known = min(max(known, v.Lower), v.Upper)
	reach := max(5, 2*math.Abs(known))
	low, high = v.Lower, v.Upper
	if low < -far {
		low = known - reach
	}
	if high > far {
		high = known + reach
	}
	return low, high
}

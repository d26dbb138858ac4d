package plot

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/conic-gdp/gdp/lib/model"
)

const (
	gridCells = 160
	// mostAssignments limits the combinations of discrete values that are tried in each cell.
	mostAssignments = 64
)

// sample fills the figure from the feasible points of a grid. It serves sets that
// are not convex, and needs the axes to be the model's only continuous variables.
func (r Region) sample(p plane, f *Figure, sights []r2.Vec) error {
	m := r.Model
	isVariable := func(e model.Expr) bool { return len(e.Linear) == 1 && e.Linear[0].Coef == 1 && e.Const == 0 }
	points := assignments(m, p)
	if !isVariable(r.X) || !isVariable(r.Y) || points == nil {
		return errors.New("a set that is not convex can be drawn only with its two continuous variables as the axes and few choices")
	}
	x, y := r.X.Linear[0].Var, r.Y.Linear[0].Var
	var centre r2.Vec
	if len(sights) > 0 {
		centre = sights[0]
	}
	var box r2.Box
	box.Min.X, box.Max.X = sampledRange(&m.Vars[x], centre.X)
	box.Min.Y, box.Max.Y = sampledRange(&m.Vars[y], centre.Y)
	area := Shape{Label: "feasible", Parts: march(p.ctx, box, func(at r2.Vec) bool {
		return slices.ContainsFunc(points, func(point []float64) bool {
			point[x], point[y] = at.X, at.Y
			return m.Check(point).Amount <= model.Tolerance
		})
	})}
	f.Window, f.Areas, f.Sampled = widened(padded(box, snug), flattestWindow), []Shape{area}, true
	f.Notes = append(f.Notes, "the set is not convex, so it was sampled on a grid; curves and single points may not show")
	return p.ctx.Err()
}

// march covers a set with convex polygons, by marching squares: runs of cells whose corners are all
// inside, and the part of each other cell that its inside corners and the boundary's crossings span.
func march(ctx context.Context, box r2.Box, inside func(r2.Vec) bool) (parts [][]r2.Vec) {
	type node struct {
		r2.Vec
		inside bool
	}
	size := box.Size()
	line := func(row int) (nodes []node) {
		for column := range gridCells + 1 {
			at := r2.Add(box.Min, r2.Vec{X: size.X * float64(column) / gridCells, Y: size.Y * float64(row) / gridCells})
			nodes = append(nodes, node{at, inside(at)})
		}
		return nodes
	}
	crossing := func(a, b node) r2.Vec {
		const halvings = 6
		if b.inside {
			a, b = b, a
		}
		for range halvings {
			if middle := r2.Scale(0.5, r2.Add(a.Vec, b.Vec)); inside(middle) {
				a.Vec = middle
			} else {
				b.Vec = middle
			}
		}
		return a.Vec
	}
	for row, above := 1, line(0); row <= gridCells && ctx.Err() == nil; row++ {
		below := above
		above = line(row)
		for left := 0; left < gridCells; {
			right := left
			for right <= gridCells && below[right].inside && above[right].inside {
				right++
			}
			right = max(right-1, left+1)
			corners := [...]node{below[left], below[right], above[right], above[left]}
			var polygon []r2.Vec
			for i, corner := range corners {
				if corner.inside {
					polygon = append(polygon, corner.Vec)
				}
				if next := corners[(i+1)%len(corners)]; next.inside != corner.inside {
					polygon = append(polygon, crossing(corner, next))
				}
			}
			if left = right; polygon != nil {
				parts = append(parts, polygon)
			}
		}
	}
	return parts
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

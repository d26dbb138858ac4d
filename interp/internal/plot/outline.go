package plot

import (
	"context"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

// far is the size from which a coordinate is taken for "no limit" when the window is chosen.
const far = 1e6

// plane projects models on two affine expressions.
type plane struct {
	ctx  context.Context
	x, y model.Expr
}

func (p plane) at(point []float64) r2.Vec { return r2.Vec{X: p.x.Value(point), Y: p.y.Value(point)} }

// best solves the continuous relaxation of a conic model for another objective.
func (p plane) best(m *model.Model, objective model.Objective) (point []float64, status conic.Status) {
	changed := *m
	changed.Objective = objective
	result, err := lib.Relax(p.ctx, &changed, run.Options{Using: "branch", Threads: 1})
	if err != nil {
		return nil, conic.NumericalError
	}
	return result.X, result.Status
}

// furthest returns the point of the projection that lies furthest in a direction.
func (p plane) furthest(m *model.Model, direction r2.Vec) (r2.Vec, bool) {
	point, status := p.best(m, model.Objective{Expr: p.x.Scale(direction.X).Plus(p.y.Scale(direction.Y)), Maximize: true})
	if status != conic.Optimal {
		return r2.Vec{}, false
	}
	return p.at(point), true
}

var compass = []r2.Vec{{X: 1}, {Y: 1}, {X: -1}, {Y: -1}}

// landmarks returns the points of a convex set that a window should show, and whether the set ends there.
func (p plane) landmarks(m *model.Model) (points []r2.Vec, bounded bool) {
	for _, direction := range compass {
		if point, ok := p.furthest(m, direction); ok && max(math.Abs(point.X), math.Abs(point.Y)) < far {
			points = append(points, point)
		}
	}
	if len(points) == len(compass) {
		return points, true
	}
	// The ends of an unbounded set say little: a curve may only approach them. Its corners do.
	points = nil
	for _, corner := range []r2.Vec{{X: 1, Y: 1}, {X: 1, Y: -1}, {X: -1, Y: 1}, {X: -1, Y: -1}} {
		if point, ok := p.furthest(m, corner); ok && r2.Norm(point) < far {
			points = append(points, point)
		}
	}
	if nearest, _ := p.best(m, model.Objective{Expr: p.x.Power(2).Plus(p.y.Power(2))}); nearest != nil {
		points = append(points, p.at(nearest))
	}
	return points, false
}

// outline returns the projection of a convex model within a window, as a polygon whose corners lie
// on the true boundary and whose sides are within a share of the window from it. Each side is
// pushed outward by a solve until it moves no further than that, or the tangents at its ends show that it cannot.
func (p plane) outline(m *model.Model, window r2.Box, share float64) []r2.Vec {
	clipped := *m
	clipped.Constraints = slices.Clip(m.Constraints)
	clipped.Require("", model.And{
		p.x.AtLeast(model.Constant(window.Min.X)), p.x.AtMost(model.Constant(window.Max.X)),
		p.y.AtLeast(model.Constant(window.Min.Y)), p.y.AtMost(model.Constant(window.Max.Y)),
	})
	size := window.Size()
	// normals holds, for each corner, the direction in which it lies furthest, with the window as a unit square.
	normals := map[r2.Vec]r2.Vec{}
	reach := func(normal r2.Vec) (r2.Vec, bool) {
		return p.furthest(&clipped, r2.Unit(r2.Vec{X: normal.X / size.X, Y: normal.Y / size.Y}))
	}
	between := func(from, to r2.Vec) r2.Vec { return r2.Vec{X: (to.X - from.X) / size.X, Y: (to.Y - from.Y) / size.Y} }
	var push func(from, to r2.Vec, depth int)
	push = func(from, to r2.Vec, depth int) {
		side := between(from, to)
		length := r2.Norm(side)
		outward := r2.Vec{X: side.Y / length, Y: -side.X / length}
		if length <= share || depth == 0 || length*bulge(normals[from], outward, normals[to]) <= share {
			return
		}
		if corner, ok := reach(outward); ok && r2.Dot(outward, between(from, corner)) > share/2 {
			normals[corner] = outward
			push(from, corner, depth-1)
			push(corner, to, depth-1)
		}
	}
	for _, direction := range compass {
		if corner, ok := reach(direction); ok {
			normals[corner] = direction
		}
	}
	const deepest = 10
	first := convexHull(slices.Collect(maps.Keys(normals)))
	for i, from := range first {
		push(from, cycled(first, i+1), deepest)
	}
	return convexHull(slices.Collect(maps.Keys(normals)))
}

// bulge returns the height of the triangle that a side of length 1 makes with the tangents at its ends, given the three normals.
func bulge(before, side, after r2.Vec) float64 {
	cotangent := func(normal r2.Vec) float64 { return r2.Dot(normal, side) / math.Abs(r2.Cross(normal, side)) }
	a, b := cotangent(before), cotangent(after)
	if a <= 0 || b <= 0 {
		return math.Inf(1)
	}
	return 1 / (a + b)
}

package plot

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// Figure is a picture of shapes in the plane, in the units of its axes.
type Figure struct {
	Titles
	Window r2.Box
	// SameUnits asks that a unit be as long on one axis as on the other, if the window allows.
	SameUnits bool
	// Areas are filled. Lines are drawn over them, each in a style of its own.
	Areas, Lines []Shape
	// Sampled says that the areas are made of grid cells, whose edges mean nothing.
	Sampled bool
	// Optimum is marked if there is one; Improving is the direction in which the objective gets better.
	Optimum, Improving *r2.Vec
	// Notes say what the picture leaves out.
	Notes []string

	// series are those of a Chart, whose x axis may have names or only whole numbers.
	series []Shape
	xNames []string
	wholeX bool
}

// Shape is one entry of the legend: convex polygons if it is an area, and paths if it is a line.
type Shape struct {
	Label string
	Parts [][]r2.Vec
	// scattered leaves the points of a series unjoined.
	scattered bool
}

// aspect is the height of the drawing over its width.
func (f *Figure) aspect() float64 {
	const flattest, tallest, usual = 0.3, 1.3, 0.6
	size := f.Window.Size()
	if ratio := size.Y / size.X; f.SameUnits && flattest <= ratio && ratio <= tallest {
		return ratio
	}
	return usual
}

// widened returns the window, grown to a shape at which both axes can have the same units, unless
// their ranges are of different orders.
func widened(window r2.Box, flattest float64) r2.Box {
	const tallest, apart = 1.0, 5
	size := window.Size()
	if size.X > apart*size.Y || size.Y > apart*size.X {
		return window
	}
	half := r2.Vec{X: max(size.X, size.Y/tallest) / 2, Y: max(size.Y, size.X*flattest) / 2}
	return r2.Box{Min: r2.Sub(window.Center(), half), Max: r2.Add(window.Center(), half)}
}

func boundingBox(points []r2.Vec) r2.Box {
	box := r2.Box{Min: points[0], Max: points[0]}
	for _, p := range points {
		box.Min = r2.Vec{X: min(box.Min.X, p.X), Y: min(box.Min.Y, p.Y)}
		box.Max = r2.Vec{X: max(box.Max.X, p.X), Y: max(box.Max.Y, p.Y)}
	}
	return box
}

// padded adds a share of its size on each side of a box. A side of no length counts as long
// as the other, or as 2.
func padded(box r2.Box, share float64) r2.Box {
	size := box.Size()
	flat := func(length, at float64) bool { return length <= 1e-6*max(1, math.Abs(at)) }
	switch flatX, flatY := flat(size.X, box.Min.X), flat(size.Y, box.Min.Y); {
	case flatX && flatY:
		size = r2.Vec{X: 1 / share, Y: 1 / share}
	case flatX:
		size.X = size.Y / (2 * share)
	case flatY:
		size.Y = size.X / (2 * share)
	}
	margin := r2.Scale(share, size)
	return r2.Box{Min: r2.Sub(box.Min, margin), Max: r2.Add(box.Max, margin)}
}

// convexHull orders points anticlockwise round their hull, by Andrew's monotone chain.
func convexHull(points []r2.Vec) []r2.Vec {
	sorted := slices.Clone(points)
	slices.SortFunc(sorted, func(a, b r2.Vec) int { return cmp.Or(cmp.Compare(a.X, b.X), cmp.Compare(a.Y, b.Y)) })
	if sorted = slices.Compact(sorted); len(sorted) < 3 {
		return sorted
	}
	var hull []r2.Vec
	for range 2 {
		start := len(hull)
		for _, p := range sorted {
			for n := len(hull); n >= start+2 && r2.Cross(r2.Sub(hull[n-1], hull[n-2]), r2.Sub(p, hull[n-2])) <= 0; n-- {
				hull = hull[:n-1]
			}
			hull = append(hull, p)
		}
		hull = hull[:len(hull)-1]
		slices.Reverse(sorted)
	}
	return hull
}

func closed(polygon []r2.Vec) []r2.Vec { return append(slices.Clip(polygon), polygon[0]) }

package plot

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// Series is a run of values against numbers or, if X is nil, against names.
// A value that is NaN or infinite leaves a gap.
type Series struct {
	Label string
	X, Y  []float64
	Names []string
	// Scattered asks for points that no line joins.
	Scattered bool
}

// Chart draws series on the same axes. Either all have names, or none has.
func Chart(titles Titles, all []Series) *Figure {
	const spare = 0.04
	f := &Figure{Titles: titles}
	var named slots
	var xs, ys []float64
	for _, s := range all {
		shape := Shape{Label: s.Label, scattered: s.Scattered}
		broken := true
		for i, y := range s.Y {
			p := r2.Vec{Y: y}
			if s.X == nil {
				p.X = float64(named.of(s.Names[i]))
			} else {
				p.X = s.X[i]
			}
			if !drawable(p.X) || !drawable(p.Y) {
				broken = true
				continue
			}
			if broken {
				shape.Parts, broken = append(shape.Parts, nil), false
			}
			last := len(shape.Parts) - 1
			shape.Parts[last], xs, ys = append(shape.Parts[last], p), append(xs, p.X), append(ys, p.Y)
		}
		f.series = append(f.series, shape)
	}
	x, y := spanning(spare, xs...), spanning(1.5*spare, ys...)
	if named.names != nil {
		x = across(named.names)
	}
	f.Window, f.xNames, f.wholeX = r2.NewBox(x.low, y.low, x.high, y.high), x.names, x.whole
	return f
}

// slots numbers names in the order in which they first come.
type slots struct {
	names  []string
	places map[string]int
}

func (s *slots) of(name string) int {
	if s.places == nil {
		s.places = map[string]int{}
	}
	if _, known := s.places[name]; !known {
		s.places[name], s.names = len(s.names), append(s.names, name)
	}
	return s.places[name]
}

// Grid holds values by row and column. One that is NaN or infinite is left out.
type Grid struct {
	Rows, Columns []string
	Cells         [][]float64
}

func (g Grid) values() []float64 {
	return slices.DeleteFunc(slices.Concat(g.Cells...), func(x float64) bool { return !drawable(x) })
}

package plot

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/conic-gdp/gdp/lib/run"
)

// Progress draws the best point and the bound of a search over time, as steps.
func Progress(history []run.Progress, end *run.Result) (*Figure, error) {
	f := &Figure{Titles: Titles{XLabel: "seconds", YLabel: "objective"}}
	history = append(history[:len(history):len(history)], run.Progress{Elapsed: end.Elapsed, Best: end.Objective, Bound: end.Bound})
	var all []r2.Vec
	for _, line := range []struct {
		label string
		value func(run.Progress) float64
	}{
		{"best point", func(p run.Progress) float64 { return p.Best }},
		{"bound", func(p run.Progress) float64 { return p.Bound }},
	} {
		var path []r2.Vec
		for _, p := range history {
			now := r2.Vec{X: p.Elapsed.Seconds(), Y: line.value(p)}
			if math.IsNaN(now.Y) || math.IsInf(now.Y, 0) {
				continue
			}
			if len(path) > 0 {
				path = append(path, r2.Vec{X: now.X, Y: path[len(path)-1].Y})
			}
			path = append(path, now)
		}
		if all = append(all, path...); len(path) > 0 {
			f.Lines = append(f.Lines, Shape{Label: line.label, Parts: [][]r2.Vec{path}})
		}
	}
	if len(history) == 1 || len(all) == 0 {
		return nil, errors.New("the last solve had no search whose progress could be drawn")
	}
	box := boundingBox(all)
	box.Min.X, box.Max.X = 0, max(1, math.Abs(box.Max.Y)) // sets the margin if the lines are flat
	f.Window = padded(box, snug)
	f.Window.Min.X, f.Window.Max.X = 0, (1+snug/4)*end.Elapsed.Seconds()
	return f, nil
}

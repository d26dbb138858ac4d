package course

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/interp/internal/report"
	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/solver/conic"
)

// shadow is a model as seen in the few quantities that the story names. It hides helper variables.
type shadow struct {
	*model.Model
	axes []model.Expr
}

// comparison holds the two models over the same axes.
type comparison struct {
	answer, solution shadow
	labels           []string
	spans            []span
	// best is the solution's optimum.
	best []float64
}

// span is the range over which one coordinate of the targets is spread.
type span struct {
	low, width float64
	// binary marks a coordinate that is 0 or 1, and open one that lacks a bound.
	binary, open bool
}

func exprsOf(ctx context.Context, w Work, name string) []model.Expr {
	if v, ok := w.Model().Lookup(name); ok {
		return []model.Expr{v.Expr()}
	}
	return w.Exprs(ctx, name)
}

func (h *hearing) compare(ctx context.Context) (*comparison, error) {
	c := &comparison{answer: shadow{Model: h.answer.Model()}, solution: shadow{Model: h.solution.Model()}}
	names := h.names
	if len(names) == 0 {
		names = h.given
	}
	for _, name := range names {
		want, got := exprsOf(ctx, h.solution, name), exprsOf(ctx, h.answer, name)
		switch {
		case len(want) == 0:
			return nil, fmt.Errorf("the exercise's own solution has no variable %s", name)
		case len(got) == 0:
			return nil, object("Your model has no `%s`. Keep that name for a variable, or for a `let` in variables of your own.", name)
		case len(got) != len(want):
			return nil, object("Your `%s` has %d entries, where the story's has %d.", name, len(got), len(want))
		}
		for i, axis := range want {
			if label := c.solution.Text(axis); !slices.Contains(c.labels, label) {
				c.labels, c.solution.axes, c.answer.axes = append(c.labels, label), append(c.solution.axes, axis), append(c.answer.axes, got[i])
			}
		}
	}
	if len(c.labels) == 0 {
		return nil, errors.New("the exercise names no variables to compare: declare them in its starting text, or list them after `set`")
	}
	optimum, err := lib.Solve(ctx, c.solution.Model, solverOptions())
	if err != nil || optimum.X == nil {
		return nil, errors.New("the exercise's own solution could not be solved")
	}
	c.best = c.solution.at(optimum.X)
	for i, axis := range c.solution.axes {
		c.spans = append(c.spans, c.solution.spanOf(axis, c.best[i]))
	}
	return c, nil
}

func (s shadow) at(x []float64) (point []float64) {
	for _, axis := range s.axes {
		point = append(point, axis.Value(x))
	}
	return point
}

// variableOf returns the variable that an axis is, if it is one.
func variableOf(axis model.Expr) (model.Var, bool) {
	if !axis.IsAffine() || len(axis.Linear) != 1 || axis.Linear[0].Coef != 1 || axis.Const != 0 {
		return 0, false
	}
	return axis.Linear[0].Var, true
}

// spanOf follows a variable's bounds. A bound that is missing or remote is replaced by a few times the optimum's size.
func (s shadow) spanOf(axis model.Expr, optimum float64) span {
	const remote = 50
	v, reach := model.Free(""), 1.5*max(1, math.Abs(optimum))
	if i, ok := variableOf(axis); ok {
		v = s.Vars[i]
	}
	r := span{binary: v.Discrete() && v.Upper-v.Lower == 1}
	if optimum-v.Lower > remote*reach {
		v.Lower, r.open = optimum-reach, true
	}
	if v.Upper-optimum > remote*reach {
		v.Upper, r.open = optimum+reach, true
	}
	r.low, r.width = v.Lower, max(v.Upper-v.Lower, tolerance)
	return r
}

// relaxed lets the whole numbers of a linear model take fractions.
func (s shadow) relaxed() shadow {
	m := *s.Model
	m.Vars = slices.Clone(m.Vars)
	for i := range m.Vars {
		m.Vars[i].Kind = model.Continuous
	}
	return shadow{&m, s.axes}
}

// target returns the k-th point of a Halton sequence, whose points keep apart, spread a little past the
// spans. Open spans are stretched so many times. The first 0-or-1 variables run through all their combinations.
func (c *comparison) target(k int, stretch float64) []float64 {
	const overhang, enumerated = 0.15, 5
	point, combination, bits, base := make([]float64, len(c.spans)), k, 0, 2
	for i, r := range c.spans {
		if r.binary && bits < enumerated {
			point[i], combination, bits = r.low+float64(combination%2), combination/2, bits+1
			continue
		}
		base = primeAfter(base)
		share := 0.0
		// Scrambling the digits keeps the coordinates of large bases from moving in step.
		for n, weight, factor := k+1, 1.0, max(1, 5*base/13); n > 0; n /= base {
			weight /= float64(base)
			share += weight * float64(n%base*factor%base)
		}
		width := r.width * (1 + 2*overhang)
		if r.open {
			width *= stretch
		}
		grain := math.Pow(10, math.Floor(math.Log10(r.width))-1) // round figures read better in a reply
		point[i] = grain * math.Round((r.low+r.width/2+width*(share-0.5))/grain)
	}
	return point
}

func primeAfter(n int) int {
	for n++; ; n++ {
		divisor := 2
		for n%divisor != 0 {
			divisor++
		}
		if divisor == n {
			return n
		}
	}
}

// whole returns the model's own point for a point of the shadow, if the axes are all its variables.
func (s shadow) whole(point []float64) ([]float64, bool) {
	x := slices.Repeat([]float64{math.NaN()}, len(s.Vars))
	for i, axis := range s.axes {
		v, ok := variableOf(axis)
		if !ok || !math.IsNaN(x[v]) {
			return nil, false
		}
		x[v] = point[i]
	}
	return x, !slices.ContainsFunc(x, math.IsNaN)
}

// approach is how close a set comes to a target: no closer than bound, and as close as distance at point.
type approach struct {
	point           []float64
	distance, bound float64
}

// nearest measures in the 1-norm, with each span as its unit.
func (s shadow) nearest(ctx context.Context, spans []span, target []float64) (approach, error) {
	if x, ok := s.whole(target); ok && s.Check(x).Amount <= model.Tolerance {
		return approach{point: target}, nil
	}
	var distance model.Sum
	for i, axis := range s.axes {
		distance.Add(1/spans[i].width, model.Abs.Of(axis.Minus(model.Constant(target[i]))))
	}
	m := *s.Model
	m.Objective = model.Objective{Expr: distance.Expr()}
	o := solverOptions()
	o.Gap = tolerance / 10
	result, err := lib.Solve(ctx, &m, o)
	if err != nil {
		return approach{}, err
	}
	a := approach{distance: math.Inf(1), bound: result.Bound}
	if result.Status == conic.Infeasible {
		a.bound = math.Inf(1)
	} else if result.X != nil {
		a.distance, a.point = result.Objective, s.at(result.X)
	}
	return a, ctx.Err()
}

func (c *comparison) describe(point []float64) string {
	words := make([]string, len(point))
	for i, x := range point {
		// The solver's last digits would only distract.
		grain := math.Pow(10, math.Floor(math.Log10(c.spans[i].width))-4)
		words[i] = c.labels[i] + " = " + report.Value(grain*math.Round(x/grain))
	}
	return strings.Join(words, ", ")
}

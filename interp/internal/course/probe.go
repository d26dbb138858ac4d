package course

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/interp/internal/report"
	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/solver/conic"
)

// Two closed sets are equal when every point is as far from one as from the other. The judge
// tries that on a spread of targets, with a solve for each distance. It sees through helper
// variables and any way of writing, and a difference yields a point that lies in one set only.
const (
	targets = 48
	// overhang is how far the targets go past a variable's range, as a share of it.
	overhang = 0.15
)

// shadow is a model's feasible set as seen in a few of its variables.
type shadow struct {
	*model.Model
	axes []model.Var
}

func shadowOf(m *model.Model, names []string) (shadow, error) {
	s := shadow{Model: m}
	for _, name := range names {
		at := slices.IndexFunc(m.Vars, func(v model.Variable) bool { return v.Name == name })
		if at < 0 {
			return s, object("Your model has no variable `%s`.", name)
		}
		s.axes = append(s.axes, model.Var(at))
	}
	return s, nil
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

// span is the range over which one coordinate of the targets is spread.
type span struct{ low, width float64 }

// spans follow the variables' bounds. A missing bound is replaced by a few times the optimum's size.
func (s shadow) spans(optimum []float64) []span {
	spans := make([]span, len(s.axes))
	for i, axis := range s.axes {
		v, reach := s.Vars[axis], 1.5*max(1, math.Abs(optimum[axis]))
		if math.IsInf(v.Lower, 0) {
			v.Lower = optimum[axis] - reach
		}
		if math.IsInf(v.Upper, 0) {
			v.Upper = optimum[axis] + reach
		}
		spans[i] = span{v.Lower, max(v.Upper-v.Lower, tolerance)}
	}
	return spans
}

// target returns the k-th point of a Halton sequence, whose points keep apart. Variables that
// are 0 or 1 run through all their combinations instead.
func (s shadow) target(spans []span, k int) []float64 {
	primes := []int{3, 5, 7, 11, 13, 17}
	point, combination := make([]float64, len(spans)), k
	for i, r := range spans {
		if s.Vars[s.axes[i]].Discrete() && r.width == 1 {
			point[i], combination = r.low+float64(combination%2), combination/2
			continue
		}
		share, base := 0.0, primes[i%len(primes)]
		for n, weight := k+1, 1.0; n > 0; n /= base {
			weight /= float64(base)
			share += weight * float64(n%base)
		}
		grain := math.Pow(10, math.Floor(math.Log10(r.width))-1) // round figures read better in a reply
		point[i] = grain * math.Round((r.low+r.width*(share*(1+2*overhang)-overhang))/grain)
	}
	return point
}

// approach is how close a set comes to a target: no closer than bound, and as close as distance at point.
type approach struct {
	point           []float64
	distance, bound float64
}

// nearest measures in the 1-norm, with each span as its unit.
func (s shadow) nearest(ctx context.Context, spans []span, target []float64) (approach, error) {
	var distance model.Sum
	for i, axis := range s.axes {
		distance.Add(1/spans[i].width, model.Abs.Of(axis.Expr().Minus(model.Constant(target[i]))))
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
		a.distance = result.Objective
		for _, axis := range s.axes {
			a.point = append(a.point, result.X[axis])
		}
	}
	return a, ctx.Err()
}

// difference holds the plainest point that only the answer allows, and the same for the solution.
type difference struct{ extra, missing []float64 }

func (h hearing) differ(ctx context.Context, relax bool) (d difference, err error) {
	answer, err := shadowOf(h.answer.Model(), h.names)
	if err != nil {
		return d, err
	}
	solution, err := shadowOf(h.solution.Model(), h.names)
	if err != nil {
		return d, errors.New("the exercise's own solution lacks a variable")
	}
	optimum, err := solveReference(ctx, solution.Model)
	if err != nil {
		return d, err
	}
	if relax {
		answer, solution = answer.relaxed(), solution.relaxed()
	}
	spans, settled := solution.spans(optimum.X), 0
	mostExtra, mostMissing := tolerance, tolerance
	for k := range targets {
		target := solution.target(spans, k)
		got, errGot := answer.nearest(ctx, spans, target)
		want, errWant := solution.nearest(ctx, spans, target)
		switch err := errors.Join(errGot, errWant); {
		case err != nil:
			return d, err
		case math.IsInf(got.bound, 1):
			return d, object("No point meets all your constraints. `show conflict` finds those that clash.")
		case want.bound-got.distance > mostExtra:
			d.extra, mostExtra = got.point, want.bound-got.distance
		case got.bound-want.distance > mostMissing:
			d.missing, mostMissing = want.point, got.bound-want.distance
		case got.distance-got.bound <= tolerance && want.distance-want.bound <= tolerance:
			settled++
		}
	}
	if d.extra == nil && d.missing == nil && settled < targets/2 {
		return d, object("Your model is too hard to compare with the solution. Is there a simpler way to write it?")
	}
	return d, nil
}

func (h hearing) sameSet(ctx context.Context) error {
	switch d, err := h.differ(ctx, false); {
	case err != nil:
		return err
	case d.extra != nil:
		return object("Your model allows %s, which the story rules out.", h.describe(d.extra))
	case d.missing != nil:
		return object("Your model rules out %s, which the story allows.", h.describe(d.missing))
	}
	return nil
}

// asTight wants a linear model whose relaxation lies within the solution's.
func (h hearing) asTight(ctx context.Context) error {
	d, err := h.differ(ctx, true)
	if err == nil && d.extra != nil {
		return object("Your model is correct, but its relaxation allows %s. A tighter one rules that out.", h.describe(d.extra))
	}
	return err
}

func (h hearing) describe(point []float64) string {
	const shown = 1e4 // the solver's last digits would only distract
	words := make([]string, len(point))
	for i, x := range point {
		words[i] = h.names[i] + " = " + report.Value(math.Round(x*shown)/shown)
	}
	return strings.Join(words, ", ")
}

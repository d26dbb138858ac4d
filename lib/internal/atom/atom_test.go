package atom

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// shape is one way to call a function: how many arguments, and with which parameters.
type shape struct {
	args   int
	params []float64
}

func shapesOf(name string) []shape {
	each := func(args int, params ...float64) (list []shape) {
		for _, p := range params {
			list = append(list, shape{args, []float64{p}})
		}
		return list
	}
	switch name {
	case "pow":
		return each(1, 2, 3, 4, -1, -2, 0.5, 1.5, -0.5)
	case "huber":
		return each(1, 0.7)
	case "norm":
		return each(3, 1, 2, 2.5, math.Inf(1))
	case "sum_largest":
		return each(3, 1, 1.5, 2)
	case "power_sum":
		return each(3, 0.5, -1, -2)
	case "geomean", "powers":
		return []shape{{2, []float64{0.3, 0.7}}, {2, []float64{0.2, 0.3}}, {2, []float64{-1, -0.5}}, {2, []float64{3, -1.5}}, {2, []float64{1, 1}}}
	case "lambda_max", "lambda_min", "logdet":
		return each(3, 2)
	case "matrix_frac":
		return each(5, 2)
	case "nuclear_norm", "spectral_norm":
		return []shape{{6, []float64{2, 3}}}
	case "mul", "rel_entropy":
		return []shape{{args: 2}}
	case "max", "min", "logsumexp", "harmonic_mean", "quad_over_lin", "leg":
		return []shape{{args: 3}}
	}
	return []shape{{args: 1}}
}

// sample is a random box with two points in it.
type sample struct {
	box  []Interval
	a, b []float64
}

func draw(random *rand.Rand, n int) (s sample) {
	for range n {
		lo := []float64{-3, -1, 0, 0, 0.1, 1}[random.IntN(6)]
		width := []float64{0.2, 1, 4}[random.IntN(3)]
		s.a, s.b = append(s.a, lo+width*random.Float64()), append(s.b, lo+width*random.Float64())
		r := Interval{Lo: lo, Hi: lo + width}
		switch random.IntN(8) {
		case 0:
			r.Lo = math.Inf(-1)
		case 1:
			r.Hi = math.Inf(1)
		}
		s.box = append(s.box, r)
	}
	return s
}

func TestFactsHoldAtRandomPoints(t *testing.T) {
	for _, name := range slices.Sorted(maps.Keys(table)) {
		for _, call := range shapesOf(name) {
			random, defined := rand.New(rand.NewPCG(1, 2)), 0
			for range 600 {
				s := draw(random, call.args)
				if !math.IsNaN(table[name].Value(s.a, call.params)) {
					defined++
				}
				if problem := check(table[name], s, call.params); problem != "" {
					t.Errorf("%s %v: %s at %+v", name, call.params, problem, s)
					break
				}
			}
			if defined < 20 {
				t.Errorf("%s %v was defined at only %d points", name, call.params, defined)
			}
		}
	}
}

func check(f *Atom, s sample, p []float64) string {
	value := f.Value(s.a, p)
	for i, v := range s.a {
		if domain := f.Domain(i, len(s.a), p); domain == Joint && math.IsNaN(value) {
			return ""
		} else if domain == Nonnegative && v < 0 {
			return complaint(math.IsNaN(value), "a value outside the domain")
		}
	}
	slack := 1e-9 * (1 + math.Abs(value))
	if r := f.Range(s.box, p); !(r.Lo-slack <= value && value <= r.Hi+slack) {
		return "a value outside the range"
	}
	if f.Inverse != nil && s.a[0] > 0 && math.Abs(f.Inverse(value, p)-s.a[0]) > 1e-9 {
		return "a wrong inverse"
	}
	gradient := make([]float64, len(s.a))
	f.Gradient(gradient, s.a, p)
	curvature, tangent := f.Curvature(s.box, p), value
	for i, slope := range gradient {
		const step = 1e-7
		moved := slices.Clone(s.a)
		moved[i] += step
		if math.Abs((f.Value(moved, p)-value)/step-slope) > 1e-2*(1+math.Abs(slope)) {
			return "a wrong gradient"
		}
		if curvature != Unknown && float64(f.Slope(i, s.box, p))*slope < 0 {
			return "a wrong slope"
		}
		tangent += slope * (s.b[i] - s.a[i])
	}
	above := f.Value(s.b, p) - tangent
	slack += 1e-9 * math.Abs(tangent)
	return complaint((curvature != Convex || !(above < -slack)) && (curvature != Concave || !(above > slack)), "a wrong curvature")
}

func complaint(fine bool, problem string) string {
	if fine {
		return ""
	}
	return problem
}

func TestValuesOnTheEdgeOfTheDomain(t *testing.T) {
	inf := math.Inf(1)
	for _, c := range []struct {
		name string
		x, p []float64
		want float64
	}{
		{"entropy", []float64{0}, nil, 0},
		{"rel_entropy", []float64{0, 0}, nil, 0},
		{"rel_entropy", []float64{1, 0}, nil, inf},
		{"quad_over_lin", []float64{0, 0}, nil, 0},
		{"quad_over_lin", []float64{1, 0}, nil, inf},
		{"harmonic_mean", []float64{0, 2}, nil, 0},
		{"geomean", []float64{0, 2}, []float64{0.5, 0.5}, 0},
		{"softplus", []float64{1000}, nil, 1000},
		{"norm", []float64{1e200, 0}, []float64{7}, 1e200},
		{"pow", []float64{-2}, []float64{3}, -8},
		{"matrix_frac", []float64{2, 0, 4, 0, 0}, []float64{2}, 1},
	} {
		if got := Lookup(c.name).Value(c.x, c.p); got != c.want {
			t.Errorf("%s%v is %v, want %v", c.name, c.x, got, c.want)
		}
	}
}

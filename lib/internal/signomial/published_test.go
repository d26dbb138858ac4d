package signomial_test

import (
	"math"
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/interp"
	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

// published holds the problems of Dehghani Filabadi and Chen, with their optima and the bounds
// that secants over the printed boxes give. Both were recomputed, and differ from the paper's.
var published = []struct {
	name            string
	optimum, secant float64
}{
	{"p1", 58.38367, -40.231}, {"p2", 460212.29, 460212.29}, {"p3", 3.95116, -3.919}, {"p4", 7049.248, 2100},
	{"p5", 6128.660, 6128.660}, {"p6", 10122.699, 9675.85}, {"p7", -147.6667, -147.6667}, {"p8", 2, 1.50756},
}

func TestPublishedBoundsAreOrdered(t *testing.T) {
	for _, p := range published {
		m := loadPublished(t, p.name)
		weak, strong := bound(t, m, "ecp"), bound(t, m, "secp")
		if math.IsInf(weak, 0) || exceeds(weak, strong) || exceeds(strong, p.optimum) || exceeds(p.secant, strong) {
			t.Errorf("%s: ecp gives %g and secp %g; secants give %g and the optimum is %g", p.name, weak, strong, p.secant, p.optimum)
		}
	}
}

func TestPublishedOptimaInSequence(t *testing.T) {
	for _, p := range published {
		var log strings.Builder
		result, err := lib.Solve(t.Context(), loadPublished(t, p.name), run.Options{Using: "sequential", Threads: 1, Verbose: true, Log: &log})
		if err != nil {
			t.Fatal(err)
		}
		if closes := p.secant == p.optimum; differ(result.Objective, p.optimum) || closes && result.Status != conic.Optimal {
			t.Errorf("%s: %s at %g, want %g", p.name, result.Status, result.Objective, p.optimum)
		}
		if (result.Status == conic.Optimal) != (result.Gap <= conic.DefaultGap) {
			t.Errorf("%s is %s with a gap of %g", p.name, result.Status, result.Gap)
		}
		if p.name == "p8" && (!strings.Contains(log.String(), "\n        1 ") || strings.Contains(log.String(), "\n        7 ")) {
			t.Errorf("p8 should take one to six iterations:\n%s", log.String())
		}
	}
}

// exceeds reports whether a is above b by more than the solves' tolerances explain.
func exceeds(a, b float64) bool { return !(a <= b || a-b <= 3e-5*max(1, math.Abs(b))) }

func differ(a, b float64) bool { return exceeds(a, b) || exceeds(b, a) }

func cost(m *model.Model, objective float64) float64 {
	if m.Objective.Maximize {
		return -objective
	}
	return objective
}

// bound returns the least cost over a relaxation.
func bound(t testing.TB, m *model.Model, using string) float64 {
	t.Helper()
	result, err := lib.Relax(t.Context(), m, run.Options{Using: using, Threads: 1})
	if err != nil {
		t.Fatalf("%s: %v", using, err)
	}
	return cost(m, result.Bound)
}

func load(t testing.TB, text string) *model.Model {
	t.Helper()
	m, err := interp.Load(t.Context(), "test.gdp", text, interp.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func loadPublished(t testing.TB, name string) *model.Model {
	t.Helper()
	m, err := interp.LoadFile(t.Context(), corpus.Path(t, "signomial/"+name+".gdp"), interp.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func solve(t testing.TB, m *model.Model, using string) *run.Result {
	t.Helper()
	result, err := lib.Solve(t.Context(), m, run.Options{Using: using, Threads: 1})
	if err != nil {
		t.Fatalf("%s: %v", using, err)
	}
	return result
}

package tripwire

import (
	"math"
	"strings"
	"testing"
)

type term struct {
	Coef float64
	Var  int32
}

func TestEachKindOfStepTripsOnlyWhenItLosesThePoint(t *testing.T) {
	sum := []term{{1, 0}, {2, 1}}
	for name, c := range map[string]struct {
		step  func(w *Wire)
		trips bool
	}{
		"a range that holds it":  {func(w *Wire) { w.Range("step", 0, 1+1e-7, 5) }, false},
		"a range that misses it": {func(w *Wire) { w.Range("step", 0, 1.01, 5) }, true},
		"an unknown entry":       {func(w *Wire) { w.Range("step", 2, 0, 0); Row(w, "step", []term{{1, 2}}, 9, 9) }, false},
		"a valid cut":            {func(w *Wire) { Row(w, "step", sum, math.Inf(-1), 5) }, false},
		"a cut too deep":         {func(w *Wire) { Row(w, "step", sum, math.Inf(-1), 4.9) }, true},
		"a true bound":           {func(w *Wire) { w.Bound("step", 7) }, false},
		"a false bound":          {func(w *Wire) { w.On(nil, 3).Bound("step", 4) }, true},
		"its own branch":         {func(w *Wire) { w.Branch(1, 2, math.Inf(1)).Empty("step") }, true},
		"the other branch":       {func(w *Wire) { w.Branch(1, math.Inf(-1), 1).Empty("step") }, false},
		"below the cutoff":       {func(w *Wire) { w.Below(8).Empty("step") }, true},
		"beyond the cutoff":      {func(w *Wire) { w.Below(7).Empty("step") }, false},
	} {
		c.step(nil)
		w := New([]float64{1, 2, math.NaN()}, 7)
		c.step(w)
		if err := w.Err(); (err != nil) != c.trips {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestTheFirstStepIsNamed(t *testing.T) {
	w := New([]float64{1}, 0)
	w.Range("probing", 0, 2, 3)
	w.Empty("the relaxation")
	if err := w.Err(); err == nil || !strings.Contains(err.Error(), "by probing") {
		t.Errorf("got %v", err)
	}
}

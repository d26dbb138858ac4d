package lib_test

import (
	"testing"

	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/run"
)

// In each of these the factorable relaxation is exact only because it knows what its terms share.
func TestTheFactorableBoundUsesWhatTermsHaveInCommon(t *testing.T) {
	for text, optimum := range map[string]float64{
		"var x, y in [1, 9]; var z in [0, 1]; maximize x / (x + y) + y / (x + y) + z^2":                      2,
		"var x in [0, 9]; var z in [0, 1]; x / (x + 1) >= z^2 - 1; maximize x / (x + 1) + 1 / (x + 1) + z^2": 2,
		"var x, y, z in [0, 4]; maximize z * (x - y) + z * (2*y - 2*x) / 2 + z^2":                            16,
		"var a, b, c binary; var z in [0, 1]; maximize a * b * c - a * c + z^2":                              1,
	} {
		result, err := lib.Relax(t.Context(), load(t, text), run.Options{Using: "factorable", Threads: 1})
		if err != nil {
			t.Fatal(err)
		}
		if exceeds(result.Bound, optimum) || exceeds(optimum, result.Bound) {
			t.Errorf("%s\nhas the bound %g, want %g", text, result.Bound, optimum)
		}
	}
}

package lib_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
)

// switchedCosts writes a model whose convex costs stand outside the choices that switch their variables off.
func switchedCosts(seed int) string {
	r := rand.New(rand.NewPCG(uint64(seed), 3))
	costs := []string{"(x[#] - 0.7)^2", "x[#]^2", "exp(x[#])", "-3 * log(1 + x[#])", "x[#]^1.5", "-2 * sqrt(x[#])", "1 / (1 + x[#])", "(x[#] + x[1])^2"}
	switches := []string{
		"when not on[#] { x[#] == 0 }", "when on[#] { x[#] >= 1 } else { x[#] == 0.5 }", "x[#] <= 3 * on[#]", "x[#] >= 3 - 3 * on[#]", "on[#] => x[#] <= 0",
	}
	text, objective := "var x[1..3] in [0, 3]; bool on[1..3]; sum(x) >= 2\n", "minimize 0"
	for i := 1; i <= 3; i++ {
		index := strings.NewReplacer("#", fmt.Sprint(i))
		text += index.Replace(switches[r.IntN(len(switches))]) + "\n"
		objective += index.Replace(fmt.Sprintf(" + %s + %.2f * on[#]", costs[r.IntN(len(costs))], 4*r.Float64()-1))
	}
	if r.IntN(2) == 0 {
		text += "norm(x - [0, 0.3, 1]) <= 3.5\n"
	}
	return text + objective
}

func TestPerspectivesTightenTheBoundAndKeepTheOptimum(t *testing.T) {
	trials, tighter := corpus.Trials(60, 1000), 0
	eachSeed(t, trials, func(t *testing.T, seed int) {
		m := load(t, switchedCosts(seed))
		want := bruteForce(t, m)
		if got := optimum(t, m, "hull + perspective"); exceeds(got, want) || exceeds(want, got) {
			t.Errorf("the optimum is %g, by brute force %g", got, want)
		}
		plain, tight := relaxation(t, m, "hull"), relaxation(t, m, "hull + perspective")
		if exceeds(plain, tight) || exceeds(tight, want) {
			t.Errorf("the bound %g is not between the hull's %g and the optimum %g", tight, plain, want)
		}
		if exceeds(tight, plain) {
			tighter++
		}
	})
	if 2*tighter < trials {
		t.Errorf("only %d of %d bounds rose", tighter, trials)
	}
}

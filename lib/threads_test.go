package lib_test

import (
	"testing"

	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/run"
)

// Each model needs enough nodes for a search to call in more threads. They run side by side,
// which gives the race detector something to see.
func TestEverySearchAgreesOnManyThreads(t *testing.T) {
	const packing = `param w[1..7] = [4, 3, 5, 2, 3, 4, 2]; param h[1..7] = [3, 5, 2, 4, 3, 4, 5]
		var x[1..7] in [0, 23]; var y[i in 1..7] in [0, 9 - h[i]]; minimize max(x + w)
		for i in 1..7, j in 1..7 if i < j { x[i] + w[i] <= x[j] or x[j] + w[j] <= x[i] or y[i] + h[i] <= y[j] or y[j] + h[j] <= y[i] }`
	for name, text := range map[string]string{
		"branch": packing,
		"branch and cut": `option seed = 1; var take[1..14] binary
			minimize sum(abs(sum(floor(uniform(0, 100)) * (take[j] - 0.5) for j in 1..14)) for i in 1..2)`,
		"spatial": `var x[1..4], y[1..4] in [0, 1]; var d in [0, 4]; maximize d
			for i in 1..4, j in 1..4 if i < j { (x[i] - x[j])^2 + 2 * (y[i] - y[j])^2 >= d }`,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			m := load(t, text)
			var costs [2]float64
			for i, threads := range []int{1, 3} {
				result, err := lib.Solve(t.Context(), m, run.Options{Threads: threads})
				if err != nil {
					t.Fatal(err)
				}
				if costs[i] = cost(t, m, result, result.Objective); threads == 1 && result.Nodes < 64 {
					t.Errorf("%d nodes are too few to share out", result.Nodes)
				}
			}
			if exceeds(costs[0], costs[1]) || exceeds(costs[1], costs[0]) {
				t.Errorf("one thread gives %g and three give %g", costs[0], costs[1])
			}
		})
	}
}

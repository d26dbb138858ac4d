package lib_test

import (
	"math"
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

// No choice of units makes the numbers of these models alike. The linear ones were solved in exact fractions.
func TestMixedMagnitudesGiveNoFalseVerdict(t *testing.T) {
	const disjunctive = "branch, bigm, hull"
	unbounded := math.Inf(-1)
	for name, c := range map[string]struct {
		using, text string
		cost        float64
	}{
		"a heavy weight in a row of Booleans": {disjunctive,
			"bool a, b, c; var x in [0, 1]; maximize b + c; 1e9*a + 0.1*b + 0.2*c <= 0.3; x <= 0.2 or x >= 0.7", -2},
		"a faint cost on an endless way": {"auto", `var k integer in [0, 3]; var y, w >= 0
			minimize 1e4*w + k - 1e-8*y; y + w >= k + 0.5; y - w + 2*k >= 1`, unbounded},
		"a faint reduced cost on a long way": {"auto", `var x in [0, 1e9]; var y, z <= 1e7
			var k integer in [0, 2]; var j binary; minimize -6.7*x - 3.1*k - 3.1*j
			-1.7*y - 2e-3*k + 3*j <= -2.1; 7e9*x - 6*y + 5*z - 4*k - 6e-6*j == 5.1`, -6700000009.3},
		"a faint multiplier on an endless way": {"auto", `var x in [0, 2441]; var y >= 0; var z; var k in [0, 1]; maximize y
			-20889.6*x + 3.75e7*y - 16*z + 2.7*k == -9; 0.0032768*x + 0.06875*y - 1e7*z + 3e6*k <= 1`, unbounded},
		"a narrow range that matters": {"auto", `var k integer in [0, 3]; var x, y >= 0; maximize 1e12*x + 1e12*y
			1e12*x + 2e12*y <= k; 2e12*x + 1e12*y <= k`, -2},
		"a faint slope under a square": {"branch", `var x; var y in [0, 3]; minimize (1e-12*x - 1)^2 + (y - 1)^2
			x + y >= 2; x - y >= -4; x + 2*y >= 1; x >= 1 or x <= -1`, 0},
		"points only far away": {disjunctive, `var x in [0, 1e9]; var y; var k binary; minimize 3.7*x + 8*y + 9.7*k
			9e4*y <= -8e-4; -5.7*x - 2*y + k <= -0.1; 9.1*y + 8.7*k <= -1.1 or -7.7*y + 4.1*k <= 7e-3`, -19099999999.6},
		"a cost far beyond the steepest tangent": {disjunctive, `var y in [6997, 70000]; var x in [0, 9]
			minimize 4e5*(8e4*y - 9)^2 + x^2; exp(x) <= 3 or x >= 4`, 4e5 * (8e4*6997 - 9) * (8e4*6997 - 9)},
		"an M that drowns what presolve adds to it": {disjunctive, `var x in [0, 1e7]; var y in [0, 1e9]; var z in [-1e9, 1e4]
			minimize x - 7.1*y; 5*y + 9*z == 9; 5e-6*x == 2e-7; 6e-7*x >= 7e-10
			2*x - 1.7*y - 7.1*z <= 7e-5 or -7e-2*x + 1.7*z <= 1e5; 8.1*y + 7*z == -1.7 or 7e-7*x + 3*z == 2`, -4.22000011928},
		"an M that drowns the side of an equation": {"branch, bigm", `var x <= 1e7; var y >= -1e9; var z in [0, 1e7]
			minimize 3*x - y - 4.7*z; 9e4*x + 4*y + 5e7*z >= 2; -2*z <= 6; 3*y == -4.1 or 6.1*x - 3e-6*y == -8.7`, -20333353233333.332},
		"an M that dwarfs a term of a cut": {disjunctive, `var x in [-10, 1e7]; var y in [-10, 10]; var z in [0, 1e7]; var k binary
			minimize 7*x + 3*y - 8*k; x - 2*y - 7e9*z - 7*k <= -9e5; 0.6*x - y + 3*z + 3.1*k <= 3e8; -4.7*x + 5e-7*z + 4.1*k <= 1.1
			2.7*x - 8*y + 4*k <= -7e-7 or 1.1*y + 7e-9*z + 2*k <= -7
			7*x - 2e3*y + 8*z + 4*k <= -6 or -5*y + 7e-9*z - 7e9*k == 4e-9`, -1.6382978746441408},
		"costs that cancel but for rounding":            {"auto", "var x; var y in [1, 2]; minimize 0.1*x + 0.2*x - 0.3*x + y", 1},
		"a strict limit that is whole but for rounding": {"auto", "var k integer in [0, 9]; minimize k; k > 0.3 / 0.1", 4},
		"a sliver of a range that another variable lives on": {disjunctive, `var x <= 1e7; var y in [0, 10]; minimize 6.1*x - 2*y
			7*x + y <= 4.1; 7*x <= -80; 900*x + 2*y >= -3e6; 4e-9*x + 6e9*y == 7.7 or -8.1*x == 1`, -20333.33333333592},
		"a case that is unbounded along a curve": {"branch",
			"var x >= 1; var y in [0, 1]; maximize log(x) + y; y <= 0.2 or x <= 3", unbounded},
	} {
		t.Run(name, func(t *testing.T) {
			m := load(t, c.text)
			for using := range strings.SplitSeq(c.using, ", ") {
				result, err := lib.Solve(t.Context(), m, run.Options{Using: using, Threads: 1})
				if err != nil {
					t.Fatalf("%s: %v", using, err)
				}
				got := lower.Sign(m) * result.Objective
				if c.cost == unbounded && result.Status != conic.Unbounded ||
					c.cost != unbounded && (result.Status != conic.Optimal || exceeds(got, c.cost) || exceeds(c.cost, got)) {
					t.Errorf("%s ends %v at a cost of %g, want %g", using, result.Status, got, c.cost)
				}
			}
		})
	}
}

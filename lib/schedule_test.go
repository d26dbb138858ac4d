package lib_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

// shopHead declares five jobs that each visit four machines in an order of their own.
const shopHead = `option seed = %d
set J = 1..5; set S = 1..4
param p[J, S] = %s
param shift[J] = floor(uniform(0, 4))
param on[j in J, s in S] = (s + shift[j]) %% 4
var t[J, S] in [0, 400]
for j in J, s in 1..3 { t[j, s] + p[j, s] <= t[j, s + 1] }
set Pairs = {(i, a, j, b) for i in J, a in S, j in J, b in S if i < j and on[i, a] == on[j, b]}
`

const (
	makespan = "var end in [0, 400]; minimize end; for j in J { t[j, 4] + p[j, 4] <= end }\n"
	apart    = "for (i, a, j, b) in Pairs { t[i, a] + p[i, a] <= t[j, b] or t[j, b] + p[j, b] <= t[i, a] }\n"
)

// shopVariants are the statements that follow shopHead.
var shopVariants = map[string]string{
	"makespan": makespan + apart,
	"release and due dates": makespan + apart + `param release[J] = round(uniform(0, 30))
for j in J { t[j, 1] >= release[j]; t[j, 4] <= release[j] + 75 }`,
	"weighted tardiness": apart + `param due[J] = round(uniform(30, 70)); param weight[J] = ceil(uniform(0, 4))
var late[J] >= 0; minimize sum(weight * late); for j in J { late[j] >= t[j, 4] + p[j, 4] - due[j] }`,
	"set-up times": makespan + `param setup[J, J] = round(uniform(0, 9))
for (i, a, j, b) in Pairs { t[i, a] + p[i, a] + setup[i, j] <= t[j, b] or t[j, b] + p[j, b] + setup[j, i] <= t[i, a] }`,
	"big-M rows": makespan + `var first[Pairs] binary
for (i, a, j, b) in Pairs {
  t[i, a] + p[i, a] <= t[j, b] + 500 * (1 - first[i, a, j, b])
  3 * (t[j, b] + p[j, b]) <= 3 * t[i, a] + 1500 * first[i, a, j, b]
}`,
	"bought overtime": apart + `var end in [0, 400]; bool rush[J]; minimize end + 2 * sum(rush); atmost(2, rush)
for j in J { t[j, 4] + p[j, 4] - 6 * rush[j] <= end }`,
}

// The search of precedences must agree with the dense branching, which shares none of its rules. An idle
// cone keeps the second model from being taken for a schedule.
func TestSchedulesAgreeWithBranching(t *testing.T) {
	for name, variant := range shopVariants {
		for seed := range corpus.Trials(2, 200) {
			durations := [2]string{"round(uniform(1, 20))", "uniform(1, 20)"}[seed%2]
			text := fmt.Sprintf(shopHead, seed+1, durations) + variant
			var log strings.Builder
			got, err := lib.Solve(t.Context(), load(t, text), run.Options{Threads: 1, Verbose: true, Log: &log})
			if err != nil || !strings.Contains(log.String(), "precedences") {
				t.Fatalf("%s, seed %d: %v\n%s", name, seed, err, &log)
			}
			want, err := lib.Solve(t.Context(), load(t, text+"\nvar u, v; norm([u, v, t[1, 1]]) <= 1000"), run.Options{Threads: 1, Using: "branch"})
			if err != nil || got.Status != want.Status || want.Status != conic.Infeasible &&
				(want.Status != conic.Optimal || math.Abs(got.Objective-want.Objective) > 2e-5*max(1, want.Objective)) {
				t.Errorf("%s, seed %d: %v at %g, want %v at %g (%v)", name, seed, got.Status, got.Objective, want.Status, want.Objective, err)
			}
		}
	}
}

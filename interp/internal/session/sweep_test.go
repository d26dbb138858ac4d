package session

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

// A solve that starts from the last basis must find what a solve from scratch finds.
func TestASweepAgreesWithSeparateSolves(t *testing.T) {
	const model = `
		option seed = %d
		param side = 1; param gain = 1; param weight = 1; param top = 4
		param A[1..6, 1..9] = round(uniform(-2, 4))
		param c[1..9] = uniform(0, 1)
		var x[1..9] in [0, top]
		var free
		maximize c @ x + gain * x[1] + (if gain > 1.8 then free else 0)
		A @ x <= 10 * side
		weight * x[2] + sum(x) >= 3`
	const round = "update side = %g; update gain = %g; update weight = %g; update top = %g; "
	random, verdicts := rand.New(rand.NewPCG(3, 4)), map[string]int{}
	for seed := range 8 {
		values, cuts := []any{1.0, 1.0, 1.0, 4.0}, ""
		var sweep, want strings.Builder
		for k := range 12 {
			values[random.IntN(len(values))] = 0.1 + 2*random.Float64()
			cut := ""
			if random.IntN(4) == 0 {
				cut = fmt.Sprintf("x[%d] + x[9] <= 1; ", 1+random.IntN(8))
			}
			cuts += cut
			const report = `solve with quiet = true; print status, if status == "optimal" then round(1e4 * objective) else 0`
			fmt.Fprintf(&sweep, "if k == %d { %s%s%s }\n", k, fmt.Sprintf(round, values...), cut, report)
			alone := newPrompt(t)
			alone.enter(fmt.Sprintf(model, seed), fmt.Sprintf(round, values...)+cuts)
			want.WriteString(alone.enter(report))
			verdicts[alone.last.result.Status.String()]++
		}
		got := newPrompt(t).enter(fmt.Sprintf(model, seed), "for k in 0..11 {\n"+sweep.String()+"}")
		if !strings.HasPrefix(got, want.String()) {
			t.Errorf("seed %d: got\n%swant\n%s", seed, got, &want)
		}
	}
	if verdicts["optimal"] == 0 || verdicts["infeasible"] == 0 || verdicts["unbounded"] == 0 {
		t.Errorf("the sweeps meet too few verdicts: %v", verdicts)
	}
}

// BenchmarkSweep times one round of a sweep over a model with 10,000 constraints.
func BenchmarkSweep(b *testing.B) {
	p := newPrompt(b)
	p.enter("param cap = 2000; param n = 10000; var x[1..n + 1] in [0, 1]; maximize sum((1 + i * 7 % 11) * x[i] for i in 1..n + 1)",
		"constraint pair[i in 1..n]: x[i] + x[i + 1] <= 1.5", "sum(x) <= cap")
	b.ResetTimer()
	p.enter(fmt.Sprintf("for k in 1..%d { param cap = 2000 + k; solve with quiet = true }", b.N))
}

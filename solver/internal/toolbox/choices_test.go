package toolbox

import (
	"iter"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/internal/tripwire"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/continuous"
	"github.com/conic-gdp/gdp/solver/internal/mip/sample"
)

// withChoices adds to a random problem two choices between rows and cones of other such problems.
func withChoices(rng *rand.Rand, seed uint64) *conic.Problem {
	p := sample.Linear(rng, 2, 3)
	for range 2 {
		other := sample.Linear(rng, 2, 3)
		other.Vars = slices.Clone(p.Vars)
		if seed%2 == 1 {
			sample.AddCone(rng, other, conic.Kind(seed/2%4))
		}
		p.Vars = other.Vars
		y := int32(len(p.Vars))
		p.Vars = append(p.Vars, conic.Variable{Upper: 1, Integer: true, Cost: float64(rng.IntN(9) - 4)})
		p.Choices = append(p.Choices, conic.Choice{Cases: []conic.Case{
			{Indicator: conic.Literal{Var: y}, Rows: other.Rows[:1], Cones: other.Cones},
			{Indicator: conic.Literal{Var: y, Negated: true}, Rows: other.Rows[1:2]},
		}})
	}
	return p
}

// everyChoice lists the continuous problems that the integers and the cases of withChoices leave.
func everyChoice(p *conic.Problem) iter.Seq[*conic.Problem] {
	return func(yield func(*conic.Problem) bool) {
		for picks := range 1 << len(p.Choices) {
			chosen := *p
			chosen.Vars, chosen.Choices = slices.Clone(p.Vars), nil
			for k, choice := range p.Choices {
				pick := picks >> k & 1
				c, y := choice.Cases[1-pick], &chosen.Vars[choice.Cases[0].Indicator.Var]
				y.Lower, y.Upper, y.Integer = float64(pick), float64(pick), false
				chosen.Rows, chosen.Cones = slices.Concat(chosen.Rows, c.Rows), slices.Concat(chosen.Cones, c.Cones)
			}
			sample.Assignments(&chosen)(yield)
		}
	}
}

func TestChoicesAgainstBruteForce(t *testing.T) {
	feasible := 0
	for seed := range uint64(corpus.Trials(60, 3000)) {
		p := withChoices(rand.New(rand.NewPCG(seed, 7)), seed)
		best, sure := conic.Result{Objective: inf}, true
		for q := range everyChoice(p) {
			r := continuous.Solve(t.Context(), q, conic.Options{})
			if sure = sure && (r.Status == conic.Optimal || r.Status == conic.Infeasible); r.Status == conic.Optimal && r.Objective < best.Objective {
				best = r
			}
		}
		if !sure {
			continue
		}
		var wire *tripwire.Wire
		if best.X != nil {
			wire = tripwire.New(best.X, best.Objective)
			feasible++
		}
		expect(t, seed, p, Standard().Solve(t.Context(), p, conic.Options{Tripwire: wire}), best.Objective)
		if err := wire.Err(); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
	if feasible < 20 {
		t.Errorf("only %d problems had a point", feasible)
	}
}

// Cuts, conflicts and reduced costs all come into play only in a deeper tree than brute force can check.
func TestNoStepLosesTheOptimumOfADeepTree(t *testing.T) {
	for seed := range uint64(corpus.Trials(6, 300)) {
		p := deepTree(seed)
		best := Standard().Solve(t.Context(), p, conic.Options{})
		wire := tripwire.New(best.X, best.Objective)
		if Standard().Solve(t.Context(), p, conic.Options{Tripwire: wire}); wire.Err() != nil {
			t.Errorf("seed %d: %v", seed, wire.Err())
		}
	}
}

func TestTheTripwireNamesAStepThatLosesAFalsePoint(t *testing.T) {
	p := deepTree(0)
	best := Standard().Solve(t.Context(), p, conic.Options{})
	wire := tripwire.New(best.X, best.Objective)
	p.Rows = append(p.Rows, conic.Row{Terms: p.Rows[0].Terms[:12], Lower: -inf, Upper: conic.Affine{Terms: p.Rows[0].Terms[:12]}.Value(best.X) - 1})
	if Standard().Solve(t.Context(), p, conic.Options{Tripwire: wire}); wire.Err() == nil {
		t.Error("a row that cuts the point off went unnoticed")
	}
}

package simplex

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/ipm"
)

// An assignment with many ties has a wide face of optima, whose middle is fractional and whose vertices are whole.
func TestCrossoverFindsAWholeAssignment(t *testing.T) {
	const n = 12
	for seed := range corpus.Trials(20, 500) {
		r := rand.New(rand.NewPCG(uint64(seed), 3))
		p := &conic.Problem{Rows: make([]conic.Row, 2*n)}
		for k := range n * n {
			p.Vars = append(p.Vars, conic.Variable{Upper: math.Inf(1), Cost: float64(r.IntN(3))})
			for _, row := range []*conic.Row{&p.Rows[k/n], &p.Rows[n+k%n]} {
				row.Terms, row.Lower, row.Upper = append(row.Terms, conic.Term{Coef: 1, Var: int32(k)}), 1, 1
			}
		}
		interior := ipm.Solve(t.Context(), p, conic.Options{})
		vertex := Crossover(t.Context(), p, interior, math.MaxInt64)
		if vertex.Status != conic.Optimal || vertex.Objective != Solve(t.Context(), p, conic.Options{}).Objective {
			t.Fatalf("seed %d: %v at %v, from %v", seed, vertex.Status, vertex.Objective, interior.Objective)
		}
		for _, x := range vertex.X {
			if x != 0 && x != 1 {
				t.Fatalf("seed %d: a share of %v", seed, x)
			}
		}
	}
}

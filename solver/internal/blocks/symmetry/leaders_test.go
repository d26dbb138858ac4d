package symmetry

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/mip/sample"
)

func meets(x []float64, rows []conic.Row) bool {
	return !slices.ContainsFunc(rows, func(r conic.Row) bool { return conic.Affine{Terms: r.Terms}.Value(x) > r.Upper })
}

func TestEveryPointHasAnImageThatTheLeadersKeep(t *testing.T) {
	points, kept := 0, 0
	for seed := range uint64(corpus.Trials(100, 5000)) {
		p := sample.Symmetric(rand.New(rand.NewPCG(seed, 1)))
		chain := Leaders(t.Context(), p)
		rows := chain.Rows()
		for q := range sample.Assignments(p) {
			var x []float64
			for _, v := range q.Vars {
				x = append(x, v.Lower)
			}
			if !meets(x, p.Rows) {
				continue
			}
			points++
			if meets(x, rows) {
				kept++
			}
			image := chain.Arranged(x)
			sameCost := slices.Equal(slices.Sorted(slices.Values(x)), slices.Sorted(slices.Values(image)))
			if !sameCost || !meets(image, p.Rows) || !meets(image, rows) {
				t.Fatalf("seed %d: %v is arranged as %v under %v", seed, x, image, rows)
			}
		}
	}
	if 2*kept > points {
		t.Errorf("the rows keep %d of %d points", kept, points)
	}
}

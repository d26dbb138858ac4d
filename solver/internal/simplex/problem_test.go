package simplex

import (
	"context"
	"math/rand/v2"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/lptest"
)

func TestPlantedProblemsAreSettled(t *testing.T) {
	for seed := range uint64(corpus.Trials(1500, 30000)) {
		in := lptest.Mixed(rand.New(rand.NewPCG(seed, 5)), 60)
		r := Solve(context.Background(), in.Problem, conic.Options{})
		if solved, err := in.Judge(r); !solved {
			t.Errorf("seed %d: %v, want %v: %v", seed, r.Status, in.Status, err)
		}
	}
}

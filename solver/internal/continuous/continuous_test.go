package continuous

import (
	"context"
	"math/rand/v2"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/lptest"
	"github.com/conic-gdp/gdp/solver/internal/planted"
)

// sweep fails on any wrong answer, and on more than the given share left unsettled.
func sweep(t *testing.T, trials int, share float64, instance func(seed uint64) planted.Instance) {
	var unsettled []uint64
	for seed := range uint64(trials) {
		in := instance(seed)
		solved, err := in.Judge(Solve(context.Background(), in.Problem, conic.Options{}))
		if err != nil {
			t.Errorf("seed %d: %v", seed, err)
		} else if !solved {
			unsettled = append(unsettled, seed)
		}
	}
	if float64(len(unsettled)) > share*float64(trials) {
		t.Errorf("seeds left unsettled: %v", unsettled)
	}
}

func TestPlantedCones(t *testing.T) { sweep(t, corpus.Trials(200, 2000), 0.005, planted.Mixed) }

func TestPlantedLinear(t *testing.T) {
	sweep(t, corpus.Trials(1500, 30000), 0, func(seed uint64) planted.Instance {
		return lptest.Mixed(rand.New(rand.NewPCG(seed, 4)), 40)
	})
}

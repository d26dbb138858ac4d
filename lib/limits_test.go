package lib_test

import (
	"math"
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

// endless is a market split problem: points are easy to find, and the proof takes days.
const endless = `option seed = 1
	param share[1..7, 1..60] = [[floor(uniform(0, 100)) for j in 1..60] for i in 1..7]
	var take[1..60] binary
	minimize sum(abs(sum(share[i, j] * (take[j] - 0.5) for j in 1..60) - 0.25) for i in 1..7)`

func checkPointAndBound(t *testing.T, m *model.Model, result *run.Result, err error, want conic.Status) {
	t.Helper()
	if err != nil || result.Status != want {
		t.Fatalf("got %+v, %v; want %s", result, err, want)
	}
	if result.X == nil || m.Check(result.X).Amount > model.Tolerance || !(result.Bound <= result.Objective) {
		t.Errorf("the best point or the bound is lost: %+v", result)
	}
}

func hasBoth(p run.Progress) bool { return !math.IsInf(p.Best, 0) && !math.IsInf(p.Bound, 0) }

func TestTheMemoryLimitStopsASearchWithItsPointAndBound(t *testing.T) {
	const limit = 200 << 20
	var ballast []byte
	m := load(t, endless)
	result, err := lib.Solve(t.Context(), m, run.Options{Threads: 1, MemoryLimit: limit, Progress: func(p run.Progress) {
		if ballast == nil && hasBoth(p) {
			ballast = make([]byte, limit)
		}
	}})
	checkPointAndBound(t, m, result, err, conic.MemoryLimit)
	if ballast == nil {
		t.Error("the search stopped before it passed the limit")
	}
}

func TestAPanicInAWorkerBecomesAMessage(t *testing.T) {
	for _, threads := range []int{1, 2} {
		result, err := lib.Solve(t.Context(), load(t, endless), run.Options{Threads: threads, Trace: func(n run.Node) {
			if n.ID >= 100 {
				panic("a fault of the test's making")
			}
		}})
		if err != nil || result.Status != conic.NumericalError || !strings.Contains(result.Reason, "making") {
			t.Errorf("with %d threads: %+v, %v", threads, result, err)
		}
	}
}

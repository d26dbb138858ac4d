package blocks_test

import (
	"context"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/blocks"
	"github.com/conic-gdp/gdp/solver/internal/blocks/symmetry"
)

func TestMixedProblemsAgreeWithBruteForce(t *testing.T) {
	verdicts, trials := map[conic.Status]int{}, corpus.Trials(150, 2000)
	for seed := range uint64(trials) {
		p := mixed(seed)
		optimum, known := bruteForce(t, p)
		if !known {
			continue
		}
		for i, q := range []*conic.Problem{p, shuffled(piecemeal(p), seed)} {
			r := blocks.Solve(t.Context(), q, conic.Options{})
			judge(t, fmt.Sprintf("seed %d, order %d", seed, i), q, r, optimum)
			verdicts[r.Status]++
		}
	}
	t.Log(verdicts)
	if verdicts[conic.Optimal] < trials || verdicts[conic.Infeasible] == 0 || verdicts[conic.Unbounded] == 0 {
		t.Errorf("too few of some verdict were tried: %v", verdicts)
	}
}

func TestSymmetricProblemsAgreeWithBruteForce(t *testing.T) {
	for seed := range uint64(corpus.Trials(2, 30)) {
		for flaw := range flaws {
			p := twins(seed, flaw)
			if optimum, known := bruteForce(t, p); known {
				q := shuffled(p, seed)
				judge(t, fmt.Sprintf("seed %d, flaw %d", seed, flaw), q, blocks.Solve(t.Context(), q, conic.Options{}), optimum)
			}
		}
	}
}

func TestSymmetryIsFoundExactlyWhereItIs(t *testing.T) {
	// A difference in one machine leaves the other two interchangeable, unless rows order all three.
	want := [flaws]int{plain: 3, ordered: 3, countOrdered: 3, cyclicOrder: 0, unequalCost: 1, unequalCase: 1, unequalLogic: 1, unequalBound: 1}
	for seed := uint64(2); seed < 5; seed++ {
		for flaw, swaps := range want {
			p := shuffled(twins(seed, flaw), seed)
			group := symmetry.Find(t.Context(), p)
			aside := len(p.Rows) - len(group.Problem.Rows)
			if len(group.Swaps) != swaps || (aside == 2) != (flaw == ordered || flaw == countOrdered) {
				t.Errorf("seed %d, flaw %d: %d symmetries with %d rows set aside", seed, flaw, len(group.Swaps), aside)
			}
		}
	}
}

func TestARayKeepsToTheOrderingRows(t *testing.T) {
	p := twins(1, ordered)
	for v := range p.Vars {
		if variable := &p.Vars[v]; variable.Upper == 4 && variable.Cost != 0 {
			variable.Upper, variable.Cost = inf, -1
		}
	}
	for seed := range uint64(4) {
		q := shuffled(p, seed)
		judge(t, fmt.Sprint("seed ", seed), q, blocks.Solve(t.Context(), q, conic.Options{}), -inf)
	}
}

// cheapestPartition solves a problem made by clusters, whose centres and indicators may since have
// been given costs, by dynamic programming over subsets. No cluster holds more than capacity.
func cheapestPartition(p *conic.Problem, capacity int) float64 {
	best := slices.Repeat([]float64{inf}, 1<<len(p.Choices))
	best[0] = 0
	for k := range p.Choices[0].Cases {
		next := slices.Repeat([]float64{inf}, len(best))
		for members := 1; members < len(best); members++ {
			if bits.OnesCount(uint(members)) > capacity {
				continue
			}
			cost, others := clusterCost(p, k, members), len(best)-1-members
			for rest := others; ; rest = (rest - 1) & others {
				if next[rest|members] = min(next[rest|members], best[rest]+cost); rest == 0 {
					break
				}
			}
		}
		best = next
	}
	return best[len(best)-1]
}

func clusterCost(p *conic.Problem, k, members int) (cost float64) {
	for j, entry := range p.Choices[0].Cases[k].Cones[0].Entries[2:] {
		count, sum, squares, pull := 0.0, 0.0, 0.0, p.Vars[entry.Terms[0].Var].Cost
		for i, choice := range p.Choices {
			if c := choice.Cases[k]; members>>i&1 == 1 {
				at := c.Cones[0].Entries[2+j].Const
				if count, sum, squares = count+1, sum+at, squares+at*at; j == 0 {
					cost += p.Vars[c.Indicator.Var].Cost
				}
			}
		}
		centre := min(max((sum-pull/2)/count, 0), 1)
		cost += squares - 2*centre*sum + count*centre*centre + pull*centre
	}
	return cost
}

func TestClusteringAgreesWithDynamicProgramming(t *testing.T) {
	const k, points = 4, 13
	long := 0
	for seed := range uint64(corpus.Trials(8, 64)) {
		m, capacity := newMaker(seed), points
		m.Problem = *clusters(seed, k, points, 6, true)
		if seed&1 != 0 {
			capacity = 4
			for _, row := range m.Rows {
				if len(row.Terms) == points {
					m.Rows = append(m.Rows, conic.Row{Terms: row.Terms, Lower: -4, Upper: inf})
				}
			}
		}
		if seed&2 != 0 {
			for _, c := range m.Choices[0].Cases {
				m.Vars[c.Cones[0].Entries[3].Terms[0].Var].Cost = -0.4
			}
		}
		if seed&4 != 0 {
			m.Rows = slices.DeleteFunc(m.Rows, func(row conic.Row) bool { return len(row.Terms) == 2 })
			for _, choice := range m.Choices {
				m.Vars[choice.Cases[0].Indicator.Var].Cost = m.between(-0.1, 0.1)
			}
		}
		q := shuffled(&m.Problem, seed)
		r := blocks.Solve(t.Context(), q, conic.Options{Threads: 1 + int(seed%3)})
		if judge(t, fmt.Sprint("seed ", seed), q, r, cheapestPartition(&m.Problem, capacity)); r.Nodes > 200 {
			long++
		}
	}
	if long < 4 {
		t.Errorf("only %d searches were long enough to use dolls", long)
	}
}

func TestSmallFamiliesAgreeWithBruteForce(t *testing.T) {
	for seed := range uint64(corpus.Trials(2, 20)) {
		for i, p := range []*conic.Problem{
			ellipsoids(seed, 3, 3, 4), growth(seed, 3, 3, 4), clusters(seed, 2, 6, 2, false),
			logistic(seed, 8, 1+int(seed%2)), jobShop(seed, 3, 3), strip(seed, 3),
		} {
			if optimum, known := bruteForce(t, p); known {
				judge(t, fmt.Sprintf("seed %d, family %d", seed, i), p, blocks.Solve(t.Context(), p, conic.Options{}), optimum)
			}
		}
	}
}

// A row that is not monotone takes a schedule away from the method for precedences.
func TestSchedulesAgreeByEitherMethod(t *testing.T) {
	for seed := range uint64(corpus.Trials(2, 20)) {
		for i, p := range []*conic.Problem{jobShop(seed, 7, 6), strip(seed, 8)} {
			r := blocks.Solve(t.Context(), p, conic.Options{})
			judge(t, fmt.Sprintf("seed %d, family %d", seed, i), p, r, math.Round(r.Objective))
			p.Rows = append(p.Rows, conic.Row{Terms: []conic.Term{{Coef: 1, Var: 0}, {Coef: 1, Var: 1}, {Coef: 1, Var: 2}}, Lower: 1, Upper: inf})
			q := shuffled(p, seed)
			judge(t, fmt.Sprintf("seed %d, family %d, general", seed, i), q, blocks.Solve(t.Context(), q, conic.Options{Threads: 2}), r.Objective)
		}
	}
}

func TestLimitsKeepTrueBounds(t *testing.T) {
	p := clusters(1, 4, 16, 4, true)
	whole := blocks.Solve(t.Context(), p, conic.Options{})
	for _, limit := range []int64{1, 200, 201, 230, whole.Nodes - 1} {
		var last conic.Progress
		r := blocks.Solve(t.Context(), p, conic.Options{NodeLimit: limit, Progress: func(now conic.Progress) {
			if now.Nodes < last.Nodes || now.Bound > whole.Objective || now.Best < whole.Bound {
				t.Errorf("limit %d: progress %+v after %+v", limit, now, last)
			}
			last = now
		}})
		if r.Status != conic.NodeLimit || r.Nodes != limit || r.Bound > whole.Objective || r.Objective < whole.Bound || r.X == nil {
			t.Errorf("limit %d: %v after %d nodes, in [%g, %g]", limit, r.Status, r.Nodes, r.Bound, r.Objective)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r := blocks.Solve(ctx, p, conic.Options{Progress: func(conic.Progress) { cancel() }})
	if r.Status != conic.Interrupted || r.X == nil || r.Bound > whole.Objective {
		t.Errorf("interrupted: %v in [%g, %g]", r.Status, r.Bound, r.Objective)
	}
	if r := blocks.Solve(ctx, p, conic.Options{Known: whole.X}); r.Objective != whole.Objective {
		t.Errorf("a known point of cost %g left %g", whole.Objective, r.Objective)
	}
}

func TestRefusedPointsProveNothing(t *testing.T) {
	r := blocks.Solve(t.Context(), ellipsoids(1, 2, 2, 2), conic.Options{Accept: func([]float64) bool { return false }})
	if r.Status != conic.NumericalError || r.X != nil {
		t.Errorf("got %v", r.Status)
	}
}

func TestOneThreadTracesTheSameTree(t *testing.T) {
	for _, p := range []*conic.Problem{clusters(1, 4, 16, 4, true), clusters(1, 2, 9, 2, true), jobShop(1, 7, 7)} {
		var trees [2][]conic.Node
		for i := range trees {
			blocks.Solve(t.Context(), p, conic.Options{Trace: func(n conic.Node) { trees[i] = append(trees[i], n) }})
		}
		if len(trees[0]) == 0 || trees[0][len(trees[0])-1].ID != int64(len(trees[0])) || !slices.Equal(trees[0], trees[1]) {
			t.Errorf("trees of %d and %d nodes", len(trees[0]), len(trees[1]))
		}
	}
}

func BenchmarkSolve(b *testing.B) {
	for _, family := range []struct {
		name    string
		problem *conic.Problem
	}{
		{"ellipsoids", ellipsoids(0, 10, 10, 10)}, {"growth", growth(0, 10, 10, 10)}, {"clusters", clusters(0, 5, 20, 5, true)},
		{"logistic", logistic(0, 20, 5)}, {"jobShop", jobShop(0, 8, 8)}, {"strip", strip(0, 10)},
	} {
		b.Run(family.name, func(b *testing.B) {
			var r conic.Result
			for b.Loop() {
				r = blocks.Solve(b.Context(), family.problem, conic.Options{})
			}
			b.ReportMetric(float64(r.Nodes), "nodes")
		})
	}
}

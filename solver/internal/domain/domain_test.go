package domain

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/mip/sample"
)

var inf = math.Inf(1)

func TestPropagateAndUndo(t *testing.T) {
	// A flow needs its switch, through a coefficient so large that 1e-8 of the switch would do.
	d := New(Constraints{
		Vars: []conic.Variable{{Upper: 1, Integer: true}, {Upper: inf}, {Upper: 1, Integer: true}},
		Rows: []conic.Row{
			{Terms: []conic.Term{{Var: 0, Coef: -1e9}, {Var: 1, Coef: 1}}, Lower: -inf},
			{Terms: []conic.Term{{Var: 1, Coef: 1}, {Var: 2, Coef: -10}}, Upper: inf},
		},
	})
	if !d.Propagate() || math.Abs(d.Box[1].Hi-1e9) > 1 {
		t.Fatalf("box %v", d.Box)
	}
	mark, before := d.Mark(), slices.Clone(d.Box)
	if !d.Assume(Set(2, true)) || d.Box[0].Lo != 1 || d.Assume(Set(0, false)) {
		t.Errorf("a flow of 10 leaves %v", d.Box)
	}
	d.Undo(mark)
	if !d.Assume(Set(0, false)) || d.Box[1].Hi != 0 || d.Box[2].Hi != 0 {
		t.Errorf("no switch leaves %v", d.Box)
	}
	if d.Undo(mark); !slices.Equal(d.Box, before) {
		t.Errorf("undone to %v", d.Box)
	}
}

func TestWholeRowsHoldExactly(t *testing.T) {
	binary := conic.Variable{Upper: 1, Integer: true}
	d := New(Constraints{
		Vars: []conic.Variable{binary, binary},
		Rows: []conic.Row{{Terms: []conic.Term{{Var: 0, Coef: 5e11}, {Var: 1, Coef: 5e11 + 1}}, Lower: -inf, Upper: 1e12}},
	})
	if !d.Propagate() || !d.Assume(Set(0, true)) || d.Box[1].Hi != 0 {
		t.Errorf("a knapsack that is 1 over leaves %v", d.Box)
	}
}

// points lists the whole points of some constraints that cost at most ceiling.
func points(c Constraints, ceiling float64) (all [][]float64) {
	meets := func(rows []conic.Row, x []float64) bool {
		return !slices.ContainsFunc(rows, func(r conic.Row) bool {
			value := conic.Affine{Terms: r.Terms}.Value(x)
			return value < r.Lower-1e-9 || value > r.Upper+1e-9
		})
	}
	for q := range sample.Assignments(&conic.Problem{Vars: c.Vars}) {
		x, cost := make([]float64, len(q.Vars)), 0.0
		for j, v := range q.Vars {
			x[j], cost = v.Lower, cost+v.Cost*v.Lower
		}
		broken := func(one conic.Case) bool {
			return (x[one.Indicator.Var] == 1) != one.Indicator.Negated && !meets(one.Rows, x)
		}
		if cost <= ceiling && meets(c.Rows, x) && !slices.ContainsFunc(c.Cases, broken) {
			all = append(all, x)
		}
	}
	return all
}

// A search that learns from each failure and jumps back must find a point exactly when there is one,
// and no conflict may hold at any point.
func TestLearningAgainstBruteForce(t *testing.T) {
	learnt := 0
	for seed := range uint64(corpus.Trials(300, 20000)) {
		rng := rand.New(rand.NewPCG(seed, 9))
		p := sample.Linear(rng, 9, 0)
		c := Constraints{Vars: p.Vars, Rows: p.Rows[1:]}
		if y := slices.IndexFunc(p.Vars, func(v conic.Variable) bool { return v.Lower == 0 && v.Upper == 1 }); y >= 0 {
			c.Cases = []conic.Case{{Indicator: conic.Literal{Var: int32(y), Negated: seed%2 == 0}, Rows: p.Rows[:1]}}
		}
		ceiling := float64(-20-rng.IntN(60)) + 0.5
		want := points(c, ceiling)
		d := New(c)
		d.Cap(ceiling)
		found := searchByLearning(d, rng, func(conflict []Change) {
			learnt++
			for _, x := range want {
				if !slices.ContainsFunc(conflict, func(c Change) bool { lower, upper := c.Ends(); return x[c.Var()] < lower || x[c.Var()] > upper }) {
					t.Fatalf("seed %d: the conflict %v holds at the point %v", seed, conflict, x)
				}
			}
		})
		if found != (len(want) > 0) {
			t.Errorf("seed %d: found a point: %v, where there are %d", seed, found, len(want))
		}
	}
	if learnt < 200 {
		t.Errorf("only %d conflicts were learnt", learnt)
	}
}

func searchByLearning(d *Domain, rng *rand.Rand, check func([]Change)) bool {
	for {
		for !d.Propagate() {
			because, _ := d.Failure(nil)
			conflict, _ := d.Analyse(because, math.MaxInt)
			if check(conflict); len(conflict) == 0 {
				return false
			}
			if len(conflict) == 1 {
				d.Undo(d.MarkOf(0))
				d.Apply(conflict[0].Not())
				d.Settle()
				continue
			}
			d.Undo(d.MarkOf(d.LevelOf(conflict[1])))
			d.Enforce(d.Learn(conflict))
		}
		order := rng.Perm(len(d.Box))
		k := slices.IndexFunc(order, func(j int) bool { return !d.Fixed(int32(j)) })
		if k < 0 {
			return true
		}
		decision := AtMost(int32(order[k]), d.Box[order[k]].Lo)
		if rng.IntN(2) == 0 {
			decision = decision.Not()
		}
		d.Apply(decision)
	}
}

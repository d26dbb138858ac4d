package simplex

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/lptest"
)

var inf = math.Inf(1)

func near(a, b float64) bool { return a == b || math.Abs(a-b) <= 1e-6*max(1, math.Abs(a)) }

func solve(lp *LP) Status { return lp.Solve(context.Background(), 0, inf) }

// cold returns a new LP with the same data.
func cold(lp *LP) *LP {
	vars, rows := make([]conic.Variable, lp.NumCols()), make([]conic.Row, lp.NumRows())
	for j := range vars {
		vars[j].Lower, vars[j].Upper = lp.Bounds(j)
		vars[j].Cost = lp.Cost(j)
	}
	for i := range rows {
		rows[i] = lp.Row(i)
	}
	return New(vars, rows)
}

// agree solves lp, and compares it with a cold solve and with its own proof.
func agree(t *testing.T, lp *LP, seed int) {
	t.Helper()
	fresh := cold(lp)
	got, want := solve(lp), solve(fresh)
	if got != want || got == Failed {
		t.Fatalf("seed %d: warm %v, cold %v", seed, got, want)
	}
	if got != Optimal {
		return
	}
	if !near(lp.Objective(), fresh.Objective()) || !near(lp.Objective(), lp.DualBound()) {
		t.Fatalf("seed %d: warm %v with bound %v, cold %v", seed, lp.Objective(), lp.DualBound(), fresh.Objective())
	}
	for i, activity := range lp.Activities() {
		r := lp.Row(i)
		if value := (conic.Affine{Terms: r.Terms}).Value(lp.X()); !near(value, activity) || value < r.Lower-1e-6 || value > r.Upper+1e-6 {
			t.Fatalf("seed %d: row %d is %v, reported as %v, in [%v, %v]", seed, i, value, activity, r.Lower, r.Upper)
		}
	}
}

func plantedLP(seed, size int) (*LP, []float64, *rand.Rand) {
	rng := rand.New(rand.NewPCG(uint64(seed), 1))
	shape := lptest.Random(rng, size)
	shape.Spread = 0
	p, x := shape.Optimal(rng)
	return New(p.Vars, p.Rows), x, rng
}

// disturb makes one random change that usually leaves x feasible.
func disturb(lp *LP, x []float64, rng *rand.Rand) {
	j, gap := rng.IntN(lp.NumCols()), func() float64 { return []float64{0, 1, 3, inf, -0.5}[rng.IntN(5)] }
	switch rng.IntN(6) {
	case 0, 1:
		lp.SetBounds(j, x[j]-math.Abs(gap()), x[j]+math.Abs(gap()))
	case 2:
		lp.SetCost(j, float64(rng.IntN(7)-3))
	case 3, 4:
		terms := lptest.Terms(rng, lp.NumCols(), 5)
		value := conic.Affine{Terms: terms}.Value(x)
		lp.AddRows(conic.Row{Terms: terms, Lower: value - gap(), Upper: value + gap()})
	default:
		drop := make([]bool, lp.NumRows())
		for i := range drop {
			drop[i] = rng.IntN(8) == 0 && (lp.RowState(i) == Basic || rng.IntN(8) == 0)
		}
		lp.RemoveRows(drop)
	}
}

func TestWarmSolvesAgreeWithCold(t *testing.T) {
	for seed := range corpus.Trials(300, 5000) {
		lp, x, rng := plantedLP(seed, 40)
		var basis Basis
		for range 25 {
			agree(t, lp, seed)
			switch rng.IntN(8) {
			case 0:
				lp.SaveBasis(&basis)
			case 1:
				lp.LoadBasis(&basis)
			case 2:
				lp = lp.Clone()
			}
			for range 1 + rng.IntN(3) {
				disturb(lp, x, rng)
			}
			if rng.IntN(4) == 0 {
				lp.Solve(context.Background(), 1, inf)
			}
		}
	}
}

// boxed returns a solved LP with many pivots between its vertices.
func boxed(t testing.TB, seed, size int) (*LP, *rand.Rand) {
	rng := rand.New(rand.NewPCG(uint64(seed), 2))
	vars, rows := make([]conic.Variable, 2*size), make([]conic.Row, size)
	for j := range vars {
		vars[j] = conic.Variable{Upper: 1, Cost: -rng.Float64()}
	}
	for i := range rows {
		rows[i] = conic.Row{Terms: lptest.Terms(rng, len(vars), 12), Lower: -inf, Upper: rng.Float64()}
	}
	lp := New(vars, rows)
	if status := solve(lp); status != Optimal {
		t.Fatalf("seed %d: %v", seed, status)
	}
	return lp, rng
}

func fixSome(lp *LP, rng *rand.Rand, count int) {
	for range count {
		lp.SetBounds(rng.IntN(lp.NumCols()), 0, 0)
	}
}

func TestPopRestoresEverything(t *testing.T) {
	for seed := range corpus.Trials(20, 500) {
		lp, rng := boxed(t, seed, 80)
		x, duals := slices.Clone(lp.X()), slices.Clone(lp.Duals())
		lp.Push()
		for k := range 10 {
			fixSome(lp, rng, 1+k*k) // the later ones pass a refactorisation
			agree(t, lp, seed)
			lp.Pop()
			before := lp.Iterations()
			if solve(lp) != Optimal || lp.Iterations() != before || !slices.EqualFunc(x, lp.X(), near) || !slices.EqualFunc(duals, lp.Duals(), near) {
				t.Fatalf("seed %d: the solution changed", seed)
			}
		}
	}
}

func TestBoundsHoldWhenStoppedEarly(t *testing.T) {
	for seed := range corpus.Trials(40, 2000) {
		lp, rng := boxed(t, seed, 60)
		root := lp.Objective()
		fixSome(lp, rng, 40)
		full := lp.Clone()
		solve(full)
		optimum := full.Objective()
		lp.Push()
		if status := lp.Solve(context.Background(), 2, inf); status != IterationLimit && status != Optimal {
			t.Fatalf("seed %d: %v", seed, status)
		}
		if bound := lp.DualBound(); bound > optimum+1e-9 || bound < root-1e-6 {
			t.Fatalf("seed %d: bound %v is outside [%v, %v]", seed, bound, root, optimum)
		}
		lp.Pop()
		cutoff := (root + optimum) / 2
		if status := lp.Solve(context.Background(), 0, cutoff); status != Cutoff || lp.DualBound() < cutoff || lp.DualBound() > optimum+1e-9 {
			t.Fatalf("seed %d: %v with bound %v for cutoff %v", seed, status, lp.DualBound(), cutoff)
		}
		if status := lp.Solve(context.Background(), 0, optimum+1e-4); status != Optimal {
			t.Fatalf("seed %d: %v under a cutoff above the optimum", seed, status)
		}
	}
}

func TestBasisFindsACutThatCameBack(t *testing.T) {
	lp, _ := boxed(t, 1, 30)
	cut := conic.Row{Lower: -inf}
	for j, x := range lp.X() {
		cut.Terms, cut.Upper = append(cut.Terms, conic.Term{Coef: 1, Var: int32(j)}), cut.Upper+x/2
	}
	other := lp.Clone()
	lp.AddRows(cut)
	solve(lp)
	var basis Basis
	lp.SaveBasis(&basis)
	other.AddRows(conic.Row{Terms: cut.Terms[:3], Lower: -inf, Upper: 9}, cut)
	other.LoadBasis(&basis)
	before := other.Iterations()
	if solve(other) != Optimal || other.Iterations() != before || !near(other.Objective(), lp.Objective()) {
		t.Fatalf("%d pivots from an optimal basis", other.Iterations()-before)
	}
}

// tableauRow returns, in dst's storage, the terms on nonbasic variables that sum with
// variable Basic(k) to zero. Variables are numbered as in Basic, and come in no set order.
func (lp *LP) tableauRow(k int, dst []conic.Term) []conic.Term {
	p := lp.Basic(k)
	lp.factor.SolveUnit(&lp.rho, lp.slot[p])
	lp.sums, lp.touched = sized(lp.sums, lp.n), lp.touched.grown(lp.n)
	lp.price()
	dst = dst[:0]
	for _, e := range lp.tableau {
		dst = append(dst, conic.Term{Coef: e.Coef * lp.scale[p] / lp.scale[e.Var], Var: e.Var})
	}
	return dst
}

func TestTableauRowsAreSumsOfRows(t *testing.T) {
	for seed := range 30 {
		rng := rand.New(rand.NewPCG(uint64(seed), 3))
		p, _ := lptest.Shape{Rows: 12, Cols: 15, RowLength: 5, Spread: 1}.Optimal(rng)
		lp := New(p.Vars, p.Rows)
		solve(lp)
		for k := range lp.NumRows() {
			sum := make([]float64, lp.NumCols()+lp.NumRows())
			for _, m := range lp.InverseRow(k, nil) {
				sum[lp.NumCols()+int(m.Var)] -= m.Coef
				for _, term := range p.Rows[m.Var].Terms {
					sum[term.Var] += m.Coef * term.Coef
				}
			}
			want := make([]float64, len(sum))
			want[lp.Basic(k)] = 1
			for _, term := range lp.tableauRow(k, nil) {
				want[term.Var] = term.Coef
			}
			if !slices.EqualFunc(sum, want, near) {
				t.Fatalf("seed %d, row %d: %v, want %v", seed, k, sum, want)
			}
		}
	}
}

func TestSingularBasisIsRepaired(t *testing.T) {
	terms := []conic.Term{{Coef: 1, Var: 0}, {Coef: 1, Var: 1}}
	lp := New(
		[]conic.Variable{{Upper: inf, Cost: 1}, {Upper: inf, Cost: 2}},
		[]conic.Row{{Terms: terms, Lower: 1, Upper: inf}, {Terms: terms, Lower: 2, Upper: inf}})
	lp.LoadBasis(&Basis{packed: []uint8{uint8(AtLower)<<4 | uint8(AtLower)<<6}})
	if status := solve(lp); status != Optimal || lp.Objective() != 2 {
		t.Fatalf("%v at %v", status, lp.Objective())
	}
}

// dive is the round of calls that a tree search makes.
func dive(lp *LP, basis *Basis, first int) {
	lp.Push()
	for j := first; j < first+20; j++ {
		lp.SetBounds(j, 0, 0)
		solve(lp)
		lp.X()
		lp.ReducedCosts()
		lp.DualBound()
	}
	lp.SaveBasis(basis)
	lp.Pop()
	lp.LoadBasis(basis)
	solve(lp)
}

func TestResolvesAllocateNothing(t *testing.T) {
	lp, _ := boxed(t, 1, 100)
	var basis Basis
	round := func() {
		for first := 0; first < 180; first += 20 {
			dive(lp, &basis, first)
		}
	}
	for range 5 {
		round()
	}
	if allocations := testing.AllocsPerRun(5, round); allocations != 0 {
		t.Fatalf("%v allocations a round", allocations)
	}
}

func BenchmarkResolve(b *testing.B) {
	lp, _ := boxed(b, 1, 300)
	var basis Basis
	for k := 0; b.Loop(); k++ {
		dive(lp, &basis, k%29*20)
	}
}

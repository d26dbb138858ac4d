package lu

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/conic-gdp/gdp/solver/internal/lptest"
)

// basis is a matrix [A −I] with the factors of some of its columns.
type basis struct {
	Factor
	columns [][]Entry
	rows    int
}

func (b *basis) column(v int32) []Entry {
	if n := int32(len(b.columns)); v >= n {
		return []Entry{{Coef: -1, Var: v - n}}
	}
	return b.columns[v]
}

func (b *basis) live() (slots []int32) {
	for s := b.first; s < b.next; s++ {
		if b.inverse[s] != 0 {
			slots = append(slots, s)
		}
	}
	return slots
}

func (b *basis) load(v *Vector, entries []Entry) {
	v.Reset(&b.Factor)
	for _, e := range entries {
		v.Add(b.RowSlot[e.Var], e.Coef)
	}
}

// check multiplies the solutions of both kinds of solve back by the basis.
func (b *basis) check(t *testing.T, rng *rand.Rand) {
	t.Helper()
	slots := b.live()
	if len(slots) != b.rows {
		t.Fatalf("%d basic variables for %d rows", len(slots), b.rows)
	}
	for _, density := range []float64{0, 1} {
		x, y := Vector{density: density}, Vector{density: density}
		rhs, unit := lptest.Terms(rng, b.rows, 3), slots[rng.IntN(len(slots))]
		b.load(&x, rhs)
		b.Solve(&x)
		b.SolveUnit(&y, unit)
		residual := make([]float64, b.rows)
		for _, e := range rhs {
			residual[e.Var] = e.Coef
		}
		for _, s := range slots {
			dot := -float64(Count(s == unit))
			for _, e := range b.column(b.Head[s]) {
				residual[e.Var] -= e.Coef * x.Val[s]
				dot += e.Coef * y.Val[b.RowSlot[e.Var]]
			}
			residual = append(residual, dot)
			if listed := slices.Contains(x.Index, s); listed != (x.Val[s] != 0) {
				t.Fatalf("slot %d holds %v; listed: %v", s, x.Val[s], listed)
			}
		}
		if worst := max(slices.Max(residual), -slices.Min(residual)); !(worst < 1e-6) {
			t.Fatalf("residual %g", worst)
		}
	}
}

// exchange brings a random column in on its largest pivot.
func (b *basis) exchange(rng *rand.Rand) {
	var column, row Vector
	v := int32(rng.IntN(len(b.columns) + b.rows))
	b.load(&column, b.column(v))
	b.SolveEntering(&column)
	slot := slices.MaxFunc(column.Index, func(p, q int32) int {
		return Count(math.Abs(column.Val[p]) > math.Abs(column.Val[q]))
	})
	b.SolveUnit(&row, slot)
	b.Update(slot, v, column.Val[slot])
}

func TestSolvesThroughUpdatesAndRewinds(t *testing.T) {
	var builder Builder
	for seed := range uint64(60) {
		rng := rand.New(rand.NewPCG(seed, 0))
		b := &basis{rows: 1 + rng.IntN(150)}
		// The proposed basis has too many or too few columns, and is seldom of full rank.
		var proposed []int32
		for j := range int32(1 + rng.IntN(2*b.rows)) {
			b.columns, proposed = append(b.columns, lptest.Terms(rng, b.rows, 6)), append(proposed, j)
		}
		builder.Factorise(&b.Factor, b.columns, b.rows, proposed, 0.5)
		b.check(t, rng)
		for range 10 {
			b.exchange(rng)
		}
		mark, before := b.Mark(), b.live()
		for range 3 {
			for b.Room() > 0 {
				b.exchange(rng)
			}
			b.check(t, rng)
			b.Rewind(mark)
			b.check(t, rng)
			if !slices.Equal(before, b.live()) {
				t.Fatalf("seed %d: rewinding gave another basis", seed)
			}
		}
	}
}

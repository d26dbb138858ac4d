package tower

import (
	"encoding/csv"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
)

// verify multiplies the cones out. Giving t the weight 1 and passing half of each W's weight
// to its U and V must leave the factors with weights in the ratio of their exponents.
func verify(t *testing.T, exponents []int, tower Tower) {
	t.Helper()
	n := len(exponents)
	weights := make([]big.Rat, n+1+tower.Helpers)
	for k, c := range slices.Backward(tower.Cones) {
		half := big.NewRat(1, 2)
		if k < len(tower.Cones)-1 {
			half.Mul(half, &weights[c.W])
			if c.W != n+1+k || max(c.U, c.V) >= c.W || half.Sign() == 0 {
				t.Fatalf("%v: cone %d of %v is out of order or unused", exponents, k, tower.Cones)
			}
		} else if c.W != n {
			t.Fatalf("%v: the last cone of %v does not bound t", exponents, tower.Cones)
		}
		weights[c.U].Add(&weights[c.U], half)
		weights[c.V].Add(&weights[c.V], half)
	}
	rest, sum := new(big.Rat).Sub(big.NewRat(1, 1), &weights[n]), 0
	for _, r := range exponents {
		sum += r
	}
	for i, r := range exponents {
		if got := new(big.Rat).Quo(&weights[i], rest); got.Cmp(big.NewRat(int64(r), int64(sum))) != 0 {
			t.Fatalf("%v: factor %d has the exponent %v in %v", exponents, i, got, tower.Cones)
		}
	}
	if len(tower.Cones) > tower.Greedy || tower.Greedy > tower.Bound {
		t.Errorf("%v: %d cones, greedy %d, bound %d", exponents, len(tower.Cones), tower.Greedy, tower.Bound)
	}
}

func TestKnownCounts(t *testing.T) {
	for _, c := range []struct {
		exponents            []int
		cones, greedy, bound int
	}{
		{[]int{1, 1}, 1, 1, 1},
		{[]int{6, 6}, 1, 1, 1},
		{[]int{1, 2}, 2, 2, 2},
		{[]int{2, 3, 3}, 3, 3, 4},
		{[]int{2, 3, 5, 6}, 5, 6, 6},
		{[]int{3, 14, 15}, 5, 6, 8},
		{slices.Repeat([]int{1}, 1024), 1023, 1023, 1023},
	} {
		got := Build(c.exponents)
		verify(t, c.exponents, got)
		if len(got.Cones) != c.cones || got.Greedy != c.greedy || got.Bound != c.bound || !got.Proved {
			t.Errorf("%v: got %+v", c.exponents, got)
		}
	}
	if got := Build([]int{5}); len(got.Cones) != 0 || got.Helpers != 0 || !got.Proved {
		t.Errorf("one factor: got %+v", got)
	}
}

// fewest tries every step of Lemma 1, breadth first and with no bound.
func fewest(exponents []int) int {
	seen := map[string]bool{}
	for level, steps := [][]int{exponents}, 0; ; steps++ {
		var next [][]int
		for _, r := range level {
			if len(r) == 1 {
				return steps
			}
			for i := range r {
				for j := range i {
					for alpha := 1; alpha <= min(r[i], r[j]); alpha++ {
						after := append(slices.Clone(r), 2*alpha)
						after[i], after[j] = r[i]-alpha, r[j]-alpha
						after = slices.DeleteFunc(after, func(r int) bool { return r == 0 })
						slices.Sort(after)
						if key := fmt.Sprint(after); !seen[key] {
							seen[key], next = true, append(next, after)
						}
					}
				}
			}
		}
		level = next
	}
}

func randomExponents(random *rand.Rand, count, largest int) []int {
	exponents := make([]int, count)
	for i := range exponents {
		exponents[i] = 1 + random.IntN(largest)
	}
	return exponents
}

func TestProofsAgreeWithBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range corpus.Trials(25, 500) {
		exponents := randomExponents(random, 2+random.IntN(3), 8)
		got := Build(exponents)
		verify(t, exponents, got)
		if want := fewest(pad(exponents)); len(got.Cones) != want || !got.Proved {
			t.Errorf("%v: %d cones (proved: %v), want %d", exponents, len(got.Cones), got.Proved, want)
		}
	}
}

func TestLargeTowersAreRight(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, size := range [][2]int{{2, 1 << 20}, {3, 1 << 28}, {2, 1 << 30}, {13, 9}, {15, 100}, {300, 1000}} {
		exponents := randomExponents(random, size[0], size[1])
		verify(t, exponents, Build(exponents))
	}
}

func TestPublishedCounts(t *testing.T) {
	file, err := os.Open(corpus.Path(t, "powers/cones.csv"))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range rows[1:] {
		var numbers []int // the exponents, the bound, Algorithm 1's count, and the fewest if known
		for word := range strings.FieldsSeq(strings.Join(row, " ")) {
			number, _ := strconv.Atoi(word)
			numbers = append(numbers, number)
		}
		n := len(strings.Fields(row[0]))
		got := Build(numbers[:n])
		verify(t, numbers[:n], got)
		if got.Bound != numbers[n] || len(got.Cones) > numbers[len(numbers)-1] {
			t.Errorf("%v: %d cones, bound %d", row, len(got.Cones), got.Bound)
		}
	}
}

func TestApproximate(t *testing.T) {
	for _, want := range [][]int{{1, 2}, {2, 3}, {3, 14, 15}, {1, 9999}, slices.Repeat([]int{1}, 70_000)} {
		sum, weights := 0, make([]float64, len(want))
		for _, r := range want {
			sum += r
		}
		for i, r := range want {
			weights[i] = float64(r) / float64(sum)
		}
		if got, worst := Approximate(weights); !slices.Equal(got, want) || worst != 0 {
			t.Errorf("got %v with error %g, want %v", got, worst, want)
		}
	}
	for _, weights := range [][]float64{
		{1 / math.Pi, 1 - 1/math.Pi},
		{1e-12, 1 - 1e-12},
		{1 / math.Pi, 1 / math.E, math.Ln2 / 4, 1 - 1/math.Pi - 1/math.E - math.Ln2/4},
	} {
		got, worst := Approximate(weights)
		sum := 0
		for _, r := range got {
			sum += r
		}
		for i, r := range got {
			if r < 1 || math.Abs(float64(r)/float64(sum)-weights[i]) > worst || worst > 2*closeness {
				t.Errorf("%v: got %v with error %g", weights, got, worst)
			}
		}
	}
}

func BenchmarkHardExponents(b *testing.B) {
	for b.Loop() {
		Build([]int{7, 11, 14, 15, 23, 27, 31})
	}
}

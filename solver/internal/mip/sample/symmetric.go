package sample

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
)

// Symmetric returns a problem of eight binaries that one or two random permutations leave as it is.
// A third of the time one more row spoils some or all of that.
func Symmetric(rng *rand.Rand) *conic.Problem {
	const n = 8
	generators := [][]int{rng.Perm(n)}
	if rng.IntN(2) == 0 {
		generators = append(generators, []int{1, 0, 2, 3, 4, 5, 6, 7})
	}
	var rows [][n]float64
	p := &conic.Problem{Vars: slices.Repeat([]conic.Variable{{Upper: 1, Cost: -1, Integer: true}}, n)}
	add := func(coefs [n]float64, side float64) {
		if slices.Contains(rows, coefs) {
			return
		}
		row := conic.Row{Lower: math.Inf(-1), Upper: side}
		for j, coef := range coefs {
			if coef != 0 {
				row.Terms = append(row.Terms, conic.Term{Var: int32(j), Coef: coef})
			}
		}
		rows, p.Rows = append(rows, coefs), append(p.Rows, row)
	}
	addRandom := func() {
		var coefs [n]float64
		for _, j := range rng.Perm(n)[:3] {
			coefs[j] = float64(1 + rng.IntN(2))
		}
		add(coefs, float64(2+rng.IntN(2)))
	}
	addRandom()
	for i := 0; i < len(rows); i++ {
		for _, image := range generators {
			var moved [n]float64
			for j, coef := range rows[i] {
				moved[image[j]] = coef
			}
			add(moved, p.Rows[i].Upper)
		}
	}
	if rng.IntN(3) == 0 {
		addRandom()
	}
	return p
}

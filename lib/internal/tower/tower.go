// Package tower writes t ≤ ∏ xᵢ^(rᵢ/Σr) as few inequalities w² ≤ u·v, each of which is a
// second-order cone. It follows R. Kian, E. Berk and Ü. Gürler, "Minimal conic quadratic
// reformulations and an optimization model" (Operations Research Letters, 2019).
//
// With Σr a power of two, their Lemma 1 takes α from the exponents of two factors u and v
// and gives 2α to a new factor w with w² ≤ u·v. A tower is a run of such steps that ends
// with one factor, t. Any other Σr is first raised to a power of two with t as a factor.
package tower

import (
	"math/bits"
	"slices"
)

// Cone is the inequality W² ≤ U·V with U, V ≥ 0. With n exponents, 0 to n−1 stand for the
// factors, n for t, and the numbers after n for helper variables.
type Cone struct{ W, U, V int }

// Tower is a list of cones that some values of the helpers satisfy exactly when 0 ≤ t ≤
// ∏ xᵢ^(rᵢ/Σr), given t ≥ 0. A single factor needs no cone: the inequality is t ≤ x₀.
type Tower struct {
	// Cones has t as the W of its last cone, and a new helper as the W of each other.
	Cones   []Cone
	Helpers int
	// Proved says that no run of steps of Lemma 1 is shorter.
	Proved bool
	// Greedy is the count of the paper's Algorithm 1, and Bound that of its Proposition 1.
	Greedy, Bound int
}

// step is one use of Lemma 1, on two factors known by their exponents.
type step struct{ u, v, alpha int }

// Build returns a tower for positive whole exponents. The same exponents always give the
// same tower, and the search for a short one stops after a fixed amount of work.
func Build(exponents []int) Tower {
	padded := pad(exponents)
	bound := -1
	for _, r := range padded {
		bound += bits.OnesCount(uint(r))
	}
	steps := greedy(padded)
	tower := Tower{Greedy: len(steps), Bound: max(bound, 0)}
	steps, tower.Proved = shorten(padded, steps)
	tower.Cones = label(padded, len(exponents), steps)
	tower.Helpers = max(len(steps)-1, 0)
	return tower
}

// pad divides the exponents by their common factor and, if their sum is not a power of
// two, adds the exponent of t that makes it one.
func pad(exponents []int) []int {
	common, sum := 0, 0
	for _, r := range exponents {
		for r > 0 {
			common, r = r, common%r
		}
	}
	padded := make([]int, len(exponents), len(exponents)+1)
	for i, r := range exponents {
		padded[i] = r / common
		sum += padded[i]
	}
	if sum&(sum-1) != 0 {
		padded = append(padded, 1<<bits.Len(uint(sum))-sum)
	}
	return padded
}

// window is how many factors greedy compares. Among 64 exponents two always share a
// binary digit, and a geometric mean of thousands of factors stays cheap.
const window = 64

// greedy is Algorithm 1: it pairs the two exponents that share most binary digits, and takes those digits.
func greedy(exponents []int) []step {
	live := slices.Clone(exponents)
	var steps []step
	for len(live) > 1 {
		near := live[:min(len(live), window)]
		u, v, most := 0, 0, 0
		for i := range near {
			for j := i + 1; j < len(near); j++ {
				if shared := bits.OnesCount(uint(near[i] & near[j])); shared > most {
					u, v, most = i, j, shared
				}
			}
		}
		alpha := live[u] & live[v]
		steps = append(steps, step{live[u], live[v], alpha})
		near[u] -= alpha
		near[v] -= alpha
		// What is left of the window moves up to its end, so that the rest is never copied.
		kept := slices.DeleteFunc(near, func(r int) bool { return r == 0 })
		live = live[len(near)-len(kept):]
		copy(live, kept)
		live = append(live, 2*alpha)
	}
	return steps
}

// label replays steps on the numbered factors, of which t is the nth.
func label(exponents []int, n int, steps []step) []Cone {
	waiting := map[int][]int{} // the factors that have each exponent
	for factor, r := range exponents {
		waiting[r] = append(waiting[r], factor)
	}
	take := func(r int) int {
		factor := waiting[r][0]
		waiting[r] = waiting[r][1:]
		return factor
	}
	cones := make([]Cone, len(steps))
	for k, s := range steps {
		c := Cone{W: n + 1 + k, U: take(s.u), V: take(s.v)}
		if k == len(steps)-1 {
			c.W = n
		}
		waiting[s.u-s.alpha] = append(waiting[s.u-s.alpha], c.U)
		waiting[s.v-s.alpha] = append(waiting[s.v-s.alpha], c.V)
		waiting[2*s.alpha] = append(waiting[2*s.alpha], c.W)
		cones[k] = c
	}
	return cones
}

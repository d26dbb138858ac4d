package logic

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/conic-gdp/gdp/solver/conic"
)

const count = 9

// puzzle is a random system with a test of whole assignments, which are given as bit sets.
type puzzle struct {
	system *System
	tests  []func(bits int) bool
	cost   []float64
}

func holds(bits int, l Lit) bool { return bits>>(l/2)&1 != int(l%2) }

func newPuzzle(rng *rand.Rand) puzzle {
	p := puzzle{system: NewSystem(count)}
	for range 2 * count {
		p.cost = append(p.cost, rng.NormFloat64())
	}
	for _, choice := range []struct {
		parent Lit
		lits   []Lit
	}{{True, []Lit{2, 4, 7}}, {4, []Lit{8, 10}}, {True, []Lit{12, 13}}, {True, []Lit{14, Lit(2 + rng.IntN(12))}}} {
		p.system.Choose(choice.parent, choice.lits)
		p.tests = append(p.tests, func(bits int) bool {
			left := 0
			for _, l := range choice.lits {
				if holds(bits, l) {
					left++
				}
			}
			return left == 1 && holds(bits, choice.parent) || left == 0 && !holds(bits, choice.parent)
		})
	}
	for range rng.IntN(4) {
		row, guard := conic.Affine{Const: float64(rng.IntN(4) - 2)}, Lit(rng.IntN(2)*(2+rng.IntN(16)))
		for v := int32(1); v < count; v++ {
			if coef := rng.IntN(5) - 2; coef != 0 && rng.IntN(2) == 0 {
				row.Terms = append(row.Terms, conic.Term{Coef: float64(coef), Var: v})
			}
		}
		p.system.Require(guard, row)
		p.tests = append(p.tests, func(bits int) bool {
			sum := row.Const
			for _, t := range row.Terms {
				sum += t.Coef * float64(bits>>t.Var&1)
			}
			return sum <= 0 || !holds(bits, guard)
		})
	}
	return p
}

func (p puzzle) allows(bits int) bool {
	for _, test := range p.tests {
		if !test(bits) {
			return false
		}
	}
	return true
}

func TestPropagationAndBoundsAgainstEnumeration(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 400 {
		p, decision := newPuzzle(rng), Lit(2+rng.IntN(16))
		a, bound := p.system.NewAssignment(), math.Inf(1)
		if a.PropagateAll() && a.Try(decision) {
			bound = a.Bound(p.cost)
		}
		for bits := 1; bits < 1<<count; bits += 2 {
			whole, cost, surcharge, consistent := p.system.NewAssignment(), 0.0, 0.0, true
			for l := range Lit(2 * count) {
				if holds(bits, l) {
					whole.Set(l)
					if cost, consistent = cost+p.cost[l], consistent && a.Truth[l] != Fails; a.Truth[l] == Open && a.Surcharge != nil {
						surcharge = max(surcharge, a.Surcharge[l])
					}
				}
			}
			if whole.PropagateAll() != p.allows(bits) {
				t.Fatalf("trial %d: the rows misjudge %b", trial, bits)
			}
			if p.allows(bits) && holds(bits, decision) && (!consistent || bound+surcharge > cost+1e-7) {
				t.Fatalf("trial %d: %b costs %g against a bound of %g + %g, or is ruled out", trial, bits, cost, bound, surcharge)
			}
		}
	}
}

func TestACardinalityRowIsPricedExactly(t *testing.T) {
	s, cost, atLeastTwo := NewSystem(5), []float64{0, 0, 4, 0, 1, 0, 3, 0, 2, 0}, conic.Affine{Const: 2}
	for v := range int32(4) {
		atLeastTwo.Terms = append(atLeastTwo.Terms, conic.Term{Coef: -1, Var: v + 1})
	}
	s.Require(True, atLeastTwo)
	if bound := s.NewAssignment().Bound(cost); math.Abs(bound-3) > 1e-7 {
		t.Errorf("got %g, want 3", bound)
	}
}

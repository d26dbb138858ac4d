package toolbox

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/mip/sample"
)

// Each family has a structure that one cut or reduction looks for. An exact optimum from brute force is also
// the tripwire, so a step that loses it fails even if another optimum is left.
func TestStructuresAgainstBruteForce(t *testing.T) {
	for name, family := range map[string]func(*rand.Rand) *conic.Problem{
		"switched cones": switchedCones, "curves": curves, "binary norm": binaryNorm,
		"tips": tips, "symmetric": sample.Symmetric, "similar columns": similarColumns, "two parts": twoParts,
	} {
		trials, judged := corpus.Trials(40, 1500), 0
		for seed := range uint64(trials) {
			p := family(rand.New(rand.NewPCG(seed, 11)))
			best, sure := bestAssignment(t.Context(), p)
			if !sure {
				continue
			}
			judged++
			expect(t, []any{name, seed}, p, Standard().Solve(t.Context(), p, conic.Options{}), best.Objective)
			if len(p.Cones) == 0 {
				expect(t, []any{name, seed, "wired"}, p, Standard().Solve(t.Context(), p, conic.Options{Known: best.X}), best.Objective)
			}
		}
		if judged < trials*7/10 {
			t.Errorf("%s: only %d of %d problems could be judged", name, judged, trials)
		}
	}
}

func small(rng *rand.Rand, from, to int) float64 { return float64(from + rng.IntN(to-from+1)) }

func single(j int, coef, constant float64) conic.Affine {
	if coef == 0 {
		return conic.Affine{Const: constant}
	}
	return conic.Affine{Const: constant, Terms: []conic.Term{{Var: int32(j), Coef: coef}}}
}

func threeEntries(rng *rand.Rand, entries ...conic.Affine) conic.Cone {
	kinds := []conic.Kind{conic.SOC, conic.RSOC, conic.Exp, conic.Pow}
	return conic.Cone{Kind: kinds[rng.IntN(len(kinds))], Alpha: 0.3 + 0.4*rng.Float64(), Entries: entries}
}

// switchedCones has three units, each a binary, a flow that one of its values pins, and a cost in a cone.
func switchedCones(rng *rand.Rand) *conic.Problem {
	p, demand := &conic.Problem{}, conic.Row{Upper: inf, Lower: small(rng, 0, 4)}
	for range 3 {
		z, least := len(p.Vars), small(rng, -1, 1)
		x, cost := z+1, z+2
		p.Vars = append(p.Vars,
			conic.Variable{Upper: 1, Integer: true, Cost: small(rng, -2, 6)},
			conic.Variable{Lower: least, Upper: 4, Cost: small(rng, -4, 1)},
			conic.Variable{Lower: small(rng, -1, 1), Upper: 200, Cost: small(rng, 1, 3)})
		link := conic.Row{Terms: []conic.Term{{Var: int32(z), Coef: -3}, {Var: int32(x), Coef: 1}}, Lower: -inf, Upper: least}
		if rng.IntN(3) == 0 {
			link.Terms[0].Coef, link.Upper = 3, least+3
		}
		scale := single(cost, small(rng, 0, 1)/2, small(rng, 1, 2))
		p.Cones = append(p.Cones, threeEntries(rng, single(cost, 1, small(rng, 0, 2)), scale, single(x, 0.7, small(rng, -1, 1))))
		p.Rows, demand.Terms = append(p.Rows, link), append(demand.Terms, conic.Term{Var: int32(x), Coef: 1})
	}
	p.Rows = append(p.Rows, demand)
	return p
}

// tips has three units that share a load. Only its cone keeps a unit of size zero from carrying any.
func tips(rng *rand.Rand) *conic.Problem {
	load := small(rng, -4, 4)
	p := &conic.Problem{Rows: []conic.Row{{Lower: load, Upper: load}}}
	for range 3 {
		size := len(p.Vars)
		p.Vars = append(p.Vars,
			conic.Variable{Upper: small(rng, 1, 2), Integer: true, Cost: small(rng, 1, 5)},
			conic.Variable{Upper: inf, Cost: small(rng, 1, 3)},
			conic.Variable{Lower: -inf, Upper: inf})
		cone := conic.Cone{Kind: conic.RSOC, Entries: []conic.Affine{single(size, 1, 0), single(size+1, 1, 0), single(size+2, 1, 0)}}
		if rng.IntN(2) == 0 {
			cone.Kind, cone.Alpha = conic.Pow, 0.4
		}
		p.Cones = append(p.Cones, cone)
		p.Rows[0].Terms = append(p.Rows[0].Terms, conic.Term{Var: int32(size + 2), Coef: small(rng, 1, 3)})
	}
	return p
}

// curves has two integers that share a row, each with a convex cost.
func curves(rng *rand.Rand) *conic.Problem {
	p := &conic.Problem{Rows: []conic.Row{{Terms: terms(small(rng, 1, 4), small(rng, 1, 4)), Lower: -inf, Upper: small(rng, 2, 9)}}}
	for range 2 {
		p.Vars = append(p.Vars, conic.Variable{Lower: small(rng, -1, 0), Upper: 3, Integer: true, Cost: small(rng, -4, 2)})
	}
	for z := range 2 {
		head := single(len(p.Vars), 1, small(rng, -1, 1))
		p.Vars = append(p.Vars, conic.Variable{Lower: -5, Upper: 200, Cost: small(rng, 1, 3)})
		cone := threeEntries(rng, head, single(z, small(rng, -1, 1)/2, 1.25), single(z, small(rng, -1, 1), rng.NormFloat64()))
		if cone.Kind == conic.RSOC && rng.IntN(2) == 0 {
			cone.Entries[0], cone.Entries[1] = cone.Entries[1], cone.Entries[0]
		}
		p.Cones = append(p.Cones, cone)
	}
	return p
}

// binaryNorm charges for the norm of five binaries, a constant and a continuous variable.
func binaryNorm(rng *rand.Rand) *conic.Problem {
	p := &conic.Problem{Vars: []conic.Variable{{Upper: 100, Cost: small(rng, 1, 3)}, {Upper: 2, Cost: small(rng, -2, 0)}}}
	cone := conic.Cone{Kind: conic.SOC, Entries: []conic.Affine{single(0, 1, 0), single(1, 1, 0), {Const: small(rng, 0, 2)}}}
	for range 5 {
		cone.Entries = append(cone.Entries, single(len(p.Vars), small(rng, -5, 5), small(rng, -1, 1)))
		p.Vars = append(p.Vars, conic.Variable{Upper: 1, Integer: true, Cost: small(rng, -6, 1)})
	}
	p.Cones = []conic.Cone{cone}
	return p
}

// similarColumns draws its columns from so few values that many dominate or repeat others.
func similarColumns(rng *rand.Rand) *conic.Problem {
	p := &conic.Problem{}
	for range 6 {
		p.Vars = append(p.Vars, conic.Variable{Upper: 1, Integer: true, Cost: small(rng, -3, -1)})
	}
	for range 3 {
		p.Vars = append(p.Vars, conic.Variable{Lower: small(rng, -1, 0), Upper: inf, Cost: small(rng, 1, 2)})
	}
	p.Rows = []conic.Row{
		{Terms: terms(1, 1, 1), Lower: small(rng, 0, 1), Upper: 1},
		{Terms: terms(0, 0, small(rng, 0, 1), 2, 2, small(rng, 1, 2)), Lower: -inf, Upper: small(rng, 2, 4)},
	}
	for range 3 {
		coefs := make([]float64, len(p.Vars))
		for j := range coefs {
			coefs[j] = math.Copysign(small(rng, 0, 2), -p.Vars[j].Cost)
		}
		row := conic.Row{Terms: terms(coefs...), Lower: -inf, Upper: small(rng, 0, 2)}
		if rng.IntN(4) == 0 {
			row.Lower = row.Upper
		}
		p.Rows = append(p.Rows, row)
	}
	return p
}

// beside returns problems side by side, with no variable in common.
func beside(parts ...*conic.Problem) *conic.Problem {
	p := &conic.Problem{}
	for _, part := range parts {
		for _, row := range part.Rows {
			row.Terms = slices.Clone(row.Terms)
			for k := range row.Terms {
				row.Terms[k].Var += int32(len(p.Vars))
			}
			p.Rows = append(p.Rows, row)
		}
		p.Vars = append(p.Vars, part.Vars...)
	}
	return p
}

func twoParts(rng *rand.Rand) *conic.Problem {
	return beside(sample.Linear(rng, 3, 2), sample.Linear(rng, 4, 2))
}

func TestIndependentPartsDoNotMultiply(t *testing.T) {
	var parts []*conic.Problem
	total := 0.0
	for k := range uint64(5) {
		parts = append(parts, deepTree(2*k))
		total += Standard().Solve(t.Context(), parts[k], conic.Options{}).Objective
	}
	p := beside(parts...)
	expect(t, "five knapsacks", p, Standard().Solve(t.Context(), p, conic.Options{NodeLimit: 5000}), total)
}

// The rows against symmetry leave out most points, and a start may be any of them.
func TestAnyImageServesAsStart(t *testing.T) {
	for seed := range uint64(corpus.Trials(30, 500)) {
		p := sample.Symmetric(rand.New(rand.NewPCG(seed, 12)))
		best, _ := bestAssignment(t.Context(), p)
		var first []float64
		Standard().Solve(t.Context(), p, conic.Options{Start: best.X, Accept: func(x []float64) bool {
			if first == nil {
				first = slices.Clone(x)
			}
			return true
		}})
		if !slices.Equal(first, best.X) {
			t.Errorf("seed %d: the first point is %v, and the start %v", seed, first, best.X)
		}
	}
}

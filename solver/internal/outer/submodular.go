package outer

import (
	"cmp"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
)

// binaryNorm is 2·total·scale ≥ least + Σ weight·literal: the part of an extended form whose
// entries hold one binary each, so that their squares are linear.
type binaryNorm struct {
	total, scale conic.Affine
	least        float64
	squares      []square
}

// square adds weight to a norm's square when its binary is 1, or if negated when it is 0.
type square struct {
	binary  int32
	negated bool
	weight  float64
}

func (s square) value(x []float64) float64 {
	if s.negated {
		return 1 - x[s.binary]
	}
	return x[s.binary]
}

// binaryNormOf gathers the shares of a budget that are squares of binaries or of constants over one
// scale. It reports whether there are enough for a cut.
func (c *Cutter) binaryNormOf(b budget) (n binaryNorm, found bool) {
	gathered := map[int32]bool{}
	for _, s := range b.shares {
		head, scale, entry := s.cone.Entries[0], s.cone.Entries[1], s.cone.Entries[2]
		plain := s.cone.Kind == conic.RSOC && len(head.Terms) == 1 && head.Const == 0
		binary := len(entry.Terms) == 1 && c.box.Binary(entry.Terms[0].Var)
		sameScale := len(gathered) == 0 || scale.Const == n.scale.Const && slices.Equal(scale.Terms, n.scale.Terms)
		if !plain || !sameScale || !binary && len(entry.Terms) > 0 {
			continue
		}
		n.scale, gathered[s.variable] = scale, true
		weight := s.inRow / s.inCone
		atZero := weight * entry.Const * entry.Const
		if !binary {
			n.least += atZero
			continue
		}
		t := entry.Terms[0]
		atOne := weight * (entry.Const + t.Coef) * (entry.Const + t.Coef)
		n.least += min(atZero, atOne)
		n.squares = append(n.squares, square{binary: t.Var, negated: atOne < atZero, weight: math.Abs(atOne - atZero)})
	}
	n.total.Const = b.side
	for _, t := range b.terms {
		if !gathered[t.Var] {
			n.total.Terms = append(n.total.Terms, conic.Term{Var: t.Var, Coef: -b.sign * t.Coef})
		}
	}
	return n, len(n.squares) > 1 && len(n.scale.Terms) > 0
}

// polymatroid appends the cut that x violates most, if it does by more than tolerance. The root of
// least + Σ weight·literal is submodular, so it is at least the sum of each literal times what that adds
// to the root in a given order, and falling values give the best order (Atamtürk and Narayanan).
func (c *Cutter) polymatroid(dst []conic.Row, n *binaryNorm, x []float64, tolerance float64) []conic.Row {
	slices.SortStableFunc(n.squares, func(a, b square) int { return cmp.Compare(b.value(x), a.value(x)) })
	sum, root := n.least, math.Sqrt(n.least)
	below := conic.Affine{Const: root, Terms: make([]conic.Term, 0, len(n.squares))}
	for _, s := range n.squares {
		sum += s.weight
		gain := math.Sqrt(sum) - root
		root += gain
		if s.negated {
			below.Const += gain
			gain = -gain
		}
		below.Terms = append(below.Terms, conic.Term{Var: s.binary, Coef: gain})
	}
	cone := conic.Cone{Kind: conic.RSOC, Entries: []conic.Affine{n.total, n.scale, below}}
	s := triple{n.total.Value(x), n.scale.Value(x), below.Value(x)}
	if z, outside := tangentAt(&cone, s); outside && s[2] > 0 && miss(&cone, z[:], s[:]) > tolerance {
		dst = c.cut(dst, &cone, z[:])
	}
	return dst
}

package symmetry

import (
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
)

// ordering is a global row that says before ≤ after, where a symmetry exchanges the two sums.
type ordering struct {
	before, after conic.Affine
	row           int
	swap          Swap
}

// findOrderings lists the one-sided rows with no constant whose two sides have the same coefficients.
func findOrderings(p *conic.Problem) []ordering {
	var found []ordering
	for i, row := range p.Rows {
		if row.Lower != 0 && row.Upper != 0 {
			continue
		}
		held := sides(row)
		if len(held) != 1 {
			continue
		}
		o := ordering{row: i}
		for _, t := range held[0].Terms {
			if t.Coef > 0 {
				o.before.Terms = append(o.before.Terms, t)
			} else {
				o.after.Terms = append(o.after.Terms, conic.Term{Coef: -t.Coef, Var: t.Var})
			}
		}
		if len(o.before.Terms) > 0 && slices.Equal(coefficients(o.before), coefficients(o.after)) {
			found = append(found, o)
		}
	}
	return found
}

func coefficients(a conic.Affine) []float64 {
	coefs := make([]float64, len(a.Terms))
	for i, t := range a.Terms {
		coefs[i] = t.Coef
	}
	slices.Sort(coefs)
	return coefs
}

func without(p *conic.Problem, orderings []ordering) *conic.Problem {
	q := *p
	q.Rows = nil
	for i, row := range p.Rows {
		if len(orderings) > 0 && orderings[0].row == i {
			orderings = orderings[1:]
		} else {
			q.Rows = append(q.Rows, row)
		}
	}
	return &q
}

// justify returns the orderings that any point can be made to meet. Each needs a symmetry that
// exchanges its two sums and leaves those of all the others alone, and they must form no cycle.
// Then swapping the sums of a broken ordering is a step of a bubble sort.
func justify(candidates []ordering, swaps []Swap, vars int) []ordering {
	candidates = slices.Clone(candidates)
	image := make([]int32, vars)
	for _, swap := range swaps {
		swap.fill(image)
		for i := range candidates {
			if o := &candidates[i]; o.swap == nil && maps(image, o.before, o.after) {
				o.swap = swap
			}
		}
	}
	candidates = slices.DeleteFunc(candidates, func(o ordering) bool { return o.swap == nil })
	var kept []ordering
	for _, o := range candidates {
		o.swap.fill(image)
		disturbs := func(sum conic.Affine) bool {
			return !maps(image, sum, sum) && !same(sum, o.before) && !same(sum, o.after)
		}
		if !slices.ContainsFunc(candidates, func(other ordering) bool { return disturbs(other.before) || disturbs(other.after) }) {
			kept = append(kept, o)
		}
	}
	if cyclic(kept) {
		return nil
	}
	return kept
}

func (s Swap) fill(image []int32) {
	for v := range image {
		image[v] = int32(v)
	}
	for _, pair := range s {
		image[pair[0]], image[pair[1]] = pair[1], pair[0]
	}
}

func same(a, b conic.Affine) bool { return slices.Equal(a.Terms, b.Terms) }

func maps(image []int32, from, to conic.Affine) bool {
	return len(from.Terms) == len(to.Terms) && !slices.ContainsFunc(from.Terms, func(t conic.Term) bool {
		return !slices.Contains(to.Terms, conic.Term{Coef: t.Coef, Var: image[t.Var]})
	})
}

// cyclic peels off orderings that nothing comes before, and reports whether any are left.
func cyclic(orderings []ordering) bool {
	left := slices.Clone(orderings)
	for len(left) > 0 {
		first := slices.IndexFunc(left, func(o ordering) bool {
			return !slices.ContainsFunc(left, func(other ordering) bool { return same(other.after, o.before) })
		})
		if first < 0 {
			return true
		}
		left = slices.Delete(left, first, first+1)
	}
	return false
}

// Ordered reports whether any rows were set aside.
func (g *Group) Ordered() bool { return len(g.orderings) > 0 }

// Order turns a point of Problem into one of the same cost that meets the rows set aside.
func (g *Group) Order(x []float64) {
	// A bubble sort needs no more passes than this, whatever rounding does to equal sums.
	for range 1 + len(g.orderings)*len(g.orderings) {
		sorted := true
		for _, o := range g.orderings {
			if o.before.Value(x) > o.after.Value(x) {
				o.swap.apply(x)
				sorted = false
			}
		}
		if sorted {
			return
		}
	}
}

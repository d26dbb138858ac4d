package ipm

import (
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/cone"
	"github.com/conic-gdp/gdp/solver/internal/linalg"
)

// folds reports whether a matrix of so many entries, in so many variables, is worth folding.
func (s strategy) folds(entries, variables int) bool {
	return cone.Order(entries) >= s.leastFolded && variables <= 3*entries
}

// foldedCone is a semidefinite cone that has no rows in the system. Like a bound it is
// eliminated beforehand, which adds AᵀH⁻¹A to P: a dense block over the cone's variables.
type foldedCone struct {
	*cone.PSD
	from, to, at int
	variables    []int32
	columns      [][]conic.Term // for each variable its coefficients, by entry
	// slots says where each pair of variables lies among the values of the lower triangle.
	slots []int32
}

func (f *form) newFoldedCone(b block, matrix *cone.PSD, union, slot []int32) foldedCone {
	c := foldedCone{PSD: matrix, from: b.from, to: b.to, variables: union, columns: make([][]conic.Term, len(union))}
	for i := b.from; i < b.to; i++ {
		index, value := f.a.row(i)
		for e, j := range index {
			c.columns[slot[j]] = append(c.columns[slot[j]], conic.Term{Coef: value[e], Var: int32(i - b.from)})
		}
	}
	return c
}

// layCurvature lays out the rows of the variables: P's entries and then those of the folded cones.
func (k *kkt) layCurvature() {
	f := k.f
	if len(k.folded) == 0 {
		k.copyRows(&f.p, 0, f.n)
		return
	}
	type member struct{ cone, place int }
	members := make([][]member, f.n)
	for i := range k.folded {
		c := &k.folded[i]
		c.slots = make([]int32, 0, len(c.variables)*(len(c.variables)-1)/2)
		for place, j := range c.variables {
			members[j] = append(members[j], member{i, place})
		}
	}
	after := make([]int32, f.n) // one more than the last slot of each column
	for j := range f.n {
		start := int32(len(k.lower.index))
		slot := func(column int32) int32 {
			if after[column] <= start {
				k.lower.add(column, 0)
				after[column] = int32(len(k.lower.index))
			}
			return after[column] - 1
		}
		index, _ := f.p.row(j)
		for _, column := range index {
			slot(column)
		}
		for _, m := range members[j] {
			c := &k.folded[m.cone]
			for _, column := range c.variables[:m.place] {
				c.slots = append(c.slots, slot(column))
			}
		}
		k.lower.endRow()
	}
}

// updateFolded writes P and the folded cones' blocks for their present scaling.
func (k *kkt) updateFolded() {
	f, value := k.f, k.lower.value
	clear(value[:k.lower.start[f.n]])
	for j := range f.n {
		_, own := f.p.row(j)
		copy(value[k.lower.start[j]:], own)
	}
	copy(k.curvature, f.pDiag)
	for i := range k.folded {
		c := &k.folded[i]
		slots, weighed, d := c.slots, k.out[:c.Dim()], k.diagonal[c.at:][:c.Dim()]
		c.Diagonal(d)
		scale(d, -1)
		c.Invert()
		for place, column := range c.columns {
			c.Weigh(weighed, column)
			for other, slot := range slots[:place] {
				value[slot] += conic.Affine{Terms: c.columns[other]}.Value(weighed)
			}
			k.curvature[c.variables[place]] += conic.Affine{Terms: column}.Value(weighed)
			slots = slots[place:]
		}
	}
}

// fold eliminates the entries of the bounds and the folded cones from the long right-hand side v,
// and returns Σ w·v/D over them, by which that changes the product of w with the solution.
func (k *kkt) fold(v, w []float64) (change float64) {
	a := &k.f.a
	for i := range k.f.bounds {
		y := v[k.size+i] / k.diagonal[k.size+i]
		v[a.index[i]] -= a.value[i] * y
		change += w[k.size+i] * y
	}
	for i := range k.folded {
		c := &k.folded[i]
		y, z := k.in[:c.Dim()], k.out[:c.Dim()]
		for e := range y {
			y[e] = v[c.at+e] / k.diagonal[c.at+e]
		}
		change += linalg.Dot(y, w[c.at:])
		c.Transposed(z, y)
		for place, column := range c.columns {
			v[c.variables[place]] -= conic.Affine{Terms: column}.Value(z)
		}
	}
	return change
}

// unfold completes the solution x of a folded system. On entry the eliminated entries of x
// hold those of the right-hand side.
func (k *kkt) unfold(x []float64) {
	a := &k.f.a
	for i := range k.f.bounds {
		x[k.size+i] = (x[k.size+i] - a.value[i]*x[a.index[i]]) / k.diagonal[k.size+i]
	}
	for i := range k.folded {
		c := &k.folded[i]
		product, turned := k.in[:c.Dim()], k.out[:c.Dim()]
		clear(product)
		for place, column := range c.columns {
			for _, t := range column {
				product[t.Var] += t.Coef * x[c.variables[place]]
			}
		}
		c.Forward(turned, product)
		for e, v := range turned {
			x[c.at+e] = (x[c.at+e] - v) / k.diagonal[c.at+e]
		}
	}
}

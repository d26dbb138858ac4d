package presolve

import (
	"math"
	"math/bits"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/simplex/lu"
)

// mergeParallelRows folds each linear row into an earlier one that it is a multiple of, and
// reports whether there was any.
func (w *work) mergeParallelRows() bool {
	if w.infeasible {
		return false
	}
	type cell struct {
		hash uint32
		// next is one more than the row's index, so that zero is an empty cell.
		next int32
	}
	table := make([]cell, 2<<bits.Len(uint(w.liveRows)))
	mask, before := uint32(len(table)-1), w.liveRows
	for i := range int32(len(w.rows)) {
		if r := &w.rows[i]; r.gone || r.cone >= 0 || r.size < 2 || w.infeasible {
			continue
		}
		hash := direction(w.terms(i))
		k := hash & mask
		for table[k].next != 0 && table[k].hash != hash {
			k = (k + 1) & mask
		}
		if table[k].next == 0 {
			table[k] = cell{hash, i + 1}
		} else {
			w.mergeRows(table[k].next-1, i)
		}
	}
	return w.liveRows < before
}

// direction hashes terms so that multiples of them almost always hash alike.
func direction(terms []conic.Term) uint32 {
	const multiplier = 0x9e3779b97f4a7c15
	var h uint64
	for _, t := range terms {
		h = (h ^ h>>29 ^ uint64(t.Var)<<32 ^ uint64(math.Float32bits(float32(t.Coef/terms[0].Coef)))) * multiplier
	}
	return uint32(h >> 32)
}

// mergeRows gives row kept the sides of row twin and drops that, if it is a multiple of kept.
func (w *work) mergeRows(kept, twin int32) {
	a, b := &w.rows[kept], &w.rows[twin]
	ratio := b.terms[0].Coef / a.terms[0].Coef
	if !slices.EqualFunc(a.terms, b.terms, func(s, t conic.Term) bool { return s.Var == t.Var && difference(t.Coef, ratio*s.Coef) == 0 }) {
		return
	}
	lower, upper := divided(b.lower-b.shift, b.upper-b.shift, ratio)
	lower, upper = lower+a.shift, upper+a.shift
	var sides directions
	if lower > a.lower {
		sides |= down
	}
	if upper < a.upper {
		sides |= up
	}
	lower, upper = max(lower, a.lower), min(upper, a.upper)
	size := max(a.shiftSize, b.shiftSize/math.Abs(ratio), min(math.Abs(lower), math.Abs(upper)))
	switch gap := upper - lower; {
	case -gap*min(1, math.Abs(ratio)) > feasibilityTolerance*max(1, size):
		sign := 1.0
		if sides&down != 0 {
			sign = -1
		}
		w.contradict(conic.Term{Coef: sign, Var: kept}, conic.Term{Coef: -sign / ratio, Var: twin})
		return
	case gap < -rounding(size):
		return // too close to call: the solver's tolerances decide
	case gap <= rounding(size):
		upper = lower
	}
	w.record(step{kind: merging, row: kept, col: twin, coef: ratio, sides: sides}, nil, nil)
	a.setSides(lower, upper)
	w.touch(kept)
	w.dropRow(twin)
}

// dropDependentRows removes the equations that are sums of others, right-hand side included:
// the columns that a rank-revealing factorisation of their transpose leaves out.
func (w *work) dropDependentRows() {
	// The factorisation cannot be interrupted, so it is kept to sizes where it is brief.
	const mostEquations, mostNonzeros, threshold = 3000, 30000, 0.1
	var equations []int32
	nonzeros := 0
	for i := range int32(len(w.rows)) {
		if r := &w.rows[i]; !r.gone && r.isEquation() && r.size > 0 {
			equations, nonzeros = append(equations, i), nonzeros+int(r.size)
		}
	}
	if len(equations) < 3 || len(equations) > mostEquations || nonzeros > mostNonzeros {
		return
	}
	vectors, all := make([][]conic.Term, len(equations)), make([]int32, len(equations))
	for k, i := range equations {
		vectors[k], all[k] = w.normalised(i), int32(k)
	}
	var factor lu.Factor
	new(lu.Builder).Factorise(&factor, vectors, len(w.cols)+1, all, threshold)
	independent := make([]bool, len(equations))
	for _, slot := range factor.RowSlot {
		if k := int(factor.Head[slot]); k < len(equations) {
			independent[k] = true
		}
	}
	for k, i := range equations {
		if !independent[k] {
			w.dropRow(i)
		}
	}
}

// normalised returns equation i, with its right-hand side as a last term, scaled so that its
// smallest coefficient is far above what the factorisation takes for zero.
func (w *work) normalised(i int32) []conic.Term {
	r, terms := &w.rows[i], w.terms(i)
	smallest := inf
	for _, t := range terms {
		smallest = min(smallest, math.Abs(t.Coef))
	}
	vector := make([]conic.Term, 0, len(terms)+1)
	for _, t := range terms {
		vector = append(vector, conic.Term{Coef: t.Coef / smallest, Var: t.Var})
	}
	if side := r.lower - r.shift; side != 0 {
		vector = append(vector, conic.Term{Coef: side / smallest, Var: int32(len(w.cols))})
	}
	return vector
}

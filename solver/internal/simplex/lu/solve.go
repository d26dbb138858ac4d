package lu

import (
	"math"
	"math/bits"
)

// denseShare is the share of nonzeros above which a plain loop beats the bit set.
const denseShare = 0.2

// Vector is a right-hand side, and after a solve its solution. It remembers how dense its
// solutions have been, so each kind of solve should have its own.
type Vector struct {
	// Val holds the values by slot. After a solve, Index lists the nonzeros.
	Val   []float64
	Index []int32
	// marks has a bit for each slot that may be nonzero. A solve leaves it empty.
	marks   []uint64
	density float64
}

// Reset makes v the zero vector for f. A vector that was added to must be solved first.
func (v *Vector) Reset(f *Factor) {
	if 4*len(v.Index) > len(v.Val) {
		clear(v.Val)
	} else {
		for _, s := range v.Index {
			v.Val[s] = 0
		}
	}
	if n := f.Slots(); n > len(v.Val) {
		n += n / 8
		v.Val, v.Index, v.marks = make([]float64, n), make([]int32, n), make([]uint64, n/64+1)
	}
	v.Index = v.Index[:0]
}

// Add adds x to the entry in a slot.
func (v *Vector) Add(slot int32, x float64) {
	v.Val[slot] += x
	v.marks[slot>>6] |= 1 << (slot & 63)
}

func (v *Vector) dense() bool { return v.density > denseShare }

// finish records a solution's density and empties the marks.
func (v *Vector) finish(f *Factor) {
	v.density += 0.1 * (float64(len(v.Index))/float64(f.next-f.first+1) - v.density)
	clear(v.marks)
}

// Significant reports whether x is large enough not to count as zero.
func Significant(x float64) bool { return x*x > tiny*tiny }

// Count is 1 for true and 0 for false. Filters add it to a length instead of branching, since
// which entries of a sparse vector are zero cannot be predicted.
func Count(b bool) int {
	if b {
		return 1
	}
	return 0
}

// scatter subtracts t times the entries from x.
func scatter(x []float64, entries []Entry, t float64) {
	for _, e := range entries {
		x[e.Var] -= t * e.Coef
	}
}

// scatterMarking is scatter that also marks the slots that it touches.
func scatterMarking(x []float64, marks []uint64, entries []Entry, t float64) {
	for _, e := range entries {
		x[e.Var] -= t * e.Coef
		marks[e.Var>>6] |= 1 << (e.Var & 63)
	}
}

// Solve replaces v, given in the rows' slots, by B⁻¹v in the basic variables' slots.
func (f *Factor) Solve(v *Vector) {
	f.solveL(v)
	f.solveEtas(v)
	f.solveU(v)
}

// SolveEntering is Solve for the column that the next Update brings in.
func (f *Factor) SolveEntering(v *Vector) {
	f.solveL(v)
	f.solveEtas(v)
	x, spike, k := v.Val, resized(f.spike, len(v.Val)), 0
	if v.dense() {
		for s := f.first; s < f.next; s++ {
			spike[k] = Entry{Coef: x[s], Var: s}
			k += Count(Significant(x[s]))
		}
	} else {
		for w, word := range v.marks {
			for ; word != 0; word &= word - 1 {
				s := w<<6 + bits.TrailingZeros64(word)
				spike[k] = Entry{Coef: x[s], Var: int32(s)}
				k += Count(Significant(x[s]))
			}
		}
	}
	f.spike = spike[:k]
	f.solveU(v)
}

// SolveTransposed replaces v, given in the basic variables' slots, by B⁻ᵀv in the rows' slots.
// It spoils the halfway result of SolveUnit.
func (f *Factor) SolveTransposed(v *Vector) {
	f.solveUTransposed(v)
	f.solveEtasTransposed(v)
	f.solveLTransposed(v)
}

// SolveUnit sets v to the row of B⁻¹ for a slot, which the next Update may retire.
func (f *Factor) SolveUnit(v *Vector, slot int32) {
	v.Reset(f)
	v.Add(slot, 1)
	f.SolveTransposed(v)
}

func (f *Factor) solveL(v *Vector) {
	if len(f.lSlots) == 0 {
		return
	}
	x, marks := v.Val, v.marks
	if v.dense() {
		for _, s := range f.lSlots {
			if t := x[s]; Significant(t) {
				scatter(x, f.lCols.at(s), t)
			}
		}
		return
	}
	for w := f.lSlots[0] >> 6; w <= f.lSlots[len(f.lSlots)-1]>>6; w++ {
		for word := marks[w]; word != 0; {
			b := bits.TrailingZeros64(word) & 63
			s := w<<6 + int32(b)
			if t := x[s]; Significant(t) {
				scatterMarking(x, marks, f.lCols.at(s), t)
			}
			word = marks[w] & (^uint64(1) << b)
		}
	}
}

func (f *Factor) solveEtas(v *Vector) {
	x, to := v.Val, f.built
	for _, u := range f.updates {
		t := x[u.from]
		x[u.from] = 0
		for _, e := range f.etas[u.start:u.end] {
			t += e.Coef * x[e.Var]
		}
		if Significant(t) {
			v.Add(to, t)
		}
		to++
	}
}

func (f *Factor) solveU(v *Vector) {
	if v.dense() {
		f.solveUDense(v)
	} else {
		f.solveUSparse(v)
	}
	v.finish(f)
}

// kept is t if keep is 1, and zero if it is 0.
func kept(t float64, keep int) float64 {
	return math.Float64frombits(math.Float64bits(t) & -uint64(keep))
}

func (f *Factor) solveUDense(v *Vector) {
	x, inverse, index, k := v.Val, f.inverse, v.Index[:len(v.Val)], 0
	for s := f.next - 1; s >= f.firstColumn; s-- {
		if t := x[s] * inverse[s]; Significant(t) {
			x[s], index[k] = t, s
			k++
			scatter(x, f.uCols.at(s), t)
		} else {
			x[s] = 0
		}
	}
	for s := f.first; s < f.firstColumn; s++ {
		t := x[s] * inverse[s]
		keep := Count(Significant(t))
		x[s], index[k] = kept(t, keep), s
		k += keep
	}
	v.Index = index[:k]
}

func (f *Factor) solveUSparse(v *Vector) {
	x, marks, inverse, index, k := v.Val, v.marks, f.inverse, v.Index[:len(v.Val)], 0
	for w := (f.next - 1) >> 6; w >= f.firstColumn>>6; w-- {
		for marks[w] != 0 {
			b := (bits.Len64(marks[w]) - 1) & 63
			marks[w] &^= 1 << b
			s := w<<6 + int32(b)
			if t := x[s] * inverse[s]; Significant(t) {
				x[s], index[k] = t, s
				k++
				scatterMarking(x, marks, f.uCols.at(s), t)
			} else {
				x[s] = 0
			}
		}
	}
	for w, word := range marks[:f.firstColumn>>6] {
		for ; word != 0; word &= word - 1 {
			s := w<<6 + bits.TrailingZeros64(word)
			t := x[s] * inverse[s]
			keep := Count(Significant(t))
			x[s], index[k] = kept(t, keep), int32(s)
			k += keep
		}
	}
	v.Index = index[:k]
}

// solveUTransposed always follows the marks: its results are sparse even where the whole
// solve's are not.
func (f *Factor) solveUTransposed(v *Vector) {
	x, marks, inverse, eta := v.Val, v.marks, f.inverse, f.rowEta[:0]
	for w := range (f.next-1)>>6 + 1 {
		for word := marks[w]; word != 0; {
			b := bits.TrailingZeros64(word) & 63
			s := w<<6 + int32(b)
			if t := x[s] * inverse[s]; Significant(t) {
				x[s] = t
				eta = append(eta, Entry{Coef: t, Var: s})
				scatterMarking(x, marks, f.uRows.at(s), t)
			} else {
				x[s] = 0
			}
			word = marks[w] & (^uint64(1) << b)
		}
	}
	f.rowEta = eta
}

func (f *Factor) solveEtasTransposed(v *Vector) {
	x, dense := v.Val, v.dense()
	for k := len(f.updates) - 1; k >= 0; k-- {
		to := f.built + int32(k)
		t := x[to]
		if t == 0 {
			continue
		}
		x[to] = 0
		if !Significant(t) {
			continue
		}
		u := f.updates[k]
		v.Add(u.from, t)
		if dense {
			scatter(x, f.etas[u.start:u.end], -t)
		} else {
			scatterMarking(x, v.marks, f.etas[u.start:u.end], -t)
		}
	}
}

func (f *Factor) solveLTransposed(v *Vector) {
	x, marks, index, k := v.Val, v.marks, v.Index[:len(v.Val)], 0
	if v.dense() {
		for _, s := range f.lRowSlots {
			if t := x[s]; Significant(t) {
				scatter(x, f.lRows.at(s), t)
			}
		}
		for s := f.first; s < f.built; s++ {
			keep := Count(Significant(x[s]))
			x[s], index[k] = kept(x[s], keep), s
			k += keep
		}
	} else {
		for w := (f.built - 1) >> 6; w >= 0; w-- {
			for marks[w] != 0 {
				b := (bits.Len64(marks[w]) - 1) & 63
				marks[w] &^= 1 << b
				s := w<<6 + int32(b)
				if t := x[s]; Significant(t) {
					index[k] = s
					k++
					scatterMarking(x, marks, f.lRows.at(s), t)
				} else {
					x[s] = 0
				}
			}
		}
	}
	v.Index = index[:k]
	v.finish(f)
}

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
	x, spike := v.Val, f.spike[:0]
	if v.dense() {
		for s := f.first; s < f.next; s++ {
			if math.Abs(x[s]) > tiny {
				spike = append(spike, Entry{Coef: x[s], Var: s})
			}
		}
	} else {
		for w, word := range v.marks {
			for ; word != 0; word &= word - 1 {
				if s := w<<6 + bits.TrailingZeros64(word); math.Abs(x[s]) > tiny {
					spike = append(spike, Entry{Coef: x[s], Var: int32(s)})
				}
			}
		}
	}
	f.spike = spike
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
			if t := x[s]; math.Abs(t) > tiny {
				scatter(x, f.lCols.at(s), t)
			}
		}
		return
	}
	for w := f.lSlots[0] >> 6; w <= f.lSlots[len(f.lSlots)-1]>>6; w++ {
		for word := marks[w]; word != 0; {
			b := bits.TrailingZeros64(word) & 63
			s := w<<6 + int32(b)
			if t := x[s]; math.Abs(t) > tiny {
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
		if math.Abs(t) > tiny {
			v.Add(to, t)
		}
		to++
	}
}

func (f *Factor) solveU(v *Vector) {
	x, marks, inverse, index := v.Val, v.marks, f.inverse, v.Index[:0]
	if v.dense() {
		for s := f.next - 1; s >= f.first; s-- {
			if t := x[s] * inverse[s]; math.Abs(t) > tiny {
				x[s] = t
				index = append(index, s)
				scatter(x, f.uCols.at(s), t)
			} else {
				x[s] = 0
			}
		}
	} else {
		for w := (f.next - 1) >> 6; w >= 0; w-- {
			for marks[w] != 0 {
				b := (bits.Len64(marks[w]) - 1) & 63
				marks[w] &^= 1 << b
				s := w<<6 + int32(b)
				if t := x[s] * inverse[s]; math.Abs(t) > tiny {
					x[s] = t
					index = append(index, s)
					scatterMarking(x, marks, f.uCols.at(s), t)
				} else {
					x[s] = 0
				}
			}
		}
	}
	v.Index = index
	v.finish(f)
}

// solveUTransposed always follows the marks: its results are sparse even where the whole
// solve's are not.
func (f *Factor) solveUTransposed(v *Vector) {
	x, marks, inverse, eta := v.Val, v.marks, f.inverse, f.rowEta[:0]
	for w := range (f.next-1)>>6 + 1 {
		for word := marks[w]; word != 0; {
			b := bits.TrailingZeros64(word) & 63
			s := w<<6 + int32(b)
			if t := x[s] * inverse[s]; math.Abs(t) > tiny {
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
		if math.Abs(t) <= tiny {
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
	x, marks, index := v.Val, v.marks, v.Index[:0]
	if v.dense() {
		for s := f.built - 1; s >= f.first; s-- {
			if t := x[s]; math.Abs(t) > tiny {
				index = append(index, s)
				scatter(x, f.lRows.at(s), t)
			} else {
				x[s] = 0
			}
		}
	} else {
		for w := (f.built - 1) >> 6; w >= 0; w-- {
			for marks[w] != 0 {
				b := (bits.Len64(marks[w]) - 1) & 63
				marks[w] &^= 1 << b
				s := w<<6 + int32(b)
				if t := x[s]; math.Abs(t) > tiny {
					index = append(index, s)
					scatterMarking(x, marks, f.lRows.at(s), t)
				} else {
					x[s] = 0
				}
			}
		}
	}
	v.Index = index
	v.finish(f)
}

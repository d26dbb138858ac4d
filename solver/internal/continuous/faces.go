package continuous

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/cone"
)

// A semidefinite matrix with a zero on its diagonal is zero in that row and column. Such a problem has
// no interior: it may have a duality gap, or be infeasible with no certificate, and a point within
// the tolerances may be far from any true one. This file confines each matrix to its face, by partial
// facial reduction with diagonal certificates (Permenter and Parrilo, Math. Program. 171, 2018).

// cancellation is the share of its largest term below which a sum counts as zero.
const cancellation = 1e-14

// solveOnFaces is solveInPieces for a problem whose matrices may have no interior.
func solveOnFaces(ctx context.Context, p *conic.Problem, o conic.Options) conic.Result {
	reduced := onFaces(p)
	if reduced == nil {
		return solveInPieces(ctx, p, o)
	}
	logf(o, "Facial reduction: zeros on the diagonal make %d entries of the matrices zero.", len(reduced.Rows)-len(p.Rows))
	r := solveInPieces(ctx, reduced, o)
	r.Duals = nil
	if r.Status != conic.Optimal && r.Status != conic.NumericalError {
		return r
	}
	// Only the problem as given can have multipliers, and it has them only if there is no duality gap.
	whole := solveInPieces(ctx, p, o)
	if r.Status == conic.NumericalError {
		r, whole = whole, r
	} else if whole.Status == conic.Optimal && conic.RelativeGap(r.Objective, whole.Bound) <= conic.DefaultGap {
		r.Duals = whole.Duals
	}
	r.Iterations += whole.Iterations
	return r
}

// faces holds what has been deduced about a problem.
type faces struct {
	// value is NaN for a variable that is not known, and sign is 0 for one whose sign is not.
	value, sign []float64
	// zeros are known to be zero, and nonnegatives not to be negative.
	zeros, nonnegatives []conic.Affine
	changed             bool
}

// onFaces returns p with equations in the place of the rows of its matrices that must be zero, or nil if there are none.
func onFaces(p *conic.Problem) *conic.Problem {
	if !hasMatrices(p) {
		return nil
	}
	f := newFaces(p)
	given := len(f.zeros)
	kept := make([][]int, len(p.Cones))
	for k, c := range p.Cones {
		for i := 0; c.Kind == conic.PSD && i < cone.Order(len(c.Entries)); i++ {
			kept[k], f.nonnegatives = append(kept[k], i), append(f.nonnegatives, c.Entries[entryAt(i, i)])
		}
	}
	for f.changed = true; f.changed; {
		f.changed = false
		f.deduce()
		for k, c := range p.Cones {
			kept[k] = f.dropZeroRows(c.Entries, kept[k])
		}
	}
	if len(f.zeros) == given {
		return nil
	}
	reduced := *p
	reduced.Rows, reduced.Cones = slices.Clone(p.Rows), nil
	for _, e := range f.zeros[given:] {
		reduced.Rows = append(reduced.Rows, conic.Row{Terms: e.Terms, Lower: -e.Const, Upper: -e.Const})
	}
	for k, c := range p.Cones {
		if c.Kind == conic.PSD {
			c.Entries = submatrix(c.Entries, kept[k])
		}
		if len(c.Entries) > 0 {
			reduced.Cones = append(reduced.Cones, c)
		}
	}
	return &reduced
}

func entryAt(i, j int) int { return max(i, j)*(max(i, j)+1)/2 + min(i, j) }

func submatrix(entries []conic.Affine, rows []int) (part []conic.Affine) {
	for a, i := range rows {
		for _, j := range rows[:a+1] {
			part = append(part, entries[entryAt(i, j)])
		}
	}
	return part
}

func newFaces(p *conic.Problem) *faces {
	f := &faces{value: make([]float64, len(p.Vars)), sign: make([]float64, len(p.Vars))}
	for j, v := range p.Vars {
		f.value[j] = math.NaN()
		switch {
		case v.Lower == v.Upper:
			f.value[j] = v.Lower
		case v.Lower >= 0:
			f.sign[j] = 1
		case v.Upper <= 0:
			f.sign[j] = -1
		}
	}
	for _, row := range p.Rows {
		if row.Lower == row.Upper {
			f.zeros = append(f.zeros, conic.Affine{Const: -row.Lower, Terms: row.Terms})
			continue
		}
		if !math.IsInf(row.Lower, 0) {
			f.nonnegatives = append(f.nonnegatives, conic.Affine{Const: -row.Lower, Terms: row.Terms})
		}
		if !math.IsInf(row.Upper, 0) {
			negated := slices.Clone(row.Terms)
			for i := range negated {
				negated[i].Coef *= -1
			}
			f.nonnegatives = append(f.nonnegatives, conic.Affine{Const: row.Upper, Terms: negated})
		}
	}
	return f
}

// remainder is an expression with the known variables put in.
type remainder struct {
	constant float64
	// open counts the other terms, of which so many are never negative and never positive; last is one of them.
	open, rising, falling int
	last                  conic.Term
}

func (f *faces) remainder(e conic.Affine) remainder {
	r, size := remainder{constant: e.Const}, math.Abs(e.Const)
	for _, t := range e.Terms {
		switch v := t.Coef * f.value[t.Var]; {
		case t.Coef == 0:
		case !math.IsNaN(v):
			r.constant, size = r.constant+v, max(size, math.Abs(v))
		default:
			r.open, r.last = r.open+1, t
			if side := t.Coef * f.sign[t.Var]; side > 0 {
				r.rising++
			} else if side < 0 {
				r.falling++
			}
		}
	}
	if math.Abs(r.constant) <= cancellation*size {
		r.constant = 0
	}
	return r
}

// deduce takes one pass over the facts. A lone term gives a value or a sign, and terms of one sign
// that have no room to add up to anything are all zero.
func (f *faces) deduce() {
	vanish := func(e conic.Affine) {
		for _, t := range e.Terms {
			if t.Coef != 0 && math.IsNaN(f.value[t.Var]) {
				f.value[t.Var], f.changed = 0, true
			}
		}
	}
	for _, e := range f.zeros {
		if r := f.remainder(e); r.open == 1 {
			f.value[r.last.Var], f.changed = -r.constant/r.last.Coef, true
		} else if r.constant == 0 && (r.rising == r.open || r.falling == r.open) {
			vanish(e)
		}
	}
	for _, e := range f.nonnegatives {
		if r := f.remainder(e); r.constant == 0 && r.falling == r.open {
			vanish(e)
		} else if r.open == 1 && r.constant <= 0 && f.sign[r.last.Var] == 0 {
			f.sign[r.last.Var], f.changed = math.Copysign(1, r.last.Coef), true
		}
	}
}

// dropZeroRows notes that the rows of a matrix with a zero on the diagonal are zero, and returns the others.
func (f *faces) dropZeroRows(entries []conic.Affine, rows []int) []int {
	for a := len(rows) - 1; a >= 0; a-- {
		i := rows[a]
		if r := f.remainder(entries[entryAt(i, i)]); r.open > 0 || r.constant != 0 {
			continue
		}
		for _, j := range rows {
			if e := entries[entryAt(i, j)]; len(e.Terms) > 0 || e.Const != 0 {
				f.zeros, f.changed = append(f.zeros, e), true
			}
		}
		rows = slices.Delete(rows, a, a+1)
	}
	return rows
}

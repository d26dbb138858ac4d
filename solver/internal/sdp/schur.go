package sdp

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/internal/linalg"
)

const (
	// panelRows is the height of one step of the factorisation.
	panelRows = 160
	// idleDiagonal, as a share of the typical diagonal, stands for a variable in no constraint.
	idleDiagonal = 1e-12
	// leastPivot is below every pivot that means anything.
	leastPivot = 1e-150
)

// schur is the dense system [M Eᵀ; E 0] with M = AᵀWA + P, for the equalities E. Each
// equality's row, times a weight, is also added to the first block row, which makes that
// block definite where M alone is not.
type schur struct {
	*form
	crew            team
	matrix          linalg.Matrix
	assemblers      []assembler
	flops           float64 // of the assembly
	twoSided        []int   // the rows that the assembly also writes left of the diagonal
	weights         []float64
	pivots, least   []float64
	scaled, scratch []float64
}

func newSchur(f *form, crew team) *schur {
	n := len(f.c) + len(f.equal)
	k := &schur{
		form: f, crew: crew, matrix: linalg.New(n, n), weights: make([]float64, len(f.equal)),
		pivots: make([]float64, n), least: make([]float64, n), scratch: make([]float64, min(n*n, panelRows*panelRows)),
	}
	for _, b := range f.blocks {
		if block, ok := b.block.(*psd); ok {
			k.flops += block.flops
			k.twoSided = block.appendTwoSided(k.twoSided)
		}
	}
	slices.Sort(k.twoSided)
	k.twoSided = slices.Compact(k.twoSided)
	k.assemblers = make([]assembler, crew.size(k.flops))
	for i := range k.assemblers {
		k.assemblers[i] = assembler{team: crew, matrix: k.matrix, share: int32(i), shares: int32(len(k.assemblers))}
	}
	for i := range k.least {
		k.least[i] = math.Copysign(leastPivot, float64(len(f.c)-i)-0.5)
	}
	return k
}

// assemble fills the upper triangle for the blocks' present scaling.
func (k *schur) assemble() {
	for i := range k.matrix.Rows {
		clear(k.matrix.Row(i)[i:])
	}
	for _, i := range k.twoSided {
		clear(k.matrix.Row(i)[:i])
	}
	k.crew.run(len(k.assemblers), k.flops, func(i int) {
		for _, b := range k.blocks {
			if _, serial := b.block.(*vectorCone); !serial {
				b.addSchur(&k.assemblers[i])
			}
		}
	})
	all := &assembler{team: k.crew, matrix: k.matrix, shares: 1}
	for _, b := range k.blocks {
		if _, serial := b.block.(*vectorCone); serial {
			b.addSchur(all)
		}
	}
	k.gatherUpper()
	for _, q := range k.p {
		if k.matrix.Row(int(q.I))[q.J] += q.Coef; q.I == q.J {
			k.matrix.Row(int(q.I))[q.J] += q.Coef
		}
	}
	k.border(all)
}

// gatherUpper adds what was written below the diagonal to the entries above it.
func (k *schur) gatherUpper() {
	const together = 8 // the rows that share a line of the cache once they are columns
	for rows := range slices.Chunk(k.twoSided, together) {
		for j := range rows[len(rows)-1] {
			upper := k.matrix.Row(j)
			for _, i := range rows {
				if j < i {
					upper[i] += k.matrix.Data[i*k.matrix.RowStride+j]
				}
			}
		}
	}
}

// border adds the equalities, each weighted like the diagonal entries of its variables.
func (k *schur) border(all *assembler) {
	m := len(k.c)
	var everywhere geometricMean
	for j := range m {
		everywhere.add(k.matrix.At(j, j))
	}
	typical := everywhere.or(1)
	for i, row := range k.equalities.rows {
		var near geometricMean
		for _, t := range row {
			near.add(k.matrix.At(int(t.Var), int(t.Var)))
		}
		k.weights[i] = near.or(typical)
	}
	for i, row := range k.equalities.rows {
		all.addOuter(row, k.weights[i])
		for _, t := range row {
			k.matrix.Row(int(t.Var))[m+i] = t.Coef
		}
		k.matrix.Row(m + i)[m+i] = -1e-14 / k.weights[i]
	}
	for j := range m {
		if diagonal := &k.matrix.Row(j)[j]; *diagonal == 0 {
			*diagonal = idleDiagonal * typical
		}
	}
}

// geometricMean is that of the positive numbers added.
type geometricMean struct{ logs, count float64 }

func (g *geometricMean) add(v float64) {
	if v > 0 {
		g.logs, g.count = g.logs+math.Log(v), g.count+1
	}
}

func (g *geometricMean) or(otherwise float64) float64 {
	if g.count == 0 {
		return otherwise
	}
	return math.Exp(g.logs / g.count)
}

// factorise computes LDLᵀ by panels, after raising the diagonal by the share shift.
// It returns how many pivots were lost to rounding, and replaced.
func (k *schur) factorise(shift float64) (lost int) {
	a, n := k.matrix, k.matrix.Rows
	for i := range n {
		a.Row(i)[i] *= 1 + shift
		k.pivots[i] = math.Abs(a.At(i, i))
	}
	for top := 0; top < n && !k.crew.stopped(); top += panelRows {
		height := min(panelRows, n-top)
		end := top + height
		lost += linalg.LDL(a.View(top, top, height, n-top), k.pivots[top:], k.least[top:], k.scratch)
		panel, scaled := a.View(top, end, height, n-end), room(&k.scaled, height, n-end)
		for i := range height {
			linalg.Scale(scaled.Row(i), k.pivots[top+i], panel.Row(i))
		}
		k.crew.strips(n-end, float64(height)*float64(n-end)*float64(n-end), func(i, rows int) {
			cols := n - end - i
			linalg.MulAddUpper(a.View(end+i, end+i, rows, cols), -1, scaled.View(0, i, height, rows).T(), panel.View(0, i, height, cols))
		})
		for i := end; i < n; i++ {
			k.pivots[i] = max(k.pivots[i], math.Abs(a.At(i, i)))
		}
	}
	return lost
}

// solve replaces x with the system's inverse times x.
func (k *schur) solve(x []float64) {
	for i, row := range k.equalities.rows {
		addTerms(x, k.weights[i]*x[len(k.c)+i], row)
	}
	for i := range x {
		linalg.Axpy(x[i+1:], -x[i], k.matrix.Row(i)[i+1:])
	}
	for i := len(x) - 1; i >= 0; i-- {
		x[i] = x[i]/k.pivots[i] - linalg.Dot(x[i+1:], k.matrix.Row(i)[i+1:])
	}
}

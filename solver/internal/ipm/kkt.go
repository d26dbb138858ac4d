package ipm

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/internal/cone"
	"github.com/conic-gdp/gdp/solver/internal/linalg/ldl"
)

const (
	// mostEntries is a matrix of some 8 GB with its indices, which only a large semidefinite cone reaches.
	mostEntries = 1.5e8
	// loneTerm stands in for the largest term of an equation that has none.
	loneTerm = 1e-3
	// curvatureShift, as a share of the curvature, covers the rounding where that is singular.
	curvatureShift = 1e-14
)

// kkt is the quasi-definite system
//
//	⎡ P    (TA)ᵀ ⎤ ⎡dx⎤
//	⎣ TA   −D    ⎦ ⎣y ⎦      dz = Tᵀy
//
// in which each cone's scaling is the diagonal D (see cone.Cone). The rows of the bounds
// are folded into the diagonal of P, and large matrices into blocks of it. The pattern is laid out and analysed once.
//
// A long vector has an entry for each variable, then each row of the system, then each
// bound and folded entry; the matrix itself covers only the first size of them.
type kkt struct {
	f          *form
	size, long int
	lower      sparse    // the strict lower triangle
	diagonal   []float64 // of a long vector's length, without regularisation
	shifted    []float64 // what the factorisation sees
	shift      []float64 // the regularisation
	term       []float64 // the largest term of each equation
	curvature  []float64 // the diagonal of P and the folded cones
	parts      []part
	folded     []foldedCone
	factor     *ldl.Factor
	repaired   int
	in, out    []float64 // scratch for one cone
}

// part is one cone's place in the system.
type part struct {
	block
	at, width int
	wide      cone.Wide
	// columns holds the cone's rows of A by columns, and slots where each entry of a wide
	// cone's rows falls in its extra row.
	columns []float64
	slots   []int32
}

func newKKT(ctx context.Context, f *form, plan strategy) (*kkt, error) {
	k := &kkt{f: f, curvature: f.pDiag}
	k.parts = make([]part, 0, len(f.blocks)-2)
	slot, widest, entries := make([]int32, f.n), 0, 0.0
	var union []int32
	for _, b := range f.blocks[2:] {
		widest = max(widest, b.to-b.from+2)
		matrix, ok := b.Cone.(*cone.PSD)
		if !ok {
			k.parts = append(k.parts, part{block: b})
			continue
		}
		union = f.variablesOf(b, union, slot)
		if count := float64(len(union)); plan.folds(matrix.Dim(), len(union)) {
			k.folded, entries = append(k.folded, f.newFoldedCone(b, matrix, slices.Clone(union), slot)), entries+count*count/2
		} else {
			k.parts, entries = append(k.parts, part{block: b}), entries+count*float64(matrix.Dim())
		}
	}
	if entries > mostEntries {
		return nil, ldl.ErrTooLarge
	}
	k.lower = newSparse(f.n+len(f.b), len(f.p.index)+2*len(f.a.index)+int(entries))
	k.layCurvature()
	k.copyRows(&f.a, f.bounds, len(f.sides))
	for i := range k.parts {
		p := &k.parts[i]
		union, p.at = f.variablesOf(p.block, union, slot), k.lower.rows()
		if p.wide, _ = p.Cone.(cone.Wide); p.wide != nil {
			k.layWide(p, union, slot)
		} else {
			k.layRotated(p, union, slot)
		}
		p.width = k.lower.rows() - p.at
	}
	k.size = k.lower.rows()
	k.long = k.size + f.bounds
	for i := range k.folded {
		k.folded[i].at, k.long = k.long, k.long+k.folded[i].Dim()
	}
	if len(k.folded) > 0 {
		k.curvature = make([]float64, f.n)
	}
	k.diagonal = k.vector()
	k.shifted, k.shift, k.term = make([]float64, k.size), make([]float64, k.size), make([]float64, k.size)
	k.in, k.out = make([]float64, widest), make([]float64, widest)
	var err error
	k.factor, err = ldl.Analyse(ctx, k.matrix())
	return k, err
}

// variablesOf lists in order the variables of a cone, reusing union, and sets slot to their places.
func (f *form) variablesOf(b block, union, slot []int32) []int32 {
	union = append(union[:0], f.a.index[f.a.start[b.from]:f.a.start[b.to]]...)
	slices.Sort(union)
	union = slices.Compact(union)
	for p, j := range union {
		slot[j] = int32(p)
	}
	return union
}

func (k *kkt) matrix() *ldl.Matrix {
	return &ldl.Matrix{Start: k.lower.start, Index: k.lower.index, Value: k.lower.value}
}

// vector returns a long vector.
func (k *kkt) vector() []float64 { return make([]float64, k.long) }

func (k *kkt) copyRows(a *sparse, from, to int) {
	for i := from; i < to; i++ {
		index, value := a.row(i)
		k.lower.index, k.lower.value = append(k.lower.index, index...), append(k.lower.value, value...)
		k.lower.endRow()
	}
}

func (k *kkt) addPattern(index []int32) {
	for _, j := range index {
		k.lower.add(j, 0)
	}
	k.lower.endRow()
}

func (k *kkt) layRotated(p *part, union, slot []int32) {
	dim := p.to - p.from
	p.columns = make([]float64, dim*len(union))
	for i := range dim {
		index, value := k.f.a.row(p.from + i)
		for e, j := range index {
			p.columns[int(slot[j])*dim+i] = value[e]
		}
		k.addPattern(union)
	}
}

func (k *kkt) layWide(p *part, union, slot []int32) {
	a := &k.f.a
	k.copyRows(a, p.from, p.to)
	for _, j := range a.index[a.start[p.from]:a.start[p.to]] {
		p.slots = append(p.slots, slot[j])
	}
	k.addPattern(union)
	for i := range p.to - p.from {
		k.lower.add(int32(p.at+i), 0)
	}
	k.lower.endRow()
}

// update takes up the cones' current scaling.
func (k *kkt) update(s, z []float64) {
	f := k.f
	if len(k.folded) > 0 {
		k.updateFolded()
	}
	copy(k.diagonal, k.curvature)
	for i := range f.bounds {
		d := s[i] / z[i]
		k.diagonal[k.size+i] = -d
		k.diagonal[f.a.index[i]] += f.a.value[i] * f.a.value[i] / d
	}
	for i := f.bounds; i < f.inequalities; i++ {
		k.diagonal[f.n+i-f.bounds] = -s[i] / z[i]
	}
	for i := range k.parts {
		p := &k.parts[i]
		d := k.diagonal[p.at : p.at+p.width]
		p.Diagonal(d)
		scale(d, -1)
		if p.wide != nil {
			k.updateWide(p)
		} else {
			k.updateRotated(p)
		}
	}
}

func (k *kkt) updateRotated(p *part) {
	dim, out := p.width, k.out[:p.width]
	count := len(p.columns) / dim
	value := k.lower.value[k.lower.start[p.at]:]
	for j := range count {
		p.Forward(out, p.columns[j*dim:(j+1)*dim])
		for i, v := range out {
			value[i*count+j] = v
		}
	}
}

func (k *kkt) updateWide(p *part) {
	dim := p.to - p.from
	_, row := k.lower.row(p.at + dim)
	_, column := k.lower.row(p.at + dim + 1)
	weights, slots := k.in[:dim], p.slots
	p.wide.Border(weights, column)
	clear(row)
	for i, w := range weights {
		_, value := k.f.a.row(p.from + i)
		for e, v := range value {
			row[slots[e]] += w * v
		}
		slots = slots[len(value):]
	}
}

// factorise factors the matrix with each pivot moved away from zero. size holds the size
// of each unknown, and each shift is the share epsilon of the largest term of its equation
// over that size. So the shifts follow the iterate, whatever its units, and any two joined
// by an entry a have a product of at least ε²a², which keeps the factorisation stable.
func (k *kkt) factorise(ctx context.Context, size []float64, epsilon float64, threads int) (err error) {
	term := k.term
	clear(term[:k.f.n])
	for i := k.f.n; i < k.size; i++ {
		index, value := k.lower.row(i)
		most, own := 0.0, size[i]
		for p, j := range index {
			a := math.Abs(value[p])
			most, term[j] = greater(most, a*size[j]), greater(term[j], a*own)
		}
		term[i] = most
	}
	for i, d := range k.diagonal[:k.size] {
		if term[i] == 0 {
			term[i] = loneTerm * size[i]
		}
		shift := epsilon * term[i] / size[i]
		if i < k.f.n {
			shift += curvatureShift * k.curvature[i]
		} else if d <= 0 {
			shift = -shift
		}
		k.shift[i], k.shifted[i] = shift, d+shift
	}
	k.repaired, err = k.factor.Factorise(ctx, k.matrix(), k.shifted, k.shift, threads)
	return err
}

// forward writes T v into the rows' entries of the long vector dst.
func (k *kkt) forward(dst, v []float64) {
	f := k.f
	copy(dst[k.size:], v[:f.bounds])
	copy(dst[f.n:], v[f.bounds:len(f.sides)])
	for i := range k.parts {
		p := &k.parts[i]
		p.Forward(dst[p.at:p.at+p.width], v[p.from:p.to])
	}
	for i := range k.folded {
		c := &k.folded[i]
		c.Forward(dst[c.at:], v[c.from:c.to])
	}
}

// backward writes dz and H dz from the long vector y.
func (k *kkt) backward(dz, hdz, y []float64) {
	f := k.f
	linear := func(from, to, at int) {
		for i := from; i < to; i, at = i+1, at+1 {
			dz[i], hdz[i] = y[at], -k.diagonal[at]*y[at]
		}
	}
	linear(0, f.bounds, k.size)
	linear(f.bounds, len(f.sides), f.n)
	for i := range k.parts {
		p := &k.parts[i]
		p.Backward(dz[p.from:p.to], hdz[p.from:p.to], y[p.at:p.at+p.width])
	}
	for i := range k.folded {
		c := &k.folded[i]
		c.Backward(dz[c.from:c.to], hdz[c.from:c.to], y[c.at:])
	}
}

// multiply writes the product of the true matrix with x.
func (k *kkt) multiply(dst, x []float64) {
	for i, d := range k.diagonal[:k.size] {
		dst[i] = d * x[i]
	}
	k.lower.mulBoth(dst, dst, x, x)
}

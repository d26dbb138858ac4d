package sdp

import (
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/cone"
	"github.com/conic-gdp/gdp/solver/internal/linalg"
)

// block is one cone with its rows of A. A step satisfies dz + W ds = t, where the scaling W
// is positive definite with W s = z.
type block interface {
	// apply adds Ay to dst, and adjoint adds k·Aᵀz.
	apply(dst, y []float64)
	adjoint(dst []float64, k float64, z []float64)
	degree() int
	// start writes the central pair with μ = 1.
	start(s, z []float64)
	// scale computes W, and reports whether s and z are in the interior. The methods
	// below speak of that pair, which the block may keep.
	scale(s, z []float64) bool
	// weigh writes W v.
	weigh(dst, v []float64)
	// target writes the t that aims at the central point of parameter mu, with weight times
	// the second-order term of the predictor (ds, dz).
	target(t, ds, dz []float64, mu, weight float64)
	// primalStep and dualStep return about the longest step, up to limit, within the cone.
	primalStep(ds []float64, limit float64) float64
	dualStep(dz []float64, limit float64) float64
	// addSchur adds AᵀWA to the rows of the Schur complement that w owns. Of two mirrored
	// entries it adds to only one.
	addSchur(w *assembler)
}

// rows is a sparse matrix.
type rows [][]conic.Term

func (a rows) apply(dst, y []float64) {
	for i, row := range a {
		dst[i] += conic.Affine{Terms: row}.Value(y)
	}
}

func (a rows) adjoint(dst []float64, k float64, z []float64) {
	for i, row := range a {
		addTerms(dst, k*z[i], row)
	}
}

func addTerms(dst []float64, k float64, terms []conic.Term) {
	for _, t := range terms {
		dst[t.Var] += k * t.Coef
	}
}

// equalities have s = 0 and a free z. They border the Schur complement, and have no W.
type equalities struct{ rows }

func (*equalities) degree() int                                   { return 0 }
func (*equalities) start(_, _ []float64)                          {}
func (*equalities) scale(_, _ []float64) bool                     { return true }
func (*equalities) weigh(dst, _ []float64)                        { clear(dst) }
func (*equalities) target(t, _, _ []float64, _, _ float64)        { clear(t) }
func (*equalities) primalStep(_ []float64, limit float64) float64 { return limit }
func (*equalities) dualStep(_ []float64, limit float64) float64   { return limit }
func (*equalities) addSchur(*assembler)                           {}

// orthant holds the inequalities.
type orthant struct {
	rows
	s, z []float64
}

func newOrthant(a rows) *orthant { return &orthant{rows: a} }

func (o *orthant) degree() int { return len(o.rows) }

func (*orthant) start(s, z []float64) { new(cone.Orthant).Start(s, z) }

func (o *orthant) scale(s, z []float64) bool {
	o.s, o.z = s, z
	return new(cone.Orthant).Central(s, z, 0)
}

func (o *orthant) weigh(dst, v []float64) {
	for i, s := range o.s {
		dst[i] = v[i] * o.z[i] / s
	}
}

func (o *orthant) target(t, ds, dz []float64, mu, weight float64) {
	for i, s := range o.s {
		t[i] = (mu-weight*ds[i]*dz[i])/s - o.z[i]
	}
}

func (o *orthant) primalStep(ds []float64, limit float64) float64 { return ratio(o.s, ds, limit) }
func (o *orthant) dualStep(dz []float64, limit float64) float64   { return ratio(o.z, dz, limit) }

func ratio(v, dv []float64, limit float64) float64 {
	for i := range v {
		limit = reach(v[i], dv[i], limit)
	}
	return limit
}

// reach returns the step, up to limit, at which a positive v becomes zero.
func reach(v, dv, limit float64) float64 {
	if v+limit*dv < 0 {
		return -v / dv
	}
	return limit
}

func (o *orthant) addSchur(w *assembler) {
	for i, row := range o.rows {
		w.addOuter(row, o.z[i]/o.s[i])
	}
}

// vectorCone is a second-order, rotated, exponential or power cone.
type vectorCone struct {
	rows
	cone       cone.Cone
	s, z       []float64
	d, a, b, c []float64 // the D of the cone's scaling, and scratch
	zero       []float64
	variables  []int32
	columns    rows // for each variable its coefficients, by entry
}

func newVectorCone(c conic.Cone, a rows) *vectorCone {
	n := len(a)
	store := linalg.New(5, n)
	v := &vectorCone{rows: a, d: store.Row(0), a: store.Row(1), b: store.Row(2), c: store.Row(3), zero: store.Row(4)}
	switch {
	case c.Kind == conic.Exp:
		v.cone = cone.NewExp()
	case c.Kind == conic.Pow:
		v.cone = cone.NewPow(c.Alpha)
	case c.Kind == conic.RSOC:
		v.cone = cone.NewRSOC(n)
	case n == 1:
		v.cone = cone.NewOrthant(1)
	default:
		v.cone = cone.NewSOC(n)
	}
	for _, row := range a {
		for _, t := range row {
			v.variables = append(v.variables, t.Var)
		}
	}
	slices.Sort(v.variables)
	v.variables = slices.Compact(v.variables)
	v.columns = make(rows, len(v.variables))
	for i, row := range a {
		for _, t := range row {
			at, _ := slices.BinarySearch(v.variables, t.Var)
			v.columns[at] = append(v.columns[at], conic.Term{Coef: t.Coef, Var: int32(i)})
		}
	}
	return v
}

func (v *vectorCone) degree() int          { return v.cone.Degree() }
func (v *vectorCone) start(s, z []float64) { v.cone.Start(s, z) }

func (v *vectorCone) scale(s, z []float64) bool {
	if v.s, v.z = s, z; !v.cone.Scale(s, z) {
		return false
	}
	v.cone.Diagonal(v.d)
	return true
}

// weigh may have dst and x the same.
func (v *vectorCone) weigh(dst, x []float64) {
	v.cone.Forward(v.a, x)
	for i, d := range v.d {
		v.a[i] /= d
	}
	v.cone.Backward(dst, v.b, v.a)
}

func (v *vectorCone) target(t, ds, dz []float64, mu, weight float64) {
	v.cone.Target(t, v.s, v.z, ds, dz, mu, weight)
	linalg.Axpy(t, -1, v.s)
	v.weigh(t, t)
	for i, z := range v.z {
		t[i] = -z - t[i]
	}
}

func (v *vectorCone) primalStep(ds []float64, limit float64) float64 {
	return v.cone.Step(v.s, v.z, ds, v.zero, limit)
}

func (v *vectorCone) dualStep(dz []float64, limit float64) float64 {
	return v.cone.Step(v.s, v.z, v.zero, dz, limit)
}

// central reports whether a step leaves the complementary products above least.
func (v *vectorCone) central(ds, dz []float64, length, least float64) bool {
	for i := range v.s {
		v.a[i], v.b[i] = v.s[i]+length*ds[i], v.z[i]+length*dz[i]
	}
	return v.cone.Central(v.a, v.b, least)
}

// addSchur is for an assembler that owns every row, since the cone's scratch is not shared.
func (v *vectorCone) addSchur(w *assembler) {
	for k, column := range v.columns {
		if w.stopped() {
			return
		}
		clear(v.c)
		addTerms(v.c, 1, column)
		v.weigh(v.c, v.c)
		row := w.matrix.Row(int(v.variables[k]))
		for l := k; l < len(v.columns); l++ {
			row[v.variables[l]] += conic.Affine{Terms: v.columns[l]}.Value(v.c)
		}
	}
}

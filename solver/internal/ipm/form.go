package ipm

import (
	"math"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/cone"
	"github.com/conic-gdp/gdp/solver/internal/ipm/proof"
)

const (
	// widestRotated is the largest second-order cone whose rows are rotated, and so share
	// their pattern. A longer one takes the sparse form.
	widestRotated = 4
	// constantTolerance is how closely a constraint with no free variable must hold to be dropped.
	constantTolerance = 1e-9
)

// form is a problem as the method sees it:
//
//	minimise ½ xᵀP x + qᵀx  subject to  A x + s = b,  s ∈ K.
//
// The rows of A are first the inequalities on one variable, then the other inequalities,
// the equalities and the cones. Fixed variables and constant constraints are left out.
type form struct {
	problem *conic.Problem
	column  []int32 // for each variable of the problem; −1 if it is fixed
	n       int
	a       sparse
	b, q    []float64
	p       sparse // the strict lower triangle of P
	pDiag   []float64

	bounds, inequalities int // how many of the first rows are such
	sides                []side
	blocks               []block

	// The problem's x is colScale·x, its multiplier costScale·rowScale·z, its cost costScale times ours.
	colScale, rowScale []float64
	costScale          float64
	unit               []float64
}

// side is the origin of a linear row of the form: sign times a row of the problem.
type side struct {
	row  int32 // −1 for a bound of a variable
	sign float64
}

// block is a run of rows that lie in one cone.
type block struct {
	cone.Cone
	from, to int
	source   int // the cone of the problem; −1 for linear rows
}

// isFixed also holds for bounds that cross, which Solve has found to be by rounding.
func isFixed(lower, upper float64) bool { return lower >= upper }

// newForm lays p out.
func newForm(p *conic.Problem) *form {
	f := &form{problem: p, column: make([]int32, len(p.Vars))}
	for j, v := range p.Vars {
		f.column[j] = -1
		if !isFixed(v.Lower, v.Upper) {
			f.column[j] = int32(f.n)
			f.n++
		}
	}
	f.reserve()
	f.addObjective()
	f.addLinear()
	for k := range p.Cones {
		f.addCone(block{source: k})
	}
	return f
}

func (f *form) reserve() {
	rows, entries := f.n+len(f.problem.Rows), f.n
	for _, row := range f.problem.Rows {
		entries += len(row.Terms)
	}
	for _, c := range f.problem.Cones {
		rows += len(c.Entries)
		for _, e := range c.Entries {
			entries += len(e.Terms)
		}
	}
	f.a, f.b = newSparse(rows, entries), make([]float64, 0, rows)
}

func (f *form) addObjective() {
	p := f.problem
	f.q, f.pDiag = make([]float64, f.n), make([]float64, f.n)
	for j, v := range p.Vars {
		if c := f.column[j]; c >= 0 {
			f.q[c] = v.Cost
		}
	}
	start := make([]int32, f.n+2)
	for _, t := range p.Quadratic {
		switch i, j := f.column[t.I], f.column[t.J]; {
		case i < 0 && j < 0:
		case i < 0:
			f.q[j] += t.Coef * p.Vars[t.I].Lower
		case j < 0:
			f.q[i] += t.Coef * p.Vars[t.J].Lower
		case i == j:
			f.pDiag[i] += 2 * t.Coef
		default:
			start[j+2]++
		}
	}
	for j := range f.n {
		start[j+2] += start[j+1]
	}
	f.p = sparse{start[:f.n+1], make([]int32, start[f.n+1]), make([]float64, start[f.n+1])}
	for _, t := range p.Quadratic {
		if i, j := f.column[t.I], f.column[t.J]; i >= 0 && j >= 0 && i != j {
			f.p.index[start[j+1]], f.p.value[start[j+1]] = i, t.Coef
			start[j+1]++
		}
	}
}

// split counts the terms in free variables, and returns the sum and the largest of the others.
func (f *form) split(terms []conic.Term) (free int, sum, size float64) {
	for _, t := range terms {
		if f.column[t.Var] < 0 {
			v := t.Coef * f.problem.Vars[t.Var].Lower
			sum, size = sum+v, max(size, math.Abs(v))
		} else if t.Coef != 0 {
			free++
		}
	}
	return free, sum, size
}

// addRow appends the row whose slack is k·e.
func (f *form) addRow(k float64, e conic.Affine) {
	for _, t := range e.Terms {
		if c := f.column[t.Var]; c < 0 {
			e.Const += t.Coef * f.problem.Vars[t.Var].Lower
		} else if t.Coef != 0 {
			f.a.add(c, -k*t.Coef)
		}
	}
	f.a.endRow()
	f.b = append(f.b, k*e.Const)
}

// addSide appends sign·(terms − limit) ≥ 0, if the limit is finite.
func (f *form) addSide(row int, sign float64, terms []conic.Term, limit float64) {
	if !math.IsInf(limit, 0) {
		f.addRow(sign, conic.Affine{Const: -limit, Terms: terms})
		f.sides = append(f.sides, side{int32(row), sign})
	}
}

func (f *form) addLinear() {
	p := f.problem
	for j, v := range p.Vars {
		if f.column[j] >= 0 {
			term := [1]conic.Term{{Coef: 1, Var: int32(j)}}
			f.addSide(-1, 1, term[:], v.Lower)
			f.addSide(-1, -1, term[:], v.Upper)
		}
	}
	var general, equal []int
	addSides := func(i int) {
		f.addSide(i, 1, p.Rows[i].Terms, p.Rows[i].Lower)
		f.addSide(i, -1, p.Rows[i].Terms, p.Rows[i].Upper)
	}
	for i, row := range p.Rows {
		switch free, sum, size := f.split(row.Terms); {
		case free == 0 && max(row.Lower-sum, sum-row.Upper) <= constantTolerance*max(1, size):
		case isFixed(row.Lower, row.Upper):
			equal = append(equal, i)
		case free == 1:
			addSides(i)
		default:
			general = append(general, i)
		}
	}
	f.bounds = len(f.b)
	for _, i := range general {
		addSides(i)
	}
	f.inequalities = len(f.b)
	for _, i := range equal {
		f.addSide(i, 1, p.Rows[i].Terms, p.Rows[i].Lower)
	}
	f.blocks = append(make([]block, 0, 2+len(p.Cones)),
		block{Cone: cone.NewOrthant(f.inequalities), to: f.inequalities, source: -1},
		block{Cone: cone.Zero(len(equal)), from: f.inequalities, to: len(f.b), source: -1})
}

// holdsAlways reports whether c has no free variable and is satisfied.
func (f *form) holdsAlways(c *conic.Cone) bool {
	var value, slack []float64
	for _, e := range c.Entries {
		free, sum, size := f.split(e.Terms)
		if free > 0 {
			return false
		}
		value, slack = append(value, sum+e.Const), append(slack, max(1, size))
	}
	return len(value) == 0 || cone.Within(c, value, slack, constantTolerance)
}

func (f *form) addCone(b block) {
	c := &f.problem.Cones[b.source]
	if f.holdsAlways(c) {
		return
	}
	b.from = len(f.b)
	for i, e := range c.Entries {
		f.addRow(math.Sqrt(cone.Weight(c.Kind, i)), e)
	}
	b.to, b.Cone = len(f.b), newCone(c)
	f.blocks = append(f.blocks, b)
}

func newCone(c *conic.Cone) cone.Cone {
	switch dim := len(c.Entries); {
	case dim == 1:
		return cone.NewOrthant(1)
	case c.Kind == conic.Exp:
		return cone.NewExp()
	case c.Kind == conic.Pow:
		return cone.NewPow(c.Alpha)
	case c.Kind == conic.PSD:
		return cone.NewPSD(dim)
	case c.Kind == conic.RSOC && dim > widestRotated:
		return cone.NewWideRSOC(dim)
	case c.Kind == conic.RSOC:
		return cone.NewRSOC(dim)
	case dim > widestRotated:
		return cone.NewWideSOC(dim)
	default:
		return cone.NewSOC(dim)
	}
}

// direction writes k·x in the problem's variables, with zero for the fixed ones.
func (f *form) direction(dst, x []float64, k float64) {
	for j, c := range f.column {
		dst[j] = 0
		if c >= 0 {
			dst[j] = k * f.colScale[c] * x[c]
		}
	}
}

// point writes x/tau in the problem's variables, moved inside their bounds.
func (f *form) point(dst, x []float64, tau float64) {
	f.direction(dst, x, 1/tau)
	for j, v := range f.problem.Vars {
		dst[j] = max(min(dst[j], v.Upper), v.Lower)
	}
}

// multipliers writes k·z as multipliers of the problem's rows and cones.
func (f *form) multipliers(d *conic.Duals, z []float64, k float64) {
	k *= f.costScale
	clear(d.Rows)
	for i, s := range f.sides {
		if s.row >= 0 {
			d.Rows[s.row] += s.sign * k * f.rowScale[i] * z[i]
		}
	}
	for _, dst := range d.Cones {
		clear(dst)
	}
	for _, b := range f.blocks[2:] {
		kind, dst := f.problem.Cones[b.source].Kind, d.Cones[b.source]
		for i := range dst {
			dst[i] = k * f.rowScale[b.from+i] * z[b.from+i] / math.Sqrt(cone.Weight(kind, i))
		}
	}
}

// units returns the scaling in the problem's variables.
func (f *form) units() proof.Units {
	if f.unit == nil {
		f.unit = make([]float64, len(f.column))
		for j, c := range f.column {
			if f.unit[j] = 1; c >= 0 {
				f.unit[j] = f.colScale[c]
			}
		}
	}
	return proof.Units{X: f.unit, Cost: f.costScale}
}

// constant is the part of the problem's cost that the form leaves out.
func (f *form) constant() float64 {
	p := f.problem
	sum := p.Offset
	for j, v := range p.Vars {
		if f.column[j] < 0 {
			sum += v.Cost * v.Lower
		}
	}
	for _, t := range p.Quadratic {
		if f.column[t.I] < 0 && f.column[t.J] < 0 {
			sum += t.Coef * p.Vars[t.I].Lower * p.Vars[t.J].Lower
		}
	}
	return sum
}

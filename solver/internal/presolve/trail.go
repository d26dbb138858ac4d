package presolve

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
)

// stepKind names a reduction. The comments say what a step of that kind holds.
type stepKind uint8

const (
	fixing       stepKind = iota // col took the value lower; terms are its second derivatives
	substituting                 // col was solved for in row, whose right-hand side is lower
	slack                        // col left row, of sides lower and upper; entries hold its two bounds
	absorbing                    // col can always meet the row of these terms and sides
	bounding                     // row gave col its bounds on the given sides
	forcing                      // row, with a multiplier of the sign of coef, fixed all its columns
	merging                      // row took the given sides from row col, which is coef times it
	confining                    // cone col, whose entries start at row, had head number coef zero
	linearising                  // row is all that varied in a cone; terms and entries are the normals at its sides
)

// step records one reduction. In general coef is the coefficient of col in row, terms are the
// row's and entries the column's, all as they were at the time.
type step struct {
	coef, cost, lower, upper float64
	row, col                 int32
	// The terms are store[start:middle] and the entries store[middle:end].
	start, middle, end int32
	kind               stepKind
	sides              directions
	integer            bool
}

type trail struct {
	steps []step
	store []conic.Term
}

func (t *trail) record(s step, terms, entries []conic.Term) {
	if len(t.steps) == cap(t.steps) {
		t.steps = slices.Grow(t.steps, max(len(t.steps), 64))
	}
	if extra := len(terms) + len(entries); len(t.store)+extra > cap(t.store) {
		t.store = slices.Grow(t.store, max(len(t.store), 256)+extra)
	}
	s.start = int32(len(t.store))
	s.middle = s.start + int32(len(terms))
	t.store = append(append(t.store, terms...), entries...)
	s.end = int32(len(t.store))
	t.steps = append(t.steps, s)
}

func (t *trail) lists(s *step) (terms, entries []conic.Term) {
	return t.store[s.start:s.middle], t.store[s.middle:s.end]
}

// dotWithout is the sum of the terms at x, leaving out one index.
func dotWithout(terms []conic.Term, x []float64, skip int32) float64 {
	sum := 0.0
	for _, t := range terms {
		if t.Var != skip {
			sum += t.Coef * x[t.Var]
		}
	}
	return sum
}

// Point maps a point of the reduced problem to one of the original with the same cost.
func (r *Reduction) Point(x []float64) []float64 {
	point := r.primal(x, func(side float64) float64 { return side })
	for j, v := range r.original.Vars {
		// Rounding may leave a substituted variable a hair outside its bounds.
		if inside := min(max(point[j], v.Lower), v.Upper); math.Abs(inside-point[j]) <= largestRounding {
			point[j] = inside
		}
	}
	return point
}

// Ray maps an improving direction of the reduced problem to one of the original.
func (r *Reduction) Ray(direction []float64) []float64 {
	return r.primal(direction, func(side float64) float64 {
		if finite(side) {
			return 0
		}
		return side
	})
}

// primal undoes the steps for a point or a ray; at gives the value that a bound or side has for it.
func (r *Reduction) primal(reduced []float64, at func(side float64) float64) []float64 {
	x := make([]float64, len(r.original.Vars))
	for k, j := range r.Columns {
		x[j] = reduced[k]
	}
	for k := len(r.steps) - 1; k >= 0; k-- {
		s := &r.steps[k]
		terms, entries := r.lists(s)
		switch s.kind {
		case fixing:
			x[s.col] = at(s.lower)
		case substituting:
			x[s.col] = (at(s.lower) - dotWithout(terms, x, s.col)) / s.coef
		case slack, absorbing:
			others := dotWithout(terms, x, s.col)
			lower, upper := divided(at(s.lower)-others, at(s.upper)-others, s.coef)
			if s.integer {
				lower, upper = math.Ceil(lower), math.Floor(upper)
			}
			x[s.col] = min(max(x[s.col], lower), upper)
			if s.kind == slack {
				x[s.col] = min(max(x[s.col], at(entries[0].Coef)), at(entries[1].Coef))
			}
		}
	}
	return x
}

// Duals maps optimal multipliers of the reduced problem to those of the original; x is the
// optimum that Point gave.
func (r *Reduction) Duals(duals *conic.Duals, x []float64) *conic.Duals { return r.dual(duals, x) }

// Farkas maps a certificate of the reduced problem's infeasibility to one of the original's.
// If Problem is nil it ignores its argument and returns the certificate that presolve found,
// or nil where the given bounds or sides cross.
func (r *Reduction) Farkas(duals *conic.Duals) *conic.Duals {
	if r.Problem == nil && r.contradiction == nil {
		return nil
	}
	return r.dual(duals, nil)
}

// multipliers are duals in the working numbering: y by row, z by column. With no point x they
// are a Farkas certificate, for which all costs count as zero.
type multipliers struct{ y, z, x []float64 }

func (r *Reduction) dual(reduced *conic.Duals, x []float64) *conic.Duals {
	p := r.original
	m := multipliers{make([]float64, r.rowCount), make([]float64, len(p.Vars)), x}
	if r.Problem != nil {
		r.place(m, reduced)
	}
	for _, t := range r.contradiction {
		m.y[t.Var] = t.Coef
	}
	m.pass(r.residue, 1)
	for k := len(r.steps) - 1; k >= 0; k-- {
		r.undoDual(m, &r.steps[k])
	}
	duals := &conic.Duals{Vars: m.z, Rows: slices.Clip(m.y[:len(p.Rows)]), Cones: make([][]float64, len(p.Cones))}
	rest := m.y[len(p.Rows):]
	for k, c := range p.Cones {
		duals.Cones[k], rest = slices.Clip(rest[:len(c.Entries)]), rest[len(c.Entries):]
		if c.Kind == conic.PSD {
			scaleOffDiagonal(duals.Cones[k], 0.5)
		}
	}
	return duals
}

// place puts the reduced problem's duals where they belong in the working numbering.
func (r *Reduction) place(m multipliers, reduced *conic.Duals) {
	for k, j := range r.Columns {
		m.z[j] = reduced.Vars[k]
	}
	for k, i := range r.rows {
		m.y[i] = reduced.Rows[k]
	}
	for k, first := range r.cones {
		n := copy(m.y[first:], reduced.Cones[k])
		if r.Problem.Cones[k].Kind == conic.PSD {
			scaleOffDiagonal(m.y[first:][:n], 2)
		}
	}
}

// scaleOffDiagonal converts between a dual matrix and the multipliers of a triangle's
// entries, where each entry off the diagonal stands for two.
func scaleOffDiagonal(triangle []float64, by float64) {
	for length := 1; length <= len(triangle); length++ {
		for k := range length - 1 {
			triangle[k] *= by
		}
		triangle = triangle[length:]
	}
}

// pass takes y times a row's terms off the columns' multipliers.
func (m multipliers) pass(terms []conic.Term, y float64) {
	for _, t := range terms {
		m.z[t.Var] = difference(m.z[t.Var], y*t.Coef)
	}
}

// presses reports whether a multiplier rests on one of the given sides.
func presses(multiplier float64, sides directions) bool {
	return multiplier > 0 && sides&down != 0 || multiplier < 0 && sides&up != 0
}

func (r *Reduction) undoDual(m multipliers, s *step) {
	terms, entries := r.lists(s)
	y, z, cost := m.y, m.z, s.cost
	if m.x == nil {
		cost = 0
	}
	switch s.kind {
	case fixing:
		if m.x != nil {
			cost += dotWithout(terms, m.x, -1)
		}
		z[s.col] = difference(cost, dotWithout(entries, y, -1))
	case substituting:
		y[s.row] = difference(cost, dotWithout(entries, y, s.row)) / s.coef
	case slack:
		z[s.col] = -s.coef * y[s.row]
		y[s.row] += cost / s.coef
	case bounding:
		if presses(z[s.col], s.sides) {
			share := z[s.col] / s.coef
			y[s.row] += share
			m.pass(terms, share)
		}
	case forcing:
		size := 0.0
		for _, t := range terms {
			size = max(size, s.coef*z[t.Var]/t.Coef)
		}
		y[s.row] += s.coef * size
		m.pass(terms, s.coef*size)
	case merging:
		if presses(y[s.row], s.sides) {
			y[s.row], y[s.col] = 0, y[s.row]/s.coef
		}
	case confining:
		c := &r.original.Cones[s.col]
		liftFace(c, y[s.row:][:len(c.Entries)], int(s.coef))
	case linearising:
		if y[s.row] < 0 {
			terms = entries
		}
		for _, t := range terms {
			y[t.Var] = y[s.row] * t.Coef
		}
	}
}

package dense

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/dense/convex"
)

// cutShare of the feasibility tolerance is left to the quadratic program's rows.
const cutShare = 0.25

// load sets up the columns and the linear rows. It reports false, with the ending, if the
// solve cannot begin.
func (s *Solver) load(p *Problem, x []float64, warm []Multiplier) (Status, bool) {
	n := len(p.Vars)
	if n > maxVars {
		return Failed, false
	}
	s.problem, s.x = p, x
	s.allot(n, 2*n+len(p.Constraints))
	for j, v := range p.Vars {
		lower, upper := p.Lower[v], p.Upper[v]
		if lower > upper {
			return Infeasible, false
		}
		x[v] = min(max(x[v], lower), upper)
		s.column[v], s.centre[j], s.y[j], s.start[j] = int32(j), x[v], x[v], x[v]
		s.arena = append(s.arena, conic.Term{Coef: -1, Var: int32(j)}, conic.Term{Coef: 1, Var: int32(j)})
		s.setRow(2*j, s.arena[2*j:2*j+1], -lower, 1)
		s.setRow(2*j+1, s.arena[2*j+1:2*j+2], upper, 1)
	}
	for k, c := range p.Constraints {
		i := 2*n + k
		if len(c.Atoms) > 0 {
			if c.Atoms[0].Shape == convex.PSDGauge {
				return Failed, false
			}
			s.curved = append(s.curved, int32(i))
			s.setRow(i, nil, math.Inf(1), 0)
			continue
		}
		start, norm := len(s.arena), 0.0
		for _, t := range c.Terms {
			s.arena = append(s.arena, conic.Term{Coef: t.Coef, Var: s.column[t.Var]})
			norm += t.Coef * t.Coef
		}
		s.setRow(i, s.arena[start:], -c.Const, math.Sqrt(norm))
		if c.Equal {
			s.rows[i].equal, s.equalities = true, append(s.equalities, int32(i))
		}
	}
	for _, m := range warm {
		i := m.Index + int32(2*n)
		if m.Index < 0 {
			i = -1 - m.Index
		}
		s.working, s.weight[i] = append(s.working, i), m.Value
	}
	return Failed, true
}

func (s *Solver) allot(n, rows int) {
	s.resize(n)
	s.column = sized(s.column, len(s.x))
	s.gradient, s.centre, s.y, s.step = sized(s.gradient, n), sized(s.centre, n), sized(s.y, n), sized(s.step, n)
	s.scatter, s.size, s.bent = sized(s.scatter, n), sized(s.size, n), sized(s.bent, n)
	s.start, s.rows, s.weight = sized(s.start, n), sized(s.rows, rows), sized(s.weight, rows)
	clear(s.scatter)
	clear(s.bent)
	clear(s.weight)
	s.arena, s.curved, s.working = s.arena[:0], s.curved[:0], s.working[:0]
	s.active, s.dual, s.equalities = s.active[:0], s.dual[:0], s.equalities[:0]
}

func (s *Solver) setRow(i int, terms []conic.Term, limit, norm float64) {
	r := &s.rows[i]
	r.terms, r.limit, r.norm, r.source = terms, limit, norm, int32(i)
	r.blur, r.equal, r.active, r.flipped = 0, false, false, false
	if norm > 1 {
		norm = 1
	}
	r.tolerance = cutShare * Feasibility * (norm + math.Abs(limit))
}

// linearise builds the quadratic model at x, and reports whether x meets the curved constraints.
func (s *Solver) linearise() bool {
	s.curving = slices.ContainsFunc(s.curved, func(i int32) bool { return s.weight[i] > 0 })
	bending := 0.0
	if s.rebuilt = !s.steady || s.curving; s.rebuilt {
		s.steady, s.flat, s.diagonal, s.quadratic, bending = false, true, true, true, 1
	}
	clear(s.gradient)
	s.objective = 0
	for _, f := range s.problem.Costs {
		s.objective += s.differentiate(f, s.gradient, bending)
		for i := range f.Atoms {
			s.quadratic = s.quadratic && f.Atoms[i].Shape == convex.Squares
		}
	}
	s.steepest = 0
	for _, g := range s.gradient {
		if g = math.Abs(g); g > s.steepest {
			s.steepest = g
		}
	}
	feasible := true
	for _, i := range s.curved {
		c := s.problem.Constraints[int(i)-2*s.n]
		excess, size := c.Excess(s.x)
		met := excess <= Feasibility*(1+size)
		if feasible = feasible && met; !met || s.weight[i] > 0 {
			s.cut(i, c, size)
		}
	}
	return feasible
}

// rounding is the relative error allowed for in a sum of products.
const rounding = 1e-14

func (s *Solver) meetsRows() bool {
	for _, c := range s.problem.Constraints {
		if len(c.Atoms) > 0 {
			continue
		}
		if excess, size := c.Excess(s.x); !(excess <= Feasibility*(min(size, 1)+math.Abs(c.Const))+100*rounding*(1+size)) {
			return false
		}
	}
	return true
}

// cut puts the constraint's tangent at x in its row, and moves the last one to the end.
func (s *Solver) cut(i int32, c *convex.Constraint, size float64) {
	if old := s.rows[i]; old.terms != nil {
		s.rows = append(s.rows, old)
		for k, at := range s.active {
			if at == i {
				s.active[k] = int32(len(s.rows) - 1)
			}
		}
	}
	// A tangent taken far away has lost digits of its constant, and is moved out by as much.
	s.bulk, s.spread = size, 0
	limit := -s.differentiate(&c.Function, s.scatter, s.weight[i])
	limit += 4 * unitError * s.bulk
	start, norm := len(s.arena), 0.0
	for j, coef := range s.scatter {
		if coef != 0 {
			s.arena = append(s.arena, conic.Term{Coef: coef, Var: int32(j)})
			limit, norm, s.scatter[j] = limit+coef*s.centre[j], norm+coef*coef, 0
		}
	}
	if !(norm < math.Inf(1)) {
		start, limit = len(s.arena), math.Inf(1)
	}
	s.setRow(int(i), s.arena[start:], limit, math.Sqrt(norm))
	s.rows[i].blur = unitError * s.spread
	s.rows[i].tolerance = cutShare*Feasibility*(1+min(size, math.Abs(limit))) + rounding*math.Abs(limit)
}

// differentiate returns f at x, adds its gradient to dst, and weight times its Hessian to
// the model's.
func (s *Solver) differentiate(f *convex.Function, dst []float64, weight float64) float64 {
	value := f.Affine.Value(s.x)
	for _, t := range f.Terms {
		dst[s.column[t.Var]] += t.Coef
	}
	for k := range f.Atoms {
		atom := &f.Atoms[k]
		value += atom.Weight * atom.Expand(s.x, &s.taylor)
		for i := range atom.Args {
			slope := atom.Weight * s.taylor.Slope[i]
			for _, t := range atom.Args[i].Terms {
				j := s.column[t.Var]
				dst[j] += slope * t.Coef
				s.spread += math.Abs(slope * t.Coef)
				if size := math.Abs(t.Coef); size > s.bent[j] {
					s.bent[j] = size
				}
				s.bulk += math.Abs(slope * t.Coef * s.centre[j])
			}
		}
		if weight > 0 {
			s.bend(atom, weight*atom.Weight)
		}
	}
	return value
}

// bend adds a multiple of the atom just expanded to the Hessian.
func (s *Solver) bend(atom *convex.Atom, weight float64) {
	if s.flat {
		s.flat = false
		clear(s.hessian)
	}
	for i := range atom.Args {
		terms, curvature := atom.Args[i].Terms, weight*s.taylor.Diagonal[i]
		switch {
		case curvature == 0:
		case len(terms) == 1:
			s.hessian[int(s.column[terms[0].Var])*(s.n+1)] += curvature * terms[0].Coef * terms[0].Coef
		default:
			s.gathered = s.gathered[:0]
			for _, t := range terms {
				s.gathered = append(s.gathered, conic.Term{Coef: t.Coef, Var: s.column[t.Var]})
			}
			s.addOuter(curvature)
		}
	}
	if s.taylor.Sigma == 0 {
		return
	}
	axis := s.product
	clear(axis)
	for i := range atom.Args {
		for _, t := range atom.Args[i].Terms {
			axis[s.column[t.Var]] += s.taylor.Axis[i] * t.Coef
		}
	}
	s.gathered = s.gathered[:0]
	for j, coef := range axis {
		if coef != 0 {
			s.gathered = append(s.gathered, conic.Term{Coef: coef, Var: int32(j)})
		}
	}
	s.addOuter(weight * s.taylor.Sigma)
}

// addOuter adds a multiple of the gathered vector's outer product to the Hessian's lower triangle.
func (s *Solver) addOuter(multiple float64) {
	s.diagonal = s.diagonal && len(s.gathered) <= 1
	for k, t := range s.gathered {
		coef, line := multiple*t.Coef, s.hessian[int(t.Var)*s.n:]
		for _, u := range s.gathered[:k+1] {
			if u.Var <= t.Var {
				line[u.Var] += coef * u.Coef
			} else {
				s.hessian[int(u.Var)*s.n+int(t.Var)] += coef * u.Coef
			}
		}
	}
}

package dense

import "math"

const (
	// A reduced cost counts as zero if it is below cancellation times the terms that make it up.
	cancellation = 1e-11
	// In a bound it must also be below residue times the gradient, which huge multipliers could hide.
	residue = 1e-9
	// flatness serves columns under an atom, whose infimum may lie at infinity. It bounds the
	// reduced cost times the column's value, as a share of the gap.
	flatness = 0.1
	// It also bounds the gain from moving an atom's argument by stride, however far the column must go for that.
	stride = 1e-2
	// noise is the share of the strongest row's pull below which a multiplier is left out.
	noise = 1e-13
	// margin is how many times a certificate must outweigh the reduced costs that it ignores.
	margin = 1e3
)

// certificate is a weighted sum of rows. The solver's scatter holds its reduced costs, and size
// the sums of their terms' magnitudes.
type certificate struct {
	// value is the sum at the centre, and size the magnitude of its terms.
	value, size float64
	// slack is the sum of the rows' tolerances.
	slack float64
	// blur bounds the rounding errors of the tangents' coefficients.
	blur float64
	// faint is the pull below which a row is left out.
	faint float64
}

// bound returns the least value over the box of the objective's tangent plus the given
// multiples of rows. The second bound also trusts flatness, and serves only to accept the centre.
func (s *Solver) bound(rows []int32, multiplier func(k int) float64) (sure, nearby float64) {
	if s.steepest == 0 {
		return s.objective, s.objective
	}
	c := certificate{value: s.objective, faint: noise * s.steepest}
	for j, g := range s.gradient {
		s.scatter[j], s.size[j] = g, math.Abs(g)
	}
	for k, i := range rows {
		s.include(&c, i, multiplier(k))
	}
	f := s.fall(residue*s.steepest, flatness*s.gap())
	if c.blur > residue*s.steepest {
		return math.Inf(-1), math.Inf(-1)
	}
	value := c.value - f.steep - f.ignored - unitError*c.size
	return value - f.flat, value - f.flatNearby
}

// refutes checks that the blocked row and the active ones have no common point in the box,
// even within their tolerances.
func (s *Solver) refutes() bool {
	clear(s.size)
	c := certificate{faint: noise * s.rows[s.blocked].norm}
	s.include(&c, s.blocked, 1)
	for k, i := range s.active {
		s.include(&c, i, -s.image[k])
	}
	f := s.fall(math.Inf(1), 0)
	return c.blur <= residue*s.rows[s.blocked].norm && c.value-f.steep > c.slack+margin*(f.ignored+unitError*(c.size+f.steep))
}

// unitError is the rounding allowed for in each term of a certificate.
const unitError = 0x1p-52

// include adds a multiple of a row. Bounds are left to fall, and a multiplier of the wrong sign
// is left out.
func (s *Solver) include(c *certificate, i int32, multiplier float64) {
	r := &s.rows[i]
	if int(i) < 2*s.n || multiplier <= 0 && !r.equal || math.Abs(multiplier)*r.norm < c.faint || !r.present() {
		return
	}
	c.value -= multiplier * r.limit
	c.blur += multiplier * r.blur
	c.slack += math.Abs(multiplier) * r.tolerance
	c.size += math.Abs(multiplier * r.limit)
	for _, t := range r.terms {
		v := multiplier * t.Coef
		s.scatter[t.Var] += v
		s.size[t.Var] += math.Abs(v)
		c.value += v * s.centre[t.Var]
		c.size += math.Abs(v * s.centre[t.Var])
	}
}

// descent is how far the reduced costs can lower a value by moving from the centre within the
// box, by kind of reduced cost. For ignored and flatNearby the move is no longer than the point.
type descent struct{ steep, ignored, flat, flatNearby float64 }

// fall sums the descent, and clears the reduced costs.
func (s *Solver) fall(most, flat float64) (d descent) {
	for j, cost := range s.scatter {
		if cost == 0 {
			continue
		}
		s.scatter[j] = 0
		room := s.rows[2*j].limit + s.centre[j]
		if cost < 0 {
			cost, room = -cost, s.rows[2*j+1].limit-s.centre[j]
		}
		switch near := 1 + math.Abs(s.centre[j]) + math.Abs(s.y[j]); {
		case room > near && cost <= cancellation*s.size[j] && cost <= most:
			d.ignored += cost * near
		case room > near && cost*near <= flat && s.bent[j] > 0 && cost*stride <= flat*s.bent[j]:
			d.flat, d.flatNearby = d.flat+cost*room, d.flatNearby+cost*near
		default:
			d.steep += cost * room
		}
	}
	return d
}

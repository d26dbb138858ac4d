package relax

import (
	"cmp"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/nonlinear"
)

// slope is the coefficient of a variable in one piece of a maximum.
type slope struct {
	coef  float64
	piece int
}

// maximum holds a Max by columns: for each variable, its slope in every piece, in falling order.
type maximum struct {
	vars   []int32
	slopes [][]slope
}

func newMaximum(d *nonlinear.Def) *maximum {
	m := new(maximum)
	d.EachArg(func(v int32) { m.vars = append(m.vars, v) })
	slices.Sort(m.vars)
	m.vars = slices.Compact(m.vars)
	for range m.vars {
		column := make([]slope, len(d.Args))
		for piece := range column {
			column[piece].piece = piece
		}
		m.slopes = append(m.slopes, column)
	}
	for piece, arg := range d.Args {
		for _, t := range arg.Terms {
			i, _ := slices.BinarySearch(m.vars, t.Var)
			m.slopes[i][piece].coef = t.Coef
		}
	}
	for _, column := range m.slopes {
		slices.SortStableFunc(column, func(a, b slope) int { return cmp.Compare(b.coef, a.coef) })
	}
	return m
}

// pivot returns the slope at which the picked pieces, steepest first, use up a variable's distance
// from its lower end. It is the best multiplier for that variable in the hull.
func (r *Separator) pivot(d *nonlinear.Def, v int32, column []slope) float64 {
	within := r.Box[v]
	share, last := (r.X[v]-within.Lo)/within.Width(), 0.0
	switch {
	case within.Hi > nonlinear.Reach || within.Width() == 0:
		share = 0
	case within.Lo < -nonlinear.Reach:
		share = math.Inf(1)
	}
	for _, s := range column {
		if pick := d.Picks[s.piece]; r.Box[pick].Hi > 0 {
			if last, share = s.coef, share-r.X[pick]; share <= 0 {
				break
			}
		}
	}
	return last
}

// cutMaximum separates from the hull of the choice of a piece over the box, which needs no copies of
// the variables (Anderson, Huchette, Ma, Tjandraatmadja and Vielma, 2020).
func (r *Separator) cutMaximum(d *nonlinear.Def) {
	m := r.maxima[d]
	heights := make([]float64, len(d.Args))
	for i, v := range m.vars {
		pivot := r.pivot(d, v, m.slopes[i])
		r.sum.Add(v, -pivot)
		for _, s := range m.slopes[i] {
			if excess := s.coef - pivot; excess > 0 {
				heights[s.piece] += excess * r.Box[v].Hi
			} else if excess < 0 {
				heights[s.piece] += excess * r.Box[v].Lo
			}
		}
	}
	r.Work += float64(4 * len(m.vars) * len(d.Args))
	for piece, pick := range d.Picks {
		if r.Box[pick].Hi == 0 {
			continue
		}
		height := heights[piece] + d.Args[piece].Const
		if !(math.Abs(height) < nonlinear.Reach) {
			r.sum.Reset()
			return
		}
		r.sum.Add(pick, -height-100*rounding*math.Abs(height))
	}
	r.estimate(d.Var, nonlinear.Above, 0)
}

// Blame calls visit with what the hull of a maximum gains, at X, by letting each variable take
// different values in different pieces.
func (r *Separator) Blame(d *nonlinear.Def, visit func(v int32, gain float64)) {
	m := r.maxima[d]
	for i, v := range m.vars {
		pivot, gain := r.pivot(d, v, m.slopes[i]), 0.0
		for _, s := range m.slopes[i] {
			if weight, excess := r.X[d.Picks[s.piece]], s.coef-pivot; weight > 0 && excess != 0 {
				gain += weight * max(excess*(r.Box[v].Hi-r.X[v]), excess*(r.Box[v].Lo-r.X[v]))
			}
		}
		visit(v, gain)
	}
}

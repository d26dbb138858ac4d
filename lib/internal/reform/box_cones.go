package reform

import (
	"math"

	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/model"
)

// ranges returns the range of each entry of a cone.
func ranges(entries []model.Expr, of func(model.Var) span) []span {
	z := make([]span, len(entries))
	for i, e := range entries {
		z[i] = rangeOf(e, of)
	}
	return z
}

func sumOfSquares(z []span, end func(span) float64) float64 {
	total := 0.0
	for _, s := range z {
		total += end(s) * end(s)
	}
	return total
}

// diagonal is the position of a diagonal entry in a lower triangle, row by row.
func diagonal(row int) int { return row * (row + 3) / 2 }

func raises(kind model.ConeKind, at int) bool { return lower.Raises(lower.Kind(kind), at) }

// restrictCone draws the consequences of a cone membership.
func (b *box) restrictCone(m model.Member) {
	e, inf := m.Entries, math.Inf(1)
	for at := range e {
		if raises(m.Cone.Kind, at) || m.Cone.Kind == model.ExpCone && at == 1 {
			b.restrict(e[at], 0, inf)
		}
	}
	z := ranges(e, b.of)
	top := func(at int) float64 { return max(z[at].Hi, 0) }
	// A NaN, from 0·∞ or 0/0, says nothing, and restrict ignores it.
	switch m.Cone.Kind {
	case model.SOCone:
		b.restrict(e[0], math.Sqrt(b.restrictBall(e[1:], z[1:], top(0)*top(0))), inf)
	case model.RSOCone:
		least := b.restrictBall(e[2:], z[2:], 2*top(0)*top(1))
		b.restrictAbove(e[0], least/(2*top(1)))
		b.restrictAbove(e[1], least/(2*top(0)))
	case model.PowCone:
		w := m.Cone.Weights
		reach := math.Pow(top(0), w[0]) * math.Pow(top(1), w[1])
		b.restrict(e[2], -reach, reach)
		b.restrictAbove(e[0], math.Pow(z[2].Least()/math.Pow(top(1), w[1]), 1/w[0]))
		b.restrictAbove(e[1], math.Pow(z[2].Least()/math.Pow(top(0), w[0]), 1/w[1]))
	case model.ExpCone:
		// s·log(z₁/s) is largest at s = z₁/e, and s·exp(z₃/s) least at s = z₃.
		within := func(s float64) float64 { return min(max(s, z[1].Lo, 0), top(1)) }
		if s := within(top(0) / math.E); s == 0 {
			b.restrict(e[2], -inf, 0)
		} else if top(0) > 0 {
			b.restrict(e[2], -inf, s*math.Log(top(0)/s))
		}
		if s := within(z[2].Lo); s > 0 {
			b.restrictAbove(e[0], s*math.Exp(z[2].Lo/s))
		}
	case model.PSDCone:
		for row, at := 0, 0; at < len(e); row, at = row+1, at+1 {
			for column := 0; column < row; column, at = column+1, at+1 {
				reach := math.Sqrt(top(diagonal(row)) * top(diagonal(column)))
				b.restrict(e[at], -reach, reach)
			}
		}
	}
}

// restrictAbove applies a lower limit unless it is infinite or so small that it would only
// put a tiny coefficient in a hull.
func (b *box) restrictAbove(e model.Expr, least float64) {
	if crossing < least && least < useless {
		b.restrict(e, least, math.Inf(1))
	}
}

// restrictBall draws the consequences of ‖entries‖² ≤ most and returns the least value of ‖entries‖².
func (b *box) restrictBall(entries []model.Expr, z []span, most float64) float64 {
	least := sumOfSquares(z, span.Least)
	for i, e := range entries {
		own := z[i].Least()
		reach := math.Sqrt(max(most-least, 0) + own*own)
		b.restrict(e, -reach, reach)
	}
	return least
}

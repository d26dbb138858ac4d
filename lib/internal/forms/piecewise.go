package forms

import (
	"math"
	"math/bits"
	"slices"

	"github.com/conic-gdp/gdp/lib/model"
)

// stretch is a run of neighbouring entries, from first to last, that may be nonzero together.
type stretch struct{ first, last int }

// piecewise writes the argument and the value as the same mean of the points. Only the ends of one
// segment may have weight, unless the function is convex and pressed down, or concave and pressed up.
func (x *expander) piecewise(s *scope, c *model.Call, way push) model.Expr {
	const note = "piecewise"
	arg := x.expr(s, c.Args[0], both)
	xs, ys := c.Points()
	name := x.name(note)
	y := x.equalTo(itself(c), name, model.Continuous)
	weights := make([]model.Expr, len(xs))
	for j := range weights {
		weights[j] = x.helper(model.Variable{Name: indexed(name+".weight", j+1), Upper: 1}).Expr()
	}
	segments := segmentsOf(xs)
	x.fills = append(x.fills, func(point []float64) { weigh(point, weights, segments, c, y.Value(point)) })
	// Measured from the first point, the row is as exact for times near 1e9 as for times near 0.
	offsets := make([]float64, len(xs))
	for j := range xs {
		offsets[j] = xs[j] - xs[0]
	}
	x.define(s, note, model.Total(weights...).Is(1), arg.Equals(model.Dot(offsets, weights).Shift(xs[0])), y.Equals(model.Dot(ys, weights)))
	if len(c.Args) > 1 {
		x.define(s, note, c.Args[1].Equals(y))
	}
	ordered := model.Pattern{Kind: model.SOS2, Entries: weights}
	jumps := len(slices.Compact(slices.Clone(xs))) < len(xs)
	switch {
	case !jumps && way != both && isConvex(xs, ys, float64(way)), len(segments) == 1 && !jumps:
	case x.keep.keeps(ordered) && (!jumps || way != both): // a set lets y take the values within a jump too
		x.define(s, note, ordered)
	default:
		x.define(s, note, x.grayCode(name, weights, segments)...)
	}
	return y
}

// segmentsOf lists the segments between points, and the ends of jumps that no segment has.
func segmentsOf(xs []float64) (segments []stretch) {
	for j := range xs {
		switch {
		case j+1 < len(xs) && xs[j] < xs[j+1]:
			segments = append(segments, stretch{j, j + 1})
		case j == 0 || xs[j-1] == xs[j]:
			segments = append(segments, stretch{j, j})
		}
	}
	return segments
}

// isConvex reports whether the slopes never fall, once multiplied by sign, by more than rounding.
func isConvex(xs, ys []float64, sign float64) bool {
	const rounding = 1e-12
	slope := func(j int) float64 { return sign * (ys[j+1] - ys[j]) / (xs[j+1] - xs[j]) }
	for j := 1; j+1 < len(xs); j++ {
		if slope(j) < slope(j-1)-rounding*math.Abs(slope(j-1)) {
			return false
		}
	}
	return true
}

// weigh puts the weights on the segment that is nearest to the function's argument and value.
func weigh(point []float64, weights []model.Expr, segments []stretch, c *model.Call, value float64) {
	xs, ys := c.Points()
	at := c.Args[0].Value(point)
	best, bestShare, least := segments[0], 0.0, math.Inf(1)
	for _, s := range segments {
		share := 0.0
		if s.last > s.first {
			share = min(max((at-xs[s.first])/(xs[s.last]-xs[s.first]), 0), 1)
		}
		between := func(ends []float64) float64 { return ends[s.first] + share*(ends[s.last]-ends[s.first]) }
		if distance := math.Abs(between(xs)-at) + math.Abs(between(ys)-value); distance < least {
			best, bestShare, least = s, share, distance
		}
	}
	point[weights[best.first].Linear[0].Var] += 1 - bestShare
	point[weights[best.last].Linear[0].Var] += bestShare
}

// grayCode chooses one stretch with ⌈log₂ n⌉ binaries, and returns the rows that keep the other weights at
// zero (Vielma and Nemhauser, 2011). The weights are nonnegative and add up to at most 1. Neighbouring
// stretches differ in one bit, so each value of a bit rules out the weights whose stretches all have the other.
func (x *expander) grayCode(name string, weights []model.Expr, stretches []stretch) (rows []model.Prop) {
	code := func(k int) int { return k ^ k>>1 }
	ones, zeros := make([]int, len(weights)), make([]int, len(weights)) // the bits that some stretch of a weight has as 1, and as 0
	for k, s := range stretches {
		for j := s.first; j <= s.last; j++ {
			ones[j] |= code(k)
			zeros[j] |= ^code(k)
		}
	}
	digits := make([]model.Var, bits.Len(uint(len(stretches)-1)))
	for b := range digits {
		digits[b] = x.helper(model.Variable{Name: indexed(name+".bit", b+1), Upper: 1, Kind: model.Integer})
		var needOne, needZero model.Sum
		for j, w := range weights {
			if zeros[j]>>b&1 == 0 {
				needOne.Add(1, w)
			} else if ones[j]>>b&1 == 0 {
				needZero.Add(1, w)
			}
		}
		digit := digits[b].Expr()
		rows = append(rows, needOne.Expr().AtMost(digit), needZero.Expr().Plus(digit).NoMoreThan(1))
	}
	x.fills = append(x.fills, func(point []float64) {
		chosen := code(heaviest(point, weights, stretches))
		for b, digit := range digits {
			point[digit] = float64(chosen >> b & 1)
		}
	})
	return rows
}

// heaviest returns the stretch whose entries are largest at a point.
func heaviest(point []float64, entries []model.Expr, stretches []stretch) (best int) {
	most := 0.0
	for k, s := range stretches {
		size := 0.0
		for _, e := range entries[s.first : s.last+1] {
			size += math.Abs(e.Value(point))
		}
		if size > most {
			best, most = k, size
		}
	}
	return best
}

package relax

import (
	"math"

	"github.com/conic-gdp/gdp/internal/nonlinear"
)

// weighted is a product x·g(y), such as the fraction x/y.
//
// Where x·g is convex in y, McCormick's planes and the tangents of g fall short of its envelope. That
// is spanned by the two curves at the ends of the range of x (Tawarmalani and Sahinidis, 2001): a
// point is a mix of one on each, and the lowest mix has the same slope on both.
type weighted struct {
	product, g *nonlinear.Def
	x          int32
}

func (m *Model) findWeighted() {
	functions := map[int32]*nonlinear.Def{}
	for i := range m.Defs {
		d := &m.Defs[i]
		switch {
		case !m.Used[d.Var] || d.Second:
		case d.Unary() && m.Used[d.A]:
			functions[d.Var] = d
		case d.Op == nonlinear.Mul:
			for _, factors := range [2][2]int32{{d.A, d.B}, {d.B, d.A}} {
				if g := functions[factors[1]]; g != nil && g.A != factors[0] {
					m.weighted = append(m.weighted, weighted{d, g, factors[0]})
				}
			}
		}
	}
}

func (r *Separator) cutWeighted() {
	const worthwhile = 1e-3
	for _, c := range r.weighted {
		xs, ys := r.Box[c.x], r.Box[c.g.A]
		side := nonlinear.Below.Times(xs.Sign() * c.g.Bend(ys))
		if side == nonlinear.Both || r.Needed[c.product.Var]&side == 0 || !r.chosen(r.Vars[c.product.Var].Owner) {
			continue
		}
		if !c.g.Total(r.Box) || max(xs.Size(), ys.Size()) > math.Sqrt(nonlinear.Reach) {
			continue
		}
		x, y, w := r.X[c.x], r.X[c.g.A], r.X[c.product.Var]
		if xs.Lo < x && x < xs.Hi && ys.Lo < y && y < ys.Hi && side.Sign()*(x*c.g.At(y)-w) > worthwhile*math.Abs(w) {
			r.cutEnvelope(c, side)
		}
	}
	r.Work += float64(40 * len(r.weighted))
}

// cutEnvelope adds a plane of the envelope. The plane is lowered beneath both curves by their
// tangents, so it is valid however rough the search for the lowest mix has been.
func (r *Separator) cutEnvelope(c weighted, side nonlinear.Side) {
	const halvings = 16
	xs, ys, y := r.Box[c.x], r.Box[c.g.A], r.X[c.g.A]
	weights := [2]float64{side.Sign() * xs.Lo, side.Sign() * xs.Hi}
	share := (r.X[c.x] - xs.Lo) / xs.Width()
	var at, slopes [2]float64
	lo, hi := max(ys.Lo, (y-(1-share)*ys.Hi)/share), min(ys.Hi, (y-(1-share)*ys.Lo)/share)
	for range halvings {
		at[1] = ys.Clamp((lo + hi) / 2)
		at[0] = ys.Clamp((y - share*at[1]) / (1 - share))
		for k := range at {
			first, _ := c.g.Derivatives(at[k])
			slopes[k] = weights[k] * first
		}
		if slopes[1] < slopes[0] {
			lo = at[1]
		} else {
			hi = at[1]
		}
	}
	r.Work += 100 * halvings
	var best [2]float64
	onY, top := 0.0, math.Inf(-1)
	for _, slope := range slopes {
		var offsets [2]float64
		for k := range offsets {
			value, excess := weights[k]*c.g.At(at[k]), slopes[k]-slope
			offsets[k] = value - slope*at[k] + min(excess*(ys.Lo-at[k]), excess*(ys.Hi-at[k]))
			offsets[k] -= 10 * rounding * (math.Abs(value) + (math.Abs(slope)+math.Abs(slopes[k]))*ys.Size())
		}
		if height := slope*y + (1-share)*offsets[0] + share*offsets[1]; height > top {
			best, onY, top = offsets, slope, height
		}
	}
	if !nonlinear.Finite(top) {
		return
	}
	onX := (best[1] - best[0]) / xs.Width()
	r.sum.Add(c.x, onX)
	r.sum.Add(c.g.A, onY)
	r.estimate(c.product.Var, side, side.Sign()*(best[0]-onX*xs.Lo-10*rounding*math.Abs(onX)*xs.Size()))
}

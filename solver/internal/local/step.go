package local

import (
	"context"
	"math"

	"github.com/conic-gdp/gdp/solver/internal/linalg"
)

const (
	// armijo is the share of the predicted descent that a step must achieve.
	armijo   = 1e-4
	halvings = 30
	// drift is how many times larger or smaller than its primal estimate a multiplier may be.
	drift = 1e8
)

// direction sets du to the Newton step, and slope to the gradient of the barrier function.
func (s *state) direction(ctx context.Context) bool {
	s.system.reset()
	s.hessian(s.system, s.costScale, func(i int) float64 { return -s.rows[i].y * s.rows[i].scale })
	clear(s.slope)
	clear(s.diagonal)
	s.cost.gradient.addTo(s.slope, s.costScale)
	for i := range s.bounds {
		b := &s.bounds[i]
		s.slope[b.unknown] -= b.sign * s.barrier / b.room(s.u)
		s.diagonal[b.unknown] += b.z / b.room(s.u)
	}
	for i := range s.rows {
		r, c := &s.rows[i], &s.constraints[i]
		if r.weight, r.base = 1/s.penalty, r.centre-r.value/s.penalty; !c.equal {
			r.weight, r.base = 1/(s.penalty+r.slack/r.y), s.barrier/r.slack
		}
		c.gradient.addTo(s.slope, -r.base*r.scale)
		s.system.constrain(r.weight*r.scale*r.scale, c.gradient)
	}
	if !s.factorise(ctx) {
		return false
	}
	linalg.Scale(s.du, -1, s.slope)
	s.system.solve(s.du)
	for i := range s.rows {
		r := &s.rows[i]
		r.next = r.base - r.weight*r.scale*s.constraints[i].gradient.dot(s.du)
	}
	return true
}

// factorise shifts the Newton matrix until it is positive definite.
func (s *state) factorise(ctx context.Context) bool {
	const least, most = 1e-11, 1e14
	shift := least
	if s.shift > 1e-3 {
		shift = s.shift / 10
	}
	for shift < most && ctx.Err() == nil {
		for k, d := range s.diagonal {
			s.trial[k] = d + shift/(s.scales[k]*s.scales[k])
		}
		ok := s.system.factorise(ctx, s.trial)
		if s.work += s.system.work() + float64(60*(len(s.values)+len(s.rows))); ok {
			s.shift = shift
			return true
		}
		shift = max(8*shift, s.shift/3, 1e-6)
	}
	return false
}

// longestStep keeps the unknowns inside their bounds, and the rows that hold from being overrun.
func (s *state) longestStep(du []float64) float64 {
	const stride = 100
	step := 1.0
	limit := func(room, change float64) {
		if step*change < -toBoundary*room {
			step = -toBoundary * room / change
		}
	}
	for i := range s.bounds {
		limit(s.bounds[i].room(s.u), s.bounds[i].sign*du[s.bounds[i].unknown])
	}
	for i := range s.rows {
		if r := &s.rows[i]; !s.constraints[i].equal && r.slack > s.penalty*r.y {
			limit(r.slack, (r.base-r.next)*r.slack/r.y)
		}
	}
	for k, change := range du {
		limit(stride*max(s.scales[k], math.Abs(s.u[k])), -math.Abs(change))
	}
	return step
}

// advance searches along du and moves the multipliers. It reports whether no descent is left.
func (s *state) advance(merit float64) (next float64, stuck bool) {
	descent, noise := linalg.Dot(s.slope, s.du), 1e-14*(1+math.Abs(merit))
	step := s.longestStep(s.du)
	dualStep := s.dualStep()
	expected := make([]float64, len(s.rows))
	for i := range s.rows {
		expected[i] = s.rows[i].value + step*s.rows[i].scale*s.constraints[i].gradient.dot(s.du)
	}
	for try := 0; ; try++ {
		if try == halvings {
			return s.merit(s.u), true
		}
		copy(s.trial, s.u)
		linalg.Axpy(s.trial, step, s.du)
		enough := merit + armijo*step*descent + noise
		if next = s.merit(s.trial); !(next <= enough) && try == 0 && len(s.rows) > 0 {
			s.correct(expected)
			next = s.merit(s.trial)
		}
		if next <= enough && !math.IsInf(next, -1) {
			break
		}
		step /= 2
	}
	for i := range s.bounds {
		b := &s.bounds[i]
		estimate := s.barrier / b.room(s.trial)
		b.z = min(max(b.z+dualStep*s.change(b), estimate/drift), estimate*drift)
	}
	for i := range s.rows {
		if r := &s.rows[i]; s.constraints[i].equal {
			r.y += step * (r.next - r.y)
		} else {
			estimate := s.barrier / r.slack
			r.y = min(max(r.y+dualStep*(r.next-r.y), estimate/drift), estimate*drift)
		}
	}
	copy(s.u, s.trial)
	return next, -descent <= noise/100
}

// correct pulls the trial point back to the values that the linearised rows promised. Without
// that, a good step along a curved constraint is refused for leaving it (the Maratos effect).
func (s *state) correct(expected []float64) {
	back := make([]float64, len(s.u))
	for i := range s.rows {
		r := &s.rows[i]
		s.constraints[i].gradient.addTo(back, r.weight*r.scale*(expected[i]-r.value))
	}
	s.system.solve(back)
	share := 1.0
	for i := range s.bounds {
		b := &s.bounds[i]
		if change := b.sign * back[b.unknown]; change < 0 {
			share = min(share, -0.9*b.room(s.trial)/change)
		}
	}
	linalg.Axpy(s.trial, share, back)
}

// change is the Newton step of a bound's multiplier.
func (s *state) change(b *bound) float64 {
	return (s.barrier-b.z*b.sign*s.du[b.unknown])/b.room(s.u) - b.z
}

// dualStep is the longest that keeps the multipliers of the inequalities positive.
func (s *state) dualStep() float64 {
	step := 1.0
	limit := func(value, change float64) {
		if step*change < -toBoundary*value {
			step = -toBoundary * value / change
		}
	}
	for i := range s.bounds {
		limit(s.bounds[i].z, s.change(&s.bounds[i]))
	}
	for i := range s.rows {
		if r := &s.rows[i]; !s.constraints[i].equal {
			limit(r.y, r.next-r.y)
		}
	}
	return step
}

package dense

import (
	"math"

	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	// dependent is the squared share of a row that must lie outside the active rows' span.
	dependent = 1e-22
	// leastPivot is the smallest relative entry that may decide the ratio test.
	leastPivot = 1e-11
	// pivotsPerColumn limits the pivots of one quadratic program.
	pivotsPerColumn = 20
)

// row is terms·y ≤ limit over the dense columns. An absent bound or cut has limit +Inf.
type row struct {
	terms                  []conic.Term
	limit, norm, tolerance float64
	// blur bounds the rounding error of a tangent's coefficients.
	blur float64
	// source is the row that this one is, or is an earlier cut of.
	source int32
	// An equality is flipped if it stands with the opposite sign to its constraint's.
	equal, active, flipped bool
}

func (r *row) present() bool { return !math.IsInf(r.limit, 1) }

func (r *row) flip() {
	r.limit, r.flipped = -r.limit, !r.flipped
	for k := range r.terms {
		r.terms[k].Coef = -r.terms[k].Coef
	}
}

// program is the quadratic program
//
//	minimise gradient·d + ½ dᵀHd  subject to the rows at y = centre + d,
//
// solved by the dual active-set method of Goldfarb and Idnani.
type program struct {
	basis
	rows                []row
	gradient, centre, y []float64
	// active[i] is the row of the i-th direction, and dual[i] its multiplier.
	active []int32
	dual   []float64
	step   []float64
	// blocked is the row that could not be met, once the program is found infeasible.
	blocked int32
}

type ending uint8

const (
	solved ending = iota
	blocked
	stalled
)

// force makes a row active without moving the point, unless it depends on those that are.
func (p *program) force(i int32) {
	r := &p.rows[i]
	if r.active || !r.present() || p.q == p.n {
		return
	}
	if length := p.project(r.terms); p.independent(r, length) {
		p.enter(i, length, 0)
	}
}

func (p *program) independent(r *row, length float64) bool {
	return length > dependent*p.reach*r.norm*r.norm
}

func (p *program) enter(i int32, length, dual float64) {
	p.add(length)
	p.rows[i].active = true
	p.active, p.dual = append(p.active, i), append(p.dual, dual)
}

func (p *program) leave(k int) {
	p.drop(k)
	if i := p.active[k]; i >= 0 {
		p.rows[i].active = false
	}
	p.active[k], p.dual[k] = p.active[p.q], p.dual[p.q]
	p.active, p.dual = p.active[:p.q], p.dual[:p.q]
}

// release empties the active set, ahead of a new factorisation.
func (p *program) release() {
	for _, i := range p.active {
		p.rows[i].active = false
	}
	p.active, p.dual = p.active[:0], p.dual[:0]
}

// settle finds the minimum on the active rows, and frees rows until no multiplier is negative.
func (p *program) settle() {
	for {
		clear(p.step)
		for i := range p.n {
			var move float64
			w := p.direction(i)
			if i < p.q {
				r := &p.rows[p.active[i]]
				move = r.limit - sparseDot(r.terms, p.centre)
			} else {
				move = -dot(w, p.gradient)
			}
			if move != 0 {
				axpy(p.step, move, w)
			}
		}
		slope := p.times(p.step)
		axpy(slope, 1, p.gradient)
		worst, lowest := -1, 0.0
		for i, at := range p.active {
			p.dual[i] = -dot(slope, p.direction(i))
			if r := &p.rows[at]; !r.equal && p.dual[i]*r.norm < lowest {
				worst, lowest = i, p.dual[i]*r.norm
			}
		}
		if worst < 0 {
			break
		}
		p.leave(worst)
	}
	for j := range p.y {
		p.y[j] = p.centre[j] + p.step[j]
	}
}

// exactDuals returns the multipliers that the active rows have without the Hessian, as in a linear
// program, or nil if one of them is negative.
func (p *program) exactDuals() []float64 {
	exact, largest := p.image[:p.q], 0.0
	for i, at := range p.active {
		exact[i] = -dot(p.gradient, p.direction(i))
		largest = max(largest, math.Abs(exact[i])*p.rows[at].norm)
	}
	for i, at := range p.active {
		if r := &p.rows[at]; !r.equal && exact[i]*r.norm < -noise*largest {
			return nil
		}
	}
	return exact
}

// solve starts from the active rows as they stand.
func (p *program) solve() ending {
	p.settle()
	for range pivotsPerColumn * (p.n + 5) {
		i := p.mostViolated()
		if i < 0 {
			for j := range p.y {
				p.step[j] = p.y[j] - p.centre[j]
			}
			return solved
		}
		if !p.meet(i) {
			p.blocked = i
			return blocked
		}
	}
	return stalled
}

// mostViolated returns the row that y is farthest outside, or −1. An equality is turned round
// if y lies below it.
func (p *program) mostViolated() int32 {
	worst, farthest, flip := int32(-1), 0.0, false
	for i := range p.rows {
		r := &p.rows[i]
		if r.active {
			continue
		}
		excess := sparseDot(r.terms, p.y) - r.limit
		under := r.equal && excess < 0
		if under {
			excess = -excess
		}
		if excess > r.tolerance && excess > farthest*r.norm {
			worst, farthest, flip = int32(i), excess/r.norm, under
		}
	}
	if flip {
		p.rows[worst].flip()
	}
	return worst
}

// meet moves y onto row i, freeing the rows whose multipliers reach zero on the way.
// If it cannot, image holds the row as a combination of the active ones.
func (p *program) meet(i int32) bool {
	r, dual := &p.rows[i], 0.0
	for {
		length := p.project(r.terms)
		full := math.Inf(1)
		if p.independent(r, length) {
			full = max(sparseDot(r.terms, p.y)-r.limit, 0) / length
		}
		leaving, step := -1, full
		for k, at := range p.active {
			if t, other := p.image[k], &p.rows[at]; !other.equal && t*other.norm > leastPivot*r.norm && p.dual[k] < step*t {
				leaving, step = k, max(p.dual[k], 0)/t
			}
		}
		if !(step < math.Inf(1)) {
			return false
		}
		if !math.IsInf(full, 1) {
			axpy(p.y, -step, p.descent)
		}
		axpy(p.dual, -step, p.image[:p.q])
		dual += step
		if leaving < 0 {
			p.enter(i, length, dual)
			return true
		}
		p.leave(leaving)
	}
}

package local

import (
	"math"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	// thin is the relative width below which a range is a point.
	thin = 1e-11
	// contradiction is the relative miss from which a row that nothing can move has failed.
	contradiction = 1e-7
	// reductionRounds bounds the passes over the rows.
	reductionRounds = 50
)

// The values of shape.on that name no decision.
const constant, several = -1, -2

// shape tells how a variable depends on the decisions that can move. Unless that is on several
// of them, or on one in a curved way, it is slope·x[on] + offset.
type shape struct {
	slope, offset float64
	on            int32
	// partial says that it has no value somewhere in the box.
	partial bool
}

// reduction is what remains of a problem once its choices are made. A unit that is switched off
// leaves rows such as x = 0, x·y = z and x + z ≤ 0. They have no interior and their gradients are
// dependent, so they are turned into bounds and fixed values before the method sees them.
type reduction struct {
	*nonlinear.Problem
	ranges []interval
	shapes []shape
	// values holds the start, and the value of whatever is constant.
	values []float64
	// rows are the rows in force that are left, and guards those of which only the domain is left.
	rows, guards []int32
	// broken says that a row cannot be met.
	broken bool
	work   float64
}

// reduce fixes the integers at their start and lists the rows in force. It then takes out the rows
// that bounds can replace.
func reduce(p *nonlinear.Problem, box []interval, start []float64, o *Options) *reduction {
	r := &reduction{Problem: p, ranges: make([]interval, len(p.Vars)), shapes: make([]shape, len(p.Vars)), values: make([]float64, len(p.Vars))}
	for j, v := range p.Vars[:p.Decisions] {
		r.ranges[j], r.values[j] = box[j], start[j]
		if v.Integer && !o.Relaxed {
			r.ranges[j] = interval{Lo: start[j], Hi: start[j]}
		}
	}
	for i := range p.Rows {
		if row := &p.Rows[i]; row.Exact && r.binds(row.When) {
			r.rows = append(r.rows, int32(i))
		}
	}
	r.findShapes()
	for round, changed := 0, !o.EveryRate; changed && round < reductionRounds; round++ {
		changed = false
		left := r.rows[:0]
		for _, i := range r.rows {
			gone, narrowed := r.absorb(&p.Rows[i].Row)
			changed = changed || narrowed
			if !gone {
				left = append(left, i)
			} else if r.shapeOf(conic.Affine{Terms: p.Rows[i].Terms}).partial {
				r.guards = append(r.guards, i)
			}
		}
		r.rows = left
		if changed {
			r.findShapes()
		}
	}
	return r
}

func (r *reduction) binds(c nonlinear.Case) bool {
	if c == nonlinear.Always {
		return true
	}
	y := r.Cases[c]
	return r.ranges[y.Var].Width() == 0 && (r.ranges[y.Var].Lo > 0.5) != y.Negated
}

func (r *reduction) findShapes() {
	for j := range int32(r.Decisions) {
		r.confine(j, r.ranges[j])
	}
	for i := range r.Defs {
		if d := &r.Defs[i]; !d.Second {
			r.shapes[d.Var] = r.shapeOfDef(d)
			r.ranges[d.Var] = d.Range(r.ranges)
			if s := r.shapes[d.Var]; s.on == constant {
				r.values[d.Var], r.ranges[d.Var] = s.offset, interval{Lo: s.offset, Hi: s.offset}
			}
		}
	}
	r.work += float64(10*r.Decisions + 60*len(r.Defs))
}

// confine gives a decision its range.
func (r *reduction) confine(j int32, to interval) {
	value := to.Clamp(r.values[j])
	r.ranges[j], r.values[j], r.shapes[j] = to, value, shape{slope: 1, on: j}
	if to.Width() <= thin*max(1, math.Abs(value)) {
		value = to.Clamp(0)
		r.ranges[j], r.values[j], r.shapes[j] = interval{Lo: value, Hi: value}, value, shape{offset: value, on: constant}
	}
}

func (r *reduction) shapeOfDef(d *nonlinear.Def) shape {
	if d.Op == nonlinear.Linear {
		return r.shapeOf(d.Sum)
	}
	s := shape{on: constant}
	d.EachArg(func(v int32) {
		s.partial = s.partial || r.shapes[v].partial
		if r.shapes[v].on != constant {
			s.on = several
		}
	})
	switch {
	case s.on == constant:
		s.offset = d.Value(r.values)
	case d.Op != nonlinear.Mul:
		s.partial = s.partial || !d.Total(r.ranges)
	case r.shapes[d.A].on == constant:
		s.on, s.slope, s.offset = r.shapes[d.B].times(r.values[d.A])
	case r.shapes[d.B].on == constant:
		s.on, s.slope, s.offset = r.shapes[d.A].times(r.values[d.B])
	}
	return s
}

func (s shape) times(k float64) (on int32, slope, offset float64) {
	if k == 0 {
		return constant, 0, 0
	}
	return s.on, k * s.slope, k * s.offset
}

func (r *reduction) shapeOf(sum conic.Affine) shape {
	total := shape{offset: sum.Const, on: constant}
	for _, t := range sum.Terms {
		s := &r.shapes[t.Var]
		total.slope += t.Coef * s.slope
		total.offset += t.Coef * s.offset
		total.partial = total.partial || s.partial
		switch {
		case s.on == constant:
		case total.on == constant:
			total.on = s.on
		case total.on != s.on:
			total.on = several
		}
	}
	return total
}

// absorb reports whether the bounds now stand for a row, and whether it narrowed them to that end.
func (r *reduction) absorb(row *conic.Row) (gone, narrowed bool) {
	r.work += float64(20 + 10*len(row.Terms))
	s := r.shapeOf(conic.Affine{Terms: row.Terms})
	lo, hi, size := 0.0, 0.0, 1.0
	for _, t := range row.Terms {
		u, v := t.Coef*r.ranges[t.Var].Lo, t.Coef*r.ranges[t.Var].Hi
		if t.Coef < 0 {
			u, v = v, u
		}
		lo, hi = lo+u, hi+v
		size = max(size, math.Abs(t.Coef*r.ranges[t.Var].Clamp(0)))
	}
	if lo > row.Upper+contradiction*size || hi < row.Lower-contradiction*size {
		// The row stays, so that the point which misses it least can be found.
		r.broken = true
		return false, false
	}
	switch {
	case s.on == constant || lo >= row.Lower && hi <= row.Upper:
		return true, false
	case s.on >= 0 && math.Abs(s.slope) > thin && nonlinear.Finite(s.slope+s.offset):
		u, v := (row.Lower-s.offset)/s.slope, (row.Upper-s.offset)/s.slope
		own := r.ranges[s.on]
		r.confine(s.on, interval{Lo: own.Clamp(min(u, v)), Hi: own.Clamp(max(u, v))})
		return true, true
	case lo >= row.Upper-thin*size:
		return false, r.force(row.Terms, 1)
	case hi <= row.Lower+thin*size:
		return false, r.force(row.Terms, -1)
	}
	return false, false
}

// force fixes the decisions that must be on a bound for sign·Σ terms to be least.
func (r *reduction) force(terms []conic.Term, sign float64) (narrowed bool) {
	const felt = 1e-6
	for _, t := range terms {
		s := r.shapes[t.Var]
		if s.on < 0 || r.shapes[s.on].on == constant || !(math.Abs(t.Coef*s.slope) > felt) {
			continue
		}
		end := r.ranges[s.on].Lo
		if sign*t.Coef*s.slope < 0 {
			end = r.ranges[s.on].Hi
		}
		r.confine(s.on, interval{Lo: end, Hi: end})
		narrowed = true
	}
	return narrowed
}

// sides tells which variables the cost and the remaining rows depend on, and in which direction.
func (r *reduction) sides() nonlinear.Sides {
	sides := make(nonlinear.Sides, len(r.Vars))
	sides.Terms(r.Cost.Terms, nonlinear.Below)
	for _, list := range [...][]int32{r.rows, r.guards} {
		for _, i := range list {
			sides.Row(r.Rows[i].Row)
		}
	}
	for i := len(r.Defs) - 1; i >= 0; i-- {
		if d := &r.Defs[i]; !d.Second && (r.shapes[d.Var].on != constant || r.shapes[d.Var].partial) {
			sides.Pass(d, sides[d.Var], r.ranges)
		}
	}
	return sides
}

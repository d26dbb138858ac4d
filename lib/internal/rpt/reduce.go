package rpt

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/internal/rpt/bilinear"
	"github.com/conic-gdp/gdp/lib/model"
)

// penalty is c + b·s + a·s² in one variable s of a lifting. At every point of the region the cost
// passes the bound by at least this much, since it is a sum of multipliers times slacks.
type penalty struct{ a, b, c float64 }

func (p penalty) at(s float64) float64 { return p.c + s*(p.b+s*p.a) }

// penalties gathers, for each variable, the bounds and the constraints that hold only it and its square.
func (l *lifting) penalties(multipliers [][]float64, reduced []float64) []penalty {
	all := make([]penalty, len(l.origin))
	// owner is one more than the variable whose value or square a column is, or zero.
	owner := make([]model.Var, len(l.out.Vars))
	for v := range all {
		owner[v] = model.Var(v + 1)
		if u, has := l.entry[[2]model.Var{model.Var(v), model.Var(v)}]; has {
			owner[u], all[v].a = owner[v], max(reduced[u], 0)
		}
		if end := [2]float64{l.out.Vars[v].Lower, l.out.Vars[v].Upper}; reduced[v] > 0 && finite(end[0]) {
			all[v].b, all[v].c = reduced[v], -reduced[v]*end[0]
		} else if reduced[v] < 0 && finite(end[1]) {
			all[v].b, all[v].c = reduced[v], -reduced[v]*end[1]
		}
	}
	for i, c := range l.out.Constraints {
		entries, weights := bilinear.Sides(c.Prop), multipliers[i]
		if member, isCone := c.Prop.(model.Member); isCone {
			weights = lower.Pairing(member.Cone.Kind, weights)
		} else {
			weights = []float64{weights[0], -weights[0]}
		}
		v := soleOwner(entries, owner) - 1
		for k := 0; v >= 0 && k < len(entries); k++ {
			all[v].c += weights[k] * entries[k].Const
			for _, t := range entries[k].Linear {
				if t.Var == v {
					all[v].b += weights[k] * t.Coef
				} else {
					all[v].a += weights[k] * t.Coef
				}
			}
		}
	}
	return all
}

func soleOwner(entries []model.Expr, owner []model.Var) (sole model.Var) {
	for _, e := range entries {
		for _, t := range e.Linear {
			if owner[t.Var] == 0 || sole != 0 && owner[t.Var] != sole {
				return 0
			}
			sole = owner[t.Var]
		}
	}
	return sole
}

// reduceRanges cuts from the ends of each range the values whose penalty passes room.
func (o *outcome) reduceRanges(r *region, room float64) {
	if o.penalties == nil || !finite(room) {
		return
	}
	l := o.lifting
	r.lower, r.upper = slices.Clone(r.lower), slices.Clone(r.upper)
	for _, v := range l.lifted {
		least, most, p := l.out.Vars[v].Lower, l.out.Vars[v].Upper, o.penalties[v]
		if !(least < most && most-least < farthest) {
			continue
		}
		// The penalty is about zero at the relaxation's point unless it is concave, and then at an end.
		inside := (o.at.x[v] - l.origin[v]) / l.unit[v]
		for _, end := range []float64{least, most} {
			if p.at(end) < p.at(inside) {
				inside = end
			}
		}
		if p.at(inside) > room {
			continue
		}
		low, high := l.origin[v]+l.unit[v]*p.crossing(inside, least, room), l.origin[v]+l.unit[v]*p.crossing(inside, most, room)
		if margin := narrowest * 1e3 * max(1, math.Abs(low)); l.whole(v) {
			low = math.Ceil(low - model.Tolerance)
			high = math.Floor(high + model.Tolerance)
		} else {
			low, high = low-margin, high+margin
		}
		r.lower[v] = max(r.lower[v], low)
		r.upper[v] = min(r.upper[v], high)
	}
}

// crossing returns, by bisection, how far from inside toward end the penalty can be at most room.
func (p penalty) crossing(inside, end, room float64) float64 {
	if p.at(end) <= room {
		return end
	}
	for range 40 {
		if middle := (inside + end) / 2; p.at(middle) <= room {
			inside = middle
		} else {
			end = middle
		}
	}
	return end
}

package sdp

import (
	"math"

	"github.com/conic-gdp/gdp/solver/conic"
)

// definition says that a variable is known from one entry alone: coef·x + constant.
type definition struct {
	entry                  int // −1 if there is none
	coef, constant, weight float64
}

// define finds for each variable an entry of a self-dual cone that holds nothing else, and
// counts the variables that have one. The entries of a matrix variable all qualify.
func define(g *program) (definitions []definition, count int) {
	definitions = make([]definition, len(g.cost))
	for j := range definitions {
		definitions[j].entry = -1
	}
	next, end, selfDual := 0, g.linear(), true
	g.each(func(at int, e conic.Affine, weight float64) {
		for ; at >= end; next++ {
			end, selfDual = end+len(g.cones[next].Entries), symmetric(g.cones[next].Kind)
		}
		if at < len(g.equal) || !selfDual || len(e.Terms) != 1 || e.Terms[0].Coef == 0 {
			return
		}
		coef, d := e.Terms[0].Coef, &definitions[e.Terms[0].Var]
		// A cone's entry is preferred to a bound, and a near bound to a far one.
		if d.entry < 0 {
			count++
		} else if d.entry >= g.linear() || at < g.linear() && math.Abs(e.Const/coef) >= math.Abs(d.constant/d.coef) {
			return
		}
		*d = definition{at, coef, e.Const, weight}
	})
	return definitions, count
}

func symmetric(kind conic.Kind) bool { return kind != conic.Exp && kind != conic.Pow }

// dual is the Lagrangian dual of a program with no quadratic part. The equation of a
// defined variable is solved for its entry's multiplier, so the dual's variables are the
// multipliers of the other entries, and its equalities those of the undefined variables.
type dual struct {
	program
	primal      *program
	definitions []definition
}

func dualise(g *program, definitions []definition) *dual {
	d := &dual{program: program{offset: -g.offset}, primal: g, definitions: definitions}
	// origin is the point at which the defining entries vanish.
	origin, equations := make([]float64, len(g.cost)), make([]conic.Affine, len(g.cost))
	multipliers, defining := make([]conic.Affine, g.entries()), make([]bool, g.entries())
	for j, def := range definitions {
		if equations[j].Const = g.cost[j]; def.entry >= 0 {
			origin[j], defining[def.entry] = -def.constant/def.coef, true
			d.offset -= g.cost[j] * origin[j]
		}
	}
	g.each(func(at int, e conic.Affine, weight float64) {
		if defining[at] {
			return
		}
		y := int32(len(d.cost))
		d.cost, multipliers[at].Terms = append(d.cost, weight*e.Value(origin)), []conic.Term{{Coef: 1, Var: y}}
		for _, t := range e.Terms {
			equations[t.Var].Terms = append(equations[t.Var].Terms, conic.Term{Coef: -weight * t.Coef, Var: y})
		}
	})
	for j, def := range definitions {
		if def.entry < 0 {
			d.equal = append(d.equal, equations[j])
		} else {
			multipliers[def.entry] = multiply(equations[j], 1/(def.weight*def.coef))
		}
	}
	d.unequal, multipliers = multipliers[len(g.equal):g.linear()], multipliers[g.linear():]
	for _, c := range g.cones {
		c.Entries, multipliers = multipliers[:len(c.Entries)], multipliers[len(c.Entries):]
		dualConeAsCone(c)
		d.cones = append(d.cones, c)
	}
	return d
}

// multiply scales e, whose terms it overwrites.
func multiply(e conic.Affine, k float64) conic.Affine {
	for i := range e.Terms {
		e.Terms[i].Coef *= k
	}
	e.Const *= k
	return e
}

// dualConeAsCone rewrites entries that are to lie in c's dual as entries that lie in c.
func dualConeAsCone(c conic.Cone) {
	switch e := c.Entries; c.Kind {
	case conic.Exp:
		difference := []conic.Term{{Coef: -1, Var: e[1].Terms[0].Var}, e[2].Terms[0]}
		e[1], e[2] = multiply(e[2], -1), conic.Affine{Terms: difference}
	case conic.Pow:
		e[0], e[1] = multiply(e[0], 1/c.Alpha), multiply(e[1], 1/(1-c.Alpha))
	}
}

// recover writes the primal's point x and multipliers z from a solution of the dual.
// tau is 1 for a point and 0 for a ray.
func (d *dual) recover(x, z []float64, from solution, tau float64) {
	g, free := d.primal, 0
	shift := len(d.equal) - len(g.equal)
	for j, def := range d.definitions {
		if def.entry < 0 {
			x[j] = from.z[free]
			free++
		} else {
			x[j] = (from.z[def.entry+shift] - tau*def.constant) / def.coef
		}
	}
	copy(z[:len(g.equal)], from.y)
	copy(z[len(g.equal):], from.s[len(d.equal):])
	z = z[g.linear():]
	for _, c := range g.cones {
		switch c.Kind {
		case conic.Exp:
			z[1], z[2] = -z[1]-z[2], -z[1]
		case conic.Pow:
			z[0], z[1] = z[0]*c.Alpha, z[1]*(1-c.Alpha)
		}
		z = z[len(c.Entries):]
	}
}

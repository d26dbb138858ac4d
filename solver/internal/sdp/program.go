package sdp

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
)

// program is a problem in free variables: minimise cost·y + quadratic + offset, with each
// equal entry zero, each unequal entry nonnegative, and each cone's entries in it.
// A vector over its entries lists them in that order.
type program struct {
	cost           []float64
	offset         float64
	quadratic      []conic.Product
	equal, unequal []conic.Affine
	cones          []conic.Cone
}

// each calls visit with every entry, its place and its weight in the inner product.
func (g *program) each(visit func(at int, e conic.Affine, weight float64)) {
	at := 0
	for _, list := range [...][]conic.Affine{g.equal, g.unequal} {
		for _, e := range list {
			visit(at, e, 1)
			at++
		}
	}
	for _, c := range g.cones {
		row, diagonal := 0, 0
		for i, e := range c.Entries {
			weight := 1.0
			if i == diagonal {
				row++
				diagonal += row + 1
			} else if c.Kind == conic.PSD {
				weight = 2
			}
			visit(at, e, weight)
			at++
		}
	}
}

func (g *program) linear() int { return len(g.equal) + len(g.unequal) }

func (g *program) entries() int {
	count := g.linear()
	for _, c := range g.cones {
		count += len(c.Entries)
	}
	return count
}

// solution is a point or a ray of a program, with the values and multipliers of its entries.
type solution struct{ y, s, z []float64 }

// side is the bound or the side of a row that a linear entry stands for.
type side struct {
	row  int // −1 for a bound
	sign float64
}

// stated is a conic.Problem as a program.
type stated struct {
	program
	sides []side
}

func state(p *conic.Problem) *stated {
	g := &stated{program: program{offset: p.Offset, quadratic: p.Quadratic, cones: p.Cones, cost: make([]float64, len(p.Vars))}}
	var unequal []side
	add := func(row int, r conic.Row) {
		if r.Lower == r.Upper {
			g.equal, g.sides = append(g.equal, conic.Affine{Const: -r.Lower, Terms: r.Terms}), append(g.sides, side{row, 1})
			return
		}
		if !math.IsInf(r.Lower, -1) {
			g.unequal, unequal = append(g.unequal, conic.Affine{Const: -r.Lower, Terms: r.Terms}), append(unequal, side{row, 1})
		}
		if !math.IsInf(r.Upper, 1) {
			negated := slices.Clone(r.Terms)
			for i := range negated {
				negated[i].Coef *= -1
			}
			g.unequal, unequal = append(g.unequal, conic.Affine{Const: r.Upper, Terms: negated}), append(unequal, side{row, -1})
		}
	}
	for j, v := range p.Vars {
		if g.cost[j] = v.Cost; !math.IsInf(v.Lower, -1) || !math.IsInf(v.Upper, 1) {
			add(-1, conic.Row{Terms: []conic.Term{{Coef: 1, Var: int32(j)}}, Lower: v.Lower, Upper: v.Upper})
		}
	}
	for i, r := range p.Rows {
		if len(r.Terms) > 0 || r.Lower > 0 || r.Upper < 0 {
			add(i, r)
		}
	}
	g.sides = append(g.sides, unequal...)
	return g
}

// duals writes the multipliers z as those of the problem's rows and cones.
func (g *stated) duals(d *conic.Duals, z []float64) {
	clear(d.Rows)
	for i, s := range g.sides {
		if s.row >= 0 {
			d.Rows[s.row] += s.sign * z[i]
		}
	}
	z = z[len(g.sides):]
	for _, c := range d.Cones {
		z = z[copy(c, z):]
	}
}

package primal

import (
	"context"
	"slices"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/solver/internal/local"
)

// pump looks for a first point. It goes to and fro between the local solver, which gets as near to
// the rows as its valley allows, and a linear program, which finds the nearest point that meets their
// tangents there (after D'Ambrosio, Frangioni, Liberti and Lodi, Math. Program. 136, 2012). The values
// in the rows that stay violated are drawn anew, so that it does not return to the same valley.
type pump struct {
	*Seeker
	at *design
}

func (p *pump) weight() float64 {
	if best := p.best(); best == nil || best.feasible() {
		return 0
	}
	return 1
}

func (p *pump) try(ctx context.Context) {
	if p.at == nil || p.random.IntN(4) == 0 {
		p.at = p.best()
	}
	x := p.awake(p.at)
	guilty := p.guilty(p.at)
	for k := 1 + p.random.IntN(3); k > 0 && len(guilty) > 0; k-- {
		j := guilty[p.random.IntN(len(guilty))]
		x[j] = p.draw(p.ground[j], 10)
	}
	if p.HasChoices() {
		nearest := p.master.nearest(ctx, x, true)
		if nearest == nil {
			return
		}
		for _, j := range p.integers {
			x[j] = nearest[j]
		}
	}
	if box := p.boxOf(x); box != nil {
		p.at = p.solve(ctx, box, x, local.Near)
	}
}

// guilty lists the decisions behind the rows that a design violates.
func (p *pump) guilty(d *design) []int32 {
	behind := make([]bool, len(p.p.Vars))
	for i := range p.p.Rows {
		if r := &p.p.Rows[i]; p.p.Chosen(r.When, d.x) && nonlinear.Miss(r.Row, d.x) > Tolerable {
			for _, t := range r.Terms {
				behind[t.Var] = true
			}
		}
	}
	for i := len(p.p.Defs) - 1; i >= 0; i-- {
		if def := &p.p.Defs[i]; behind[def.Var] {
			def.EachArg(func(v int32) { behind[v] = true })
		}
	}
	return slices.DeleteFunc(slices.Concat(p.curved, p.integers), func(j int32) bool { return !behind[j] })
}

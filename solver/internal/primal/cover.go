package primal

import (
	"cmp"
	"context"
	"slices"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/solver/internal/local"
)

// cover tries choices until each case has been in some design (Türkay and Grossmann, Comput. Chem.
// Eng. 20, 1996). The cases with the most nonlinear rows go first, so the first design is the one
// with every unit, which is the likeliest to be feasible. The other integers go up and down in turn.
type cover struct {
	*Seeker
	// left lists the cases still to cover.
	left  []nonlinear.Case
	calls int
}

func (c *cover) weight() float64 {
	const most = 8
	if !c.HasChoices() || c.calls >= most || c.calls >= 2 && len(c.left) == 0 {
		return 0
	}
	return 1 / float64(1+c.calls)
}

func (c *cover) try(ctx context.Context) {
	if c.calls == 0 {
		c.listCases()
	}
	wanted := slices.Clone(c.home)
	for _, j := range c.integers {
		wanted[j] = near(c.ground[j], 10).Hi
		if c.calls%2 == 1 {
			wanted[j] = c.ground[j].Clamp(0)
		}
	}
	c.calls++
	order := make([]int32, len(c.left))
	for k, each := range slices.Backward(c.left) {
		order[k] = c.want(each, wanted)
	}
	box := c.choose(ctx, append(order, c.integers...), wanted)
	if box == nil {
		c.left = nil
		return
	}
	x, before := lowerEnds(box), len(c.left)
	c.left = slices.DeleteFunc(c.left, func(each nonlinear.Case) bool { return c.p.Chosen(each, x) })
	if len(c.left) == before {
		c.left = nil
	}
	if c.isNew(box) {
		c.solve(ctx, box, c.home, local.Cold)
	}
}

// listCases ranks the cases by their nonlinear rows. Among equals, one with more equations comes
// later, since it is likelier to switch something off.
func (c *cover) listCases() {
	rank := make([]float64, len(c.p.Cases))
	for i, r := range c.p.Rows {
		switch {
		case c.master.rows[i].curved:
			rank[r.When]++
		case r.Lower == r.Upper:
			rank[r.When] -= 1e-6
		}
	}
	c.left = c.ownCases()
	slices.SortStableFunc(c.left, func(a, b nonlinear.Case) int { return cmp.Compare(rank[b], rank[a]) })
}

package plot

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	// The search for pieces stops after this many solves, or when the pieces would take too long to outline.
	mostProbes, mostWork = 1500, 2500
	// widestRange is the most values of one integer that are drawn.
	widestRange = 41
)

// piece is a conic model with some choices made. With all made it is convex.
type piece struct {
	model.Model
	// open are the disjunctions still to decide, and cases names those decided.
	open  []*model.Disjunction
	cases []string
}

// pieces splits a conic model into convex ones, and reports whether it found them all. It dives
// from the oldest open choice each time, so that a search cut short still gives a fair sample.
func (p plane) pieces(m *model.Model) (found []*piece, complete bool) {
	root := &piece{Model: model.Model{Vars: m.Vars, Block: model.Block{Constraints: m.Constraints}}, open: slices.Clone(m.Disjunctions)}
	slices.SortStableFunc(root.open, func(a, b *model.Disjunction) int { return p.relevance(b) - p.relevance(a) })
	integers := p.shapingIntegers(m)
	queue, work := []*piece{root}, 0
	complete = true
	for probes := 0; len(queue) > 0 && probes < mostProbes && work < mostWork && p.ctx.Err() == nil; {
		next := queue[0]
		for queue = queue[1:]; next != nil; probes++ {
			if _, status := p.best(&next.Model, model.Objective{}); status == conic.Infeasible {
				break
			}
			children, all := p.split(next, integers)
			if complete = complete && all; children == nil && p.hasPoint(next) {
				found, work = append(found, next), work+1+len(next.Constraints)
			}
			if next = nil; len(children) > 0 {
				next, queue = children[0], append(queue, children[1:]...)
			}
		}
	}
	return found, complete && len(queue) == 0
}

func (p plane) hasPoint(c *piece) bool {
	result, err := lib.Solve(p.ctx, &c.Model, run.Options{Threads: 1})
	return err == nil && result.X != nil
}

func eachVar(prop model.Prop, visit func(model.Var)) {
	switch p := prop.(type) {
	case model.Compare:
		p.Left.EachVar(visit)
	case model.Member:
		for _, e := range p.Entries {
			e.EachVar(visit)
		}
	}
}

func (p plane) onAxis(v model.Var) bool {
	return slices.ContainsFunc(slices.Concat(p.x.Linear, p.y.Linear), func(t model.Term) bool { return t.Var == v })
}

// relevance is 2 for a disjunction with a constraint on the axes alone, 1 if one mentions them, and else 0.
func (p plane) relevance(d *model.Disjunction) (rank int) {
	for _, c := range d.Cases {
		for _, constraint := range c.Constraints {
			some, all := false, true
			eachVar(constraint.Prop, func(v model.Var) { some, all = some || p.onAxis(v), all && p.onAxis(v) })
			if some && all {
				return 2
			} else if some {
				rank = 1
			}
		}
	}
	return rank
}

// shapingIntegers lists the discrete variables that can change the picture: those on an axis or
// in a constraint with a continuous variable.
func (p plane) shapingIntegers(m *model.Model) (integers []model.Var) {
	shaping := make([]bool, len(m.Vars))
	m.Walk(func(b *model.Block) {
		for _, c := range b.Constraints {
			mixed := false
			eachVar(c.Prop, func(v model.Var) { mixed = mixed || !m.Vars[v].Discrete() })
			eachVar(c.Prop, func(v model.Var) { shaping[v] = shaping[v] || mixed })
		}
	})
	for i := range m.Vars {
		if v := model.Var(i); m.Vars[i].Discrete() && (shaping[i] || p.onAxis(v)) {
			integers = append(integers, v)
		}
	}
	return integers
}

// split makes the next choice in every way, and reports whether that is all ways. A piece with
// no choice left gives nil.
func (p plane) split(parent *piece, integers []model.Var) (children []*piece, all bool) {
	children = []*piece{}
	if len(parent.open) > 0 {
		for _, c := range parent.open[0].Cases {
			children = append(children, parent.choose(c))
		}
		return children, true
	}
	at := slices.IndexFunc(integers, func(v model.Var) bool { return parent.Vars[v].Lower < parent.Vars[v].Upper })
	if at < 0 {
		return nil, true
	}
	v := integers[at]
	end := func(sign float64) float64 {
		point, status := p.best(&parent.Model, model.Objective{Expr: v.Expr().Scale(sign), Maximize: true})
		if status != conic.Optimal {
			return math.Inf(int(sign))
		}
		return sign * math.Floor(sign*point[v]+model.Tolerance)
	}
	least, most := end(-1), end(1)
	first := max(least, min(-widestRange/2, most-widestRange+1))
	for step := 0.0; step < widestRange && first+step <= most; step++ {
		child := parent.clone()
		child.Vars[v].Lower, child.Vars[v].Upper = first+step, first+step
		children = append(children, child)
	}
	return children, most-least < widestRange
}

func (c *piece) clone() *piece {
	child := *c
	child.Vars = slices.Clone(c.Vars)
	return &child
}

func (c *piece) choose(chosen *model.Case) *piece {
	child := c.clone()
	child.Constraints = slices.Concat(c.Constraints, chosen.Constraints)
	child.open = slices.Concat(chosen.Disjunctions, c.open[1:])
	child.cases = append(slices.Clip(c.cases), c.label(chosen.Indicator))
	child.assume(chosen.Indicator)
	for _, other := range c.open[0].Cases {
		if other == chosen {
			continue
		}
		child.assume(other.Indicator.Not())
		other.Walk(func(b *model.Block) {
			for _, d := range b.Disjunctions {
				for _, inner := range d.Cases {
					child.assume(inner.Indicator.Not())
				}
			}
		})
	}
	return child
}

func (c *piece) label(indicator model.Literal) string { return c.Printer().Prop(indicator) }

func (c *piece) assume(l model.Literal) {
	if v := &c.Vars[l.Var]; l.Negated {
		v.Upper = min(v.Upper, 0)
	} else {
		v.Lower = max(v.Lower, 1)
	}
}

package plot

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	// Listing all pieces is given up after mostWork, where a solve counts as probeWork plus its constraints.
	mostWork, probeWork = 5000, 5
	// A sample of the pieces takes one short, rough search for each point of a square grid.
	scatterGrid, scatterNodes, scatterGap = 5, 60, 1e-2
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

// pieces splits a conic model into convex ones, and reports whether it found them all.
func (p plane) pieces(m *model.Model) (found []*piece, complete bool) {
	root := &piece{Model: model.Model{Vars: m.Vars, Block: model.Block{Constraints: m.Constraints}}, open: slices.Clone(m.Disjunctions)}
	slices.SortStableFunc(root.open, func(a, b *model.Disjunction) int { return p.relevance(b) - p.relevance(a) })
	integers := p.shapingIntegers(m)
	stack, work := []*piece{root}, 0
	for complete = true; len(stack) > 0 && p.ctx.Err() == nil; {
		next := stack[len(stack)-1]
		if stack, work = stack[:len(stack)-1], work+probeWork+len(next.Constraints); work > mostWork {
			return p.scatter(m, root, integers), false
		}
		if _, status := p.best(&next.Model, model.Objective{}); status == conic.Infeasible {
			continue
		}
		children, all := p.split(next, integers)
		if complete = complete && all; children == nil && p.hasPoint(next) {
			found = append(found, next)
		}
		slices.Reverse(children)
		stack = append(stack, children...)
	}
	return found, complete
}

// scatter samples a set that has too many pieces: those that reach furthest, and then those
// nearest to the points of a grid over them.
func (p plane) scatter(m *model.Model, root *piece, integers []model.Var) (found []*piece) {
	var reached []r2.Vec
	seek := func(objective model.Expr) {
		aimed := *m
		aimed.Objective = model.Objective{Expr: objective}
		result, err := lib.Solve(p.ctx, &aimed, run.Options{Threads: 1, Gap: scatterGap, NodeLimit: scatterNodes})
		if err != nil || result.X == nil {
			return
		}
		c := root.holding(result.X, integers)
		if reached = append(reached, p.at(result.X)); !slices.ContainsFunc(found, c.same) {
			found = append(found, c)
		}
	}
	for _, direction := range compass {
		seek(p.x.Scale(direction.X).Plus(p.y.Scale(direction.Y)))
	}
	if len(reached) == 0 {
		return nil
	}
	box := padded(boundingBox(reached), snug)
	for i := range scatterGrid * scatterGrid {
		offset := func(axis model.Expr, from, length float64, step int) model.Expr {
			return axis.Minus(model.Constant(from + length*(float64(step)+0.5)/scatterGrid)).Scale(1 / length).Power(2)
		}
		seek(offset(p.x, box.Min.X, box.Size().X, i%scatterGrid).Plus(offset(p.y, box.Min.Y, box.Size().Y, i/scatterGrid)))
	}
	return found
}

// holding makes every choice as it is at a point.
func (c *piece) holding(point []float64, integers []model.Var) *piece {
	for c = c.clone(); len(c.open) > 0; {
		cases := c.open[0].Cases
		c = c.choose(cases[slices.IndexFunc(cases, func(k *model.Case) bool { return k.Indicator.True(point) })])
	}
	for _, v := range integers {
		c.Vars[v].Lower, c.Vars[v].Upper = point[v], point[v]
	}
	return c
}

func (c *piece) same(other *piece) bool { return slices.Equal(c.Vars, other.Vars) }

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

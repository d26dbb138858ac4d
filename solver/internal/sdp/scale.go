package sdp

import (
	"math"

	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	geometricPasses = 8
	ruizPasses      = 2
)

// scaling multiplies each column, and each group of entries: a linear entry or a whole cone.
type scaling struct{ column, group []float64 }

// link is the largest coefficient of one variable in one group.
type link struct {
	group, column int32
	size          float64
}

func links(g *program) (all []link) {
	group, where := int32(0), make([]int, len(g.cost))
	add := func(entries ...conic.Affine) {
		first := len(all)
		for _, e := range entries {
			for _, t := range e.Terms {
				if at := where[t.Var] - 1; at >= first {
					all[at].size = max(all[at].size, math.Abs(t.Coef))
				} else if t.Coef != 0 {
					all = append(all, link{group, t.Var, math.Abs(t.Coef)})
					where[t.Var] = len(all)
				}
			}
		}
		group++
	}
	for _, list := range [...][]conic.Affine{g.equal, g.unequal} {
		for _, e := range list {
			add(e)
		}
	}
	for _, c := range g.cones {
		add(c.Entries...)
	}
	return all
}

// equilibrate balances the logarithms of the links, which undoes a choice of units, and
// then brings the largest of each group and column to 1. The method itself is invariant
// under scaling; its starting point and its measures of error are not.
func equilibrate(g *program, passes int) scaling {
	all := links(g)
	s := scaling{make([]float64, len(g.cost)), make([]float64, g.linear()+len(g.cones))}
	for i := range all {
		all[i].size = math.Log(all[i].size)
	}
	byGroup, byColumn := func(l link) int32 { return l.group }, func(l link) int32 { return l.column }
	for pass := range passes + ruizPasses {
		s.centre(s.group, all, byGroup, pass >= passes)
		s.centre(s.column, all, byColumn, pass >= passes)
	}
	for _, list := range [...][]float64{s.column, s.group} {
		for i, v := range list {
			list[i] = math.Exp2(math.Round(v / math.Ln2))
		}
	}
	return s
}

// centre shifts logs so that the mean, or the largest, scaled link of each owner is 1.
func (s scaling) centre(logs []float64, all []link, owner func(link) int32, byLargest bool) {
	level, count := make([]float64, len(logs)), make([]float64, len(logs))
	for _, l := range all {
		i, v := owner(l), l.size+s.group[l.group]+s.column[l.column]
		if count[i]++; !byLargest {
			level[i] += (v - level[i]) / count[i]
		} else if v > level[i] || count[i] == 1 {
			level[i] = v
		}
	}
	for i, v := range level {
		logs[i] -= v
	}
}

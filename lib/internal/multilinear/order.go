package multilinear

import (
	"maps"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/model"
)

// graph joins the variables that stand in one term or constraint. A variable that is not in it has a nil entry.
type graph []map[model.Var]bool

func (g graph) connect(vars []model.Var) {
	for _, a := range vars {
		for _, b := range vars {
			if a != b {
				g[a][b] = true
			}
		}
	}
}

// fill counts the edges that taking v out would add between its neighbours. It is MaxInt if v cannot be taken out.
func (g graph) fill(v model.Var) (missing int) {
	if g[v] == nil || len(g[v]) >= widestTable {
		return math.MaxInt
	}
	around := slices.Collect(maps.Keys(g[v]))
	for i, a := range around {
		for _, b := range around[:i] {
			if !g[a][b] {
				missing++
			}
		}
	}
	return missing
}

// order takes the graph apart, each time at the variable with the least fill. Each scope is
// a variable followed by its neighbours at that time. It fails if a scope would be too wide.
func (g graph) order(count int) (scopes [][]model.Var, ok bool) {
	fills := make([]int, len(g))
	for v := range fills {
		fills[v] = g.fill(model.Var(v))
	}
	for range count {
		v := model.Var(slices.Index(fills, slices.Min(fills)))
		if fills[v] == math.MaxInt {
			return nil, false
		}
		around := slices.Sorted(maps.Keys(g[v]))
		scopes = append(scopes, append([]model.Var{v}, around...))
		g.connect(around)
		stale := map[model.Var]bool{v: true}
		for _, a := range around {
			delete(g[a], v)
			stale[a] = true
			if fills[v] > 0 {
				maps.Copy(stale, g[a])
			}
		}
		g[v] = nil
		for a := range stale {
			fills[a] = g.fill(a)
		}
	}
	return scopes, true
}

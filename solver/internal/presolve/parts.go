package presolve

import (
	"cmp"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
)

// Part is a piece of a problem that shares no variable with the rest.
type Part struct {
	// Problem is nil for the last part.
	Problem *conic.Problem
	// Columns and Rows give the place in the whole of each of its variables and rows.
	Columns []int32
	Rows    []int
}

// Parts returns the independent linear parts of p that hold an integer, the smallest first. The last part stands for
// what is left: the cones if there are any, and otherwise the largest. p must have no Choices and no Quadratic.
func Parts(p *conic.Problem) []Part {
	// One more element stands for the cones.
	cones := int32(len(p.Vars))
	sets := newPartition(len(p.Vars) + 1)
	for _, row := range p.Rows {
		for _, t := range row.Terms {
			sets.join(row.Terms[0].Var, t.Var)
		}
	}
	for _, cone := range p.Cones {
		for _, e := range cone.Entries {
			for _, t := range e.Terms {
				sets.join(cones, t.Var)
			}
		}
	}
	byRoot := make([]Part, len(sets))
	for j := range cones {
		part := &byRoot[sets.find(j)]
		part.Columns = append(part.Columns, j)
	}
	for i, row := range p.Rows {
		if len(row.Terms) > 0 {
			part := &byRoot[sets.find(row.Terms[0].Var)]
			part.Rows = append(part.Rows, i)
		}
	}
	var parts []Part
	for root, part := range byRoot {
		if int32(root) != sets.find(cones) && slices.ContainsFunc(part.Columns, func(j int32) bool { return p.Vars[j].Integer }) {
			parts = append(parts, part)
		}
	}
	slices.SortStableFunc(parts, func(a, b Part) int { return cmp.Compare(len(a.Columns), len(b.Columns)) })
	if len(p.Cones) > 0 {
		parts = append(parts, byRoot[sets.find(cones)])
	}
	for k := range len(parts) - 1 {
		parts[k].extract(p)
	}
	return parts
}

func (part *Part) extract(whole *conic.Problem) {
	part.Problem = &conic.Problem{}
	for _, j := range part.Columns {
		part.Problem.Vars = append(part.Problem.Vars, whole.Vars[j])
	}
	for _, i := range part.Rows {
		row := whole.Rows[i]
		row.Terms = slices.Clone(row.Terms)
		for k, t := range row.Terms {
			place, _ := slices.BinarySearch(part.Columns, t.Var)
			row.Terms[k].Var = int32(place)
		}
		part.Problem.Rows = append(part.Problem.Rows, row)
	}
}

// partition holds disjoint sets as trees: each element has its parent, and a root itself.
type partition []int32

func newPartition(size int) partition {
	sets := make(partition, size)
	for k := range sets {
		sets[k] = int32(k)
	}
	return sets
}

func (s partition) find(k int32) int32 {
	for s[k] != k {
		s[k] = s[s[k]]
		k = s[k]
	}
	return k
}

func (s partition) join(a, b int32) { s[s.find(b)] = s.find(a) }

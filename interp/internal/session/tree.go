package session

import (
	"context"
	"fmt"
	"math"

	"github.com/conic-gdp/gdp/interp/internal/report"
	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

func (s *Session) showTree(_ context.Context, c showing) error {
	switch {
	case s.last == nil:
		return lang.Errorf(c, "there is no search yet").WithHint("run `solve` first")
	case len(s.last.nodes) == 0:
		c.page.Note("  the last solve needed no search")
		return nil
	}
	s.markStale()
	children := map[int64][]run.Node{}
	for _, n := range s.last.nodes {
		children[n.Parent] = append(children[n.Parent], n)
	}
	var rows [][]string
	var walk func(parent int64, stem string)
	walk = func(parent int64, stem string) {
		for i, n := range children[parent] {
			fork, below := "├─ "+n.Branch, "│  "
			if parent == 0 {
				fork, below = "root", ""
			} else if i == len(children[parent])-1 {
				fork, below = "└─ "+n.Branch, "   "
			}
			rows = append(rows, []string{stem + fork, fate(n), fmt.Sprint(n.ID), nodeBound(n)})
			walk(n.ID, stem+below)
		}
	}
	walk(0, "")
	c.page.Table([]string{"node", "", "order", "bound"}, rows, 2)
	if len(rows) == mostNodes {
		c.page.Note("  only the first %d nodes of a search are kept", mostNodes)
	}
	return nil
}

func fate(n run.Node) string {
	return [...]string{conic.Branched: "", conic.Pruned: "cannot win", conic.Empty: "infeasible", conic.Solved: "solved"}[n.Fate]
}

func nodeBound(n run.Node) string {
	if math.IsInf(n.Bound, 0) || math.IsNaN(n.Bound) {
		return ""
	}
	return report.Value(n.Bound)
}

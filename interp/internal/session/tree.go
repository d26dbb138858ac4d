package session

import (
	"context"
	"fmt"

	"github.com/conic-gdp/gdp/interp/internal/plot"
	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

const noSearch = "the last solve needed no search"

func (s *Session) showTree(_ context.Context, c showing) error {
	if s.last != nil && len(s.last.nodes) == 0 {
		c.page.Note("  %s", noSearch)
		return nil
	}
	tree, notes, err := s.tree(c, plot.Titles{})
	if err != nil {
		return err
	}
	tree.Print(c.page)
	for _, note := range notes {
		c.page.Note("  %s", note)
	}
	return nil
}

// tree returns the last search. A solve that needed none is a root alone.
func (s *Session) tree(at lang.Node, titles plot.Titles) (tree plot.Picture, notes []string, err error) {
	if s.last == nil {
		return nil, nil, lang.Errorf(at, "there is no search yet").WithHint("run `solve` first")
	}
	s.markStale()
	nodes := s.last.nodes
	switch result := s.last.result; {
	case len(nodes) == mostNodes:
		notes = []string{fmt.Sprintf("only the first %d nodes of a search are kept", mostNodes)}
	case len(nodes) > 0:
	case result.Status == conic.Infeasible:
		nodes, notes = []run.Node{{ID: 1, Bound: result.Bound, Fate: conic.Empty}}, []string{noSearch}
	case result.Status == conic.Optimal:
		nodes, notes = []run.Node{{ID: 1, Bound: result.Bound, Fate: conic.Solved}}, []string{noSearch}
	default:
		return nil, nil, lang.Errorf(at, "the last solve made no search")
	}
	return &plot.Tree{Titles: titles, Nodes: nodes}, notes, nil
}

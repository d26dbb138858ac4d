package mip

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/poll"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/domain"
)

// Limits bound the search of a neighbourhood.
type Limits struct {
	Nodes int64
	// Work is looked at between nodes, so the root is always solved.
	Work float64
}

// SearchWithin searches the model within the bounds that a box has for the integers, and offers the
// best point. It reports whether that search was complete.
func (w *Worker) SearchWithin(box *domain.Domain, limits Limits) (complete bool) {
	return w.searchForm(w.narrowed(box, nil), limits)
}

// SearchGiven is SearchWithin for the given problem, whose integers choose narrows in a box. That has
// all its points, while the model may have lost the mirror images and the dominated ones.
func (w *Worker) SearchGiven(choose func(box *domain.Domain) bool, limits Limits) {
	p := wholeBounds(&w.Given.Problem)
	if p == nil {
		return
	}
	box := domain.New(domain.Constraints{Vars: slices.Clone(p.Vars), Rows: p.Rows, Cases: w.Given.Cases})
	if !box.Propagate() || !choose(box) {
		return
	}
	for j := range p.Vars {
		if v := &p.Vars[j]; v.Integer {
			v.Lower, v.Upper = box.Box[j].Lo, box.Box[j].Hi
		}
	}
	w.searchForm(givenForm(w.Given, nil).with(p), limits)
}

func (w *Worker) searchForm(f form, limits Limits) (complete bool) {
	inner := &Search{
		Toolbox: w.Toolbox, Given: w.Given, Exact: w.Exact, width: w.width,
		Options: conic.Options{NodeLimit: limits.Nodes, Gap: w.Options.Gap},
		within:  &f, Ceiling: new(w.Node.Cutoff()),
		allowance: max(limits.Work, math.SmallestNonzeroFloat64),
	}
	r := inner.Run(w.Ctx)
	for _, nested := range inner.workers {
		w.Work += nested.Work
	}
	if r.X != nil {
		w.Node.Offer(r.X, r.Objective)
	}
	return r.Status == conic.Optimal || r.Status == conic.Infeasible
}

// CompleteAnywhere is Complete for whole values that need not lie in the node in hand.
func (w *Worker) CompleteAnywhere(x []float64) {
	w.Offer(w.Rounded(x), PointTolerance)
	if len(w.Model.Integers) == len(w.Model.Vars) {
		return
	}
	defer w.Global.Undo(w.Global.Mark())
	if fixIntegers(w.Global, w.Model.Integers, x) {
		w.SearchWithin(w.Global, Limits{Nodes: 1})
	}
}

// Explore looks for a good point of another problem within about the given work. It returns the
// point, or nil, and the work spent.
func (t Toolbox) Explore(ctx context.Context, p *conic.Problem, budget float64) (x []float64, work float64) {
	const gap = 1e-3
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	s := &Search{Toolbox: t, Given: FromConic(p), Options: conic.Options{Gap: gap}, width: len(p.Vars), allowance: budget, overrun: stop}
	x = s.Run(poll.Renew(ctx)).X
	for _, w := range s.workers {
		work += w.Work
	}
	return x, work
}

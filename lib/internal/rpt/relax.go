package rpt

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/lib/internal/rpt/bilinear"
	"github.com/conic-gdp/gdp/lib/internal/rpt/product"
	"github.com/conic-gdp/gdp/lib/model"
)

// Sizes of a lifting. Those of products count coefficients, as Product.Size does.
const (
	// mostVariables and mostEntries, of U, limit the program itself: beyond them it is refused.
	mostVariables, mostEntries = 5000, 200_000
	// mostSize limits the products that come with a breadth, and mostExhaustive all the others.
	mostSize, mostExhaustive = 1_500_000, 300_000
	// mostSquared is the most variables of one component whose products, a dense block, are all lifted.
	mostSquared = 90
	// mostOrder and mostTrialOrder limit the order of U ⪰ xx' when it is asked for, and when it is not.
	mostOrder, mostTrialOrder = 120, 32
	// rangeEffort is the rewriting's bilinear.Options.Effort, unless another search has narrowed the bounds.
	rangeEffort, assistedRangeEffort = 1_000_000, 3000
	// mostRounds limits the rounds of separation for a relaxation that is returned.
	mostRounds = 25
	// leastGain is the relative rise of the bound below which a round of separation has achieved nothing.
	leastGain = 1e-7
)

// Problem is a model on its way to RPT.
type Problem struct {
	// Source is the model as written, but without propositions.
	Source *model.Model
	*bilinear.Program
	// Flat is the program's model with its disjunctions reformulated, or kept whole.
	Flat *model.Model
}

// Rewrite puts a model without propositions in the form that RPT takes. The caller sets Flat if there are disjunctions.
func Rewrite(ctx context.Context, m *model.Model, o Options) (*Problem, error) {
	effort := rangeEffort
	if o.Assisted {
		effort = assistedRangeEffort
	}
	p, err := bilinear.Rewrite(ctx, m, bilinear.Options{FirstOrder: o.strengthened(), Effort: effort})
	if err != nil {
		return nil, err
	}
	return &Problem{Source: m, Program: p, Flat: p.Model}, nil
}

// open returns the problem's space, or an error that gives its size if that is too large.
func (p *Problem) open(o Options) (*space, error) {
	refuse := func(format string, args ...any) error {
		return &model.Error{Pos: p.Source.Objective.Pos, Message: fmt.Sprintf(format, args...), Hint: "the method factorable needs no lifting"}
	}
	s := newSpace(p.Program, p.Flat, o)
	entries := 0
	for _, w := range p.Products {
		entries += len(w.A.Linear) * len(w.B.Linear)
	}
	n := len(s.lifted)
	entries = min(entries, n*(n+1)/2)
	switch {
	case n > mostVariables || entries > mostEntries:
		return nil, refuse("rpt would lift %d variables to up to %d products, and its limits are %d and %d", n, entries, mostVariables, mostEntries)
	case o.SDP != nil && *o.SDP && n > mostOrder:
		return nil, refuse("the semidefinite constraint would have order %d, and its limit is %d", n+1, mostOrder+1)
	}
	return s, nil
}

// widen gives a region the greatest breadth that fits, and returns the size of the products that this brings.
func (s *space) widen(r *region) (size int) {
	members, fits := map[model.Var]int{}, !s.Sparse
	for _, v := range s.lifted {
		members[s.component[v]]++
		fits = fits && (members[s.component[v]] < mostSquared || !s.squared(s.component[v]))
	}
	var products []*product.Product
	r.breadth = columns
	if fits {
		products, fits = s.standardProducts(r, s.factors(r), mostSize)
	}
	if !fits {
		r.breadth = envelopes
		products, _ = s.standardProducts(r, s.factors(r), mostSize)
	}
	for _, p := range products {
		size += p.Size()
	}
	return size
}

// suitsSemidefinite reports whether U ⪰ xx' is small enough to try, and has squares to work on.
func (s *space) suitsSemidefinite() bool {
	return s.SDP == nil && !s.Sparse && len(s.lifted) > 1 && len(s.lifted) <= mostTrialOrder &&
		!slices.ContainsFunc(s.lifted, func(v model.Var) bool { return !s.squared(s.component[v]) })
}

// Relaxation is a convex model whose optimum bounds the source's.
type Relaxation struct {
	*model.Model
	// Thinned says that all products would have been too many, so that it holds a choice.
	Thinned bool
	// Entries counts those of U, and Order is that of the semidefinite constraint, or zero.
	Entries, Order int
	counts         map[product.Pair]int
}

// Products tells how many products of each case the relaxation has, as in "10 LL, 4 LE".
func (r *Relaxation) Products() string {
	var parts []string
	for _, pair := range product.Pairs() {
		if r.counts[pair] > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", r.counts[pair], pair))
		}
	}
	return strings.Join(parts, ", ")
}

// Relax returns the relaxation with every product that the options allow, as far as they fit.
// With solve set, it goes on to add those that only a point can choose: the best ways to write
// products of powers, and the violated ones among those that did not fit.
func (p *Problem) Relax(ctx context.Context, o Options, solve bool) (*Relaxation, error) {
	s, err := p.open(o)
	if err != nil {
		return nil, err
	}
	r, _ := s.rootRegion(ctx, o.strengthened())
	s.widen(&r)
	r.semidefinite = o.SDP != nil && *o.SDP
	cuts, fits := s.remainingProducts(&r, mostExhaustive)
	fits = fits && r.breadth == columns
	if fits {
		r.cuts = cuts
	}
	hasMeans := slices.ContainsFunc(s.items, func(f item) bool { return f.Kind == product.Power || f.Cone.Kind == model.RSOCone })
	if solve && (!fits || hasMeans) {
		s.separateFully(ctx, &r, !fits)
	}
	l := s.lift(&r, true)
	l.out.Objective.Expr = p.Outer(l.out.Objective.Expr)
	relaxed := &Relaxation{Model: &l.out, Thinned: !fits, Entries: len(l.entry), counts: l.counts}
	if r.semidefinite {
		relaxed.Order = len(s.lifted) + 1
	}
	return relaxed, ctx.Err()
}

// separateFully adds violated products until the bound stops rising. One round without a rise
// proves little, since it may only have moved the point along a face.
func (s *space) separateFully(ctx context.Context, r *region, thinned bool) {
	patience, best := 4, math.Inf(-1)
	if thinned {
		patience = 1
	}
	for round, idle := 0, 0; round < mostRounds; round++ {
		o := s.lift(r, false).solve(ctx, r)
		idle++
		if o.bound > best+leastGain*max(1, math.Abs(o.bound)) {
			best, idle = o.bound, 0
		}
		if o.at == nil || idle >= patience {
			return
		}
		more := s.violatedProducts(ctx, r, o.at, thinned, mostExhaustive/3)
		if len(more) == 0 {
			return
		}
		if thinned {
			r.cuts = o.active
		}
		r.cuts = slices.Concat(r.cuts, more)
	}
}

package disjunctive

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/search"
	"github.com/conic-gdp/gdp/solver/internal/disjunctive/logic"
)

// negligible is the relative price below which a choice is as good as met.
const negligible = 1e-9

// patience is how many choices look-ahead tries without finding a better one.
const patience = 4

// probe is a case that look-ahead has solved.
type probe struct {
	bound  float64
	solved *part
	index  int32
}

// lookahead is the storage for choosing a branch.
type lookahead struct {
	candidates   []candidate
	probes, best []probe
	// orbit names, for each case, the first of those that symmetry makes its equals.
	orbit       []int32
	plainOrbits bool // every case is its own orbit
	// dropped is set once look-ahead has ruled out a case.
	dropped bool
}

// decide branches the node in hand or finds it finished. It reports true instead if the
// assignment has grown so that the node must be solved again.
func (w *worker) decide(ctx context.Context) (again bool) {
	w.findOrbits()
	if next := w.nextInOrder(); next >= 0 {
		w.candidates = append(w.candidates[:0], candidate{choice: next})
		return w.branchOnChoice(ctx)
	}
	w.gather()
	w.survey()
	if w.complete(ctx); w.node.Hopeless() {
		return false
	}
	pressing := slices.IndexFunc(w.candidates, func(c candidate) bool {
		return c.distance == 0 && c.price <= negligible*max(1, math.Abs(w.relaxedCost()))
	})
	if pressing != 0 && len(w.candidates) > 0 {
		if pressing > 0 {
			w.candidates = w.candidates[:pressing]
		}
		return w.branchOnChoice(ctx)
	}
	if v := w.fractional(wholeTolerance); v >= 0 {
		w.branchOnInteger(v, w.x[v])
		return false
	}
	if len(w.candidates) > 0 {
		w.candidates = w.candidates[:1]
		return w.branchOnChoice(ctx)
	}
	w.finish(ctx)
	return false
}

// finish deals with a node that has no open choice and whose point has not closed it.
func (w *worker) finish(ctx context.Context) {
	if w.bare {
		return
	}
	if l := w.openBoolean(); l != logic.True {
		w.branchOnLiteral(l)
		return
	}
	if v := w.fractional(0); v >= 0 {
		w.branchOnInteger(v, w.x[v])
		return
	}
	if w.solveLeaf(ctx); w.node.Hopeless() || !math.IsInf(w.relaxedCost(), 1) {
		return
	}
	for _, v := range w.model.Integers {
		if lower, upper := w.problem.Lower[v], w.problem.Upper[v]; lower < upper && !math.IsInf(upper-lower, 0) {
			w.branchOnInteger(v, (lower+upper)/2)
			return
		}
	}
}

// openBoolean returns the cheaper literal of the open Boolean with most at stake, or logic.True.
func (w *worker) openBoolean() logic.Lit {
	best, stake := logic.True, -1.0
	for l, truth := range w.logic.Truth {
		if s := w.surcharge(logic.Lit(l)); truth == logic.Open && s > stake {
			best, stake = logic.Lit(l).Not(), s
		}
	}
	return best
}

func (w *worker) branchOnLiteral(l logic.Lit) {
	parent, bound := w.snapshot(), w.boundWithout(-1)
	w.node.Branch(w.child(parent, l, bound+w.surcharge(l), nil))
	w.node.Branch(w.child(parent, l.Not(), bound+w.surcharge(l.Not()), nil))
}

// branchOnInteger splits the range of v at a value, the nearer side first.
func (w *worker) branchOnInteger(v int32, at float64) {
	if l := w.model.Lit[v]; l != logic.True {
		w.branchOnLiteral(l + logic.Lit(1-math.Round(at)))
		return
	}
	below := math.Floor(at)
	sides := []span{{v: v, lower: w.problem.Lower[v], upper: below}, {v: v, lower: below + 1, upper: w.problem.Upper[v]}}
	if at-below > 0.5 {
		slices.Reverse(sides)
	}
	parent := w.snapshot()
	for i, side := range sides {
		w.node.Branch(search.Child[state]{
			State: state{parent: parent, split: &sides[i]}, Bound: w.node.Bound(), Var: v, Lower: side.lower, Upper: side.upper,
		})
	}
}

// branchOnChoice solves the cases of the first few candidates, drops those that reach the
// cutoff, and branches on the choice that leaves least to search. If only one case of a choice
// is left, it takes that case and reports true.
func (w *worker) branchOnChoice(ctx context.Context) (again bool) {
	w.dropped, w.best = false, w.best[:0]
	lightest, idle := math.Inf(1), 0
	for _, c := range w.candidates {
		if idle++; idle > patience || ctx.Err() != nil {
			break
		}
		w.probeChoice(ctx, c.choice)
		if len(w.probes) == 0 {
			w.node.Raise(math.Inf(1))
			return false
		}
		if w.node.Raise(w.probes[0].bound); len(w.probes) == 1 {
			w.hint = w.probes[0].solved
			return w.logic.Set(w.model.Cases[w.probes[0].index].Lit)
		}
		if weight := w.weigh(w.probes); weight < lightest || len(w.best) == 0 {
			lightest, idle, w.best, w.probes = weight, 0, w.probes, w.best
		}
	}
	if w.dropped && !w.sync(ctx) {
		return false
	}
	parent, branched := w.snapshot(), false
	for _, p := range w.best {
		if l := w.model.Cases[p.index].Lit; w.logic.Truth[l] != logic.Fails {
			w.node.Branch(w.child(parent, l, p.bound, p.solved))
			branched = true
		}
	}
	if !branched && ctx.Err() == nil {
		w.node.Raise(math.Inf(1))
	}
	return false
}

// probeChoice lists the cases of a choice that may hold a better point, best first and one of
// each orbit, and makes the hopeless ones false.
func (w *worker) probeChoice(ctx context.Context, choice int32) {
	m := w.model
	w.probes, w.ahead = w.probes[:0], w.dollBound(choice)
	for _, i := range m.Choices[choice].Cases {
		c := &m.Cases[i]
		if w.logic.Truth[c.Lit] == logic.Fails {
			continue
		}
		if first := w.orbit[i]; first != i {
			if w.logic.Truth[m.Cases[first].Lit] == logic.Fails {
				w.logic.Set(c.Lit.Not())
			}
			continue
		}
		p := probe{index: i, bound: w.boundWithout(c.Block) + w.surcharge(c.Lit)}
		if c.Block >= 0 {
			from := w.parts[c.Block]
			bound, cutoff := from.bound, w.node.Cutoff()
			if bound < cutoff-p.bound {
				p.solved, bound = w.extend(ctx, c.Block, from, from.key.with(w.caseKeys[i]), cutoff-p.bound, i)
			}
			p.bound = total(p.bound, bound, cutoff)
		}
		if p.bound >= w.node.Cutoff() {
			w.node.Discard(p.bound)
			w.dropped = true
			w.logic.Set(c.Lit.Not())
			continue
		}
		w.probes = append(w.probes, p)
	}
	slices.SortStableFunc(w.probes, func(a, b probe) int { return cmp.Compare(a.bound, b.bound) })
}

// weigh estimates the work left below a set of children, by how much of the way from the
// node's bound to the cutoff each has still to go.
func (w *worker) weigh(probes []probe) float64 {
	from := w.boundWithout(-1)
	room := w.node.Cutoff() - from
	if math.IsInf(from, -1) {
		return float64(slices.IndexFunc(append(probes, probe{}), func(p probe) bool { return !math.IsInf(p.bound, -1) }))
	}
	if math.IsInf(room, 1) {
		return -probes[0].bound - 0.01*probes[1].bound
	}
	weight := 0.0
	for _, p := range probes {
		left := 1 - (p.bound-from)/room
		weight += left * left * left
	}
	return weight
}

package blocks

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/internal/blocks/logic"
)

// patience is how many choices look-ahead tries without finding a better one.
const patience = 2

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
	// orbit names, for each case, an earlier one that symmetry makes its equal, or the case itself.
	orbit       []int32
	plainOrbits bool // every case names itself
	// dropped is set once look-ahead has ruled out a case.
	dropped bool
	// failures counts, by choice, the nodes that it has closed.
	failures []float64
	lifted   []float64 // the literals' costs, with what lift has added
}

// rank reorders the choices that x breaks: first those whose cases leave least of the box, that
// have closed most nodes, and that are farthest from x.
func (w *worker) rank(candidates []candidate) {
	if w.box == nil || math.IsInf(w.node.Cutoff(), 1) {
		return
	}
	broken := 0
	for ; broken < len(candidates) && candidates[broken].distance > 0; broken++ {
		c, room := &candidates[broken], 0.0
		for _, i := range w.model.Choices[c.choice].Cases {
			if w.logic.Truth[w.model.Cases[i].Lit] != logic.Fails {
				room += w.box.Room(i)
			}
		}
		c.ease = room / math.Sqrt((1+w.failures[c.choice])*math.Sqrt(c.distance))
	}
	slices.SortFunc(candidates[:broken], func(a, b candidate) int {
		return cmp.Or(cmp.Compare(a.ease, b.ease), int(a.choice-b.choice))
	})
}

// branchOnChoice solves the cases of the first few candidates, drops those that reach the
// cutoff, and branches on the choice that leaves least to search. If only one case of a choice
// is left, it takes that case and reports true.
func (w *worker) branchOnChoice(ctx context.Context, candidates []candidate) (again bool) {
	w.dropped, w.best = false, w.best[:0]
	lightest, idle := math.Inf(1), 0
	for _, c := range candidates {
		if idle++; idle > patience {
			break
		}
		if w.probeChoice(ctx, c.choice); ctx.Err() != nil {
			return false
		}
		if len(w.probes) == 0 {
			w.failures[c.choice]++
			w.node.Raise(math.Inf(1))
			return false
		}
		if w.node.Raise(w.probes[0].bound); len(w.probes) == 1 {
			w.hint = w.probes[0].solved
			return w.logic.Set(w.model.Cases[w.probes[0].index].Lit)
		}
		if len(w.best) == 0 && w.pinned() {
			if w.lift(ctx); w.node.CutOff() {
				return false
			}
		}
		if len(candidates) == 1 {
			w.best, w.probes = w.probes, w.best
		} else if weight := w.weigh(); weight < lightest || len(w.best) == 0 {
			lightest, idle, w.best, w.probes = weight, 0, w.probes, w.best
		}
	}
	if !w.dropped || w.sync(ctx) {
		w.branchOnBest()
	}
	return false
}

// branchOnBest makes a child of each of the best probes that propagation has left.
func (w *worker) branchOnBest() {
	w.best = slices.DeleteFunc(w.best, func(p probe) bool { return w.logic.Truth[w.model.Cases[p.index].Lit] == logic.Fails })
	if len(w.best) == 0 {
		w.node.Raise(math.Inf(1))
		return
	}
	parent := w.snapshot()
	for _, p := range w.best {
		w.node.Branch(w.child(parent, w.model.Cases[p.index].Lit, p.bound, p.solved))
	}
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

// weigh estimates the work left below the probes, from the share of the way between the node's
// bound and the cutoff that each has still to go.
func (w *worker) weigh() float64 {
	// Without a cutoff the second best child only breaks ties.
	const tieShare = 0.01
	from, weight := w.boundWithout(-1), 0.0
	room := w.node.Cutoff() - from
	if math.IsInf(room, 1) && !math.IsInf(from, -1) {
		return -w.probes[0].bound - tieShare*w.probes[1].bound
	}
	for _, p := range w.probes {
		if math.IsInf(p.bound, -1) {
			weight++
		} else if !math.IsInf(from, -1) {
			left := 1 - (p.bound-from)/room
			weight += left * left * left
		}
	}
	return weight
}

package heuristic

import (
	"cmp"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/internal/domain"
	"github.com/conic-gdp/gdp/solver/internal/mip"
)

const (
	// neighbourhoodNodes limits the search of a neighbourhood.
	neighbourhoodNodes = 200
	// It may take nestedAllowance iterations and nestedShare of all the work before it.
	nestedAllowance, nestedShare = 500, 0.15
	// mostFree is the largest share of the open integers that a neighbourhood leaves free.
	mostFree = 0.7
	// A neighbourhood grows by sizeStep after a search that finished in vain, and shrinks by as much after one that did not finish.
	sizeStep = 1.4
	// setupWork is about the work of beginning a search, for each term and variable of the model.
	setupWork = 200
)

// fixing proposes a value for an integer. Those that are most sure are fixed first.
type fixing struct {
	variable    int32
	value, sure float64
}

// neighbourhood is adaptive large neighbourhood search (Hendel, 2022). It fixes integers in some order,
// with propagation, until few enough are free, and searches the rest. Its size follows how those
// searches end, and the worker gives more calls to the kinds that succeed.
type neighbourhood struct {
	w *mip.Worker
	// propose sets the value and the sureness of each fixing, and returns how many are naturally left free.
	propose func(fixings []fixing) (free int)
	// guided is set if it needs a point.
	guided bool
	// size multiplies the number that is left free.
	size    float64
	fixings []fixing
	changes []domain.Change
}

func newNeighbourhood(w *mip.Worker, guided bool, propose func([]fixing) int) mip.Finder {
	if w.Nested() || len(w.Model.Integers) == 0 {
		return nil
	}
	return &neighbourhood{w: w, propose: propose, guided: guided, size: 1}
}

func (n *neighbourhood) Price(a *mip.Account) float64 {
	w := n.w
	if w.Status != mip.Solved || n.guided && w.Incumbent() == nil {
		return mip.Never
	}
	return usualPrice(a, w.Pivots(float64(nestedAllowance+w.LP.ModelRows/4))+setupWork*float64(w.Model.Nonzeros+len(w.X)))
}

func (n *neighbourhood) Find() {
	w, box := n.w, n.w.Global
	defer box.Undo(box.Mark())
	n.fixings = n.fixings[:0]
	for _, j := range w.Model.Integers {
		if !box.Fixed(j) {
			n.fixings = append(n.fixings, fixing{variable: j})
		}
	}
	open := float64(len(n.fixings))
	natural := float64(max(n.propose(n.fixings), 2))
	n.size = min(n.size, mostFree*open/natural)
	slices.SortStableFunc(n.fixings, func(a, b fixing) int { return cmp.Compare(b.sure, a.sure) })
	n.fix(len(n.fixings) - int(math.Ceil(n.size*natural)))
	best := w.Node.Best()
	complete := w.SearchWithin(box, mip.Limits{Nodes: neighbourhoodNodes, Work: w.Pivots(nestedAllowance) + nestedShare*w.Proving()})
	switch {
	case w.Node.Best() < best:
	case complete:
		n.size *= sizeStep
	default:
		n.size /= sizeStep
	}
}

// fix makes the fixings in their order until so many integers are fixed, by them or by propagation.
func (n *neighbourhood) fix(count int) {
	w, box := n.w, n.w.Global
	before := box.Work
	for _, f := range n.fixings {
		if count <= 0 {
			break
		}
		mark := box.Mark()
		if box.Fixed(f.variable) || math.IsNaN(f.value) || !fixNear(box, f.variable, f.value) {
			continue
		}
		n.changes = box.Since(mark, n.changes[:0])
		for k, c := range n.changes {
			if j := c.Var(); box.Integer[j] && box.Fixed(j) && (k == 0 || n.changes[k-1].Var() != j) {
				count--
			}
		}
	}
	w.Work += float64(6*(box.Work-before) + 200*int64(len(n.fixings)))
}

// held is a number between 0 and 1 for how firmly its reduced cost holds an integer at its bound. It
// is blurred at random, so that no two neighbourhoods are the same.
func held(w *mip.Worker, reducedCosts []float64, j int32) float64 {
	const faint = 1e-9
	price := (math.Abs(reducedCosts[j]) + faint) * (0.2 + w.Random.Float64())
	return price / (price + min(w.Room(), 1+math.Abs(w.Objective)))
}

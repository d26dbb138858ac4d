package heuristic

import (
	"math"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/mip"
	"github.com/conic-gdp/gdp/solver/internal/primal"
)

const (
	// The tactics wait for easyWork, within which most small problems are proved.
	easyWork = 5e7
	// The first relaxation of a problem with more than largeProblem variables and rows could outlast
	// the time limit. Before it, the tactics may take headStart for each to find a point. They may
	// improve it for a part of what the relaxation will take: rootWork for each pair, up to mostAdvance.
	largeProblem, headStart = 1500, 1e6
	rootWork, mostAdvance   = 10, 1.5e9
	// The tactics get up to mostShare of all other work, and never less than leastShare.
	mostShare, leastShare = 0.8, 0.05
	// Their share falls once they have spent stale times what it took to find their best point, or leastFresh.
	stale, leastFresh = 3, 3e7
)

// seek gives the tactics of package primal their share of the work, and trades points with them.
type seek struct {
	w *mip.Worker
	// known is the cost of the best point that they know.
	known float64
	idle  bool
}

// Seek returns the heuristic for the first worker of a model with nonlinear terms.
func Seek(w *mip.Worker) mip.Finder {
	if w.Exact == nil || w.Nested() || w.Thread > 0 {
		return nil
	}
	return &seek{w: w, known: math.Inf(1)}
}

func sizeOf(w *mip.Worker) float64 {
	return float64(len(w.Exact.Defs) + w.Exact.Decisions + len(w.Exact.Rows))
}

func (s *seek) spent() float64 {
	if s.w.Seeker == nil {
		return 0
	}
	return s.w.Seeker.Work
}

// share is large while there is no point, while the gap is wide, and while points keep coming.
func (s *seek) share() float64 {
	n := s.w.Node
	if n.BestPoint() == nil {
		return mostShare
	}
	fresh := float64(leastFresh)
	if s.w.Seeker != nil {
		fresh = max(fresh, s.w.Seeker.Improved)
	}
	gap := min(1, conic.RelativeGap(n.Best(), n.Lowest()))
	return max(leastShare, mostShare*max(gap, min(1, stale*fresh/(1+s.spent()))))
}

// advance is the work that the tactics may take before the first relaxation has earned them any.
func (s *seek) advance() float64 {
	switch size := sizeOf(s.w); {
	case size <= largeProblem:
		return 0
	case s.w.Node.BestPoint() == nil:
		return headStart * size
	default:
		return min(rootWork*size*size, mostAdvance)
	}
}

func (s *seek) due() bool {
	w := s.w
	if s.idle {
		return false
	}
	return s.spent() < s.advance() || w.Work > easyWork && s.spent() < s.share()*(w.Work-s.spent())
}

func (s *seek) Price(*mip.Account) float64 {
	if s.due() {
		return 0
	}
	return mip.Never
}

func (s *seek) Find() {
	w, before := s.w, s.spent()
	if w.Seeker == nil {
		w.Seeker = primal.New(primal.Config{Problem: w.Declared, Master: w.Explore, Accept: w.Options.Accept, Logf: w.Node.Logf}, w.Starts)
	}
	if w.Node.Best() < s.known {
		w.Seeker.Learn(w.Node.BestPoint())
	}
	for s.due() && w.Open() && w.Ctx.Err() == nil {
		s.idle = !w.Seeker.Step(w.Ctx)
		w.Work += w.Seeker.Work - before
		before = w.Seeker.Work
		if x, cost := w.Seeker.Best(); cost < w.Node.Best() {
			w.OfferGiven(x, primal.Tolerable)
		}
		w.Yield()
	}
	s.known = w.Node.Best()
}

package mip

// Timing is the set of the steps of a node at which a heuristic runs.
type Timing uint8

// The timings.
const (
	// BeforeRelaxation is at the root, before its linear program is solved.
	BeforeRelaxation Timing = 1 << iota
	// AfterRelaxation is after every solve of a node. The heuristic must leave the linear program alone.
	AfterRelaxation
	// BeforeBranching is once in a node, at the optimum of its linear program, which it may leave anywhere.
	BeforeBranching
)

// Heuristic describes a way to look for points.
type Heuristic struct {
	Name   string
	Timing Timing
	// Share is the part of the work of proving that it may take while it succeeds.
	Share float64
	// New returns the heuristic of one worker, or nil if it does not suit the model.
	New func(w *Worker) Finder
}

// Finder is a heuristic at work. It offers points through its worker, and puts the box back as it was.
type Finder interface {
	// Price is about the work of a call at the node in hand. One of zero is always made, and one of Never is not.
	Price(a *Account) float64
	Find()
}

// Never is the price of a call that can find nothing.
const Never = NoCuts

type heuristic struct {
	Heuristic
	Finder
	account *Account
}

// SeekPoints tries the heuristics that are due after a solve.
func (w *Worker) SeekPoints() { w.runHeuristics(AfterRelaxation) }

// runHeuristics tries those that are due, and reports whether the relaxation must be solved again.
func (w *Worker) runHeuristics(timing Timing) (moved bool) {
	if w.heuristics == nil {
		w.findHeuristics()
	}
	var start *warmStart
	for k := range w.heuristics {
		h := &w.heuristics[k]
		if h.Timing&timing == 0 || !w.due(h) {
			continue
		}
		if timing == BeforeBranching {
			if start == nil {
				start = w.LP.save()
			} else if w.SolveLP(); w.Status != Solved || !w.due(h) {
				continue
			}
		}
		w.call(h)
		if start != nil {
			w.LP.load(start)
		}
	}
	return start != nil
}

func (w *Worker) findHeuristics() {
	w.heuristics = []heuristic{}
	for _, kind := range w.Heuristics {
		if finder := kind.New(w); finder != nil {
			w.heuristics = append(w.heuristics, heuristic{kind, finder, w.Account(kind.Name)})
		}
	}
}

func (w *Worker) due(h *heuristic) bool {
	price := h.Price(h.account)
	return price != Never && (price == 0 || w.Affords(h.account, h.Share, price)) && w.Open()
}

func (w *Worker) call(h *heuristic) {
	start, cutoff := w.Begin(), w.Node.Cutoff()
	h.Find()
	w.Charge(h.account, start)
	w.seeking += w.Spent(start)
	improved := w.Node.Best() < cutoff
	if h.account.Note(improved); improved {
		w.Node.Logf("found by %s", h.Name)
	}
}

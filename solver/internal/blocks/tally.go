package blocks

import "github.com/conic-gdp/gdp/solver/conic"

// trialNodes is the length of the search that comes before the dolls are built.
const trialNodes = 200

// tally makes several searches look like one to the caller's limits and observers.
type tally struct {
	options conic.Options
	// best is the result of the trial, and nodes counts those of every search so far.
	best  conic.Result
	nodes int64
}

// trial runs a short search and reports whether it is the last. Only then is its tree traced.
func (t *tally) trial(run func(conic.Options) conic.Result) bool {
	var tree []conic.Node
	opt := t.options
	if opt.NodeLimit = trialNodes; opt.Trace != nil {
		opt.Trace = func(n conic.Node) { tree = append(tree, n) }
	}
	if t.best = t.count(run(opt)); t.best.Status == conic.NodeLimit {
		return false
	}
	for _, n := range tree {
		t.options.Trace(n)
	}
	return true
}

func (t *tally) count(r conic.Result) conic.Result {
	t.nodes += r.Nodes
	return r
}

func (t *tally) spent() bool { return t.options.NodeLimit > 0 && t.nodes >= t.options.NodeLimit }

// aside returns the options for a search of another problem, of at most the given length.
func (t *tally) aside(nodes int64) conic.Options {
	opt := conic.Options{Threads: t.options.Threads, Gap: t.options.Gap, NodeLimit: nodes, Seat: t.options.Seat.Aside()}
	if t.options.NodeLimit > 0 {
		opt.NodeLimit = min(nodes, t.options.NodeLimit-t.nodes)
	}
	if report := t.options.Progress; report != nil {
		opt.Progress = func(p conic.Progress) {
			report(conic.Progress{Nodes: t.nodes + p.Nodes, Open: p.Open, Best: t.best.Objective, Bound: t.best.Bound})
		}
	}
	return opt
}

// resume returns the options for the last search, which starts from the trial's point.
func (t *tally) resume() conic.Options {
	opt := t.options
	if opt.Known = t.best.X; opt.NodeLimit > 0 {
		opt.NodeLimit -= t.nodes
	}
	if report := opt.Progress; report != nil {
		opt.Progress = func(p conic.Progress) {
			p.Nodes, p.Bound = t.nodes+p.Nodes, min(p.Best, max(p.Bound, t.best.Bound))
			report(p)
		}
	}
	return opt
}

// finish adds what the earlier searches did to the last one's result.
func (t *tally) finish(r conic.Result) conic.Result {
	if r.Nodes = t.nodes; r.Status != conic.Unbounded {
		r.Bound = min(r.Objective, max(r.Bound, t.best.Bound))
	}
	return r
}

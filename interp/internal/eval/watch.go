package eval

import (
	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

// Watch asks for the value that an expression has when evaluation first comes to it, with the loop
// indices and the names of that moment.
type Watch struct {
	X lang.Expr
	// Region is text round X in which names mean what they do in X. Not every node is evaluated
	// by itself, so coming to any node of the region counts.
	Region lang.Span
	// Seen is nil until then.
	Seen *Sighting
}

// Sighting is what a Watch has seen.
type Sighting struct {
	Value Value
	Err   error
	// By is the evaluator whose model the value belongs to.
	By *Evaluator
	// Within is the block of the case round the expression, if there is one.
	Within []*model.Block
	// Indices gives the loop indices in force, as in "i = 1".
	Indices []string
}

// watch serves the host's Watch as a node is about to be evaluated.
func (e *Evaluator) watch(x lang.Expr) {
	w, at := e.host.Watch, x.Where()
	if w.Seen != nil || at.Source != w.Region.Source || at.From < w.Region.From || at.To > w.Region.To {
		return
	}
	seen := &Sighting{By: e, Indices: e.indicesInForce()}
	w.Seen = seen // before X is evaluated, which comes here again
	if e.block != &e.model.Block {
		seen.Within = []*model.Block{e.block}
	}
	seen.Value, seen.Err = e.Eval(e.ctx, w.X)
}

// Describe says what kind of thing a value is, and its shape.
func (e *Evaluator) Describe(v Value) string { return e.describe(v) }

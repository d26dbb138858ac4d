package plan

import (
	"fmt"
	"math"
	"time"

	"github.com/conic-gdp/gdp/lib/internal/rewrite"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

// The solver is given a share of the gap, to leave room for the difference between its cost and
// the user's objective: a little for rounding, and much when one is a function of the other.
const gapShare, transformedGapShare = 0.9, 0.02

func (j *job) solverGap() float64 {
	if j.found.Transformed() {
		return transformedGapShare * j.Gap
	}
	return gapShare * j.Gap
}

// solverOptions passes on the job's limits, and has the solver report in the user's terms.
func (j *job) solverOptions() conic.Options {
	o := conic.Options{Gap: j.solverGap(), NodeLimit: j.NodeLimit, Threads: j.Threads, Log: j.Log, Seat: j.seat}
	if j.Progress != nil {
		o.Progress = func(p conic.Progress) {
			best, bound := j.value(p.Best), j.value(p.Bound)
			j.Progress(run.Progress{
				Elapsed: time.Since(j.began), Nodes: p.Nodes, Open: p.Open,
				Best: best, Bound: bound, Gap: conic.RelativeGap(best, bound),
			})
		}
	}
	return o
}

// tracer reports the nodes of a search of form in the user's terms.
func (j *job) tracer(form *model.Model) func(conic.Node) {
	return func(n conic.Node) {
		image := rewrite.Image{Scale: 1}
		if j.change != nil && 0 <= n.Var && int(n.Var) < len(j.change.Images) {
			image = j.change.Images[n.Var]
		}
		j.Trace(run.Node{ID: n.ID, Parent: n.Parent, Branch: decision(form, n, image), Bound: j.value(n.Bound), Fate: n.Fate})
	}
}

// decision states what was assumed to make a node, in the user's units.
func decision(form *model.Model, n conic.Node, image rewrite.Image) string {
	if n.Var < 0 || int(n.Var) >= len(form.Vars) {
		return ""
	}
	from, to := image.Shift+image.Scale*n.Lower, image.Shift+image.Scale*n.Upper
	switch v := &form.Vars[n.Var]; {
	case v.Kind == model.Boolean && n.Lower > 0:
		return v.Name
	case v.Kind == model.Boolean:
		return "not " + v.Name
	case n.Lower == n.Upper:
		return fmt.Sprintf("%s == %g", v.Name, from)
	case n.Lower <= v.Lower || math.IsInf(n.Lower, 0):
		return fmt.Sprintf("%s <= %g", v.Name, to)
	case n.Upper >= v.Upper:
		return fmt.Sprintf("%s >= %g", v.Name, from)
	default:
		return fmt.Sprintf("%g <= %s <= %g", from, v.Name, to)
	}
}

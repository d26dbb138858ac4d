package mip

import (
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/presolve"
)

const (
	// One independent part may take partWork, and all of them partsWork. The whole has no point meanwhile.
	partWork, partsWork = 2e8, 1e9
	// partGap is so small that the gaps of the parts add up to nothing that matters.
	partGap = 1e-9
)

// withoutParts solves the independent linear parts of a form, all but the largest, and fixes their variables.
// In one tree their nodes would multiply. It takes the smallest first, and stops at one that it cannot finish.
func (w *Worker) withoutParts(f form) form {
	if f.Problem == nil || len(f.Cases) > 0 || f.Terms != nil {
		return f
	}
	p, parts := f.Problem.Problem, presolve.Parts(&f.Problem.Problem)
	if len(parts) < 2 {
		return f
	}
	p.Vars = slices.Clone(p.Vars)
	known, limit, solved := f.wire.Point(), w.Work+partsWork, 0
	dropped := make([]bool, len(p.Rows))
	for _, part := range parts[:len(parts)-1] {
		r := w.solvePart(part.Problem)
		if r.Status == conic.Infeasible {
			f.wire.Empty("the search of an independent part")
			return form{}
		}
		if r.Status != conic.Optimal {
			break
		}
		for k, j := range part.Columns {
			p.Vars[j].Lower, p.Vars[j].Upper = r.X[k], r.X[k]
			if int(j) < len(known) {
				known[j] = r.X[k]
			}
		}
		for _, i := range part.Rows {
			dropped[i] = true
		}
		// The whole's bound may count only what was proved of the part.
		p.Offset -= max(0, r.Objective-r.Bound)
		solved++
		if w.Work > limit {
			break
		}
	}
	if solved == 0 {
		return f
	}
	w.Node.Logf("independent parts: %d of %d solved by themselves", solved, len(parts))
	p.Rows = nil
	for i, row := range f.Rows {
		if !dropped[i] {
			p.Rows = append(p.Rows, row)
		}
	}
	f.wire = f.wire.On(known, f.wire.Cost())
	return f.with(&p).presolved(w.Ctx)
}

func (w *Worker) solvePart(p *conic.Problem) conic.Result {
	s := &Search{Toolbox: w.Toolbox, Given: FromConic(p), Options: conic.Options{Gap: partGap}, width: len(p.Vars), allowance: partWork}
	r := s.Run(w.Ctx)
	for _, inner := range s.workers {
		w.Work += inner.Work
	}
	w.Yield()
	return r
}

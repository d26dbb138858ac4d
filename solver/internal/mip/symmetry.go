package mip

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/internal/blocks/symmetry"
)

// One row against symmetry for every variablesPerOrdering variables makes presolving again worth while.
const variablesPerOrdering = 50

// ordered returns the form with rows that leave out points which a symmetry maps to others.
func (f form) ordered(ctx context.Context) form {
	if f.Problem == nil || len(f.Cases) > 0 || f.Terms != nil {
		return f
	}
	p := f.Problem.Problem
	chain := symmetry.Leaders(ctx, &p)
	if len(chain) == 0 {
		return f
	}
	rows := chain.Rows()
	p.Rows = slices.Concat(p.Rows, rows)
	if known := f.wire.Point(); len(known) < len(p.Vars) || slices.ContainsFunc(known, math.IsNaN) {
		f.wire = nil
	} else {
		f.wire = f.wire.On(chain.Arranged(known), f.wire.Cost())
	}
	if len(rows)*variablesPerOrdering < len(p.Vars) {
		return f.with(&p)
	}
	return f.with(&p).probed(ctx, 1)
}

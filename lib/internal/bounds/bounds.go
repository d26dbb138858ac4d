// Package bounds encloses the expressions of a model by interval arithmetic, as they are written.
package bounds

import (
	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/lib/internal/atom"
	"github.com/conic-gdp/gdp/lib/model"
)

// Box holds a range for each variable of a model.
type Box struct {
	Vars []interval.Interval
	// calls holds the ranges found so far, since calls may be shared.
	calls map[*model.Call]interval.Interval
}

// Of returns the declared bounds of m.
func Of(m *model.Model) *Box {
	b := &Box{Vars: make([]interval.Interval, len(m.Vars)), calls: map[*model.Call]interval.Interval{}}
	for i := range m.Vars {
		b.Vars[i] = interval.Of(m.Vars[i].Lower, m.Vars[i].Upper)
	}
	return b
}

// Range encloses the values of e where it is defined.
func (b *Box) Range(e model.Expr) interval.Interval {
	total := interval.Point(e.Const)
	for _, t := range e.Linear {
		total = total.Plus(b.Vars[t.Var].Scale(t.Coef))
	}
	for _, t := range e.Calls {
		total = total.Plus(b.callRange(t.Call).Scale(t.Coef))
	}
	return total
}

func (b *Box) callRange(c *model.Call) interval.Interval {
	if known, ok := b.calls[c]; ok {
		return known
	}
	values := interval.Reals()
	if function := atom.Lookup(string(c.Func)); function != nil {
		args := make([]interval.Interval, len(c.Args))
		for i, arg := range c.Args {
			args[i] = b.Range(arg)
		}
		values = function.Range(args, c.Params)
	}
	b.calls[c] = values
	return values
}

// Narrow draws the consequences of e ≤ 0 for the variables in the linear part of e, and reports whether a range has shrunk.
func (b *Box) Narrow(e model.Expr) (shrunk bool) {
	// after[i] encloses the sum of all that follows term i, and before that of the terms passed.
	after := make([]interval.Interval, len(e.Linear)+1)
	after[len(e.Linear)] = b.Range(model.Expr{Const: e.Const, Calls: e.Calls})
	for i := len(e.Linear) - 1; i >= 0; i-- {
		t := e.Linear[i]
		after[i] = after[i+1].Plus(b.Vars[t.Var].Scale(t.Coef))
	}
	var before interval.Interval
	for i, t := range e.Linear {
		old := b.Vars[t.Var]
		others := before.Plus(after[i+1])
		if now := old.Meet(interval.AtMost(-others.Lo).Over(t.Coef)); now != old && !now.Empty() {
			b.Vars[t.Var], shrunk = now, true
		}
		before = before.Plus(old.Scale(t.Coef))
	}
	return shrunk
}

package forms

import "github.com/conic-gdp/gdp/lib/model"

// In returns the name of the first form in a proposition, or "" if it has none.
func In(p model.Prop) string { return Keep{}.inProp(p) }

func (k Keep) expands(c *model.Call) bool {
	isForm := c.Func == model.Floor || c.Func == model.Ceil || c.Func == model.If || c.Func == model.Piecewise
	return isForm && (k.Call == nil || !k.Call(c))
}

func (k Keep) keeps(p model.Pattern) bool { return k.Pattern != nil && k.Pattern(p) }

func (k Keep) expandsIn(m *model.Model) bool {
	found := k.inExprs(m.Objective.Expr) != ""
	m.Walk(func(b *model.Block) {
		for i := 0; i < len(b.Constraints) && !found; i++ {
			found = k.inProp(b.Constraints[i].Prop) != ""
		}
		for _, c := range b.Conditionals {
			found = found || k.inProp(c.Condition) != ""
		}
	})
	return found
}

// inProp, inExprs and inCall return the name of the first form that is not kept, or "".

func (k Keep) inProp(prop model.Prop) string {
	switch p := prop.(type) {
	case model.Compare:
		return k.inExprs(p.Left, p.Right)
	case model.Member:
		return k.inExprs(p.Entries...)
	case model.Pattern:
		if !k.keeps(p) {
			return p.Kind.String()
		}
		return k.inExprs(p.Entries...)
	case model.Not:
		return k.inProp(p.Of)
	}
	for _, q := range model.Operands(prop) {
		if name := k.inProp(q); name != "" {
			return name
		}
	}
	return ""
}

func (k Keep) inExprs(entries ...model.Expr) string {
	for i := range entries {
		for _, t := range entries[i].Calls {
			if name := k.inCall(t.Call); name != "" {
				return name
			}
		}
	}
	return ""
}

func (k Keep) inCall(c *model.Call) string {
	if k.expands(c) {
		return string(c.Func)
	}
	if name := k.inProp(c.Condition); name != "" {
		return name
	}
	return k.inExprs(c.Args...)
}

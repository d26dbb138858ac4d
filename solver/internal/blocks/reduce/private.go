package reduce

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/blocks/logic"
	"github.com/conic-gdp/gdp/solver/internal/dense/convex"
)

// The owner of a variable is a choice's number, or one of these.
const (
	inNoCase = -1
	shared   = -2
)

// privatise gives each fragment its private variables and their costs, and reduces it.
func (b *builder) privatise() {
	b.reduceGlobal()
	owner := b.owners()
	if b.moveRowsIntoCases(owner); !b.Global.finish(b.box) {
		b.Facts = append(b.Facts, logic.True.Not())
	}
	for _, c := range b.Global.Constraints {
		share(owner, &c.Function)
	}
	costs := b.moveCostsIntoCases(owner)
	global := limits{}
	global.note(b.Global.Constraints)
	for i := range b.Cases {
		c := &b.Cases[i]
		c.Cost = costs[c.Choice]
		c.Private = c.variables(func(v int32) bool { return owner[v] >= 0 })
		c.eliminate(b.box, true)
		c.planTightening(b.box)
		if !c.finish(b.box) {
			b.Facts = append(b.Facts, c.Lit.Not())
		}
		c.dropWeaker(global)
		c.Shared = c.variables(func(v int32) bool { return owner[v] < 0 })
	}
}

// reduceGlobal substitutes away variables that no case has. That comes first, since an objective
// is often a variable that a row defines, and it is the terms of that row which the cases pay for.
func (b *builder) reduceGlobal() {
	for v, choice := range b.owners() {
		if cost := b.Problem.Vars[v].Cost; cost != 0 {
			b.Global.Cost.Terms = append(b.Global.Cost.Terms, conic.Term{Coef: cost, Var: int32(v)})
		}
		if choice == inNoCase {
			b.Global.Private = append(b.Global.Private, int32(v))
		}
	}
	b.Global.eliminate(b.box, false)
	b.Global.Cost.Atoms = separate(b.Global.Cost.Atoms)
	for v := range b.Global.Cost.Vars() {
		b.costed[v] = true
	}
}

// separate splits each sum of squares into its squares, unless one of them is constant.
func separate(atoms []convex.Atom) (parts []convex.Atom) {
	for _, atom := range atoms {
		if atom.Shape != convex.Squares || slices.ContainsFunc(atom.Args, func(a conic.Affine) bool { return len(a.Terms) == 0 }) {
			parts = append(parts, atom)
			continue
		}
		for i := range atom.Args {
			parts = append(parts, convex.Atom{Shape: convex.Squares, Weight: atom.Weight, Args: atom.Args[i : i+1]})
		}
	}
	return parts
}

func share(owner []int32, f *convex.Function) {
	for v := range f.Vars() {
		if owner[v] >= 0 {
			owner[v] = shared
		}
	}
}

// moveCostsIntoCases takes the terms and one-variable atoms of private variables out of the global
// cost, and returns them by choice.
func (b *builder) moveCostsIntoCases(owner []int32) []convex.Function {
	global, costs := &b.Global.Cost, make([]convex.Function, len(b.Choices))
	for i, atom := range global.Atoms {
		if len(atom.Args) > 1 || len(atom.Args[0].Terms) > 1 {
			share(owner, &convex.Function{Atoms: global.Atoms[i : i+1]})
		}
	}
	global.Atoms = slices.DeleteFunc(global.Atoms, func(atom convex.Atom) bool {
		if len(atom.Args) > 1 || owner[atom.Args[0].Terms[0].Var] < 0 {
			return false
		}
		cost := &costs[owner[atom.Args[0].Terms[0].Var]]
		cost.Atoms = append(cost.Atoms, atom)
		return true
	})
	global.Terms = slices.DeleteFunc(slices.Clone(global.Terms), func(t conic.Term) bool {
		if choice := owner[t.Var]; choice >= 0 {
			costs[choice].Terms = append(costs[choice].Terms, t)
		}
		return owner[t.Var] >= 0
	})
	return costs
}

// variables lists the fragment's variables that pass a test, in order.
func (f *Fragment) variables(keep func(v int32) bool) []int32 {
	found := slices.Collect(f.Cost.Vars())
	for i := range f.Constraints {
		found = slices.AppendSeq(found, f.Constraints[i].Vars())
	}
	slices.Sort(found)
	return slices.Clone(slices.DeleteFunc(slices.Compact(found), func(v int32) bool { return !keep(v) }))
}

// owners finds the one choice, if any, in whose cases each continuous variable stands. A nested
// choice may go unchosen, and then no case would pay for the variable, so it owns none with a cost.
func (b *builder) owners() []int32 {
	owner := slices.Repeat([]int32{inNoCase}, len(b.Lower))
	for i := range b.Cases {
		c := &b.Cases[i]
		pays := !b.Choices[c.Choice].Nested && !b.public[c.Choice]
		for _, constraint := range c.Constraints {
			for v := range constraint.Vars() {
				if (owner[v] == inNoCase || owner[v] == c.Choice) && (pays || !b.costed[v]) {
					owner[v] = c.Choice
				} else {
					owner[v] = shared
				}
			}
		}
	}
	for v, variable := range b.Problem.Vars {
		if variable.Integer {
			owner[v] = shared
		}
	}
	return owner
}

// moveRowsIntoCases finds the global rows that alone keep costless variables from being
// private to a choice. Each is copied into the choice's cases, and its projection on the other
// variables stays behind, so that no relaxation is weakened.
func (b *builder) moveRowsIntoCases(owner []int32) {
	uses := make([]int32, len(owner))
	for _, c := range b.Global.Constraints {
		for v := range c.Vars() {
			uses[v]++
		}
	}
	var kept []convex.Constraint
	for _, c := range b.Global.Constraints {
		var inner conic.Affine
		choice, outer := int32(inNoCase), conic.Affine{Const: c.Const}
		for _, t := range c.Terms {
			o := owner[t.Var]
			if o < 0 || uses[t.Var] > 1 || b.costed[t.Var] || b.Choices[o].Nested {
				outer.Terms = append(outer.Terms, t)
				continue
			}
			if inner.Terms = append(inner.Terms, t); choice != inNoCase && choice != o {
				o = shared
			}
			choice = o
		}
		if choice < 0 || len(c.Atoms) > 0 {
			kept = append(kept, c)
			continue
		}
		for _, i := range b.Choices[choice].Cases {
			b.Cases[i].Constraints = append(b.Cases[i].Constraints, c)
		}
		share(owner, &convex.Function{Affine: outer})
		kept = b.appendProjection(kept, outer, inner, c.Equal)
	}
	b.Global.Constraints = kept
}

// appendProjection appends what outer + inner ≤ 0, or = 0, says of outer.
func (b *builder) appendProjection(dst []convex.Constraint, outer, inner conic.Affine, equal bool) []convex.Constraint {
	row := conic.Row{Terms: outer.Terms, Lower: math.Inf(-1), Upper: -outer.Const - convex.Least(inner, b.Lower, b.Upper)}
	if equal {
		row.Lower = -outer.Const - convex.Least(inner, b.Upper, b.Lower)
	}
	return convex.AppendRow(dst, row)
}

package mip

import (
	"slices"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/solver/conic"
)

// renumbering rewrites the parts of a problem that the presolve does not see. It takes each variable
// to its new number, and must keep their order.
type renumbering func(j int32) int32

func (to renumbering) terms(terms []conic.Term) []conic.Term {
	out := slices.Clone(terms)
	for k := range out {
		out[k].Var = to(out[k].Var)
	}
	return out
}

func (to renumbering) affine(a conic.Affine) conic.Affine {
	return conic.Affine{Const: a.Const, Terms: to.terms(a.Terms)}
}

func (to renumbering) literal(l conic.Literal) conic.Literal {
	return conic.Literal{Var: to(l.Var), Negated: l.Negated}
}

func (to renumbering) row(r conic.Row) conic.Row {
	r.Terms = to.terms(r.Terms)
	return r
}

func (to renumbering) cone(c conic.Cone) conic.Cone {
	c.Entries = mapped(c.Entries, to.affine)
	return c
}

func (to renumbering) oneCase(c conic.Case) conic.Case {
	return conic.Case{Indicator: to.literal(c.Indicator), Rows: mapped(c.Rows, to.row), Cones: mapped(c.Cones, to.cone)}
}

func (to renumbering) definition(d nonlinear.Def) nonlinear.Def {
	d.Var, d.Sum, d.Args, d.Picks = to(d.Var), to.affine(d.Sum), mapped(d.Args, to.affine), mapped(d.Picks, to)
	if d.Unary() || d.Op == nonlinear.Mul {
		d.A = to(d.A)
	}
	if d.Op == nonlinear.Mul {
		d.B = to(d.B)
	}
	return d
}

// definitions rewrites all of t that names variables. Its tables by variable are left out.
func (to renumbering) definitions(t *Terms) *Terms {
	out := &Terms{Problem: nonlinear.Problem{Defs: mapped(t.Defs, to.definition), Cost: to.affine(t.Cost)}, Wanted: mapped(t.Wanted, to)}
	out.Rows = mapped(t.Rows, func(r nonlinear.Row) nonlinear.Row {
		r.Row = to.row(r.Row)
		return r
	})
	out.Cliques = mapped(t.Cliques, func(clique []int32) []int32 { return mapped(clique, to) })
	if len(t.Cases) > 0 {
		out.Cases = append([]conic.Literal{{}}, mapped(t.Cases[1:], to.literal)...)
	}
	return out
}

func mapped[T any](list []T, change func(T) T) []T {
	out := slices.Clone(list)
	for k := range out {
		out[k] = change(out[k])
	}
	return out
}

// hidden marks the variables of the cases and the terms. It is nil if there are none.
func (p *Problem) hidden() []bool {
	if len(p.Cases) == 0 && p.Terms == nil {
		return nil
	}
	marked := make([]bool, len(p.Vars))
	p.renumbered(func(j int32) int32 {
		marked[j] = true
		return j
	})
	return marked
}

func (p *Problem) renumbered(to renumbering) (cases []conic.Case, terms *Terms) {
	if p.Terms != nil {
		terms = to.definitions(p.Terms)
	}
	return mapped(p.Cases, to.oneCase), terms
}

// over returns the problem with other rows, cones and variables. columns gives the old number of each
// variable, or −1 for a new one, and must list every hidden one.
func (p *Problem) over(visible *conic.Problem, columns []int32) *Problem {
	q := &Problem{Problem: *visible}
	if len(p.Cases) == 0 && p.Terms == nil {
		return q
	}
	number := make([]int32, len(p.Vars))
	for j, old := range columns {
		if old >= 0 {
			number[old] = int32(j)
		}
	}
	q.Cases, q.Terms = p.renumbered(func(j int32) int32 { return number[j] })
	if q.Terms == nil {
		return q
	}
	q.Terms.Vars, q.Terms.Needed = make([]nonlinear.Variable, len(columns)), make(nonlinear.Sides, len(columns))
	for j, old := range columns {
		if old >= 0 && int(old) < len(p.Terms.Vars) {
			q.Terms.Vars[j], q.Terms.Needed[j] = p.Terms.Vars[old], p.Terms.Needed[old]
		}
		if old >= 0 && int(old) < p.Terms.Decisions {
			q.Terms.Decisions = j + 1
		}
	}
	return q
}

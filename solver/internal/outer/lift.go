// Package outer approximates cones from outside by linear cuts. A tangent is ⟨z, entries⟩ ≥ 0
// for a z that is built inside the dual cone from a parameter, so it is valid whatever point or
// inexact multiplier suggested the parameter. Perspectives, secants and polymatroid cuts use the
// integers too, and cut into the cone.
package outer

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/domain"
)

// longestEntry is the most terms that an entry keeps; a longer one gets a variable of its own,
// so that the many cuts on it are short.
const longestEntry = 3

// Lift returns an equivalent problem whose cones, PSD apart, have three short entries. The new
// variables come last. A long second-order cone takes the extended form of Vielma, Dunning,
// Huchette and Lubin, a small cone for each entry, which needs far fewer cuts. A cone that a binary
// switches off becomes its perspective, so the problem is the same only where the integers are whole.
func Lift(p *conic.Problem) *conic.Problem {
	l := lifter{Problem: conic.Problem{Vars: slices.Clone(p.Vars), Rows: slices.Clone(p.Rows), Offset: p.Offset}}
	l.sum = domain.NewSum(len(p.Vars))
	for _, cone := range p.Cones {
		l.cone(cone)
	}
	l.requireSigns()
	takePerspectives(&l.Problem)
	return &l.Problem
}

// requireSigns keeps an entry nonnegative where its cone demands that and the bounds do not.
func (l *lifter) requireSigns() {
	for _, cone := range l.Cones {
		switch cone.Kind {
		case conic.SOC:
		case conic.PSD:
			for i := range order(len(cone.Entries)) {
				l.nonnegative(cone.Entries[i*(i+3)/2])
			}
		default:
			l.nonnegative(cone.Entries[0])
			l.nonnegative(cone.Entries[1])
		}
	}
}

type lifter struct {
	conic.Problem
	sum *domain.Sum // over the original variables
}

func (l *lifter) cone(c conic.Cone) {
	e := c.Entries
	switch {
	case len(e) == 0:
	case len(e) == 1, c.Kind == conic.RSOC && len(e) == 2:
		for _, entry := range e {
			l.nonnegative(entry)
		}
	case c.Kind == conic.PSD:
		l.Cones = append(l.Cones, c)
	case c.Kind == conic.SOC && len(e) == 2:
		l.nonnegative(l.combine(e[0], 1, e[1]))
		l.nonnegative(l.combine(e[0], -1, e[1]))
	case len(e) == 3:
		c.Entries = []conic.Affine{l.short(e[0]), l.short(e[1]), l.short(e[2])}
		l.Cones = append(l.Cones, c)
	case c.Kind == conic.SOC:
		l.secondOrder(e[0], e[1:])
	case len(e[0].Terms) < len(e[1].Terms) || len(e[0].Terms) == len(e[1].Terms) && l.integral(e[0]):
		l.split(e[1], e[0], e[2:], 1)
	default:
		l.split(e[0], e[1], e[2:], 1)
	}
}

// secondOrder lifts head ≥ ‖tail‖. A sum of squares written as t + c ≥ ‖(t − c, …)‖ is
// rotated first, so that its pieces are plain squares.
func (l *lifter) secondOrder(head conic.Affine, tail []conic.Affine) {
	for k, entry := range tail {
		if len(head.Terms) == 0 || len(entry.Terms) != len(head.Terms) || entry.Terms[0].Var != head.Terms[0].Var {
			continue
		}
		for _, sign := range []float64{1, -1} {
			if scale := l.combine(head, -sign, entry); len(scale.Terms) < len(head.Terms) {
				l.split(l.combine(head, sign, entry), scale, slices.Delete(slices.Clone(tail), k, k+1), 2)
				return
			}
		}
	}
	head = l.short(head)
	l.split(head, head, tail, 2)
}

// split lifts 2·total·scale/weight ≥ ‖tail‖² as 2·shareᵢ·scale ≥ tailᵢ², weight·Σ share ≤ total.
func (l *lifter) split(total, scale conic.Affine, tail []conic.Affine, weight float64) {
	scale = l.short(scale)
	budget := conic.Affine{Const: total.Const, Terms: slices.Clone(total.Terms)}
	for _, entry := range tail {
		entry = l.short(entry)
		share := l.variable(0)
		budget.Terms = append(budget.Terms, conic.Term{Var: share.Terms[0].Var, Coef: -weight})
		l.Cones = append(l.Cones, conic.Cone{Kind: conic.RSOC, Entries: []conic.Affine{share, scale, entry}})
	}
	l.nonnegative(budget)
}

func (l *lifter) integral(a conic.Affine) bool {
	return !slices.ContainsFunc(a.Terms, func(t conic.Term) bool { return !l.Vars[t.Var].Integer })
}

func (l *lifter) variable(lower float64) conic.Affine {
	l.Vars = append(l.Vars, conic.Variable{Lower: lower, Upper: math.Inf(1)})
	return conic.Affine{Terms: []conic.Term{{Var: int32(len(l.Vars) - 1), Coef: 1}}}
}

func (l *lifter) short(a conic.Affine) conic.Affine {
	if len(a.Terms) <= longestEntry {
		return a
	}
	name := l.variable(math.Inf(-1))
	terms := append(slices.Clone(a.Terms), conic.Term{Var: name.Terms[0].Var, Coef: -1})
	l.Rows = append(l.Rows, conic.Row{Terms: terms, Lower: -a.Const, Upper: -a.Const})
	return name
}

// combine returns a + sign·b.
func (l *lifter) combine(a conic.Affine, sign float64, b conic.Affine) conic.Affine {
	l.sum.AddTerms(a.Terms, 1)
	l.sum.AddTerms(b.Terms, sign)
	return conic.Affine{Const: a.Const + sign*b.Const, Terms: l.sum.Take(nil)}
}

func (l *lifter) nonnegative(a conic.Affine) {
	least := a.Const
	for _, t := range a.Terms {
		least += min(t.Coef*l.Vars[t.Var].Lower, t.Coef*l.Vars[t.Var].Upper)
	}
	if least >= 0 {
		return
	}
	if len(a.Terms) == 1 {
		t := a.Terms[0]
		if v, edge := &l.Vars[t.Var], -a.Const/t.Coef+0; !v.Integer && v.Lower <= edge && edge <= v.Upper {
			if t.Coef > 0 {
				v.Lower = edge
			} else {
				v.Upper = edge
			}
			return
		}
	}
	l.Rows = append(l.Rows, conic.Row{Terms: a.Terms, Lower: -a.Const, Upper: math.Inf(1)})
}

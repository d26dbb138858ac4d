// Package reform rewrites logic and disjunctions. Each rewrite takes a model and gives a
// new one whose first variables are the old ones, so a point maps back by being cut short.
package reform

import (
	"fmt"
	"slices"

	"github.com/conic-gdp/gdp/lib/model"
)

// Logic returns a model whose blocks hold only comparisons, cone memberships and exclusive
// disjunctions. Propositions on Booleans become rows, and those on constraints disjunctions.
func Logic(m *model.Model) (*model.Model, error) {
	if isPlain(&m.Block) {
		return m, nil
	}
	l := logic{out: &model.Model{Vars: slices.Clip(m.Vars), Objective: m.Objective}}
	l.block(&m.Block, &l.out.Block)
	return l.out, l.err
}

func isPlain(root *model.Block) bool {
	plain := true
	root.Walk(func(b *model.Block) {
		plain = plain && len(b.Conditionals) == 0 &&
			!slices.ContainsFunc(b.Disjunctions, func(d *model.Disjunction) bool { return d.Inclusive || len(d.Cases) == 0 }) &&
			!slices.ContainsFunc(b.Constraints, func(c model.Constraint) bool { return !isAlgebra(c.Prop) })
	})
	return plain
}

func isAlgebra(p model.Prop) bool {
	switch p.(type) {
	case model.Compare, model.Member:
		return true
	}
	return false
}

type logic struct {
	out *model.Model
	// source is the statement being rewritten; what is made from it takes its name and place.
	source       model.Constraint
	flags, whens int
	err          error
}

func (l *logic) block(from, to *model.Block) {
	for _, c := range from.Constraints {
		l.source = c
		if _, conjunction := c.Prop.(model.And); c.Note == "" && !conjunction && !isAlgebra(c.Prop) {
			l.source.Note = "logic"
		}
		l.require(to, c.Prop)
	}
	for _, d := range from.Disjunctions {
		l.disjunction(d, to)
	}
	for _, c := range from.Conditionals {
		l.source = model.Constraint{Pos: c.Pos, Note: "the condition of a when"}
		yes, no := l.when(to, l.equivalent(c.Condition))
		l.block(&c.Then, &yes.Block)
		l.block(&c.Else, &no.Block)
	}
}

func (l *logic) disjunction(d *model.Disjunction, to *model.Block) {
	whole := &model.Disjunction{Name: d.Name, Using: d.Using, Pos: d.Pos}
	var chosen model.Or
	for _, c := range d.Cases {
		rewritten := &model.Case{Name: c.Name, Indicator: c.Indicator, Locals: c.Locals, Pos: c.Pos}
		l.block(&c.Block, &rewritten.Block)
		whole.Cases = append(whole.Cases, rewritten)
		chosen = append(chosen, c.Indicator)
	}
	if !d.Inclusive && len(d.Cases) > 0 {
		to.Disjunctions = append(to.Disjunctions, whole)
		return
	}
	// An inclusive disjunction is a yes-or-no decision for each case, with at least one yes.
	l.source = model.Constraint{Name: d.Name, Pos: d.Pos, Note: "at least one case is chosen"}
	for _, c := range whole.Cases {
		off := &model.Case{Name: c.Name + ".off", Indicator: c.Indicator.Not(), Pos: c.Pos}
		if !l.isRoot(to) {
			off.Indicator = l.newFlag(d.Name + "." + off.Name)
		}
		to.Disjunctions = append(to.Disjunctions,
			&model.Disjunction{Name: d.Name, Using: d.Using, Pos: d.Pos, Cases: []*model.Case{c, off}})
	}
	l.require(to, chosen)
}

func (l *logic) isRoot(b *model.Block) bool { return b == &l.out.Block }

func (l *logic) newFlag(name string) model.Literal {
	flag := model.Bool(name)
	flag.Helper, flag.Pos = true, l.source.Pos
	return model.Literal{Var: l.out.AddVar(flag)}
}

func (l *logic) freshFlag() model.Literal {
	l.flags++
	return l.newFlag(fmt.Sprintf("holds[%d]", l.flags))
}

// fork adds a disjunction with the given indicators, or with new ones for the named cases.
func (l *logic) fork(to *model.Block, word string, names []string, indicators ...model.Literal) []*model.Case {
	l.whens++
	d := &model.Disjunction{Name: fmt.Sprintf("%s[%d]", word, l.whens), Pos: l.source.Pos}
	for i, name := range names {
		c := &model.Case{Name: name, Pos: l.source.Pos}
		if indicators != nil {
			c.Indicator = indicators[i]
		} else {
			c.Indicator = l.newFlag(d.Name + "." + name)
		}
		d.Cases = append(d.Cases, c)
	}
	to.Disjunctions = append(to.Disjunctions, d)
	return d.Cases
}

// when adds a disjunction on a literal. Inside a case the literal cannot be the indicator,
// since it stays free while that case is not chosen.
func (l *logic) when(to *model.Block, condition model.Literal) (yes, no *model.Case) {
	names := []string{"on", "off"}
	if l.isRoot(to) {
		cases := l.fork(to, "switch", names, condition, condition.Not())
		return cases[0], cases[1]
	}
	cases := l.fork(to, "switch", names)
	l.require(&cases[0].Block, condition)
	l.require(&cases[1].Block, condition.Not())
	return cases[0], cases[1]
}

func (l *logic) emit(to *model.Block, p model.Prop) {
	c := l.source
	c.Prop = p
	to.Constraints = append(to.Constraints, c)
}

func (l *logic) require(to *model.Block, prop model.Prop) {
	switch p := prop.(type) {
	case model.Compare, model.Member:
		l.emit(to, prop)
	case model.Not:
		l.require(to, l.negation(p.Of))
	case model.And:
		for _, q := range p {
			l.require(to, q)
		}
	case model.Literal, model.Or:
		l.requireAny(to, prop)
	case model.Count:
		l.requireCount(to, p)
	}
}

func (l *logic) requireCount(to *model.Block, p model.Count) {
	if p.Rel == model.AtLeast && p.K == 1 {
		l.requireAny(to, model.Or(p.Of))
		return
	}
	literals := make([]model.Literal, len(p.Of))
	for i, q := range p.Of {
		if p.Rel == model.AtLeast {
			literals[i] = l.implying(q)
		} else {
			literals[i] = l.equivalent(q)
		}
	}
	l.countRow(to, literals, p.Rel, p.K)
}

func (l *logic) countRow(to *model.Block, literals []model.Literal, rel model.Relation, k int) {
	var count model.Sum
	for _, literal := range literals {
		count.Add(1, literal.Expr())
	}
	l.emit(to, model.Compare{Left: count.Expr(), Rel: rel, Right: model.Constant(float64(k))})
}

// alternatives splits a proposition into the literals and the other parts of which one must hold.
func (l *logic) alternatives(prop model.Prop, literals *[]model.Literal, others *[]model.Prop) {
	switch p := prop.(type) {
	case model.Literal:
		*literals = append(*literals, p)
	case model.Not:
		l.alternatives(l.negation(p.Of), literals, others)
	case model.Or:
		for _, q := range p {
			l.alternatives(q, literals, others)
		}
	default:
		*others = append(*others, prop)
	}
}

func (l *logic) requireAny(to *model.Block, prop model.Prop) {
	var literals []model.Literal
	var others []model.Prop
	l.alternatives(prop, &literals, &others)
	switch {
	case len(others) == 1 && len(literals) == 0:
		l.require(to, others[0])
	case len(others) == 1 && isPropositional(others[0]):
		// a or (b and c) is the two clauses a or b, and a or c.
		for _, q := range others[0].(model.And) {
			l.requireAny(to, append(asOr(literals), q))
		}
	case len(others) == 1 && len(literals) == 1:
		yes, _ := l.when(to, literals[0].Not())
		l.require(&yes.Block, others[0])
	case !slices.ContainsFunc(others, func(p model.Prop) bool { return !isPropositional(p) }):
		for _, q := range others {
			literals = append(literals, l.implying(q))
		}
		l.countRow(to, literals, model.AtLeast, 1)
	default:
		if len(literals) > 0 {
			others = append(others, asOr(literals))
		}
		names := make([]string, len(others))
		for i := range names {
			names[i] = fmt.Sprintf("side[%d]", i+1)
		}
		for i, c := range l.fork(to, "either", names) {
			l.require(&c.Block, others[i])
		}
	}
}

func asOr(literals []model.Literal) model.Or {
	or := make(model.Or, len(literals), len(literals)+1)
	for i, literal := range literals {
		or[i] = literal
	}
	return or
}

// isPropositional reports whether p is made of literals with and, or and not alone.
func isPropositional(prop model.Prop) bool {
	var operands []model.Prop
	switch p := prop.(type) {
	case model.Literal:
		return true
	case model.Not:
		return isPropositional(p.Of)
	case model.And:
		operands = p
	case model.Or:
		operands = p
	default:
		return false
	}
	return !slices.ContainsFunc(operands, func(q model.Prop) bool { return !isPropositional(q) })
}

func asLiteral(prop model.Prop) (model.Literal, bool) {
	if not, ok := prop.(model.Not); ok {
		literal, ok := asLiteral(not.Of)
		return literal.Not(), ok
	}
	literal, ok := prop.(model.Literal)
	return literal, ok
}

// implying returns a literal that can be true only where p holds, and can always be false.
func (l *logic) implying(p model.Prop) model.Literal {
	if literal, ok := asLiteral(p); ok {
		return literal
	}
	flag := l.freshFlag()
	l.requireAny(&l.out.Block, model.Or{flag.Not(), p})
	return flag
}

// equivalent returns a literal that is true exactly where p holds.
func (l *logic) equivalent(p model.Prop) model.Literal {
	if literal, ok := asLiteral(p); ok {
		return literal
	}
	// Naming the operands first keeps nested equivalences from doubling at each level.
	switch q := p.(type) {
	case model.Not:
		return l.equivalent(q.Of).Not()
	case model.And:
		p = model.And(l.equivalents(q))
	case model.Or:
		p = model.Or(l.equivalents(q))
	case model.Count:
		p = model.Count{Of: l.equivalents(q.Of), K: q.K, Rel: q.Rel}
	}
	flag := l.freshFlag()
	if isPropositional(p) {
		l.requireAny(&l.out.Block, model.Or{flag.Not(), p})
		l.requireAny(&l.out.Block, model.Or{flag, model.Not{Of: p}})
		return flag
	}
	yes, no := l.when(&l.out.Block, flag)
	l.require(&yes.Block, p)
	l.require(&no.Block, model.Not{Of: p})
	return flag
}

func (l *logic) equivalents(props []model.Prop) []model.Prop {
	literals := make([]model.Prop, len(props))
	for i, p := range props {
		literals[i] = l.equivalent(p)
	}
	return literals
}

// negation returns the opposite of a proposition, with no Not at its top.
func (l *logic) negation(prop model.Prop) model.Prop {
	switch p := prop.(type) {
	case model.Literal:
		return p.Not()
	case model.Not:
		if inner, ok := p.Of.(model.Not); ok {
			return l.negation(inner.Of)
		}
		return p.Of
	case model.And:
		return model.Or(negated(p))
	case model.Or:
		return model.And(negated(p))
	case model.Count:
		return outside(p.Rel, func(rel model.Relation, step int) model.Prop {
			return model.Count{Of: p.Of, Rel: rel, K: p.K + step}
		})
	case model.Compare:
		if excess := p.Left.Minus(p.Right); model.Whole(l.out.Vars, excess) {
			return outside(p.Rel, func(rel model.Relation, step int) model.Prop {
				return model.Compare{Left: p.Left, Rel: rel, Right: p.Right.Plus(model.Constant(float64(step)))}
			})
		}
	}
	if l.err == nil {
		l.err = &model.Error{Pos: l.source.Pos, Message: "a constraint on continuous variables cannot be negated",
			Hint: "state the opposite constraint itself, in a case of a disjunction"}
	}
	return model.And{}
}

// outside negates a comparison of whole numbers, given a way to move its right side.
func outside(rel model.Relation, moved func(rel model.Relation, step int) model.Prop) model.Prop {
	switch rel {
	case model.AtMost:
		return moved(model.AtLeast, 1)
	case model.AtLeast:
		return moved(model.AtMost, -1)
	}
	return model.Or{moved(model.AtMost, -1), moved(model.AtLeast, 1)}
}

func negated(props []model.Prop) []model.Prop {
	opposite := make([]model.Prop, len(props))
	for i, p := range props {
		opposite[i] = model.Not{Of: p}
	}
	return opposite
}

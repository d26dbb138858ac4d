package factorable

import (
	"context"
	"slices"
	"strconv"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/lib/internal/detect"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/solver/conic"
)

// Lower returns the form of m with its Outer rows too. Its cones come with Problem.
func Lower(ctx context.Context, m *model.Model) (*Form, error) {
	f := Exact(m)
	f.convex, f.nonconvexRows = make([][]model.Constraint, len(f.blocks)), make([][]model.Constraint, len(f.blocks))
	o := outerBuilder{Form: f, evidence: map[use]bool{}, questions: make([][]model.Constraint, len(f.blocks))}
	cost := o.statement(nil, f.cost(), nonlinear.Below)
	statements := []*statement{cost}
	f.eachConstraint(func(c *model.Constraint) {
		switch p := c.Prop.(type) {
		case model.Compare:
			statements = append(statements, o.statement(c, p.Left.Minus(p.Right), sideOf(p.Rel)))
		case model.Member:
			statements = append(statements, &statement{origin: c, when: f.when, whole: o.ask(p)})
		}
	})
	if err := o.answer(ctx); err != nil {
		return nil, err
	}
	f.OuterCost = numbers(o.outer(cost))
	for _, s := range statements[1:] {
		f.when = s.when
		o.constrain(s)
	}
	f.when = nonlinear.Always
	f.tieFractions()
	f.addPicks()
	return f, ctx.Err()
}

func sideOf(rel model.Relation) nonlinear.Side {
	return [...]nonlinear.Side{model.AtMost: nonlinear.Below, model.AtLeast: nonlinear.Above, model.Equal: nonlinear.Both}[rel]
}

// outerBuilder decides what is relaxed by its definitions and what by cones. It gathers all its
// questions on convexity, and has them answered in one pass of cone detection.
type outerBuilder struct {
	*Form
	evidence  map[use]bool
	scratch   nonlinear.Sides
	questions [][]model.Constraint
	// proved has an entry for each question, from 1.
	proved []bool
	levels int
}

type use struct {
	v    int32
	side nonlinear.Side
}

// statement is the cost or a constraint: an expression of which a side matters.
type statement struct {
	origin *model.Constraint
	when   nonlinear.Case
	expr   model.Expr
	side   nonlinear.Side
	// whole is the question whether the constraint is convex, or 0.
	whole int
	// together is all of the cost, quadratic its quadratic terms, and others the rest one by one.
	together, quadratic part
	others              []part
}

// part is some terms, with the questions whether they are convex and whether concave.
type part struct {
	terms        []model.CallTerm
	below, above int
}

// evident reports whether the definitions beneath v are convex on the sides that it needs, so that
// their tangents describe it exactly. A log-sum-exp or a matrix function does not count:
// their cones need far fewer.
func (o *outerBuilder) evident(v int32, side nonlinear.Side) bool {
	d := o.definition(v)
	if d == nil {
		return true
	}
	if is, ok := o.evidence[use{v, side}]; ok {
		return is
	}
	is := side&^d.Convex(o.ranges) == 0 && d.Op != nonlinear.LogSumExp && d.Op != nonlinear.Opaque
	if is {
		o.scratch = append(o.scratch, make(nonlinear.Sides, len(o.Vars)-len(o.scratch))...)
		o.scratch.Pass(d, side, o.ranges)
		var needs []use
		d.EachArg(func(arg int32) {
			if o.scratch[arg] != 0 {
				needs = append(needs, use{arg, o.scratch[arg]})
				o.scratch[arg] = 0
			}
		})
		is = !slices.ContainsFunc(needs, func(u use) bool { return !o.evident(u.v, u.side) })
	}
	o.evidence[use{v, side}] = is
	return is
}

func (o *outerBuilder) evidentSum(e model.Expr, side nonlinear.Side) bool {
	return !slices.ContainsFunc(o.affine(e).Linear, func(t model.Term) bool { return !o.evident(int32(t.Var), side.Times(t.Coef)) })
}

func (o *outerBuilder) ask(p model.Prop) int {
	if o.proved == nil {
		o.proved = []bool{false}
	}
	question := len(o.proved)
	o.proved = append(o.proved, true)
	o.questions[o.when] = append(o.questions[o.when], model.Constraint{Prop: p, Note: strconv.Itoa(question)})
	return question
}

// level returns a new free variable for a question. Were it shared, detection would learn its sign
// from one question and answer another by that.
func (o *outerBuilder) level() model.Expr {
	o.levels++
	return exprOf(int32(o.Decisions + o.levels - 1))
}

func (o *outerBuilder) holds(question int) bool { return question > 0 && o.proved[question] }

func (o *outerBuilder) part(terms []model.CallTerm, side nonlinear.Side) part {
	p, e := part{terms: terms}, model.Expr{Calls: terms}
	if len(terms) == 0 || len(terms) == 1 && o.isElementary(e) {
		return p
	}
	if side&nonlinear.Below != 0 && !o.evidentSum(e, nonlinear.Below) {
		p.below = o.ask(e.AtMost(o.level()))
	}
	if side&nonlinear.Above != 0 && !o.evidentSum(e, nonlinear.Above) {
		p.above = o.ask(e.AtLeast(o.level()))
	}
	return p
}

// isElementary reports whether a term is a product of two decisions or a function of an affine
// expression. Nothing more can be learnt of its curvature.
func (o *outerBuilder) isElementary(term model.Expr) bool {
	lowered := o.affine(term).Linear
	if len(lowered) != 1 || o.defAt[lowered[0].Var] < 0 {
		return len(lowered) <= 1
	}
	d := o.definition(int32(lowered[0].Var))
	if d.Unary() && o.defAt[d.A] >= 0 {
		inner := o.definition(d.A)
		return inner.Op == nonlinear.Linear && o.isPlain(inner)
	}
	return (d.Unary() || d.Op == nonlinear.Mul || d.Op == nonlinear.Max) && o.isPlain(d)
}

// asShares restates a constant limit on a log-sum-exp as one on a sum of exponentials, which can
// then be cut together with other functions of the same variables.
func asShares(e model.Expr, side nonlinear.Side) model.Expr {
	if len(e.Linear) > 0 || len(e.Calls) != 1 || !nonlinear.Finite(e.Const) {
		return e
	}
	t := e.Calls[0]
	if t.Call.Func != model.LogSumExp || side.Times(t.Coef) != nonlinear.Below {
		return e
	}
	shares := sumOf(t.Call.Args, func(arg model.Expr) model.Expr { return model.Exp.Of(arg.Plus(model.Constant(e.Const / t.Coef))) })
	return shares.Minus(model.Constant(1)).Scale(side.Sign())
}

func (o *outerBuilder) statement(origin *model.Constraint, e model.Expr, side nonlinear.Side) *statement {
	if origin != nil && o.when == nonlinear.Always {
		e = asShares(e, side)
	}
	s := &statement{origin: origin, when: o.when, expr: e, side: side}
	// In a case cones are better even so, since the hull takes their perspective.
	if e.IsAffine() || o.when == nonlinear.Always && o.evidentSum(e, side) {
		s.others = []part{{terms: e.Calls}}
		return s
	}
	quadratic, others := splitQuadratic(e)
	if origin != nil {
		s.whole = o.ask(origin.Prop)
	} else if len(others) > 0 && len(e.Calls) > 1 {
		s.together = o.part(e.Calls, side)
	}
	s.quadratic = o.part(quadratic, side)
	for i := range others {
		s.others = append(s.others, o.part(others[i:i+1], side))
	}
	return s
}

// answer runs cone detection on the questions, among the affine rows that tell it signs.
func (o *outerBuilder) answer(ctx context.Context) error {
	if o.proved == nil {
		return nil
	}
	probe := &model.Model{Vars: slices.Concat(o.source.Vars, slices.Repeat([]model.Variable{model.Free("level")}, o.levels))}
	probe.Block = o.rebuilt(&o.source.Block, func(when nonlinear.Case, to *model.Block) {
		for _, c := range o.blocks[when].Constraints {
			if isAffine(c.Prop) {
				to.Constraints = append(to.Constraints, c)
			}
		}
		to.Constraints = append(to.Constraints, o.questions[when]...)
	})
	found, err := detect.Conic(ctx, probe, detect.Options{Partial: true})
	if err != nil {
		return err
	}
	found.Model.Walk(func(b *model.Block) {
		for _, c := range b.Constraints {
			if question, err := strconv.Atoi(c.Note); err == nil && !isAffine(c.Prop) {
				o.proved[question] = false
			}
		}
	})
	return nil
}

func isAffine(prop model.Prop) bool {
	if row, ok := prop.(model.Compare); ok {
		return row.Left.IsAffine() && row.Right.IsAffine()
	}
	return !slices.ContainsFunc(prop.(model.Member).Entries, func(e model.Expr) bool { return !e.IsAffine() })
}

// rebuilt returns the source's disjunctions with other contents in each block.
func (f *Form) rebuilt(from *model.Block, fill func(when nonlinear.Case, to *model.Block)) model.Block {
	var to model.Block
	for _, d := range from.Disjunctions {
		own := *d
		own.Cases = nil
		for _, c := range d.Cases {
			own.Cases = append(own.Cases, &model.Case{Name: c.Name, Indicator: c.Indicator, Pos: c.Pos, Block: f.rebuilt(&c.Block, fill)})
		}
		to.Disjunctions = append(to.Disjunctions, &own)
	}
	fill(f.caseOf[from], &to)
	return to
}

func (o *outerBuilder) leave(origin *model.Constraint, p model.Prop) {
	c := model.Constraint{Prop: p}
	if origin != nil {
		c.Name, c.Note, c.Pos = origin.Name, origin.Note, origin.Pos
	}
	o.convex[o.when] = append(o.convex[o.when], c)
}

func (o *outerBuilder) constrain(s *statement) {
	if o.holds(s.whole) {
		o.leave(s.origin, s.origin.Prop)
		return
	}
	if s.whole > 0 {
		o.nonconvexRows[s.when] = append(o.nonconvexRows[s.when], *s.origin)
	}
	switch p := s.origin.Prop.(type) {
	case model.Member:
		lowered := model.Member{Cone: p.Cone}
		for _, e := range p.Entries {
			e = o.affine(e)
			e.EachVar(func(v model.Var) { o.Vars[v].InCone = true })
			lowered.Entries = append(lowered.Entries, e)
		}
		o.leave(s.origin, lowered)
	case model.Compare:
		row := rowOf(o.outer(s), p.Rel)
		if exact := &o.Rows[o.rowOf[s.origin]]; exact.Lower == row.Lower && exact.Upper == row.Upper && slices.Equal(exact.Terms, row.Terms) {
			exact.Outer = true
			return
		}
		o.origins[len(o.Rows)] = s.origin
		o.Rows = append(o.Rows, nonlinear.Row{Row: row, When: s.when, Outer: true})
	}
}

// outer returns a statement's expression as relaxations see it.
func (o *outerBuilder) outer(s *statement) model.Expr {
	var sum model.Sum
	sum.Add(1, model.Expr{Const: s.expr.Const, Linear: s.expr.Linear})
	if o.holds(s.together.below) {
		sum.Add(1, o.bounded(s, s.together))
		return sum.Expr()
	}
	if q := s.quadratic; o.holds(q.below) || o.holds(q.above) {
		sum.Add(1, o.bounded(s, q))
	} else {
		sum.Add(1, o.quadratic(q.terms, s.side))
	}
	for _, p := range s.others {
		sum.Add(1, o.bounded(s, p))
	}
	return sum.Expr()
}

// bounded lowers a part, and leaves it to cones to bound it on a side where it is convex.
func (o *outerBuilder) bounded(s *statement, p part) model.Expr {
	written := model.Expr{Calls: p.terms}
	lowered := o.affine(written)
	if !o.holds(p.below) && !o.holds(p.above) || lowered.IsConstant() {
		return lowered
	}
	k, v := o.multiple(lowered)
	lowered = exprOf(v).Scale(k)
	side, bound := nonlinear.Below, written.AtMost(lowered)
	if !o.holds(p.below) {
		side, bound = nonlinear.Above, written.AtLeast(lowered)
	}
	if o.defAt[v] >= 0 && o.Vars[v].Covered&side.Times(k) == 0 {
		o.leave(s.origin, bound)
		if o.when == nonlinear.Always {
			o.Vars[v].Covered |= side.Times(k)
		}
	}
	return lowered
}

// addPicks lets the search choose the piece of each maximum that should be large.
func (f *Form) addPicks() {
	sides := f.Sides(f.ranges)
	for i := range f.Defs {
		d := &f.Defs[i]
		if d.Op != nonlinear.Max || sides[d.Var]&^f.Vars[d.Var].Covered&nonlinear.Above == 0 {
			continue
		}
		one, unit := conic.Row{Lower: 1, Upper: 1}, nonlinear.Interval{Hi: 1}
		for range d.Args {
			pick := f.addVar(nonlinear.Variable{Interval: unit, Integer: true}, unit)
			d.Picks = append(d.Picks, pick)
			one.Terms = append(one.Terms, conic.Term{Var: pick, Coef: 1})
		}
		f.countsCases[len(f.Rows)] = true
		f.Rows = append(f.Rows, nonlinear.Row{Row: one, Outer: true})
	}
}

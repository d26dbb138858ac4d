package detect

import (
	"fmt"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/lib/internal/atom"
	"github.com/conic-gdp/gdp/lib/model"
)

// maxHintVariables is the most variables among which a bound that would mend a fault is sought.
const maxHintVariables = 16

// NotConvexError reports a model that could not be shown convex.
type NotConvexError struct {
	// Cause is at the smallest part that is to blame. Its hint says what would mend it.
	Cause *model.Error
}

func (e *NotConvexError) Error() string { return e.Cause.Error() }

// Unwrap returns the cause.
func (e *NotConvexError) Unwrap() error { return e.Cause }

// fault is a statement that was not shown convex: a constraint, or else the objective.
type fault struct {
	scope      *scope
	constraint *model.Constraint
}

func (c *converter) sidesOfFault(f fault) []model.Expr {
	if f.constraint == nil {
		return []model.Expr{c.source.Objective.Expr}
	}
	return sidesOf(f.constraint.Prop)
}

// demand is an expression, as it was written, and the curvature that it needs.
type demand struct {
	expr model.Expr
	want atom.Curvature
}

func (c *converter) demandsOf(f fault) []demand {
	if f.constraint == nil {
		return []demand{{c.source.Objective.Expr, wantedOfObjective(c.source.Objective)}}
	}
	if m, ok := f.constraint.Prop.(model.Member); ok {
		list := make([]demand, len(m.Entries))
		for i, e := range m.Entries {
			list[i] = demand{e, c.wantedOfEntry(m, i)}
		}
		return list
	}
	compare := f.constraint.Prop.(model.Compare)
	want := [...]atom.Curvature{atom.Convex, atom.Concave, atom.Affine}[compare.Rel]
	return []demand{{compare.Left, want}, {compare.Right, want.Times(-1)}}
}

func (c *converter) describe(f fault) error {
	defer c.enter(f.scope)()
	defer func(was bool) { c.explaining = was }(c.explaining)
	c.explaining = false
	subject, pos := "the objective", c.source.Objective.Pos
	if c.source.Objective.Maximize {
		subject += " is not concave"
	} else {
		subject += " is not convex"
	}
	if f.constraint != nil {
		subject, pos = "the constraint is not convex", f.constraint.Pos
		if f.constraint.Name != "" {
			subject = "constraint " + f.constraint.Name + " is not convex"
		}
	}
	cause := &model.Error{Pos: pos, Message: subject, Hint: c.hint(f)}
	for _, d := range c.demandsOf(f) {
		if !c.holds(d) {
			guilty, why := c.blame(d)
			cause.Message += ": " + why
			if guilty.Pos.Line != 0 {
				cause.Pos = guilty.Pos
			}
			break
		}
	}
	if err := c.ctx.Err(); err != nil {
		return err
	}
	return &NotConvexError{cause}
}

func (p *prover) holds(d demand) bool {
	_, ok := p.prove(p.tidy(d.expr), d.want)
	return ok
}

func (p *prover) curvatureOf(e model.Expr) atom.Curvature {
	_, curvature := p.curvature(p.tidy(e))
	return curvature
}

// blame finds the smallest part of an expression that keeps it from the wanted curvature.
func (p *prover) blame(d demand) (*model.Call, string) {
	if d.expr.IsAffine() || !hasFiniteNumbers(d.expr) {
		return &model.Call{}, p.sentence("%s holds a number that is not finite", d.expr)
	}
	quadratic, others := splitQuadratic(d.expr)
	for _, t := range others {
		if want := d.want.Times(t.Coef); !p.holds(demand{callExpr(t.Call), want}) {
			return p.blameCall(t.Call, want)
		}
	}
	guilty := exprOf(quadratic.Calls...)
	if p.curvatureOf(guilty) == atom.Unknown {
		guilty = p.guiltyTerms(quadratic, d.want)
	}
	if len(guilty.Calls) == 1 {
		return p.blameCall(guilty.Calls[0].Call, d.want.Times(guilty.Calls[0].Coef))
	}
	if guilty.IsAffine() {
		guilty = d.expr
	}
	return guilty.Calls[0].Call, p.mismatch(guilty, d.want)
}

// guiltyTerms returns the first connected part of a quadratic that lacks the wanted curvature.
func (p *prover) guiltyTerms(quadratic model.Expr, want atom.Curvature) model.Expr {
	sets := make(partition, len(quadratic.Calls))
	first := map[model.Var]int{}
	for i, t := range quadratic.Calls {
		sets[i] = i
		for _, v := range variablesOf(t.Call.Args...) {
			if j, seen := first[v]; seen {
				sets.join(i, j)
			} else {
				first[v] = i
			}
		}
	}
	groups := make([]model.Expr, len(sets))
	for i, t := range quadratic.Calls {
		groups[sets.find(i)].Calls = append(groups[sets.find(i)].Calls, t)
	}
	for _, group := range groups {
		if !p.holds(demand{group, want}) {
			return group
		}
	}
	return model.Expr{}
}

func (p *prover) mismatch(e model.Expr, want atom.Curvature) string {
	has := p.curvatureOf(e)
	if has == atom.Unknown {
		return p.sentence("%s is %s", e, has)
	}
	return p.sentence("%s is %s, but here it has to be %s", e, has, want)
}

func (p *prover) blameCall(c *model.Call, want atom.Curvature) (*model.Call, string) {
	e, function := callExpr(c), atomOf(c)
	if function == nil || p.curvatureOf(e) != atom.Unknown {
		return c, p.mismatch(e, want)
	}
	for _, arg := range c.Args {
		if p.curvatureOf(arg) == atom.Unknown {
			return p.blame(demand{arg, atom.Convex})
		}
	}
	box := mapped(c.Args, p.rangeOf)
	outer := function.Curvature(box, c.Params)
	for i, arg := range c.Args {
		slope := function.Slope(i, box, c.Params)
		if outer != atom.Unknown && !p.holds(demand{arg, wantedOf(slope, outer)}) {
			return c, p.sentence("no rule covers %s, a %s function that %s its %s argument %s",
				e, outer, [...]string{"falls with", "both rises and falls with", "rises with"}[slope+1], p.curvatureOf(arg), arg)
		}
	}
	switch {
	case c.Func == model.Pow && box[0].Sign() == 0:
		return c, p.sentence("%s is neither convex nor concave while %s can take either sign", e, c.Args[0])
	case isPlainQuadratic(c):
		return c, p.mismatch(e, want)
	}
	return c, p.sentence("no rule shows %s to be convex or concave", e)
}

// isConvex reports whether a statement would be accepted in the current scope.
func (c *converter) isConvex(constraint *model.Constraint) (ok bool) {
	if constraint == nil {
		_, _, ok = c.proveObjective(c.tidy(c.source.Objective.Expr), wantedOfObjective(c.source.Objective), 0)
	} else if m, isMember := constraint.Prop.(model.Member); isMember {
		_, ok = c.proveMember(m)
	} else {
		compare := constraint.Prop.(model.Compare)
		g, _ := excess(compare)
		_, ok = c.proveRelation(c.tidy(g), compare.Rel == model.Equal, 0)
	}
	return ok
}

// hint says what would make a statement convex, if a weaker relation or some bounds would.
func (c *converter) hint(f fault) string {
	if f.constraint != nil {
		if compare, ok := f.constraint.Prop.(model.Compare); ok && compare.Rel == model.Equal {
			for _, compare.Rel = range []model.Relation{model.AtMost, model.AtLeast} {
				if c.isConvex(&model.Constraint{Prop: compare}) {
					return c.sentence("%s is convex, and does as well if the objective pushes against it", compare)
				}
			}
		}
	}
	return c.boundsHint(c.sidesOfFault(f), func() bool { return c.isConvex(f.constraint) })
}

// boundsHint looks for the fewest signs, of variables and of the arguments of powers, under which something holds.
func (p *prover) boundsHint(sides []model.Expr, holds func() bool) string {
	candidates := mapped(variablesOf(sides...), model.Var.Expr)
	for _, e := range sides {
		eachCall(e, func(c *model.Call) {
			if c.Func == model.Pow && c.Params[0] != 2 && !isNested(c) {
				candidates = append(candidates, c.Args[0])
			}
		})
	}
	if len(candidates) > maxHintVariables {
		return ""
	}
	p.hinting = true
	defer func() { p.hinting = false }()
	holdsWith := func(facts []model.Expr) bool {
		defer p.enter(p.scope.assuming(facts))()
		return holds()
	}
	for _, bound := range []struct{ side, least float64 }{{1, 0}, {1, 1}, {-1, 0}} {
		var facts []model.Expr
		for _, e := range slices.Backward(candidates) {
			if fact := e.Scale(bound.side).Minus(model.Constant(bound.least)); p.signOf(fact) == 0 {
				facts = append(facts, fact)
			}
		}
		if len(facts) == 0 || !holdsWith(facts) {
			continue
		}
		for i := len(facts) - 1; i >= 0; i-- {
			if fewer := slices.Delete(slices.Clone(facts), i, i+1); holdsWith(fewer) {
				facts = fewer
			}
		}
		slices.Reverse(facts)
		return fmt.Sprintf("stating %s would mend it", strings.Join(mapped(facts, p.boundText), " and "))
	}
	return ""
}

// boundText writes e ≥ 0 with the constant on the right.
func (p *prover) boundText(e model.Expr) string {
	rel := model.AtLeast
	if e.Linear[0].Coef < 0 {
		e, rel = e.Scale(-1), model.AtMost
	}
	return p.sentence("%s", model.Compare{Left: model.Expr{Linear: e.Linear}, Right: model.Constant(0 - e.Const), Rel: rel})
}

package detect

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/lib/internal/atom"
	"github.com/conic-gdp/gdp/lib/model"
)

const (
	// maxFormLines and maxFormWidth cut short the conic form in an explanation.
	maxFormLines, maxFormWidth = 24, 400
)

// Explanation tells what was found of one statement or expression, in the user's names.
type Explanation struct {
	// Summary is one short line, such as "linear", "convex: 1 EXP, 2 rows" or "not convex".
	Summary string
	// Steps lead from the algebra to the cones.
	Steps []string
	// Form is the rows and cones, in the language's syntax.
	Form []string
	// Fault is the part to blame, if the subject was not shown convex.
	Fault *model.Error
	// Warnings tell where the form is not exact.
	Warnings []*model.Error
}

// String lays the explanation out in lines.
func (e Explanation) String() string {
	lines := []string{e.Summary}
	for i, step := range e.Steps {
		lines = append(lines, fmt.Sprintf("  %d. %s", i+1, step))
	}
	if len(e.Form) > 0 {
		lines = append(lines, "  conic form:")
	}
	for _, line := range e.Form {
		lines = append(lines, "    "+line)
	}
	for _, note := range append(slices.Clip(e.Warnings), e.Fault) {
		if note != nil {
			lines = append(lines, "  "+note.Error())
			if note.Hint != "" {
				lines = append(lines, "  hint: "+note.Hint)
			}
		}
	}
	return strings.Join(lines, "\n")
}

// Explainer explains parts of a model, which may hold any logic. It reads the other
// constraints only if it needs to know a sign.
type Explainer struct {
	Model   *model.Model
	Options Options
	// Within lists the blocks round the subject, outermost first, without the model's own.
	Within []*model.Block
	// Brief leaves out the steps and the form, and is then quick for any constraint.
	Brief bool

	logged bool
}

func (x Explainer) converter(ctx context.Context) *converter {
	c := newConverter(ctx, x.Model, Options{SOCPowers: x.Options.SOCPowers, KeepQuadratic: x.Options.KeepQuadratic})
	c.explaining = !x.Brief
	for _, block := range x.Within {
		c.scope = c.scope.inner(block.Constraints)
	}
	return c
}

// Constraint explains a constraint, which need not be one of the model's. For a proposition
// it explains the comparisons and memberships in it, as they are written.
func (x Explainer) Constraint(ctx context.Context, constraint model.Constraint) Explanation {
	c := x.converter(ctx)
	leaves, logical := leavesOf(constraint.Prop)
	for _, leaf := range leaves {
		part := constraint
		part.Prop = leaf
		if err := c.constraint(&part, 0); err != nil {
			return Explanation{Summary: "not understood", Fault: asModelError(err)}
		}
	}
	e := c.explanation("convex")
	if e.Fault != nil && len(leaves) == 1 && !logical {
		constraint.Prop = leaves[0]
		return x.orInLogarithms(ctx, e, c, &constraint)
	}
	if !slices.ContainsFunc(leaves, func(leaf model.Prop) bool { return !isLinear(leaf) }) {
		e.Summary = "linear"
	}
	switch {
	case logical && len(leaves) == 0:
		e.Summary = "logic"
	case logical:
		e.Summary = "logic over parts that are " + e.Summary
	}
	return e
}

func isLinear(prop model.Prop) bool {
	m, isMember := prop.(model.Member)
	return (!isMember || m.Cone.Kind <= model.NonnegCone) && !slices.ContainsFunc(sidesOf(prop), isCurved)
}

// orInLogarithms explains a constraint, or else the objective, that is not convex as part of
// a geometric program, if it can be one. Otherwise it returns the explanation of the fault.
func (x Explainer) orInLogarithms(ctx context.Context, failed Explanation, c *converter, constraint *model.Constraint) Explanation {
	if x.logged {
		return failed
	}
	logged := variablesOf(c.sidesOfFault(fault{constraint: constraint})...)
	alone := &model.Model{Vars: slices.Clone(x.Model.Vars)}
	for _, v := range logged {
		r := c.scope.of(v)
		if r.Lo < 0 || alone.Vars[v].Discrete() {
			return failed
		}
		alone.Vars[v].Lower, alone.Vars[v].Upper = r.Lo, r.Hi
	}
	if constraint == nil {
		alone.Objective = x.Model.Objective
	} else {
		alone.Constraints = []model.Constraint{*constraint}
	}
	inner := Explainer{Model: withLogarithms(alone, logged), Options: x.Options, Brief: x.Brief, logged: true}
	var e Explanation
	if constraint == nil {
		e = inner.Objective(ctx)
	} else {
		e = inner.Constraint(ctx, inner.Model.Constraints[0])
	}
	if e.Fault != nil {
		return failed
	}
	_, cones, _ := strings.Cut(e.Summary, ":")
	e.Summary = failed.Summary + ", but fit for a geometric program:" + cones
	if !x.Brief {
		first := failed.Fault.Message + "; if the whole model allows it, each variable v becomes exp(log_v)"
		e.Steps = append([]string{first}, e.Steps...)
	}
	return e
}

// leavesOf lists the comparisons and memberships of a proposition, and reports whether more
// than "and" joins them.
func leavesOf(prop model.Prop) (leaves []model.Prop, logical bool) {
	var operands []model.Prop
	logical = true
	switch prop := prop.(type) {
	case model.Compare, model.Member:
		return []model.Prop{prop}, false
	case model.And:
		operands, logical = prop, false
	case model.Or:
		operands = prop
	case model.Count:
		operands = prop.Of
	case model.Not:
		operands = []model.Prop{prop.Of}
	}
	for _, operand := range operands {
		inner, innerLogical := leavesOf(operand)
		leaves = append(leaves, inner...)
		logical = logical || innerLogical
	}
	return leaves, logical
}

// Objective explains the model's objective.
func (x Explainer) Objective(ctx context.Context) Explanation {
	c := x.converter(ctx)
	o := c.objective()
	e := c.explanation(wantedOfObjective(o).String())
	switch {
	case e.Fault != nil:
		return x.orInLogarithms(ctx, e, c, nil)
	case x.Model.Objective.Expr.IsAffine():
		return Explanation{Summary: "linear"}
	case isCurved(o.Expr):
		e.Summary = strings.TrimSuffix(wantedOfObjective(o).String()+" quadratic; "+countCones(&model.Block{Constraints: c.out}).String(), "; ")
	}
	if !x.Brief {
		verb := map[bool]string{false: "minimize ", true: "maximize "}[o.Maximize]
		e.Form = append(e.Form, shortened(verb+c.printer().Expr(o.Expr)))
	}
	return e
}

// Expr explains the curvature of an expression, with the cones that would bound it.
func (x Explainer) Expr(ctx context.Context, e model.Expr) Explanation {
	c := x.converter(ctx)
	c.begin(&model.Constraint{}, 0)
	var proved model.Expr
	var curvature atom.Curvature
	facts, ok := c.withImplied([]model.Expr{e}, func() bool {
		proved, curvature = c.curvature(c.tidy(e))
		return curvature != atom.Unknown
	})
	if !ok {
		c.explaining = false
		guilty, why := c.blame(demand{e, atom.Convex})
		hint := c.boundsHint([]model.Expr{e}, func() bool { return c.curvatureOf(e) != atom.Unknown })
		return Explanation{Summary: "not shown to be convex or concave", Fault: &model.Error{Pos: guilty.Pos, Message: why, Hint: hint}}
	}
	if e.IsConstant() {
		return Explanation{Summary: "constant"}
	}
	if curvature == atom.Affine {
		return Explanation{Summary: curvature.String(), Steps: c.steps}
	}
	c.stateFacts(facts)
	c.function = "bound"
	bound, side := c.Helper(), sideOf(curvature)
	c.atMost(proved.Scale(side), c.Scale(side, bound))
	return c.explanation(curvature.String())
}

func (c *converter) explanation(shape string) Explanation {
	if len(c.faults) > 0 {
		return Explanation{Summary: "not " + shape, Fault: asModelError(c.describe(c.faults[0]))}
	}
	e := Explanation{Steps: c.steps, Warnings: c.warnings}
	cones, rows := countCones(&model.Block{Constraints: c.out}), len(c.out)
	for _, n := range cones {
		rows -= n
	}
	switch {
	case len(c.out) == 0:
		e.Summary = shape + ": no cone is needed"
	case rows == len(c.out):
		e.Summary = shape + ": " + counted(rows, "linear row")
	case rows == 0:
		e.Summary = shape + ": " + cones.String()
	default:
		e.Summary = shape + ": " + cones.String() + ", " + counted(rows, "row")
	}
	for i := 0; c.explaining && i < len(c.out); i++ {
		if i == maxFormLines {
			e.Form = append(e.Form, fmt.Sprintf("… and %d more", len(c.out)-i))
			break
		}
		e.Form = append(e.Form, shortened(c.printer().Prop(c.out[i].Prop)))
	}
	return e
}

func shortened(line string) string {
	if runes := []rune(line); len(runes) > maxFormWidth {
		return string(runes[:maxFormWidth*3/4]) + " … " + string(runes[len(runes)-maxFormWidth/4:])
	}
	return line
}

func asModelError(err error) *model.Error {
	var fault *model.Error
	if !errors.As(err, &fault) {
		fault = &model.Error{Message: err.Error()}
	}
	return fault
}

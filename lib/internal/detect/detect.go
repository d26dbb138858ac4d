// Package detect finds the cones in plain algebra. It proves each constraint convex, by the
// composition rule and by rewrites that keep its value and its domain, and then states it
// with rows and cones. It never calls convex what is not.
//
// A prover (prove.go, relation.go and the rules that they list) turns an expression into
// one whose curvature is evident; a builder (lower.go, builder.go) turns that into cones.
package detect

import (
	"context"
	"fmt"
	"slices"

	"github.com/conic-gdp/gdp/lib/model"
)

// Options choose among equivalent conic forms.
type Options struct {
	// SOCPowers states every power cone with rotated second-order cones.
	SOCPowers bool
	// KeepQuadratic leaves the quadratic part of the objective in it, as products of a
	// variable and a linear form. It is meant for a continuous model on its way to the solver,
	// so it also lets the objective be transformed for the sake of its scale alone.
	KeepQuadratic bool
	// Partial accepts a model that is not convex. A constraint that is not convex stays in
	// its block as it was, and so do the objective's terms that are not. No variable is
	// changed and the objective is not transformed.
	Partial bool
	// Blameless spares a model that is not convex the search for the part to blame, which may cost
	// more than the proof.
	Blameless bool
}

// Conic rewrites a model whose blocks hold only comparisons, cone memberships and exclusive
// disjunctions. For a model that it cannot show convex the error is a *NotConvexError.
func Conic(ctx context.Context, m *model.Model, options Options) (*Result, error) {
	c := newConverter(ctx, m, options)
	result, err := c.model()
	if err != nil || len(c.faults) == 0 || options.Partial {
		return result, err
	}
	if result, err = c.inLogarithms(); result != nil || err != nil {
		return result, err
	}
	if options.Blameless {
		return nil, &NotConvexError{&model.Error{Message: "the model is not convex"}}
	}
	return nil, c.describe(c.faults[0])
}

// converter walks a model, statement by statement.
type converter struct {
	builder
	result Result
	faults []fault
	ties   *ties
	// logged is set if the source is already in logarithms.
	logged bool
}

func newConverter(ctx context.Context, m *model.Model, options Options) *converter {
	return &converter{builder: builder{prover: newProver(ctx, m), options: options}}
}

func (c *converter) model() (*Result, error) {
	out := &model.Model{}
	c.linking = true
	c.links = make([]link, 0, len(c.source.Constraints))
	if err := c.constraints(c.source.Constraints); err != nil {
		return nil, err
	}
	c.linking = false
	out.Objective = c.objective()
	out.Constraints = c.out
	var err error
	if out.Disjunctions, err = c.disjunctions(&c.source.Block); err != nil {
		return nil, err
	}
	if out.Vars = slices.Clip(c.source.Vars); len(c.helpers) > 0 {
		out.Vars = slices.Concat(out.Vars, c.helpers)
	}
	r := c.result
	r.Model, r.Warnings, r.Nonconvex, r.source, r.links = out, c.warnings, len(c.faults), c.source, c.links
	return &r, c.ctx.Err()
}

// checkEvery is how many statements pass between two looks at the context.
const checkEvery = 256

func (c *converter) constraints(list []model.Constraint) error {
	c.out, c.shared, c.stated = make([]model.Constraint, 0, len(list)), nil, nil
	for i := range list {
		if i%checkEvery == 0 && c.ctx.Err() != nil {
			return c.ctx.Err()
		}
		if err := c.constraint(&list[i], i); err != nil {
			return err
		}
	}
	return nil
}

func (c *converter) constraint(origin *model.Constraint, index int) error {
	switch prop := origin.Prop.(type) {
	case model.Compare:
	case model.Member:
		if !isWellFormed(prop) {
			return &model.Error{Pos: origin.Pos, Message: fmt.Sprintf("%s cannot hold a vector of length %d", prop.Cone.Kind, len(prop.Entries))}
		}
	default:
		return &model.Error{Pos: origin.Pos, Message: "a proposition must become rows before its cones are sought"}
	}
	if c.isMoot(origin.Prop) || c.convert(origin, index) {
		return nil
	}
	if s := c.fixing(sidesOf(origin.Prop)); s != nil {
		if fixed := s.constraint(*origin); c.convert(&fixed, index) {
			return nil
		}
	}
	c.faults = append(c.faults, fault{c.scope, origin})
	c.begin(origin, index)
	c.keep(1)
	return nil
}

func (c *converter) convert(constraint *model.Constraint, index int) bool {
	c.begin(constraint, index)
	if m, ok := constraint.Prop.(model.Member); ok {
		return c.membership(m)
	}
	return c.compare(constraint.Prop.(model.Compare))
}

// fixing returns the substitution of their values for the variables that bounds fix, or
// nil if these sides hold none or would not stay finite.
func (c *converter) fixing(sides []model.Expr) *substitution {
	isFixed := func(v model.Var) bool { return c.source.Vars[v].Lower == c.source.Vars[v].Upper }
	if !slices.ContainsFunc(variablesOf(sides...), isFixed) {
		return nil
	}
	s := &substitution{variable: func(v model.Var) model.Expr {
		if isFixed(v) {
			return model.Constant(c.source.Vars[v].Lower)
		}
		return v.Expr()
	}}
	// A product with a factor fixed at zero must keep the domain of the other.
	s.rebuild = func(call model.Call) model.Expr {
		if call.Func == model.Mul && slices.ContainsFunc(call.Args, isZero) {
			return domainOf(call.Args[0]).Plus(domainOf(call.Args[1]))
		}
		return call.Expr()
	}
	if slices.ContainsFunc(sides, func(e model.Expr) bool { return !hasFiniteNumbers(s.apply(e)) }) {
		return nil
	}
	return s
}

// keep passes the statement in hand through as it is, with its duals.
func (c *converter) keep(entries int) {
	for i := 0; i < entries && c.linking; i++ {
		c.links = append(grown(c.links), link{c.index, int32(i), int32(len(c.out)), int32(i), 1})
	}
	c.out = append(grown(c.out), *c.origin)
}

func (c *converter) compare(prop model.Compare) bool {
	if prop.Left.IsAffine() && prop.Right.IsAffine() {
		if prop.Left.Const == 0 && prop.Right.IsConstant() {
			c.keep(1)
		} else {
			c.row(c.affine(prop.Left), c.shifted(c.affine(prop.Right), 0, 1), prop.Rel)
		}
		return true
	}
	g, shift := excess(prop)
	g = c.prepared(g)
	var proved restated
	facts, ok := c.withImplied([]model.Expr{prop.Left, prop.Right}, func() (ok bool) {
		proved, ok = c.proveRelation(g, prop.Rel == model.Equal, c.restatementsSpared())
		return ok
	})
	if !ok {
		// A side that can only touch the other from above equals it wherever it is not above it.
		if prop.Rel == model.Equal && c.signOf(g) != 0 {
			prop.Rel = map[float64]model.Relation{1: model.AtMost, -1: model.AtLeast}[c.signOf(g)]
			return c.compare(prop)
		}
		return false
	}
	c.stateFacts(facts)
	right := c.shifted(c.Sum(), 0, -shift)
	if prop.Rel == model.Equal {
		c.row(c.lower(proved.g), right, model.Equal)
	} else {
		c.atMost(proved.g, right)
	}
	if c.linking && (!proved.rate.IsConstant() || proved.rate.Const != 1) {
		put(&c.result.rates, c.index, proved.rate)
	}
	return true
}

// restatementsSpared shortens the chains of restatements once many constraints have failed.
// The longest are the dearest, and in such a model they would only tighten a relaxation.
func (c *converter) restatementsSpared() int {
	const manyFaults = 32
	if c.options.Partial && len(c.faults) >= manyFaults {
		return maxRestatements - 1
	}
	return 0
}

func (c *converter) membership(prop model.Member) bool {
	if c.isNative(prop) {
		c.keep(len(prop.Entries))
		return true
	}
	var proved model.Member
	facts, ok := c.withImplied(prop.Entries, func() (ok bool) {
		proved, ok = c.proveMember(prop)
		return ok
	})
	if ok {
		c.stateFacts(facts)
		c.member(proved, len(prop.Entries))
	}
	return ok
}

func (c *converter) stateFacts(nonnegative []model.Expr) {
	c.function = "domain"
	for _, e := range nonnegative {
		c.SOC(c.affine(e))
	}
	c.function = ""
}

func (c *converter) disjunctions(block *model.Block) ([]*model.Disjunction, error) {
	if len(block.Conditionals) > 0 {
		return nil, &model.Error{Pos: block.Conditionals[0].Pos, Message: "a when must become a disjunction before its cones are sought"}
	}
	var list []*model.Disjunction
	for _, d := range block.Disjunctions {
		converted := *d
		converted.Cases = make([]*model.Case, len(d.Cases))
		for i, original := range d.Cases {
			var err error
			if converted.Cases[i], err = c.convertCase(original); err != nil {
				return nil, err
			}
		}
		list = append(list, &converted)
	}
	return list, nil
}

func (c *converter) convertCase(original *model.Case) (*model.Case, error) {
	defer c.enter(c.scope.inner(original.Constraints))()
	first := len(c.helpers)
	if err := c.constraints(original.Constraints); err != nil {
		return nil, err
	}
	converted := *original
	converted.Constraints, converted.Locals = c.out, slices.Clip(original.Locals)
	for i := first; i < len(c.helpers); i++ {
		converted.Locals = append(converted.Locals, model.Var(len(c.source.Vars)+i))
	}
	var err error
	converted.Disjunctions, err = c.disjunctions(&original.Block)
	return &converted, err
}

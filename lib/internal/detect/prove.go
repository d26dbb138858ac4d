package detect

import (
	"context"
	"hash/maphash"
	"slices"

	"github.com/conic-gdp/gdp/lib/internal/atom"
	"github.com/conic-gdp/gdp/lib/model"
)

const (
	// maxRewrites is the longest chain of rewrites, each of the last one's result, that is tried.
	maxRewrites = 24
	// effortPerCall is how many rewrites, for each call of an expression, may follow from one rewrite of it.
	effortPerCall = 40
)

// prover rewrites expressions into equal ones whose curvature the composition rule shows.
// In what it returns every call has the curvature of its cone form, so that a helper
// variable may stand for the call.
type prover struct {
	ctx    context.Context
	source *model.Model
	scope  *scope
	interner
	ratios []ratio
	// rewrites is the length of the chain in hand, and effort what it may still spend.
	rewrites, effort int
	// whole is a scratch box that knows nothing of its arguments.
	whole []atom.Interval
	// hinting is set in a search for bounds that mend a fault: one that makes the constraint idle is no cure.
	hinting bool
	// steps are kept only while explaining.
	explaining bool
	steps      []string
}

// goal is a call and the curvature that is wanted of it.
type goal struct {
	call *model.Call
	want atom.Curvature
}

type proof struct {
	expr  model.Expr
	steps []string
	ok    bool
}

func newProver(ctx context.Context, m *model.Model) *prover {
	return &prover{
		ctx: ctx, source: m,
		scope:    &scope{vars: m.Vars, constraints: m.Constraints},
		interner: interner{seed: maphash.MakeSeed()},
	}
}

// enter makes s the current scope until the function that it returns is called.
func (p *prover) enter(s *scope) func() {
	outer := p.scope
	p.scope = s
	return func() { p.scope = outer }
}

// try runs an attempt and forgets its steps if it fails.
func (p *prover) try(attempt func() bool) bool {
	mark := len(p.steps)
	if attempt() {
		return true
	}
	p.steps = p.steps[:mark]
	return false
}

// curvature finds the shape of a tidy expression.
func (p *prover) curvature(e model.Expr) (model.Expr, atom.Curvature) {
	for _, want := range []atom.Curvature{atom.Affine, atom.Convex, atom.Concave} {
		if proved, ok := p.prove(e, want); ok {
			return proved, want
		}
	}
	return e, atom.Unknown
}

// prove shows that a tidy expression has a curvature: term by term, or else once its
// products and logarithms are multiplied out.
func (p *prover) prove(e model.Expr, want atom.Curvature) (proved model.Expr, ok bool) {
	if finite := hasFiniteNumbers(e); !finite || e.IsAffine() {
		return e, finite
	}
	if p.try(func() bool { proved, ok = p.proveTerms(e, want); return ok }) {
		return proved, true
	}
	if expanded, changed := p.expand(e); changed {
		return p.proveEqual(e, expanded, want)
	}
	return e, false
}

// proveEqual proves a rewritten form of e.
func (p *prover) proveEqual(e, rewritten model.Expr, want atom.Curvature) (proved model.Expr, ok bool) {
	if p.rewrites == 0 {
		p.effort = 0
		eachCall(e, func(*model.Call) { p.effort += effortPerCall })
	}
	p.effort--
	if p.effort < 0 || p.rewrites >= maxRewrites || p.ctx.Err() != nil {
		return e, false
	}
	p.rewrites++
	p.try(func() bool {
		rewritten = p.tidy(rewritten)
		p.stepEqual(e, rewritten)
		proved, ok = p.prove(rewritten, want)
		return ok
	})
	p.rewrites--
	return proved, ok
}

func (p *prover) proveTerms(e model.Expr, want atom.Curvature) (model.Expr, bool) {
	quadratic, others := splitQuadratic(e)
	if isCurved(quadratic) {
		var ok bool
		quadratic, ok = p.proveQuadratic(quadratic, want)
		if !ok {
			return e, false
		}
	}
	if len(others) == 0 {
		return quadratic, true
	}
	var sum model.Sum
	sum.Add(1, quadratic)
	for i, t := range others {
		if p.composesAtOnce(t.Call, want.Times(t.Coef)) {
			sum.Add(1, model.Expr{Calls: others[i : i+1]})
			continue
		}
		proved, ok := p.proveCall(t.Call, want.Times(t.Coef))
		if !ok || !hasFiniteNumbers(proved) {
			return e, false
		}
		sum.Add(t.Coef, proved)
	}
	return sum.Expr(), true
}

// composesAtOnce settles the usual case without ranges: affine arguments, and a function
// that has the wanted curvature everywhere.
func (p *prover) composesAtOnce(c *model.Call, want atom.Curvature) bool {
	function := atomOf(c)
	return !p.explaining && function != nil && c.Func != guard && !isNested(c) && hasFiniteArgs(c) &&
		function.Curvature(p.wholeBox(len(c.Args)), c.Params) == want
}

func (p *prover) wholeBox(n int) []atom.Interval {
	for len(p.whole) < n {
		p.whole = append(p.whole, atom.Reals())
	}
	return p.whole[:n]
}

func (p *prover) proveCall(c *model.Call, want atom.Curvature) (model.Expr, bool) {
	key := goal{c, want}
	if known, ok := p.scope.proofs[key]; ok {
		p.addSteps(known.steps...)
		return known.expr, known.ok
	}
	// A rewrite that leads back to this call finds it unproved, and so ends.
	put(&p.scope.proofs, key, proof{})
	mark := len(p.steps)
	var result proof
	p.try(func() bool { result.expr, result.ok = p.compose(c, want); return result.ok })
	for i := 0; !result.ok && i < len(callRules); i++ {
		if rewritten, applies := callRules[i](p, c); applies {
			result.expr, result.ok = p.proveEqual(callExpr(c), rewritten, want)
		}
	}
	result.steps = slices.Clone(p.steps[mark:])
	p.scope.proofs[key] = result
	return result.expr, result.ok
}

// callRules each offer an expression that equals a call and has the same domain. They
// are tried in order on a call that does not compose as it stands.
var callRules = []func(*prover, *model.Call) (model.Expr, bool){
	(*prover).decidedPiece,
	(*prover).squaresOverLinear,
	(*prover).productOfPowers,
	(*prover).quadraticOverLinear,
	(*prover).rootOfSum,
	(*prover).rootOfHyperbolic,
	(*prover).logOfSum,
	(*prover).expOfLogs,
	(*prover).timesItsExp,
	(*prover).productThroughLogs,
	(*prover).perspectiveOf,
}

// compose is the composition rule: a convex function of arguments that are each affine,
// convex where it rises, or concave where it falls, is convex; and likewise for concave.
func (p *prover) compose(c *model.Call, want atom.Curvature) (model.Expr, bool) {
	switch c.Func {
	case guard:
		return p.proveGuard(c.Args[0])
	case perspective:
		return p.provePerspective(c, want)
	}
	function := atomOf(c)
	if function == nil || want == atom.Affine || !hasFiniteArgs(c) {
		return model.Expr{}, false
	}
	box, ranged := p.wholeBox(len(c.Args)), false
	narrow := func() {
		if !ranged {
			box, ranged = mapped(c.Args, p.rangeOf), true
		}
	}
	if function.Curvature(box, c.Params) == atom.Unknown && c.Func != model.Mul {
		narrow()
	}
	if function.Curvature(box, c.Params) != want {
		return model.Expr{}, false
	}
	proved := *c
	proved.Args = slices.Clone(c.Args)
	for i, arg := range c.Args {
		if arg.IsAffine() {
			continue
		}
		if function.Slope(i, box, c.Params) == atom.Mixed {
			narrow()
		}
		var ok bool
		proved.Args[i], ok = p.prove(arg, wantedOf(function.Slope(i, box, c.Params), want))
		if !ok {
			return model.Expr{}, false
		}
	}
	p.stepComposed(c, want, box, ranged)
	return p.tidy(proved.Expr()), true
}

// wantedOf is the curvature that an argument needs for the composition rule.
func wantedOf(slope atom.Slope, want atom.Curvature) atom.Curvature {
	if slope == atom.Mixed {
		return atom.Affine
	}
	return want.Times(float64(slope))
}

// proveGuard shows that e ≥ 0 is a convex set. A guard that always holds leaves only
// the domain of e.
func (p *prover) proveGuard(e model.Expr) (model.Expr, bool) {
	if p.signOf(e) > 0 {
		return p.prove(p.tidy(domainOf(e)), atom.Concave)
	}
	proved, ok := p.prove(e, atom.Concave)
	return guard.Of(proved), ok
}

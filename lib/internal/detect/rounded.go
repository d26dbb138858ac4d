package detect

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/conic-gdp/gdp/lib/model"
)

const (
	// roundedShare is the share of its diagonal that a form may lack to count as semidefinite but for rounding.
	roundedShare = 1e-3
	// maxRoundedOrder is the most variables of such a form, whose eigenvalues are needed.
	maxRoundedOrder = 1000
	// atBoundShare is the share of its range within which a variable counts as resting on a bound.
	atBoundShare = 1e-5
	// A secant is tried with curvatures from 2 up to mostCurvature times the negative eigenvalue.
	mostCurvature = 512
)

// Rounded is a model with quadratic forms that miss being semidefinite by very little, as a
// covariance does once it has been saved to a few decimals. Each form q is q⁺ − n, where n is the part
// along the negative eigenvalues. The model is bracketed between two that are convex in these forms.
type Rounded struct {
	*prover
	forms   map[identity]*roundedForm
	ordered []*roundedForm
	// Warnings name the forms.
	Warnings []*model.Error
}

// roundedForm is side times the quadratic terms of one expression.
type roundedForm struct {
	side    float64
	vars    []model.Var
	entries []entry
	// negative is the matrix of n, and depth its largest eigenvalue.
	negative *mat.SymDense
	depth    float64
	// rest is what the expression holds beside the form.
	rest model.Expr
}

// FindRounded returns the rounded forms of m's objective and outermost comparisons, or nil.
func FindRounded(ctx context.Context, m *model.Model) *Rounded {
	r := &Rounded{prover: newProver(ctx, m)}
	search := func(side model.Expr, pos model.Pos) {
		r.examine(side, pos)
		eachCall(side, func(c *model.Call) {
			for _, arg := range c.Args {
				r.examine(arg, pos)
			}
		})
	}
	search(m.Objective.Expr, m.Objective.Pos)
	for _, c := range m.Constraints {
		if row, ok := c.Prop.(model.Compare); ok && row.Rel != model.Equal {
			search(row.Left, c.Pos)
			search(row.Right, c.Pos)
		}
	}
	if r.forms == nil {
		return nil
	}
	return r
}

// Order returns the most variables that one of the forms has.
func (r *Rounded) Order() (order int) {
	for _, f := range r.ordered {
		order = max(order, len(f.vars))
	}
	return order
}

func (r *Rounded) examine(e model.Expr, pos model.Pos) {
	quadratic, others := splitQuadratic(e)
	if len(quadratic.Calls) < 2 || r.forms[identityOf(e)] != nil {
		return
	}
	entries, rest, ok := multiplyOut(pairsOf(quadratic), affinePart(e))
	if !ok || len(entries) == 0 {
		return
	}
	f := &roundedForm{side: math.Copysign(1, entries[0].coef), entries: entries, rest: rest.Plus(exprOf(others...))}
	for k := range entries {
		entries[k].coef *= f.side
		if entries[k].i == entries[k].j {
			f.vars = append(f.vars, entries[k].i)
		}
	}
	if len(f.vars) > maxRoundedOrder || !r.isSemidefinite(f, func(t entry) float64 { return roundedShare * t.coef }) ||
		r.isSemidefinite(f, func(entry) float64 { return 0 }) || !f.split() {
		return
	}
	put(&r.forms, identityOf(e), f)
	r.ordered = append(r.ordered, f)
	r.Warnings = append(r.Warnings, &model.Error{Pos: pos, Message: fmt.Sprintf(
		"this quadratic form misses being semidefinite by an eigenvalue of size %.2g, as rounded data do; it is solved as a semidefinite one, and the bound allows for the difference",
		f.depth)})
}

// isSemidefinite reports whether a form is, once each entry of its diagonal has been raised.
func (r *Rounded) isSemidefinite(f *roundedForm, rise func(diagonal entry) float64) bool {
	_, ok := factorise(r.ctx, mapped(f.entries, func(t entry) entry {
		if t.i == t.j {
			t.coef += rise(t)
		}
		return t
	}), false)
	return ok
}

// split finds the part along the negative eigenvalues.
func (f *roundedForm) split() bool {
	n := len(f.vars)
	place := func(v model.Var) int { i, _ := slices.BinarySearch(f.vars, v); return i }
	matrix := mat.NewSymDense(n, nil)
	for _, t := range f.entries {
		if t.i != t.j {
			t.coef /= 2
		}
		matrix.SetSym(place(t.i), place(t.j), t.coef)
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(matrix, true) {
		return false
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	f.negative = mat.NewSymDense(n, nil)
	for k, value := range eigen.Values(nil) {
		if value < 0 {
			f.negative.SymRankOne(f.negative, -value, vectors.ColView(k))
			f.depth = max(f.depth, -value)
		}
	}
	return f.depth > 0
}

// positive returns q⁺.
func (f *roundedForm) positive() model.Expr {
	entries := slices.Clone(f.entries)
	for i, u := range f.vars {
		entries = append(entries, entry{f.negative.At(i, i), u, u})
		for j, v := range f.vars[:i] {
			entries = append(entries, entry{2 * f.negative.At(i, j), v, u})
		}
	}
	return exprOf(productsOf(mergeEntries(entries), 1)...)
}

// Restricted returns the model with q⁺ for each q. Where that is convex, its points are the model's.
func (r *Rounded) Restricted() *model.Model {
	return r.restated(func(f *roundedForm, _ bool) model.Expr { return f.positive() }, false)
}

// Relaxed returns the model with a convex underestimate of each form that is close at the point x.
// With secants it is exact there, and otherwise as good as the variables are known to be small.
func (r *Rounded) Relaxed(x []float64, secants bool) *model.Model {
	return r.restated(func(f *roundedForm, nested bool) model.Expr {
		if !nested && secants {
			if exact, ok := r.bySecants(f, x); ok {
				return exact
			}
		}
		if !nested {
			return f.positive().Shift(-r.largestNegative(f))
		}
		// Under a root a constant cannot be taken off, so the form shrinks by as much at x.
		positive := f.positive()
		return positive.Scale(max(0, 1-r.largestNegative(f)/positive.Value(x)))
	}, true)
}

// Lengths returns a linear form ℓ for each connected block of each form, such that n ≤ Σ ℓ².
// It returns none if a variable can be negative.
func (r *Rounded) Lengths() (lengths []model.Expr) {
	for _, f := range r.ordered {
		if slices.ContainsFunc(f.vars, func(v model.Var) bool { return r.variableRange(v).Lo < 0 }) {
			return nil
		}
		for _, b := range blocksOf(f.entries) {
			lengths = append(lengths, model.Expr{Linear: f.length(b.vars)})
		}
	}
	return lengths
}

// length returns Σ √Nᵢᵢ·xᵢ over some of the variables.
func (f *roundedForm) length(vars []model.Var) []model.Term {
	var sum model.Sum
	for _, v := range vars {
		i, _ := slices.BinarySearch(f.vars, v)
		sum.AddTerm(math.Sqrt(f.negative.At(i, i)), v)
	}
	return sum.Expr().Linear
}

// Assume makes later relaxations hold only for the points that satisfy some linear constraints.
func (r *Rounded) Assume(rows []model.Constraint) { r.scope = r.scope.inner(rows) }

// bySecants adds δ·(v − lower)·(v − upper), which is never positive, for each variable that rests on
// a bound at x. That changes nothing there, and a small δ is enough if the form is definite in the others.
func (r *Rounded) bySecants(f *roundedForm, x []float64) (model.Expr, bool) {
	rests := func(v model.Var) bool {
		within := r.variableRange(v)
		return isFinite(within.Hi-within.Lo) && min(x[v]-within.Lo, within.Hi-x[v]) <= atBoundShare*(within.Hi-within.Lo)
	}
	for δ := 2 * f.depth; δ <= mostCurvature*f.depth; δ *= 2 {
		if !r.isSemidefinite(f, func(t entry) float64 {
			if rests(t.i) {
				return δ
			}
			return 0
		}) {
			continue
		}
		var sum model.Sum
		sum.Add(1, exprOf(productsOf(f.entries, 1)...))
		for _, v := range f.vars {
			if within := r.variableRange(v); rests(v) {
				sum.Add(δ, v.Expr().Shift(-within.Lo).Times(v.Expr().Shift(-within.Hi)))
			}
		}
		return sum.Expr(), true
	}
	return model.Expr{}, false
}

// largestNegative bounds n on the ranges: by its largest eigenvalue, or by n(x) ≤ (Σ √Nᵢᵢ·|xᵢ|)², which
// also holds block by block.
func (r *Rounded) largestNegative(f *roundedForm) float64 {
	squares, byBlocks := 0.0, 0.0
	for _, v := range f.vars {
		squares += math.Pow(r.variableRange(v).Abs().Hi, 2)
	}
	for _, b := range blocksOf(f.entries) {
		byBlocks += math.Pow(r.largestLength(f.length(b.vars)), 2)
	}
	return min(f.depth*squares, byBlocks, math.Pow(r.largestLength(f.length(f.vars)), 2))
}

// largestLength bounds Σ coef·|x| over the box, or over a budget: a row with positive terms in nonnegative variables.
func (r *Rounded) largestLength(terms []model.Term) (length float64) {
	for _, t := range terms {
		length += t.Coef * r.variableRange(t.Var).Abs().Hi
	}
	r.scope.eachRow(func(budget row) {
		if slices.ContainsFunc(budget.terms, func(t model.Term) bool { return t.Coef < 0 || r.variableRange(t.Var).Lo < 0 }) {
			return
		}
		steepest := 0.0
		for _, t := range terms {
			at, found := findTerm(budget.terms, t.Var)
			if !found {
				return
			}
			steepest = max(steepest, t.Coef/budget.terms[at].Coef)
		}
		if isFinite(budget.within.Hi) {
			length = min(length, steepest*budget.within.Hi)
		}
	})
	return length
}

// restated replaces each form. With unwrap, a root that is all of a constraint or of the objective is taken off first.
func (r *Rounded) restated(replace func(f *roundedForm, nested bool) model.Expr, unwrap bool) *model.Model {
	done := map[*model.Call]*model.Call{}
	var rewrite func(e model.Expr, nested bool) model.Expr
	rewrite = func(e model.Expr, nested bool) model.Expr {
		if e.IsAffine() {
			return e
		}
		var form model.Expr
		if f := r.forms[identityOf(e)]; f != nil {
			e, form = f.rest, replace(f, nested).Scale(f.side)
		}
		e.Calls = mapped(e.Calls, func(t model.CallTerm) model.CallTerm {
			if isNested(t.Call) && done[t.Call] == nil {
				c := *t.Call
				c.Args = mapped(c.Args, func(arg model.Expr) model.Expr { return rewrite(arg, true) })
				done[t.Call] = &c
			}
			if c := done[t.Call]; c != nil {
				t.Call = c
			}
			return t
		})
		return e.Plus(form)
	}
	m := *r.source
	if k, q, ok := r.loneRoot(m.Objective.Expr); ok && unwrap && (k < 0) == m.Objective.Maximize {
		m.Objective.Expr = model.Max.Of(rewrite(q, false), model.Expr{}).Power(0.5).Scale(k).Shift(m.Objective.Expr.Const)
	} else {
		m.Objective.Expr = rewrite(m.Objective.Expr, false)
	}
	m.Constraints = mapped(m.Constraints, func(c model.Constraint) model.Constraint {
		row, ok := c.Prop.(model.Compare)
		if !ok || row.Rel == model.Equal {
			return c
		}
		g, _ := excess(row)
		if k, q, ok := r.loneRoot(g); ok && unwrap && k > 0 && g.Const <= 0 {
			c.Prop = rewrite(q, false).NoMoreThan(g.Const * g.Const / (k * k))
		} else {
			c.Prop = model.Compare{Left: rewrite(row.Left, false), Rel: row.Rel, Right: rewrite(row.Right, false)}
		}
		return c
	})
	return &m
}

// loneRoot recognises a constant plus k·√q for a rounded form q.
func (r *Rounded) loneRoot(e model.Expr) (k float64, q model.Expr, ok bool) {
	e.Const = 0
	t, ok := loneOf(e, model.Pow)
	if !ok || t.Call.Params[0] != 0.5 || !isNested(t.Call) {
		return 0, q, false
	}
	q = t.Call.Args[0]
	f := r.forms[identityOf(q)]
	return t.Coef, q, f != nil && f.side > 0
}

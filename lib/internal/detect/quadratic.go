package detect

import (
	"cmp"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/internal/atom"
	"github.com/conic-gdp/gdp/lib/model"
)

const (
	// maxExpansion is the most products of variables that multiplying out may add.
	maxExpansion = 8 << 20
	// maxCompletion is how many times larger than the constant of a quadratic the constant
	// that completes its squares may be. Beyond it the two would cancel and lose digits.
	maxCompletion = 1e3
	// maxCancellation is how many times larger than what is left of it the constant that multiplying out
	// makes may be. Beyond it, as in (x − 1e8)·(x + y − 1e8) + y², what is left is mostly rounding.
	maxCancellation = 1e11
)

// pair is the term coef·u·v of two affine expressions. In a square v is nil.
type pair struct {
	coef float64
	u, v *model.Expr
}

func (t pair) isPositiveSquare() bool { return t.v == nil && t.coef > 0 }

// entry is the term coef·x[i]·x[j], with i ≤ j.
type entry struct {
	coef float64
	i, j model.Var
}

// squares is Σ roots² + rest, with affine roots and rest.
type squares struct {
	roots []model.Expr
	rest  model.Expr
}

// isPlainQuadratic reports whether a call is a square or a product of affine expressions.
func isPlainQuadratic(c *model.Call) bool {
	return (c.Func == model.Mul || c.Func == model.Pow && c.Params[0] == 2) && !isNested(c)
}

// squaredLength recognises k·‖v‖² for affine v, written with norm, abs or quad_over_lin.
func squaredLength(c *model.Call) (k float64, v []model.Expr, ok bool) {
	if last := len(c.Args) - 1; c.Func == model.QuadOverLin {
		y := c.Args[last]
		return 1 / y.Const, c.Args[:last], y.IsConstant() && y.Const > 0 && !isNested(c)
	}
	if c.Func != model.Pow || c.Params[0] != 2 {
		return 0, nil, false
	}
	t, ok := lone(c.Args[0])
	if !ok || isNested(t.Call) {
		return 0, nil, false
	}
	return t.Coef * t.Coef, t.Call.Args, t.Call.Func == model.Abs || t.Call.Func == model.Norm && t.Call.Params[0] == 2
}

func isQuadraticTerm(t model.CallTerm) bool {
	if isPlainQuadratic(t.Call) {
		return true
	}
	_, _, ok := squaredLength(t.Call)
	return ok
}

func isQuadratic(e model.Expr) bool {
	return !slices.ContainsFunc(e.Calls, func(t model.CallTerm) bool { return !isQuadraticTerm(t) })
}

// splitQuadratic parts e into a polynomial of degree two at most and its other calls.
func splitQuadratic(e model.Expr) (quadratic model.Expr, others []model.CallTerm) {
	switch {
	case isQuadratic(e):
		return e, nil
	case !slices.ContainsFunc(e.Calls, isQuadraticTerm):
		return affinePart(e), e.Calls
	}
	quadratic = affinePart(e)
	for _, t := range e.Calls {
		if isQuadraticTerm(t) {
			quadratic.Calls = append(quadratic.Calls, t)
		} else {
			others = append(others, t)
		}
	}
	return quadratic, others
}

// pairsOf lists the terms of degree two of a quadratic.
func pairsOf(e model.Expr) []pair {
	pairs := make([]pair, 0, len(e.Calls))
	for _, t := range e.Calls {
		args := t.Call.Args
		if k, v, ok := squaredLength(t.Call); ok {
			for i := range v {
				pairs = append(pairs, pair{coef: t.Coef * k, u: &v[i]})
			}
		} else if t.Call.Func == model.Pow {
			pairs = append(pairs, pair{coef: t.Coef, u: &args[0]})
		} else if k, ok := multipleOf(args[1], args[0]); ok {
			pairs = append(pairs, pair{coef: t.Coef * k, u: &args[0]})
		} else {
			pairs = append(pairs, pair{coef: t.Coef, u: &args[0], v: &args[1]})
		}
	}
	return pairs
}

// centre writes each product of parallel factors with large constants, u·(k·u + c), as the square about
// its vertex, since multiplying it out would cancel. It returns the constant that is left over.
func centre(pairs []pair) (constant float64) {
	for i, t := range pairs {
		if t.v == nil || math.Abs(t.u.Const*t.v.Const) <= maxCompletion*maxCompletion {
			continue
		}
		if k, c, ok := inTermsOf(*t.v, *t.u); ok {
			root := t.u.Plus(model.Constant(c / (2 * k)))
			pairs[i] = pair{coef: t.coef * k, u: &root}
			constant -= t.coef * c * c / (4 * k)
		}
	}
	return constant
}

// multiplyOut expands pairs, plus an affine expression, into sorted entries and an affine
// rest. It refuses if that would take too much memory.
func multiplyOut(pairs []pair, affine model.Expr) (entries []entry, rest model.Expr, ok bool) {
	count := 0
	for _, t := range pairs {
		count += len(t.u.Linear) * len(cmp.Or(t.v, t.u).Linear)
	}
	if count > maxExpansion+len(pairs) {
		return nil, affine, false
	}
	entries = make([]entry, 0, count)
	var sum model.Sum
	sum.Add(1, affine)
	for _, t := range pairs {
		u, v := *t.u, *cmp.Or(t.v, t.u)
		for _, a := range u.Linear {
			for _, b := range v.Linear {
				entries = append(entries, entry{t.coef * a.Coef * b.Coef, min(a.Var, b.Var), max(a.Var, b.Var)})
			}
		}
		sum.Add(t.coef*u.Const, v)
		sum.Add(t.coef*v.Const, model.Expr{Linear: u.Linear})
	}
	return mergeEntries(entries), sum.Expr(), true
}

// sortedEntries orders entries by row and column. Many entries in few variables are sorted by counting.
func sortedEntries(entries []entry) []entry {
	var last model.Var
	for _, e := range entries {
		last = max(last, e.j)
	}
	if int(last) >= len(entries)/8 {
		slices.SortFunc(entries, func(a, b entry) int {
			return cmp.Compare(int64(a.i)<<32|int64(a.j), int64(b.i)<<32|int64(b.j))
		})
		return entries
	}
	distribute := func(dst, src []entry, key func(entry) model.Var) {
		next := make([]int, last+2)
		for _, e := range src {
			next[key(e)+1]++
		}
		for v := range last + 1 {
			next[v+1] += next[v]
		}
		for _, e := range src {
			dst[next[key(e)]] = e
			next[key(e)]++
		}
	}
	byColumn := make([]entry, len(entries))
	distribute(byColumn, entries, func(e entry) model.Var { return e.j })
	distribute(entries, byColumn, func(e entry) model.Var { return e.i })
	return entries
}

func mergeEntries(entries []entry) []entry {
	entries = sortedEntries(entries)
	kept := entries[:0]
	for k := 0; k < len(entries); {
		e, size := entries[k], math.Abs(entries[k].coef)
		for k++; k < len(entries) && entries[k].i == e.i && entries[k].j == e.j; k++ {
			e.coef, size = e.coef+entries[k].coef, max(size, math.Abs(entries[k].coef))
		}
		if !(math.Abs(e.coef) <= roundoff*size) {
			kept = append(kept, e)
		}
	}
	return kept
}

// convexQuadratic is a quadratic in the parts that show it convex: squares as they were
// written, and a semidefinite form.
type convexQuadratic struct {
	written []pair
	form    []entry
	factors []root
	rest    model.Expr
}

// splitConvex shows a quadratic convex. Squares of several variables are multiplied out
// only if the other terms are not convex without them.
func (p *prover) splitConvex(e model.Expr, wantFactors bool) (q convexQuadratic, ok bool) {
	pairs, affine := pairsOf(e), affinePart(e)
	affine.Const += centre(pairs)
	if !slices.ContainsFunc(pairs, func(t pair) bool { return !t.isPositiveSquare() }) {
		return convexQuadratic{written: pairs, rest: affine}, true
	}
	var others []pair
	for _, t := range pairs {
		if t.isPositiveSquare() && len(t.u.Linear) > 1 {
			q.written = append(q.written, t)
		} else {
			others = append(others, t)
		}
	}
	for {
		if q.form, q.rest, ok = multiplyOut(others, affine); ok {
			q.factors, ok = factorise(p.ctx, q.form, wantFactors)
		}
		if ok || len(q.written) == 0 {
			return q, ok
		}
		q.written, others = nil, pairs
	}
}

// asSquares writes a convex quadratic as a sum of squares, with its linear terms taken
// into them where that is well scaled, or wherever it can be done if force is set.
func (p *prover) asSquares(e model.Expr, force bool) (squares, bool) {
	q, ok := p.splitConvex(e, true)
	if !ok {
		return squares{}, false
	}
	// The spare place is for the divisor that squaresOver adds.
	roots := make([]model.Expr, 0, len(q.factors)+len(q.written)+1)
	for _, r := range q.factors {
		roots = append(roots, r.expr)
	}
	for _, t := range q.written {
		roots = append(roots, t.u.Scale(math.Sqrt(t.coef)))
	}
	plain := squares{roots, q.rest}
	if len(q.rest.Linear) == 0 {
		return plain, true
	}
	shifts, rest := complete(roots, q.factors, q.rest)
	if !force && math.Abs(rest.Const) > maxCompletion*max(1, math.Abs(q.rest.Const)) {
		return plain, true
	}
	if math.Abs(q.rest.Const-e.Const) > maxCancellation*max(1, math.Abs(rest.Const)) {
		return squares{}, false
	}
	for i, shift := range shifts {
		plain.roots[i].Const += shift
	}
	return squares{plain.roots, rest}, true
}

// complete finds the constant to add to each root that takes up the linear term of its
// pivot, by forward substitution, and what is then left of the affine rest. The first roots
// are those of factors; a later one has a pivot if it has just one variable.
func complete(roots []model.Expr, factors []root, rest model.Expr) (shifts []float64, left model.Expr) {
	shifts = make([]float64, len(roots))
	linear := slices.Clone(rest.Linear)
	var extra map[model.Var]*float64
	var extraVars []model.Var
	coefOf := func(v model.Var) *float64 {
		if i, ok := findTerm(linear, v); ok {
			return &linear[i].Coef
		}
		if extra[v] == nil {
			put(&extra, v, new(float64))
			extraVars = append(extraVars, v)
		}
		return extra[v]
	}
	moved := 0.0
	for k, e := range roots {
		r := root{e, noPivot}
		if k < len(factors) {
			r.pivot = factors[k].pivot
		} else if len(e.Linear) == 1 {
			r.pivot = e.Linear[0].Var
		}
		if _, linearToo := findTerm(linear, r.pivot); !linearToo && extra[r.pivot] == nil {
			continue
		}
		at, _ := findTerm(r.expr.Linear, r.pivot)
		shift := *coefOf(r.pivot) / (2 * r.expr.Linear[at].Coef)
		for _, t := range r.expr.Linear {
			coef := coefOf(t.Var)
			if *coef -= 2 * shift * t.Coef; math.Abs(*coef) <= pivotTolerance*math.Abs(shift*t.Coef) {
				*coef = 0
			}
		}
		shifts[k], moved = shift, moved+shift*(shift+2*r.expr.Const)
	}
	var sum model.Sum
	sum.Add(1, model.Expr{Const: add(rest.Const, -moved), Linear: linear})
	for _, v := range extraVars {
		sum.AddTerm(*extra[v], v)
	}
	return shifts, sum.Expr()
}

// proveQuadratic returns a quadratic as one sum of squares, or minus one, plus an affine rest.
func (p *prover) proveQuadratic(e model.Expr, want atom.Curvature) (model.Expr, bool) {
	if want == atom.Affine {
		entries, rest, ok := multiplyOut(pairsOf(e), affinePart(e))
		return rest, ok && len(entries) == 0
	}
	side := sideOf(want)
	s, ok := p.asSquares(e.Scale(side), false)
	if !ok {
		return e, false
	}
	proved := s.rest
	if len(s.roots) > 0 {
		proved = proved.Plus(sumOfSquares(s.roots))
	}
	proved = proved.Scale(side)
	p.stepQuadratic(e, proved, want)
	return proved, true
}

func sumOfSquares(roots []model.Expr) model.Expr { return squaresOver(roots, model.Constant(1)) }

// squaresOver takes over the memory of roots.
func squaresOver(roots []model.Expr, y model.Expr) model.Expr {
	return call(model.QuadOverLin, append(roots, y))
}

// rootsOf writes a quadratic that is never negative as a sum of squares and nothing else.
func (p *prover) rootsOf(e model.Expr) ([]model.Expr, bool) {
	s, ok := p.asSquares(e, true)
	if !ok || !s.rest.IsConstant() || s.rest.Const < 0 {
		return nil, false
	}
	if s.rest.Const > 0 {
		s.roots = append(s.roots, model.Constant(math.Sqrt(s.rest.Const)))
	}
	return s.roots, true
}

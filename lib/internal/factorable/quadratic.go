package factorable

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/lib/model"
)

const (
	// A group of terms is rewritten only if it has at most largestForm variables, and
	// multiplying it out takes at most mostProducts products.
	largestForm, mostProducts = 300, 30_000_000
	// largestClique is the most variables of a dense form for which every product is defined.
	largestClique = 30
	// An eigenvalue below flat times the largest is rounding.
	flat = 1e-13
)

// factorsOf returns the two affine factors of a quadratic call.
func factorsOf(c *model.Call) (u, v model.Expr, ok bool) {
	if c.Func != model.Mul && (c.Func != model.Pow || c.Params[0] != 2) {
		return u, v, false
	}
	u, v = c.Args[0], c.Args[len(c.Args)-1]
	return u, v, u.IsAffine() && v.IsAffine()
}

// splitQuadratic parts the calls of e into the quadratic ones and the others.
func splitQuadratic(e model.Expr) (quadratic, others []model.CallTerm) {
	for _, t := range e.Calls {
		if _, _, ok := factorsOf(t.Call); ok {
			quadratic = append(quadratic, t)
		} else {
			others = append(others, t)
		}
	}
	return quadratic, others
}

// groups parts terms into sets that share no variable.
func groups(terms []model.CallTerm) [][]model.CallTerm {
	leader := map[model.Var]model.Var{}
	var find func(v model.Var) model.Var
	find = func(v model.Var) model.Var {
		if up, ok := leader[v]; ok {
			leader[v] = find(up)
			return leader[v]
		}
		return v
	}
	for _, t := range terms {
		first := find(t.Call.Args[0].Linear[0].Var)
		model.Expr{Calls: []model.CallTerm{t}}.EachVar(func(v model.Var) {
			if root := find(v); root != first {
				leader[root] = first
			}
		})
	}
	var all [][]model.CallTerm
	place := map[model.Var]int{}
	for _, t := range terms {
		root := find(t.Call.Args[0].Linear[0].Var)
		if _, ok := place[root]; !ok {
			place[root] = len(all)
			all = append(all, nil)
		}
		all[place[root]] = append(all[place[root]], t)
	}
	return all
}

// form is xᵀ·matrix·x + rest over some variables.
type form struct {
	vars   []model.Var
	matrix *mat.SymDense
	rest   model.Expr
	// pairs counts the entries off the diagonal, each pair once.
	pairs int
}

func multiplyOut(terms []model.CallTerm) (form, bool) {
	var f form
	model.Expr{Calls: terms}.EachVar(func(v model.Var) { f.vars = append(f.vars, v) })
	slices.Sort(f.vars)
	f.vars = slices.Compact(f.vars)
	n := len(f.vars)
	if n < 2 || n > largestForm || len(terms)*n*n > mostProducts && len(terms) < n*n/4 {
		return f, false
	}
	place := make(map[model.Var]int, n)
	for i, v := range f.vars {
		place[v] = i
	}
	f.matrix = mat.NewSymDense(n, nil)
	var rest model.Sum
	for _, t := range terms {
		u, v, _ := factorsOf(t.Call)
		rest.Add(t.Coef*u.Const, v)
		rest.Add(t.Coef*v.Const, model.Expr{Linear: u.Linear})
		for _, p := range u.Linear {
			for _, q := range v.Linear {
				i, j, entry := place[p.Var], place[q.Var], t.Coef*p.Coef*q.Coef
				if i != j {
					entry /= 2
				}
				f.matrix.SetSym(i, j, f.matrix.At(i, j)+entry)
			}
		}
	}
	for i := range n {
		for j := range i {
			if f.matrix.At(i, j) != 0 {
				f.pairs++
			}
		}
	}
	f.rest = rest.Expr()
	return f, true
}

func (f form) dense() bool { n := len(f.vars); return n > 2 && 4*f.pairs >= n*(n-1) }

// quadratic lowers quadratic terms in the way that relaxes best on the side that matters. A dense
// concave form becomes squares along its eigenvectors, of which few usually matter. Any other that
// is not written with few products is multiplied out, so that constraints share their products.
func (b *builder) quadratic(terms []model.CallTerm, side nonlinear.Side) model.Expr {
	var sum model.Sum
	for _, group := range groups(terms) {
		whole, ok := multiplyOut(group)
		if ok && whole.dense() && side != nonlinear.Both {
			if squares, concave := b.alongEigenvectors(whole, side); concave {
				sum.Add(1, squares)
				continue
			}
		}
		var kept, spread []model.CallTerm
		for _, t := range group {
			if t.Call.Func == model.Pow && side.Times(t.Coef) == nonlinear.Below {
				kept = append(kept, t)
			} else {
				spread = append(spread, t)
			}
		}
		if len(kept) > 0 {
			whole, ok = multiplyOut(spread)
		}
		if ok && whole.pairs > 0 && 2*len(spread) >= len(whole.vars) {
			sum.Add(1, b.byProducts(whole))
			group = kept
		}
		sum.Add(1, b.affine(model.Expr{Calls: group}))
	}
	return sum.Expr()
}

func (b *builder) alongEigenvectors(f form, side nonlinear.Side) (model.Expr, bool) {
	for i := range f.vars {
		if side.Sign()*f.matrix.At(i, i) >= 0 {
			return model.Expr{}, false
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(f.matrix, true) {
		return model.Expr{}, false
	}
	values := eigen.RawValues()
	noise := flat * max(-values[0], values[len(values)-1])
	if slices.ContainsFunc(values, func(value float64) bool { return side.Sign()*value > noise }) {
		return model.Expr{}, false
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	var sum model.Sum
	sum.Add(1, f.rest)
	for k, value := range values {
		var along model.Expr
		for i, v := range f.vars {
			if entry := vectors.At(i, k); math.Abs(entry) > flat {
				along.Linear = append(along.Linear, model.Term{Coef: entry, Var: v})
			}
		}
		if math.Abs(value) > noise {
			sum.AddTerm(value, model.Var(b.power(factor{b.variable(along), 2})))
		}
	}
	return sum.Expr(), true
}

func (b *builder) byProducts(f form) model.Expr {
	clique := f.dense() && len(f.vars) <= largestClique
	var sum model.Sum
	var members []int32
	sum.Add(1, f.rest)
	for i, u := range f.vars {
		members = append(members, int32(u))
		for j, v := range f.vars[:i+1] {
			entry := f.matrix.At(i, j)
			if i != j {
				entry *= 2
			}
			if entry != 0 || clique {
				sum.AddTerm(entry, model.Var(b.times(int32(u), int32(v))))
			}
		}
	}
	if clique && !slices.ContainsFunc(b.Cliques, func(c []int32) bool { return slices.Equal(c, members) }) {
		b.Cliques = append(b.Cliques, members)
	}
	return sum.Expr()
}

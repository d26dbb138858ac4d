package detect

import (
	"cmp"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/model"
)

// triangleOrder is the order of the matrix whose lower triangle has so many entries.
func triangleOrder(entries int) int { return int(math.Sqrt(float64(2 * entries))) }

// eachEntry visits the places of a lower triangle, row by row.
func eachEntry(order int, visit func(at, i, j int)) {
	for i, at := 0, 0; i < order; i++ {
		for j := 0; j <= i; j, at = j+1, at+1 {
			visit(at, i, j)
		}
	}
}

// schurComplement states A − U·Uᵀ ⪰ 0, for affine matrices A and U, as [A U; Uᵀ I] ⪰ 0. It finds U
// in quadratic entries such as those of X − x·xᵀ: from the factors as they were written, or else
// from the single variables.
func (p *prover) schurComplement(m model.Member) (model.Member, bool) {
	if m.Cone.Kind != model.PSDCone || slices.ContainsFunc(m.Entries, func(e model.Expr) bool { return !isQuadratic(e) }) {
		return m, false
	}
	for _, asWritten := range []bool{true, false} {
		g := gram{order: triangleOrder(len(m.Entries)), asWritten: asWritten}
		if bordered, ok := g.border(p, m.Entries); ok {
			p.step("the matrix is an affine one less U @ U' for an affine U, so it is the Schur complement of a matrix of order %d",
				triangleOrder(len(bordered)))
			return model.Member{Cone: m.Cone, Entries: bordered}, true
		}
	}
	return m, false
}

// gram is the quadratic form −yᵀM(x)y of a matrix M, in the products yᵢ·uₐ of y with some affine
// factors u. If it is a sum of squares in those products, each square is a column of U.
type gram struct {
	order     int
	asWritten bool
	factors   []model.Expr
	bySupport map[uint64][]int
	// products numbers the pairs (i, a) for which uₐ stands on the diagonal in row i.
	products map[[2]int]model.Var
	pairs    [][2]int
}

// factor returns k and a with u = k·uₐ.
func (g *gram) factor(u model.Expr) (k float64, a int) {
	key := hashSupport(u.Linear)
	for _, a := range g.bySupport[key] {
		if k, ok := multipleOf(u, g.factors[a]); ok {
			return k, a
		}
	}
	put(&g.bySupport, key, append(g.bySupport[key], len(g.factors)))
	g.factors = append(g.factors, u)
	return 1, len(g.factors) - 1
}

// terms splits an entry into its products of factors and an affine rest.
func (g *gram) terms(e model.Expr) (products []entry, rest model.Expr, ok bool) {
	pairs, rest := pairsOf(e), affinePart(e)
	if !g.asWritten {
		var expanded []entry
		if expanded, rest, ok = multiplyOut(pairs, rest); !ok {
			return nil, rest, false
		}
		pairs = mapped(expanded, func(t entry) pair {
			u, v := t.i.Expr(), t.j.Expr()
			return pair{t.coef, &u, &v}
		})
	}
	for _, t := range pairs {
		if t.u.IsConstant() { // one entry of a norm
			rest.Const += t.coef * t.u.Const * t.u.Const
			continue
		}
		k, a := g.factor(*t.u)
		l, b := g.factor(*cmp.Or(t.v, t.u))
		products = append(products, entry{t.coef * k * l, model.Var(min(a, b)), model.Var(max(a, b))})
	}
	return mergeEntries(products), rest, true
}

// border returns the lower triangle of [A U; Uᵀ I].
func (g *gram) border(p *prover, entries []model.Expr) (lower []model.Expr, ok bool) {
	terms, lower := make([][]entry, len(entries)), make([]model.Expr, len(entries))
	for at, e := range entries {
		if terms[at], lower[at], ok = g.terms(e); !ok {
			return nil, false
		}
	}
	form, ok := g.form(terms)
	if !ok {
		return nil, false
	}
	roots, ok := factorise(p.ctx, form, true)
	for k, r := range roots {
		row := make([]model.Expr, g.order+k+1)
		for _, t := range r.expr.Linear {
			i, a := g.pairs[t.Var][0], g.pairs[t.Var][1]
			row[i] = row[i].Plus(g.factors[a].Scale(t.Coef))
		}
		row[g.order+k] = model.Constant(1)
		lower = append(lower, row...)
	}
	return lower, ok
}

// form returns the Gram form. The term uₐ·u_b of entry (i, j) is both (yᵢuₐ)(yⱼu_b) and (yᵢu_b)(yⱼuₐ);
// it is shared between those of the two whose products exist.
func (g *gram) form(terms [][]entry) (form []entry, ok bool) {
	for i := range g.order {
		for _, t := range terms[i*(i+3)/2] {
			if t.i == t.j {
				put(&g.products, [2]int{i, int(t.i)}, model.Var(len(g.pairs)))
				g.pairs = append(g.pairs, [2]int{i, int(t.i)})
			}
		}
	}
	ok = true
	eachEntry(g.order, func(at, i, j int) {
		weight := -2.0
		if i == j {
			weight = -1
		}
		for _, t := range terms[at] {
			first := len(form)
			for _, way := range [][2]model.Var{{t.i, t.j}, {t.j, t.i}} {
				u, hasU := g.products[[2]int{i, int(way[0])}]
				v, hasV := g.products[[2]int{j, int(way[1])}]
				if hasU && hasV {
					form = append(form, entry{weight * t.coef, min(u, v), max(u, v)})
				}
			}
			ok = ok && len(form) > first
			for k := first; k < len(form); k++ {
				form[k].coef /= float64(len(form) - first)
			}
		}
	})
	return mergeEntries(form), ok
}

// isSemidefiniteMatrix reports whether an affine matrix is semidefinite at every feasible point: if it
// is so term by term, once a multiple of a matrix that the model holds semidefinite has been taken off.
func (p *prover) isSemidefiniteMatrix(entries []model.Expr) bool {
	if slices.ContainsFunc(entries, isCurved) {
		return false
	}
	if p.isSemidefiniteByTerms(entries) {
		return true
	}
	if blocks := diagonalBlocks(entries); len(blocks) > 1 {
		return !slices.ContainsFunc(blocks, func(block []model.Expr) bool { return !p.isSemidefiniteMatrix(block) })
	}
	return slices.ContainsFunc(p.source.Constraints, func(c model.Constraint) bool {
		m, ok := c.Prop.(model.Member)
		if !ok || m.Cone.Kind != model.PSDCone || len(m.Entries) != len(entries) || slices.ContainsFunc(m.Entries, isCurved) {
			return false
		}
		at := slices.IndexFunc(m.Entries, func(e model.Expr) bool { return len(e.Linear) > 0 })
		if at < 0 {
			return false
		}
		k, _, ok := inTermsOf(entries[at], m.Entries[at])
		rest := slices.Clone(entries)
		for i, e := range m.Entries {
			rest[i] = rest[i].Minus(e.Scale(k))
		}
		return ok && k > 0 && p.isSemidefiniteByTerms(rest)
	})
}

// diagonalBlocks returns the lower triangles of the connected parts of a matrix.
func diagonalBlocks(entries []model.Expr) [][]model.Expr {
	sets := make(partition, triangleOrder(len(entries)))
	for i := range sets {
		sets[i] = i
	}
	eachEntry(len(sets), func(at, i, j int) {
		if !isZero(entries[at]) {
			sets.join(i, j)
		}
	})
	blocks := make([][]model.Expr, len(sets))
	eachEntry(len(sets), func(at, i, j int) {
		if first := sets.find(i); first == sets.find(j) {
			blocks[first] = append(blocks[first], entries[at])
		}
	})
	return slices.DeleteFunc(blocks, func(block []model.Expr) bool { return block == nil })
}

// isSemidefiniteByTerms tests C + Σ xⱼ·Aⱼ for semidefinite C and Aⱼ, with each xⱼ measured from one end of its range.
func (p *prover) isSemidefiniteByTerms(entries []model.Expr) bool {
	const constant model.Var = -1
	forms := map[model.Var][]entry{}
	bounded := true
	eachEntry(triangleOrder(len(entries)), func(at, i, j int) {
		weight := 2.0
		if i == j {
			weight = 1
		}
		atLeast := entries[at].Const
		for _, t := range entries[at].Linear {
			within := p.variableRange(t.Var)
			end := within.Lo
			if known := forms[t.Var]; len(known) == 0 && t.Coef < 0 || len(known) > 0 && known[0].coef < 0 {
				end = within.Hi
			}
			bounded = bounded && isFinite(end)
			atLeast = add(atLeast, t.Coef*end)
			forms[t.Var] = append(forms[t.Var], entry{weight * t.Coef, model.Var(j), model.Var(i)})
		}
		if atLeast != 0 {
			forms[constant] = append(forms[constant], entry{weight * atLeast, model.Var(j), model.Var(i)})
		}
	})
	for v, form := range forms {
		if v != constant && form[0].coef < 0 {
			form = mapped(form, func(t entry) entry { return entry{-t.coef, t.i, t.j} })
		}
		if _, ok := factorise(p.ctx, form, false); !ok || !bounded {
			return false
		}
	}
	return true
}

package relax

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	// mostPairTerms limits the terms of all rows that are multiplied.
	mostPairTerms = 500_000
	// A round adds at most productCuts products of rows.
	productCuts = 60
)

// products records which products of variables are variables themselves.
type products struct {
	factors []multiplier
	// cliques holds, for each clique, its members and the product of each pair.
	cliques []clique
	maxima  map[*nonlinear.Def]*maximum
}

// product says that the variable result is some variable times other.
type product struct{ other, result int32 }

// multiplier is a variable with its products and the core rows that are worth multiplying by it.
type multiplier struct {
	v        int32
	products []product
	rows     []int
}

type clique struct {
	members []int32
	results [][]int32
}

func (m *Model) findProducts() {
	m.maxima = map[*nonlinear.Def]*maximum{}
	all, first := map[[2]int32]*nonlinear.Def{}, map[int32]*nonlinear.Def{}
	for i := range m.Defs {
		switch d := &m.Defs[i]; {
		case d.Picks != nil:
			m.maxima[d] = newMaximum(d)
		case m.Vars[d.Var].Owner != nonlinear.Always:
		case d.Op == nonlinear.Mul:
			all[[2]int32{d.A, d.B}] = d
		case d.Square():
			all[[2]int32{d.A, d.A}] = d
		case d.Op == nonlinear.Pow && d.P == -1 && !d.Limit:
			first[d.Var] = d
		}
	}
	both := map[*nonlinear.Def]bool{}
	for _, members := range m.Cliques {
		c := clique{members: members}
		for i, u := range members {
			c.results = append(c.results, nil)
			for _, v := range members[:i+1] {
				d := all[[2]int32{v, u}]
				both[d], c.results[i] = true, append(c.results[i], d.Var)
				if m.Used[d.Var] = true; m.Needed[d.Var] == 0 {
					m.curves = append(m.curves, curve{Def: d})
				}
			}
		}
		m.cliques = append(m.cliques, c)
	}
	m.findMultipliers(both)
	for i, c := range m.curves {
		if both[c.Def] {
			m.curves[i].sides = nonlinear.Both
		}
		// A quotient w = a/y is also relaxed as a = w·y, which holds up better where y is small.
		if inverse := first[c.B]; c.Op == nonlinear.Mul && inverse != nil {
			m.curves = append(m.curves, curve{&nonlinear.Def{Op: nonlinear.Mul, Var: c.A, A: c.Var, B: inverse.A}, nonlinear.Both, c.when})
		}
	}
}

// findMultipliers pairs each variable with the rows for most of whose terms it has a product.
func (m *Model) findMultipliers(both map[*nonlinear.Def]bool) {
	products, defs := make([][]product, len(m.Vars)), map[int32]*nonlinear.Def{}
	for _, c := range m.curves {
		if c.when == nonlinear.Always && c.Op == nonlinear.Mul {
			products[c.A], products[c.B] = append(products[c.A], product{c.B, c.Var}), append(products[c.B], product{c.A, c.Var})
		} else if c.when == nonlinear.Always && c.Square() {
			products[c.A] = append(products[c.A], product{c.A, c.Var})
		}
		defs[c.Var] = c.Def
	}
	rowsOf := make([][]int, len(m.Vars))
	for i, row := range m.core {
		for _, t := range row.Terms {
			rowsOf[t.Var] = append(rowsOf[t.Var], i)
		}
	}
	matches, terms := make([]int, len(m.core)), 0
	for v, own := range products {
		var rows []int
		for _, p := range own {
			for _, i := range rowsOf[p.other] {
				if matches[i]++; matches[i] == 2 {
					rows = append(rows, i)
				}
			}
		}
		rows = slices.DeleteFunc(rows, func(i int) bool { return 2*matches[i] < len(m.core[i].Terms) })
		for _, p := range own {
			for _, i := range rowsOf[p.other] {
				matches[i] = 0
			}
		}
		for _, i := range rows {
			terms += len(m.core[i].Terms)
		}
		if len(rows) == 0 || terms > mostPairTerms {
			continue
		}
		m.factors = append(m.factors, multiplier{int32(v), own, rows})
		for _, p := range own {
			both[defs[p.result]] = true
		}
	}
}

// pairing is the product of sign·(v − end) ≥ 0 and flip·(limit − row) ≥ 0.
type pairing struct {
	by                     *multiplier
	row                    *conic.Row
	sign, end, flip, limit float64
	depth                  float64
}

// cutProducts adds the most violated products of a bound with a row (Sherali and Adams).
func (r *Separator) cutProducts() {
	var found []pairing
	for k := range r.factors {
		by := &r.factors[k]
		within, at := r.Box[by.v], r.X[by.v]
		if at <= within.Lo || at >= within.Hi {
			continue // McCormick's planes make its products exact
		}
		r.setPartners(by, true)
		for _, i := range by.rows {
			found = r.violatedPairings(found, by, &r.core[i])
		}
		r.setPartners(by, false)
	}
	slices.SortFunc(found, func(a, b pairing) int { return cmp.Compare(b.depth, a.depth) })
	for _, p := range found[:min(len(found), productCuts)] {
		r.setPartners(p.by, true)
		r.multiply(p)
		r.setPartners(p.by, false)
	}
}

func (r *Separator) setPartners(by *multiplier, on bool) {
	for _, p := range by.products {
		if r.partner[p.other] = -1; on {
			r.partner[p.other] = p.result
		}
	}
}

func (r *Separator) violatedPairings(found []pairing, by *multiplier, row *conic.Row) []pairing {
	within, at := r.Box[by.v], r.X[by.v]
	// times encloses the linearised product of the variable and the row.
	var times span
	activity, size := 0.0, 0.0
	for _, t := range row.Terms {
		x := r.X[t.Var]
		activity, size = activity+t.Coef*x, size+t.Coef*t.Coef
		if result := r.partner[t.Var]; result >= 0 {
			times.Lo, times.Hi = times.Lo+t.Coef*r.X[result], times.Hi+t.Coef*r.X[result]
			continue
		}
		height := func(side nonlinear.Side) float64 {
			if plane, ok := nonlinear.Nearest(within, r.Box[t.Var], at, x, side); ok {
				return t.Coef * (plane.OnA*at + plane.OnB*x + plane.Const)
			}
			return t.Coef * -side.Sign() * math.Inf(1)
		}
		below, above := height(nonlinear.Below), height(nonlinear.Above)
		times.Lo, times.Hi = times.Lo+min(below, above), times.Hi+max(below, above)
	}
	r.Work += float64(50 + 4*len(row.Terms))
	for _, factor := range [2][2]float64{{1, within.Lo}, {-1, within.Hi}} {
		for _, side := range [2][2]float64{{1, row.Upper}, {-1, row.Lower}} {
			p := pairing{by: by, row: row, sign: factor[0], end: factor[1], flip: side[0], limit: side[1]}
			if math.Abs(p.end) > nonlinear.Reach || math.Abs(p.limit) > nonlinear.Reach {
				continue
			}
			k := p.sign * p.flip
			excess := min(k*times.Lo, k*times.Hi) - k*(p.end*activity+p.limit*(at-p.end))
			if excess > r.tolerance*(1+math.Abs(at*activity)) {
				p.depth = excess / math.Sqrt(size)
				found = append(found, p)
			}
		}
	}
	return found
}

func (r *Separator) multiply(p pairing) {
	v, k := p.by.v, p.sign*p.flip
	limit, size := -k*p.end*p.limit, math.Abs(p.end*p.limit)
	r.sum.Add(v, -k*p.limit)
	for _, t := range p.row.Terms {
		coef := k * t.Coef
		r.sum.Add(t.Var, -coef*p.end)
		if result := r.partner[t.Var]; result >= 0 {
			r.sum.Add(result, coef)
			continue
		}
		plane, _ := nonlinear.Nearest(r.Box[v], r.Box[t.Var], r.X[v], r.X[t.Var], nonlinear.Below.Times(coef))
		r.sum.Add(v, coef*plane.OnA)
		r.sum.Add(t.Var, coef*plane.OnB)
		limit, size = limit-coef*plane.Const, size+math.Abs(coef*plane.Const)
	}
	r.emit(limit + rounding*size)
}

// cutCliques asks that (u·x)² be at least its tangent, for the direction u in which the products
// fall furthest short of a semidefinite matrix (Sherali and Fraticelli, 2002).
func (r *Separator) cutCliques() {
	for _, c := range r.cliques {
		n := len(c.members)
		scales, shortfall := make([]float64, n), mat.NewSymDense(n, nil)
		for i, u := range c.members {
			if width := r.Box[u].Width(); width > 1e-6 {
				scales[i] = 1 / min(width, 100*(1+math.Abs(r.X[u])))
			}
			for j, result := range c.results[i] {
				shortfall.SetSym(i, j, (r.X[result]-r.X[u]*r.X[c.members[j]])*scales[i]*scales[j])
			}
		}
		var eigen mat.EigenSym
		if r.Work += float64(5000 + 20*n*n*n); !eigen.Factorize(shortfall, true) {
			continue
		}
		if eigen.RawValues()[0] < -1e-4 {
			var vectors mat.Dense
			eigen.VectorsTo(&vectors)
			r.cutSquare(c, mat.Col(nil, 0, &vectors), scales)
		}
	}
}

func (r *Separator) cutSquare(c clique, direction, scales []float64) {
	// Dropping the small entries keeps the cut sparse, which matters more than its depth.
	const small = 0.15
	at := 0.0
	for i, u := range c.members {
		if math.Abs(direction[i]) < small {
			direction[i] = 0
		}
		direction[i] *= scales[i]
		at += direction[i] * r.X[u]
	}
	for i, u := range c.members {
		r.sum.Add(u, 2*at*direction[i])
		for j, result := range c.results[i][:i] {
			r.sum.Add(result, -2*direction[i]*direction[j])
		}
		r.sum.Add(c.results[i][i], -direction[i]*direction[i])
	}
	r.emit(at * at * (1 + 100*rounding))
}

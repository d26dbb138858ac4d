package sdp

import (
	"cmp"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/cone"
	"github.com/conic-gdp/gdp/solver/internal/linalg"
)

const (
	// A matrix with more than denseShare of its entries is multiplied as a dense one.
	denseShare = 1.0 / 8
	// leastPacked is the fewest dense coefficients that are worth a matrix product.
	leastPacked = 8
	// rankOneTolerance is the relative error of each entry of a matrix taken to have rank one.
	rankOneTolerance = 1e-14
)

// element is value·(eᵢeⱼᵀ + eⱼeᵢᵀ) with i ≤ j. On the diagonal it is half the entry.
type element struct {
	i, j  int32
	value float64
}

// outer is the product uvᵀ of two sparse vectors.
type outer struct{ u, v []conic.Term }

// coefficient is the matrix of one variable in one block.
type coefficient struct {
	variable int32
	elements []element
	// factors sum to the matrix. A dense matrix of higher rank has none.
	factors []outer
	// sign is not zero if the matrix is sign·uuᵀ for the u of its only factor, and that form is the shorter.
	sign float64
	// whole says that the product with Z and S⁻¹ is formed whole, not entry by entry.
	whole bool
}

// pencil is the linear part Σ yₖAₖ of a matrix inequality.
type pencil struct {
	order int
	// coefficients are sorted by falling cost: each meets those after it in the Schur complement.
	coefficients []coefficient
	// packed has a column for each of the first coefficients, which are dense: its upper triangle.
	packed linalg.Matrix
	// pattern lists by row the entries off the diagonal that can be nonzero. It is nil if they are many.
	pattern [][]int32
	// flops estimates the work of the block's share of the Schur complement.
	flops float64
}

func newPencil(entries []conic.Affine, scale float64, column []float64) *pencil {
	p := &pencil{order: cone.Order(len(entries))}
	p.gather(entries, scale, column)
	p.findPattern(entries)
	degree := make([]int32, p.order)
	for k := range p.coefficients {
		p.coefficients[k].factorise(degree)
	}
	slices.SortFunc(p.coefficients, func(a, b coefficient) int {
		return cmp.Or(b.cost()-a.cost(), int(a.variable-b.variable))
	})
	p.pack()
	p.chooseFormulas()
	return p
}

// gather sorts the terms by variable.
func (p *pencil) gather(entries []conic.Affine, scale float64, column []float64) {
	where, total := make([]int32, len(column)), 0
	var counts []int
	for _, e := range entries {
		for _, t := range e.Terms {
			if where[t.Var] == 0 {
				p.coefficients, counts = append(p.coefficients, coefficient{variable: t.Var}), append(counts, 0)
				where[t.Var] = int32(len(counts))
			}
			counts[where[t.Var]-1]++
		}
		total += len(e.Terms)
	}
	store := make([]element, total)
	for k, count := range counts {
		p.coefficients[k].elements, store = store[:0:count], store[count:]
	}
	for j := range int32(p.order) {
		for i := range j + 1 {
			for _, t := range entries[0].Terms {
				c, value := &p.coefficients[where[t.Var]-1], t.Coef*scale*column[t.Var]
				if i == j {
					value /= 2
				}
				c.elements = append(c.elements, element{i, j, value})
			}
			entries = entries[1:]
		}
	}
}

func (p *pencil) findPattern(entries []conic.Affine) {
	pattern, room := make([][]int32, p.order), int(denseShare*float64(len(entries)))-p.order
	for j := range int32(p.order) {
		for i, e := range entries[:j] {
			if len(e.Terms) > 0 || e.Const != 0 {
				pattern[i], pattern[j] = append(pattern[i], j), append(pattern[j], int32(i))
				room--
			}
		}
		if entries = entries[j+1:]; room < 0 {
			return
		}
	}
	p.pattern = pattern
}

// cost is the work of one inner product with the matrix.
func (c *coefficient) cost() int {
	if c.sign != 0 {
		return len(c.factors[0].u)
	}
	return len(c.elements)
}

// factorise writes the matrix as a short sum of outer products: one if it has rank one,
// one for each row that it touches, or two for each of a few rows that cover its entries.
// degree is zero on entry and on return.
func (c *coefficient) factorise(degree []int32) {
	var support []int32
	for _, e := range c.elements {
		for _, i := range [...]int32{e.i, e.j} {
			if degree[i]++; degree[i] == 1 {
				support = append(support, i)
			}
		}
	}
	if n := len(degree); !c.findRankOne(len(support)) && (n < 8 || float64(len(c.elements)) < max(2*float64(n), denseShare*float64(n*n))) {
		c.factors = c.cover(degree)
		if len(c.factors) > len(support) {
			c.factors = c.byRows(support, degree)
		}
	}
	for _, i := range support {
		degree[i] = 0
	}
}

// findRankOne relies on the elements of a full triangle coming column by column.
func (c *coefficient) findRankOne(support int) bool {
	if support < 3 || len(c.elements) != support*(support+1)/2 {
		return false
	}
	corner := 2 * c.elements[0].value
	sign, root := math.Copysign(1, corner), math.Sqrt(math.Abs(corner))
	u, v := make([]conic.Term, support), make([]conic.Term, support)
	for j := range support {
		column := c.elements[j*(j+1)/2:][:j+1]
		if u[j] = (conic.Term{Coef: sign * column[0].value / root, Var: column[0].j}); j == 0 {
			u[j].Coef = root
		}
		v[j] = conic.Term{Coef: sign * u[j].Coef, Var: u[j].Var}
		for i, e := range column {
			if i == j {
				e.value *= 2
			}
			if !(math.Abs(e.value-u[i].Coef*v[j].Coef) <= rankOneTolerance*math.Abs(e.value)) {
				return false
			}
		}
	}
	c.factors, c.sign = []outer{{u, v}}, sign
	return true
}

// cover gives each element to the busier of its two rows.
func (c *coefficient) cover(degree []int32) (factors []outer) {
	owned := slices.Clone(c.elements)
	for k, e := range owned {
		if degree[e.j] > degree[e.i] {
			owned[k].i, owned[k].j = e.j, e.i
		}
	}
	slices.SortStableFunc(owned, func(a, b element) int { return int(a.i - b.i) })
	for len(owned) > 0 {
		unit, row := []conic.Term{{Coef: 1, Var: owned[0].i}}, []conic.Term(nil)
		for ; len(owned) > 0 && owned[0].i == unit[0].Var; owned = owned[1:] {
			row = append(row, conic.Term{Coef: owned[0].value, Var: owned[0].j})
		}
		factors = append(factors, outer{unit, row}, outer{row, unit})
	}
	return factors
}

// byRows overwrites place at the indices of the support.
func (c *coefficient) byRows(support, place []int32) []outer {
	factors := make([]outer, len(support))
	for k, i := range support {
		place[i], factors[k].u = int32(k), []conic.Term{{Coef: 1, Var: i}}
	}
	add := func(i, j int32, value float64) {
		factors[place[i]].v = append(factors[place[i]].v, conic.Term{Coef: value, Var: j})
	}
	for _, e := range c.elements {
		if e.i == e.j {
			add(e.i, e.i, 2*e.value)
		} else {
			add(e.i, e.j, e.value)
			add(e.j, e.i, e.value)
		}
	}
	return factors
}

func (p *pencil) pack() {
	n, count := p.order, 0
	size := n * (n + 1) / 2
	for count < len(p.coefficients) && p.coefficients[count].sign == 0 && float64(p.coefficients[count].cost()) > denseShare*float64(size) {
		count++
	}
	if count < leastPacked {
		return
	}
	p.packed = linalg.New(size, count)
	for k, c := range p.coefficients[:count] {
		for _, e := range c.elements {
			i := int(e.i)
			p.packed.Row(i*n - i*(i+1)/2 + int(e.j))[k] = e.value
		}
	}
}

// chooseFormulas picks for each coefficient the cheaper way to its row of the Schur
// complement, in the manner of Fujisawa, Kojima and Nakata (Mathematical Programming 79, 1997).
func (p *pencil) chooseFormulas() {
	// The cost of a multiplication in a scalar loop and of a call, in those of the product kernel.
	const scalar, call = 24, 4000
	n, later := float64(p.order), 0.0
	for k := len(p.coefficients) - 1; k >= 0; k-- {
		c := &p.coefficients[k]
		if c.sign == 0 {
			later += float64(len(c.elements))
		}
		rank := float64(c.rank(p.order))
		whole, single := call+(rank+4)*n*(n+24)+scalar*later, scalar*later*2*rank
		c.whole = k < p.packed.Cols || whole < single
		p.flops += 2 * min(whole, single)
	}
}

// rank is the number of outer products in the coefficient's product with Z and S⁻¹.
func (c *coefficient) rank(order int) int {
	if c.factors == nil {
		return order
	}
	return len(c.factors)
}

func (p *pencil) apply(dst, y []float64) {
	for k := range p.coefficients {
		p.coefficients[k].addTo(dst, p.order, y[p.coefficients[k].variable])
	}
}

func (c *coefficient) addTo(dst []float64, n int, k float64) {
	for _, e := range c.elements {
		i, j, v := int(e.i), int(e.j), k*e.value
		dst[i*n+j] += v
		dst[j*n+i] += v
	}
}

func (p *pencil) adjoint(dst []float64, k float64, z []float64) {
	for l := range p.coefficients {
		c := &p.coefficients[l]
		dst[c.variable] += 2 * k * c.upperDot(z, p.order)
	}
}

// upperDot is half the inner product with the symmetric matrix whose upper triangle is in g.
func (c *coefficient) upperDot(g []float64, n int) float64 {
	sum := 0.0
	for _, e := range c.elements {
		sum += e.value * g[int(e.i)*n+int(e.j)]
	}
	return sum
}

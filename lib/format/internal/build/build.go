// Package build holds what the readers share in turning a file's numbers into a model.
package build

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/conic-gdp/gdp/lib/model"
)

// Append is append that doubles a full slice. Go's grows a long one by a quarter, and the
// copying is then most of a reader's time.
func Append[T any](list []T, item T) []T {
	if len(list) == cap(list) {
		list = slices.Grow(list, len(list)+1)
	}
	return append(list, item)
}

// AddVar is m.AddVar with the growth of Append.
func AddVar(m *model.Model, v model.Variable) model.Var {
	m.Vars = Append(m.Vars, v)
	return model.Var(len(m.Vars) - 1)
}

// Matrix gathers the entries of a sparse matrix in any order.
type Matrix struct{ entries []entry }

type entry struct {
	coef float64
	row  int32
	col  model.Var
}

// Reserve makes room for count more entries.
func (a *Matrix) Reserve(count int) {
	a.entries = slices.Grow(a.entries, count)
}

// Add adds coef to an entry.
func (a *Matrix) Add(row int, col model.Var, coef float64) {
	if coef != 0 {
		a.entries = Append(a.entries, entry{coef, int32(row), col})
	}
}

// Rows returns the matrix as count linear expressions, which share one allocation.
func (a *Matrix) Rows(count int) []model.Expr {
	ends := make([]int32, count+1)
	for _, e := range a.entries {
		ends[e.row+1]++
	}
	for i := range count {
		ends[i+1] += ends[i]
	}
	terms := make([]model.Term, len(a.entries))
	for _, e := range a.entries {
		terms[ends[e.row]] = model.Term{Coef: e.coef, Var: e.col}
		ends[e.row]++
	}
	rows := make([]model.Expr, count)
	start := int32(0)
	for i, end := range ends[:count] {
		if end > start {
			rows[i] = Linear(terms[start:end:end])
		}
		start = end
	}
	return rows
}

// Linear returns the sum of terms, and keeps the slice if it is already in order.
func Linear(terms []model.Term) model.Expr {
	for i, t := range terms {
		if t.Coef == 0 || i > 0 && terms[i-1].Var >= t.Var {
			var sum model.Sum
			sum.Add(1, model.Expr{Linear: terms})
			return sum.Expr()
		}
	}
	return model.Expr{Linear: terms}
}

// Product returns the term coef·x·y.
func Product(coef float64, x, y model.Var) model.CallTerm {
	if x == y {
		return model.CallTerm{Coef: coef, Call: &model.Call{Func: model.Pow, Args: []model.Expr{x.Expr()}, Params: []float64{2}}}
	}
	return model.CallTerm{Coef: coef, Call: &model.Call{Func: model.Mul, Args: []model.Expr{min(x, y).Expr(), max(x, y).Expr()}}}
}

// Quadratic gathers products of two variables, adding up those of the same pair.
type Quadratic struct {
	place map[[2]model.Var]int
	terms []model.CallTerm
}

// Add adds coef·x·y.
func (q *Quadratic) Add(coef float64, x, y model.Var) {
	pair := [2]model.Var{min(x, y), max(x, y)}
	if at, ok := q.place[pair]; ok {
		q.terms[at].Coef += coef
		return
	}
	if q.place == nil {
		q.place = map[[2]model.Var]int{}
	}
	q.place[pair] = len(q.terms)
	q.terms = append(q.terms, Product(coef, x, y))
}

// Terms returns the products whose coefficients are not zero.
func (q *Quadratic) Terms() []model.CallTerm {
	var kept []model.CallTerm
	for _, t := range q.terms {
		if t.Coef != 0 {
			kept = append(kept, t)
		}
	}
	return kept
}

// Widen turns a bound of size 1e20 or more into an infinity, as MPS and LP files mean it.
func Widen(bound float64) float64 {
	const infinite = 1e20
	if math.Abs(bound) >= infinite {
		return math.Inf(int(math.Copysign(1, bound)))
	}
	return bound
}

// Between returns lower ≤ e ≤ upper.
func Between(lower float64, e model.Expr, upper float64) model.Prop {
	noLower, noUpper := math.IsInf(lower, -1), math.IsInf(upper, 1)
	switch {
	case math.IsInf(lower, 1) || math.IsInf(upper, -1):
		return model.Constant(0).AtLeast(model.Constant(1))
	case noLower && noUpper:
		return model.And{}
	case lower == upper:
		return e.Equals(model.Constant(upper))
	case noLower:
		return e.AtMost(model.Constant(upper))
	case noUpper:
		return e.AtLeast(model.Constant(lower))
	}
	return model.And{e.AtLeast(model.Constant(lower)), e.AtMost(model.Constant(upper))}
}

// Indexed returns a name such as "x[3]".
func Indexed(stem string, index int) string { return stem + "[" + strconv.Itoa(index) + "]" }

// Distinguish gives each variable whose name an earlier one has a name of its own.
func Distinguish(vars []model.Variable) {
	taken := make(map[string]bool, len(vars))
	var repeats []int
	for i := range vars {
		if taken[vars[i].Name] {
			repeats = append(repeats, i)
		}
		taken[vars[i].Name] = true
	}
	for _, i := range repeats {
		for taken[vars[i].Name] {
			vars[i].Name += "_" + strconv.Itoa(i+1)
		}
		taken[vars[i].Name] = true
	}
}

// Triangle returns the number of entries in the lower triangle of a matrix of this order.
func Triangle(order int) int { return order * (order + 1) / 2 }

// Order is the inverse of Triangle.
func Order(entries int) int { return int(math.Sqrt(float64(2 * entries))) }

// Lower returns the place of entry (i, j) of a symmetric matrix, counted from 0, in its
// lower triangle taken row by row.
func Lower(i, j int) int { return Triangle(max(i, j)) + min(i, j) }

// Row compares the affine expression e with zero, its constant moved to the right.
func Row(e model.Expr, rel model.Relation) model.Compare {
	right := model.Constant(0 - e.Const)
	e.Const = 0
	return model.Compare{Left: e, Right: right, Rel: rel}
}

// Member puts entries in a cone, named as the plainest cone that it equals at that size.
func Member(entries []model.Expr, cone model.Cone) model.Prop {
	signed := len(cone.Weights)
	switch cone.Kind {
	case model.SOCone, model.PSDCone:
		signed = 1
	case model.RSOCone:
		signed = 2
	default:
	}
	switch {
	case len(entries) == 1 && signed == 1:
		return Row(entries[0], model.AtLeast)
	case len(entries) == signed:
		cone = model.Cone{Kind: model.NonnegCone}
	case len(cone.Weights) == 1:
		cone = model.Cone{Kind: model.SOCone}
	}
	return model.Member{Entries: entries, Cone: cone}
}

// NegatedMark is the first line of a file that minimises the negative of what its model maximises.
const NegatedMark = "* The model maximises the negative of this objective."

// RestoreSense makes m maximise again if it was read from a text that starts with NegatedMark.
func RestoreSense(m *model.Model, text string) {
	if o := &m.Objective; strings.HasPrefix(text, NegatedMark) && !o.Maximize {
		o.Expr, o.Maximize = o.Expr.Scale(-1), true
	}
}

package multilinear

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/conic-gdp/gdp/lib/model"
)

const (
	// A table has at most widestTable variables, and a constraint at most widestConstraint.
	widestTable, widestConstraint = 23, 12
	// mostEliminated limits the variables, and mostWork the additions.
	mostEliminated, mostWork = 5000, 4e9
)

// Elimination is a plan to solve a polynomial program in binaries by dynamic programming (nonserial, after
// Bertelè and Brioschi). It takes the variables out one at a time, each leaving a table of its least
// cost for all values of its neighbours. That is exact, and quick if no variable then has many.
type Elimination struct {
	// Width is the most variables in one table, and Work the additions in all.
	Width int
	Work  float64

	source *model.Model
	// cost is to be minimised. defined, if not nil, is the one variable that is not binary.
	cost    polynomial
	defined *definition
	buckets []bucket
	// turn gives each variable's position in the order.
	turn []int
}

// definition gives a variable's value at an optimum, which the constraint at a position decides.
type definition struct {
	model.Var
	value model.Expr
	at    int
}

// bucket holds all that has the first variable of its scope, and none that went before.
type bucket struct {
	scope       []model.Var
	terms       polynomial
	constraints []scoped
}

type scoped struct {
	model.Prop
	scope []model.Var
}

// table holds a cost for each assignment. Bit i of its index is the value of scope[i].
type table struct {
	scope []model.Var
	costs []float64
}

// PlanElimination returns the plan for a model without logic, or nil if the model is not of that kind or is too wide.
func PlanElimination(m *model.Model) *Elimination {
	if len(m.Disjunctions) > 0 || len(m.Vars) > mostEliminated {
		return nil
	}
	f, e := newForm(m), &Elimination{source: m, turn: make([]int, len(m.Vars))}
	if f == nil || !e.findCost(f) {
		return nil
	}
	constraints, ok := e.findConstraints(f)
	if !ok {
		return nil
	}
	g, count := make(graph, len(m.Vars)), 0
	for v := range model.Var(len(g)) {
		if f.isBinary(v) {
			g[v] = map[model.Var]bool{}
			count++
		}
	}
	for _, t := range e.cost {
		g.connect(t.factors)
	}
	for _, c := range constraints {
		g.connect(c.scope)
	}
	scopes, ok := g.order(count)
	if !ok {
		return nil
	}
	for i, scope := range scopes {
		e.turn[scope[0]], e.buckets = i, append(e.buckets, bucket{scope: scope})
		e.Width, e.Work = max(e.Width, len(scope)), e.Work+e.buckets[i].work()
	}
	if e.Work > mostWork {
		return nil
	}
	e.distribute(constraints)
	return e
}

func (b *bucket) work() float64 { return math.Ldexp(float64(len(b.scope))/2+4, len(b.scope)) }

func (e *Elimination) distribute(constraints []scoped) {
	for _, t := range e.cost {
		b := &e.buckets[e.firstOf(t.factors)]
		b.terms = append(b.terms, t)
	}
	for _, c := range constraints {
		b := &e.buckets[e.firstOf(c.scope)]
		b.constraints = append(b.constraints, c)
	}
}

// firstOf returns the first turn of any of the variables, or the very last if there are none.
func (e *Elimination) firstOf(vars []model.Var) int {
	first := len(e.buckets) - 1
	for _, v := range vars {
		first = min(first, e.turn[v])
	}
	return first
}

// findCost reads the objective as a polynomial in binaries. Files often minimise a variable that one row holds above that.
func (e *Elimination) findCost(f *Form) bool {
	var others []model.Var
	for v := range model.Var(len(f.Vars)) {
		if !f.isBinary(v) {
			others = append(others, v)
		}
	}
	cost := e.source.Objective.Expr
	if e.source.Objective.Maximize {
		cost = cost.Scale(-1)
	}
	if len(others) > 1 || len(others) == len(f.Vars) {
		return false
	}
	if len(others) == 1 {
		weight := coefficient(cost, others[0])
		e.defined = definitionOf(e.source, others[0], weight)
		if e.defined == nil {
			return false
		}
		cost = cost.Minus(others[0].Expr().Scale(weight)).Plus(e.defined.value.Scale(weight))
	}
	p, ok := f.expand(cost)
	e.cost = collected(p)
	return ok && !slices.ContainsFunc(p, func(t monomial) bool {
		return len(f.others(t.factors)) > 0 || len(t.factors) > widestTable || math.IsInf(t.coef, 0) || math.IsNaN(t.coef)
	})
}

func coefficient(e model.Expr, v model.Var) float64 {
	if at := slices.IndexFunc(e.Linear, func(t model.Term) bool { return t.Var == v }); at >= 0 {
		return e.Linear[at].Coef
	}
	return 0
}

// definitionOf finds a row against which a free continuous variable with this weight in the cost is pressed.
func definitionOf(m *model.Model, v model.Var, weight float64) *definition {
	if x := m.Vars[v]; x.Discrete() || weight == 0 || !math.IsInf(x.Lower, -1) || !math.IsInf(x.Upper, 1) {
		return nil
	}
	for at, c := range m.Constraints {
		row, isRow := c.Prop.(model.Compare)
		if !isRow {
			continue
		}
		excess := row.Left.Minus(row.Right)
		if a := coefficient(excess, v); a != 0 && (row.Rel == model.Equal || (row.Rel == model.AtLeast) == (a*weight > 0)) {
			return &definition{Var: v, value: excess.Minus(v.Expr().Scale(a)).Scale(-1 / a), at: at}
		}
	}
	return nil
}

// findConstraints returns the constraints, with the bounds of fixed binaries, if each has only a few binaries.
func (e *Elimination) findConstraints(f *Form) (all []scoped, ok bool) {
	for at, c := range e.source.Constraints {
		if e.defined != nil && at == e.defined.at {
			continue
		}
		row, isRow := c.Prop.(model.Compare)
		var scope []model.Var
		for _, side := range []model.Expr{row.Left, row.Right} {
			side.EachVar(func(v model.Var) { scope = append(scope, v) })
		}
		slices.Sort(scope)
		scope = slices.Compact(scope)
		if !isRow || len(scope) > widestConstraint || len(f.others(scope)) > 0 {
			return nil, false
		}
		all = append(all, scoped{row, scope})
	}
	for v := range model.Var(len(f.Vars)) {
		if r := f.ranges[v]; f.isBinary(v) && r.Lo == r.Hi {
			all = append(all, scoped{v.Expr().Is(r.Lo), []model.Var{v}})
		}
	}
	return all, true
}

// Solve returns an optimal point and a bound on its cost that allows for rounding, or nil and +Inf if there is
// no point. It tells spend of the work before each step.
func (e *Elimination) Solve(ctx context.Context, spend func(work float64)) (x []float64, bound float64, err error) {
	x = make([]float64, len(e.source.Vars))
	waiting := make([][]table, len(e.buckets)+1)
	// ones[i] has a bit for each value of the neighbours, set if the i-th variable is then best at 1.
	ones := make([][]uint64, len(e.buckets))
	var room []float64
	for i := range e.buckets {
		b := &e.buckets[i]
		spend(b.work())
		if ctx.Err() != nil {
			return nil, math.Inf(-1), ctx.Err()
		}
		room = slices.Grow(room[:0], 1<<len(b.scope))
		whole := b.tabulate(room[:1<<len(b.scope)], waiting[i], x)
		var left table
		left, ones[i] = whole.withoutFirst()
		next := max(i+1, e.firstOf(left.scope))
		waiting[i], waiting[next] = nil, append(waiting[next], left)
	}
	least, size := waiting[len(e.buckets)][0].costs[0], 0.0
	if math.IsInf(least, 1) {
		return nil, least, nil
	}
	for i, b := range slices.Backward(e.buckets) {
		at := 0
		for bit, v := range b.scope[1:] {
			at |= int(x[v]) << bit
		}
		x[b.scope[0]] = float64(ones[i][at/64] >> (at % 64) & 1)
	}
	if e.defined != nil {
		x[e.defined.Var] = e.defined.value.Value(x)
	}
	for _, t := range e.cost {
		size += math.Abs(t.coef)
	}
	return x, least - 0x1p-52*size*float64(len(e.buckets)+widestTable), nil
}

// tabulate adds up all that is in a bucket, in costs. x is scratch space.
func (b *bucket) tabulate(costs []float64, tables []table, x []float64) table {
	whole := table{b.scope, costs}
	clear(costs)
	for _, t := range b.terms {
		at := 0
		for _, v := range t.factors {
			at |= 1 << slices.Index(b.scope, v)
		}
		costs[at] += t.coef
	}
	// The polynomial's value is the sum of the coefficients over all subsets of the ones.
	for step := 1; step < len(costs); step *= 2 {
		for from := 0; from < len(costs); from += 2 * step {
			with := costs[from+step : from+2*step]
			for i, without := range costs[from : from+step] {
				with[i] += without
			}
		}
	}
	for _, c := range b.constraints {
		whole.add(c.tabulate(x))
	}
	for _, t := range tables {
		whole.add(t)
	}
	return whole
}

// tabulate returns the table that is infinite where the constraint fails.
func (c scoped) tabulate(x []float64) table {
	t := table{c.scope, make([]float64, 1<<len(c.scope))}
	for at := range t.costs {
		for bit, v := range c.scope {
			x[v] = float64(at >> bit & 1)
		}
		if !(model.Shortfall(c.Prop, x) <= model.Tolerance) {
			t.costs[at] = math.Inf(1)
		}
	}
	return t
}

// add adds a table on some of t's variables.
func (t table) add(part table) {
	// Counting up flips the lowest bits of t's index. flips[k] is what flipping k+1 of them does to the part's.
	flips, mask := make([]int, len(t.scope)+1), 0
	for k, v := range t.scope {
		if bit := slices.Index(part.scope, v); bit >= 0 {
			mask |= 1 << bit
		}
		flips[k] = mask
	}
	from := 0
	for at := range t.costs {
		t.costs[at] += part.costs[from]
		from ^= flips[bits.TrailingZeros(uint(at+1))]
	}
}

// withoutFirst minimises over the first variable, and returns the set of the entries at which that is 1.
func (t table) withoutFirst() (left table, ones []uint64) {
	left = table{t.scope[1:], make([]float64, len(t.costs)/2)}
	ones = make([]uint64, len(left.costs)/64+1)
	for at := range left.costs {
		off, on := t.costs[2*at], t.costs[2*at+1]
		left.costs[at] = min(off, on)
		if on < off {
			ones[at/64] |= 1 << (at % 64)
		}
	}
	return left, ones
}

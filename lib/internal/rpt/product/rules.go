package product

import "github.com/conic-gdp/gdp/lib/model"

// A rule gives one family of products of two factors, the one of the lower kind first.
type rule func(m *Multiplier, a, b *Factor)

// table holds the fifteen cases. Hadamard products are left out: others here imply them.
var table = map[Pair][]rule{
	{Linear, Linear}:             {scale},
	{Linear, Quadratic}:          {scale},
	{Linear, Power}:              {scale, bestMean},
	{Linear, Exponential}:        {scale},
	{Linear, Semidefinite}:       {scale},
	{Quadratic, Quadratic}:       {sides, frobenius, means, bestMean, kronecker},
	{Quadratic, Power}:           {sides, means, bestMean},
	{Quadratic, Exponential}:     {sides, parabolas},
	{Quadratic, Semidefinite}:    {sides, kronecker},
	{Power, Power}:               {sides, means, bestMean},
	{Power, Exponential}:         {sides, parabolas},
	{Power, Semidefinite}:        {sides},
	{Exponential, Exponential}:   {sides, exponents, parabolas},
	{Exponential, Semidefinite}:  {sides, parabolas},
	{Semidefinite, Semidefinite}: {kronecker},
}

// parabolaRules multiply a quadratic underestimate, whose sides are those of its cone, by each kind.
var parabolaRules = [kinds][]rule{
	Quadratic:    {frobenius, means, bestMean, kronecker},
	Power:        {means, bestMean},
	Semidefinite: {kronecker},
}

// A matrix of products is not formed beyond these sizes.
const mostKroneckerOrder, mostOuterEntries = 30, 10000

// Multiplier applies the rules.
type Multiplier struct {
	// Emit receives each product that needs no point.
	Emit func(Product)
	// At and Best, if set, ask for the adversarial search: Best receives the way of writing a product
	// of powers that this point violates most, if it violates any.
	At   Moments
	Best func(Product)

	// pair is the case in hand.
	pair Pair
}

func (m *Multiplier) emit(cone model.Cone, entries []Entry, a, b *Factor, variant string) {
	m.Emit(Product{Cone: cone, Entries: entries, Case: m.pair, Parents: [2]*Factor{a, b}, Variant: variant})
}

// Multiply gives all products of two factors, which may be the same.
func (m *Multiplier) Multiply(a, b *Factor) {
	if a.Kind > b.Kind {
		a, b = b, a
	}
	m.pair = Pair{a.Kind, b.Kind}
	for _, apply := range table[m.pair] {
		apply(m, a, b)
	}
}

// Alone gives the inequalities that a power cone yields by itself, as a product with the constant 1.
func (m *Multiplier) Alone(f *Factor) {
	if m.At != nil && (f.Kind == Power || f.Cone.Kind == model.RSOCone) {
		m.pair = Pair{Linear, f.Kind}
		bestMean(m, Nonnegative("1 >= 0", model.Constant(1)), f)
	}
}

// Square gives a quadratic inequality with all its squares linearised: t² ≥ ‖v‖².
func (m *Multiplier) Square(f *Factor) {
	m.pair = Pair{Quadratic, Quadratic}
	form := f.mean()
	entry := times(&form.bases[0], &form.bases[len(form.bases)-1])
	for i := range form.tail {
		entry = append(entry, Term{-1, &form.tail[i], &form.tail[i]})
	}
	m.emit(model.Cone{Kind: model.NonnegCone}, []Entry{entry}, f, f, "squared")
}

// scale multiplies every entry of a cone by a nonnegative form, which gives its perspective.
func scale(m *Multiplier, a, b *Factor) {
	m.emit(b.Cone, outer(make([]Entry, 0, len(b.Entries)), a.Entries, b.Entries), a, b, "")
}

// bothWays applies a rule that treats its factors unequally.
func bothWays(a, b *Factor, apply func(a, b *Factor)) {
	apply(a, b)
	if a != b {
		apply(b, a)
	}
}

// sides multiplies each cone by the linear inequalities that the other implies.
func sides(m *Multiplier, a, b *Factor) {
	bothWays(a, b, func(a, b *Factor) {
		for _, side := range a.Sides {
			scale(m, side, b)
			if b.Kind == Power {
				bestMean(m, side, b)
			}
		}
	})
}

// parabolas multiplies the quadratic underestimate of an exponential cone by the other cone, or by its underestimate.
func parabolas(m *Multiplier, a, b *Factor) {
	a, b = a.underestimate(), b.underestimate()
	if a != nil && b != nil {
		for _, apply := range parabolaRules[max(a.Kind, b.Kind)] {
			apply(m, a, b)
		}
	}
}

func (f *Factor) underestimate() *Factor {
	if f.Kind == Exponential {
		return f.minorant
	}
	return f
}

// frobenius multiplies two balls side by side: st ≥ ‖uv'‖.
func frobenius(m *Multiplier, a, b *Factor) {
	if u, v := a.ball(), b.ball(); len(u)*len(v) <= mostOuterEntries {
		m.emit(model.Cone{Kind: model.SOCone}, outer([]Entry{times(&u[0], &v[0])}, u[1:], v[1:]), a, b, "Frobenius")
	}
}

// exponents multiplies two exponential cones side by side, which adds their exponents.
func exponents(m *Multiplier, a, b *Factor) {
	y, z := a.Entries, b.Entries
	entries := []Entry{times(&y[0], &z[0]), times(&y[1], &z[1]), {{1, &y[2], &z[1]}, {1, &y[1], &z[2]}}}
	m.emit(a.Cone, entries, a, b, "side by side")
}

// kronecker takes the Kronecker product of two semidefinite matrices, which is semidefinite too.
func kronecker(m *Multiplier, a, b *Factor) {
	p, left := a.matrix()
	q, right := b.matrix()
	if p*q > mostKroneckerOrder {
		return
	}
	var entries []Entry
	for row := range p * q {
		for column := range row + 1 {
			var entry Entry
			if u, v := left(row/q, column/q), right(row%q, column%q); u != nil && v != nil {
				entry = times(u, v)
			}
			entries = append(entries, entry)
		}
	}
	m.emit(model.Cone{Kind: model.PSDCone}, entries, a, b, "Kronecker")
}

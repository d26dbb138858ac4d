package symmetry

import (
	"math"
	"math/bits"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
)

// item is one statement of a problem, in a form that can be hashed and compared: a row, a cone
// or a choice, with the literal that makes it bind.
type item struct {
	// label stands for the kind of statement and its numbers outside the entries.
	label [2]uint64
	// entries up to ordered have a fixed place. The others may be permuted and, if signless,
	// negated.
	entries  []conic.Affine
	ordered  int
	signless bool
}

const (
	rowLabel = iota + 16
	equalityLabel
	choiceLabel
)

// keptBits of a number's mantissa are compared, so that rounding in the last few digits hides
// no symmetry.
const keptBits = 44

func rounded(v float64) uint64 {
	const dropped = 52 - keptBits
	return (math.Float64bits(v+0) + 1<<(dropped-1)) >> dropped
}

func literal(l conic.Literal) conic.Affine {
	if l.Negated {
		return conic.Affine{Const: 1, Terms: []conic.Term{{Coef: -1, Var: l.Var}}}
	}
	return conic.Affine{Terms: []conic.Term{{Coef: 1, Var: l.Var}}}
}

// graph is a problem as a flat list of items.
type graph struct {
	items []item
	// uses lists the items of each variable, and seed is its colour before refinement.
	uses [][]int32
	seed []uint64
	vars []conic.Variable
	// choices lists the indicators of each choice.
	choices [][]conic.Literal
	// size is the number of terms, and work what is left of the budget, in terms visited.
	size, work int
}

func newGraph(p *conic.Problem) *graph {
	g := &graph{vars: p.Vars, uses: make([][]int32, len(p.Vars)), seed: make([]uint64, len(p.Vars))}
	for v, variable := range p.Vars {
		g.seed[v] = mix(mix(mix(1, rounded(variable.Lower)), rounded(variable.Upper)), rounded(variable.Cost))
		if variable.Integer {
			g.seed[v] = mix(g.seed[v], 1)
		}
	}
	g.read(conic.Affine{Const: 1}, &conic.Case{Rows: p.Rows, Cones: p.Cones, Choices: p.Choices})
	g.size += len(p.Vars)
	return g
}

func (g *graph) read(guard conic.Affine, c *conic.Case) {
	for _, row := range c.Rows {
		if row.Lower == row.Upper {
			g.add(item{label: [2]uint64{equalityLabel}, entries: []conic.Affine{guard, {Const: -row.Upper, Terms: row.Terms}}, ordered: 1, signless: true})
			continue
		}
		for _, side := range sides(row) {
			g.add(item{label: [2]uint64{rowLabel}, entries: []conic.Affine{guard, side}, ordered: 2})
		}
	}
	for _, cone := range c.Cones {
		it := item{label: [2]uint64{uint64(cone.Kind), rounded(cone.Alpha)}, entries: append([]conic.Affine{guard}, cone.Entries...), signless: true}
		switch it.ordered = len(it.entries); cone.Kind {
		case conic.SOC:
			it.ordered = 2
		case conic.RSOC:
			it.ordered = 3
		}
		g.add(it)
	}
	for _, choice := range c.Choices {
		it, indicators := item{label: [2]uint64{choiceLabel}, entries: []conic.Affine{guard}, ordered: 1}, []conic.Literal{}
		for i := range choice.Cases {
			inner := &choice.Cases[i]
			it.entries, indicators = append(it.entries, literal(inner.Indicator)), append(indicators, inner.Indicator)
			g.read(literal(inner.Indicator), inner)
		}
		g.add(it)
		g.choices = append(g.choices, indicators)
	}
}

// sides returns the expressions that a row holds at or below zero.
func sides(row conic.Row) []conic.Affine {
	var found []conic.Affine
	if !math.IsInf(row.Upper, 1) {
		found = append(found, conic.Affine{Const: -row.Upper, Terms: row.Terms})
	}
	if !math.IsInf(row.Lower, -1) {
		below := conic.Affine{Const: row.Lower, Terms: slices.Clone(row.Terms)}
		for i := range below.Terms {
			below.Terms[i].Coef *= -1
		}
		found = append(found, below)
	}
	return found
}

func (g *graph) add(it item) {
	number := int32(len(g.items))
	for _, entry := range it.entries {
		g.size += len(entry.Terms)
		for _, t := range entry.Terms {
			if uses := g.uses[t.Var]; len(uses) == 0 || uses[len(uses)-1] != number {
				g.uses[t.Var] = append(uses, number)
			}
		}
	}
	g.items = append(g.items, it)
}

func mix(a, b uint64) uint64 {
	z := (a*0x9e3779b97f4a7c15 ^ b) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>29) * 0x94d049bb133111eb
	return z ^ z>>32
}

// number hashes a coefficient of the item's k-th entry.
func (it *item) number(k int, v float64) uint64 {
	if it.signless && k >= it.ordered {
		v = math.Abs(v)
	}
	return rounded(v)
}

// refine recolours the variables by their surroundings until no class splits.
func (g *graph) refine(colour []uint64) {
	next, hashes := make([]uint64, len(colour)), []uint64{}
	table := make([]uint64, 2<<bits.Len(uint(len(colour))))
	for classes := countClasses(colour, table); ; {
		g.work -= g.size
		copy(next, colour)
		for i := range g.items {
			it := &g.items[i]
			whole := mix(it.label[0], it.label[1])
			hashes = hashes[:0]
			for k, entry := range it.entries {
				h := mix(uint64(min(k, it.ordered)), it.number(k, entry.Const))
				for _, t := range entry.Terms {
					h += mix(colour[t.Var], it.number(k, t.Coef))
				}
				hashes, whole = append(hashes, h), whole+mix(h, 1)
			}
			for k, entry := range it.entries {
				for _, t := range entry.Terms {
					next[t.Var] += mix(whole+hashes[k], it.number(k, t.Coef))
				}
			}
		}
		copy(colour, next)
		before := classes
		if classes = countClasses(colour, table); classes <= before || g.work < 0 {
			return
		}
	}
}

// countClasses counts the distinct colours in an open hash table, whose size is a larger power of two.
func countClasses(colour, table []uint64) int {
	clear(table)
	count, mask := 0, uint64(len(table)-1)
	for _, c := range colour {
		key, slot := c|1, c>>1&mask // zero marks an empty slot
		for table[slot] != 0 && table[slot] != key {
			slot = (slot + 1) & mask
		}
		if table[slot] == 0 {
			table[slot] = key
			count++
		}
	}
	return count
}

// preserves reports whether renaming each variable v to image[v] gives the same problem.
// It compares the statements themselves, not their hashes.
func (g *graph) preserves(image []int32) bool {
	var touched []int32
	for v, u := range image {
		if int32(v) == u {
			continue
		}
		a, b := g.vars[v], g.vars[u]
		if a.Integer != b.Integer || rounded(a.Lower) != rounded(b.Lower) || rounded(a.Upper) != rounded(b.Upper) || rounded(a.Cost) != rounded(b.Cost) {
			return false
		}
		touched = append(touched, g.uses[v]...)
	}
	slices.Sort(touched)
	var before, after [][]uint64
	for _, i := range slices.Compact(touched) {
		before, after = append(before, g.items[i].canonical(nil)), append(after, g.items[i].canonical(image))
		g.work -= canonicalWork * len(before[len(before)-1])
	}
	slices.SortFunc(before, slices.Compare)
	slices.SortFunc(after, slices.Compare)
	return slices.EqualFunc(before, after, slices.Equal)
}

// canonicalWork is the cost of a word of a canonical form, in terms visited.
const canonicalWork = 4

// canonical spells out the item with its variables renamed, if image is not nil, so that equal
// spellings mean equal statements.
func (it *item) canonical(image []int32) []uint64 {
	spelled := make([][]uint64, len(it.entries))
	for k, entry := range it.entries {
		spelled[k] = spell(entry, image, it.signless && k >= it.ordered)
	}
	slices.SortFunc(spelled[it.ordered:], slices.Compare)
	return append(slices.Concat(spelled...), it.label[:]...)
}

func spell(a conic.Affine, image []int32, signless bool) []uint64 {
	terms := a.Terms
	if image != nil {
		terms = slices.Clone(terms)
		for i := range terms {
			terms[i].Var = image[terms[i].Var]
		}
		slices.SortFunc(terms, func(s, t conic.Term) int { return int(s.Var - t.Var) })
	}
	sign := 1.0
	if signless && len(terms) > 0 {
		sign = math.Copysign(1, terms[0].Coef)
	}
	words := append(make([]uint64, 0, 2+2*len(terms)), uint64(len(terms)), rounded(sign*a.Const))
	for _, t := range terms {
		words = append(words, uint64(t.Var), rounded(sign*t.Coef))
	}
	return words
}

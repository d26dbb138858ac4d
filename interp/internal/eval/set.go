package eval

import (
	"hash/maphash"
	"math"

	"github.com/conic-gdp/gdp/lang"
)

// Set is an ordered set whose members each have arity components, numbers or strings.
// Ranges and products are never listed.
type Set struct {
	n, arity int

	first, step float64 // a range, if step is not zero
	left, right *Set    // a product, if these are set

	parts  []uint64 // otherwise the components, member after member: see part
	texts  []any    // strings, ready to be put in a Value
	slots  []int32  // an open hash table of positions, counted from 1
	groups map[uint64]*grouping

	origin *origin // of a range that counts the rows or columns of a table
}

// rangeSlack is the fraction of a step by which rounding may move a member of a range.
const rangeSlack = 1e-9

// hashSeed affects where a member lies in a hash table, and never the order of a set.
var hashSeed = maphash.MakeSeed()

// upTo returns 1..n.
func upTo(n int) *Set { return &Set{n: n, arity: 1, first: 1, step: 1} }

// textTag marks a component that is a position in texts. As a number it would be a NaN
// that no arithmetic gives.
const textTag = 0x7ffc << 48

// part returns a component of a listed set. Keeping them as bits spares the garbage collector.
func (s *Set) part(i int) Value {
	bits := s.parts[i]
	if bits>>48 == textTag>>48 {
		return Value{kind: text, ref: s.texts[bits-textTag]}
	}
	return numberValue(math.Float64frombits(bits))
}

// member appends the components of the member at position i.
func (s *Set) member(dst []Value, i int) []Value {
	switch {
	case s.step != 0:
		return append(dst, numberValue(s.first+s.step*float64(i)))
	case s.left != nil:
		return s.right.member(s.left.member(dst, i/s.right.n), i%s.right.n)
	}
	for k := range s.arity {
		dst = append(dst, s.part(i*s.arity+k))
	}
	return dst
}

// at returns the member at position i as one value.
func (s *Set) at(i int) Value {
	switch {
	case s.step != 0:
		return numberValue(s.first + s.step*float64(i))
	case s.arity == 1:
		return s.part(i)
	}
	return Value{kind: tuple, ref: s.member(make([]Value, 0, s.arity), i)}
}

// find returns the position of a member, or −1.
func (s *Set) find(key []Value) int {
	switch {
	case len(key) != s.arity || s.n == 0:
		return -1
	case s.step != 0:
		offset := (key[0].num - s.first) / s.step
		if i := int(offset + 0.5); key[0].kind == number && 0 <= i && i < s.n && math.Abs(offset-float64(i)) <= rangeSlack {
			return i
		}
		return -1
	case s.left != nil:
		i, j := s.left.find(key[:s.left.arity]), s.right.find(key[s.left.arity:])
		if i < 0 || j < 0 {
			return -1
		}
		return i*s.right.n + j
	}
	return int(s.slots[s.slot(key)]) - 1
}

// slot returns the place in the hash table that holds key, or that would.
func (s *Set) slot(key []Value) int {
	var hash uint64
	for _, k := range key {
		bits := math.Float64bits(k.num)
		if k.kind == text {
			bits = maphash.String(hashSeed, k.text())
		} else if k.num == 0 {
			bits = 0
		}
		hash = (hash ^ bits ^ bits>>32) * 0x9e3779b97f4a7c15
		hash ^= hash >> 29
	}
	mask := len(s.slots) - 1
	for i := int(hash>>16) & mask; ; i = (i + 1) & mask {
		at := int(s.slots[i])
		if at == 0 || s.holdsAt(at-1, key) {
			return i
		}
	}
}

func (s *Set) holdsAt(position int, key []Value) bool {
	for k := range key {
		if !sameComponent(key[k], s.part(position*s.arity+k)) {
			return false
		}
	}
	return true
}

func sameComponent(a, b Value) bool {
	return a.kind == b.kind && a.num == b.num && (a.kind != text || a.text() == b.text())
}

// add puts a member in a listed set, and returns its position and whether it is new.
func (s *Set) add(key []Value) (position int, added bool) {
	s.arity = len(key)
	if 2*(s.n+1) > len(s.slots) {
		s.slots = make([]int32, max(8, 2*len(s.slots)))
		var room [4]Value
		member := room[:0]
		for i := range s.n {
			member = s.member(member[:0], i)
			s.slots[s.slot(member)] = int32(i + 1)
		}
	}
	slot := s.slot(key)
	if at := s.slots[slot]; at != 0 {
		return int(at) - 1, false
	}
	for _, part := range key {
		bits := math.Float64bits(part.num)
		if part.kind == text {
			bits, s.texts = textTag+uint64(len(s.texts)), extend(s.texts, part.ref)
		}
		s.parts = extend(s.parts, bits)
	}
	s.groups = nil
	s.n++
	s.slots[slot] = int32(s.n)
	return s.n - 1, true
}

// grouping sorts the members of a set by some of their components.
type grouping struct {
	keys      Set
	positions [][]int
}

// matching returns the positions of the members whose components in the bit mask equal
// key. The first call for a mask takes one pass over the set, and later ones none.
func (s *Set) matching(mask uint64, key []Value) []int {
	g := s.groups[mask]
	if g == nil {
		g = &grouping{}
		var member, chosen []Value
		for i := range s.n {
			member = s.member(member[:0], i)
			chosen = masked(chosen[:0], member, mask)
			at, added := g.keys.add(chosen)
			if added {
				g.positions = append(g.positions, nil)
			}
			g.positions[at] = append(g.positions[at], i)
		}
		if s.groups == nil {
			s.groups = map[uint64]*grouping{}
		}
		s.groups[mask] = g
	}
	if at := g.keys.find(key); at >= 0 {
		return g.positions[at]
	}
	return nil
}

func masked(dst, key []Value, mask uint64) []Value {
	for i, k := range key {
		if mask>>i&1 != 0 {
			dst = append(dst, k)
		}
	}
	return dst
}

// within reports whether every member of s is in t, and whether each has the same position there.
func (s *Set) within(t *Set) (subset, inOrder bool) {
	inOrder = true
	var key []Value
	for i := range s.n {
		key = s.member(key[:0], i)
		at := t.find(key)
		if at < 0 {
			return false, false
		}
		inOrder = inOrder && at == i
	}
	return true, inOrder
}

// shuffled reports whether two listed sets have the same members in different orders.
func (s *Set) shuffled(t *Set) bool {
	if s == t || s.step != 0 || t.step != 0 || s.n != t.n {
		return false
	}
	subset, inOrder := s.within(t)
	return subset && !inOrder
}

// maxArity is the most components of a member: a bit mask must cover them.
const maxArity = 64

// insert adds a value to a listed set, and reports whether it is new there.
func (e *Evaluator) insert(at lang.Node, s *Set, v Value) bool {
	if !v.isKey() {
		panic(e.fault(at, "a set holds numbers, strings or tuples of them, not %s", e.describe(v)))
	}
	mark := len(e.keys)
	e.keys = flatten(e.keys, v)
	added := e.insertKey(at, s, e.keys[mark:])
	e.keys = e.keys[:mark]
	return added
}

func (e *Evaluator) insertKey(at lang.Node, s *Set, key []Value) bool {
	if s.n > 0 && len(key) != s.arity || len(key) == 0 {
		e.fail(at, "the members of a set must be alike, but %s has %s and the first has %d",
			e.Text(keyValue(key)), plural(len(key), "component", "components"), s.arity)
	}
	e.limit(at, float64(len(key)), maxArity, "components in a member of a set")
	e.limit(at, float64(s.n+1), MaxElements, "members in a set")
	e.work(1)
	_, added := s.add(key)
	return added
}

// toSet returns v as a set: itself, the keys of a map, or the distinct elements of an array.
func (e *Evaluator) toSet(at lang.Node, v Value) *Set {
	switch v.kind {
	case set:
		return v.set()
	case mapping:
		return v.array().axes[0]
	case array:
		a, s := v.array(), &Set{}
		if a.distinct != nil {
			return a.distinct
		}
		for _, member := range a.rows() {
			if member.kind == array {
				member = Value{kind: tuple, ref: flatten(nil, member)}
			}
			e.insert(at, s, member)
		}
		a.distinct = s
		return s
	case number:
		panic(e.fault(at, "expected a set, but %s is a number", quote(at)).WithHint("for the numbers up to it, write 1..%s", brief(at)))
	}
	e.expected(at, "a set", v)
	return nil
}

func (e *Evaluator) rangeOf(x *lang.Range) Value {
	first, last, step := e.constant(x.First), e.constant(x.Last), 1.0
	if x.Step != nil {
		step = e.constant(x.Step)
		if step == 0 || math.IsInf(step, 0) {
			e.fail(x.Step, "the step of a range must be finite and not zero")
		}
	}
	n := max(0, math.Floor((last-first)/step+rangeSlack)+1)
	e.limit(x, n, MaxElements, "members in a set")
	return setValue(&Set{n: int(n), arity: 1, first: first, step: step})
}

func (e *Evaluator) setLiteral(x *lang.Set) Value {
	e.foreseeSet(x)
	s := &Set{}
	e.eachItem(x.Items, func(at lang.Expr, v Value) { e.insert(at, s, v) })
	return setValue(s)
}

func (e *Evaluator) setProduct(at lang.Node, a, b *Set) Value {
	if a.n == 0 || b.n == 0 {
		return setValue(&Set{})
	}
	e.limit(at, float64(a.n)*float64(b.n), MaxElements, "members in a set")
	e.limit(at, float64(a.arity+b.arity), maxArity, "components in a member of a set")
	return setValue(&Set{n: a.n * b.n, arity: a.arity + b.arity, left: a, right: b})
}

func (e *Evaluator) setOperation(x *lang.SetOp) Value {
	a := e.toSet(x.Operands[0], e.eval(x.Operands[0]))
	var key []Value
	for i, op := range x.Ops {
		operand := x.Operands[i+1]
		b, result := e.toSet(operand, e.eval(operand)), &Set{}
		if a.n > 0 && b.n > 0 && a.arity != b.arity {
			e.fail(operand, "the members of %s have %s, but those before it have %d",
				quote(operand), plural(b.arity, "component", "components"), a.arity)
		}
		for j := range a.n {
			key = a.member(key[:0], j)
			if op == lang.Union || (b.find(key) >= 0) == (op == lang.Inter) {
				e.insertKey(x, result, key)
			}
		}
		for j := 0; op == lang.Union && j < b.n; j++ {
			key = b.member(key[:0], j)
			e.insertKey(x, result, key)
		}
		a = result
	}
	return setValue(a)
}

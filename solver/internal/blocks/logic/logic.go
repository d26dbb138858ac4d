// Package logic holds the rows of a problem that stand on 0/1 variables alone. It propagates
// them, and bounds a linear cost over the assignments that they allow.
package logic

import (
	"cmp"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
)

// Lit is 2i when the i-th Boolean is true, and 2i+1 when it is false. Boolean 0 is the constant.
type Lit int32

// True is the literal that always holds.
const True Lit = 0

// Not returns the opposite literal.
func (l Lit) Not() Lit { return l ^ 1 }

// Truth is what is known of a literal.
type Truth int8

// The states of a literal.
const (
	Open  Truth = 0
	Holds Truth = 1
	Fails Truth = -1
)

// tolerance is the relative shortfall up to which a row counts as met, and rounding the error of one addition.
const tolerance, rounding = 1e-9, 0x1p-51

type term struct {
	weight float64
	lit    Lit
}

// row requires the weights of its true literals to reach need. Terms are heaviest first.
type row struct {
	terms       []term
	need, slack float64
	// structural rows only say what a choice is.
	structural bool
}

// System is a set of rows. Once built it is only read.
type System struct {
	rows []row
	// watchers lists, by literal, the rows that lose weight when it becomes true.
	watchers [][]int32
	groups   []group
	groupOf  []int32 // by Boolean, or −1
}

// group is a choice whose Booleans belong to no other group.
type group struct {
	parent Lit
	lits   []Lit
}

// NewSystem returns a system with no rows over count Booleans, the constant among them.
func NewSystem(count int) *System {
	return &System{watchers: make([][]int32, 2*count), groupOf: slices.Repeat([]int32{-1}, count)}
}

// Require adds the row a ≤ 0, over Booleans by number, to bind while guard is true.
func (s *System) Require(guard Lit, a conic.Affine) {
	r := row{need: a.Const, slack: tolerance * (1 + math.Abs(a.Const))}
	for _, t := range a.Terms {
		if t.Coef < 0 {
			r.terms = append(r.terms, term{-t.Coef, Lit(2 * t.Var)})
		} else {
			r.terms, r.need = append(r.terms, term{t.Coef, Lit(2*t.Var + 1)}), r.need+t.Coef
		}
	}
	// A heavy term that a negation has added to need takes digits from the light ones.
	r.slack += rounding * float64(len(r.terms)) * math.Abs(r.need)
	if guard != True {
		r.terms = append(r.terms, term{r.need, guard.Not()})
	}
	s.add(r)
}

// Choose requires exactly one of lits to be true while parent is, and otherwise none.
func (s *System) Choose(parent Lit, lits []Lit) {
	if parent == True && len(lits) == 2 && lits[0] == lits[1].Not() {
		return
	}
	some := row{terms: []term{{1, parent.Not()}}, need: 1, slack: tolerance, structural: true}
	few := row{terms: []term{{1, parent}}, need: float64(len(lits)), slack: tolerance, structural: true}
	free := true
	for i, l := range lits {
		some.terms, few.terms = append(some.terms, term{1, l}), append(few.terms, term{1, l.Not()})
		repeats := slices.ContainsFunc(lits[:i], func(k Lit) bool { return k/2 == l/2 })
		free = free && !repeats && s.groupOf[l/2] < 0
	}
	s.add(some)
	s.add(few)
	if free {
		for _, l := range lits {
			s.groupOf[l/2] = int32(len(s.groups))
		}
		s.groups = append(s.groups, group{parent, lits})
	}
}

func (s *System) add(r row) {
	if r.need <= r.slack {
		return
	}
	slices.SortStableFunc(r.terms, func(a, b term) int { return cmp.Compare(b.weight, a.weight) })
	for _, t := range r.terms {
		s.watchers[t.lit.Not()] = append(s.watchers[t.lit.Not()], int32(len(s.rows)))
	}
	s.rows = append(s.rows, r)
}

// Assignment is a partial assignment that can be undone.
type Assignment struct {
	// Truth is indexed by literal.
	Truth []Truth
	// Trail lists the literals made true since Load, in order.
	Trail []Lit
	// Bare leaves out every row but those that say what a choice is.
	Bare bool

	system *System
	head   int
	pricing
}

// NewAssignment returns an assignment in which only the constant is known.
func (s *System) NewAssignment() *Assignment {
	a := &Assignment{system: s, Truth: make([]Truth, len(s.watchers))}
	a.Truth[True], a.Truth[True.Not()] = Holds, Fails
	return a
}

// Load starts again from a copy of Truth that was taken after propagation.
func (a *Assignment) Load(truth []Truth) {
	copy(a.Truth, truth)
	a.Trail, a.head = a.Trail[:0], 0
}

// Set makes a literal true, and reports false if it is already false.
func (a *Assignment) Set(l Lit) bool {
	if a.Truth[l] == Open {
		a.Truth[l], a.Truth[l.Not()] = Holds, Fails
		a.Trail = append(a.Trail, l)
	}
	return a.Truth[l] == Holds
}

// Undo shortens the trail to a length at which it was propagated.
func (a *Assignment) Undo(length int) {
	for _, l := range a.Trail[length:] {
		a.Truth[l], a.Truth[l.Not()] = Open, Open
	}
	a.Trail, a.head = a.Trail[:length], length
}

// Try makes a literal true and propagates it. On a conflict it changes nothing and reports false.
func (a *Assignment) Try(l Lit) bool {
	length := len(a.Trail)
	if a.Set(l) && a.Propagate() {
		return true
	}
	a.Undo(length)
	return false
}

// Propagate sets the literals that the rows force, and reports false on a conflict.
func (a *Assignment) Propagate() bool {
	for ; a.head < len(a.Trail); a.head++ {
		for _, i := range a.system.watchers[a.Trail[a.head]] {
			if !a.enforce(&a.system.rows[i]) {
				return false
			}
		}
	}
	return true
}

// PropagateAll is Propagate for an assignment that no row has seen.
func (a *Assignment) PropagateAll() bool {
	for i := range a.system.rows {
		if !a.enforce(&a.system.rows[i]) {
			return false
		}
	}
	return a.Propagate()
}

func (a *Assignment) enforce(r *row) bool {
	if len(r.terms) == 0 {
		return a.Bare
	}
	if a.Bare && !r.structural {
		return true
	}
	spare := r.slack - r.need
	for _, t := range r.terms {
		if a.Truth[t.lit] != Fails {
			if spare += t.weight; spare >= r.terms[0].weight {
				return true
			}
		}
	}
	for _, t := range r.terms {
		if t.weight <= spare {
			break
		}
		if a.Truth[t.lit] == Open {
			a.Set(t.lit)
		}
	}
	return spare >= 0
}

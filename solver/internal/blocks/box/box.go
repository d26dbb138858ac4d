// Package box propagates bounds on the shared variables through the linear consequences of a
// node, to rule out cases without a solve. In a schedule these bounds are the heads and tails.
package box

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/blocks/logic"
	"github.com/conic-gdp/gdp/solver/internal/blocks/reduce"
	"github.com/conic-gdp/gdp/solver/internal/dense/convex"
)

const (
	// slack is the relative amount by which every row is loosened, against rounding.
	slack = 1e-8
	// worthwhile is the least share of a range that a new bound must cut off.
	worthwhile = 1e-3
	// visitsPerRow limits one propagation, which a cycle of rows could keep going for ever.
	visitsPerRow = 40
)

// term is a positive weight on a side: side 2j is the j-th shared variable, and 2j+1 its negative.
type term struct {
	weight float64
	side   int32
}

// row holds its terms' sum at or below limit while guard is true.
type row struct {
	terms []term
	limit float64
	guard logic.Lit
}

// System is the rows of a model. The first are the blocks' costs, whose limits vary.
type System struct {
	rows []row
	// readers lists the rows that have each side, and guarded those of each literal.
	readers, guarded [][]int32
	// ofCase[i] and ofCase[i+1] enclose the rows of case i.
	ofCase []int32
	least  []float64
	side   []int32 // by variable
}

// New collects the model's linear consequences. It returns nil if no case has any.
func New(m *reduce.Model) *System {
	s := &System{side: make([]int32, len(m.Lower)), guarded: make([][]int32, len(m.LitCost))}
	for _, block := range m.Blocks {
		for _, v := range block.Vars {
			s.side[v], s.least = int32(len(s.least)), append(s.least, m.Lower[v], -m.Upper[v])
		}
	}
	s.readers = make([][]int32, len(s.least))
	for i := range m.Blocks {
		s.add(s.relax(m, &m.Blocks[i].Cost, logic.True))
	}
	for i := range m.Global.Constraints {
		s.read(m, &m.Global.Constraints[i], logic.True)
	}
	for i := range m.Cases {
		s.ofCase = append(s.ofCase, int32(len(s.rows)))
		for k := range m.Cases[i].Constraints {
			s.read(m, &m.Cases[i].Constraints[k], m.Cases[i].Lit)
		}
	}
	if s.ofCase = append(s.ofCase, int32(len(s.rows))); s.ofCase[0] == int32(len(s.rows)) {
		return nil
	}
	return s
}

func (s *System) read(m *reduce.Model, c *convex.Constraint, guard logic.Lit) {
	functions := []convex.Function{c.Function}
	if c.Equal {
		functions = append(functions, convex.Function{Affine: convex.Scaled(-1, c.Affine)})
	}
	if len(c.Atoms) == 1 && (c.Atoms[0].Shape == convex.Ball || c.Atoms[0].Shape == convex.Norm) {
		for _, arg := range c.Atoms[0].Args {
			for _, sign := range []float64{1, -1} {
				functions = append(functions, convex.Function{Affine: convex.Combine(c.Affine, sign*c.Atoms[0].Weight, arg)})
			}
		}
	}
	for i := range functions {
		r, most := s.relax(m, &functions[i], guard), 0.0
		for _, t := range r.terms {
			most -= t.weight * s.least[t.side^1]
		}
		if len(r.terms) > 0 && most > r.limit {
			s.add(r)
		}
	}
}

// relax returns the row that f ≤ 0 implies when its atoms and private variables are at their least.
func (s *System) relax(m *reduce.Model, f *convex.Function, guard logic.Lit) row {
	r, rest := row{guard: guard}, convex.Function{Affine: conic.Affine{Const: f.Const}, Atoms: f.Atoms}
	for _, t := range f.Terms {
		switch {
		case m.BlockOf[t.Var] < 0:
			rest.Terms = append(rest.Terms, t)
		case t.Coef > 0:
			r.terms = append(r.terms, term{t.Coef, s.side[t.Var]})
		case t.Coef < 0:
			r.terms = append(r.terms, term{-t.Coef, s.side[t.Var] + 1})
		}
	}
	r.limit = -rest.Least(m.Lower, m.Upper)
	return r
}

func (s *System) add(r row) {
	i := int32(len(s.rows))
	for _, t := range r.terms {
		s.readers[t.side] = append(s.readers[t.side], i)
	}
	s.rows, s.guarded[r.guard] = append(s.rows, r), append(s.guarded[r.guard], i)
}

// Box is the bounds of one node.
type Box struct {
	// Least is the lower bound of each side.
	Least []float64
	// Culprit is the guard of the row at which the last propagation failed.
	Culprit logic.Lit

	system *System
	logic  *logic.Assignment
	// ceiling holds the most that each block may cost.
	ceiling []float64
	queue   []int32
	queued  []bool
	// seen is how much of the logic's trail has been queued.
	seen int
}

// NewBox returns a box whose rows bind as the assignment says. It makes the guards of rows that
// cannot hold false there.
func (s *System) NewBox(a *logic.Assignment, blocks int) *Box {
	return &Box{
		Least: slices.Clone(s.least), system: s, logic: a,
		ceiling: make([]float64, blocks), queued: make([]bool, len(s.rows)),
	}
}

// Load starts from a copy of Least, or from the model's bounds if that is nil.
func (b *Box) Load(least []float64) {
	for _, i := range b.queue {
		b.queued[i] = false
	}
	b.queue, b.seen = b.queue[:0], 0
	for i := range b.ceiling {
		b.ceiling[i] = math.Inf(1)
	}
	if least == nil {
		least = b.system.least
		for i := range b.system.rows {
			b.enqueue(int32(i))
		}
	}
	copy(b.Least, least)
}

func (b *Box) enqueue(i int32) {
	if !b.queued[i] {
		b.queued[i], b.queue = true, append(b.queue, i)
	}
}

// Cap limits the cost of a block.
func (b *Box) Cap(block int32, ceiling float64) {
	if ceiling < b.ceiling[block] {
		b.ceiling[block] = ceiling
		b.enqueue(block)
	}
}

// Confine narrows the range of a shared variable.
func (b *Box) Confine(v int32, lower, upper float64) {
	b.raise(b.system.side[v], lower)
	b.raise(b.system.side[v]+1, -upper)
}

func (b *Box) raise(side int32, least float64) {
	if least > b.Least[side] {
		b.Least[side] = least
		for _, i := range b.system.readers[side] {
			if b.logic.Truth[b.system.rows[i].guard] != logic.Fails {
				b.enqueue(i)
			}
		}
	}
}

// Propagate alternates between the rows and the logic, and reports false if no point is left.
func (b *Box) Propagate() bool {
	b.Culprit = logic.True
	for visits := visitsPerRow * len(b.system.rows); b.logic.Propagate(); {
		for ; b.seen < len(b.logic.Trail); b.seen++ {
			for _, i := range b.system.guarded[b.logic.Trail[b.seen]] {
				b.enqueue(i)
			}
		}
		if len(b.queue) == 0 || visits <= 0 {
			return true
		}
		round := len(b.queue)
		for _, i := range b.queue[:round] {
			if b.queued[i] = false; !b.visit(i) {
				b.Culprit = b.system.rows[i].guard
				return false
			}
		}
		b.queue, visits = slices.Delete(b.queue, 0, round), visits-round
	}
	return false
}

func (b *Box) visit(i int32) bool {
	r := &b.system.rows[i]
	limit := r.limit
	if int(i) < len(b.ceiling) {
		limit += b.ceiling[i]
	}
	room, size, unbounded := limit, 1+math.Abs(limit), 0
	for _, t := range r.terms {
		if least := t.weight * b.Least[t.side]; least > math.Inf(-1) {
			room, size = room-least, size+math.Abs(least)
		} else {
			unbounded++
		}
	}
	if room += slack * size; room < 0 && unbounded == 0 {
		return b.logic.Set(r.guard.Not())
	}
	if b.logic.Truth[r.guard] != logic.Holds || unbounded > 1 || !(room < math.Inf(1)) {
		return true
	}
	for _, t := range r.terms {
		least, most := b.Least[t.side], -b.Least[t.side^1]
		reach := room / t.weight
		if unbounded == 0 {
			if reach < (1-worthwhile)*(most-least) && least+reach < most-slack*size {
				b.raise(t.side^1, -least-reach)
			}
		} else if math.IsInf(least, -1) && reach < most-worthwhile*(1+math.Abs(reach)) {
			b.raise(t.side^1, -reach)
		}
	}
	return true
}

// Room returns the share of the box that the tightest row of a case leaves, along its own direction.
func (b *Box) Room(i int32) float64 {
	share := 1.0
	for _, r := range b.system.rows[b.system.ofCase[i]:b.system.ofCase[i+1]] {
		least, most := 0.0, 0.0
		for _, t := range r.terms {
			least, most = least+t.weight*b.Least[t.side], most-t.weight*b.Least[t.side^1]
		}
		if part := (r.limit - least) / (most - least); part < share {
			share = max(part, 0)
		}
	}
	return share
}

package domain

import (
	"math"

	"github.com/conic-gdp/gdp/solver/conic"
)

// matrix holds the rows as inequalities on sides. It never changes, so clones share it.
type matrix struct {
	inequalities []inequality
	// loads lists, by side, the inequalities whose least activity rises with it.
	loads [][]load
	// guarded lists, by variable, the inequalities that it switches on and off. It is nil if there are no cases.
	guarded [][]int32
	// unit is the step of each variable, 1 at most, that moves no row and no cost by more than 1.
	unit          []float64
	fine, chained []bool
}

// inequality is Σ weight·side ≤ limit, with positive weights, while its guard holds.
type inequality struct {
	terms []term
	limit float64
	guard Change
	// row is the number of the row that it is half of, or −1.
	row int32
	// whole is set if all its variables and numbers are, so that it holds exactly.
	whole bool
}

// objective is the inequality that keeps the cost below the ceiling.
const objective = 0

type term struct {
	weight float64
	side   Side
}

type load struct {
	weight     float64
	inequality int32
}

func newMatrix(c Constraints) *matrix {
	m := &matrix{unit: make([]float64, len(c.Vars)), fine: c.Fine, chained: c.Chained}
	var costs []conic.Term
	for j, v := range c.Vars {
		m.unit[j] = 1
		if v.Cost != 0 {
			costs = append(costs, conic.Term{Var: int32(j), Coef: v.Cost})
		}
	}
	b := builder{matrix: m, vars: c.Vars}
	always := Change{Side: NoSide}
	b.add(costs, 1, inequality{limit: math.Inf(1), guard: always, row: -1})
	for i, row := range c.Rows {
		b.addRow(row, inequality{guard: always, row: int32(i)})
	}
	for _, one := range c.Cases {
		for _, row := range one.Rows {
			b.addRow(row, inequality{guard: True(one.Indicator), row: -1})
		}
	}
	m.index(len(c.Vars), len(c.Cases) > 0)
	return m
}

// builder hands out term lists from shared slabs.
type builder struct {
	*matrix
	vars []conic.Variable
	free []term
}

func (b *builder) addRow(row conic.Row, half inequality) {
	if half.limit = row.Upper; !math.IsInf(row.Upper, 1) {
		b.add(row.Terms, 1, half)
	}
	if half.limit = -row.Lower; !math.IsInf(row.Lower, -1) {
		b.add(row.Terms, -1, half)
	}
}

func (b *builder) add(terms []conic.Term, sign float64, made inequality) {
	const slab = 1024
	if len(b.free) < len(terms) {
		b.free = make([]term, max(len(terms), slab))
	}
	made.terms, b.free = b.free[:0:len(terms)], b.free[len(terms):]
	made.whole = made.limit == math.Trunc(made.limit) && !math.IsInf(made.limit, 0)
	for _, t := range terms {
		if t.Coef == 0 {
			continue
		}
		side, weight := Lower(t.Var), math.Abs(t.Coef)
		if sign*t.Coef < 0 {
			side = Upper(t.Var)
		}
		made.terms = append(made.terms, term{weight, side})
		made.whole = made.whole && b.vars[t.Var].Integer && weight == math.Trunc(weight)
		b.unit[t.Var] = min(b.unit[t.Var], 1/weight)
	}
	b.inequalities = append(b.inequalities, made)
}

func (m *matrix) index(vars int, hasCases bool) {
	counts, total := make([]int32, 2*vars), 0
	for k := range m.inequalities {
		for _, t := range m.inequalities[k].terms {
			counts[t.side]++
		}
		total += len(m.inequalities[k].terms)
	}
	store := make([]load, total)
	m.loads = make([][]load, 2*vars)
	for side, count := range counts {
		m.loads[side], store = store[:0:count], store[count:]
	}
	if hasCases {
		m.guarded = make([][]int32, vars)
	}
	for k := range int32(len(m.inequalities)) {
		q := &m.inequalities[k]
		for _, t := range q.terms {
			m.loads[t.side] = append(m.loads[t.side], load{t.weight, k})
		}
		if q.guard.Side != NoSide {
			m.guarded[q.guard.Var()] = append(m.guarded[q.guard.Var()], k)
		}
	}
}

func (m *matrix) isChained(j int32) bool { return m.chained != nil && m.chained[j] }

// Loaded visits the rows that come nearer to a limit when a side rises.
func (m *matrix) Loaded(side Side, visit func(row int32)) {
	for _, l := range m.loads[side] {
		if row := m.inequalities[l.inequality].row; row >= 0 {
			visit(row)
		}
	}
}

// Locks counts the rows, those of cases too, that may object when a side rises.
func (m *matrix) Locks(side Side) int {
	loads := m.loads[side]
	if len(loads) > 0 && loads[0].inequality == objective {
		return len(loads) - 1
	}
	return len(loads)
}

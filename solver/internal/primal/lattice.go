package primal

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/solver/conic"
)

// mostFollowers bounds the lists of the definitions that each integer moves, taken together.
const mostFollowers = 1 << 22

// lattice keeps the cost and the misses of a point up to date while its integers move. The problem
// has no cases, and each continuous decision must stand in one row only and be alone there; it takes its best value.
type lattice struct {
	problem *nonlinear.Problem
	box     []interval
	x       []float64
	// rows has the rows, and then the cost. columns lists each variable's terms, with Var the row.
	rows    []latticeRow
	columns [][]conic.Term
	// followers lists the definitions that depend on each integer, in their order.
	followers  [][]int32
	cost, miss float64
	// The variables and the rows that the change in hand has touched, as they were.
	oldValues []conic.Term
	oldRows   []oldRow
	work      int
}

type latticeRow struct {
	conic.Row
	rowState
	// free is the row's continuous decision, or −1. It has the coefficient coef, and the cost price.
	free              int32
	coef, price, unit float64
	touched           bool
}

// rowState is a row's sum without its continuous decision, and what the row adds to the cost and the miss.
type rowState struct{ sum, cost, miss float64 }

type oldRow struct {
	rowState
	row int32
}

// newLattice returns nil if the problem does not suit.
func newLattice(s *Seeker) *lattice {
	p := s.p
	l := &lattice{problem: p, box: s.ground, x: make([]float64, len(p.Vars)), columns: make([][]conic.Term, len(p.Vars))}
	prices, placed := make([]float64, len(p.Vars)), make([]bool, len(p.Vars))
	isFree := func(j int32) bool { return int(j) < p.Decisions && !p.Vars[j].Integer && s.ground[j].Width() > 0 }
	for _, t := range p.Cost.Terms {
		prices[t.Var] = t.Coef
	}
	add := func(r conic.Row, isCost bool) bool {
		row := latticeRow{Row: r, free: -1, unit: math.Inf(1)}
		for _, t := range r.Terms {
			switch {
			case !isFree(t.Var):
				l.columns[t.Var] = append(l.columns[t.Var], conic.Term{Var: int32(len(l.rows)), Coef: t.Coef})
				row.unit = min(row.unit, math.Abs(t.Coef))
			case isCost:
			case placed[t.Var] || row.free >= 0:
				return false
			default:
				placed[t.Var], row.free, row.coef, row.price = true, t.Var, t.Coef, prices[t.Var]
			}
		}
		l.rows = append(l.rows, row)
		return true
	}
	for _, r := range p.Rows {
		if !add(r.Row, false) {
			return nil
		}
	}
	add(conic.Row{Terms: p.Cost.Terms, Lower: math.Inf(-1), Upper: math.Inf(1)}, true)
	if !l.listFollowers(s.integers) {
		return nil
	}
	return l
}

func (l *lattice) listFollowers(integers []int32) bool {
	p := l.problem
	users := make([][]int32, len(p.Vars))
	for i := range p.Defs {
		p.Defs[i].EachArg(func(v int32) { users[v] = append(users[v], int32(i)) })
	}
	l.followers = make([][]int32, p.Decisions)
	seenBy, total := slices.Repeat([]int32{-1}, len(p.Defs)), 0
	for _, j := range integers {
		var list []int32
		for k, v := 0, j; ; k++ {
			for _, i := range users[v] {
				if seenBy[i] != j {
					seenBy[i], list = j, append(list, i)
				}
			}
			if k == len(list) {
				break
			}
			v = p.Defs[list[k]].Var
		}
		slices.Sort(list)
		l.followers[j], total = list, total+len(list)
		if total > mostFollowers {
			return false
		}
	}
	l.work += 30 * total
	return true
}

// reset moves to the whole point nearest to x.
func (l *lattice) reset(x []float64) {
	for j, r := range l.box[:l.problem.Decisions] {
		l.x[j] = r.Clamp(math.Round(x[j]))
	}
	l.problem.Complete(l.x)
	for i := range l.rows {
		l.rows[i].rowState = rowState{}
	}
	for v, column := range l.columns {
		for _, t := range column {
			l.rows[t.Var].sum += t.Coef * l.x[v]
		}
	}
	l.cost, l.miss = 0, 0
	for i := range l.rows {
		l.judge(i)
	}
}

// judge brings a row's shares of the cost and of the miss up to date. A miss is measured in the
// row's least coefficient, about what one step can mend.
func (l *lattice) judge(i int) {
	r := &l.rows[i]
	sum, cost := r.sum, 0.0
	if i == len(l.rows)-1 {
		cost = sum
	} else if r.free >= 0 {
		u, v := (r.Lower-sum)/r.coef, (r.Upper-sum)/r.coef
		wanted := interval{Lo: min(u, v), Hi: max(u, v)}
		value := wanted.Clamp(0)
		if r.price != 0 {
			value = wanted.Clamp(math.Copysign(nonlinear.Reach, -r.price))
		}
		value = l.problem.Vars[r.free].Clamp(value)
		sum, cost = sum+r.coef*value, r.price*value
	}
	miss := 0.0
	if excess := max(r.Lower-sum, sum-r.Upper); !(excess <= 1e-9*(1+math.Abs(r.sum))) {
		miss = math.Sqrt(excess / r.unit)
	}
	l.cost, l.miss = l.cost+cost-r.cost, l.miss+miss-r.miss
	r.cost, r.miss = cost, miss
}

// begin starts a change, which is made of shifts and ends with settle.
func (l *lattice) begin() { l.oldValues, l.oldRows = l.oldValues[:0], l.oldRows[:0] }

func (l *lattice) shift(j int32, step float64) {
	l.set(j, l.x[j]+step)
	for _, i := range l.followers[j] {
		d := &l.problem.Defs[i]
		l.set(d.Var, d.Value(l.x))
		l.work += 10 + len(d.Sum.Terms)
	}
}

func (l *lattice) set(v int32, value float64) {
	change := value - l.x[v]
	if change == 0 {
		return
	}
	l.oldValues, l.x[v] = append(l.oldValues, conic.Term{Var: v, Coef: l.x[v]}), value
	for _, t := range l.columns[v] {
		r := &l.rows[t.Var]
		if !r.touched {
			r.touched, l.oldRows = true, append(l.oldRows, oldRow{r.rowState, t.Var})
		}
		r.sum += t.Coef * change
	}
}

func (l *lattice) settle() {
	for _, old := range l.oldRows {
		l.rows[old.row].touched = false
		l.judge(int(old.row))
	}
	l.work += 80 + 10*len(l.oldValues) + 20*len(l.oldRows)
}

// undo takes the variables and the rows back to where the change began.
func (l *lattice) undo() {
	for _, old := range slices.Backward(l.oldValues) {
		l.x[old.Var] = old.Coef
	}
	for _, old := range l.oldRows {
		l.rows[old.row].rowState = old.rowState
	}
}

// spent returns about the operations since it was last called.
func (l *lattice) spent() float64 {
	work := l.work
	l.work = 0
	return float64(work)
}

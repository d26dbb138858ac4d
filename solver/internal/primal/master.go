package primal

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	// mostCuts is how many tangents a row keeps, and mostBarred how many old choices are cut off.
	mostCuts, mostBarred = 12, 40
	// mostPending is how many designs may wait for their tangents.
	mostPending = 6
	// reach is how many times its size a variable without a bound may move in a linear program.
	reach = 1e3
)

// master builds the integer programs that propose choices. They have the linear rows as they are,
// and tangents of the others. A tangent of a nonconvex row may cut off good points, so each can be
// missed at a price (Viswanathan and Grossmann, Comput. Chem. Eng. 14, 1990).
type master struct {
	*Seeker
	// rows has an entry for each row of the problem, and a last one for the cost.
	rows []rowCuts
	// pending lists the designs whose tangents are not yet taken, and barred the choices not to propose.
	pending []*design
	barred  [][]float64
	// level grows with each program that ends with nothing, and the work allowed with it.
	level float64
	// entries is about the size of a program.
	entries float64
}

// rowCuts is what is known of a row.
type rowCuts struct {
	curved bool
	cuts   []cut
	// rate is the size of the row's last multiplier.
	rate float64
}

// cut is a tangent, for the sides of its row on which it has not been seen to be wrong.
type cut struct {
	conic.Affine
	sides nonlinear.Side
}

func newMaster(s *Seeker) *master {
	m := &master{Seeker: s, rows: make([]rowCuts, len(s.p.Rows)+1), level: 1, entries: float64(len(s.p.Vars))}
	curved := make([]bool, len(s.p.Vars))
	for i := range s.p.Defs {
		d := &s.p.Defs[i]
		curved[d.Var] = d.Op != nonlinear.Linear
		d.EachArg(func(v int32) { curved[d.Var] = curved[d.Var] || curved[v] })
	}
	for i := range m.rows {
		m.entries += float64(len(m.row(i).Terms))
		m.rows[i].curved = slices.ContainsFunc(m.row(i).Terms, func(t conic.Term) bool { return curved[t.Var] })
	}
	return m
}

// row returns a row of the problem, or the cost as a row that should be low.
func (m *master) row(i int) nonlinear.Row {
	if i < len(m.p.Rows) {
		return m.p.Rows[i]
	}
	return nonlinear.Row{Row: conic.Row{Terms: m.p.Cost.Terms, Lower: math.Inf(-1)}}
}

// linearise notes a design whose tangents the next program should have.
func (m *master) linearise(d *design) {
	m.pending = append(m.pending, d)
	if len(m.pending) > mostPending {
		m.pending = slices.Delete(m.pending, 0, 1)
	}
}

// absorb takes the tangents of the rows in force at a design. An equation keeps only the side that
// its multiplier presses on (Kocis and Grossmann, Ind. Eng. Chem. Res. 26, 1987).
func (m *master) absorb(d *design) {
	t := newTangents(m.p, m.ground, d.x)
	for i := range m.rows {
		own, row := &m.rows[i], m.row(i)
		if !own.curved || !m.p.Chosen(row.When, d.x) {
			continue
		}
		tangent, ok := t.of(row.Terms)
		if !ok {
			continue
		}
		value, fresh := tangent.Value(d.x), cut{tangent, nonlinear.Both}
		for k := range own.cuts {
			old := &own.cuts[k]
			switch excess := (old.Value(d.x) - value) / (1 + math.Abs(value)); {
			case excess > 1e-6:
				old.sides &^= nonlinear.Below
			case excess < -1e-6:
				old.sides &^= nonlinear.Above
			case slices.EqualFunc(old.Terms, tangent.Terms, alike):
				old.sides = 0
			}
		}
		if d.rates != nil && i < len(d.rates) {
			own.rate = math.Abs(d.rates[i])
			if row.Lower == row.Upper && own.rate > 1e-7 {
				fresh.sides = nonlinear.Above.Times(d.rates[i])
			}
		}
		own.cuts = append(slices.DeleteFunc(own.cuts, func(c cut) bool { return c.sides == 0 }), fresh)
		own.cuts = own.cuts[max(0, len(own.cuts)-mostCuts):]
	}
	m.Work += t.work
}

func alike(a, b conic.Term) bool {
	return a.Var == b.Var && math.Abs(a.Coef-b.Coef) <= 1e-4*math.Abs(a.Coef)
}

// program is an integer program in the making. Its first variables are the decisions.
type program struct {
	conic.Problem
	*master
	// size is that of the cost, from which a miss gets its price.
	size float64
}

// newProgram states the linear rows, with the variables that lack a bound kept around a centre.
func (m *master) newProgram(centre []float64) *program {
	g := &program{master: m, size: 1}
	for j, r := range m.ground[:m.p.Decisions] {
		at := r.Clamp(centre[j])
		room := reach * (1 + math.Abs(at))
		if r.Size() > reach*room {
			r = r.Meet(interval{Lo: math.Floor(at - room), Hi: math.Ceil(at + room)})
		}
		g.Vars = append(g.Vars, conic.Variable{Lower: r.Lo, Upper: r.Hi, Integer: m.p.Vars[j].Integer})
	}
	for _, d := range m.pending {
		m.absorb(d)
	}
	m.pending = nil
	if best := m.best(); best != nil {
		g.size = max(math.Abs(best.cost), 1e-3)
	}
	t := m.tangentsAt(centre)
	for i, row := range m.p.Rows {
		if !m.rows[i].curved {
			sum, _ := t.of(row.Terms)
			g.require(row, sum, nonlinear.Both, -1)
		}
	}
	return g
}

func (m *master) tangentsAt(centre []float64) *tangents {
	x := make([]float64, len(m.p.Vars))
	copy(x, centre[:m.p.Decisions])
	m.p.Complete(x)
	t := newTangents(m.p, m.ground, x)
	m.Work += 3 * t.work
	return t
}

func (g *program) addVar(lower, cost float64) int32 {
	g.Vars = append(g.Vars, conic.Variable{Lower: lower, Upper: math.Inf(1), Cost: cost})
	return int32(len(g.Vars) - 1)
}

// require keeps a sum within the given sides of a row while its case is chosen. slack is a
// variable by which it may miss, or −1.
func (g *program) require(row nonlinear.Row, sum conic.Affine, sides nonlinear.Side, slack int32) {
	if row.When == nonlinear.Always && slack < 0 {
		g.Rows = append(g.Rows, conic.Row{Terms: sum.Terms, Lower: row.Lower - sum.Const, Upper: row.Upper - sum.Const})
		return
	}
	if sides&nonlinear.Below != 0 && nonlinear.Finite(row.Upper) {
		g.atMost(sum.Terms, 1, row.Upper-sum.Const, row.When, slack)
	}
	if sides&nonlinear.Above != 0 && nonlinear.Finite(row.Lower) {
		g.atMost(sum.Terms, -1, sum.Const-row.Lower, row.When, slack)
	}
}

// atMost states sign·Σ terms ≤ limit. Outside its case the limit rises to the most that the sum can be.
func (g *program) atMost(terms []conic.Term, sign, limit float64, when nonlinear.Case, slack int32) {
	row, excess := conic.Row{Lower: math.Inf(-1), Upper: limit}, -limit
	for _, t := range terms {
		t.Coef *= sign
		row.Terms = append(row.Terms, t)
		excess += max(t.Coef*g.Vars[t.Var].Lower, t.Coef*g.Vars[t.Var].Upper)
	}
	if excess <= 0 {
		return
	}
	if when != nonlinear.Always {
		truth := g.p.Indicator(when)
		row.Terms = withTerm(row.Terms, conic.Term{Var: truth.Terms[0].Var, Coef: excess * truth.Terms[0].Coef})
		row.Upper += excess * (1 - truth.Const)
	}
	if slack >= 0 {
		row.Terms = append(row.Terms, conic.Term{Var: slack, Coef: -1})
	}
	g.Rows = append(g.Rows, row)
}

func withTerm(terms []conic.Term, t conic.Term) []conic.Term {
	at, found := slices.BinarySearchFunc(terms, t.Var, func(old conic.Term, v int32) int { return int(old.Var - v) })
	if found {
		terms[at].Coef += t.Coef
		return terms
	}
	return slices.Insert(terms, at, t)
}

// addCuts states tangents of a curved row. A miss costs more than its multiplier says that it
// gains, and one of the row's whole size at least as much as the whole cost.
func (g *program) addCuts(i int, cuts []cut, at []float64) {
	const premium = 10
	if len(cuts) == 0 {
		return
	}
	size := 1e-2
	for _, t := range cuts[len(cuts)-1].Terms {
		size = max(size, math.Abs(t.Coef)*max(math.Abs(at[t.Var]), min(1, g.ground[t.Var].Width())))
	}
	slack := g.addVar(0, premium*(g.rows[i].rate+g.size/size))
	for _, c := range cuts {
		g.require(g.p.Rows[i], c.Affine, c.sides, slack)
	}
}

// minimise makes the objective the highest of some tangents of the cost.
func (g *program) minimise(cuts []cut) {
	cuts = slices.DeleteFunc(slices.Clone(cuts), func(c cut) bool { return c.sides&nonlinear.Below == 0 })
	if len(cuts) == 1 {
		for _, t := range cuts[0].Terms {
			g.Vars[t.Var].Cost = t.Coef
		}
		g.Offset = cuts[0].Const
	} else if len(cuts) > 1 {
		top := g.addVar(math.Inf(-1), 1)
		for _, c := range cuts {
			g.Rows = append(g.Rows, conic.Row{Terms: append(slices.Clone(c.Terms), conic.Term{Var: top, Coef: -1}), Lower: math.Inf(-1), Upper: -c.Const})
		}
	}
}

// distance returns the number of binaries that differ from their values at x.
func (g *program) distance(x []float64) (sum conic.Affine) {
	for _, j := range g.integers {
		if r := g.ground[j]; r.Width() == 1 && x[j] < r.Lo+0.5 {
			sum.Terms, sum.Const = append(sum.Terms, conic.Term{Var: j, Coef: 1}), sum.Const-r.Lo
		} else if r.Width() == 1 {
			sum.Terms, sum.Const = append(sum.Terms, conic.Term{Var: j, Coef: -1}), sum.Const+r.Hi
		}
	}
	return sum
}

// bar cuts off the choices that were proposed before, if all are binary.
func (g *program) bar() {
	for _, x := range g.barred {
		if sum := g.distance(x); len(sum.Terms) == len(g.integers) && len(sum.Terms) > 0 {
			g.Rows = append(g.Rows, conic.Row{Terms: sum.Terms, Lower: 1 - sum.Const, Upper: math.Inf(1)})
		}
	}
}

// allowance is the work for one integer program.
func (m *master) allowance() float64 {
	const least, perEntry = 3e6, 2e4
	return m.level * (least + perEntry*m.entries)
}

// run returns the decisions of a good point of the program, or nil.
func (g *program) run(ctx context.Context) []float64 {
	x, work := g.Master(ctx, &g.Problem, g.allowance())
	g.Work += work + 100*g.entries
	if x == nil {
		g.level *= 1.5
		return nil
	}
	x = x[:g.p.Decisions]
	g.barred = append(g.barred[max(0, len(g.barred)+1-mostBarred):], x)
	return x
}

// nearest returns a point of the linear rows whose choices are near the wanted ones, or nil. With
// tangents, it also misses those as little as it can.
func (m *master) nearest(ctx context.Context, wanted []float64, tangents bool) []float64 {
	g := m.newProgram(wanted)
	g.size = float64(1 + len(m.integers))
	for _, t := range g.distance(wanted).Terms {
		g.Vars[t.Var].Cost = t.Coef * (0.5 + m.random.Float64())
	}
	for _, j := range m.integers {
		if m.ground[j].Width() > 1 {
			g.pull(j, wanted[j], 1/max(1, math.Abs(wanted[j])))
		}
	}
	if tangents {
		for i := range m.p.Rows {
			g.addCuts(i, m.rows[i].cuts, wanted)
		}
		g.bar()
	}
	return g.run(ctx)
}

// pull charges for the distance of a variable from a value.
func (g *program) pull(j int32, value, price float64) {
	above, below := g.addVar(0, price), g.addVar(0, price)
	g.Rows = append(g.Rows, conic.Row{Terms: []conic.Term{{Var: j, Coef: 1}, {Var: above, Coef: -1}, {Var: below, Coef: 1}}, Lower: value, Upper: value})
}

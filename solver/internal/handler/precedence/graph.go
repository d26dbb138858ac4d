package precedence

import (
	"math"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/domain"
	"github.com/conic-gdp/gdp/solver/internal/mip"
)

// fewestArcs is the number of switched precedences from which a problem is taken for a schedule.
// Fewer are settled in a moment by any method.
const fewestArcs = 60

// arc is the precedence x[from] + length ≤ x[to], which binds while its guard holds.
type arc struct {
	from, to int32
	length   float64
	guard    domain.Change
}

func (a *arc) fixed() bool { return a.guard.Side == domain.NoSide }

// graph is what the rows of a problem say of its times, which are all its variables but the binaries.
type graph struct {
	vars []conic.Variable
	arcs []arc
	// switched counts the arcs that have guards.
	switched int
	// monotone is set if no time has a negative cost and no row holds two of them up. The least
	// times that the binaries allow are then the best, and propagation finds them.
	monotone bool
	// whole is set if those least times are always whole numbers.
	whole bool
	// plain is set if the arcs are all that the rows say.
	plain bool
}

func isBinary(v conic.Variable) bool { return v.Integer && v.Lower >= 0 && v.Upper <= 1 }

func isWhole(v float64) bool { return v == math.Trunc(v) }

func readGraph(p *mip.Problem) *graph {
	g := &graph{vars: p.Vars, monotone: len(p.Cones) == 0 && p.Terms == nil, whole: true, plain: true}
	for _, v := range p.Vars {
		g.monotone = g.monotone && (isBinary(v) || v.Cost >= 0)
		g.whole = g.whole && isWhole(v.Lower)
	}
	g.readRows(p.Rows, domain.Change{Side: domain.NoSide})
	for _, c := range p.Cases {
		g.monotone = g.monotone && len(c.Cones) == 0
		g.readRows(c.Rows, domain.True(c.Indicator))
	}
	return g
}

// isSchedule reports whether the problem is one for this package.
func (g *graph) isSchedule() bool { return g.monotone && g.switched >= fewestArcs }

func (g *graph) readRows(rows []conic.Row, guard domain.Change) {
	for i := 0; i < len(rows) && g.monotone; i++ {
		if row := &rows[i]; !math.IsInf(row.Upper, 1) {
			g.readInequality(row.Terms, 1, row.Upper, guard)
		}
		if row := &rows[i]; !math.IsInf(row.Lower, -1) {
			g.readInequality(row.Terms, -1, -row.Lower, guard)
		}
	}
}

// readInequality takes in sign·Σ terms ≤ limit.
func (g *graph) readInequality(terms []conic.Term, sign, limit float64, guard domain.Change) {
	var held, pushing, binary conic.Term
	var pushers, binaries int
	for _, t := range terms {
		switch t.Coef *= sign; {
		case isBinary(g.vars[t.Var]):
			binary, binaries = t, binaries+1
		case t.Coef > 0:
			pushing, pushers = t, pushers+1
		case t.Coef < 0:
			g.monotone = g.monotone && held.Coef == 0
			held = t
		}
	}
	if held.Coef == 0 {
		g.plain = false
		return
	}
	g.whole = g.whole && nearlyWhole(limit/held.Coef)
	for _, t := range terms {
		g.whole = g.whole && nearlyWhole(t.Coef/held.Coef)
	}
	scale := -1 / held.Coef
	if pushers != 1 || math.Abs(pushing.Coef*scale-1) > 1e-12 {
		g.plain = false
		return
	}
	a := arc{from: pushing.Var, to: held.Var, length: -limit * scale, guard: guard}
	switch {
	case binaries == 0:
		g.add(a)
	case binaries == 1 && a.fixed():
		// A big-M row. At the binary's other value it is taken to say nothing, which the search does not rely on.
		a.length += max(binary.Coef, 0) * scale
		a.guard = domain.Set(binary.Var, binary.Coef > 0)
		g.add(a)
	default:
		// It is a precedence under several conditions, as when two tasks may or may not share a machine.
		g.plain = false
		g.switched++
	}
}

// nearlyWhole allows for the rounding of a row that was scaled.
func nearlyWhole(v float64) bool { return math.Abs(v-math.Round(v)) <= 1e-13*math.Abs(v) }

func (g *graph) add(a arc) {
	if g.arcs = append(g.arcs, a); !a.fixed() {
		g.switched++
	}
}

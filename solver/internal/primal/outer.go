package primal

import (
	"context"
	"math"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/local"
)

// streak counts the successive tries of a tactic that proposed nothing new. Each halves its weight.
type streak float64

func (s streak) weight() float64 {
	const most = 8
	if s >= most {
		return 0
	}
	return math.Exp2(-float64(s))
}

// follow solves for the choices of a linear program's point, from that point, and counts the try.
func (s *Seeker) follow(ctx context.Context, x []float64, idle *streak) {
	box := s.boxOf(x)
	*idle++
	if box == nil {
		return
	}
	if s.isNew(box) || !s.HasChoices() {
		*idle = 0
	}
	s.solve(ctx, box, x, local.Near)
}

func (s *Seeker) centre() []float64 {
	if best := s.best(); best != nil {
		return best.x
	}
	return s.home
}

// outerApproximation takes its choices from an integer program with the tangents of all the
// designs so far (Duran and Grossmann, Math. Program. 36, 1986).
type outerApproximation struct {
	*Seeker
	idle streak
}

func (o *outerApproximation) weight() float64 {
	if !o.HasChoices() {
		return 0
	}
	return 1.5 * o.idle.weight()
}

func (o *outerApproximation) try(ctx context.Context) {
	centre := o.centre()
	g := o.master.newProgram(centre)
	t := o.master.tangentsAt(centre)
	for i, row := range g.rows {
		cuts := row.cuts
		if len(cuts) == 0 && (row.curved || i == len(o.p.Rows)) {
			// A case that no design has had is judged from afar.
			if tangent, ok := t.of(g.row(i).Terms); ok {
				cuts = []cut{{tangent, nonlinear.Both}}
			}
		}
		if i < len(o.p.Rows) {
			g.addCuts(i, cuts, centre)
		} else {
			g.minimise(cuts)
		}
	}
	g.bar()
	o.follow(ctx, g.run(ctx), &o.idle)
}

// linearModel takes its choices from an integer program with the tangents at one design alone. Those
// are trusted near it only, so in turn few choices may change, or the curved values little.
type linearModel struct {
	*Seeker
	idle  streak
	calls int
	// last is the best design as it was at the last try.
	last *design
}

func (l *linearModel) weight() float64 {
	switch {
	case l.best() == nil || len(l.p.Defs) == 0:
		return 0
	case !l.HasChoices():
		return 0.2
	case l.last != nil && l.best().clearlyBetter(l.last):
		l.idle = 0
	}
	return 1.5 * max(l.idle.weight(), 0.1)
}

func (l *linearModel) try(ctx context.Context) {
	d := l.best()
	if d == l.last {
		d = l.pick()
	}
	l.last = l.best()
	l.calls++
	g := l.master.newProgram(d.x)
	t := l.master.tangentsAt(d.x)
	for i, row := range g.rows {
		if !row.curved && i < len(l.p.Rows) {
			continue
		}
		cuts := row.cuts[max(0, len(row.cuts)-1):]
		if tangent, ok := t.of(g.row(i).Terms); ok && (len(cuts) == 0 || l.p.Chosen(g.row(i).When, d.x)) {
			cuts = []cut{{tangent, nonlinear.Both}}
		}
		if i < len(l.p.Rows) {
			g.addCuts(i, cuts, d.x)
		} else {
			g.minimise(cuts)
		}
	}
	switch {
	case l.calls%3 == 1 && l.HasChoices():
		g.keepCover(d.x)
	case l.calls%3 == 2 && l.HasChoices():
		g.keepNear(d.x, float64(2+l.random.IntN(10)))
	default:
		g.keepSome(d.x)
	}
	g.bar()
	l.follow(ctx, g.run(ctx), &l.idle)
}

// keepNear lets only so many binaries change.
func (g *program) keepNear(x []float64, changes float64) {
	if sum := g.distance(x); len(sum.Terms) > 0 {
		g.Rows = append(g.Rows, conic.Row{Terms: sum.Terms, Lower: math.Inf(-1), Upper: changes - sum.Const})
	}
}

// keepSome fixes a random share of the integers.
func (g *program) keepSome(x []float64) {
	share := 0.8 * g.random.Float64()
	for _, j := range g.integers {
		if g.random.Float64() < share {
			g.Vars[j].Lower, g.Vars[j].Upper = x[j], x[j]
		}
	}
}

// keepCover charges for moving one factor of each product and the argument of each function. While
// those stay, the tangents are exact (after Berthold and Gleixner, Math. Program. 144, 2014).
func (g *program) keepCover(x []float64) {
	uses := make([]float64, len(g.p.Vars))
	for i := range g.p.Defs {
		if d := &g.p.Defs[i]; d.Op == nonlinear.Mul {
			uses[d.A] += 0.5 + g.random.Float64()
			uses[d.B] += 0.5 + g.random.Float64()
		}
	}
	for _, j := range g.integers {
		uses[j] = 0
	}
	kept := make([]bool, len(g.p.Vars))
	for i := len(g.p.Defs) - 1; i >= 0; i-- {
		switch d := &g.p.Defs[i]; {
		case kept[d.Var] || d.Op != nonlinear.Mul && d.Op != nonlinear.Linear:
			d.EachArg(func(v int32) { kept[v] = true })
		case d.Op == nonlinear.Linear || kept[d.A] || kept[d.B]:
		case uses[d.A] > uses[d.B]:
			kept[d.A] = true
		default:
			kept[d.B] = true
		}
	}
	price := g.size * math.Pow(10, -2*g.random.Float64())
	for _, j := range g.curved {
		if kept[j] {
			g.pull(j, x[j], price/min(g.ground[j].Width(), 2*(1+math.Abs(x[j]))))
		}
	}
}

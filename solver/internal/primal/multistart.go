package primal

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/internal/local"
)

const infinity = math.MaxFloat64

// multistart solves again from other starts. Some are drawn from the whole box, and the others
// hop from a good design, since good valleys tend to lie together (Leary, J. Global Optim. 18, 2000).
type multistart struct {
	*Seeker
	calls int
}

func (m *multistart) weight() float64 {
	switch {
	case len(m.curved) == 0 && !m.HasChoices():
		return 0
	case len(m.curved) == 0:
		return 0.3
	}
	return 1
}

// draw returns a random member of a range, of which a long one is cut to some sizes.
func (s *Seeker) draw(r interval, sizes float64) float64 {
	r = near(r, sizes)
	return r.Lo + r.Width()*s.random.Float64()
}

func (m *multistart) try(ctx context.Context) {
	m.calls++
	if m.best() == nil || m.calls%4 == 1 {
		m.afresh(ctx)
		return
	}
	d := m.pick()
	var moves []move
	for range m.random.IntN(4) {
		if m.HasChoices() {
			moves = append(moves, move{j: m.integers[m.random.IntN(len(m.integers))], step: float64(2*m.random.IntN(2) - 1)})
		}
	}
	for k, each := range moves {
		if !m.ground[each.j].Has(d.x[each.j] + each.step) {
			moves[k].step = -each.step
		}
	}
	box := m.moved(d, moves...)
	if box == nil || !m.mayImprove(box, m.best()) {
		return
	}
	x := m.awake(d)
	if m.random.IntN(2) == 0 {
		m.shake(box, x)
	} else {
		m.redraw(box, x)
	}
	m.solve(ctx, box, x, local.Near)
}

// afresh draws every continuous value, and in turn keeps the choices of a design or draws them too.
func (m *multistart) afresh(ctx context.Context) {
	sizes := math.Pow(10, float64(m.random.IntN(4))+0.3)
	x := slices.Clone(m.home)
	if m.best() != nil && m.calls%8 == 1 {
		copy(x, m.pick().x)
	} else {
		for _, j := range m.integers {
			x[j] = m.draw(m.ground[j], sizes)
		}
	}
	box := slices.Clone(m.ground)
	if !m.fix(box, m.shuffled(m.integers), x) {
		return
	}
	for j, r := range box[:m.p.Decisions] {
		x[j] = m.draw(r, sizes)
	}
	m.solve(ctx, box, x, []local.Start{local.Cold, local.Near}[m.random.IntN(2)])
}

// shake moves every curved value a little.
func (m *multistart) shake(box []interval, x []float64) {
	strength := 0.5 * math.Pow(10, -m.random.Float64())
	for _, j := range m.curved {
		x[j] += strength * m.random.NormFloat64() * min(box[j].Width(), 2*(1+math.Abs(x[j])))
	}
}

// redraw gives a few curved values new ones from their whole range.
func (m *multistart) redraw(box []interval, x []float64) {
	if len(m.curved) == 0 {
		return
	}
	count := 1 + int(math.Pow(float64(len(m.curved)), m.random.Float64()))/2
	for range count {
		j := m.curved[m.random.IntN(len(m.curved))]
		x[j] = m.draw(box[j], 3*(1+math.Abs(x[j])))
	}
}

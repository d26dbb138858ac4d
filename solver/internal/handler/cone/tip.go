package cone

import (
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/domain"
)

// tip says that a variable is zero once an integer is, as 2·t·z ≥ x² does of x and z. Tangents
// could only come near to that, by growing ever steeper.
type tip struct{ integer, variable int32 }

// tips is the propagator of a model's tips.
type tips struct {
	box    *domain.Domain
	source domain.Source
	list   []tip
}

// attachTips gives a box the tips of some cones, if they have any.
func attachTips(box *domain.Domain, cones []conic.Cone) {
	p := &tips{box: box}
	alone := func(e conic.Affine) bool { return len(e.Terms) == 1 && e.Const == 0 }
	for _, c := range cones {
		if c.Kind != conic.RSOC && c.Kind != conic.Pow || !alone(c.Entries[2]) {
			continue
		}
		for _, head := range c.Entries[:2] {
			if alone(head) && head.Terms[0].Coef > 0 && box.Integer[head.Terms[0].Var] {
				p.list = append(p.list, tip{integer: head.Terms[0].Var, variable: c.Entries[2].Terms[0].Var})
			}
		}
	}
	if len(p.list) == 0 {
		return
	}
	p.source = box.Attach(p)
	for k, t := range p.list {
		box.Watch(p.source, domain.Watch{Item: int32(k), Sides: []domain.Side{domain.Upper(t.integer)}})
	}
}

// Propagate implements domain.Propagator.
func (p *tips) Propagate(item int32) bool {
	t := p.list[item]
	if !p.box.Holds(domain.AtMost(t.integer, 0)) {
		return true
	}
	return p.box.Imply(p.source, item, domain.AtMost(t.variable, 0)) && p.box.Imply(p.source, item, domain.AtLeast(t.variable, 0))
}

// Explain implements domain.Propagator.
func (p *tips) Explain(dst []domain.Change, cause int32, _ domain.Change, _ int) []domain.Change {
	return append(dst, domain.AtMost(p.list[cause].integer, 0))
}

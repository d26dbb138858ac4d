package narrow

import (
	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/solver/internal/domain"
)

// propagator runs the rules in the queue of a domain.
type propagator struct {
	rules
	domain *domain.Domain
	source domain.Source
	// offset is what the cost has beyond the domain's ceiling.
	offset float64
	// visiting is the constraint in hand, and refused is set once the domain has refused a change.
	visiting int32
	refused  bool
}

// Attach has a domain propagate the definitions, the rows and any Cost of p, whose variables are the
// domain's. Its ceiling is on the cost less offset.
func Attach(d *domain.Domain, p *nonlinear.Problem, offset float64) {
	n := &propagator{rules: rules{p: p, box: d.Box}, domain: d, offset: offset}
	n.source, n.confine = d.Attach(n), n.imply
	cost := len(p.Defs) + len(p.Rows)
	var sides []domain.Side
	for k := range cost + min(len(p.Cost.Terms), 1) {
		sides = sides[:0]
		n.eachVariable(k, func(v int32) { sides = append(sides, domain.Lower(v), domain.Upper(v)) })
		d.Watch(n.source, domain.Watch{Item: int32(k), Sides: sides, Ceiling: k == cost, Costly: k == cost})
	}
}

// Propagate implements domain.Propagator.
func (n *propagator) Propagate(item int32) bool {
	const workPerRead = 6
	n.visiting, n.refused, n.work = item, false, 0
	if int(item) >= len(n.p.Defs)+len(n.p.Rows) {
		n.cutoff = n.domain.Ceiling() + n.offset
		n.domain.Press()
	}
	possible := n.visit(int(item))
	n.domain.Work += int64(n.work / workPerRead)
	return possible || !n.refused && n.domain.Fail(n.source, item)
}

// imply passes on the ends that have gained enough.
func (n *propagator) imply(v int32, to interval.Interval) bool {
	old, whole := n.box[v], n.domain.Integer[v]
	if to.Lo > old.Lo && old.Lo <= farthest && (whole || domain.Worthwhile(-old.Hi, -old.Lo, -to.Lo)) {
		n.refused = n.refused || !n.domain.Imply(n.source, n.visiting, domain.AtLeast(v, to.Lo))
	}
	if to.Hi < old.Hi && old.Hi >= -farthest && (whole || domain.Worthwhile(old.Lo, old.Hi, to.Hi)) {
		n.refused = n.refused || !n.domain.Imply(n.source, n.visiting, domain.AtMost(v, to.Hi))
	}
	return !n.refused
}

// Explain names the ranges of all the variables of the constraint.
func (n *propagator) Explain(dst []domain.Change, cause int32, _ domain.Change, mark int) []domain.Change {
	n.eachVariable(int(cause), func(v int32) { dst = n.domain.Bounds(dst, v, mark) })
	return dst
}

package sdp

import (
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/cone"
)

const (
	// MostBytes is the most memory that a solve with semidefinite cones may plan to use.
	MostBytes = 8 << 30
	// matricesPerBlock is how many dense matrices of a block's order a solve keeps.
	matricesPerBlock = 22
	// sweeps is what the passes over the Schur complement cost for each of its entries.
	sweeps = 250
)

// Cost is an estimate of what one iteration takes, in operations of the product kernel.
type Cost struct{ Flops, Bytes float64 }

// shape is a problem and the choice between solving it and solving its dual.
type shape struct {
	*stated
	// definitions is nil if the problem is solved as stated.
	definitions []definition
	// order is that of the Schur complement with its border.
	order int
}

// newShape takes the side with the smaller Schur complement.
func newShape(p *conic.Problem) shape {
	g := state(p)
	s := shape{stated: g, order: len(g.cost) + len(g.equal)}
	if len(g.quadratic) == 0 {
		definitions, count := define(&g.program)
		if order := g.entries() + len(g.cost) - 2*count; order < s.order {
			s.definitions, s.order = definitions, order
		}
	}
	return s
}

func (s shape) cost() Cost {
	m := float64(s.order)
	c := Cost{Flops: m * m * (m/3 + sweeps), Bytes: 8 * m * m}
	for _, member := range s.cones {
		if member.Kind == conic.PSD {
			n := float64(cone.Order(len(member.Entries)))
			c.Flops += 60 * n * n * n
			c.Bytes += 8 * matricesPerBlock * n * n
		}
	}
	return c
}

// Estimate returns the cost of an iteration of Solve on p.
func Estimate(p *conic.Problem) Cost { return newShape(p).cost() }

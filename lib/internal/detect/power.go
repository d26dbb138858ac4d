package detect

import (
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/conic-gdp/gdp/lib/internal/atom"
	"github.com/conic-gdp/gdp/lib/internal/tower"
	"github.com/conic-gdp/gdp/lib/model"
)

// weightedTower is a tower with the whole exponents that it was built for.
type weightedTower struct {
	tower.Tower
	exponents []int
}

func (b *builder) Power(bases []atom.Handle, weights []float64, z atom.Handle) {
	switch {
	case len(bases) == 1:
		b.SOC(bases[0], z)
	case len(bases) == 2 && near(weights[0], 0.5):
		b.RSOC(bases[0], b.Scale(0.5, bases[1]), z)
	case b.options.SOCPowers:
		b.tower(bases, weights, z)
	default:
		// The factors are halved, rather than peeled one by one, to keep each exponent moderate.
		half := len(bases) / 2
		share := floats.Sum(weights[:half]) / floats.Sum(weights)
		x, y := b.meanOf(bases[:half], weights[:half]), b.meanOf(bases[half:], weights[half:])
		if near(share, 0.5) {
			b.RSOC(x, b.Scale(0.5, y), z)
		} else {
			b.cone(model.Cone{Kind: model.PowCone, Weights: []float64{share, 1 - share}}, x, y, z)
		}
	}
}

// meanOf returns something no larger than a geometric mean whose weights need not add up to 1.
func (b *builder) meanOf(bases []atom.Handle, weights []float64) atom.Handle {
	if len(bases) == 1 {
		return bases[0]
	}
	mean := b.Helper()
	b.Power(bases, floats.ScaleTo(make([]float64, len(weights)), 1/floats.Sum(weights), weights), mean)
	return mean
}

// tower states a power cone with rotated second-order cones alone.
func (b *builder) tower(bases []atom.Handle, weights []float64, z atom.Handle) {
	t := b.towerFor(weights)
	top := len(bases)
	padded := slices.ContainsFunc(t.Cones, func(c tower.Cone) bool { return c.U == top || c.V == top })
	if padded && !b.operands[z].fresh && !b.isNonnegative(z) {
		size := b.Helper()
		b.SOC(size, z)
		z = size
	}
	nodes := append(slices.Clip(bases), z)
	for range t.Helpers {
		nodes = append(nodes, b.Helper())
	}
	for _, c := range t.Cones {
		b.RSOC(nodes[c.U], b.Scale(0.5, nodes[c.V]), nodes[c.W])
	}
	if b.explaining {
		b.stepTower(t, nodes)
	}
}

func (b *builder) towerFor(weights []float64) weightedTower {
	key := fmt.Sprint(weights)
	t, known := b.towers[key]
	if known {
		return t
	}
	exponents, worst := tower.Approximate(weights)
	t = weightedTower{tower.Build(exponents), exponents}
	put(&b.towers, key, t)
	if worst > 0 {
		b.warnings = append(b.warnings, &model.Error{
			Pos: b.origin.Pos,
			Message: fmt.Sprintf("the weights %.9g of a power cone are not small fractions; they are taken as %s, which is off by %.1g at most",
				weights, t.fractions(), worst),
			Hint: `option powers = "native" keeps them exact`,
		})
	}
	return t
}

func (t weightedTower) fractions() string {
	total := 0
	for _, r := range t.exponents {
		total += r
	}
	return strings.Join(mapped(t.exponents, func(r int) string { return fmt.Sprintf("%d/%d", r, total) }), ", ")
}

func (b *builder) stepTower(t weightedTower, nodes []atom.Handle) {
	printer := b.printer()
	verdict := "the fewest that pairing factors allows"
	if !t.Proved {
		verdict = "the fewest found, though not proved least"
	}
	cones := mapped(t.Cones, func(c tower.Cone) string {
		w, u, v := b.operands[nodes[c.W]].Expr, b.operands[nodes[c.U]].Expr, b.operands[nodes[c.V]].Expr
		return printer.Prop(w.Power(2).AtMost(u.Times(v)))
	})
	b.addSteps(fmt.Sprintf("the weights %s take a tower of %s, %s: %s",
		t.fractions(), counted(len(t.Cones), "cone"), verdict, strings.Join(cones, "; ")))
}

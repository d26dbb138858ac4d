package outer

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/domain"
)

const (
	// negligibleCoef, relative to a cut's largest, is moved to its side where a bound allows.
	negligibleCoef = 1e-13
	// negligibleDual, relative to the largest of a solve, marks a cone that played no part.
	negligibleDual = 1e-7
	// finestMiss is the least that a cone's part of a shared tolerance becomes.
	finestMiss = 1e-8
	// sumError is the rounding error of a short sum, relative to its terms.
	sumError = 0x1p-51
	// eigenCuts is the most cuts that one matrix gives for one point.
	eigenCuts = 4
)

// Cutter makes cuts for the cones of a lifted problem. Each is a row with only an upper side.
type Cutter struct {
	cones   []conic.Cone
	budgets []budget
	// curves holds each cone that is one, and nil for the others.
	curves []*curve
	norms  []binaryNorm
	// sharers counts, for each cone, those whose misses add up with its own in one budget.
	sharers []float64
	box     *domain.Domain
	sum     *domain.Sum
	entries []float64
	// rounded marks the cones that have had a secant at the present point.
	rounded  []bool
	spectrum spectrum
}

// NewCutter returns a cutter whose cuts hold at every integer point of the cones within box.
func NewCutter(p *conic.Problem, box *domain.Domain) *Cutter {
	c := &Cutter{cones: p.Cones, budgets: findBudgets(p), box: box, sum: domain.NewSum(len(box.Box))}
	c.sharers = slices.Repeat([]float64{1}, len(p.Cones))
	for _, b := range c.budgets {
		for _, s := range b.shares {
			c.sharers[s.index] = float64(len(b.shares))
		}
		if n, found := c.binaryNormOf(b); found {
			c.norms = append(c.norms, n)
		}
	}
	for _, cone := range p.Cones {
		c.curves = append(c.curves, curveOf(cone, box.Integer))
	}
	return c
}

// Seed appends a few cuts for each small cone, as a first approximation.
func (c *Cutter) Seed(dst []conic.Row) []conic.Row {
	for k := range c.cones {
		if cone := &c.cones[k]; cone.Kind != conic.PSD {
			for _, z := range seeds(cone) {
				dst = c.cut(dst, cone, z[:])
			}
		}
	}
	return dst
}

// Separate appends cuts for the cones that x misses by more than tolerance, and those that integers allow
// where it misses them by as much.
func (c *Cutter) Separate(dst []conic.Row, x []float64, tolerance float64) []conic.Row {
	for k := range c.norms {
		dst = c.polymatroid(dst, &c.norms[k], x, tolerance)
	}
	c.rounded = append(c.rounded[:0], make([]bool, len(c.cones))...)
	for k, u := range c.curves {
		if u == nil {
			continue
		}
		if row, found := c.secant(u, x, tolerance); found {
			dst, c.rounded[k] = append(dst, row), true
		}
	}
	c.inspect(x, func(k int, z []float64, miss float64) {
		if !c.rounded[k] && miss > max(tolerance/c.sharers[k], min(tolerance, finestMiss)) {
			dst = c.cut(dst, &c.cones[k], z)
		}
	})
	return dst
}

// Violation is the most by which x misses a cone, the signs that Lift requires apart: the depth of the cut at x,
// relative to the cut's largest term, where entries below 1 count as 1.
func (c *Cutter) Violation(x []float64) float64 {
	worst := 0.0
	c.inspect(x, func(_ int, _ []float64, miss float64) { worst = max(worst, miss) })
	return worst
}

func (c *Cutter) inspect(x []float64, visit func(k int, z []float64, miss float64)) {
	var z triple
	for k := range c.cones {
		cone := &c.cones[k]
		s := c.entries[:0]
		for _, e := range cone.Entries {
			s = append(s, e.Value(x))
		}
		c.entries = s
		if cone.Kind != conic.PSD {
			var outside bool
			if z, outside = tangentAt(cone, triple(s)); outside {
				visit(k, z[:], miss(cone, z[:], s))
			}
			continue
		}
		values := c.spectrum.decompose(s)
		if values == nil {
			visit(k, nil, math.Inf(1))
		}
		for i := 0; i < min(len(values), eigenCuts) && values[i] < 0; i++ {
			weights := c.spectrum.weights(i)
			visit(k, weights, miss(cone, weights, s))
		}
	}
}

func miss(cone *conic.Cone, z, s []float64) float64 {
	var depth, scale float64
	for i, weight := range z {
		depth -= weight * s[i]
		if len(cone.Entries[i].Terms) > 0 {
			scale = max(scale, math.Abs(weight)*max(1, math.Abs(s[i])))
		} else {
			scale = max(scale, math.Abs(weight*s[i]))
		}
	}
	if depth <= 0 {
		return 0
	}
	return depth / scale
}

// FromDuals appends the cuts that the cone multipliers of a conic solve stand for. With them
// the linear relaxation proves what that solve proved (Coey, Lubin and Vielma).
func (c *Cutter) FromDuals(dst []conic.Row, duals [][]float64) []conic.Row {
	largest := 0.0
	for _, z := range duals {
		largest = max(largest, magnitude(z))
	}
	floor := negligibleDual * min(largest, 1)
	for k, z := range duals {
		cone := &c.cones[k]
		switch {
		case !(magnitude(z) > floor):
		case cone.Kind == conic.PSD:
			values := c.spectrum.decompose(z)
			for i, value := range slices.Backward(values) {
				if value > max(floor, negligibleDual*values[len(values)-1]) {
					dst = c.cut(dst, cone, c.spectrum.weights(i))
				}
			}
		case cone.Kind == conic.SOC || math.Abs(z[2]) > floor:
			tangent := tangentLike(cone, triple(z))
			dst = c.cut(dst, cone, tangent[:])
		}
	}
	return dst
}

func magnitude(z []float64) float64 {
	largest := 0.0
	for _, v := range z {
		largest = max(largest, math.Abs(v))
	}
	return largest
}

// cut appends ⟨z, entries⟩ ≥ 0, unless the box implies it.
func (c *Cutter) cut(dst []conic.Row, cone *conic.Cone, z []float64) []conic.Row {
	side, size := 0.0, 0.0
	for i, weight := range z {
		if weight != 0 {
			c.sum.AddTerms(cone.Entries[i].Terms, -weight)
			part := weight * cone.Entries[i].Const
			side, size = side+part, size+math.Abs(part)
		}
	}
	// A big M among the constants takes digits from the others, and cancels once its case is chosen.
	if lost := sumError * size; lost > finestMiss/10 {
		side += lost
	}
	terms, side, _ := c.box.Trim(c.sum.Take(make([]conic.Term, 0, len(c.sum.Vars()))), side, negligibleCoef)
	if !(c.box.Greatest(terms, 1) > side) {
		return dst
	}
	side = c.box.Strengthen(terms, side)
	return append(dst, conic.Row{Terms: terms, Lower: math.Inf(-1), Upper: side})
}

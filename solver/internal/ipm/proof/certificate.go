package proof

import (
	"math"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/cone"
)

const (
	// certificateTolerance is the relative change of the coefficients that may be needed to
	// make a certificate exact.
	certificateTolerance = 1e-9
	// marginFactor is how many times such a change a certificate's value must outweigh.
	marginFactor = 100
	// leastMargin is the smallest share of its own terms that a certificate's value may be.
	leastMargin = 1e-11
	// cleaningPasses limits how far the removal of noise from a certificate spreads.
	cleaningPasses = 50
)

// Farkas reports whether d proves that the problem has no point, and fills d.Vars to match.
//
// An interior-point method leaves noise where a certificate has zeros. A column that does
// not cancel is taken to hold only noise, so the multipliers that touch it are set to
// zero in d; what remains has to stand on its own.
func (c *Checker) Farkas(d *conic.Duals) bool {
	for range cleaningPasses {
		for k, z := range d.Cones {
			if !c.inDualCone(k, z, coneTolerance) {
				clear(z)
			}
		}
		clear(c.reduced)
		clear(c.size)
		value := c.price(d)
		clean, residual := true, 0.0
		for j, v := range c.p.Vars {
			r := c.reduced[j]
			charge := least(r, v.Lower, v.Upper)
			d.Vars[j], c.reduced[j] = r, 0
			switch small := math.Abs(r) <= certificateTolerance*c.size[j]; {
			case small && (math.IsInf(charge, -1) || -charge > marginFactor*certificateTolerance*value.size):
				d.Vars[j], residual = 0, max(residual, math.Abs(r)/c.size[j])
			case math.IsInf(charge, -1):
				clean, c.reduced[j] = false, 1
			default:
				value.add(charge)
			}
		}
		if clean || !(value.sum > 0) {
			return value.sum > max(leastMargin, marginFactor*residual)*value.size
		}
		c.dropMultipliers(d)
	}
	return false
}

// dropMultipliers zeroes the multipliers that touch a column marked in c.reduced.
func (c *Checker) dropMultipliers(d *conic.Duals) {
	marked := func(terms []conic.Term) bool {
		_, largest := Activity(terms, c.reduced)
		return largest > 0
	}
	for i, row := range c.p.Rows {
		if marked(row.Terms) {
			d.Rows[i] = 0
		}
	}
	for k, z := range d.Cones {
		for i, entry := range c.p.Cones[k].Entries {
			if z[i] != 0 && marked(entry.Terms) {
				z[i] = 0
				cone.DualDependents(&c.p.Cones[k], i, func(other int) { z[other] = 0 })
			}
		}
	}
}

// Ray reports whether the cost falls without limit along ray from any feasible point.
// As in Farkas, the entries that touch a broken constraint are taken for noise and zeroed.
func (c *Checker) Ray(ray []float64) bool {
	for j, v := range c.p.Vars {
		if ray[j] < 0 && !math.IsInf(v.Lower, -1) || ray[j] > 0 && !math.IsInf(v.Upper, 1) {
			ray[j] = 0
		}
	}
	for range cleaningPasses {
		var slope total
		for j, v := range c.p.Vars {
			slope.add(v.Cost * ray[j])
		}
		if !(slope.sum < -marginFactor*certificateTolerance*slope.size) {
			return false
		}
		rows, cones, flat := c.recedesInRows(ray), c.recedesInCones(ray), c.isFlat(ray)
		if rows && cones && flat {
			return true
		}
	}
	return false
}

func dropTerms(terms []conic.Term, ray []float64) {
	for _, t := range terms {
		if t.Coef != 0 {
			ray[t.Var] = 0
		}
	}
}

func (c *Checker) recedesInRows(ray []float64) bool {
	holds := true
	for _, row := range c.p.Rows {
		sum, largest := Activity(row.Terms, ray)
		room := certificateTolerance * largest
		if sum < -room && !math.IsInf(row.Lower, -1) || sum > room && !math.IsInf(row.Upper, 1) {
			holds = false
			dropTerms(row.Terms, ray)
		}
	}
	return holds
}

func (c *Checker) recedesInCones(ray []float64) bool {
	holds := true
	for k := range c.p.Cones {
		member := &c.p.Cones[k]
		value, slack := c.value[:len(member.Entries)], c.slack[:len(member.Entries)]
		for i, entry := range member.Entries {
			value[i], slack[i] = Activity(entry.Terms, ray)
		}
		if c.within(member, value, slack, certificateTolerance) {
			continue
		}
		// The entry with the smallest terms is the likeliest to be noise.
		holds = false
		faintest := -1
		for i, size := range slack {
			if size > 0 && (faintest < 0 || size < slack[faintest]) {
				faintest = i
			}
		}
		if faintest >= 0 {
			dropTerms(member.Entries[faintest].Terms, ray)
		}
	}
	return holds
}

// isFlat reports whether the quadratic part of the cost is constant along ray.
func (c *Checker) isFlat(ray []float64) bool {
	clear(c.reduced)
	clear(c.size)
	for _, q := range c.p.Quadratic {
		c.addTerm(q.I, q.Coef*ray[q.J])
		c.addTerm(q.J, q.Coef*ray[q.I])
	}
	bent := func(j int32) bool { return math.Abs(c.reduced[j]) > certificateTolerance*c.size[j] }
	flat := true
	for _, q := range c.p.Quadratic {
		if bent(q.I) || bent(q.J) {
			flat, ray[q.I], ray[q.J] = false, 0, 0
		}
	}
	return flat
}

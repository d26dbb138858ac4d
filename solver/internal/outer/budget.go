package outer

import (
	"math"

	"github.com/conic-gdp/gdp/solver/conic"
)

// budget is a row sign·Σ terms ≤ side that some cones draw on, as in an extended form or a sum
// of exponentials. Such cones can all be met if the least shares that they need fit the row,
// however the linear program happened to divide it.
type budget struct {
	terms      []conic.Term
	sign, side float64
	shares     []share
}

// share is a costless variable that stands only in one budget and in the first entry of one cone.
type share struct {
	cone     *conic.Cone
	index    int // the cone's
	variable int32
	// inCone and inRow are its coefficients there, both positive.
	inCone, inRow float64
	lower, upper  float64
}

func findBudgets(p *conic.Problem) []budget {
	uses, owner := make([]int32, len(p.Vars)), make([]share, len(p.Vars))
	count := func(terms []conic.Term) {
		for _, t := range terms {
			uses[t.Var]++
		}
	}
	for _, row := range p.Rows {
		count(row.Terms)
	}
	for _, cone := range p.Cones {
		for _, e := range cone.Entries {
			count(e.Terms)
		}
	}
	for k := range p.Cones {
		cone := &p.Cones[k]
		for _, t := range cone.Entries[0].Terms {
			if v := p.Vars[t.Var]; cone.Kind != conic.PSD && uses[t.Var] == 2 && t.Coef > 0 && !v.Integer && v.Cost == 0 {
				owner[t.Var] = share{cone: cone, index: k, variable: t.Var, inCone: t.Coef, lower: v.Lower, upper: v.Upper}
				break
			}
		}
	}
	var budgets []budget
	for _, row := range p.Rows {
		b := budget{terms: row.Terms, sign: 1, side: row.Upper}
		if math.IsInf(row.Upper, 1) {
			b.sign, b.side = -1, -row.Lower
		} else if !math.IsInf(row.Lower, -1) {
			continue
		}
		for _, t := range row.Terms {
			if s := owner[t.Var]; s.cone != nil && b.sign*t.Coef > 0 {
				s.inRow = b.sign * t.Coef
				b.shares = append(b.shares, s)
			}
		}
		if len(b.shares) > 0 {
			budgets = append(budgets, b)
		}
	}
	return budgets
}

// Redivide gives the cones of each budget just the shares that they need at x, if those fit
// within a relative tolerance. The cost of x stays, and those cones need no cuts.
func (c *Cutter) Redivide(x []float64, tolerance float64) {
	for _, b := range c.budgets {
		excess, scale := -b.side, 1.0
		for _, t := range b.terms {
			part := b.sign * t.Coef * x[t.Var]
			if excess += part; math.Abs(part) > scale {
				scale = math.Abs(part)
			}
		}
		needs := c.entries[:0]
		for i := range b.shares {
			s := &b.shares[i]
			e := s.cone.Entries
			need := max(s.lower, x[s.variable]+(leastHead(s.cone, e[1].Value(x), e[2].Value(x))-e[0].Value(x))/s.inCone)
			if excess += s.inRow * (need - x[s.variable]); need > s.upper {
				excess = math.Inf(1)
			}
			needs = append(needs, need)
		}
		if c.entries = needs; excess <= tolerance*scale {
			for i, need := range needs {
				x[b.shares[i].variable] = need
			}
		}
	}
}

// leastHead is the least first entry of a three-entry cone, given the others.
func leastHead(c *conic.Cone, v, w float64) float64 {
	switch {
	case c.Kind == conic.SOC:
		return math.Hypot(v, w)
	case v <= 0 && (w == 0 || w < 0 && c.Kind == conic.Exp):
		return 0
	case v <= 0:
		return math.Inf(1)
	case c.Kind == conic.RSOC:
		return w * w / (2 * v)
	case c.Kind == conic.Exp:
		return v * math.Exp(w/v)
	}
	return v * math.Pow(math.Abs(w)/v, 1/c.Alpha)
}

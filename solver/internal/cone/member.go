package cone

import (
	"math"

	"github.com/conic-gdp/gdp/solver/conic"
)

// Within reports whether moving each v[i] by at most tol·slack[i] can bring v into the
// cone of c's kind. Measuring entry by entry keeps a large entry from excusing a small
// one: (10⁶, ½, x) is within 10⁻⁸ of the rotated cone only if x² is within about 10⁻⁸ of 10⁶,
// relatively.
func Within(c *conic.Cone, v, slack []float64, tol float64) bool {
	switch c.Kind {
	case conic.SOC:
		return withinSOC(v, slack, tol)
	case conic.RSOC:
		return withinRSOC(v, slack, tol)
	case conic.Exp:
		return withinExp(v, slack, tol)
	case conic.Pow:
		return withinPow(c.Alpha, v, slack, tol)
	default:
		return WithinPSD(v, slack, make([]float64, 2*len(v)), tol)
	}
}

// WithinDual reports whether changing each z[i] by at most the fraction tol of itself can
// bring z into the dual of the cone of c's kind. It overwrites scratch, as long as z.
func WithinDual(c *conic.Cone, z, scratch []float64, tol float64) bool {
	for i, v := range z {
		scratch[i] = math.Abs(v)
	}
	switch c.Kind {
	case conic.Exp:
		return withinExp([]float64{z[0], -z[2], z[2] - z[1]}, []float64{scratch[0], scratch[2], scratch[1] + scratch[2]}, tol)
	case conic.Pow:
		a, b := z[0]/c.Alpha, z[1]/(1-c.Alpha)
		return withinPow(c.Alpha, []float64{a, b, z[2]}, []float64{a, b, scratch[2]}, tol)
	default:
		return Within(c, z, scratch, tol)
	}
}

// Weight is the factor of entry i in the inner product of a cone with its dual: 2 off the
// diagonal of a matrix, and otherwise 1.
func Weight(kind conic.Kind, i int) float64 {
	if kind == conic.PSD {
		if n := Order(i + 1); n*(n+1)/2 != i+1 {
			return 2
		}
	}
	return 1
}

// DualDependents calls visit with the entries that must be zero in the dual cone once entry i is.
func DualDependents(c *conic.Cone, i int, visit func(entry int)) {
	from := len(c.Entries)
	switch {
	case c.Kind == conic.SOC && i == 0:
		from = 1
	case (c.Kind == conic.RSOC || c.Kind == conic.Pow) && i < 2, c.Kind == conic.Exp && i == 0:
		from = 2
	case c.Kind == conic.PSD && Weight(c.Kind, i) == 1:
		row := Order(i+1) - 1
		for other := range Order(len(c.Entries)) {
			high, low := max(row, other), min(row, other)
			visit(high*(high+1)/2 + low)
		}
	}
	for k := from; k < len(c.Entries); k++ {
		visit(k)
	}
}

package outer

import (
	"math"

	"github.com/conic-gdp/gdp/solver/conic"
)

// triple is a point of a three-entry cone or of its dual.
type triple = [3]float64

const (
	// steepest bounds the logarithm of the ratio between the coefficients of one tangent.
	// At the tip of a cone the exact tangent may be infinitely steep.
	steepest = 21
	// stride is how far, in that logarithm, a tangent may lie beyond the flattest one that
	// meets the cone beside the point.
	stride = 1
)

// expTangent touches the exponential cone along z₃/z₂ = slope.
func expTangent(slope float64) triple {
	slope = clamp(slope, steepest)
	return triple{math.Exp(-slope), slope - 1, -1}
}

// powerTangent touches the cone z₁^α z₂^(1−α) ≥ |z₃| along log(z₁/z₂) = ratio, on the side
// where z₃ has the sign of side.
func powerTangent(alpha, ratio, side float64) triple {
	ratio = clamp(ratio, steepest)
	return triple{alpha * math.Exp((alpha-1)*ratio), (1 - alpha) * math.Exp(alpha*ratio), -math.Copysign(1, side)}
}

// rotatedTangent touches the cone 2 z₁ z₂ ≥ z₃² along z₃/z₂ = slope.
func rotatedTangent(slope float64) triple {
	slope = clamp(slope, steepestRotated)
	return triple{1, slope * slope / 2, -slope}
}

// steepestRotated bounds the slope of a rotated tangent, whose coefficients span its square.
const steepestRotated = 1e6

func circleTangent(x, y float64) triple {
	radius := math.Hypot(x, y)
	if radius == 0 {
		return triple{1, 0, 0}
	}
	return triple{1, -x / radius, -y / radius}
}

func clamp(v, limit float64) float64 {
	if math.IsNaN(v) {
		return 0
	}
	return max(-limit, min(limit, v))
}

// tangentAt returns a dual vector that separates s from a three-entry cone, unless s is in the
// cone or all but so. The signs of the entries are left to the bounds and rows that Lift adds.
func tangentAt(c *conic.Cone, s triple) (z triple, outside bool) {
	u, v, w := max(s[0], 0), max(s[1], 0), s[2]
	switch c.Kind {
	case conic.SOC:
		return circleTangent(s[1], s[2]), s[0] < 0 || s[0]*s[0] < s[1]*s[1]+w*w
	case conic.RSOC:
		if 2*u*v >= w*w {
			return z, false
		}
		// Every slope between the one that keeps (u, w) and the one that keeps (v, w) separates.
		flat, steep := 2*u/math.Abs(w), math.Abs(w)/v
		if len(c.Entries[1].Terms) == 0 {
			return rotatedTangent(w / v), true
		}
		if len(c.Entries[0].Terms) == 0 {
			return rotatedTangent(2 * u / w), true
		}
		return rotatedTangent(math.Copysign(min(steep, 2*max(flat, 1)), w)), true
	case conic.Pow:
		if w == 0 {
			return z, false
		}
		flat, steep := math.Log(u/math.Abs(w))/(1-c.Alpha), math.Log(math.Abs(w)/v)/c.Alpha
		return powerTangent(c.Alpha, min(steep, max(flat, 0)+stride), w), flat < steep
	}
	return expTangentAt(u, v, w)
}

func expTangentAt(u, v, w float64) (z triple, outside bool) {
	if w <= 0 && v == 0 {
		return z, false
	}
	steep := w / v
	if u >= v*math.Exp(steep) {
		return z, false
	}
	flat := math.Log(u / v)
	if w > 0 {
		// Near the face v = 0 both of those slopes run away, while a moderate one separates.
		if moderate := math.Log(u/w) + 1; moderate < flat || v == 0 {
			if z = expTangent(max(moderate, 0)); z[0]*u+z[1]*v < w/2 {
				return z, true
			}
		}
	}
	return expTangent(min(steep, max(flat, 0)+stride)), true
}

// tangentLike returns the extreme ray of the dual cone that a multiplier z lies near.
func tangentLike(c *conic.Cone, z triple) triple {
	switch c.Kind {
	case conic.SOC:
		return circleTangent(-z[1], -z[2])
	case conic.RSOC:
		if z[0] < z[1] {
			return rotatedTangent(-2 * z[1] / z[2])
		}
		return rotatedTangent(-z[2] / z[0])
	case conic.Pow:
		return powerTangent(c.Alpha, math.Log(z[1]*c.Alpha/(z[0]*(1-c.Alpha))), -z[2])
	}
	return expTangent(1 - z[1]/z[2])
}

// seeds returns the first few dual vectors of a three-entry cone.
func seeds(c *conic.Cone) []triple {
	switch c.Kind {
	case conic.SOC:
		return []triple{{1, 1, 0}, {1, -1, 0}, {1, 0, 1}, {1, 0, -1}}
	case conic.RSOC:
		return []triple{rotatedTangent(1), rotatedTangent(-1)}
	case conic.Pow:
		return []triple{powerTangent(c.Alpha, 0, 1), powerTangent(c.Alpha, 0, -1)}
	}
	return []triple{expTangent(0)}
}

package cone

import "math"

// NewPow returns the power cone s₁^alpha s₂^(1−alpha) ≥ |s₃|.
func NewPow(alpha float64) *Nonsymmetric { return &Nonsymmetric{shape: power(alpha)} }

// power has two faces, with h the weighted geometric mean. Its barrier is Chares's.
type power float64

func (p power) mean(a, b float64) float64 {
	if a == 0 || b == 0 {
		return 0
	}
	return b * math.Exp(float64(p)*math.Log(a/b))
}

func (p power) dualMean(z vec3) float64 { return p.mean(z[0]/float64(p), z[1]/float64(1-p)) }

func (p power) centre() vec3 { return vec3{math.Sqrt(float64(1 + p)), math.Sqrt(float64(2 - p)), 0} }

func (p power) inside(s vec3) bool {
	return s[0] > 0 && s[1] > 0 && p.mean(s[0], s[1]) > math.Abs(s[2])
}

func (p power) insideDual(z vec3) bool { return z[0] > 0 && z[1] > 0 && p.dualMean(z) > math.Abs(z[2]) }

func (p power) expand(s vec3) barrier {
	a, b := float64(p), float64(1-p)
	h := p.mean(s[0], s[1])
	up, down := 1/(h-s[2]), 1/(h+s[2])
	bend := [2]float64{a / s[0], b / s[1]}
	return barrier{
		faces:   2,
		normal:  [2]vec3{{up * h * bend[0], up * h * bend[1], -up}, {down * h * bend[0], down * h * bend[1], down}},
		pull:    [2]float64{a * b * h * up, a * b * h * down},
		bend:    bend,
		weight:  [2]float64{b, a},
		inverse: [2]float64{1 / s[0], 1 / s[1]},
	}
}

// shadow finds q = −z₃s̃₃ by Newton's method in y = log(1 + 2/q), where the equation
// is concave with a slope between 1 and 2.
func (p power) shadow(z vec3) vec3 {
	a, b := float64(p), float64(1-p)
	q := 0.0
	if ratio := p.dualMean(z) / math.Abs(z[2]); ratio < 1e20 {
		margin := 2 * math.Log(ratio)
		ka, kb := (1+a)/(2*a), (1+b)/(2*b)
		y := margin / 2
		for range 30 {
			u := math.Expm1(y)
			miss := 2*a*math.Log1p(ka*u) + 2*b*math.Log1p(kb*u) - y - margin
			step := miss / ((1+u)*((1+a)/(1+ka*u)+(1+b)/(1+kb*u)) - 1)
			if y -= step; math.Abs(step) < 1e-8*y {
				break
			}
		}
		q = 2 / math.Expm1(y)
	}
	first, second := (a*q+1+a)/z[0], (b*q+1+b)/z[1]
	if q > 1 {
		return vec3{first, second, -q / z[2]}
	}
	h := p.mean(first, second)
	return vec3{first, second, -z[2] * h * h / (q + 2)}
}

// withinPow is Within for the power cone.
func withinPow(alpha float64, v, slack []float64, tol float64) bool {
	a, b := v[0]+tol*slack[0], v[1]+tol*slack[1]
	return a >= 0 && b >= 0 && power(alpha).mean(a, b) >= math.Abs(v[2])-tol*slack[2]
}

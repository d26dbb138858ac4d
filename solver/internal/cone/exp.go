package cone

import "math"

// NewExp returns the exponential cone s₁ ≥ s₂ exp(s₃/s₂).
func NewExp() *Nonsymmetric { return &Nonsymmetric{shape: exponential{}} }

// exponential has one face, with h = s₂ log(s₁/s₂).
type exponential struct{}

func (exponential) centre() vec3 {
	return vec3{1.290927709856958, 0.8051020015847954, -0.8278383990656786}
}

func (exponential) inside(s vec3) bool {
	return s[0] > 0 && s[1] > 0 && s[1]*math.Log(s[0]/s[1]) > s[2]
}

func (exponential) insideDual(z vec3) bool { return z[0] > 0 && z[2] < 0 && expDualMargin(z) > 0 }

func expDualMargin(z vec3) float64 { return 1 - z[1]/z[2] + math.Log(-z[0]/z[2]) }

func (exponential) expand(s vec3) barrier {
	log := math.Log(s[0] / s[1])
	k := 1 / (s[1]*log - s[2])
	return barrier{
		faces:   1,
		normal:  [2]vec3{{k * s[1] / s[0], k * (log - 1), -k}},
		pull:    [2]float64{k * s[1]},
		bend:    [2]float64{0, 1 / s[1]},
		weight:  [2]float64{1, 1},
		inverse: [2]float64{1 / s[0], 1 / s[1]},
	}
}

// shadow solves p + log(1 + p) = margin for p = −1/(z₃s̃₂) by Halley's method.
func (exponential) shadow(z vec3) vec3 {
	margin := expDualMargin(z)
	p := margin * (4 + margin) / (8 + margin)
	for range 20 {
		miss, q := p+math.Log1p(p)-margin, 1/(1+p)
		step := miss / (1 + q + miss*q*q/(2+2*q))
		if p -= step; math.Abs(step) < 1e-5*p {
			break
		}
	}
	r := -z[2]
	second := 1 / (r * p)
	return vec3{(1 + 1/p) / z[0], second, second*(z[1]/r+1-p) - 1/r}
}

// withinExp is Within for the exponential cone.
func withinExp(v, slack []float64, tol float64) bool {
	top, exponent := v[0]+tol*slack[0], v[2]-tol*slack[2]
	low, high := max(0, v[1]-tol*slack[1]), v[1]+tol*slack[1]
	if !(top >= 0 && high >= 0) {
		return false
	}
	// y·exp(exponent/y) is least at y = exponent.
	y := min(max(exponent, low), high)
	if y == 0 {
		return exponent <= 0
	}
	return y*(math.Log(top)-math.Log(y)) >= exponent
}

package convex

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/conic-gdp/gdp/solver/internal/cone"
)

// The gauge of a three-dimensional cone is found by Newton's method on the one parameter of
// the cone's dual rays. Its value is read off the ray, so that an inexact root gives a
// weaker cut and never a wrong one.
const (
	rootTolerance = 1e-9 // the last step; the error left is about its square
	rootSteps     = 80
	// widestRatio bounds the logarithm of the ratio of a cone's first two entries.
	widestRatio = 200
	// sharpest bounds a gauge's curvature, which grows without limit at the cone's edges.
	sharpest = 1e12
)

// tangent is a gauge's value, gradient and Hessian sigma·axis·axisᵀ.
type tangent struct {
	value, sigma float64
	slope, axis  [3]float64
}

func (a *Atom) tangent(x []float64) tangent {
	z := [3]float64{a.Args[0].Value(x), a.Args[1].Value(x), a.Args[2].Value(x)}
	var t tangent
	switch {
	case a.Shape == PowGauge:
		t = powTangent(z, a.Param)
	case len(a.Args[1].Terms) == 0 && z[1] > 0:
		t = expTangent(z, graphRatio((z[0]+z[2])/z[1]), 0)
	default:
		t = expTangent(z, coneRatio(z[0]-z[1], z[2]+z[1]), 1)
	}
	if curvature := t.sigma * (t.axis[0]*t.axis[0] + t.axis[1]*t.axis[1] + t.axis[2]*t.axis[2]); !(curvature > 0 && curvature < sharpest) {
		t.sigma, t.axis = 0, [3]float64{}
	}
	return t
}

// graphRatio solves exp(ρ) + ρ = m.
func graphRatio(m float64) float64 {
	rho := m
	if m > 1 {
		rho = math.Log(m)
	}
	for range rootSteps {
		e := math.Exp(rho)
		step := (e + rho - m) / (e + 1)
		if rho -= step; !(step > rootTolerance) {
			break
		}
	}
	return rho
}

// coneRatio finds the ρ at which (exp(ρ) − 1, 1 + ρ) points along (d, s).
func coneRatio(d, s float64) float64 {
	if s <= 0 && d >= 0 {
		return math.Inf(1)
	}
	rho := -1 - s/d
	if s > 0 {
		k := math.Log(2 + max(d/s, 0))
		rho = min(k+math.Log(2+2*k), widestRatio)
	}
	for range rootSteps {
		e := math.Exp(rho)
		step := ((e-1)*s - (1+rho)*d) / (e*s - d)
		if rho -= step; !(math.Abs(step) > rootTolerance) {
			break
		}
	}
	return rho
}

// expTangent moves z along (1, lift, −1) to the plane that touches the cone where z₃/z₂ = ρ.
func expTangent(z [3]float64, rho, lift float64) tangent {
	if rho >= widestRatio && lift == 1 {
		return tangent{value: -z[1], slope: [3]float64{0, -1, 0}}
	}
	rho = max(rho, -widestRatio)
	e := math.Exp(-rho)
	scale := 1 / (e + lift*(rho-1) + 1)
	t := tangent{
		slope: [3]float64{-e * scale, (1 - rho) * scale, scale},
		axis:  [3]float64{e * (1 + lift*rho) * scale, -(1 + rho*e) * scale, (e - lift) * scale},
	}
	t.value = t.slope[0]*z[0] + t.slope[1]*z[1] + t.slope[2]*z[2]
	t.sigma = scale / (z[1] + lift*t.value)
	return t
}

// powTangent moves z along (1, 1, 0) to the power cone.
func powTangent(z [3]float64, alpha float64) tangent {
	small, large := 0, 1
	if z[0] > z[1] {
		small, large, alpha = 1, 0, 1-alpha
	}
	var t tangent
	if z[2] == 0 {
		t.value, t.slope[small] = -z[small], -1
		return t
	}
	spread, target := z[large]-z[small], math.Log(math.Abs(z[2]))
	logSmall := target
	for range rootSteps {
		u := math.Exp(logSmall)
		step := (alpha*logSmall + (1-alpha)*math.Log(u+spread) - target) / (alpha + (1-alpha)*u/(u+spread))
		if logSmall -= step; !(step > rootTolerance) {
			break
		}
	}
	u := math.Exp(logSmall)
	rho := max(logSmall-math.Log(u+spread), -widestRatio)
	p, q := alpha*math.Exp((alpha-1)*rho), (1-alpha)*math.Exp(alpha*rho)
	scale := 1 / (p + q)
	t.slope[small], t.slope[large], t.slope[2] = -p*scale, -q*scale, math.Copysign(scale, z[2])
	t.value = t.slope[0]*z[0] + t.slope[1]*z[1] + t.slope[2]*z[2]
	drift := 1/u - 1/(u+spread)
	t.axis[small], t.axis[2] = q*scale/u+p*scale/(u+spread), t.slope[2]*drift
	t.axis[large] = -t.axis[small]
	t.sigma = math.Abs(z[2]) * alpha * (1 - alpha) * scale
	return t
}

// psdGauge is minus the least eigenvalue.
func (a *Atom) psdGauge(x []float64) float64 {
	order := cone.Order(len(a.Args))
	matrix, next := mat.NewSymDense(order, nil), 0
	for i := range order {
		for j := range i + 1 {
			matrix.SetSym(i, j, a.Args[next].Value(x))
			next++
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(matrix, false) {
		return math.Inf(1)
	}
	return -eigen.RawValues()[0]
}

package sdp

import (
	"github.com/conic-gdp/gdp/solver/internal/linalg"
)

const (
	// A step may miss the equations by residualShare of their residuals, or by as much as
	// changes the gap by gapShare of itself.
	residualShare = 1e-2
	gapShare      = 1e-3
	// mostRefinements limits the Krylov space in which a step is refined.
	mostRefinements = 12
)

// newton holds the linear algebra of a step.
type newton struct {
	crew   team
	system *schur
	// step is the present direction. along is its change with dτ/τ, and patch is scratch.
	step, along, patch *iterate
	target             []float64
	pull               []float64 // AᵀW rp
	miss, unknowns     []float64 // for the system's equations
	// Refinement's corrections and their orthonormal images under the system.
	corrections, images linalg.Matrix
	refinements, lost   int
}

func newNewton(f *form, crew team) newton {
	n := len(f.c) + len(f.equal)
	return newton{
		crew: crew, system: newSchur(f, crew), step: newIterate(f), patch: newIterate(f), target: f.long(),
		pull: make([]float64, len(f.c)), miss: make([]float64, n), unknowns: make([]float64, n),
		corrections: linalg.New(mostRefinements, n), images: linalg.New(mostRefinements, n),
	}
}

// prepare factorises the system and solves for what the predictor and the corrector share.
func (m *method) prepare() {
	m.system.assemble()
	m.lost = m.system.factorise(m.shift)
	if clear(m.pull); !m.exact {
		m.weigh(m.patch.z, m.rp)
		m.adjoint(m.pull, 1, m.patch.z)
	}
	if m.homogeneous {
		if m.along == nil {
			m.along = newIterate(m.form)
		}
		linalg.Scale(m.target, -2, m.z)
		m.solve(m.along, 1)
		m.refine(m.along, 1)
	}
}

func (m *method) weigh(dst, v []float64) {
	for _, b := range m.blocks {
		b.weigh(b.of(dst), b.of(v))
	}
}

// direct finds the step that removes the share eta of the residuals and satisfies
// dz + W ds = target and κ dτ + τ dκ = targetKappa.
//
// In the homogeneous model the step is written as θ times the iterate plus a remainder.
// Then θ's equation is made of residuals and complementary products, and does not cancel.
func (m *method) direct(eta, targetKappa float64, refined bool) {
	d := m.step
	if !m.homogeneous {
		if m.solve(d, eta); refined {
			m.refine(d, eta)
		}
		return
	}
	m.solve(d, eta)
	m.refine(d, eta)
	slope := func(v *iterate) float64 { return linalg.Dot(m.rd, v.y) + linalg.Dot(m.rp, v.z) }
	theta := (targetKappa + linalg.Dot(m.s, m.target) + eta*m.complement + slope(d)) / (m.complement - slope(m.along))
	d.move(m.along, theta, theta)
	d.move(&m.iterate, theta, theta)
	d.tau, d.kappa = theta*m.tau, targetKappa/m.tau-theta*m.kappa
}

// solve finds d with ds = A dy + eta·rp, Aᵀdz − P dy = eta·rd and dz + W ds = target.
func (m *method) solve(d *iterate, eta float64) {
	x, n, e := m.unknowns, len(m.c), len(m.equal)
	clear(m.target[:e])
	linalg.Scale(x, -eta, m.rd)
	linalg.Axpy(x, -eta, m.pull)
	m.adjoint(x, 1, m.target)
	linalg.Scale(x[n:], -eta, m.rp[:e])
	m.system.solve(x)
	linalg.Scale(d.s, eta, m.rp)
	m.expand(d, x)
	linalg.Axpy(d.z, 1, m.target)
}

// expand takes dy and the equalities' multipliers from the system's unknowns x, adds A dy
// to ds, and sets dz to −W ds.
func (m *method) expand(d *iterate, x []float64) {
	n := copy(d.y, x)
	for _, b := range m.blocks {
		ds, dz := b.of(d.s), b.of(d.z)
		if matrix, ok := b.block.(*psd); ok {
			matrix.applyAndWeigh(ds, dz, d.y)
		} else {
			b.apply(ds, d.y)
			b.weigh(dz, ds)
		}
	}
	clear(d.s[:len(m.equal)])
	copy(d.z, x[n:])
	linalg.Scale(d.z, -1, d.z)
}

// misses writes by how much d misses the equations that the system stands for.
func (m *method) misses(dst []float64, d *iterate, eta float64) {
	n := len(m.c)
	linalg.Scale(dst, -eta, m.rd)
	m.adjoint(dst, 1, d.z)
	m.curve(dst, -1, d.y)
	linalg.Scale(dst[n:], eta, m.rp[:len(m.equal)])
	m.equalities.apply(dst[n:], d.y)
	linalg.Scale(dst[n:], -1, dst[n:])
}

// refine reduces d's misses by generalised conjugate residuals, with the factors as the
// preconditioner. The correction's dz is added to d's, so the rounding of the first is
// mended too.
func (m *method) refine(d *iterate, eta float64) {
	m.misses(m.miss, d, eta)
	e, before := len(m.equal), norm(m.miss)
	goal := max(residualShare*(norm(m.rd)+norm(m.rp[:e])), gapShare*m.complement/(m.tau+norm(m.y)+norm(m.z[:e])))
	if m.refinements = 0; !(before > goal) {
		return
	}
	clear(m.unknowns)
	for k, left := 0, before; k < mostRefinements && left > goal && !m.crew.stopped(); k++ {
		x, image := m.corrections.Row(k), m.images.Row(k)
		copy(x, m.miss)
		m.system.solve(x)
		clear(m.patch.s)
		m.expand(m.patch, x)
		m.misses(image, m.patch, 0)
		for i := range k {
			overlap := linalg.Dot(image, m.images.Row(i))
			linalg.Axpy(image, -overlap, m.images.Row(i))
			linalg.Axpy(x, -overlap, m.corrections.Row(i))
		}
		size := norm(image)
		if !(size > 0) {
			break
		}
		linalg.Scale(image, 1/size, image)
		linalg.Scale(x, 1/size, x)
		share := -linalg.Dot(image, m.miss)
		linalg.Axpy(m.miss, share, image)
		linalg.Axpy(m.unknowns, share, x)
		left = norm(m.miss)
		m.refinements++
	}
	clear(m.patch.s)
	m.expand(m.patch, m.unknowns)
	d.move(m.patch, 1, 1)
	if m.misses(m.miss, d, eta); norm(m.miss) > before {
		d.move(m.patch, -1, -1)
	}
}

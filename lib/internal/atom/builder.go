package atom

// Handle stands for an affine expression that a Builder holds.
type Handle int32

// Builder receives a cone form. A form never sees a constant but as a multiple of One,
// so a builder whose One is a variable y receives the perspective y·f(x/y).
type Builder interface {
	One() Handle
	// Helper returns a new free variable.
	Helper() Handle
	Scale(k float64, h Handle) Handle
	// Sum adds up its terms; with none it is zero.
	Sum(terms ...Handle) Handle
	// Raised returns something that is at least t and may be held nonnegative. A cone that
	// bounds a magnitude needs it, since t ≤ f allows any negative t and |t| ≤ f does not.
	Raised(t Handle) Handle

	// AtMost states a ≤ b.
	AtMost(a, b Handle)
	// Nonnegative states h ≥ 0, unless that is known.
	Nonnegative(h Handle)
	// SOC states t ≥ ‖v‖.
	SOC(t Handle, v ...Handle)
	// RSOC states 2ab ≥ ‖v‖² with a, b ≥ 0.
	RSOC(a, b Handle, v ...Handle)
	// Exp states t ≥ y·exp(x/y) with y > 0, or the closure of that.
	Exp(t, y, x Handle)
	// Power states ∏ basesᵢ^weightsᵢ ≥ |z| with bases ≥ 0. The weights are positive and add up to 1.
	Power(bases []Handle, weights []float64, z Handle)
	// PSD states that the matrix with this lower triangle, row by row, is positive semidefinite.
	PSD(lower []Handle)
}

func minus(b Builder, x, y Handle) Handle { return b.Sum(x, b.Scale(-1, y)) }

func helpers(b Builder, n int) []Handle {
	made := make([]Handle, n)
	for i := range made {
		made[i] = b.Helper()
	}
	return made
}

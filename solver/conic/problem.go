// Package conic defines what goes into the solver and what comes out: a problem in
// numbers, the limits of a solve, and its result. It knows no names and no syntax.
package conic

// Problem is
//
//	minimise   Offset + Σ Cost·x + Σ Quadratic
//	subject to the bounds and integrality of Vars, Rows, Cones and Choices.
//
// The solver never changes a Problem.
type Problem struct {
	Vars   []Variable
	Offset float64
	// Quadratic is a convex quadratic form. It is for problems with no integer variable.
	Quadratic []Product
	Rows      []Row
	Cones     []Cone
	Choices   []Choice
}

// Variable is one column. A missing bound is an infinity.
type Variable struct {
	Lower, Upper float64
	Cost         float64
	Integer      bool
}

// Term is a multiple of a variable.
type Term struct {
	Coef float64
	Var  int32
}

// Product is the term Coef·x[I]·x[J], with I ≤ J. A pair stands once.
type Product struct {
	Coef float64
	I, J int32
}

// Affine is a constant plus terms, which are sorted by variable and have no repeats.
type Affine struct {
	Const float64
	Terms []Term
}

// Value returns the expression at x.
func (a Affine) Value(x []float64) float64 {
	sum := a.Const
	for _, t := range a.Terms {
		sum += t.Coef * x[t.Var]
	}
	return sum
}

// Row is Lower ≤ Σ Terms ≤ Upper. Terms are sorted by variable and have no repeats.
type Row struct {
	Terms        []Term
	Lower, Upper float64
}

// Kind names a family of cones.
type Kind uint8

// The cones, for a vector z of entries.
const (
	SOC  Kind = iota // z₁ ≥ ‖z₂…‖
	RSOC             // 2 z₁ z₂ ≥ ‖z₃…‖² with z₁, z₂ ≥ 0
	Exp              // the closure of z₁ ≥ z₂ exp(z₃/z₂), z₂ > 0
	Pow              // z₁^Alpha z₂^(1−Alpha) ≥ |z₃| with z₁, z₂ ≥ 0
	PSD              // z is the lower triangle, row by row and unscaled, of a positive semidefinite matrix
)

// Cone requires a vector of affine expressions to lie in a cone.
type Cone struct {
	Entries []Affine
	// Alpha is the exponent of a power cone, strictly between 0 and 1.
	Alpha float64
	Kind  Kind
}

// Literal is true when a 0/1 variable is 1, or when it is 0 if Negated.
type Literal struct {
	Var     int32
	Negated bool
}

// Choice is a disjunction kept whole. Exactly one of its cases has a true indicator.
// A choice nested in a case has none while that case is not chosen.
type Choice struct {
	Cases []Case
}

// Case is one alternative of a Choice. What it holds binds only while its indicator is true.
type Case struct {
	Indicator Literal
	Rows      []Row
	Cones     []Cone
	Choices   []Choice
	// Locals are free, costless variables that stand nowhere but in this case's Rows and Cones.
	Locals []int32
}

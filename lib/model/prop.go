package model

// Prop is a statement that is true or false at a point: one of Compare, Member,
// Pattern, Literal, Not, And, Or and Count.
//
// A Compare or Member on continuous variables must not stand under Not, nor in a Count
// other than "at least": the set of points would not be closed. A Compare whose sides
// are always whole may stand anywhere.
type Prop interface{ isProp() }

// Relation is the comparison in a Compare or a Count.
type Relation uint8

// The relations.
const (
	AtMost Relation = iota
	AtLeast
	Equal
)

func (r Relation) String() string { return [...]string{"<=", ">=", "=="}[r] }

// Compare is the constraint Left Rel Right.
type Compare struct {
	Left, Right Expr
	Rel         Relation
}

// Member requires the vector of Entries to lie in a cone.
type Member struct {
	Entries []Expr
	Cone    Cone
}

// Literal is true when a 0/1 variable is 1, or when it is 0 if Negated.
type Literal struct {
	Var     Var
	Negated bool
}

// Not is true when its operand is false.
type Not struct{ Of Prop }

// And is true when all its operands are; an empty And is true.
type And []Prop

// Or is true when any of its operands is; an empty Or is false.
type Or []Prop

// Count compares the number of true operands with K. `a xor b` is exactly one of a
// and b, and `a <=> b` exactly one of a and not b.
type Count struct {
	Of  []Prop
	K   int
	Rel Relation
}

func (Compare) isProp() {}
func (Member) isProp()  {}
func (Literal) isProp() {}
func (Not) isProp()     {}
func (And) isProp()     {}
func (Or) isProp()      {}
func (Count) isProp()   {}

// AtMost returns the constraint e <= f.
func (e Expr) AtMost(f Expr) Compare { return Compare{Left: e, Right: f, Rel: AtMost} }

// AtLeast returns the constraint e >= f.
func (e Expr) AtLeast(f Expr) Compare { return Compare{Left: e, Right: f, Rel: AtLeast} }

// Equals returns the constraint e == f.
func (e Expr) Equals(f Expr) Compare { return Compare{Left: e, Right: f, Rel: Equal} }

// Not returns the opposite literal.
func (l Literal) Not() Literal { return Literal{Var: l.Var, Negated: !l.Negated} }

// Expr returns the literal's truth as a number: y, or 1 − y.
func (l Literal) Expr() Expr {
	if l.Negated {
		return Expr{Const: 1, Linear: []Term{{Coef: -1, Var: l.Var}}}
	}
	return l.Var.Expr()
}

// ConeKind names a family of cones.
type ConeKind uint8

// The cones, for a vector z of entries.
const (
	ZeroCone    ConeKind = iota // z = 0
	NonnegCone                  // z ≥ 0
	SOCone                      // z₁ ≥ ‖z₂…‖
	RSOCone                     // 2 z₁ z₂ ≥ ‖z₃…‖² with z₁, z₂ ≥ 0
	ExpCone                     // the closure of z₁ ≥ z₂ exp(z₃/z₂), z₂ > 0
	PowCone                     // ∏ zᵢ^wᵢ ≥ ‖the other entries‖ with those zᵢ ≥ 0
	PSDCone                     // z is the lower triangle, row by row, of a positive semidefinite matrix
	DualExpCone                 // the closure of z₁ ≥ −z₃ exp(z₂/z₃ − 1), z₃ < 0
	DualPowCone                 // ∏ (zᵢ/wᵢ)^wᵢ ≥ ‖the other entries‖ with those zᵢ ≥ 0
)

func (k ConeKind) String() string {
	return [...]string{"ZERO", "NONNEG", "SOC", "RSOC", "EXP", "POW", "PSD", "dual(EXP)", "dual(POW)"}[k]
}

// Cone is a convex cone. Its size is that of the vector put in it; a product of cones
// is an And of one Member for each factor.
type Cone struct {
	// Weights are the exponents of a power cone: two or more, positive, adding up to 1.
	Weights []float64
	Kind    ConeKind
}

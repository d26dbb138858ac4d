// Package product multiplies conic inequalities in pairs. Each result is again a conic
// inequality, whose entries are sums of products of two affine forms, and so is linear in x and
// in U = xx'. The fifteen cases are those of Bertsimas, de Moor, den Hertog, Koukouvinos and
// Zhen, "Cone product reformulation for global optimization".
package product

import (
	"math"

	"github.com/conic-gdp/gdp/lib/model"
)

// Kind is one of the five basic cones.
type Kind uint8

// The kinds, in the order of the paper's table.
const (
	Linear Kind = iota
	Quadratic
	Power
	Exponential
	Semidefinite
	kinds
)

const letters = "LQPES"

// Pair names a case by its two kinds, the lower first.
type Pair [2]Kind

// PairOf returns the case that multiplies two kinds.
func PairOf(a, b Kind) Pair { return Pair{min(a, b), max(a, b)} }

func (p Pair) String() string { return string([]byte{letters[p[0]], letters[p[1]]}) }

// Factor is an inequality that can be multiplied.
type Factor struct {
	Name string
	Kind Kind
	// Member has affine entries. A linear factor has one, in NONNEG.
	model.Member
	// Sides are the linear factors that a cone implies. One that is a factor in its own right may be removed.
	Sides []*Factor
	// minorant is the quadratic underestimate of an exponential cone, where that holds.
	minorant *Factor
}

// Nonnegative returns the factor e ≥ 0, scaled so that its largest coefficient is 1.
func Nonnegative(name string, e model.Expr) *Factor {
	largest := 0.0
	for _, t := range e.Linear {
		largest = max(largest, math.Abs(t.Coef))
	}
	if largest > 0 {
		e = e.Scale(1 / largest)
	}
	return &Factor{Name: name, Member: model.Member{Entries: []model.Expr{e}, Cone: model.Cone{Kind: model.NonnegCone}}}
}

// Conic returns the factor for a membership in SOC, RSOC, POW, EXP or PSD. The function isNonnegative
// tells what is known of the sign of an exponent, on which a quadratic underestimate depends.
func Conic(name string, m model.Member, isNonnegative func(model.Expr) bool) *Factor {
	f, z := &Factor{Name: name, Member: m}, m.Entries
	switch m.Cone.Kind {
	case model.SOCone, model.RSOCone:
		f.Kind = Quadratic
	case model.PowCone:
		f.Kind = Power
	case model.PSDCone:
		f.Kind = Semidefinite
	default:
		// exp(t) is at least 1 + t, and at least 1 + t + t²/2 where t ≥ 0.
		f.Kind = Exponential
		excess := z[0].Minus(z[1]).Minus(z[2])
		f.addSide("the tangent of ", excess)
		if isNonnegative(z[2]) {
			f.minorant = &Factor{Name: "the parabola of " + name, Kind: Quadratic, Member: model.Member{
				Entries: []model.Expr{excess, z[1], z[2]}, Cone: model.Cone{Kind: model.RSOCone},
			}}
		}
	}
	for _, e := range Heads(m) {
		f.addSide("a side of ", e)
	}
	return f
}

func (f *Factor) addSide(label string, e model.Expr) {
	if !e.IsConstant() {
		f.Sides = append(f.Sides, Nonnegative(label+f.Name, e))
	}
}

// Heads returns the leading entries of a membership, which its cone holds nonnegative.
func Heads(m model.Member) []model.Expr {
	switch m.Cone.Kind {
	case model.SOCone:
		return m.Entries[:1]
	case model.RSOCone, model.ExpCone:
		return m.Entries[:2]
	case model.PowCone:
		return m.Entries[:len(m.Cone.Weights)]
	}
	return nil
}

// mean is the inequality ∏ basesᵢ^weightsᵢ ≥ ‖tail‖, of which linear, quadratic and power
// inequalities are all instances.
type mean struct {
	bases, tail []model.Expr
	weights     []float64
}

func (f *Factor) mean() mean {
	switch z := f.Entries; f.Cone.Kind {
	case model.NonnegCone:
		return mean{z, z, []float64{1}}
	case model.SOCone:
		return mean{z[:1], z[1:], []float64{1}}
	case model.RSOCone:
		return mean{[]model.Expr{z[0].Scale(2), z[1]}, z[2:], []float64{0.5, 0.5}}
	default:
		return mean{z[:len(f.Cone.Weights)], z[len(f.Cone.Weights):], f.Cone.Weights}
	}
}

// ball returns a quadratic factor as t ≥ ‖v‖, with t first.
func (f *Factor) ball() []model.Expr {
	z := f.Entries
	if f.Cone.Kind == model.SOCone {
		return z
	}
	return append([]model.Expr{z[0].Plus(z[1]).Scale(math.Sqrt2 / 2), z[0].Minus(z[1]).Scale(math.Sqrt2 / 2)}, z[2:]...)
}

// matrix returns a quadratic or semidefinite factor as a matrix inequality of some order. A missing entry is zero.
func (f *Factor) matrix() (order int, at func(i, j int) *model.Expr) {
	if f.Kind == Semidefinite {
		return int(math.Sqrt(float64(2 * len(f.Entries)))), func(i, j int) *model.Expr {
			return &f.Entries[max(i, j)*(max(i, j)+1)/2+min(i, j)]
		}
	}
	// The arrow matrix, with the first entry of v moved to the diagonal to save a row.
	z := f.ball()
	corner, diagonal := z[0].Plus(z[1]), z[0].Minus(z[1])
	return len(z) - 1, func(i, j int) *model.Expr {
		switch {
		case i == 0 && j == 0:
			return &corner
		case i == j:
			return &diagonal
		case i == 0 || j == 0:
			return &z[1+i+j]
		}
		return nil
	}
}

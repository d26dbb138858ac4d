package product

import (
	"math"

	"github.com/conic-gdp/gdp/lib/model"
)

// Term is a multiple of the product of two affine forms.
type Term struct {
	Coef float64
	A, B *model.Expr
}

// Entry is a sum of terms.
type Entry []Term

// Product says that a vector of entries lies in a cone, wherever its two parents hold.
type Product struct {
	Cone    model.Cone
	Entries []Entry
	Case    Pair
	// Parents are the inequalities that were multiplied, and Variant says how, if there is a choice.
	// A product with no parents holds everywhere.
	Parents [2]*Factor
	Variant string
}

// Moments gives the value that a point of a relaxation assigns to the product of two forms.
type Moments func(a, b *model.Expr) float64

// Value returns the entry at a point.
func (e Entry) Value(at Moments) float64 {
	sum := 0.0
	for _, t := range e {
		sum += t.Coef * at(t.A, t.B)
	}
	return sum
}

// Violation tells how far the product is from holding at a point, in the measure of model.Shortfall.
func (p *Product) Violation(at Moments) float64 {
	if p.Cone.Kind == model.NonnegCone {
		return math.Max(0, -p.Entries[0].Value(at))
	}
	values := make([]model.Expr, len(p.Entries))
	for i, e := range p.Entries {
		values[i].Const = e.Value(at)
	}
	return model.Shortfall(model.Member{Entries: values, Cone: p.Cone}, nil)
}

// Size bounds the number of coefficients that the product has once it is multiplied out.
func (p *Product) Size() int {
	size := 0
	for _, e := range p.Entries {
		for _, t := range e {
			size += max(1, len(t.A.Linear)) * max(1, len(t.B.Linear))
		}
	}
	if p.Cone.Kind == model.PSDCone {
		size += len(p.Entries) * len(p.Entries) / 2
	}
	return size
}

// Note names the two parents.
func (p *Product) Note() string {
	if p.Parents[0] == nil {
		return p.Variant
	}
	note := "(" + p.Parents[0].Name + ") times (" + p.Parents[1].Name + ")"
	if p.Variant != "" {
		note += ", " + p.Variant
	}
	return note
}

func times(a, b *model.Expr) Entry { return Entry{{1, a, b}} }

// outer appends the entries of the matrix ab'.
func outer(entries []Entry, a, b []model.Expr) []Entry {
	terms := make([]Term, 0, len(a)*len(b))
	for i := range a {
		for j := range b {
			terms = append(terms, Term{1, &a[i], &b[j]})
			entries = append(entries, terms[len(terms)-1:len(terms):len(terms)])
		}
	}
	return entries
}

// Semidefiniteness says that the products of the forms and of the constant 1 make a semidefinite
// matrix, which is U ⪰ xx'. For one form that is a second-order cone.
func Semidefiniteness(forms []model.Expr) Product {
	forms = append([]model.Expr{model.Constant(1)}, forms...)
	if len(forms) == 2 {
		one, x := &forms[0], &forms[1]
		entries := []Entry{times(x, x), {{0.5, one, one}}, times(one, x)}
		return Product{Cone: model.Cone{Kind: model.RSOCone}, Entries: entries, Variant: "a square is convex"}
	}
	p := Product{Cone: model.Cone{Kind: model.PSDCone}, Variant: "U - x x' is semidefinite"}
	for i := range forms {
		p.Entries = outer(p.Entries, forms[i:i+1], forms[:i+1])
	}
	return p
}

package reduce

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/dense/convex"
)

// Fragment is a part of the problem: a case, or all that stands outside the cases.
type Fragment struct {
	Constraints []convex.Constraint
	// Cost is smooth. For a case it is what its private variables cost above its floor.
	Cost convex.Function
	// Private lists the variables that no other fragment of a node has.
	Private []int32
	// Implicit is set if only a solve can find the best values of Private.
	Implicit bool

	eliminated []definition
	tightest   []envelope
}

// definition gives the value of a variable that was substituted away.
type definition struct {
	value convex.Function
	v     int32
}

// envelope gives a private variable's best value: sign·x[v] is the largest of its floors.
type envelope struct {
	floors []convex.Function
	sign   float64
	v      int32
}

// Tighten gives the private variables their best values for the rest of x, unless Implicit.
func (f *Fragment) Tighten(x []float64) {
	for _, e := range f.tightest {
		value := math.Inf(-1)
		for i := range e.floors {
			value = max(value, e.floors[i].Value(x))
		}
		x[e.v] = e.sign * value
	}
}

// Restore computes the variables that were substituted away.
func (f *Fragment) Restore(x []float64) {
	for i := len(f.eliminated) - 1; i >= 0; i-- {
		x[f.eliminated[i].v] = f.eliminated[i].value.Value(x)
	}
}

const (
	// leastPivot is the smallest share of an equality's largest coefficient to solve it by.
	leastPivot = 1e-3
	// implied is the rounding allowed when a function is found to keep to a bound.
	implied = 1e-12
	// maxScan bounds variables times constraints in a fragment that is searched for eliminations.
	maxScan = 1 << 20
)

// box holds the variables' bounds.
type box struct{ Lower, Upper []float64 }

// side returns the lower bound of sign·x[v].
func (b box) side(v int32, sign float64) float64 {
	if sign > 0 {
		return b.Lower[v]
	}
	return -b.Upper[v]
}

// Clamp returns the value nearest to want within the bounds of v.
func (b box) Clamp(v int32, want float64) float64 { return min(max(want, b.Lower[v]), b.Upper[v]) }

// eliminate substitutes away the private variables that an equality or a smooth epigraph
// defines. Unless trade is set, an equality may only define a part of the cost, and no bound
// may become a row for its sake.
func (f *Fragment) eliminate(b box, trade bool) {
	f.simplify()
	for progress := len(f.Private)*len(f.Constraints) <= maxScan; progress; {
		before := len(f.Private)
		f.Private = slices.DeleteFunc(f.Private, func(v int32) bool { return f.fix(b, v) })
		f.Private = slices.DeleteFunc(f.Private, func(v int32) bool { return f.solveEquality(b, v, trade) })
		f.simplify()
		f.Private = slices.DeleteFunc(f.Private, func(v int32) bool { return f.absorb(b, v, 1) || f.absorb(b, v, -1) })
		f.simplify()
		progress = len(f.Private) < before && len(f.Private) > 0
	}
	f.Cost = f.Cost.Simplified()
}

func (f *Fragment) simplify() {
	for i := range f.Constraints {
		if len(f.Constraints[i].Atoms) > 0 {
			f.Constraints[i] = f.Constraints[i].Simplified()
		}
	}
}

func mentions(f *convex.Function, v int32) bool { return convex.Coef(f.Affine, v) != 0 || f.Curved(v) }

// fix settles a variable that its bounds or a one-term equality fix, or that no constraint has.
func (f *Fragment) fix(b box, v int32) bool {
	used := f.Cost.Curved(v)
	for i := range f.Constraints {
		c := &f.Constraints[i]
		if c.Equal && len(c.Terms) == 1 && c.Terms[0].Var == v {
			return f.define(v, constant(b.Clamp(v, -c.Const/c.Terms[0].Coef)))
		}
		used = used || mentions(&c.Function, v)
	}
	want := 0.0
	if cost := convex.Coef(f.Cost.Affine, v); cost != 0 {
		want = math.Copysign(math.Inf(1), -cost)
	}
	value := b.Clamp(v, want)
	return (!used || b.Lower[v] == b.Upper[v]) && !math.IsInf(value, 0) && f.define(v, constant(value))
}

func constant(value float64) convex.Function {
	return convex.Function{Affine: conic.Affine{Const: value}}
}

func (f *Fragment) solveEquality(b box, v int32, trade bool) bool {
	if !trade && (convex.Coef(f.Cost.Affine, v) == 0 || f.occurrences(v) > 1) {
		return false
	}
	for i, c := range f.Constraints {
		pivot := convex.Coef(c.Affine, v)
		dwarfs := func(t conic.Term) bool { return leastPivot*math.Abs(t.Coef) > math.Abs(pivot) }
		if !c.Equal || pivot == 0 || slices.ContainsFunc(c.Terms, dwarfs) {
			continue
		}
		value := convex.Scaled(-1/pivot, convex.Without(c.Affine, v))
		if !trade && (convex.Least(value, b.Lower, b.Upper) < b.Lower[v] || convex.Least(value, b.Upper, b.Lower) > b.Upper[v]) {
			continue
		}
		f.Constraints = slices.Delete(f.Constraints, i, i+1)
		f.keepBound(b, v, 1)
		f.keepBound(b, v, -1)
		return f.define(v, convex.Function{Affine: value})
	}
	return false
}

func (f *Fragment) occurrences(v int32) (count int) {
	for i := range f.Constraints {
		if mentions(&f.Constraints[i].Function, v) {
			count++
		}
	}
	return count
}

// keepBound turns the lower bound of sign·x[v] into a constraint.
func (f *Fragment) keepBound(b box, v int32, sign float64) {
	if side := b.side(v, sign); !math.IsInf(side, 0) {
		f.Constraints = append(f.Constraints, convex.Constraint{Function: convex.Function{Affine: convex.Single(-sign, v, side)}})
	}
}

func (f *Fragment) define(v int32, value convex.Function) bool {
	for i := range f.Constraints {
		f.Constraints[i].Function = f.Constraints[i].Substitute(v, &value)
	}
	f.Cost = f.Cost.Substitute(v, &value)
	f.eliminated = append(f.eliminated, definition{value, v})
	return true
}

// supports lists the constraints that hold sign·x[v] up. It reports false unless the cost and
// all other constraints would have it lower.
func (f *Fragment) supports(v int32, sign float64) (found []int, ok bool) {
	if sign*convex.Coef(f.Cost.Affine, v) < 0 || f.Cost.Curved(v) {
		return nil, false
	}
	for i := range f.Constraints {
		c := &f.Constraints[i]
		coef := sign * convex.Coef(c.Affine, v)
		if c.Curved(v) || c.Equal && coef != 0 {
			return nil, false
		}
		if coef < 0 {
			found = append(found, i)
		}
	}
	return found, true
}

// floor returns the function that constraint i holds ±x[v] above.
func (f *Fragment) floor(i int, v int32) convex.Function {
	rest := f.Constraints[i].Function
	coef := convex.Coef(rest.Affine, v)
	rest.Affine = convex.Without(rest.Affine, v)
	return new(convex.Function).Plus(1/math.Abs(coef), &rest)
}

// absorb substitutes the one smooth function that holds sign·x[v] up.
func (f *Fragment) absorb(b box, v int32, sign float64) bool {
	found, ok := f.supports(v, sign)
	if !ok || len(found) != 1 || !f.Constraints[found[0]].Smooth() {
		return false
	}
	value, side := f.floor(found[0], v), b.side(v, sign)
	if !math.IsInf(side, 0) && !(value.Least(b.Lower, b.Upper) >= side-implied*(1+math.Abs(side))) || f.spoils(v, &value) {
		return false
	}
	f.Constraints = slices.Delete(f.Constraints, found[0], found[0]+1)
	f.keepBound(b, v, -sign)
	if sign < 0 {
		f.define(v, convex.Function{Affine: convex.Single(-1, v, 0)})
	}
	return f.define(v, value)
}

// spoils reports whether substituting for v would put an atom beside a norm, where no single
// cone could take its place, or copy it into many constraints.
func (f *Fragment) spoils(v int32, value *convex.Function) bool {
	const maxCopies = 3
	copies := 0
	for i := range f.Constraints {
		if c := &f.Constraints[i]; convex.Coef(c.Affine, v) != 0 {
			if copies++; !c.Smooth() && len(value.Atoms) > 0 {
				return true
			}
		}
	}
	return copies > maxCopies
}

// planTightening orders the private variables so that each is the largest of some functions
// of those before it.
func (f *Fragment) planTightening(b box) {
	waiting := slices.Clone(f.Private)
	for progress := len(waiting)*len(f.Constraints) <= maxScan; progress; {
		progress = false
		for i := 0; i < len(waiting); i++ {
			e, ok := f.envelope(b, waiting[i], 1, waiting)
			if !ok {
				e, ok = f.envelope(b, waiting[i], -1, waiting)
			}
			if ok {
				f.tightest, waiting, progress = append(f.tightest, e), slices.Delete(waiting, i, i+1), true
				i--
			}
		}
	}
	f.Implicit = len(waiting) > 0
}

func (f *Fragment) envelope(b box, v int32, sign float64, waiting []int32) (envelope, bool) {
	e := envelope{v: v, sign: sign}
	found, ok := f.supports(v, sign)
	for _, i := range found {
		floor := f.floor(i, v)
		for other := range floor.Vars() {
			ok = ok && !slices.Contains(waiting, other)
		}
		e.floors = append(e.floors, floor)
	}
	if side := b.side(v, sign); !math.IsInf(side, 0) {
		e.floors = append(e.floors, constant(side))
	}
	return e, ok && len(e.floors) > 0
}

// constantTolerance is the excess up to which a constraint with no variable counts as met.
const constantTolerance = 1e-9

// finish sharpens the constraints and drops those that the bounds imply. It reports false if
// one cannot be met.
func (f *Fragment) finish(b box) bool {
	possible, kept := true, f.Constraints[:0]
	for _, c := range f.Constraints {
		c = c.Sharpened()
		switch {
		case len(c.Atoms) > 0:
		case len(c.Terms) == 0:
			excess, _ := c.Excess(nil)
			possible = possible && excess <= constantTolerance
			continue
		case !c.Equal && convex.Least(c.Affine, b.Upper, b.Lower) <= 0:
			continue
		}
		kept = append(kept, c)
	}
	f.Constraints = kept
	return possible
}

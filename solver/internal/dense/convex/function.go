// Package convex restates conic constraints as convex functions that are finite everywhere.
// In that form an epigraph variable can be substituted away, a point can be tested without a
// solve, and every tangent is a valid cut.
package convex

import (
	"iter"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
)

// Function is an affine expression plus atoms with positive weights. Its slices are never
// changed once it is made, so functions may share them.
type Function struct {
	conic.Affine
	Atoms []Atom
}

// Constraint requires its function to be at most zero, or an affine one to be zero if Equal.
type Constraint struct {
	Function
	Equal bool
}

// Value returns the function at x.
func (f *Function) Value(x []float64) float64 {
	sum := f.Affine.Value(x)
	for i := range f.Atoms {
		sum += f.Atoms[i].Weight * f.Atoms[i].Value(x)
	}
	return sum
}

// Excess returns by how much x breaks the constraint, and the size of the values that were
// summed to find it. The excess is negative where there is room.
func (c *Constraint) Excess(x []float64) (excess, size float64) {
	excess, size = c.Const, math.Abs(c.Const)
	for _, t := range c.Terms {
		v := t.Coef * x[t.Var]
		excess, size = excess+v, size+math.Abs(v)
	}
	for i := range c.Atoms {
		v := c.Atoms[i].Weight * c.Atoms[i].Value(x)
		excess += v
		if !math.IsInf(v, 0) {
			size += math.Abs(v)
		}
	}
	if c.Equal {
		excess = math.Abs(excess)
	}
	return excess, size
}

// Vars yields the variable of every term, with repeats.
func (f *Function) Vars() iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for _, t := range f.Terms {
			if !yield(t.Var) {
				return
			}
		}
		for _, atom := range f.Atoms {
			for _, arg := range atom.Args {
				for _, t := range arg.Terms {
					if !yield(t.Var) {
						return
					}
				}
			}
		}
	}
}

// Constant reports whether f has neither terms nor atoms.
func (f *Function) Constant() bool { return len(f.Terms) == 0 && len(f.Atoms) == 0 }

// Curved reports whether v stands inside an atom.
func (f *Function) Curved(v int32) bool {
	return slices.ContainsFunc(f.Atoms, func(a Atom) bool { return a.uses(v) })
}

// Smooth reports whether every atom is twice differentiable, as an objective must be.
func (f *Function) Smooth() bool {
	return !slices.ContainsFunc(f.Atoms, func(a Atom) bool { return a.Shape > LogSumExp })
}

// Plus returns f + scale·g. The scale must be positive unless g is affine.
func (f *Function) Plus(scale float64, g *Function) Function {
	sum := Function{Affine: Combine(f.Affine, scale, g.Affine), Atoms: slices.Clip(f.Atoms)}
	for _, atom := range g.Atoms {
		atom.Weight *= scale
		sum.Atoms = append(sum.Atoms, atom)
	}
	return sum
}

// Substitute returns f with g in place of v. Unless g is affine, v must stand outside every
// atom and have no negative coefficient.
func (f *Function) Substitute(v int32, g *Function) Function {
	result := *f
	if f.Curved(v) {
		result.Atoms = slices.Clone(f.Atoms)
		for i := range result.Atoms {
			args := slices.Clone(result.Atoms[i].Args)
			for k, arg := range args {
				if coef := Coef(arg, v); coef != 0 {
					args[k] = Combine(Without(arg, v), coef, g.Affine)
				}
			}
			result.Atoms[i].Args = args
		}
	}
	if coef := Coef(f.Affine, v); coef != 0 {
		result.Affine = Without(f.Affine, v)
		return result.Plus(coef, g)
	}
	return result
}

// Least returns a lower bound on f given the variables' bounds.
func (f *Function) Least(lower, upper []float64) float64 {
	least := Least(f.Affine, lower, upper)
	for i := range f.Atoms {
		least += f.Atoms[i].Weight * f.Atoms[i].least(lower, upper)
	}
	return least
}

// Least returns the least value of a within the bounds.
func Least(a conic.Affine, lower, upper []float64) float64 {
	sum := a.Const
	for _, t := range a.Terms {
		if t.Coef > 0 {
			sum += t.Coef * lower[t.Var]
		} else if t.Coef < 0 {
			sum += t.Coef * upper[t.Var]
		}
	}
	return sum
}

// Single returns coef·x[v] + constant.
func Single(coef float64, v int32, constant float64) conic.Affine {
	return conic.Affine{Const: constant, Terms: []conic.Term{{Coef: coef, Var: v}}}
}

// Coef returns the coefficient of v.
func Coef(a conic.Affine, v int32) float64 {
	if i, found := position(a, v); found {
		return a.Terms[i].Coef
	}
	return 0
}

// Without returns a less its term in v.
func Without(a conic.Affine, v int32) conic.Affine {
	if i, found := position(a, v); found {
		a.Terms = slices.Concat(a.Terms[:i], a.Terms[i+1:])
	}
	return a
}

func position(a conic.Affine, v int32) (int, bool) {
	return slices.BinarySearchFunc(a.Terms, v, func(t conic.Term, v int32) int { return int(t.Var - v) })
}

// Scaled returns scale·a.
func Scaled(scale float64, a conic.Affine) conic.Affine { return Combine(conic.Affine{}, scale, a) }

// cancelled is the share of two numbers below which their sum is taken for rounding.
const cancelled = 1e-14

// Combine returns a + scale·b.
func Combine(a conic.Affine, scale float64, b conic.Affine) conic.Affine {
	sum := conic.Affine{Const: a.Const + scale*b.Const, Terms: make([]conic.Term, 0, len(a.Terms)+len(b.Terms))}
	if math.Abs(sum.Const) < cancelled*math.Abs(a.Const) {
		sum.Const = 0
	}
	rest := a.Terms
	for _, t := range b.Terms {
		for len(rest) > 0 && rest[0].Var < t.Var {
			sum.Terms, rest = append(sum.Terms, rest[0]), rest[1:]
		}
		t.Coef *= scale
		size := math.Abs(t.Coef)
		if len(rest) > 0 && rest[0].Var == t.Var {
			t.Coef, rest = t.Coef+rest[0].Coef, rest[1:]
		}
		if math.Abs(t.Coef) > cancelled*size {
			sum.Terms = append(sum.Terms, t)
		}
	}
	sum.Terms = append(sum.Terms, rest...)
	return sum
}

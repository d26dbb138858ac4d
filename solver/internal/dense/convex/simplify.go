package convex

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
)

// Simplified returns the same function with constant atoms folded in and squares completed.
func (f *Function) Simplified() Function {
	g := Function{Affine: f.Affine}
	for _, atom := range f.Atoms {
		last := len(g.Atoms) - 1
		switch {
		case !slices.ContainsFunc(atom.Args, func(a conic.Affine) bool { return len(a.Terms) > 0 }):
			g.Const += atom.Weight * atom.Value(nil)
		case atom.Shape == Squares && last >= 0 && g.Atoms[last].Shape == Squares:
			merged := &g.Atoms[last]
			merged.Args = slices.Clip(merged.Args)
			for _, arg := range atom.Args {
				merged.Args = append(merged.Args, Scaled(math.Sqrt(atom.Weight/merged.Weight), arg))
			}
		default:
			g.Atoms = append(g.Atoms, atom)
		}
	}
	if len(g.Atoms) == 1 && g.Atoms[0].Shape == Squares {
		g.completeSquares()
	}
	return g
}

// farthestCentre bounds the shift that completes a square, so that the constant left over
// does not swamp the function's own in rounding.
const farthestCentre = 1e3

// completeSquares moves linear terms into the squares, if that leaves none in the squares'
// variables. Each argument must have a variable that no later one has, as a factorisation's
// rows do, in some order.
func (f *Function) completeSquares() {
	atom := f.Atoms[0]
	inside := func(t conic.Term) bool { return atom.uses(t.Var) }
	if !slices.ContainsFunc(f.Terms, inside) {
		return
	}
	uses := map[int32]int{}
	for _, arg := range atom.Args {
		for _, t := range arg.Terms {
			uses[t.Var]++
		}
	}
	args, rest := slices.Clone(atom.Args), f.Affine
	done := make([]bool, len(args))
	for progress := true; progress; {
		progress = false
		for i, arg := range args {
			own := slices.IndexFunc(arg.Terms, func(t conic.Term) bool { return uses[t.Var] == 1 })
			if done[i] || own < 0 {
				continue
			}
			pivot := arg.Terms[own]
			multiple := Coef(rest, pivot.Var) / pivot.Coef
			shift := multiple / (2 * atom.Weight)
			if math.Abs(shift) > farthestCentre*max(1, math.Sqrt(math.Abs(f.Const)/atom.Weight)) {
				return
			}
			rest = Without(Combine(rest, -multiple, arg), pivot.Var)
			rest.Const -= atom.Weight * shift * shift
			args[i].Const += shift
			for _, t := range arg.Terms {
				uses[t.Var]--
			}
			done[i], progress = true, true
		}
	}
	if !slices.ContainsFunc(rest.Terms, inside) {
		atom.Args = args
		f.Affine, f.Atoms = rest, []Atom{atom}
	}
}

// Simplified returns a constraint with the same solutions whose function is simplified, and
// in which a bounded sum of exponentials is taken in logarithms.
func (c *Constraint) Simplified() Constraint {
	f := c.Function.Simplified()
	exponential := len(f.Atoms) > 0 && !slices.ContainsFunc(f.Atoms, func(a Atom) bool { return a.Shape != Exp })
	if !exponential || len(f.Terms) > 0 || f.Const >= 0 {
		return Constraint{f, c.Equal}
	}
	args := make([]conic.Affine, len(f.Atoms))
	for i, atom := range f.Atoms {
		args[i] = atom.Args[0]
		args[i].Const += math.Log(atom.Weight / -f.Const)
	}
	return Constraint{Function: logSumExp(args)}
}

// logSumExp takes the terms that all arguments have in common outside the atom.
func logSumExp(args []conic.Affine) Function {
	shortest := slices.MinFunc(args, func(a, b conic.Affine) int { return len(a.Terms) - len(b.Terms) })
	if len(args) == 1 {
		return Function{Affine: shortest}
	}
	if len(args) == 2 {
		difference := Combine(Combine(args[0], 1, args[1]), -2, shortest)
		return Function{Affine: shortest, Atoms: []Atom{{Shape: Softplus, Weight: 1, Args: []conic.Affine{difference}}}}
	}
	var common conic.Affine
	for _, t := range shortest.Terms {
		if !slices.ContainsFunc(args, func(a conic.Affine) bool { return Coef(a, t.Var) != t.Coef }) {
			common.Terms = append(common.Terms, t)
		}
	}
	for i := range args {
		args[i] = Combine(args[i], -1, common)
	}
	return Function{Affine: common, Atoms: []Atom{{Shape: LogSumExp, Weight: 1, Args: args}}}
}

// Sharpened returns a constraint with the same solutions whose tangents touch the feasible
// set, however far from it they are taken. Nothing more can be substituted into the result.
func (c *Constraint) Sharpened() Constraint {
	if len(c.Atoms) != 1 {
		return *c
	}
	atom := c.Atoms[0]
	limit := Scaled(-1/atom.Weight, c.Affine)
	size, fixed := positiveConstant(limit)
	switch {
	case atom.Shape == Exp:
		return gauge(ExpGauge, 0, limit, conic.Affine{Const: 1}, atom.Args[0])
	case atom.Shape == Softplus && fixed:
		arg := atom.Args[0]
		arg.Const -= size + math.Log(-math.Expm1(-size))
		return Constraint{Function: Function{Affine: arg}}
	case atom.Shape == Squares && fixed:
		size = math.Sqrt(size)
		fallthrough
	case atom.Shape == Norm && fixed:
		return below(Atom{Shape: Ball, Weight: 1, Param: size, Args: atom.Args}, conic.Affine{Const: size})
	case atom.Shape == Squares && len(limit.Terms) == 0 && size == 0:
		return below(Atom{Shape: Norm, Weight: 1, Args: atom.Args}, limit)
	}
	return *c
}

package convex

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
)

// AppendRow appends the finite sides of a row.
func AppendRow(dst []Constraint, row conic.Row) []Constraint {
	if !math.IsInf(row.Upper, 1) {
		above := conic.Affine{Const: -row.Upper, Terms: row.Terms}
		dst = append(dst, Constraint{Function{Affine: above}, row.Lower == row.Upper})
	}
	if !math.IsInf(row.Lower, -1) && row.Lower != row.Upper {
		below := Scaled(-1, conic.Affine{Const: -row.Lower, Terms: row.Terms})
		dst = append(dst, Constraint{Function: Function{Affine: below}})
	}
	return dst
}

// FromCone restates a cone, as a smooth epigraph where a constant entry allows it.
func FromCone(cone conic.Cone) Constraint {
	z := cone.Entries
	switch cone.Kind {
	case conic.SOC:
		return below(Atom{Shape: Norm, Weight: 1, Args: z[1:]}, z[0])
	case conic.RSOC:
		for i := range 2 {
			if c, ok := positiveConstant(z[1-i]); ok {
				return below(Atom{Shape: Squares, Weight: 0.5 / c, Args: z[2:]}, z[i])
			}
		}
		args := append([]conic.Affine{Scaled(math.Sqrt2/2, Combine(z[0], -1, z[1]))}, z[2:]...)
		return below(Atom{Shape: Norm, Weight: 1, Args: args}, Scaled(math.Sqrt2/2, Combine(z[0], 1, z[1])))
	case conic.Exp:
		if c, ok := positiveConstant(z[1]); ok {
			return below(Atom{Shape: Exp, Weight: c, Args: []conic.Affine{Scaled(1/c, z[2])}}, z[0])
		}
		return gauge(ExpGauge, 0, z...)
	case conic.Pow:
		return gauge(PowGauge, cone.Alpha, z...)
	}
	return gauge(PSDGauge, 0, z...)
}

func positiveConstant(a conic.Affine) (float64, bool) {
	return a.Const, len(a.Terms) == 0 && a.Const > 0
}

func below(atom Atom, limit conic.Affine) Constraint {
	return Constraint{Function: Function{Affine: Scaled(-1, limit), Atoms: []Atom{atom}}}
}

func gauge(shape Shape, param float64, args ...conic.Affine) Constraint {
	return Constraint{Function: Function{Atoms: []Atom{{Shape: shape, Weight: 1, Param: param, Args: args}}}}
}

// Builder writes functions back into a conic problem, with a new variable for each atom.
type Builder struct {
	Problem conic.Problem
	// Column gives the problem's variable for each variable of a function.
	Column []int32
}

// Minimise adds f to the objective.
func (b *Builder) Minimise(f *Function) {
	sum := b.epigraph(f)
	b.Problem.Offset += sum.Const
	for _, t := range sum.Terms {
		b.Problem.Vars[t.Var].Cost += t.Coef
	}
}

// Require adds a constraint.
func (b *Builder) Require(c *Constraint) {
	if len(c.Atoms) == 1 && c.Atoms[0].Shape >= Norm {
		atom := &c.Atoms[0]
		b.bound(atom, Scaled(-1/atom.Weight, b.rename(c.Affine)))
		return
	}
	sum := b.epigraph(&c.Function)
	row := conic.Row{Terms: sum.Terms, Lower: math.Inf(-1), Upper: -sum.Const}
	if c.Equal {
		row.Lower = row.Upper
	}
	b.Problem.Rows = append(b.Problem.Rows, row)
}

func (b *Builder) rename(a conic.Affine) conic.Affine {
	a.Terms = slices.Clone(a.Terms)
	for i := range a.Terms {
		a.Terms[i].Var = b.Column[a.Terms[i].Var]
	}
	slices.SortFunc(a.Terms, func(s, t conic.Term) int { return int(s.Var - t.Var) })
	return a
}

func (b *Builder) helper() conic.Affine {
	b.Problem.Vars = append(b.Problem.Vars, conic.Variable{Lower: math.Inf(-1), Upper: math.Inf(1)})
	return Single(1, int32(len(b.Problem.Vars)-1), 0)
}

func (b *Builder) epigraph(f *Function) conic.Affine {
	sum := b.rename(f.Affine)
	for i := range f.Atoms {
		t := b.helper()
		b.bound(&f.Atoms[i], t)
		sum = Combine(sum, f.Atoms[i].Weight, t)
	}
	return sum
}

// bound requires the atom's shape to be at most t, which is zero for a gauge.
func (b *Builder) bound(atom *Atom, t conic.Affine) {
	args, one := make([]conic.Affine, len(atom.Args)), conic.Affine{Const: 1}
	for i, arg := range atom.Args {
		args[i] = b.rename(arg)
	}
	switch atom.Shape {
	case Squares:
		b.cone(conic.RSOC, 0, append([]conic.Affine{t, {Const: 0.5}}, args...)...)
	case Norm, Ball:
		b.cone(conic.SOC, 0, append([]conic.Affine{t}, args...)...)
	case Exp:
		b.cone(conic.Exp, 0, t, one, args[0])
	case Softplus, LogSumExp:
		if atom.Shape == Softplus {
			args = append(args, conic.Affine{})
		}
		shares := conic.Row{Lower: math.Inf(-1), Upper: 1}
		for _, arg := range args {
			share := b.helper()
			b.cone(conic.Exp, 0, share, one, Combine(arg, -1, t))
			shares.Terms = append(shares.Terms, share.Terms...)
		}
		b.Problem.Rows = append(b.Problem.Rows, shares)
	case ExpGauge:
		b.cone(conic.Exp, 0, args...)
	case PowGauge:
		b.cone(conic.Pow, atom.Param, args...)
	case PSDGauge:
		b.cone(conic.PSD, 0, args...)
	}
}

func (b *Builder) cone(kind conic.Kind, alpha float64, entries ...conic.Affine) {
	b.Problem.Cones = append(b.Problem.Cones, conic.Cone{Kind: kind, Alpha: alpha, Entries: entries})
}

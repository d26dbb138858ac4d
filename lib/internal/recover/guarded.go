package recover

import (
	"math"
	"slices"
	"strconv"

	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/lib/internal/bounds"
	"github.com/conic-gdp/gdp/lib/internal/reform"
	"github.com/conic-gdp/gdp/lib/model"
)

// noise is the relative size below which a difference is taken for rounding.
const noise = 1e-12

// form is what a constraint says: the entries of a cone, or for a row one expression that is at most zero.
type form []model.Expr

// guarded is an inequality or a cone that has binaries, only as linear terms, and other variables too.
type guarded struct {
	// at is its position among the model's constraints.
	at int
	// cone is nil for a row.
	cone    *model.Cone
	written form
	// subjects are the variables other than the binaries. Both lists are sorted.
	binaries, subjects []model.Var

	// forms has an entry for each case of its choice, which is nil where nothing need be said.
	forms []form
	// stays is set if the forms do not say all that the constraint does.
	stays bool
	role  role
}

// role is what the binaries do to a constraint.
type role uint8

const (
	// They only move bounds, or the constraint is already in the form that the hull would give it.
	plain role = iota
	// They loosen it, but it may still bind.
	loosened
	// They switch it on and off.
	switched
)

// excess returns the expression that an inequality keeps at most zero.
func excess(row model.Compare) model.Expr {
	if row.Rel == model.AtLeast {
		return row.Right.Minus(row.Left)
	}
	return row.Left.Minus(row.Right)
}

// comparison compares e with zero, with the constant on the right.
func comparison(e model.Expr, rel model.Relation) model.Compare {
	return model.Compare{Left: model.Expr{Linear: e.Linear, Calls: e.Calls}, Rel: rel, Right: model.Constant(0 - e.Const)}
}

func (g *guarded) prop(f form) model.Prop {
	if g.cone == nil {
		return comparison(f[0], model.AtMost)
	}
	return model.Member{Entries: f, Cone: *g.cone}
}

// mayBeGuarded is a quick test, before any propagation, for a constraint that could make a choice tell.
func mayBeGuarded(m *model.Model, box *bounds.Box, c model.Constraint) bool {
	discrete, others := 0, 0
	tally := func(v model.Var) {
		if m.Vars[v].Discrete() {
			discrete++
		}
		if !isBinary(m, box, v) {
			others++
		}
	}
	switch p := c.Prop.(type) {
	case model.Compare:
		p.Left.EachVar(tally)
		p.Right.EachVar(tally)
		return p.Rel != model.Equal && discrete > 0 && others+len(p.Left.Calls)+len(p.Right.Calls) > 1
	case model.Member:
		for _, e := range p.Entries {
			e.EachVar(tally)
		}
	}
	return discrete > 0 && others > 0
}

func (s *Structure) findGuarded() (all []*guarded) {
	for at, c := range s.source.Constraints {
		g := guarded{at: at}
		switch p := c.Prop.(type) {
		case model.Compare:
			if p.Rel != model.Equal {
				g.written = form{excess(p)}
			}
		case model.Member:
			if reform.IsConic(p) {
				g.cone, g.written = &p.Cone, p.Entries
			}
		}
		if s.sortVariables(&g) {
			all = append(all, &g)
		}
	}
	return all
}

// sortVariables lists the binaries and the subjects, and reports whether the constraint is a guarded one.
func (s *Structure) sortVariables(g *guarded) bool {
	withinCall := false
	for _, e := range g.written {
		for _, t := range e.Linear {
			if isBinary(s.source, s.box, t.Var) {
				g.binaries = append(g.binaries, t.Var)
			} else {
				g.subjects = append(g.subjects, t.Var)
			}
		}
		model.Expr{Calls: e.Calls}.EachVar(func(v model.Var) {
			withinCall = withinCall || isBinary(s.source, s.box, v)
			g.subjects = append(g.subjects, v)
		})
	}
	slices.Sort(g.binaries)
	slices.Sort(g.subjects)
	g.binaries, g.subjects = slices.Compact(g.binaries), slices.Compact(g.subjects)
	return !withinCall && len(g.binaries) > 0 && len(g.subjects) > 0
}

// under returns the form that the constraint has while the binaries in ones are 1 and its others 0.
func (g *guarded) under(ones []model.Var) form {
	f := make(form, len(g.written))
	for i, e := range g.written {
		f[i] = model.Expr{Const: e.Const, Calls: e.Calls}
		size, scale := math.Abs(e.Const), 0.0
		for _, t := range e.Linear {
			if _, binary := slices.BinarySearch(g.binaries, t.Var); !binary {
				f[i].Linear = append(f[i].Linear, t)
				scale = max(scale, math.Abs(t.Coef))
			} else if slices.Contains(ones, t.Var) {
				f[i].Const += t.Coef
				size = max(size, math.Abs(t.Coef))
			}
		}
		if scale == 0 {
			scale = 1
		}
		if f[i].Const != e.Const {
			f[i].Const = rounded(f[i].Const, min(0x1p-51*size, 1e-10*scale))
		}
	}
	return f
}

// rounded returns a short decimal within a distance of v. Taking an M from a constant leaves noise in the last digits.
func rounded(v, within float64) float64 {
	if math.Abs(v) <= within {
		return 0
	}
	short, err := strconv.ParseFloat(strconv.FormatFloat(v, 'e', 10, 64), 64)
	if err != nil || math.Abs(short-v) > within {
		return v
	}
	return short
}

// isIdle reports whether every point of the box meets the form.
func (g *guarded) isIdle(f form, box *bounds.Box) bool {
	if g.cone == nil {
		return box.Range(f[0]).Hi <= noise*math.Abs(f[0].Const) && isDefined(f[0], box)
	}
	z := make([]interval.Interval, len(f))
	for i, e := range f {
		z[i] = box.Range(e)
	}
	return reform.Covers(*g.cone, z)
}

// isDefined reports whether e is known to have a value all over the box. If not, its domain is a constraint.
func isDefined(e model.Expr, box *bounds.Box) bool {
	for _, t := range e.Calls {
		c := t.Call
		if slices.ContainsFunc(c.Args, func(arg model.Expr) bool { return !isDefined(arg, box) }) {
			return false
		}
		switch c.Func {
		case model.Mul, model.Exp, model.Abs, model.Softplus, model.Huber, model.Max, model.Min, model.Norm, model.LogSumExp, model.SumLargest:
		case model.Pow:
			p, least := c.Params[0], box.Range(c.Args[0]).Lo
			if !(least > 0 || p > 0 && (least == 0 || p == math.Trunc(p))) {
				return false
			}
		case model.Log, model.Entropy, model.RelEntropy, model.GeoMean, model.HarmonicMean:
			if slices.ContainsFunc(c.Args, func(arg model.Expr) bool { return !(box.Range(arg).Lo > 0) }) {
				return false
			}
		default:
			return false
		}
	}
	return true
}

// isBound reports whether the form says no more than bounds would: it has one variable, or holds
// only with all its variables at their bounds, as x + y <= 0 does.
func (g *guarded) isBound(f form, box *bounds.Box) bool {
	return g.cone == nil && f[0].IsAffine() && (len(f[0].Linear) == 1 || isZero(box.Range(f[0]).Lo, f[0]))
}

// isZero reports whether a value of e is zero but for rounding.
func isZero(value float64, e model.Expr) bool { return math.Abs(value) <= noise*math.Abs(e.Const) }

// vanishes reports whether an entry that has a binary is zero all over the box. A constraint that
// is idle in that way is a perspective, and has no M.
func (g *guarded) vanishes(f form, box *bounds.Box) bool {
	for i, e := range f {
		hadBinary := len(e.Linear) < len(g.written[i].Linear)
		if hadBinary && e.IsAffine() && isZero(box.Range(e).Size(), e) {
			return true
		}
	}
	return false
}

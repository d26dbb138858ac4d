package emit

import (
	"cmp"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/smooth"
	"github.com/conic-gdp/gdp/lib/internal/forms"
	"github.com/conic-gdp/gdp/lib/model"
)

// Holds lists what a format can state beyond rows and cones. Anything else is expanded, or refused if that takes logic.
type Holds struct {
	// Indicators are linear rows under a single literal.
	Indicators bool
	// Steps are floor, ceil and if.
	Steps    bool
	Patterns []model.PatternKind
}

func (h Holds) keep() forms.Keep {
	return forms.Keep{
		Call: func(c *model.Call) bool {
			return h.Steps && c.Func != model.Piecewise && (c.Func != model.If || isPlainIf(c))
		},
		Pattern: func(p model.Pattern) bool { return slices.Contains(h.Patterns, p.Kind) },
	}
}

// isPlainIf reports whether an `if` can be written with no added rows, which would bind on both its sides.
func isPlainIf(c *model.Call) bool {
	plain := true
	EachCall(model.Expr{Calls: []model.CallTerm{{Coef: 1, Call: c}}}, func(inner *model.Call) {
		plain = plain && (isElementary(inner.Func) || smooth.Lookup(string(inner.Func)) != nil)
		EachProp(inner.Condition, func(p model.Prop) {
			switch p.(type) {
			case model.Member, model.Pattern:
				plain = false
			}
		})
	})
	return plain
}

func isElementary(f model.Func) bool {
	return slices.Contains([]model.Func{model.Mul, model.Pow, model.Exp, model.Log, model.Abs, model.Max, model.Min, model.Floor, model.Ceil, model.If}, f)
}

// Pattern is a model.Pattern on variables of its own or of the model. The first of Complements has the pattern's bounds.
type Pattern struct {
	Origin
	Kind model.PatternKind
	Vars []model.Var
}

// Width returns 1 or 2 for a special ordered set.
func (p Pattern) Width() int {
	if p.Kind == model.SOS2 {
		return 2
	}
	return 1
}

func (f *Flat) pattern(at Origin, p model.Pattern) {
	stated := Pattern{Origin: at, Kind: p.Kind}
	taken := map[model.Var]bool{}
	for i, e := range p.Entries {
		f.checkFinite(at, e)
		v, plain := plainVariable(e)
		bounded := p.Kind == model.Complements && i == 0
		if !plain || taken[v] || bounded && (f.Vars[v].Lower != p.Lower || f.Vars[v].Upper != p.Upper) {
			v = f.standIn(at, e)
		}
		if bounded {
			f.Vars[v].Lower, f.Vars[v].Upper = p.Lower, p.Upper
		}
		if p.Kind == model.AllDifferent && !f.Vars[v].Discrete() {
			f.Vars[v].Kind = model.Integer
		}
		stated.Vars, taken[v] = append(stated.Vars, v), true
	}
	f.Patterns = append(f.Patterns, stated)
}

func plainVariable(e model.Expr) (model.Var, bool) {
	if !e.IsAffine() || e.Const != 0 || len(e.Linear) != 1 || e.Linear[0].Coef != 1 {
		return 0, false
	}
	return e.Linear[0].Var, true
}

// standIn adds a variable that equals e.
func (f *Flat) standIn(at Origin, e model.Expr) model.Var {
	name := cmp.Or(at.Name, "set") + "_entry"
	v := f.AddVar(name, math.Inf(-1), math.Inf(1))
	if own, plain := plainVariable(e); plain {
		f.Vars[v].Lower, f.Vars[v].Upper = f.Vars[own].Lower, f.Vars[own].Upper
	}
	f.AddRow(Origin{name, at.Pos, Elsewhere}, 0, v.Expr().Minus(e), 0)
	return v
}

// Unshare leaves each variable in at most one ordered set, and complementary to at most one other.
func (f *Flat) Unshare() {
	inSet, complemented := map[model.Var]bool{}, map[model.Var]bool{}
	for _, p := range f.Patterns {
		vars, taken := p.Vars, inSet
		if p.Kind == model.AllDifferent {
			continue
		} else if p.Kind == model.Complements {
			vars, taken = vars[:1], complemented
		}
		for i, v := range vars {
			if taken[v] {
				vars[i] = f.standIn(p.Origin, v.Expr())
			}
			taken[v] = true
		}
	}
}

// NamePatterns returns a legal name for each pattern.
func (f *Flat) NamePatterns(names *Names) []string {
	legal := make([]string, len(f.Patterns))
	for i, p := range f.Patterns {
		legal[i] = names.Take(cmp.Or(p.Name, "set"))
	}
	return legal
}

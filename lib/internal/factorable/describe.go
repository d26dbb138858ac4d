package factorable

import (
	"fmt"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

// longestName is the most characters of an expression that serve as a variable's name.
const longestName = 40

// Size counts the parts of a problem's relaxation, before any cut.
func Size(p *nonlinear.Problem) run.Size {
	s := run.Size{Variables: len(p.Vars), Cones: map[model.ConeKind]int{}}
	for _, v := range p.Vars {
		if v.Integer {
			s.Discrete++
		}
	}
	for _, r := range p.Rows {
		if r.Outer {
			s.Rows++
			s.Nonzeros += len(r.Terms)
		}
	}
	kinds := map[conic.Kind]model.ConeKind{
		conic.SOC: model.SOCone, conic.RSOC: model.RSOCone, conic.Exp: model.ExpCone, conic.Pow: model.PowCone, conic.PSD: model.PSDCone,
	}
	for _, c := range p.Cones {
		s.Cones[kinds[c.Kind]]++
	}
	return s
}

// Named returns the form's variables as those of a model, each named by what it stands for.
func (f *Form) Named() *model.Model {
	r := relaxer{Form: f, out: &model.Model{Vars: slices.Clone(f.source.Vars)}}
	for j := range f.Vars {
		r.columns = append(r.columns, model.Var(j))
		if j >= f.Decisions {
			r.out.AddVar(model.Free(""))
		}
	}
	for i := range f.Defs {
		d := &f.Defs[i]
		name := []rune(r.out.Text(r.meaning(d)))
		if len(name) > longestName {
			name = append(name[:longestName], []rune(" ...")...)
		}
		if v := &r.out.Vars[d.Var]; !d.Second {
			v.Name = "(" + string(name) + ")"
		}
		for k, pick := range d.Picks {
			r.out.Vars[pick] = model.Bool(fmt.Sprintf("piece %d of %s", k+1, string(name)))
		}
	}
	return r.out
}

// nonconvex lists the definitions of which a side matters that is not convex on the box.
func (f *Form) nonconvex(box []nonlinear.Interval) []*nonlinear.Def {
	var list []*nonlinear.Def
	sides := f.Sides(box)
	for i := range f.Defs {
		if d := &f.Defs[i]; !d.Second && sides[d.Var]&^f.Vars[d.Var].Covered&^d.Convex(box) != 0 {
			list = append(list, d)
		}
	}
	return list
}

// Census counts the nonconvex definitions, as in "4 products, 1 logarithm".
func (f *Form) Census(box []nonlinear.Interval) string {
	words := []string{"product", "power", "exponential", "logarithm", "piecewise linear term", "other function"}
	counts := make([]int, len(words))
	for _, d := range f.nonconvex(box) {
		kind := slices.Index([]nonlinear.Op{nonlinear.Mul, nonlinear.Pow, nonlinear.Exp, nonlinear.Log, nonlinear.Max}, d.Op)
		if d.Op == nonlinear.Abs {
			kind = len(words) - 2
		}
		counts[(kind+len(words))%len(words)]++
	}
	var parts []string
	for kind, count := range counts {
		if count == 1 {
			parts = append(parts, "1 "+words[kind])
		} else if count > 1 {
			parts = append(parts, fmt.Sprintf("%d %ss", count, words[kind]))
		}
	}
	return strings.Join(parts, ", ")
}

// Loose names a variable that stands in a nonconvex term and lacks a bound in the box, if there is one.
func (f *Form) Loose(box []nonlinear.Interval) string {
	matters := make([]bool, len(f.Vars))
	mark := func(v int32) { matters[v] = matters[v] || !box[v].Bounded() }
	for _, d := range f.nonconvex(box) {
		d.EachArg(mark)
	}
	for i := len(f.Defs) - 1; i >= 0; i-- {
		if matters[f.Defs[i].Var] {
			f.Defs[i].EachArg(mark)
		}
	}
	if at := slices.Index(matters[:f.Decisions], true); at >= 0 {
		return f.source.Vars[at].Name
	}
	return ""
}

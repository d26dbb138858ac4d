package mof

import (
	"slices"

	"github.com/conic-gdp/gdp/lib/format/internal/build"
	"github.com/conic-gdp/gdp/lib/format/internal/emit"
	"github.com/conic-gdp/gdp/lib/format/internal/scan"
	"github.com/conic-gdp/gdp/lib/internal/forms"
	"github.com/conic-gdp/gdp/lib/model"
)

// discreteSet reads the sets that are choices. It returns nil for any other.
func (r *reader) discreteSet(z []model.Expr, s *set) model.Prop {
	switch s.Type {
	case "SOS1", "SOS2":
		r.expectRows(z, len(s.Weights))
		return build.OrderedSet(int(s.Type[3]-'0'), z, s.Weights)
	case "Complements":
		return r.complements(z)
	case "AllDifferent":
		all := model.And{model.Pattern{Kind: model.AllDifferent, Entries: z}}
		for i, e := range z {
			if !model.Whole(r.model.Vars, e) {
				z[i] = r.helper("whole", model.Integer)
				all = append(all, z[i].Equals(e))
			}
		}
		return conjunction(all)
	case "Integer", "ZeroOne":
		r.expectRows(z, 1)
		whole := r.helper("whole", model.Integer)
		if v := &r.model.Vars[whole.Linear[0].Var]; s.Type == "ZeroOne" {
			v.Lower, v.Upper = 0, 1
		}
		return z[0].Equals(whole)
	case "Table":
		return r.table(z, s.Table)
	case "Reified":
		return r.reified(z, s)
	}
	return nil
}

func conjunction(all model.And) model.Prop {
	if len(all) == 1 {
		return all[0]
	}
	return all
}

// helper adds a variable that a set needs.
func (r *reader) helper(stem string, kind model.Kind) model.Expr {
	v := model.Free(build.Indexed(stem, len(r.model.Vars)+1))
	v.Kind, v.Helper, v.Pos = kind, true, r.Pos()
	return r.model.AddVar(v).Expr()
}

// complements pairs each function of the first half with a variable of the second, within that variable's bounds.
func (r *reader) complements(z []model.Expr) model.Prop {
	r.expectRows(z, len(z)+len(z)%2)
	var all model.And
	for i, f := range z[:len(z)/2] {
		all = append(all, build.Complementary(&r.model, f, r.plain(z[len(z)/2+i])))
	}
	return conjunction(all)
}

func (r *reader) table(z []model.Expr, table [][]float64) model.Prop {
	var rows model.Or
	for _, values := range table {
		r.expectRows(z, len(values))
		row := make(model.And, len(z))
		for i, e := range z {
			row[i] = e.Is(values[i])
		}
		rows = append(rows, row)
	}
	return rows
}

func (r *reader) reified(z []model.Expr, s *set) model.Prop {
	if len(z) < 2 || s.Set == nil {
		r.Failf("a Reified set needs two rows and a set")
	}
	holds := r.prop(z[1:], s.Set)
	if !forms.Negatable(r.model.Vars, holds) {
		r.Failf("the set %s cannot be reified on continuous values: the points where it fails do not form a closed set", scan.Quote(s.Set.Type))
	}
	return model.Or{model.And{z[0].Is(1), holds}, model.And{z[0].Is(0), model.Not{Of: holds}}}
}

// logical applies an operator that gives or takes a truth, which as a number is 1 or 0.
func logical(operator string, args []model.Expr) (model.Expr, bool) {
	var p model.Prop
	switch {
	case operator == "ifelse" && len(args) == 3:
		return model.IfElse(truthOf(args[0]), args[1], args[2]), true
	case operator == "&&":
		p = model.And(truths(args))
	case operator == "||":
		p = model.Or(truths(args))
	case slices.Contains([]string{"<=", ">=", "==", "<", ">"}, operator) && len(args) > 1:
		var links model.And
		for i, b := range args[1:] {
			a := args[i]
			links = append(links, map[string]model.Prop{
				"<=": a.AtMost(b), ">=": a.AtLeast(b), "==": a.Equals(b), "<": model.Not{Of: a.AtLeast(b)}, ">": model.Not{Of: a.AtMost(b)},
			}[operator])
		}
		p = conjunction(links)
	default:
		return model.Expr{}, false
	}
	return build.Count(p), true
}

func truths(args []model.Expr) []model.Prop {
	props := make([]model.Prop, len(args))
	for i, arg := range args {
		props[i] = truthOf(arg)
	}
	return props
}

func truthOf(e model.Expr) model.Prop {
	if len(e.Calls) == 1 && e.Const == 0 && len(e.Linear) == 0 {
		c := e.Calls[0].Call
		if c.Func == model.If && c.Args[0].IsConstant() && c.Args[1].IsConstant() && c.Args[0].Const != 0 && c.Args[1].Const == 0 {
			return c.Condition
		}
	}
	return model.Not{Of: e.Is(0)}
}

// condition writes the proposition of an `if`. The format has no `not`, so that is a comparison with 0.
func (w *writer) condition(prop model.Prop) *node {
	joined := func(operator string, operands []model.Prop, empty float64) *node {
		if len(operands) == 0 {
			return number(empty)
		}
		all := w.condition(operands[0])
		for _, q := range operands[1:] {
			all = &node{Type: operator, Args: []*node{all, w.condition(q)}}
		}
		return all
	}
	switch p := prop.(type) {
	case model.Compare:
		return &node{Type: p.Rel.String(), Args: []*node{w.tree(p.Left), w.tree(p.Right)}}
	case model.Literal:
		return w.condition(p.Var.Expr().Is(emit.Trigger(p)))
	case model.Not:
		return &node{Type: "==", Args: []*node{w.condition(p.Of), number(0)}}
	case model.And:
		return joined("&&", p, 1)
	case model.Or:
		return joined("||", p, 0)
	case model.Count:
		return &node{Type: p.Rel.String(), Args: []*node{joined("+", p.Of, 0), number(float64(p.K))}}
	}
	return nil
}

func (w *writer) patterns(names *emit.Names) {
	for _, p := range w.flat.Patterns {
		f := &function{Type: "VectorOfVariables"}
		s := &set{Type: [...]string{model.SOS1: "SOS1", model.SOS2: "SOS2", model.AllDifferent: "AllDifferent", model.Complements: "Complements"}[p.Kind]}
		for i, j := range p.Vars {
			f.Variables, s.Weights = append(f.Variables, w.names[j]), append(s.Weights, float64(i+1))
		}
		if p.Kind == model.AllDifferent || p.Kind == model.Complements {
			s.Weights, s.Dimension = nil, len(p.Vars)
		}
		if p.Kind == model.Complements {
			slices.Reverse(f.Variables)
		}
		w.item(constraint{Name: nameOf(names, p.Origin), Function: f, Set: s})
	}
}

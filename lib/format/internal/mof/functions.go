package mof

import (
	"encoding/json"
	"math"

	"github.com/conic-gdp/gdp/internal/smooth"
	"github.com/conic-gdp/gdp/lib/format/internal/build"
	"github.com/conic-gdp/gdp/lib/format/internal/scan"
	"github.com/conic-gdp/gdp/lib/model"
)

// UnmarshalJSON decodes a whole tree at once, since a method that called itself would scan each level's text again.
func (n *node) UnmarshalJSON(text []byte) error {
	var tree any
	err := json.Unmarshal(text, &tree)
	n.fill(tree)
	return err
}

// fill also takes the short forms of leaves: a number, and a variable's name. A member of the wrong type counts as missing.
func (n *node) fill(tree any) {
	switch t := tree.(type) {
	case string:
		n.Type, n.Name = "variable", t
	case float64:
		n.Type, n.Value = "real", &t
	case map[string]any:
		n.Type, _ = t["type"].(string)
		n.Name, _ = t["name"].(string)
		if value, ok := t["value"].(float64); ok {
			n.Value = &value
		}
		if index, ok := t["index"].(float64); ok && index == math.Trunc(index) && math.Abs(index) <= scan.MaxCount {
			n.Index = int(index)
		}
		args, _ := t["args"].([]any)
		for _, arg := range args {
			n.Args = append(n.Args, new(node))
			n.Args[len(n.Args)-1].fill(arg)
		}
	}
}

func (r *reader) variable(name string) model.Var {
	v, ok := r.varOf[name]
	if !ok {
		r.Failf("the variable %s is not declared", scan.Quote(name))
	}
	return v
}

func (r *reader) required(value *float64, member string) float64 {
	if value == nil {
		r.Failf("the member %q is missing", member)
	}
	return *value
}

// entries returns a vector function's rows, or a scalar function as one row.
func (r *reader) entries(f *function) []model.Expr {
	var entries []model.Expr
	r.nodes = f.Nodes
	switch f.Type {
	case "Variable":
		entries = append(entries, r.variable(f.Name).Expr())
	case "VectorOfVariables":
		for _, name := range f.Variables {
			entries = append(entries, r.variable(name).Expr())
		}
	case "ScalarAffineFunction", "ScalarQuadraticFunction":
		entries = r.polynomials(f, []float64{r.required(f.Constant, "constant")}, false)
	case "VectorAffineFunction", "VectorQuadraticFunction":
		entries = r.polynomials(f, f.Constants, true)
	case "ScalarNonlinearFunction":
		entries = append(entries, r.tree(f.Root))
	case "VectorNonlinearFunction":
		for _, row := range f.Rows {
			entries = append(entries, r.tree(row))
		}
	default:
		r.Failf("the function %s is not supported", scan.Quote(f.Type))
	}
	if len(entries) == 0 {
		r.Failf("the function has no rows")
	}
	return entries
}

// polynomials adds up the terms of a function, whose quadratic part stands for x'Qx/2.
func (r *reader) polynomials(f *function, constants []float64, vector bool) []model.Expr {
	if f.Terms == nil && (f.Affine == nil || f.Quadratic == nil) {
		r.Failf("the function's terms are missing")
	}
	locate := func(t term) (row int, _ term) {
		if vector && t.Scalar != nil {
			return r.Within(t.Output, 1, len(constants), "output_index") - 1, *t.Scalar
		}
		return r.Within(1, 1, len(constants), "row") - 1, t
	}
	var linear build.Matrix
	for _, t := range append(f.Terms, f.Affine...) {
		row, t := locate(t)
		linear.Add(row, r.variable(t.Variable), r.required(t.Coefficient, "coefficient"))
	}
	products := make([]build.Quadratic, len(constants))
	for _, t := range f.Quadratic {
		row, t := locate(t)
		coef := r.required(t.Coefficient, "coefficient")
		if t.First == t.Second {
			coef /= 2
		}
		products[row].Add(coef, r.variable(t.First), r.variable(t.Second))
	}
	rows := linear.Rows(len(constants))
	for i := range rows {
		rows[i].Const, rows[i].Calls = constants[i], products[i].Terms()
	}
	return rows
}

func (r *reader) tree(n *node) model.Expr {
	if n == nil {
		r.Failf("a node of an expression is missing")
	}
	if r.depth++; n.open || r.depth > build.MaxDepth {
		r.Failf("an expression refers to itself, or is nested more than %d deep", build.MaxDepth)
	}
	r.work = r.Imply(r.work+1, "terms, with the shared nodes written out,")
	n.open = true
	var e model.Expr
	switch n.Type {
	case "real":
		e.Const = r.required(n.Value, "value")
	case "variable":
		e = r.variable(n.Name).Expr()
	case "":
		r.Failf("a node of an expression has no type")
	case "node":
		e = r.tree(r.nodes[r.Within(n.Index, 1, len(r.nodes), "node")-1])
	default:
		args := make([]model.Expr, len(n.Args))
		for i, arg := range n.Args {
			args[i] = r.tree(arg)
		}
		e = r.apply(n.Type, args)
	}
	n.open = false
	r.depth--
	return r.finite(e)
}

func (r *reader) finite(e model.Expr) model.Expr {
	r.Finite(e.Const)
	return e
}

func (r *reader) apply(operator string, args []model.Expr) model.Expr {
	if len(args) == 1 {
		if e, ok := unary(operator, args[0]); ok {
			return e
		}
	}
	if e, ok := logical(operator, args); ok {
		return e
	}
	switch {
	case len(args) == 0:
	case operator == "+" || operator == "-":
		var sum model.Sum
		for i, arg := range args {
			if operator == "-" && (i > 0 || len(args) == 1) {
				sum.Add(-1, arg)
			} else {
				sum.Add(1, arg)
			}
		}
		return sum.Expr()
	case operator == "*":
		product := args[0]
		for _, arg := range args[1:] {
			product = product.Times(arg)
		}
		return product
	case operator == "min" || operator == "max":
		return model.Func(operator).Of(args...)
	case operator == "/" && len(args) == 2:
		return build.Quotient(args[0], args[1])
	case operator == "^" && len(args) == 2:
		return build.Power(args[0], args[1])
	}
	r.Failf("the operator %s with %d arguments is not supported", scan.Quote(operator), len(args))
	return model.Expr{}
}

func unary(operator string, x model.Expr) (model.Expr, bool) {
	one := model.Constant(1)
	switch operator {
	case "abs", "log", "exp", "floor", "ceil":
		return model.Func(operator).Of(x), true
	case "sqrt":
		return x.Power(0.5), true
	case "abs2":
		return x.Power(2), true
	case "inv":
		return x.Power(-1), true
	case "log2":
		return model.Log.Of(x).Scale(1 / math.Ln2), true
	case "log10":
		return model.Log.Of(x).Scale(1 / math.Ln10), true
	case "log1p":
		return model.Log.Of(x.Plus(one)), true
	case "exp2":
		return model.Exp.Of(x.Scale(math.Ln2)), true
	case "expm1":
		return model.Exp.Of(x).Minus(one), true
	}
	if smooth.Lookup(operator) != nil {
		return model.Func(operator).Of(x), true
	}
	return x, false
}

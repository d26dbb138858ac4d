package lp

import (
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/lib/format/internal/build"
	"github.com/conic-gdp/gdp/lib/format/internal/scan"
	"github.com/conic-gdp/gdp/lib/model"
)

// This file reads the sections that define one variable as a function of others: CPLEX's PWL, and Gurobi's
// PWLObj and General Constraints. Round brackets are part of a name elsewhere, so their items are cut into words here.

// item is the words of one definition.
type item struct {
	*reader
	words []string
	pos   model.Pos
}

// item reads to the next line that has a label or a keyword. It takes the label that the current token is, if any.
func (r *reader) item() (name string, it *item) {
	it = &item{reader: r, pos: r.Pos()}
	text := r.rest
	if r.token.kind == label {
		name = r.token.text
	} else {
		text = r.token.text + " " + text
	}
	for {
		text, _, _ = strings.Cut(text, `\`)
		it.words = append(it.words, strings.Fields(text)...)
		before := *r.Source
		text, _ = r.NextLine()
		if start := strings.TrimSpace(text); start == "" || !strings.ContainsAny(start[:1], "(),+-.0123456789") && !it.isOpen() {
			*r.Source = before
			break
		}
	}
	r.rest = ""
	r.advance()
	return name, it
}

// isOpen reports whether a list has begun and not ended.
func (it *item) isOpen() bool {
	return slices.Contains(it.words, "(") && !slices.Contains(it.words, ")") && !slices.Contains(it.words, ":")
}

func (it *item) failf(format string, args ...any) {
	it.Line = it.pos.Line
	it.Failf(format, args...)
}

func (it *item) next() string {
	if len(it.words) == 0 {
		it.failf("the definition on this line ends too soon")
	}
	word := it.words[0]
	it.words = it.words[1:]
	return word
}

func (it *item) expect(word string) {
	if found := it.next(); found != word {
		it.failf("expected %s, with spaces round it, found %s", word, scan.Quote(found))
	}
}

// operand is a number or a variable.
func (it *item) operand() model.Expr {
	word := it.next()
	if value, isNumber := scan.ParseNumber(word); isNumber {
		return model.Constant(it.Finite(value))
	}
	return it.named(word).Expr()
}

// numbers reads the rest as numbers, between any brackets and commas.
func (it *item) numbers() (values []float64) {
	for _, word := range strings.FieldsFunc(strings.Join(it.words, " "), func(c rune) bool { return strings.ContainsRune(" (),:", c) }) {
		value, isNumber := scan.ParseNumber(word)
		if !isNumber {
			it.failf("expected a number, found %s", scan.Quote(word))
		}
		values = append(values, it.Finite(value))
	}
	return values
}

// curve reads points, and goes on beyond them along the first and the last segment.
func (it *item) curve(values []float64) (c build.Curve) {
	if len(values) == 0 || len(values)%2 != 0 {
		it.failf("expected points such as (0, 1) (2, 5)")
	}
	for i := 0; i < len(values); i += 2 {
		c.Xs, c.Ys = append(c.Xs, values[i]), append(c.Ys, values[i+1])
	}
	if !slices.IsSorted(c.Xs) {
		it.failf("the points must run from left to right")
	}
	slope := func(j int) float64 {
		if j < 0 || j+1 == len(c.Xs) || c.Xs[j] == c.Xs[j+1] {
			return 0
		}
		return (c.Ys[j+1] - c.Ys[j]) / (c.Xs[j+1] - c.Xs[j])
	}
	c.Before, c.After = slope(0), slope(len(c.Xs)-2)
	return c
}

// curveOf is y = curve(x), which waits for the bounds of x.
type curveOf struct {
	model.Constraint
	build.Curve
	y, x model.Var
}

// cplexCurve reads `name: y = x 0.5 (0, 0) (1, 1) 2`, which has a slope at each end.
func (r *reader) cplexCurve() {
	name, it := r.item()
	y := it.named(it.next())
	it.expect("=")
	x, values := it.named(it.next()), it.numbers()
	if len(values) < 4 {
		it.failf("expected a slope, points such as (0, 1) (2, 5), and a slope")
	}
	c := it.curve(values[1 : len(values)-1])
	c.Before, c.After = values[0], values[len(values)-1]
	r.curves = append(r.curves, curveOf{model.Constraint{Name: name, Pos: it.pos}, c, y, x})
}

// costCurve reads `x: (0, 0) (1, 1)`, which takes the place of the cost of x.
func (r *reader) costCurve() {
	name, it := r.item()
	if name == "" {
		it.failf("expected a variable and its points, as in x: (0, 1) (2, 5)")
	}
	x, cost := it.named(name), model.Free("cost("+name+")")
	cost.Helper, cost.Pos = true, it.pos
	y := r.model.AddVar(cost)
	goal := &r.model.Objective.Expr
	goal.Linear = slices.DeleteFunc(goal.Linear, func(t model.Term) bool { return t.Var == x })
	*goal = goal.Plus(y.Expr())
	r.curves = append(r.curves, curveOf{model.Constraint{Pos: it.pos}, it.curve(it.numbers()), y, x})
}

// function reads `name: y = MAX ( a , b , 3 )` and the like.
func (r *reader) function() {
	name, it := r.item()
	c := model.Constraint{Name: name, Pos: it.pos}
	y := it.named(it.next())
	it.expect("=")
	function := strings.ToUpper(it.next())
	it.expect("(")
	args := []model.Expr{it.operand()}
	for len(it.words) > 0 && it.words[0] == "," {
		it.next()
		args = append(args, it.operand())
	}
	it.expect(")")
	switch lower := model.Func(strings.ToLower(function)); {
	case function == "PWL" && len(args) == 1 && !args[0].IsConstant():
		r.curves = append(r.curves, curveOf{c, it.curve(it.numbers()), y, args[0].Linear[0].Var})
		return
	case len(it.words) > 0:
		it.failf("expected the end of the line, found %s", scan.Quote(it.words[0]))
	case function == "MAX" || function == "MIN":
		c.Prop = build.Extreme(lower, y.Expr(), args)
	case function == "ABS" && len(args) == 1:
		c.Prop = build.Extreme(model.Max, y.Expr(), []model.Expr{args[0], args[0].Scale(-1)})
	case function == "AND" || function == "OR":
		c.Prop = it.connective(function == "AND", y, args)
	case len(args) == 1 && slices.Contains([]string{"EXP", "LOG", "SIN", "COS", "TAN"}, function):
		value := lower.Of(args[0])
		it.Finite(value.Const)
		c.Prop = y.Expr().Equals(value)
	default:
		it.failf("the function %s is not supported", scan.Quote(function))
	}
	r.model.Constraints = append(r.model.Constraints, c)
}

// connective makes y and the arguments binary, with y their least or their greatest.
func (it *item) connective(all bool, y model.Var, args []model.Expr) model.Prop {
	it.binaries = append(it.binaries, y)
	var rows model.And
	for _, arg := range args {
		arg.EachVar(func(v model.Var) { it.binaries = append(it.binaries, v) })
		if all {
			rows = append(rows, y.Expr().AtMost(arg))
		} else {
			rows = append(rows, y.Expr().AtLeast(arg))
		}
	}
	if all {
		return append(rows, y.Expr().AtLeast(model.Total(args...).Shift(float64(1-len(args)))))
	}
	return append(rows, y.Expr().AtMost(model.Total(args...)))
}

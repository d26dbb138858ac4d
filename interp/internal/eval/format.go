package eval

import (
	"strconv"
	"strings"

	"github.com/conic-gdp/gdp/interp/internal/report"
	"github.com/conic-gdp/gdp/lang"
)

// reportFunctions make results fit to be shown. In their arguments, variables stand for their values once there is a solution.
var reportFunctions = family{
	"format": {1, many, (*Evaluator).formatOf, true},
	"table":  {1, many, (*Evaluator).tableOf, true},
}

// reported returns the value of an argument, and whether it came from a solve.
func (e *Evaluator) reported(x lang.Expr) (v Value, solved bool) {
	valued, uses := e.valued, e.solvedUses
	e.valued = e.hasPoint()
	v = e.eval(x)
	e.valued = valued
	return v, e.solvedUses != uses
}

// formatOf fills the fields of a template: {} takes the next argument, {1} the second, and a colon starts a report.Field.
func (e *Evaluator) formatOf(c *invocation) Value {
	first := e.eval(c.Args[0])
	template, ok := first.AsString()
	if !ok {
		e.expected(c.Args[0], `a string such as "{} costs {:.2f}"`, first)
	}
	args, used, next := c.Args[1:], map[int]bool{}, 0
	var out strings.Builder
	for brace := strings.IndexAny(template, "{}"); brace >= 0; brace = strings.IndexAny(template, "{}") {
		out.WriteString(template[:brace])
		mark, rest := template[brace:brace+1], template[brace+1:]
		if after, doubled := strings.CutPrefix(rest, mark); doubled {
			out.WriteString(mark)
			template = after
			continue
		}
		inside, after, closed := strings.Cut(rest, "}")
		if !closed || mark == "}" {
			panic(e.fault(c.Args[0], "a %s here has no partner", mark).WithHint("for the brace itself, write it twice"))
		}
		place, spec, _ := strings.Cut(inside, ":")
		k := e.fieldArgument(c, place, next)
		out.WriteString(e.field(c.Args[0], spec, args[k]))
		e.limit(c, float64(out.Len()), maxString, "bytes in a string")
		template, used[k], next = after, true, k+1
	}
	for k, arg := range args {
		if !used[k] {
			e.fail(arg, "the string has no {} for this value")
		}
	}
	return textValue(out.String() + template)
}

// fieldArgument returns which of the values a field takes.
func (e *Evaluator) fieldArgument(c *invocation, place string, next int) int {
	if place != "" {
		var err error
		next, err = strconv.Atoi(place)
		if err != nil || next < 0 {
			panic(e.fault(c.Args[0], "{%s} is no field", place).WithHint(`write {} and give the value after the string, as in format("{}", %s)`, place))
		}
	}
	if next >= len(c.Args)-1 {
		e.fail(c, "the string has more fields than the %s after it", plural(len(c.Args)-1, "value", "values"))
	}
	return next
}

func (e *Evaluator) field(template lang.Expr, spec string, arg lang.Expr) string {
	field, err := report.ParseField(spec)
	if err != nil {
		e.fail(template, "%v", err)
	}
	v, solved := e.reported(arg)
	usual := report.Number
	if solved {
		usual = report.Value
	}
	var write func(v Value) string
	write = func(v Value) string {
		switch {
		case v.kind == array:
			var items []string
			for _, row := range v.array().rows() {
				items = append(items, write(row))
			}
			return "[" + strings.Join(items, ", ") + "]"
		case v.kind == number || field.WantsNumber():
			text, err := field.Number(e.toNumber(arg, v), usual)
			if err != nil {
				e.fail(arg, "%v", err)
			}
			return text
		case v.kind == text:
			return field.Text(v.text())
		}
		return field.Text(e.Format(v, maxString))
	}
	return write(v)
}

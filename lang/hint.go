package lang

import (
	"fmt"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/internal/scan"
	"github.com/conic-gdp/gdp/internal/spell"
)

// foreignSymbol returns the hint for a symbol of another language.
func foreignSymbol(symbol string) string {
	plain := map[string]string{
		"=<": "<=", "<>": "!=", "~=": "!=", ":=": "=", "==>": "=>", "->": "=>", "&": "and", "&&": "and", "||": "or",
		"!": "not", "~": "not", "...": "..", "…": "..", ".*": "*", "—": "-", "√": "sqrt(x)", "‖": "norm(x)",
		"∑": "sum(x[i] for i in I)", "∏": "prod(x[i] for i in I)", "∀": "for i in I { ... }",
		">>": "X in PSD", "⪰": "X in PSD", "≽": "X in PSD",
	}[symbol]
	switch {
	case plain != "":
		return "write `" + plain + "`"
	case symbol == "|":
		return "write `abs(x)` for a magnitude, `or` between propositions, `if` before a condition"
	case symbol == "//" || symbol == "/*":
		return "a comment begins with `#`"
	case symbol == `\`:
		return "a statement goes on over a line that ends with an operator or inside brackets"
	}
	return ""
}

// slip returns the hint for a common mistake at the cursor, or "".
func (r *reader) slip(expected string) string {
	t := r.peek()
	if r.cursor == 0 {
		return r.openingSlip()
	}
	if hint := r.declarationSlip(expected); hint != "" {
		return hint
	}
	before := r.Tokens[r.cursor-1]
	bracket := r.enclosing()
	switch {
	case expected == aBinding:
		return "write `for i in I`, or `for (i, j) in Pairs`; a generator that is not the last argument goes in `[ ]`"
	case t.Kind == scan.Assign && r.cursor == 1:
		return fmt.Sprintf("write `==` for an equation, or `param %s = ...` to declare a constant", r.textOf(before))
	case t.Kind == scan.Assign && before.Kind.EndsOperand() && r.Tokens[0].Kind != scan.Func:
		return "write `==` for an equation"
	case t.Kind == scan.LBrace && r.namesAggregate(before):
		return fmt.Sprintf("write `%s(x[i] for i in I)`", r.textOf(before))
	case t.Kind == scan.Quote:
		return "a string goes in double quotes"
	case t.Kind == scan.Comma && before.Kind == scan.Number && r.Tokens[r.cursor+1].Kind == scan.Number && r.Tokens[r.cursor+1].From == t.To:
		return "a number has a decimal point, and no commas"
	case r.textOf(r.Tokens[0]) == "show":
		return "`show` takes words such as `model` or `solution`; `print` shows a value"
	case t.Kind == scan.Colon || before.Kind == scan.Colon && bracket >= 0 && r.Tokens[bracket].Kind == scan.LBracket:
		return r.colonSlip(bracket)
	case t.Kind == scan.For && bracket < 0:
		return "write `for i in I { ... }` round a constraint, or `sum(x[i] for i in I)` for a total"
	case t.Kind == scan.If && before.Kind.EndsOperand():
		return "write `if condition then a else b`; a generator's `if` follows its `for`"
	case t.Kind == scan.Semicolon:
		return "write a matrix by rows: `[[1, 2], [3, 4]]`"
	case expected == "`else`":
		return "an `if` that gives a value needs both: `if condition then a else b`"
	case before.Kind.EndsOperand() && !strings.HasPrefix(expected, "`=") && !strings.HasPrefix(expected, "`{"):
		return r.missingOperator(before, t, bracket)
	}
	return ""
}

func (r *reader) namesAggregate(t scan.Token) bool {
	return slices.Contains([]string{"sum", "prod", "max", "min"}, r.textOf(t))
}

func (r *reader) openingSlip() string {
	switch k := r.peek().Kind; {
	case k == scan.Percent:
		return "a comment begins with `#`"
	case k == scan.Quote:
		return "a string goes in double quotes"
	case k.IsInfix():
		return "to go on with the line above, put the operator at the end of that line"
	}
	return ""
}

func (r *reader) declarationSlip(expected string) string {
	head, t := r.Tokens[0].Kind, r.peek()
	if !head.BeginsStatement() || r.enclosing() >= 0 {
		return ""
	}
	switch before := r.Tokens[r.cursor-1]; {
	case r.cursor == 2 && before.Kind == scan.Word && (t.Kind == scan.LBrace || t.Kind == scan.LParen) && head != scan.Func && !r.namesAggregate(before):
		return fmt.Sprintf("indices go in square brackets: `%s[i in I]`", r.textOf(before))
	case r.cursor == 2 && t.Kind == scan.Assign && (head == scan.Minimize || head == scan.Maximize):
		return fmt.Sprintf("a `:` follows the name: `%s %s: ...`", head.Spelling(), r.textOf(before))
	case head != scan.Var:
		return ""
	case t.Kind == scan.Assign || t.Kind == scan.Equal:
		return "write `start 1` for a first guess, `fix x = 1` to hold a variable, or `param` for a constant"
	case t.Kind == scan.Less || t.Kind == scan.Greater:
		return "a bound is written with `<=` or `>=`"
	case before.Kind == scan.In || t.Kind == scan.In || expected == "`[`":
		return "bounds are written `in [0, 9]`; add `integer` for whole numbers"
	case t.Kind == scan.Comma || before.Kind == scan.Comma:
		return "attributes follow the last name and apply to all; use a `var` for each set of bounds"
	case t.Kind == scan.Word && spell.Nearest(r.textOf(t), []string{"integer", "binary", "symmetric", "complex", "hermitian", "start"}) != "":
		return "the attributes are `integer`, `binary`, `symmetric`, `complex`, `hermitian`, `start v`, `>= a`, `<= b` and `in [a, b]`"
	}
	return ""
}

func (r *reader) colonSlip(bracket int) string {
	switch {
	case bracket < 0 && r.HeadsBlock():
		return "a block goes in braces: `{ ... }`"
	case bracket < 0 && r.usage == "":
		return "a name for a constraint follows the word `constraint`: `constraint name: x <= 1`"
	case slices.ContainsFunc(r.Tokens[bracket+1:r.cursor], func(t scan.Token) bool { return t.Kind == scan.In }):
		return "a condition follows `if`: `i in I if i > 1`"
	}
	return "a range is written `1..n`; `:` alone takes a whole row or column"
}

// missingOperator returns the hint for two operands side by side.
func (r *reader) missingOperator(before, t scan.Token, bracket int) string {
	if t.Kind != scan.Word && t.Kind != scan.Number && t.Kind != scan.LParen && t.Kind != scan.String {
		return ""
	}
	left, right := r.textOf(before), r.textOf(t)
	switch {
	case t.First:
		return "is a `,` or an operator missing at the end of the line above?"
	case right == "AND" || right == "OR" || right == "IN":
		return "write `" + strings.ToLower(right) + "`"
	case right == "mod":
		return "write `%`"
	case right == "implies":
		return "write `=>`"
	case before.Kind == scan.Number && right[0] == '_':
		return "write a number without separators, such as `1000000` or `1e6`"
	case bracket >= 0 && (t.Kind == scan.String || t.Kind == scan.Number && before.Kind == scan.Number):
		return "put `,` between the items"
	case before.Kind == scan.Number && t.Kind == scan.Word && (before.To == t.From || r.usage == ""):
		return fmt.Sprintf("a product needs its `*`: `%s * %s`", left, right)
	case t.Kind == scan.LParen || before.Kind == scan.RParen && before.To == t.From:
		return "a product needs its `*`"
	case r.usage == "" || bracket >= 0:
		return "is an operator such as `*` missing?"
	}
	return ""
}

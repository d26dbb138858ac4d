package lang

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// What the grammar may have expected.
const (
	anExpression = "an expression"
	aName        = "a name"
	aBinding     = "`name in set`"
)

// expectation words the first thing that a Participle error says was expected, if it is plain enough to help.
func expectation(err error) string {
	_, expected, _ := strings.Cut(err.Error(), "(expected ")
	switch {
	case strings.HasPrefix(expected, `"`):
		return "`" + strings.Split(expected, `"`)[1] + "`"
	case strings.HasPrefix(expected, "<word>"), strings.HasPrefix(expected, "DeclaredForm"):
		return aName
	}
	return ""
}

// unexpected returns the error for the token at the cursor. Expected may be empty.
func (r *reader) unexpected(expected string) *Error {
	t := r.peek()
	at := r.spanOf(t)
	if e := r.foreignStatement(); e != nil {
		return e
	}
	switch {
	case t.kind == tOpenString:
		return Errorf(at, "this string is never closed").WithHint("end it with `\"` on the same line")
	case t.kind == tInvalid:
		return &Error{Span: at, Message: "unexpected " + r.describe(t), Hint: foreignSymbol(r.textOf(t))}
	case len(r.open) > 0 && (t.kind == tEnd || t.first) && r.open[0] < r.cursor:
		bracket := r.tokens[r.enclosing()]
		return Errorf(r.spanOf(bracket), "this `%s` is never closed", spellings[bracket.kind])
	case t.kind.closes() && r.enclosing() < 0:
		return Errorf(at, "this `%s` closes nothing", spellings[t.kind])
	case t.kind.reserved() && r.meantAsName(expected):
		return Errorf(at, "`%s` is a reserved word", r.textOf(t)).WithHint("choose another name, such as `%s_`", r.textOf(t))
	}
	e := Errorf(at, "expected %s, found %s", expected, r.describe(t))
	switch {
	case t.kind == tEnd && expected == "":
		e.Message = "this statement is not finished"
	case t.kind == tEnd:
		e.Message = fmt.Sprintf("expected %s after %s", expected, r.describe(r.tokens[r.cursor-1]))
	case expected == "":
		e.Message = "unexpected " + r.describe(t)
	}
	if e.Hint = r.slip(expected); e.Hint == "" && r.usage != "" && (expected != anExpression || r.cursor == 1) && r.enclosing() < 0 {
		e.Hint = "for example: " + r.usage
	}
	return e
}

func (r *reader) describe(t token) string {
	const longest = 30
	text := r.textOf(t)
	c, size := utf8.DecodeRuneInString(text)
	switch {
	case c == utf8.RuneError && size == 1:
		return fmt.Sprintf("byte 0x%02X", text[0])
	case !unicode.IsGraphic(c) || unicode.IsMark(c):
		return fmt.Sprintf("character %U", c)
	case t.kind == tNumbers:
		return "a list"
	case utf8.RuneCountInString(text) > longest:
		text = string([]rune(text)[:longest]) + "..."
	}
	return "`" + printable(text) + "`"
}

// enclosing returns the index of the innermost bracket that is open at the cursor, or -1.
func (r *reader) enclosing() int {
	depth := 0
	for i := r.cursor - 1; i >= 0; i-- {
		if k := r.tokens[i].kind; k.closes() {
			depth++
		} else if k.opens() {
			if depth--; depth < 0 {
				return i
			}
		}
	}
	return -1
}

// meantAsName reports whether the reserved word at the cursor stands where a name would.
func (r *reader) meantAsName(expected string) bool {
	if r.cursor == 0 || !IsName(r.textOf(r.peek())+"_") {
		return false
	}
	before := r.tokens[r.cursor-1].kind
	declares := r.cursor == 1 && before.beginsStatement() && before != tWhen && (r.labelled || expected != anExpression)
	return expected == aName || declares || expected == anExpression && r.peek().kind.beginsStatement() && !r.peek().first
}

// foreignStatement recognises a statement that begins as it would in another language, or with a misspelt word.
func (r *reader) foreignStatement() *Error {
	first, second := r.tokens[0], r.tokens[1]
	at, word := r.spanOf(first), r.textOf(first)
	if first.kind == tElse {
		return Errorf(at, "this `else` follows no `if` or `when` block").when(r.cursor == 0)
	}
	if first.kind != tWord || r.usage != "" {
		return nil
	}
	if text := r.text[first.from:]; strings.HasPrefix(text, "s.t.") || (word == "subject" || word == "subj") && r.textOf(second) == "to" {
		return Errorf(at, "a constraint does not begin with `subject to` or `s.t.`").
			WithHint("write `constraint name[i in I]: x[i] <= 1`, or just `x <= 1`")
	}
	if r.cursor != 1 || followsName(second.kind) && second.kind != tColon || second.kind == tInvalid {
		return nil
	}
	e := Errorf(at, "no statement begins with `%s`", word)
	switch strings.ToLower(word) {
	case "min", "minimise":
		return e.WithHint("write `minimize`")
	case "max", "maximise":
		return e.WithHint("write `maximize`")
	case "int", "integer":
		return e.WithHint("write `var n integer`")
	case "bin", "binary", "boolean":
		return e.WithHint("write `var z binary`, or `bool z` for a logical decision")
	case "variable", "variables", "real", "float":
		return e.WithHint("write `var x`")
	case "const", "parameter":
		return e.WithHint("write `param n = 10`")
	case "def", "function":
		return e.WithHint("write `func f(a, b) = a + b`")
	case "forall", "foreach":
		return e.WithHint("write `for i in I { ... }`")
	case "elif", "elseif":
		return e.WithHint("write `else if`")
	case "display", "printf", "echo":
		return e.WithHint("write `print x`")
	}
	meant := Nearest(word, append(Commands(), spellings[tSet:tThen]...))
	return e.WithHint("did you mean `%s`?", meant).when(meant != "" && meant != word && second.kind != tColon)
}

// when returns e if the condition holds, and otherwise nil.
func (e *Error) when(condition bool) *Error {
	if !condition {
		return nil
	}
	return e
}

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
	before := r.tokens[r.cursor-1]
	bracket := r.enclosing()
	switch {
	case expected == aBinding:
		return "write `for i in I`, or `for (i, j) in Pairs`; a generator that is not the last argument goes in `[ ]`"
	case t.kind == tAssign && r.cursor == 1:
		return fmt.Sprintf("write `==` for an equation, or `param %s = ...` to declare a constant", r.textOf(before))
	case t.kind == tAssign && before.kind.endsOperand() && r.tokens[0].kind != tFunc:
		return "write `==` for an equation"
	case t.kind == tLBrace && r.namesAggregate(before):
		return fmt.Sprintf("write `%s(x[i] for i in I)`", r.textOf(before))
	case t.kind == tQuote:
		return "a string goes in double quotes"
	case t.kind == tComma && before.kind == tNumber && r.tokens[r.cursor+1].kind == tNumber && r.tokens[r.cursor+1].from == t.to:
		return "a number has a decimal point, and no commas"
	case r.textOf(r.tokens[0]) == "show":
		return "`show` takes words such as `model` or `solution`; `print` shows a value"
	case t.kind == tColon || before.kind == tColon && bracket >= 0 && r.tokens[bracket].kind == tLBracket:
		return r.colonSlip(bracket)
	case t.kind == tFor && bracket < 0:
		return "write `for i in I { ... }` round a constraint, or `sum(x[i] for i in I)` for a total"
	case t.kind == tIf && before.kind.endsOperand():
		return "write `if condition then a else b`; a generator's `if` follows its `for`"
	case t.kind == tSemicolon:
		return "write a matrix by rows: `[[1, 2], [3, 4]]`"
	case expected == "`else`":
		return "an `if` that gives a value needs both: `if condition then a else b`"
	case before.kind.endsOperand() && !strings.HasPrefix(expected, "`=") && !strings.HasPrefix(expected, "`{"):
		return r.missingOperator(before, t, bracket)
	}
	return ""
}

func (r *reader) namesAggregate(t token) bool {
	return slices.Contains([]string{"sum", "prod", "max", "min"}, r.textOf(t))
}

func (r *reader) openingSlip() string {
	switch k := r.peek().kind; {
	case k == tPercent:
		return "a comment begins with `#`"
	case k == tQuote:
		return "a string goes in double quotes"
	case infix[k].level != 0:
		return "to go on with the line above, put the operator at the end of that line"
	}
	return ""
}

func (r *reader) declarationSlip(expected string) string {
	head, t := r.tokens[0].kind, r.peek()
	if !head.beginsStatement() || r.enclosing() >= 0 {
		return ""
	}
	switch before := r.tokens[r.cursor-1]; {
	case r.cursor == 2 && before.kind == tWord && (t.kind == tLBrace || t.kind == tLParen) && head != tFunc && !r.namesAggregate(before):
		return fmt.Sprintf("indices go in square brackets: `%s[i in I]`", r.textOf(before))
	case r.cursor == 2 && t.kind == tAssign && (head == tMinimize || head == tMaximize):
		return fmt.Sprintf("a `:` follows the name: `%s %s: ...`", spellings[head], r.textOf(before))
	case head != tVar:
		return ""
	case t.kind == tAssign || t.kind == tEqual:
		return "write `start 1` for a first guess, `fix x = 1` to hold a variable, or `param` for a constant"
	case t.kind == tLess || t.kind == tGreater:
		return "a bound is written with `<=` or `>=`"
	case before.kind == tIn || t.kind == tIn || expected == "`[`":
		return "bounds are written `in [0, 9]`; add `integer` for whole numbers"
	case t.kind == tComma || before.kind == tComma:
		return "attributes follow the last name and apply to all; use a `var` for each set of bounds"
	case t.kind == tWord && Nearest(r.textOf(t), []string{"integer", "binary", "symmetric", "complex", "hermitian", "start"}) != "":
		return "the attributes are `integer`, `binary`, `symmetric`, `complex`, `hermitian`, `start v`, `>= a`, `<= b` and `in [a, b]`"
	}
	return ""
}

func (r *reader) colonSlip(bracket int) string {
	switch {
	case bracket < 0 && r.headsBlock():
		return "a block goes in braces: `{ ... }`"
	case bracket < 0 && r.usage == "":
		return "a name for a constraint follows the word `constraint`: `constraint name: x <= 1`"
	case slices.ContainsFunc(r.tokens[bracket+1:r.cursor], func(t token) bool { return t.kind == tIn }):
		return "a condition follows `if`: `i in I if i > 1`"
	}
	return "a range is written `1..n`; `:` alone takes a whole row or column"
}

// missingOperator returns the hint for two operands side by side.
func (r *reader) missingOperator(before, t token, bracket int) string {
	if t.kind != tWord && t.kind != tNumber && t.kind != tLParen && t.kind != tString {
		return ""
	}
	left, right := r.textOf(before), r.textOf(t)
	switch {
	case t.first:
		return "is a `,` or an operator missing at the end of the line above?"
	case right == "AND" || right == "OR" || right == "IN":
		return "write `" + strings.ToLower(right) + "`"
	case right == "mod":
		return "write `%`"
	case right == "implies":
		return "write `=>`"
	case before.kind == tNumber && right[0] == '_':
		return "write a number without separators, such as `1000000` or `1e6`"
	case bracket >= 0 && (t.kind == tString || t.kind == tNumber && before.kind == tNumber):
		return "put `,` between the items"
	case before.kind == tNumber && t.kind == tWord && (before.to == t.from || r.usage == ""):
		return fmt.Sprintf("a product needs its `*`: `%s * %s`", left, right)
	case t.kind == tLParen || before.kind == tRParen && before.to == t.from:
		return "a product needs its `*`"
	case r.usage == "" || bracket >= 0:
		return "is an operator such as `*` missing?"
	}
	return ""
}

package lang

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/conic-gdp/gdp/internal/scan"
	"github.com/conic-gdp/gdp/internal/spell"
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
	case strings.HasPrefix(expected, "BlockForm"):
		return "`{`"
	case strings.HasPrefix(expected, "<name>"), strings.HasPrefix(expected, "DeclaredForm"):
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
	case t.Kind == scan.OpenString:
		return Errorf(at, "this string is never closed").WithHint("end it with `\"` on the same line")
	case t.Kind == scan.Invalid:
		return &Error{Span: at, Message: "unexpected " + r.describe(t), Hint: foreignSymbol(r.textOf(t))}
	case len(r.Open) > 0 && (t.Kind == scan.End || t.First) && r.Open[0] < r.cursor:
		bracket := r.Tokens[r.enclosing()]
		return Errorf(r.spanOf(bracket), "this `%s` is never closed", bracket.Kind.Spelling())
	case t.Kind.Closes() && r.enclosing() < 0:
		return Errorf(at, "this `%s` closes nothing", t.Kind.Spelling())
	case r.lacksComparison():
		return Errorf(at, "a comparison sign is missing before %s", r.describe(t)).
			WithHint("a constraint needs `<=`, `>=` or `==` between its two sides")
	case t.Kind.Reserved() && r.meantAsName(expected):
		return Errorf(at, "`%s` is a reserved word", r.textOf(t)).WithHint("choose another name, such as `%s_`", r.textOf(t))
	}
	e := Errorf(at, "expected %s, found %s", expected, r.describe(t))
	switch {
	case t.Kind == scan.End && expected == "":
		e.Message = "this statement is not finished"
	case t.Kind == scan.End:
		e.Message = fmt.Sprintf("expected %s after %s", expected, r.describe(r.Tokens[r.cursor-1]))
	case expected == "":
		e.Message = "unexpected " + r.describe(t)
	}
	e.Hint = r.slip(expected)
	inExpression := expected == anExpression && r.cursor > 1 || r.enclosing() >= 0
	if e.Hint == "" && r.usage != "" && !inExpression {
		e.Hint = "for example: " + r.usage
	}
	return e
}

func (r *reader) describe(t scan.Token) string {
	const longest = 30
	text := r.textOf(t)
	c, size := utf8.DecodeRuneInString(text)
	switch {
	case c == utf8.RuneError && size == 1:
		return fmt.Sprintf("byte 0x%02X", text[0])
	case !unicode.IsGraphic(c) || unicode.IsMark(c):
		return fmt.Sprintf("character %U", c)
	case t.Kind == scan.Numbers:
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
		switch k := r.Tokens[i].Kind; {
		case k.Closes():
			depth++
		case k.Opens() && depth == 0:
			return i
		case k.Opens():
			depth--
		}
	}
	return -1
}

// meantAsName reports whether the reserved word at the cursor stands where a name would.
func (r *reader) meantAsName(expected string) bool {
	if r.cursor == 0 || !IsName(r.textOf(r.peek())+"_") {
		return false
	}
	before := r.Tokens[r.cursor-1].Kind
	declares := r.cursor == 1 && before.BeginsStatement() && before != scan.When && (r.Labelled || expected != anExpression)
	return expected == aName || declares || expected == anExpression && r.peek().Kind.BeginsStatement() && !r.peek().First
}

// foreignStatement recognises a statement that begins as it would in another language, or with a misspelt word.
func (r *reader) foreignStatement() *Error {
	first, second := r.Tokens[0], r.Tokens[1]
	at, word := r.spanOf(first), r.textOf(first)
	if first.Kind == scan.Else && r.cursor == 0 {
		return Errorf(at, "this `else` follows no `if` or `when` block")
	}
	if first.Kind != scan.Word || r.usage != "" {
		return nil
	}
	if text := r.Text[first.From:]; strings.HasPrefix(text, "s.t.") || (word == "subject" || word == "subj") && r.textOf(second) == "to" {
		return Errorf(at, "a constraint does not begin with `subject to` or `s.t.`").
			WithHint("write `constraint name[i in I]: x[i] <= 1`, or just `x <= 1`")
	}
	if r.cursor != 1 || scan.FollowsName(second.Kind) && second.Kind != scan.Colon || second.Kind == scan.Invalid {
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
	meant := spell.Nearest(word, statementWords())
	if meant == "" || meant == word || second.Kind == scan.Colon {
		return nil
	}
	if second.Kind == scan.Number && r.lacksComparison() {
		return e.WithHint("did you mean `%s`? If this is a constraint, it lacks `<=`, `>=` or `==` after `%s`", meant, word)
	}
	return e.WithHint("did you mean `%s`?", meant)
}

// lacksComparison reports whether the cursor parts two operands of a constraint that compares nothing.
func (r *reader) lacksComparison() bool {
	t, head := r.peek(), r.Tokens[0].Kind
	if r.cursor == 0 || t.First || t.Kind != scan.Word && t.Kind != scan.Number || r.enclosing() >= 0 {
		return false
	}
	before := r.Tokens[r.cursor-1]
	labelled := head == scan.Constraint && slices.ContainsFunc(r.Tokens[:r.cursor], func(t scan.Token) bool { return t.Kind == scan.Colon })
	if !before.Kind.EndsOperand() || before.To == t.From || !labelled && r.usage != "" {
		return false
	}
	// Two words and no more are rather a command that is misspelt.
	arithmetic := t.Kind == scan.Number
	for _, other := range r.Tokens {
		switch other.Kind.Spelling() {
		case "<=", ">=", "==", "<", ">", "!=", "=", "=>", "and", "or":
			return false
		case "+", "-", "*", "/", "^":
			arithmetic = true
		}
	}
	return arithmetic || labelled
}

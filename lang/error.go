package lang

import (
	"fmt"
	"strings"
	"unicode"
)

// Error is a fault at a place in a source. Later stages use it for their own errors and warnings.
type Error struct {
	Span    Span
	Message string
	Hint    string // what to write instead; may be empty
	Cause   error  // may be nil
}

// Errorf returns an error at a node.
func Errorf(at Node, format string, args ...any) *Error {
	return &Error{Span: at.Where(), Message: fmt.Sprintf(format, args...)}
}

// WithHint sets the hint and returns e.
func (e *Error) WithHint(format string, args ...any) *Error {
	e.Hint = fmt.Sprintf(format, args...)
	return e
}

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Cause }

// Error renders `file:line:col: message`, the line, a caret and the hint, with no line end after the last.
func (e *Error) Error() string {
	text := e.Message
	if e.Span.Source != nil {
		file, line, column := e.Span.Position()
		text = fmt.Sprintf("%s:%d:%d: %s\n%s", file, line, column, e.Message, e.Span.excerpt())
	}
	if e.Hint != "" {
		text += "\n  hint: " + strings.ReplaceAll(e.Hint, "\n", "\n        ")
	}
	// A message may quote a name or a cell of some file.
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = printable(line)
	}
	return strings.Join(lines, "\n")
}

// Errors is the independent faults of one source, in order.
type Errors []*Error

func (list Errors) Error() string {
	texts := make([]string, len(list))
	for i, e := range list {
		texts[i] = e.Error()
	}
	return strings.Join(texts, "\n")
}

// Unwrap lets errors.As find the first *Error.
func (list Errors) Unwrap() []error {
	all := make([]error, len(list))
	for i, e := range list {
		all[i] = e
	}
	return all
}

// excerptReach is how many characters of a long line are shown on each side of the caret.
const excerptReach = 72

// excerpt returns the span's first line and, below it, a caret and an underline.
func (s Span) excerpt() string {
	_, from, to := s.Source.line(s.From)
	before := []rune(s.Source.Text[max(from, s.From-5*excerptReach):s.From])
	after := []rune(s.Source.Text[s.From:min(to, s.From+5*excerptReach)])
	if len(before) > excerptReach {
		before = append([]rune("..."), before[len(before)-excerptReach/2:]...)
	}
	if len(after) > excerptReach {
		after = append(after[:excerptReach], []rune("...")...)
	}
	left, right := printable(string(before)), printable(string(after))
	marked := printable(s.Source.Text[s.From:max(s.From, min(to, s.To, s.From+5*excerptReach))])
	underline := max(0, min(columns(marked), columns(right))-1)
	return "  " + left + right + "\n  " + strings.Repeat(" ", columns(left)) + "^" + strings.Repeat("~", underline)
}

// printable keeps a file's control characters away from the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\t':
			return ' '
		case unicode.IsControl(r), unicode.Is(unicode.Bidi_Control, r):
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// columns returns the width of a text on a terminal.
func columns(text string) int {
	n := 0
	for _, r := range text {
		switch {
		case unicode.In(r, unicode.Mn, unicode.Cf):
		case unicode.In(r, unicode.Han, unicode.Hangul, unicode.Hiragana, unicode.Katakana):
			n += 2
		default:
			n++
		}
	}
	return n
}

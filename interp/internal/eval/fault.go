package eval

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

// stopped unwinds all of evaluation, as when its context has ended.
type stopped struct{ err error }

// dependent unwinds a statement that uses something broken. It needs no message of its own.
type dependent struct{}

// UnknownName is the cause of an error about a name that is not declared.
type UnknownName struct{ Name string }

func (u *UnknownName) Error() string { return "unknown name " + u.Name }

// Redeclared is the cause of an error about a top-level name or an objective that is declared twice.
type Redeclared struct {
	Name string
	// By is the top-level statement that declared it first, and Again the second.
	By, Again lang.Stmt
}

// TheObjective is the Name of a Redeclared that concerns the objective.
const TheObjective = "the objective"

func (r *Redeclared) Error() string { return r.Name + " is already declared" }

// fail abandons the statement.
func (e *Evaluator) fail(at lang.Node, format string, args ...any) {
	panic(e.fault(at, format, args...))
}

// fault returns an error to panic with. It names the loop indices in force.
func (e *Evaluator) fault(at lang.Node, format string, args ...any) *lang.Error {
	fault := lang.Errorf(at, format, args...)
	if indices := e.indicesInForce(); len(indices) > 0 {
		fault.Message += " (with " + strings.Join(indices, ", ") + ")"
	}
	if e.calls > 0 && e.stmt != nil {
		fault.Message += fmt.Sprintf(", in a call from line %d", e.stmt.Where().Line())
	}
	return fault
}

// indicesInForce lists the loop indices and their values, as in "i = 1".
func (e *Evaluator) indicesInForce() []string {
	var indices []string
	for _, l := range e.locals[e.frame:] {
		if l.name != "" && l.value.isKey() {
			indices = append(indices, l.name+" = "+e.Text(l.value))
		}
	}
	return indices
}

// expected abandons the statement because v is the wrong kind of thing.
func (e *Evaluator) expected(at lang.Node, wanted string, v Value) {
	e.present(at, v)
	fault := e.fault(at, "expected %s, but %s is %s", wanted, quote(at), e.describe(v))
	if _, isTuple := at.(*lang.Tuple); isTuple && v.kind == tuple {
		fault.Hint = "write sum(...) for a total, or [...] for a vector"
	} else if v.kind == inverse || v.kind == complement {
		fault.Hint = inverseUses
	} else if v.kind == array && strings.Contains(wanted, "number") {
		fault.Hint = fmt.Sprintf("pick one element with [...], or add them up with sum(%s)", brief(at))
	}
	panic(fault)
}

// warn reports a doubt, once for each place in a statement.
func (e *Evaluator) warn(at lang.Node, format string, args ...any) {
	if e.host.Warn == nil || e.warned[at.Where()] {
		return
	}
	if e.warned == nil {
		e.warned = map[lang.Span]bool{}
	}
	e.warned[at.Where()] = true
	e.host.Warn(e.fault(at, "warning: "+format, args...))
}

// guard runs f, puts evaluation back where it stood, and returns what f failed with.
func (e *Evaluator) guard(f func()) (err error) {
	before, stmt, keys, pending := e.place, e.stmt, len(e.keys), len(e.pending)
	defer func() {
		e.place, e.stmt, e.keys, e.pending = before, stmt, e.keys[:keys], e.pending[:pending]
		switch r := recover().(type) {
		case nil:
		case *lang.Error:
			err = r
		case stopped:
			err = r.err
		case dependent:
			err = ErrDependent
		default:
			panic(r)
		}
	}()
	f()
	return nil
}

// record notes the failure of a statement. An error that has no place ends evaluation.
func (e *Evaluator) record(err error) {
	var list lang.Errors
	var one *lang.Error
	switch {
	case errors.As(err, &list):
	case errors.As(err, &one):
		list = lang.Errors{one}
	case !errors.Is(err, ErrDependent):
		panic(stopped{err})
	}
	e.failed++
	for _, fault := range list {
		if !slices.ContainsFunc(e.faults, func(f *lang.Error) bool { return f.Span == fault.Span }) {
			e.faults = append(e.faults, fault)
		}
	}
}

// brief returns a node's text, shortened to fit in a message.
func brief(at lang.Node) string {
	const room = 48
	text := at.Where().Text()
	if runes := []rune(text[:min(len(text), 5*room)]); len(runes) > room {
		text = string(runes[:room-3]) + "..."
	}
	return strings.Join(strings.Fields(text), " ")
}

func quote(at lang.Node) string { return "`" + brief(at) + "`" }

func plural(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}

// cursor is the last position worked out. The next is counted from it, which keeps
// the many calls of one long line from costing the square of its length.
type cursor struct {
	source *lang.Source
	offset int32
	pos    model.Pos
}

func (e *Evaluator) pos(at lang.Node) model.Pos {
	span, c := at.Where(), &e.cursor
	switch {
	case span.Source == nil:
		return model.Pos{}
	case span.Source != c.source || span.Line() != int(c.pos.Line):
		file, line, column := span.Position()
		c.pos = model.Pos{File: file, Line: int32(line), Col: int32(column)}
	case span.From >= c.offset:
		c.pos.Col += int32(utf8.RuneCountInString(span.Source.Text[c.offset:span.From]))
	default:
		c.pos.Col -= int32(utf8.RuneCountInString(span.Source.Text[span.From:c.offset]))
	}
	c.source, c.offset = span.Source, span.From
	return c.pos
}

package session

import (
	"context"
	"errors"
	"strings"
	"unicode/utf8"

	"github.com/conic-gdp/gdp/interp/internal/eval"
	"github.com/conic-gdp/gdp/interp/internal/report"
	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

// faultsOf returns the errors in err that have a place in a source.
func faultsOf(err error) lang.Errors {
	if list, ok := errors.AsType[lang.Errors](err); ok {
		return list
	}
	if one, ok := errors.AsType[*lang.Error](err); ok {
		return lang.Errors{one}
	}
	return nil
}

// place gives an error a place in a source: its own if it has one, or else the command's.
func (s *Session) place(at lang.Node, err error) error {
	switch {
	case err == nil, faultsOf(err) != nil, errors.Is(err, eval.ErrDependent), errors.Is(err, errModelEnds),
		errors.Is(err, context.Canceled), errors.Is(err, context.DeadlineExceeded):
		return err
	}
	fault := &lang.Error{Message: err.Error(), Cause: err}
	if inModel, ok := errors.AsType[*model.Error](err); ok {
		fault.Hint = inModel.Hint
		fault.Span = s.span(inModel.Pos)
		if fault.Span.Source != nil {
			fault.Message = inModel.Message
			return fault
		}
	}
	if at != nil {
		fault.Span = at.Where()
	}
	return fault
}

// span finds a position in the sources that the session has read. It is empty if there is none.
func (s *Session) span(pos model.Pos) lang.Span {
	for i := len(s.sources) - 1; i >= 0 && pos.Line > 0; i-- {
		source := s.sources[i]
		line, offset := source.LinesBefore+1, 0
		if source.Name != pos.File || line > int(pos.Line) {
			continue
		}
		for text := range strings.Lines(source.Text) {
			if line == int(pos.Line) {
				for range pos.Col - 1 {
					_, size := utf8.DecodeRuneInString(source.Text[offset:])
					offset += size
				}
				return lang.Span{Source: source, From: int32(offset), To: int32(offset)}
			}
			line, offset = line+1, offset+len(text)
		}
	}
	return lang.Span{}
}

// warnAll prints the warnings of a solve or a rewrite.
func (s *Session) warnAll(warnings []*model.Error) {
	for i, w := range warnings {
		if i == mostErrors {
			s.warn(&lang.Error{Message: "... and " + report.Count(len(warnings)-i, "more warning")})
			return
		}
		marked := *w
		marked.Message = "warning: " + w.Message
		s.warn(faultsOf(s.place(nil, &marked))[0])
	}
}

// encloses reports whether a place lies within a statement.
func encloses(stmt lang.Stmt, at lang.Span) bool {
	whole := stmt.Where()
	return whole.Source == at.Source && whole.From <= at.From && at.From < whole.To
}

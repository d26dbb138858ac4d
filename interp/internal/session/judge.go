package session

import (
	"context"
	"errors"
	"io"

	"github.com/conic-gdp/gdp/interp/internal/course"
	"github.com/conic-gdp/gdp/interp/internal/plot"
	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

// Judge takes the session as an answer to an exercise. Its errors are those of course.Exercise.Judge.
func (s *Session) Judge(ctx context.Context, e *course.Exercise) (err error) {
	defer s.finish(&err)
	err = e.Judge(ctx, s, s.runApart)
	if errors.Is(err, context.Canceled) {
		return ErrInterrupted
	}
	return err
}

// Verify tries an exercise on its own right and wrong answers.
func (s *Session) Verify(ctx context.Context, e *course.Exercise) (err error) {
	defer s.finish(&err)
	return e.Verify(ctx, s.runApart)
}

// runApart runs an exercise's code in silence. It can read what this session can, and its files go nowhere.
func (s *Session) runApart(ctx context.Context, script string) (course.Work, error) {
	apart := New(Config{
		Out: io.Discard, Options: s.config.Options, Files: s.config.Files,
		Draw: func(plot.Picture) {}, Store: func(string, []byte) error { return nil },
	})
	return apart, apart.Run(ctx, &lang.Source{Name: lessonSource, Text: script})
}

// Number returns the value of a name, if that is a constant.
func (s *Session) Number(ctx context.Context, name string) (float64, bool) {
	x, err := lang.ParseExpr(&lang.Source{Text: name})
	if err != nil {
		return 0, false
	}
	v, err := s.ev.Query(ctx, x)
	if err != nil {
		return 0, false
	}
	return v.Number()
}

// Exprs returns the scalars that a name stands for, or nil if they are not all expressions.
func (s *Session) Exprs(ctx context.Context, name string) (all []model.Expr) {
	x, err := lang.ParseExpr(&lang.Source{Text: name})
	if err != nil {
		return nil
	}
	v, err := s.ev.Eval(ctx, x)
	if err != nil {
		return nil
	}
	for _, scalar := range v.Scalars() {
		e, ok := scalar.AsExpr()
		if !ok {
			return nil
		}
		all = append(all, e)
	}
	return all
}

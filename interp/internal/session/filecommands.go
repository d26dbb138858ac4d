package session

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/conic-gdp/gdp/interp/internal/report"
	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/format"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

// SolveFile solves the model in a file and prints the result. Its time limit covers the reading.
func (s *Session) SolveFile(ctx context.Context, path string, relax, asJSON bool) (err error) {
	defer s.finish(&err)
	start, reader := time.Now(), s.apart()
	s = s.apart()
	o, err := s.options(ctx, nil, nil)
	if err != nil {
		return err
	}
	if o.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, o.TimeLimit)
		defer cancel()
	}
	var out *outcome
	m, err := reader.ReadFile(ctx, path)
	switch {
	case errors.Is(err, context.Canceled):
		out = unread(conic.Interrupted)
	case errors.Is(err, context.DeadlineExceeded):
		out = unread(conic.TimeLimit)
	case err != nil:
		return err
	default:
		s = reader
		o, err = s.options(ctx, nil, nil)
		if err != nil {
			return err
		}
		o.Using = cmp.Or(o.Using, s.firstUsing)
		if o.TimeLimit > 0 {
			o.TimeLimit = max(o.TimeLimit-time.Since(start), 1)
		}
		s.clear() // lets the names go
		out, err = s.compute(ctx, m, o, relax, false)
		if err != nil {
			return s.placeIn(path, err)
		}
	}
	out.result.Elapsed = time.Since(start)
	if asJSON {
		s.warnAll(out.result.Warnings)
		err = report.JSON(s.config.Out, out.model, out.result)
		return cmp.Or(s.output.Check(), err)
	}
	s.showOutcome(out, "--json")
	return nil
}

// unread is the outcome of a solve that was stopped before it had a model.
func unread(status conic.Status) *outcome {
	unknown := math.NaN()
	return &outcome{model: &model.Model{}, result: &run.Result{
		Status: status, Objective: unknown, Bound: unknown, Gap: unknown, Reason: "stopped while the model was being read",
	}}
}

// placeIn is place for an error about a whole file.
func (s *Session) placeIn(path string, err error) error {
	if inModel, ok := errors.AsType[*model.Error](err); err == nil || ok && inModel.Pos.File != "" {
		return s.place(nil, err)
	}
	return s.place(nil, fmt.Errorf("%s: %w", path, err))
}

// CheckFile reads and classifies the model in a file.
func (s *Session) CheckFile(ctx context.Context, path string) (err error) {
	defer s.finish(&err)
	s = s.apart()
	m, err := s.ReadFile(ctx, path)
	if err != nil {
		return err
	}
	o, err := s.options(ctx, nil, nil)
	if err != nil {
		return err
	}
	summary, err := lib.Classify(ctx, m, o)
	if err != nil {
		return s.placeIn(path, err)
	}
	s.warnAll(summary.Warnings)
	var cause error
	if summary.Nonconvex != nil {
		cause = s.place(nil, summary.Nonconvex)
	}
	s.page().Classification(path, m, summary.Class, summary.Size, cause)
	return nil
}

// ConvertFile writes the model of one file to another, in the format that its ending names.
func (s *Session) ConvertFile(ctx context.Context, from, to string) (err error) {
	defer s.finish(&err)
	if s.config.Files != nil && s.config.Store == nil {
		return errConfined
	}
	if f, known := format.Of(to); !known || !f.CanWrite() {
		return fmt.Errorf("%.0w%s: the ending must be one of %s", ErrUsage, to, WritableEndings())
	}
	s = s.apart()
	m, err := s.ReadFile(ctx, from)
	if err != nil {
		return err
	}
	o, err := s.options(ctx, nil, nil)
	if err != nil {
		return err
	}
	return s.placeIn(from, s.writeModel(ctx, to, m, o))
}

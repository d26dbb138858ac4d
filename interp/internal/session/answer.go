package session

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/textfile"
	"github.com/conic-gdp/gdp/interp/internal/report"
	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

// Request is what another program asks of a session. interp.Request documents it.
type Request struct {
	Path, Text    string
	Script, Relax bool
	Start         map[string]float64
	Values        bool
	Evaluate      []string
	Duals         bool
}

// Answer holds the results of a request.
type Answer struct {
	// Solve is the object that `gdp solve --json` prints.
	Solve  json.RawMessage `json:"solve,omitempty"`
	Reason string          `json:"reason,omitempty"`
	// Values and Duals go by declared names, in the form of eval.Export.
	Values map[string]json.RawMessage `json:"values,omitempty"`
	Duals  map[string]json.RawMessage `json:"duals,omitempty"`
	// Rates are the duals of the constraints in force by their full names. It is nil if there are no duals.
	Rates map[string][]float64 `json:"rates"`
	// ReducedCosts go with the rates, by the full names of the variables. Those of 0 are left out.
	ReducedCosts map[string]float64 `json:"reduced_costs,omitempty"`
}

// Answer runs a request in a session of its own.
func (s *Session) Answer(ctx context.Context, r Request) (_ *Answer, err error) {
	defer s.finish(&err)
	s = s.apart()
	if r.Script && (r.Path == "" || IsScript(r.Path)) {
		err = s.runRequested(ctx, r)
	} else if err = s.solveRequested(ctx, r); err != nil {
		return nil, err
	}
	if err != nil && !errors.Is(err, context.Canceled) {
		return nil, err
	}
	answer, failure := s.gather(ctx, r)
	return answer, cmp.Or(failure, err)
}

func (s *Session) requestedSource(r Request) (*lang.Source, error) {
	if r.Path != "" {
		return s.readSource(r.Path)
	}
	text, err := textfile.Decode([]byte(r.Text))
	return &lang.Source{Name: "<text>", Text: text}, err
}

func (s *Session) runRequested(ctx context.Context, r Request) error {
	source, err := s.requestedSource(r)
	if err != nil {
		return err
	}
	return s.RunScript(ctx, source)
}

// requestedModel reads a model, and leaves its names known to the session.
func (s *Session) requestedModel(ctx context.Context, r Request) (*model.Model, error) {
	if r.Path == "" || IsScript(r.Path) {
		source, err := s.requestedSource(r)
		if err != nil {
			return nil, err
		}
		return s.ReadModel(ctx, source)
	}
	m, err := s.ReadFile(ctx, r.Path)
	if err == nil {
		s.ev.Adopt(&lang.Load{Span: lang.Span{Source: &lang.Source{Name: r.Path}}}, m)
	}
	return m, err
}

func (s *Session) solveRequested(ctx context.Context, r Request) error {
	m, err := s.requestedModel(ctx, r)
	if err != nil {
		return err
	}
	o, err := s.options(ctx, nil, nil)
	if err != nil {
		return err
	}
	o.Using = cmp.Or(o.Using, s.firstUsing)
	if len(r.Start) > 0 {
		m, o.WarmStart = startingAt(m, r.Start), true
	}
	out, err := s.compute(ctx, m, o, r.Relax, false)
	if err != nil {
		return s.place(nil, err)
	}
	s.keep(out, "solve")
	s.warnAll(out.result.Warnings)
	s.page().Summary(m, out.result, r.Relax)
	return nil
}

// startingAt returns a copy of a model with start values for the variables that are named.
func startingAt(m *model.Model, start map[string]float64) *model.Model {
	started := *m
	started.Vars = slices.Clone(m.Vars)
	for i, v := range m.Vars {
		if value, given := start[v.Name]; given {
			started.Vars[i].Start, started.Vars[i].HasStart = value, true
		}
	}
	return &started
}

// gather collects what a request asks for, even after an interruption, but then no duals.
func (s *Session) gather(ctx context.Context, r Request) (*Answer, error) {
	answer, hasPoint := &Answer{Values: map[string]json.RawMessage{}}, false
	if s.last != nil {
		var solve bytes.Buffer
		if err := report.JSON(&solve, s.last.model, s.last.result); err != nil {
			return nil, err
		}
		answer.Solve, answer.Reason = solve.Bytes(), s.last.result.Reason
		hasPoint = report.Point(s.last.result) != nil
	}
	if r.Duals && hasPoint && ctx.Err() == nil {
		s.gatherDuals(ctx, answer, r.Values)
	}
	ctx = context.WithoutCancel(ctx)
	if r.Values {
		maps.Copy(answer.Values, s.ev.ExportAll(ctx))
	}
	for _, text := range r.Evaluate {
		x, err := lang.ParseExpr(&lang.Source{Name: "<evaluate>", Text: text})
		if err != nil {
			return nil, err
		}
		value, err := s.ev.Export(ctx, x)
		switch {
		case err == nil:
			answer.Values[text] = value
		case hasPoint || s.last == nil: // the status explains why an expression has no value
			return nil, err
		}
	}
	return answer, nil
}

func (s *Session) gatherDuals(ctx context.Context, answer *Answer, byDeclaredName bool) {
	duals, err := s.last.allDuals(ctx)
	rates := map[string][]float64{}
	for _, d := range duals {
		if slices.ContainsFunc(d.Rates, notFinite) {
			err = fmt.Errorf("%s has no finite dual", cmp.Or(d.Constraint.Name, "a constraint"))
		}
		if name := d.Constraint.Name; name != "" {
			rates[name] = append(rates[name], d.Rates...)
		}
	}
	if err != nil {
		s.warn(&lang.Error{Message: err.Error()})
		return
	}
	answer.Rates, answer.ReducedCosts = rates, maps.Clone(s.last.reducedCosts)
	maps.DeleteFunc(answer.ReducedCosts, func(_ string, cost float64) bool { return cost == 0 || notFinite(cost) })
	if byDeclaredName {
		answer.Duals = s.ev.ExportDuals(ctx)
	}
}

func notFinite(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }

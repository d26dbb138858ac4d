package mof

import (
	"encoding/json"
	"errors"
	"io"
	"strings"

	"github.com/conic-gdp/gdp/lib/format/internal/build"
	"github.com/conic-gdp/gdp/lib/format/internal/scan"
	"github.com/conic-gdp/gdp/lib/model"
)

type reader struct {
	*scan.Source
	decoder *json.Decoder
	model   model.Model
	varOf   map[string]model.Var

	// The members may come in any order, so these wait for the variables.
	objective   objective
	constraints []constraint
	lines       []int32

	semi []semicontinuous
	// nodes is the node_list of the function being read; work and depth measure its expansion.
	nodes       []*node
	work, depth int
}

// Read reads a MathOptFormat file.
func Read(source *scan.Source) *model.Model {
	source.Decode()
	r := &reader{Source: source, decoder: json.NewDecoder(strings.NewReader(source.Text)), varOf: map[string]model.Var{}}
	r.Line = 1
	r.document()
	r.Line = r.model.Objective.Pos.Line
	r.setObjective()
	// Some sets depend on the kinds and bounds of their variables, so those come first.
	var others []int
	for i, c := range r.constraints {
		r.Line = r.lines[i]
		if c.Function == nil || c.Set == nil {
			r.Failf("a constraint needs a function and a set")
		}
		if c.Function.Type != "Variable" || !r.confine(r.variable(c.Function.Name), c.Set) {
			others = append(others, i)
		}
	}
	for _, i := range others {
		r.Line = r.lines[i]
		r.constrain(r.constraints[i])
	}
	for _, s := range r.semi {
		r.confineSemi(s)
	}
	build.CheckIndicators(&r.model)
	build.Distinguish(r.model.Vars)
	return &r.model
}

// moveTo brings the line number up to the first value at or after an offset.
func (r *reader) moveTo(offset int) {
	offset = len(r.Text) - len(strings.TrimLeft(r.Text[min(offset, len(r.Text)):], " \t\r\n,:"))
	if offset > r.Offset {
		r.Line += int32(strings.Count(r.Text[r.Offset:offset], "\n"))
		r.Offset = offset
	}
}

func (r *reader) check(err error) {
	if err == nil {
		return
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		r.moveTo(len(r.Text))
		r.Failf("the file ends inside its JSON: it is cut off")
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		r.Failf("the member %s cannot be this %s", scan.Quote(wrong.Field), wrong.Value)
	}
	// Only a pass over the whole text gives a syntax error its offset from the start.
	if syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal([]byte(r.Text), new(json.RawMessage))); ok {
		r.moveTo(int(syntax.Offset) - 1)
		err = syntax
	}
	r.Failf("the file is not valid JSON: %v", err)
}

func (r *reader) decode(into any) {
	r.moveTo(int(r.decoder.InputOffset()))
	r.check(r.decoder.Decode(into))
}

func (r *reader) token() json.Token {
	r.moveTo(int(r.decoder.InputOffset()))
	token, err := r.decoder.Token()
	r.check(err)
	return token
}

// each reads an array or an object, which starts with opener, item by item.
func (r *reader) each(opener json.Delim, item func()) {
	if r.token() != opener {
		r.Failf("expected %s", opener)
	}
	for r.decoder.More() {
		item()
	}
	r.token()
}

func (r *reader) document() {
	seen := map[string]bool{}
	r.each('{', func() {
		key, _ := r.token().(string)
		if seen[key] {
			r.Failf("the member %s stands twice", scan.Quote(key))
		}
		seen[key] = true
		r.section(key)
	})
	for _, key := range []string{"version", "variables", "objective", "constraints"} {
		if !seen[key] {
			r.Failf("the file has no member %q, as MathOptFormat requires", key)
		}
	}
	if _, err := r.decoder.Token(); !errors.Is(err, io.EOF) {
		r.Failf("more follows the end of the model")
	}
}

func (r *reader) section(key string) {
	switch key {
	case "version":
		var version struct{ Major, Minor int }
		if r.decode(&version); version.Major != 1 {
			r.Failf("MathOptFormat %d.%d is not supported: write version 1", version.Major, version.Minor)
		}
	case "variables":
		r.each('[', r.declare)
	case "objective":
		r.decode(&r.objective)
		r.model.Objective.Pos = r.Pos()
	case "constraints":
		r.each('[', r.keepConstraint)
	case "name", "author", "description", "has_scalar_nonlinear", "$schema":
		r.decode(new(json.RawMessage))
	default:
		r.Failf("the member %s is not supported", scan.Quote(key))
	}
}

func (r *reader) keepConstraint() {
	var c constraint
	r.moveTo(int(r.decoder.InputOffset()))
	err := r.decoder.Decode(&c)
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && strings.HasPrefix(wrong.Field, "set.") {
		r.Failf("the set %s is not supported with this %s in %s", scan.Quote(c.Set.Type), wrong.Value, wrong.Field)
	}
	r.check(err)
	r.constraints, r.lines = append(r.constraints, c), append(r.lines, r.Line)
}

func (r *reader) declare() {
	var entry variable
	r.decode(&entry)
	if _, known := r.varOf[entry.Name]; known || entry.Name == "" {
		r.Failf("the variable's name %s is empty or used twice", scan.Quote(entry.Name))
	}
	v := model.Free(entry.Name)
	if v.Pos, v.HasStart = r.Pos(), entry.Start != nil; v.HasStart {
		v.Start = *entry.Start
	}
	r.varOf[entry.Name] = r.model.AddVar(v)
}

func (r *reader) setObjective() {
	goal := r.objective
	if goal.Sense == "feasibility" {
		return
	}
	if goal.Sense != "min" && goal.Sense != "max" || goal.Function == nil {
		r.Failf("the objective needs a function and the sense min or max, or else the sense feasibility")
	}
	entries := r.entries(goal.Function)
	if len(entries) != 1 {
		r.Failf("a vector of objectives is not supported")
	}
	r.model.Objective.Expr, r.model.Objective.Maximize = entries[0], goal.Sense == "max"
}

// Package pipe answers one request of the Python package.
//
// The request is a line of JSON on the input. Each line of the output is an object with one member:
// "output" for printed text, "warning", and last "answer". More input, or its end, stops the work as
// Ctrl-C does. That works on every system, and also when the caller has died.
package pipe

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/conic-gdp/gdp/interp"
	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

// request adds to interp's what the flags of `gdp solve` give.
type request struct {
	interp.Request
	Set     map[string]string `json:"set"`
	Options map[string]string `json:"options"`
	Using   string            `json:"using"`
}

// failure is the answer to a request that has no results.
type failure struct {
	Error  string  `json:"error"`
	Faults []fault `json:"faults,omitempty"`
}

type fault struct {
	Message string `json:"message"`
	File    string `json:"file,omitempty"`
	Line    int    `json:"line,omitempty"`
	Column  int    `json:"column,omitempty"`
	Hint    string `json:"hint,omitempty"`
}

// Serve answers the request on in. A fault in the model is an answer, not an error.
func Serve(ctx context.Context, in io.Reader, out io.Writer) error {
	input := bufio.NewReader(in)
	line, err := input.ReadBytes('\n')
	var r request
	if err == nil {
		err = json.Unmarshal(line, &r)
	}
	if err != nil {
		return fmt.Errorf("the request is not a line of JSON: %w", err)
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	go func() {
		_, _ = input.ReadByte() // a byte and an error mean the same
		stop()
	}()

	messages := &sender{lines: json.NewEncoder(out)}
	answer, err := run(ctx, r, messages)
	if answer == nil {
		return messages.send("answer", failureOf(err))
	}
	return messages.send("answer", answer)
}

func run(ctx context.Context, r request, messages *sender) (json.RawMessage, error) {
	session, err := interp.NewSession(interp.Config{
		Output: messages, Warnings: messages, Set: r.Set, Options: r.Options, Using: r.Using,
		Display: interp.Display{Warning: func(warning *lang.Error) {
			_ = messages.send("warning", warning.Error()) // sending the answer will fail too
		}},
	})
	if err != nil {
		return nil, err
	}
	return session.Answer(ctx, r.Request)
}

func failureOf(err error) failure {
	f := failure{Error: err.Error()}
	list, _ := errors.AsType[lang.Errors](err)
	if one, ok := errors.AsType[*lang.Error](err); ok && list == nil {
		list = lang.Errors{one}
	}
	for _, e := range list {
		f.Faults = append(f.Faults, faultOf(e))
	}
	return f
}

func faultOf(e *lang.Error) fault {
	f := fault{Message: e.Message, Hint: e.Hint}
	if e.Span.Source != nil {
		f.File, f.Line, f.Column = e.Span.Position()
	} else if inFile, ok := errors.AsType[*model.Error](e); ok { // a file of another format
		f.Message, f.File, f.Line, f.Column = inFile.Message, inFile.Pos.File, int(inFile.Pos.Line), int(inFile.Pos.Col)
	}
	return f
}

// sender writes messages, from any goroutine.
type sender struct {
	mutex sync.Mutex
	lines *json.Encoder
}

func (s *sender) send(kind string, content any) error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.lines.Encode(map[string]any{kind: content})
}

func (s *sender) Write(text []byte) (int, error) {
	if err := s.send("output", string(text)); err != nil {
		return 0, err
	}
	return len(text), nil
}

package interp

import (
	"context"
	"encoding/json"

	"github.com/conic-gdp/gdp/interp/internal/session"
)

// Request asks for a model to be run, and says what to report of it.
type Request struct {
	// Path names a file of any format. If it is empty, Text is the script.
	Path string `json:"path"`
	Text string `json:"text"`
	// Script runs all the commands, as Run does. Otherwise the model up to the first solve is
	// solved, or with Relax its relaxation, from the values in Start if there are any.
	Script bool               `json:"script"`
	Relax  bool               `json:"relax"`
	Start  map[string]float64 `json:"start"`
	// Values asks for the values by their declared names, and Evaluate for those of expressions.
	Values   bool     `json:"values"`
	Evaluate []string `json:"evaluate"`
	// Duals asks for the duals. It is a warning, not an error, if there are none.
	Duals bool `json:"duals"`
}

// Answer runs a request in an empty session, and returns the results as the JSON object that the Python
// package reads. Its form may change from one release to the next. An interrupted run
// returns its results so far along with the error.
func (s *Session) Answer(ctx context.Context, r Request) (json.RawMessage, error) {
	answer, err := s.inner.Answer(ctx, session.Request(r))
	if answer == nil {
		return nil, err
	}
	text, marshalErr := json.Marshal(answer)
	if marshalErr != nil {
		return nil, marshalErr
	}
	return text, err
}

package session

import (
	"context"
	"fmt"

	"github.com/conic-gdp/gdp/internal/lang"
)

// Vocabulary is the words that the prompt can complete.
type Vocabulary struct {
	Commands, Functions, Cones, Options, Methods, Shows, Topics []string
}

func (s *Session) help(_ context.Context, stmt *lang.Help) error {
	fmt.Fprintln(s.config.Out, Words().Commands)
	return nil
}

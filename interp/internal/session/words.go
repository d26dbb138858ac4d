package session

import (
	"context"
	"time"

	"github.com/conic-gdp/gdp/interp/internal/eval"
	"github.com/conic-gdp/gdp/lang"
)

// Vocabulary is the words that the prompt can complete.
type Vocabulary struct {
	Commands, Functions, Cones, Options, Methods, Shows, Topics, Tutorial []string
}

// Words returns the language's own words.
func Words() Vocabulary {
	all := topics()
	return Vocabulary{
		Commands: namesIn(all, "command"), Functions: eval.Functions(), Cones: eval.Cones(),
		Options: OptionNames(), Methods: MethodNames(), Shows: viewWords(), Topics: topicWords(all), Tutorial: tutorialWords,
	}
}

// Names lists the user's names.
func (s *Session) Names() []string { return s.ev.Names() }

// Members lists what may follow an expression and a dot: cases, columns and the like.
func (s *Session) Members(expression string) []string {
	const patience = 200 * time.Millisecond
	x, err := lang.ParseExpr(&lang.Source{Text: expression})
	if err != nil {
		return nil
	}
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	for {
		v, err := s.ev.Eval(ctx, x)
		index, indexed := x.(*lang.Index)
		if err == nil || !indexed {
			return v.Members()
		}
		x = index.X // its indices may belong to a loop that is still being typed
	}
}

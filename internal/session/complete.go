package session

import (
	"context"
	"time"

	"github.com/conic-gdp/gdp/internal/eval"
	"github.com/conic-gdp/gdp/internal/lang"
)

// Words returns the language's own words.
func Words() Vocabulary {
	return Vocabulary{
		Commands: []string{"solve", "relax", "compare", "explain", "show", "print", "assert", "fix", "unfix", "drop", "restore", "option", "include", "load", "write", "save", "undo", "reset", "help"}, Functions: eval.Functions(), Cones: eval.Cones(),
		Options: OptionNames(), Methods: MethodNames(), Shows: viewWords(),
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

// Revision returns a number that differs for each version of the model.
func (s *Session) Revision() int { return s.revision }

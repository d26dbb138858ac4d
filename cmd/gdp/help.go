package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/conic-gdp/gdp/internal/spell"
	"github.com/conic-gdp/gdp/interp"
)

const overview = `gdp solves optimisation models with disjunctions and cones, written as plain algebra.

Alone it opens a prompt. Given a script it runs it, and solves the model at its end if the
script does not. Given a model in another format it solves it. A script looks like this:

  param price[1..2] = [3, 5]
  var x[1..2] in [0, 10]               # also: integer, binary; bool for logic
  minimize cost: price @ x
  constraint need: log(1 + x[1]) + sqrt(x[2]) >= 2
  disjunction source {                 # exactly one case holds
    case first { x[2] == 0 }
    case both  { x[1] >= 1; x[2] >= 1 }
  }
  solve with time_limit = 60
  print x, dual(need)

` + "`gdp help language` lists the rest, and `gdp help disjunction` explains one word." + `
The exit status is 0 whatever the solver's verdict, 1 for an error in a file or a failed
assert, and 2 for wrong usage.`

// wholeLanguage is the topic that `help` alone has at the prompt.
const wholeLanguage = "language"

func newHelp() *cobra.Command {
	var f flags
	return &cobra.Command{
		Use:     "help [COMMAND or WORD]",
		Short:   "Explain a command, or a word of the language",
		Example: "  gdp help convert\n  gdp help language\n  gdp help functions\n  gdp help hull",
		ValidArgsFunction: func(c *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
			if len(args) > 0 {
				return nil, cobra.ShellCompDirectiveNoFileComp
			}
			words := slices.Concat(commandNames(c.Root()), interp.Words().Topics, []string{wholeLanguage})
			return slices.Compact(slices.Sorted(slices.Values(words))), cobra.ShellCompDirectiveNoFileComp
		},
		RunE: func(c *cobra.Command, args []string) error {
			if command, rest, err := c.Root().Find(args); err == nil && len(rest) == 0 {
				command.InitDefaultHelpFlag()
				command.InitDefaultVersionFlag()
				return command.Help()
			}
			return f.run(explainWord)(c, args)
		},
	}
}

func explainWord(ctx context.Context, s *interp.Session, args []string) error {
	word := args[0]
	if topics := interp.Words().Topics; word == wholeLanguage {
		word = ""
	} else if near := spell.Nearest(word, topics); !slices.Contains(topics, word) && near != "" {
		return fmt.Errorf("%.0wthere is no help on %q; did you mean %q?", interp.ErrUsage, word, near)
	} else if !slices.Contains(topics, word) {
		return fmt.Errorf("%.0wthere is no help on %q; `gdp help %s` lists the topics", interp.ErrUsage, word, wholeLanguage)
	}
	return s.Enter(ctx, "", "help "+word)
}

func commandNames(root *cobra.Command) (names []string) {
	for _, c := range root.Commands() {
		if !c.Hidden {
			names = append(names, c.Name())
		}
	}
	return names
}

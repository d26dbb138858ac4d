package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/conic-gdp/gdp/interp/bridge/session"
)

func newExamples() *cobra.Command {
	var f flags
	var folder string
	c := &cobra.Command{
		Use:   "examples [NAME]",
		Short: "List the built-in examples, print one, or copy them out",
		Example: `  gdp examples                   list them
  gdp examples layout | gdp -    run one
  gdp examples --copy models     copy all, with their data, into the folder models`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completeExamples,
		RunE: f.run(func(_ context.Context, config session.Config, args []string) error {
			name := ""
			if len(args) > 0 {
				name = args[0]
			}
			switch {
			case folder != "":
				return session.CopyExamples(config.Out, name, folder)
			case name == "":
				session.ListExamples(config.Out)
				return nil
			}
			text, err := session.Example(name)
			fmt.Fprint(config.Out, text)
			return err
		}),
	}
	c.Flags().StringVar(&folder, "copy", "", "write the files into a `folder`; none that is there is overwritten")
	return c
}

package main

import (
	"context"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/conic-gdp/gdp/cmd/gdp/internal/ampl"
)

// fromAMPL rewrites a command line of the AMPL protocol, which is not made of ordinary flags, for the command ampl.
func fromAMPL(args []string) []string {
	switch at := slices.Index(args, "-AMPL"); {
	case slices.Equal(args, []string{"-="}):
		return []string{"ampl", "--list"}
	case at >= 0:
		return slices.Concat([]string{"ampl", "--"}, args[:at], args[at+1:])
	}
	return args
}

func newAMPL() *cobra.Command {
	var list bool
	c := &cobra.Command{
		Use:   "ampl STUB [name=value]...",
		Short: "Be the solver of AMPL, Pyomo or JuMP, which run `gdp STUB -AMPL`",
		Long: "Solve STUB.nl and write STUB.sol, with the status, the values and the duals. This is what\n" +
			"`gdp STUB -AMPL` does. Options come from the variable gdp_options and then from the arguments.",
		Example: `  option solver gdp;                   AMPL
  SolverFactory("asl:gdp")             Pyomo
  AmplNLWriter.Optimizer("gdp")        JuMP`,
		RunE: func(c *cobra.Command, args []string) error {
			if list {
				ampl.ListOptions(c.OutOrStdout())
				return nil
			}
			if err := files("a STUB")(c, args[:min(len(args), 1)]); err != nil {
				return err
			}
			o, err := ampl.Options(os.Getenv("gdp_options"), args[1:])
			if err != nil {
				return err
			}
			return interruptible(func(ctx context.Context) error {
				return ampl.Serve(ctx, args[0], o, "gdp "+version(), c.OutOrStdout())
			})
		},
	}
	c.Flags().BoolVar(&list, "list", false, "list the options; gdp -= does the same")
	return c
}

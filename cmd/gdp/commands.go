package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/conic-gdp/gdp/internal/spell"
	"github.com/conic-gdp/gdp/interp"
	"github.com/conic-gdp/gdp/lib/format"
	"github.com/conic-gdp/gdp/repl"
)

// release is the version of a build that is not from a tagged module.
const release = "0.1.0"

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && strings.HasPrefix(info.Main.Version, "v") && !strings.HasPrefix(info.Main.Version, "v0.0.0") {
		return info.Main.Version[1:]
	}
	return release
}

// job is a command's work, given the session that its flags ask for.
type job func(ctx context.Context, s *interp.Session, args []string) error

func (f *flags) run(work job) func(*cobra.Command, []string) error {
	return func(_ *cobra.Command, args []string) error {
		config, err := f.config()
		if err != nil {
			return err
		}
		s, err := interp.NewSession(config)
		if err != nil {
			return err
		}
		return interruptible(func(ctx context.Context) error { return work(ctx, s, args) })
	}
}

// endings lists the endings of the formats that pass a test.
func endings(able func(format.Format) bool) string {
	var list []string
	for _, f := range format.All() {
		if able(f) {
			list = append(list, f.Ending)
		}
	}
	return strings.Join(list, " ")
}

// files requires a command's file arguments.
func files(names ...string) cobra.PositionalArgs {
	return func(c *cobra.Command, args []string) error {
		if len(args) != len(names) {
			return fmt.Errorf("`%s` takes %s, but got %d arguments", c.Name(), strings.Join(names, " and "), len(args))
		}
		return nil
	}
}

func newRoot() *cobra.Command {
	var f flags
	root := &cobra.Command{
		Use:  "gdp [FILE]",
		Long: overview,
		Example: `  gdp                                   open the prompt
  gdp examples layout > layout.gdp      get a model to start from
  gdp layout.gdp                        run it
  gdp solve layout.gdp --using hull --json
  gdp convert layout.gdp layout.cbf --using bigm`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
		Args:          scriptOrNothing,
		RunE: func(c *cobra.Command, args []string) error {
			if len(args) == 0 {
				return prompt()
			}
			return f.run(runScript)(c, args)
		},
	}
	root.SetVersionTemplate("gdp {{.Version}}\n")
	f.forSolving(root)
	root.AddCommand(newRun(), newSolve(), newCheck(), newConvert(), newFmt(), newLSP(), newExamples(), newMark(), newAMPL(), newVersion())
	root.AddCommand(newKernel(), newPipe())
	root.SetHelpCommand(newHelp())
	addCompletions(root)
	return root
}

// scriptOrNothing tells a misspelt command from the name of a script.
func scriptOrNothing(c *cobra.Command, args []string) error {
	if len(args) == 0 {
		if c.Flags().NFlag() > 0 {
			return errors.New("these flags need a FILE")
		}
		return nil
	}
	if _, err := os.Stat(args[0]); err != nil && args[0] != "-" && !strings.ContainsAny(args[0], `./\`) {
		if near := spell.Nearest(args[0], commandNames(c)); near != "" {
			return fmt.Errorf("unknown command %q; did you mean %q?", args[0], near)
		}
		return fmt.Errorf("%q is neither a command nor a file", args[0])
	}
	return files("one FILE")(c, args)
}

func prompt() error {
	if err := repl.Run(version()); err != nil {
		return failed{error: err, printed: true}
	}
	return nil
}

func runScript(ctx context.Context, s *interp.Session, args []string) error {
	return s.RunFile(ctx, args[0])
}

func newRun() *cobra.Command {
	var f flags
	c := &cobra.Command{
		Use:   "run FILE",
		Short: "Run a script; - is standard input",
		Long:  "Run a script; - is standard input. One with no solve, relax, compare, plot or write is solved\nat its end. The flags take precedence over what the script sets.",
		Args:  files("one FILE"),
		RunE:  f.run(runScript),
	}
	f.forSolving(c)
	return c
}

func newSolve() *cobra.Command {
	var f flags
	var how interp.SolveOptions
	c := &cobra.Command{
		Use:   "solve FILE",
		Short: "Solve one model and print the result",
		Long: "Solve one model: a .gdp script up to its first solve, relax or compare, or a file in one of\nthe formats " +
			endings(format.Format.CanRead) + ", gzipped or not. Ctrl-C stops with the best point so far.",
		Example: "  gdp solve plant.gdp --set demand=40 --time-limit 60 --json",
		Args:    files("one FILE"),
		RunE: f.run(func(ctx context.Context, s *interp.Session, args []string) error {
			return s.SolveFile(ctx, args[0], how)
		}),
	}
	c.Flags().BoolVar(&how.JSON, "json", false, "print one JSON object and nothing else")
	c.Flags().BoolVar(&how.Relax, "relax", false, "solve the continuous convex relaxation only")
	f.forSolving(c)
	return c
}

func newCheck() *cobra.Command {
	var f flags
	c := &cobra.Command{
		Use:   "check FILE",
		Short: "Read and classify a model without solving it",
		Args:  files("one FILE"),
		RunE: f.run(func(ctx context.Context, s *interp.Session, args []string) error {
			return s.CheckFile(ctx, args[0])
		}),
	}
	f.forReading(c)
	return c
}

func newConvert() *cobra.Command {
	var f flags
	c := &cobra.Command{
		Use:   "convert IN OUT",
		Short: "Write a model in another format",
		Long: "Write a model in the format that OUT's ending names: " + endings(format.Format.CanWrite) +
			".\nIt is reformulated if --using asks for that, or if the format cannot hold it as it is.",
		Example: "  gdp convert plant.gdp plant.cbf --using hull --option powers=soc",
		Args:    files("IN", "OUT"),
		RunE: f.run(func(ctx context.Context, s *interp.Session, args []string) error {
			return s.ConvertFile(ctx, args[0], args[1])
		}),
	}
	f.forRewriting(c)
	return c
}

func newVersion() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version",
		Args:  cobra.NoArgs, ValidArgsFunction: cobra.NoFileCompletions,
		Run: func(c *cobra.Command, _ []string) {
			fmt.Fprintf(c.OutOrStdout(), "gdp %s (%s, %s/%s)\n", version(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
		},
	}
}

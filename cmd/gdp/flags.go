package main

import (
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/conic-gdp/gdp/interp"
	"github.com/conic-gdp/gdp/lib/run"
)

// flags are those that steer the reading and the solving of a model.
type flags struct {
	using                   string
	timeLimit, gap, threads string
	set, options            []string
}

func (f *flags) forReading(c *cobra.Command) {
	c.Flags().SortFlags = false
	c.Flags().StringArrayVar(&f.set, "set", nil, "replace the value of a param, as `name=value`")
	c.Flags().StringArrayVar(&f.options, "option", nil, "set an option, as `name=value`; gdp help options lists them")
}

func (f *flags) forRewriting(c *cobra.Command) {
	var methods []string
	for _, m := range run.Methods() {
		methods = append(methods, m.Name)
	}
	c.Flags().StringVar(&f.using, "using", "", "the `method`, or several joined by +:\n"+strings.Join(methods, ", "))
	f.forReading(c)
}

func (f *flags) forSolving(c *cobra.Command) {
	c.Flags().StringVar(&f.timeLimit, "time-limit", "", "stop with the best point and bound after so many `seconds`")
	c.Flags().StringVar(&f.gap, "gap", "", "the relative `gap` that counts as optimal (default 1e-5)")
	c.Flags().StringVar(&f.threads, "threads", "", "use at most `n` cores (default all)")
	f.forRewriting(c)
}

// config returns the session that the flags ask for, on the process's own streams.
func (f *flags) config() (interp.Config, error) {
	c := interp.Config{Output: os.Stdout, Warnings: os.Stderr, Using: f.using}
	capable := os.Getenv("TERM") != "dumb"
	c.Live = capable && term.IsTerminal(int(os.Stderr.Fd()))
	c.Color = capable && os.Getenv("NO_COLOR") == "" && term.IsTerminal(int(os.Stdout.Fd()))
	c.Width = func() int {
		width, _, _ := term.GetSize(int(os.Stdout.Fd())) // zero where there is no terminal
		return width
	}
	var err error
	c.Set, err = settings("--set", f.set)
	if err != nil {
		return c, err
	}
	c.Options, err = settings("--option", f.options)
	if err != nil {
		return c, err
	}
	for name, value := range map[string]string{"time_limit": f.timeLimit, "gap": f.gap, "threads": f.threads} {
		if value != "" {
			c.Options[name] = value
		}
	}
	for name, value := range c.Options {
		c.Options[name] = strings.Trim(value, `"`)
	}
	return c, nil
}

func settings(flag string, pairs []string) (map[string]string, error) {
	values := map[string]string{}
	for _, pair := range pairs {
		name, value, found := strings.Cut(pair, "=")
		name = strings.TrimSpace(name)
		if !found || name == "" {
			return nil, fmt.Errorf("%s takes name=value, not %q", flag, pair)
		}
		values[name] = strings.TrimSpace(value)
	}
	return values, nil
}

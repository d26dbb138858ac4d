package main

import (
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/conic-gdp/gdp/interp/bridge/session"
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
	c.Flags().StringVar(&f.using, "using", "", "the `method`, or several joined by +:\n"+strings.Join(session.MethodNames(), ", "))
	f.forReading(c)
}

func (f *flags) forSolving(c *cobra.Command) {
	c.Flags().StringVar(&f.timeLimit, "time-limit", "", "stop with the best point and bound after so many `seconds`")
	c.Flags().StringVar(&f.gap, "gap", "", "the relative `gap` that counts as optimal (default 1e-5)")
	c.Flags().StringVar(&f.threads, "threads", "", "use at most `n` cores (default all)")
	f.forRewriting(c)
}

// config returns the session that the flags ask for, on the process's own streams.
func (f *flags) config() (session.Config, error) {
	c := session.Config{Out: os.Stdout, Err: os.Stderr, Using: f.using}
	capable := os.Getenv("TERM") != "dumb"
	c.Live = capable && term.IsTerminal(int(os.Stderr.Fd()))
	c.Color = capable && os.Getenv("NO_COLOR") == "" && term.IsTerminal(int(os.Stdout.Fd()))
	c.Width = func() int {
		width, _, _ := term.GetSize(int(os.Stdout.Fd())) // zero where there is no terminal
		return width
	}
	var err error
	if c.Set, err = settings("--set", f.set); err != nil {
		return c, err
	}
	if c.Options, err = settings("--option", f.options); err != nil {
		return c, err
	}
	for _, s := range []session.Setting{{Name: "time_limit", Value: f.timeLimit}, {Name: "gap", Value: f.gap}, {Name: "threads", Value: f.threads}} {
		if s.Value != "" {
			c.Options = append(c.Options, s)
		}
	}
	for i := range c.Options {
		c.Options[i].Value = strings.Trim(c.Options[i].Value, `"`)
	}
	return c, c.Check()
}

func settings(flag string, pairs []string) ([]session.Setting, error) {
	var list []session.Setting
	for _, pair := range pairs {
		name, value, found := strings.Cut(pair, "=")
		if name = strings.TrimSpace(name); !found || name == "" {
			return nil, fmt.Errorf("%s takes name=value, not %q", flag, pair)
		}
		list = append(list, session.Setting{Name: name, Value: strings.TrimSpace(value)})
	}
	return list, nil
}

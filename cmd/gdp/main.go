// Command gdp solves optimisation models with disjunctions and cones.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/conic-gdp/gdp/internal/sink"
	"github.com/conic-gdp/gdp/interp"
)

// The exit statuses.
const (
	finished = iota
	faulty
	misused
)

func main() { os.Exit(execute(os.Args[1:])) }

func execute(args []string) int {
	root := newRoot()
	root.SetArgs(fromAMPL(args))
	output := &sink.Writer{To: os.Stdout}
	root.SetOut(output)
	command, err := root.ExecuteC()
	if lost := output.Check(); lost != nil {
		err = failed{error: lost}
	}
	failure, ran := errors.AsType[failed](err)
	switch {
	case err == nil:
		return finished
	case !ran || errors.Is(err, interp.ErrUsage):
		fmt.Fprintf(os.Stderr, "gdp: %s\nSee `%s --help`.\n", strings.TrimSpace(err.Error()), command.CommandPath())
		return misused
	case errors.Is(err, context.Canceled):
		fmt.Fprintln(os.Stderr, "interrupted")
	case !failure.printed:
		fmt.Fprintln(os.Stderr, err)
	}
	return faulty
}

// failed is an error of a command that was called in the right way.
type failed struct {
	error
	printed bool
}

func (f failed) Unwrap() error { return f.error }

// interruptible runs work until Ctrl-C asks it to stop. A second Ctrl-C ends the process.
func interruptible(work func(context.Context) error) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop)
	if err := work(ctx); err != nil {
		return failed{error: err}
	}
	return nil
}

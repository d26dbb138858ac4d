// Package repl is the prompt. It gathers lines into entries and hands them to a session, which owns all
// that they mean. Everything to do with the terminal is here.
package repl

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"golang.org/x/term"

	"github.com/conic-gdp/gdp/internal/scan"
	"github.com/conic-gdp/gdp/interp"
)

const (
	firstPrompt = "gdp> "
	laterPrompt = " ... "
	banner      = `gdp %s: models with disjunctions and cones.
Type "tutorial" for a short course, "help" for the manual, or try these lines:

  var x, y in [0, 4]
  maximize x + 2 * y
  x^2 + y^2 <= 4 or x + 3 * y <= 5
  solve
  plot x, y using hull, bigm

Tab completes, Ctrl-R searches, Ctrl-C stops a solve, Ctrl-D leaves.
`
)

var (
	// errFailed reports that some of the piped input had an error, which has been printed.
	errFailed = errors.New("an entry failed")
	// errDropped is Ctrl-C while an entry is being typed.
	errDropped = errors.New("the entry was dropped")
)

// input is where lines come from: a terminal or a pipe.
type input interface {
	// read adds one or more lines to an entry.
	read(entry *scan.Entry) error
	// interruptible returns a context that ends at Ctrl-C.
	interruptible() (context.Context, context.CancelFunc)
}

// Run reads entries from standard input until it ends. At a terminal it first prints a banner with
// the version, and edits lines with history and completion. Piped input goes on after an entry that
// fails, and Run then returns an error. Every error that it returns has been printed.
func Run(version string) error {
	typed := term.IsTerminal(int(os.Stdin.Fd()))
	screen := isScreen(os.Stdout)
	colors := palette(screen && os.Getenv("NO_COLOR") == "")
	session, err := interp.NewSession(interp.Config{
		Output: os.Stdout, Warnings: os.Stderr, Live: isScreen(os.Stderr), Color: bool(colors), Width: width,
	})
	if err != nil {
		fmt.Fprintln(os.Stderr, "gdp:", err)
		return err
	}
	l := &loop{session: session, typed: typed, errColors: colors && palette(isScreen(os.Stderr))}
	if typed {
		fmt.Printf(banner, version)
	}
	if typed && screen {
		if t, err := openTerminal(l.session, colors); err == nil {
			defer t.close()
			return l.run(t)
		}
	}
	plain := &pipe{lines: bufio.NewReader(os.Stdin), prompts: io.Discard}
	if typed {
		plain.prompts = os.Stderr
	}
	return l.run(plain)
}

// isScreen reports whether a file is a terminal that understands escape sequences.
func isScreen(file *os.File) bool {
	return term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb"
}

func width() int {
	if columns, _, err := term.GetSize(int(os.Stdout.Fd())); err == nil && columns > 0 {
		return columns
	}
	return 80
}

// loop reads entries and runs them.
type loop struct {
	session   *interp.Session
	errColors palette
	typed     bool // whether a person types the input
	failed    bool
}

func (l *loop) run(in input) error {
	for {
		var entry scan.Entry
		err := in.read(&entry)
		for err == nil && entry.Unfinished() {
			err = in.read(&entry)
		}
		switch {
		case errors.Is(err, errDropped):
			continue
		case err != nil && !errors.Is(err, io.EOF):
			fmt.Fprintln(os.Stderr, "gdp:", err)
			return err
		case l.isQuit(entry.Text()):
			return l.outcome()
		}
		ctx, stop := in.interruptible()
		l.enter(ctx, entry.Text())
		stop()
		// At a terminal, Ctrl-D in the middle of an entry ends only that entry.
		if err != nil && (!l.typed || entry.Text() == "") {
			return l.outcome()
		}
	}
}

func (l *loop) outcome() error {
	if l.failed && !l.typed {
		return errFailed
	}
	return nil
}

func (l *loop) isQuit(text string) bool {
	word := strings.TrimRight(strings.TrimSpace(text), "();")
	return (word == "quit" || word == "exit") && !slices.Contains(l.session.Names(), word)
}

// enter runs one entry and reports its errors.
func (l *loop) enter(ctx context.Context, text string) {
	name := "<stdin>"
	switch {
	case l.typed:
		name, text = "<input>", strings.TrimSuffix(text, "\n")
	case text == "": // the end of the input, which is no press of the Enter key
		return
	}
	if err := l.session.Enter(ctx, name, text); err != nil {
		l.failed = true
		fmt.Fprintln(os.Stderr, l.errColors.fault(err.Error()))
	}
}

func promptFor(entry *scan.Entry) string {
	if entry.Unfinished() {
		return laterPrompt
	}
	return firstPrompt
}

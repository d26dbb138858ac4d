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

	"github.com/conic-gdp/gdp/interp/bridge/session"
	"github.com/conic-gdp/gdp/lang"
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
	// ErrFailed reports that some of the piped input had an error, which has been printed.
	ErrFailed = errors.New("an entry failed")
	// errDropped is Ctrl-C while an entry is being typed.
	errDropped = errors.New("the entry was dropped")
)

// input is where lines come from: a terminal or a pipe.
type input interface {
	// read adds one or more lines to an entry.
	read(entry *lang.Entry) error
	// interruptible returns a context that ends at Ctrl-C.
	interruptible() (context.Context, context.CancelFunc)
}

// Run reads entries from standard input until it ends. An error that it returns has been printed.
func Run(version string) error {
	typed := term.IsTerminal(int(os.Stdin.Fd()))
	screen := isScreen(os.Stdout)
	colors := palette(screen && os.Getenv("NO_COLOR") == "")
	l := &loop{out: &mutable{Writer: os.Stdout}, err: &mutable{Writer: os.Stderr}, typed: typed}
	l.errColors = colors && palette(isScreen(os.Stderr))
	l.session = session.New(session.Config{
		Out: l.out, Err: l.err, Prompt: true, Live: isScreen(os.Stderr), Color: bool(colors), Width: width,
	})
	if typed {
		fmt.Fprintf(l.out, banner, version)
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

// mutable is a writer that can be silenced.
type mutable struct {
	io.Writer
	muted bool
}

func (m *mutable) Write(p []byte) (int, error) {
	if m.muted {
		return len(p), nil
	}
	return m.Writer.Write(p)
}

type loop struct {
	session   *session.Session
	out, err  *mutable
	errColors palette
	typed     bool
	lines     int    // read so far
	previous  string // the last entry, if it succeeded
	grew      bool   // whether it changed the model
	failed    bool
}

func (l *loop) run(in input) error {
	for {
		var entry lang.Entry
		err := in.read(&entry)
		for err == nil && entry.Unfinished() {
			err = in.read(&entry)
		}
		switch {
		case errors.Is(err, errDropped):
			continue
		case err != nil && !errors.Is(err, io.EOF):
			fmt.Fprintln(l.err, "gdp:", err)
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
		return ErrFailed
	}
	return nil
}

func (l *loop) isQuit(text string) bool {
	word := strings.TrimRight(strings.TrimSpace(text), "();")
	return (word == "quit" || word == "exit") && !slices.Contains(l.session.Names(), word)
}

// enter runs one entry and reports its errors.
func (l *loop) enter(ctx context.Context, text string) {
	if l.typed && text == "\n" && l.session.Reading() {
		text = "tutorial next\n"
	}
	source := l.session.Entry(text)
	if !l.typed {
		source.Name, source.LinesBefore = "<stdin>", l.lines
	}
	l.lines += strings.Count(text, "\n")
	first, ok := firstLexeme(text)
	if !ok {
		return
	}
	var err error
	before := l.session.Revision()
	if first.Plain == "else" {
		err = l.runElse(ctx, source)
	} else {
		err = l.session.Run(ctx, source)
	}
	l.grew = l.session.Revision() != before
	if l.previous = source.Text; err != nil {
		l.previous, l.failed = "", true
		fmt.Fprintln(l.err, l.errColors.fault(err.Error()))
	}
}

func firstLexeme(text string) (lang.Lexeme, bool) {
	for line := range strings.Lines(text) {
		if lexemes := lang.Scan(line); lexemes[0].Class != lang.ClassLineEnd && lexemes[0].Class != lang.ClassComment {
			return lexemes[0], true
		}
	}
	return lang.Lexeme{}, false
}

func promptFor(entry *lang.Entry) string {
	if entry.Unfinished() {
		return laterPrompt
	}
	return firstPrompt
}

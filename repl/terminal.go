package repl

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/chzyer/readline"

	"github.com/conic-gdp/gdp/internal/scan"
	"github.com/conic-gdp/gdp/interp"
)

const (
	pasteOn  = "\x1b[?2004h"
	pasteOff = "\x1b[?2004l"
	indent   = "  "

	historyLength = 2000
	longestMemory = 2000 // bytes; a longer statement is data that nobody will edit at the prompt
	// stubbornPresses of Ctrl-C during one entry end the process.
	stubbornPresses = 5
)

// terminal edits lines with readline.
type terminal struct {
	editor  *readline.Instance
	keys    *keyboard
	colors  palette
	raw     readline.RawMode
	signals chan os.Signal
}

func openTerminal(session *interp.Session, colors palette) (*terminal, error) {
	t := &terminal{colors: colors, signals: make(chan os.Signal, 1)}
	if err := t.takeOver(); err != nil {
		return nil, err
	}
	t.keys = newKeyboard(readline.Stdin, t.suspend)
	stayRaw := func() error { return nil }
	var err error
	t.editor, err = readline.NewEx(&readline.Config{
		Stdin: t.keys, Stdout: steadyCursor{readline.Stdout}, FuncMakeRaw: stayRaw, FuncExitRaw: stayRaw, FuncGetWidth: width,
		AutoComplete: completer{session}, Painter: colors, Listener: readline.FuncListener(afterKey),
		HistoryFile: historyFile(), HistoryLimit: historyLength, HistorySearchFold: true, DisableAutoSaveHistory: true,
		EOFPrompt: "\n",
	})
	if err != nil {
		t.giveBack()
		return nil, err
	}
	signal.Notify(t.signals, os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	go t.watchSignals()
	return t, nil
}

// steadyCursor mends how readline moves back over a wrapped line: it sends a backspace and then goes up a row.
// In tmux the backspace goes up too, so each key would wipe out a row of earlier output.
type steadyCursor struct{ io.Writer }

func (s steadyCursor) Write(p []byte) (int, error) {
	_, err := s.Writer.Write(bytes.ReplaceAll(p, []byte("\b\x1b[A"), []byte("\x1b[A")))
	return len(p), err
}

func (t *terminal) takeOver() error {
	if err := t.raw.Enter(); err != nil {
		return err
	}
	fmt.Fprint(readline.Stdout, pasteOn)
	return nil
}

func (t *terminal) giveBack() {
	fmt.Fprint(readline.Stdout, pasteOff)
	_ = t.raw.Exit() // it fails only if the terminal has gone
}

func (t *terminal) close() {
	signal.Stop(t.signals)
	close(t.signals)
	_ = t.keys.Close()
	_ = t.editor.Close() // the history is written line by line, so nothing is lost
	t.giveBack()
}

func (t *terminal) watchSignals() {
	for received := range t.signals {
		if received == os.Interrupt {
			t.keys.push(key{text: ctrlC})
		} else {
			t.abandon(received.(syscall.Signal))
		}
	}
}

// abandon ends the process with the status that a shell gives for a signal, leaving the terminal usable.
func (t *terminal) abandon(cause syscall.Signal) {
	t.giveBack()
	fmt.Println()
	os.Exit(128 + int(cause))
}

func (t *terminal) suspend() {
	t.giveBack()
	stopProcess()
	if t.takeOver() == nil {
		t.editor.Refresh()
	}
}

func (t *terminal) interruptible() (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(context.Background())
	presses := 0
	t.keys.onInterrupt(func() {
		cancel()
		presses++
		switch presses {
		case stubbornPresses - 1:
			fmt.Fprintln(os.Stderr, "\nStill stopping. One more Ctrl-C leaves gdp and loses the model.")
		case stubbornPresses:
			t.abandon(syscall.SIGINT)
		}
	})
	return ctx, func() {
		t.keys.onInterrupt(nil)
		cancel()
	}
}

func (t *terminal) read(entry *scan.Entry) error {
	for more := true; more; {
		if err := t.readLine(entry); err != nil {
			return err
		}
		var pasted []string
		pasted, more = t.keys.takePaste()
		for _, line := range pasted {
			line = withoutPrompt(line)
			fmt.Fprintln(readline.Stdout, t.colors.prompt(laterPrompt)+t.colors.code(line))
			entry.Add(line)
		}
	}
	if !entry.Unfinished() {
		t.remember(entry.Text())
	}
	return nil
}

func (t *terminal) readLine(entry *scan.Entry) error {
	prompt, start := firstPrompt, ""
	if entry.Text() != "" {
		prompt = laterPrompt
	}
	if !t.keys.waiting() {
		start = strings.Repeat(indent, min(entry.Depth(), 8))
	}
	t.editor.SetPrompt(t.colors.prompt(prompt))
	line, err := t.editor.ReadlineWithDefault(start)
	switch {
	case errors.Is(err, readline.ErrInterrupt):
		if line == "" && entry.Text() == "" {
			fmt.Fprintln(readline.Stdout, t.colors.faint(`To leave, press Ctrl-D or type "quit".`))
		}
		t.keys.takePaste()
		return errDropped
	case err != nil:
		return err
	case strings.TrimSpace(line) == "" && entry.Unfinished() && !t.keys.waiting():
		fmt.Fprintln(readline.Stdout, t.colors.faint("The entry is not finished. Ctrl-C drops it."))
	}
	entry.Add(withoutPrompt(line))
	return nil
}

// withoutPrompt lets a line be copied from the screen or from the manual together with its prompt.
func withoutPrompt(line string) string {
	return strings.TrimPrefix(strings.TrimPrefix(line, firstPrompt), laterPrompt)
}

// afterKey carries out Delete, and takes back an indent when a line starts with a closing bracket.
func afterKey(line []rune, at int, pressed rune) ([]rune, int, bool) {
	switch {
	case pressed == deleteKey && at > 0 && line[at-1] == deleteKey:
		return slices.Delete(line, at-1, min(at+1, len(line))), at - 1, true
	case strings.ContainsRune("}])", pressed) && at == len(line) && at > len(indent) && strings.TrimLeft(string(line), " ") == string(pressed):
		return line[len(indent):], at - len(indent), true
	}
	return nil, 0, false
}

// remember puts an entry in the history, on one line so that it comes back whole. If it is too long for that,
// its statements are remembered one by one.
func (t *terminal) remember(text string) {
	statements := []string{strings.TrimSpace(text)}
	if strings.Contains(statements[0], "\n") {
		statements = scan.Flatten(text)
	}
	if whole := strings.Join(statements, "; "); len(whole) <= longestMemory {
		statements = []string{whole}
	}
	// An empty line takes readline to the end of the history; without that it would save a recalled line instead.
	for _, statement := range slices.Insert(statements, 0, "") {
		if len(statement) <= longestMemory {
			_ = t.editor.SaveHistory(statement) // a full disk should not stop the session
		}
	}
}

// historyFile returns the path of a file that only the user can read, or "" if there can be none.
func historyFile() string {
	path, chosen := os.LookupEnv("GDP_HISTORY")
	if !chosen {
		folder, err := os.UserConfigDir()
		if err != nil || os.MkdirAll(filepath.Join(folder, "gdp"), 0o700) != nil {
			return ""
		}
		path = filepath.Join(folder, "gdp", "history")
	}
	file, err := os.OpenFile(path, os.O_CREATE|os.O_APPEND|os.O_WRONLY, 0o600)
	if err != nil || file.Close() != nil {
		return ""
	}
	return path
}

//go:build unix

package repl

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/creack/pty"
)

// patience is how long a test waits for output before it fails. It measures nothing.
const patience = time.Minute

// binary is the gdp program, built once for all the tests.
var binary string

func TestMain(m *testing.M) {
	folder, err := os.MkdirTemp("", "gdp-repl")
	if err != nil {
		panic(err)
	}
	binary = filepath.Join(folder, "gdp")
	status := 1
	if out, err := exec.Command("go", "build", "-o", binary, "../cmd/gdp").CombinedOutput(); err != nil {
		fmt.Fprintf(os.Stderr, "%v\n%s", err, out)
	} else {
		status = m.Run()
	}
	_ = os.RemoveAll(folder)
	os.Exit(status)
}

// screen is gdp running on a pseudo-terminal.
type screen struct {
	t       *testing.T
	process *exec.Cmd
	keys    *os.File
	output  chan string
	all     string // everything written so far, with its escape sequences
	unread  string // what no expectation has passed, without them
}

var escapeSequence = regexp.MustCompile(`\x1b\[[0-9;?]*[A-Za-z]`)

// start runs gdp in a folder, which also holds its history, and waits for the prompt.
func start(t *testing.T, folder string, environment ...string) *screen {
	s := &screen{t: t, process: exec.Command(binary), output: make(chan string, 1<<16)}
	s.process.Dir = folder
	s.process.Env = append([]string{"TERM=xterm", "GDP_HISTORY=" + filepath.Join(folder, "history")}, environment...)
	var err error
	if s.keys, err = pty.StartWithSize(s.process, &pty.Winsize{Rows: 40, Cols: 100}); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_ = s.process.Process.Kill()
		_ = s.process.Wait()
		_ = s.keys.Close()
	})
	go func() {
		defer close(s.output)
		for buffer := make([]byte, 1<<16); ; {
			n, err := s.keys.Read(buffer)
			if s.output <- string(buffer[:n]); err != nil {
				return
			}
		}
	}()
	s.expect("Ctrl-D leaves", firstPrompt)
	return s
}

func (s *screen) press(keys string) {
	s.t.Helper()
	if _, err := s.keys.WriteString(keys); err != nil {
		s.t.Fatal(err)
	}
}

// expect waits for each text in turn.
func (s *screen) expect(texts ...string) {
	s.t.Helper()
	timeout := time.After(patience)
	for _, text := range texts {
		for !strings.Contains(s.unread, text) {
			select {
			case more, open := <-s.output:
				if !open {
					s.t.Fatalf("gdp ended before it wrote %q; it wrote %q", text, s.unread)
				}
				s.all, s.unread = s.all+more, escapeSequence.ReplaceAllString(s.unread+more, "")
			case <-timeout:
				s.t.Fatalf("gdp did not write %q; it wrote %q", text, s.unread)
			}
		}
		_, s.unread, _ = strings.Cut(s.unread, text)
	}
}

// answer presses keys, and waits for a line of output that ends with the text and for the next prompt.
func (s *screen) answer(keys, text string) {
	s.t.Helper()
	s.press(keys)
	s.expect(text+"\r\n", firstPrompt)
}

// ends waits for gdp to end with a status.
func (s *screen) ends(status int) {
	s.t.Helper()
	for more := range s.output {
		s.all += more
	}
	if _ = s.process.Wait(); s.process.ProcessState.ExitCode() != status {
		s.t.Errorf("gdp ended with %v", s.process.ProcessState)
	}
	if strings.LastIndex(s.all, pasteOn) > strings.LastIndex(s.all, pasteOff) {
		s.t.Error("the terminal is left in paste mode")
	}
}

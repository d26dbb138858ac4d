package repl

import (
	"bufio"
	"io"
	"slices"
	"strings"
	"sync"
	"unicode"
)

const (
	ctrlC      = "\x03"
	ctrlZ      = "\x1a"
	escape     = '\x1b'
	pasteStart = "\x1b[200~"
	pasteEnd   = "\x1b[201~"
	// deleteKey stands for Delete, which readline would take for Ctrl-D and so end the session. It has no width.
	deleteKey = '\u2063'
)

// key is a key's bytes as readline knows them, or a paste.
type key struct {
	text  string
	paste bool
}

// keyboard reads the terminal all the time and lends its keys to readline, which knows nothing of pastes.
// Since the terminal stays raw, what is typed or pasted during a solve is neither echoed into the output nor lost.
type keyboard struct {
	suspend func()

	mu        sync.Mutex
	changed   sync.Cond
	queue     []key
	ended     bool
	interrupt func()   // if set, it is called for Ctrl-C
	pasted    []string // the whole lines of a paste after its first, for takePaste
	pasting   bool     // the line that readline was last given ended inside a paste
}

func newKeyboard(in io.Reader, suspend func()) *keyboard {
	k := &keyboard{suspend: suspend}
	k.changed.L = &k.mu
	go func() {
		for reader := bufio.NewReader(in); ; {
			next, err := readKey(reader)
			if err != nil {
				_ = k.Close()
				return
			}
			k.push(next)
		}
	}()
	return k
}

func readKey(reader *bufio.Reader) (key, error) {
	c, _, err := reader.ReadRune()
	if c == 0 {
		return key{}, err // readline would take Ctrl-Space for the end of input
	} else if c != escape {
		return key{text: string(c)}, err
	}
	sequence := []rune{c}
	for more := true; more; {
		c, _, err = reader.ReadRune()
		if err != nil {
			return key{}, err
		}
		if c < ' ' { // Escape was pressed by itself
			return key{}, reader.UnreadRune()
		}
		sequence = append(sequence, c)
		more = len(sequence) == 2 && (c == '[' || c == 'O') || len(sequence) > 2 && c < '@'
	}
	switch text := string(sequence); text {
	case pasteStart:
		return readPaste(reader)
	case "\x1b[3~":
		return key{text: string(deleteKey)}, nil
	case "\x1b[1~", "\x1b[7~": // Home
		return key{text: "\x01"}, nil
	case "\x1b[4~", "\x1b[8~": // End
		return key{text: "\x05"}, nil
	case "\x1b[1;5D", "\x1b[1;3D": // a word to the left
		return key{text: "\x1bb"}, nil
	case "\x1b[1;5C", "\x1b[1;3C":
		return key{text: "\x1bf"}, nil
	default:
		return key{text: text}, nil
	}
}

// readPaste reads to the end of a paste, and keeps of it only text and line ends.
func readPaste(reader *bufio.Reader) (key, error) {
	var raw strings.Builder
	for !strings.HasSuffix(raw.String(), pasteEnd) {
		part, err := reader.ReadString('~')
		raw.WriteString(part)
		if err != nil {
			return key{}, err
		}
	}
	text := strings.NewReplacer(pasteEnd, "", "\r\n", "\n", "\r", "\n", "\t", "  ").Replace(raw.String())
	return key{paste: true, text: strings.Map(func(c rune) rune {
		if unicode.IsControl(c) && c != '\n' {
			return -1
		}
		return c
	}, text)}, nil
}

func (k *keyboard) push(next key) {
	if next.text == ctrlZ {
		k.suspend()
		return
	}
	k.mu.Lock()
	defer k.mu.Unlock()
	if next.text == ctrlC && k.interrupt != nil {
		k.queue = nil // as a terminal does, drop what was typed ahead
		k.interrupt()
	} else if next.text != "" {
		k.queue = append(k.queue, next)
		k.changed.Broadcast()
	}
}

// onInterrupt makes Ctrl-C call a function, or with nil makes it a key again.
func (k *keyboard) onInterrupt(interrupt func()) {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.interrupt = interrupt
	if at := slices.Index(k.queue, key{text: ctrlC}); at >= 0 && interrupt != nil && !slices.Contains(k.queue[:at], key{text: "\r"}) &&
		!slices.Contains(k.queue[:at], key{text: "\n"}) {
		// It came right after the line that is about to run.
		k.queue = k.queue[at+1:]
		interrupt()
	}
}

// Read gives readline one key, or a paste up to the end of its first line.
func (k *keyboard) Read(p []byte) (int, error) {
	k.mu.Lock()
	defer k.mu.Unlock()
	for len(k.queue) == 0 && !k.ended {
		k.changed.Wait()
	}
	if len(k.queue) == 0 {
		return 0, io.EOF
	}
	next := k.queue[0]
	k.queue = k.queue[1:]
	if lines := strings.Split(next.text, "\n"); next.paste && len(lines) > 1 {
		last := len(lines) - 1
		next.text, k.pasted, k.pasting = lines[0]+"\r", lines[1:last], lines[last] != ""
		if k.pasting {
			k.queue = slices.Insert(k.queue, 0, key{text: lines[last]})
		}
	}
	n := copy(p, next.text)
	if n < len(next.text) {
		k.queue = slices.Insert(k.queue, 0, key{text: next.text[n:]})
	}
	return n, nil
}

// takePaste returns the lines that were pasted after the one just read, and whether one without a line end follows.
func (k *keyboard) takePaste() (lines []string, more bool) {
	k.mu.Lock()
	defer k.mu.Unlock()
	lines, more, k.pasted, k.pasting = k.pasted, k.pasting, nil, false
	return lines, more
}

// waiting reports whether keys have come ahead of the prompt.
func (k *keyboard) waiting() bool {
	k.mu.Lock()
	defer k.mu.Unlock()
	return len(k.queue) > 0
}

// Close ends the input.
func (k *keyboard) Close() error {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.ended = true
	k.changed.Broadcast()
	return nil
}

// Package scan cuts a file into lines, words and numbers without copying it. A fault
// unwinds the reader by panic, and Try turns it into an ordinary error.
package scan

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/conic-gdp/gdp/lib/model"
)

// Source is a file's content and a place in it.
type Source struct {
	File, Text string
	// Beside opens the file with the same stem and another ending, or returns nil. It may itself be nil.
	Beside func(ending string) *Source
	// Offset is the first byte not yet read, and Line the number of the last line read.
	Offset int
	Line   int32
}

// Try runs work and returns the *model.Error that it panics with, if any.
func Try(work func()) (fault *model.Error) {
	defer func() {
		switch caught := recover().(type) {
		case nil:
		case *model.Error:
			fault = caught
		default:
			panic(caught)
		}
	}()
	work()
	return nil
}

// Pos returns the place of the last line read.
func (s *Source) Pos() model.Pos { return model.Pos{File: s.File, Line: s.Line} }

// Failf stops the reader with a fault on the last line read.
func (s *Source) Failf(format string, args ...any) {
	panic(&model.Error{Pos: s.Pos(), Message: fmt.Sprintf(format, args...)})
}

// Left returns the number of bytes not yet read.
func (s *Source) Left() int { return len(s.Text) - s.Offset }

// NextLine returns the next line without its end, and false when there is none.
func (s *Source) NextLine() (string, bool) {
	rest := s.Text[s.Offset:]
	if rest == "" {
		return "", false
	}
	s.Line++
	if end := strings.IndexByte(rest, '\n'); end >= 0 {
		s.Offset += end + 1
		return strings.TrimSuffix(rest[:end], "\r"), true
	}
	s.Offset = len(s.Text)
	return rest, true
}

// Fields appends the words of line to words.
func Fields(words []string, line string) []string {
	for i := 0; i < len(line); i++ {
		if line[i] <= ' ' {
			continue
		}
		start := i
		for i < len(line) && line[i] > ' ' {
			i++
		}
		words = append(words, line[start:i])
	}
	return words
}

// Quote shows a piece of the file in a message, cut short if it is long.
func Quote(text string) string {
	const longest = 40
	if len(text) > longest {
		text = strings.ToValidUTF8(text[:longest], "") + "…"
	}
	return strconv.Quote(text)
}

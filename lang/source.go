package lang

import (
	"sort"
	"strings"
	"sync"
	"unicode/utf8"
)

// Source is a named text: a file, or one entry at the prompt.
type Source struct {
	Name string
	Text string // UTF-8 with \n line ends, as textfile.Decode gives
	// LinesBefore is added to every line number, for a text that continues an earlier one.
	LinesBefore int

	once   sync.Once
	starts []int32 // the offset of each line, found when a position is first asked for
}

// line returns the index of the line that holds a byte offset, and that line's bounds without its line end.
func (s *Source) line(offset int32) (index int, from, to int32) {
	s.once.Do(func() {
		s.starts = append(s.starts, 0)
		for at := 0; ; {
			n := strings.IndexByte(s.Text[at:], '\n')
			if n < 0 {
				return
			}
			at += n + 1
			s.starts = append(s.starts, int32(at))
		}
	})
	index = sort.Search(len(s.starts), func(i int) bool { return s.starts[i] > offset }) - 1
	if index+1 < len(s.starts) {
		return index, s.starts[index], s.starts[index+1] - 1
	}
	return index, s.starts[index], int32(len(s.Text))
}

// Span is the bytes From to To (exclusive) of a source. The zero Span is nowhere.
type Span struct {
	Source   *Source
	From, To int32
}

// Node is any part of a syntax tree.
type Node interface {
	// Where returns the text that the node was read from.
	Where() Span
}

// Where makes every type that embeds a Span a Node.
func (s Span) Where() Span { return s }

// Text returns the span as it was written.
func (s Span) Text() string {
	if s.Source == nil {
		return ""
	}
	return s.Source.Text[s.From:s.To]
}

// Through returns the span from the start of s to the end of last.
func (s Span) Through(last Node) Span {
	s.To = last.Where().To
	return s
}

// Position returns where the span starts. Lines and columns count from 1, and columns count characters.
func (s Span) Position() (file string, line, column int) {
	if s.Source == nil {
		return "", 0, 0
	}
	_, from, _ := s.Source.line(s.From)
	return s.Source.Name, s.Line(), utf8.RuneCountInString(s.Source.Text[from:s.From]) + 1
}

// Line returns the line on which the span starts, at a cost that does not grow with the line's length.
func (s Span) Line() int {
	if s.Source == nil {
		return 0
	}
	index, _, _ := s.Source.line(s.From)
	return s.Source.LinesBefore + index + 1
}

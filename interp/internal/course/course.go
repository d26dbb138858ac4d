// Package course holds the lessons and judges answers to their exercises. The prompt's
// `tutorial`, the playground and the pages in docs/course are all made from it.
//
// A lesson is a Markdown file, in lessons/ or a teacher's own; docs/teaching.md describes its form.
package course

//go:generate go run ../../../tools/coursepages ../../../docs/course

import (
	"embed"
	"io/fs"
	"path"
	"slices"
	"strings"
)

//go:embed lessons/*.md
var sources embed.FS

// Lesson is a few steps of reading, followed by exercises.
type Lesson struct {
	// Name is that of the lesson's file, without the ending.
	Name string
	// Number is 0 for a lesson that is not part of the course.
	Number int
	Title  string
	Steps  []*Step
}

// Step is one screenful. A step of reading goes on with the model of the steps before it,
// and an exercise starts from an empty one.
type Step struct {
	Title  string
	Blocks []Block
	// Facts are assertions on the figures that the text quotes. Only the tests run them.
	Facts string
	// Exercise is nil for a step of reading.
	Exercise *Exercise
}

// Block is either a paragraph, which may hold `code` and **bold** words, or lines to run.
type Block struct{ Text, Code string }

// Exercise asks for statements to be added to its step's code.
type Exercise struct {
	// Number is like "3.2", or like "2" outside the course.
	Number string
	// Start is the code that the student is given, and Solution what completes it.
	Start, Solution string
	// Hidden keeps the solution from being offered to the student.
	Hidden bool
	Hints  []string
	// Also are other right answers and Wrong are likely mistakes, which Verify tries.
	Also  []string
	Wrong []Mistake

	criteria []criterion
}

// Mistake is a wrong answer, with words that the reply to it must hold.
type Mistake struct{ Code, Reply string }

// Code returns all the lines that the step runs.
func (s *Step) Code() string {
	var code strings.Builder
	for _, b := range s.Blocks {
		code.WriteString(b.Code)
	}
	return code.String()
}

// Script returns the lesson's reading as one script.
func (l *Lesson) Script() string {
	var parts []string
	for _, s := range l.Steps {
		if code := s.Code(); s.Exercise == nil && code != "" {
			parts = append(parts, "# "+s.Title+"\n"+code)
		}
	}
	return strings.Join(parts, "\n")
}

// Lessons returns the course, in order.
func Lessons() ([]*Lesson, error) {
	names, err := fs.Glob(sources, "lessons/*.md")
	if err != nil {
		return nil, err
	}
	// Names start with their numbers, so the shorter number comes first.
	slices.SortStableFunc(names, func(a, b string) int { return strings.IndexByte(a, '-') - strings.IndexByte(b, '-') })
	lessons := make([]*Lesson, len(names))
	for i, name := range names {
		text, err := sources.ReadFile(name)
		if err != nil {
			return nil, err
		}
		if lessons[i], err = Parse(path.Base(name), string(text), i+1); err != nil {
			return nil, err
		}
	}
	return lessons, nil
}

// Find returns the step of an exercise by its number, or nil.
func Find(lessons []*Lesson, number string) *Step {
	for _, l := range lessons {
		for _, s := range l.Steps {
			if s.Exercise != nil && s.Exercise.Number == number {
				return s
			}
		}
	}
	return nil
}

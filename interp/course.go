package interp

import (
	"context"
	"errors"

	"github.com/conic-gdp/gdp/interp/internal/course"
)

// Lesson is one lesson of the course, or a teacher's own: a few steps of reading, followed by exercises.
type Lesson struct {
	// Name suits a file or a link.
	Name string `json:"name"`
	// Number is 0 outside the course.
	Number int    `json:"number"`
	Title  string `json:"title"`
	// Script is the code of all the reading.
	Script string `json:"script"`
	Steps  []Step `json:"steps"`
}

// Step is one screenful of a lesson.
type Step struct {
	Title  string  `json:"title"`
	Blocks []Block `json:"blocks"`
	// Exercise is nil for a step of reading.
	Exercise *Exercise `json:"exercise,omitempty"`
}

// Block is either a paragraph, which may hold `code` and **bold** words, or lines to run.
type Block struct{ Text, Code string }

// Exercise asks for statements to be added to Start.
type Exercise struct {
	// Number is like "3.2", or like "2" outside the course.
	Number string   `json:"number"`
	Start  string   `json:"start"`
	Hints  []string `json:"hints"`
	// Solution is empty if its author has hidden it.
	Solution string `json:"solution"`

	inner *course.Exercise
}

// Lessons returns the course, in order.
func Lessons() ([]Lesson, error) {
	all, err := course.Lessons()
	if err != nil {
		return nil, err
	}
	lessons := make([]Lesson, len(all))
	for i, l := range all {
		lessons[i] = lessonOf(l)
	}
	return lessons, nil
}

// ParseLesson reads a lesson in the course's own form, which docs/teaching.md describes. It runs nothing.
func ParseLesson(name, text string) (Lesson, error) {
	decoded, err := source(name, text)
	if err != nil {
		return Lesson{}, err
	}
	l, err := course.Parse(name, decoded.Text, 0)
	if err != nil {
		return Lesson{}, err
	}
	return lessonOf(l), nil
}

func lessonOf(l *course.Lesson) Lesson {
	lesson := Lesson{Name: l.Name, Number: l.Number, Title: l.Title, Script: l.Script()}
	for _, s := range l.Steps {
		step := Step{Title: s.Title, Blocks: []Block{}}
		for _, b := range s.Blocks {
			step.Blocks = append(step.Blocks, Block(b))
		}
		if e := s.Exercise; e != nil {
			step.Exercise = &Exercise{Number: e.Number, Start: e.Start, Hints: append([]string{}, e.Hints...), inner: e}
			if !e.Hidden {
				step.Exercise.Solution = e.Solution
			}
		}
		lesson.Steps = append(lesson.Steps, step)
	}
	return lesson
}

var errNoExercise = errors.New("an Exercise must come from Lessons or ParseLesson")

// Judge takes the session's model as an answer to an exercise. The objection says why the answer
// is wrong, and is empty if it is right. The exercise's own code can read what the session can.
func (s *Session) Judge(ctx context.Context, e *Exercise) (objection string, err error) {
	if e == nil || e.inner == nil {
		return "", errNoExercise
	}
	err = s.inner.Judge(ctx, e.inner)
	if wrong, ok := errors.AsType[*course.Objection](err); ok {
		return wrong.Reason, nil
	}
	return "", err
}

// Verify reports whether an exercise accepts its author's right answers, and refuses the wrong ones and no answer at all.
func (s *Session) Verify(ctx context.Context, e *Exercise) error {
	if e == nil || e.inner == nil {
		return errNoExercise
	}
	return s.inner.Verify(ctx, e.inner)
}

package interp

import (
	"context"
	"errors"
	"fmt"

	"github.com/conic-gdp/gdp/interp/internal/course"
)

// Lesson is one lesson of the course: a few steps of reading, followed by exercises.
type Lesson struct {
	// Name suits a file or a link.
	Name   string `json:"name"`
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
	// Number is like "3.2".
	Number   string   `json:"number"`
	Start    string   `json:"start"`
	Hints    []string `json:"hints"`
	Solution string   `json:"solution"`
}

// Lessons returns the course, in order.
func Lessons() ([]Lesson, error) {
	all, err := course.Lessons()
	if err != nil {
		return nil, err
	}
	lessons := make([]Lesson, len(all))
	for i, l := range all {
		lessons[i] = Lesson{Name: l.Name, Number: l.Number, Title: l.Title, Script: l.Script()}
		for _, s := range l.Steps {
			lessons[i].Steps = append(lessons[i].Steps, stepOf(s))
		}
	}
	return lessons, nil
}

func stepOf(s *course.Step) Step {
	step := Step{Title: s.Title}
	for _, b := range s.Blocks {
		step.Blocks = append(step.Blocks, Block(b))
	}
	if e := s.Exercise; e != nil {
		step.Exercise = &Exercise{Number: e.Number, Start: s.Code(), Hints: e.Hints, Solution: e.Solution}
	}
	return step
}

// Judge takes the session as an answer to the exercise of a number. The objection says why the
// answer is wrong, and is empty if it is right.
func (s *Session) Judge(ctx context.Context, exercise string) (objection string, err error) {
	lessons, err := course.Lessons()
	if err != nil {
		return "", err
	}
	step := course.Find(lessons, exercise)
	if step == nil {
		return "", fmt.Errorf("there is no exercise %q", exercise)
	}
	err = s.inner.Judge(ctx, step)
	if wrong, ok := errors.AsType[*course.Objection](err); ok {
		return wrong.Reason, nil
	}
	return "", err
}

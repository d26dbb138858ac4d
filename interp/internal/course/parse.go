package course

import (
	"errors"
	"fmt"
	"path"
	"slices"
	"strconv"
	"strings"
)

const fence = "```"

// reader reads a lesson line by line.
type reader struct {
	lesson *Lesson
	lines  []string
	// at counts the lines that have been read, and opened is the line of the last heading.
	at, opened int
	exercises  int
}

// Parse reads a lesson: a title, then steps that each open with a heading. The number is its place in the course, or 0.
func Parse(name, text string, number int) (*Lesson, error) {
	r := &reader{
		lesson: &Lesson{Name: strings.TrimSuffix(path.Base(name), ".md"), Number: number},
		lines:  strings.Split(strings.ReplaceAll(text, "\r", ""), "\n"),
	}
	if err := r.read(); err != nil {
		return nil, fmt.Errorf("%s:%d: %w", name, max(r.at, 1), err)
	}
	return r.lesson, nil
}

func (r *reader) read() error {
	for r.at < len(r.lines) {
		line := strings.TrimSpace(r.lines[r.at])
		r.at++
		var err error
		switch {
		case line == "":
		case r.lesson.Title == "" && !strings.HasPrefix(line, "# "):
			err = errors.New("a lesson opens with `# Title`")
		case r.lesson.Title == "":
			r.lesson.Title = strings.TrimSpace(line[2:])
		case strings.HasPrefix(line, "## "):
			err = r.open(strings.TrimSpace(line[3:]))
		case strings.HasPrefix(line, fence):
			err = r.fenced(strings.TrimSpace(line[len(fence):]))
		default:
			r.paragraph(line)
		}
		if err != nil {
			return err
		}
	}
	if len(r.lesson.Steps) == 0 {
		return errors.New("a lesson needs a `## Heading` or a `## Exercise: Heading`")
	}
	return r.finishStep()
}

// step returns the step being read. What comes before the first heading is a step with no title.
func (r *reader) step() *Step {
	if len(r.lesson.Steps) == 0 {
		r.lesson.Steps = []*Step{{}}
	}
	return r.lesson.Steps[len(r.lesson.Steps)-1]
}

func (r *reader) open(heading string) error {
	if len(r.lesson.Steps) > 0 {
		if err := r.finishStep(); err != nil {
			return err
		}
	}
	step := &Step{Title: heading}
	if title, ok := strings.CutPrefix(heading, "Exercise:"); ok {
		r.exercises++
		step.Title, step.Exercise = strings.TrimSpace(title), &Exercise{Number: strconv.Itoa(r.exercises)}
		if r.lesson.Number > 0 {
			step.Exercise.Number = fmt.Sprintf("%d.%d", r.lesson.Number, r.exercises)
		}
		if slices.ContainsFunc(r.lesson.Steps, func(s *Step) bool { return s.Exercise != nil && s.Title == step.Title }) {
			return errors.New("two exercises have this heading, by which their answers are told apart")
		}
	}
	r.lesson.Steps, r.opened = append(r.lesson.Steps, step), r.at
	return nil
}

func (r *reader) finishStep() error {
	step := r.step()
	e := step.Exercise
	if e == nil {
		return nil
	}
	if e.Solution == "" {
		r.at = r.opened
		return errors.New("this exercise has no block marked `solution`")
	}
	if e.Start = step.Code(); len(e.criteria) == 0 {
		e.criteria = []criterion{{apply: (*hearing).sameSet}, {apply: (*hearing).sameAim}}
	}
	return nil
}

func (r *reader) paragraph(first string) {
	words := strings.Fields(first)
	for ; r.at < len(r.lines); r.at++ {
		line := strings.TrimSpace(r.lines[r.at])
		if line == "" || strings.HasPrefix(line, fence) || strings.HasPrefix(line, "## ") || strings.HasPrefix(line, "Hint: ") {
			break
		}
		words = append(words, strings.Fields(line)...)
	}
	step, text := r.step(), strings.Join(words, " ")
	if hint, ok := strings.CutPrefix(text, "Hint: "); ok && step.Exercise != nil {
		step.Exercise.Hints = append(step.Exercise.Hints, hint)
	} else {
		step.Blocks = append(step.Blocks, Block{Text: text})
	}
}

func (r *reader) fenced(label string) error {
	length := slices.IndexFunc(r.lines[r.at:], func(line string) bool { return strings.TrimSpace(line) == fence })
	if length < 0 {
		return errors.New("this block of code is never closed")
	}
	if length > 0 {
		if err := r.step().addFenced(label, strings.Join(r.lines[r.at:r.at+length], "\n")+"\n"); err != nil {
			return err
		}
	}
	r.at += length + 1
	return nil
}

func (s *Step) addFenced(label, code string) (err error) {
	kind, rest, _ := strings.Cut(label, " ")
	switch e := s.Exercise; {
	case kind == "gdp":
		s.Blocks = append(s.Blocks, Block{Code: code})
	case kind == "facts":
		s.Facts += code
	case e == nil:
		return fmt.Errorf("outside an exercise a block is marked gdp or facts, not %q", label)
	case label == "solution" || label == "solution hidden":
		e.Solution, e.Hidden = code, rest != ""
	case kind == "also":
		e.Also = append(e.Also, code)
	case kind == "wrong":
		e.Wrong = append(e.Wrong, Mistake{Code: code, Reply: rest})
	case kind == "judge":
		e.criteria, err = parseCriteria(code)
	default:
		return fmt.Errorf("a block is marked gdp, solution, solution hidden, judge, also or wrong, not %q", label)
	}
	return err
}

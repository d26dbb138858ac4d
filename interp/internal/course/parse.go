package course

import (
	"errors"
	"fmt"
	"strings"
)

const fence = "```"

// parse reads a lesson: a title, then steps that each open with a heading.
func (l *Lesson) parse(text string) error {
	sections := strings.Split(strings.ReplaceAll(text, "\r", ""), "\n## ")
	title, ok := strings.CutPrefix(strings.TrimSpace(sections[0]), "# ")
	if !ok || strings.Contains(title, "\n") {
		return errors.New("a lesson opens with `# Title` and goes straight on to `## Step`")
	}
	l.Title = title
	exercises := 0
	for _, section := range sections[1:] {
		heading, body, _ := strings.Cut(section, "\n")
		step := &Step{Title: heading}
		if title, ok := strings.CutPrefix(heading, "Exercise: "); ok {
			exercises++
			step.Title, step.Exercise = title, &Exercise{Number: fmt.Sprintf("%d.%d", l.Number, exercises)}
		}
		if err := step.parse(body); err != nil {
			return fmt.Errorf("%s: %w", heading, err)
		}
		l.Steps = append(l.Steps, step)
	}
	return nil
}

func (s *Step) parse(body string) error {
	parts := strings.Split(body, fence)
	if len(parts)%2 == 0 {
		return errors.New("a block of code is never closed")
	}
	for i, part := range parts {
		if i%2 == 0 {
			s.addProse(part)
		} else if err := s.addFenced(part); err != nil {
			return err
		}
	}
	if e := s.Exercise; e != nil && (e.Solution == "" || len(e.criteria) == 0 || len(e.Hints) == 0) {
		return errors.New("an exercise needs a hint, a solution and a judge block")
	}
	return nil
}

func (s *Step) addProse(prose string) {
	for paragraph := range strings.SplitSeq(prose, "\n\n") {
		text := strings.Join(strings.Fields(paragraph), " ")
		if hint, ok := strings.CutPrefix(text, "Hint: "); ok && s.Exercise != nil {
			s.Exercise.Hints = append(s.Exercise.Hints, hint)
		} else if text != "" {
			s.Blocks = append(s.Blocks, Block{Text: text})
		}
	}
}

func (s *Step) addFenced(fenced string) (err error) {
	label, code, _ := strings.Cut(fenced, "\n")
	kind, reply, _ := strings.Cut(label, " ")
	switch e := s.Exercise; {
	case kind == "gdp":
		s.Blocks = append(s.Blocks, Block{Code: code})
	case kind == "facts":
		s.Facts += code
	case e != nil && kind == "solution":
		e.Solution = code
	case e != nil && kind == "also":
		e.Also = append(e.Also, code)
	case e != nil && kind == "wrong":
		e.Wrong = append(e.Wrong, Mistake{Code: code, Reply: reply})
	case e != nil && kind == "judge":
		e.criteria, err = parseCriteria(code)
	default:
		return fmt.Errorf("a block of the kind %q cannot stand here", kind)
	}
	return err
}

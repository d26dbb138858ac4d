package session

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/conic-gdp/gdp/internal/scan"
	"github.com/conic-gdp/gdp/interp/internal/course"
	"github.com/conic-gdp/gdp/interp/internal/report"
	"github.com/conic-gdp/gdp/lang"
)

// student is where the user stands in the course.
type student struct {
	lessons []*course.Lesson
	// lesson is nil until one is opened.
	lesson *course.Lesson
	step   int
	hints  int // how many of this step's have been given
	solved map[*course.Step]bool
}

// tutorialWords may follow `tutorial`, as may the number of a lesson or of an exercise.
var tutorialWords = []string{"next", "back", "again", "check", "hint", "solution", "list"}

// reading reports whether the tutorial waits for nothing but leave to go on.
func (s *Session) reading() bool {
	st := s.student
	if st == nil || st.lesson == nil {
		return false
	}
	step := st.lesson.Steps[st.step]
	return step.Exercise == nil || st.solved[step]
}

func (s *Session) tutorial(ctx context.Context, stmt *lang.Tutorial) error {
	word := strings.TrimSpace(stmt.Step)
	if s.student == nil {
		lessons, err := course.Lessons()
		if err != nil {
			return err
		}
		s.student = (&student{lessons: lessons, solved: map[*course.Step]bool{}})
		if word == "" {
			word = "list"
		}
	}
	st := s.student
	switch {
	case word == "list":
		s.listLessons()
		return nil
	case strings.HasPrefix(word, "check "):
		return s.checkExercise(ctx, stmt, strings.Fields(word)[1])
	case word == "" && st.lesson != nil && !s.reading():
		s.page().Note("%s", exerciseKeys)
		return nil
	case word == "" || word == "next":
		return s.move(ctx, +1)
	case !slices.Contains(tutorialWords, word):
		return s.jump(ctx, stmt, word)
	case st.lesson == nil:
		return lang.Errorf(stmt, "no lesson is open").WithHint("`tutorial 1` opens the first")
	case word == "back":
		return s.move(ctx, -1)
	case word == "again":
		return s.teach(ctx, st.lesson, st.step)
	}
	step := st.lesson.Steps[st.step]
	switch {
	case step.Exercise == nil:
		return lang.Errorf(stmt, "no exercise is open").WithHint("`tutorial next` goes on with the lesson")
	case word == "hint":
		s.giveHint(step.Exercise)
	case word == "solution":
		fmt.Fprint(s.config.Out, "One right answer:\n\n", indented(step.Exercise.Solution), "\n")
	default:
		return s.checkAnswer(ctx, step)
	}
	return nil
}

const exerciseKeys = "Type your statements, then `tutorial check`. Also: `tutorial hint`, `solution`, `again`, `next`."

func (s *Session) listLessons() {
	var rows [][]string
	for _, l := range s.student.lessons {
		var solved []string
		for _, step := range l.Steps {
			if s.student.solved[step] {
				solved = append(solved, step.Exercise.Number+" solved")
			}
		}
		rows = append(rows, []string{strconv.Itoa(l.Number), l.Title, strings.Join(solved, ", ")})
	}
	p := s.page()
	p.Table(nil, rows, len(rows[0]))
	fmt.Fprintln(p)
	p.Note("`tutorial 1` opens a lesson and `tutorial 1.2` an exercise. Each replaces your model; `undo` brings it back.")
}

// move goes one step forward or back, into the next lesson if need be.
func (s *Session) move(ctx context.Context, by int) error {
	st := s.student
	if st.lesson == nil {
		return s.teach(ctx, st.lessons[0], 0)
	}
	switch to, l := st.step+by, st.lesson; {
	case 0 <= to && to < len(l.Steps):
		return s.teach(ctx, l, to)
	case to < 0 && l.Number == 1:
		return s.teach(ctx, l, 0)
	case to < 0:
		before := st.lessons[l.Number-2]
		return s.teach(ctx, before, len(before.Steps)-1)
	case l.Number < len(st.lessons):
		return s.teach(ctx, st.lessons[l.Number], 0)
	}
	st.lesson = nil
	fmt.Fprint(s.config.Out, "That is the end of the course. `gdp examples` lists larger models to read next.\n\n")
	s.listLessons()
	return nil
}

func (s *Session) jump(ctx context.Context, at lang.Node, number string) error {
	lessons := s.student.lessons
	exercise := course.Find(lessons, number)
	for _, l := range lessons {
		if step := slices.Index(l.Steps, exercise); step >= 0 || number == strconv.Itoa(l.Number) {
			return s.teach(ctx, l, max(step, 0))
		}
	}
	return lang.Errorf(at, "there is no `tutorial %s`", report.Printable(number)).
		WithHint("it takes a lesson from 1 to %d, an exercise such as 1.2, or one of %s", len(lessons), strings.Join(tutorialWords, ", "))
}

// teach shows a step and runs its code, on the lesson's model whatever the user has made of that since.
func (s *Session) teach(ctx context.Context, l *course.Lesson, at int) error {
	s.student.lesson, s.student.step, s.student.hints = l, at, 0
	past := s.past // the whole step is one for undo
	s.past = nil
	defer func() { s.past = past }()
	step, p := l.Steps[at], s.page()
	earlier, heading, keys := l.Steps[:at], fmt.Sprintf("Lesson %d, %s: %s", l.Number, l.Title, step.Title), readingKeys
	if step.Exercise != nil {
		earlier, heading, keys = nil, fmt.Sprintf("Exercise %s: %s", step.Exercise.Number, step.Title), exerciseKeys
	}
	if err := s.runSilently(ctx, earlier); err != nil {
		return err
	}
	fmt.Fprintf(p, "\n%s %s\n\n", p.Paint(report.Bold, heading), p.Paint(report.Faint, fmt.Sprintf("(%d of %d)", at+1, len(l.Steps))))
	for _, b := range step.Blocks {
		if b.Text != "" {
			p.Paragraph(b.Text)
		} else if err := s.demonstrate(ctx, b.Code); err != nil {
			return err
		}
		fmt.Fprintln(p)
	}
	p.Note("%s", keys)
	return nil
}

const readingKeys = "Try anything you like here. Enter alone, or `tutorial next`, goes on."

// runSilently starts afresh with the model and the results that some steps leave, and prints nothing.
func (s *Session) runSilently(ctx context.Context, steps []*course.Step) error {
	defer s.mute()()
	s.reset()
	for _, step := range steps {
		file, err := s.parse(ctx, &lang.Source{Name: lessonSource, Text: step.Code()})
		if err != nil {
			return err
		}
		needed := slices.DeleteFunc(file.Stmts, func(stmt lang.Stmt) bool {
			switch stmt.(type) {
			case *lang.Plot, *lang.CompareCmd, *lang.Show, *lang.Explain:
				return true
			}
			return false
		})
		if err := s.statements(ctx, needed); err != nil {
			return err
		}
	}
	return nil
}

const lessonSource = "<lesson>"

// demonstrate runs code as if it were typed.
func (s *Session) demonstrate(ctx context.Context, code string) error {
	p, entry := s.page(), &scan.Entry{}
	for line := range strings.Lines(code) {
		prompt, line := "gdp> ", strings.TrimSuffix(line, "\n")
		if entry.Unfinished() {
			prompt = " ... "
		}
		fmt.Fprintln(p, p.Paint(report.Faint, prompt)+p.Paint(report.Code, line))
		entry.Add(line)
		if !entry.Unfinished() {
			if err := s.Run(ctx, &lang.Source{Name: lessonSource, Text: entry.Text()}); err != nil {
				return err
			}
			entry = &scan.Entry{}
		}
	}
	return nil
}

func indented(code string) string {
	return "    " + strings.ReplaceAll(strings.TrimSuffix(code, "\n"), "\n", "\n    ") + "\n"
}

func (s *Session) giveHint(e *course.Exercise) {
	p, st := s.page(), s.student
	if st.hints == len(e.Hints) {
		p.Note("There are no more hints; `tutorial solution` shows an answer.")
		return
	}
	st.hints++
	p.Paragraph(fmt.Sprintf("**Hint %d of %d.** %s", st.hints, len(e.Hints), e.Hints[st.hints-1]))
}

// checkExercise is `tutorial check 1.2`. It needs no open lesson, so a notebook can use it.
func (s *Session) checkExercise(ctx context.Context, at lang.Node, number string) error {
	step := course.Find(s.student.lessons, number)
	if step == nil {
		return lang.Errorf(at, "there is no exercise %s", report.Printable(number))
	}
	return s.checkAnswer(ctx, step)
}

func (s *Session) checkAnswer(ctx context.Context, step *course.Step) error {
	p, st := s.page(), s.student
	open := st.lesson != nil && st.lesson.Steps[st.step] == step
	err := s.Judge(ctx, step.Exercise)
	if objection, wrong := errors.AsType[*course.Objection](err); wrong {
		fmt.Fprintln(p, p.Paint(report.Unsure, "Not yet."))
		p.Paragraph(objection.Reason)
		if open {
			p.Note("`undo` takes back a statement, `tutorial again` starts over, and `tutorial hint` helps.")
		}
		return nil
	}
	if err != nil {
		return err
	}
	st.solved[step] = true
	verdict := p.Paint(report.Good, "Right.")
	if open {
		verdict += " Enter alone, or `tutorial next`, goes on."
	}
	fmt.Fprintln(p, verdict)
	return nil
}

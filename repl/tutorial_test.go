//go:build unix

package repl

import (
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/interp"
)

// reply enters an answer and returns the verdict on it, on one line.
func (s *screen) reply(answer string) string {
	s.t.Helper()
	s.press(pasteStart + answer + pasteEnd)
	s.expect(firstPrompt)
	from := len(s.all)
	s.press("tutorial check\rprint 6000 + 789\r")
	s.expect("6789\r\n", firstPrompt)
	return strings.Join(strings.Fields(escapeSequence.ReplaceAllString(s.all[from:], "")), " ")
}

func TestTheWholeTutorial(t *testing.T) {
	lessons, err := interp.Lessons()
	if err != nil {
		t.Fatal(err)
	}
	s := start(t, t.TempDir())
	s.press("tutorial\r")
	s.expect(lessons[len(lessons)-1].Title, firstPrompt)
	s.press("tutorial")
	for _, lesson := range lessons {
		for _, step := range lesson.Steps {
			s.press("\r")
			e := step.Exercise
			if e == nil {
				s.expect(step.Title, "goes on.\r\n", firstPrompt)
				continue
			}
			opened := []string{"Exercise " + e.Number, "`next`.\r\n", firstPrompt}
			s.expect(opened...)
			if reply := s.reply("print 0\n"); !strings.Contains(reply, "Not yet.") {
				t.Errorf("%s: no answer at all got %q", e.Number, reply)
			}
			s.press("tutorial hint\r")
			s.expect("Hint 1 of", firstPrompt)
			s.press("tutorial again\r")
			s.expect(opened...)
			if reply := s.reply(e.Solution); !strings.Contains(reply, "Right.") {
				t.Errorf("%s: the solution got %q", e.Number, reply)
			}
		}
	}
	s.press("\r")
	s.expect("the end of the course", "1.1 solved, 1.2 solved")
	if at := strings.Index(s.all, "<input>:"); at >= 0 {
		t.Errorf("an error on the way: %.300s", s.all[at:])
	}
}

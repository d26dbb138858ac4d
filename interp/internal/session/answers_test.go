package session

import (
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/interp/internal/course"
)

func TestOtherAnswersAndLikelyMistakesGetTheirVerdicts(t *testing.T) {
	lessons, err := course.Lessons()
	if err != nil {
		t.Fatal(err)
	}
	p := newPrompt(t)
	for _, lesson := range lessons {
		for _, step := range lesson.Steps {
			e := step.Exercise
			if e == nil {
				continue
			}
			try := func(answer, verdict, words string) {
				reply := squeezed(p.enter("tutorial "+e.Number, answer, "tutorial check"))
				if !strings.Contains(reply, verdict) || !strings.Contains(reply, words) {
					t.Errorf("%s: %q got %q, want %s %s", e.Number, answer, reply, verdict, words)
				}
			}
			for _, mistake := range e.Wrong {
				try(mistake.Code, "Not yet.", mistake.Reply)
			}
			for _, answer := range e.Also {
				try(answer, "Right.", "")
			}
		}
	}
}

package session

import (
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/interp/internal/course"
	"github.com/conic-gdp/gdp/interp/internal/plot"
	"github.com/conic-gdp/gdp/lang"
)

func TestLessonsQuoteTrueFiguresAndSetTwoExercises(t *testing.T) {
	lessons, err := course.Lessons()
	if err != nil {
		t.Fatal(err)
	}
	for _, l := range lessons {
		t.Run(l.Name, func(t *testing.T) {
			var script strings.Builder
			exercises := 0
			for _, step := range l.Steps {
				if e := step.Exercise; e == nil {
					script.WriteString(step.Code() + step.Facts)
				} else if exercises++; len(e.Also) == 0 || len(e.Wrong) == 0 {
					t.Errorf("%s needs a second right answer and a wrong one", e.Number)
				}
			}
			var out strings.Builder
			s := New(Config{Out: &out, Err: &out, Draw: func(plot.Picture) {}})
			if err := s.Run(t.Context(), &lang.Source{Name: l.Name, Text: script.String()}); err != nil || exercises != 2 {
				t.Errorf("%d exercises; %v", exercises, err)
			}
			if text := out.String(); strings.Contains(text, "numerical_error") || strings.Contains(text, "warning") {
				t.Error(text)
			}
		})
	}
}

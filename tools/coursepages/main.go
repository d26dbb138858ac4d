// Command coursepages writes the course as Markdown with its pictures, and as notebooks, into a folder.
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/conic-gdp/gdp/internal/textfile"
	"github.com/conic-gdp/gdp/interp"
)

func main() {
	if len(os.Args) != 2 {
		fmt.Fprintln(os.Stderr, "usage: coursepages FOLDER")
		os.Exit(2)
	}
	if err := write(context.Background(), os.Args[1]); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func write(ctx context.Context, folder string) error {
	b, err := compose(ctx)
	if err != nil {
		return err
	}
	err = os.MkdirAll(folder, 0o777)
	for name, text := range b.pages {
		err = errors.Join(err, textfile.WriteString(filepath.Join(folder, name), text))
	}
	for name, figure := range b.pictures {
		err = errors.Join(err, textfile.Write(filepath.Join(folder, name), func(w io.Writer) error { return figure.Write(w, ".svg") }))
	}
	return err
}

// book holds the files to write, by their names.
type book struct {
	pages    map[string]string
	pictures map[string]interp.Figure
}

const (
	notice   = "<!-- Made from interp/internal/course/lessons by `go generate ./interp/internal/course`. Edit the source. -->\n\n"
	foreword = `# A course on cones and disjunctions

Each lesson has a small story, a picture and two exercises. It assumes school algebra and no optimisation.
Read it here, or type ` + "`tutorial`" + ` at the prompt, which runs each line and checks your answers. So does the
[playground](../playground.md), in a browser. For teachers there is [a page of their own](../teaching.md).

| Lesson | Steps | For [Jupyter](../notebooks.md) |
| --- | --- | --- |
`
)

func compose(ctx context.Context) (*book, error) {
	lessons, err := interp.Lessons()
	if err != nil {
		return nil, err
	}
	b, contents := &book{map[string]string{}, map[string]interp.Figure{}}, notice+foreword
	for i, l := range lessons {
		page, err := b.lesson(ctx, l)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", l.Name, err)
		}
		if page += "[Contents](README.md)"; i+1 < len(lessons) {
			page += fmt.Sprintf(" · Next: [%s](%s.md)", lessons[i+1].Title, lessons[i+1].Name)
		}
		b.pages[l.Name+".md"] = page + "\n"
		if b.pages[l.Name+".ipynb"], err = notebookOf(l); err != nil {
			return nil, err
		}
		var steps []string
		for _, step := range l.Steps {
			if step.Exercise == nil {
				steps = append(steps, step.Title)
			}
		}
		contents += fmt.Sprintf("| [%d. %s](%s.md) | %s | [notebook](%[3]s.ipynb) |\n", l.Number, l.Title, l.Name, strings.Join(steps, " · "))
	}
	b.pages["README.md"] = contents
	return b, nil
}

// lesson runs a lesson's reading for its pictures, and returns its page.
func (b *book) lesson(ctx context.Context, l interp.Lesson) (string, error) {
	var page strings.Builder
	drawn := 0
	draw := func(f interp.Figure) {
		drawn++
		name := fmt.Sprintf("%s-%d.svg", l.Name, drawn)
		b.pictures[name] = f
		x, y := f.Labels()
		about := cmp.Or(x, "The search")
		if y != "" {
			about = y + " against " + x
		}
		fmt.Fprintf(&page, "![%s](%s)\n\n", about, name)
	}
	s, err := interp.NewSession(interp.Config{Options: map[string]string{"threads": "1"}, Display: interp.Display{Figure: draw}})
	if err != nil {
		return "", err
	}
	fmt.Fprintf(&page, "%s# %d. %s\n\n", notice, l.Number, l.Title)
	for _, step := range l.Steps {
		if step.Exercise != nil {
			exercise(&page, step)
			continue
		}
		fmt.Fprintf(&page, "## %s\n\n", step.Title)
		for _, block := range step.Blocks {
			page.WriteString(markdown(block))
			if err := s.Enter(ctx, step.Title, block.Code); err != nil {
				return "", err
			}
		}
	}
	return page.String(), nil
}

func exercise(page *strings.Builder, step interp.Step) {
	e := step.Exercise
	fmt.Fprintf(page, "## Exercise %s: %s\n\n", e.Number, step.Title)
	for _, block := range step.Blocks {
		page.WriteString(markdown(block))
	}
	fmt.Fprintf(page, "To have your answer checked, type `tutorial %s` at the prompt.\n\n", e.Number)
	hintsAndSolution(page, e)
}

func hintsAndSolution(page *strings.Builder, e *interp.Exercise) {
	folded := func(summary string, block interp.Block) {
		fmt.Fprintf(page, "<details><summary>%s</summary>\n\n%s</details>\n\n", summary, markdown(block))
	}
	for i, hint := range e.Hints {
		folded(fmt.Sprint("Hint ", i+1), interp.Block{Text: hint})
	}
	folded("A solution", interp.Block{Code: e.Solution})
}

func markdown(b interp.Block) string {
	if b.Code != "" {
		return "```gdp\n" + b.Code + "```\n\n"
	}
	return b.Text + "\n\n"
}

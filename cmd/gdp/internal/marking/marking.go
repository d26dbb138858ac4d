// Package marking marks a folder of students' answers. Each answer is judged in a process of its
// own, which can open no file and is ended at the time limit, so no answer can spoil another's mark.
package marking

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/conic-gdp/gdp/internal/textfile"
	"github.com/conic-gdp/gdp/interp"
)

// Order says what to mark.
type Order struct {
	Folder string
	// Lesson is the file of a teacher's own exercises. Empty means those of the course.
	Lesson string
	// Exercise, if set, is the number of the only exercise to mark. A script in the folder is then an answer to it.
	Exercise string
	// Limit is the time for one answer.
	Limit time.Duration
	// Judge is the command line of a process that calls Serve.
	Judge []string
}

// task is an exercise to be marked.
type task struct {
	// lesson is the title of a teacher's lesson, and empty for the course.
	lesson string
	interp.Step
}

// tasksOf returns the exercises of a teacher's lesson, or of the course if there is no text.
func tasksOf(name, text string) (tasks []task, err error) {
	var lessons []interp.Lesson
	title := ""
	if name == "" {
		lessons, err = interp.Lessons()
	} else {
		lessons = make([]interp.Lesson, 1)
		lessons[0], err = interp.ParseLesson(name, text)
		title = lessons[0].Title
	}
	for _, l := range lessons {
		for _, step := range l.Steps {
			if step.Exercise != nil {
				tasks = append(tasks, task{title, step})
			}
		}
	}
	return tasks, err
}

// handIn is the file that the playground makes of a student's answers; playground/src/course.ts writes it.
type handIn struct {
	Format  string   `json:"format"`
	Version int      `json:"version"`
	Student string   `json:"student"`
	Answers []answer `json:"answers"`
}

type answer struct {
	Lesson   string `json:"lesson"`
	Exercise string `json:"exercise"`
	Title    string `json:"title"`
	Text     string `json:"text"`
}

// answers matches a teacher's exercise by its title, which still holds when the lesson gains another.
func (a answer) answers(t task) bool {
	return a.Lesson == t.lesson && (t.lesson == "" && a.Exercise == t.Exercise.Number || t.lesson != "" && a.Title == t.Title)
}

// Mark marks each file of the folder. It fails only if the order itself cannot be carried out.
func Mark(ctx context.Context, o Order) (*Sheet, error) {
	tasks, lesson, err := o.tasks(ctx)
	if err != nil || o.Folder == "" {
		return &Sheet{tasks: tasks}, err
	}
	entries, err := os.ReadDir(o.Folder)
	if err != nil {
		return nil, err
	}
	sheet := &Sheet{tasks: tasks}
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), ".") || entry.IsDir() {
			continue
		}
		r := row{file: entry.Name(), marks: make([]mark, len(tasks))}
		work, err := o.read(entry, tasks[0])
		if r.student = work.Student; err != nil {
			r.trouble = err.Error()
		}
		for i, t := range tasks {
			// Of two answers to one exercise, the later counts.
			for _, a := range slices.Backward(work.Answers) {
				if a.answers(t) {
					r.marks[i] = o.judge(ctx, request{o.Lesson, lesson, t.Exercise.Number, a.Text, o.Limit})
					break
				}
			}
			if ctx.Err() != nil {
				return nil, ctx.Err()
			}
		}
		sheet.rows = append(sheet.rows, r)
	}
	if len(sheet.rows) == 0 {
		return nil, fmt.Errorf("%s holds no files", o.Folder)
	}
	if o.Lesson == "" && o.Exercise == "" {
		sheet.dropUnanswered()
	}
	return sheet, nil
}

// tasks returns the exercises to mark and the text of their lesson. A teacher's own are first tried on their solutions.
func (o Order) tasks(ctx context.Context) (tasks []task, lesson string, err error) {
	if o.Lesson != "" {
		data, err := textfile.ReadBytes(o.Lesson)
		if err != nil {
			return nil, "", err
		}
		if lesson, err = textfile.Decode(data); err != nil {
			return nil, "", fmt.Errorf("%s: %w", o.Lesson, err)
		}
	}
	if tasks, err = tasksOf(o.Lesson, lesson); err != nil {
		return nil, "", err
	}
	tasks = slices.DeleteFunc(tasks, func(t task) bool { return o.Exercise != "" && t.Exercise.Number != o.Exercise })
	if len(tasks) == 0 {
		return nil, "", fmt.Errorf("%.0wthere is no exercise %s", interp.ErrUsage, o.Exercise)
	}
	for i := 0; i < len(tasks) && o.Lesson != ""; i++ {
		if err := confined().Verify(ctx, tasks[i].Exercise); err != nil {
			return nil, "", fmt.Errorf("%s: %s: %w", o.Lesson, tasks[i].Title, err)
		}
	}
	return tasks, lesson, nil
}

func (o Order) read(entry os.DirEntry, only task) (work handIn, err error) {
	const mostBytes = 4 << 20
	if info, err := entry.Info(); err != nil || !info.Mode().IsRegular() || info.Size() > mostBytes {
		return work, errors.New("not a plain file of at most 4 MiB")
	}
	data, err := textfile.ReadBytes(filepath.Join(o.Folder, entry.Name()))
	if err != nil {
		return work, err
	}
	text, err := textfile.Decode(data)
	switch script := strings.EqualFold(filepath.Ext(entry.Name()), ".gdp"); {
	case err != nil:
		return work, err
	case script && o.Exercise == "":
		return work, errors.New("a script is marked only when --exercise says what it answers")
	case script:
		return handIn{Answers: []answer{{only.lesson, only.Exercise.Number, only.Title, text}}}, nil
	case json.Unmarshal([]byte(text), &work) != nil || work.Format != "gdp answers":
		return handIn{}, errors.New("not a file of answers from the playground")
	case work.Version != 1:
		return handIn{}, errors.New("made by a later version of gdp")
	}
	return work, nil
}

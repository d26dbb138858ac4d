package marking

import (
	"bytes"
	"context"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"runtime/metrics"
	"slices"
	"time"

	"github.com/conic-gdp/gdp/interp"
)

// The verdicts. An exercise that was not answered has none.
const right, wrong, faulty, late = "right", "wrong", "error", "time"

type mark struct{ Verdict, Reason string }

// request is what the judging process reads, and a mark what it writes.
type request struct {
	LessonName, Lesson, Exercise, Text string
	Limit                              time.Duration
}

// mostMemory is what the judging of one answer may use, in bytes.
const mostMemory = 2 << 30

func overtime(limit time.Duration) mark {
	return mark{late, fmt.Sprintf("not judged within %v", limit)}
}

func (o Order) judge(ctx context.Context, r request) mark {
	const grace = 10 * time.Second // for the process to start, and to end by itself
	ctx, cancel := context.WithTimeout(ctx, o.Limit+grace)
	defer cancel()
	input, _ := json.Marshal(r) // strings and a number
	process := exec.CommandContext(ctx, o.Judge[0], o.Judge[1:]...)
	process.Stdin = bytes.NewReader(input)
	output, err := process.Output()
	var m mark
	switch {
	case err == nil && json.Unmarshal(output, &m) == nil:
		return m
	case ctx.Err() != nil:
		return overtime(o.Limit)
	}
	return mark{faulty, fmt.Sprintf("the judge broke down on this answer (%v)", err)}
}

// confined returns a silent session that reads no file, and whose writing goes nowhere.
func confined() *interp.Session {
	s, _ := interp.NewSession(interp.Config{ // the option is valid
		Options: map[string]string{"threads": "1"}, Files: embed.FS{}, Store: func(string, []byte) error { return nil },
		Display: interp.Display{Figure: func(interp.Figure) {}},
	})
	return s
}

// Serve judges the one answer that it reads. It returns at a limit even if the work goes on, so its process should then end.
func Serve(ctx context.Context, in io.Reader, out io.Writer) error {
	var r request
	if err := json.NewDecoder(in).Decode(&r); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, r.Limit)
	defer cancel()
	judged := make(chan mark, 1)
	go func() { judged <- r.judge(ctx) }()
	memory := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	for ticks := time.Tick(20 * time.Millisecond); ; {
		select {
		case m := <-judged:
			return json.NewEncoder(out).Encode(m)
		case <-ctx.Done():
			return json.NewEncoder(out).Encode(overtime(r.Limit))
		case <-ticks:
			if metrics.Read(memory); memory[0].Value.Uint64() > mostMemory {
				return json.NewEncoder(out).Encode(mark{faulty, "it needs more than 2 GiB of memory"})
			}
		}
	}
}

func (r request) judge(ctx context.Context) mark {
	objection, err := r.objection(ctx)
	switch {
	case ctx.Err() != nil:
		return overtime(r.Limit)
	case err != nil:
		return mark{faulty, err.Error()}
	case objection != "":
		return mark{wrong, objection}
	}
	return mark{Verdict: right}
}

func (r request) objection(ctx context.Context) (string, error) {
	tasks, err := tasksOf(r.LessonName, r.Lesson)
	at := slices.IndexFunc(tasks, func(t task) bool { return t.Exercise.Number == r.Exercise })
	if at < 0 {
		return "", errors.Join(err, errors.New("there is no such exercise"))
	}
	s := confined()
	if err := s.Run(ctx, "answer.gdp", r.Text); err != nil {
		return "", err
	}
	return s.Judge(ctx, tasks[at].Exercise)
}

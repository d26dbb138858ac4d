package plan

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/conic-gdp/gdp/internal/solfile"
	"github.com/conic-gdp/gdp/lib/format"
	"github.com/conic-gdp/gdp/lib/model"
)

// program is a solver that speaks the AMPL protocol.
type program struct {
	name, path, options string
	log                 io.Writer
}

// findProgram looks on the PATH alone, so that a script cannot run a file that came with it.
func findProgram(name, options string, log io.Writer) (program, error) {
	if strings.ContainsAny(name, `/\:`) {
		return program{}, &model.Error{
			Message: fmt.Sprintf("the solver %q must be a bare name", name), Hint: "put its folder on the PATH",
		}
	}
	path, err := exec.LookPath(name)
	if err != nil {
		return program{}, &model.Error{
			Message: fmt.Sprintf("there is no program %q on the PATH", name), Hint: "without the option solver, gdp uses its own",
		}
	}
	return program{name: name, path: path, options: options, log: log}, nil
}

// reply is a program's answer, with its point in the variables of the model that it was given.
type reply struct {
	solfile.Answer
	point []float64
}

var errNotWritten = errors.New("the model cannot be written for another solver")

func (p program) solve(ctx context.Context, m *model.Model) (reply, error) {
	folder, err := os.MkdirTemp("", "gdp-")
	if err != nil {
		return reply{}, err
	}
	defer func() { _ = os.RemoveAll(folder) }() // what is left behind is in the system's temporary folder
	stub := filepath.Join(folder, "model")
	written, err := format.WriteFile(stub+".nl", m)
	if err != nil {
		return reply{}, fmt.Errorf("%.0w%w", errNotWritten, err)
	}
	output, runErr := p.run(ctx, stub)
	answer, err := readAnswer(stub+".sol", written)
	switch {
	case err != nil && ctx.Err() != nil:
		return reply{}, ctx.Err()
	case errors.Is(err, os.ErrNotExist) && runErr != nil:
		return reply{}, fmt.Errorf("%s failed (%w)%s", p.name, runErr, output)
	case errors.Is(err, os.ErrNotExist):
		return reply{}, fmt.Errorf("%s wrote no .sol file, so it may not speak the AMPL protocol%s", p.name, output)
	case err != nil:
		return reply{}, fmt.Errorf("%s wrote a .sol file that cannot be read: %w", p.name, err)
	}
	r := reply{Answer: answer}
	if len(answer.Primals) > 0 && !slices.ContainsFunc(answer.Primals, func(v float64) bool { return math.IsNaN(0 * v) }) {
		r.point = make([]float64, len(m.Vars))
		for k, column := range written.Columns {
			if column.Var >= 0 {
				r.point[column.Var] = answer.Primals[k]
			}
		}
	}
	return r, nil
}

func readAnswer(path string, written *format.Written) (solfile.Answer, error) {
	file, err := os.Open(path)
	if err != nil {
		return solfile.Answer{}, err
	}
	defer func() { _ = file.Close() }() // it was only read
	return solfile.Read(file, len(written.Columns), len(written.Rows))
}

// timeToAnswer is how long an interrupted program has to write its best point before it is killed.
const timeToAnswer = 800 * time.Millisecond

// run runs the program, with no shell and no input, and returns the end of what it printed.
func (p program) run(ctx context.Context, stub string) (*ending, error) {
	command := exec.CommandContext(ctx, p.path, stub, "-AMPL")
	if p.options != "" {
		command.Env = append(os.Environ(), strings.TrimSuffix(p.name, ".exe")+"_options="+p.options)
	}
	output := new(ending)
	command.Stdout = output
	if p.log != nil {
		command.Stdout = io.MultiWriter(output, p.log)
	}
	command.Stderr, command.WaitDelay = command.Stdout, timeToAnswer
	command.Cancel = func() error { return command.Process.Signal(os.Interrupt) }
	return output, command.Run()
}

// ending keeps the last bytes written to it.
type ending struct{ text []byte }

func (e *ending) Write(data []byte) (int, error) {
	const kept = 400
	e.text = append(e.text, data...)
	e.text = append(e.text[:0], e.text[max(0, len(e.text)-kept):]...)
	return len(data), nil
}

// String returns the text as the end of a message.
func (e *ending) String() string {
	if text := strings.Join(strings.Fields(strings.ToValidUTF8(string(e.text), "")), " "); text != "" {
		return "; its last words: " + text
	}
	return ""
}

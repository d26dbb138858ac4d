package interp

import (
	"io"
	"io/fs"

	"github.com/conic-gdp/gdp/interp/internal/plot"
	"github.com/conic-gdp/gdp/interp/internal/session"
	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

// Config says how a Session talks to its user. With the zero value it prints nothing, and can
// read and write any file that the process can.
type Config struct {
	// Output receives results, and Warnings receives warnings and the solver's log.
	Output, Warnings io.Writer
	// Live is set if Warnings is a terminal, whose last line then shows the progress of long work.
	Live bool
	// Color allows a terminal's colour codes in the text.
	Color bool
	// Width, if set, returns the room on a line.
	Width func() int
	// Display takes the output that a page or a notebook shows better than as text.
	Display Display

	// Set replaces the values of top-level params and sets with expressions, as in {"n": "20"}.
	Set map[string]string
	// Options replaces the values of options, as in {"time_limit": "60"}, whatever a script says.
	Options map[string]string
	// Using, if not empty, replaces the method of every solve.
	Using string

	// Files, if set, holds all that the session may read. It then writes only through Store.
	Files fs.FS
	// Store, if set, takes each file that the session writes, in place of the file system.
	Store func(path string, data []byte) error
}

// Display holds a function for each kind of output. Where one is nil, that kind is written as text.
type Display struct {
	// Table takes each table of results.
	Table func(Table)
	// Figure takes each picture that `plot` draws. One that names a file is written as well.
	Figure func(Figure)
	// Model takes each model that `show` shows.
	Model func(*model.Model)
	// Warning takes each warning.
	Warning func(*lang.Error)
	// Progress takes the state of long work, on another goroutine, and an empty line when it ends.
	Progress func(line string)
	// Command is told each command of a script that has something to show, before it runs.
	// A solve then lists its values, as it does at the prompt.
	Command func(text string)
}

// Table is rows of text under a header, which may be nil. The columns from FirstFigure on hold numbers.
type Table struct {
	Header      []string   `json:"header"`
	Rows        [][]string `json:"rows"`
	FirstFigure int        `json:"firstFigure"`
}

func (c Config) internal() session.Config {
	d := c.Display
	config := session.Config{
		Out: c.Output, Err: c.Warnings, Live: c.Live, Color: c.Color, Width: c.Width,
		Set: settings(c.Set), Options: settings(c.Options), Using: c.Using, Files: c.Files, Store: c.Store,
		Typeset: d.Model, Warn: d.Warning, Progress: d.Progress, Echo: d.Command,
	}
	if d.Table != nil {
		config.Table = func(header []string, rows [][]string, firstFigure int) { d.Table(Table{header, rows, firstFigure}) }
	}
	if d.Figure != nil {
		config.Draw = func(f plot.Picture) { d.Figure(Figure{f}) }
	}
	return config
}

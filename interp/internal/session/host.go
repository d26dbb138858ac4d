package session

import (
	"fmt"
	"io"
	"io/fs"

	"github.com/conic-gdp/gdp/interp/internal/eval"
	"github.com/conic-gdp/gdp/interp/internal/plot"
	"github.com/conic-gdp/gdp/interp/internal/report"
	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

// Config says how a session talks to its user. interp.Config, which it is made from, documents most of it.
type Config struct {
	// Out receives results, and Err warnings and progress. Either may be nil.
	Out, Err io.Writer
	// Live is set if Err is a terminal, which then shows the progress of long work.
	Live  bool
	Color bool
	Width func() int
	// Set replaces the values of params, Options those of options, and Using the method, whatever a script says.
	Set, Options []Setting
	Using        string
	// Files, if set, holds all that the session may read. It then writes only through Store.
	Files fs.FS
	Store func(path string, data []byte) error

	// Each of these, if set, takes one kind of output in place of Out or Err.
	Draw     func(plot.Picture)
	Table    func(header []string, rows [][]string, firstFigure int)
	Typeset  func(*model.Model)
	Progress func(line string)
	Warn     func(*lang.Error)
	// Echo, if set, is told each command of a script that has something to show, before it runs.
	// A solve then shows its values as it does at the prompt.
	Echo func(command string)

	watch *eval.Watch // set by Describe
}

// Setting is a name and the text of its value.
type Setting struct{ Name, Value string }

func (s *Session) width() int {
	const usualWidth = 100
	if s.config.Width != nil && s.config.Width() > 0 {
		return s.config.Width()
	}
	return usualWidth
}

// page returns where results go. The line that shows a loop's progress makes way for them.
func (s *Session) page() report.Page {
	s.loop.Wipe()
	return report.Page{Writer: s.config.Out, Color: s.config.Color, Width: s.width(), Tables: s.config.Table}
}

// shortPage is a page that cuts long tables, and says what shows them whole.
func (s *Session) shortPage(more string) report.Page {
	const rows = 20
	p := s.page()
	p.Rows, p.More = rows, more
	return p
}

// sidePage is the page for what is no result.
func (s *Session) sidePage() report.Page {
	p := s.page()
	p.Writer = s.config.Err
	return p
}

// statusLine returns what shows the progress of long work, or nil if nothing does.
func (s *Session) statusLine() func(string) {
	if s.config.Progress == nil && s.config.Live {
		return report.Page{Writer: s.config.Err, Color: s.config.Color, Width: s.width()}.StatusLine()
	}
	return s.config.Progress
}

// warn shows a warning, unless its statement has given it before.
func (s *Session) warn(warning *lang.Error) {
	if !s.replaying {
		s.showWarning(warning)
	}
}

func (s *Session) showWarning(warning *lang.Error) {
	if s.config.Warn != nil {
		s.config.Warn(warning)
		return
	}
	s.loop.Wipe()
	fmt.Fprintln(s.config.Err, report.Printable(warning.Error()))
}

func (s *Session) markStale() {
	if s.stale() {
		s.sidePage().Stale()
	}
}

// mute silences the session until the function that it returns is called.
func (s *Session) mute() (unmute func()) {
	loud := s.config
	s.config = Config{
		Out: io.Discard, Err: io.Discard, Draw: func(plot.Picture) {},
		Set: loud.Set, Options: loud.Options, Using: loud.Using, Files: loud.Files, Store: loud.Store,
	}
	return func() { s.config = loud }
}

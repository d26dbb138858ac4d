package engine

import (
	"fmt"
	"strings"

	"github.com/conic-gdp/gdp/interp"
	"github.com/conic-gdp/gdp/lang"
)

// Event is one thing for the page to show.
type Event struct {
	Kind   string         `json:"kind"`
	Text   string         `json:"text"`
	Table  *interp.Table  `json:"table,omitempty"`
	Marks  []Mark         `json:"marks,omitempty"`
	Lesson *interp.Lesson `json:"lesson,omitempty"`
	// Data is the content of the file that Text names.
	Data []byte `json:"data,omitempty"`
}

// More than this would only freeze the page.
const (
	mostEvents = 2000
	mostRows   = 1000
	mostBytes  = 200_000
)

// output turns what a session writes into events.
type output struct {
	send   func(Event)
	events int // in answer to this request
	width  int // of a picture
	// capture, if set, takes the text instead.
	capture *strings.Builder
}

func (o *output) show(e Event) {
	switch o.events++; {
	case o.events < mostEvents:
		o.send(e)
	case o.events == mostEvents:
		o.send(Event{Kind: "text", Text: "... the rest of the output is left out\n"})
	}
}

func (o *output) Write(p []byte) (int, error) {
	text := string(p)
	if len(text) > mostBytes {
		text = text[:mostBytes] + "\n# ... the rest is left out\n"
	}
	if o.capture != nil {
		o.capture.WriteString(text)
	} else if text != "" {
		o.show(Event{Kind: "text", Text: text})
	}
	return len(p), nil
}

// display returns the functions that make events of all that is not text.
func (o *output) display() interp.Display {
	return interp.Display{
		Table:    o.table,
		Figure:   func(f interp.Figure) { o.show(Event{Kind: "figure", Text: f.SVG(o.width)}) },
		Warning:  o.warning,
		Command:  func(text string) { o.show(Event{Kind: "command", Text: text}) },
		Progress: func(line string) { o.send(Event{Kind: "progress", Text: strings.Replace(line, "Ctrl-C", "Esc", 1)}) },
	}
}

// warning leaves a captured text a valid script.
func (o *output) warning(w *lang.Error) {
	if o.capture != nil {
		o.capture.WriteString(comment(w.Message))
	} else {
		fmt.Fprintln(o, w)
	}
}

func (o *output) file(name string, data []byte) { o.show(Event{Kind: "file", Text: name, Data: data}) }

func (o *output) table(t interp.Table) {
	hidden := len(t.Rows) - mostRows
	t.Rows = t.Rows[:min(len(t.Rows), mostRows)]
	o.show(Event{Kind: "table", Table: &t})
	if hidden > 0 {
		fmt.Fprintf(o, "  ... %d more rows are left out\n", hidden)
	}
}

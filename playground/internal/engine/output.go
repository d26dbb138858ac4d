package engine

import (
	"fmt"
	"strings"

	"github.com/conic-gdp/gdp/interp/bridge/plot"
	"github.com/conic-gdp/gdp/interp/bridge/report"
)

// Event is one thing for the page to show.
type Event struct {
	Kind   string   `json:"kind"`
	Text   string   `json:"text"`
	Table  *Table   `json:"table,omitempty"`
	Figure *Picture `json:"figure,omitempty"`
	Marks  []Mark   `json:"marks,omitempty"`
}

// Table has figures in its columns from FirstFigure on.
type Table struct {
	Header      []string   `json:"header"`
	Rows        [][]string `json:"rows"`
	FirstFigure int        `json:"firstFigure"`
}

// Picture is a figure with what the page needs to draw it as gdp draws it to a file.
type Picture struct {
	*plot.Figure
	Aspect         float64
	XTicks, YTicks []plot.Tick
	// Thin has, for each area, the parts that need a thick pen to be seen.
	Thin         []plot.Shape
	OptimumLabel string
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
	if line, ticks := strings.CutPrefix(text, report.Wipe); ticks {
		o.send(Event{Kind: "progress", Text: strings.Replace(line, "Ctrl-C", "Esc", 1)})
	} else if o.capture != nil {
		o.capture.WriteString(text)
	} else if text != "" {
		o.show(Event{Kind: "text", Text: text})
	}
	return len(p), nil
}

// WriteTable makes output a report.TableWriter.
func (o *output) WriteTable(header []string, rows [][]string, firstFigure int) {
	o.show(Event{Kind: "table", Table: &Table{header, rows[:min(len(rows), mostRows)], firstFigure}})
	if len(rows) > mostRows {
		fmt.Fprintf(o, "  ... %d more rows are left out\n", len(rows)-mostRows)
	}
}

func (o *output) draw(f *plot.Figure) {
	low, high := f.Window.Min, f.Window.Max
	picture := &Picture{Figure: f, Aspect: f.Aspect(), XTicks: plot.Ticks(low.X, high.X), YTicks: plot.Ticks(low.Y, high.Y)}
	for _, area := range f.Areas {
		picture.Thin = append(picture.Thin, plot.Shape{Parts: f.Thin(area)})
	}
	if f.Optimum != nil {
		picture.OptimumLabel = fmt.Sprintf("optimum (%s, %s)", report.Value(f.Optimum.X), report.Value(f.Optimum.Y))
	}
	o.show(Event{Kind: "figure", Figure: picture})
}

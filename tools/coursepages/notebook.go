package main

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/interp"
)

// notebook is a file in version 4.5 of Jupyter's format. It holds no outputs, so it changes only with its lesson.
type notebook struct {
	Cells    []map[string]any `json:"cells"`
	Metadata map[string]any   `json:"metadata"`
	Major    int              `json:"nbformat"`
	Minor    int              `json:"nbformat_minor"`
}

// notebookOf returns a lesson as a notebook for the kernel gdp.
func notebookOf(l interp.Lesson) (string, error) {
	n := &notebook{Major: 4, Minor: 5, Metadata: map[string]any{
		"kernelspec":    map[string]string{"name": "gdp", "display_name": "gdp", "language": "gdp"},
		"language_info": map[string]string{"name": "gdp", "file_extension": ".gdp"},
	}}
	n.prose(fmt.Sprintf("%s# %d. %s\n\nRun the cells in order, with Shift-Enter. A cell that you change and run again replaces what it declared.",
		notice, l.Number, l.Title))
	n.code("reset  # so that a second run of the lesson starts as the first did")
	for _, step := range l.Steps {
		if step.Exercise != nil {
			n.exercise(step)
		} else {
			n.reading(step)
		}
	}
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetIndent("", " ")
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(n)
	return text.String(), err
}

func (n *notebook) reading(step interp.Step) {
	n.prose("## " + step.Title)
	for _, block := range step.Blocks {
		if block.Code != "" {
			n.code(block.Code)
		} else {
			n.prose(block.Text)
		}
	}
}

// exercise adds a cell that starts afresh, one for the answer, and one that checks it.
func (n *notebook) exercise(step interp.Step) {
	e := step.Exercise
	n.prose(fmt.Sprintf("## Exercise %s: %s", e.Number, step.Title))
	for _, block := range step.Blocks {
		if block.Code == "" {
			n.prose(block.Text)
		}
	}
	n.code("reset\n" + e.Start)
	n.code("# Your answer goes here.")
	n.code("tutorial check " + e.Number)
	var help strings.Builder
	hintsAndSolution(&help, e)
	n.prose(help.String())
}

func (n *notebook) prose(text string) { n.add(map[string]any{"cell_type": "markdown"}, text) }

func (n *notebook) code(text string) {
	n.add(map[string]any{"cell_type": "code", "execution_count": nil, "outputs": []string{}}, text)
}

func (n *notebook) add(cell map[string]any, text string) {
	cell["id"], cell["metadata"] = fmt.Sprint("cell-", len(n.Cells)+1), struct{}{}
	cell["source"] = slices.Collect(strings.Lines(strings.TrimRight(text, "\n")))
	n.Cells = append(n.Cells, cell)
}

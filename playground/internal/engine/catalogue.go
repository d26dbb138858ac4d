package engine

import (
	"slices"

	"github.com/conic-gdp/gdp/interp/bridge/course"
	"github.com/conic-gdp/gdp/interp/bridge/session"
	"github.com/conic-gdp/gdp/lang"
)

// Catalogue is what the page shows before the engine has loaded.
type Catalogue struct {
	Lessons  []lesson  `json:"lessons"`
	Examples []example `json:"examples"`
	Words    words     `json:"words"`
}

type lesson struct {
	Number int    `json:"number"`
	Title  string `json:"title"`
	Script string `json:"script"`
	Steps  []step `json:"steps"`
}

type step struct {
	Title    string         `json:"title"`
	Blocks   []course.Block `json:"blocks"`
	Exercise *exercise      `json:"exercise,omitempty"`
}

type exercise struct {
	Number   string   `json:"number"`
	Start    string   `json:"start"`
	Hints    []string `json:"hints"`
	Solution string   `json:"solution"`
}

type example struct {
	Name string `json:"name"`
	Text string `json:"text"`
}

type words struct {
	Keywords  []string `json:"keywords"`
	Commands  []string `json:"commands"`
	Functions []string `json:"functions"`
	Cones     []string `json:"cones"`
	Forms     []string `json:"forms"`
}

// Contents gathers the lessons, the examples and the language's words.
func Contents() (*Catalogue, error) {
	lessons, err := course.Lessons()
	if err != nil {
		return nil, err
	}
	vocabulary := session.Words()
	forms := slices.DeleteFunc([]string{"hull", "bigm", "mbigm", "psplit", "rpt", "ecp", "secp", "conic", "model"},
		func(form string) bool { return !slices.Contains(vocabulary.Shows, form) })
	c := &Catalogue{Words: words{lang.Keywords(), lang.Commands(), vocabulary.Functions, vocabulary.Cones, forms}}
	for _, l := range lessons {
		listed := lesson{Number: l.Number, Title: l.Title, Script: l.Script()}
		for _, s := range l.Steps {
			next := step{Title: s.Title, Blocks: s.Blocks}
			if e := s.Exercise; e != nil {
				next.Exercise = &exercise{e.Number, s.Code(), e.Hints, e.Solution}
			}
			listed.Steps = append(listed.Steps, next)
		}
		c.Lessons = append(c.Lessons, listed)
	}
	for _, name := range session.ExampleNames() {
		text, err := session.Example(name)
		if err != nil {
			return nil, err
		}
		c.Examples = append(c.Examples, example{name, text})
	}
	return c, nil
}

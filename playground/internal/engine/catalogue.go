package engine

import (
	"io/fs"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/examples"
	"github.com/conic-gdp/gdp/interp"
	"github.com/conic-gdp/gdp/lang"
)

// Catalogue is what the page shows before the engine has loaded.
type Catalogue struct {
	Lessons  []interp.Lesson `json:"lessons"`
	Examples []example       `json:"examples"`
	Words    words           `json:"words"`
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

// forDisjunctions are the methods of the Reformulation pane that rewrite only disjunctions.
var forDisjunctions = []string{"hull", "bigm", "mbigm", "psplit"}

// Contents gathers the lessons, the examples and the language's words.
func Contents() (*Catalogue, error) {
	lessons, err := interp.Lessons()
	if err != nil {
		return nil, err
	}
	vocabulary := interp.Words()
	forms := slices.Concat(forDisjunctions, []string{"factorable", "rpt", "ecp", "secp", "conic", "model"})
	c := &Catalogue{Lessons: lessons, Words: words{lang.Keywords(), lang.Commands(), vocabulary.Functions, vocabulary.Cones, forms}}
	names, _ := fs.Glob(examples.Files(), "*.gdp") // the pattern is valid
	for _, name := range names {
		text, err := fs.ReadFile(examples.Files(), name)
		if err != nil {
			return nil, err
		}
		c.Examples = append(c.Examples, example{strings.TrimSuffix(name, ".gdp"), string(text)})
	}
	return c, nil
}

// Package interp reads models written in the .gdp language, and runs scripts.
// Package lib solves the models.
//
// Load gives a model and Run runs a script. A Session does more: it keeps its model from one
// text to the next, and is all that the prompt, the playground and the gdp command are built on.
//
// An error's text is ready for the user: for each independent fault it gives
// file:line:col and a message, the line, a caret, and a hint where one is known.
// errors.As finds the faults in it as a lang.Errors or a *lang.Error.
package interp

import (
	"context"
	"io"
	"maps"
	"slices"

	"github.com/conic-gdp/gdp/internal/textfile"
	"github.com/conic-gdp/gdp/interp/internal/session"
	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

// Options steer the reading of a text. The zero value changes nothing and prints nothing.
type Options struct {
	// Set replaces the values of top-level params and sets with expressions, as in {"n": "20"}.
	Set map[string]string
	// Output receives what a script prints, and Warnings its warnings.
	Output, Warnings io.Writer
}

func (o Options) session() *session.Session {
	return session.New(session.Config{Out: o.Output, Err: o.Warnings, Set: settings(o.Set)})
}

func settings(values map[string]string) (list []session.Setting) {
	for _, name := range slices.Sorted(maps.Keys(values)) {
		list = append(list, session.Setting{Name: name, Value: values[name]})
	}
	return list
}

// Load returns the model that a text declares before its first solve, relax or compare.
// Commands that print or write are passed over. The name stands in errors, and the files
// that the text reads are found relative to it.
func Load(ctx context.Context, name, text string, o Options) (*model.Model, error) {
	source, err := source(name, text)
	if err != nil {
		return nil, err
	}
	return o.session().ReadModel(ctx, source)
}

// LoadFile is Load for a file, which may also be in any format that package format reads.
func LoadFile(ctx context.Context, path string, o Options) (*model.Model, error) {
	return o.session().ReadFile(ctx, path)
}

// Run runs a script with all its commands, as `gdp run` does. A script can read and
// write any file that the process can.
func Run(ctx context.Context, name, text string, o Options) error {
	source, err := source(name, text)
	if err != nil {
		return err
	}
	return o.session().RunScript(ctx, source)
}

func source(name, text string) (*lang.Source, error) {
	text, err := textfile.Decode([]byte(text))
	if err != nil {
		return nil, &model.Error{Pos: model.Pos{File: name}, Message: err.Error()}
	}
	return &lang.Source{Name: name, Text: text}, nil
}

// Package format reads and writes models in the standard file formats of optimisation.
// A file's ending chooses its format, and a further ".gz" means that it is gzipped.
// Every fault in a file, and every refusal to write a model, is a *model.Error.
package format

import (
	"path/filepath"
	"strings"

	"github.com/conic-gdp/gdp/lib/format/internal/cbf"
	"github.com/conic-gdp/gdp/lib/format/internal/emit"
	"github.com/conic-gdp/gdp/lib/format/internal/gams"
	"github.com/conic-gdp/gdp/lib/format/internal/latex"
	"github.com/conic-gdp/gdp/lib/format/internal/lp"
	"github.com/conic-gdp/gdp/lib/format/internal/mof"
	"github.com/conic-gdp/gdp/lib/format/internal/mps"
	"github.com/conic-gdp/gdp/lib/format/internal/nl"
	"github.com/conic-gdp/gdp/lib/format/internal/scan"
	"github.com/conic-gdp/gdp/lib/format/internal/script"
	"github.com/conic-gdp/gdp/lib/format/internal/sdpa"
	"github.com/conic-gdp/gdp/lib/model"
)

// Shape is the form that a model must be given before a format can hold it.
type Shape uint8

// The shapes, each narrower than the one before.
const (
	Any   Shape = iota // any model
	Flat               // no disjunction, conditional or logic
	Conic              // flat, with only affine expressions in rows, cones and objective
)

// Format describes one file format.
type Format struct {
	Name string
	// Ending is the end of a file's name, such as ".mps".
	Ending string
	// Needs is the shape of the models that Write accepts.
	Needs Shape

	read  func(*scan.Source) *model.Model
	write func(*emit.Output, *model.Model)
}

var table = []Format{
	{Name: "gdp", Ending: ".gdp", Needs: Any, write: script.Write},
	{Name: "MPS", Ending: ".mps", Needs: Flat, read: mps.Read, write: mps.Write},
	{Name: "MPS", Ending: ".qps", Needs: Flat, read: mps.Read, write: mps.Write},
	{Name: "CPLEX LP", Ending: ".lp", Needs: Flat, read: lp.Read, write: lp.Write},
	{Name: "CBF", Ending: ".cbf", Needs: Conic, read: cbf.Read, write: cbf.Write},
	{Name: "SDPA", Ending: ".dat-s", Needs: Conic, read: sdpa.Read, write: sdpa.Write},
	{Name: "AMPL NL", Ending: ".nl", Needs: Flat, read: nl.Read, write: nl.Write},
	{Name: "MathOptFormat", Ending: ".mof.json", Needs: Flat, read: mof.Read, write: mof.Write},
	{Name: "GAMS", Ending: ".gms", Needs: Flat, write: gams.Write},
	{Name: "LaTeX", Ending: ".tex", Needs: Any, write: latex.Write},
}

// CanRead reports whether Read accepts the format. Scripts in .gdp are not read here:
// package interp runs them.
func (f Format) CanRead() bool { return f.read != nil }

// CanWrite reports whether Write produces the format.
func (f Format) CanWrite() bool { return f.write != nil }

// All lists the known formats.
func All() []Format { return append([]Format(nil), table...) }

// Of returns the format that a file's name stands for, in either case of letters.
func Of(name string) (Format, bool) {
	name = strings.ToLower(trimGzip(name))
	for _, f := range table {
		if strings.HasSuffix(name, f.Ending) {
			return f, true
		}
	}
	return Format{}, false
}

func trimGzip(name string) string {
	if ending := filepath.Ext(name); strings.EqualFold(ending, ".gz") {
		return strings.TrimSuffix(name, ending)
	}
	return name
}

// beside returns the path with another ending.
func beside(path, ending string) string {
	path = trimGzip(path)
	return strings.TrimSuffix(path, filepath.Ext(path)) + ending
}

// find returns the format of the named file if it is able to do what verb says.
func find(name, verb string, able func(Format) bool) (Format, error) {
	if f, ok := Of(name); ok && able(f) {
		return f, nil
	}
	var endings []string
	for _, f := range table {
		if able(f) {
			endings = append(endings, f.Ending)
		}
	}
	return Format{}, &model.Error{
		Pos:     model.Pos{File: name},
		Message: "cannot " + verb + " a model file with this ending",
		Hint:    "use one of " + strings.Join(endings, " ") + ", with or without .gz",
	}
}

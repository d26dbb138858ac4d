// Package session forwards to the internal package of the same name.
package session

import "context"
import inner "github.com/conic-gdp/gdp/interp/internal/session"

// Types.
type (
	Config     = inner.Config
	Setting    = inner.Setting
	Session    = inner.Session
	Vocabulary = inner.Vocabulary
)

// Values.
var (
	CheckFile       = inner.CheckFile
	ConvertFile     = inner.ConvertFile
	CopyExamples    = inner.CopyExamples
	ErrInterrupted  = inner.ErrInterrupted
	ErrUsage        = inner.ErrUsage
	Example         = inner.Example
	ExampleNames    = inner.ExampleNames
	IsScript        = inner.IsScript
	ListExamples    = inner.ListExamples
	MethodNames     = inner.MethodNames
	New             = inner.New
	OptionNames     = inner.OptionNames
	ReadSource      = inner.ReadSource
	ReadableEndings = inner.ReadableEndings
	SolveFile       = inner.SolveFile
	Words           = inner.Words
	WritableEndings = inner.WritableEndings
	Recover         = inner.Recover
)

// Await forwards.
func Await[T any](ctx context.Context, work func() (T, error)) (T, error) {
	return inner.Await(ctx, work)
}

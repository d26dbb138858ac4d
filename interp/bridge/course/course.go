// Package course forwards to the internal package of the same name.
package course

import inner "github.com/conic-gdp/gdp/interp/internal/course"

// Types.
type (
	Lesson    = inner.Lesson
	Step      = inner.Step
	Block     = inner.Block
	Objection = inner.Objection
)

// Values.
var (
	Lessons = inner.Lessons
	Find    = inner.Find
)

package interp

import (
	"context"

	"github.com/conic-gdp/gdp/lang"
)

// Description says what an expression of a script is.
type Description struct {
	// Span is the expression.
	Span lang.Span
	// Shape is its kind and size, as in "a 3×3 matrix", and its value if it is constant.
	Shape string
	// Curvature is what `explain` finds for it. It is empty for a constant.
	Curvature string
	// Indices gives the round of the loops that is described, as in "i = 1".
	Indices []string
}

// Describe describes the innermost expression at a byte offset of a script with \n line ends, as it is when
// the script first comes to it. It returns nil if there is none, or if it has no value. Like Check it solves
// and writes nothing, and it leaves the session's own model alone.
func (s *Session) Describe(ctx context.Context, name, text string, offset int) (*Description, error) {
	d, err := s.inner.Describe(ctx, &lang.Source{Name: name, Text: text}, offset)
	return (*Description)(d), err
}

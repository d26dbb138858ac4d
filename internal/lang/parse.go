package lang

import "errors"

// MaxDepth is how deeply brackets, blocks and operators may nest.
const MaxDepth = 200

// Parse reads a whole source. Its error is an Errors that holds every independent syntax error.
func Parse(source *Source) (*File, error) {
	return nil, errors.ErrUnsupported
}

// ParseExpr reads a source that is one expression, such as the value of `--set n=20`.
func ParseExpr(source *Source) (Expr, error) {
	return nil, errors.ErrUnsupported
}

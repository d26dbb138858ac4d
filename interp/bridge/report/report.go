// Package report forwards to the internal package of the same name.
package report

import inner "github.com/conic-gdp/gdp/interp/internal/report"

// Types.
type (
	Page        = inner.Page
	TableWriter = inner.TableWriter
)

// Values.
var (
	Value = inner.Value
)

// Wipe forwards.
const Wipe = inner.Wipe

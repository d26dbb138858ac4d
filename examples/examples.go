// Package examples holds the models that come with gdp.
// The checks on their results are in interp/testdata/examples, so a user can change any number.
package examples

import (
	"embed"
	"io/fs"
)

//go:embed *
var files embed.FS

// Files returns the scripts, which end in .gdp, and the data files that they read.
func Files() fs.FS { return files }

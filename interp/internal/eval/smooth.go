package eval

import (
	"github.com/conic-gdp/gdp/internal/smooth"
	"github.com/conic-gdp/gdp/lib/model"
)

// smoothFunctions are the sine and its kin.
func smoothFunctions() family {
	functions := family{}
	for _, f := range smooth.All() {
		functions[f.Name] = primitive(model.Func(f.Name))
	}
	return functions
}

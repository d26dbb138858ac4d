package eval

import (
	"maps"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lang"
)

const many = math.MaxInt

// family is a table of related functions. It stands in the file that implements them.
type family map[string]builtin

// builtins is the table of all functions.
var builtins = merged(
	listFunctions,
	elementwiseFunctions,
	smoothFunctions(),
	constantFunctions,
	matrixFunctions,
	shapeFunctions,
	algebraFunctions,
	combiningFunctions,
	complexFunctions,
	logicFunctions,
	formFunctions,
	dataFunctions,
	solutionFunctions,
	reportFunctions,
)

// merged returns one table of all the families, no two of which may share a name.
func merged(families ...family) family {
	all := family{}
	for _, f := range families {
		for name, function := range f {
			if _, taken := all[name]; taken {
				panic("eval: two functions are named " + name)
			}
			all[name] = function
		}
	}
	return all
}

// Functions lists the names of the predefined functions.
func Functions() []string { return slices.Sorted(maps.Keys(builtins)) }

// subject returns what a message about one of the listed values should point at.
func (c *invocation) subject() lang.Node {
	if len(c.Args) == 1 {
		return body(c.Args[0])
	}
	return c.Call
}

// Package atom states what is known of each function that a model can call. An atom
// holds facts about numbers and nothing else; the rules that use them live elsewhere.
package atom

import "math"

// Atom is one function.
type Atom struct {
	// Value evaluates the function: NaN outside its domain, and its limit on the edge.
	Value func(args, params []float64) float64
}

// Lookup returns the function with this name, or nil.
func Lookup(name string) *Atom { return table[name] }

var table = map[string]*Atom{
	"mul": {Value: func(x, _ []float64) float64 { return x[0] * x[1] }},
	"pow": {Value: func(x, p []float64) float64 { return math.Pow(x[0], p[0]) }},
	"exp": {Value: func(x, _ []float64) float64 { return math.Exp(x[0]) }},
	"log": {Value: func(x, _ []float64) float64 { return math.Log(x[0]) }},
	"abs": {Value: func(x, _ []float64) float64 { return math.Abs(x[0]) }},
}

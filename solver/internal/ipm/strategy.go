package ipm

import "github.com/conic-gdp/gdp/solver/conic"

// strategy is one way to run the method.
type strategy struct {
	name                        string
	geometricPasses, ruizPasses int
	regularisation              float64
	// stepFraction is how much of the way to the boundary a step goes.
	stepFraction float64
	// neighbourhood is the least share of μ that a cone's centrality may fall to.
	neighbourhood float64
}

// strategies lists the attempts in order.
func strategies() []strategy {
	return []strategy{
		{"", int(tune("GEO", 4)), int(tune("RUIZ", 3)), tune("REG", 1e-9), tune("FRAC", 0.99), tune("NB", 1e-2)},
		{"other scaling and shorter steps", 0, 8, 1e-8, 0.9, 0.1},
		{"less regularisation", 8, 1, 1e-12, 0.9, 0.1},
	}[:int(tune("TRIES", 3))]
}

func (s strategy) begin(p *conic.Problem, _ *method) *method {
	f := newForm(p, nil)
	f.equilibrate(s)
	return newMethod(f, s)
}

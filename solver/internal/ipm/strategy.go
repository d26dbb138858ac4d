package ipm

// strategy is one way to run the method.
type strategy struct {
	name                        string
	geometricPasses, ruizPasses int
	// startSize is how deep inside the cones the first iterate lies.
	startSize float64
	// regularisation is the ε with which a run starts; see kkt.factorise.
	regularisation float64
	// stepFraction is how much of the way to the boundary a step goes. A bold step goes
	// further when the predictor has all but reached a solution.
	stepFraction float64
	bold         bool
	// neighbourhood is the least share of μ that a cone's complementary products may fall to.
	neighbourhood float64
	// leastFolded is the order from which a semidefinite cone is folded. A smaller one stays
	// as rows of the system, which are slower and keep more digits.
	leastFolded int
}

// strategies lists the attempts in order.
func strategies() []strategy {
	return []strategy{
		{
			geometricPasses: 4, ruizPasses: 3, startSize: 1, regularisation: 5e-10,
			stepFraction: 0.99, bold: true, neighbourhood: 3e-3, leastFolded: 6,
		},
		{
			name:            "shorter steps, less regularisation and a deeper start",
			geometricPasses: 12, ruizPasses: 1, startSize: 100, regularisation: 1e-11,
			stepFraction: 0.9, neighbourhood: 0.1, leastFolded: 40,
		},
		{
			name:       "another scaling and more regularisation",
			ruizPasses: 8, startSize: 1, regularisation: 1e-8,
			stepFraction: 0.8, neighbourhood: 0.1, leastFolded: 40,
		},
	}
}

package plan

import (
	"context"
	"fmt"

	"github.com/conic-gdp/gdp/lib/internal/reform"
)

// smallNode is the number of continuous variables up to which a node of `branch` is a tiny dense problem.
const smallNode = 70

// routes returns the route asked for, or else those that auto would try, best first.
func (j *job) routes(_ context.Context) ([]route, error) {
	r, asked, err := j.askedRoute()
	if asked || len(j.found.Model.Disjunctions) == 0 {
		return []route{r}, err
	}
	whole, hull := route{Options: reform.Options{Method: reform.Whole}}, route{Options: reform.Options{Method: reform.Hull}}
	continuous := 0
	for i := range j.source.Vars {
		if !j.source.Vars[i].Discrete() {
			continuous++
		}
	}
	if continuous <= smallNode {
		whole.why = fmt.Sprintf("with %d continuous variables its subproblems are tiny", continuous)
		return []route{whole, hull}, nil
	}
	return []route{hull, whole}, nil
}

package report

import (
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

// Trial is one method's line in a comparison.
type Trial struct {
	Method string
	// Relaxed is nil if the method has no relaxation, and Solved if it gave a Refusal.
	Relaxed, Solved *run.Result
	Refusal         error
}

// Comparison writes a row for each method that took the model, and why the others did not.
func (p Page) Comparison(m *model.Model, trials []Trial) {
	best := math.NaN()
	for _, t := range trials {
		if t.Refusal == nil && Point(t.Solved) != nil && (math.IsNaN(best) || (t.Solved.Objective > best) == m.Objective.Maximize) {
			best = t.Solved.Objective
		}
	}
	var rows [][]string
	for _, t := range trials {
		if t.Refusal != nil {
			continue
		}
		r, bound, objective := t.Solved, math.NaN(), t.Solved.Status.String()
		if t.Relaxed != nil {
			bound = t.Relaxed.Bound
		}
		if r.Status == conic.Optimal {
			objective = Objective(r.Objective)
		} else if Point(r) != nil {
			objective = fmt.Sprintf("%s (%s)", Objective(r.Objective), r.Status)
		}
		rows = append(rows, []string{
			t.Method, strconv.Itoa(r.Size.Variables), strconv.Itoa(r.Size.Rows), Cones(r.Size), Objective(bound),
			Percent(conic.RelativeGap(best, bound)), objective, strconv.FormatInt(r.Nodes, 10), Duration(r.Elapsed),
		})
	}
	p.Table([]string{"method", "vars", "rows", "cones", "relaxation", "gap", "objective", "nodes", "time"}, rows, 1)
	for _, t := range trials {
		if inModel, ok := errors.AsType[*model.Error](t.Refusal); ok {
			p.Note("  %s: %s", t.Method, inModel.Message)
		} else if t.Refusal != nil {
			p.Note("  %s: %v", t.Method, t.Refusal)
		}
	}
}

package plan

import (
	"bytes"
	"context"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"

	"github.com/conic-gdp/gdp/internal/tripwire"
	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver"
	"github.com/conic-gdp/gdp/solver/conic"
)

// solveOnTripwire solves with the point that the options name as a tripwire, if they name one.
// A step that loses the point makes the solve an error.
func (j *job) solveOnTripwire(ctx context.Context) (*run.Result, error) {
	if j.Tripwire == "" {
		return j.solveInNaturalUnits(ctx)
	}
	point, err := readPoint(j.Tripwire, j.source)
	if err != nil {
		return nil, fmt.Errorf("option tripwire: %w", err)
	}
	j.wire = tripwire.New(point, j.cost(point))
	result, err := j.solveInNaturalUnits(ctx)
	if err != nil {
		return nil, err
	}
	j.wire.Bound("the final verdict", lower.Sign(j.source)*result.Bound)
	if err := j.wire.Err(); err != nil {
		return nil, err
	}
	return result, nil
}

// cost is the objective at a point of the source, with the sign under which it is minimised.
func (j *job) cost(point []float64) float64 {
	return lower.Sign(j.source) * j.source.Objective.Expr.Value(point)
}

// readPoint reads a feasible point of m from a result in JSON or a solution in CSV.
func readPoint(path string, m *model.Model) ([]float64, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	values, err := valuesByName(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	point := make([]float64, len(m.Vars))
	for i, v := range m.Vars {
		value, given := values[v.Name]
		if !given {
			return nil, fmt.Errorf("%s has no value for %s", path, v.Name)
		}
		point[i] = value
	}
	if violation := m.Check(point); violation.Amount > model.Tolerance {
		return nil, fmt.Errorf("the point in %s breaks %s by %.2g", path, culprit(violation), violation.Amount)
	}
	return point, nil
}

func valuesByName(text []byte) (map[string]float64, error) {
	if bytes.HasPrefix(bytes.TrimSpace(text), []byte("{")) {
		var result struct {
			Variables map[string]float64 `json:"variables"`
		}
		err := json.Unmarshal(text, &result)
		return result.Variables, err
	}
	rows, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	values := map[string]float64{}
	for _, row := range rows {
		// The heading has no number, and so drops out.
		if value, err := strconv.ParseFloat(row[len(row)-1], 64); err == nil {
			values[row[0]] = value
		}
	}
	return values, err
}

// around returns the part of a range that is within the tolerance of a known value. The known point
// is feasible only to that tolerance, so it is completed within these ranges and not as it stands.
func around(value, lower, upper float64, whole bool) (float64, float64) {
	if whole {
		return value, value
	}
	reach := model.Tolerance * max(1, math.Abs(value))
	return max(lower, value-reach), min(upper, value+reach)
}

// conicWire completes the known point to all the columns of p, a reformulation of the conic model,
// by solving for the other columns. That checks the reformulation too.
func (j *job) conicWire(ctx context.Context, p *conic.Problem) *tripwire.Wire {
	if j.wire == nil {
		return nil
	}
	point := j.wire.Point()
	for _, v := range j.found.Logged {
		point[v] = math.Log(max(point[v], math.SmallestNonzeroFloat64))
	}
	near := *p
	near.Vars = slices.Clone(p.Vars)
	for i, value := range point {
		v := &near.Vars[i]
		v.Lower, v.Upper = around(value, v.Lower, v.Upper, v.Integer)
	}
	answer, err := solver.Solve(ctx, &near, conic.Options{Threads: 1})
	if err == nil {
		j.wire.Bound("the reformulation", lower.Sign(j.source)*j.value(answer.Bound))
	}
	if answer.X == nil {
		return nil
	}
	return j.wire.On(answer.X, answer.Objective)
}

// logicalWire completes the known point to the Booleans that j.logical has beyond the source's.
func (j *job) logicalWire(ctx context.Context) *tripwire.Wire {
	if j.wire == nil || len(j.logical.Vars) == len(j.source.Vars) {
		return j.wire
	}
	near := *j.logical
	near.Vars = slices.Clone(near.Vars)
	for i, value := range j.wire.Point() {
		v := &near.Vars[i]
		v.Lower, v.Upper = around(value, v.Lower, v.Upper, v.Discrete())
	}
	inner := j.on(&near)
	inner.Options, inner.words = run.Options{Gap: j.Gap, Threads: 1}, nil
	result, err := inner.solve(ctx)
	if err != nil || result.X == nil {
		return j.wire
	}
	return j.wire.On(result.X, j.cost(result.X))
}

package planted

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/ipm/proof"
)

const (
	// tolerance is for violations, and for a bound above the optimum.
	tolerance = 1e-6
	// valueTolerance is for costs, which move with the root of a violation where there is no interior.
	valueTolerance = 1e-4
)

func cost(p *conic.Problem, x []float64) float64 { return proof.New(p).Objective(x) }

// Judge returns an error if the result claims anything untrue, and otherwise whether it
// settles the problem. Certificates are checked where the result has them.
func (in Instance) Judge(r conic.Result) (solved bool, err error) {
	check := proof.New(in.Problem)
	size := max(1, math.Abs(in.Objective))
	switch {
	case r.X != nil && check.Violation(r.X) > tolerance:
		return false, fmt.Errorf("the point misses by %g", check.Violation(r.X))
	case in.Status == conic.Optimal && r.Bound > in.Objective+tolerance*size:
		return false, fmt.Errorf("the bound %.12g is above the optimum %.12g", r.Bound, in.Objective)
	case in.Status == conic.Unbounded && !math.IsInf(r.Bound, -1):
		return false, fmt.Errorf("an unbounded problem has the bound %g", r.Bound)
	case r.Status != conic.Optimal && r.Status != conic.Infeasible && r.Status != conic.Unbounded:
		return false, nil
	case r.Status != in.Status:
		return false, fmt.Errorf("the status is %v, not %v", r.Status, in.Status)
	case r.Status == conic.Infeasible:
		if r.Duals != nil && !check.Farkas(clone(r.Duals)) {
			return false, errors.New("the multipliers do not prove infeasibility")
		}
	case r.X == nil:
		return false, errors.New("there is no point")
	case r.Status == conic.Unbounded:
		if curved := r.Ray == nil && len(in.Problem.Cones) > 0; !curved && (len(r.Ray) != len(r.X) || !check.Ray(slices.Clone(r.Ray))) {
			return false, errors.New("the ray does not prove unboundedness")
		}
	case !(max(math.Abs(r.Objective-in.Objective), math.Abs(check.Objective(r.X)-in.Objective)) <= valueTolerance*size):
		return false, fmt.Errorf("the cost is %.12g, not %.12g", r.Objective, in.Objective)
	case r.Duals != nil:
		if value := in.lagrangian(r.X, r.Duals); !(math.Abs(value-in.Objective) <= valueTolerance*size) {
			return false, fmt.Errorf("the multipliers give %.12g, not %.12g", value, in.Objective)
		}
	}
	return true, nil
}

// lagrangian returns the bound that d proves, in units taken from the planted point.
func (in Instance) lagrangian(x []float64, d *conic.Duals) float64 {
	units := proof.Units{X: make([]float64, len(x)), Cost: 1e3 * max(1, math.Abs(in.Objective))}
	for j, v := range in.X {
		units.X[j] = math.Abs(v)
	}
	return proof.New(in.Problem).Bound(x, clone(d), units)
}

func clone(d *conic.Duals) *conic.Duals {
	copied := &conic.Duals{Vars: slices.Clone(d.Vars), Rows: slices.Clone(d.Rows)}
	for _, z := range d.Cones {
		copied.Cones = append(copied.Cones, slices.Clone(z))
	}
	return copied
}

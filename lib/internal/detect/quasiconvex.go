package detect

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/internal/atom"
	"github.com/conic-gdp/gdp/lib/model"
)

// deepestMargin is as far inside a level set as a point is sought. Going deeper would only push
// the variables of a homogeneous model far out.
const deepestMargin = 1e-2

// Quasiconvex is a continuous model in which the points that cost no more than a given level form a
// convex set. A cost is the objective, or minus the objective where that is maximised.
type Quasiconvex struct {
	*prover
	cost  model.Expr
	least Least
	signs []knownSign
	// Costs encloses the cost of every feasible point.
	Costs atom.Interval
	// Level, if it is not NoLevel, is the one variable of the objective. The constraints
	// that hold it are convex once it is fixed, and loosen as the cost rises.
	Level model.Var
	// Typical is a level at which the model is convex. That may hang on the level's sign.
	Typical float64
	// Why explains that the model is quasiconvex.
	Why string
}

// NoLevel stands for no variable.
const NoLevel model.Var = -1

// Least returns a proved lower bound on the optimum of a continuous conic model that minimises.
type Least func(*model.Model) float64

// newQuasiconvex returns nil for a model that is not continuous.
func newQuasiconvex(ctx context.Context, m *model.Model, least Least) *Quasiconvex {
	if len(m.Disjunctions) > 0 || slices.ContainsFunc(m.Vars, func(v model.Variable) bool { return v.Discrete() }) {
		return nil
	}
	restated := *m
	restated.Constraints = mapped(m.Constraints, asMatrixInequality)
	return &Quasiconvex{prover: newProver(ctx, &restated), cost: m.Objective.Expr.Scale(sideOf(wantedOfObjective(m.Objective))), least: least, Level: NoLevel}
}

// FindQuasiconvex returns m as a quasiconvex model, or nil.
func FindQuasiconvex(ctx context.Context, m *model.Model, least Least) *Quasiconvex {
	q := newQuasiconvex(ctx, m, least)
	switch {
	case q == nil:
		return nil
	case len(q.cost.Linear) == 1 && q.cost.IsAffine():
		q.Level = q.cost.Linear[0].Var
		if !q.loosensWithCost() {
			return nil
		}
		q.Why = q.sentence("with %s fixed the constraints are convex, and they loosen as it gets worse", q.Level.Expr())
	case len(q.cost.Linear) == 0 && len(q.cost.Calls) == 1 && hasDivisor(q.cost):
		q.cost = q.tidy(q.cost)
	default:
		return nil
	}
	q.Costs = q.rangeOf(q.cost)
	room := min(1, (q.Costs.Hi-q.Costs.Lo)/2)
	for _, level := range []float64{1, -1} {
		level = min(max(level, q.Costs.Lo+room), q.Costs.Hi-room)
		q.Typical = level
		if _, ok := q.AtLevel(level); !ok {
			continue
		}
		if q.Level == NoLevel {
			rows, _ := q.sublevel(q.cost, level)
			q.Why = q.sentence("each level set of the objective is convex: to reach %.4g takes %s, such as %s",
				level*sideOf(wantedOfObjective(m.Objective)), counted(len(rows), "constraint"), balanced(rows[0], false))
		}
		return q
	}
	return nil
}

// LevelValue returns the value of the variable Level at which the cost is as given.
func (q *Quasiconvex) LevelValue(cost float64) float64 {
	return (cost - q.cost.Const) / q.cost.Linear[0].Coef
}

func hasDivisor(e model.Expr) (found bool) {
	eachCall(e, func(c *model.Call) { found = found || c.Func == model.Pow && c.Params[0] < 0 })
	return found
}

// AtLevel returns the conic model that minimises the margin by which a point misses a level of the
// cost. Its first variables are the source's, and its optimum is positive only if no point reaches the level.
func (q *Quasiconvex) AtLevel(level float64) (*model.Model, bool) {
	m := &model.Model{Vars: slices.Clone(q.source.Vars)}
	margin := m.AddVar(model.Variable{Name: unusedPrefix(m.Vars) + "margin", Lower: -deepestMargin, Upper: math.Inf(1), Helper: true}).Expr()
	m.Minimize(margin)
	require := func(e model.Expr, level float64) bool {
		rows, ok := q.sublevel(e, level)
		for _, g := range rows {
			m.Require("", g.AtMost(margin))
		}
		return ok
	}
	if q.Level == NoLevel {
		m.Constraints = slices.Clone(q.source.Constraints)
		if !require(q.cost, level) {
			return nil, false
		}
		return q.conic(m)
	}
	value := q.LevelValue(level)
	fixing := substitution{variable: func(v model.Var) model.Expr {
		if v == q.Level {
			return model.Constant(value)
		}
		return v.Expr()
	}}
	for _, c := range q.source.Constraints {
		if !q.holdsLevel(sidesOf(c.Prop)...) {
			m.Constraints = append(m.Constraints, c)
			continue
		}
		switch prop := fixing.constraint(c).Prop.(type) {
		case model.Compare:
			if g, _ := excess(prop); !g.IsConstant() && !require(q.tidy(g), 0) {
				return nil, false
			}
		case model.Member:
			for i := range triangleOrder(len(prop.Entries)) {
				prop.Entries[i*(i+3)/2] = prop.Entries[i*(i+3)/2].Plus(margin)
			}
			m.Require("", prop)
		}
	}
	return q.conic(m)
}

// conic returns the conic form of a model that is convex in its own variables.
func (q *Quasiconvex) conic(m *model.Model) (*model.Model, bool) {
	result, err := newConverter(q.ctx, m, Options{}).model()
	if err != nil || result.Nonconvex > 0 || result.Transformed() {
		return nil, false
	}
	return result.Model, true
}

func (q *Quasiconvex) holdsLevel(list ...model.Expr) bool {
	_, found := slices.BinarySearch(variablesOf(list...), q.Level)
	return found
}

// loosensWithCost reports whether every feasible point stays so as the level's cost rises within its
// range, and whether the level stands in a product or beside a ratio, where fixing it helps.
func (q *Quasiconvex) loosensWithCost() bool {
	worse, helps := math.Copysign(1, q.cost.Linear[0].Coef), false
	for _, c := range q.source.Constraints {
		sides := sidesOf(c.Prop)
		if !q.holdsLevel(sides...) {
			continue
		}
		// Each of the entries must rise: a comparison is a matrix of order 1.
		switch prop := c.Prop.(type) {
		case model.Compare:
			g, _ := excess(prop)
			if g.IsAffine() && len(g.Linear) == 1 && prop.Rel != model.Equal {
				continue
			}
			sides = []model.Expr{g.Scale(-1)}
			if prop.Rel == model.Equal {
				return false
			}
			helps = helps || hasDivisor(g)
		case model.Member:
			if prop.Cone.Kind != model.PSDCone {
				return false
			}
		}
		slopes, inProduct, ok := q.slopes(sides)
		for _, slope := range slopes {
			slope = mapped(slope, func(e model.Expr) model.Expr { return q.tidy(e.Scale(worse)) })
			ok = ok && (len(slope) == 1 && q.signOnModel(slope[0]) > 0 || q.isSemidefiniteMatrix(slope))
		}
		helps = helps || inProduct
		if !ok {
			return false
		}
	}
	return helps
}

// slopes writes the entries as a part without the level t plus Σ tᵖ·Bₚ, and returns each Bₚ, times
// the sign of the slope of tᵖ.
func (q *Quasiconvex) slopes(entries []model.Expr) (slopes map[float64][]model.Expr, inProduct, ok bool) {
	note := func(power float64, at int, e model.Expr) {
		if slopes[power] == nil {
			put(&slopes, power, make([]model.Expr, len(entries)))
		}
		slopes[power][at] = slopes[power][at].Plus(e)
	}
	for at, e := range entries {
		if i, found := findTerm(e.Linear, q.Level); found {
			note(1, at, model.Constant(e.Linear[i].Coef))
		}
		for _, t := range e.Calls {
			if !q.holdsLevel(exprOf(t)) {
				continue
			}
			m := q.flatten(exprOf(t))
			own := slices.IndexFunc(m.factors, func(f factor) bool { return q.holdsLevel(f.base) })
			f := m.factors[own]
			rest := productOf(slices.Delete(m.factors, own, own+1)).Scale(m.coef)
			i, isAffine := findTerm(f.base.Linear, q.Level)
			isPlain := len(f.base.Linear) == 1 && f.base.Const == 0 && q.signOf(f.base) > 0
			if !isAffine || isCurved(f.base) || q.holdsLevel(rest) || f.guarded && !isPlain || f.power != 1 && !isPlain {
				return nil, false, false
			}
			k := f.base.Linear[i].Coef
			note(f.power, at, rest.Scale(f.power*k*math.Pow(math.Abs(k), f.power-1)))
			inProduct = inProduct || !rest.IsConstant()
		}
	}
	return slopes, inProduct, true
}

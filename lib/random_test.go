package lib_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

// sketch draws a small random model with every kind of cone, disjunction and logic.
type sketch struct {
	*rand.Rand
	*model.Model
	numbers []model.Var
	flags   []model.Var
	// exclusive rules out inclusive disjunctions.
	exclusive bool
	// curved allows constraints that are not convex.
	curved bool
}

// newSketch starts a model with a few continuous variables.
func newSketch(seed int) *sketch {
	s := &sketch{Rand: rand.New(rand.NewPCG(uint64(seed), 1)), Model: new(model.Model)}
	for i := range 2 + s.IntN(3) {
		lower := float64(s.IntN(7) - 5)
		s.numbers = append(s.numbers, s.AddVar(model.Variable{Name: fmt.Sprintf("x%d", i), Lower: lower, Upper: lower + float64(3+s.IntN(6))}))
	}
	return s
}

func randomModel(seed int, exclusive bool) *model.Model {
	s := newSketch(seed)
	s.exclusive = exclusive
	if s.IntN(3) == 0 {
		s.numbers = append(s.numbers, s.AddVar(model.Variable{Name: "k", Lower: -1, Upper: 1, Kind: model.Integer}))
	}
	s.flags = append(s.flags, s.AddVar(model.Bool("b")))
	for range 1 + s.IntN(3) {
		s.choice(&s.Block, "", 0)
	}
	for range s.IntN(3) {
		s.Require("", s.logic(2))
	}
	if s.IntN(3) == 0 {
		s.Require("", s.algebra())
	}
	if s.IntN(4) == 0 {
		s.Require("", model.Or{s.algebra(), s.algebra(), s.literal()}[:2+s.IntN(2)])
	}
	s.objective()
	return s.Model
}

func (s *sketch) objective() {
	var cost model.Sum
	for _, v := range slices.Concat(s.numbers, s.flags) {
		cost.AddTerm(s.coefficient(), v)
	}
	if s.IntN(3) == 0 {
		cost.Add(0.3, s.affine().Power(2))
	}
	if s.Objective.Expr = cost.Expr(); s.IntN(2) == 0 {
		s.Objective = model.Objective{Expr: s.Objective.Expr.Scale(-1), Maximize: true}
	}
}

func (s *sketch) coefficient() float64 { return math.Round(s.NormFloat64()*1000)/1000 + 0.0005 }

func (s *sketch) affine() model.Expr {
	var sum model.Sum
	sum.AddConstant(s.coefficient())
	for range 1 + s.IntN(2) {
		sum.AddTerm(s.coefficient(), s.numbers[s.IntN(len(s.numbers))])
	}
	if s.IntN(8) == 0 && len(s.flags) > 0 {
		sum.Add(s.coefficient(), s.literal().Expr())
	}
	return sum.Expr()
}

// roomy is an affine expression that is positive on much of the box.
func (s *sketch) roomy() model.Expr { return s.affine().Scale(0.5).Plus(model.Constant(2)) }

func (s *sketch) algebra() model.Prop {
	member := func(cone model.Cone, entries ...model.Expr) model.Prop {
		return model.Member{Cone: cone, Entries: entries}
	}
	if s.curved && s.IntN(2) == 0 {
		return model.Compare{Left: s.curve(), Rel: model.Relation(s.IntN(3)), Right: s.affine()}
	}
	switch s.IntN(13) {
	case 0:
		return s.numbers[s.IntN(2)].Expr().Equals(model.Constant(float64(s.IntN(3))))
	case 1:
		return s.affine().Plus(s.numbers[0].Expr().Scale(3)).Equals(s.affine())
	case 2:
		return s.affine().Power(2).Plus(s.affine().Power(2)).AtMost(model.Constant(1 + 8*s.Float64()))
	case 3:
		return member(model.Cone{Kind: model.SOCone}, s.roomy(), s.affine(), s.affine())
	case 4:
		return member(model.Cone{Kind: model.RSOCone}, s.roomy(), s.roomy(), s.affine())
	case 5:
		return model.Log.Of(s.roomy()).AtLeast(s.affine())
	case 6:
		return model.Softplus.Of(s.affine()).Plus(model.Abs.Of(s.affine())).AtMost(s.roomy())
	case 7:
		return member(model.Cone{Kind: model.ExpCone}, s.roomy(), s.roomy(), s.affine())
	case 8:
		return member(model.Cone{Kind: model.PowCone, Weights: []float64{0.3, 0.7}}, s.roomy(), s.roomy(), s.affine())
	case 9:
		return member(model.Cone{Kind: model.PSDCone}, s.roomy(), s.affine(), s.roomy())
	}
	return s.affine().AtMost(s.affine())
}

func (s *sketch) literal() model.Literal {
	return model.Literal{Var: s.flags[s.IntN(len(s.flags))], Negated: s.IntN(2) == 0}
}

func (s *sketch) logic(depth int) model.Prop {
	if depth == 0 {
		return s.literal()
	}
	operands := []model.Prop{s.logic(s.IntN(depth)), s.logic(s.IntN(depth)), s.literal()}[:2+s.IntN(2)]
	switch s.IntN(6) {
	case 0:
		return model.Not{Of: model.And(operands)}
	case 1:
		return model.Or{model.And(operands), s.literal(), model.Not{Of: model.Or(operands)}}
	case 2:
		return model.Count{Of: operands, K: 1 + s.IntN(2), Rel: model.Relation(s.IntN(3))}
	case 3:
		return model.Not{Of: s.literal().Expr().Plus(s.literal().Expr()).Equals(model.Constant(float64(s.IntN(3))))}
	}
	return model.Or(operands)
}

const mostFlags = 9

func (s *sketch) choice(b *model.Block, prefix string, depth int) {
	if len(s.flags) > mostFlags-3 || s.IntN(4) == 0 {
		c := &model.Conditional{Condition: s.logic(s.IntN(2))}
		s.fill(&c.Then, prefix, depth)
		s.fill(&c.Else, prefix, depth)
		b.Conditionals = append(b.Conditionals, c)
		return
	}
	d := &model.Disjunction{Name: fmt.Sprintf("%sd%d", prefix, len(s.flags)), Inclusive: !s.exclusive && s.IntN(4) == 0}
	for i := range 2 + s.IntN(2) {
		c := &model.Case{Name: fmt.Sprintf("c%d", i)}
		c.Indicator.Var = s.AddVar(model.Bool(d.Name + "." + c.Name))
		s.flags, d.Cases = append(s.flags, c.Indicator.Var), append(d.Cases, c)
	}
	for _, c := range d.Cases {
		s.fill(&c.Block, d.Name+"."+c.Name+".", depth)
	}
	b.Disjunctions = append(b.Disjunctions, d)
}

func (s *sketch) fill(b *model.Block, prefix string, depth int) {
	for range s.IntN(3) {
		b.Require("", s.algebra())
	}
	if s.IntN(10) == 0 {
		b.Require("", s.logic(1))
	}
	if depth < 2 && s.IntN(6) == 0 {
		s.choice(b, prefix, depth+1)
	}
}

// bruteForce returns the least cost over every assignment of the discrete variables, or +Inf.
// It shares no code with the reformulations or the searches.
func bruteForce(t *testing.T, m *model.Model) float64 {
	best := math.Inf(1)
	x := make([]float64, len(m.Vars))
	var assign func(i int)
	assign = func(i int) {
		switch {
		case i == len(x):
			if props, ok := inForce(m, &m.Block, x, true); ok {
				best = min(best, bestOfAlternatives(t, m, x, props, nil))
			}
		case m.Vars[i].Discrete():
			for x[i] = m.Vars[i].Lower; x[i] <= m.Vars[i].Upper; x[i]++ {
				assign(i + 1)
			}
		default:
			assign(i + 1)
		}
	}
	assign(0)
	return best
}

// inForce lists the constraints on continuous variables that bind under an assignment, and
// reports whether the assignment meets the rest.
func inForce(m *model.Model, b *model.Block, x []float64, on bool) (props []model.Prop, ok bool) {
	ok = true
	descend := func(inner *model.Block, chosen bool) {
		more, fine := inForce(m, inner, x, on && chosen)
		props, ok = append(props, more...), ok && fine
	}
	for _, c := range b.Constraints {
		if on && moves(m, c.Prop) {
			props = append(props, c.Prop)
		} else if on && model.Shortfall(c.Prop, x) > 1e-9 {
			return nil, false
		}
	}
	for _, d := range b.Disjunctions {
		chosen := 0
		for _, c := range d.Cases {
			descend(&c.Block, c.Indicator.True(x))
			chosen += int(x[c.Indicator.Var])
		}
		ok = ok && (on && (chosen == 1 || chosen > 1 && d.Inclusive) || !on && chosen == 0)
	}
	for _, c := range b.Conditionals {
		holds := model.Shortfall(c.Condition, x) == 0
		descend(&c.Then, holds)
		descend(&c.Else, !holds)
	}
	return props, ok
}

func moves(m *model.Model, prop model.Prop) (found bool) {
	var sides []model.Expr
	switch p := prop.(type) {
	case model.Or:
		return slices.ContainsFunc(p, func(q model.Prop) bool { return moves(m, q) })
	case model.Compare:
		sides = []model.Expr{p.Left, p.Right}
	case model.Member:
		sides = p.Entries
	}
	for _, e := range sides {
		e.EachVar(func(v model.Var) { found = found || !m.Vars[v].Discrete() })
	}
	return found
}

func bestOfAlternatives(t *testing.T, m *model.Model, x []float64, open, taken []model.Prop) float64 {
	if len(open) == 0 {
		return fixedCost(t, m, x, taken)
	}
	options, isOr := open[0].(model.Or)
	if !isOr {
		options = model.Or{open[0]}
	}
	best := math.Inf(1)
	for _, p := range options {
		if moves(m, p) {
			best = min(best, bestOfAlternatives(t, m, x, open[1:], append(slices.Clip(taken), p)))
		} else if model.Shortfall(p, x) <= 1e-9 {
			best = min(best, bestOfAlternatives(t, m, x, open[1:], taken))
		}
	}
	return best
}

func fixedCost(t *testing.T, m *model.Model, x []float64, props []model.Prop) float64 {
	fixed := &model.Model{Vars: slices.Clone(m.Vars), Objective: m.Objective}
	for i := range fixed.Vars {
		if v := &fixed.Vars[i]; v.Discrete() {
			v.Kind, v.Lower, v.Upper = model.Continuous, x[i], x[i]
		}
	}
	for _, p := range props {
		fixed.Require("", p)
	}
	result, err := lib.Solve(t.Context(), fixed, run.Options{Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	return cost(t, m, result, result.Objective)
}

// cost returns a result's figure as a cost to minimise, which is +Inf if there is no point.
func cost(t *testing.T, m *model.Model, result *run.Result, figure float64) float64 {
	t.Helper()
	switch {
	case result.Status == conic.Infeasible:
		return math.Inf(1)
	case result.Status != conic.Optimal:
		t.Fatalf("%s ends as %s: %s", result.Method, result.Status, result.Reason)
	case m.Objective.Maximize:
		return -figure
	}
	return figure
}

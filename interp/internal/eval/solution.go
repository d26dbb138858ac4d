package eval

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

// solutionFunctions read the last solve.
var solutionFunctions = family{
	"value":    {1, 1, readsSolution((*Evaluator).valueOf), true},
	"dual":     {1, 1, readsSolution((*Evaluator).dualOf), true},
	"slack":    {1, 1, readsSolution((*Evaluator).slackOf), true},
	"near":     {2, 3, (*Evaluator).nearOf, false},
	"variable": {1, 1, (*Evaluator).variableNamed, false},
}

// Solution is what expressions can read of a solve.
type Solution struct {
	// Model is the model that was solved, and X its best point or nil.
	Model            *model.Model
	X                []float64
	Status           string
	Objective, Bound float64
	Gap, Nodes       float64
	Seconds          float64
	// Count is the number of solutions that the solve found.
	Count int
	// Dual returns the multipliers of a named constraint.
	Dual func(ctx context.Context, name string) ([]float64, error)
	// ReducedCost returns that of a named variable.
	ReducedCost func(ctx context.Context, name string) (float64, error)
	// Missing marks a solve that was not run because of an earlier fault.
	Missing bool
}

// resultNames are the figures of a solve that have names of their own.
var resultNames = []string{"status", "objective", "bound", "gap", "nodes", "seconds", "solutions"}

// SetSolution makes a solution, which may be nil, the one that expressions read. Its
// variables are matched with the model's by name.
func (e *Evaluator) SetSolution(s *Solution) {
	if s != e.solution {
		e.solution, e.point = s, nil
	}
}

// Readings counts how often a solution has been read.
func (e *Evaluator) Readings() int { return e.readings }

func (e *Evaluator) hasPoint() bool {
	return e.solution != nil && (e.solution.X != nil || e.solution.Missing)
}

// solved returns the solution for something that needs one.
func (e *Evaluator) solved(at lang.Node, needsPoint bool) *Solution {
	switch s := e.solution; {
	case s == nil:
		panic(e.fault(at, "%s is known only after a solve", quote(at)).WithHint("run `solve` first"))
	case s.Missing:
		panic(dependent{})
	case needsPoint && s.X == nil:
		e.fail(at, "%s has no value: the last solve gave no point, with status %s", quote(at), s.Status)
	}
	e.readings++
	e.solvedUses++
	return e.solution
}

func (e *Evaluator) result(x *lang.Name) Value {
	s := e.solved(x, false)
	switch x.Name {
	case "status":
		return textValue(s.Status)
	case "bound":
		return numberValue(s.Bound)
	case "gap":
		return numberValue(s.Gap)
	case "seconds":
		return numberValue(s.Seconds)
	case "solutions":
		return numberValue(float64(s.Count))
	case "nodes":
		return numberValue(s.Nodes)
	}
	return numberValue(e.solved(x, true).Objective)
}

// values returns the solution's value for each variable of the model.
func (e *Evaluator) values(at lang.Node) []float64 {
	e.solved(at, true)
	return e.LastPoint()
}

// LastPoint returns the solution's value for each variable of the model, NaN where it has none. It is nil if there is no point.
func (e *Evaluator) LastPoint() []float64 {
	s := e.solution
	if s == nil || s.X == nil {
		return nil
	}
	var byName map[string]float64
	for i := len(e.point); i < len(e.model.Vars); i++ {
		name := e.model.Vars[i].Name
		if i < len(s.X) && s.Model.Vars[i].Name == name {
			e.point = append(e.point, s.X[i])
			continue
		}
		if byName == nil {
			byName = make(map[string]float64, len(s.X))
			for j, x := range s.X {
				byName[s.Model.Vars[j].Name] = x
			}
		}
		x, known := byName[name]
		if !known {
			x = math.NaN()
		}
		e.point = append(e.point, x)
	}
	return e.point
}

// measure returns the value of an expression in the solution.
func (e *Evaluator) measure(at lang.Node, x model.Expr) float64 {
	point := e.values(at)
	value := x.Value(point)
	if math.IsNaN(value) {
		x.EachVar(func(v model.Var) {
			if math.IsNaN(point[v]) {
				panic(e.fault(at, "%s has no value: it was declared after the last solve", e.model.Vars[v].Name).WithHint("run `solve` again"))
			}
		})
		e.fail(at, "%s is undefined at the solution", quote(at))
	}
	return value
}

// settle replaces the variables in v by their values.
func (e *Evaluator) settle(at lang.Node, v Value) Value {
	switch v.kind {
	case term, formula:
		x := e.measure(at, v.expr())
		if v.kind == term && v.num == 1 && e.model.Vars[v.id].Kind == model.Boolean && (x == 0 || x == 1) {
			return boolValue(x == 1)
		}
		return numberValue(x)
	case complexPair:
		return complexValue(e.settle(at, v.real()), e.settle(at, v.imag()))
	case inverse:
		return e.settleInverse(at, v.inverted())
	case proposition:
		return boolValue(model.Shortfall(v.prop(), e.values(at)) <= model.Tolerance)
	case label:
		return e.settle(at, v.ref.(*labelled).value)
	case tuple:
		items := slices.Clone(v.items())
		for i, item := range items {
			items[i] = e.settle(at, item)
		}
		return Value{kind: tuple, ref: items}
	case array, mapping:
		if a := v.array(); a.numbers == nil {
			settled := build(a.axes, a.Len(), func(i int) Value { return e.settle(at, a.At(i)) })
			settled.kind, settled.array().domain = v.kind, a.domain
			return settled
		}
	}
	return v
}

func (e *Evaluator) valueOf(c *invocation) Value {
	valued := e.valued
	e.valued = true
	v := e.eval(c.Args[0])
	e.valued = valued
	return e.tabulate(c, v)
}

func (e *Evaluator) nearOf(c *invocation) Value {
	tolerance := defaultNear
	if len(c.values) > 2 {
		tolerance = e.toNumber(c.Args[2], c.values[2])
	}
	all := true
	e.zipEach(c, e.settle(c.Args[0], c.values[0]), e.settle(c.Args[1], c.values[1]), func(a, b Value) Value {
		all = near(e.toNumber(c.Args[0], a.real()), e.toNumber(c.Args[1], b.real()), tolerance) && near(a.imag().num, b.imag().num, tolerance) && all
		return a
	})
	return boolValue(all)
}

// defaultNear is the tolerance of near: ten times the default gap.
const defaultNear = 1e-4

// eachConstraint applies f to each constraint that the argument of a call names.
func (e *Evaluator) eachConstraint(c *invocation, v Value, f func(*labelled) Value) Value {
	e.checkFinished(c.Args[0], v)
	results := e.mapEach(v, func(v Value) Value {
		if v.kind != label || v.ref.(*labelled).objective {
			panic(e.fault(c.Args[0], "`%s` takes the name of a constraint, but %s is %s", c.Func.Name, quote(c.Args[0]), e.describe(v)).
				WithHint("name one as in `constraint budget: ...`"))
		}
		return f(v.ref.(*labelled))
	})
	if v.kind == array {
		results.array().domain = v.array().domain
	}
	return results
}

func (e *Evaluator) dualOf(c *invocation) Value {
	v := e.reference(c.Args[0], labels)
	if v.kind == cone {
		return dualCone(v.ref.([]factor))
	}
	if first := flatten(nil, v); len(first) > 0 && first[0].kind == term {
		e.checkFinished(c.Args[0], v)
		return e.mapEach(v, func(v Value) Value { return e.reducedCost(c, v) })
	}
	return e.eachConstraint(c, v, func(l *labelled) Value {
		s := e.solved(c, true)
		if l.value.kind == boolean {
			return numberValue(0)
		}
		multipliers, err := s.Dual(e.ctx, l.name)
		if err != nil {
			e.checkContext()
			e.fail(c, "%v", err)
		}
		member, isMember := l.value.prop().(model.Member)
		switch {
		case isMember && e.hermitian[&member.Entries[0]]:
			return hermitianDual(symmetricMatrix(multipliers).array())
		case isMember && member.Cone.Kind == model.PSDCone:
			return symmetricMatrix(multipliers)
		case isMember || len(multipliers) != 1:
			return numberVector(multipliers)
		}
		return numberValue(multipliers[0])
	})
}

func (e *Evaluator) reducedCost(c *invocation, v Value) Value {
	cost, err := e.solved(c, true).ReducedCost(e.ctx, e.model.Vars[e.variableOf(c.Args[0], v)].Name)
	if err != nil {
		e.checkContext()
		e.fail(c, "%v", err)
	}
	return numberValue(cost)
}

// symmetricMatrix returns the matrix that has a lower triangle.
func symmetricMatrix(triangle []float64) Value {
	n := int(math.Sqrt(float64(2 * len(triangle))))
	return build([]*Set{upTo(n), upTo(n)}, n*n, func(k int) Value {
		i, j := max(k/n, k%n), min(k/n, k%n)
		return numberValue(triangle[i*(i+1)/2+j])
	})
}

func (e *Evaluator) slackOf(c *invocation) Value {
	return e.eachConstraint(c, e.reference(c.Args[0], labels), func(l *labelled) Value {
		if l.value.kind == boolean {
			return numberValue(math.Inf(int(l.value.num) - 1))
		}
		room, ok := Slack(l.value.prop(), e.values(c))
		if !ok {
			e.fail(c, "%s has no slack: only a comparison of the solved variables has", l.name)
		}
		return numberValue(room)
	})
}

// Slack returns how far a comparison, or the tightest of several, is from binding at x.
// It is negative for one that is violated.
func Slack(p model.Prop, x []float64) (room float64, ok bool) {
	switch q := p.(type) {
	case model.Compare:
		room = q.Right.Value(x) - q.Left.Value(x)
		if q.Rel == model.AtLeast || q.Rel == model.Equal && room > 0 {
			room = -room
		}
		return room, !math.IsNaN(room)
	case model.And:
		room = math.Inf(1)
		for _, part := range q {
			r, ok := Slack(part, x)
			if !ok {
				return 0, false
			}
			room = min(room, r)
		}
		return room, true
	}
	return 0, false
}

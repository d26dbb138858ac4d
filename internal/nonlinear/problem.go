// Package nonlinear defines a problem in factorable form, in numbers: every nonlinear term is
// a variable of its own, defined by one elementary operation on earlier variables, and every
// constraint is a linear row over them all. It evaluates the definitions and encloses their values.
package nonlinear

import (
	"math"

	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/internal/smooth"
	"github.com/conic-gdp/gdp/solver/conic"
)

// Problem is to minimise Cost over the first Decisions variables, subject to their bounds and to
// the Exact rows, with the defined variables at the values that Defs give them.
//
// The Outer rows, the Cones and OuterCost describe the same problem for its relaxations, with
// its convex parts in conic form. They may use variables that are neither decisions nor defined.
type Problem struct {
	Vars      []Variable
	Decisions int
	// Defs come in an order in which they can be evaluated.
	Defs            []Def
	Rows            []Row
	Cones           []Cone
	Cost, OuterCost conic.Affine
	// Cases holds the indicator of each Case. Its first entry is unused.
	Cases []conic.Literal
	// Cliques are sets of variables of which every product and square is defined.
	Cliques [][]int32
}

// Case numbers a case of a disjunction. What belongs to one binds only while it is chosen.
type Case int32

// Always is the Case of what binds unconditionally.
const Always Case = 0

// Variable is one column. The range of one that has an Owner holds only while that case is chosen.
type Variable struct {
	Interval
	Owner   Case
	Integer bool
	// Covered names the sides of its definition that Cones enforce.
	Covered Side
	// InCone marks a part of an entry of one of the model's own cones, for which both sides matter.
	InCone bool
}

// Row is a linear constraint.
type Row struct {
	conic.Row
	When         Case
	Exact, Outer bool
}

// Cone is a conic constraint that the Exact rows imply.
type Cone struct {
	conic.Cone
	When Case
}

// Op is an elementary operation.
type Op uint8

// The operations. Those from Pow on are functions of A alone.
const (
	Linear    Op = iota // Sum
	Mul                 // A·B
	Max                 // the largest of Args
	LogSumExp           // of Args
	Opaque              // Function of Args; only its range relaxes its nonconvex side
	Pow                 // A^P
	Exp
	Log
	Abs
	Entropy  // −A·log A
	Softplus // log(1 + exp A)
	Huber    // A² up to |A| = P, and straight from there
	Smooth   // Curve of A
)

// Def defines the variable Var. It belongs to that variable's Owner.
type Def struct {
	Sum  conic.Affine
	Args []conic.Affine
	// Picks, if a Max has them, are 0/1 variables of which one marks a largest argument.
	Picks    []int32
	Function Function
	Curve    *smooth.Function
	P        float64
	Var      int32
	A, B     int32
	Op       Op
	// Second marks another definition of a variable that has one. It serves relaxations only.
	Second bool
	// Limit says that a product around the function may have a limit where the function has a pole.
	Limit bool
}

// Function is a function that is not taken apart, such as an eigenvalue.
type Function interface {
	Value(x []float64) float64
	Gradient(dst, x []float64)
	Range(box []Interval) Interval
	// Convex is the side that is a convex set.
	Convex() Side
}

// Unary reports whether d is a function of A alone.
func (d *Def) Unary() bool { return d.Op >= Pow }

// EachArg calls visit for each argument.
func (d *Def) EachArg(visit func(v int32)) {
	switch {
	case d.Unary():
		visit(d.A)
	case d.Op == Mul:
		visit(d.A)
		visit(d.B)
	}
	for _, t := range d.Sum.Terms {
		visit(t.Var)
	}
	for _, arg := range d.Args {
		for _, t := range arg.Terms {
			visit(t.Var)
		}
	}
}

// Value evaluates the definition at x. It is NaN or infinite outside the domain.
func (d *Def) Value(x []float64) float64 {
	switch d.Op {
	case Linear:
		return d.Sum.Value(x)
	case Mul:
		return times(x[d.A], x[d.B])
	case Max, LogSumExp:
		return d.peak(func(arg conic.Affine) float64 { return arg.Value(x) })
	case Opaque:
		return d.Function.Value(d.Gather(x))
	}
	return d.At(x[d.A])
}

// Gather returns the values of Args.
func (d *Def) Gather(x []float64) []float64 {
	args := make([]float64, len(d.Args))
	for i, arg := range d.Args {
		args[i] = arg.Value(x)
	}
	return args
}

// peak evaluates Max or LogSumExp.
func (d *Def) peak(value func(conic.Affine) float64) float64 {
	top := math.Inf(-1)
	for _, arg := range d.Args {
		top = max(top, value(arg))
	}
	if d.Op == Max || math.IsInf(top, 0) {
		return top
	}
	sum := 0.0
	for _, arg := range d.Args {
		sum += math.Exp(value(arg) - top)
	}
	return top + math.Log(sum)
}

// Complete sets the defined variables of x from its decisions.
func (p *Problem) Complete(x []float64) {
	for i := range p.Defs {
		if d := &p.Defs[i]; !d.Second {
			x[d.Var] = d.Value(x)
		}
	}
}

// Chosen reports whether a case is in force at x.
func (p *Problem) Chosen(c Case, x []float64) bool {
	return c == Always || (x[p.Cases[c].Var] > 0.5) != p.Cases[c].Negated
}

// Indicator returns the truth of a case as an affine expression.
func (p *Problem) Indicator(c Case) conic.Affine {
	if y := p.Cases[c]; y.Negated {
		return conic.Affine{Const: 1, Terms: []conic.Term{{Var: y.Var, Coef: -1}}}
	}
	return conic.Affine{Terms: []conic.Term{{Var: p.Cases[c].Var, Coef: 1}}}
}

// Violation is the most by which a completed point misses an Exact row in force, relative to the
// row's largest term and absolute below 1. It is stricter where a variable without a bound is large,
// since an optimiser goes out there to turn a tolerance into a gain: a product with that variable
// magnifies a tiny miss, and beside a vast term any miss looks small.
func (p *Problem) Violation(x []float64) float64 {
	const large, vast = 100, 1e9
	farthest := float64(large)
	for j, v := range p.Vars[:p.Decisions] {
		if !v.Bounded() {
			farthest = max(farthest, math.Abs(x[j]))
		}
	}
	sizes := interval.AtLeast(large / farthest)
	if farthest > vast {
		sizes.Hi = farthest / vast
	}
	worst := 0.0
	for i := range p.Rows {
		if r := &p.Rows[i]; r.Exact && p.Chosen(r.When, x) {
			excess, size := excess(r.Row, x)
			worst = max(worst, excess/sizes.Clamp(size))
		}
	}
	return worst
}

// Miss is the violation of one row, relative to its largest term and absolute below 1.
func Miss(r conic.Row, x []float64) float64 {
	excess, size := excess(r, x)
	return excess / max(size, 1)
}

func excess(r conic.Row, x []float64) (amount, largestTerm float64) {
	sum := 0.0
	for _, t := range r.Terms {
		part := t.Coef * x[t.Var]
		sum += part
		largestTerm = max(largestTerm, math.Abs(part))
	}
	if !Finite(sum) {
		return math.Inf(1), 1
	}
	return max(r.Lower-sum, sum-r.Upper, 0), largestTerm
}

// Box returns the ranges of the variables.
func (p *Problem) Box() []Interval {
	box := make([]Interval, len(p.Vars))
	for j, v := range p.Vars {
		box[j] = v.Interval
	}
	return box
}

// Finite reports whether v is a number and not infinite.
func Finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// Package reduce rewrites a disjunctive problem for a search over its cases.
//
// Rows on 0/1 variables become logic. A variable that only one choice uses becomes private to
// that choice's cases, and is substituted away where a case defines it. What is left of the
// objective is a cost for each literal, a function of the shared variables, and a function
// for each case that is never negative. The shared variables fall into blocks that no
// constraint joins.
package reduce

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/blocks/logic"
	"github.com/conic-gdp/gdp/solver/internal/dense/convex"
)

// Model is the rewritten problem. It keeps the problem's numbering of variables.
type Model struct {
	box
	Problem *conic.Problem
	Global  Fragment
	// A choice comes before those nested in it.
	Choices []Choice
	Cases   []Case
	Blocks  []Block
	// BlockOf is indexed by variable, and is −1 for one that no block has.
	BlockOf []int32

	Logic *logic.System
	// Bools gives each Boolean's variable, and Lit each 0/1 variable's literal. Lit is
	// logic.True for other variables.
	Bools []int32
	Lit   []logic.Lit
	// LitCost is indexed by literal. That of logic.True is the objective's constant.
	LitCost []float64
	// Triggers lists, by literal, the cases that it indicates.
	Triggers [][]int32
	// Facts are literals that must be true. Integers are the integer variables of blocks.
	Facts    []logic.Lit
	Integers []int32
}

// Choice is a disjunction. It binds while Parent is true.
type Choice struct {
	Parent logic.Lit
	Cases  []int32
	Nested bool
}

// Case is one alternative.
type Case struct {
	Fragment
	Source *conic.Case
	Lit    logic.Lit
	Choice int32
	// Floor is the part of the case's cost that its literal bears.
	Floor float64
	// Block is −1 if the case has neither constraint nor cost.
	Block int32
	// Shared lists the variables of the case that are not private.
	Shared []int32
	// Choices are those nested in the case.
	Choices []int32
}

// Block is a set of shared variables with the global constraints and costs on them.
type Block struct {
	Vars        []int32
	Constraints []*convex.Constraint
	Cost        convex.Function
}

// builder holds what only the rewriting needs.
type builder struct {
	*Model
	// costed marks the variables that the objective has.
	costed []bool
	// logical holds the global logic, which also tightens the blocks that have its variables.
	logical []convex.Constraint
	// public marks the choices whose costed variables must stay shared.
	public map[int32]bool
}

// New rewrites a problem.
func New(ctx context.Context, p *conic.Problem) *Model {
	public := map[int32]bool{}
	for {
		b := &builder{Model: &Model{Problem: p}, public: public}
		b.readVariables()
		b.Global.Constraints = b.read(logic.True, p.Rows, p.Cones)
		b.readChoices(logic.True, p.Choices, false)
		b.privatise()
		b.partition()
		if b.setFloors(ctx) {
			return b.Model
		}
	}
}

// wholeTolerance is how far an integer's bound may lie past a whole number and admit it.
const wholeTolerance = 1e-9

func (b *builder) readVariables() {
	n := len(b.Problem.Vars)
	b.Lower, b.Upper, b.costed, b.Lit = make([]float64, n), make([]float64, n), make([]bool, n), make([]logic.Lit, n)
	b.Bools = []int32{-1}
	for v, variable := range b.Problem.Vars {
		lower, upper := variable.Lower, variable.Upper
		if variable.Integer {
			lower, upper = math.Ceil(lower-wholeTolerance), math.Floor(upper+wholeTolerance)
		}
		b.Lower[v], b.Upper[v] = lower, upper
		if lower > upper {
			b.Facts = append(b.Facts, logic.True.Not())
		}
		if !variable.Integer || lower < 0 || upper > 1 {
			continue
		}
		b.Lit[v], b.Bools = logic.Lit(2*len(b.Bools)), append(b.Bools, int32(v))
		if lower == 1 {
			b.Facts = append(b.Facts, b.Lit[v])
		} else if upper == 0 {
			b.Facts = append(b.Facts, b.Lit[v].Not())
		}
	}
	b.Logic = logic.NewSystem(len(b.Bools))
	b.LitCost, b.Triggers = make([]float64, 2*len(b.Bools)), make([][]int32, 2*len(b.Bools))
	b.LitCost[logic.True] = b.Problem.Offset
}

// Literal returns the logic's name for an indicator.
func (m *Model) Literal(l conic.Literal) logic.Lit {
	if l.Negated {
		return m.Lit[l.Var].Not()
	}
	return m.Lit[l.Var]
}

// read hands the rows on 0/1 variables to the logic, and returns the other constraints.
func (b *builder) read(guard logic.Lit, rows []conic.Row, cones []conic.Cone) []convex.Constraint {
	var constraints []convex.Constraint
	for _, row := range rows {
		if slices.ContainsFunc(row.Terms, func(t conic.Term) bool { return b.Lit[t.Var] == logic.True }) {
			constraints = convex.AppendRow(constraints, row)
			continue
		}
		for _, c := range convex.AppendRow(nil, row) {
			numbered := convex.Scaled(1, c.Affine)
			for i, t := range numbered.Terms {
				numbered.Terms[i].Var = int32(b.Lit[t.Var] / 2)
			}
			if b.Logic.Require(guard, numbered); c.Equal {
				b.Logic.Require(guard, convex.Scaled(-1, numbered))
			}
			if guard == logic.True {
				b.logical = append(b.logical, c)
			}
		}
	}
	for _, cone := range cones {
		constraints = append(constraints, convex.FromCone(cone))
	}
	return constraints
}

func (b *builder) readChoices(parent logic.Lit, choices []conic.Choice, nested bool) (numbers []int32) {
	for _, choice := range choices {
		number, first := int32(len(b.Choices)), len(b.Cases)
		made, lits := Choice{Parent: parent, Nested: nested}, []logic.Lit{}
		count := convex.Scaled(-1, b.indicator(parent))
		for i := range choice.Cases {
			source, index := &choice.Cases[i], int32(len(b.Cases))
			c := Case{Source: source, Lit: b.Literal(source.Indicator), Choice: number}
			c.Constraints = b.read(c.Lit, source.Rows, source.Cones)
			b.Cases, b.Triggers[c.Lit] = append(b.Cases, c), append(b.Triggers[c.Lit], index)
			made.Cases, lits = append(made.Cases, index), append(lits, c.Lit)
			count = convex.Combine(count, 1, b.indicator(c.Lit))
		}
		b.Choices, numbers = append(b.Choices, made), append(numbers, number)
		b.Logic.Choose(parent, lits)
		b.logical = append(b.logical, convex.Constraint{Function: convex.Function{Affine: count}, Equal: true})
		for i := range choice.Cases {
			inner := b.readChoices(lits[i], choice.Cases[i].Choices, true)
			b.Cases[first+i].Choices = inner
		}
	}
	return numbers
}

// indicator returns the expression that is 1 while a literal is true, and otherwise 0.
func (b *builder) indicator(l logic.Lit) conic.Affine {
	switch {
	case l == logic.True:
		return conic.Affine{Const: 1}
	case l%2 == 1:
		return convex.Single(-1, b.Bools[l/2], 1)
	}
	return convex.Single(1, b.Bools[l/2], 0)
}

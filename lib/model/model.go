// Package model holds an optimisation model as data: variables, expressions,
// constraints, disjunctions and logic. It evaluates and checks points and knows
// nothing of text or of solving.
//
// Expressions and propositions are immutable once built and may share memory, so
// a rewrite makes a new Model and leaves its input as it was.
package model

import (
	"fmt"
	"math"
)

// Pos is a place in a source file. Columns count characters from 1; a zero Line
// means that the place is unknown, and a zero Col that only the line is known.
type Pos struct {
	File      string
	Line, Col int32
}

func (p Pos) String() string {
	switch {
	case p.Line == 0:
		return p.File
	case p.Col == 0:
		return fmt.Sprintf("%s:%d", p.File, p.Line)
	}
	return fmt.Sprintf("%s:%d:%d", p.File, p.Line, p.Col)
}

// Error is a fault in a model, with its place and, where one is known, a way to mend it.
type Error struct {
	Pos     Pos
	Message string
	Hint    string
}

func (e *Error) Error() string {
	if at := e.Pos.String(); at != "" {
		return at + ": " + e.Message
	}
	return e.Message
}

// Var is a variable's position in Model.Vars and in every point.
type Var int32

// Kind says which values between its bounds a variable may take.
type Kind uint8

// The kinds of variable. A Boolean is a logical decision that counts as 0 or 1; a
// binary variable is an Integer in [0, 1].
const (
	Continuous Kind = iota
	Integer
	Boolean
)

// Variable describes one scalar decision.
type Variable struct {
	// Name is the name in results: "x[1]", "feed[old]", "apart[1,2].left".
	Name         string
	Lower, Upper float64
	// Start is a first guess for local methods, if HasStart is set.
	Start    float64
	Pos      Pos
	Kind     Kind
	HasStart bool
	// Helper marks a variable that a rewrite added. Results leave it out.
	Helper bool
}

// Discrete reports whether the variable takes whole values only.
func (v *Variable) Discrete() bool { return v.Kind != Continuous }

// Objective is what a model seeks. The zero value asks for any feasible point.
type Objective struct {
	Name string
	Expr Expr
	// Then lists further objectives of the same sense. Each is sought among the points that are best for those before it.
	Then     []Expr
	Pos      Pos
	Maximize bool
}

// Constraint requires a proposition to hold.
type Constraint struct {
	// Name is the user's name with its indices, such as "room[2]", or empty.
	Name string
	Prop Prop
	// Note tells where a rewritten constraint came from. It prints as a comment.
	Note string
	Pos  Pos
}

// Block is a list of statements that hold together.
type Block struct {
	Constraints  []Constraint
	Disjunctions []*Disjunction
	Conditionals []*Conditional
}

// Disjunction chooses exactly one of its cases, or at least one if it is inclusive.
// While the block that holds it is not in force, it chooses none.
type Disjunction struct {
	// Name is the full name, such as "apart[1,2]" or "route.road.lane".
	Name  string
	Cases []*Case
	// Using names the reformulation for this disjunction alone; empty leaves it to the solve.
	Using     string
	Pos       Pos
	Inclusive bool
}

// Case is one alternative of a disjunction. Its block holds while its indicator is true.
type Case struct {
	// Name is the name within the disjunction, such as "left" or "area[2]".
	Name      string
	Indicator Literal
	Block
	// Locals are the helper variables that stand nowhere but in this case's own constraints.
	Locals []Var
	Pos    Pos
}

// Conditional is a `when`: Then holds while Condition is true and Else while it is
// false. While the block that holds it is not in force, neither does.
type Conditional struct {
	// Condition is a proposition on discrete variables alone.
	Condition  Prop
	Then, Else Block
	Pos        Pos
}

// Model is an optimisation problem. The zero value is an empty model.
type Model struct {
	Vars      []Variable
	Objective Objective
	Block
}

// AddVar adds a variable and returns its handle.
func (m *Model) AddVar(v Variable) Var {
	m.Vars = append(m.Vars, v)
	return Var(len(m.Vars) - 1)
}

// Free describes a continuous variable with no bounds.
func Free(name string) Variable {
	return Variable{Name: name, Lower: math.Inf(-1), Upper: math.Inf(1)}
}

// Bool describes a logical decision.
func Bool(name string) Variable {
	return Variable{Name: name, Upper: 1, Kind: Boolean}
}

// Require adds a constraint to the block. The name may be empty.
func (b *Block) Require(name string, p Prop) {
	b.Constraints = append(b.Constraints, Constraint{Name: name, Prop: p})
}

// Walk calls visit for the block and then for every block nested in it.
func (b *Block) Walk(visit func(*Block)) {
	visit(b)
	for _, d := range b.Disjunctions {
		for _, c := range d.Cases {
			c.Walk(visit)
		}
	}
	for _, c := range b.Conditionals {
		c.Then.Walk(visit)
		c.Else.Walk(visit)
	}
}

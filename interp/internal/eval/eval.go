// Package eval turns a syntax tree into a model. It evaluates declarations, constraints
// and blocks, and hands each command to its host.
//
// The tree is walked as it stands. Values are small structs, loop indices live on one
// stack and sums are gathered in one pass, so the work is linear in the model's size.
// A fault unwinds by panic to the statement that it stands in.
package eval

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

// Host is what an evaluator needs from the program around it. Any part may be left out.
type Host struct {
	// Command runs a command. It may call back into the evaluator, and then sees the
	// names of the block that the command stands in.
	Command func(context.Context, lang.Stmt) error
	// Warn receives warnings.
	Warn func(*lang.Error)
	// Override returns what replaces the value of a top-level param or set, or nil.
	Override func(name string) lang.Expr
	// ReadBytes returns the contents of a data file, in place of the file system.
	ReadBytes func(path string) ([]byte, error)
	// Read is told of each data file read, and of the expression that named it.
	Read func(argument lang.Expr, path string)
	// Reading is told of each use that a declaration makes of the solution.
	Reading func(Reading)
}

// Evaluator builds one model, a statement at a time.
type Evaluator struct {
	state
	host     Host
	builtins map[string]builtin
	top      *scope
	columns  columnCache
	// hermitian marks, by its first entry, each membership in PSD that stands for a complex matrix.
	hermitian map[*model.Expr]bool

	// What follows describes the statement being run.
	ctx    context.Context
	origin lang.Stmt // the top-level statement
	stmt   lang.Stmt // the innermost one
	place
	keys    []Value      // the indices being looked up
	pending []model.Term // the terms of the sums being gathered
	spare   []*invocation
	faults  lang.Errors
	failed  int                              // counts statements that failed, with a message or without
	given   map[*lang.Disjunction]*lang.Name // the names of those that have none
	warned  map[lang.Span]bool
	steps   int
	cursor  cursor

	draws, readings int        // count the random numbers drawn and the results read
	generator       *rand.Rand // draws from random
	asked           rand.PCG
	solution        *Solution
	point           []float64 // the solution by this model's variables; NaN where it has none
}

// state is all that statements change, apart from the names.
type state struct {
	model       model.Model
	objectiveBy lang.Stmt
	edits       []edit
	unnamed     int // how many disjunctions were given a name
	random      rand.PCG
	constraints int
	terms       int
}

// place is where evaluation stands. A failed statement restores it.
type place struct {
	scope  *scope
	block  *model.Block
	locals []local
	frame  int // the first local that the running function can see
	calls  int // of the user's functions, under way
	depth  int // of the expressions being evaluated, through those calls
	// valued is set where variables stand for their values in the last solution.
	valued bool
	asking bool // set for the host's questions
	// defaulted is set in the value of a param that has a default, where data may have gaps.
	defaulted bool
	// slack is the relative rounding error forgiven when constants are compared.
	slack float64
}

// New returns an evaluator that holds an empty model.
func New(host Host) *Evaluator {
	e := &Evaluator{host: host, builtins: builtins, top: &scope{}, columns: columnCache{}, hermitian: map[*model.Expr]bool{}, ctx: context.Background()}
	e.place = place{scope: e.top, block: &e.model.Block}
	e.generator = rand.New(&e.random)
	e.Seed(0)
	return e
}

// Reserve makes room in an empty evaluator for as much as another holds.
func (e *Evaluator) Reserve(like *Evaluator) {
	e.model.Vars = slices.Grow(e.model.Vars, len(like.model.Vars))
	e.model.Constraints = slices.Grow(e.model.Constraints, len(like.model.Constraints))
	e.top.names.reserve(len(like.top.names.entries))
	e.top.labels.reserve(len(like.top.labels.entries))
}

// Seed restarts the random numbers.
func (e *Evaluator) Seed(seed uint64) {
	e.random.Seed(seed, 1)
	e.asked.Seed(seed, 2)
}

// Run runs a statement. Its error is a lang.Errors, ErrDependent or the context's error.
// After a failure the names that the statement meant to declare are known to be broken,
// so the caller may go on to find other faults, or Restore an earlier Checkpoint.
func (e *Evaluator) Run(ctx context.Context, stmt lang.Stmt) (err error) {
	if e.origin == nil {
		e.origin = stmt
		defer func() { e.origin, e.warned, e.given = nil, nil, nil }()
	}
	outer, failed := e.faults, e.failed
	e.ctx, e.faults = ctx, nil
	defer func() { e.faults = outer }()
	if err := e.guard(func() { e.statement(stmt) }); err != nil {
		return err
	}
	switch {
	case len(e.faults) > 0:
		return e.faults
	case e.failed > failed:
		return ErrDependent
	}
	return nil
}

// ErrDependent reports that a statement failed only because an earlier one had.
var ErrDependent = errors.New("the statement depends on one that failed")

// Checkpoint is a moment between two top-level statements.
type Checkpoint struct {
	state
	names, labels int
}

// Checkpoint marks the present moment.
func (e *Evaluator) Checkpoint() Checkpoint {
	return Checkpoint{e.state, len(e.top.names.entries), len(e.top.labels.entries)}
}

// Restore takes back all that has happened since a checkpoint.
func (e *Evaluator) Restore(c Checkpoint) {
	e.state = c.state
	e.model = clipped(e.model)
	e.top.names.truncate(c.names)
	e.top.labels.truncate(c.labels)
	e.point = nil
}

// clipped returns m such that appending to it leaves other copies alone.
func clipped(m model.Model) model.Model {
	m.Vars, m.Constraints = slices.Clip(m.Vars), slices.Clip(m.Constraints)
	m.Disjunctions, m.Conditionals = slices.Clip(m.Disjunctions), slices.Clip(m.Conditionals)
	return m
}

// Changed reports whether the model is another than at a checkpoint.
func (e *Evaluator) Changed(c Checkpoint) bool {
	added, objective := e.Checkpoint().Since(c)
	return objective || len(e.edits) != len(c.edits) || len(e.model.Vars) != len(c.model.Vars) ||
		len(added.Constraints)+len(added.Disjunctions)+len(added.Conditionals) > 0
}

// Since returns what was added to the top level of the model after an older checkpoint, and
// whether the objective was set.
func (c Checkpoint) Since(old Checkpoint) (added model.Block, objective bool) {
	return model.Block{
		Constraints:  c.model.Constraints[len(old.model.Constraints):],
		Disjunctions: c.model.Disjunctions[len(old.model.Disjunctions):],
		Conditionals: c.model.Conditionals[len(old.model.Conditionals):],
	}, c.objectiveBy != old.objectiveBy
}

// Eval returns the value of an expression, with its variables left as they are.
func (e *Evaluator) Eval(ctx context.Context, x lang.Expr) (Value, error) {
	return e.ask(ctx, x, false)
}

// Query returns the value of an expression. After a solve that found a point, its
// variables stand for their values.
func (e *Evaluator) Query(ctx context.Context, x lang.Expr) (Value, error) {
	return e.ask(ctx, x, e.hasPoint())
}

func (e *Evaluator) ask(ctx context.Context, x lang.Expr, valued bool) (v Value, err error) {
	e.ctx = ctx
	// Questions draw from their own stream, so that asking never changes the model.
	e.random, e.asked = e.asked, e.random
	err = e.guard(func() {
		e.valued, e.asking = valued, true
		v = e.eval(x)
	})
	e.random, e.asked = e.asked, e.random
	return v, err
}

// Known reports whether a name means something here.
func (e *Evaluator) Known(name string) bool {
	_, found := e.lookup(name)
	return found
}

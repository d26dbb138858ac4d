// Package eval turns a statement into a Part of a model: variables, constraints and names.
// It runs no command. Its host does, and steers the blocks that hold one (flow.go).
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

	"github.com/conic-gdp/gdp/internal/memory"
	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

// Host is what an evaluator needs from the program around it. Any part may be left out.
type Host struct {
	// Include passes the statements of the file that an `include` in a case names to run.
	Include func(ctx context.Context, stmt *lang.Include, run func([]lang.Stmt)) error
	// Rebuild is called when an expression needs a name that Outdate has marked.
	Rebuild func(context.Context) error
	// Watch is filled in when evaluation comes to its expression.
	Watch *Watch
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

	// assigned holds the values that params and sets have been given since their declarations.
	assigned *Assignments
	serial   int  // the last number given to a version of a name or to a top-level statement
	behind   bool // whether any name is outdated
	epoch    int  // counts the rebuilds

	// What follows describes the statement being run.
	ctx context.Context
	opened
	stmt lang.Stmt // the innermost one
	place
	keys    []Value      // the indices being looked up
	pending []model.Term // the terms of the sums being gathered
	spare   []*invocation
	faults  lang.Errors
	failed  int // counts statements that failed, with a message or without
	looks   int // how often the context has been looked at
	budget  memory.Budget
	steps   int
	cursor  cursor

	draws, readings int        // count the random numbers drawn and the results read
	solvedUses      int        // counts the results read, and the names read that were worked out from one
	generator       *rand.Rand // draws from random
	asked           rand.PCG
	solution        *Solution
	point           []float64 // the solution by this model's variables; NaN where it has none
}

// state is all that statements change, apart from the names.
type state struct {
	model       model.Model
	objectiveBy lang.Stmt
	objectives  int // how many times the objective was set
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
	// careful is set where an outdated name must not be read.
	careful bool
	asking  bool // set for the host's questions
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

// Seed restarts the random numbers.
func (e *Evaluator) Seed(seed uint64) {
	e.random.Seed(seed, 1)
	e.asked.Seed(seed, 2)
}

// Run runs a statement that holds no command. Its error is a lang.Errors, ErrDependent or the
// context's error. After a failure the names that the statement meant to declare are known to be
// broken, so the caller may go on to find other faults, or Restore an earlier Checkpoint.
func (e *Evaluator) Run(ctx context.Context, stmt lang.Stmt) error {
	if e.origin == nil {
		e.Begin(stmt, false)
		defer e.Abandon()
	}
	return e.attempt(ctx, func() { e.statement(stmt) })
}

// attempt runs f, and returns the faults of the statements in it as Run does.
func (e *Evaluator) attempt(ctx context.Context, f func()) error {
	outer, failed := e.faults, e.failed
	e.ctx, e.faults = ctx, nil
	defer func() { e.faults, e.failed = outer, failed }()
	if err := e.guard(f); err != nil {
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
	epoch         int
}

// Checkpoint marks the present moment.
func (e *Evaluator) Checkpoint() Checkpoint {
	return Checkpoint{e.state, len(e.top.names.entries), len(e.top.labels.entries), e.epoch}
}

// CanRestore reports whether there has been no Rebuild since a checkpoint.
func (e *Evaluator) CanRestore(c Checkpoint) bool { return c.epoch == e.epoch }

// Restore takes back all that has happened since a checkpoint. There must have been no
// assignment and no Rebuild in between.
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
	return objective || c.epoch != e.epoch || len(e.edits) != len(c.edits) || len(e.model.Vars) != len(c.model.Vars) ||
		len(added.Constraints)+len(added.Disjunctions)+len(added.Conditionals) > 0
}

// Since returns what was added to the top level of the model after an older checkpoint, and
// whether the objective was set. Across a Rebuild it finds nothing.
func (c Checkpoint) Since(old Checkpoint) (added model.Block, objective bool) {
	if c.epoch != old.epoch {
		return model.Block{}, false
	}
	return model.Block{
		Constraints:  c.model.Constraints[len(old.model.Constraints):],
		Disjunctions: c.model.Disjunctions[len(old.model.Disjunctions):],
		Conditionals: c.model.Conditionals[len(old.model.Conditionals):],
	}, c.objectives != old.objectives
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
	err = e.question(ctx, func() {
		e.valued = valued
		v = e.eval(x)
	})
	return v, err
}

// question runs f on behalf of the host. Questions draw from their own stream of random
// numbers, so that asking never changes the model.
func (e *Evaluator) question(ctx context.Context, f func()) error {
	e.swapStreams()
	defer e.swapStreams()
	return e.attempt(ctx, func() {
		e.asking = true
		f()
	})
}

func (e *Evaluator) swapStreams() { e.random, e.asked = e.asked, e.random }

// Known reports whether a name means something here.
func (e *Evaluator) Known(name string) bool {
	_, found := e.lookup(name)
	return found
}

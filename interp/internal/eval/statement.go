package eval

import (
	"cmp"
	"slices"

	"github.com/conic-gdp/gdp/lang"
)

// statement runs one statement, and records its failure if it fails.
func (e *Evaluator) statement(s lang.Stmt) {
	if err := e.guard(func() {
		e.stmt = s
		e.work(1)
		e.dispatch(s)
	}); err != nil {
		e.record(err)
	}
}

func (e *Evaluator) statements(list []lang.Stmt) {
	for _, s := range list {
		e.statement(s)
	}
}

func (e *Evaluator) dispatch(s lang.Stmt) {
	switch s := s.(type) {
	case *lang.SetDecl:
		e.declareSet(s)
	case *lang.ParamDecl:
		e.declareParam(s)
	case *lang.LetDecl:
		e.define(s.Declared, s.Value, nil, func(_ lang.Expr, v Value) Value { return v })
	case *lang.DataDecl:
		e.declare(temporary(lang.Declared{Name: s.Name}), func() Value { return e.eval(s.Value) })
	case *lang.ConeDecl:
		e.declareCone(s)
	case *lang.FuncDecl:
		e.declareFunc(s)
	case *lang.VarDecl:
		e.declareVariables(s)
	case *lang.Objective:
		e.objective(s)
	case *lang.Constraint:
		e.constraint(s)
	case *lang.ExprStmt:
		e.constraint(&lang.Constraint{Span: s.Span, Body: s.X})
	case *lang.For:
		e.loop(s)
	case *lang.If:
		e.branch(s)
	case *lang.When:
		e.when(s)
	case *lang.Disjunction:
		e.disjunction(s)
	case *lang.Include:
		e.include(s)
	default:
		e.edit(s)
	}
}

// edit runs the commands that change only the model.
func (e *Evaluator) edit(s lang.Stmt) {
	if e.block != &e.model.Block {
		e.fail(s, "a command cannot stand inside a case or a `when`")
	}
	switch s := s.(type) {
	case *lang.Fix:
		e.fix(s)
	case *lang.Unfix:
		e.unfix(s)
	case *lang.Drop:
		e.drop(s)
	}
}

func (e *Evaluator) include(s *lang.Include) {
	if e.host.Include == nil {
		return
	}
	if err := e.host.Include(e.ctx, s, e.statements); err != nil {
		e.record(err)
	}
}

// Declares reports whether a statement adds to the model or to its names.
func Declares(s lang.Stmt) bool {
	switch s := s.(type) {
	case *lang.For:
		return slices.ContainsFunc(s.Body, Declares)
	case *lang.While:
		return slices.ContainsFunc(s.Body, Declares)
	case *lang.If:
		return slices.ContainsFunc(s.Then, Declares) || slices.ContainsFunc(s.Else, Declares)
	case *lang.SetDecl, *lang.ParamDecl, *lang.LetDecl, *lang.DataDecl, *lang.ConeDecl, *lang.FuncDecl, *lang.VarDecl,
		*lang.Objective, *lang.Constraint, *lang.ExprStmt, *lang.When, *lang.Disjunction, *lang.Include:
		return true
	}
	return false
}

// reports is true for a block of commands after a solve. Its head may then read the
// solution, as in `for p in Plants if open[p] { print p }`.
func (e *Evaluator) reports(s lang.Stmt) bool { return e.hasPoint() && !Declares(s) }

func (e *Evaluator) branch(s *lang.If) {
	e.valued = e.reports(s)
	chosen := s.Else
	if e.condition(s.Cond) {
		chosen = s.Then
	}
	e.valued = false
	e.statements(chosen)
}

func (e *Evaluator) loop(s *lang.For) {
	failed, before := e.failed, e.constraints
	constraints, variables := e.foreseeStatements(s, nil)
	e.limit(s.Domain, variables, MaxVariables, "variables")
	e.eachRound(s, func() {
		e.statements(s.Body)
		if e.constraints > before { // until then it may be a test of constants, which adds nothing
			e.limit(s.Domain, constraints, MaxConstraints, "constraints")
		}
		e.stopAfterFault(failed)
	})
}

// eachRound calls body in the scope of each round of a loop.
func (e *Evaluator) eachRound(s *lang.For, body func()) {
	outer, base, round := e.scope, len(e.locals), 0
	valued := e.reports(s)
	e.valued = valued
	e.each(s.Domain, func() {
		round++
		e.scope, e.valued = outer.round(roundKey(e.locals[base:], round)), false
		body()
		e.scope, e.valued = outer, valued
	})
}

// roundKey returns the indices of a round, or its number if they are not all numbers and strings.
func roundKey(indices []local, round int) (key []Value) {
	for _, l := range indices {
		if !l.value.isKey() {
			return []Value{numberValue(float64(round))}
		}
		key = flatten(key, l.value)
	}
	return key
}

// round returns the scope of one round of a loop that stands in s.
func (s *scope) round(key []Value) *scope {
	if len(s.key) > 0 {
		key = slices.Concat(s.key, key)
	}
	return &scope{parent: s, path: s.path, owner: cmp.Or(s.owner, s), key: key}
}

// stopAfterFault leaves a loop whose body has failed: later rounds would say the same again.
func (e *Evaluator) stopAfterFault(failedBefore int) {
	if e.failed > failedBefore {
		panic(dependent{})
	}
}

package eval

import (
	"errors"
	"slices"

	"github.com/conic-gdp/gdp/lang"
)

// statement runs one statement, and records its failure if it fails.
func (e *Evaluator) statement(s lang.Stmt) {
	if err := e.guard(func() {
		e.stmt = s
		e.work(1)
		e.refuseUnsupported(s)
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
	default:
		e.command(s)
	}
}

func (e *Evaluator) command(s lang.Stmt) {
	if _, include := s.(*lang.Include); !include && e.block != &e.model.Block {
		e.fail(s, "a command cannot stand inside a case or a `when`")
	}
	switch s := s.(type) {
	case *lang.Fix:
		e.fix(s)
	case *lang.Unfix:
		e.unfix(s)
	case *lang.Drop:
		e.drop(s)
	default:
		if e.host.Command == nil || len(e.faults) > 0 {
			return
		}
		if err := e.host.Command(e.ctx, s); err != nil {
			var fault *lang.Error
			if !errors.As(err, &fault) && !errors.Is(err, ErrDependent) {
				panic(stopped{err})
			}
			e.record(err)
		}
	}
}

// Include runs statements in the place of the command in hand.
func (e *Evaluator) Include(list []lang.Stmt) error {
	return e.guard(func() { e.statements(list) })
}

// Declares reports whether a statement adds to the model or to its names.
func Declares(s lang.Stmt) bool {
	switch s := s.(type) {
	case *lang.For:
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
	outer, base, failed, round := e.scope, len(e.locals), e.failed, 0
	owner := outer.owner
	if owner == nil {
		owner = outer
	}
	valued := e.reports(s)
	e.valued = valued
	e.each(s.Domain, func() {
		round++
		key := slices.Clone(outer.key)
		for _, l := range e.locals[base:] {
			if !l.value.isKey() {
				key = append(key[:len(outer.key)], numberValue(float64(round)))
				break
			}
			key = flatten(key, l.value)
		}
		e.scope, e.valued = &scope{parent: outer, path: outer.path, owner: owner, key: key}, false
		e.statements(s.Body)
		e.scope, e.valued = outer, valued
		e.stopAfterFault(failed)
	})
}

// stopAfterFault leaves a loop whose body has failed: later rounds would say the same again.
func (e *Evaluator) stopAfterFault(failedBefore int) {
	if e.failed > failedBefore {
		panic(dependent{})
	}
}

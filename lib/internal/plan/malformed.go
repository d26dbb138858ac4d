package plan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/lib/internal/atom"
	"github.com/conic-gdp/gdp/lib/model"
)

// inspector keeps the first fault in a model's structure.
type inspector struct {
	variables int
	// kind and name tell the part of the model in hand.
	kind, name string
	sound      map[signature]bool
	fault      error
}

type signature struct {
	function     model.Func
	args, params int
}

// malformed reports the slips that are possible in a model built by hand.
func malformed(m *model.Model) error {
	if m == nil {
		return &model.Error{Message: "the model is nil"}
	}
	in := inspector{variables: len(m.Vars), kind: "the objective", sound: map[signature]bool{}}
	in.expr(m.Objective.Expr)
	in.block(&m.Block)
	return in.fault
}

func (in *inspector) failf(format string, args ...any) {
	if in.fault == nil {
		in.fault = &model.Error{Message: strings.TrimSpace(in.kind+" "+in.name) + " " + fmt.Sprintf(format, args...)}
	}
}

func (in *inspector) block(b *model.Block) {
	for i := range b.Constraints {
		in.kind, in.name = "the constraint", b.Constraints[i].Name
		in.prop(b.Constraints[i].Prop)
	}
	for _, d := range b.Disjunctions {
		for _, c := range d.Cases {
			in.kind, in.name = "a case of", d.Name
			in.prop(c.Indicator)
			in.block(&c.Block)
		}
	}
	for _, c := range b.Conditionals {
		in.kind, in.name = "the condition of a when", ""
		in.prop(c.Condition)
		in.block(&c.Then)
		in.block(&c.Else)
	}
}

func (in *inspector) prop(prop model.Prop) {
	var operands []model.Prop
	switch p := prop.(type) {
	case nil:
		in.failf("holds a nil proposition")
	case model.Compare:
		in.expr(p.Left)
		in.expr(p.Right)
	case model.Member:
		for _, e := range p.Entries {
			in.expr(e)
		}
	case model.Literal:
		in.expr(p.Expr())
	case model.Not:
		in.prop(p.Of)
	case model.And:
		operands = p
	case model.Or:
		operands = p
	case model.Count:
		operands = p.Of
	}
	for _, q := range operands {
		in.prop(q)
	}
}

func (in *inspector) expr(e model.Expr) {
	for _, t := range e.Linear {
		if t.Var < 0 || int(t.Var) >= in.variables {
			in.failf("uses variable %d, but the model has %d: it belongs to another model", t.Var, in.variables)
		}
	}
	for _, t := range e.Calls {
		if s := (signature{t.Call.Func, len(t.Call.Args), len(t.Call.Params)}); !in.sound[s] {
			in.sound[s] = evaluates(t.Call)
			if !in.sound[s] {
				in.failf("calls %q with %d arguments and %d parameters, which is no function of package model", s.function, s.args, s.params)
			}
		}
		for _, arg := range t.Call.Args {
			in.expr(arg)
		}
	}
}

// evaluates reports whether a call's function exists and finds the arguments and parameters that it reads.
func evaluates(c *model.Call) (ok bool) {
	defer func() { _ = recover() }()
	atom.Lookup(string(c.Func)).Value(slices.Repeat([]float64{1}, len(c.Args)), c.Params)
	return true
}

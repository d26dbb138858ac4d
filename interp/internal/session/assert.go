package session

import (
	"context"
	"strings"

	"github.com/conic-gdp/gdp/interp/internal/report"
	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

func (s *Session) assert(ctx context.Context, stmt *lang.Assert) error {
	v, err := s.ev.Query(ctx, stmt.Cond)
	if err != nil {
		return err
	}
	holds := true
	for _, scalar := range v.Scalars() {
		x, constant := scalar.Number()
		_, isProp := scalar.AsProp()
		switch {
		case isProp || s.ev.IsDecision(scalar):
			return lang.Errorf(stmt.Cond, "this depends on variables, and there is no solution to test it on").
				WithHint("run `solve` first; to make it a constraint, leave `assert` out")
		case !constant || x != 0 && x != 1:
			return lang.Errorf(stmt.Cond, "expected true or false, not %s", s.ev.Text(scalar))
		}
		holds = holds && x == 1
	}
	if holds {
		return nil
	}
	fault := lang.Errorf(stmt.Cond, "assertion failed")
	if stmt.Message != nil {
		message, err := s.query(ctx, stmt.Message)
		if err != nil {
			return err
		}
		fault.Message += ": " + report.Printable(s.cell(message.Value, message.measured, 0))
	}
	fault.Hint = s.evidence(ctx, stmt.Cond)
	return fault
}

// evidence gives the values of the operands of a failed test.
func (s *Session) evidence(ctx context.Context, test lang.Expr) string {
	var operands []lang.Expr
	switch x := test.(type) {
	case *lang.Compare:
		operands = x.Operands
	case *lang.Logic:
		operands = x.Operands
	case *lang.Call:
		if x.Func.Name == "near" {
			operands = x.Args
		}
	}
	var facts []string
	for _, x := range operands {
		v, err := s.ev.Query(ctx, x)
		if err != nil {
			continue
		}
		value := s.ev.Text(v)
		if number, isNumber := v.AsExpr(); isNumber && number.IsConstant() {
			value = model.Printer{Digits: 10}.Number(number.Const)
		}
		if _, literal := x.(*lang.Number); !literal && value != x.Where().Text() {
			facts = append(facts, x.Where().Text()+" is "+value)
		}
	}
	return strings.Join(facts, "\n")
}

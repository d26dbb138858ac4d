package session

import (
	"errors"
	"fmt"

	"github.com/conic-gdp/gdp/internal/spell"
	"github.com/conic-gdp/gdp/lang"
)

// override is a value given on the command line.
type override struct {
	value lang.Expr
	used  bool
}

func (s *Session) override(name string) lang.Expr {
	if s.overrides == nil && len(s.config.Set) > 0 {
		s.overrides = map[string]*override{}
		for _, c := range s.config.Set {
			source := &lang.Source{Name: "--set " + c.Name, Text: c.Value}
			x, err := lang.ParseExpr(source)
			if err != nil {
				x = &lang.String{Span: lang.Span{Source: source, To: int32(len(c.Value))}, Value: c.Value}
			}
			s.overrides[c.Name] = &override{value: x}
		}
	}
	if o := s.overrides[name]; o != nil {
		o.used = true
		return o.value
	}
	return nil
}

// expectOverrides accepts a value for a param that a script declares only after its first solve.
func (s *Session) expectOverrides(file *lang.File) {
	for _, stmt := range file.Stmts {
		if param, ok := stmt.(*lang.ParamDecl); ok && !s.modelOnly {
			s.override(param.Name.Name)
		}
	}
}

// ErrUsage marks an error in how gdp was called, as opposed to one in a file.
var ErrUsage = errors.New("wrong usage")

// checkOverrides refuses a value that was given for a param which the model lacks.
func (s *Session) checkOverrides() error {
	for _, c := range s.config.Set {
		if o := s.overrides[c.Name]; o != nil && o.used {
			continue
		}
		hint := ""
		if near := spell.Nearest(c.Name, s.ev.Names()); near != "" && near != c.Name {
			hint = "; did you mean " + near + "?"
		}
		return fmt.Errorf("%.0w--set %s: the model declares no param or set of that name%s", ErrUsage, c.Name, hint)
	}
	return nil
}

package eval

import "github.com/conic-gdp/gdp/lang"

// refuseUnsupported fails on the parts of a statement that parse but that nothing evaluates.
func (e *Evaluator) refuseUnsupported(s lang.Stmt) {
	if o, ok := s.(*lang.Objective); ok && o.Then != nil {
		e.fail(o.Then[0], "an objective after `then` is not supported")
	}
}

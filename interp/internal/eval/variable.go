package eval

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

func (e *Evaluator) declareVariables(s *lang.VarDecl) {
	for _, d := range s.Vars {
		if err := e.guard(func() {
			e.declare(declaration{Declared: d, in: names}, func() Value { return e.variables(s, d) })
		}); err != nil {
			e.record(err)
		}
	}
}

func (e *Evaluator) variables(s *lang.VarDecl, d lang.Declared) Value {
	if s.Complex || s.Hermitian {
		return e.complexVariables(s, d)
	}
	if d.Domain == nil {
		if s.Symmetric {
			e.fail(d.Name, "only a square matrix can be `symmetric`")
		}
		return e.addVariable(d.Name, e.describeVariable(s, d.Name, nil, func(_ int, x lang.Expr) Value { return e.eval(x) }))
	}
	f := e.start(d.Domain, MaxElements, "elements in an array")
	e.limit(d.Domain, float64(len(e.model.Vars))+f.size(), MaxVariables, "variables")
	if s.Symmetric && (len(f.axes) != 2 || f.axes[0].n != f.axes[1].n) {
		e.fail(d.Domain, "only a square matrix can be `symmetric`")
	}
	if !s.Symmetric {
		e.model.Vars = slices.Grow(e.model.Vars, int(f.size()))
	}
	sources := [...]spread{{x: s.Lower, f: f}, {x: s.Upper, f: f}, {x: s.Start, f: f}}
	v := e.fill(f, func() Value {
		described := e.describeVariable(s, d.Name, f.key, func(k int, _ lang.Expr) Value { return e.next(&sources[k]) })
		if n := f.axes[0].n; s.Symmetric && f.Len()/n > f.Len()%n {
			mirror := f.At(f.Len()%n*n + f.Len()/n)
			shared := &e.model.Vars[mirror.id]
			shared.Lower, shared.Upper = max(shared.Lower, described.Lower), min(shared.Upper, described.Upper)
			return mirror
		}
		return e.addVariable(d.Name, described)
	})
	for k := range sources {
		e.finish(&sources[k])
	}
	return v
}

// describeVariable returns one variable. attribute evaluates its lower bound, upper bound or start.
func (e *Evaluator) describeVariable(s *lang.VarDecl, name *lang.Name, key []Value, attribute func(int, lang.Expr) Value) model.Variable {
	v := model.Free(e.scope.fullName(name.Name, key))
	switch {
	case s.Bool:
		v = model.Bool(v.Name)
	case s.Binary:
		v.Kind, v.Lower, v.Upper = model.Integer, 0, 1
	case s.Integer:
		v.Kind = model.Integer
	}
	if s.Lower != nil {
		v.Lower = max(v.Lower, e.bound(s.Lower, attribute(0, s.Lower), math.Inf(1)))
	}
	if s.Upper != nil {
		v.Upper = min(v.Upper, e.bound(s.Upper, attribute(1, s.Upper), math.Inf(-1)))
	}
	if s.Start != nil {
		v.Start, v.HasStart = e.toNumber(s.Start, attribute(2, s.Start)), true
		if math.IsInf(v.Start, 0) {
			e.fail(s.Start, "a start must be finite")
		}
	}
	if v.Lower > v.Upper {
		e.warn(name, "the bounds of %s cross, %s > %s, so the model is infeasible", v.Name, numberText(v.Lower), numberText(v.Upper))
	}
	return v
}

func (e *Evaluator) bound(at lang.Expr, v Value, impossible float64) float64 {
	if v.kind == term || v.kind == formula {
		panic(e.fault(at, "a bound must be constant, but %s depends on variables", quote(at)).WithHint("state it as a constraint of its own"))
	}
	if e.toNumber(at, v) == impossible {
		e.fail(at, "no number lies beyond %s", numberText(impossible))
	}
	return v.num
}

func (e *Evaluator) addVariable(at lang.Node, v model.Variable) Value {
	e.limit(at, float64(len(e.model.Vars)+1), MaxVariables, "variables")
	v.Pos = e.pos(at)
	e.model.Vars = extend(e.model.Vars, v)
	return variableValue(model.Var(len(e.model.Vars) - 1))
}

// complexVariables declares a real variable for each part, named as in z[1].re and z[1].im.
func (e *Evaluator) complexVariables(s *lang.VarDecl, d lang.Declared) Value {
	if s.Lower != nil || s.Upper != nil || s.Start != nil || s.Integer || s.Binary {
		panic(e.fault(d.Name, "a complex variable takes no bounds or start, and cannot be integer").
			WithHint("write constraints on real(%s), imag(%[1]s) or abs(%[1]s)", d.Name.Name))
	}
	part := func(key []Value, ending string) Value {
		return e.addVariable(d.Name, model.Free(e.scope.fullName(d.Name.Name, key)+ending))
	}
	mirrored := s.Hermitian || s.Symmetric
	const notSquare = "only a square matrix can be `symmetric` or `hermitian`"
	if d.Domain == nil {
		if mirrored {
			e.fail(d.Name, notSquare)
		}
		return complexValue(part(nil, ".re"), part(nil, ".im"))
	}
	f := e.start(d.Domain, MaxElements, "elements in an array")
	e.limit(d.Domain, float64(len(e.model.Vars))+f.size(), MaxVariables, "variables")
	if mirrored && (len(f.axes) != 2 || f.axes[0].n != f.axes[1].n) {
		e.fail(d.Domain, notSquare)
	}
	return e.fill(f, func() Value {
		n := max(1, f.axes[0].n)
		switch row, column := f.Len()/n, f.Len()%n; {
		case s.Hermitian && row == column:
			return part(f.key, "")
		case s.Hermitian && row > column:
			return e.conjugate(d.Name, f.At(column*n+row))
		case s.Symmetric && row > column:
			return f.At(column*n + row)
		}
		return complexValue(part(f.key, ".re"), part(f.key, ".im"))
	})
}

package eval

import (
	"slices"

	"github.com/conic-gdp/gdp/lang"
)

func temporary(d lang.Declared) declaration {
	return declaration{Declared: d, in: names, temporary: true}
}

// overridden returns what stands for the value of a top-level param or set.
func (e *Evaluator) overridden(name *lang.Name, value lang.Expr) lang.Expr {
	if e.host.Override == nil || e.scope != e.top {
		return value
	}
	x := e.host.Override(name.Name)
	if x == nil {
		return value
	}
	_, wasString := value.(*lang.String)
	if _, isString := x.(*lang.String); wasString && !isString { // a shell takes the quotes away
		return &lang.String{Span: x.Where(), Value: x.Where().Source.Text}
	}
	return x
}

func (e *Evaluator) declareSet(s *lang.SetDecl) {
	value := e.overridden(s.Name, s.Value)
	e.define(s.Declared, value, nil, func(at lang.Expr, v Value) Value { return setValue(e.toSet(at, v)) })
}

func (e *Evaluator) declareParam(s *lang.ParamDecl) {
	value := e.overridden(s.Name, s.Value)
	e.define(s.Declared, value, s.Default, func(at lang.Expr, v Value) Value { return e.paramValue(s.Name, at, v) })
}

// paramValue returns v, which must be fit for the param of a name.
func (e *Evaluator) paramValue(name *lang.Name, at lang.Expr, v Value) Value {
	switch v.kind {
	case complexPair:
		e.paramValue(name, at, v.real())
		e.paramValue(name, at, v.imag())
	case term, formula, proposition, inverse, complement:
		panic(e.fault(at, "a param is constant, but %s depends on variables", quote(at)).
			WithHint("write `let %s` to name an expression, or value(...) to read the last solution", name.Name))
	case gap:
		e.present(at, v)
	case array, mapping:
		if len(v.array().variables) > 0 {
			e.paramValue(name, at, v.array().At(0))
		}
		for _, element := range v.array().values {
			e.paramValue(name, at, element)
		}
	}
	return v
}

// define declares a name for a value, or for one at each index. Each passes through check.
func (e *Evaluator) define(d lang.Declared, value, fallback lang.Expr, check func(lang.Expr, Value) Value) {
	if value == nil {
		value, fallback = fallback, nil
	}
	e.declare(temporary(d), func() Value {
		if d.Domain == nil {
			if fallback != nil {
				e.fail(fallback, "`default` needs an index list, as in `param %s[I] = ...`", d.Name.Name)
			}
			return e.tabulate(value, check(value, e.eval(value)))
		}
		f := e.start(d.Domain, MaxElements, "elements in an array")
		// Unless its name already means something, the array sees itself, so that an
		// element may be defined by earlier ones.
		self := local{value: arrayValue(f.Array)}
		if !e.visible(d.Name.Name) && d.Name.Name != "pi" {
			self.name = d.Name.Name
		}
		e.locals = append(e.locals, self)
		source := spread{x: value, fallback: fallback, f: f}
		total := 0.0
		v := e.fill(f, func() Value {
			v := check(value, e.nextOrDefault(&source))
			e.tally(d.Domain, &total, v)
			return v
		})
		e.finish(&source)
		e.locals = e.locals[:len(e.locals)-1]
		return v
	})
}

// visible reports whether a name has a meaning other than what an earlier round of a loop gave it.
func (e *Evaluator) visible(name string) bool {
	en, _ := e.declared(names, name)
	return en != nil && !en.family || e.local(name) != nil
}

func (e *Evaluator) declareCone(s *lang.ConeDecl) {
	e.declare(temporary(lang.Declared{Name: s.Name}), func() Value {
		v := e.eval(s.Value)
		if v.kind != cone {
			e.expected(s.Value, "a cone", v)
		}
		return v
	})
}

func (e *Evaluator) declareFunc(s *lang.FuncDecl) {
	e.declare(temporary(lang.Declared{Name: s.Name}), func() Value {
		for i, param := range s.Params {
			if slices.ContainsFunc(s.Params[:i], func(p *lang.Name) bool { return p.Name == param.Name }) {
				e.fail(param, "`%s` names two parameters", param.Name)
			}
		}
		return Value{kind: function, ref: &closure{FuncDecl: s, scope: e.scope, captured: slices.Clone(e.locals)}}
	})
}

// spread deals the right side of a declaration out over its indices: a formula is
// evaluated for each, a list goes by position, a map by key, and anything else to all.
type spread struct {
	x, fallback lang.Expr
	f           *filling
	started     bool
	// whole is the value of x if that does not depend on the indices.
	whole Value
}

// next returns the value for the element in hand.
func (e *Evaluator) next(s *spread) Value {
	if s.whole.kind == broken {
		draws := e.draws
		if !s.started {
			for i := range e.locals[s.f.base:] {
				e.locals[s.f.base+i].used = false
			}
		}
		v := e.eval(s.x)
		listed := v.kind == array || v.kind == mapping
		if s.started || e.usedFrom(s.f.base) || e.draws != draws && !listed {
			s.started = true
			return v
		}
		s.whole = v
		if listed && s.f.whole {
			e.matchLabels(s)
			e.checkFit(s)
		}
	}
	switch i := s.f.Len(); {
	case s.whole.kind == mapping, s.whole.kind == set && s.whole.set().n == 0 && s.fallback != nil:
		return e.byKey(s)
	case s.whole.kind != array:
		return s.whole
	case i < s.whole.array().Len():
		return s.whole.array().At(i)
	}
	return numberValue(0) // finish reports that the list is too short
}

func (e *Evaluator) byKey(s *spread) Value {
	v, key := s.whole, s.f.key
	for len(key) > 0 && v.kind == mapping {
		keys := v.array().axes[0]
		part := key[:min(len(key), max(keys.arity, 1))]
		i := keys.find(part)
		if i < 0 && keys.arity == 1 { // the keys of a JSON object are all strings
			i = keys.find([]Value{textValue(string(appendKey(nil, part)))})
		}
		if i < 0 {
			break
		}
		v, key = v.array().At(i), key[len(part):]
	}
	switch {
	case len(key) == 0:
		return v
	case s.fallback != nil:
		return e.eval(s.fallback)
	}
	e.checkKeys(s)
	panic(lang.Errorf(s.x, "there is no value for %s", e.Text(keyValue(s.f.key))).
		WithHint("give it one, or end the declaration with `default 0`"))
}

// finish checks, once all the indices are known, that the right side fitted them.
func (e *Evaluator) finish(s *spread) {
	if (s.whole.kind == array || s.whole.kind == mapping) && !s.f.whole {
		s.f.whole = true
		e.checkFit(s)
		s.f.whole = false
	}
}

func (e *Evaluator) checkFit(s *spread) {
	if s.whole.kind == mapping {
		e.checkKeys(s)
		return
	}
	given, wanted := s.whole.array(), s.f.Array
	for i, row := range given.values {
		if first := given.values[0]; len(wanted.axes) > 1 && row.kind == array && first.kind == array && !row.array().sameShape(first.array()) {
			panic(lang.Errorf(item(s.x, i), "the rows differ in length: row 1 has %s values and row %d has %s", first.array().shape(), i+1, row.array().shape()))
		}
	}
	switch {
	case len(given.axes) > 1 && len(wanted.axes) > 1 && !given.sameShape(wanted):
		panic(lang.Errorf(s.x, "these are %s values, but the indices are %s", given.shape(), wanted.shape()))
	case float64(given.Len()) != s.f.size():
		panic(lang.Errorf(s.x, "there are %s for %s", plural(given.Len(), "value", "values"), plural(int(s.f.size()), "index", "indices")))
	case given.sameShape(wanted):
		for i, axis := range wanted.axes {
			e.checkOrder(s.x, axis, given.axes[i])
		}
	}
}

// item returns the i-th item of a list that is written out, or else the whole expression.
func item(x lang.Expr, i int) lang.Expr {
	if list, ok := x.(*lang.List); ok && i < len(list.Items) {
		return list.Items[i]
	}
	return x
}

// checkKeys refuses a key in a written map that is no index, which is most likely misspelt.
func (e *Evaluator) checkKeys(s *spread) {
	written, ok := s.x.(*lang.Map)
	if !ok || !s.f.whole || written.Domain != nil {
		return
	}
	keys := s.whole.array().axes[0]
	if keys.arity != s.f.arity() && s.whole.array().At(0).kind == mapping {
		return
	}
	for i := range keys.n {
		if key := keys.member(nil, i); s.f.find(key) < 0 {
			panic(lang.Errorf(written.Keys[i], "%s is not among the indices %s", e.Text(keyValue(key)), quote(s.f.domain)))
		}
	}
}

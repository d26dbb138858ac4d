package eval

import (
	"slices"
	"strconv"
	"strings"

	"github.com/conic-gdp/gdp/internal/spell"
	"github.com/conic-gdp/gdp/lang"
)

// builtin is a predefined function.
type builtin struct {
	// least and most bound the number of arguments.
	least, most int
	call        func(*Evaluator, *invocation) Value
	// lazy is set if call evaluates the arguments itself.
	lazy bool
}

// invocation is a call with the values of its arguments. A generator is one vector.
type invocation struct {
	*lang.Call
	values []Value
}

// flat returns the scalars of all the arguments.
func (c *invocation) flat() []Value { return flatten(nil, Value{kind: tuple, ref: c.values}) }

// closure is a user's function, with the names that it can see.
type closure struct {
	*lang.FuncDecl
	scope    *scope
	captured []local
}

func (e *Evaluator) call(x *lang.Call) Value {
	name := x.Func.Name
	user, declared := e.lookup(name)
	if user.kind == function {
		return e.callUser(x, user.ref.(*closure))
	}
	if f, ok := e.builtins[name]; ok {
		return e.callBuiltin(x, f)
	}
	if k, ok := coneKinds[name]; ok {
		return e.sizedCone(&invocation{Call: x, values: e.arguments(nil, x)}, k)
	}
	if declared && user.kind == broken {
		panic(dependent{})
	}
	panic(e.notCallable(x, user, declared))
}

func (e *Evaluator) notCallable(x *lang.Call, v Value, declared bool) *lang.Error {
	name := x.Func.Name
	args := make([]string, len(x.Args))
	for i, arg := range x.Args {
		args[i] = brief(arg)
	}
	switch inside := strings.Join(args, ", "); {
	case v.kind == array || v.kind == mapping:
		return e.fault(x, "`%s` is %s, not a function", name, e.describe(v)).WithHint("indices go in square brackets: %s[%s]", name, inside)
	case declared:
		return e.fault(x, "`%s` is %s, not a function", name, e.describe(v)).WithHint("to multiply, write %s * (%s)", name, inside)
	}
	fault := lang.Errorf(x.Func, "unknown function `%s`", name)
	fault.Cause = &UnknownName{name}
	known := append(e.Names(), Cones()...)
	for name := range e.builtins {
		known = append(known, name)
	}
	slices.Sort(known)
	if instead, ok := otherSpellings[name]; ok {
		return fault.WithHint("write %s", instead)
	} else if near := spell.Nearest(name, known); near != "" {
		return fault.WithHint("did you mean `%s`?", near)
	}
	return fault.WithHint("`help functions` lists them; `func %s(a) = ...` declares your own", name)
}

// otherSpellings translates what users of other modelling tools write.
var otherSpellings = map[string]string{
	"ln": "log(x)", "square": "x^2", "power": "x^p", "pow": "x^p", "inv_pos": "1 / x", "entr": "entropy(x)",
	"logistic": "softplus(x)", "log_sum_exp": "logsumexp(v)", "geo_mean": "geomean(v)", "log_det": "logdet(S)",
	"norm1": "norm(v, 1)", "norm2": "norm(v)", "norm_inf": "norm(v, inf)", "pnorm": "norm(v, p)", "rel_entr": "rel_entropy(x, y)",
	"quad_form": "x @ P @ x", "dot": "a @ b", "bmat": "block([[A, B], [C, D]])", "multiply": "a * b", "card": "len(S)",
	"cholesky": "chol(A)", "eig": "eigenvalues(A)", "sigma_max": "spectral_norm(A)", "normNuc": "nuclear_norm(A)", "tr_inv": "trace(inv(S))",
	"transpose": "A'", "range": "1..n", "mean": "sum(v) / len(v)", "mod": "a % b",
}

func (e *Evaluator) checkCount(x *lang.Call, least, most int) {
	n := len(x.Args)
	if least <= n && n <= most {
		return
	}
	wanted := plural(least, "argument", "arguments")
	if most == many {
		wanted = "at least " + wanted
	} else if most > least {
		wanted = strconv.Itoa(least) + " or " + plural(most, "argument", "arguments")
	}
	fault := e.fault(x, "`%s` takes %s, not %d", x.Func.Name, wanted, n)
	if _, ok := e.builtins[x.Func.Name]; ok && n > most && most == 2 {
		fault.Hint = "a list of values goes in square brackets: " + x.Func.Name + "([a, b, c])"
	}
	panic(fault)
}

func (e *Evaluator) arguments(dst []Value, x *lang.Call) []Value {
	for _, arg := range x.Args {
		dst = append(dst, e.eval(arg))
	}
	return dst
}

// callBuiltin reuses an invocation, which its function must not keep.
func (e *Evaluator) callBuiltin(x *lang.Call, f builtin) Value {
	e.checkCount(x, f.least, f.most)
	if len(e.spare) == 0 {
		e.spare = append(e.spare, &invocation{})
	}
	c := e.spare[len(e.spare)-1]
	e.spare, c.Call = e.spare[:len(e.spare)-1], x
	if !f.lazy {
		c.values = e.arguments(c.values, x)
	}
	v := f.call(e, c)
	clear(c.values)
	c.values, e.spare = c.values[:0], append(e.spare, c)
	return v
}

func (e *Evaluator) callUser(x *lang.Call, f *closure) Value {
	e.checkCount(x, len(f.Params), len(f.Params))
	if e.calls >= MaxRecursion || e.depth >= maxDepth {
		panic(lang.Errorf(x, "`%s` calls itself too deeply: the limit is %d calls, or %d levels in all", f.Name.Name, MaxRecursion, maxDepth).
			WithHint("a function that calls itself needs a way out: if n == 0 then ... else ..."))
	}
	e.work(1)
	values := e.arguments(make([]Value, 0, 4), x)
	scope, frame, base := e.scope, e.frame, len(e.locals)
	e.locals = append(e.locals, f.captured...)
	for i, param := range f.Params {
		e.locals = append(e.locals, local{name: param.Name, value: values[i]})
	}
	e.scope, e.frame = f.scope, base
	e.calls++
	v := e.eval(f.Body)
	e.calls--
	e.scope, e.frame, e.locals = scope, frame, e.locals[:base]
	return v
}

package eval

import (
	"fmt"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

// formFunctions hide a choice. The model keeps them by name, and a solve expands them.
var formFunctions = family{
	"floor":        rounding(model.Floor, -1),
	"ceil":         rounding(model.Ceil, 1),
	"piecewise":    {3, 3, (*Evaluator).piecewise, false},
	"sos1":         ofEntries(model.SOS1),
	"sos2":         ofEntries(model.SOS2),
	"alldifferent": ofEntries(model.AllDifferent),
	"complements":  {2, 2, (*Evaluator).complements, true},
	"no_overlap":   {2, 2, (*Evaluator).noOverlap, false},
}

// rounding returns the function that rounds in a direction. A solution's 1.9999999 is 2, as it was in the model.
func rounding(f model.Func, direction float64) builtin {
	return builtin{least: 1, most: 1, lazy: true, call: func(e *Evaluator, c *invocation) Value {
		readings := e.readings
		return e.mapEach(e.eval(c.Args[0]), func(x Value) Value {
			x = e.scalar(c.Args[0], x)
			if x.kind == number && e.readings != readings {
				x.num -= direction * model.Margin / 2
			}
			return e.apply(c.Call, f, []Value{x})
		})
	}}
}

// conditional evaluates `if p then a else b`, and of a constant p only the branch that is taken.
func (e *Evaluator) conditional(x *lang.Conditional) Value {
	p := e.exact(x.Cond)
	if p.kind == term || p.kind == formula || p.kind == proposition {
		p = e.decidable(x.Cond, p, "be the condition of `if`")
		return e.zipEach(x, e.eval(x.Then), e.eval(x.Else), func(a, b Value) Value { return e.ifElse(x, p, a, b) })
	}
	if e.constantTruth(x.Cond, p) {
		return e.eval(x.Then)
	}
	return e.eval(x.Else)
}

func (e *Evaluator) ifElse(x *lang.Conditional, p, a, b Value) Value {
	if a.kind == proposition || b.kind == proposition {
		unless := e.negate(x.Cond, p, "be the condition of `if`")
		return e.connect(x, lang.And, []Value{e.connect(x.Then, lang.Or, []Value{unless, a}), e.connect(x.Else, lang.Or, []Value{p, b})})
	}
	a, b = e.finite(x.Then, a), e.finite(x.Else, b)
	var size bulk
	for _, part := range []Value{p, a, b} {
		size.include(part)
	}
	size.depth++
	call := model.Call{Func: model.If, Args: []model.Expr{a.expr(), b.expr()}, Condition: p.prop(), Pos: e.pos(x)}
	return e.formula(x, call.Expr(), size)
}

func (e *Evaluator) finite(at lang.Node, v Value) Value {
	v = e.scalar(at, v)
	if math.IsInf(v.expr().Const, 0) {
		e.fail(at, "%s must be finite here", quote(at))
	}
	return v
}

func (e *Evaluator) piecewise(c *invocation) Value {
	xs, ys := e.finiteNumbers(c.Args[1], c.values[1]), e.finiteNumbers(c.Args[2], c.values[2])
	if len(xs) != len(ys) || len(xs) == 0 {
		e.fail(c, "`piecewise` needs one y for each x, and at least one: %s has %d and %s has %d", quote(c.Args[1]), len(xs), quote(c.Args[2]), len(ys))
	}
	jumps := false
	for j := 1; j < len(xs); j++ {
		if xs[j] < xs[j-1] {
			panic(e.fault(c.Args[1], "the points of `piecewise` must run from left to right, but %s follows %s", numberText(xs[j]), numberText(xs[j-1])).
				WithHint("sort them by x; a repeated x is a jump"))
		}
		jumps = jumps || xs[j] == xs[j-1]
	}
	points := slices.Concat(xs, ys)
	return e.mapEach(c.values[0], func(x Value) Value {
		args := []Value{e.scalar(c.Args[0], x)}
		if args[0].kind != number && jumps && !e.asking {
			// The function has two values at a jump, so the point must say which it took.
			taken := model.Free(fmt.Sprintf("piecewise.value[%d,%d]", e.pos(c).Line, len(e.model.Vars)))
			taken.Helper, taken.Lower, taken.Upper = true, slices.Min(ys), slices.Max(ys)
			args = append(args, e.addVariable(c, taken))
		}
		return e.apply(c.Call, model.Piecewise, args, points...)
	})
}

func (e *Evaluator) finiteNumbers(at lang.Node, v Value) []float64 {
	scalars := flatten(nil, v)
	e.work(len(scalars))
	numbers := make([]float64, len(scalars))
	for i, scalar := range scalars {
		numbers[i] = e.toNumber(at, e.finite(at, scalar))
	}
	return numbers
}

func ofEntries(kind model.PatternKind) builtin {
	return builtin{least: 1, most: many, call: func(e *Evaluator, c *invocation) Value {
		return e.pattern(c.subject(), model.Pattern{Kind: kind}, c.flat())
	}}
}

// pattern gives p its entries. On constants it is true or false.
func (e *Evaluator) pattern(at lang.Node, p model.Pattern, entries []Value) Value {
	if p.Kind == model.AllDifferent && !slices.ContainsFunc(entries, func(v Value) bool { return !v.isKey() }) {
		return boolValue(e.toSet(at, vector(entries)).n == len(entries))
	}
	constant := true
	for i, v := range entries {
		entries[i] = e.finite(at, v)
		p.Entries = append(p.Entries, entries[i].expr())
		constant = constant && entries[i].kind == number
		if p.Kind == model.AllDifferent && !e.whole(p.Entries[i]) {
			panic(e.fault(at, "`alldifferent` needs entries that are always whole numbers, and %s is not", e.Text(v)).
				WithHint("declare the variables `integer`; to keep continuous ones a distance d apart, write no_overlap(x, d)"))
		}
	}
	if constant {
		return boolValue(model.Shortfall(p, nil) <= model.Tolerance)
	}
	if p.Kind == model.AllDifferent {
		e.charge(at, len(entries)*len(entries), bulk{})
	}
	return e.proposition(at, p, entries...)
}

// complements takes two inequalities, or a range and an expression, as AMPL does.
func (e *Evaluator) complements(c *invocation) Value {
	first, second := c.Args[0], c.Args[1]
	if isRange(second) {
		first, second = second, first
	}
	if !isRange(first) {
		return e.zipEach(c, e.room(first), e.room(second), func(a, b Value) Value {
			return e.pattern(c, model.Pattern{Kind: model.Complements, Upper: math.Inf(1)}, []Value{a, b})
		})
	}
	ends := first.(*lang.Compare).Operands
	pair := func(a, b Value) Value { return Value{kind: tuple, ref: []Value{a, b}} }
	bounds := e.zipEach(first, e.eval(ends[0]), e.eval(ends[2]), pair)
	return e.zipEach(c, bounds, e.zipEach(c, e.eval(ends[1]), e.eval(second), pair), func(bounds, entries Value) Value {
		p := model.Pattern{Kind: model.Complements, Lower: e.toNumber(ends[0], bounds.items()[0]), Upper: e.toNumber(ends[2], bounds.items()[1])}
		if math.IsInf(p.Lower, 1) || math.IsInf(p.Upper, -1) {
			return boolValue(false)
		}
		return e.pattern(c, p, entries.items())
	})
}

func isRange(x lang.Expr) bool {
	chain, ok := x.(*lang.Compare)
	return ok && slices.Equal(chain.Ops, []lang.Op{lang.LessEq, lang.LessEq})
}

// room returns by how much an inequality holds. It reads the sides apart, since constants would compare at once.
func (e *Evaluator) room(x lang.Expr) Value {
	if written, ok := x.(*lang.Compare); ok && len(written.Ops) == 1 && (written.Ops[0] == lang.LessEq || written.Ops[0] == lang.GreaterEq) {
		return e.zipEach(x, e.eval(written.Operands[0]), e.eval(written.Operands[1]), func(a, b Value) Value {
			if written.Ops[0] == lang.LessEq {
				a, b = b, a
			}
			return e.plus(x, e.scalar(x, a), -1, e.scalar(x, b))
		})
	}
	return e.mapEach(e.eval(x), func(v Value) Value {
		row, isRow := v.ref.(model.Compare)
		if !isRow || row.Rel == model.Equal {
			panic(e.fault(x, "`complements` takes inequalities, but %s is %s", quote(x), e.describe(v)).
				WithHint("write complements(a >= 0, b >= 0), or complements(lower <= x <= upper, f)"))
		}
		if row.Rel == model.AtMost {
			row.Left, row.Right = row.Right, row.Left
		}
		return e.formula(x, row.Left.Minus(row.Right), bulk{v.num, v.id})
	})
}

// noOverlap returns, for each pair of tasks, that one ends before the other starts.
func (e *Evaluator) noOverlap(c *invocation) Value {
	if c.values[0].kind != array {
		e.expected(c.Args[0], "an array of start times", c.values[0])
	}
	starts := flatten(nil, c.values[0])
	ends := flatten(nil, e.zipEach(c, c.values[0], c.values[1], func(start, duration Value) Value {
		return e.plus(c, e.finite(c.Args[0], start), 1, e.finite(c.Args[1], duration))
	}))
	e.limit(c, float64(len(starts))*float64(len(starts)-1)/2, MaxConstraints, "constraints")
	before := func(i, j int) Value {
		end, start := ends[i], e.scalar(c.Args[0], starts[j])
		row := end.expr().AtMost(start.expr())
		if end.kind == number && start.kind == number {
			return boolValue(model.Shortfall(row, nil) <= model.Tolerance)
		}
		return e.proposition(c, row, end, start)
	}
	pairs := &Array{axes: []*Set{{}}}
	for i := range starts {
		for j := i + 1; j < len(starts); j++ {
			e.insertKey(c, pairs.axes[0], []Value{numberValue(float64(i + 1)), numberValue(float64(j + 1))})
			pairs.push(e.connect(c, lang.Or, []Value{before(i, j), before(j, i)}))
		}
	}
	return arrayValue(pairs)
}

// openCase is a case whose statements are being evaluated, before it or its disjunction is declared.
type openCase struct {
	disjunction, name string
	// within and key are the indices of the disjunction and of the case.
	within, key []Value
	earlier     *scope
	indicator   Value
}

// ownName resolves the name of an open case or of its disjunction. Any declared name comes first.
func (e *Evaluator) ownName(name string) (Value, bool) {
	under := func(key []Value, v Value) Value {
		if len(key) == 0 {
			return v
		}
		only := &Array{axes: []*Set{{}}, values: []Value{v}}
		only.axes[0].add(key)
		return arrayValue(only)
	}
	for s := e.scope; s != nil; s = s.parent {
		switch c := s.open; {
		case c == nil:
		case name == c.name:
			return under(c.key, c.indicator), true
		case name == c.disjunction:
			cases := &scope{path: c.earlier.path, names: table{entries: slices.Clone(c.earlier.names.entries)}}
			cases.names.add(entry{name: &lang.Name{Name: c.name}, value: under(c.key, c.indicator)})
			return under(c.within, Value{kind: disjunction, ref: cases}), true
		}
	}
	return Value{}, false
}

package eval

import (
	"math"
	"slices"
	"strconv"

	"github.com/conic-gdp/gdp/lib/model"
)

type kind uint8

// The kinds of value, and what each keeps in a Value.
const (
	broken      kind = iota // what a failed declaration leaves behind
	number                  // num
	boolean                 // num, 0 or 1
	term                    // num times the variable id; for a case, ref is its *scope
	formula                 // *model.Expr that holds a variable; num is its size and id its depth
	proposition             // model.Prop; num is its size and id its depth
	text                    // string
	tuple                   // []Value
	set                     // *Set
	array                   // *Array
	mapping                 // *Array with one axis, its keys
	cone                    // []factor
	function                // *closure
	disjunction             // *scope that holds its cases
	label                   // *labelled: a named constraint or objective
	dataTable               // *datafile.Table
	gap                     // datafile.Null
	complexPair             // *complexParts
	inverse                 // *inverted
	complement              // *schurComplement
)

// Value is anything that an expression can stand for. Numbers and multiples of one
// variable need no allocation.
type Value struct {
	kind kind
	id   int32
	num  float64
	ref  any
}

func numberValue(x float64) Value     { return Value{kind: number, num: x} }
func textValue(s string) Value        { return Value{kind: text, ref: s} }
func variableValue(v model.Var) Value { return Value{kind: term, id: int32(v), num: 1} }
func setValue(s *Set) Value           { return Value{kind: set, ref: s} }
func arrayValue(a *Array) Value       { return Value{kind: array, ref: a} }

func boolValue(b bool) Value {
	if b {
		return Value{kind: boolean, num: 1}
	}
	return Value{kind: boolean}
}

// keyValue returns the components of an index as one value: itself, or a tuple.
func keyValue(key []Value) Value {
	if len(key) == 1 {
		return key[0]
	}
	return Value{kind: tuple, ref: append([]Value(nil), key...)}
}

func (v Value) array() *Array    { return v.ref.(*Array) }
func (v Value) set() *Set        { return v.ref.(*Set) }
func (v Value) items() []Value   { return v.ref.([]Value) }
func (v Value) text() string     { return v.ref.(string) }
func (v Value) prop() model.Prop { return v.ref.(model.Prop) }

func (v Value) isConstant() bool { return v.kind == number || v.kind == boolean }

// isKey reports whether v can be a member of a set.
func (v Value) isKey() bool {
	if v.kind != tuple {
		return v.kind == number || v.kind == text
	}
	for _, item := range v.items() {
		if !item.isKey() {
			return false
		}
	}
	return true
}

// expr returns a number, a term or a formula as an expression.
func (v Value) expr() model.Expr {
	switch v.kind {
	case term:
		return model.Expr{Linear: []model.Term{{Coef: v.num, Var: model.Var(v.id)}}}
	case formula:
		return *v.ref.(*model.Expr)
	}
	return model.Constant(v.num)
}

// bulk is how large and how deep a value is with all that it shares written out.
type bulk struct {
	size  float64
	depth int32
}

func (b *bulk) include(v Value) {
	if v.kind == formula || v.kind == proposition {
		b.size, b.depth = b.size+v.num, max(b.depth, v.id)
	} else {
		b.size++
	}
}

// flatten appends the scalars in v, through arrays, tuples and sets.
func flatten(dst []Value, v Value) []Value {
	switch v.kind {
	case array, mapping:
		dst = slices.Grow(dst, v.array().Len())
		for a, i := v.array(), 0; i < a.Len(); i++ {
			dst = flatten(dst, a.At(i))
		}
	case tuple:
		for _, item := range v.items() {
			dst = flatten(dst, item)
		}
	case set:
		for s, i := v.set(), 0; i < s.n; i++ {
			dst = s.member(dst, i)
		}
	default:
		dst = append(dst, v)
	}
	return dst
}

// Number returns a constant number; true and false count as 1 and 0.
func (v Value) Number() (float64, bool) { return v.num, v.isConstant() }

// Bool returns a constant truth value.
func (v Value) Bool() (value, ok bool) { return v.num != 0, v.kind == boolean }

// AsString returns a string.
func (v Value) AsString() (string, bool) {
	s, ok := v.ref.(string)
	return s, ok
}

// AsArray returns an array or a map.
func (v Value) AsArray() (*Array, bool) {
	a, ok := v.ref.(*Array)
	return a, ok
}

// AsExpr returns a scalar expression.
func (v Value) AsExpr() (model.Expr, bool) {
	return v.expr(), v.kind == number || v.kind == term || v.kind == formula
}

// AsProp returns a proposition that holds variables.
func (v Value) AsProp() (model.Prop, bool) {
	p, ok := v.ref.(model.Prop)
	return p, ok
}

// Scalars returns the scalars in v, in order.
func (v Value) Scalars() []Value { return flatten(nil, v) }

// indexDigits is how many digits of a fractional index stand in a name.
const indexDigits = 12

func appendNumber(dst []byte, x float64) []byte {
	switch {
	case x == math.Trunc(x) && math.Abs(x) < 1e15:
		return strconv.AppendInt(dst, int64(x), 10)
	case math.IsInf(x, 0):
		return append(dst, model.Printer{}.Number(x)...)
	}
	return strconv.AppendFloat(dst, x, 'g', indexDigits, 64)
}

func numberText(x float64) string { return string(appendNumber(nil, x)) }

// appendKey appends indices as they stand in a name: joined by commas, with no quotes.
func appendKey(dst []byte, key []Value) []byte {
	for i, k := range key {
		if i > 0 {
			dst = append(dst, ',')
		}
		if k.kind == text {
			dst = append(dst, k.text()...)
		} else {
			dst = appendNumber(dst, k.num)
		}
	}
	return dst
}

package detect

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/conic-gdp/gdp/lib/internal/atom"
	"github.com/conic-gdp/gdp/lib/model"
)

// operand is an affine expression in a cone form.
type operand struct {
	model.Expr
	// shifts tell how it moves as the right side of the constraint in hand does.
	shifts []shift
	// fresh marks a helper that stands for the call being stated and for nothing else.
	fresh bool
}

// shift is a derivative with respect to one entry of a constraint's right side.
type shift struct {
	slot int32
	coef float64
}

// builder implements atom.Builder. It appends the rows and cones of one statement of the
// model at a time to the block in hand.
type builder struct {
	*prover
	options Options

	helpers []model.Variable
	// meanings holds, for each helper, the call that it stands for, or nil.
	meanings []*model.Call
	prefix   string
	// towers remembers the tower for each list of weights, since finding one is a search.
	towers   map[string]weightedTower
	warnings []*model.Error

	out []model.Constraint
	// shared holds the block's helpers by call, and stated the nested calls stated without one.
	shared map[*model.Call]model.Var
	stated map[*model.Call]bool
	// links are kept only while linking, in the outermost block.
	links   []link
	linking bool

	// origin is the statement in hand and index its place; function is the call being stated.
	origin   *model.Constraint
	index    int32
	function model.Func
	operands []operand
	frame    frame
}

// frame says what the constant 1 and the ratio variables mean inside a perspective.
type frame struct {
	one    atom.Handle
	ratios map[model.Var]atom.Handle
}

// begin starts a statement.
func (b *builder) begin(origin *model.Constraint, index int) {
	b.origin, b.index, b.function = origin, int32(index), ""
	b.operands = append(b.operands[:0], operand{Expr: model.Constant(1)})
}

func (b *builder) hold(o operand) atom.Handle {
	b.operands = append(grown(b.operands), o)
	return atom.Handle(len(b.operands) - 1)
}

// shifted returns h plus coef times an entry of the right side.
func (b *builder) shifted(h atom.Handle, slot int, coef float64) atom.Handle {
	o := b.operands[h]
	return b.hold(operand{Expr: o.Expr, shifts: append(slices.Clip(o.shifts), shift{int32(slot), coef})})
}

func (b *builder) One() atom.Handle { return b.frame.one }

func (b *builder) Helper() atom.Handle { return b.hold(operand{Expr: b.newHelper(nil).Expr()}) }

func (b *builder) newHelper(meaning *model.Call) model.Var {
	if b.prefix == "" {
		b.prefix = unusedPrefix(b.source.Vars)
	}
	word := helperWord(b.function)
	if meaning != nil {
		word = helperWord(meaning.Func)
	}
	v := model.Free(b.prefix + word + strconv.Itoa(len(b.helpers)+1))
	v.Helper, v.Pos = true, b.origin.Pos
	b.helpers, b.meanings = append(grown(b.helpers), v), append(grown(b.meanings), meaning)
	return model.Var(len(b.source.Vars) + len(b.helpers) - 1)
}

// grown doubles a full slice; append alone would copy a long one five times over.
func grown[T any](s []T) []T {
	if len(s) < cap(s) {
		return s
	}
	return slices.Grow(s, len(s))
}

// unusedPrefix returns more underscores than any name starts with.
func unusedPrefix(vars []model.Variable) string {
	longest := 0
	for i := range vars {
		longest = max(longest, len(vars[i].Name)-len(strings.TrimLeft(vars[i].Name, "_")))
	}
	return strings.Repeat("_", longest+1)
}

func helperWord(f model.Func) string {
	switch f {
	case "":
		return "part"
	case model.QuadOverLin:
		return "squares"
	}
	return string(f)
}

func (b *builder) Scale(k float64, h atom.Handle) atom.Handle {
	if k == 1 {
		return h
	}
	o := b.operands[h]
	scaled := operand{Expr: o.Scale(k)}
	for _, s := range o.shifts {
		scaled.shifts = append(scaled.shifts, shift{s.slot, k * s.coef})
	}
	return b.hold(scaled)
}

func (b *builder) Sum(terms ...atom.Handle) atom.Handle {
	if len(terms) == 1 {
		return terms[0]
	}
	var sum model.Sum
	var shifts []shift
	for _, h := range terms {
		sum.Add(1, b.operands[h].Expr)
		shifts = append(shifts, b.operands[h].shifts...)
	}
	return b.hold(operand{Expr: sum.Expr(), shifts: shifts})
}

func (b *builder) Raised(t atom.Handle) atom.Handle {
	if b.operands[t].fresh || b.isNonnegative(t) {
		return t
	}
	above := b.hold(operand{Expr: b.newHelper(nil).Expr(), fresh: true})
	b.AtMost(t, above)
	return above
}

// isNonnegative reports whether h ≥ 0 at every feasible point, each helper being its call's value.
func (b *builder) isNonnegative(h atom.Handle) bool {
	e := b.operands[h].Expr
	own, _ := findTerm(e.Linear, model.Var(len(b.source.Vars)))
	for _, t := range e.Linear[own:] {
		meaning := b.meanings[int(t.Var)-len(b.source.Vars)]
		if meaning == nil || b.callRange(meaning).Scale(t.Coef).Lo < 0 {
			return false
		}
	}
	return b.signOf(model.Expr{Const: e.Const, Linear: e.Linear[:own]}) > 0
}

func (b *builder) AtMost(x, y atom.Handle) { b.row(x, y, model.AtMost) }

func (b *builder) Nonnegative(h atom.Handle) {
	if len(b.operands[h].shifts) > 0 || !b.isNonnegative(h) {
		b.row(h, b.Sum(), model.AtLeast)
	}
}

// row states x rel y.
func (b *builder) row(x, y atom.Handle, rel model.Relation) {
	left, right := &b.operands[x], &b.operands[y]
	g, side := left.Minus(right.Expr), 1.0
	if rel == model.AtMost && !slices.ContainsFunc(g.Linear, func(t model.Term) bool { return t.Coef > 0 }) {
		// x ≥ 0 reads better than −x ≤ 0.
		g = g.Scale(-1)
		side = -1
		rel = model.AtLeast
	}
	b.link(left.shifts, 0, side)
	b.link(right.shifts, 0, -side)
	if math.IsNaN(g.Const) {
		g, rel = model.Constant(1), model.AtMost
	}
	b.emit(model.Compare{Left: model.Expr{Linear: g.Linear}, Right: model.Constant(0 - g.Const), Rel: rel})
}

// link notes how an entry of the next constraint moves with the statement's right side.
func (b *builder) link(shifts []shift, entry int, sign float64) {
	for _, s := range shifts {
		if b.linking {
			b.links = append(grown(b.links), link{b.index, s.slot, int32(len(b.out)), int32(entry), -sign * s.coef})
		}
	}
}

func (b *builder) emit(prop model.Prop) {
	c := *b.origin
	c.Prop = prop
	if b.function != "" {
		if c.Note != "" {
			c.Note += "; "
		}
		c.Note += "from " + helperWord(b.function)
	}
	b.out = append(grown(b.out), c)
}

func (b *builder) cone(cone model.Cone, entries ...atom.Handle) {
	member := model.Member{Cone: cone, Entries: make([]model.Expr, len(entries))}
	for i, h := range entries {
		member.Entries[i] = b.operands[h].Expr
		b.link(b.operands[h].shifts, i, 1)
	}
	b.emit(member)
}

func (b *builder) SOC(t atom.Handle, v ...atom.Handle) {
	switch {
	case len(v) == 0:
		b.row(t, b.Sum(), model.AtLeast)
	case len(v) == 1:
		b.AtMost(v[0], t)
		b.AtMost(b.Scale(-1, v[0]), t)
	case isZero(b.operands[t].Expr):
		// A ball of radius zero has no inside, which rows can bear and a cone cannot.
		for _, h := range v {
			b.row(h, b.Sum(), model.Equal)
		}
	default:
		b.cone(model.Cone{Kind: model.SOCone}, append([]atom.Handle{t}, v...)...)
	}
}

func (b *builder) RSOC(x, y atom.Handle, v ...atom.Handle) {
	if len(v) == 0 {
		b.SOC(x)
		b.SOC(y)
		return
	}
	if k := b.balance(x, y, v); k != 1 {
		x, y = b.Scale(1/k, x), b.Scale(k, y)
	}
	b.cone(model.Cone{Kind: model.RSOCone}, append([]atom.Handle{x, y}, v...)...)
}

func (b *builder) Exp(t, y, x atom.Handle) { b.cone(model.Cone{Kind: model.ExpCone}, t, y, x) }

func (b *builder) PSD(lower []atom.Handle) {
	if len(lower) == 1 {
		b.SOC(lower[0])
	} else if len(lower) > 1 {
		b.cone(model.Cone{Kind: model.PSDCone}, lower...)
	}
}

// imbalanceAllowed is the ratio between the two sides of a rotated cone that is left alone.
const imbalanceAllowed = 32

// balance returns a power of two to move from the first side of a rotated cone to its
// constant second side, so that both are about as large as ‖v‖. That size is guessed as
// the geometric mean of the least it can be and the largest constant in sight.
func (b *builder) balance(x, y atom.Handle, v []atom.Handle) float64 {
	first, second := b.operands[x], b.operands[y]
	if !second.IsConstant() || !(second.Const > 0) {
		return 1
	}
	least, most := 1.0, math.Sqrt(2*second.Const*math.Abs(first.Const))
	for _, h := range v {
		most = max(most, math.Abs(b.operands[h].Const))
	}
	if b.index == objectiveIndex {
		least = max(least, b.leastSize(v))
	}
	size := math.Sqrt(least * max(least, most))
	if !isFinite(size) || size < imbalanceAllowed*second.Const {
		return 1
	}
	return math.Exp2(math.Round(math.Log2(size / second.Const)))
}

// leastSize estimates how far the linear rows keep v from zero, when its entries are single variables.
func (b *builder) leastSize(v []atom.Handle) float64 {
	entries := map[model.Var]model.Expr{}
	size := 0.0
	for _, h := range v {
		if e := b.operands[h].Expr; len(e.Linear) == 1 && int(e.Linear[0].Var) < len(b.source.Vars) {
			entries[e.Linear[0].Var] = e
			size = max(size, b.rangeOf(e).Abs().Lo)
		}
	}
	b.scope.eachRow(func(r row) {
		atZero, length := 0.0, 0.0
		for _, t := range r.terms {
			e, ok := entries[t.Var]
			if !ok {
				return
			}
			k := t.Coef / e.Linear[0].Coef
			atZero -= k * e.Const
			length = math.Hypot(length, k)
		}
		size = max(size, max(r.within.Lo-atZero, atZero-r.within.Hi)/length)
	})
	return size
}

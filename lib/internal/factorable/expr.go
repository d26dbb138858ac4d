package factorable

import (
	"encoding/binary"
	"math"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/internal/smooth"
	"github.com/conic-gdp/gdp/lib/internal/atom"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/solver/conic"
)

// builder turns expressions into affine ones over the decisions and the defined variables.
// An operation that is asked for twice is defined once.
type builder struct {
	*nonlinear.Problem
	// ranges encloses each variable, by the declared bounds alone.
	ranges []nonlinear.Interval
	// defAt gives the place in Defs of each variable's first definition, or −1.
	defAt []int32
	// when is the case in hand. It owns what is not defined everywhere.
	when    nonlinear.Case
	known   map[signature]int32
	lowered map[site]model.Expr
	limited map[int32]bool
	// directions holds the sums that are factors, by their terms over the first coefficient, with that coefficient.
	directions map[string]conic.Term
}

type signature struct {
	op    nonlinear.Op
	a, b  int32
	owner nonlinear.Case
	p     float64
	curve *smooth.Function
	sums  string
}

type site struct {
	call *model.Call
	when nonlinear.Case
}

func numbers(e model.Expr) conic.Affine {
	a := conic.Affine{Const: e.Const, Terms: make([]conic.Term, len(e.Linear))}
	for i, t := range e.Linear {
		a.Terms[i] = conic.Term{Coef: t.Coef, Var: int32(t.Var)}
	}
	return a
}

func exprOf(v int32) model.Expr { return model.Var(v).Expr() }

func appendKey(key []byte, a conic.Affine) []byte {
	key = binary.LittleEndian.AppendUint64(key, math.Float64bits(a.Const+0))
	key = binary.AppendUvarint(key, uint64(len(a.Terms)))
	for _, t := range a.Terms {
		key = binary.LittleEndian.AppendUint64(binary.AppendUvarint(key, uint64(t.Var)), math.Float64bits(t.Coef))
	}
	return key
}

func (b *builder) addVar(v nonlinear.Variable, r nonlinear.Interval) int32 {
	b.Vars = append(b.Vars, v)
	b.ranges = append(b.ranges, r)
	b.defAt = append(b.defAt, -1)
	return int32(len(b.Vars) - 1)
}

// definition returns the first definition of v, or nil. It is good until the next is added.
func (b *builder) definition(v int32) *nonlinear.Def {
	if b.defAt[v] < 0 {
		return nil
	}
	return &b.Defs[b.defAt[v]]
}

// define returns the variable of a definition.
func (b *builder) define(d nonlinear.Def) int32 {
	key := signature{op: d.Op, a: d.A, b: d.B, p: d.P, curve: d.Curve}
	if !d.Total(b.ranges) {
		key.owner = b.when
	}
	d.EachArg(func(v int32) { key.owner = max(key.owner, b.Vars[v].Owner) })
	if d.Op != nonlinear.Mul && !d.Unary() {
		sums := appendKey(nil, d.Sum)
		for _, arg := range d.Args {
			sums = appendKey(sums, arg)
		}
		key.sums = string(sums)
	}
	if v, ok := b.known[key]; ok && d.Op != nonlinear.Opaque {
		return v
	}
	generous := d
	generous.Limit = true
	reach := generous.Range(b.ranges)
	if reach.Empty() {
		reach = nonlinear.Reals()
	}
	d.Var = b.addVar(nonlinear.Variable{Interval: nonlinear.Reals(), Owner: key.owner}, reach)
	b.known[key] = d.Var
	b.defAt[d.Var] = int32(len(b.Defs))
	b.Defs = append(b.Defs, d)
	return d.Var
}

// variable returns a variable that equals an affine expression.
func (b *builder) variable(e model.Expr) int32 {
	if e.Const == 0 && len(e.Linear) == 1 && e.Linear[0].Coef == 1 {
		return int32(e.Linear[0].Var)
	}
	return b.define(nonlinear.Def{Op: nonlinear.Linear, Sum: numbers(e)})
}

// multiple writes an affine expression as k times a variable.
func (b *builder) multiple(e model.Expr) (k float64, v int32) {
	if e.Const == 0 && len(e.Linear) == 1 {
		return e.Linear[0].Coef, int32(e.Linear[0].Var)
	}
	if len(e.Linear) == 0 {
		return 1, b.variable(e)
	}
	// A sum that is a multiple of an earlier one, as y − x is of x − y, shares its variable.
	lead := e.Linear[0].Coef
	direction := string(appendKey(nil, numbers(e.Scale(1/lead))))
	if first, ok := b.directions[direction]; ok {
		return lead / first.Coef, first.Var
	}
	v = b.variable(e)
	b.directions[direction] = conic.Term{Coef: lead, Var: v}
	return 1, v
}

// positiveMultiple is multiple for the argument of a root, which must keep its sign.
func (b *builder) positiveMultiple(e model.Expr) (k float64, v int32) {
	k, v = b.multiple(e)
	if k > 0 {
		return k, v
	}
	return 1, b.variable(e)
}

// affine returns e with a variable in place of each call.
func (b *builder) affine(e model.Expr) model.Expr {
	if e.IsAffine() {
		return e
	}
	var sum model.Sum
	sum.Add(1, model.Expr{Const: e.Const, Linear: e.Linear})
	for _, t := range e.Calls {
		own, ok := b.lowered[site{t.Call, b.when}]
		if !ok {
			own = b.call(t.Call)
			b.lowered[site{t.Call, b.when}] = own
		}
		sum.Add(t.Coef, own)
	}
	return sum.Expr()
}

func (b *builder) unary(op nonlinear.Op, arg model.Expr, p float64) model.Expr {
	return exprOf(b.define(nonlinear.Def{Op: op, A: b.variable(b.affine(arg)), P: p}))
}

func (b *builder) ofList(op nonlinear.Op, args []model.Expr, sign float64, f nonlinear.Function) model.Expr {
	d := nonlinear.Def{Op: op, Function: f}
	for _, arg := range args {
		d.Args = append(d.Args, numbers(b.affine(arg).Scale(sign)))
	}
	return exprOf(b.define(d)).Scale(sign)
}

func (b *builder) call(c *model.Call) model.Expr {
	switch args := c.Args; c.Func {
	case model.Mul, model.Pow, model.Exp:
		return b.product(c)
	case model.Log:
		return b.logarithm(args[0])
	case model.Abs:
		return b.unary(nonlinear.Abs, args[0], 0)
	case model.Entropy:
		return b.unary(nonlinear.Entropy, args[0], 0)
	case model.Softplus:
		return b.unary(nonlinear.Softplus, args[0], 0)
	case model.Huber:
		return b.unary(nonlinear.Huber, args[0], c.Params[0])
	case model.Max:
		return b.ofList(nonlinear.Max, args, 1, nil)
	case model.Min:
		return b.ofList(nonlinear.Max, args, -1, nil)
	case model.LogSumExp:
		return b.ofList(nonlinear.LogSumExp, args, 1, nil)
	}
	if f := smooth.Lookup(string(c.Func)); f != nil {
		return exprOf(b.define(nonlinear.Def{Op: nonlinear.Smooth, Curve: f, A: b.variable(b.affine(c.Args[0]))}))
	}
	if spelt, ok := b.spell(c); ok {
		return b.affine(spelt)
	}
	return b.ofList(nonlinear.Opaque, c.Args, 1, opaque{atom.Lookup(string(c.Func)), c.Func, c.Params})
}

func sumOf(list []model.Expr, each func(model.Expr) model.Expr) model.Expr {
	var sum model.Sum
	for _, e := range list {
		sum.Add(1, each(e))
	}
	return sum.Expr()
}

func square(e model.Expr) model.Expr { return e.Power(2) }

// spell writes a function of a list with simpler ones.
func (b *builder) spell(c *model.Call) (model.Expr, bool) {
	switch args, last := c.Args, len(c.Args)-1; c.Func {
	case model.RelEntropy:
		return model.Entropy.Of(b.nonnegative(args[0])).Plus(b.nonnegative(args[0]).Times(model.Log.Of(b.nonnegative(args[1])))).Scale(-1), true
	case model.QuadOverLin:
		return sumOf(args[:last], square).Times(b.nonnegative(args[last]).Power(-1)), true
	case model.GeoMean:
		mean := model.Constant(1)
		for i, arg := range args {
			mean = mean.Times(b.nonnegative(arg).Power(c.Params[i]))
		}
		return mean, true
	case model.HarmonicMean:
		total := b.affine(sumOf(args, func(e model.Expr) model.Expr { return b.nonnegative(e).Power(-1) }))
		total.EachVar(func(v model.Var) { b.allowLimits(int32(v)) })
		return total.Power(-1).Scale(float64(len(args))), true
	case model.Norm:
		return norm(args, c.Params[0]), true
	case model.SumLargest:
		return b.sumLargest(args, c.Params[0]), true
	}
	return b.spellMatrix(c)
}

// nonnegative returns a multiple of a variable for e, which must not be negative while the case in hand is chosen.
func (b *builder) nonnegative(e model.Expr) model.Expr {
	if e.IsConstant() && e.Const > 0 {
		return e
	}
	k, v := b.positiveMultiple(b.affine(e))
	if b.ranges[v].Lo < 0 {
		row := conic.Row{Terms: []conic.Term{{Var: v, Coef: 1}}, Upper: math.Inf(1)}
		b.Rows = append(b.Rows, nonlinear.Row{Row: row, When: b.when, Exact: true, Outer: b.defAt[v] < 0})
	}
	return exprOf(v).Scale(k)
}

func norm(args []model.Expr, p float64) model.Expr {
	size := func(e model.Expr) model.Expr { return model.Abs.Of(e) }
	switch {
	case len(args) == 1 || p == 1:
		return sumOf(args, size)
	case math.IsInf(p, 1):
		var pieces []model.Expr
		for _, arg := range args {
			pieces = append(pieces, arg, arg.Scale(-1))
		}
		return model.Max.Of(pieces...)
	case atom.IsEven(p):
		return sumOf(args, func(e model.Expr) model.Expr { return e.Power(p) }).Power(1 / p)
	}
	return sumOf(args, func(e model.Expr) model.Expr { return size(e).Power(p) }).Power(1 / p)
}

// sumLargest goes through the list, keeping the sum of the k largest so far for each k.
func (b *builder) sumLargest(args []model.Expr, count float64) model.Expr {
	count = min(max(count, 0), float64(len(args)))
	best, most := []model.Expr{{}}, int(math.Ceil(count))
	for _, arg := range args {
		arg = b.affine(arg)
		longest := len(best) - 1
		if longest < most {
			best = append(best, best[longest].Plus(arg))
		}
		for k := longest; k > 0; k-- {
			best[k] = b.affine(model.Max.Of(best[k], best[k-1].Plus(arg)))
		}
	}
	share := float64(most) - count
	return best[most].Scale(1 - share).Plus(best[max(most-1, 0)].Scale(share))
}

// opaque is a matrix function, as the solver sees it.
type opaque struct {
	atom   *atom.Atom
	name   model.Func
	params []float64
}

func (o opaque) Value(x []float64) float64 { return o.atom.Value(x, o.params) }

func (o opaque) Gradient(dst, x []float64) { o.atom.Gradient(dst, x, o.params) }

// Range also uses that an eigenvalue or a matrix norm moves by no more than its entries do in all,
// so that it shrinks to a point with the box.
func (o opaque) Range(box []nonlinear.Interval) nonlinear.Interval {
	middle, radius := make([]float64, len(box)), 0.0
	for i, r := range box {
		middle[i], radius = (r.Lo+r.Hi)/2, radius+r.Width()+1e-12*r.Size()
	}
	reach := o.atom.Range(box, o.params)
	if o.name == model.LogDet || o.name == model.MatrixFrac || !nonlinear.Finite(radius) {
		return reach
	}
	value := o.Value(middle)
	return reach.Meet(nonlinear.Interval{Lo: value - radius, Hi: value + radius})
}

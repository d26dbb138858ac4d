package eval

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

// factor is one cone of a product.
type factor struct {
	model.Cone
	// size is how many entries it takes, or 0 for any number. PSD(n) takes n² of them.
	size int
}

var coneKinds = map[string]model.ConeKind{
	"ZERO": model.ZeroCone, "NONNEG": model.NonnegCone, "SOC": model.SOCone, "RSOC": model.RSOCone,
	"EXP": model.ExpCone, "POW": model.PowCone, "PSD": model.PSDCone,
}

// freeCone is the dual of ZERO: all of space.
const freeCone model.ConeKind = math.MaxUint8

// weightSlack is how far from 1 the exponents of a power cone may add up, as 0.333333 three times does.
const weightSlack = 1e-5

// Cones lists the names of the cones.
func Cones() []string { return slices.Sorted(maps.Keys(coneKinds)) }

func coneValue(factors ...factor) Value { return Value{kind: cone, ref: factors} }

// least returns the fewest entries that the cone takes.
func (f factor) least() int {
	switch f.Kind {
	case model.RSOCone:
		return 2
	case model.ExpCone, model.DualExpCone:
		return 3
	}
	return max(1, len(f.Weights))
}

func (f factor) String() string {
	name := model.Printer{Digits: shownDigits}.Cone(f.Cone)
	switch {
	case f.Kind == freeCone && f.size > 0:
		return "dual(ZERO(" + strconv.Itoa(f.size) + "))"
	case f.Kind == freeCone:
		return "dual(ZERO)"
	case f.size == 0 || f.Kind == model.ExpCone || f.Kind == model.DualExpCone || f.Weights != nil:
		return name
	case f.Kind == model.PSDCone:
		return name + "(" + strconv.Itoa(orderOf(f.size)) + ")"
	}
	return name + "(" + strconv.Itoa(f.size) + ")"
}

func orderOf(entries int) int { return int(math.Round(math.Sqrt(float64(entries)))) }

func coneText(factors []factor) string {
	words := make([]string, len(factors))
	for i, f := range factors {
		words[i] = f.String()
	}
	return strings.Join(words, " * ")
}

func (e *Evaluator) namedCone(at lang.Node, k model.ConeKind) Value {
	f := factor{Cone: model.Cone{Kind: k}}
	switch k {
	case model.PowCone:
		panic(e.fault(at, "POW needs its exponents").WithHint("write POW(0.3), or POW(0.2, 0.3, 0.5)"))
	case model.ExpCone:
		f.size = 3
	}
	return coneValue(f)
}

// sizedCone evaluates SOC(3), PSD(2), POW(0.3) and the like.
func (e *Evaluator) sizedCone(c *invocation, k model.ConeKind) Value {
	if k == model.PowCone {
		return e.powerCone(c)
	}
	if len(c.values) != 1 {
		e.fail(c, "%s takes one argument, its size", c.Func.Name)
	}
	f := factor{Cone: model.Cone{Kind: k}}
	f.size = e.toWhole(c.Args[0], c.values[0], f.least())
	switch {
	case k == model.ExpCone && f.size != 3:
		e.fail(c, "EXP always has 3 entries")
	case k == model.PSDCone:
		e.limit(c, float64(f.size)*float64(f.size), MaxElements, "entries in a cone")
		f.size *= f.size
	}
	return coneValue(f)
}

func (e *Evaluator) powerCone(c *invocation) Value {
	weights := e.numbers(c, c.flat())
	if len(weights) == 1 {
		weights = append(weights, 1-weights[0])
	}
	total := 0.0
	for _, w := range weights {
		total += w
		if !(0 < w && w < 1) {
			e.fail(c, "the exponents of POW must lie strictly between 0 and 1")
		}
	}
	if math.Abs(total-1) > weightSlack {
		e.fail(c, "the exponents of POW must add up to 1, not %s", numberText(total))
	}
	normalise(weights, total)
	return coneValue(factor{Cone: model.Cone{Kind: model.PowCone, Weights: weights}})
}

// normalise makes weights add up to 1, and leaves alone those that do but for rounding.
func normalise(weights []float64, total float64) {
	const rounding = 1e-14
	for i := range weights {
		if math.Abs(total-1) > rounding {
			weights[i] /= total
		}
	}
}

func dualCone(factors []factor) Value {
	pairs := [][2]model.ConeKind{{model.ExpCone, model.DualExpCone}, {model.PowCone, model.DualPowCone}, {model.ZeroCone, freeCone}}
	duals := slices.Clone(factors)
	for i, f := range factors {
		for _, pair := range pairs {
			if at := slices.Index(pair[:], f.Kind); at >= 0 {
				duals[i].Kind = pair[1-at]
			}
		}
	}
	return coneValue(duals...)
}

func (e *Evaluator) coneProduct(at lang.Node, a, b Value) Value {
	factors := slices.Concat(a.ref.([]factor), b.ref.([]factor))
	e.limit(at, float64(len(factors)), MaxConstraints, "factors in a cone")
	for i, f := range factors {
		switch {
		case f.Weights != nil && f.size == 0:
			factors[i].size = len(f.Weights) + 1
		case f.size == 0:
			panic(e.fault(at, "each cone in a product needs a size, and %s has none", f).WithHint("write it as in SOC(3) * NONNEG(2)"))
		}
	}
	return coneValue(factors...)
}

// inCone states that the entries of v lie in a product of cones.
func (e *Evaluator) inCone(l link, v Value, factors []factor) Value {
	if s, ok := v.ref.(*schurComplement); ok && len(factors) == 1 && factors[0].Kind == model.PSDCone {
		v = e.bordered(l.left(), s)
	}
	entries, wanted := flatten(nil, v), 0
	if f := factors[0]; len(factors) == 1 && f.size == 0 && f.least() <= len(entries) && takesComplexTail(f.Kind) {
		for i := range f.least() {
			entries[i] = e.scalar(l.left(), entries[i])
		}
		entries = realParts(entries)
	}
	for i, entry := range entries {
		entries[i] = e.numeric(l.left(), entry)
		if entries[i].kind != term && math.IsInf(entries[i].real().expr().Const, 0) {
			e.fail(l.left(), "the entries of a cone must be finite")
		}
	}
	for _, f := range factors {
		wanted += f.size
	}
	switch first := factors[0]; {
	case len(factors) == 1 && first.Kind == model.PSDCone && (wanted == 0 || wanted == len(entries)) && v.kind == array:
		e.square(l.left(), v)
	case wanted > 0 && wanted != len(entries):
		e.fail(l.x, "%s takes %d entries, but %s has %d", coneText(factors), wanted, quote(l.left()), len(entries))
	case first.Kind == model.PSDCone && wanted == 0 && len(entries) != 1:
		e.expected(l.left(), "a square matrix", v)
	case len(entries) == 0 && (first.Kind == model.ZeroCone || first.Kind == model.NonnegCone):
	case len(entries) < first.least():
		e.fail(l.x, "%s takes at least %s, but %s has %d", first, plural(first.least(), "entry", "entries"), quote(l.left()), len(entries))
	}
	parts := make([]Value, len(factors))
	for i, f := range factors {
		size := f.size
		if size == 0 {
			size = len(entries)
		}
		parts[i], entries = e.inFactor(l, entries[:size], f), entries[size:]
	}
	return e.connect(l.x, lang.And, parts)
}

// takesComplexTail reports whether a cone bounds the length of its last entries.
func takesComplexTail(k model.ConeKind) bool {
	return k == model.SOCone || k == model.RSOCone || k == model.PowCone
}

func (e *Evaluator) inFactor(l link, entries []Value, f factor) Value {
	if f.Kind == freeCone || len(entries) == 0 {
		return boolValue(true)
	}
	hermitian := f.Kind == model.PSDCone && slices.ContainsFunc(entries, Value.isComplex)
	if f.Kind == model.PSDCone {
		entries = e.hermitianTriangle(l.left(), entries)
	}
	member := model.Member{Cone: f.Cone, Entries: make([]model.Expr, len(entries))}
	for i, entry := range entries {
		entries[i] = e.scalar(l.left(), entry)
		member.Entries[i] = entries[i].expr()
	}
	if hermitian {
		e.hermitian[&member.Entries[0]] = true
	}
	if !slices.ContainsFunc(entries, func(v Value) bool { return v.kind != number }) {
		return boolValue(model.Shortfall(member, nil) <= max(l.slack, roundingSlack))
	}
	return e.proposition(l.x, member, entries...)
}

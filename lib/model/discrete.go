package model

import (
	"math"
	"slices"
	"sort"
)

// The functions that hide a choice. They are solved as integers and disjunctions.
const (
	Floor Func = "floor" // x
	Ceil  Func = "ceil"  // x
	// Piecewise is the line through points, and has no value beyond them. A repeated x is a jump, where the function
	// takes the value that is nearer to the argument y, or else the lower one.
	Piecewise Func = "piecewise" // x, and perhaps y; the points' xs, which never fall, and then their ys
	// If is a while the call's Condition holds, and otherwise b.
	If Func = "if" // a, b
)

// Margin stands for "strictly" where a function jumps: floor(x) is 1 up to x = 2 − Margin, and
// no solve gives a point between there and 2.
const Margin = 1e-5

// IfElse returns the expression that is a while the condition holds, and otherwise b.
func IfElse(condition Prop, a, b Expr) Expr {
	return Call{Func: If, Args: []Expr{a, b}, Condition: condition}.Expr()
}

// Points returns the points of a Piecewise call.
func (c *Call) Points() (xs, ys []float64) {
	n := len(c.Params) / 2
	return c.Params[:n], c.Params[n:]
}

// reachAt returns by how much an argument may fall short of a jump and yet have reached it: by half
// the margin at a solver's point, and by nothing among constants.
func reachAt(x []float64) float64 {
	if x == nil {
		return 0
	}
	return Margin / 2
}

// choiceValue evaluates the functions of this file, and is NaN for any other.
func (c *Call) choiceValue(x []float64) float64 {
	switch c.Func {
	case Floor:
		return math.Floor(c.Args[0].Value(x) + reachAt(x))
	case Ceil:
		return math.Ceil(c.Args[0].Value(x)-reachAt(x)) + 0
	case Piecewise:
		return c.interpolate(x)
	case If:
		return c.branchAt(x).Value(x)
	default:
		return math.NaN()
	}
}

func (c *Call) branchAt(x []float64) Expr {
	if decides(c.Condition, x) {
		return c.Args[0]
	}
	return c.Args[1]
}

func (c *Call) interpolate(x []float64) float64 {
	xs, ys := c.Points()
	at, near := c.Args[0].Value(x), math.Inf(-1)
	slack := Tolerance * max(1, math.Abs(at))
	if len(c.Args) > 1 {
		near = c.Args[1].Value(x)
	}
	if !(xs[0]-slack <= at && at <= xs[len(xs)-1]+slack) {
		return math.NaN()
	}
	at = min(max(at, xs[0]), xs[len(xs)-1])
	after := sort.SearchFloat64s(xs, at)
	nearest := after
	if after > 0 && at-xs[after-1] < xs[after]-at {
		nearest = sort.SearchFloat64s(xs, xs[after-1])
	}
	last := nearest
	for last+1 < len(xs) && xs[last+1] == xs[nearest] {
		last++
	}
	value := ys[after]
	if xs[after] > at {
		value += (ys[after-1] - ys[after]) * (xs[after] - at) / (xs[after] - xs[after-1])
	}
	if last > nearest && math.Abs(at-xs[nearest]) <= slack {
		for _, y := range ys[nearest : last+1] {
			if len(c.Args) == 1 && y < value || math.Abs(y-near) < math.Abs(value-near) {
				value = y
			}
		}
	}
	return value
}

// decides gives the truth of the condition of an If, in which any comparison may be negated.
func decides(condition Prop, x []float64) bool {
	holding := 0
	for _, q := range Operands(condition) {
		if decides(q, x) {
			holding++
		}
	}
	switch p := condition.(type) {
	case Compare:
		return p.Rel.holds(p.Left.Value(x)-p.Right.Value(x), reachAt(x))
	case Not:
		return !decides(p.Of, x)
	case And:
		return holding == len(p)
	case Or:
		return holding > 0
	case Count:
		return p.Rel.holds(float64(holding-p.K), 0)
	}
	return Shortfall(condition, x) <= Tolerance
}

func (r Relation) holds(excess, slack float64) bool {
	return (r == AtLeast || excess <= slack) && (r == AtMost || excess >= -slack)
}

// PatternKind names a kind of Pattern.
type PatternKind uint8

// The patterns.
const (
	SOS1         PatternKind = iota // all the entries but one are zero
	SOS2                            // all the entries but two neighbours are zero
	AllDifferent                    // no two entries are equal; they must always be whole
	// Complements has the entries x and f. x lies between Lower and Upper, and f is zero, except that it
	// may be positive at Lower and negative at Upper.
	Complements
)

func (k PatternKind) String() string {
	return [...]string{"sos1", "sos2", "alldifferent", "complements"}[k]
}

// Pattern is a proposition that file formats and solvers know by name. Only AllDifferent may be negated.
type Pattern struct {
	Entries      []Expr
	Lower, Upper float64
	Kind         PatternKind
}

func (Pattern) isProp() {}

func (p Pattern) shortfall(x []float64) float64 {
	values, sizes := make([]float64, len(p.Entries)), make([]float64, len(p.Entries))
	for i, e := range p.Entries {
		values[i], sizes[i] = e.Value(x), Shortfall(e.Is(0), x)
		if math.IsNaN(values[i]) {
			return math.Inf(1)
		}
	}
	switch p.Kind {
	case AllDifferent:
		slices.Sort(values)
		return unless(len(slices.CompactFunc(values, func(a, b float64) bool { return math.Abs(a-b) < 0.5 })) == len(p.Entries))
	case Complements:
		v, f := p.Entries[0], p.Entries[1]
		return Shortfall(And{
			v.NoLessThan(p.Lower), v.NoMoreThan(p.Upper),
			Or{f.NoMoreThan(0), v.NoMoreThan(p.Lower)}, Or{f.NoLessThan(0), v.NoLessThan(p.Upper)},
		}, x)
	case SOS1:
		return largestOutsideRun(sizes, 1)
	default:
		return largestOutsideRun(sizes, 2)
	}
}

// largestOutsideRun returns the largest size that is left when the best run of neighbours is taken out.
func largestOutsideRun(sizes []float64, width int) float64 {
	if len(sizes) <= width {
		return 0
	}
	from := make([]float64, len(sizes)+1) // the largest from each position on
	for i := len(sizes) - 1; i >= 0; i-- {
		from[i] = max(from[i+1], sizes[i])
	}
	least, before := math.Inf(1), 0.0
	for i := range len(sizes) - width + 1 {
		least = min(least, max(before, from[i+width]))
		before = max(before, sizes[i])
	}
	return least
}

func (p Printer) pattern(q Pattern) string {
	if q.Kind != Complements {
		return q.Kind.String() + "(" + p.list(q.Entries) + ")"
	}
	v, f := q.Entries[0], q.Entries[1]
	switch {
	case math.IsInf(q.Upper, 1):
		return "complements(" + p.Prop(v.NoLessThan(q.Lower)) + ", " + p.Prop(f.NoLessThan(0)) + ")"
	case math.IsInf(q.Lower, -1):
		return "complements(" + p.Prop(v.NoMoreThan(q.Upper)) + ", " + p.Prop(f.NoMoreThan(0)) + ")"
	}
	return "complements(" + p.Number(q.Lower) + " <= " + p.Prop(v.NoMoreThan(q.Upper)) + ", " + p.Expr(f) + ")"
}

// eachVarIn calls visit for every occurrence of a variable in a proposition.
func eachVarIn(prop Prop, visit func(Var)) {
	var entries []Expr
	switch p := prop.(type) {
	case Compare:
		entries = []Expr{p.Left, p.Right}
	case Member:
		entries = p.Entries
	case Pattern:
		entries = p.Entries
	case Literal:
		visit(p.Var)
	case Not:
		eachVarIn(p.Of, visit)
	}
	for _, e := range entries {
		e.EachVar(visit)
	}
	for _, q := range Operands(prop) {
		eachVarIn(q, visit)
	}
}

func hasVariables(p Prop) (found bool) {
	eachVarIn(p, func(Var) { found = true })
	return found
}

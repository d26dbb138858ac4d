package detect

import (
	"fmt"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/lib/internal/atom"
	"github.com/conic-gdp/gdp/lib/model"
)

const (
	// maxSteps is the most steps that an explanation keeps.
	maxSteps = 40
	// maxShown is how many terms and arguments of an expression a message shows.
	maxShown = 60
)

func (p *prover) addSteps(steps ...string) {
	for _, step := range steps {
		if len(p.steps) < maxSteps && !slices.Contains(p.steps, step) {
			p.steps = append(p.steps, step)
		}
	}
}

func (p *prover) isRecording() bool { return p.explaining && len(p.steps) < maxSteps }

// step records a step while explaining.
func (p *prover) step(format string, args ...any) {
	if p.isRecording() {
		p.addSteps(p.sentence(format, args...))
	}
}

// sentence is fmt.Sprintf with expressions and comparisons in the user's names.
func (p *prover) sentence(format string, args ...any) string {
	return fmt.Sprintf(format, mapped(args, func(arg any) any {
		switch arg := arg.(type) {
		case model.Expr:
			return p.text(arg)
		case model.Compare:
			return p.text(arg.Left) + " " + arg.Rel.String() + " " + p.text(arg.Right)
		}
		return arg
	})...)
}

// omitted is a variable that prints as an ellipsis.
const omitted = firstRatio - 1

// text writes an expression in the language's own functions, cut short if it is long.
func (p *prover) text(e model.Expr) string {
	room := maxShown
	printer := p.source.Printer()
	printer.Name = func(v model.Var) string {
		if v == omitted {
			return "…"
		}
		return p.source.Vars[v].Name
	}
	return strings.ReplaceAll(printer.Expr(p.spelled(e, &room)), " (…)", "(…)")
}

// spelled puts back the ratios of a perspective and spells out the functions that only
// detection builds, for as long as there is room.
func (p *prover) spelled(e model.Expr, room *int) model.Expr {
	var sum model.Sum
	sum.AddConstant(e.Const)
	for i := range len(e.Linear) + len(e.Calls) {
		*room--
		if *room < 0 {
			sum.AddTerm(1, omitted)
			break
		}
		if i >= len(e.Linear) {
			t := e.Calls[i-len(e.Linear)]
			sum.Add(t.Coef, p.spelledCall(*t.Call, room))
		} else if t := e.Linear[i]; t.Var >= firstRatio {
			r := p.ratios[t.Var-firstRatio]
			sum.Add(t.Coef, p.spelled(r.top.Times(r.bottom.Power(-1)), room))
		} else {
			sum.AddTerm(t.Coef, t.Var)
		}
	}
	return sum.Expr()
}

func (p *prover) spelledCall(c model.Call, room *int) model.Expr {
	if len(c.Args) > maxShown {
		// The space keeps the printer from looking for this function's usual arguments.
		return callExpr(&model.Call{Func: c.Func + " ", Args: []model.Expr{omitted.Expr()}})
	}
	if c.Func == guard {
		return model.Expr{}
	}
	c.Args = mapped(c.Args, func(e model.Expr) model.Expr { return p.spelled(e, room) })
	raised := func(args []model.Expr, power float64) model.Expr {
		var sum model.Sum
		for _, arg := range args {
			sum.Add(1, arg.Power(power))
		}
		return sum.Expr()
	}
	switch last := len(c.Args) - 1; c.Func {
	case perspective:
		return c.Args[1].Times(c.Args[0])
	case xExp:
		return c.Args[0].Times(model.Exp.Of(c.Args[0]))
	case powerSum:
		return raised(c.Args, c.Params[0]).Power(1 / c.Params[0])
	case leg:
		return c.Args[0].Power(2).Minus(raised(c.Args[1:], 2)).Power(0.5)
	case powers:
		product := model.Constant(1)
		for i, arg := range c.Args {
			product = product.Times(arg.Power(c.Params[i]))
		}
		return product
	case model.QuadOverLin:
		return raised(c.Args[:last], 2).Times(c.Args[last].Power(-1))
	}
	return c.Expr()
}

func (p *prover) stepEqual(e, rewritten model.Expr) {
	if p.isRecording() && p.text(e) != p.text(rewritten) {
		p.step("%s is %s", e, rewritten)
	}
}

func (p *prover) stepQuadratic(e, proved model.Expr, want atom.Curvature) {
	switch {
	case !p.isRecording():
	case slices.ContainsFunc(pairsOf(e.Scale(sideOf(want))), func(t pair) bool { return !t.isPositiveSquare() }):
		p.step("the quadratic %s is %s: it is %s", e, want, proved)
	default:
		p.step("%s is %s: it is made of squares of affine expressions", exprOf(e.Calls...), want)
	}
}

func (p *prover) stepRestated(r restated, equal bool) {
	if !p.isRecording() {
		return
	}
	value, guards := splitGuards(r.g)
	text := p.sentence("%s: %s", r.why, balanced(value, equal))
	for _, t := range guards.Calls {
		if p.signOf(t.Call.Args[0]) <= 0 {
			text += p.sentence(", with %s", t.Call.Args[0].AtLeast(model.Expr{}))
		}
	}
	p.addSteps(text)
}

// balanced writes g ≤ 0, or g = 0, with the negative terms on the right.
func balanced(g model.Expr, equal bool) model.Compare {
	var right model.Sum
	right.AddConstant(-g.Const)
	left := model.Expr{}
	for _, t := range g.Linear {
		if t.Coef < 0 {
			right.AddTerm(-t.Coef, t.Var)
		} else {
			left.Linear = append(left.Linear, t)
		}
	}
	for _, t := range g.Calls {
		if t.Coef < 0 {
			right.Add(-1, exprOf(t))
		} else {
			left.Calls = append(left.Calls, t)
		}
	}
	compare := left.AtMost(right.Expr())
	if isZero(left) {
		compare.Left.Const, compare.Right.Const = g.Const, 0
	}
	if equal {
		compare.Rel = model.Equal
	}
	return compare
}

// stepComposed tells why the composition rule holds for a call.
func (p *prover) stepComposed(c *model.Call, want atom.Curvature, box []atom.Interval, ranged bool) {
	if !p.isRecording() {
		return
	}
	var reasons []string
	function := atomOf(c)
	for i, arg := range c.Args {
		if slope := function.Slope(i, box, c.Params); isCurved(arg) && slope != atom.Mixed {
			verb := [...]string{"falls", "", "rises"}[slope+1]
			reasons = append(reasons, p.sentence("%s with the %s %s", verb, wantedOf(slope, want), arg))
		}
	}
	text := p.sentence("%s is %s", callExpr(c), want)
	switch {
	case c.Func == powers && len(c.Args) > 1:
		text += ", by the signs and the sum of its exponents"
	case c.Func == model.QuadOverLin:
		text += ", being squares over a nonnegative divisor"
	case c.Func == leg:
		text += ", being the root of a quadratic with one positive eigenvalue"
	}
	if len(reasons) > 0 {
		text += fmt.Sprintf(": it is a %s function that %s", want, strings.Join(reasons, " and "))
	}
	if (ranged || c.Func == powers) && len(c.Args) == 1 && p.signOf(c.Args[0]) != 0 {
		text += p.sentence(", as %s is never %s", c.Args[0], map[bool]string{true: "negative", false: "positive"}[p.signOf(c.Args[0]) > 0])
	}
	p.addSteps(text)
}

// printer names the helpers too.
func (b *builder) printer() model.Printer {
	printer := b.source.Printer()
	printer.Name = func(v model.Var) string {
		if n := model.Var(len(b.source.Vars)); v >= n {
			return b.helpers[v-n].Name
		}
		return b.source.Vars[v].Name
	}
	return printer
}

func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

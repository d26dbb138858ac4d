package latex

import (
	"fmt"
	"math"
	"strings"

	"github.com/conic-gdp/gdp/lib/format/internal/build"
	"github.com/conic-gdp/gdp/lib/format/internal/emit"
	"github.com/conic-gdp/gdp/lib/model"
)

var (
	relations = [...]string{model.AtMost: ` \le `, model.AtLeast: ` \ge `, model.Equal: ` = `}
	functions = map[model.Func]string{
		model.Exp: `\exp`, model.Log: `\log`, model.Max: `\max`, model.Min: `\min`, model.LogDet: `\log\det`,
		model.LambdaMax: `\lambda_{\max}`, model.LambdaMin: `\lambda_{\min}`,
		model.Asin: `\arcsin`, model.Acos: `\arccos`, model.Atan: `\arctan`,
	}
	cones = map[model.ConeKind]string{
		model.ZeroCone: `\{0\}`, model.NonnegCone: `\mathbb{R}_+`, model.SOCone: `\mathcal{Q}`, model.RSOCone: `\mathcal{Q}_r`,
		model.ExpCone: `\mathcal{K}_{\exp}`, model.DualExpCone: `\mathcal{K}_{\exp}^*`,
		model.PowCone: `\mathcal{P}`, model.DualPowCone: `\mathcal{P}^*`,
	}
)

// maths writes expressions and propositions with a symbol for each variable.
type maths []string

// terms returns the terms of e, each but the first with its sign.
func (m maths) terms(e model.Expr) []string {
	var terms []string
	add := func(coef float64, factor string) {
		text := number(math.Abs(coef))
		switch {
		case factor != "" && text == "1":
			text = factor
		case factor != "":
			text += `\, ` + factor
		}
		switch {
		case coef < 0:
			text = "- " + text
		case len(terms) > 0:
			text = "+ " + text
		}
		terms = append(terms, text)
	}
	for _, t := range e.Calls {
		add(t.Coef, m.call(t.Call))
	}
	for _, t := range e.Linear {
		add(t.Coef, m[t.Var])
	}
	if e.Const != 0 || len(terms) == 0 {
		add(e.Const, "")
	}
	return terms
}

func (m maths) expr(e model.Expr) string { return strings.Join(m.terms(e), " ") }

func (m maths) list(entries []model.Expr) string { return join(entries, `,\ `, m.expr) }

func bracket(text string) string { return `\left(` + text + `\right)` }

func loneCall(e model.Expr) *model.Call {
	if e.Const == 0 && len(e.Linear) == 0 && len(e.Calls) == 1 && e.Calls[0].Coef == 1 {
		return e.Calls[0].Call
	}
	return nil
}

// base writes e so that it can take an exponent.
func (m maths) base(e model.Expr) string {
	if e.IsAffine() && e.Const == 0 && len(e.Linear) == 1 && e.Linear[0].Coef == 1 && !strings.Contains(m[e.Linear[0].Var], "^") {
		return m.expr(e)
	}
	return bracket(m.expr(e))
}

// factor writes e so that it can stand in a product.
func (m maths) factor(e model.Expr) string {
	if loneCall(e) != nil || e.IsAffine() && e.Const == 0 && len(e.Linear) == 1 && e.Linear[0].Coef == 1 {
		return m.expr(e)
	}
	return bracket(m.expr(e))
}

func (m maths) matrix(rows, columns int, entry func(i, j int) model.Expr) string {
	lines, row := make([]string, rows), make([]model.Expr, columns)
	for i := range lines {
		for j := range row {
			row[j] = entry(i, j)
		}
		lines[i] = join(row, " & ", m.expr)
	}
	return fmt.Sprintf(`\left[\begin{array}{%s} %s \end{array}\right]`, strings.Repeat("c", columns), strings.Join(lines, " \\\\\n"))
}

func (m maths) symmetric(triangle []model.Expr) string {
	order := build.Order(len(triangle))
	return m.matrix(order, order, func(i, j int) model.Expr { return triangle[build.Lower(i, j)] })
}

func fraction(above, below string) string { return `\frac{` + above + "}{" + below + "}" }

func normOf(text, kind string) string { return `\left\|` + text + `\right\|_{` + kind + "}" }

func (m maths) power(base model.Expr, exponent float64) string {
	switch exponent {
	case 0.5:
		return `\sqrt{` + m.expr(base) + "}"
	case -1:
		return fraction("1", m.expr(base))
	}
	return m.base(base) + "^{" + number(exponent) + "}"
}

func (m maths) call(c *model.Call) string {
	x, last := c.Args[0], c.Args[len(c.Args)-1]
	switch c.Func {
	case model.Mul:
		if divisor := loneCall(last); divisor != nil && divisor.Func == model.Pow && divisor.Params[0] == -1 {
			return fraction(m.expr(x), m.expr(divisor.Args[0]))
		}
		return m.factor(x) + `\, ` + m.factor(last)
	case model.Pow:
		return m.power(x, c.Params[0])
	case model.Abs:
		return `\left|` + m.expr(x) + `\right|`
	case model.Floor:
		return `\left\lfloor ` + m.expr(x) + `\right\rfloor`
	case model.Ceil:
		return `\left\lceil ` + m.expr(x) + `\right\rceil`
	case model.If:
		return `\begin{cases} ` + m.expr(x) + ` & \text{if } ` + m.prop(c.Condition) + ` \\ ` + m.expr(last) + ` & \text{otherwise} \end{cases}`
	case model.Piecewise:
		xs, ys := c.Points()
		return `\operatorname{piecewise}` + bracket(m.expr(x)+`;\ `+join(xs, `,\ `, number)+`;\ `+join(ys, `,\ `, number))
	case model.Norm:
		return normOf(bracket(m.list(c.Args)), number(c.Params[0]))
	case model.QuadOverLin:
		return fraction(normOf(bracket(m.list(c.Args[:len(c.Args)-1])), "2")+"^2", m.expr(last))
	case model.GeoMean:
		factors := make([]string, len(c.Args))
		for i, arg := range c.Args {
			factors[i] = m.power(arg, c.Params[i])
		}
		return strings.Join(factors, `\, `)
	case model.LambdaMax, model.LambdaMin, model.LogDet:
		return functions[c.Func] + m.symmetric(c.Args)
	case model.NuclearNorm, model.SpectralNorm:
		columns := int(c.Params[1])
		text := m.matrix(int(c.Params[0]), columns, func(i, j int) model.Expr { return c.Args[i*columns+j] })
		return normOf(text, map[model.Func]string{model.NuclearNorm: "*", model.SpectralNorm: "2"}[c.Func])
	case model.MatrixFrac:
		order := int(c.Params[0])
		vector := bracket(m.list(c.Args[:order]))
		return vector + m.symmetric(c.Args[order:]) + "^{-1}" + vector + `^\top`
	default:
		return m.named(c)
	}
}

func (m maths) named(c *model.Call) string {
	name, args := functions[c.Func], m.list(c.Args)
	if name == "" {
		name = `\operatorname{` + escape(string(c.Func)) + "}"
	}
	if len(c.Params) > 0 {
		args += `;\ ` + join(c.Params, `,\ `, number)
	}
	return name + bracket(args)
}

// pieces writes a proposition as parts between which a line may be broken.
func (m maths) pieces(prop model.Prop) []string {
	related := func(pieces []string, rel model.Relation, e model.Expr) []string {
		terms := m.terms(e)
		terms[0] = strings.TrimLeft(relations[rel], " ") + terms[0]
		return append(pieces, terms...)
	}
	if lower, middle, upper, ok := emit.Range(prop); ok {
		return related(related(m.terms(lower), model.AtMost, middle), model.AtMost, upper)
	}
	switch p := prop.(type) {
	case model.Compare:
		return related(m.terms(p.Left), p.Rel, p.Right)
	case model.Member:
		return m.member(p)
	case model.Pattern:
		return m.pattern(p)
	case model.Literal:
		if p.Negated {
			return []string{`\lnot ` + m[p.Var]}
		}
		return []string{m[p.Var]}
	case model.Not:
		return []string{`\lnot ` + bracket(m.prop(p.Of))}
	case model.And:
		return m.connected(p, `\land `, "true")
	case model.Or:
		return m.connected(p, `\lor `, "false")
	case model.Count:
		name := [...]string{model.AtMost: "atmost", model.AtLeast: "atleast", model.Equal: "exactly"}[p.Rel]
		return enclosed(fmt.Sprintf(`\operatorname{%s}_{%d}`, name, p.K), p.Of, m.prop, "")
	}
	return nil
}

func (m maths) prop(p model.Prop) string { return strings.Join(m.pieces(p), " ") }

// enclosed writes a list in brackets that may stand on different lines.
func enclosed[T any](before string, items []T, text func(T) string, after string) []string {
	pieces := []string{before + `\bigl(`}
	for i, item := range items {
		if pieces = append(pieces, text(item)); i < len(items)-1 {
			pieces[i+1] += `,\ `
		}
	}
	pieces[len(pieces)-1] += `\bigr)` + after
	return pieces
}

func (m maths) pattern(p model.Pattern) []string {
	if p.Kind != model.Complements {
		return enclosed(`\operatorname{`+p.Kind.String()+"}", p.Entries, m.expr, "")
	}
	return append(m.pieces(build.Between(p.Lower, p.Entries[0], p.Upper)), `\perp `+m.expr(p.Entries[1]))
}

func (m maths) member(p model.Member) []string {
	if p.Cone.Kind == model.PSDCone {
		return []string{m.symmetric(p.Entries), `\succeq 0`}
	}
	cone := cones[p.Cone.Kind]
	switch {
	case len(p.Cone.Weights) > 0:
		cone += "_{" + join(p.Cone.Weights, `,\,`, number) + "}"
	case p.Cone.Kind == model.ZeroCone || p.Cone.Kind == model.NonnegCone:
		cone += fmt.Sprintf("^{%d}", len(p.Entries))
	}
	return enclosed("", p.Entries, m.expr, ` \in `+cone)
}

func (m maths) connected(operands []model.Prop, connective, empty string) []string {
	if len(operands) == 0 {
		return []string{`\text{` + empty + "}"}
	}
	pieces := make([]string, len(operands))
	for i, p := range operands {
		if _, simple := p.(model.Literal); simple {
			pieces[i] = m.prop(p)
		} else {
			pieces[i] = bracket(m.prop(p))
		}
		if i > 0 {
			pieces[i] = connective + pieces[i]
		}
	}
	return pieces
}

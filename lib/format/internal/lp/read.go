// Package lp reads and writes the CPLEX LP format, with quadratic terms, indicators,
// semicontinuous variables and special ordered sets.
package lp

import (
	"math"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/lib/format/internal/build"
	"github.com/conic-gdp/gdp/lib/format/internal/scan"
	"github.com/conic-gdp/gdp/lib/model"
)

type reader struct {
	lexer
	model          model.Model
	terms          []model.Term
	binaries, semi []model.Var
	sets           []build.SOS
	setName        string // of the set that comes next
	curves         []curveOf
}

// Read reads an LP file.
func Read(source *scan.Source) *model.Model {
	source.Decode()
	r := &reader{lexer: lexer{Source: source, varOf: map[string]model.Var{}}}
	r.advance()
	if !r.is(keyword, "min") && !r.is(keyword, "max") {
		r.expected("Minimize or Maximize, as a file in CPLEX LP format starts")
	}
	r.objective()
	for !r.is(keyword, "end") {
		if r.token.kind != keyword {
			r.expected("+, - or the next section")
		}
		item := r.section()
		for r.advance(); r.token.kind != keyword; {
			if r.token.kind == endOfFile {
				r.expected("End")
			}
			item()
		}
	}
	r.checkTail()
	r.finish()
	return &r.model
}

// checkTail refuses what follows End. Some programs read on, and others stop there.
func (r *reader) checkTail() {
	line := r.token.line
	for r.is(keyword, "end") {
		r.advance()
	}
	if r.token.kind != endOfFile {
		r.Failf("the file goes on after the End of line %d: move this before it, or make it a comment with \\", line)
	}
}

// section returns what reads one item of the section whose keyword is the current token.
func (r *reader) section() func() {
	switch r.token.text {
	case "st":
		return r.constraint
	case "bounds":
		return r.bound
	case "general":
		return func() {
			v := r.variable()
			r.model.Vars[v].Kind = model.Integer
		}
	case "binary":
		return func() { r.binaries = append(r.binaries, r.variable()) }
	case "semi":
		return func() { r.semi = append(r.semi, r.variable()) }
	case "sos":
		return r.setItem
	case "pwl":
		return r.cplexCurve
	case "pwlobj":
		return r.costCurve
	case "gencons":
		return r.function
	case "min", "max":
		r.Failf("a second objective is not supported")
	}
	r.Failf("the section %s is not supported", r.token.text)
	return nil
}

func (r *reader) is(k kind, text string) bool { return r.token.kind == k && r.token.text == text }

func (r *reader) skip(text string) bool {
	if r.is(symbol, text) {
		r.advance()
		return true
	}
	return false
}

func (r *reader) expected(what string) {
	switch r.token.kind {
	case endOfFile:
		r.Failf("the file ends before End: it is cut off")
	case keyword:
		r.Failf("expected %s before the next section", what)
	default:
		r.Failf("expected %s, found %s", what, scan.Quote(r.token.text))
	}
}

func (r *reader) label() string {
	if r.token.kind == label {
		return r.advance().text
	}
	return ""
}

func (r *reader) variable() model.Var {
	if r.token.kind != name {
		r.expected("a variable")
	}
	v := r.named(r.token.text)
	r.advance()
	return v
}

// named returns the variable that has a name, which it declares if it is new.
func (r *reader) named(name string) model.Var {
	v, ok := r.varOf[name]
	if !ok {
		v = build.AddVar(&r.model, model.Variable{Name: name, Upper: math.Inf(1), Pos: r.Pos()})
		r.varOf[name] = v
	}
	return v
}

// sign reads any run of + and -, and reports whether there was one.
func (r *reader) sign() (sign float64, found bool) {
	for sign = 1; ; found = true {
		if r.skip("-") {
			sign = -sign
		} else if !r.skip("+") {
			return sign, found
		}
	}
}

func (r *reader) number() float64 {
	if r.token.kind != number {
		r.expected("a number")
	}
	value := r.Number(r.token.text)
	r.advance()
	return value
}

func (r *reader) atInfinity() bool {
	text := r.token.text
	return r.token.kind == name && (strings.EqualFold(text, "inf") || strings.EqualFold(text, "infinity"))
}

// limit reads a signed number that may be infinite, and returns the line that it stands on.
func (r *reader) limit() (float64, int32) {
	sign, _ := r.sign()
	line := r.token.line
	if r.atInfinity() {
		r.advance()
		return sign * math.Inf(1), line
	}
	return build.Widen(sign * r.number()), line
}

// expression reads a sum. In the objective the quadratic part is followed by "/ 2".
func (r *reader) expression(halved bool) model.Expr {
	var quadratic build.Quadratic
	constant := 0.0
	r.terms = r.terms[:0]
	for first := true; ; first = false {
		coef, signed := r.sign()
		if !signed && (!first || r.token.kind == keyword || r.token.kind == relation) {
			break
		}
		switch {
		case r.skip("["):
			r.products(&quadratic, coef, halved)
			continue
		case r.atInfinity():
			r.advance()
			constant += coef * math.Inf(1)
			continue
		case r.token.kind == number:
			if coef *= r.number(); r.token.kind != name {
				constant += coef
				continue
			}
		}
		r.terms = append(r.terms, model.Term{Coef: coef, Var: r.variable()})
	}
	e := build.Linear(slices.Clone(r.terms))
	e.Const, e.Calls = constant, quadratic.Terms()
	return e
}

// products reads what stands in square brackets.
func (r *reader) products(quadratic *build.Quadratic, scale float64, halved bool) {
	if halved {
		scale /= 2
	}
	for first := true; !r.skip("]"); first = false {
		coef, signed := r.sign()
		if !signed && !first {
			r.expected("+, - or ]")
		}
		if r.token.kind == number {
			coef *= r.number()
		}
		x := r.variable()
		switch {
		case r.skip("*") || r.token.kind == name: // old versions of SCIP leave the star out
			quadratic.Add(scale*coef, x, r.variable())
		case r.skip("^") && r.number() == 2:
			quadratic.Add(scale*coef, x, x)
		default:
			r.expected("a square such as x^2 or a product such as x * y")
		}
	}
	if halved && (!r.skip("/") || r.number() != 2) {
		r.expected("/ 2 after the quadratic part of the objective")
	}
}

func (r *reader) objective() {
	o := &r.model.Objective
	o.Pos = r.Pos()
	o.Maximize = r.advance().text == "max"
	o.Name = r.label()
	o.Expr = r.expression(true)
	r.checkFinite(o.Expr)
}

func (r *reader) checkFinite(e model.Expr) {
	if math.IsInf(e.Const, 0) || math.IsNaN(e.Const) {
		r.Failf("an infinity stands in a sum")
	}
}

func (r *reader) relation() string {
	if r.token.kind != relation {
		r.expected("+, -, <=, >= or =")
	}
	return r.advance().text
}

// interval is what comparisons with numbers have said of an expression.
type interval struct{ lower, upper float64 }

func (i *interval) compare(relation string, value float64) {
	if relation != ">" {
		i.upper = value
	}
	if relation != "<" {
		i.lower = value
	}
}

func mirror(relation string) string {
	return map[string]string{"<": ">", ">": "<", "=": "="}[relation]
}

// comparison reads "sum <= number", or a range, "number <= sum <= number".
func (r *reader) comparison() (e model.Expr, sides interval, lastLine int32) {
	sides = interval{math.Inf(-1), math.Inf(1)}
	e = r.expression(false)
	bare := e.IsConstant() && len(r.terms) == 0
	rel := r.relation()
	if bare {
		left := build.Widen(e.Const)
		sides.compare(mirror(rel), left)
		lastLine = r.token.line
		if e = r.expression(false); r.token.kind != relation {
			r.checkFinite(e)
			return e, sides, lastLine
		}
		if r.relation() != rel || rel == "=" {
			r.Failf("the two comparisons of a range must point the same way")
		}
	}
	r.checkFinite(e)
	value, lastLine := r.limit()
	sides.compare(rel, value)
	return e, sides, lastLine
}

func (r *reader) constraint() {
	c := model.Constraint{Pos: r.Pos()}
	c.Name = r.label()
	e, sides, lastLine := r.comparison()
	var when *model.Literal
	if r.skip("->") {
		if len(e.Linear) != 1 || e.Linear[0].Coef != 1 || !e.IsAffine() || e.Const != 0 ||
			sides != (interval{0, 0}) && sides != (interval{1, 1}) {
			r.Failf("an indicator is written as y = 0 -> or y = 1 ->")
		}
		when = &model.Literal{Var: e.Linear[0].Var, Negated: sides.lower == 0}
		e, sides, lastLine = r.comparison()
	}
	if r.token.line == lastLine && r.token.kind != label && r.token.kind != keyword {
		r.expected("the end of the line, since only a number may stand on the right")
	}
	constant := e.Const
	e.Const = 0
	if c.Prop = build.Between(sides.lower-constant, e, sides.upper-constant); when != nil {
		build.Indicate(&r.model, *when, c)
	} else {
		r.model.Constraints = build.Append(r.model.Constraints, c)
	}
}

func (r *reader) bound() {
	var leftRelation string
	var left float64
	if r.token.kind != name || r.atInfinity() {
		left, _ = r.limit()
		leftRelation = mirror(r.relation())
	}
	line := r.token.line
	j := r.variable()
	v := &r.model.Vars[j]
	sides := interval{v.Lower, v.Upper}
	if leftRelation != "" {
		sides.compare(leftRelation, left)
	}
	switch {
	case r.token.kind == name && strings.EqualFold(r.token.text, "free") && (leftRelation == "" || r.token.line == line):
		r.advance()
		sides = interval{math.Inf(-1), math.Inf(1)}
	case r.token.kind == relation:
		rel := r.relation()
		value, _ := r.limit()
		sides.compare(rel, value)
	case leftRelation == "":
		r.expected("<=, >=, = or free")
	}
	v.Lower, v.Upper = sides.lower, sides.upper
}

// setItem reads a set's name, its type such as "S1::", or a member such as "x:1".
func (r *reader) setItem() {
	if r.token.kind != label {
		r.expected("a set such as s: S1:: x:1 y:2")
	}
	word := r.advance()
	switch {
	case r.token.kind == label:
		r.setName = word.text
	case r.skip(":"):
		if !strings.EqualFold(word.text, "S1") && !strings.EqualFold(word.text, "S2") {
			r.Failf("the type of a set is S1 or S2, not %s", scan.Quote(word.text))
		}
		r.sets = append(r.sets, build.SOS{Name: r.setName, Width: int(word.text[1] - '0'), Pos: model.Pos{File: r.File, Line: word.line}})
		r.setName = ""
	default:
		v, known := r.varOf[word.text]
		if !known || len(r.sets) == 0 {
			r.Failf("%s is not a variable of the model, or stands before S1:: or S2::", scan.Quote(word.text))
		}
		weight, _ := r.limit()
		r.sets[len(r.sets)-1].Add(v, weight)
	}
}

func (r *reader) finish() {
	m := &r.model
	for _, j := range r.binaries {
		v := &m.Vars[j]
		v.Kind, v.Lower, v.Upper = model.Integer, max(v.Lower, 0), min(v.Upper, 1)
	}
	build.CheckIndicators(m)
	for _, j := range r.semi {
		build.Semicontinuous(m, j)
	}
	for _, c := range r.curves {
		c.Prop = c.Graph(m, c.y, c.x)
		m.Constraints = append(m.Constraints, c.Constraint)
	}
	build.AddSets(m, r.sets)
}

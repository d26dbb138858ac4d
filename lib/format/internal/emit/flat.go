package emit

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/conic-gdp/gdp/lib/format/internal/build"
	"github.com/conic-gdp/gdp/lib/internal/forms"
	"github.com/conic-gdp/gdp/lib/model"
)

// Origin is the statement of the model that a row or a cone comes from.
type Origin struct {
	Name string
	Pos  model.Pos
	// Index is the place in Model.Constraints, or one of the constants below.
	Index int
}

// The origins other than a constraint of the outermost block.
const (
	Elsewhere = -1 - iota
	objective
)

// Row is Lower ≤ Expr ≤ Upper, with at least one finite side and Lower ≤ Upper.
// Expr has no constant.
type Row struct {
	Origin
	Expr         model.Expr
	Lower, Upper float64
	// When, if it is not nil, is the literal under which the row holds.
	When *model.Literal
}

// Cone is a cone other than ZERO and NONNEG, which are rows.
type Cone struct {
	Origin
	model.Member
}

// Flat is a model as rows and cones. A writer may add variables and rows to it.
type Flat struct {
	Vars      []model.Variable
	Objective model.Expr
	Maximize  bool
	Goal      Origin // of the objective
	Rows      []Row
	Cones     []Cone
	Patterns  []Pattern

	out      *Output
	original int // how many of Vars are the model's
}

// Flatten sorts a model into rows and cones, and refuses one with disjunctions or with
// logic that is no row, unless the format holds it.
func Flatten(out *Output, source *model.Model, holds Holds) *Flat {
	m := forms.Expand(source, holds.keep()).Model
	if len(m.Objective.Then) > 0 {
		out.Warnings = append(out.Warnings, "the "+out.Format+" file has only the first of the objectives")
	}
	f := &Flat{
		Vars: slices.Clone(m.Vars), Objective: m.Objective.Expr, Maximize: m.Objective.Maximize,
		Goal: Origin{m.Objective.Name, m.Objective.Pos, objective}, out: out, original: len(source.Vars),
	}
	f.checkFinite(f.Goal, f.Objective)
	if len(f.Vars) == 0 { // no format takes a model without variables
		f.AddVar("nothing", 0, 0)
	}
	for _, d := range m.Disjunctions {
		f.refuseLogic(Origin{Pos: d.Pos}, "the disjunction "+d.Name)
	}
	for i, c := range m.Constraints {
		if i >= len(source.Constraints) {
			i = Elsewhere
		}
		if when, then, ok := implication(c.Prop); ok && holds.Indicators {
			c.Prop = then
			f.indicate(when, &model.Block{Constraints: []model.Constraint{c}}, c.Pos)
		} else {
			f.add(Origin{c.Name, c.Pos, i}, c.Prop)
		}
	}
	for _, c := range m.Conditionals {
		when, ok := c.Condition.(model.Literal)
		if !ok || !holds.Indicators {
			f.refuseLogic(Origin{Pos: c.Pos}, "a `when` or an indicator")
		}
		f.indicate(when, &c.Then, c.Pos)
		f.indicate(when.Not(), &c.Else, c.Pos)
	}
	for j := range f.Vars {
		f.tidyBounds(model.Var(j))
	}
	return f
}

// tidyBounds rounds an integer's bounds, and moves bounds that cross into a row, since
// other programs take either for a fault in the file.
func (f *Flat) tidyBounds(j model.Var) {
	v := &f.Vars[j]
	if v.Discrete() {
		v.Lower, v.Upper = math.Ceil(v.Lower-model.Tolerance), math.Floor(v.Upper+model.Tolerance)
	}
	if v.Lower > v.Upper || math.IsInf(v.Lower, 1) || math.IsInf(v.Upper, -1) {
		v.Lower, v.Upper = 0, 0
		f.AddRow(Origin{"bounds_" + v.Name, v.Pos, Elsewhere}, 1, j.Expr(), math.Inf(1))
	}
}

func (f *Flat) indicate(when model.Literal, b *model.Block, pos model.Pos) {
	rows, others := len(f.Rows), len(f.Cones)+len(f.Patterns)
	for _, c := range b.Constraints {
		f.add(Origin{c.Name, c.Pos, Elsewhere}, c.Prop)
	}
	linear := len(b.Disjunctions)+len(b.Conditionals) == 0 && len(f.Cones)+len(f.Patterns) == others
	for i := rows; i < len(f.Rows); i++ {
		f.Rows[i].When, linear = &when, linear && f.Rows[i].Expr.IsAffine()
	}
	if !linear {
		f.refuseLogic(Origin{Pos: pos}, "a `when` with more than linear constraints in it")
	}
}

func (f *Flat) add(at Origin, prop model.Prop) {
	if lower, middle, upper, ok := Range(prop); ok && lower.IsConstant() && upper.IsConstant() {
		f.AddRow(at, lower.Const, middle, upper.Const)
		return
	}
	switch p := prop.(type) {
	case model.Compare:
		if p.Left.IsConstant() && !p.Right.IsConstant() && math.IsInf(p.Left.Const, 0) {
			f.compare(at, p.Right.Scale(-1), p.Rel, -p.Left.Const)
			return
		}
		right := p.Right.Const
		p.Right.Const = 0
		f.compare(at, p.Left.Minus(p.Right), p.Rel, right)
	case model.And:
		for _, q := range p {
			f.add(at, q)
		}
	case model.Member:
		f.member(at, p)
	case model.Pattern:
		f.pattern(at, p)
	case model.Literal:
		f.compare(at, p.Expr(), model.Equal, 1)
	case model.Or:
		f.count(at, model.Count{Of: p, K: 1, Rel: model.AtLeast})
	case model.Count:
		f.count(at, p)
	default:
		f.refuseLogic(at, "the logic of "+at.describe())
	}
}

func (f *Flat) member(at Origin, p model.Member) {
	for _, e := range p.Entries {
		switch p.Cone.Kind {
		case model.ZeroCone:
			f.compare(at, e, model.Equal, 0)
		case model.NonnegCone:
			f.compare(at, e, model.AtLeast, 0)
		default:
			f.checkFinite(at, e)
		}
	}
	if p.Cone.Kind != model.ZeroCone && p.Cone.Kind != model.NonnegCone {
		f.Cones = append(f.Cones, Cone{at, p})
	}
}

func (f *Flat) count(at Origin, c model.Count) {
	var sum model.Sum
	for _, p := range c.Of {
		literal, ok := p.(model.Literal)
		if !ok {
			f.refuseLogic(at, "the logic of "+at.describe())
		}
		sum.Add(1, literal.Expr())
	}
	f.compare(at, sum.Expr(), c.Rel, float64(c.K))
}

func (f *Flat) compare(at Origin, e model.Expr, rel model.Relation, right float64) {
	lower, upper := right, right
	switch rel {
	case model.AtMost:
		lower = math.Inf(-1)
	case model.AtLeast:
		upper = math.Inf(1)
	case model.Equal:
	}
	f.AddRow(at, lower, e, upper)
}

// AddRow adds lower ≤ e ≤ upper.
func (f *Flat) AddRow(at Origin, lower float64, e model.Expr, upper float64) {
	f.checkFinite(at, e)
	lower, upper, e.Const = lower-e.Const, upper-e.Const, 0
	switch {
	case lower > upper || math.IsInf(lower, 1) || math.IsInf(upper, -1):
		f.Rows = append(f.Rows, Row{Origin: at, Lower: 1, Upper: math.Inf(1)})
	case !math.IsInf(lower, 0) || !math.IsInf(upper, 0):
		f.Rows = append(f.Rows, Row{Origin: at, Expr: e, Lower: lower, Upper: upper})
	}
}

// AddVar adds a continuous variable.
func (f *Flat) AddVar(name string, lower, upper float64) model.Var {
	f.Vars = append(f.Vars, model.Variable{Name: name, Lower: lower, Upper: upper})
	return model.Var(len(f.Vars) - 1)
}

// Set replaces the row's expression by an equal one, whose constant moves to the sides.
func (r *Row) Set(e model.Expr) {
	r.Lower, r.Upper, e.Const = r.Lower-e.Const, r.Upper-e.Const, 0
	r.Expr = e
}

// Ranged reports whether the row has two different finite sides.
func (r *Row) Ranged() bool {
	return r.Lower != r.Upper && !math.IsInf(r.Lower, 0) && !math.IsInf(r.Upper, 0)
}

// Side returns the comparison of a row, or the lower one if the row is ranged.
func (r *Row) Side() (model.Relation, float64) {
	switch {
	case r.Lower == r.Upper:
		return model.Equal, r.Lower
	case math.IsInf(r.Lower, -1):
		return model.AtMost, r.Upper
	}
	return model.AtLeast, r.Lower
}

// Trigger returns the value of its variable at which a literal is true.
func Trigger(l model.Literal) float64 {
	if l.Negated {
		return 0
	}
	return 1
}

// SplitRanges makes two rows of each ranged row that which chooses, or of all if which is nil.
func (f *Flat) SplitRanges(which func(*Row) bool) {
	rows := make([]Row, 0, len(f.Rows))
	for i, row := range f.Rows {
		if row.Ranged() && (which == nil || which(&f.Rows[i])) {
			below := row
			below.Upper, row.Lower = math.Inf(1), math.Inf(-1)
			rows = append(rows, below)
		}
		rows = append(rows, row)
	}
	f.Rows = rows
}

// ConstantToVariable moves the objective's constant to a variable fixed at 1, which every
// program reads alike.
func (f *Flat) ConstantToVariable() {
	if constant := f.Objective.Const; constant != 0 {
		f.Objective.Const = 0
		f.Objective = f.Objective.Plus(f.AddVar("constant", 1, 1).Expr().Scale(constant))
	}
}

// Minimize negates an objective that is maximised, and says so in a comment that our readers obey.
func (f *Flat) Minimize() {
	if f.Maximize {
		f.Objective, f.Maximize = f.Objective.Scale(-1), false
		f.out.Put(build.NegatedMark, "\n")
		f.out.Warnings = append(f.out.Warnings,
			"the "+f.out.Format+" file minimises the negated objective: other programs report the optimum with the opposite sign")
	}
}

// NameColumns gives the variables legal names, and records them with the output's way back.
// The file lists the variables in the given order, or in their own if that is nil.
func (f *Flat) NameColumns(names *Names, order []model.Var) []string {
	legal := make([]string, len(f.Vars))
	if names != nil {
		for j := range legal {
			legal[j] = cmp.Or(f.Vars[j].Name, "v"+strconv.Itoa(j+1))
		}
		legal = names.TakeAll(legal)
	}
	f.out.Columns = make([]Column, len(legal))
	for k := range legal {
		j := model.Var(k)
		if order != nil {
			j = order[k]
		}
		if f.out.Columns[k] = (Column{legal[j], j}); int(j) >= f.original {
			f.out.Columns[k].Var = Added
		}
	}
	return legal
}

// NameRows returns legal names for the rows and, last, for the objective.
func (f *Flat) NameRows(names *Names) []string {
	wishes := make([]string, len(f.Rows), len(f.Rows)+1)
	for i := range wishes {
		wishes[i] = cmp.Or(f.Rows[i].Name, "c"+strconv.Itoa(i+1))
	}
	return names.TakeAll(append(wishes, cmp.Or(f.Goal.Name, "obj")))
}

func (o Origin) describe() string {
	switch {
	case o.Index == objective:
		return "the objective"
	case o.Name != "":
		return "constraint " + o.Name
	case o.Index >= 0:
		return fmt.Sprintf("constraint number %d", o.Index+1)
	}
	return "a constraint"
}

// Refuse stops the writer: the format cannot hold something in a constraint or the objective.
func (f *Flat) Refuse(at Origin, what, hint string) {
	panic(&model.Error{Pos: at.Pos, Message: f.out.Format + " cannot hold " + what + " in " + at.describe(), Hint: hint})
}

func (f *Flat) refuseLogic(at Origin, what string) {
	panic(&model.Error{
		Pos: at.Pos, Message: f.out.Format + " cannot hold " + what,
		Hint: "write a reformulation of it, using bigm or hull; .gdp and .tex hold any model",
	})
}

func (f *Flat) checkFinite(at Origin, e model.Expr) {
	zero := 0 * e.Const // NaN once anything is not finite
	for _, t := range e.Linear {
		zero += 0 * t.Coef
	}
	for _, t := range e.Calls {
		zero += 0 * t.Coef
		for _, arg := range t.Call.Args {
			f.checkFinite(at, arg)
		}
	}
	if zero != 0 {
		f.Refuse(at, "a number that is not finite", "")
	}
}

// eachExpr replaces the objective and every row's and cone's expressions by what change returns.
// Rows that change adds are left as they are.
func (f *Flat) eachExpr(change func(Origin, model.Expr) model.Expr) {
	rows := len(f.Rows)
	f.Objective = change(f.Goal, f.Objective)
	for i := range rows {
		e := change(f.Rows[i].Origin, f.Rows[i].Expr)
		f.Rows[i].Set(e)
	}
	for k := range f.Cones {
		c := &f.Cones[k]
		c.Entries = slices.Clone(c.Entries)
		for i, e := range c.Entries {
			c.Entries[i] = change(c.Origin, e)
		}
	}
}

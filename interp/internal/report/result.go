package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

func (p Page) status(s conic.Status) string {
	switch s {
	case conic.Optimal:
		return p.Paint(Good, s.String())
	case conic.Infeasible, conic.Unbounded, conic.NumericalError:
		return p.Paint(Bad, s.String())
	}
	return p.Paint(Unsure, s.String())
}

// Summary writes the verdict of a solve or of a relaxation, and how it was reached.
func (p Page) Summary(m *model.Model, r *run.Result, relaxed bool) {
	line, goal := p.status(r.Status), cmp.Or(m.Objective.Name, "objective")
	switch {
	case relaxed && finite(r.Bound):
		line = "relaxation " + line + ": " + p.Paint(Bold, Printable(goal)+" "+boundSide(m)+" "+Objective(r.Bound))
	case relaxed:
		line = "relaxation " + line
	case Point(r) != nil && m.Objective.Expr.IsConstant() && m.Objective.Pos == model.Pos{} && m.Objective.Expr.Const == 0:
		line += ": found a point that meets every constraint"
	case Point(r) != nil:
		line += ": " + p.Paint(Bold, Printable(goal)+" = "+Objective(r.Objective))
		if r.Status != conic.Optimal && finite(r.Bound) || r.Gap > conic.DefaultGap && finite(r.Gap) {
			line += ", bound " + Objective(r.Bound) + ", gap " + Percent(r.Gap)
		}
	case r.Status == conic.Infeasible:
		line += ": no point meets every constraint"
	case r.Status == conic.Unbounded:
		line += ": " + Printable(goal) + " improves without end"
	case finite(r.Bound):
		line += ": no point found, bound " + Objective(r.Bound)
	default:
		line += ": no point found"
	}
	fmt.Fprintln(p, line)
	if Point(r) != nil && !relaxed {
		p.ranks(m, r)
	}
	if r.Reason != "" {
		fmt.Fprintln(p, "  "+Printable(r.Reason))
	}
	if r.Status == conic.Unbounded {
		p.runaways(m, r.Ray)
	}
	how := slices.DeleteFunc([]string{r.Class, r.Method}, func(s string) bool { return s == "" || s == "convex" })
	if r.Nodes > 1 {
		how = append(how, Count(r.Nodes, "node"))
	}
	p.Note("  %s", strings.Join(append(how, Duration(r.Elapsed)), ", "))
}

// ranks writes the values of the objectives after the first, and those of the next best choices.
func (p Page) ranks(m *model.Model, r *run.Result) {
	const listed = 10
	for _, next := range m.Objective.Then {
		fmt.Fprintln(p, "  then "+Objective(r.Value(next)))
	}
	var values []string
	for _, other := range r.RunnersUp[:min(len(r.RunnersUp), listed)] {
		values = append(values, Objective(other.Objective))
	}
	if len(r.RunnersUp) > listed {
		values = append(values, "...")
	}
	if len(values) > 0 {
		fmt.Fprintf(p, "  %s; the next best: %s\n", Count(len(r.RunnersUp)+1, "solution"), strings.Join(values, ", "))
	}
}

func boundSide(m *model.Model) string {
	if m.Objective.Maximize {
		return "<="
	}
	return ">="
}

// runaways names the variables that move along a ray, the fastest first.
func (p Page) runaways(m *model.Model, ray []float64) {
	const shown, negligible = 8, 1e-6
	var moving []int
	for i, rate := range ray {
		if i < len(m.Vars) && !m.Vars[i].Helper && rate != 0 {
			moving = append(moving, i)
		}
	}
	if len(moving) == 0 {
		return
	}
	slices.SortStableFunc(moving, func(i, j int) int { return cmp.Compare(float32(math.Abs(ray[j])), float32(math.Abs(ray[i]))) })
	fastest := math.Abs(ray[moving[0]])
	moving = slices.DeleteFunc(moving, func(i int) bool { return math.Abs(ray[i]) < negligible*fastest })
	var words []string
	for _, i := range moving[:min(len(moving), shown)] {
		words = append(words, m.Vars[i].Name+" -> "+Number(math.Copysign(math.Inf(1), ray[i])))
	}
	if len(moving) > shown {
		words = append(words, fmt.Sprintf("and %d more", len(moving)-shown))
	}
	fmt.Fprintf(p, "  running away: %s\n", Printable(strings.Join(words, ", ")))
}

// Solution writes a point: the scalars, the arrays, and the case that each disjunction chose.
func (p Page) Solution(m *model.Model, x []float64) {
	indicator := make([]bool, len(m.Vars))
	var choices [][]string
	m.Walk(func(b *model.Block) {
		for _, d := range b.Disjunctions {
			for _, c := range d.Cases {
				v := c.Indicator.Var
				indicator[v] = indicator[v] || strings.HasPrefix(m.Vars[v].Name, d.Name+".")
			}
			if chosen := chosenCases(d, x); chosen != "" {
				choices = append(choices, []string{d.Name, chosen})
			}
		}
	})
	var scalars [][]string
	var arrays []*Series
	byName := map[string]*Series{}
	for i, v := range m.Vars {
		if v.Helper || indicator[i] {
			continue
		}
		cell := Value(x[i])
		if v.Kind == model.Boolean && (x[i] == 0 || x[i] == 1) {
			cell = fmt.Sprint(x[i] == 1)
		}
		open := strings.LastIndexByte(v.Name, '[')
		if open <= 0 || !strings.HasSuffix(v.Name, "]") {
			scalars = append(scalars, []string{v.Name, cell})
			continue
		}
		s := byName[v.Name[:open]]
		if s == nil {
			s = &Series{Name: v.Name[:open]}
			byName[s.Name], arrays = s, append(arrays, s)
		}
		s.Indices, s.Cells = append(s.Indices, strings.Split(v.Name[open+1:len(v.Name)-1], ",")), append(s.Cells, cell)
	}
	p.sections(
		func(p Page) { p.scalars(scalars) },
		func(p Page) { p.Arrays(arrays) },
		func(p Page) { p.Table([]string{"disjunction", "case"}, choices, 2) },
	)
}

func (p Page) scalars(rows [][]string) {
	all := len(rows)
	if p.Rows > 0 && all > p.Rows {
		rows = slices.DeleteFunc(rows, func(row []string) bool { return row[1] == "0" || row[1] == "false" })
	}
	p.Table(nil, rows, 1)
	if len(rows) < all {
		p.Note("  (%s at zero left out)", Count(all-len(rows), "variable"))
	}
}

// sections writes the parts that are not empty, with a blank line between them.
func (p Page) sections(parts ...func(Page)) {
	separator := ""
	for _, part := range parts {
		if p.Tables != nil {
			part(p)
			continue
		}
		var text strings.Builder
		inner := p
		inner.Writer = &text
		part(inner)
		if text.Len() > 0 {
			fmt.Fprint(p, separator, text.String())
			separator = "\n"
		}
	}
}

// chosenCases names the cases that hold; after a relaxation, each with its share.
func chosenCases(d *model.Disjunction, x []float64) string {
	var chosen []string
	for _, c := range d.Cases {
		switch share := rounded(math.Round(1000*c.Indicator.Expr().Value(x))/1000, 3); share {
		case "0", "-":
		case "1":
			chosen = append(chosen, c.Name)
		default:
			chosen = append(chosen, c.Name+" "+share)
		}
	}
	return strings.Join(chosen, ", ")
}

// Cones lists how many cones of each kind a problem has.
func Cones(size run.Size) string {
	var words []string
	for _, kind := range slices.Sorted(maps.Keys(size.Cones)) {
		if n := size.Cones[kind]; n > 0 {
			words = append(words, fmt.Sprintf("%d %s", n, kind))
		}
	}
	return cmp.Or(strings.Join(words, ", "), "none")
}

// Written counts the parts of a model as its author wrote it.
func Written(m *model.Model) string {
	var size run.Size
	for i := range m.Vars {
		size.Variables++
		if m.Vars[i].Discrete() {
			size.Discrete++
		}
	}
	m.Walk(func(b *model.Block) {
		size.Rows += len(b.Constraints)
		size.Disjunctions += len(b.Disjunctions) + len(b.Conditionals)
	})
	return counts(size, "constraint")
}

// Size counts the parts of a conic model, other than its cones.
func Size(size run.Size) string { return counts(size, "row") }

func counts(size run.Size, row string) string {
	text := Count(size.Variables, "variable")
	if size.Discrete > 0 {
		text += fmt.Sprintf(" (%d discrete)", size.Discrete)
	}
	text += ", " + Count(size.Rows, row)
	if size.Nonzeros > 0 {
		text += ", " + Count(size.Nonzeros, "nonzero")
	}
	if size.Disjunctions > 0 {
		text += ", " + Count(size.Disjunctions, "disjunction")
	}
	return text
}

// Stale says that the results just shown are those of an earlier model.
func (p Page) Stale() {
	fmt.Fprintln(p, p.Paint(Unsure, "  stale:"), "the model has changed since these results; `solve` renews them")
}

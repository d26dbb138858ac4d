package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
)

// Duals writes the multipliers of the constraints, with the slack of those that have one.
func (p Page) Duals(m *model.Model, duals []run.Dual, slackOf func(model.Prop) (float64, bool)) {
	const room = 60
	header := []string{"constraint", "dual", "slack"}
	percents := slices.ContainsFunc(duals, func(d run.Dual) bool { return d.HasPercent })
	if percents {
		header = append(header, "% for 1%")
	}
	var rows [][]string
	for i, d := range duals {
		name := d.Constraint.Name
		sibling := func(j int) bool { return 0 <= j && j < len(duals) && duals[j].Constraint == d.Constraint }
		if text := Shorten(m.Printer().Prop(d.Part), room); name == "" {
			name = text
		} else if sibling(i-1) || sibling(i+1) {
			name += ": " + text
		}
		rates := make([]string, len(d.Rates))
		for k, rate := range d.Rates {
			rates[k] = Value(rate)
		}
		row := []string{name, strings.Join(rates, ", "), ""}
		if slack, ok := slackOf(d.Part); ok {
			row[2] = Value(slack)
		} else {
			row[1] = Shorten("("+row[1]+")", room)
		}
		if percents {
			row = append(row, Value(math.Round(d.Percent*1e4)/1e4))
		}
		rows = append(rows, row)
	}
	p.Table(header, rows, 1)
	if len(rows) == 0 {
		p.Note("  no constraint is in force")
	} else if percents {
		p.Note("  the last column is the per cent by which the optimum rises as a right side grows by 1%%")
	}
}

// Conflict writes constraints and bounds that cannot hold together.
func (p Page) Conflict(culprits []run.Culprit) {
	rows := make([][]string, len(culprits))
	for i, culprit := range culprits {
		rows[i] = []string{"", culprit.Name, culprit.Text}
		if culprit.Pos.Line > 0 {
			rows[i][0] = fmt.Sprintf("%s:%d", culprit.Pos.File, culprit.Pos.Line)
		}
	}
	switch len(rows) {
	case 1:
		fmt.Fprintln(p, "This cannot hold:")
	case 2:
		fmt.Fprintln(p, "These two cannot both hold:")
	default:
		fmt.Fprintf(p, "These %d cannot all hold, though they can with any one left out:\n", len(rows))
	}
	p.Table(nil, rows, 3)
}

// Classification writes what `gdp check` finds. A nonconvex model's cause, if it has one, follows the table.
func (p Page) Classification(path string, m *model.Model, class string, size run.Size, cause error) {
	fmt.Fprintf(p, "%s: %s\n", Printable(path), p.Paint(Bold, class))
	if cause != nil {
		p.Table(nil, [][]string{{"model", Written(m)}, {"solved by", "a search for the global optimum, because of this:"}}, 2)
		p.Line(cause.Error())
		return
	}
	p.Table(nil, [][]string{{"model", Written(m)}, {"conic form", Size(size)}, {"cones", Cones(size)}}, 2)
}

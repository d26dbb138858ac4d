package session

import (
	"context"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/interp/internal/eval"
	"github.com/conic-gdp/gdp/interp/internal/report"
	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/model"
)

// part is something to explain, with the name that it has or stands under.
type part struct {
	lib.Subject
	// owners names the constraint, and the disjunctions around it.
	owners []string
	// where is the full name of the innermost case around it, or the side of its `when`.
	where string
}

// parts calls visit for each constraint in and under a block, until it returns false.
func parts(b *model.Block, outer part, visit func(part) bool) bool {
	for i := range b.Constraints {
		p := outer
		p.Constraint, p.owners = &b.Constraints[i], append(slices.Clip(outer.owners), b.Constraints[i].Name)
		if !visit(p) {
			return false
		}
	}
	inside := func(block *model.Block, owner, where string) bool {
		p := part{owners: append(slices.Clip(outer.owners), owner), where: where}
		p.Within = append(slices.Clip(outer.Within), block)
		return parts(block, p, visit)
	}
	for _, d := range b.Disjunctions {
		for _, c := range d.Cases {
			if !inside(&c.Block, d.Name, d.Name+"."+c.Name) {
				return false
			}
		}
	}
	for _, c := range b.Conditionals {
		if !inside(&c.Then, "", "when") || !inside(&c.Else, "", "else") {
			return false
		}
	}
	return true
}

func (s *Session) explain(ctx context.Context, stmt *lang.Explain) error {
	const mostParts = 6
	m := s.Model()
	o, err := s.options(ctx, nil, nil)
	if err != nil {
		return err
	}
	if stmt.X == nil {
		text, err := lib.Explain(ctx, m, o)
		if err == nil {
			s.page().Line(strings.TrimRight(text, "\n"))
		}
		return err
	}
	subjects, err := s.subjects(ctx, m, stmt.X)
	if err != nil {
		return err
	}
	for i, p := range subjects[:min(len(subjects), mostParts)] {
		text, err := lib.ExplainPart(ctx, m, p.Subject, o)
		if err != nil {
			return err
		}
		if i > 0 {
			s.page().Line("")
		}
		s.page().Section(p.title(m), text)
	}
	if len(subjects) > mostParts {
		s.page().Note("... %d more; give an index to explain one of them", len(subjects)-mostParts)
	}
	return nil
}

func (p part) title(m *model.Model) string {
	const room = 160
	switch {
	case p.Expr != nil:
		return report.Shorten(m.Text(*p.Expr), room)
	case p.Constraint == nil && m.Objective.Maximize:
		return "maximize " + report.Shorten(m.Text(m.Objective.Expr), room)
	case p.Constraint == nil:
		return "minimize " + report.Shorten(m.Text(m.Objective.Expr), room)
	}
	text := report.Shorten(m.Printer().Prop(p.Constraint.Prop), room)
	if p.Constraint.Name != "" {
		return p.Constraint.Name + ": " + text
	} else if p.where != "" {
		return p.where + ": " + text
	}
	return text
}

// subjects returns what an expression asks to have explained.
func (s *Session) subjects(ctx context.Context, m *model.Model, x lang.Expr) ([]part, error) {
	if name, ok := x.(*lang.Name); ok && name.Name == "objective" && !s.ev.Known(name.Name) {
		return []part{{}}, nil
	}
	named, err := s.ev.Referents(ctx, x)
	if err != nil {
		return nil, err
	}
	var found []part
	if len(named) > 0 {
		wanted := map[string]bool{}
		for _, n := range named {
			if n.Objective {
				return []part{{}}, nil
			}
			wanted[n.Name] = true
		}
		parts(&m.Block, part{}, func(p part) bool {
			if wanted[p.where] || slices.ContainsFunc(p.owners, func(name string) bool { return wanted[name] }) {
				found = append(found, p)
			}
			return true
		})
		if len(found) == 0 {
			return nil, lang.Errorf(x, "this imposes nothing: it is empty, always true, or dropped")
		}
		return found, nil
	}
	v, err := s.ev.Eval(ctx, x)
	if err != nil {
		return nil, err
	}
	found = partsOf(v)
	if len(found) == 0 {
		return nil, lang.Errorf(x, "`explain` takes a constraint or an expression, not %s", s.ev.Text(v))
	}
	return found, nil
}

// partsOf returns the constraints and the expressions that a value holds.
func partsOf(v eval.Value) (found []part) {
	for _, scalar := range v.Scalars() {
		if p, ok := scalar.AsProp(); ok {
			found = append(found, part{Subject: lib.Subject{Constraint: &model.Constraint{Prop: p}}})
		} else if e, ok := scalar.AsExpr(); ok {
			found = append(found, part{Subject: lib.Subject{Expr: &e}})
		}
	}
	return found
}

// announce names, on one quiet line, the cones of what a statement added.
func (s *Session) announce(ctx context.Context, since eval.Checkpoint) {
	if line := s.conesBetween(ctx, since, s.ev.Checkpoint()); line != "" {
		s.page().Note("  %s", line)
	}
}

// conesBetween looks at the first few constraints of each line that a statement wrote.
func (s *Session) conesBetween(ctx context.Context, before, after eval.Checkpoint) string {
	const perLine, mostParts = 2, 24
	added, objective := after.Since(before)
	var chosen []part
	if objective {
		chosen = append(chosen, part{})
	}
	seen, total := map[model.Pos]int{}, 0
	parts(&added, part{}, func(p part) bool {
		total++
		seen[p.Constraint.Pos]++
		if seen[p.Constraint.Pos] <= perLine && len(chosen) < mostParts {
			chosen = append(chosen, p)
		}
		return true
	})
	o, err := s.options(ctx, nil, nil)
	if err != nil || len(chosen) == 0 {
		return ""
	}
	m := s.Model()
	var findings []string
	for _, p := range chosen {
		p.Brief = true
		if text, err := lib.ExplainPart(ctx, m, p.Subject, o); err == nil && !slices.Contains(findings, text) {
			findings = append(findings, text)
		}
	}
	line := strings.Join(findings, "; ")
	if strings.Contains(line, "not convex") {
		line += " (`explain` says why)"
	}
	if total > 1 {
		line = report.Count(total, "constraint") + ": " + line
	}
	return line
}

package recover

import (
	"cmp"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/lib/internal/bounds"
	"github.com/conic-gdp/gdp/lib/model"
)

const (
	// mostCases limits a group, since each of its constraints is looked at in each case.
	mostCases = 64
	// A constraint that is no bound is written out in at most mostForms cases.
	mostForms = 2
	// Two binaries are a code if at least fewestCoded constraints have both and no other.
	fewestCoded = 3
)

type kind uint8

const (
	switchKind kind = iota
	groupKind
	codeKind
)

// choice is a set of binaries, with the assignments that they can take and the constraints that they guard.
type choice struct {
	kind     kind
	binaries []model.Var
	// cases lists, for each assignment, the binaries that are 1.
	cases   [][]model.Var
	guarded []*guarded
	locals  []*cluster
	// sum is the position of a group's row among the model's constraints.
	sum int
}

// findChoices gives each binary to one choice at most, and each choice its constraints.
func (s *Structure) findChoices(all []*guarded) (choices []*choice) {
	owner := make([]*choice, len(s.source.Vars))
	for _, c := range slices.Concat(s.groups(all), codes(all), switches(all)) {
		if slices.ContainsFunc(c.binaries, func(y model.Var) bool { return owner[y] != nil }) {
			continue
		}
		for _, y := range c.binaries {
			owner[y] = c
		}
		choices = append(choices, c)
	}
	for _, g := range all {
		c := owner[g.binaries[0]]
		if c != nil && !slices.ContainsFunc(g.binaries, func(y model.Var) bool { return owner[y] != c }) {
			c.guarded = append(c.guarded, g)
		}
	}
	return slices.DeleteFunc(choices, func(c *choice) bool { return len(c.guarded) == 0 })
}

func switches(all []*guarded) (found []*choice) {
	for _, g := range all {
		if len(g.binaries) == 1 {
			found = append(found, &choice{kind: switchKind, binaries: g.binaries, cases: [][]model.Var{g.binaries, nil}})
		}
	}
	return found
}

func codes(all []*guarded) (found []*choice) {
	uses := map[[2]model.Var]int{}
	for _, g := range all {
		y := g.binaries
		if len(y) != 2 || len(g.subjects) < 2 {
			continue
		}
		pair := [2]model.Var(y)
		uses[pair]++
		if uses[pair] == fewestCoded {
			found = append(found, &choice{kind: codeKind, binaries: y, cases: [][]model.Var{nil, y[:1], y[1:], y}})
		}
	}
	return found
}

// groups returns the sums to one whose cases constrain some of the same variables, and first those
// that do so most. Cases on unrelated variables lose nothing by being switches.
func (s *Structure) groups(all []*guarded) (found []*choice) {
	guards := make([][]*guarded, len(s.source.Vars))
	for _, g := range all {
		guards[g.binaries[0]] = append(guards[g.binaries[0]], g)
	}
	overlap := map[*choice]float64{}
	for at, constraint := range s.source.Constraints {
		members := s.sumToOne(constraint)
		shared := sharedSubjects(members, guards)
		if shared == 0 {
			continue
		}
		c := &choice{kind: groupKind, binaries: members, sum: at}
		for i := range members {
			c.cases = append(c.cases, members[i:i+1])
		}
		found, overlap[c] = append(found, c), shared
	}
	slices.SortStableFunc(found, func(a, b *choice) int { return cmp.Compare(overlap[b], overlap[a]) })
	return found
}

// sumToOne returns the binaries of a row that says, at any scale, that exactly one of them is 1.
func (s *Structure) sumToOne(c model.Constraint) (members []model.Var) {
	row, isRow := c.Prop.(model.Compare)
	if !isRow || row.Rel != model.Equal {
		return nil
	}
	e := row.Left.Minus(row.Right)
	if !e.IsAffine() || len(e.Linear) < 2 || len(e.Linear) > mostCases {
		return nil
	}
	for _, t := range e.Linear {
		if !isBinary(s.source, s.box, t.Var) || !isZero(t.Coef+e.Const, e) {
			return nil
		}
		members = append(members, t.Var)
	}
	return members
}

// sharedSubjects returns the share of the subjects of the members' constraints that several members constrain.
// guards lists the constraints by their first binary.
func sharedSubjects(members []model.Var, guards [][]*guarded) float64 {
	first, shared := map[model.Var]model.Var{}, map[model.Var]bool{}
	for _, y := range members {
		for _, g := range guards[y] {
			if slices.ContainsFunc(g.binaries, func(other model.Var) bool { return !slices.Contains(members, other) }) {
				continue
			}
			for _, v := range g.subjects {
				if _, seen := first[v]; !seen {
					first[v] = y
				}
				if first[v] != y || len(g.binaries) > 1 {
					shared[v] = true
				}
			}
		}
	}
	return float64(len(shared)) / float64(max(1, len(first)))
}

// split gives each constraint its forms, less those that are idle in the box.
func (c *choice) split(box *bounds.Box) {
	for _, g := range c.guarded {
		g.forms = make([]form, len(c.cases))
		rest := g.under(nil)
		restIsIdle := g.isIdle(rest, box)
		for k, ones := range c.cases {
			if g.mentions(ones) {
				if f := g.under(ones); !g.isIdle(f, box) {
					g.forms[k] = f
				}
			} else if !restIsIdle {
				g.forms[k] = rest
			}
		}
	}
}

func (g *guarded) mentions(binaries []model.Var) bool {
	return slices.ContainsFunc(binaries, func(y model.Var) bool { return slices.Contains(g.binaries, y) })
}

// dropIdle leaves out the forms that the box implies, alone or with the bounds that their case sets,
// and gives each constraint its role.
func (c *choice) dropIdle(box *bounds.Box) {
	perspectives := map[*guarded]bool{}
	for k, ones := range c.cases {
		var limits []model.Expr
		var others []*guarded
		for _, g := range c.guarded {
			if g.forms[k] != nil && g.isIdle(g.forms[k], box) {
				g.forms[k] = nil
			}
			if f := g.forms[k]; f != nil && g.isBound(f, box) {
				limits = append(limits, f[0])
			} else {
				others = append(others, g)
			}
		}
		within(box, limits, func() {
			for _, g := range others {
				if g.forms[k] != nil && g.isIdle(g.forms[k], box) {
					g.forms[k] = nil
				}
				if g.forms[k] == nil && (len(limits) > 0 || g.cone != nil) && g.vanishes(g.under(ones), box) {
					perspectives[g] = true
				}
			}
		})
	}
	for _, g := range c.guarded {
		c.settle(g, box)
		if perspectives[g] {
			g.role = plain
		}
	}
}

// within calls visit while the box is narrowed by expressions that are at most zero.
func within(box *bounds.Box, limits []model.Expr, visit func()) {
	saved := map[model.Var]interval.Interval{}
	for _, e := range limits {
		e.EachVar(func(v model.Var) { saved[v] = box.Vars[v] })
	}
	for _, e := range limits {
		box.Narrow(e)
	}
	box.Forget()
	visit()
	for v, r := range saved {
		box.Vars[v] = r
	}
	box.Forget()
}

// settle sets a constraint's role. If it binds in many cases, it stays as it is, and only the cases in which it is tightest get it.
func (c *choice) settle(g *guarded, box *bounds.Box) {
	live, limits, tightest := 0, 0, math.Inf(-1)
	for _, f := range g.forms {
		if f == nil {
			continue
		}
		live++
		if g.isBound(f, box) {
			limits++
		}
		tightest = max(tightest, f[0].Const)
	}
	switch {
	case live == limits:
		return
	case g.cone == nil && slices.ContainsFunc(c.cases, func(ones []model.Var) bool { return g.under(ones)[0].Const > tightest }):
		// The row is idle just where it is tightest, so the binary's coefficient is a capacity and no M.
	case live < len(c.cases):
		g.role = switched
	case limits == 0:
		g.role = loosened
	}
	if live-limits <= mostForms {
		return
	}
	g.stays, live = true, 0
	for k, f := range g.forms {
		switch {
		case f == nil || g.isBound(f, box):
		case g.cone == nil && f[0].Const == tightest, g.cone != nil && g.mentions(c.cases[k]):
			live++
		default:
			g.forms[k] = nil
		}
	}
	if live > mostForms && g.cone == nil {
		g.role = plain
	}
}

// isEvident reports whether some constraint is clearly a case's own.
func (c *choice) isEvident() bool {
	return slices.ContainsFunc(c.guarded, func(g *guarded) bool {
		return g.role == switched || g.role == loosened && c.kind == groupKind && len(g.binaries) == 1
	})
}

// tells reports whether the choice says more as a disjunction than as rows. The cases of a group
// share variables, so even their bounds are stronger together.
func (c *choice) tells() bool {
	return c.isEvident() || c.kind == groupKind && slices.ContainsFunc(c.guarded, func(g *guarded) bool { return len(g.binaries) == 1 })
}

// isMade reports whether all the binaries are fixed.
func (c *choice) isMade(box *bounds.Box) bool {
	return !slices.ContainsFunc(c.binaries, func(y model.Var) bool { return box.Vars[y].Width() > 0 })
}

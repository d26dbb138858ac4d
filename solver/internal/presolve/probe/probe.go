// Package probe strengthens a problem by trying both values of each binary variable and
// keeping what holds either way (Savelsbergh's probing).
package probe

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/domain"
)

const (
	// Probing may read baseWork terms, and workPerFind more for each reduction that it finds.
	baseWork    = 300_000
	workPerFind = 20_000
	// worthwhileSlack is the least relative slack that is taken out of a row.
	worthwhileSlack = 1e-3
	// steepestLink bounds the coefficient of the binary that a variable is tied to.
	steepestLink = 1e6
)

// Outcome is a strengthened problem.
type Outcome struct {
	// Problem has the same variables and the same integer points. It is nil if there are none.
	Problem *conic.Problem
	// Removable counts the variables that were fixed, or tied to a binary by a new equation.
	Removable int
}

// Strengthen fixes variables, ties them to binaries and tightens coefficients. The ranges of the
// fine variables, if any are marked, are never rounded to a point.
func Strengthen(ctx context.Context, p *conic.Problem, fine []bool) Outcome {
	s := prober{
		vars: p.Vars, box: domain.New(domain.Constraints{Vars: p.Vars, Rows: p.Rows, Fine: fine}), rows: slices.Clone(p.Rows), owned: make([]bool, len(p.Rows)),
		lower: make([]float64, len(p.Vars)), upper: make([]float64, len(p.Vars)),
		seen: make([]int32, len(p.Vars)), tied: make([]bool, len(p.Vars)),
	}
	if !s.box.Propagate() {
		return Outcome{}
	}
	for _, j := range s.candidates() {
		if s.box.Work > baseWork+workPerFind*s.finds || ctx.Err() != nil {
			break
		}
		if s.box.Binary(j) && !s.tied[j] && !s.probe(j) {
			return Outcome{}
		}
	}
	return s.finish(p)
}

type prober struct {
	vars  []conic.Variable
	box   *domain.Domain // propagates the rows as they were given
	rows  []conic.Row
	owned []bool // the row's terms are a copy that may be changed
	links []conic.Row
	tied  []bool
	finds int64

	// lower and upper are a variable's bounds with binary j at 0, where seen is j+1.
	lower, upper  []float64
	seen          []int32
	changes, both []domain.Change
}

// candidates lists the binaries, those in most rows first.
func (s *prober) candidates() []int32 {
	var list []int32
	for j := range int32(len(s.tied)) {
		if s.box.Binary(j) {
			list = append(list, j)
		}
	}
	reach := func(j int32) int { return s.box.Locks(domain.Lower(j)) + s.box.Locks(domain.Upper(j)) }
	slices.SortStableFunc(list, func(a, b int32) int { return reach(b) - reach(a) })
	return list
}

// probe tries both values of a binary, and reports whether either is possible.
func (s *prober) probe(j int32) bool {
	box, mark := s.box, s.box.Mark()
	s.both = s.both[:0]
	for _, one := range []bool{false, true} {
		if !box.Assume(domain.Set(j, one)) {
			box.Undo(mark)
			s.finds++
			return box.Assume(domain.Set(j, !one))
		}
		s.takeSlack(j, one)
		s.changes = box.Since(mark+1, s.changes[:0])
		for _, c := range s.changes {
			if !one {
				s.seen[c.Var()], s.lower[c.Var()], s.upper[c.Var()] = j+1, box.Box[c.Var()].Lo, box.Box[c.Var()].Hi
			} else if s.seen[c.Var()] == j+1 {
				s.compare(j, c.Var())
			}
		}
		box.Undo(mark)
	}
	for _, c := range s.both {
		if !box.Apply(c) {
			return false
		}
	}
	return box.Propagate()
}

// compare notes what holds for variable k under both values of binary j, which is now at 1.
func (s *prober) compare(j, k int32) {
	box := s.box
	s.seen[k] = 0
	s.both = append(s.both, domain.AtLeast(k, min(s.lower[k], box.Box[k].Lo)), domain.AtMost(k, max(s.upper[k], box.Box[k].Hi)))
	step := box.Box[k].Lo - s.lower[k]
	if s.lower[k] != s.upper[k] || !box.Fixed(k) || s.tied[k] || math.Abs(step) > steepestLink || math.Abs(step) < 1/steepestLink {
		return
	}
	if !domain.Exact(&s.vars[k], s.lower[k]) || !domain.Exact(&s.vars[k], box.Box[k].Lo) {
		return
	}
	terms := []conic.Term{{Var: j, Coef: -step}, {Var: k, Coef: 1}}
	if k < j {
		slices.Reverse(terms)
	}
	s.links = append(s.links, conic.Row{Terms: terms, Lower: s.lower[k], Upper: s.lower[k]})
	s.tied[k] = true
	s.finds++
}

// takeSlack tightens each one-sided row that the present value of binary j leaves idle, so
// that it is just idle. At the other value the row stays as it is.
func (s *prober) takeSlack(j int32, one bool) {
	s.box.Loaded(domain.Set(j, !one).Side, func(i int32) {
		row := &s.rows[i]
		sign, side := oneSide(row)
		if sign == 0 {
			return
		}
		s.box.Work += int64(len(row.Terms))
		at, _ := slices.BinarySearchFunc(row.Terms, j, func(t conic.Term, j int32) int { return int(t.Var - j) })
		slack, size := sign**side-s.box.Greatest(row.Terms, sign), math.Abs(row.Terms[at].Coef)
		if slack <= worthwhileSlack*size || slack >= (1-1/steepestLink)*size {
			return
		}
		s.own(i)
		if one {
			row.Terms[at].Coef += sign * slack
		} else {
			row.Terms[at].Coef -= sign * slack
			*side += sign * (domain.LostDigits(*side, *side-sign*slack) - slack)
		}
	})
}

// oneSide writes a row as sign·Σ terms ≤ sign·side. The sign is 0 if it has two sides.
func oneSide(row *conic.Row) (sign float64, side *float64) {
	switch {
	case math.IsInf(row.Lower, -1):
		return 1, &row.Upper
	case math.IsInf(row.Upper, 1):
		return -1, &row.Lower
	}
	return 0, nil
}

func (s *prober) own(i int32) {
	if !s.owned[i] {
		s.rows[i].Terms, s.owned[i] = slices.Clone(s.rows[i].Terms), true
	}
}

// finish writes out the problem. A continuous variable keeps its bounds unless it is fixed exactly:
// the rows imply the rest, and a presolve can do more with a free variable.
func (s *prober) finish(p *conic.Problem) Outcome {
	q := &conic.Problem{Vars: slices.Clone(p.Vars), Cones: p.Cones, Offset: p.Offset}
	removable := len(s.links)
	for j := range q.Vars {
		v := &q.Vars[j]
		fixed := s.box.Fixed(int32(j)) && domain.Exact(v, s.box.Box[j].Lo)
		if fixed && v.Lower < v.Upper {
			removable++
		}
		if v.Integer || fixed {
			v.Lower, v.Upper = s.box.Box[j].Lo, s.box.Box[j].Hi
		}
	}
	var flipped []conic.Term
	for i := range s.rows {
		row := &s.rows[i]
		sign, side := oneSide(row)
		if sign == 0 {
			continue
		}
		flipped = flipped[:0]
		for _, t := range row.Terms {
			flipped = append(flipped, conic.Term{Var: t.Var, Coef: sign * t.Coef})
		}
		*side = sign * s.box.Strengthen(flipped, sign**side)
		for k, t := range flipped {
			if sign*t.Coef != row.Terms[k].Coef {
				s.own(int32(i))
				row.Terms[k].Coef = sign * t.Coef
			}
		}
	}
	q.Rows = append(s.rows, s.links...)
	return Outcome{Problem: q, Removable: removable}
}

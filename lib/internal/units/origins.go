package units

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/internal/bounds"
	"github.com/conic-gdp/gdp/lib/model"
)

const (
	// A variable is measured from its nearer bound if that is remote, or if it is distant and
	// narrow times the width of the range.
	distant, remote, narrow = 1e4, 1e6, 10
	// sweeps limits the passes over the rows that look for such bounds.
	sweeps = 6
)

// farOrigins returns an origin for each variable that lies far from zero, and 0 for the others.
func farOrigins(m *model.Model) []float64 {
	box := impliedBounds(m)
	origins := make([]float64, len(m.Vars))
	for i, tied := range tiedToZero(m) {
		within := box.Vars[i]
		distance := within.Least()
		if !tied && (distance >= remote || distance >= max(distant, narrow*within.Width())) && distance < 1<<53 {
			origins[i] = math.Trunc(within.Clamp(0))
		}
	}
	return origins
}

// originsAt returns a point as the origins of the variables that can be moved.
func originsAt(m *model.Model, point []float64) []float64 {
	origins := make([]float64, len(m.Vars))
	for i, tied := range tiedToZero(m) {
		v := &m.Vars[i]
		isFlag := v.Discrete() && v.Lower >= 0 && v.Upper <= 1
		if !tied && !isFlag {
			origins[i] = point[i]
		}
	}
	return origins
}

// impliedBounds narrows the declared bounds by the comparisons that always hold.
func impliedBounds(m *model.Model) *bounds.Box {
	var excesses []model.Expr
	var take func(prop model.Prop)
	take = func(prop model.Prop) {
		switch p := prop.(type) {
		case model.And:
			for _, part := range p {
				take(part)
			}
		case model.Compare:
			excess := p.Left.Minus(p.Right)
			if p.Rel != model.AtLeast {
				excesses = append(excesses, excess)
			}
			if p.Rel != model.AtMost {
				excesses = append(excesses, excess.Scale(-1))
			}
		}
	}
	for _, c := range m.Constraints {
		take(c.Prop)
	}
	box := bounds.Of(m)
	for sweep, shrunk := 0, true; shrunk && sweep < sweeps; sweep++ {
		shrunk = false
		for _, excess := range excesses {
			shrunk = box.Narrow(excess) || shrunk
		}
		slices.Reverse(excesses) // so that a chain takes two sweeps, whichever way it runs
	}
	return box
}

// tiedToZero marks the variables whose zero has a meaning, as in x·y, log(x) or x^1.5. Products of
// powers are recognised only from there.
func tiedToZero(m *model.Model) []bool {
	tied, seen := make([]bool, len(m.Vars)), map[*model.Call]bool{}
	var visit func(e model.Expr)
	visit = func(e model.Expr) {
		for _, t := range e.Calls {
			if seen[t.Call] {
				continue
			}
			seen[t.Call] = true
			for _, arg := range t.Call.Args {
				if arg.Const == 0 && len(arg.Linear) == 1 && !movesWithItsArguments(t.Call.Func) {
					tied[arg.Linear[0].Var] = true
				}
				visit(arg)
			}
		}
	}
	visit(m.Objective.Expr)
	m.Walk(func(b *model.Block) {
		for i := range b.Constraints {
			eachRow(b.Constraints[i].Prop, func(_ model.Prop, sides []model.Expr) {
				for _, e := range sides {
					visit(e)
				}
			})
		}
	})
	return tied
}

func movesWithItsArguments(f model.Func) bool {
	return f == model.Max || f == model.Min || f == model.SumLargest
}

// lowered takes what all the arguments of each maximum and minimum in e have in common out of it, so
// that max(s + 1e9, t + 1e9) becomes max(s, t) + 1e9 and the constant can cancel against others.
func lowered(e model.Expr) model.Expr {
	for i, t := range e.Calls {
		if t.Call.Func != model.Max && t.Call.Func != model.Min {
			continue
		}
		common := t.Call.Args[0].Const
		if slices.ContainsFunc(t.Call.Args, func(arg model.Expr) bool { return math.Abs(arg.Const-common) > math.Abs(common)/narrow }) {
			continue
		}
		moved := *t.Call
		moved.Args = slices.Clone(moved.Args)
		for k := range moved.Args {
			moved.Args[k].Const -= common
		}
		e.Calls[i].Call = &moved
		e.Const += t.Coef * common
	}
	return e
}

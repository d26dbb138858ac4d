package eval

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lang"
)

// These functions find how large a loop or a generator is before it runs, where that is plain from its text, so
// that a slip is refused before the work. They never overestimate. What they cannot tell is left to the budget of memory.

// knownRounds returns how many rounds a domain has, if it has no condition and its sets are fixed. Otherwise it returns 0.
// The indices of the domains around it that have not yet begun are hidden.
func (e *Evaluator) knownRounds(d *lang.Domain, hidden *[]string) float64 {
	if d == nil {
		return 1
	}
	rounds := 1.0
	for _, b := range d.Bindings {
		if b.If != nil {
			return 0
		}
		rounds *= e.knownSize(b.Set, *hidden)
		for _, name := range b.Names {
			*hidden = append(*hidden, name.Name)
		}
	}
	return rounds
}

// knownSize returns the size of a set that is a name or a range, and 0 for any other.
func (e *Evaluator) knownSize(x lang.Expr, hidden []string) float64 {
	if r, isRange := x.(*lang.Range); isRange && r.Step == nil {
		if n := math.Floor(e.knownNumber(r.Last, hidden) - e.knownNumber(r.First, hidden) + 1); n > 0 {
			return n
		}
	}
	if v := e.knownValue(x, hidden); v.kind == set {
		return float64(v.set().n)
	}
	return 0
}

// knownNumber returns the value of a sum of numbers and names, and NaN for anything else.
func (e *Evaluator) knownNumber(x lang.Expr, hidden []string) float64 {
	switch x := x.(type) {
	case *lang.Number:
		return x.Value
	case *lang.Sum:
		total := e.knownNumber(x.Operands[0], hidden)
		for i, op := range x.Ops {
			if op == lang.Sub {
				total -= e.knownNumber(x.Operands[i+1], hidden)
			} else {
				total += e.knownNumber(x.Operands[i+1], hidden)
			}
		}
		return total
	}
	if v := e.knownValue(x, hidden); v.kind == number {
		return v.num
	}
	return math.NaN()
}

// knownValue returns the value of a top-level name, and a broken value for anything else.
func (e *Evaluator) knownValue(x lang.Expr, hidden []string) Value {
	name, isName := x.(*lang.Name)
	if !isName || slices.Contains(hidden, name.Name) || e.local(name.Name) != nil {
		return Value{}
	}
	if en, in := e.holder(name.Name); in == e.top && !en.outdated {
		return en.value
	}
	return Value{}
}

// foreseeItems returns how many items a generator is known to give.
func (e *Evaluator) foreseeItems(g *lang.Generator) float64 {
	hidden := make([]string, 0, 8)
	return e.knownRounds(g.Domain, &hidden)
}

// foreseeSet refuses a set of too many members, where each round gives another because the member holds all the indices.
func (e *Evaluator) foreseeSet(x *lang.Set) {
	for _, item := range x.Items {
		g, generated := item.(*lang.Generator)
		if !generated {
			continue
		}
		member, isTuple := g.Body.(*lang.Tuple)
		lacksIndex := func(b lang.Binding) bool {
			return len(b.Names) == 0 || slices.ContainsFunc(b.Names, func(index *lang.Name) bool {
				return !slices.ContainsFunc(member.Items, func(x lang.Expr) bool { return nameOr(x, "") == index.Name })
			})
		}
		if isTuple && !slices.ContainsFunc(g.Domain.Bindings, lacksIndex) {
			e.limit(x, e.foreseeItems(g), MaxElements, "members in a set")
		}
	}
}

// foreseeTerms returns how many terms a sum is known to have, with those of a sum that is its whole body.
func (e *Evaluator) foreseeTerms(call *lang.Call) float64 {
	hidden, terms := make([]string, 0, 8), 1.0
	for call != nil && call.Func.Name == "sum" && len(call.Args) == 1 {
		g, generated := call.Args[0].(*lang.Generator)
		if !generated {
			break
		}
		terms *= e.knownRounds(g.Domain, &hidden)
		call, _ = g.Body.(*lang.Call)
	}
	return terms
}

// foreseeStatements returns how many times a loop is known to run its most frequent constraint or declaration of variables.
func (e *Evaluator) foreseeStatements(loop *lang.For, hidden []string) (constraints, variables float64) {
	rounds := e.knownRounds(loop.Domain, &hidden)
	for _, stmt := range loop.Body {
		inner := slices.Clip(hidden)
		switch stmt := stmt.(type) {
		case *lang.For:
			c, v := e.foreseeStatements(stmt, inner)
			constraints, variables = max(constraints, c), max(variables, v)
		case *lang.ExprStmt:
			constraints = max(constraints, 1)
		case *lang.Constraint:
			constraints = max(constraints, e.knownRounds(stmt.Domain, &inner))
		case *lang.VarDecl:
			variables = max(variables, 1)
		case *lang.Disjunction:
			variables = max(variables, min(1, float64(len(stmt.Cases)))*e.knownRounds(stmt.Domain, &inner))
		case *lang.ParamDecl, *lang.SetDecl, *lang.LetDecl:
			hidden = append(hidden, DefinedName(stmt).Name)
		}
	}
	return rounds * constraints, rounds * variables
}

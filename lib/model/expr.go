package model

import (
	"cmp"
	"math"
	"slices"
)

// Expr is a scalar expression: a constant, plus multiples of variables, plus
// multiples of function calls. The zero value is 0.
type Expr struct {
	Const float64
	// Linear is sorted by variable and has no repeats and no zero coefficients.
	Linear []Term
	Calls  []CallTerm
}

// Term is a multiple of a variable.
type Term struct {
	Coef float64
	Var  Var
}

// CallTerm is a multiple of a function call.
type CallTerm struct {
	Coef float64
	Call *Call
}

// Constant returns the expression c.
func Constant(c float64) Expr { return Expr{Const: c} }

// Expr returns the expression that is the variable itself.
func (v Var) Expr() Expr { return Expr{Linear: []Term{{Coef: 1, Var: v}}} }

// IsConstant reports whether e holds no variable.
func (e Expr) IsConstant() bool { return len(e.Linear) == 0 && len(e.Calls) == 0 }

// IsAffine reports whether e holds no function call.
func (e Expr) IsAffine() bool { return len(e.Calls) == 0 }

// Plus returns e + f. For a long sum use Sum, which takes linear time.
func (e Expr) Plus(f Expr) Expr { return e.plusScaled(1, f) }

// Minus returns e − f.
func (e Expr) Minus(f Expr) Expr { return e.plusScaled(-1, f) }

func (e Expr) plusScaled(k float64, f Expr) Expr {
	if f.IsConstant() {
		e.Const += k * f.Const
		return e
	}
	s := Sum{linear: make([]Term, 0, len(e.Linear)+len(f.Linear))}
	s.Add(1, e)
	s.Add(k, f)
	return s.Expr()
}

// Scale returns k·e.
func (e Expr) Scale(k float64) Expr {
	if k == 1 {
		return e
	}
	s := Sum{linear: make([]Term, 0, len(e.Linear))}
	s.Add(k, e)
	return s.Expr()
}

// EachVar calls visit for every occurrence of a variable in e.
func (e Expr) EachVar(visit func(Var)) {
	for _, t := range e.Linear {
		visit(t.Var)
	}
	for _, t := range e.Calls {
		for _, arg := range t.Call.Args {
			arg.EachVar(visit)
		}
		if t.Call.Condition != nil {
			eachVarIn(t.Call.Condition, visit)
		}
	}
}

// Sum accumulates a weighted sum of expressions. The zero value is an empty sum.
type Sum struct {
	constant float64
	linear   []Term
	calls    []CallTerm
}

// Add adds k·e.
func (s *Sum) Add(k float64, e Expr) {
	if k == 0 {
		return
	}
	if e.Const != 0 {
		s.constant += k * e.Const
	}
	for _, t := range e.Linear {
		s.linear = append(s.linear, Term{Coef: k * t.Coef, Var: t.Var})
	}
	for _, t := range e.Calls {
		s.calls = append(s.calls, CallTerm{Coef: k * t.Coef, Call: t.Call})
	}
}

// AddTerm adds k·v.
func (s *Sum) AddTerm(k float64, v Var) { s.linear = append(s.linear, Term{Coef: k, Var: v}) }

// AddConstant adds c.
func (s *Sum) AddConstant(c float64) { s.constant += c }

// Expr returns the total and empties the sum.
func (s *Sum) Expr() Expr {
	e := Expr{Const: s.constant, Linear: mergeTerms(s.linear), Calls: slices.Clip(s.calls)}
	*s = Sum{}
	return e
}

// mergeTerms sorts terms in place, adds up repeats and drops zeros. What rounding leaves of terms
// that cancel, as in 0.1·x + 0.2·x − 0.3·x, is zero: as a cost it would make a model unbounded.
func mergeTerms(terms []Term) []Term {
	byVar := func(a, b Term) int { return cmp.Compare(a.Var, b.Var) }
	if !slices.IsSortedFunc(terms, byVar) {
		slices.SortFunc(terms, byVar)
	}
	kept := terms[:0]
	for i := 0; i < len(terms); {
		t, size := terms[i], 0.0
		for i++; i < len(terms) && terms[i].Var == t.Var; i++ {
			size += math.Abs(t.Coef) + math.Abs(terms[i].Coef)
			t.Coef += terms[i].Coef
		}
		if t.Coef != 0 && !(math.Abs(t.Coef) < size*0x1p-53) {
			kept = append(kept, t)
		}
	}
	if len(kept) == 0 {
		return nil
	}
	return slices.Clip(kept)
}

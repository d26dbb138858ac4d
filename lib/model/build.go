package model

import "slices"

// NewReal adds a continuous variable. A missing bound is an infinity.
func (m *Model) NewReal(name string, lower, upper float64) Expr {
	return m.AddVar(Variable{Name: name, Lower: lower, Upper: upper}).Expr()
}

// NewInteger adds a variable that takes whole values.
func (m *Model) NewInteger(name string, lower, upper float64) Expr {
	return m.AddVar(Variable{Name: name, Lower: lower, Upper: upper, Kind: Integer}).Expr()
}

// NewBool adds a logical decision.
func (m *Model) NewBool(name string) Literal { return Literal{Var: m.AddVar(Bool(name))} }

// Lookup returns the variable that has this name in results, such as "feed[old]".
func (m *Model) Lookup(name string) (Var, bool) {
	at := slices.IndexFunc(m.Vars, func(v Variable) bool { return v.Name == name })
	return Var(at), at >= 0
}

// Minimize sets the objective.
func (m *Model) Minimize(e Expr) { m.Objective = Objective{Expr: e} }

// Maximize sets the objective.
func (m *Model) Maximize(e Expr) { m.Objective = Objective{Expr: e, Maximize: true} }

// Choose adds a disjunction and returns its cases, which are empty. Exactly one is chosen.
func (m *Model) Choose(name string, cases ...string) []*Case {
	return m.ChooseIn(&m.Block, name, cases...)
}

// ChooseIn is Choose within one of the model's blocks, such as a case.
func (m *Model) ChooseIn(b *Block, name string, cases ...string) []*Case {
	d := &Disjunction{Name: name}
	for _, label := range cases {
		d.Cases = append(d.Cases, &Case{Name: label, Indicator: m.NewBool(name + "." + label)})
	}
	b.Disjunctions = append(b.Disjunctions, d)
	return slices.Clone(d.Cases)
}

// When adds a conditional and returns its two blocks, which are empty.
func (b *Block) When(condition Prop) (then, otherwise *Block) {
	c := &Conditional{Condition: condition}
	b.Conditionals = append(b.Conditionals, c)
	return &c.Then, &c.Else
}

// Implies is true unless the condition is and the consequence is not.
func Implies(condition, consequence Prop) Prop {
	if l, ok := condition.(Literal); ok {
		return Or{l.Not(), consequence}
	}
	return Or{Not{Of: condition}, consequence}
}

// Total returns the sum of the terms.
func Total(terms ...Expr) Expr {
	var sum Sum
	for _, e := range terms {
		sum.Add(1, e)
	}
	return sum.Expr()
}

// Dot returns the sum of the terms times their coefficients. It panics if their numbers differ.
func Dot(coefs []float64, terms []Expr) Expr {
	if len(coefs) != len(terms) {
		panic("model: Dot needs as many coefficients as terms")
	}
	var sum Sum
	for i, e := range terms {
		sum.Add(coefs[i], e)
	}
	return sum.Expr()
}

// Shift returns e + c.
func (e Expr) Shift(c float64) Expr { return e.Plus(Constant(c)) }

// NoMoreThan returns the constraint e <= c.
func (e Expr) NoMoreThan(c float64) Compare { return e.AtMost(Constant(c)) }

// NoLessThan returns the constraint e >= c.
func (e Expr) NoLessThan(c float64) Compare { return e.AtLeast(Constant(c)) }

// Is returns the constraint e == c.
func (e Expr) Is(c float64) Compare { return e.Equals(Constant(c)) }

// With gives a function its constant parameters, as in Norm.With(2).Of(x, y).
func (f Func) With(params ...float64) Call { return Call{Func: f, Params: slices.Clone(params)} }

// Of applies the call's function and parameters to the arguments.
func (c Call) Of(args ...Expr) Expr {
	c.Args = slices.Clone(args)
	return c.Expr()
}

// Contains returns the constraint that the entries lie in a cone that has no weights.
func (k ConeKind) Contains(entries ...Expr) Member { return Cone{Kind: k}.Contains(entries...) }

// Contains returns the constraint that the entries lie in the cone.
func (k Cone) Contains(entries ...Expr) Member {
	return Member{Entries: slices.Clone(entries), Cone: k}
}

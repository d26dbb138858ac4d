package reform

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/lib/model"
)

// Method is a way to treat a disjunction.
type Method string

// The methods. Whole keeps a disjunction as it is, for the solver to branch on.
const (
	BigM      Method = "bigm"
	MultipleM Method = "mbigm"
	Hull      Method = "hull"
	Split     Method = "psplit"
	Whole     Method = "branch"
)

// Options say how to reformulate.
type Options struct {
	// Method serves each disjunction that does not name its own.
	Method Method
	// Parts is the number of groups for Split.
	Parts int
	// BasicSteps merges disjunctions first; Cuts adds cuts from the hull afterwards.
	BasicSteps, Cuts bool
	// Perspectives tightens the convex terms outside disjunctions whose variables a choice switches off.
	Perspectives bool
	// SolveForBounds allows conic solves to find the bounds that propagation does not.
	SolveForBounds bool
	// WholeIfUnbounded keeps a disjunction whole, instead of failing, if it lacks a bound that its method needs.
	WholeIfUnbounded bool
	// Annotate names the new variables and says of each row where it came from.
	Annotate bool
}

// rewrite adds the rows of a disjunction. parent is the indicator of the case that holds it, or 1.
type rewrite func(f *flattener, d *model.Disjunction, parent model.Expr, in *frame)

func rewriteFor(method Method) rewrite {
	return map[Method]rewrite{
		BigM: (*flattener).bigM, MultipleM: (*flattener).multipleM, Hull: (*flattener).hull, Split: (*flattener).hull,
	}[method]
}

// Apply reformulates the disjunctions of a conic model. If a variable lacks a bound that the
// method needs, the error names it.
func Apply(ctx context.Context, m *model.Model, o Options) (*model.Model, error) {
	if o.Perspectives {
		m = withPerspectives(m)
	}
	if len(m.Disjunctions) == 0 {
		return m, nil
	}
	f := &flattener{ctx: ctx, Options: o, draft: newDraft(m), solvesLeft: mostSolves}
	f.prune(ctx)
	if o.BasicSteps && !f.empty {
		f.basicSteps()
		f.prune(ctx)
	}
	f.split()
	source := f.Block
	f.globals, f.Disjunctions = source.Constraints, nil
	top := &frame{scale: model.Constant(1)}
	for _, d := range source.Disjunctions {
		if f.methodOf(d, o.Method) == Whole && len(d.Cases) > 0 {
			f.Disjunctions = append(f.Disjunctions, d)
		} else {
			f.flattenOrKeep(d, top)
		}
	}
	if f.err == nil && o.Cuts {
		f.err = f.addHullCuts(m)
	}
	if f.err == nil {
		f.err = ctx.Err()
	}
	return &f.Model, f.err
}

// flattenOrKeep rewrites an outermost disjunction. If that fails for want of a bound, and the options and
// the disjunction leave the method open, it takes the rewriting back.
func (f *flattener) flattenOrKeep(d *model.Disjunction, top *frame) {
	vars, constraints, failed := len(f.Vars), len(f.Constraints), f.err != nil
	f.disjunction(d, top.scale, top)
	if _, lacksBound := errors.AsType[*model.Error](f.err); lacksBound && !failed && f.WholeIfUnbounded && f.methodOf(d, "") == "" {
		f.Vars, f.spans, f.Constraints, f.err = f.Vars[:vars], f.spans[:vars], f.Constraints[:constraints], nil
		f.Disjunctions = append(f.Disjunctions, d)
	}
}

// flattener adds to its draft the rows that stand for disjunctions.
type flattener struct {
	ctx context.Context
	Options
	*draft
	// globals are the constraints outside all disjunctions.
	globals []model.Constraint
	// enclosing is the method of the disjunction being rewritten, which those within it inherit.
	enclosing  Method
	solvesLeft int
	err        error
}

// frame is the space that rows are written in. At the top it is the model's own. Inside a
// case of a hull, constants are scaled by the case's indicator and variables are its copies.
type frame struct {
	scale  model.Expr
	copies map[model.Var]model.Expr
	// fixed are the variables whose copy is just this value times the scale.
	fixed map[model.Var]float64
}

// place returns e in the frame. Where fixed variables cancel its constant, the rounding noise is
// dropped: as the coefficient of an indicator it would rule the case out.
func (in *frame) place(e model.Expr) model.Expr {
	if in.copies == nil {
		return e
	}
	var sum model.Sum
	constant, size, open := e.Const, math.Abs(e.Const), false
	for _, t := range e.Linear {
		if value, ok := in.fixed[t.Var]; ok {
			constant += t.Coef * value
			size = max(size, math.Abs(t.Coef*value))
		} else if own, ok := in.copies[t.Var]; ok {
			sum.Add(t.Coef, own)
			open = true
		} else {
			sum.AddTerm(t.Coef, t.Var)
			open = true
		}
	}
	noise := negligible * size
	if !open && len(e.Linear) > 0 {
		noise = negligible * max(1, size)
	}
	if math.Abs(constant) > noise {
		sum.Add(constant, in.scale)
	}
	return sum.Expr()
}

func (f *flattener) methodOf(d *model.Disjunction, inherited Method) Method {
	if d.Using == "" || d.Using == "auto" {
		return inherited
	}
	return Method(d.Using)
}

func (f *flattener) disjunction(d *model.Disjunction, parent model.Expr, in *frame) {
	if f.err != nil || f.ctx.Err() != nil {
		return
	}
	outer := f.enclosing
	if outer == "" {
		f.enclosing = f.methodOf(d, f.Method)
	} else if own := f.methodOf(d, outer); own != Whole {
		f.enclosing = own
	}
	defer func() { f.enclosing = outer }()

	f.addRow(surplus(d, parent), model.Equal, model.Constraint{Pos: d.Pos}, func() string { return d.Name + ": one case is chosen" })
	switch rewrite := rewriteFor(f.enclosing); {
	case len(d.Cases) == 0:
	case rewrite == nil:
		f.err = &model.Error{Pos: d.Pos, Message: fmt.Sprintf("%s is not a method for a single disjunction", f.enclosing),
			Hint: "choose bigm, mbigm, hull, psplit or branch"}
	default:
		rewrite(f, d, parent, in)
	}
}

// add appends a constraint that was made from source. The note is only worked out when wanted.
func (f *flattener) add(p model.Prop, source model.Constraint, note func() string) {
	made := model.Constraint{Prop: p, Pos: source.Pos}
	if f.Annotate {
		made.Note = note()
	}
	if len(f.Constraints) == cap(f.Constraints) {
		// Doubling copies a long list far less often than append does.
		f.Constraints = slices.Grow(f.Constraints, len(f.Constraints))
	}
	f.Constraints = append(f.Constraints, made)
}

// addRow appends the comparison of e with zero, unless the variables' declared bounds imply it.
func (f *flattener) addRow(e model.Expr, rel model.Relation, source model.Constraint, note func() string) {
	reach := rangeOf(e, func(v model.Var) span { return interval.Of(f.Vars[v].Lower, f.Vars[v].Upper) })
	if (rel == model.AtLeast || reach.Hi <= 0) && (rel == model.AtMost || reach.Lo >= 0) {
		return
	}
	f.add(row(e, rel), source, note)
}

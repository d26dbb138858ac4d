package signomial

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"

	"github.com/conic-gdp/gdp/lib/internal/detect"
	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/model"
)

// Read recognises signomials in a model whose blocks hold only comparisons, cone memberships and
// exclusive disjunctions. A variable that is not known to be positive may stand in sums, but in no
// product or power. For a model of another kind the error is a *model.Error that says why.
func Read(ctx context.Context, m *model.Model) (*Program, error) {
	p := &Program{source: m, vars: slices.Clone(m.Vars), logged: make([]bool, len(m.Vars))}
	r := &reader{Program: p, ctx: ctx, signs: detect.NewSigns(ctx, m)}
	for i := range p.vars {
		r.declare(model.Var(i))
	}
	r.scope = newScope(nil, &p.root)
	r.statement = model.Constraint{Pos: m.Objective.Pos}
	cost, err := r.whole(m.Objective.Expr.Scale(lower.Sign(m)))
	if err == nil {
		err = r.block(&m.Block)
	}
	if err != nil {
		return nil, err
	}
	p.cost = cost
	p.loosen(r.definitions)
	return p, nil
}

type reader struct {
	*Program
	ctx       context.Context
	signs     *detect.Signs
	scope     *scope
	statement model.Constraint
	// definitions holds the row of each base.
	definitions []*row
	point       []float64
}

// scope holds what has been read in one block.
type scope struct {
	*block
	parent *scope
	calls  map[*model.Call]sum
	// named gives the logarithms of the bases by the keys of their sums.
	named map[string]model.Var
}

func newScope(parent *scope, b *block) *scope {
	return &scope{block: b, parent: parent, calls: map[*model.Call]sum{}, named: map[string]model.Var{}}
}

// declare gives a variable the bounds that are known, and takes its logarithm if it has one.
func (r *reader) declare(v model.Var) {
	variable := &r.vars[v]
	if variable.Lower >= variable.Upper {
		return
	}
	known := r.signs.Range(v.Expr())
	variable.Lower, variable.Upper = known.Lo, known.Hi
	r.logged[v] = r.signs.Positive(v)
	if r.logged[v] {
		variable.Name = "log_" + variable.Name
		variable.Lower = math.Log(known.Lo)
		variable.Upper = math.Log(known.Hi)
		variable.Start = math.Log(variable.Start)
		if !finite(variable.Start) {
			variable.Start, variable.HasStart = 0, false
		}
	}
}

func (r *reader) block(from *model.Block) error {
	for _, r.statement = range from.Constraints {
		if err := cmp.Or(r.ctx.Err(), r.constraint()); err != nil {
			return err
		}
	}
	outer := r.scope
	defer func() { r.scope = outer }()
	for _, d := range from.Disjunctions {
		read := choice{Disjunction: d}
		for _, c := range d.Cases {
			r.scope = newScope(outer, new(block))
			read.blocks = append(read.blocks, r.scope.block)
			leave := r.signs.Enter(c)
			err := r.block(&c.Block)
			leave()
			if err != nil {
				return err
			}
		}
		outer.choices = append(outer.choices, read)
	}
	return nil
}

func (r *reader) constraint() error {
	compare, isRow := r.statement.Prop.(model.Compare)
	if !isRow {
		return r.fault(nil, "a cone is not a signomial", anyModel)
	}
	excess := compare.Left.Minus(compare.Right)
	endless := excess.Const
	if math.IsInf(endless, 0) {
		excess.Const = 0
	}
	s, err := r.whole(excess)
	if math.IsInf(endless, 0) {
		s = single(term{coef: math.Copysign(1, endless)})
	}
	if _, isConstant := s.constant(); isConstant && err == nil && model.Shortfall(compare, r.anyPoint()) <= model.Tolerance {
		return nil // fixed variables meet it, if only to rounding
	}
	r.scope.rows = append(r.scope.rows, &row{
		sum: s, atMost: compare.Rel != model.AtLeast, atLeast: compare.Rel != model.AtMost, origin: r.statement,
	})
	return err
}

// anyPoint returns a point of the source within its bounds.
func (r *reader) anyPoint() []float64 {
	if r.point == nil {
		r.point = r.Point(r.Logs(slices.Repeat([]float64{math.NaN()}, len(r.source.Vars))))
	}
	return r.point
}

// whole reads the objective, or the difference of a constraint's sides.
func (r *reader) whole(e model.Expr) (sum, error) {
	s, err := r.expr(e)
	if err == nil && slices.ContainsFunc(s.terms, func(t term) bool { return !finite(t.coef) }) {
		err = r.fault(nil, "multiplied out, this has a coefficient that is not a finite number", "")
	}
	return s, err
}

func (r *reader) expr(e model.Expr) (sum, error) {
	terms := []term{{coef: e.Const}}
	var plain model.Sum
	for _, t := range e.Linear {
		switch v := &r.source.Vars[t.Var]; {
		case r.logged[t.Var]:
			terms = append(terms, term{t.Coef, t.Var.Expr()})
		case v.Lower == v.Upper:
			terms = append(terms, term{coef: t.Coef * v.Lower})
		default:
			plain.AddTerm(t.Coef, t.Var)
		}
	}
	for _, t := range e.Calls {
		s, known := r.scope.calls[t.Call]
		if !known {
			var err error
			s, err = r.call(t.Call)
			if err != nil {
				return sum{}, err
			}
			r.scope.calls[t.Call] = s
		}
		terms = append(terms, s.scaled(t.Coef).terms...)
		plain.Add(t.Coef, s.plain)
	}
	return sum{merged(terms), plain.Expr()}, nil
}

// keyOfBase identifies a sum up to a positive factor, which it returns.
func keyOfBase(s sum) (key string, factor float64) {
	if s.isPure() {
		factor = math.Abs(s.terms[0].coef)
	} else {
		factor = math.Abs(s.plain.Linear[0].Coef)
	}
	var text []byte
	add := func(mark byte, of model.Expr, coef float64) {
		text = strconv.AppendFloat(strconv.AppendQuote(append(text, mark), keyOf(of)), coef/factor, 'x', -1, 64)
	}
	for _, t := range s.terms {
		add('m', t.powers, t.coef)
	}
	for _, t := range s.plain.Linear {
		add('v', t.Var.Expr(), t.Coef)
	}
	return string(text), factor
}

// asMonomial returns e, which reads as s, as a single term, if it is positive: by proof, or because
// it is in the domain of a function that needs it to be. It makes a new base where there is none.
func (r *reader) asMonomial(e model.Expr, s sum, byDomain bool) (_ term, ok bool) {
	if s.isPure() && len(s.terms) == 0 {
		return term{}, false
	}
	if s.isPure() && len(s.terms) == 1 {
		return s.terms[0], s.terms[0].coef > 0
	}
	key, factor := keyOfBase(s)
	for in := r.scope; in != nil; in = in.parent {
		if v, known := in.named[key]; known {
			return term{factor, v.Expr()}, true
		}
	}
	within := r.signs.Range(e)
	proved := s.isPosynomial() || within.Lo > 0
	if !proved && !byDomain || !(within.Hi > 0) {
		return term{}, false
	}
	// The range may be empty in a case that cannot hold, but the variable exists outside it too.
	within.Hi = max(within.Lo, within.Hi)
	s, e = s.scaled(1/factor), e.Scale(1/factor)
	v, text := model.Var(len(r.vars)), r.source.Text(e)
	r.vars = append(r.vars, model.Variable{
		Name: "log_base[" + strconv.Itoa(len(r.bases)+1) + "]", Pos: r.statement.Pos, Helper: true,
		Lower: math.Log(max(within.Lo, 0) / factor), Upper: math.Log(within.Hi / factor),
	})
	r.logged = append(r.logged, true)
	definition := &row{
		sum:     sum{append(slices.Clip(s.terms), term{-1, v.Expr()}), s.plain},
		atLeast: !proved, // then only this side keeps the base positive
		defines: true,
		origin:  model.Constraint{Pos: r.statement.Pos, Note: r.vars[v].Name + " is the logarithm of " + text},
	}
	r.bases = append(r.bases, base{v, s, text})
	r.definitions = append(r.definitions, definition)
	r.scope.named[key] = v
	r.scope.rows = append(r.scope.rows, definition)
	r.scope.bases = append(r.scope.bases, v)
	return term{factor, v.Expr()}, true
}

const anyModel = "`using factorable` takes any model"

// fault blames a call, or the statement in hand.
func (r *reader) fault(c *model.Call, message, hint string) error {
	pos := r.statement.Pos
	if c != nil && c.Pos.Line > 0 {
		pos = c.Pos
	}
	return &model.Error{Pos: pos, Message: message, Hint: hint}
}

// notPositive blames e, an operand of c, for its sign.
func (r *reader) notPositive(c *model.Call, e model.Expr) error {
	least := "1e-6"
	if len(e.Linear) == 1 && e.IsAffine() && e.Const == 0 {
		v := e.Linear[0].Var
		e = v.Expr()
		if r.source.Vars[v].Discrete() {
			least = "1"
		}
	}
	text, may := r.source.Text(e), "zero"
	if r.signs.Range(e).Lo < 0 {
		may = "zero or negative"
	}
	return r.fault(c, text+" may be "+may+", and the factors of a signomial must be positive",
		"add a bound such as `"+text+" >= "+least+"` if that holds; "+anyModel)
}

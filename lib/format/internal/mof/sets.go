package mof

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/format/internal/build"
	"github.com/conic-gdp/gdp/lib/format/internal/scan"
	"github.com/conic-gdp/gdp/lib/model"
)

// semicontinuous is a variable that is zero or lies between two bounds.
type semicontinuous struct {
	v            model.Var
	lower, upper float64
}

func (r *reader) constrain(c constraint) {
	z := r.entries(c.Function)
	statement := model.Constraint{Name: c.Name, Pos: r.Pos()}
	if c.Set.Type != "Indicator" {
		statement.Prop = r.prop(z, c.Set)
		r.model.Constraints = append(r.model.Constraints, statement)
		return
	}
	if len(z) < 2 || c.Set.Set == nil || c.Set.ActivateOn != "one" && c.Set.ActivateOn != "zero" {
		r.Failf("an Indicator needs two rows, a set, and activate_on one or zero")
	}
	statement.Prop = r.prop(z[1:], c.Set.Set)
	build.Indicate(&r.model, model.Literal{Var: r.plain(z[0]), Negated: c.Set.ActivateOn == "zero"}, statement)
}

// plain returns the variable that e is.
func (r *reader) plain(e model.Expr) model.Var {
	if !e.IsAffine() || e.Const != 0 || len(e.Linear) != 1 || e.Linear[0].Coef != 1 {
		r.Failf("this set needs a plain variable")
	}
	return e.Linear[0].Var
}

func (r *reader) expectRows(z []model.Expr, count int) {
	if len(z) != count {
		r.Failf("the function has %d rows, but its set has %d", len(z), count)
	}
}

// interval returns the ends of a set if it is an interval.
func (r *reader) interval(s *set) (lower, upper float64, ok bool) {
	switch s.Type {
	case "LessThan":
		return math.Inf(-1), r.required(s.Upper.only(), "upper"), true
	case "GreaterThan":
		return r.required(s.Lower.only(), "lower"), math.Inf(1), true
	case "EqualTo", "Parameter":
		return r.required(s.Value, "value"), *s.Value, true
	case "Interval":
		return r.required(s.Lower.only(), "lower"), r.required(s.Upper.only(), "upper"), true
	}
	return math.Inf(-1), math.Inf(1), false
}

// confine takes a set on one variable as its bounds or its kind, if it can.
func (r *reader) confine(j model.Var, s *set) bool {
	v := &r.model.Vars[j]
	lower, upper, ok := r.interval(s)
	switch s.Type {
	case "ZeroOne":
		lower, upper, v.Kind = 0, 1, model.Integer
	case "Integer":
		v.Kind = model.Integer
	case "Semicontinuous", "Semiinteger":
		r.semi = append(r.semi, semicontinuous{j, r.required(s.Lower.only(), "lower"), r.required(s.Upper.only(), "upper")})
		if s.Type == "Semiinteger" {
			v.Kind = model.Integer
		}
	default:
		if !ok {
			return false
		}
	}
	v.Lower, v.Upper = max(v.Lower, lower), min(v.Upper, upper)
	return true
}

// confineSemi applies a semicontinuous set within the bounds that the variable has otherwise.
func (r *reader) confineSemi(s semicontinuous) {
	v := &r.model.Vars[s.v]
	lower, upper := v.Lower, v.Upper
	v.Lower, v.Upper = s.lower, s.upper
	build.Semicontinuous(&r.model, s.v)
	v.Lower, v.Upper = max(v.Lower, lower), min(v.Upper, upper)
}

func (r *reader) prop(z []model.Expr, s *set) model.Prop {
	if lower, upper, ok := r.interval(s); ok {
		r.expectRows(z, 1)
		return build.Between(lower, z[0], upper)
	}
	if s.Dimension != 0 {
		r.expectRows(z, s.Dimension)
	}
	for kind, name := range coneNames {
		if s.Type == name {
			return r.member(z, kind, s)
		}
	}
	switch s.Type {
	case "Reals":
		return model.And{}
	case "HyperRectangle":
		r.expectRows(z, len(s.Lower))
		r.expectRows(z, len(s.Upper))
		box := make(model.And, len(z))
		for i, e := range z {
			box[i] = build.Between(s.Lower.at(i, math.Inf(-1)), e, s.Upper.at(i, math.Inf(1)))
		}
		return box
	case "Zeros":
		return model.Member{Entries: z, Cone: model.Cone{Kind: model.ZeroCone}}
	case "Nonpositives":
		for i := range z {
			z[i] = z[i].Scale(-1)
		}
		fallthrough
	case "Nonnegatives":
		return model.Member{Entries: z, Cone: model.Cone{Kind: model.NonnegCone}}
	}
	if p := r.matrixSet(z, s); p != nil {
		return p
	}
	if p := r.discreteSet(z, s); p != nil {
		return p
	}
	return r.epigraph(z, s)
}

func (r *reader) member(z []model.Expr, kind model.ConeKind, s *set) model.Prop {
	cone := model.Cone{Kind: kind}
	switch kind {
	case model.ExpCone, model.DualExpCone:
		r.expectRows(z, 3)
		slices.Reverse(z)
	case model.PowCone, model.DualPowCone:
		r.expectRows(z, 3)
		alpha := r.required(s.Exponent, "exponent")
		if alpha <= 0 || alpha >= 1 {
			r.Failf("the exponent of a power cone must lie strictly between 0 and 1")
		}
		cone.Weights = []float64{alpha, 1 - alpha}
	case model.PSDCone:
		r.expectRows(z, build.Triangle(r.order(s)))
	case model.RSOCone:
		r.expectRows(z, max(len(z), 2))
	default:
	}
	return build.Member(z, cone)
}

// epigraph reads the cones that compare their first entry with a function of the rest.
func (r *reader) epigraph(z []model.Expr, s *set) model.Prop {
	t, rest := z[0], z[1:]
	norm := func(p float64) model.Prop {
		if p < 1 {
			r.Failf("a norm needs p of at least 1")
		}
		return model.Call{Func: model.Norm, Args: rest, Params: []float64{p}}.Expr().AtMost(t)
	}
	switch {
	case len(rest) == 0:
	case s.Type == "NormOneCone":
		return norm(1)
	case s.Type == "NormInfinityCone":
		return norm(math.Inf(1))
	case s.Type == "NormCone":
		return norm(r.required(s.P, "p"))
	case s.Type == "GeometricMeanCone":
		return r.geometricMean(rest).AtLeast(t)
	case s.Type == "DualGeometricMeanCone":
		return model.And{t.NoMoreThan(0), r.geometricMean(rest).Scale(float64(len(rest))).AtLeast(t.Scale(-1))}
	case s.Type == "DualRelativeEntropyCone" && len(rest)%2 == 0:
		var all model.And
		for i, v := range rest[:len(rest)/2] {
			all = append(all, r.finite(model.RelEntropy.Of(t, v)).Minus(t).AtMost(rest[len(rest)/2+i]))
		}
		return all
	case s.Type == "RelativeEntropyCone" && len(rest)%2 == 0:
		var sum model.Sum
		for i, v := range rest[:len(rest)/2] {
			sum.Add(1, model.RelEntropy.Of(rest[len(rest)/2+i], v))
		}
		return r.finite(sum.Expr()).AtMost(t)
	}
	r.Failf("the set %s is not supported on a function of %d rows", scan.Quote(s.Type), len(z))
	return nil
}

func (r *reader) geometricMean(entries []model.Expr) model.Expr {
	weights := slices.Repeat([]float64{1 / float64(len(entries))}, len(entries))
	return r.finite(model.GeoMean.With(weights...).Of(entries...))
}

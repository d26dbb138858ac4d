package product

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/conic-gdp/gdp/lib/model"
)

// Row returns the comparison e rel 0 as a conic model writes it.
func Row(e model.Expr, rel model.Relation) model.Compare {
	return model.Compare{Left: model.Expr{Linear: e.Linear}, Right: model.Constant(0 - e.Const), Rel: rel}
}

// Native states a membership of affine entries in the rows and cones that the solver takes.
func Native(m model.Member, helper func() model.Expr, emit func(model.Prop)) {
	z, weights := m.Entries, m.Cone.Weights
	switch kind := m.Cone.Kind; {
	case kind == model.ZeroCone:
		emit(Row(z[0], model.Equal))
	case len(z) == 1:
		emit(Row(z[0], model.AtLeast))
	case len(z) == 2:
		emit(Row(z[0].Minus(z[1]), model.AtLeast))
		emit(Row(z[0].Plus(z[1]), model.AtLeast))
	case kind != model.PowCone:
		emit(m)
	case len(weights) > 2:
		half := len(weights) / 2
		left, right := floats.Sum(weights[:half]), floats.Sum(weights[half:])
		bases := []model.Expr{meanOf(z[:half], weights[:half], helper, emit), meanOf(z[half:len(weights)], weights[half:], helper, emit)}
		Native(power(bases, []float64{left, right}, z[len(weights):]...), helper, emit)
	case math.Abs(weights[0]-0.5) <= weightSlack:
		emit(model.Member{Entries: append([]model.Expr{z[0], z[1].Scale(0.5)}, z[2:]...), Cone: model.Cone{Kind: model.RSOCone}})
	case len(z) > 3:
		length := helper()
		emit(model.Member{Entries: append([]model.Expr{length}, z[2:]...), Cone: model.Cone{Kind: model.SOCone}})
		emit(power(z[:2], weights, length))
	default:
		emit(m)
	}
}

// meanOf returns something no larger than the geometric mean with weights in these proportions.
func meanOf(bases []model.Expr, weights []float64, helper func() model.Expr, emit func(model.Prop)) model.Expr {
	if len(bases) == 1 {
		return bases[0]
	}
	below := helper()
	Native(power(bases, weights, below), helper, emit)
	return below
}

func power(bases []model.Expr, weights []float64, tail ...model.Expr) model.Member {
	weights = floats.ScaleTo(make([]float64, len(weights)), 1/floats.Sum(weights), weights)
	return model.Member{Entries: append(bases[:len(bases):len(bases)], tail...), Cone: model.Cone{Kind: model.PowCone, Weights: weights}}
}

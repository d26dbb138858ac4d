package session

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
)

// allDuals returns the multipliers, which are worked out when they are first asked for.
func (o *outcome) allDuals(ctx context.Context) ([]run.Dual, error) {
	if o.relaxed {
		return nil, errors.New("duals are known after `solve`, not after `relax`")
	}
	if o.rates == nil {
		duals, costs, err := lib.Sensitivity(ctx, o.model, o.result.X, o.options)
		if err != nil {
			return nil, err
		}
		o.duals, o.rates, o.reducedCosts = duals, map[string][]float64{}, map[string]float64{}
		for j, cost := range costs {
			o.reducedCosts[o.model.Vars[j].Name] = cost
		}
		for _, d := range duals {
			o.rates[d.Constraint.Name] = append(o.rates[d.Constraint.Name], d.Rates...)
		}
	}
	return o.duals, nil
}

func (o *outcome) reducedCost(ctx context.Context, name string) (float64, error) {
	if _, err := o.allDuals(ctx); err != nil {
		return 0, err
	}
	cost, known := o.reducedCosts[name]
	if !known {
		return 0, fmt.Errorf("%s was not part of the last solve", name)
	}
	return cost, nil
}

// dual returns the multipliers of a named constraint: zeros if it was not in force.
func (o *outcome) dual(ctx context.Context, name string) ([]float64, error) {
	if _, err := o.allDuals(ctx); err != nil {
		return nil, err
	}
	if rates, ok := o.rates[name]; ok {
		return rates, nil
	}
	var prop model.Prop
	o.model.Walk(func(b *model.Block) {
		if at := slices.IndexFunc(b.Constraints, func(c model.Constraint) bool { return c.Name == name }); at >= 0 {
			prop = b.Constraints[at].Prop
		}
	})
	switch n := rateCount(prop); {
	case prop == nil:
		return nil, fmt.Errorf("%s was not part of the last solve", name)
	case n == 0:
		return nil, fmt.Errorf("%s is a proposition, which has no dual", name)
	default:
		return make([]float64, n), nil
	}
}

func rateCount(p model.Prop) (n int) {
	switch q := p.(type) {
	case model.Compare:
		return 1
	case model.Member:
		return len(q.Entries)
	case model.And:
		for _, part := range q {
			n += rateCount(part)
		}
	}
	return n
}

package reduce

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/internal/dense/convex"
)

// limits holds, for the terms of each linear inequality, the largest constant that they stand with.
type limits map[string]float64

// spell returns a key for the terms of a linear inequality, or "" for another constraint.
func spell(c *convex.Constraint) string {
	if c.Equal || len(c.Atoms) > 0 {
		return ""
	}
	var text []byte
	for _, t := range c.Terms {
		text = binary.LittleEndian.AppendUint32(text, uint32(t.Var))
		text = binary.LittleEndian.AppendUint64(text, math.Float64bits(t.Coef))
	}
	return string(text)
}

func (l limits) note(constraints []convex.Constraint) {
	for i := range constraints {
		if key := spell(&constraints[i]); key != "" {
			if known, ok := l[key]; !ok || constraints[i].Const > known {
				l[key] = constraints[i].Const
			}
		}
	}
}

// dropWeaker drops the inequalities that a global one, or a tighter one of the fragment, repeats.
// Substitution makes them out of the bounds of private variables.
func (f *Fragment) dropWeaker(global limits) {
	own := limits{}
	own.note(f.Constraints)
	f.Constraints = slices.DeleteFunc(f.Constraints, func(c convex.Constraint) bool {
		key := spell(&c)
		known, ok := global[key]
		return key != "" && (ok && known >= c.Const || own[key] > c.Const)
	})
}

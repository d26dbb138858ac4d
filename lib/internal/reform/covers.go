package reform

import (
	"slices"

	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/lib/model"
)

// IsConic reports whether a membership has the form that it would have in a conic model.
func IsConic(m model.Member) bool {
	if slices.ContainsFunc(m.Entries, func(e model.Expr) bool { return !e.IsAffine() }) {
		return false
	}
	switch m.Cone.Kind {
	case model.SOCone, model.RSOCone:
		return len(m.Entries) >= 2
	case model.PowCone:
		return len(m.Entries) == 3 && len(m.Cone.Weights) == 2
	case model.ExpCone, model.PSDCone:
		return true
	}
	return false
}

// Covers reports whether a cone of a conic model holds every vector in the ranges.
func Covers(cone model.Cone, z []interval.Interval) bool {
	return covers(cone, z, make([]float64, len(z)), 0)
}

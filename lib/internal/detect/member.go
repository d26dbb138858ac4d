package detect

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/internal/atom"
	"github.com/conic-gdp/gdp/lib/model"
)

// nonnegativeEntries is how many of a membership's first entries its cone holds nonnegative.
func nonnegativeEntries(m model.Member) int {
	count := 0
	switch m.Cone.Kind {
	case model.NonnegCone:
		count = len(m.Entries)
	case model.SOCone, model.DualExpCone:
		count = 1
	case model.RSOCone, model.ExpCone:
		count = 2
	case model.PowCone, model.DualPowCone:
		count = len(m.Cone.Weights)
	}
	return min(count, len(m.Entries))
}

// wantedOfEntry is the curvature that keeps a membership convex: an entry that can grow
// without leaving the cone may be concave, and one that can shrink may be convex.
func (p *prover) wantedOfEntry(m model.Member, i int) atom.Curvature {
	switch m.Cone.Kind {
	case model.ZeroCone:
		return atom.Affine
	case model.ExpCone:
		return [...]atom.Curvature{atom.Concave, atom.Affine, atom.Convex}[i]
	case model.DualExpCone:
		return [...]atom.Curvature{atom.Concave, atom.Concave, atom.Affine}[i]
	case model.PSDCone:
		if row := triangleOrder(i + 1); row*(row+1)/2 == i+1 {
			return atom.Concave
		}
		return atom.Affine
	}
	if i < nonnegativeEntries(m) {
		return atom.Concave
	}
	return wantedOf(atom.Slope(p.signOf(m.Entries[i])), atom.Convex)
}

func (p *prover) proveMember(m model.Member) (model.Member, bool) {
	proved := model.Member{Cone: m.Cone, Entries: slices.Clone(m.Entries)}
	for i, e := range m.Entries {
		if isCurved(e) {
			var ok bool
			proved.Entries[i], ok = p.prove(p.tidy(e), p.wantedOfEntry(m, i))
			if !ok {
				return p.schurComplement(m)
			}
		}
	}
	return proved, true
}

// isWellFormed reports whether a membership has as many entries as its cone can take.
func isWellFormed(m model.Member) bool {
	n := len(m.Entries)
	switch m.Cone.Kind {
	case model.SOCone:
		return n >= 1
	case model.RSOCone:
		return n >= 2
	case model.ExpCone, model.DualExpCone:
		return n == 3
	case model.PowCone, model.DualPowCone:
		return len(m.Cone.Weights) > 0 && n >= len(m.Cone.Weights)
	case model.PSDCone:
		order := triangleOrder(n)
		return order*(order+1)/2 == n
	}
	return m.Cone.Kind <= model.NonnegCone
}

// isNative reports whether the solver takes a membership as it stands.
func (b *builder) isNative(m model.Member) bool {
	n := len(m.Entries)
	switch m.Cone.Kind {
	case model.SOCone, model.RSOCone, model.ExpCone, model.PSDCone:
		return n >= 3 && !slices.ContainsFunc(m.Entries, isCurved)
	case model.PowCone:
		return n == 3 && len(m.Cone.Weights) == 2 && !b.options.SOCPowers && !slices.ContainsFunc(m.Entries, isCurved)
	}
	return false
}

// member states a proved membership in the solver's cones. Its first entries are the written ones.
func (b *builder) member(m model.Member, written int) {
	z := make([]atom.Handle, len(m.Entries))
	for i, e := range m.Entries {
		z[i] = b.lower(e)
		if i < written {
			z[i] = b.shifted(z[i], i, -1)
		}
	}
	switch m.Cone.Kind {
	case model.ZeroCone:
		for _, h := range z {
			b.row(h, b.Sum(), model.Equal)
		}
	case model.NonnegCone:
		for _, h := range z {
			b.SOC(h)
		}
	case model.SOCone:
		b.SOC(z[0], z[1:]...)
	case model.RSOCone:
		b.RSOC(z[0], z[1], z[2:]...)
	case model.ExpCone:
		b.Exp(z[0], z[1], z[2])
	case model.DualExpCone:
		b.Exp(b.Scale(math.E, z[0]), b.Scale(-1, z[2]), b.Scale(-1, z[1]))
	case model.PSDCone:
		b.PSD(z)
	case model.PowCone, model.DualPowCone:
		b.powerMember(m.Cone, z)
	}
}

func (b *builder) powerMember(cone model.Cone, z []atom.Handle) {
	bases, tail := z[:len(cone.Weights)], z[len(cone.Weights):]
	for i, w := range cone.Weights {
		if cone.Kind == model.DualPowCone {
			bases[i] = b.Scale(1/w, bases[i])
		}
		if len(tail) == 0 {
			b.SOC(bases[i])
		}
	}
	switch {
	case len(tail) == 1:
		b.Power(bases, cone.Weights, tail[0])
	case len(tail) > 1:
		length := b.hold(operand{Expr: b.newHelper(nil).Expr(), fresh: true})
		b.SOC(length, tail...)
		b.Power(bases, cone.Weights, length)
	}
}

package relax

import (
	"math"

	"github.com/conic-gdp/gdp/internal/nonlinear"
)

// widestWhole is the widest range of an integer along which a chord is prolonged.
const widestWhole = 1e4

// cutChord bounds a convex function of an integer by its chord between the two whole numbers
// beside X. No whole number lies under that chord, and it is tighter than any tangent there.
func (r *Separator) cutChord(c curve) {
	within, side := r.Box[c.A], c.Convex(r.Box)&c.sides
	if side == 0 || within.Width() < 1 || within.Width() > widestWhole {
		return
	}
	left := min(math.Floor(within.Clamp(r.X[c.A])), within.Hi-1)
	atLeft, atRight := c.At(left), c.At(left+1)
	slope := atRight - atLeft
	if left != math.Floor(left) || left < within.Lo || !nonlinear.Finite(slope) {
		return
	}
	doubt := 10 * rounding * (math.Abs(atLeft) + math.Abs(atRight)) * (within.Width() + within.Size())
	r.sum.Add(c.A, side.Sign()*slope)
	r.estimate(c.Var, side, atLeft-slope*left-side.Sign()*doubt)
}

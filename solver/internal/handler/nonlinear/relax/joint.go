package relax

import (
	"math"

	"github.com/conic-gdp/gdp/internal/nonlinear"
)

// mostPowers is how many powers of one variable are compared in pairs.
const mostPowers = 6

// joints are pairs of functions of the same variable. Relaxed one by one, each could behave as if the
// variable had another value.
type joints struct {
	parabolas []parabola
	ladders   [][2]*nonlinear.Def
	// means are products whose factors both have their squares.
	means []mean
}

// parabola pairs the square of x with a function of scale·x + shift.
type parabola struct {
	f            *nonlinear.Def
	x, square    int32
	scale, shift float64
}

type mean struct {
	product          *nonlinear.Def
	squareA, squareB int32
}

func (m *Model) findJoints(box []span) {
	squares, powers, sums := map[int32]int32{}, map[int32][]*nonlinear.Def{}, map[int32]*nonlinear.Def{}
	for i := range m.Defs {
		if d := &m.Defs[i]; d.Op == nonlinear.Linear && len(d.Sum.Terms) == 1 {
			sums[d.Var] = d
		}
	}
	for _, c := range m.curves {
		if c.when != nonlinear.Always || c.Op != nonlinear.Pow || c.P <= 1 || len(powers[c.A]) == mostPowers {
			continue
		}
		for _, other := range powers[c.A] {
			if other.P < c.P {
				m.ladders = append(m.ladders, [2]*nonlinear.Def{other, c.Def})
			} else {
				m.ladders = append(m.ladders, [2]*nonlinear.Def{c.Def, other})
			}
		}
		if powers[c.A] = append(powers[c.A], c.Def); c.Square() {
			squares[c.A] = c.Var
		}
	}
	for _, c := range m.curves {
		squareA, hasA := squares[c.A]
		switch squareB, hasB := squares[c.B]; {
		case c.when != nonlinear.Always || c.Square():
		case c.Op == nonlinear.Mul && hasA && hasB && (!box[c.A].Bounded() || !box[c.B].Bounded()):
			m.means = append(m.means, mean{c.Def, squareA, squareB})
		case c.Op != nonlinear.Pow && c.Op != nonlinear.Exp && c.Op != nonlinear.Log:
		case hasA:
			m.parabolas = append(m.parabolas, parabola{c.Def, c.A, squareA, 1, 0})
		case sums[c.A] != nil:
			sum := sums[c.A].Sum
			if square, ok := squares[sum.Terms[0].Var]; ok {
				m.parabolas = append(m.parabolas, parabola{c.Def, sum.Terms[0].Var, square, sum.Terms[0].Coef, sum.Const})
			}
		}
	}
}

func (r *Separator) cutJoints() {
	for _, p := range r.parabolas {
		r.cutParabola(p)
	}
	for _, pair := range r.ladders {
		r.cutLadder(pair[0], pair[1])
	}
	for _, m := range r.means {
		// 2·|a·b| ≤ k·a² + b²/k for every k > 0.
		k := span{Lo: 1e-3, Hi: 1e3}.Clamp(math.Sqrt((max(r.X[m.squareB], 0) + 1e-9) / (max(r.X[m.squareA], 0) + 1e-9)))
		r.sum.Add(m.product.Var, math.Copysign(2, r.X[m.product.Var]))
		r.sum.Add(m.squareA, -k)
		r.sum.Add(m.squareB, -1/k)
		r.emit(0)
	}
	r.Work += float64(100 * (len(r.parabolas) + len(r.ladders) + len(r.means)))
}

// cutLadder uses that the size of a higher power is a convex function of the size of a lower one.
// That is what bounds a polynomial far from zero.
func (r *Separator) cutLadder(low, high *nonlinear.Def) {
	sign := r.Box[high.Var].Sign()
	if sign == 0 {
		return
	}
	size := nonlinear.Def{Op: nonlinear.Pow, P: high.P / low.P}
	// The tangent is taken near the size that the higher power has, so that it is not too steep.
	at := min(math.Abs(r.X[low.Var]), 10*(1+size.Inverse(math.Abs(r.X[high.Var]))))
	if line, ok := size.Estimate(span{Hi: math.Inf(1)}, at, nonlinear.Below); ok {
		r.sum.Add(low.Var, math.Copysign(line.Slope, r.X[low.Var]))
		r.sum.Add(high.Var, -sign)
		r.emit(-line.Const)
	}
}

// thirdDerivative is its sign on a range, or 0 if that may change.
func thirdDerivative(f *nonlinear.Def, within span) float64 {
	if f.Op != nonlinear.Pow || f.P == 3 {
		return 1
	}
	sign := math.Copysign(1, f.P*(f.P-1)*(f.P-2))
	switch side := within.Sign(); {
	case f.Odd() && (side != 0 || f.P > 0) || f.Restricted():
		return sign
	default:
		return sign * side
	}
}

// cutParabola bounds a function by the parabola that meets it at one end of the range and touches it
// at t. The remainder is f‴·(x − end)(x − t)²/6, so it keeps one sign if f‴ does. The best t is the
// other point of the two-point distribution with the mean and the square that X has.
func (r *Separator) cutParabola(p parabola) {
	within, x := r.Box[p.x], r.X[p.x]
	variance := r.X[p.square] - x*x
	third := thirdDerivative(p.f, r.Box[p.f.A]) * math.Copysign(1, p.scale)
	if third == 0 || variance <= 1e-6*(1+x*x) || !p.f.Total(r.Box) {
		return
	}
	for _, side := range [2]nonlinear.Side{nonlinear.Below, nonlinear.Above} {
		end := within.Lo
		if third != side.Sign() {
			end = within.Hi
		}
		if r.Needed[p.f.Var]&side == 0 || math.Abs(end) > 1e6 || x == end {
			continue
		}
		t := within.Clamp(x + variance/(x-end))
		value, atEnd := p.f.At(p.scale*t+p.shift), p.f.At(p.scale*end+p.shift)
		slope, _ := p.f.Derivatives(p.scale*t + p.shift)
		slope *= p.scale
		d := end - t
		size := math.Abs(atEnd) + math.Abs(value) + math.Abs(slope*d)
		bend := (atEnd - value - slope*d - side.Sign()*100*rounding*size) / (d * d)
		if !(math.Abs(d) > 1e-4*(1+math.Abs(t)) && math.Abs(bend) < 1e9) {
			continue
		}
		r.sum.Add(p.square, side.Sign()*bend)
		r.sum.Add(p.x, side.Sign()*(slope-2*bend*t))
		size += math.Abs(slope*t) + math.Abs(bend*t*t)
		r.estimate(p.f.Var, side, value-slope*t+bend*t*t-side.Sign()*100*rounding*size)
	}
}

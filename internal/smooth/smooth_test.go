package smooth

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/internal/interval"
)

// drawEnd favours the places where something changes, and sizes from 1e-300 to infinity.
func drawEnd(random *rand.Rand) float64 {
	sign := float64(2*random.IntN(2) - 1)
	switch random.IntN(8) {
	case 0:
		return sign * math.Pi / 2 * float64(random.IntN(9))
	case 1:
		return sign * math.Pow(10, 600*random.Float64()-300)
	case 2:
		return sign * []float64{0, 1, 710, 1e9, math.Inf(1)}[random.IntN(5)]
	case 3:
		return sign * random.Float64()
	}
	return sign * 8 * random.Float64()
}

// eachRange visits ranges with some of their members that lie in the domain.
func eachRange(t *testing.T, visit func(f *Function, a interval.Interval, members []float64)) {
	for _, f := range table {
		random := rand.New(rand.NewPCG(1, 2))
		for range corpus.Trials(1500, 100000) {
			u, v := drawEnd(random), drawEnd(random)
			if random.IntN(4) == 0 {
				v = u + math.Pow(10, -16*random.Float64())
			}
			a := interval.Of(min(u, v), max(u, v))
			inner := a.Meet(f.Domain).Meet(interval.Of(-1e300, 1e300))
			if inner.Empty() {
				continue
			}
			members := []float64{inner.Lo, inner.Hi}
			for range 12 {
				members = append(members, inner.Clamp(inner.Lo+random.Float64()*inner.Width()), inner.Clamp(drawEnd(random)))
			}
			if visit(f, a, members); t.Failed() {
				t.Fatalf("for %s on %v", f.Name, a)
			}
		}
	}
}

func TestDerivativesAgreeWithDifferences(t *testing.T) {
	const h = 1e-6
	for _, f := range table {
		for x := -4.03; x < 4; x += 0.11 {
			if !f.Domain.Has(x) {
				continue
			}
			first, second := f.Derivatives(x)
			above, _ := f.Derivatives(x + h)
			below, _ := f.Derivatives(x - h)
			for _, pair := range [][2]float64{{first, (f.At(x+h) - f.At(x-h)) / (2 * h)}, {second, (above - below) / (2 * h)}} {
				if !(math.Abs(pair[0]-pair[1]) <= 1e-6*(1+math.Abs(pair[0]))) {
					t.Errorf("%s at %g: a derivative is %g, and its difference quotient %g", f.Name, x, pair[0], pair[1])
				}
			}
		}
	}
}

func TestRangesAndSignsHoldOnWideRanges(t *testing.T) {
	eachRange(t, func(f *Function, a interval.Interval, members []float64) {
		image, slope, bend := f.Image(a), f.Slope(a), f.Bend(a)
		w := interval.Between(f.At(members[2]), f.At(members[3]))
		preimage := f.Preimage(a, w)
		for _, x := range members {
			first, second := f.Derivatives(x)
			switch value := f.At(x); {
			case !image.Has(value):
				t.Errorf("the value %g at %g is outside %v", value, x, image)
			case w.Has(value) && !preimage.Has(x):
				t.Errorf("%g is outside the preimage %v of %v", x, preimage, w)
			case slope*first < -1e-12 || bend*second < -1e-12:
				t.Errorf("the derivatives %g and %g at %g lack the signs %g and %g", first, second, x, slope, bend)
			}
		}
	})
}

func TestSupportsStayOnTheirSideAndTouchTheEnvelope(t *testing.T) {
	eachRange(t, func(f *Function, a interval.Interval, members []float64) {
		for _, sign := range []float64{1, -1} {
			at := members[2]
			slope, offset, ok := f.Support(a, at, sign)
			other, otherOffset, otherOK := f.Support(a, members[4], sign)
			for _, x := range members {
				if ok && slope*x+offset > sign*f.At(x) {
					t.Errorf("the line %g·x + %g crosses side %g at %g", slope, offset, sign, x)
				}
			}
			modest := a.Size() < 10 && f.Image(a).Size() < 1e3 && math.Abs(slope) < 1e3
			if ok && otherOK && modest && other*at+otherOffset > slope*at+offset+1e-6 {
				t.Errorf("at %g the line for %g is higher on side %g", at, members[4], sign)
			}
		}
	})
}

func TestPreimagesAreTight(t *testing.T) {
	for _, c := range []struct {
		f          *Function
		a, w, want interval.Interval
	}{
		{&sin, interval.Of(0, 10), interval.AtLeast(0.5), interval.Of(math.Pi/6, 2*math.Pi+5*math.Pi/6)},
		{&tan, interval.Of(1, 4), interval.Of(-1, 0), interval.Of(3*math.Pi/4, math.Pi)},
		{&atan, interval.Reals(), interval.Of(0, math.Pi/4), interval.Of(0, 1)},
		{&acos, interval.Reals(), interval.Reals(), interval.Of(-1, 1)},
	} {
		if got := c.f.Preimage(c.a, c.w); !(math.Abs(got.Lo-c.want.Lo)+math.Abs(got.Hi-c.want.Hi) < 1e-6) {
			t.Errorf("%s: got %v, want %v", c.f.Name, got, c.want)
		}
	}
}

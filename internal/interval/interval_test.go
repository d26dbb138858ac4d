package interval

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func exact(v float64) *big.Float { return new(big.Float).SetPrec(4400).SetFloat64(v) }

func holds(a Interval, v *big.Float) bool { return exact(a.Lo).Cmp(v) <= 0 && v.Cmp(exact(a.Hi)) <= 0 }

// draw returns a range with ends of any size and sign, and one of its members.
func draw(random *rand.Rand) (Interval, float64) {
	number := func() float64 {
		switch random.IntN(6) {
		case 0:
			return float64(random.IntN(7) - 3)
		case 1:
			return (random.Float64() - 0.5) * math.Pow(10, 600*random.Float64()-300)
		}
		return random.NormFloat64() * math.Pow(10, 18*random.Float64()-9)
	}
	u, v := number(), number()
	a := Of(min(u, v), max(u, v))
	switch random.IntN(8) {
	case 0:
		a.Lo = math.Inf(-1)
	case 1:
		a.Hi = math.Inf(1)
	}
	return a, u
}

func TestArithmeticHoldsTheExactResult(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 5000 {
		a, x := draw(random)
		b, y := draw(random)
		check := func(name string, got Interval, want *big.Float) {
			if !holds(got, want) {
				t.Fatalf("%s of %g in %v and %g in %v is %.20g, outside %v", name, x, a, y, b, want, got)
			}
		}
		product := exact(0).Mul(exact(x), exact(y))
		check("sum", a.Plus(b), exact(0).Add(exact(x), exact(y)))
		check("difference", a.Minus(b), exact(0).Sub(exact(x), exact(y)))
		check("product", a.Times(b), product)
		check("multiple", a.Scale(y), product)
		check("factor", a.Factor(Point(x).Scale(y), b), exact(x))
		check("square root", a.Abs().Power(0.5), exact(0).Sqrt(exact(math.Abs(x))))
		if y != 0 {
			check("quotient", a.Over(y), exact(0).Quo(exact(x), exact(y)))
		}
		power := exact(1)
		for p := 1.0; p <= 7 && x != 0; p++ {
			power.Mul(power, exact(x))
			check("power", a.Power(p), power)
			check("negative power", a.Power(-p), exact(0).Quo(exact(1), power))
			check("root", Point(x).Abs().Power(p+0.3).Root(p+0.3), exact(math.Abs(x)))
		}
		check("log of exp", Point(x).Exp().Log(), exact(x))
		check("softplus undone", Point(x).Softplus().SoftplusInverse(), exact(x))
	}
}

func TestExactResultsStayExact(t *testing.T) {
	for _, c := range []struct{ got, want Interval }{
		{Of(0, 3).Times(Of(-2, 5)), Of(-6, 15)},
		{Of(0.1, 1).Minus(Point(0.1)).Meet(AtMost(0)), Point(0)},
		{Of(-3, 2).Power(2), Of(0, 9)},
		{Of(-3, 2).Power(3), Of(-27, 8)},
		{Of(4, 9).Root(2), Of(2, 3)},
		{Of(0, 1).Power(2.5), Of(0, 1)},
		{Point(0).Exp(), Point(1)},
		{Point(1).Log(), Point(0)},
		{Point(0).Times(Reals()), Point(0)},
		{Of(-2, 0).Power(-1), AtMost(-0.5)},
		{Of(0.9999999, 3.5).Whole(1e-6), Of(1, 3)},
	} {
		if c.got != c.want {
			t.Errorf("got %v, want %v", c.got, c.want)
		}
	}
}

func TestUnderflowOverflowAndPoles(t *testing.T) {
	if got := Point(-900).Exp(); got.Lo < 0 || got.Hi <= 0 {
		t.Errorf("exp(-900) is above 0, but its range is %v", got)
	}
	if got := Point(800).Exp(); math.IsInf(got.Lo, 0) || !math.IsInf(got.Hi, 1) {
		t.Errorf("exp(800) is finite and beyond every float, but its range is %v", got)
	}
	if got := Of(0, 1e-30).Log().Neg(); !math.IsInf(got.Hi, 1) || got.Lo > 69.08 {
		t.Errorf("-log(x) near 0 has the range %v", got)
	}
	if got := None().Times(Point(0)); !got.Empty() {
		t.Errorf("an undefined factor times 0 has the range %v", got)
	}
	if Of(1+1e-12, 1).EmptyBy(1e-9) || !Of(1.001, 1).EmptyBy(1e-9) || !None().EmptyBy(1e-9) {
		t.Error("the margin of an empty range is misjudged")
	}
}

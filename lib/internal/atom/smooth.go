package atom

import "github.com/conic-gdp/gdp/internal/smooth"

// withSmooth adds the functions of package smooth that a table lacks.
func withSmooth(atoms map[string]*Atom) map[string]*Atom {
	for _, f := range smooth.All() {
		if atoms[f.Name] == nil {
			atoms[f.Name] = fromFacts(f)
		}
	}
	return atoms
}

// fromFacts makes an atom with no cone. The relaxations find where it is convex by themselves.
func fromFacts(f *smooth.Function) *Atom {
	a := &Atom{
		Value:    func(x, _ []float64) float64 { return f.At(x[0]) },
		Gradient: func(dst, x, _ []float64) { dst[0], _ = f.Derivatives(x[0]) },
		Range: ofOne(func(a Interval) Interval {
			return f.Image(Interval{Lo: f.Domain.Clamp(a.Lo), Hi: f.Domain.Clamp(a.Hi)})
		}),
		Domain:    anywhere,
		Curvature: func([]Interval, []float64) Curvature { return Unknown },
		Slope:     func(_ int, x []Interval, _ []float64) Slope { return Slope(f.Slope(x[0])) },
	}
	if f.Restricted() {
		a.Domain = func(int, int, []float64) Domain { return Joint }
	}
	return a
}

// cosh is the mean of two exponentials.
func cosh() *Atom {
	a := fromFacts(smooth.Lookup("cosh"))
	a.Curvature = convex
	a.Cone = func(b Builder, t Handle, x []Handle, _ []float64) {
		up, down := b.Helper(), b.Helper()
		b.Exp(up, b.One(), x[0])
		b.Exp(down, b.One(), b.Scale(-1, x[0]))
		b.AtMost(b.Sum(up, down), b.Scale(2, t))
	}
	return a
}

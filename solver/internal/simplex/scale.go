package simplex

import (
	"math"

	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	scalingPasses = 4
	// evenSpread is the ratio of largest to smallest entry under which columns are left alone.
	evenSpread = 16
	// largestScale bounds a column's scale and its reciprocal.
	largestScale = 1 << 20
	// negligible is the share of its row's largest entry under which an entry does not sway a scale.
	negligible = 1e-9
)

// powerOfTwo returns the power of two nearest to x. Scaling by it is exact.
func powerOfTwo(x float64) float64 {
	const mantissa = 1<<52 - 1
	return math.Float64frombits(math.Float64bits(min(max(x, 1e-150), 1e150)*math.Sqrt2) &^ mantissa)
}

// extent tracks the smallest and largest of some positive numbers. Its zero value is empty.
type extent struct{ least, most float64 }

func (e *extent) include(x float64) {
	if x > e.most {
		e.most = x
	}
	if x < e.least || e.least == 0 {
		e.least = x
	}
}

// centre returns the geometric mean of the extremes, or 1 if there are none.
func (e extent) centre() float64 {
	if e.most == 0 {
		return 1
	}
	return math.Sqrt(max(e.least, negligible*e.most)) * math.Sqrt(e.most)
}

func rowExtent(terms []conic.Term, scales []float64) extent {
	var e extent
	for _, t := range terms {
		if t.Coef != 0 {
			e.include(math.Abs(t.Coef) * scales[t.Var])
		}
	}
	return e
}

// columnScales alternates geometric scaling of rows and columns.
func columnScales(n int, rows []conic.Row) []float64 {
	scales := make([]float64, n)
	for j := range scales {
		scales[j] = 1
	}
	columns := make([]extent, n)
	for pass := range scalingPasses {
		clear(columns)
		even := true
		for _, r := range rows {
			e := rowExtent(r.Terms, scales)
			even = even && e.most <= evenSpread*e.least
			factor := 1 / e.centre()
			for _, t := range r.Terms {
				if size := math.Abs(t.Coef); size*scales[t.Var] > negligible*e.most {
					columns[t.Var].include(size * factor)
				}
			}
		}
		if even && pass == 0 {
			break
		}
		for j, e := range columns {
			scales[j] = min(max(1/e.centre(), 1.0/largestScale), largestScale)
		}
	}
	for j, s := range scales {
		scales[j] = powerOfTwo(s)
	}
	return scales
}

// rowScale returns what a row is divided by so that its largest entry is near 1.
func rowScale(terms []conic.Term, scales []float64) float64 {
	if most := rowExtent(terms, scales).most; most > 0 {
		return powerOfTwo(most)
	}
	return 1
}

// objectiveScale brings the costs into a range where the dual tolerance means something.
// It scales down only when every cost is large, lest the small ones vanish.
func objectiveScale(vars []conic.Variable, scales []float64) float64 {
	const comfortable = 1e3
	var e extent
	for j, v := range vars {
		if v.Cost != 0 {
			e.include(math.Abs(v.Cost) * scales[j])
		}
	}
	switch {
	case e.least > 1:
		return powerOfTwo(1 / e.least)
	case e.most > 0 && e.most < comfortable:
		return powerOfTwo(min(1/e.least, comfortable/e.most))
	}
	return 1
}

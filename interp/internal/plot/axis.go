package plot

import (
	"math"
	"strconv"

	"github.com/conic-gdp/gdp/interp/internal/report"
)

// axis runs from low, at the left or the bottom, to high.
type axis struct {
	low, high float64
	// names, if set, label the places 0, 1, 2 and so on.
	names []string
	// whole says that only whole numbers mean anything.
	whole bool
}

// across returns an axis with a slot for each name.
func across(names []string) axis {
	return axis{low: -0.5, high: float64(len(names)) - 0.5, names: names}
}

// downward returns an axis whose first name is at the top.
func downward(names []string) axis {
	return axis{low: float64(len(names)) - 0.5, high: -0.5, names: names}
}

// spanning returns an axis that holds some values, with a share of their range to spare at each end.
func spanning(spare float64, values ...float64) axis {
	a := axis{low: math.Inf(1), high: math.Inf(-1), whole: true}
	for _, x := range values {
		if drawable(x) {
			a.low, a.high, a.whole = min(a.low, x), max(a.high, x), a.whole && x == math.Trunc(x)
		}
	}
	if a.low > a.high {
		a.low, a.high = 0, 0
	}
	const finest, tiniest = 1e-8, 1e-290 // a range below these has no distinct ticks
	margin := spare * (a.high - a.low)
	if a.high-a.low <= max(finest*math.Abs(a.low), tiniest) {
		margin = max(1, math.Abs(a.low)/10)
	}
	a.low, a.high = a.low-margin, a.high+margin
	return a
}

// drawable leaves out NaN, the infinities, and numbers whose differences would overflow.
func drawable(x float64) bool { return math.Abs(x) < 1e300 }

// share says how far along the axis a value lies.
func (a axis) share(x float64) float64 { return (x - a.low) / (a.high - a.low) }

// tick is a labelled place on an axis.
type tick struct {
	value float64
	label string
}

// ticks returns at most so many round numbers, or evenly spaced names.
func (a axis) ticks(most int) (ticks []tick) {
	most = max(most, 1)
	if a.names != nil {
		step, first := int(roundStep(float64(len(a.names))/float64(most), true)), 0
		if a.names[0] == "1" && step <= len(a.names) { // 5, 10, 15 read better than 1, 6, 11
			first = step - 1
		}
		for i := first; i < len(a.names); i += step {
			ticks = append(ticks, tick{float64(i), oneLine(a.names[i])})
		}
		return ticks
	}
	step := roundStep((a.high-a.low)/float64(most)*(1+1e-9), a.whole)
	for i := range most {
		if at := (math.Ceil(a.low/step) + float64(i)) * step; at <= a.high {
			ticks = append(ticks, tick{at, report.Number(at)})
		}
	}
	return ticks
}

// roundStep rounds up to 1, 2 or 5 times a power of ten.
func roundStep(least float64, whole bool) float64 {
	if whole {
		least = max(least, 1)
	}
	power := math.Pow(10, math.Floor(math.Log10(least)))
	for _, times := range []float64{1, 2, 5} {
		if times*power >= least {
			return times * power
		}
	}
	return 10 * power
}

// ticksApart returns as many ticks as can stand side by side along a length, where each
// label takes what width says.
func (a axis) ticksApart(length float64, width func(label string) float64) []tick {
	const mostNumbers = 9
	most := mostNumbers
	if a.names != nil {
		most = min(len(a.names), int(length))
	}
	for ; ; most-- {
		ticks, widest := a.ticks(most), 0.0
		for _, t := range ticks {
			widest = max(widest, width(t.label))
		}
		if len(ticks) < 2 || length*math.Abs(a.share(ticks[1].value)-a.share(ticks[0].value)) >= widest {
			return ticks
		}
	}
}

func labelsOf(ticks []tick) (labels []string) {
	for _, t := range ticks {
		labels = append(labels, t.label)
	}
	return labels
}

// brief writes a value with four digits, or all those before the point.
func brief(x float64) string {
	if size := math.Abs(x); 1000 <= size && size < 1e10 {
		return report.Number(math.Round(x))
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 4, 64), 64) // its own output
	return report.Number(rounded)
}

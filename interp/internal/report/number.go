// Package report writes results for people and for programs: summaries, aligned tables,
// live progress, JSON and CSV.
package report

import (
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/conic-gdp/gdp/lib/model"
)

const (
	valueDigits     = 6
	objectiveDigits = 7
	// noise is the size below which a solver's figure is shown as zero.
	noise = 5e-8
)

// Number writes a constant.
func Number(x float64) string { return rounded(x, 10) }

// Value writes a figure that a solver found, without the digits that it cannot vouch for.
func Value(x float64) string { return solved(x, valueDigits) }

// Objective writes an objective or a bound.
func Objective(x float64) string {
	if math.Abs(x) < 1000 {
		return Value(x)
	}
	return solved(x, objectiveDigits)
}

func solved(x float64, digits int) string {
	if math.Abs(x) < noise {
		return "0"
	}
	return rounded(x, digits)
}

// rounded keeps so many digits, or all those before the point if they are more.
func rounded(x float64, digits int) string {
	switch size := math.Abs(x); {
	case math.IsNaN(x):
		return "-"
	case size >= math.Pow10(digits-1) && size < 1e15:
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return model.Printer{Digits: digits}.Number(x)
}

// Percent writes a relative gap.
func Percent(gap float64) string {
	switch {
	case !finite(gap):
		return "-"
	case gap < 5e-5:
		return "0%"
	case gap >= 10:
		return fmt.Sprintf("%.0f%%", 100*gap)
	}
	return fmt.Sprintf("%.2f%%", 100*gap)
}

// Duration writes an elapsed time.
func Duration(d time.Duration) string {
	switch {
	case d < 10*time.Millisecond:
		return fmt.Sprintf("%.1f ms", 1000*d.Seconds())
	case d < time.Second:
		return fmt.Sprintf("%d ms", d.Milliseconds())
	}
	return fmt.Sprintf("%.1f s", d.Seconds())
}

// Count writes a number of things whose plural takes an s.
func Count[T int | int64](n T, thing string) string {
	if n == 1 {
		return "1 " + thing
	}
	return fmt.Sprintf("%d %ss", n, thing)
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

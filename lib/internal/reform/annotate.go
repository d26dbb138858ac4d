package reform

import (
	"fmt"
	"math"
	"strconv"

	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/lib/model"
)

// origin says which constraint of which case a row came from.
func (f *flattener) origin(d *model.Disjunction, c *model.Case, source model.Constraint) string {
	const longestQuote = 72
	text := source.Note
	if text == "" {
		text = f.Printer().Prop(source.Prop)
		if len(text) > longestQuote {
			text = fmt.Sprintf("line %d", source.Pos.Line)
		}
	}
	if source.Name != "" {
		text = source.Name + ", " + text
	}
	return fmt.Sprintf("%s: %s", f.caseName(d, c), text)
}

// caseName is the indicator's name where the user can see it.
func (f *flattener) caseName(d *model.Disjunction, c *model.Case) string {
	switch v := &f.Vars[c.Indicator.Var]; {
	case v.Helper:
		return d.Name + "." + c.Name
	case c.Indicator.Negated:
		return "not " + v.Name
	default:
		return v.Name
	}
}

// tidyDigits is the precision to which a derived number is rounded outward for a person to read.
const tidyDigits = 5

// tidy rounds a derived number away from zero if the form is to be read. Any larger M is still valid.
func (f *flattener) tidy(m float64) float64 { return f.rounded(m, m) }

// rounded moves a number in a direction to the next one with few digits, if the form is to be read.
func (f *flattener) rounded(value, direction float64) float64 {
	if !f.Annotate || value == 0 || math.IsInf(value, 0) || math.IsNaN(value) {
		return value
	}
	short := func(v float64) float64 {
		v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'g', tidyDigits, 64), 64) // its own output
		return v
	}
	nearest := short(value)
	if (nearest-value)*math.Copysign(1, direction) >= -roundoff*math.Abs(value) {
		return nearest
	}
	lastDigit := math.Pow(10, math.Floor(math.Log10(math.Abs(value)))-tidyDigits+1)
	return short(nearest + math.Copysign(lastDigit, direction))
}

// tidySpan rounds outward the ends of a variable's range that were derived, unless it is narrow.
func (f *flattener) tidySpan(v model.Var) span {
	s := f.spans[v]
	if s.Hi-s.Lo <= worthwhile*s.Least() || isFixed(s) {
		return s
	}
	return interval.Of(max(f.rounded(s.Lo, -1), min(f.Vars[v].Lower, s.Lo)), min(f.rounded(s.Hi, 1), max(f.Vars[v].Upper, s.Hi)))
}

package datafile

import "strconv"

// formulas follows the formulas of a sheet in a workbook that asks to be calculated when it is opened. A program
// that cannot calculate writes such a workbook, and may store 0 for each formula.
type formulas struct {
	zeros []placeholder
	// valued is set once a formula has another value, which shows that something did calculate.
	valued bool
}

type placeholder struct {
	area
	place, text string
}

func (f *formulas) note(s storedCell, row, column int) {
	if s.Formula == nil || s.value() == "" {
		return
	}
	if value, err := strconv.ParseFloat(s.value(), 64); err != nil || value != 0 {
		f.valued = true
		return
	}
	a, isArray := parseArea(s.Formula.Area)
	if !isArray || s.Formula.Type != "array" {
		a = area{row, column, row, column}
	}
	f.zeros = append(f.zeros, placeholder{a, s.Place, "=" + s.Formula.Text})
}

// mark takes the zeros for what they are, or returns a warning if they may be true values. Its work stops at most cells.
func (f *formulas) mark(rows []row, most int) (warning string) {
	if len(f.zeros) > 0 && f.valued {
		return "the workbook asks to be calculated again, so the 0 of the formula in " + quoted(f.zeros[0].place) +
			" may not be its value; open the file in a spreadsheet and save it"
	}
	for _, zero := range f.zeros {
		for _, r := range rowsIn(rows, zero.area) {
			for j := zero.left; j <= min(zero.right, len(r.cells)-1); j++ {
				r.cells[j] = cell{text: zero.text, uncalculated: true}
			}
			most -= zero.right - zero.left + 1
			if most < 0 {
				return ""
			}
		}
	}
	return ""
}

package datafile

import (
	"slices"
	"strings"
)

const adviseMark = `give read the option {"decimal": "."} or {"decimal": ","}`

// custom is the decimal mark of a whole file, for the columns that do not show their own.
type custom struct {
	mark mark
	// sure is false if the mark is only the likelier one.
	sure bool
}

// dialect is what the kind of a file says about 1.234.
type dialect uint8

const (
	// eitherMark is the dialect of semicolons, which are there because a comma may be a decimal mark.
	eitherMark dialect = iota
	// likelyPoint is that of tabs and of text in a workbook, which are the same in every country.
	likelyPoint
	// surelyPoint is that of commas and of spaces.
	surelyPoint
)

func dialectOf(separator rune) dialect {
	switch separator {
	case ';':
		return eitherMark
	case ',', ' ':
		return surelyPoint
	}
	return likelyPoint
}

// customOf finds the mark that the cells show, or else the one that their dialect suggests.
func customOf(rows []row, d dialect) custom {
	var shown, hinted mark
	commas := false
	for _, row := range rows {
		for _, c := range row.cells {
			switch {
			case c.ambiguous():
				commas = commas || strings.Contains(c.text, ",")
			case c.evidence() == 0, c.bracketed && c.valid == comma, isMonth(c.text):
			case mayBeDate(c.text):
				hinted |= c.evidence()
			default:
				shown |= c.evidence()
			}
		}
	}
	switch {
	case shown == comma && d == surelyPoint:
		return custom{} // here "1,2" may as well be a list
	case shown != 0:
		return custom{shown | hinted, true}
	case hinted != 0, d != eitherMark && !commas:
		return custom{point, d == surelyPoint}
	}
	return custom{}
}

// mayBeDate reports a text such as 31.12 or 8.30, which is a day, a time or a section where decimals take a comma.
func mayBeDate(text string) bool {
	before, after, pointed := strings.Cut(text, ".")
	return pointed && len(before) <= 2 && len(after) <= 2 && before != "0" && allDigits(before) && allDigits(after)
}

// isMonth reports a text such as 01.2025.
func isMonth(text string) bool {
	month, year, _ := strings.Cut(text, ".")
	return len(month) == 2 && len(year) == 4 && allDigits(month) && allDigits(year) &&
		"01" <= month && month <= "12" && "1900" <= year && year < "2200"
}

// markOf returns the decimal marks that a column may use, with a warning if its values rest on a guess.
func (t *Table) markOf(j int) (mark, []string) {
	if t.decimal != 0 {
		return t.decimal, nil
	}
	var shown mark
	for _, row := range t.rows {
		shown |= row.at(j).evidence()
	}
	if shown != 0 {
		return shown, nil
	}
	at := slices.IndexFunc(t.rows, func(r row) bool { return r.at(j).ambiguous() })
	if at < 0 || t.usual.mark != point || t.usual.sure && !t.looksGrouped(j) {
		return t.usual.mark, nil
	}
	c := t.rows[at].at(j)
	return point, []string{t.about(t.rows[at], j, "%s is taken as %v, but may be %v; %s", quoted(c.text), c.ofPoint, c.ofComma, adviseMark)}
}

// looksGrouped reports a column with both 1.200 and 950. A program that wrote the zeros as decimals would write 950.000.
func (t *Table) looksGrouped(j int) bool {
	padded, bare := false, false
	for _, row := range t.rows {
		c := row.at(j)
		padded = padded || c.ambiguous() && strings.Contains(c.text, ".") && strings.HasSuffix(c.text, "0")
		bare = bare || allDigits(c.text) && len(c.text) > 1 && len(c.text) <= 3
	}
	return padded && bare
}

package datafile

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

type storedRow struct {
	Number int          `xml:"r,attr"`
	Cells  []storedCell `xml:"c"`
}

type storedCell struct {
	Place   string         `xml:"r,attr"`
	Type    string         `xml:"t,attr"`
	Style   uint           `xml:"s,attr"`
	Value   *string        `xml:"v"`
	Formula *storedFormula `xml:"f"`
	Inline  richText       `xml:"is"`
}

// storedFormula has no text if it shares that of another cell.
type storedFormula struct {
	Text string `xml:",chardata"`
	Type string `xml:"t,attr"`
	Area string `xml:"ref,attr"`
}

func (s storedCell) value() string {
	if s.Value == nil {
		return ""
	}
	return strings.TrimSpace(*s.Value)
}

// richText is a string, plain or in runs of different fonts.
type richText struct {
	Plain string   `xml:"t"`
	Runs  []string `xml:"r>t"`
}

func (t richText) String() string {
	text := t.Plain + strings.Join(t.Runs, "")
	if !strings.Contains(text, "_x") {
		return text
	}
	// A character that XML cannot hold is stored as _x000D_ and the like.
	text = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`).ReplaceAllStringFunc(text, func(escape string) string {
		code, _ := strconv.ParseUint(escape[2:6], 16, 16)
		return string(rune(code))
	})
	return strings.ReplaceAll(text, "\r\n", "\n")
}

func (b *workbook) cells(stored storedRow, f *formulas) (cells []cell, err error) {
	column := 0
	for _, s := range stored.Cells {
		previous := column
		column++
		if s.Place != "" {
			column = columnOf(s.Place)
		}
		if column <= previous || column > lastColumn {
			return nil, fmt.Errorf("cell %s is out of place", quoted(s.Place))
		}
		c, err := b.cell(s)
		if err != nil {
			return nil, fmt.Errorf("cell %s: %w", quoted(s.Place), err)
		}
		if b.stale {
			f.note(s, stored.Number, column-1)
		}
		if c.text != "" {
			cells = append(append(cells, make([]cell, column-1-len(cells))...), c)
		}
	}
	return cells, nil
}

// cell gives a number as it is stored, not as it is shown, and a date as text such as 2025-03-31.
// A duration is a number of days.
func (b *workbook) cell(s storedCell) (cell, error) {
	value := s.value()
	switch {
	case s.Type == "inlineStr":
		return textCell(s.Inline.String()), nil
	case value == "" && s.Formula != nil && (s.Type != "str" || s.Value == nil):
		return cell{text: "=" + s.Formula.Text, uncalculated: true}, nil
	case value == "":
		return cell{}, nil
	case s.Type == "s":
		index, err := strconv.Atoi(value)
		if err != nil || index < 0 || index >= len(b.shared) {
			return cell{}, fmt.Errorf("there is no string %s", quoted(value))
		}
		return b.shared[index], nil
	case s.Type == "b":
		return cell{text: strconv.FormatBool(value != "0" && value != "false")}, nil
	case s.Type != "" && s.Type != "n":
		return textCell(value), nil
	}
	number, err := strconv.ParseFloat(value, 64)
	switch {
	case err != nil:
		return cell{}, fmt.Errorf("%s is stored as a number", quoted(value))
	case math.IsNaN(number):
		return cell{text: value}, nil
	case s.Style < uint(len(b.dated)) && b.dated[s.Style]:
		return cell{text: b.date(number)}, nil
	}
	return numberCell(number), nil
}

// date writes a count of days as a date, with the time if it has one, and less than a day as a time alone.
func (b *workbook) date(days float64) string {
	origin := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	if b.from1904 {
		origin = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	} else if days < 60 {
		origin = origin.AddDate(0, 0, 1) // the format counts a 29 February 1900
	}
	moment := time.Unix(origin.Unix()+int64(math.Round(days*secondsPerDay)), 0).UTC()
	if days < 1 {
		return moment.Format(time.TimeOnly)
	}
	return strings.TrimSuffix(moment.Format(time.DateTime), " 00:00:00")
}

// dateStyles reports for each cell style whether it shows a date or a time.
func (b *workbook) dateStyles(part string) ([]bool, error) {
	type format struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Custom []format `xml:"numFmts>numFmt"`
		Cells  []format `xml:"cellXfs>xf"`
	}
	err := b.decode(part, &styles)
	codes := map[int]string{}
	for _, f := range styles.Custom {
		codes[f.ID] = f.Code
	}
	dated := make([]bool, len(styles.Cells))
	for i, f := range styles.Cells {
		if code, custom := codes[f.ID]; custom {
			dated[i] = showsDate(code)
		} else { // the built-in formats of ECMA-376, 18.8.30, of which 45 to 47 are durations
			dated[i] = f.ID >= 14 && f.ID <= 22 || f.ID >= 27 && f.ID <= 36 || f.ID >= 50 && f.ID <= 58
		}
	}
	return dated, err
}

// showsDate reports whether a number format has a code for a year, a day or an hour outside its literal parts.
// One that starts with elapsed time, as [h]:mm does, has none.
func showsDate(format string) bool {
	for i := 0; i < len(format); i++ {
		switch format[i] {
		case '\\', '_', '*':
			i++
		case '"':
			i += 1 + strings.IndexByte(format[i+1:], '"')
		case '[':
			i += 1 + strings.IndexByte(format[i+1:], ']')
		case 'y', 'Y', 'd', 'D', 'h', 'H':
			return true
		}
	}
	return false
}

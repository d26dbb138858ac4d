package datafile

import (
	"math"
	"strconv"
	"strings"
	"unicode"
)

// mark is a set of decimal marks.
type mark uint8

const (
	point mark = 1 << iota
	comma
)

// readings is what a cell's text means under each decimal mark.
type readings struct {
	valid            mark
	ofPoint, ofComma float64
}

func readNumber(text string) (n readings) {
	// A plain decimal that cannot be a count of thousands is by far the commonest cell.
	if whole, fraction, pointed := strings.Cut(strings.TrimPrefix(text, "-"), "."); allDigits(whole) && allDigits(fraction) && len(fraction) != 3 {
		if value, err := strconv.ParseFloat(text, 64); err == nil && pointed {
			return readings{valid: point, ofPoint: value}
		} else if err == nil {
			return readings{point | comma, value, value}
		}
	}
	digits, sign, percent, ok := undress(text)
	if !ok {
		return n
	}
	if value, ok := plainNumber(digits, '.', percent); ok {
		n.valid, n.ofPoint = point, sign*value
	}
	if value, ok := plainNumber(digits, ',', percent); ok {
		n.valid, n.ofComma = n.valid|comma, sign*value
	}
	return n
}

// ambiguous reports a text such as 1,234, whose value depends on the mark.
func (n readings) ambiguous() bool { return n.valid == point|comma && n.ofPoint != n.ofComma }

// evidence returns the mark that the text proves, or none.
func (n readings) evidence() mark {
	if n.valid == point|comma {
		return 0
	}
	return n.valid
}

func (n readings) under(m mark) float64 {
	if n.valid == comma || n.valid&m == comma {
		return n.ofComma
	}
	return n.ofPoint
}

// undress takes a sign, an accountant's brackets, a currency and a per cent sign off a number.
func undress(text string) (digits string, sign float64, percent, ok bool) {
	dress := func(c rune) bool { return c == ' ' || unicode.Is(unicode.Sc, c) }
	digits, sign = strings.TrimFunc(text, dress), 1
	if inner, ok := strings.CutPrefix(digits, "("); ok && strings.HasSuffix(inner, ")") && strings.ContainsAny(text, ".$€£") {
		digits, sign = inner[:len(inner)-1], -1
	} else if rest, ok := strings.CutPrefix(digits, "+"); ok {
		digits = rest
	} else {
		for _, minus := range [...]string{"-", "−", "–"} {
			if rest, ok := strings.CutPrefix(digits, minus); ok {
				digits, sign = rest, -1
				break
			}
		}
	}
	digits, percent = strings.CutSuffix(digits, "%")
	digits = strings.TrimFunc(digits, dress)
	return digits, sign, percent, digits != ""
}

// plainNumber reads an unsigned number with the given decimal mark, and perhaps with thousands set apart.
func plainNumber(text string, decimal byte, percent bool) (float64, bool) {
	if strings.EqualFold(text, "inf") || strings.EqualFold(text, "infinity") || text == "∞" {
		return math.Inf(1), true
	}
	mantissa, exponent := text, ""
	if at := strings.IndexAny(text, "eE"); at >= 0 {
		mantissa, exponent = text[:at], text[at:]
	}
	whole, fraction, _ := strings.Cut(mantissa, string(decimal))
	if !allDigits(whole) {
		if whole = ungrouped(whole); whole == "" {
			return 0, false
		}
	}
	if !allDigits(fraction) || !allDigits(strings.TrimLeft(exponent, "eE+-")) || percent && exponent != "" {
		return 0, false
	}
	if percent {
		exponent = "e-2" // exact, where a division would round twice
	}
	value, err := strconv.ParseFloat(whole+"."+fraction+exponent, 64)
	return value, err == nil
}

// ungrouped returns the digits of 1,234,567 or 1 234 567 or the like, or "" if the groups are not thousands.
func ungrouped(text string) string {
	for _, separator := range [...]string{",", ".", " ", "'", "’"} {
		if !strings.Contains(text, separator) {
			continue
		}
		groups := strings.Split(text, separator)
		for i, group := range groups {
			if !allDigits(group) || i > 0 && len(group) != 3 || i == 0 && (group == "" || len(group) > 3 || group[0] == '0') {
				return ""
			}
		}
		return strings.Join(groups, "")
	}
	return ""
}

func allDigits(text string) bool {
	return !strings.ContainsFunc(text, func(c rune) bool { return c < '0' || c > '9' })
}

// isCode reports digits that a number would not keep: those of 007, or more than a float64 holds.
func isCode(text string) bool {
	if len(text) < 2 || !allDigits(text) {
		return false
	}
	const exactDigits = 15
	if len(text) > exactDigits {
		value, _ := strconv.ParseFloat(text, 64)
		return strconv.FormatFloat(value, 'f', -1, 64) != text
	}
	return text[0] == '0'
}

package datafile

import (
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// mark is a set of decimal marks.
type mark uint8

const (
	point mark = 1 << iota
	comma
)

// readings is what a cell's text means under each decimal mark.
type readings struct {
	ofPoint, ofComma float64
	valid            mark
	// bracketed marks (35) or (1,200): a negative amount, or else a label.
	bracketed bool
}

// plainly is a number that no decimal mark changes.
func plainly(value float64) readings {
	return readings{ofPoint: value, ofComma: value, valid: point | comma}
}

func readNumber(text string) (n readings) {
	// A plain decimal that cannot be a count of thousands is by far the commonest cell.
	if whole, fraction, pointed := strings.Cut(strings.TrimPrefix(text, "-"), "."); allDigits(whole) && allDigits(fraction) && len(fraction) != 3 {
		if value, err := strconv.ParseFloat(text, 64); err == nil && pointed {
			return readings{valid: point, ofPoint: value}
		} else if err == nil {
			return plainly(value)
		}
	}
	d := undress(text)
	if d.currency && isDash(d.digits) {
		return plainly(0)
	}
	if d.digits == "" {
		return n
	}
	if value, ok := plainNumber(d.digits, '.', d.percent); ok {
		n.valid, n.ofPoint = point, d.sign*value
	}
	if value, ok := plainNumber(d.digits, ',', d.percent); ok {
		n.valid, n.ofComma = n.valid|comma, d.sign*value
	}
	if n.ambiguous() && d.english && strings.Contains(d.digits, ",") {
		n.valid = point
	}
	n.bracketed = n.valid != 0 && d.bracketed && !d.currency && !strings.Contains(text, ".")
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

// dressed is the digits of a number, and what stood round them.
type dressed struct {
	digits                       string
	sign                         float64
	percent, currency, bracketed bool
	// english is set by brackets, or by a leading $, £ or ¥: such accounts set thousands apart with commas.
	english bool
}

// undress takes a sign, an accountant's brackets, a currency and a per cent sign off a number.
func undress(text string) dressed {
	isCurrency := func(c rune) bool { return unicode.Is(unicode.Sc, c) }
	trim := func(text string) string {
		return strings.TrimFunc(text, func(c rune) bool { return c == ' ' || isCurrency(c) })
	}
	d := dressed{digits: trim(text), sign: 1, currency: strings.ContainsFunc(text, isCurrency)}
	if isDash(d.digits) {
		return d
	}
	if inner, ok := strings.CutPrefix(d.digits, "("); ok && strings.HasSuffix(inner, ")") {
		d.digits, d.sign, d.bracketed = inner[:len(inner)-1], -1, true
	} else if first, size := utf8.DecodeRuneInString(d.digits); isDash(string(first)) {
		d.digits, d.sign = d.digits[size:], -1
	} else if rest, ok := strings.CutSuffix(d.digits, "-"); ok && strings.ContainsAny(rest, ".,") && !strings.HasSuffix(rest, ",") {
		d.digits, d.sign = rest, -1 // as ledgers print it; but 5,- is five
	} else {
		d.digits = strings.TrimPrefix(d.digits, "+")
	}
	d.digits, d.percent = strings.CutSuffix(d.digits, "%")
	d.digits = trim(d.digits)
	before, _, _ := strings.Cut(text, d.digits)
	d.english = !d.percent && (d.bracketed && !d.currency || strings.ContainsAny(before, "$£¥"))
	return d
}

func isDash(text string) bool { return text == "-" || text == "−" || text == "–" }

// readDuration returns the days in 36:00, in 36:00:00.5, or in pandas' "1 days 12:00:00".
func readDuration(text string) (days float64, ok bool) {
	if words := strings.Fields(text); len(words) == 3 && strings.HasPrefix(words[1], "day") && allDigits(words[0]) {
		days, _ = strconv.ParseFloat(words[0], 64)
		text = words[2]
	}
	parts := strings.Split(text, ":")
	if len(parts) < 2 || len(parts) > 3 {
		return 0, false
	}
	seconds := 0.0
	for i, part := range parts {
		whole, fraction, _ := strings.Cut(part, ".")
		value, err := strconv.ParseFloat(part, 64)
		if err != nil || !allDigits(whole) || !allDigits(fraction) || i > 0 && (len(whole) != 2 || value >= 60) {
			return 0, false
		}
		seconds += value * [...]float64{3600, 60, 1}[i]
	}
	return days + seconds/secondsPerDay, true
}

const secondsPerDay = 24 * 60 * 60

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

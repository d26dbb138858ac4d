package report

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/conic-gdp/gdp/lib/model"
)

// Field is how `format` writes one value. Its text is that of Python's format specifications:
//
//	[[fill]align][sign][0][width][grouping][.precision][verb]
type Field struct {
	fill, align, sign, grouping, verb string
	width, precision                  int // precision is −1 if it is not given
}

// widestField bounds a field's width and precision.
const widestField = 1000

// ParseField reads what follows the colon in "{:,.2f}".
func ParseField(text string) (Field, error) {
	rest, f := text, Field{precision: -1}
	take := func(choices string) string {
		if rest == "" || !strings.Contains(choices, rest[:1]) {
			return ""
		}
		taken := rest[:1]
		rest = rest[1:]
		return taken
	}
	number := func() int {
		digits := rest[:len(rest)-len(strings.TrimLeft(rest, "0123456789"))]
		rest = rest[len(digits):]
		n, _ := strconv.Atoi(digits) // none is 0, and too many are the largest int
		return n
	}
	if _, size := utf8.DecodeRuneInString(rest); strings.IndexAny(rest[size:], "<>^=") == 0 {
		f.fill, rest = rest[:size], rest[size:]
	}
	f.align, f.sign = take("<>^="), take("+- ")
	if take("0") != "" {
		f.fill, f.align = cmp.Or(f.fill, "0"), cmp.Or(f.align, "=")
	}
	f.width, f.grouping = number(), take(",_")
	if take(".") != "" {
		f.precision = number()
	}
	f.verb = take("fFeEgGd%s")
	switch {
	case rest != "":
		return f, fmt.Errorf("{:%s} is no format; some are {:.2f}, {:,.0f}, {:.1%%}, {:.3e}, {:d} and {:>10}", text)
	case f.width > widestField || f.precision > widestField:
		return f, fmt.Errorf("a width or a precision is at most %d, unlike that of {:%s}", widestField, text)
	}
	return f, nil
}

// WantsNumber reports whether the field can hold nothing else.
func (f Field) WantsNumber() bool { return f.verb != "" && f.verb != "s" }

// Text writes a text, cut to the precision.
func (f Field) Text(text string) string {
	if letters := []rune(text); f.precision >= 0 && len(letters) > f.precision {
		text = string(letters[:f.precision])
	}
	return f.padded("", text, "<")
}

// Number writes a number. With no verb and no precision its digits are those that usual gives.
func (f Field) Number(x float64, usual func(float64) string) (string, error) {
	const defaultPrecision = 6
	size, precision := math.Abs(x), f.precision
	if precision < 0 {
		precision = defaultPrecision
	}
	var digits string
	switch {
	case !finite(x), !f.WantsNumber() && f.precision < 0:
		digits = usual(size)
	case f.verb == "d" && math.Abs(x-math.Round(x)) > model.Tolerance:
		return "", fmt.Errorf("{:d} takes a whole number, not %s; {:.0f} rounds", Number(x))
	case f.verb == "d":
		digits = strconv.FormatFloat(size, 'f', 0, 64)
	case f.verb == "%":
		digits = strconv.FormatFloat(100*size, 'f', precision, 64) + "%"
	case f.verb == "F":
		digits = strconv.FormatFloat(size, 'f', precision, 64)
	case f.WantsNumber():
		digits = strconv.FormatFloat(size, f.verb[0], precision, 64)
	default:
		digits = strconv.FormatFloat(size, 'g', precision, 64)
	}
	sign := strings.TrimPrefix(f.sign, "-")
	if x < 0 && strings.Trim(digits, "0.%") != "" { // a solver's −1e-12 is not written as −0.00
		sign = "-"
	}
	return f.padded(sign, f.grouped(digits), ">"), nil
}

// grouped sets the thousands apart.
func (f Field) grouped(digits string) string {
	whole := len(digits) - len(strings.TrimLeft(digits, "0123456789"))
	for at := whole - 3; at > 0; at -= 3 {
		digits = digits[:at] + f.grouping + digits[at:]
	}
	return digits
}

func (f Field) padded(sign, text, usualAlign string) string {
	missing := max(0, f.width-Width(sign+text))
	fill := func(n int) string { return strings.Repeat(cmp.Or(f.fill, " "), n) }
	switch cmp.Or(f.align, usualAlign) {
	case "<":
		return sign + text + fill(missing)
	case "^":
		return fill(missing/2) + sign + text + fill(missing-missing/2)
	case "=":
		return sign + fill(missing) + text
	}
	return fill(missing) + sign + text
}

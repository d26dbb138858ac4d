package scan

import (
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// numeralEnd returns the end of the numeral that starts at an offset, or the offset if none does.
func numeralEnd(text string, from int) int {
	at := digitsEnd(text, from)
	if at < len(text) && text[at] == '.' {
		if end := digitsEnd(text, at+1); end > at+1 {
			at = end
		} else if at > from && !strings.HasPrefix(text[at:], "..") {
			at++
		}
	}
	if at > from && at+1 < len(text) && (text[at] == 'e' || text[at] == 'E') {
		exponent := at + 1
		if text[exponent] == '+' || text[exponent] == '-' {
			exponent++
		}
		if end := digitsEnd(text, exponent); end > exponent {
			at = end
		}
	}
	return at
}

func digitsEnd(text string, at int) int {
	for at < len(text) && isDigit(text[at]) {
		at++
	}
	return at
}

// NumeralValue reports false for a numeral that is too large for a float64.
func NumeralValue(numeral string) (float64, bool) {
	const exactDigits = 15 // so many digits, and as large a power of ten, are exact, and their quotient is rounded once
	if len(numeral) <= exactDigits {
		digits, scale, fraction := int64(0), 1.0, false
		for i := range len(numeral) {
			switch c := numeral[i]; {
			case c == '.':
				fraction = true
			case !isDigit(c):
				value, err := strconv.ParseFloat(numeral, 64)
				return value, err == nil
			default:
				digits = 10*digits + int64(c-'0')
				if fraction {
					scale *= 10
				}
			}
		}
		return float64(digits) / scale, true
	}
	value, err := strconv.ParseFloat(numeral, 64)
	return value, err == nil
}

// scanNumbers takes the rest of a list, after its `[`, if that holds only signed numerals. It returns them
// in scratch. Otherwise it takes nothing, and the list is left to the grammar.
func (s *Scanner) scanNumbers(scratch []float64) (values []float64, ok bool) {
	values, text := scratch[:0], s.Text
	for at := blankEnd(text, s.At); at < len(text); {
		sign := 1.0
		if text[at] == '-' {
			sign = -1
			at++
		}
		end := numeralEnd(text, at)
		if end == at {
			break
		}
		value, ok := NumeralValue(text[at:end])
		at = blankEnd(text, end)
		if !ok || at == len(text) {
			break
		}
		values = append(values, sign*value)
		separated := text[at] == ','
		if separated {
			at = blankEnd(text, at+1)
		}
		if at < len(text) && text[at] == ']' {
			s.At = at + 1
			return values, true
		}
		if !separated {
			break
		}
	}
	return values, false
}

func blankEnd(text string, at int) int {
	for at < len(text) && (text[at] == ' ' || text[at] == '\n' || text[at] == '\t') {
		at++
	}
	return at
}

// SuperscriptValue reads an exponent such as `²` or `⁻¹`.
func SuperscriptValue(text string) (float64, bool) {
	plain := strings.Map(func(r rune) rune { return rune("0123456789-"[slices.Index([]rune(superscripts), r)]) }, text)
	value, err := strconv.ParseFloat(plain, 64)
	return value, err == nil
}

// StringValue strips a string's quotes and resolves Go's escapes. A backslash that begins none stands for itself.
func StringValue(quoted string) string {
	_, opening := utf8.DecodeRuneInString(quoted)
	_, closing := utf8.DecodeLastRuneInString(quoted)
	rest := quoted[opening : len(quoted)-closing]
	if !strings.Contains(rest, `\`) {
		return Composed(rest)
	}
	var value strings.Builder
	for rest != "" {
		r, _, tail, err := strconv.UnquoteChar(rest, '"')
		if err != nil {
			r, tail = rune(rest[0]), rest[1:]
		}
		value.WriteRune(r)
		rest = tail
	}
	return Composed(value.String())
}

// Composed makes `é` one text whether it was saved as one character or as a letter and an accent.
func Composed(text string) string {
	for i := range len(text) {
		if text[i] >= utf8.RuneSelf {
			return norm.NFC.String(text)
		}
	}
	return text
}

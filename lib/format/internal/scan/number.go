package scan

import (
	"math"
	"strconv"
)

const (
	// MaxCount is the largest number of variables, rows or coefficients that a file may declare.
	MaxCount = 50_000_000
	// MaxOrder is the largest order of a semidefinite matrix.
	MaxOrder = 5_000
	// maxImplied is the most matrix entries, or terms of shared expressions, that a file may imply.
	maxImplied = 16_000_000

	// So that a few bytes cannot claim gigabytes, a file needs a byte for each thing that it
	// declares, or for each impliedPerByte that it implies, beyond the first freeCount.
	freeCount, impliedPerByte = 1 << 16, 32
)

var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// ParseNumber reads a decimal number or an infinity. Fortran's 1D3 is 1000.
func ParseNumber(word string) (float64, bool) {
	if value, ok := parseShort(word); ok {
		return value, true
	}
	for i := range len(word) {
		switch word[i] {
		case 'x', 'X', '_': // Go's own notations
			return 0, false
		case 'd', 'D':
			word = word[:i] + "e" + word[i+1:]
		}
	}
	value, err := strconv.ParseFloat(word, 64)
	return value, err == nil && !math.IsNaN(value)
}

// parseShort reads up to 15 digits with no exponent, for which one division rounds correctly.
func parseShort(word string) (float64, bool) {
	sign := 1.0
	if word != "" && word[0] == '-' {
		sign, word = -1, word[1:]
	}
	if len(word) >= len(powersOfTen) || word == "" || word == "." {
		return 0, false
	}
	whole, decimals := int64(0), -1
	for i := range len(word) {
		switch c := word[i]; {
		case c-'0' <= 9:
			whole = 10*whole + int64(c-'0')
		case c == '.' && decimals < 0:
			decimals = len(word) - 1 - i
		default:
			return 0, false
		}
	}
	return sign * float64(whole) / powersOfTen[max(decimals, 0)], true
}

// Bound reads a number that may be infinite.
func (s *Source) Bound(word string) float64 {
	value, ok := ParseNumber(word)
	if !ok {
		s.Failf("expected a number, found %s", Quote(word))
	}
	return value
}

// Number reads a finite number.
func (s *Source) Number(word string) float64 {
	value := s.Bound(word)
	if math.IsInf(value, 0) {
		s.Failf("expected a finite number, found %s", Quote(word))
	}
	return value
}

// Finite checks a constant that the file states or that follows from its arithmetic.
func (s *Source) Finite(value float64) float64 {
	if math.IsInf(value, 0) || math.IsNaN(value) {
		s.Failf("a constant is infinite or outside its function's domain")
	}
	return value
}

// Int reads a whole number.
func (s *Source) Int(word string) int {
	value, err := strconv.Atoi(word)
	if err != nil {
		s.Failf("expected a whole number, found %s", Quote(word))
	}
	return value
}

// Within checks that the index of a thing lies in first..last.
func (s *Source) Within(index, first, last int, thing string) int {
	switch {
	case last < first:
		s.Failf("%s %d is used, but the file declares none", thing, index)
	case index < first || index > last:
		s.Failf("%s %d is outside the declared range %d to %d", thing, index, first, last)
	}
	return index
}

// Claim checks a number of things that the file declares, before memory is set aside for them.
func (s *Source) Claim(count int, things string) int { return s.claim(count, MaxCount, 1, things) }

// Imply is Claim for things that a file need not list: the zeros of a sparse matrix, or the
// terms of an expression that it states once and uses often.
func (s *Source) Imply(count int, things string) int {
	return s.claim(count, maxImplied, impliedPerByte, things)
}

func (s *Source) claim(count, most, perByte int, things string) int {
	switch {
	case count < 0:
		s.Failf("the number of %s is negative", things)
	case count > most:
		s.Failf("%d %s are more than the limit of %d", count, things, most)
	case count > freeCount+perByte*min(len(s.Text), most):
		s.Failf("%d %s are declared, too many for a file of %d bytes", count, things, len(s.Text))
	}
	return count
}

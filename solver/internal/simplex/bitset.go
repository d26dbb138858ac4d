package simplex

import "math/bits"

// bitset is a set of variables.
type bitset []uint64

func (s bitset) add(v int32)    { s[v>>6] |= 1 << (v & 63) }
func (s bitset) remove(v int32) { s[v>>6] &^= 1 << (v & 63) }

// lowest returns the first member that a nonzero word w of a set stands for.
func lowest(w int, word uint64) int32 { return int32(w<<6 + bits.TrailingZeros64(word)) }

// grown returns s with room for n variables.
func (s bitset) grown(n int) bitset {
	for len(s)<<6 < n {
		s = append(s, 0)
	}
	return s
}

// sized returns a slice of length n, in s's storage if it fits. New storage is zero.
func sized[T any](s []T, n int) []T {
	if n > cap(s) {
		return make([]T, n, n+n/8)
	}
	return s[:n]
}

package product

import (
	"fmt"
	"strings"
)

// Set is a choice among the fifteen cases.
type Set uint32

func (p Pair) bit() Set { return 1 << (p[0]*kinds + p[1]) }

// Has reports whether the set holds a case.
func (s Set) Has(p Pair) bool { return s&p.bit() != 0 }

// All returns the set of all fifteen cases.
func All() Set { return setOf(Pairs()) }

func setOf(pairs []Pair) (s Set) {
	for _, p := range pairs {
		s |= p.bit()
	}
	return s
}

// Pairs lists the fifteen cases in the paper's order.
func Pairs() []Pair {
	var pairs []Pair
	for a := range kinds {
		for b := a; b < kinds; b++ {
			pairs = append(pairs, Pair{a, b})
		}
	}
	return pairs
}

// ParseSet reads "linear", "convex", "all", or cases by their two letters, as in "LL, LE, EQ".
func ParseSet(text string) (Set, error) {
	switch text {
	case "linear":
		return setOf(Pairs()[:1]), nil
	case "convex":
		return setOf(Pairs()[:kinds]), nil
	case "all":
		return All(), nil
	}
	var s Set
	for name := range strings.SplitSeq(text, ",") {
		name = strings.TrimSpace(name)
		if len(name) != 2 || strings.Trim(name, letters) != "" {
			return 0, fmt.Errorf("the product %q is not two of the letters %s", name, letters)
		}
		s |= PairOf(Kind(strings.IndexByte(letters, name[0])), Kind(strings.IndexByte(letters, name[1]))).bit()
	}
	return s, nil
}

package cuts

import (
	"cmp"
	"iter"
	"math"
	"math/bits"
	"slices"
)

const (
	// mostParityRows, the tightest, are combined, and mostParitySums of them are rounded in one round.
	mostParityRows, mostParitySums = 1000, 50
	// A sum whose odd terms lie this far from their bounds, in all, gives too shallow a cut.
	mostOddDistance = 0.9
)

// bitset is a set of small numbers, and so a vector modulo 2.
type bitset []uint64

func newBitset(size int) bitset { return make(bitset, (size+63)/64) }
func (s bitset) has(k int) bool { return s[k/64]>>(k%64)&1 == 1 }
func (s bitset) toggle(k int)   { s[k/64] ^= 1 << (k % 64) }

func (s bitset) add(other bitset) {
	for k, word := range other {
		s[k] ^= word
	}
}

func (s bitset) members() iter.Seq[int] {
	return func(yield func(int) bool) {
		for k, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(64*k + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

// paritySum is a sum of whole rows modulo 2, with each variable measured from its nearer bound.
type paritySum struct {
	// odd holds the places of its odd terms that are off their bounds, and rows those of the rows summed.
	odd, rows bitset
	oddSide   bool
	pivoted   bool
}

// zeroHalves finds sums of whole rows with an odd side whose odd terms are all but at their bounds.
// Half of such a sum rounds to a cut (Caprara and Fischetti). Gaussian elimination modulo 2 cancels
// the terms that lie furthest from their bounds first (Koster, Zymolka and Kutschka).
func (f *Finder) zeroHalves() {
	rows := f.parityRows()
	sums, distances := f.paritySums(rows)
	for place := range distances {
		at := slices.IndexFunc(sums, func(s paritySum) bool { return !s.pivoted && s.odd.has(place) })
		if at < 0 {
			continue
		}
		pivot := &sums[at]
		pivot.pivoted = true
		for k := range sums {
			if s := &sums[k]; k != at && s.odd.has(place) {
				s.odd.add(pivot.odd)
				s.rows.add(pivot.rows)
				s.oddSide = s.oddSide != pivot.oddSide
				f.Work++
			}
		}
	}
	for _, s := range shortestViolated(sums, distances) {
		for k := range s.rows.members() {
			f.addRow(rows[k], 0.5)
		}
		if !f.roundAggregate(1) {
			f.roundAggregate(-1)
		}
		f.aggregate.Reset()
	}
}

// parityRows returns the whole rows that are nearly tight and hold a fraction, the tight and short ones first.
func (f *Finder) parityRows() []int {
	n := f.lp.NumCols()
	var rows []int
	for i, integral := range f.integral {
		if integral && f.distance(int32(n+i)) < mostOddDistance && f.promising(i) {
			rows = append(rows, i)
		}
	}
	slack := func(i int) float64 { return max(f.distance(int32(n+i)), epsilon) }
	slices.SortStableFunc(rows, func(a, b int) int {
		return cmp.Or(cmp.Compare(slack(a), slack(b)), len(f.lp.Row(a).Terms)-len(f.lp.Row(b).Terms))
	})
	return rows[:min(len(rows), mostParityRows)]
}

// paritySums returns each row modulo 2, and the distance from its bound of the column or row
// activity at each place, in falling order.
func (f *Finder) paritySums(rows []int) (sums []paritySum, distances []float64) {
	n := f.lp.NumCols()
	var inside []int32
	for j, integer := range f.box.Integer {
		if integer && f.distance(int32(j)) > epsilon {
			inside = append(inside, int32(j))
		}
	}
	for _, i := range rows {
		if f.distance(int32(n+i)) > epsilon {
			inside = append(inside, int32(n+i))
		}
	}
	slices.SortStableFunc(inside, func(a, b int32) int { return cmp.Compare(f.distance(b), f.distance(a)) })
	places := slices.Repeat([]int{-1}, len(f.x))
	for place, j := range inside {
		places[j], distances = place, append(distances, f.distance(j))
	}
	for k, i := range rows {
		s := paritySum{odd: newBitset(len(inside)), rows: newBitset(len(rows))}
		s.rows.toggle(k)
		addOdd := func(j int32) {
			if places[j] >= 0 {
				s.odd.toggle(places[j])
			}
			s.oddSide = s.oddSide != isOdd(f.nearerBound(j))
		}
		addOdd(int32(n + i))
		for _, t := range f.lp.Row(i).Terms {
			if isOdd(t.Coef) {
				addOdd(t.Var)
			}
		}
		sums = append(sums, s)
	}
	return sums, distances
}

// shortestViolated returns the sums that give a cut, those of the fewest rows first.
func shortestViolated(sums []paritySum, distances []float64) []paritySum {
	sums = slices.DeleteFunc(sums, func(s paritySum) bool {
		total := 0.0
		for place := range s.odd.members() {
			total += distances[place]
		}
		return !s.oddSide || total > mostOddDistance
	})
	slices.SortStableFunc(sums, func(a, b paritySum) int { return a.rows.size() - b.rows.size() })
	return sums[:min(len(sums), mostParitySums)]
}

func (s bitset) size() int {
	count := 0
	for _, word := range s {
		count += bits.OnesCount64(word)
	}
	return count
}

func isOdd(whole float64) bool { return whole/2 != math.Floor(whole/2) }

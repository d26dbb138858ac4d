package tower

import (
	"cmp"
	"math/bits"
	"slices"
)

const (
	// workLimit is how many steps one search may try.
	workLimit = 2_000_000
	// mostFactors is the most factors that the search holds at a time.
	mostFactors = 14
	// everyAlphaUpTo is the largest exponent for which every α is tried. Beyond it only
	// those are that clear low binary digits, and the search proves nothing.
	everyAlphaUpTo = 256
	// widening is how much wider each pass is than the one before.
	widening = 4
)

// state is the exponents after some steps, in falling order and followed by zeros.
type state struct {
	exponents [mostFactors + 1]int32
	score     int32
	from      int32 // the state's place in the level before
	by        [3]int32
}

// search goes level by level through the states that could beat the best tower known,
// keeping the most promising of each level. A pass that had room for all of them is a proof.
type search struct {
	digits      int // the exponents add up to 2^digits
	work, width int
	complete    bool
	next        []state
	cutoff      int32 // the score at which a state has no place in next
}

// shorten looks for a run of steps shorter than best, and reports whether its answer is the shortest.
func shorten(exponents []int, best []step) (_ []step, proved bool) {
	sum := 0
	for _, r := range exponents {
		sum += r
	}
	s := search{digits: bits.Len(uint(sum)) - 1}
	if len(best) <= len(exponents)-1 || len(exponents) < 2 {
		return best, true
	}
	if s.digits > 30 {
		return best, len(best) == s.digits
	}
	all := make([]int32, len(exponents))
	for i, r := range exponents {
		all[i] = int32(r)
	}
	least := s.atLeast(all)
	if len(exponents) > mostFactors {
		return best, len(best) == least
	}
	var root state
	root.set(all)
	for s.width = 1; len(best) > least && s.work < workLimit; s.width *= widening {
		if found := s.pass(root, len(best)-1); found != nil {
			best = found
		}
		if s.complete {
			return best, true
		}
	}
	return best, len(best) == least
}

func (a *state) set(exponents []int32) {
	n := copy(a.exponents[:], exponents)
	slices.Sort(a.exponents[:n])
	slices.Reverse(a.exponents[:n])
}

func (a *state) live() []int32 { return a.exponents[:slices.Index(a.exponents[:], 0)] }

// atLeast bounds the steps that are still needed. Let N be the number of exponents that 2^l
// does not divide. A step whose α has l−1 trailing zeros lowers N by two at most, one with
// fewer by one at most, and one with more not at all; and from the lowest level with N > 0
// on, each level needs a step of its own. Zeros among the exponents do not count.
func (s *search) atLeast(exponents []int32) int {
	var lowest [33]int32
	for _, r := range exponents {
		lowest[bits.TrailingZeros32(uint32(r))]++
	}
	var steps, undivided int32
	for _, count := range lowest[:s.digits] {
		undivided += count
		if undivided > 0 {
			steps = max(steps+1, (undivided+steps+1)/2)
		}
	}
	return int(max(steps, undivided-1))
}

// pass returns the shortest run of at most limit steps that it finds, or nil.
func (s *search) pass(root state, limit int) []step {
	s.complete = true
	levels := [][]state{{root}}
	for left := limit; left > 0; left-- {
		s.next, s.cutoff = nil, 1<<30
		level := levels[len(levels)-1]
		for i := range level {
			if s.work >= workLimit {
				s.complete = false
				return nil
			}
			s.expand(level[i].live(), int32(i), left-1)
		}
		s.trim()
		if len(s.next) == 0 {
			return nil
		}
		levels = append(levels, s.next)
		if len(s.next[0].live()) == 1 {
			return trace(levels)
		}
	}
	return nil
}

// trace returns the steps that led to the first state of the last level.
func trace(levels [][]state) []step {
	steps := make([]step, len(levels)-1)
	for k, at := len(steps), int32(0); k > 0; k-- {
		a := &levels[k][at]
		steps[k-1], at = step{int(a.by[0]), int(a.by[1]), int(a.by[2])}, a.from
	}
	return steps
}

// expand tries every step from a state after which left more could be enough.
func (s *search) expand(exponents []int32, from int32, left int) {
	var room [mostFactors + 1]int32
	after := append(append(room[:0], exponents...), 0)
	for i, u := range exponents {
		for j := i + 1; j < len(exponents) && (i == 0 || u != exponents[i-1]); j++ {
			v := exponents[j]
			if j > i+1 && v == exponents[j-1] {
				continue
			}
			try := func(alpha int32) {
				after[i], after[j], after[len(exponents)] = u-alpha, v-alpha, 2*alpha
				s.offer(after, left, from, [3]int32{u, v, alpha})
			}
			s.eachAlpha(u, v, try)
			after[i], after[j] = u, v
		}
	}
}

func (s *search) eachAlpha(u, v int32, try func(int32)) {
	if v <= everyAlphaUpTo {
		for alpha := range v {
			try(alpha + 1)
		}
		return
	}
	s.complete = false
	for mask := int32(1); mask/2 < v; mask = 2*mask + 1 {
		for _, r := range [...]int32{u, v, u & v} {
			if alpha := r & mask; alpha > mask/2 && alpha <= v {
				try(alpha)
			}
		}
	}
}

// offer adds a state to the next level if it could still beat the best tower and looks good enough.
func (s *search) offer(exponents []int32, left int, from int32, by [3]int32) {
	s.work++
	needed := s.atLeast(exponents)
	if needed > left {
		return
	}
	// Few steps needed, few factors and few binary ones all speak for a state.
	score, factors := int32(2*needed), 0
	for _, r := range exponents {
		if r > 0 {
			score += int32(1 + bits.OnesCount32(uint32(r)))
			factors++
		}
	}
	if score >= s.cutoff || factors > mostFactors {
		s.complete = false
		return
	}
	a := state{score: score, from: from, by: by}
	a.set(exponents)
	s.next = append(s.next, a)
	if len(s.next) > widening*s.width {
		s.trim()
	}
}

// trim sorts the next level, best first, and drops repeats and what there is no room for.
func (s *search) trim() {
	slices.SortFunc(s.next, func(a, b state) int {
		if a.score != b.score {
			return cmp.Compare(a.score, b.score)
		}
		return slices.Compare(a.exponents[:], b.exponents[:])
	})
	s.next = slices.CompactFunc(s.next, func(a, b state) bool { return a.exponents == b.exponents })
	if len(s.next) > s.width {
		s.next, s.cutoff, s.complete = s.next[:s.width], s.next[s.width].score, false
	}
}

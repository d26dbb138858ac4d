package simplex

import (
	"math"
	"math/bits"
	"slices"
)

// longList is the number of violated rows from which it pays to set the lesser ones aside.
const longList = 256

// chooseLeaving returns the basic variable with the largest merit, its squared violation
// over its edge weight, or −1 if none violates a bound.
func (lp *LP) chooseLeaving() int32 {
	chosen, merit, count := lp.scanSuspects()
	if merit < lp.deferredMerit {
		lp.findSuspects()
		chosen, _, count = lp.scanSuspects()
	}
	if count > longList && count > 16*len(lp.column.Index) && count > 2*lp.shortList() {
		lp.deferSuspects(count)
	}
	return chosen
}

// shortList balances the scans of the suspects that are kept against the searches for new ones.
func (lp *LP) shortList() int { return 2*int(math.Sqrt(float64(len(lp.vars)))) + len(lp.vars)/256 }

func (p *variable) excess() float64 { return max(p.lower-p.x, p.x-p.upper) }

// scanSuspects returns the best suspect, its merit, and how many suspects proved violated.
// The rest are cleared.
func (lp *LP) scanSuspects() (chosen int32, best float64, count int) {
	chosen, vars := int32(-1), lp.vars
	for w, word := range lp.suspects {
		if word == 0 {
			continue
		}
		for ; word != 0; word &= word - 1 {
			v := lowest(w, word)
			p := &vars[v]
			if excess := p.excess(); excess <= primalTolerance && (excess <= 0 || excess <= lp.tolerance(v)) {
				lp.suspects.remove(v)
			} else if merit := excess * excess; merit > best*p.weight {
				chosen, best = v, merit/p.weight
			}
		}
		count += bits.OnesCount64(lp.suspects[w])
	}
	return chosen, best, count
}

// deferSuspects keeps only the best of many suspects. A merit changes only along with a value,
// which makes the variable a suspect again, so the choice stays exact for as long as the best
// merit is no less than any set aside.
func (lp *LP) deferSuspects(count int) {
	const samples = 128
	merit := func(v int32) float64 { p := &lp.vars[v]; return p.excess() * p.excess() / p.weight }
	members := lp.members[:0]
	for w, word := range lp.suspects {
		for ; word != 0; word &= word - 1 {
			members = append(members, lowest(w, word))
		}
	}
	var sample [samples]float64
	for k := range sample {
		sample[k] = merit(members[k*count/samples])
	}
	slices.Sort(sample[:])
	lp.members = members
	threshold, ties := sample[max(samples-2-samples*lp.shortList()/count, 0)], lp.shortList()
	for _, v := range members {
		if m := merit(v); m < threshold {
			lp.suspects.remove(v)
		} else if m == threshold {
			if ties--; ties < 0 {
				lp.suspects.remove(v)
			}
		}
	}
	lp.deferredMerit = max(lp.deferredMerit, threshold)
}

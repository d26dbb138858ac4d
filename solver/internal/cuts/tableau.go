package cuts

import (
	"cmp"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	// mostTableauRows are tried in one round.
	mostTableauRows = 100
	// A round ends once it has tried freeTries rows, and triesPerCut for each cut found.
	freeTries, triesPerCut = 8, 4
	// One round may round tableauWork terms, and tableauWorkPerVariable for each column and row.
	tableauWork, tableauWorkPerVariable = 10_000, 10
	// leastFraction is how far from whole a basic variable must be for its row to be used.
	leastFraction = 0.005
	// leastMultiplier, relative to a row's largest, is told apart from rounding.
	leastMultiplier = 1e-14
)

// tableau rounds the rows of the simplex tableau whose basic variable is a fractional integer,
// which gives Gomory's mixed-integer cuts or stronger. Each row is summed afresh from its
// multipliers, so an inexact inverse costs depth and never validity.
func (f *Finder) tableau() {
	type source struct {
		position int
		fraction float64
	}
	var sources []source
	for k := range f.lp.NumRows() {
		j := int32(f.lp.Basic(k))
		if fraction := math.Abs(f.x[j] - math.Round(f.x[j])); fraction > leastFraction {
			if f.sites[j].kind >= integerColumn && int(j) < f.lp.NumCols()+f.modelRows {
				sources = append(sources, source{k, fraction})
			}
		}
	}
	slices.SortStableFunc(sources, func(a, b source) int { return cmp.Compare(b.fraction, a.fraction) })
	var multipliers []conic.Term
	limit := f.Work + tableauWork + tableauWorkPerVariable*int64(len(f.x))
	before := len(f.found)
	for tried, s := range sources[:min(len(sources), mostTableauRows)] {
		if tried >= freeTries+triesPerCut*(len(f.found)-before) || f.Work > limit || f.ctx.Err() != nil {
			return
		}
		multipliers = f.lp.InverseRow(s.position, multipliers[:0])
		if len(multipliers) < 2 {
			continue
		}
		largest := 0.0
		for _, m := range multipliers {
			largest = max(largest, math.Abs(m.Coef))
		}
		for _, m := range multipliers {
			if math.Abs(m.Coef) > leastMultiplier*largest {
				f.addRow(int(m.Var), m.Coef)
			}
		}
		f.roundAggregate(1)
		f.roundAggregate(-1)
		f.aggregate.Reset()
	}
}

package cuts

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	// longestPath is the most rows that are summed for one cut.
	longestPath = 6
	// widestWeight bounds the multiple of a row, and its inverse.
	widestWeight = 1e4
)

// paths rounds each tight row. Where that gives no cut it adds further tight rows, each chosen
// to cancel the continuous variable that lies furthest from its bounds (Marchand and Wolsey).
// Through the links of those variables this finds flow covers too.
func (f *Finder) paths() {
	n := f.lp.NumCols()
	// through lists, for each continuous variable off its bounds, the tight rows that hold it.
	through, distance := make([][]conic.Term, n), make([]float64, n)
	for j := range int32(n) {
		if f.sites[j].kind == continuous {
			distance[j] = f.distance(j)
		}
	}
	var starts []int
	for i := range f.lp.NumRows() {
		if f.distance(int32(n+i)) > epsilon {
			continue
		}
		promising := false
		for _, t := range f.lp.Row(i).Terms {
			if distance[t.Var] > epsilon {
				through[t.Var] = append(through[t.Var], conic.Term{Var: int32(i), Coef: t.Coef})
			}
			promising = promising || f.touchesFraction(t.Var)
		}
		if promising && i < f.modelRows && f.rests[i].until <= f.round {
			starts = append(starts, i)
		}
	}
	var path []int32
	for _, start := range starts {
		if f.ctx.Err() != nil {
			return
		}
		path = path[:0]
		before := len(f.found)
		for i, weight := int32(start), 1.0; i >= 0 && len(path) < longestPath; i, weight = f.nextRow(path, through, distance) {
			path = append(path, i)
			f.addRow(int(i), weight)
			if up, down := f.roundAggregate(1), f.roundAggregate(-1); up || down {
				break
			}
		}
		f.aggregate.Reset()
		f.rests[start].note(f.round, len(f.found) > before)
	}
}

// touchesFraction reports whether a variable is a fractional integer or is linked to one.
func (f *Finder) touchesFraction(j int32) bool {
	s := &f.sites[j]
	if s.kind != continuous {
		return isFractional(f.x[j])
	}
	return s.above.step != 0 && isFractional(f.x[s.above.literal/2]) || s.below.step != 0 && isFractional(f.x[s.below.literal/2])
}

// nextRow returns the row to add to the aggregate and its weight, or −1.
func (f *Finder) nextRow(path []int32, through [][]conic.Term, distance []float64) (row int32, weight float64) {
	row = -1
	furthest, shortest := 0.0, 0
	for _, j := range f.aggregate.Vars() {
		coef := f.aggregate.Coef(j)
		if int(j) >= len(distance) || distance[j] <= furthest || math.Abs(coef) < epsilon {
			continue
		}
		for _, t := range through[j] {
			w, length := -coef/t.Coef, len(f.lp.Row(int(t.Var)).Terms)
			if math.Abs(w) > widestWeight || math.Abs(w) < 1/widestWeight || slices.Contains(path, t.Var) {
				continue
			}
			if int(t.Var) >= f.modelRows {
				length += len(distance)
			}
			if distance[j] > furthest || length < shortest {
				row, weight, furthest, shortest = t.Var, w, distance[j], length
			}
		}
	}
	return row, weight
}

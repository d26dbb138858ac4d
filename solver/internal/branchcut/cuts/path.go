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
	tight := func(i int) bool {
		row := f.lp.Row(i)
		return min(row.Upper-f.x[n+i], f.x[n+i]-row.Lower) <= epsilon
	}
	// through lists, for each continuous variable off its bounds, the tight rows that hold it.
	through, distance := make([][]conic.Term, n), make([]float64, n)
	for j := range int32(n) {
		if !f.box.Integer[j] {
			below, above := f.nearestBounds(j)
			distance[j] = min(f.x[j]-below.value, above.value-f.x[j])
		}
	}
	var starts []int
	for i := range f.lp.NumRows() {
		if !tight(i) {
			continue
		}
		promising := false
		for _, t := range f.lp.Row(i).Terms {
			if distance[t.Var] > epsilon {
				through[t.Var] = append(through[t.Var], conic.Term{Var: int32(i), Coef: t.Coef})
			}
			promising = promising || f.touchesFraction(t.Var)
		}
		if promising && i < f.modelRows {
			starts = append(starts, i)
		}
	}
	var path []int32
	for _, start := range starts {
		if f.ctx.Err() != nil {
			return
		}
		path = path[:0]
		for i, weight := int32(start), 1.0; i >= 0 && len(path) < longestPath; i, weight = f.nextRow(path, through, distance) {
			path = append(path, i)
			f.addRow(int(i), weight)
			if up, down := f.roundAggregate(1), f.roundAggregate(-1); up || down {
				break
			}
		}
		f.aggregate.Reset()
	}
}

// touchesFraction reports whether a variable is a fractional integer or is linked to one.
func (f *Finder) touchesFraction(j int32) bool {
	fractional := func(v float64) bool { return math.Abs(v-math.Round(v)) > epsilon }
	if f.box.Integer[j] {
		return fractional(f.x[j])
	}
	l := &f.links[j]
	return l.upper.step != 0 && fractional(f.x[l.upper.literal/2]) || l.lower.step != 0 && fractional(f.x[l.lower.literal/2])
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

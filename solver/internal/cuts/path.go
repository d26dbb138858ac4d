package cuts

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	// longestPath is the most rows that are summed for one cut.
	longestPath = 6
	// A path from a cut has at most longestPathFromCut rows, and the cut at most longestStart terms.
	longestPathFromCut, longestStart = 3, 40
	// widestWeight bounds the multiple of a row, and its inverse.
	widestWeight = 1e4
)

// crossings are the places where a path may pass from one tight row to another.
type crossings struct {
	// depth is how far each continuous column lies from its bounds, and 0 for the others.
	depth []float64
	// through lists, for each column with some depth, the tight rows that hold it.
	through [][]conic.Term
}

func (f *Finder) findCrossings() {
	n := f.lp.NumCols()
	if f.depth == nil {
		f.depth, f.through = make([]float64, n), make([][]conic.Term, n)
	}
	for j := range int32(n) {
		f.depth[j], f.through[j] = 0, f.through[j][:0]
		if f.sites[j].kind == continuous {
			f.depth[j] = f.distance(j)
		}
	}
	for i := range f.lp.NumRows() {
		if !f.tight(i) {
			continue
		}
		for _, t := range f.lp.Row(i).Terms {
			if f.depth[t.Var] > epsilon {
				f.through[t.Var] = append(f.through[t.Var], conic.Term{Var: int32(i), Coef: t.Coef})
			}
		}
	}
}

func (f *Finder) tight(i int) bool { return f.distance(int32(f.lp.NumCols()+i)) <= epsilon }

// paths follows one from each tight row of the model.
func (f *Finder) paths() {
	for i := range f.modelRows {
		if f.rests[i].until <= f.round && f.tight(i) && f.promising(i) {
			f.rests[i].note(f.round, f.follow(i, longestPath))
		}
	}
}

// slackRows rounds each other row of the model by itself. A knapsack with room to spare may still
// have a violated cover.
func (f *Finder) slackRows() {
	for i := range f.modelRows {
		if f.rests[i].until <= f.round && !f.tight(i) && len(f.lp.Row(i).Terms) > 2 && f.promising(i) {
			f.rests[i].note(f.round, f.follow(i, 1))
		}
	}
}

// pathsFromCuts follows one from each tight cut. In a network this grows the set of nodes that a cut is drawn round.
func (f *Finder) pathsFromCuts() {
	for i := f.modelRows; i < f.lp.NumRows(); i++ {
		if len(f.lp.Row(i).Terms) <= longestStart && f.tight(i) && f.promising(i) {
			f.follow(i, longestPathFromCut)
		}
	}
}

// follow rounds a row, and again as it adds tight rows up to some length, each chosen to cancel the
// continuous variable that lies furthest from its bounds (Marchand and Wolsey). Through the links of
// those variables this finds flow covers too. It reports whether it found a cut. A path from a cut ends
// at its first, as the next round goes on from that.
func (f *Finder) follow(start, length int) (found bool) {
	defer f.aggregate.Reset()
	path := make([]int32, 0, longestPath)
	for i, weight := int32(start), 1.0; i >= 0 && f.ctx.Err() == nil; i, weight = f.nextRow(path) {
		path = append(path, i)
		f.addRow(int(i), weight)
		up, down := f.roundAggregate(1), f.roundAggregate(-1)
		found = found || up || down
		if len(path) == length || found && start >= f.modelRows {
			break
		}
	}
	return found
}

// promising reports whether any variable of row i touches a fraction.
func (f *Finder) promising(i int) bool {
	return slices.ContainsFunc(f.lp.Row(i).Terms, func(t conic.Term) bool { return f.touchesFraction(t.Var) })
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
func (f *Finder) nextRow(path []int32) (row int32, weight float64) {
	row = -1
	furthest, shortest := 0.0, 0
	for _, j := range f.aggregate.Vars() {
		coef := f.aggregate.Coef(j)
		if int(j) >= len(f.depth) || f.depth[j] <= furthest || math.Abs(coef) < epsilon {
			continue
		}
		for _, t := range f.through[j] {
			w, length := -coef/t.Coef, len(f.lp.Row(int(t.Var)).Terms)
			if math.Abs(w) > widestWeight || math.Abs(w) < 1/widestWeight || slices.Contains(path, t.Var) {
				continue
			}
			if int(t.Var) >= f.modelRows {
				length += len(f.depth)
			}
			if f.depth[j] > furthest || length < shortest {
				row, weight, furthest, shortest = t.Var, w, f.depth[j], length
			}
		}
	}
	return row, weight
}

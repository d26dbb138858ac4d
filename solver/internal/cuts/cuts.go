// Package cuts finds linear inequalities that every integer point of a relaxation satisfies
// and its fractional optimum does not. All are valid throughout the global box.
package cuts

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/domain"
	"github.com/conic-gdp/gdp/solver/internal/simplex"
)

// Effort says how hard a round looks for cuts.
type Effort uint8

// The degrees of effort.
const (
	Quick    Effort = iota // for the root of a heuristic's search
	Usual                  // for a node, and the first rounds of the root
	Thorough               // for a root that has stalled
)

// separators lists every family of cuts.
var separators = []struct {
	name string
	find func(*Finder)
	// from is the least effort at which it is tried.
	from Effort
	// dense is set if its cuts tend to be long.
	dense bool
}{
	{"implied bound", (*Finder).impliedBounds, Quick, false},
	{"clique", (*Finder).cliques, Quick, false},
	{"path", (*Finder).paths, Quick, false},
	{"slack row", (*Finder).slackRows, Usual, false},
	{"path from a cut", (*Finder).pathsFromCuts, Thorough, false},
	{"zero-half", (*Finder).zeroHalves, Thorough, true},
	{"tableau", (*Finder).tableau, Usual, true},
}

const (
	// epsilon is the distance within which a value is at a bound or whole.
	epsilon = 1e-6
	// leastEfficacy is the least distance by which a cut must pass the point.
	leastEfficacy = 1e-4
	// A coefficient below smallCoef of a cut's largest is relaxed away, or else the cut is dropped.
	smallCoef = 1e-6
	// safety, relative to the side, loosens each cut against rounding.
	safety = 1e-12
	// mostParallel is the largest cosine between two cuts of one round.
	mostParallel = 0.85
	// A cut may have extraTerms more than the model's longest row, and a round roundTerms more
	// than a tenth of the model.
	extraTerms, roundTerms = 100, 2000
)

// Finder separates the optima of one linear relaxation, round after round.
type Finder struct {
	// Work counts the terms that have been rounded.
	Work int64

	ctx context.Context
	lp  *simplex.LP
	box *domain.Domain
	// The model has modelRows rows with modelTerms terms, at most longestRow in one.
	modelRows, modelTerms, longestRow int
	// x is the point: the columns, then the activity of each row.
	x          []float64
	fractional []int32
	found      []candidate
	longest    int // the most terms that the present family's cuts may have
	round      int
	// rests holds, for each row of the model, how paths from it have fared.
	rests []backoff

	implications
	crossings
	sites     []site
	rounder   rounder
	aggregate *domain.Sum // over columns and row activities
	bulk      float64     // the size of all that went into aggregate
	columns   *domain.Sum
	terms     []conic.Term
	integral  []bool // for each row, whether its activity is always whole
}

// backoff spaces out, ever further, the attempts at something that keeps failing.
type backoff struct{ failures, until int }

func (b *backoff) note(round int, succeeded bool) {
	if b.failures++; succeeded {
		b.failures = 0
	}
	b.until = round + b.failures*b.failures/2
}

type candidate struct {
	conic.Row
	norm, efficacy float64
}

// NewFinder returns a finder for a relaxation whose first modelRows rows never leave.
// The box holds the global bounds; the finder tries values in it and puts it back.
func NewFinder(lp *simplex.LP, box *domain.Domain, modelRows int) *Finder {
	f := &Finder{lp: lp, box: box, modelRows: modelRows, columns: domain.NewSum(lp.NumCols()), rests: make([]backoff, modelRows)}
	for i := range modelRows {
		terms := len(lp.Row(i).Terms)
		f.modelTerms, f.longestRow = f.modelTerms+terms, max(f.longestRow, terms)
	}
	return f
}

// Find returns up to limit cuts for the relaxation's optimum, each with only an upper side.
// It chooses among new ones and those of offered that are violated. A cut of a dense
// family has at most longest terms.
func (f *Finder) Find(ctx context.Context, effort Effort, limit, longest int, offered []conic.Row) []conic.Row {
	f.begin(ctx)
	for _, row := range offered {
		f.consider(row.Terms, row.Upper)
	}
	for _, s := range separators {
		f.longest = f.longestRow + extraTerms
		if s.dense {
			f.longest = longest
		}
		if effort >= s.from && ctx.Err() == nil {
			s.find(f)
		}
	}
	return f.choose(limit)
}

func (f *Finder) begin(ctx context.Context) {
	f.ctx, f.found, f.fractional = ctx, f.found[:0], f.fractional[:0]
	if size := f.lp.NumCols() + f.lp.NumRows(); size > cap(f.x) {
		f.x, f.aggregate = make([]float64, 0, size+size/2), domain.NewSum(size+size/2)
	}
	f.x = append(append(f.x[:0], f.lp.X()...), f.lp.Activities()...)
	for j, integer := range f.box.Integer {
		if integer && isFractional(f.x[j]) {
			f.fractional = append(f.fractional, int32(j))
		}
	}
	f.integral = f.integral[:min(len(f.integral), f.modelRows)]
	for i := len(f.integral); i < f.lp.NumRows(); i++ {
		f.integral = append(f.integral, !slices.ContainsFunc(f.lp.Row(i).Terms, func(t conic.Term) bool {
			return !f.box.Integer[t.Var] || t.Coef != math.Round(t.Coef)
		}))
	}
	f.survey()
	f.findCrossings()
	f.round++
}

// submit takes Σ columns ≤ side as a cut if it is sound and deep, and empties columns.
func (f *Finder) submit(side float64) bool {
	f.terms = f.columns.Take(f.terms[:0])
	terms, side, spread := f.box.Trim(f.terms, side, smallCoef)
	if len(terms) == 0 || len(terms) > f.longest || spread > 1/smallCoef {
		return false
	}
	side = f.box.Strengthen(terms, side)
	if side != math.Round(side) {
		side += safety * math.Abs(side)
	}
	if !f.consider(terms, side) {
		return false
	}
	f.found[len(f.found)-1].Terms = slices.Clone(terms)
	return true
}

func (f *Finder) consider(terms []conic.Term, side float64) bool {
	activity, squares := 0.0, 0.0
	for _, t := range terms {
		activity += t.Coef * f.x[t.Var]
		squares += t.Coef * t.Coef
	}
	norm := math.Sqrt(squares)
	efficacy := (activity - side) / norm
	if !(efficacy > leastEfficacy) {
		return false
	}
	f.found = append(f.found, candidate{conic.Row{Terms: terms, Lower: math.Inf(-1), Upper: side}, norm, efficacy})
	return true
}

// choose takes the deepest cuts, short ones first, and passes over any that is nearly
// parallel to one already taken.
func (f *Finder) choose(limit int) []conic.Row {
	score := func(c *candidate) float64 { return c.efficacy / math.Sqrt(float64(len(c.Terms)+10)) }
	slices.SortStableFunc(f.found, func(a, b candidate) int { return cmp.Compare(score(&b), score(&a)) })
	type use struct {
		cut  int
		coef float64
	}
	var chosen []conic.Row
	uses, cosines := make([][]use, f.lp.NumCols()), make([]float64, limit)
	room := roundTerms + f.modelTerms/10
	for _, c := range f.found {
		if len(chosen) == limit || room < 0 {
			break
		}
		clear(cosines[:len(chosen)])
		for _, t := range c.Terms {
			for _, u := range uses[t.Var] {
				cosines[u.cut] += u.coef * t.Coef
			}
		}
		if slices.ContainsFunc(cosines[:len(chosen)], func(v float64) bool { return v > mostParallel*c.norm }) {
			continue
		}
		for _, t := range c.Terms {
			uses[t.Var] = append(uses[t.Var], use{len(chosen), t.Coef / c.norm})
		}
		chosen, room = append(chosen, c.Row), room-len(c.Terms)
	}
	return chosen
}

// addRow adds weight·(row i − its activity), which is zero, to the aggregate.
func (f *Finder) addRow(i int, weight float64) {
	if len(f.aggregate.Vars()) == 0 {
		f.bulk = 0
	}
	for _, t := range f.lp.Row(i).Terms {
		f.aggregate.Add(t.Var, weight*t.Coef)
		f.bulk += math.Abs(weight*t.Coef) * (1 + math.Abs(f.x[t.Var]))
	}
	f.aggregate.Add(int32(len(f.box.Box)+i), -weight)
}

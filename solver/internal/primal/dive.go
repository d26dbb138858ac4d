package primal

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/internal/local"
)

// dive solves with the integers relaxed, fixes those that are nearest to whole, and solves again
// (Bonami and Gonçalves, Comput. Optim. Appl. 51, 2012). A case binds once it is fixed. Each try
// is one such round.
type dive struct {
	*Seeker
	// box and x are those of the dive in hand, if there is one.
	box []interval
	x   []float64
	// batch is how many fractional values a round fixes, and dives counts those that have begun.
	batch, dives int
}

func (d *dive) weight() float64 {
	if plain := len(d.integers) - len(d.ownCases()); plain <= 0 {
		return 0
	}
	if d.dives <= 1 && d.box != nil {
		return 3
	}
	return 1
}

// relax solves within a box with the integers free, and returns the point, or nil if it is not feasible.
func (s *Seeker) relax(ctx context.Context, box []interval, start []float64, kind local.Start) []float64 {
	ranges, _ := s.roomy(box)
	result := local.Solve(ctx, s.p, ranges, start, local.Options{Steps: s.effort.limit(), Start: kind, Relaxed: true, Rough: true})
	s.Work += result.Work
	if result.Status != local.Stationary && result.Status != local.Exhausted {
		return nil
	}
	s.master.linearise(&design{x: result.X, rates: result.Rates})
	return result.X
}

func (d *dive) begin(ctx context.Context) {
	d.box, d.x, d.batch = slices.Clone(d.ground), slices.Clone(d.home), 0
	d.dives++
	if best := d.best(); d.dives%2 == 0 && best != nil && best.feasible() {
		// Most choices stay as they are in a good design.
		kept := d.shuffled(d.integers)
		from := d.pick()
		d.fix(d.box, kept[:len(kept)*(5+d.random.IntN(4))/10], from.x)
		d.x = d.awake(from)
	} else if d.dives > 1 {
		for j, r := range d.ground[:d.p.Decisions] {
			d.x[j] = d.draw(r, 10)
		}
	}
	if d.x = d.relax(ctx, d.box, d.x, local.Cold); d.x == nil {
		d.box = nil
	}
}

func (d *dive) try(ctx context.Context) {
	const whole, rounds = 1e-3, 8
	if d.box == nil {
		d.begin(ctx)
		return
	}
	wanted := slices.Clone(d.x)
	cases := d.fitCases(wanted)
	order := slices.DeleteFunc(d.byDoubt(d.x), func(j int32) bool { return d.box[j].Width() == 0 })
	fractional := slices.IndexFunc(order, func(j int32) bool { return math.Abs(d.x[j]-math.Round(d.x[j])) > whole })
	if fractional < 0 || !d.round(ctx, order[:fractional], order[fractional:], rounds) {
		if box := d.box; d.fix(box, slices.Concat(cases, d.byDoubt(d.x)), wanted) {
			d.solve(ctx, box, d.x, local.Near)
		}
		d.box = nil
	}
}

// round fixes a batch of the fractional integers, and reports whether the dive goes on. Rounding
// up decides more than rounding down, so the largest fractions go first.
func (d *dive) round(ctx context.Context, whole, fractional []int32, rounds int) bool {
	if d.batch == 0 {
		d.batch = 1 + len(fractional)/(2*rounds)
	}
	wanted, noise := slices.Clone(d.x), 0.0
	if d.dives > 1 {
		noise = 0.4
	}
	merit := make([]float64, d.p.Decisions)
	for _, j := range fractional {
		merit[j] = d.x[j] - math.Floor(d.x[j]) + noise*d.random.Float64()
		wanted[j] = math.Ceil(d.x[j])
		if d.ground[j].Width() > 1 {
			wanted[j], merit[j] = d.x[j], math.Abs(merit[j]-0.5)
		}
	}
	slices.SortStableFunc(fractional, func(i, j int32) int { return cmp.Compare(merit[j], merit[i]) })
	ones := slices.DeleteFunc(whole, func(j int32) bool { return math.Round(d.x[j]) == 0 })
	batch := fractional[:min(d.batch, len(fractional))]
	for _, flip := range [...]bool{false, true} {
		if flip {
			batch = batch[:1]
			wanted[batch[0]] = math.Floor(d.x[batch[0]]) + math.Ceil(d.x[batch[0]]) - math.Round(wanted[batch[0]])
		}
		box := slices.Clone(d.box)
		if !d.fix(box, slices.Concat(batch, ones), wanted) {
			continue
		}
		if x := d.relax(ctx, box, d.x, local.Near); x != nil {
			d.box, d.x = box, x
			return true
		}
	}
	return false
}

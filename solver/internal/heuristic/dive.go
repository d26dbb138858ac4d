package heuristic

import (
	"math"

	"github.com/conic-gdp/gdp/solver/internal/mip"
)

// A dive may take diveAllowance iterations and diveShare of all the work before it.
const diveAllowance, diveShare = 2000, 0.1

// dive rounds the least doubtful integer and solves again until all are whole. A rounding
// that fails is turned the other way once.
type dive struct {
	w *mip.Worker
	// rule says which way to round a candidate, and how doubtful that is.
	rule func(c *mip.Candidate) (way int, doubt float64)
	// guided is set if it needs a point, and eager if it is worth one call even when there is one.
	guided, eager bool
}

// DiveUp raises the largest fraction, which chooses the likeliest case of a disjunction.
func DiveUp(w *mip.Worker) mip.Finder {
	return &dive{w: w, eager: true, rule: func(c *mip.Candidate) (int, float64) { return mip.Up, c.Promise[mip.Up] }}
}

// DiveByLocks rounds the way that the fewest constraints object to.
func DiveByLocks(w *mip.Worker) mip.Finder {
	return &dive{w: w, rule: func(c *mip.Candidate) (int, float64) {
		locks, way := w.Model.Locks[c.Var], mip.Up
		if locks[mip.Down] < locks[mip.Up] || locks[mip.Down] == locks[mip.Up] && c.Promise[mip.Down] < 0.5 {
			way = mip.Down
		}
		return way, float64(locks[way]) + c.Promise[way]
	}}
}

// DiveByGains rounds the way that the history says is cheap beside the other.
func DiveByGains(w *mip.Worker) mip.Finder {
	const faint = 1e-9
	return &dive{w: w, rule: func(c *mip.Candidate) (int, float64) {
		way := mip.Up
		if c.Promise[mip.Down] < 0.3 || c.Promise[mip.Up] > 0.3 && c.Gain[mip.Down] < c.Gain[mip.Up] {
			way = mip.Down
		}
		return way, math.Sqrt(c.Promise[way]) * (c.Gain[way] + faint) / (c.Gain[1-way] + faint)
	}}
}

// DiveGuided rounds toward the best point.
func DiveGuided(w *mip.Worker) mip.Finder {
	return &dive{w: w, guided: true, rule: func(c *mip.Candidate) (int, float64) {
		way := mip.Up
		if w.Incumbent()[c.Var] < w.X[c.Var] {
			way = mip.Down
		}
		return way, c.Promise[way]
	}}
}

func (d *dive) Price(a *mip.Account) float64 {
	w := d.w
	switch {
	case !fractional(w), d.guided && w.Incumbent() == nil:
		return mip.Never
	case a.Calls == 0 && (d.eager || pointless(w)):
		return 0
	}
	return w.Pivots(float64(50 + w.LP.ModelRows/2))
}

func (d *dive) Find() {
	w := d.w
	defer w.Box.Undo(w.Box.Mark())
	limit := w.Work + w.Pivots(diveAllowance) + diveShare*w.Proving()
	for fractional(w) && w.Work < limit && w.Open() {
		split, way := d.choose()
		mark := w.Box.Mark()
		if d.descend(split, way); w.Status == mip.CutOff || w.Status == mip.Empty {
			w.Box.Undo(mark)
			d.descend(split, 1-way)
		}
	}
	if w.Status == mip.Solved && len(w.Fractional) == 0 {
		w.Harvest()
	}
}

func (d *dive) choose() (split mip.Split, way int) {
	candidates, least := d.w.Candidates(), math.Inf(1)
	for k := range candidates {
		if own, doubt := d.rule(&candidates[k]); doubt < least || k == 0 {
			split, way, least = candidates[k].Split, own, doubt
		}
	}
	return split, way
}

func (d *dive) descend(split mip.Split, way int) {
	if d.w.Assume(split.Change(way)) {
		d.w.Approximate(mip.Glance)
	} else {
		d.w.Status = mip.Empty
	}
}

package mip

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/conic-gdp/gdp/internal/interval"
	"github.com/conic-gdp/gdp/internal/nonlinear"
)

// A reduced cost may press on an end that is missing, or remote times the variable's value, only if it is
// below noise times the terms that it was summed from, or if it moves the cost by less than negligible
// when the variable doubles. That excuses the noise of multipliers, and never the variable's own cost:
// beside a pole it may grow by any factor.
const remote, noise, negligible = 1e6, 1e-11, 1e-11

// Proof is what the multipliers of a solve prove on the box, checked against the rows and with
// allowance for rounding (Neumaier and Shcherbina, 2004): the objective is at least
// Constant + Σ Reduced·x, and so at least Bound.
type Proof struct {
	Multipliers, Reduced []float64
	Constant, Bound      float64
	// local is set if it rests on a cut that holds only in the box.
	local bool
	// size is the sum of the magnitudes behind each reduced cost.
	size []float64
}

// proveBound makes the proof of the linear program's present multipliers.
func (w *Worker) proveBound() {
	w.clearProof()
	for _, t := range w.objective {
		w.Proof.Reduced[t.Var], w.Proof.size[t.Var] = t.Coef, math.Abs(t.Coef)
	}
	w.sumRows(w.LP.Duals(), negligible)
}

// proveEmpty makes the proof of the Farkas ray. It holds if its bound is positive.
func (w *Worker) proveEmpty() {
	w.clearProof()
	w.sumRows(w.LP.Farkas(), 0)
}

// isBarelyEmpty reports whether the linear program of a nonconvex problem with no point yet would have
// one if each row gave way by a tenth of what a point may miss it by. That is no proof of infeasibility.
func (w *Worker) isBarelyEmpty() bool {
	if w.Model.Terms == nil || nonlinear.Finite(w.Node.Best()) {
		return false
	}
	w.proveEmpty()
	return w.Proof.Bound < LastTolerance/10*floats.Norm(w.Proof.Multipliers, 1)
}

// mostEasings limits how often the rows of a barely empty root give way in one solve.
const mostEasings = 30

// easeProofRows widens the rows behind a proof of emptiness by a little more than it shows them to miss by.
func (w *Worker) easeProofRows() {
	room := 2*max(w.Proof.Bound, 0)/floats.Norm(w.Proof.Multipliers, 1) + termFeasibility
	for i, y := range w.Proof.Multipliers {
		if y != 0 {
			row := w.LP.Row(i)
			w.LP.SetBounds(w.LP.NumCols()+i, row.Lower-room, row.Upper+room)
		}
	}
}

func (w *Worker) clearProof() {
	p, n := &w.Proof, len(w.Model.Vars)
	p.Reduced, p.size = append(p.Reduced[:0], make([]float64, n)...), append(p.size[:0], make([]float64, n)...)
	p.Constant, p.local = 0, false
}

func (w *Worker) sumRows(multipliers []float64, ignored float64) {
	p, size := &w.Proof, 0.0
	p.Multipliers = append(p.Multipliers[:0], multipliers...)
	for i, y := range p.Multipliers {
		if y == 0 {
			continue
		}
		row := w.LP.Row(i)
		side := row.Lower
		if y < 0 {
			side = row.Upper
		}
		if !nonlinear.Finite(side) {
			p.Multipliers[i] = 0
			continue
		}
		p.Constant, size = p.Constant+y*side, size+math.Abs(y*side)
		p.local = p.local || i >= w.LP.ModelRows && w.LP.cuts[i-w.LP.ModelRows].scope == InBox
		for _, t := range row.Terms {
			p.Reduced[t.Var] -= y * t.Coef
			p.size[t.Var] += math.Abs(y * t.Coef)
		}
		w.Work += float64(3 * len(row.Terms))
	}
	w.Work += float64(8 * len(p.Reduced))
	w.boundProof(size, ignored)
}

// boundProof takes each reduced cost at the end of the box that it presses on.
func (w *Worker) boundProof(size, ignored float64) {
	p, x, total := &w.Proof, w.LP.X(), 0.0
	for j, z := range p.Reduced {
		if z == 0 {
			continue
		}
		within := w.Box.Box[j]
		value := within.Clamp(x[j])
		end, scale := within.Lo, max(1, math.Abs(value))
		if z < 0 {
			end = within.Hi
		}
		size += p.size[j] * math.Abs(value)
		isOwnCost := !w.aiming && z*w.Model.Vars[j].Cost > 0
		isNoise := math.Abs(z) <= noise*p.size[j] || math.Abs(z)*scale <= ignored && !isOwnCost
		// Beyond the reach of the simplex method its point says nothing of what is remote.
		if math.Abs(end) > remote*scale && scale < nonlinear.Reach && isNoise {
			p.Constant, p.Reduced[j] = p.Constant+z*value, 0
			continue
		}
		total, size = total+z*end, size+math.Abs(z*end)
	}
	if p.Bound = interval.Lowered(p.Constant+total, size); !nonlinear.Finite(p.Bound) {
		p.Bound = math.Inf(-1)
	}
}

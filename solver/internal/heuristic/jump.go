package heuristic

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/mip"
)

const (
	// A call may read jumpReads times the model's terms, and each read is readWork operations.
	jumpReads, readWork = 20, 15
	// A step looks at sampledRows violated rows, and at sampledTerms variables of each.
	sampledRows, sampledTerms = 3, 30
	// A variable may not move back for tabuSteps, and up to as many more at random.
	tabuSteps = 4
	// A row holds within jumpTolerance, relative to its largest coefficient.
	jumpTolerance = 1e-8
)

// jump is a local search that needs no relaxation, after the feasibility jump of Luteberget and Sartor
// (2023). A step moves one variable of a violated row to where it meets that row, and takes the move
// that most lowers the weighted violation. Where none does, the violated rows gain weight.
type jump struct {
	w *mip.Worker
	// columns holds each variable's terms, with Var the row. It is nil before the first call.
	columns [][]conic.Term
	rows    []jumpRow
	x       []float64
	// violated lists the rows that are, and movable the step from which each variable may move again.
	violated []int32
	movable  []int64
	steps    int64
	reads    int
}

type jumpRow struct {
	activity, lower, upper float64
	// weight is relative to scale, the inverse of the largest coefficient.
	weight, scale float64
	// place is the row's position in violated, or −1.
	place int32
}

func (r *jumpRow) violation(activity float64) float64 {
	if excess := max(r.lower-activity, activity-r.upper) * r.scale; excess > jumpTolerance {
		// Being violated at all counts as much as a whole step of the heaviest variable.
		return 1 + excess
	}
	return 0
}

// Jump returns the search for a first point. It goes on from where its last call ended.
func Jump(w *mip.Worker) mip.Finder {
	if w.Nested() || len(w.Model.Integers) == 0 {
		return nil
	}
	return &jump{w: w}
}

func (s *jump) allowance() int { return jumpReads * (s.w.Model.Nonzeros + 100) }

func (s *jump) Price(*mip.Account) float64 {
	if !pointless(s.w) || !fractional(s.w) {
		return mip.Never
	}
	return readWork * float64(s.allowance())
}

func (s *jump) Find() {
	w := s.w
	if s.columns == nil {
		s.index()
	}
	if len(s.violated) == 0 {
		s.restart()
	}
	for s.reads = 0; len(s.violated) > 0 && s.reads < s.allowance(); s.steps++ {
		s.step()
	}
	if w.Work += readWork * float64(s.reads); len(s.violated) == 0 {
		w.CompleteAnywhere(s.x)
	}
}

func (s *jump) index() {
	m := s.w.Model
	s.columns, s.rows, s.movable = make([][]conic.Term, len(m.Vars)), make([]jumpRow, len(m.Rows)), make([]int64, len(m.Vars))
	for i, row := range m.Rows {
		largest := 0.0
		for _, t := range row.Terms {
			s.columns[t.Var] = append(s.columns[t.Var], conic.Term{Var: int32(i), Coef: t.Coef})
			largest = max(largest, math.Abs(t.Coef))
		}
		s.rows[i] = jumpRow{lower: row.Lower, upper: row.Upper, scale: 1 / largest, place: -1}
	}
}

// restart begins at the rounded optimum of the relaxation.
func (s *jump) restart() {
	s.x = slices.Clone(s.w.Rounded(s.w.X))
	for i, row := range s.w.Model.Rows {
		s.rows[i].weight = 1
		s.setActivity(int32(i), conic.Affine{Terms: row.Terms}.Value(s.x))
	}
}

func (s *jump) setActivity(i int32, activity float64) {
	r := &s.rows[i]
	r.activity = activity
	switch broken := r.violation(activity) > 0; {
	case broken && r.place < 0:
		r.place, s.violated = int32(len(s.violated)), append(s.violated, i)
	case !broken && r.place >= 0:
		last := s.violated[len(s.violated)-1]
		s.violated[r.place], s.rows[last].place = last, r.place
		s.violated, r.place = s.violated[:len(s.violated)-1], -1
	}
}

func (s *jump) step() {
	random := s.w.Random
	best, shift, gain := int32(-1), 0.0, math.Inf(-1)
	for range min(sampledRows, len(s.violated)) {
		i := s.violated[random.IntN(len(s.violated))]
		terms := s.w.Model.Rows[i].Terms
		first := random.IntN(max(1, len(terms)))
		for k, tried := 0, 0; k < len(terms) && tried < sampledTerms; k++ {
			t := terms[(first+k)%len(terms)]
			own := s.shiftToMeet(&s.rows[i], t)
			if own == 0 {
				continue
			}
			tried++
			if score := s.gain(t.Var, own); score > gain {
				best, shift, gain = t.Var, own, score
			}
		}
	}
	if gain <= 0 {
		for _, i := range s.violated {
			s.rows[i].weight++
		}
		s.reads += 1 + len(s.violated)
	}
	if best >= 0 {
		s.move(best, shift)
	}
}

// shiftToMeet is the move of a term's variable that meets a row, or comes nearest. It is zero for one that may not move.
func (s *jump) shiftToMeet(r *jumpRow, t conic.Term) float64 {
	if s.reads++; s.movable[t.Var] > s.steps {
		return 0
	}
	shift := (min(max(r.activity, r.lower), r.upper) - r.activity) / t.Coef
	if s.w.Global.Integer[t.Var] {
		shift = math.Copysign(math.Ceil(math.Abs(shift)-mip.WholeTolerance), shift)
	}
	return s.w.Global.Box[t.Var].Clamp(s.x[t.Var]+shift) - s.x[t.Var]
}

func (s *jump) gain(j int32, shift float64) (gain float64) {
	for _, t := range s.columns[j] {
		r := &s.rows[t.Var]
		gain += r.weight * (r.violation(r.activity) - r.violation(r.activity+t.Coef*shift))
	}
	s.reads += len(s.columns[j])
	return gain
}

func (s *jump) move(j int32, shift float64) {
	s.x[j] += shift
	s.movable[j] = s.steps + tabuSteps + int64(s.w.Random.IntN(tabuSteps+1))
	for _, t := range s.columns[j] {
		s.setActivity(t.Var, s.rows[t.Var].activity+t.Coef*shift)
	}
	s.reads += len(s.columns[j])
}

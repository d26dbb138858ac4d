package primal

import (
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/nonlinear"
)

// poolSize is the most designs that are kept.
const poolSize = 20

// design is where a local solve has ended.
type design struct {
	// x holds all the variables, and rates the multipliers of the rows, if they are known.
	x, rates []float64
	// held marks the decisions that the choices left no room to move.
	held []bool
	// unfinished says that the solve ran out of steps.
	unfinished bool
	// miss is zero for a feasible design, and otherwise adds up the violations of the rows.
	cost, miss float64
	key        uint64
	// moves are the changes of one choice that are still to try, once they have been listed.
	moves  []move
	listed bool
}

func (d *design) feasible() bool { return d.miss == 0 }

func (d *design) explored() bool { return d.listed && len(d.moves) == 0 }

func (d *design) better(other *design) bool {
	return d.miss < other.miss || d.miss == other.miss && d.cost < other.cost
}

func (d *design) clearlyBetter(other *design) bool {
	if !d.feasible() {
		return d.miss < 0.9*other.miss
	}
	return !other.feasible() || d.cost < other.cost-1e-4*math.Abs(other.cost)-1e-9
}

// pool holds the best designs in order, the feasible ones first.
type pool struct {
	designs []*design
	// tried holds the keys of the choices that have had a solve.
	tried map[uint64]bool
}

func (p *pool) best() *design {
	if len(p.designs) == 0 {
		return nil
	}
	return p.designs[0]
}

// insert keeps a design, unless one with the same choices is about as good. Without choices,
// designs are told apart by their values.
func (p *pool) insert(d *design) {
	for k, old := range p.designs {
		if old.key != d.key || d.key == 0 && (d.clearlyBetter(old) || old.clearlyBetter(d)) {
			continue
		}
		if !d.better(old) {
			return
		}
		if !d.clearlyBetter(old) {
			d.moves, d.listed = old.moves, old.listed
		}
		p.designs = slices.Delete(p.designs, k, k+1)
		break
	}
	at := slices.IndexFunc(p.designs, d.better)
	if at < 0 {
		at = len(p.designs)
	}
	p.designs = slices.Insert(p.designs, at, d)
	p.designs = p.designs[:min(len(p.designs), poolSize)]
}

// keyOf is a hash of the choices at x, and zero if there are none.
func (s *Seeker) keyOf(x []float64) uint64 {
	key := uint64(0)
	for _, j := range s.integers {
		key = (key ^ key>>29 + uint64(int64(x[j])) + 1) * 0x9e3779b97f4a7c15
	}
	return key
}

// judge makes a design of the decisions of x, or returns nil if a function has no value there.
func (s *Seeker) judge(x []float64) *design {
	d := &design{x: make([]float64, len(s.p.Vars))}
	copy(d.x, x[:s.p.Decisions])
	s.Work += float64(30*len(s.p.Defs) + 40*len(s.p.Rows))
	cost, violation := Judge(s.p, d.x)
	if d.cost, d.key = cost, s.keyOf(d.x); !nonlinear.Finite(violation) {
		return nil
	}
	if violation > Tolerable {
		d.miss = violation / (1 + violation)
		for i := range s.p.Rows {
			if r := &s.p.Rows[i]; s.p.Chosen(r.When, d.x) {
				d.miss += nonlinear.Miss(r.Row, d.x)
			}
		}
	}
	return d
}

// keep puts a design in the pool.
func (s *Seeker) keep(d *design) {
	best := s.best()
	if d.feasible() && (best == nil || d.better(best)) {
		if s.Accept != nil && !s.Accept(d.x[:s.p.Decisions]) {
			d.miss = Tolerable
		} else if best == nil || d.clearlyBetter(best) {
			s.Improved = s.Work
			if s.Logf != nil {
				s.Logf("a point of cost %.9g from %s", d.cost, s.current)
			}
		}
	}
	s.insert(d)
}

// Learn takes in a feasible point that another method has found.
func (s *Seeker) Learn(x []float64) {
	if s.Empty() {
		return
	}
	if d := s.judge(x); d != nil {
		s.tried[d.key] = true
		s.insert(d)
		s.master.linearise(d)
	}
}

// Best returns the decisions of the best point and its cost, or nil and +Inf. They must not be changed.
func (s *Seeker) Best() ([]float64, float64) {
	if d := s.best(); d != nil && d.feasible() {
		return d.x[:s.p.Decisions], d.cost
	}
	return nil, math.Inf(1)
}

// Stationary reports whether the best point meets the first-order conditions for its choices.
func (s *Seeker) Stationary() bool { return s.best() != nil && s.best().rates != nil }

// Nearest returns the decisions of the point that misses the rows least, or nil.
func (s *Seeker) Nearest() []float64 {
	if d := s.best(); d != nil {
		return d.x[:s.p.Decisions]
	}
	return nil
}

// pick returns a design from the pool, and most often one of the first.
func (s *Seeker) pick() *design {
	share := s.random.Float64()
	d := s.designs[int(share*share*share*float64(len(s.designs)))]
	if d.feasible() != s.best().feasible() {
		return s.best()
	}
	return d
}

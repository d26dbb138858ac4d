package relax

import (
	"cmp"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/nonlinear"
)

const (
	// A round adds at most cycleCuts, each of a cycle that is shorter than shortCycle.
	cycleCuts, shortCycle = 100, 0.98
	// A round may look at each edge cycleVisits times.
	cycleVisits = 60
	// A range narrower than this share of its size has too few digits for a cycle.
	narrowest = 1e-4
	// After a round that finds nothing the pause doubles, up to longestPause rounds.
	longestPause = 128
)

// cycles is the graph whose edges are the products of two variables.
//
// With each range scaled to [0, 1], let z = s + t − 2·s·t on the edge of s and t. At a corner of the
// box z tells whether the two differ, which happens an even number of times around a cycle. So for
// any odd set F of its edges, Σ(1 − z) over F plus Σ z over the others is at least 1 (Barahona and
// Mahjoub, 1986). That is linear in each variable, so it holds within the box too.
type cycles struct {
	edges []*nonlinear.Def
	// ends lists the variables that lie on cycles, and around the edges at each variable.
	ends   []int32
	around [][]int32
}

func (m *Model) findCycles() {
	var edges []*nonlinear.Def
	degree := make([]int, len(m.Vars))
	for i := range m.Defs {
		if d := &m.Defs[i]; d.Op == nonlinear.Mul && m.Used[d.Var] && m.Vars[d.Var].Owner == nonlinear.Always {
			edges = append(edges, d)
			degree[d.A]++
			degree[d.B]++
		}
	}
	for before := -1; before != len(edges); {
		before = len(edges)
		kept := edges[:0]
		for _, d := range edges {
			if degree[d.A] > 1 && degree[d.B] > 1 {
				kept = append(kept, d)
			} else {
				degree[d.A]--
				degree[d.B]--
			}
		}
		edges = kept
	}
	m.edges, m.around = edges, make([][]int32, len(m.Vars))
	for k, d := range edges {
		for _, v := range [...]int32{d.A, d.B} {
			if m.around[v] == nil {
				m.ends = append(m.ends, v)
			}
			m.around[v] = append(m.around[v], int32(k))
		}
	}
}

// walk is the state of the search for short odd cycles. A place is twice a variable, plus 1 if
// the way there has had an odd number of edges of F.
type walk struct {
	// differ holds z for each edge, or NaN if the edge is of no use.
	differ  []float64
	reached []arrival
	// queue holds the places to go on from, the nearest last.
	queue []arrival
	// turn is the next of the ends to start from, and searches counts those made.
	turn, searches int
	wait, pause    int
}

// arrival is the shortest known way to a place.
type arrival struct {
	length            float64
	place, from, edge int32
	search            int
}

// cutCycles adds the inequalities of some cycles that X violates.
func (r *Separator) cutCycles() {
	w := &r.walk
	if w.wait--; len(r.edges) == 0 || w.wait > 0 {
		return
	}
	if w.differ == nil {
		w.differ, w.reached = make([]float64, len(r.edges)), make([]arrival, 2*len(r.Vars))
	}
	for k, d := range r.edges {
		w.differ[k] = r.difference(d)
	}
	first, limit := len(r.fresh), r.Work+float64(20*cycleVisits*len(r.edges))
	covered := map[int32]bool{}
	for range r.ends {
		if len(r.fresh) >= first+cycleCuts || r.Work > limit {
			break
		}
		w.turn = (w.turn + 1) % len(r.ends)
		if v := r.ends[w.turn]; !covered[v] && r.shortestCycle(v) {
			r.cutCycle(v, covered)
		}
	}
	r.Work += float64(30 * len(r.edges))
	w.pause = min(max(1, 2*w.pause), longestPause)
	if len(r.fresh) > first {
		w.pause = 0
	}
	w.wait = w.pause
}

// difference returns z at X for a product.
func (r *Separator) difference(d *nonlinear.Def) float64 {
	a, b := r.Box[d.A], r.Box[d.B]
	if !(a.Width() > narrowest*a.Size() && b.Width() > narrowest*b.Size() && max(a.Size(), b.Size()) < math.Sqrt(nonlinear.Reach)) {
		return math.NaN()
	}
	product := r.X[d.Var] - b.Lo*r.X[d.A] - a.Lo*r.X[d.B] + a.Lo*b.Lo
	z := (r.X[d.A]-a.Lo)/a.Width() + (r.X[d.B]-b.Lo)/b.Width() - 2*product/(a.Width()*b.Width())
	return min(max(z, 0), 1)
}

// shortestCycle reports whether a short way leads from a variable back to it with an odd F, by Dijkstra's method.
func (r *Separator) shortestCycle(v int32) bool {
	// Each edge counts a little more than it should, so that cuts have few terms.
	const toll = 0.005
	w := &r.walk
	w.searches++
	w.reached[2*v] = arrival{place: 2 * v, search: w.searches}
	w.queue = append(w.queue[:0], w.reached[2*v])
	for len(w.queue) > 0 {
		here := w.queue[len(w.queue)-1]
		w.queue = w.queue[:len(w.queue)-1]
		if here.place == 2*v+1 {
			return true
		}
		if here.length > w.reached[here.place].length {
			continue
		}
		r.Work += float64(60 + 10*len(r.around[here.place/2]))
		for _, k := range r.around[here.place/2] {
			other := r.edges[k].A + r.edges[k].B - here.place/2
			for odd, length := range [2]float64{w.differ[k], 1 - w.differ[k]} {
				next := arrival{here.length + length + toll, 2*other + (here.place^int32(odd))&1, here.place, k, w.searches}
				if old := &w.reached[next.place]; next.length < shortCycle && (old.search != w.searches || next.length < old.length) {
					at, _ := slices.BinarySearchFunc(w.queue, next, func(a, b arrival) int { return cmp.Compare(b.length, a.length) })
					*old, w.queue = next, slices.Insert(w.queue, at, next)
				}
			}
		}
	}
	return false
}

// cutCycle states the inequality of the cycle that was just found, as Σ z over F − Σ z over the others ≤ |F| − 1.
func (r *Separator) cutCycle(v int32, covered map[int32]bool) {
	limit, size := -1.0, 1.0
	for place := 2*v + 1; place != 2*v; {
		step := r.walk.reached[place]
		d, sign := r.edges[step.edge], -1.0
		if (place^step.from)&1 == 1 {
			sign, limit = 1, limit+1
		}
		a, b := r.Box[d.A], r.Box[d.B]
		onProduct := -2 * sign / (a.Width() * b.Width())
		r.sum.Add(d.Var, onProduct)
		r.sum.Add(d.A, sign/a.Width()-onProduct*b.Lo)
		r.sum.Add(d.B, sign/b.Width()-onProduct*a.Lo)
		limit -= onProduct*a.Lo*b.Lo - sign*(a.Lo/a.Width()+b.Lo/b.Width())
		size += 4 * math.Abs(onProduct) * a.Size() * b.Size()
		place, covered[place/2] = step.from, true
	}
	r.emit(limit + rounding*size)
}

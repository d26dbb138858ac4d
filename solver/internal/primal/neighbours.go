package primal

import (
	"context"
	"slices"

	"github.com/conic-gdp/gdp/solver/internal/local"
)

// smallChange is the most integers that differ after a step of one choice: two for each of two disjunctions.
const smallChange = 4

// move changes one integer by a step. The others follow only as far as they must.
type move struct {
	j    int32
	step float64
	// late marks a move that has been put off, since many integers follow it.
	late bool
}

// neighbours changes one choice of the best design that has such changes left. Small changes go
// first, so an ordered choice, such as a number of trays, moves by one step (as in Liñán, Bernal,
// Ricardez-Sandoval and Gómez, Comput. Chem. Eng. 136, 2020). The neighbours of the runners-up come
// next, which gives the steps of two choices at once.
type neighbours struct{ *Seeker }

func (n neighbours) centre() *design {
	for _, d := range n.designs {
		if !d.explored() {
			return d
		}
	}
	return nil
}

func (n neighbours) weight() float64 {
	const many = 300
	if !n.HasChoices() || n.centre() == nil {
		return 0
	}
	return 3 * min(1, many/float64(len(n.integers)))
}

// list makes the moves of a design. They are taken from the end.
func (n neighbours) list(d *design) {
	var borders []move
	for _, j := range n.shuffled(n.integers) {
		for _, step := range [...]float64{1, -1} {
			switch {
			case !n.ground[j].Has(d.x[j] + step):
			case n.atBorder(d, j):
				borders = append(borders, move{j: j, step: step})
			default:
				d.moves = append(d.moves, move{j: j, step: step})
			}
		}
	}
	d.moves, d.listed = append(d.moves, borders...), true
}

// atBorder reports whether an integer differs from one beside it. In a row of binaries that
// stand for an ordered choice, those are the ones next to the value that it has.
func (n neighbours) atBorder(d *design, j int32) bool {
	differs := func(k int32) bool { return k >= 0 && int(k) < n.p.Decisions && n.p.Vars[k].Integer && d.x[k] != d.x[j] }
	return differs(j-1) || differs(j+1)
}

func (n neighbours) try(ctx context.Context) {
	d := n.centre()
	if !d.listed {
		n.list(d)
	}
	if len(d.moves) == 0 {
		return
	}
	m := d.moves[len(d.moves)-1]
	d.moves = d.moves[:len(d.moves)-1]
	box := n.moved(d, m)
	if box == nil || !n.isNew(box) {
		return
	}
	changed := 0
	for _, j := range n.integers {
		if box[j].Lo != d.x[j] {
			changed++
		}
	}
	if changed > smallChange && !m.late {
		m.late = true
		d.moves = slices.Insert(d.moves, 0, m)
		return
	}
	if !n.mayImprove(box, d) {
		return
	}
	found := n.solve(ctx, box, n.awake(d), local.Near)
	if found == nil || !found.clearlyBetter(d) || found.listed {
		return
	}
	// What has failed here is likely to fail there, so the new design goes on with the other moves.
	n.list(found)
	pending := map[move]bool{}
	for _, old := range d.moves {
		pending[old] = true
	}
	var first, last []move
	for _, next := range found.moves {
		if pending[next] || !n.ground[next.j].Has(d.x[next.j]+next.step) || max(next.j-m.j, m.j-next.j) <= smallChange {
			first = append(first, next)
		} else {
			last = append(last, next)
		}
	}
	found.moves = slices.Concat(last, first)
	if n.ground[m.j].Has(found.x[m.j] + m.step) {
		found.moves = append(found.moves, m)
	}
}

// moved returns the box of the choices that are nearest to a design's after some moves, or nil.
func (s *Seeker) moved(d *design, moves ...move) []interval {
	box := slices.Clone(s.ground)
	for _, m := range moves {
		value := box[m.j].Clamp(d.x[m.j] + m.step)
		box[m.j] = interval{Lo: value, Hi: value}
		if !s.narrower.From(box, infinity, m.j) {
			return nil
		}
	}
	if !s.fix(box, s.shuffled(s.integers), d.x) {
		return nil
	}
	return box
}

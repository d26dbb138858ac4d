package order

const (
	mostPasses = 10
	// longestClimb is the most moves that a pass makes without a gain.
	longestClimb = 300
)

// refine lightens the separator by passes in the manner of Fiduccia and Mattheyses, toward
// each side in turn.
func (c *cut) refine() {
	r := refiner{cut: c, gain: make([]int32, c.Len())}
	to := left
	if c.weight[right] < c.weight[left] {
		to = right
	}
	for pass, idle := 0, 0; pass < mostPasses && idle < 2; pass, to = pass+1, 1-to {
		if idle++; r.pass(to) {
			idle = 0
		}
	}
}

type refiner struct {
	*cut
	gain  []int32 // of moving a node of the separator to the side of this pass
	queue heap
	moves []int32 // the nodes moved, to undo them
}

// pass moves nodes of the separator to one side, best first, each drawing its neighbours
// on the other side into the separator. It keeps the moves up to the best cut that it met.
func (r *refiner) pass(to part) (improved bool) {
	other := 1 - to
	r.queue, r.moves = r.queue[:0], r.moves[:0]
	for i, s := range r.side {
		if s == separator {
			r.enqueue(int32(i), other)
		}
	}
	limit := int32(heaviestSide * float64(r.weight[left]+r.weight[right]+r.weight[separator]))
	best, kept, climb := r.weight, 0, min(longestClimb, 3*len(r.queue))
	for since := 0; len(r.queue) > 0 && since < climb; {
		i, gain := r.queue.pop()
		if r.side[i] != separator || gain != r.gain[i] {
			continue
		}
		if r.weight[to]+r.nodes[i] > limit {
			break
		}
		r.advance(i, to)
		if since++; r.weight[separator] < best[separator] ||
			r.weight[separator] == best[separator] && max(r.weight[left], r.weight[right]) < max(best[left], best[right]) {
			best, kept, since = r.weight, len(r.moves), 0
		}
	}
	for k := len(r.moves) - 1; k >= kept; k-- {
		if i := r.moves[k]; r.side[i] == to {
			r.move(i, separator)
		} else {
			r.move(i, other)
		}
	}
	return kept > 0
}

func (r *refiner) enqueue(i int32, other part) {
	r.gain[i] = r.nodes[i]
	for _, j := range r.Neighbours(i) {
		if r.side[j] == other {
			r.gain[i] -= r.nodes[j]
		}
	}
	r.queue.push(i, r.gain[i])
}

func (r *refiner) advance(i int32, to part) {
	r.move(i, to)
	r.moves = append(r.moves, i)
	for _, j := range r.Neighbours(i) {
		if r.side[j] != 1-to {
			continue
		}
		r.move(j, separator)
		r.moves = append(r.moves, j)
		r.enqueue(j, 1-to)
		for _, k := range r.Neighbours(j) {
			if r.side[k] == separator {
				r.gain[k] += r.nodes[j]
				r.queue.push(k, r.gain[k])
			}
		}
	}
}

// heap gives the node of largest gain. A node may stand in it again with a new gain.
// container/heap would allocate for every entry.
type heap []struct{ node, gain int32 }

func (h *heap) push(node, gain int32) {
	*h = append(*h, struct{ node, gain int32 }{node, gain})
	for q, i := *h, len(*h)-1; i > 0 && q[(i-1)/2].gain <= gain; i = (i - 1) / 2 {
		q[i], q[(i-1)/2] = q[(i-1)/2], q[i]
	}
}

func (h *heap) pop() (node, gain int32) {
	q, n := *h, len(*h)-1
	top := q[0]
	q[0], *h = q[n], q[:n]
	for i, child := 0, 1; child < n; i, child = child, 2*child+1 {
		if child+1 < n && q[child+1].gain > q[child].gain {
			child++
		}
		if q[child].gain <= q[i].gain {
			break
		}
		q[i], q[child] = q[child], q[i]
	}
	return top.node, top.gain
}

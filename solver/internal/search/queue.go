package search

import "math"

// entry is an open node.
type entry[S any] struct {
	Child[S]
	parent int64 // the parent's number in the trace
	depth  int32
}

// queue is a binary heap of open nodes: least bound first, and deepest among equals.
// It is written out because container/heap would allocate for each entry.
type queue[S any] []entry[S]

func (q queue[S]) before(i, j int) bool {
	a, b := &q[i], &q[j]
	return a.Bound < b.Bound || a.Bound == b.Bound && a.depth > b.depth
}

func (q queue[S]) lowest() float64 {
	if len(q) == 0 {
		return math.Inf(1)
	}
	return q[0].Bound
}

func (q *queue[S]) push(e entry[S]) {
	*q = append(*q, e)
	h := *q
	for i := len(h) - 1; i > 0 && h.before(i, (i-1)/2); i = (i - 1) / 2 {
		h[i], h[(i-1)/2] = h[(i-1)/2], h[i]
	}
}

func (q *queue[S]) pop() entry[S] {
	h := *q
	last := len(h) - 1
	top := h[0]
	h[0], h[last] = h[last], entry[S]{}
	*q = h[:last]
	q.sink(0)
	return top
}

func (q queue[S]) sink(i int) {
	for child := 2*i + 1; child < len(q); i, child = child, 2*child+1 {
		if child+1 < len(q) && q.before(child+1, child) {
			child++
		}
		if !q.before(child, i) {
			return
		}
		q[i], q[child] = q[child], q[i]
	}
}

// sweep moves the nodes whose bound reaches cutoff to the end of dropped.
func (q *queue[S]) sweep(cutoff float64, dropped []entry[S]) []entry[S] {
	kept := (*q)[:0]
	for _, e := range *q {
		if e.Bound < cutoff {
			kept = append(kept, e)
		} else {
			dropped = append(dropped, e)
		}
	}
	clear((*q)[len(kept):])
	for i := len(kept)/2 - 1; i >= 0; i-- {
		kept.sink(i)
	}
	*q = kept
	return dropped
}

package ldl

import (
	"context"
	"errors"
	"slices"

	"github.com/conic-gdp/gdp/solver/internal/linalg/order"
)

const (
	// widestPanel splits wider supernodes, which bounds scratch space and lets threads share them.
	widestPanel = 160
	// dissectionPays is the operations of a factorisation, for each row and entry of the
	// matrix, from which some twenty of them repay a try at nested dissection.
	dissectionPays = 2e4
	// mostNonzeros is a factor of 8 GB. Running out of memory would end the process.
	mostNonzeros = 1e9
)

// ErrTooLarge says that the factor would not fit in memory.
var ErrTooLarge = errors.New("the factorisation needs too much memory")

// Analyse orders the pattern of m and lays out its factor. The error is ErrTooLarge or
// the context's.
func Analyse(ctx context.Context, m *Matrix) (*Factor, error) {
	g := order.FromTriangle(m.Start, m.Index)
	t := newTree(g, order.MinDegree(ctx, g))
	if t.flops > dissectionPays*float64(len(m.Start)+len(m.Index)) {
		if other := newTree(g, order.Dissect(ctx, g)); other.flops < t.flops {
			t = other
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if t.nonzeros > mostNonzeros {
		return nil, ErrTooLarge
	}
	t.postorder()
	n := g.Len()
	f := &Factor{perm: t.perm, d: make([]float64, n), least: make([]float64, n), x: make([]float64, n)}
	f.nonzeros, f.flops = int(t.nonzeros), t.flops
	f.layOut(amalgamate(t.runs(g)))
	owner := make([]int32, n)
	for i, s := range f.nodes {
		for k := range s.width {
			owner[s.first+k] = int32(i)
		}
	}
	f.listSources(owner)
	f.listEntries(m, t.place, owner)
	return f, nil
}

// run is a supernode in the making: some consecutive columns and the sorted rows below them.
type run struct {
	first, width int32
	below        []int32
}

// runs groups the columns whose patterns nest exactly, and finds those patterns.
func (t *tree) runs(g order.Graph) []run {
	n := int32(len(t.perm))
	continues := func(k int32) bool { return k > 0 && t.parent[k-1] == k && t.count[k-1] == t.count[k]+1 }
	total, count := 0, 0
	for k := range n {
		if k == n-1 || !continues(k+1) {
			total, count = total+int(t.count[k]), count+1
		}
	}
	runs, store := make([]run, 0, count), make([]int32, 0, total)
	mark := make([]int32, n)
	var waiting []int32 // runs whose parent is still to come
	for first, end := int32(0), int32(1); first < n; first, end = end, end+1 {
		for end < n && continues(end) {
			end++
		}
		start := len(store)
		add := func(row int32) {
			if row >= end && mark[row] != end {
				mark[row], store = end, append(store, row)
			}
		}
		for ; len(waiting) > 0 && runs[waiting[len(waiting)-1]].below[0] < end; waiting = waiting[:len(waiting)-1] {
			for _, row := range runs[waiting[len(waiting)-1]].below {
				add(row)
			}
		}
		for _, i := range t.perm[first:end] {
			for _, j := range g.Neighbours(i) {
				add(t.place[j])
			}
		}
		if len(store) > start {
			slices.Sort(store[start:])
			waiting = append(waiting, int32(len(runs)))
		}
		runs = append(runs, run{first, end - first, store[start:len(store):len(store)]})
	}
	return runs
}

// cycles estimates the time that a supernode takes in a factorisation and four solves.
func cycles(width int32, below int) float64 {
	w, b := float64(width), float64(below)
	entries := w*b + w*(w-1)/2
	factor := 60 + 20*w + b*b/2*(1.2+w/12) + w*w*(b+w/3)/24
	if isDense(int(width), int(width)+below) {
		return factor + 10*b + 50*w + 2.5*entries
	}
	return factor + 8*entries
}

// amalgamate joins a run to the next, its parent or its sibling, where the padded panel
// would be faster than the two.
func amalgamate(runs []run) []run {
	merged := runs[:0]
	var union []int32
	for _, next := range runs {
		for len(merged) > 0 {
			last := merged[len(merged)-1]
			below := next.below
			if len(last.below) == 0 {
				break
			} else if last.below[0] >= next.first+next.width {
				if len(below) == 0 || below[0] != last.below[0] {
					break
				}
				union = mergeSorted(union[:0], last.below, below)
				below = union
			}
			width := last.width + next.width
			if cycles(width, len(below)) > cycles(last.width, len(last.below))+cycles(next.width, len(next.below)) {
				break
			}
			switch len(below) {
			case len(next.below):
			case len(last.below):
				next.below = last.below
			default:
				next.below = slices.Clone(below)
			}
			next.first, next.width, merged = last.first, width, merged[:len(merged)-1]
		}
		merged = append(merged, next)
	}
	return merged
}

func mergeSorted(dst, a, b []int32) []int32 {
	for len(a) > 0 && len(b) > 0 {
		least := min(a[0], b[0])
		if dst = append(dst, least); a[0] == least {
			a = a[1:]
		}
		if b[0] == least {
			b = b[1:]
		}
	}
	return append(append(dst, a...), b...)
}

// layOut makes the supernodes. The pieces of a wide run share its list of rows.
func (f *Factor) layOut(runs []run) {
	indices, values, tallest := 0, 0, 0
	for _, r := range runs {
		indices += int(r.width) + len(r.below)
	}
	f.index, f.nodes = make([]int32, 0, indices), make([]supernode, 0, len(runs))
	for _, r := range runs {
		start, height := len(f.index), r.width+int32(len(r.below))
		for k := range r.width {
			f.index = append(f.index, r.first+k)
		}
		f.index, tallest = append(f.index, r.below...), max(tallest, int(height))
		for k := int32(0); k < r.width; k += widestPanel {
			s := supernode{first: r.first + k, width: min(widestPanel, r.width-k), height: height - k, index: start + int(k), value: values}
			f.nodes, values = append(f.nodes, s), values+int(s.width)*int(s.height)
		}
	}
	f.value, f.dense = make([]float64, values), make([]float64, tallest)
}

// listSources finds for each supernode those that update it.
func (f *Factor) listSources(owner []int32) {
	each := func(visit func(target *supernode, s source)) {
		for i := range f.nodes {
			rows := f.rows(&f.nodes[i])
			for from := f.nodes[i].width; int(from) < len(rows); {
				target, to := &f.nodes[owner[rows[from]]], from+1
				for int(to) < len(rows) && rows[to] < target.first+target.width {
					to++
				}
				visit(target, source{int32(i), from, to})
				from = to
			}
		}
	}
	each(func(target *supernode, _ source) { target.sources++ })
	total := int32(0)
	for i := range f.nodes {
		f.nodes[i].sources, total = total, total+f.nodes[i].sources
	}
	f.sources = make([]source, total)
	each(func(target *supernode, s source) {
		f.sources[target.sources] = s
		target.sources++
	})
}

// listEntries finds the place of each entry of m in its panel.
func (f *Factor) listEntries(m *Matrix, place, owner []int32) {
	for i, a := range place {
		for _, j := range m.Index[m.Start[i]:m.Start[i+1]] {
			f.nodes[owner[min(a, place[j])]].entries++
		}
	}
	total := int32(0)
	for i := range f.nodes {
		f.nodes[i].entries, total = total, total+f.nodes[i].entries
	}
	f.entries = make([]entry, total)
	columns := make([]uint8, total)
	for i, a := range place {
		for p := m.Start[i]; p < m.Start[i+1]; p++ {
			b := place[m.Index[p]]
			s := &f.nodes[owner[min(a, b)]]
			f.entries[s.entries], columns[s.entries] = entry{p, max(a, b)}, uint8(min(a, b)-s.first)
			s.entries++
		}
	}
	position, e := make([]int32, len(place)), int32(0)
	for i := range f.nodes {
		s := &f.nodes[i]
		for p, row := range f.rows(s) {
			position[row] = int32(p)
		}
		for ; e < s.entries; e++ {
			f.entries[e].place = int32(columns[e])*s.height + position[f.entries[e].place]
		}
	}
}

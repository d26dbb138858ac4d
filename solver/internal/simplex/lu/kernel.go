package lu

import "math"

// searchLimit is how many rows and columns with a fit pivot the Markowitz search looks at.
const searchLimit = 4

// kernel is the state of the elimination that follows the singletons.
type kernel struct {
	colsByCount, rowsByCount buckets
	// largest caches each column's largest entry; it is negative when unknown.
	largest []float64
	// upper collects each column's entries in U, by slot.
	upper lists[Entry]
	// multiplier holds the pivot column by row. seen stamps the rows met in one column.
	multiplier []float64
	seen       []int32
	stamp      int32
}

// buckets keeps items in doubly linked lists, one for each count.
type buckets struct {
	head  []int32
	links []link
}

// link joins an item to its neighbours. A negative prev is the complement of the item's count.
type link struct{ prev, next int32 }

func (q *buckets) reset(items, maxCount int) {
	q.head, q.links = filled(q.head, maxCount+2, -1), resized(q.links, items)
}

func (q *buckets) insert(item, count int32) {
	next := q.head[count]
	q.head[count], q.links[item] = item, link{^count, next}
	if next >= 0 {
		q.links[next].prev = item
	}
}

func (q *buckets) remove(item int32) {
	l := q.links[item]
	if l.prev >= 0 {
		q.links[l.prev].next = l.next
	} else {
		q.head[^l.prev] = l.next
	}
	if l.next >= 0 {
		q.links[l.next].prev = l.prev
	}
}

// eliminate is Gaussian elimination in Markowitz order, until no fit pivot is left.
func (b *Builder) eliminate(f *Factor, threshold float64) {
	m := len(f.RowSlot)
	openRows := m - int(f.built-f.first)
	if openRows == 0 {
		return
	}
	longest := max(openRows, len(b.vars))
	b.startKernel(f, longest)
	for ; openRows > 0; openRows-- {
		i, c := b.search(int32(longest), threshold)
		if c < 0 {
			return
		}
		b.pivotOn(f, i, c)
	}
}

// startKernel drops what the singletons eliminated and sorts the rest by count.
func (b *Builder) startKernel(f *Factor, longest int) {
	m, k := len(f.RowSlot), len(b.vars)
	b.colsByCount.reset(k, longest)
	b.rowsByCount.reset(m, longest)
	b.upper.reset(k)
	b.largest = resized(b.largest, k)
	b.multiplier, b.seen, b.stamp = zeroed(b.multiplier, m), zeroed(b.seen, m), 0
	for c := range int32(k) {
		if b.slot[c] != 0 {
			continue
		}
		entries := b.cols.at(c)
		b.cols.spans[c].end = b.cols.spans[c].start
		for _, e := range entries {
			if f.open(e.Var) {
				b.cols.put(c, e)
			}
		}
		b.largest[c] = -1
		b.colsByCount.insert(c, b.cols.size(c))
	}
	for i := range int32(m) {
		if !f.open(i) {
			continue
		}
		members := b.rows.at(i)
		b.rows.spans[i].end = b.rows.spans[i].start
		for _, c := range members {
			if b.slot[c] == 0 {
				b.rows.put(i, c)
			}
		}
		b.rowsByCount.insert(i, b.rows.size(i))
	}
}

// fitSize returns the least size of a pivot in column c.
func (b *Builder) fitSize(c int32, threshold float64) float64 {
	if b.largest[c] < 0 {
		largest := smallestPivot / threshold
		for _, e := range b.cols.at(c) {
			if size := math.Abs(e.Coef); size > largest {
				largest = size
			}
		}
		b.largest[c] = largest
	}
	return threshold * b.largest[c]
}

// search returns a fit pivot of low Markowitz count, or a negative column if there is none.
func (b *Builder) search(longest int32, threshold float64) (row, col int32) {
	col = -1
	best, looked := int64(math.MaxInt64), 0
	for count := int32(1); count <= longest; count++ {
		others := int64(count - 1)
		for c := b.colsByCount.head[count]; c >= 0; c = b.colsByCount.links[c].next {
			fit := b.fitSize(c, threshold)
			for _, e := range b.cols.at(c) {
				if merit := others * int64(b.rows.size(e.Var)-1); merit < best && math.Abs(e.Coef) >= fit {
					best, row, col = merit, e.Var, c
				}
			}
			if looked++; col >= 0 && (looked >= searchLimit || best <= others*others) {
				return row, col
			}
		}
		for i := b.rowsByCount.head[count]; i >= 0; i = b.rowsByCount.links[i].next {
			for _, c := range b.rows.at(i) {
				if merit := others * int64(b.cols.size(c)-1); merit < best {
					if entries := b.cols.at(c); math.Abs(entries[find(entries, i)].Coef) >= b.fitSize(c, threshold) {
						best, row, col = merit, i, c
					}
				}
			}
			if looked++; col >= 0 && (looked >= searchLimit || best <= others*(others+1)) {
				return row, col
			}
		}
	}
	return row, col
}

// find returns the place of an index that is known to be among the entries.
func find(entries []Entry, index int32) int {
	k := 0
	for entries[k].Var != index {
		k++
	}
	return k
}

// take removes row i from column c and returns its value.
func (b *Builder) take(c, i int32) float64 {
	entries := b.cols.at(c)
	k := find(entries, i)
	value := entries[k].Coef
	entries[k] = entries[len(entries)-1]
	b.cols.spans[c].end--
	return value
}

// forget removes column c from the pattern of row i.
func (b *Builder) forget(i, c int32) {
	members := b.rows.at(i)
	k := 0
	for members[k] != c {
		k++
	}
	members[k] = members[len(members)-1]
	b.rows.spans[i].end--
}

func (b *Builder) pivotOn(f *Factor, i, c int32) {
	b.colsByCount.remove(c)
	b.rowsByCount.remove(i)
	pivot := b.take(c, i)
	b.forget(i, c)
	slot := f.pivot(i, b.vars[c], pivot)
	b.slot[c] = slot

	start := len(f.lCols.data)
	for _, e := range b.cols.at(c) {
		b.forget(e.Var, c)
		b.multiplier[e.Var] = e.Coef / pivot
		f.lCols.data = append(f.lCols.data, Entry{Coef: e.Coef / pivot, Var: e.Var})
	}
	f.sealL(slot, start)
	lower := f.lCols.data[start:]

	for _, other := range b.rows.at(i) {
		if value := b.take(other, i); math.Abs(value) > tiny {
			b.upper.push(other, Entry{Coef: value, Var: slot})
			b.subtract(other, lower, value)
		}
		b.largest[other] = -1
		b.colsByCount.remove(other)
		b.colsByCount.insert(other, b.cols.size(other))
	}
	for _, e := range lower {
		b.multiplier[e.Var] = 0
		b.rowsByCount.remove(e.Var)
		b.rowsByCount.insert(e.Var, b.rows.size(e.Var))
	}
}

// subtract takes t times the pivot column from column c. An entry that cancels stays as a zero.
func (b *Builder) subtract(c int32, lower []Entry, t float64) {
	if len(lower) == 0 {
		return
	}
	b.stamp++
	entries, multiplier, seen, stamp := b.cols.at(c), b.multiplier, b.seen, b.stamp
	for k := range entries {
		e := &entries[k]
		e.Coef -= t * multiplier[e.Var]
		seen[e.Var] = stamp
	}
	for k, e := range lower {
		if seen[e.Var] != stamp {
			b.cols.reserve(c, int32(len(lower)-k))
			b.cols.put(c, Entry{Coef: -t * e.Coef, Var: e.Var})
			b.rows.push(e.Var, c)
		}
	}
}

package lu

import (
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
)

// Entry is one nonzero of a sparse vector: Coef at index Var.
type Entry = conic.Term

// span places one list in an arena: it fills [start, end) and may grow up to limit.
type span struct{ start, end, limit int32 }

// lists holds many growable lists in one arena. A list that outgrows its room moves to the
// arena's end; the hole stays until the next reset.
type lists[T any] struct {
	spans []span
	data  []T
}

// reset makes n empty lists.
func (l *lists[T]) reset(n int) {
	l.spans = zeroed(l.spans, n)
	l.data = l.data[:0]
}

func (l *lists[T]) at(k int32) []T {
	s := l.spans[k]
	return l.data[s.start:s.end]
}

func (l *lists[T]) size(k int32) int32 { return l.spans[k].end - l.spans[k].start }

// seal makes list k of everything appended to the arena since it had length start.
func (l *lists[T]) seal(k int32, start int) {
	end := int32(len(l.data))
	l.spans[k] = span{int32(start), end, end}
}

// layOut gives each list the room counted in its limit, and leaves it empty.
func (l *lists[T]) layOut() {
	var next int32
	for k := range l.spans {
		room := l.spans[k].limit
		l.spans[k] = span{next, next, next + room}
		next += room
	}
	l.data = roomy(l.data[:0], int(next))[:next]
}

// put appends to a list that is known to have room.
func (l *lists[T]) put(k int32, item T) {
	s := &l.spans[k]
	l.data[s.end] = item
	s.end++
}

func (l *lists[T]) push(k int32, item T) {
	if s := &l.spans[k]; s.end == s.limit {
		l.move(s, 1)
	}
	l.put(k, item)
}

// reserve makes room for extra more items in list k.
func (l *lists[T]) reserve(k, extra int32) {
	if s := &l.spans[k]; s.end+extra > s.limit {
		l.move(s, extra)
	}
}

func (l *lists[T]) move(s *span, extra int32) {
	size, start := s.end-s.start, int32(len(l.data))
	room := size + size/2 + extra + 3
	l.data = roomy(l.data, int(room))[:start+room]
	copy(l.data[start:], l.data[s.start:s.end])
	*s = span{start, start + size, start + room}
}

func (l *lists[T]) clone() lists[T] {
	return lists[T]{slices.Clone(l.spans), slices.Clone(l.data)}
}

// transpose fills dst with the transpose of src, whose arena must have no holes.
func transpose(dst, src *lists[Entry], from, to int32) {
	dst.reset(len(src.spans))
	for _, e := range src.data {
		dst.spans[e.Var].limit++
	}
	dst.layOut()
	for k := from; k < to; k++ {
		for _, e := range src.at(k) {
			dst.put(e.Var, Entry{Coef: e.Coef, Var: k})
		}
	}
}

// roomy returns s with room for extra more items. It doubles, where append would add a quarter
// and so copy, and touch new memory, three times as much.
func roomy[T any](s []T, extra int) []T {
	if len(s)+extra <= cap(s) {
		return s
	}
	return append(make([]T, 0, 2*(len(s)+extra)), s...)
}

// resized returns a slice of length n with unspecified contents, in s's storage if it fits.
func resized[T any](s []T, n int) []T {
	if n > cap(s) {
		return make([]T, n, n+n/4)
	}
	return s[:n]
}

func zeroed[T any](s []T, n int) []T {
	s = resized(s, n)
	clear(s)
	return s
}

func filled[T any](s []T, n int, value T) []T {
	s = resized(s, n)
	for i := range s {
		s[i] = value
	}
	return s
}

package lang

// slab hands out many small values from few allocations.
type slab[T any] []T

// slabSize is the most values that a slab allocates at once. It starts small, for the sake of short texts.
const slabSize = 512

func (s *slab[T]) reserve(n int) {
	if cap(*s)-len(*s) < n {
		*s = make([]T, 0, max(n, min(slabSize, 2*cap(*s)+4)))
	}
}

func (s *slab[T]) add(value T) *T {
	s.reserve(1)
	*s = append(*s, value)
	return &(*s)[len(*s)-1]
}

func (s *slab[T]) clone(values []T) []T {
	s.reserve(len(values))
	from := len(*s)
	*s = append(*s, values...)
	return (*s)[from:len(*s):len(*s)]
}

// push is append with a growth that stays fast. A long slice grows by a quarter under append, which copies
// a table of data five times over.
func push[T any](list []T, value T) []T {
	if len(list) == cap(list) {
		list = append(make([]T, 0, 3*len(list)+4), list...)
	}
	return append(list, value)
}

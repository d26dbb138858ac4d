// Package memory tells long work when the process keeps more memory than it may.
package memory

import (
	"runtime"
	"runtime/metrics"
)

// Budget is a limit on the bytes that the whole process keeps on its heap.
type Budget struct {
	Limit int64
	// suspicious is the size at which the next collection is due.
	suspicious int64
}

// Exceeded reports whether the heap is over the limit, with some bytes that are about to be needed. Garbage does
// not count, so a collection comes before the verdict; a margin of an eighth keeps those rare.
func (b *Budget) Exceeded(soon int64) bool {
	if heapBytes()+soon <= max(b.Limit, b.suspicious) {
		return false
	}
	runtime.GC()
	live := heapBytes() + soon
	if live > b.Limit {
		return true
	}
	b.suspicious = live + b.Limit/8
	return false
}

func heapBytes() int64 {
	sample := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}

// Usual returns the limit for one who has set none: 4000 MB, or a share of what the system allows if that is less.
// The rest is room for garbage, and for the new copy of a list that outgrows its place.
func Usual() int64 {
	const most, share = 4000 << 20, 3
	return min(most, allowed()/share)
}

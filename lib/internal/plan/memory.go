package plan

import (
	"context"
	"errors"
	"runtime"
	"runtime/metrics"
	"time"
)

// errMemory is the cause with which a job's context ends at the memory limit.
var errMemory = errors.New("the memory limit was reached")

const memoryPeriod = 20 * time.Millisecond

// withMemoryLimit returns a context that ends once the process keeps more than limit bytes on its heap.
func withMemoryLimit(parent context.Context, limit int64) (context.Context, func()) {
	ctx, cancel := context.WithCancelCause(parent)
	go func() {
		ticker := time.NewTicker(memoryPeriod)
		defer ticker.Stop()
		// Garbage does not count, so a collection comes before the verdict; the margin keeps those rare.
		for suspicious := limit; ; {
			if heapBytes() > suspicious {
				runtime.GC()
				live := heapBytes()
				if live > limit {
					cancel(errMemory)
				}
				suspicious = max(limit, live+limit/8)
			}
			select {
			case <-ctx.Done():
				return
			case <-ticker.C:
			}
		}
	}()
	return ctx, func() { cancel(nil) }
}

func heapBytes() int64 {
	sample := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}

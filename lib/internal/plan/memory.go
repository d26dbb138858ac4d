package plan

import (
	"context"
	"errors"
	"time"

	"github.com/conic-gdp/gdp/internal/memory"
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
		for budget := (memory.Budget{Limit: limit}); ; {
			if budget.Exceeded(0) {
				cancel(errMemory)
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

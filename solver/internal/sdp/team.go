package sdp

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/conic-gdp/gdp/solver/internal/linalg"
)

const (
	// parallelFlops is the work below which a second thread costs more than it saves.
	parallelFlops = 1e7
	// stripRows is the most rows of a product that make one task.
	stripRows = 192
)

// team shares work among threads. Once its context is done it skips tasks, and what it
// was computing is undefined.
type team struct {
	ctx     context.Context
	threads int
}

func (t team) stopped() bool { return t.ctx.Err() != nil }

// size returns how many threads work of this many operations can use.
func (t team) size(flops float64) int {
	return max(1, int(min(float64(t.threads), 2*flops/parallelFlops)))
}

// run calls do for each task below count. A panic in a worker is raised again in the caller.
func (t team) run(count int, flops float64, do func(task int)) {
	workers := min(count, t.size(flops))
	if workers <= 1 {
		for task := 0; task < count && !t.stopped(); task++ {
			do(task)
		}
		return
	}
	var next atomic.Int64
	var group sync.WaitGroup
	faults := make(chan any, workers)
	for range workers {
		group.Go(func() {
			defer func() {
				if fault := recover(); fault != nil {
					faults <- fault
				}
			}()
			for task := int(next.Add(1)) - 1; task < count && !t.stopped(); task = int(next.Add(1)) - 1 {
				do(task)
			}
		})
	}
	group.Wait()
	if len(faults) > 0 {
		panic(<-faults)
	}
}

// strips divides n rows into an even number of runs of about equal height.
func (t team) strips(n int, flops float64, do func(top, height int)) {
	const tile = 24
	if flops < parallelFlops {
		do(0, n)
		return
	}
	count := (n + 2*stripRows - 1) / (2 * stripRows) * 2
	height := (n/count + tile) / tile * tile
	t.run((n+height-1)/height, flops, func(task int) { do(task*height, min(height, n-task*height)) })
}

// mul sets c to a·b.
func (t team) mul(c, a, b linalg.Matrix) {
	t.strips(c.Cols, 2*float64(c.Rows)*float64(c.Cols)*float64(a.Cols), func(left, width int) {
		linalg.Mul(c.View(0, left, c.Rows, width), 1, a, b.View(0, left, b.Rows, width))
	})
}

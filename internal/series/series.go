// Package series lets one solve leave its basis for the next, where a caller solves many models that are alike.
// What is left changes how long a solve takes and which of several optima it finds, never what it proves.
package series

import (
	"context"
	"sync"
)

// Memory holds what the solver has left. The zero value is empty, and it is safe for concurrent use.
type Memory struct {
	mutex sync.Mutex
	left  any // its type is the solver's own, which this package lies below
}

// Take empties the memory and returns what it held, or nil.
func (m *Memory) Take() any {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	left := m.left
	m.left = nil
	return left
}

// Leave fills the memory.
func (m *Memory) Leave(state any) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.left = state
}

type key struct{}

// With returns a context whose solves share a memory.
func With(ctx context.Context, m *Memory) context.Context { return context.WithValue(ctx, key{}, m) }

// From returns the memory of a context, or nil.
func From(ctx context.Context) *Memory {
	m, _ := ctx.Value(key{}).(*Memory)
	return m
}

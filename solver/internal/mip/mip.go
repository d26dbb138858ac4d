// Package mip solves problems with integer variables and cones by branch and cut.
//
// A node's relaxation is a linear program, kept warm from node to node, in which cuts stand for
// the cones. Conic solves finish the points that the cuts converge on too slowly, give cuts from
// their multipliers, and take over any node at which the linear program fails or is unbounded.
package mip

import (
	"context"
	"math"
	"sync"
	"sync/atomic"

	"github.com/conic-gdp/gdp/internal/search"
	"github.com/conic-gdp/gdp/solver/conic"
)

// openMemory is roughly how many bytes the open nodes may take.
const openMemory = 120 << 20

// soloNodes are expanded before other threads are worth their copies of the relaxation.
const soloNodes = 30

// Solve minimises a problem that has no Choices and no Quadratic.
func Solve(ctx context.Context, p *conic.Problem, opt conic.Options) conic.Result {
	s := &solver{original: p, options: opt}
	result := s.run(ctx, math.Inf(1))
	if s.unbounded.Load() && result.Status == conic.NumericalError {
		return proveUnbounded(ctx, p, opt, result)
	}
	return result
}

// solver is what the workers of one search share.
type solver struct {
	original *conic.Problem
	options  conic.Options
	// nested is set in the search of a neighbourhood, which spends less on everything.
	nested bool
	// allowance is the work after which a nested search gives up on its nodes.
	allowance int64

	// unbounded is set once a node's conic relaxation has proved unbounded.
	unbounded  atomic.Bool
	iterations atomic.Int64

	// template is the root's worker as it left the root, for other threads to copy.
	templateMu sync.Mutex
	template   *worker
}

// run searches for the best point that costs less than ceiling.
func (s *solver) run(ctx context.Context, ceiling float64) conic.Result {
	result, err := search.Run(ctx, search.Task[state]{
		NewWorker: s.newWorker, Options: s.options, Solo: soloNodes,
		Cost:    func(x []float64) float64 { return cost(s.original, x) },
		Ceiling: ceiling, HasCeiling: true,
		MaxOpen: max(1000, openMemory/nodeBytes(s.original)),
	})
	if err != nil && result.Status == conic.Infeasible {
		result.Status = conic.NumericalError
	}
	result.Iterations = s.iterations.Load()
	return result
}

func (s *solver) newWorker(thread int) search.Worker[state] {
	if thread == 0 {
		return &worker{solver: s}
	}
	s.templateMu.Lock()
	defer s.templateMu.Unlock()
	return s.template.clone()
}

// nodeBytes estimates an open node: its path, its basis and the cuts that only it keeps.
func nodeBytes(p *conic.Problem) int {
	size := 400 + len(p.Vars) + 4*len(p.Rows)
	for _, cone := range p.Cones {
		if size += 40 * len(cone.Entries); cone.Kind == conic.PSD {
			size += 64 * len(p.Vars)
		}
	}
	return size
}

func cost(p *conic.Problem, x []float64) float64 {
	sum := p.Offset
	for j, v := range p.Vars {
		sum += v.Cost * x[j]
	}
	return sum
}

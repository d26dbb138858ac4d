package eval

import (
	"cmp"
	"errors"

	"github.com/conic-gdp/gdp/internal/memory"
	"github.com/conic-gdp/gdp/lang"
)

// The limits of a model. They lie well above real use, and turn a slip into a quick refusal.
const (
	MaxElements    = 25_000_000    // of one set or array
	MaxVariables   = 10_000_000    // scalar variables, case indicators included
	MaxConstraints = 10_000_000    // scalar constraints
	MaxTerms       = 250_000_000   // built in all, and in one expression with every `let` written out
	MaxRounds      = 2_000_000_000 // of one generator
	MaxNesting     = 2_000         // of function calls in one expression with every `let` written out
	MaxRecursion   = 1_000         // of calls of the user's functions
)

// maxDepth keeps the recursion of a deeply nested function within the stack.
const maxDepth = 20 * MaxRecursion

// stepsBetweenChecks is how much work may pass before the context is looked at again.
const stepsBetweenChecks = 4096

// work counts n steps, and stops evaluation if its context has ended.
func (e *Evaluator) work(n int) {
	e.steps += n
	if e.steps >= stepsBetweenChecks {
		e.checkContext()
	}
}

func (e *Evaluator) checkContext() {
	e.steps = 0
	if err := e.ctx.Err(); err != nil {
		panic(stopped{err})
	}
	e.checkMemory()
}

// LimitMemory sets the bytes that the process may keep on its heap while a model is made. Zero means the usual budget.
func (e *Evaluator) LimitMemory(bytes int64) { e.budget = memory.Budget{Limit: bytes} }

func (e *Evaluator) checkMemory() {
	const looksBetweenChecks = 8 // a small model is never measured
	e.looks++
	if e.looks%looksBetweenChecks != 0 || e.stmt == nil && e.origin == nil {
		return
	}
	if e.budget.Limit == 0 {
		e.budget.Limit = memory.Usual()
	}
	const bytesOfTerm = 16
	if e.budget.Exceeded(2 * bytesOfTerm * int64(len(e.pending))) { // a sum's terms may move to a list of twice the size
		megabytes := e.budget.Limit >> 20
		fault := e.fault(cmp.Or(e.stmt, e.origin), "the model needs more than %d MB of memory", megabytes).
			WithHint("if it is meant to be this large, put `option model_memory = %d` above it, or give --option model_memory=%[1]d", 4*megabytes)
		fault.Cause = ErrMemory
		panic(fault)
	}
}

// ErrMemory is the cause of the error of a statement that ran out of its budget.
var ErrMemory = errors.New("out of memory")

// limit refuses a count that is above the most allowed.
func (e *Evaluator) limit(at lang.Node, count float64, most int, what string) {
	if !(count <= float64(most)) {
		e.fail(at, "too many %s: %s, where the limit is %d", what, numberText(count), most)
	}
}

package eval

import "github.com/conic-gdp/gdp/lang"

// The limits of a model. They lie well above real use, and turn a slip into a quick refusal.
const (
	MaxElements    = 25_000_000  // of one set or array
	MaxVariables   = 10_000_000  // scalar variables, case indicators included
	MaxConstraints = 10_000_000  // scalar constraints
	MaxTerms       = 250_000_000 // built in all, and in one expression with every `let` written out
	MaxNesting     = 2_000       // of function calls in one expression with every `let` written out
	MaxRecursion   = 1_000       // of calls of the user's functions
)

// maxDepth keeps the recursion of a deeply nested function within the stack.
const maxDepth = 20 * MaxRecursion

// stepsBetweenChecks is how much work may pass before the context is looked at again.
const stepsBetweenChecks = 4096

// work counts n steps, and stops evaluation if its context has ended.
func (e *Evaluator) work(n int) {
	if e.steps += n; e.steps >= stepsBetweenChecks {
		e.checkContext()
	}
}

func (e *Evaluator) checkContext() {
	e.steps = 0
	if err := e.ctx.Err(); err != nil {
		panic(stopped{err})
	}
}

// limit refuses a count that is above the most allowed.
func (e *Evaluator) limit(at lang.Node, count float64, most int, what string) {
	if !(count <= float64(most)) {
		e.fail(at, "too many %s: %s, where the limit is %d", what, numberText(count), most)
	}
}

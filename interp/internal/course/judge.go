package course

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/interp/internal/report"
	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

// Work is what a student, or the solution, has declared.
type Work interface {
	Model() *model.Model
	// Number returns the value of a name, if that is a constant.
	Number(ctx context.Context, name string) (float64, bool)
}

// Objection says why an answer is not right, in words for the student.
type Objection struct{ Reason string }

func (o *Objection) Error() string { return o.Reason }

func object(format string, args ...any) error { return &Objection{fmt.Sprintf(format, args...)} }

// tolerance is how far, relatively, a figure may be from the solution's: students round.
const tolerance = 1e-3

// solverOptions bound the work on a student's model without depending on the clock.
func solverOptions() run.Options { return run.Options{Threads: 1, NodeLimit: 5000} }

// hearing is one criterion being applied to an answer.
type hearing struct {
	answer, solution Work
	names            []string
}

// criterion is one line of a judge block: a word, and the names that it concerns.
type criterion struct {
	apply func(hearing, context.Context) error
	names []string
}

func parseCriteria(block string) (criteria []criterion, err error) {
	known := map[string]func(hearing, context.Context) error{
		"set": hearing.sameSet, "tight": hearing.asTight, "optimum": hearing.sameOptimum, "value": hearing.sameValue,
		"linear": hearing.isLinear, "convex": hearing.isConvex, "cones": hearing.asFewCones,
	}
	for line := range strings.Lines(block) {
		word, names, _ := strings.Cut(strings.TrimSpace(line), " ")
		if known[word] == nil {
			return nil, fmt.Errorf("there is no criterion %q", word)
		}
		criteria = append(criteria, criterion{known[word], strings.Fields(strings.ReplaceAll(names, ",", " "))})
	}
	return criteria, nil
}

// Judge compares what an answer means with what the solution means. It returns nil if the
// answer is right, an *Objection if it is not, and any other error if it could not tell.
func (e *Exercise) Judge(ctx context.Context, answer, solution Work) error {
	for _, c := range e.criteria {
		err := c.apply(hearing{answer, solution, c.names}, ctx)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if fault, ok := errors.AsType[*model.Error](err); ok {
			return object("Your model cannot be solved: %s.", fault.Message)
		} else if err != nil {
			return err
		}
	}
	return nil
}

func near(a, b float64) bool { return math.Abs(a-b) <= tolerance*max(1, math.Abs(b)) }

func (h hearing) sameValue(ctx context.Context) error {
	for _, name := range h.names {
		want, ok := h.solution.Number(ctx, name)
		if !ok {
			return fmt.Errorf("the solution declares no number %s", name)
		}
		switch got, ok := h.answer.Number(ctx, name); {
		case !ok:
			return object("Give your answer as `param %s = ...`.", name)
		case near(got, want):
		case got > want:
			return object("%s is too high for `%s`.", report.Value(got), name)
		default:
			return object("%s is too low for `%s`.", report.Value(got), name)
		}
	}
	return nil
}

// sameOptimum counts maximising f and minimising −f as the same aim.
func (h hearing) sameOptimum(ctx context.Context) error {
	answer, solution := h.answer.Model(), h.solution.Model()
	if answer.Objective.Expr.IsConstant() {
		return object("Your model has no objective yet: say what to `minimize` or `maximize`.")
	}
	want, err := solveReference(ctx, solution)
	if err != nil {
		return err
	}
	got, err := lib.Solve(ctx, answer, solverOptions())
	switch {
	case err != nil:
		return err
	case got.Status == conic.Unbounded:
		return object("Your objective improves without end. Is it the right way round?")
	case got.X == nil:
		return object("Your model gives no point: its status is %s.", got.Status)
	}
	value := got.Objective
	if answer.Objective.Maximize != solution.Objective.Maximize {
		value = -value
	}
	if !near(value, want.Objective) {
		return object("Your optimum is %s, which is not the story's. Look again at the objective.", report.Value(got.Objective))
	}
	return nil
}

func solveReference(ctx context.Context, m *model.Model) (*run.Result, error) {
	result, err := lib.Solve(ctx, m, solverOptions())
	if err != nil || result.X == nil {
		return nil, errors.New("the exercise's own solution could not be solved")
	}
	return result, nil
}

func (h hearing) isLinear(context.Context) error {
	m := h.answer.Model()
	if len(m.Disjunctions)+len(m.Conditionals) > 0 || slices.ContainsFunc(m.Constraints, func(c model.Constraint) bool { return !linear(c.Prop) }) {
		return object("Here you are the reformulation: write linear constraints only, with no logic, cases or products of variables.")
	}
	return nil
}

func linear(p model.Prop) bool {
	switch q := p.(type) {
	case model.Compare:
		return q.Left.IsAffine() && q.Right.IsAffine()
	case model.And:
		return !slices.ContainsFunc(q, func(part model.Prop) bool { return !linear(part) })
	}
	return false
}

func (h hearing) isConvex(ctx context.Context) error {
	summary, err := lib.Classify(ctx, h.answer.Model(), solverOptions())
	if err == nil && summary.Nonconvex != nil {
		return object("As it is written, gdp cannot tell that your model is convex: %s.", summary.Nonconvex.Message)
	}
	return err
}

// asFewCones wants second-order cones only, and no more of them than the solution has.
func (h hearing) asFewCones(ctx context.Context) error {
	var counts [2]int
	for i, work := range []Work{h.answer, h.solution} {
		summary, err := lib.Classify(ctx, work.Model(), solverOptions())
		if err != nil {
			return err
		}
		for _, kind := range slices.Sorted(maps.Keys(summary.Size.Cones)) {
			n := summary.Size.Cones[kind]
			if n > 0 && kind != model.SOCone && kind != model.RSOCone {
				return object("Your model needs a %s cone. Use only inequalities of the form `w^2 <= u * v`.", kind)
			}
			counts[i] += n
		}
	}
	if counts[0] > counts[1] {
		return object("That is the right set, with %d cones. It can be done with %d.", counts[0], counts[1])
	}
	return nil
}

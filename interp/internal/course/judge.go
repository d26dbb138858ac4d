package course

import (
	"cmp"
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
)

// Work is what a student, or the solution, has declared.
type Work interface {
	Model() *model.Model
	// Number returns the value of a name, if that is a constant.
	Number(ctx context.Context, name string) (float64, bool)
	// Exprs returns the scalars that a name stands for, or nil.
	Exprs(ctx context.Context, name string) []model.Expr
}

// Runner runs a script by itself, and returns what it declared.
type Runner func(ctx context.Context, script string) (Work, error)

// Objection says why an answer is not right, in words for the student.
type Objection struct{ Reason string }

func (o *Objection) Error() string { return o.Reason }

func object(format string, args ...any) error { return &Objection{fmt.Sprintf(format, args...)} }

// tolerance is how far, relatively, a figure may be from the solution's: students round.
const tolerance = 1e-3

// solverOptions bound the work on a student's model without depending on the clock.
func solverOptions() run.Options { return run.Options{Threads: 1, NodeLimit: 5000} }

// hearing is one answer being judged.
type hearing struct {
	answer, solution Work
	// given are the variables of the starting text.
	given []string
	// names are those that the criterion in hand concerns. One that names none goes on with those before.
	names []string
}

// criterion is one line of a judge block: a word, and the names that it concerns.
type criterion struct {
	apply func(*hearing, context.Context) error
	names []string
}

func parseCriteria(block string) (criteria []criterion, err error) {
	known := map[string]func(*hearing, context.Context) error{
		"set": (*hearing).sameSet, "tight": (*hearing).asTight, "objective": (*hearing).sameAim, "value": (*hearing).sameValue,
		"linear": (*hearing).isLinear, "convex": (*hearing).isConvex, "cones": (*hearing).asFewCones,
	}
	for line := range strings.Lines(block) {
		words := strings.Fields(strings.ReplaceAll(line, ", ", " "))
		switch {
		case len(words) == 0:
			continue
		case known[words[0]] == nil:
			return nil, fmt.Errorf("there is no criterion %q; there are %s", words[0], strings.Join(slices.Sorted(maps.Keys(known)), ", "))
		case words[0] == "value" && len(words) == 1:
			return nil, errors.New("`value` needs the name of a param")
		}
		criteria = append(criteria, criterion{known[words[0]], words[1:]})
	}
	return criteria, nil
}

// Judge compares what an answer means with what the solution means. It returns nil if the
// answer is right, an *Objection if it is not, and any other error if it could not tell.
func (e *Exercise) Judge(ctx context.Context, answer Work, run Runner) error {
	h, err := e.hear(ctx, answer, run)
	for i := 0; err == nil && ctx.Err() == nil && i < len(e.criteria); i++ {
		if c := e.criteria[i]; len(c.names) > 0 {
			h.names = c.names
		}
		err = e.criteria[i].apply(h, ctx)
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if fault, ok := errors.AsType[*model.Error](err); ok {
		return object("Your model cannot be solved: %s.", fault.Message)
	}
	return err
}

func (e *Exercise) hear(ctx context.Context, answer Work, run Runner) (*hearing, error) {
	start, err := run(ctx, e.Start)
	if err != nil {
		return nil, fmt.Errorf("the exercise's starting text has an error: %v", err) //nolint:errorlint // its place is not in the student's text
	}
	h := &hearing{answer: answer}
	for _, v := range start.Model().Vars {
		h.given = append(h.given, v.Name)
	}
	if h.solution, err = run(ctx, e.Start+e.Solution); err != nil {
		return nil, fmt.Errorf("the exercise's own solution has an error: %v", err) //nolint:errorlint // as above
	}
	return h, nil
}

// Verify tries the exercise on its own answers: the solution and the others that are right must
// pass, and the starting text and the mistakes must not.
func (e *Exercise) Verify(ctx context.Context, run Runner) error {
	reply := func(code string) (string, error) {
		answer, err := run(ctx, e.Start+code)
		if err == nil {
			err = e.Judge(ctx, answer, run)
		}
		if objection, wrong := errors.AsType[*Objection](err); wrong {
			return objection.Reason, nil
		}
		return "", err
	}
	for _, code := range append([]string{e.Solution}, e.Also...) {
		if reason, err := reply(code); err != nil {
			return err
		} else if reason != "" {
			return fmt.Errorf("this right answer is refused:\n%s%s", code, reason)
		}
	}
	for _, mistake := range append([]Mistake{{Code: "# nothing at all\n"}}, e.Wrong...) {
		if reason, err := reply(mistake.Code); err != nil {
			return err
		} else if reason == "" || !strings.Contains(reason, mistake.Reply) {
			return fmt.Errorf("this wrong answer does not get the reply that it should:\n%s%s", mistake.Code, cmp.Or(reason, "It is accepted."))
		}
	}
	return nil
}

func near(a, b float64) bool { return math.Abs(a-b) <= tolerance*max(1, math.Abs(b)) }

func (h *hearing) sameValue(ctx context.Context) error {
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

func (h *hearing) isLinear(context.Context) error {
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

func (h *hearing) isConvex(ctx context.Context) error {
	summary, err := lib.Classify(ctx, h.answer.Model(), solverOptions())
	if err == nil && summary.Nonconvex != nil {
		return object("As it is written, gdp cannot tell that your model is convex: %s.", summary.Nonconvex.Message)
	}
	return err
}

// asFewCones wants second-order cones only, and no more of them than the solution has.
func (h *hearing) asFewCones(ctx context.Context) error {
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

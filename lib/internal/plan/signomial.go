package plan

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/internal/signomial"
	"github.com/conic-gdp/gdp/lib/model"
)

const wordECP, wordSECP, wordSequential = "ecp", "secp", "sequential"

// mostTermsTightened is the size up to which bounds are tightened by optimisation. A larger program
// has only the propagation that is part of its relaxation.
const mostTermsTightened = 2000

// signomials reads the model for the method named: with its bounds tightened if that is asked for,
// or if it is what it takes to prove the variables positive.
func (j *job) signomials(ctx context.Context, word string, tighten bool) (*signomial.Program, error) {
	program, err := signomial.Read(ctx, j.logical)
	if err != nil || tighten && program.Census().Terms <= mostTermsTightened {
		tight, failure := j.tightened(ctx, math.Inf(1))
		if failure != nil {
			return nil, failure
		}
		if tight != nil {
			if better, failure := signomial.Read(ctx, j.eased(tight)); failure == nil {
				return better, nil
			}
		}
	}
	var fault *model.Error
	if errors.As(err, &fault) {
		return nil, &model.Error{Pos: fault.Pos, Message: word + " needs a signomial program: " + fault.Message, Hint: fault.Hint}
	}
	return program, err
}

// eased gives a little room to derived bounds. An equation may pin a variable between two that
// rounding alone keeps apart, and in logarithms they could then exclude its solution.
func (j *job) eased(tight *model.Model) *model.Model {
	const room = 1e-7
	out := *tight
	out.Vars = slices.Clone(tight.Vars)
	for i := range out.Vars {
		if v, given := &out.Vars[i], &j.logical.Vars[i]; !v.Discrete() {
			v.Lower = max(given.Lower, v.Lower-room*math.Abs(v.Lower))
			v.Upper = min(given.Upper, v.Upper+room*math.Abs(v.Upper))
		}
	}
	return &out
}

// signomialRelaxation returns the relaxation of a method for signomials.
func signomialRelaxation(word string) func(*job, context.Context) (restated, error) {
	return func(j *job, ctx context.Context) (restated, error) {
		program, err := j.signomials(ctx, word, word != wordECP)
		if err != nil {
			return restated{}, err
		}
		relaxed, err := program.Relaxation(ctx, word != wordECP)
		return restated{Model: relaxed, back: program.Point}, err
	}
}

// describeSignomial says what the methods for signomials would find in the model.
func (j *job) describeSignomial(ctx context.Context) (class string, lines []string) {
	program, err := signomial.Read(ctx, j.logical)
	if err != nil {
		if asked := j.askedNonconvex(); asked != nil {
			return "", []string{asked.word + " does not apply: " + err.Error()}
		}
		return "", nil
	}
	c := program.Census()
	if c.Logged == 0 {
		return "", nil
	}
	lines = []string{fmt.Sprintf("signomials: %d with the objective, %d of them not convex in logarithms; terms %d, positive variables %d",
		c.Rows, c.Nonconvex, c.Terms, c.Logged)}
	switch {
	case j.askedNonconvex() != nil:
	case c.Entangled:
		lines = append(lines, "  auto: secp leads, since terms have several factors and powers; the other methods get turns")
	default:
		return "", append(lines, "  auto: secp gets turns, since no term is more than a power or a product of two")
	}
	return "signomial", lines
}

// describeIfAsked is describeSignomial for the methods that leave it to secp to speak under auto.
func (j *job) describeIfAsked(ctx context.Context) (class string, lines []string) {
	if j.askedNonconvex() == nil {
		return "", nil
	}
	return j.describeSignomial(ctx)
}

func (j *job) signomialClass(program *signomial.Program) string {
	switch c := program.Census(); {
	case c.Logged == 0 && !c.Curved:
		return class(j.found)
	case c.Nonconvex == 0:
		return discreteness(j.logical) + "geometric program"
	}
	return discreteness(j.logical) + "signomial program"
}

package plan

import (
	"context"
	"math"

	"github.com/conic-gdp/gdp/internal/race"
	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/internal/signomial"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	// The search that does not lead has laggingShare of the work until it has a bound, and a handicap then.
	laggingShare, laggingHandicap = 0.25, 1.5
	// These are about the operations, for each term of the signomials, that it takes to begin a
	// search, to run a sequence of exponential-cone programs, and to solve the root of RPT.
	setupWork, sequenceWork, productsWork = 4e5, 3e6, 3e7
	// lastWork is what a search in logarithms gets where it is not expected to lead, and the other has given up.
	lastWork = 1e9
	// glanceNodes limits the search of a relaxation that only serves as a start.
	glanceNodes = 100
)

// solveInLogarithms proves the optimum of a signomial program by branching on logarithms.
func (j *job) solveInLogarithms(ctx context.Context) (*run.Result, error) {
	program, err := j.signomials(ctx, wordSECP, false)
	if err != nil {
		return nil, err
	}
	if program.Census().Nonconvex == 0 && isContinuous(j.logical) {
		return solveInSequence(wordSECP)(j, ctx)
	}
	return j.race(ctx, inLogarithms(program), sequenceRival(program))
}

// inLogarithms is the search of a program in logarithms.
func inLogarithms(program *signomial.Program) rival {
	return rival{solve: func(j *job, ctx context.Context) (*run.Result, error) {
		logs, err := program.InLogarithms(ctx)
		if err != nil {
			return nil, err
		}
		result, err := j.search(ctx, guidance{restated: restated{Model: logs, back: program.Point, forth: program.Logs}, method: wordSECP})
		if err != nil {
			return nil, err
		}
		result.Class = j.signomialClass(program)
		return result, nil
	}}
}

// worthLogarithms returns the model as a signomial program if it is one that logarithms change, and otherwise nil.
func (j *job) worthLogarithms(ctx context.Context) *signomial.Program {
	program, _ := signomial.Read(ctx, j.logical) // any other model is left to the other methods
	if program == nil || program.Census().Logged == 0 {
		return nil
	}
	return program
}

// raceSignomial has a signomial program searched both in logarithms and as it is written.
// Logarithms make one secant of a whole monomial, but they bend what was linear. So they lead where
// a term has several factors and powers, and otherwise they only get turns.
func (j *job) raceSignomial(ctx context.Context, program *signomial.Program, written rival, ranges *rootRanges) (*run.Result, error) {
	census := program.Census()
	terms, logs := float64(census.Terms), inLogarithms(program)
	lagging := race.Entrant{Delay: max(setupWork*terms/laggingShare, firstDelay), First: laggingShare, Handicap: laggingHandicap}
	var rivals []rival
	if census.Entangled {
		j.logf("Auto: secp, since the model is a signomial program with products of powers")
		written.Entrant = lagging
		written.Patience = math.Inf(1)
		rivals = []rival{logs, sequenceRival(program), written, j.rptRival(ranges, productsWork*terms)}
	} else {
		logs.Entrant = lagging
		logs.Patience = lastWork
		rivals = []rival{written, logs, j.rptRival(ranges, 0)}
	}
	result, err := j.race(ctx, rivals...)
	if err == nil {
		result.Class = j.signomialClass(program)
	}
	return result, err
}

// sequenceRival brings the bound of secp and the point of sequential: when the search has no point at its
// first pause, or else when it has spent as much as that will.
func sequenceRival(program *signomial.Program) rival {
	terms := race.Entrant{Delay: sequenceWork * float64(program.Census().Terms), Finder: true, Patience: math.Inf(1)}
	return rival{Entrant: terms, solve: func(j *job, ctx context.Context) (*run.Result, error) {
		quiet := *j
		quiet.Log, quiet.Threads, quiet.NodeLimit = nil, 1, glanceNodes
		answer, relaxedSize, err := quiet.signomialBound(ctx, program, true)
		if err == nil && answer.Status != conic.Infeasible {
			answer, err = quiet.descend(ctx, program, answer)
		}
		if err != nil {
			return nil, err
		}
		answer.Nodes = 0
		result := j.judge(answer)
		result.Method, result.Size = wordSECP, relaxedSize
		if result.X != nil {
			j.seat.Offer(answer.X[:len(j.logical.Vars)], lower.Sign(j.source)*result.Objective)
		}
		return result, nil
	}}
}

package plan

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/lib/internal/lower"
	"github.com/conic-gdp/gdp/lib/internal/signomial"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	// A rival search gets these multiples of the work of the main one: while its bound is the
	// worse of the two, and while it is the better.
	laggingShare, leadingShare = 0.25, 2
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
	return j.searchLogarithms(ctx, program, guidance{plugins: []nonlinear.Plugin{j.sequencePlugin(program)}})
}

// searchLogarithms searches the program in logarithms, of which the guidance speaks.
func (j *job) searchLogarithms(ctx context.Context, program *signomial.Program, g guidance) (*run.Result, error) {
	logs, err := program.InLogarithms(ctx)
	if err != nil {
		return nil, err
	}
	g.restated, g.method = restated{Model: logs, back: program.Point}, wordSECP
	result, err := j.search(ctx, g)
	if err != nil {
		return nil, err
	}
	result.Class = j.signomialClass(program)
	return result, nil
}

// adviseSignomial has a signomial program searched both in logarithms and as it is written.
// Logarithms make one secant of a whole monomial, but they bend what was linear. So they lead where
// a term has several factors and powers, and otherwise they only get turns.
func (j *job) adviseSignomial(ctx context.Context, g *guidance) error {
	program, _ := signomial.Read(ctx, j.logical) // any other model is left to the other methods
	if program == nil {
		return ctx.Err()
	}
	census := program.Census()
	if census.Logged == 0 {
		return nil
	}
	rival := &rivalSearch{job: j.aside(), least: setupWork * float64(census.Terms), share: laggingShare}
	rival.Gap *= gapShare // so that rounding does not keep its bound from ending the main search
	var result *run.Result
	var err error
	if census.Entangled {
		j.logf("Auto: secp, since the model is a signomial program with products of powers")
		rival.in, rival.out, rival.reserve = program.Point, program.Logs, math.Inf(1)
		rival.search = func(ctx context.Context, g guidance) (*run.Result, error) {
			if g.budget < productsWork*float64(census.Terms) {
				return rival.job.search(ctx, g)
			}
			return rival.searchBesideRPT(ctx, g)
		}
		result, err = j.searchLogarithms(ctx, program, guidance{plugins: []nonlinear.Plugin{j.sequencePlugin(program), rival.turn}})
	} else {
		rival.in, rival.out, rival.reserve = slices.Clone, slices.Clone, lastWork
		rival.inLogarithms = true
		rival.search = func(ctx context.Context, g guidance) (*run.Result, error) {
			for i, x := range g.starts {
				g.starts[i] = program.Logs(x)
			}
			return rival.searchLogarithms(ctx, program, g)
		}
		g.plugins = append(g.plugins, rival.turn)
		result, err = j.searchBesideRPT(ctx, *g)
	}
	if err == nil {
		g.settled = rival.conclusion(ctx, j, result)
		g.settled.Class = j.signomialClass(program)
	}
	return err
}

// aside returns the job for work that the user does not watch.
func (j *job) aside() *job {
	quiet := *j
	quiet.Log, quiet.Progress, quiet.Trace, quiet.Threads = nil, nil, nil, 1
	return &quiet
}

// rivalSearch is a search of the same model in other variables. It starts afresh at each of its turns.
type rivalSearch struct {
	*job
	search func(context.Context, guidance) (*run.Result, error)
	// in maps a point of the main search to one of j.logical, and out maps back.
	in, out func([]float64) []float64
	// credit is the work that it has earned, at share; a turn with less than least is not worth taking.
	credit, share, least float64
	// inLogarithms says that this search is the one in logarithms, and the main one is on the model as written.
	inLogarithms bool
	// reserve is the work that it gets if the main search gives up.
	reserve float64
	// last is the result of its latest turn, and over says that another would add nothing.
	last *run.Result
	over bool
}

func (r *rivalSearch) turn(ctx context.Context, t nonlinear.Turn) nonlinear.Advice {
	advice := nonlinear.Advice{Bound: math.Inf(-1)}
	r.credit += r.share * t.Work
	if r.credit < r.least || r.over {
		return advice
	}
	g := guidance{budget: r.credit}
	if t.Point != nil {
		g.starts = append(g.starts, r.in(t.Point))
	}
	result, err := r.search(ctx, g)
	if err != nil {
		r.over = true
		return advice
	}
	r.last, r.over, r.credit, r.share = result, result.Status != conic.NodeLimit, 0, laggingShare
	if bound := lower.Sign(r.source) * result.Bound; bound > advice.Bound {
		advice.Bound = bound
		if bound > t.Bound {
			r.share = leadingShare
		}
	}
	if result.X != nil {
		advice.Points = append(advice.Points, r.out(r.withHelpers(result.X)))
	}
	return advice
}

// conclusion returns the result of j's search with what the rival adds. If that search gave up, as it
// may where variables have no bounds, the rival first gets a last turn.
func (r *rivalSearch) conclusion(ctx context.Context, j *job, result *run.Result) *run.Result {
	gaveUp := result.Status == conic.Feasible || result.Status == conic.NumericalError
	if gaveUp {
		r.turn(ctx, nonlinear.Turn{Work: r.reserve / r.share})
	}
	switch last := r.last; {
	case last == nil:
		return result
	case isProved(last), gaveUp && r.over && last.X != nil && !r.inLogarithms:
		// Where neither has a proof, the reason that names the user's own variables is the one to give.
		return j.pooled(last, result)
	case gaveUp:
		return j.pooled(result, last)
	}
	return result
}

// withHelpers extends a point of the source to one of j.logical, with NaN for what is not known.
func (j *job) withHelpers(x []float64) []float64 {
	point := startOf(j.logical)
	copy(point, x)
	return point
}

// sequencePlugin gives a search in logarithms the bound of secp and the point of sequential, once:
// when the search has no point at its first pause, or else when it has spent as much as that will.
func (j *job) sequencePlugin(program *signomial.Program) nonlinear.Plugin {
	quiet, debt, done := j.aside(), sequenceWork*float64(program.Census().Terms), false
	quiet.NodeLimit = glanceNodes
	return func(ctx context.Context, t nonlinear.Turn) nonlinear.Advice {
		advice := nonlinear.Advice{Bound: math.Inf(-1)}
		debt -= t.Work
		if done || debt > 0 && t.Point != nil {
			return advice
		}
		done = true
		answer, _, err := quiet.signomialBound(ctx, program, true)
		if err == nil && answer.Status != conic.Infeasible {
			answer, err = quiet.descend(ctx, program, answer)
		}
		if err == nil {
			advice.Bound = answer.Bound
		}
		if answer.X != nil {
			advice.Points = append(advice.Points, program.Logs(answer.X))
		}
		return advice
	}
}

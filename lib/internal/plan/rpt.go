package plan

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/internal/race"
	"github.com/conic-gdp/gdp/lib/internal/reform"
	"github.com/conic-gdp/gdp/lib/internal/rpt"
	"github.com/conic-gdp/gdp/lib/internal/rpt/product"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

const wordRPT, wordSDP, wordHyperplanes = "rpt", "sdp", "hyperplanes"

// rptOptions reads the options, and the words of `using` that stand for them.
func (j *job) rptOptions() (o rpt.Options, err error) {
	products := j.Products
	o.SDP, o.Hyperplanes = j.SDP, slices.Contains(j.words, wordHyperplanes)
	for _, word := range j.words {
		if _, err := product.ParseSet(word); err == nil {
			products = word
			o.SDP = cmp.Or(o.SDP, new(bool))
		}
	}
	if wanted := slices.Contains(j.words, wordSDP); wanted {
		o.SDP = &wanted
	}
	o.Exhaustive = products != ""
	o.Pairs, err = product.ParseSet(cmp.Or(products, "all"))
	return o, err
}

// rptProblem rewrites a model for RPT, with its disjunctions treated as asked. Otherwise they are
// flattened by big-M, or kept whole where the bounds for that are missing.
func (j *job) rptProblem(ctx context.Context, m *model.Model, assisted bool) (*rpt.Problem, rpt.Options, error) {
	o, err := j.rptOptions()
	o.Assisted = assisted
	if err != nil {
		return nil, o, err
	}
	r, asked, err := j.askedRoute()
	if err != nil {
		return nil, o, err
	}
	p, err := rpt.Rewrite(ctx, m, o)
	if err != nil || r.Method == reform.Whole {
		return p, o, err
	}
	r.Method = cmp.Or(r.Method, reform.BigM)
	r.Annotate = true
	flat, err := reform.Apply(ctx, p.Model, r.Options)
	if err == nil {
		p.Flat = flat
	} else if !asked {
		err = ctx.Err()
	}
	return p, o, err
}

func (j *job) rptRelaxation(ctx context.Context) (restated, error) {
	p, o, err := j.rptProblem(ctx, j.logical, false)
	if err != nil {
		return restated{}, err
	}
	relaxed, err := p.Relax(ctx, o, true)
	if err != nil {
		return restated{}, err
	}
	out := restated{Model: relaxed.Model}
	if relaxed.Thinned {
		out.warnings = []*model.Error{{Pos: j.source.Objective.Pos, Message: fmt.Sprintf(
			"all products would be too many, so the relaxation is thinned to %d entries of U and these products: %s",
			relaxed.Entries, cmp.Or(relaxed.Products(), "none"))}}
	}
	return out, nil
}

func (j *job) solveRPT(ctx context.Context) (*run.Result, error) {
	return j.race(ctx, rival{solve: func(j *job, ctx context.Context) (*run.Result, error) {
		return j.searchRPT(ctx, &rootRanges{cutoff: math.Inf(1)}, math.Inf(1))
	}})
}

// rootRanges is what the root of the factorable search has proved of the variables, for a best point below a cutoff.
type rootRanges struct {
	box    []nonlinear.Interval
	cutoff float64
}

const (
	// rewritingWork is what the rewriting for RPT costs, for each coefficient of the model.
	rewritingWork = 3000
	// rptPatience is the work in which RPT must pass the bound at which the first search gave up. That must
	// where variables have no bounds, and products may need none.
	rptPatience = 1e9
)

// rptRival is RPT beside another search. It starts once that has done about the work of the rewriting,
// or a given delay, within the ranges found by then. It waits the longer, the more of the model is linear.
func (j *job) rptRival(ranges *rootRanges, delay float64) rival {
	rewriting := rewritingWork * float64(size(j.found.Model).Nonzeros+len(j.logical.Vars))
	delay = max(delay, rewriting/nonlinearShare(j.logical), firstDelay)
	return rival{
		Entrant: race.Entrant{Delay: delay, Patience: rptPatience},
		solve:   func(j *job, ctx context.Context) (*run.Result, error) { return j.searchRPT(ctx, ranges, rptPatience) },
	}
}

// nonlinearShare is the share of a model's variables that stand in a product or a function.
func nonlinearShare(m *model.Model) float64 {
	curved := map[model.Var]bool{}
	mark := func(sides ...model.Expr) {
		for _, e := range sides {
			model.Expr{Calls: e.Calls}.EachVar(func(v model.Var) { curved[v] = true })
		}
	}
	mark(m.Objective.Expr)
	m.Walk(func(b *model.Block) {
		for _, c := range b.Constraints {
			switch p := c.Prop.(type) {
			case model.Compare:
				mark(p.Left, p.Right)
			case model.Member:
				mark(p.Entries...)
			}
		}
	})
	return float64(1+len(curved)) / float64(1+len(m.Vars))
}

// searchRPT searches the lightest form of the model within some ranges, and enters any other in the race.
func (j *job) searchRPT(ctx context.Context, ranges *rootRanges, patience float64) (*run.Result, error) {
	m, cutoff := *j.logical, ranges.cutoff
	m.Vars = slices.Clone(m.Vars)
	for i := range min(len(ranges.box), len(m.Vars)) {
		v := &m.Vars[i]
		v.Lower, v.Upper = max(v.Lower, ranges.box[i].Lo), min(v.Upper, ranges.box[i].Hi)
	}
	p, o, err := j.rptProblem(ctx, &m, ranges.box != nil)
	if err != nil {
		return nil, err
	}
	p.Source = j.logical
	forms := p.Forms(o)
	for _, form := range forms[1:] {
		j.enter(rival{Entrant: race.Entrant{Patience: patience}, solve: func(j *job, ctx context.Context) (*run.Result, error) {
			task := j.rptTask(o)
			task.Reserve = true
			return j.searchForm(ctx, form, task, cutoff)
		}})
	}
	return j.searchForm(ctx, forms[0], j.rptTask(o), cutoff)
}

// searchForm searches one form, which holds the points below a cutoff.
func (j *job) searchForm(ctx context.Context, form *rpt.Problem, task rpt.Task, cutoff float64) (*run.Result, error) {
	var tree []conic.Node
	task.Solver.Tripwire = j.logicalWire(ctx).Below(cutoff)
	if j.Trace != nil {
		task.Solver.Trace = func(n conic.Node) { tree = append(tree, n) }
	}
	answer, err := form.Search(ctx, task)
	if err != nil {
		return nil, err
	}
	for _, n := range tree {
		j.tracer(answer.Model)(n)
	}
	answer.Bound = min(answer.Bound, cutoff)
	return j.rptResult(answer), nil
}

// rptTask gives a search the job's limits, its observers and its local solver.
func (j *job) rptTask(o rpt.Options) rpt.Task {
	task := rpt.Task{Options: o, Solver: j.solverOptions()}
	task.Solver.Accept = func(x []float64) bool {
		_, violation := j.gate(x)
		return violation.Amount <= model.Tolerance
	}
	var turn sync.Mutex
	task.Polish = func(ctx context.Context, start []float64) []float64 {
		turn.Lock()
		defer turn.Unlock()
		return j.polish(ctx, start)
	}
	return task
}

func (j *job) rptResult(answer rpt.Answer) *run.Result {
	gaveUp := answer.Status == conic.NumericalError
	if gaveUp && answer.X != nil {
		answer.Status = conic.Feasible
	}
	result := j.judge(answer.Result)
	result.Method, result.Size = wordRPT, size(cmp.Or(answer.Root, answer.Model))
	switch {
	case !gaveUp || result.Status == conic.Optimal:
	case answer.Unbounded != "":
		result.Reason = fmt.Sprintf("no bound on %s follows from the model, so the optimum is not proved and may not exist", answer.Unbounded)
	default:
		result.Reason = "the products could not close the gap; the method factorable may"
	}
	return result
}

// describeRPT names the classes of the model's terms with their rewritings, and counts the products.
func (j *job) describeRPT(ctx context.Context) (class string, lines []string) {
	p, o, err := j.rptProblem(ctx, j.logical, false)
	if err != nil {
		return "", nil
	}
	for _, step := range p.Steps {
		example := []rune(p.Model.Text(step.Example))
		if len(example) > longestQuote {
			example = append(example[:longestQuote], []rune(" ...")...)
		}
		line := fmt.Sprintf("%s: %s", step.Class, string(example))
		if step.Count > 1 {
			line += fmt.Sprintf(" and %d more", step.Count-1)
		}
		lines = append(lines, line, "  rpt: "+step.Rewriting)
	}
	relaxed, err := p.Relax(ctx, o, false)
	if err != nil {
		return p.Class(), append(lines, err.Error())
	}
	line := fmt.Sprintf("rpt lifts to %d entries of U; products: %s", relaxed.Entries, cmp.Or(relaxed.Products(), "none"))
	if relaxed.Order > 0 {
		line += fmt.Sprintf("; a semidefinite constraint of order %d", relaxed.Order)
	}
	lines = append(lines, line)
	if relaxed.Thinned {
		lines = append(lines, "  the other products are too many, and are added only when violated")
	}
	return p.Class(), lines
}

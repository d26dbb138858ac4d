package sdp_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/planted"
	"github.com/conic-gdp/gdp/solver/internal/sdp"
)

func free(cost float64) conic.Variable {
	return conic.Variable{Lower: math.Inf(-1), Upper: math.Inf(1), Cost: cost}
}

// inequality builds a problem of free variables and one matrix that is affine in them.
type inequality struct{ *conic.Problem }

func newInequality(order int) inequality {
	return inequality{&conic.Problem{Cones: []conic.Cone{{Kind: conic.PSD, Entries: make([]conic.Affine, order*(order+1)/2)}}}}
}

func (q inequality) at(i, j int) *conic.Affine {
	i, j = max(i, j), min(i, j)
	return &q.Cones[0].Entries[i*(i+1)/2+j]
}

// variable adds one, to which put then gives coefficients.
func (q inequality) variable(cost float64) { q.Vars = append(q.Vars, free(cost)) }

func (q inequality) put(i, j int, coef float64) {
	e := q.at(i, j)
	e.Terms = append(e.Terms, conic.Term{Coef: coef, Var: int32(len(q.Vars) - 1)})
}

// cycleTheta is Lovász's number of the cycle of odd length n.
func cycleTheta(n int) float64 {
	c := math.Cos(math.Pi / float64(n))
	return float64(n) * c / (1 + c)
}

// thetaByEigenvalue is the least largest eigenvalue of a matrix of ones whose entries on a cycle are free.
func thetaByEigenvalue(n int) *conic.Problem {
	q := newInequality(n)
	for e := range q.Cones[0].Entries {
		q.Cones[0].Entries[e].Const = -1
	}
	q.variable(1)
	for i := range n {
		q.put(i, i, 1)
	}
	for i := range n {
		q.variable(0)
		q.put(i, (i+1)%n, 1)
	}
	return q.Problem
}

// thetaByMatrix is its dual, in which every entry is a variable.
func thetaByMatrix(n int) *conic.Problem {
	q, trace := newInequality(n), conic.Row{Lower: 1, Upper: 1}
	for i := range n {
		for j := range i {
			q.variable(-2)
			q.put(i, j, 1)
		}
		q.variable(-1)
		q.put(i, i, 1)
		trace.Terms = append(trace.Terms, q.at(i, i).Terms...)
	}
	for i := range n {
		q.Rows = append(q.Rows, conic.Row{Terms: q.at(i, (i+1)%n).Terms})
	}
	q.Rows = append(q.Rows, trace)
	return q.Problem
}

// bisection bounds the cut of a cycle into equal halves. The multipliers have no interior,
// since the matrix of ones comes at no cost. The optimum is −n times the second eigenvalue.
func bisection(n int) (*conic.Problem, float64) {
	q := newInequality(n)
	q.variable(0)
	for i := range n {
		for j := range i + 1 {
			q.put(i, j, 1)
		}
	}
	for i := range n {
		q.variable(1)
		q.put(i, i, 1)
		q.at(i, i).Const, q.at(i, (i+1)%n).Const = 2, -1
	}
	return q.Problem, -float64(n) * (2 - 2*math.Cos(2*math.Pi/float64(n)))
}

// denseEigenvalue minimises the largest eigenvalue of a dense matrix plus multiples of others.
// Their costs are the slopes of that eigenvalue, so the optimum takes none of them.
func denseEigenvalue(t *testing.T, n, others int) (*conic.Problem, float64) {
	r, q, a := rand.New(rand.NewPCG(1, 1)), newInequality(n), mat.NewSymDense(n, nil)
	q.variable(1)
	for i := range n {
		q.put(i, i, 1)
		for j := range i + 1 {
			a.SetSym(i, j, r.NormFloat64())
			q.at(i, j).Const = -a.At(i, j)
		}
	}
	var eigen mat.EigenSym
	var vectors mat.Dense
	if !eigen.Factorize(a, true) {
		t.Fatal("no eigenvalues")
	}
	eigen.VectorsTo(&vectors)
	for k := range others {
		q.variable(0)
		for i := range n {
			for j := range i + 1 {
				a.SetSym(i, j, r.NormFloat64())
				q.put(i, j, a.At(i, j))
			}
		}
		q.Vars[k+1].Cost = mat.Inner(vectors.ColView(n-1), a, vectors.ColView(n-1))
	}
	return q.Problem, eigen.Values(nil)[n-1]
}

// expect checks the result against the known optimum, and returns it with the log.
func expect(t *testing.T, p *conic.Problem, optimum float64, threads int) (conic.Result, string) {
	t.Helper()
	var log strings.Builder
	r := sdp.Solve(t.Context(), p, conic.Options{Log: &log, Threads: threads})
	solved, err := planted.Instance{Problem: p, Status: conic.Optimal, Objective: optimum, X: r.X}.Judge(r)
	if !solved || conic.RelativeGap(optimum, r.Objective) > 2e-6 {
		t.Errorf("%v at %.10g, want %.10g: %v\n%s", r.Status, r.Objective, optimum, err, &log)
	}
	return r, log.String()
}

func TestEitherSideGivesTheSmallerComplement(t *testing.T) {
	for _, n := range []int{5, 21, 101} {
		for side, p := range map[string]*conic.Problem{"variables": thetaByEigenvalue(n), "constraints": thetaByMatrix(n)} {
			_, log := expect(t, p, math.Copysign(cycleTheta(n), p.Vars[0].Cost), 1)
			if want := fmt.Sprint("over ", n+1, " ", side); !strings.Contains(log, want) {
				t.Errorf("no %q in\n%s", want, log)
			}
		}
	}
}

func TestMultipliersWithNoInterior(t *testing.T) {
	for _, n := range []int{10, 40, 120} {
		p, optimum := bisection(n)
		expect(t, p, optimum, 1)
	}
}

func TestThreadsChangeNothing(t *testing.T) {
	p, optimum := denseEigenvalue(t, 70, 30)
	one, _ := expect(t, p, optimum, 1)
	if three, _ := expect(t, p, optimum, 3); !slices.Equal(one.X, three.X) {
		t.Errorf("the points are %v and %v", one.X, three.X)
	}
}

// The method is the sparse one's second on problems like these, and seldom finds a ray along
// the boundary of a cone. It must never be wrong, and must settle nearly all the others.
func TestPlantedProblems(t *testing.T) {
	trials, failed := corpus.Trials(300, 2000), 0
	for seed := range uint64(trials) {
		in := planted.Mixed(seed)
		r := sdp.Solve(t.Context(), in.Problem, conic.Options{})
		if r.Status == conic.Optimal {
			r.Duals = nil // their bound was checked at another iterate, and is judged as Bound
		}
		if solved, err := in.Judge(r); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		} else if !solved && in.Status != conic.Unbounded {
			failed++
		}
	}
	if 50*failed > trials {
		t.Errorf("%d of %d are left unsettled", failed, trials)
	}
}

func TestCertificates(t *testing.T) {
	for _, form := range []func(int) *conic.Problem{thetaByEigenvalue, thetaByMatrix} {
		// No point is a tenth better than the optimum.
		p, better := form(15), conic.Row{Lower: math.Inf(-1)}
		for j, v := range p.Vars {
			better.Terms = append(better.Terms, conic.Term{Coef: v.Cost, Var: int32(j)})
		}
		better.Upper = math.Copysign(cycleTheta(15), p.Vars[0].Cost) - 0.1
		p.Rows = append(p.Rows, better)
		r := sdp.Solve(t.Context(), p, conic.Options{})
		if solved, err := (planted.Instance{Problem: p, Status: conic.Infeasible}).Judge(r); !solved || r.Duals == nil {
			t.Errorf("%v, want a proof of infeasibility: %v", r.Status, err)
		}

		p = form(15)
		p.Rows, p.Vars[0].Cost = nil, -1
		r = sdp.Solve(t.Context(), p, conic.Options{})
		if solved, err := (planted.Instance{Problem: p, Status: conic.Unbounded}).Judge(r); !solved || r.Ray == nil {
			t.Errorf("%v, want a ray: %v", r.Status, err)
		}
	}
}

func TestLimitsGiveTheirStatus(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	late, release := context.WithDeadline(t.Context(), time.Time{})
	defer release()
	for want, ctx := range map[conic.Status]context.Context{conic.Interrupted: cancelled, conic.TimeLimit: late} {
		if r := sdp.Solve(ctx, thetaByEigenvalue(9), conic.Options{}); r.Status != want || r.Bound > cycleTheta(9) {
			t.Errorf("%v with bound %v, want %v", r.Status, r.Bound, want)
		}
	}
}

func TestAProblemTooLargeIsRefused(t *testing.T) {
	p := thetaByEigenvalue(5)
	p.Vars = append(p.Vars, slices.Repeat([]conic.Variable{free(0)}, 40_000)...)
	var log strings.Builder
	if r := sdp.Solve(t.Context(), p, conic.Options{Log: &log}); r.Status != conic.NumericalError || !strings.Contains(log.String(), "GB") {
		t.Errorf("%v\n%s", r.Status, &log)
	}
}

func BenchmarkTheta(b *testing.B) {
	for _, n := range []int{101, 501} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			p := thetaByEigenvalue(n)
			for b.Loop() {
				if r := sdp.Solve(b.Context(), p, conic.Options{}); r.Status != conic.Optimal {
					b.Fatal(r.Status)
				}
			}
		})
	}
}

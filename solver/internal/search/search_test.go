package search_test

import (
	"context"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/search"
)

// knapsack packs items, sorted by value for weight, for the least negative value.
type knapsack struct {
	value, weight []float64
	capacity      float64
	// before, if set, sees each node first and may end its expansion by returning true.
	before func(*search.Node[packing]) bool
}

type packing struct {
	next         int
	taken        uint64
	cost, weight float64
}

func newKnapsack(seed uint64, items int) *knapsack {
	rng := rand.New(rand.NewPCG(seed, 1))
	k, ratio := &knapsack{}, 2.0
	for range items {
		w := 10 + 20*rng.Float64()
		ratio -= 0.01 * rng.Float64()
		k.weight, k.value = append(k.weight, w), append(k.value, ratio*w)
		k.capacity += w / 2
	}
	return k
}

func (k *knapsack) Expand(_ context.Context, n *search.Node[packing]) {
	if k.before != nil && k.before(n) {
		return
	}
	s := n.State
	if s.weight > k.capacity {
		n.Raise(math.Inf(1))
		return
	}
	bound, room := s.cost, k.capacity-s.weight
	for i := s.next; i < len(k.value) && room > 0; i++ {
		bound -= k.value[i] * min(1, room/k.weight[i])
		room -= k.weight[i]
	}
	n.Raise(bound)
	if s.next == len(k.value) {
		n.Offer([]float64{float64(s.taken)}, s.cost)
		return
	}
	i := s.next
	with := packing{i + 1, s.taken | 1<<i, s.cost - k.value[i], s.weight + k.weight[i]}
	s.next++
	n.Branch(search.Child[packing]{State: with, Bound: bound, Var: int32(i), Lower: 1, Upper: 1})
	n.Branch(search.Child[packing]{State: s, Bound: bound, Var: int32(i)})
}

func (k *knapsack) cost(x []float64) float64 {
	cost, weight := 0.0, 0.0
	for i := range k.value {
		if uint64(x[0])>>i&1 == 1 {
			cost, weight = cost-k.value[i], weight+k.weight[i]
		}
	}
	if weight > k.capacity {
		return math.Inf(1)
	}
	return cost
}

func (k *knapsack) optimum() float64 {
	best := 0.0
	for taken := range 1 << len(k.value) {
		best = min(best, k.cost([]float64{float64(taken)}))
	}
	return best
}

func (k *knapsack) task(opt conic.Options) search.Task[packing] {
	return search.Task[packing]{Options: opt, Cost: k.cost, NewWorker: func(int) search.Worker[packing] { return k }}
}

func run(ctx context.Context, t *testing.T, task search.Task[packing]) conic.Result {
	t.Helper()
	r, err := search.Run(ctx, task)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

const rounding = 1e-9

func TestEveryOrderBracketsTheOptimum(t *testing.T) {
	for seed := range uint64(48) {
		k := newKnapsack(seed, 13)
		want, gap := k.optimum(), []float64{1e-9, 1e-2}[seed%2]
		task := k.task(conic.Options{Gap: gap, Threads: 1 + int(seed/2%4)})
		task.Plunge, task.MaxOpen = []float64{0, search.DepthFirst}[seed/8%2], int(seed/16)*3
		r := run(t.Context(), t, task)
		if r.Status != conic.Optimal || r.Bound > want+rounding || conic.RelativeGap(r.Objective, r.Bound) > gap ||
			math.Abs(k.cost(r.X)-r.Objective) > rounding {
			t.Errorf("seed %d: got %+v, want %v", seed, r, want)
		}
	}
}

func TestLimitsKeepATrueBound(t *testing.T) {
	k := newKnapsack(1, 14)
	want := k.optimum()
	for threads := 1; threads <= 3; threads++ {
		r := run(t.Context(), t, k.task(conic.Options{NodeLimit: 25, Threads: threads}))
		if r.Status != conic.NodeLimit || r.Nodes != 25 || r.Bound > want || math.IsInf(r.Bound, 0) {
			t.Errorf("node limit: %+v", r)
		}
	}
	past, cancel := context.WithDeadline(t.Context(), time.Time{})
	defer cancel()
	if r := run(past, t, k.task(conic.Options{Known: []float64{1}})); r.Status != conic.TimeLimit || r.X == nil || !math.IsInf(r.Bound, -1) {
		t.Errorf("deadline: %+v", r)
	}
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	r := run(ctx, t, k.task(conic.Options{Progress: func(conic.Progress) { interrupt() }}))
	if r.Status != conic.Interrupted || r.X == nil || r.Bound > want {
		t.Errorf("interrupt: %+v", r)
	}
}

func TestDoubtIsNeverAVerdict(t *testing.T) {
	k := newKnapsack(2, 10)
	if r := run(t.Context(), t, k.task(conic.Options{Accept: func([]float64) bool { return false }})); r.Status != conic.NumericalError || r.X != nil {
		t.Errorf("all points refused: %+v", r)
	}
	k.before = func(n *search.Node[packing]) bool { return n.Depth == 1 && n.State.taken == 1 }
	if r := run(t.Context(), t, k.task(conic.Options{})); r.Status != conic.NumericalError || r.X == nil || r.Bound > k.optimum() {
		t.Errorf("a node given up: %+v", r)
	}
}

func TestPanicBecomesAnError(t *testing.T) {
	k := newKnapsack(3, 14)
	k.before = func(n *search.Node[packing]) bool {
		if n.Count() > 20 {
			panic("broken worker")
		}
		return false
	}
	r, err := search.Run(t.Context(), k.task(conic.Options{Threads: 3}))
	if err == nil || !strings.Contains(err.Error(), "broken worker") || r.Status != conic.NumericalError || r.Bound > k.optimum() {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestCeilingInfeasibleAndUnbounded(t *testing.T) {
	k := newKnapsack(4, 10)
	task := k.task(conic.Options{})
	task.Ceiling, task.HasCeiling = k.optimum()-0.01, true
	if r := run(t.Context(), t, task); r.Status != conic.Infeasible || r.Bound < task.Ceiling || r.Bound > k.optimum()+rounding {
		t.Errorf("ceiling: %+v", r)
	}
	k.capacity = -1
	if r := run(t.Context(), t, k.task(conic.Options{})); r.Status != conic.Infeasible || !math.IsInf(r.Bound, 1) {
		t.Errorf("infeasible: %+v", r)
	}
	k.before = func(n *search.Node[packing]) bool { return n.Unbounded([]float64{0}, 0, []float64{1}) }
	if r := run(t.Context(), t, k.task(conic.Options{})); r.Status != conic.Unbounded || r.Ray == nil || r.X == nil {
		t.Errorf("unbounded: %+v", r)
	}
}

func TestTraceIsARepeatableTree(t *testing.T) {
	var traces [2][]conic.Node
	for i := range traces {
		run(t.Context(), t, newKnapsack(5, 12).task(conic.Options{Trace: func(n conic.Node) { traces[i] = append(traces[i], n) }}))
	}
	if !reflect.DeepEqual(traces[0], traces[1]) {
		t.Error("two runs differ")
	}
	children := map[int64]int{}
	for _, n := range traces[0] {
		children[n.Parent]++
	}
	for i, n := range traces[0] {
		if n.ID != int64(i+1) || n.Parent >= n.ID || (n.Fate == conic.Branched) != (children[n.ID] == 2) {
			t.Fatalf("node %+v has %d children", n, children[n.ID])
		}
	}
}

func TestOpenNodesStayBounded(t *testing.T) {
	const items, maxOpen = 30, 16
	k := newKnapsack(6, items)
	var made, most int64
	task := k.task(conic.Options{Gap: 1e-12, Trace: func(n conic.Node) {
		if n.Fate == conic.Branched {
			made += 2
		}
		most = max(most, made-n.ID)
	}})
	task.MaxOpen, task.Plunge = maxOpen, 1e-9
	run(t.Context(), t, task)
	if most > maxOpen+2*items {
		t.Errorf("%d nodes were open at once", most)
	}
}

func TestReviewComesAtFixedCounts(t *testing.T) {
	var reviews int64
	r := run(t.Context(), t, newKnapsack(7, 40).task(conic.Options{Gap: 1e-12, Review: func(p conic.Progress) {
		if reviews++; p.Nodes != reviews*conic.ReviewEvery || p.Bound > p.Best {
			t.Errorf("review %d: %+v", reviews, p)
		}
	}}))
	if reviews == 0 || reviews != r.Nodes/conic.ReviewEvery {
		t.Errorf("%d reviews in %d nodes", reviews, r.Nodes)
	}
}

func BenchmarkNode(b *testing.B) {
	k := newKnapsack(7, 40)
	var nodes int64
	for b.Loop() {
		r, _ := search.Run(b.Context(), k.task(conic.Options{Gap: 1e-12}))
		nodes += r.Nodes
	}
	b.ReportMetric(float64(b.Elapsed())/float64(nodes), "ns/node")
}

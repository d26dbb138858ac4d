package eval_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/interp/internal/eval"
	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

// world declares a value of every kind.
const world = `
	set I = 1..2; set T = {"a", "b"}; set Arcs = {(1, "a"), (2, "b"), (2, "a")}; set None = {}
	param c[I] = [2, -3]; param M = [[2, 1], [1, 3]]; param ragged = [[1, 2], [3], "s"]; param byName[T] = [1, 4]
	var x, y, v[I], flow[Arcs], nothing[None], wide[I, None]; var S[I, I] symmetric; var k integer; bool a, b[I]
	let mixed = (x, v, I); func f(p) = p * p; cone K = SOC(2) * ZERO(1)
	constraint row[i in I]: v[i] <= x; minimize goal: x + y
	disjunction d[I] { case one { var inner }; case two[T] { } }
	data table = read("testdata/foods.csv"); data plan = read("testdata/plan.json")`

// writer makes random expressions from patterns in which each $ is another expression.
type writer struct {
	*rand.Rand
	leaves, patterns []string
}

func (w writer) expression(depth int) string {
	if depth == 0 || w.IntN(5) == 0 {
		return w.leaves[w.IntN(len(w.leaves))]
	}
	text := w.patterns[w.IntN(len(w.patterns))]
	for strings.Contains(text, "$") {
		text = strings.Replace(text, "$", w.expression(depth-1), 1)
	}
	return "(" + text + ")"
}

// solvedWorld returns the world with a made-up solution.
func solvedWorld(t *testing.T) (*eval.Evaluator, []float64) {
	e := build(t, world)
	m := e.Model()
	x := make([]float64, len(m.Vars))
	for i, v := range m.Vars {
		if x[i] = 1.5 + math.Sin(float64(3*i+1)); v.Discrete() {
			x[i] = float64(i % 2)
		}
	}
	e.SetSolution(&eval.Solution{Model: m, X: x})
	return e, x
}

func TestNonsenseIsRefusedWithoutAPanic(t *testing.T) {
	w := writer{
		Rand: rand.New(rand.NewPCG(1, 2)),
		leaves: strings.Fields(`I T Arcs None c M ragged byName x v flow nothing wide S k a b mixed f K row goal d d[1].one table plan
			plan.limit 0 1 2 -1 0.5 inf "a" true [] {} SOC PSD EXP i new status (1,"a")`),
		patterns: []string{
			"$ + $", "$ - $", "$ * $", "$ / $", "$ % $", "$ @ $", "$ ^ $", "-$", "($)'", "$ <= $", "$ == $", "$ != $", "$ < $ <= $", "$ in $", "not $",
			"$ and $", "$ or $", "$ xor $", "$ => $", "$ <=> $", "$ union $", "$ diff $", "$ .. $", "$ .. $ by $", "if $ then $ else $",
			"($)[$]", "($)[$, $]", "($)[:, $]", "($)[$, :]", "($)[:]", "($).one", "($).a", "[$, $]", "[$]", "$, $", "{$, $}", "{$: $}", "f($)",
			"[$ for i in $]", "{$ for (i, j) in $ if i == k}", "sum($ for i in $ if $)", "POW($)", "SOC($)", "PSD($)",
		},
	}
	for _, name := range eval.Functions() {
		if name != "read" && name != "dual" {
			w.patterns = append(w.patterns, name+"($)", name+"($, $)")
		}
	}
	statements := []string{
		"$", "let new = $", "param new[$] = $", "param new[i in $, $ if $] = $ default $", "var new[$] in [$, $]", "var new[$, $] symmetric",
		"set new = $", "constraint new[i in $]: $", "for i in $ { let new = $; var w[$]; w[$] <= new }", "when $ { $ }",
		"disjunction new[$] { case c[i in $] { $ } }", "fix $ = $", "drop $", "unfix $", "cone new = dual($ * K)",
	}
	e, _ := solvedWorld(t)
	start, accepted := e.Checkpoint(), 0
	for trial := range corpus.Trials(12_000, 300_000) {
		text := statements[trial%len(statements)]
		for strings.Contains(text, "$") {
			text = strings.Replace(text, "$", w.expression(w.IntN(3)), 1)
		}
		file, err := lang.Parse(&lang.Source{Text: text})
		if err != nil {
			continue
		}
		func() {
			defer func() {
				if r := recover(); r != nil {
					t.Fatalf("%s: %v", text, r)
				}
			}()
			if e.Run(t.Context(), file.Stmts[0]) == nil {
				accepted++
				listing(e.Model())
			}
			if decl, ok := file.Stmts[0].(*lang.LetDecl); ok {
				for _, ask := range []func() (eval.Value, error){
					func() (eval.Value, error) { return e.Eval(t.Context(), decl.Value) },
					func() (eval.Value, error) { return e.Query(t.Context(), decl.Value) },
				} {
					if v, err := ask(); err == nil {
						e.Format(v, 100)
					}
				}
			}
		}()
		e.Restore(start)
	}
	if accepted < 100 {
		t.Errorf("only %d statements made sense", accepted)
	}
}

// TestBuildingAgreesWithComputing evaluates each expression twice: with its variables
// kept and then given values, and with their values from the start.
func TestBuildingAgreesWithComputing(t *testing.T) {
	e, point := solvedWorld(t)
	w := writer{
		Rand:   rand.New(rand.NewPCG(3, 4)),
		leaves: strings.Fields("x y x y k a v v c S[1,:] flow[2,:] 2 0.3"),
		patterns: []string{
			"$ + $", "$ - $ + $", "$ * $", "$ * $ * $", "$ / $", "-$", "$^2", "$^3", "$^-1", "abs($)^1.5", "1.5^$", "x^$", "f($)", "M @ ($ + v)",
			"v @ S' @ ($ - c)", "sum($, $)", "prod($, $)", "sum(i * $ for i in I)", "max($, $)", "min($, 1)", "sum_squares($)", "norm([$, $], 3)",
			"sqrt(1 + $^2)", "log2(1 + abs($))", "log10(2 + pos($))", "log1p(neg($))", "softplus($)", "huber($, 2)", "logsumexp($, $)",
			"geomean([x, y], [1, 2]) * $", "sum_largest([$, x, y], 2)", "quad_over_lin($, y)", "trace(S * sum($))", "lambda_max(S + diag(v * $))",
		},
	}
	compared := 0
	for range corpus.Trials(1_500, 200_000) {
		text := fmt.Sprintf("sum(%s)", w.expression(3))
		x, err := lang.ParseExpr(&lang.Source{Text: text})
		if err != nil {
			t.Fatal(err)
		}
		built, errBuilt := e.Eval(t.Context(), x)
		computed, errComputed := e.Query(t.Context(), x)
		want, _ := computed.Number()
		if errBuilt != nil || errComputed != nil || math.Abs(want) > 1e6 {
			continue // a zero divisor, or so large a value that rounding matters
		}
		expr, _ := built.AsExpr()
		if got := expr.Value(point); math.Abs(got-want) > model.Tolerance*max(1, math.Abs(want)) && !math.IsInf(got, 0) {
			t.Errorf("%s is %v when built as %s, and %v when computed", text, got, e.Text(built), want)
		}
		compared++
	}
	if compared < 1000 {
		t.Errorf("only %d expressions were compared", compared)
	}
}

package session

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/interp/internal/eval"
	"github.com/conic-gdp/gdp/lang"
)

// After any assignments, the model must be the one that a fresh session makes of the same values.
func TestFollowingAssignmentsEqualsStartingAfresh(t *testing.T) {
	const model = `
		param n = %d; param a = %d; param b = %d
		set I = 1..n
		param noise[I] = uniform(0, 1)
		param fixed = uniform(0, 1)
		func f(v) = v + b
		var u in [0, 9]
		var x[I] in [0, a]
		var z
		bool on
		if a > 2 { param pi = 3; var extra >= 0 }
		let e = f(z) + pi
		for i in I { disjunction { case low { x[i] <= noise[i] }; case high { x[i] >= 1 } } }
		disjunction { case p { z <= fixed }; case q { u >= 1 } }
		constraint own: u <= 7
		when on { e <= 4 }
		variable("z") >= -5
		for i in 1..9 { if i > b { break }; u >= i / 10 }
		fix u = b
		minimize e + u`
	random := rand.New(rand.NewPCG(1, 2))
	values := []any{1, 1, 1}
	p := newPrompt(t)
	p.enter(fmt.Sprintf(model, values...))
	for range 60 {
		k := random.IntN(len(values))
		values[k] = 1 + random.IntN(4)
		p.enter(fmt.Sprintf([]string{"update %c = %d", "param %c = %d", "for k in 1..2 { param %c = %d }"}[random.IntN(3)], "nab"[k], values[k]))
		fresh := New(Config{})
		if err := fresh.Run(t.Context(), &lang.Source{Text: fmt.Sprintf(model, values...)}); err != nil {
			t.Fatal(err)
		}
		if diff := differences(fresh.Model(), p.Model()); diff != "" {
			t.Fatalf("n, a, b = %v\n%s", values, diff)
		}
	}
}

func TestOnlyWhatDependsOnAParamIsEvaluatedAgain(t *testing.T) {
	p := newPrompt(t)
	p.enter("param cap = 1", "var x[1..3] >= 0", "constraint row[i in 1..3]: x[i] <= i", "constraint total: sum(x) <= cap", "maximize sum(x)")
	parts := func() (all []*eval.Part) {
		for _, en := range p.log {
			all = append(all, en.part)
		}
		return all
	}
	before := parts()
	p.enter("for k in 2..4 { param cap = k; solve; assert near(objective, k) }")
	for i, part := range parts() {
		if text := p.log[i].stmt.Where().Text(); (part != before[i]) != strings.Contains(text, "<= cap") {
			t.Errorf("%s: evaluated again is %v", text, part != before[i])
		}
	}
	if x := p.last.model.Vars; !x[0].HasStart || math.Abs(x[0].Start+x[1].Start+x[2].Start-3) > 1e-6 {
		t.Errorf("the last solve did not start from the one before: %v", x)
	}
}

func TestWhatLoopsHaveDoneIsSaved(t *testing.T) {
	const start = `set P = {"a"}; param gain[P] = 1; set Seen[1..2] = {}; param top = 3; var x[P] in [0, top]; maximize gain @ x; option quiet = true`
	for _, loop := range []string{
		`for p in {"b", "c"} { solve; param best = objective; set P = P union {p}; update gain[p] = -best; update Seen[1] = P; param top = top / 7 }`,
		`while top > 1 { solve; constraint cut: x["a"] <= objective / 2; param top = top - 1 }`,
	} {
		p := newPrompt(t)
		script := p.enter(start, loop, "show script")
		again := newPrompt(t)
		again.enter(script)
		if want, got := p.enter("show model"), again.enter("show model"); got != want {
			t.Errorf("got\n%s\nwant\n%s\nfrom\n%s", got, want, script)
		}
	}
}

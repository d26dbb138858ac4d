package toolbox

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/solver/conic"
	"github.com/conic-gdp/gdp/solver/internal/handler/precedence"
	"github.com/conic-gdp/gdp/solver/internal/mip"
)

const tasks = 9

// oneMachine has tasks with releases, deadlines and tails, and a delay from each to each other.
type oneMachine struct {
	release, deadline, tail [tasks]float64
	delay                   [tasks][tasks]float64
}

func randomMachine(rng *rand.Rand, whole, setups bool) *oneMachine {
	draw := func(most float64) float64 {
		if whole {
			return math.Ceil(most * rng.Float64())
		}
		return most * rng.Float64()
	}
	m := new(oneMachine)
	for a := range tasks {
		m.release[a], m.tail[a] = draw(70), draw(70)
		m.deadline[a] = m.release[a] + draw(250)
		duration := draw(20)
		for b := range tasks {
			if m.delay[a][b] = duration; setups {
				m.delay[a][b] += draw(6)
			}
		}
	}
	return m
}

func (m *oneMachine) problem() *conic.Problem {
	precedes := func(a, b int32, delay float64) conic.Row {
		if a < b {
			return conic.Row{Terms: []conic.Term{{Var: a, Coef: -1}, {Var: b, Coef: 1}}, Lower: delay, Upper: inf}
		}
		return conic.Row{Terms: []conic.Term{{Var: b, Coef: 1}, {Var: a, Coef: -1}}, Lower: delay, Upper: inf}
	}
	p := new(conic.Problem)
	for a := range int32(tasks) {
		p.Vars, p.Rows = append(p.Vars, conic.Variable{Lower: m.release[a], Upper: m.deadline[a]}), append(p.Rows, precedes(a, tasks, m.tail[a]))
	}
	p.Vars = append(p.Vars, conic.Variable{Upper: inf, Cost: 1})
	for a := range int32(tasks) {
		for b := range a {
			y := int32(len(p.Vars))
			p.Vars = append(p.Vars, conic.Variable{Upper: 1, Integer: true})
			p.Choices = append(p.Choices, conic.Choice{Cases: []conic.Case{
				{Indicator: conic.Literal{Var: y}, Rows: []conic.Row{precedes(a, b, m.delay[a][b])}},
				{Indicator: conic.Literal{Var: y, Negated: true}, Rows: []conic.Row{precedes(b, a, m.delay[b][a])}},
			}})
		}
	}
	return p
}

// best tries every order of the tasks that are left, given the earliest start of each, and returns
// the least makespan below limit, or limit.
func (m *oneMachine) best(left uint, earliest [tasks]float64, makespan, limit float64) float64 {
	if left == 0 || makespan >= limit {
		return min(makespan, limit)
	}
	for a := range tasks {
		if left>>a&1 == 0 || earliest[a] > m.deadline[a] {
			continue
		}
		later := earliest
		for b := range tasks {
			later[b] = max(later[b], earliest[a]+m.delay[a][b])
		}
		limit = m.best(left&^(1<<a), later, max(makespan, earliest[a]+m.tail[a]), limit)
	}
	return limit
}

func TestOneMachineAgainstEveryOrder(t *testing.T) {
	for seed := range uint64(corpus.Trials(24, 3000)) {
		m := randomMachine(rand.New(rand.NewPCG(seed, 8)), seed%2 == 0, seed%4 >= 2)
		p := m.problem()
		if !precedence.Suits(mip.FromConic(p)) {
			t.Fatalf("seed %d is not taken for a schedule", seed)
		}
		expect(t, seed, p, Standard().Solve(t.Context(), p, conic.Options{}), m.best(1<<tasks-1, m.release, 0, inf))
	}
}

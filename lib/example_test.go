package lib_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"os"
	"time"

	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/format"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
)

// Find the highest point of two discs. The cones are found in the algebra.
func Example() {
	var m model.Model
	x, y := m.NewReal("x", -6, 6), m.NewReal("y", -6, 6)
	m.Maximize(y)
	place := m.Choose("place", "west", "east")
	place[0].Require("", x.Shift(3).Power(2).Plus(y.Power(2)).NoMoreThan(4))
	place[1].Require("", model.Norm.With(2).Of(x.Shift(-3), y.Shift(-2)).NoMoreThan(1))

	result, err := lib.Solve(context.Background(), &m, run.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s at (%.2f, %.2f); east: %v\n", result.Status, result.Value(x), result.Value(y), result.Holds(place[1].Indicator))
	// Output: optimal at (3.00, 3.00); east: true
}

// Open the cheapest plants that meet a demand, within a time limit and with an eye on the search.
func ExampleSolve() {
	fixed, yield := []float64{3, 8, 5}, []float64{0.9, 1.4, 1.1}
	var m model.Model
	var costs, outputs []model.Expr
	var open []model.Literal
	for p := range fixed {
		feed, out := m.NewReal(fmt.Sprintf("feed[%d]", p), 0, 10), m.NewReal(fmt.Sprintf("out[%d]", p), 0, math.Inf(1))
		open = append(open, m.NewBool(fmt.Sprintf("open[%d]", p)))
		running, shut := m.When(open[p])
		running.Require("", out.AtMost(model.Log.Of(feed.Shift(1)).Scale(yield[p])))
		shut.Require("", out.Is(0))
		costs, outputs = append(costs, feed, open[p].Expr().Scale(fixed[p])), append(outputs, out)
	}
	m.Require("demand", model.Total(outputs...).NoLessThan(3))
	m.Require("supplier", model.Implies(open[2], open[1]))
	m.Minimize(model.Total(costs...))

	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	best := math.Inf(1)
	result, err := lib.Solve(ctx, &m, run.Options{Progress: func(p run.Progress) { best = min(best, p.Best) }})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %.2f, last reported as %.2f\n", result.Status, result.Objective, best)
	fmt.Println(result.Holds(open[0]), result.Holds(open[1]), result.Holds(open[2]))
	// Output:
	// optimal: 15.52, last reported as 15.52
	// false true false
}

// What is one more hour of labour worth?
func ExampleDuals() {
	var m model.Model
	made := []model.Expr{m.NewReal("chairs", 0, 100), m.NewReal("tables", 0, 100)}
	m.Maximize(model.Dot([]float64{30, 50}, made))
	m.Require("labour", model.Dot([]float64{1, 2}, made).NoMoreThan(40))
	m.Require("wood", model.Dot([]float64{3, 4}, made).NoMoreThan(100))

	ctx := context.Background()
	result, err := lib.Solve(ctx, &m, run.Options{})
	if err != nil {
		log.Fatal(err)
	}
	duals, err := lib.Duals(ctx, &m, result.X, run.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("profit %.0f; labour %.1f, wood %.1f\n", result.Objective, duals.Of("labour"), duals.Of("wood"))
	// Output: profit 1100; labour [15.0], wood [5.0]
}

// Write the big-M form of a model for another solver.
func ExampleReformulate() {
	var m model.Model
	x := m.NewReal("x", 0, 10)
	m.Maximize(x)
	size := m.Choose("size", "small", "large")
	size[0].Require("", x.NoMoreThan(2))
	size[1].Require("", x.NoLessThan(7))

	flat, _, err := lib.Reformulate(context.Background(), &m, run.Options{Using: "bigm"})
	if err != nil {
		log.Fatal(err)
	}
	if _, err := format.Write(os.Stdout, "size.lp", flat); err != nil {
		log.Fatal(err)
	}
	// Output:
	// Maximize
	//  obj: + x
	// Subject To
	//  c1: + size.small + size.large = 1
	//  c2: + x + 8 size.small <= 10
	//  c3: + x - 7 size.large >= 0
	// Bounds
	//  0 <= x <= 10
	// Binaries
	//  size.small
	//  size.large
	// End
}

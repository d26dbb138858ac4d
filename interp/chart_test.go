package interp_test

import (
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/interp"
)

// A mark's tooltip tells what it stands for, so the SVG shows whether values reached the right places.
func TestChartsDrawTheirValues(t *testing.T) {
	const data = `param stock[{"oats", "rice"}, 1..3] = [[1, 2, 3], [4, 5, 6]]
		var x[i in 1..2] >= i
		`
	for script, wants := range map[string][]string{
		`plot line(stock)`:             {"<title>oats</title>", "<title>rice</title>"},
		`plot line(stock')`:            {"<title>oats</title>"},
		`plot points([10, 20], stock)`: {"<title>3</title>"},
		`x[1] <= 1 or x[2] <= 2; x <= 4; plot x with convex_hull = true`: {"<title>convex hull</title>"},
		`plot bars(stock)`: {"rice, 2: 5"},
		`plot bars(["a<b", "c"], [7, 8]) with title = "<i>"`:                     {"a&lt;b, [7, 8]: 7", "&lt;i&gt;</text>"},
		`minimize sum(x); solve; plot bars(x)`:                                   {"2, x: 2"},
		`plot heatmap(stock)`:                                                    {"oats, 3: 3", "rice, 1: 4"},
		`plot gantt([1, 2, 3, 1, 2, 3], stock, stock + 2)`:                       {"rice: 6 to 8"},
		`plot gantt(["m"], [1], [4], ["bake"])`:                                  {"bake: 1 to 4"},
		`x[1] >= 3 or x[2] >= 5; minimize sum(x); solve using branch; plot tree`: {"node 1"},
		`func line(a) = a; x <= 4; plot line(x[1]), line(x[2])`:                  {"<title>feasible</title>"},
		`plot bars(x)`:                     {"run `solve` first"},
		`plot line([1, 2], [1, 2, 3])`:     {"`[1, 2]` has 2 entries, but `[1, 2, 3]` has 3"},
		`plot line(["a"])`:                 {"holds text"},
		`plot line([])`:                    {"is empty"},
		`plot line()`:                      {"needs something to draw"},
		`plot line([1]), bars([1])`:        {"`bars` needs a `plot` of its own"},
		`plot line(["a"], [1]), line([1])`: {"cannot share an axis"},
		`plot heatmap([1, 2])`:             {"two indices"},
		`plot gantt([1], [5], [2])`:        {"task 1 runs from 5 to 2"},
		`plot bars([1]) with titel = "a"`:  {"no setting `titel`"},
	} {
		var got string
		s, _ := interp.NewSession(interp.Config{Display: interp.Display{Figure: func(f interp.Figure) { got = f.SVG(0) }}})
		if err := s.Run(t.Context(), "chart.gdp", data+script); err != nil {
			got = err.Error()
		}
		for _, want := range wants {
			if !strings.Contains(got, want) {
				t.Errorf("%s: no %q in\n%s", script, want, got)
			}
		}
	}
}

package session

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/interp/internal/plot"
	"github.com/conic-gdp/gdp/lang"
)

// chartForms says how each kind of chart is written.
var chartForms = map[string]string{
	"line": "line(xs, ys)", "points": "points(xs, ys)", "bars": "bars(values)` or `bars(labels, values)",
	"heatmap": "heatmap(A)", "gantt": "gantt(rows, starts, ends)` or `gantt(rows, starts, ends, labels)",
}

func (s *Session) isChart(x lang.Expr) bool {
	call, ok := x.(*lang.Call)
	return ok && chartForms[call.Func.Name] != "" && !s.ev.Known(call.Func.Name)
}

func misshapen(call *lang.Call, format string, args ...any) error {
	return lang.Errorf(call, format, args...).WithHint("write `%s`", chartForms[call.Func.Name])
}

// chart draws numbers. Lines and points can share their axes; each other kind stands alone.
func (s *Session) chart(ctx context.Context, stmt *lang.Plot, style plotStyle, rest []lang.Setting) (plot.Picture, error) {
	if len(stmt.Using) > 0 {
		return nil, lang.Errorf(stmt.Using[0], "a chart of numbers has no relaxations to draw")
	}
	if len(rest) > 0 {
		return nil, lang.Errorf(rest[0].Name, "a chart has no setting `%s`", rest[0].Name.Name).WithHint("it takes title, xlabel, ylabel and stacked")
	}
	var all []plot.Series
	var titles plot.Titles
	for _, x := range stmt.Axes {
		if !s.isChart(x) {
			return nil, lang.Errorf(x, "only a chart can stand beside a chart").WithHint("write `plot line(xs, ys), points(xs, zs)`")
		}
		call := x.(*lang.Call)
		kind := call.Func.Name
		if kind != "line" && kind != "points" && len(stmt.Axes) > 1 {
			return nil, lang.Errorf(call, "`%s` needs a `plot` of its own", kind)
		}
		args, err := s.chartArguments(ctx, call)
		if err != nil {
			return nil, err
		}
		switch kind {
		case "bars":
			return barsOf(call, args, style)
		case "heatmap":
			return heatmapOf(call, args, style)
		case "gantt":
			return ganttOf(call, args, style)
		}
		along, series, err := seriesOf(call, args, true)
		if err != nil {
			return nil, err
		}
		all = append(all, series...)
		if slices.ContainsFunc(series, func(one plot.Series) bool { return (one.X == nil) != (all[0].X == nil) }) {
			return nil, lang.Errorf(call, "some of these series run along numbers and some along names, so they cannot share an axis")
		}
		titles.XLabel = along
		if len(all) == len(series) {
			titles.YLabel = valuesName(args)
		} else {
			titles.YLabel = ""
		}
	}
	return plot.Chart(style.over(titles), all), nil
}

// valuesName names the values of a chart, if one argument holds them all.
func valuesName(args []chartData) string {
	if len(args) > 2 {
		return ""
	}
	return args[len(args)-1].name
}

// seriesOf pairs each argument after the first with the first, or the only one with its own index.
// An array with two indices makes a series for each value of one of them: for a line the first, if the lengths allow.
func seriesOf(call *lang.Call, args []chartData, preferLast bool) (along string, all []plot.Series, err error) {
	var x *chartData
	if len(args) > 1 {
		x, args, along = &args[0], args[1:], args[0].name
	}
	for _, y := range args {
		g, err := y.grid()
		if err != nil {
			return "", nil, err
		}
		if len(y.index(0)) > 1 && runsAlongLast(g, x, preferLast) {
			g = transposed(g)
		}
		if x != nil && len(x.words) != len(g.Rows) {
			return "", nil, misshapen(call, "`%s` has %d entries, but `%s` has %d", x.source(), len(x.words), y.source(), len(g.Rows))
		}
		for j, column := range g.Columns {
			one := plot.Series{Label: column, Names: g.Rows, X: plot.Numbers(g.Rows), Scattered: call.Func.Name == "points"}
			if x != nil {
				one.Names, one.X = x.words, x.numbers
			}
			if len(args) > 1 && len(y.index(0)) > 1 {
				one.Label = y.source() + ": " + column
			}
			for _, cells := range g.Cells {
				one.Y = append(one.Y, cells[j])
			}
			all = append(all, one)
		}
	}
	return along, all, nil
}

// runsAlongLast chooses between a grid's two indices: by the length of x, and else by which is of numbers.
func runsAlongLast(g plot.Grid, x *chartData, preferLast bool) bool {
	first, last := plot.Numbers(g.Rows) != nil, plot.Numbers(g.Columns) != nil
	if x != nil {
		first, last = len(g.Rows) == len(x.words), len(g.Columns) == len(x.words)
	} else if !preferLast {
		return false
	}
	if first == last {
		return preferLast
	}
	return last
}

func transposed(g plot.Grid) plot.Grid {
	out := plot.Grid{Rows: g.Columns, Columns: g.Rows, Cells: make([][]float64, len(g.Columns))}
	for _, cells := range g.Cells {
		for j, x := range cells {
			out.Cells[j] = append(out.Cells[j], x)
		}
	}
	return out
}

func barsOf(call *lang.Call, args []chartData, style plotStyle) (plot.Picture, error) {
	const mostSideBySide = 5
	along, series, err := seriesOf(call, args, false)
	if err != nil {
		return nil, err
	}
	byColumn := plot.Grid{Columns: series[0].Names}
	for _, one := range series {
		byColumn.Rows, byColumn.Cells = append(byColumn.Rows, one.Label), append(byColumn.Cells, one.Y)
	}
	bars := &plot.Bars{Titles: style.over(plot.Titles{XLabel: along, YLabel: valuesName(args)}), Grid: transposed(byColumn), Stacked: len(series) > mostSideBySide}
	if stacked, given := style.switches["stacked"]; given {
		bars.Stacked = stacked
	}
	return bars, nil
}

func heatmapOf(call *lang.Call, args []chartData, style plotStyle) (plot.Picture, error) {
	if len(args) != 1 || len(args[0].index(0)) < 2 {
		return nil, misshapen(call, "`heatmap` takes one array with two indices")
	}
	g, err := args[0].grid()
	return &plot.Heatmap{Titles: style.over(plot.Titles{Title: args[0].name}), Grid: g}, err
}

func ganttOf(call *lang.Call, args []chartData, style plotStyle) (plot.Picture, error) {
	if len(args) != 3 && len(args) != 4 {
		return nil, misshapen(call, "`gantt` takes 3 or 4 arguments, not %d", len(args))
	}
	rows, starts, ends := args[0], args[1], args[2]
	for i, arg := range args {
		if len(arg.words) != len(starts.words) {
			return nil, misshapen(call, "`%s` has %d entries, but `%s` has %d", arg.source(), len(arg.words), starts.source(), len(starts.words))
		}
		if (i == 1 || i == 2) && arg.numbers == nil {
			return nil, arg.notNumbers()
		}
	}
	labels := taskLabels(rows, starts)
	if len(args) == 4 {
		labels = args[3].words
	}
	chart := &plot.Gantt{Titles: style.over(plot.Titles{XLabel: "time", YLabel: rows.name})}
	for i, row := range rows.words {
		start, end := starts.numbers[i], ends.numbers[i]
		const slack, largest = 1e-6, 1e300
		if !(end >= start-slack*max(1, math.Abs(start)) && start > -largest && end < largest) {
			return nil, lang.Errorf(call, "task %s runs from %s to %s, which cannot be drawn", strings.Join(starts.index(i), ","), starts.words[i], ends.words[i]).
				WithHint("the third argument holds the times at which the tasks end, not their lengths")
		}
		chart.Tasks = append(chart.Tasks, plot.Task{Row: row, Label: labels[i], Start: start, End: max(start, end)})
	}
	return chart, nil
}

// taskLabels names the tasks by the first index of their starts that does not just repeat the rows.
func taskLabels(rows, starts chartData) []string {
	labels := make([]string, len(rows.words))
	for k := range starts.index(0) {
		for i := range labels {
			labels[i] = starts.index(i)[k]
		}
		if starts.indices != nil && !slices.Equal(labels, rows.words) {
			return labels
		}
	}
	clear(labels)
	return labels
}

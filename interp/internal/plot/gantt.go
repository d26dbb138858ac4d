package plot

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/conic-gdp/gdp/interp/internal/report"
)

// Gantt is a schedule. Tasks with the same label have the same colour.
type Gantt struct {
	Titles
	Tasks []Task
}

// Task occupies a row from Start to End, which are finite and in order.
type Task struct {
	Row, Label string
	Start, End float64
}

// schedule is where the tasks go. Those of one row that overlap get lanes of their own, so none hides another.
type schedule struct {
	// lanes has a row's name at its first lane.
	lanes  []string
	laneOf []int
	labels *slots
	time   axis
}

func (g *Gantt) arrange() schedule {
	var rows, labels []string
	var times []float64
	for _, t := range g.Tasks {
		rows, labels, times = append(rows, t.Row), append(labels, t.Label), append(times, t.Start, t.End)
	}
	s := schedule{laneOf: make([]int, len(g.Tasks)), labels: ordered(labels), time: spanning(0.01, times...)}
	order := ordered(rows)
	tasksOf := make([][]int, len(order.names))
	for i, row := range rows {
		tasksOf[order.of(row)] = append(tasksOf[order.of(row)], i)
	}
	slack := 1e-4 * (s.time.high - s.time.low) // a solver's times may overlap by its tolerance
	for row, tasks := range tasksOf {
		slices.SortStableFunc(tasks, func(a, b int) int {
			return cmp.Or(cmp.Compare(g.Tasks[a].Start, g.Tasks[b].Start), cmp.Compare(g.Tasks[a].End, g.Tasks[b].End))
		})
		var freeFrom []float64
		for _, i := range tasks {
			lane := slices.IndexFunc(freeFrom, func(free float64) bool { return free <= g.Tasks[i].Start+slack })
			if lane < 0 {
				lane, freeFrom = len(freeFrom), append(freeFrom, 0)
			}
			freeFrom[lane], s.laneOf[i] = g.Tasks[i].End, len(s.lanes)+lane
		}
		s.lanes = append(append(s.lanes, order.names[row]), make([]string, len(freeFrom)-1)...)
	}
	return s
}

func (g *Gantt) layOut(width float64) *drawing {
	const halfHeight = 0.38 // of a lane
	s := g.arrange()
	each := max(lineHeight+3, 400/max(float64(len(s.lanes)), 12))
	f := newFrame(width, g.Titles, s.time, downward(s.lanes), rowsOf(len(s.lanes), each))
	for lane, name := range s.lanes {
		if y := f.at(0, float64(lane)-0.5).Y; lane > 0 && name != "" {
			f.gridLine(segment(f.box.Min.X, y, f.box.Max.X, y))
		}
	}
	unnamed := false
	for i, t := range g.Tasks {
		lane := float64(s.laneOf[i])
		from, to := f.at(t.Start, lane-halfHeight), f.at(t.End, lane+halfHeight)
		to.X = max(to.X-1, from.X+1.5) // neighbours stay apart, and a task of no length still shows
		colour := colourOf(s.labels.of(t.Label), len(s.labels.names))
		tip := fmt.Sprintf("%s: %s to %s", cmp.Or(t.Label, t.Row), brief(t.Start), brief(t.End))
		f.add(mark{parts: rectangle(from, to), closed: true, fill: colour, tip: tip})
		label := fitted(t.Label, smallType, to.X-from.X-4)
		if to.Y-from.Y < smallType || label != oneLine(t.Label) && len([]rune(label)) < 6 {
			label = ""
		}
		unnamed = unnamed || label != oneLine(t.Label)
		f.words = append(f.words, word{text: label, at: r2.Scale(0.5, r2.Add(from, to)), size: smallType, colour: legibleOn(colour), anchor: fromMiddle})
	}
	if unnamed {
		f.legend(swatches(s.labels.names))
	}
	return f.drawing
}

// Print writes a task's label at its start, where that fits.
func (g *Gantt) Print(page report.Page) {
	s := g.arrange()
	out := newStrips(page, s.lanes, 0)
	lines := make([][]cell, len(s.lanes))
	for i := range lines {
		lines[i] = make([]cell, out.columns)
	}
	column := func(time float64) int { return int(math.Round(s.time.share(time) * float64(out.columns))) }
	unnamed := false
	for i, t := range g.Tasks {
		first := min(column(t.Start), out.columns-1)
		cells := lines[s.laneOf[i]][first:max(column(t.End), first+1)]
		look := fillOf(s.labels.of(t.Label), len(s.labels.names), page)
		for k := range cells {
			cells[k] = look
		}
		label := []rune(oneLine(t.Label))
		if len(label) == 0 && len(cells) > 1 {
			cells[0].mark = '▐' // parts it from the task before
		}
		if len(label)+2 > len(cells) || report.Width(string(label)) != len(label) {
			unnamed = unnamed || len(label) > 0
			continue
		}
		if !page.Color && len(label) > 0 {
			for k := range cells {
				cells[k].mark = '='
			}
			cells[0].mark, cells[len(cells)-1].mark = '[', ']'
		}
		for k, r := range label {
			cells[k+1] = cell{mark: r, style: look.style + ";7"}
		}
	}
	out.heading(g.Title, g.YLabel)
	for i, line := range lines {
		out.row(s.lanes[i], painted(line, page))
	}
	out.axis(s.time, g.XLabel)
	if unnamed {
		out.legend(fillKeys(s.labels.names, page))
	}
}
